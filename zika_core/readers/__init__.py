"""People's tables, however they were saved: case counts and scenarios.

A reader gives the right values, or an error that names the place and the remedy.
"""
