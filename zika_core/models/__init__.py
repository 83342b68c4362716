"""What a model is: its flows, its equations, its values and its compiled right-hand side.

`papers/` declares the papers' own models. Nothing else in the package mentions a paper.
"""

from .papers import get_model as get_model
from .papers import model_names as model_names
