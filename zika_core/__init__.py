"""Declare a compartmental model once, in sympy, and derive everything else from it.

The public names are listed in __init__.pyi, room by room. Each is imported when it is first used,
so that the command line starts at once.
"""

import sys

import lazy_loader

from ._old_paths import Forwarder, with_old_names

# First in line, so that a file left behind by an earlier version cannot answer for an old path.
sys.meta_path.insert(0, Forwarder())
_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = with_old_names(__name__, _public)
