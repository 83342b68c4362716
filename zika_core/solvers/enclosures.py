"""Bounds on an expression over whole intervals of time, by interval arithmetic on arrays.

The bounds may be wider than the true range, and are not narrower, apart from rounding. A truth
value is bounded by 0 and 1. Where an expression is undefined, its bounds are NaN.
"""

from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import special
from sympy.logic.boolalg import BooleanFunction

from ..algebra.expressions import lambdify
from ..base.values import Array

Bounds = tuple[Array, Array]

_MONOTONE: dict[Any, Callable[[Array], Array]] = {
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sinh: np.sinh,
    sp.tanh: np.tanh,
    sp.asin: np.arcsin,
    sp.acos: np.arccos,
    sp.atan: np.arctan,
    sp.asinh: np.arcsinh,
    sp.acosh: np.arccosh,
    sp.atanh: np.arctanh,
    sp.erf: special.erf,
    sp.erfc: special.erfc,
    sp.floor: np.floor,
    sp.ceiling: np.ceil,
    sp.sign: np.sign,
    sp.Not: lambda truth: 1 - truth,
}
# These rise with each of their arguments.
_RISING: dict[Any, Any] = {
    sp.Add: np.add,
    sp.Max: np.maximum,
    sp.Min: np.minimum,
    sp.Or: np.maximum,
    sp.And: np.minimum,
}
_REWRITTEN: dict[Any, Callable[..., Any]] = {
    sp.Mod: lambda x, period: x - period * sp.floor(x / period),
    sp.frac: lambda x: x - sp.floor(x),
    sp.Heaviside: lambda x, _: (1 + sp.sign(x)) / 2,
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.sinc: lambda x: sp.sin(x) / x,
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
}
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


def elementary(expression: sp.Expr) -> sp.Expr:
    """The same function, written with fewer kinds of term."""
    return expression.replace(
        lambda part: part.func in _REWRITTEN, lambda part: _REWRITTEN[part.func](*part.args)
    )


def enclose(expression: Any, known: dict[Any, Bounds]) -> Bounds:
    """Bounds on an `elementary` expression, from those of its symbols. `known` gains each part."""
    if expression not in known:
        known[expression] = _bounds(expression, lambda part: enclose(part, known))
    return known[expression]


def _bounds(node: Any, of: Callable[[Any], Bounds]) -> Bounds:
    kind = node.func
    if node in (sp.true, sp.false) or node.is_Atom:
        value = np.array(float(node is sp.true) if node.is_Boolean else complex(node).real)
        return value, value
    if kind is sp.Piecewise:
        return _branches([(of(value), of(condition)) for value, condition in node.args])
    if node.is_Relational:
        return _comparison(node.rel_op, of(node.lhs), of(node.rhs))
    if kind in _RISING:
        lows, highs = zip(*map(of, node.args), strict=True)
        return reduce(_RISING[kind], lows), reduce(_RISING[kind], highs)
    if kind in _MONOTONE:
        return _hull(*map(_MONOTONE[kind], of(node.args[0])))
    if isinstance(node, BooleanFunction):
        return of(node.to_nnf(simplify=False))
    parts = [of(part) for part in node.args]
    if kind is sp.Mul:
        return reduce(_product, parts)
    if kind is sp.Pow:
        return _power(*parts)
    if kind in (sp.Abs, sp.cosh):
        low, high = _hull(*map(np.abs, parts[0]))
        low = np.where(_spans_zero(parts[0]), 0, low)
        return (low, high) if kind is sp.Abs else (np.cosh(low), np.cosh(high))
    if kind in (sp.sin, sp.cos):
        return _wave(*parts[0], np.sin if kind is sp.sin else np.cos, 0.25 * (kind is sp.sin))
    # Any other function is only sampled.
    function = _numeric(kind, len(parts))
    shares = np.linspace(0, 1, 9)
    return _hull(*(function([a + (b - a) * x for a, b in parts])[0].real for x in shares))


@cache
def _numeric(kind: Any, count: int) -> Callable:
    arguments = sp.symbols(f"x:{count}")
    return lambdify([arguments], [kind(*arguments)], "scipy")


def _hull(*values: Array) -> Bounds:
    return reduce(np.fmin, values), reduce(np.fmax, values)


def _spans_zero(bounds: Bounds) -> Array:
    return (bounds[0] < 0) & (bounds[1] > 0)


def _product(first: Bounds, second: Bounds) -> Bounds:
    return _hull(*(a * b for a in first for b in second))


def _power(base: Bounds, exponent: Bounds) -> Bounds:
    # The extremes lie at the ends, or on either side of a base of zero.
    bases = [*base, *(np.where(_spans_zero(base), zero, base[0]) for zero in (0.0, -0.0))]
    return _hull(*(np.power(a, b) for a in bases for b in exponent))


def _wave(start: Array, end: Array, function: Any, crest: float) -> Bounds:
    def passes(turns: float) -> Array:
        return np.floor(end / (2 * np.pi) - turns) > np.floor(start / (2 * np.pi) - turns)

    low, high = _hull(function(start), function(end))
    return np.where(passes(crest + 0.5), -1, low), np.where(passes(crest), 1, high)


def _comparison(operator: str, left: Bounds, right: Bounds) -> Bounds:
    least, most = left[0] - right[1], left[1] - right[0]
    if operator in _COMPARISONS:
        return _hull(*(1.0 * _COMPARISONS[operator](gap, 0) for gap in (least, most)))
    always, ever = 1.0 * ((least == 0) & (most == 0)), 1.0 * ((least <= 0) & (most >= 0))
    return (always, ever) if operator == "==" else (1 - ever, 1 - always)


def _branches(branches: list[tuple[Bounds, Bounds]]) -> Bounds:
    reached, values = np.array(True), []
    for value, (always, ever) in branches:
        values += [np.where(reached & (ever > 0), end, np.nan) for end in value]
        reached = reached & (always == 0)
    return _hull(*values)
