"""What every other room stands on: errors, checked values, safe files and names as LaTeX.

Nothing here knows what a model is.
"""
