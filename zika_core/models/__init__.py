"""What a model is: its flows, its equations, its values and its compiled right-hand side.

`papers/` declares the papers' own models. Nothing else in the package mentions a paper.
"""

from .._old_paths import with_old_names
from .papers import get_model as get_model
from .papers import model_names as model_names

__getattr__ = with_old_names(__name__)
