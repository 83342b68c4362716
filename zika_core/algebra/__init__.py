"""Exact arithmetic on expressions, polynomials and matrices, and the roots of systems of them.

Nothing here knows what a model is.
"""
