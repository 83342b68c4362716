"""The values over which a statement is claimed, and exact points drawn from them."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.expressions import as_expression, exact
from ..algebra.polynomials import NotRational
from ..base.errors import OutOfTime
from ..base.time_limits import time_limit
from ..base.values import NON_NEGATIVE, Range
from .checks import Check

SECONDS = 60.0
TRIAL_POINTS = 400

Where = Mapping[sp.Symbol, Any]
Ranges = Mapping[Any, Range]


class Domain:
    """A change of variables under which the admissible values are all positive values.

    A symbol lies strictly inside its range, which is (0, inf) by default. `where` states a
    hypothesis as a substitution in further positive symbols: R0 < 1 is `{R0: 1 / (1 + x)}`.
    The substitutions are applied in order.
    """

    def __init__(
        self, about: Sequence[sp.Expr], where: Where | None, ranges: Ranges | None
    ) -> None:
        named = {str(name): span for name, span in (ranges or {}).items()}
        symbols = sorted(set().union(*(e.free_symbols for e in about)), key=str)
        self.values = {symbol: symbol for symbol in symbols}
        for symbol, value in (where or {}).items():
            self._replace({symbol: as_expression(value, str(symbol))})
        self.symbols = sorted(set().union(*(v.free_symbols for v in self.values.values())), key=str)
        self._replace({x: _onto(x, *named.get(str(x), NON_NEGATIVE)) for x in self.symbols})

    def _replace(self, swap: dict[sp.Symbol, sp.Expr]) -> None:
        self.values = {symbol: value.xreplace(swap) for symbol, value in self.values.items()}

    def apply(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self.values)

    def points(self) -> Iterator[list[fmpq]]:
        """Seeded positive rational points, the simplest first."""
        draw = random.Random(0)
        size = max(len(self.symbols), 1)
        yield [fmpq(1)] * size
        for trial in range(TRIAL_POINTS):
            reach = (0, 1, 2, 4, 9)[trial * 5 // TRIAL_POINTS]
            digits = (1, 1, 2, 3) if reach < 2 else range(1, 10)
            yield [
                fmpq(draw.choice(digits)) * fmpq(10) ** draw.randint(-reach, reach)
                for _ in range(size)
            ]

    def at(self, point: Sequence[fmpq]) -> dict[sp.Symbol, sp.Expr]:
        """The value of each original symbol at a point."""
        numbers = {
            x: sp.Rational(int(v.p), int(v.q)) for x, v in zip(self.symbols, point, strict=False)
        }
        return {symbol: value.xreplace(numbers) for symbol, value in self.values.items()}

    def witness(self, point: Sequence[fmpq]) -> dict[str, sp.Expr]:
        return {str(symbol): value for symbol, value in self.at(point).items()}


def _onto(x: sp.Symbol, low: float, high: float) -> sp.Expr:
    """A function that takes the positive numbers onto (low, high)."""
    if high == math.inf:
        return x - 1 / x if low == -math.inf else exact(low) + x
    if low == -math.inf:
        return exact(high) - x
    return exact(low) + (exact(high) - exact(low)) / (1 + x)


def bounded(statement: str, seconds: float, attempt: Callable[[], Check]) -> Check:
    """The result of `attempt`, or undecided if it is too slow or too large."""
    try:
        with time_limit(seconds):
            return attempt()
    except OutOfTime:
        return Check(statement, None, "symbolic", f"no answer in {seconds:g} s")
    except NotRational as error:
        return Check(statement, None, "symbolic", f"not a workable rational expression: {error}")
