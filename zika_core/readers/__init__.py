"""People's tables, however they were saved: case counts and scenarios.

A reader gives the right values, or an error that names the place and the remedy.
"""

from .._old_paths import with_old_names

__getattr__ = with_old_names(__name__)
