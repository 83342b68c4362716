"""A flow: the one thing that a model is made of."""

from dataclasses import dataclass

import sympy as sp

from ..algebra.expressions import as_expression
from ..base.errors import ZikaError


@dataclass(frozen=True)
class Flow:
    """Individuals a day moving from `source` to `target`; None is the world outside.

    `infection=True` marks new infections, which make up F in the next-generation matrix.
    """

    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    infection: bool = False
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", as_expression(self.rate, "A flow's rate"))
        if self.source == self.target:
            raise ZikaError(f"The flow at rate {self.rate} needs a source and target that differ.")
