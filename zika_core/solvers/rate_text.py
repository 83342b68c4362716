"""Rates in rebop's language, which has + - * / ^ and exp, and nothing else.

State i is written as x<i>, and each part that holds no state as p<k>, so that none of a user's
names or numbers reaches the parser.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from ..base.errors import NotApplicable


class RateWriter:
    """Writes `elementary` expressions. `constants` names each part without a state."""

    def __init__(self, states: Sequence[sp.Symbol]) -> None:
        self._states = list(states)
        self.constants: dict[Any, str] = {}

    def __call__(self, term: Any) -> str:
        if term in self._states:
            return f"x{self._states.index(term)}"
        if not term.has(*self._states):
            return self.constants.setdefault(term, f"p{len(self.constants)}")
        if term.is_Mul or term.is_Pow and term.exp.is_negative:
            return self._product(term)
        if term.is_Piecewise:
            text = "(0/0)"
            for value, condition in reversed(term.args):
                holds, then = self(condition), self(value)
                text = then if condition is sp.true else f"({holds}*{then}+(1-{holds})*{text})"
            return text
        if isinstance(term, BooleanFunction) and term.func not in (sp.And, sp.Or, sp.Not):
            return self(term.to_nnf(simplify=False))
        parts = [self(part) for part in term.args]
        if term.is_Relational:
            return _COMPARISONS[term.rel_op](*parts)
        if term.func in _BINARY:
            return reduce(_BINARY[term.func], parts)
        if term.func in _UNARY:
            return _UNARY[term.func](*parts)
        raise NotApplicable(
            f"A stochastic rate cannot take {term.func.__name__} of a state. Rewrite it with "
            "arithmetic, powers, exp, tanh, Abs, Min, Max or Piecewise."
        )

    def _product(self, term: sp.Expr) -> str:
        fixed, moving = term.as_independent(*self._states, as_Add=False)
        top, bottom = [] if fixed == 1 else [self(fixed)], []
        for factor in sp.Mul.make_args(moving):
            if factor.is_Pow and factor.exp.is_negative:
                # Where a population has died out, S I / N is 0, and not undefined.
                bottom.append(f"({self(factor.base**-factor.exp)}+1e-100)")
            else:
                top.append(self(factor))
        return f"({'/'.join(['*'.join(top) or '1', *bottom])})"


def _size(x: str) -> str:
    return f"(({x}^2)^0.5)"


def _at_least(a: str, b: str) -> str:
    """1 or 0, because 0^0 is 1."""
    return f"(0^({_size(f'({a}-{b})')}-({a}-{b})))"


_COMPARISONS = {
    ">=": _at_least,
    "<=": lambda a, b: _at_least(b, a),
    "<": lambda a, b: f"(1-{_at_least(a, b)})",
    ">": lambda a, b: f"(1-{_at_least(b, a)})",
    "==": lambda a, b: f"(0^(({a}-{b})^2))",
    "!=": lambda a, b: f"(1-0^(({a}-{b})^2))",
}
_BINARY = {
    sp.Add: lambda a, b: f"({a}+{b})",
    sp.Pow: lambda a, b: f"({a}^{b})",
    sp.And: lambda a, b: f"({a}*{b})",
    sp.Or: lambda a, b: f"(1-(1-{a})*(1-{b}))",
    sp.Max: lambda a, b: f"({_at_least(a, b)}*{a}+(1-{_at_least(a, b)})*{b})",
    sp.Min: lambda a, b: f"({_at_least(a, b)}*{b}+(1-{_at_least(a, b)})*{a})",
}
_UNARY = {
    sp.exp: lambda x: f"(exp({x}))",
    sp.tanh: lambda x: f"(1-2/(exp(2*{x})+1))",
    sp.Abs: _size,
    sp.sign: lambda x: f"({_at_least(x, '0')}-{_at_least('0', x)})",
    sp.Not: lambda x: f"(1-{x})",
}
