"""Models to and from SBML.

Only this room uses libsbml, and it never runs a file's text as code.
"""
