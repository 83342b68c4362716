"""Claims, and the verdicts that follow from their checks.

A paper's notebook states its own claims; `judging` states those of someone else's manuscript.
"""
