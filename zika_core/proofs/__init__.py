"""Statements checked for all admissible parameters.

Each function returns a `Check`: proved, disproved with a witness, or undecided.
"""
