"""Learning from counts: growth rates, R(t), fits, and what data can tell apart.

Counts arrive as arrays. Getting them out of a file belongs in `readers`.
"""
