"""What follows from any model's equations: equilibria, R0, stability and sensitivity.

R0 is in `reproduction_number`. A statement about all parameter values belongs in `proofs`.
"""
