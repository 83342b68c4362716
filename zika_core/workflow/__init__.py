"""Running notebooks and gathering what they make: the Snakefile's jobs, the site, the command.

`Study` is a notebook's link to all of it.
"""
