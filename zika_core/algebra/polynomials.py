"""Exact arithmetic on rational expressions, done by FLINT, which is far faster here than sympy."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from ..base.errors import ZikaError
from .expressions import exact

Polynomial = Any  # flint.fmpq_mpoly
Ratio = tuple[Polynomial, Polynomial]

# FLINT cannot be interrupted, so a product is refused before it starts if it could be this long.
MAX_TERMS = 30_000_000
# Nor can a greatest common divisor be, which is slow on anything longer than this.
MAX_LENGTH = 150_000
MAX_POWER = 200


class NotRational(Exception):
    """The expression is not a ratio of polynomials of workable size."""


class Ring:
    """Polynomials with rational coefficients in the given symbols."""

    def __init__(self, symbols: Iterable[sp.Expr]) -> None:
        self.symbols = list(symbols)
        self.context = fmpq_mpoly_ctx.get(("x", max(len(self.symbols), 1)), "lex")
        self.one = self.context.constant(1)
        self._ratios: dict[sp.Expr, Ratio] = {
            symbol: (self.context.gen(index), self.one) for index, symbol in enumerate(self.symbols)
        }

    @classmethod
    def of(cls, *expressions: sp.Expr) -> "Ring":
        return cls(sorted(set().union(*(e.free_symbols for e in expressions)), key=str))

    def ratio(self, expression: sp.Expr) -> Ratio:
        """(numerator, denominator) in lowest terms."""
        if expression not in self._ratios:
            self._ratios[expression] = self._convert(expression)
        return self._ratios[expression]

    def _convert(self, expression: sp.Expr) -> Ratio:
        if expression.is_Rational or expression.is_Float:
            number = exact(expression)
            return self.context.constant(fmpq(number.p, number.q)), self.one
        if expression.is_Pow and _is_small_integer(expression.exp):
            top, bottom = self.ratio(expression.base)[:: 1 if expression.exp > 0 else -1]
            if bottom.is_zero():
                raise NotRational("it divides by zero")
            times = abs(int(expression.exp))
            return product([top] * times, self.one), product([bottom] * times, self.one)
        if not (expression.is_Add or expression.is_Mul):
            raise NotRational(f"it contains {expression}")
        top, bottom = self.ratio(expression.args[0])
        for argument in expression.args[1:]:
            upper, lower = self.ratio(argument)
            if expression.is_Add:
                shared = bottom.gcd(lower)
                top = multiply(top, lower / shared) + multiply(upper, bottom / shared)
                bottom = multiply(bottom, lower / shared)
            else:
                top, bottom = multiply(top, upper), multiply(bottom, lower)
        common = top.gcd(bottom)
        return top / common, bottom / common

    def expression(self, polynomial: Polynomial) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(_rational(c), *(x**n for x, n in zip(self.symbols, powers, strict=False)))
                for powers, c in polynomial.terms()
            )
        )

    def factored(self, top: Polynomial, bottom: Polynomial) -> sp.Expr:
        """The ratio as a product of irreducible factors, written 1 - p and not -(p - 1)."""
        (upper, above), (lower, below) = top.factor(), bottom.factor()
        content, factors = upper / lower, []
        for factor, power in [*above, *((f, -n) for f, n in below)]:
            if factor.coeffs()[-1] < 0 and not any(factor.monoms()[-1]):
                factor, content = -factor, content * (-1) ** abs(power)
            factors.append(self.expression(factor) ** power)
        return sp.Mul(_rational(content), *factors)


def _is_small_integer(number: sp.Expr) -> bool:
    return bool(number.is_Number and abs(number) <= MAX_POWER and float(number).is_integer())


def _rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > MAX_TERMS or len(result := left * right) > MAX_LENGTH:
        raise NotRational("it expands to too many terms")
    return result


def product(factors: Sequence[Polynomial], start: Polynomial) -> Polynomial:
    for factor in factors:
        start = multiply(start, factor)
    return start


def common_sign(polynomial: Polynomial) -> int:
    """+1 or -1 if every coefficient has that sign, and otherwise 0."""
    signs = {coefficient > 0 for coefficient in polynomial.coeffs()}
    return 0 if len(signs) != 1 else 1 if signs.pop() else -1


def factor(expression: Any) -> Any:
    """`sympy.factor` for an expression or matrix, quick on rational ones in many symbols."""
    if isinstance(expression, sp.MatrixBase):
        return expression.applyfunc(factor)
    ring = Ring.of(expression)
    try:
        top, bottom = ring.ratio(expression)
    except NotRational:
        return expression
    return ring.factored(top, bottom)


def tidy(matrix: sp.Matrix) -> sp.Matrix:
    """Each entry as it is or factored, whichever is shorter."""
    return matrix.applyfunc(lambda x: x if x.is_Atom else min(x, factor(x), key=sp.count_ops))


def coefficients(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The factored coefficients of a polynomial in `variable`, highest power first."""
    ring = Ring([variable, *sorted(expression.free_symbols - {variable}, key=str)])
    try:
        top, bottom = ring.ratio(expression)
        if bottom.degrees()[0] > 0:
            raise NotRational(f"it divides by {variable}")
    except NotRational as error:
        raise ZikaError(f"This is not a polynomial in {variable}: {error}.") from None
    return [ring.factored(c, bottom) for c in by_power(top, 0)[::-1]]


def by_power(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of a polynomial in its variable number `index`, lowest power first."""
    groups: list[dict] = [{} for _ in range(max(polynomial.degrees()[index], 0) + 1)]
    for powers, coefficient in polynomial.terms():
        groups[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = coefficient
    return [polynomial.context().from_dict(group) for group in groups]


def abbreviate(expression: sp.Expr, shorthands: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`expression`, factored, with shorthands such as k = gamma + mu put in wherever they help."""

    def shortest(piece: sp.Expr) -> sp.Expr:
        trials = [piece]
        for name, meaning in shorthands.items():
            for symbol in sorted(meaning.free_symbols & piece.free_symbols, key=str):
                if not (slope := meaning.diff(symbol)).has(symbol):
                    trials.append(
                        factor(piece.xreplace({symbol: (name - meaning.subs(symbol, 0)) / slope}))
                    )
        best = min(trials, key=sp.count_ops)
        return piece if best is piece else abbreviate(best, shorthands)

    powers = (part.as_base_exp() for part in sp.Mul.make_args(factor(expression)))
    return sp.Mul(*((shortest(base) if base.is_Add else base) ** n for base, n in powers))
