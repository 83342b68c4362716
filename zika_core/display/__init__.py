"""Typeset text, tables, figures and sliders.

It shows what the rooms before it computed. No mathematics lives here.
"""

import lazy_loader

from .._old_paths import with_old_names

# `zk.style` is a module, which must load when it is first asked for.
__getattr__ = with_old_names(__name__, lazy_loader.attach(__name__, ["style"])[0])
