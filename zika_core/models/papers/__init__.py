"""The papers' models, one file each."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from ...base.errors import unknown_name

if TYPE_CHECKING:
    from ..declaration import Model


def model_names() -> list[str]:
    return sorted(module.name for module in iter_modules(__path__))


def get_model(name: str) -> "Model":
    """The model of this name: adeyemo, ainisa, biswas or eze."""
    if name not in model_names():
        raise unknown_name("model", name, model_names())
    return import_module(f"{__name__}.{name}").model
