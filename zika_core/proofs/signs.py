"""The sign of a rational expression at all admissible values.

After the change of variables of `Domain`, a factor whose coefficients share a sign has that sign.
So has one whose coefficients do after multiplying by a power of the sum of its variables
(Polya), and a factor in one variable with no positive root. A wave, an exponential or a root is
taken as a further unknown.
"""

import math
from itertools import islice
from typing import Any, Literal

import sympy as sp
from flint import fmpq

from ..algebra.expressions import as_expression
from ..algebra.polynomials import Polynomial, Ring, common_sign
from ..base.errors import unknown_name
from .checks import Check
from .domains import SECONDS, Domain, Ranges, Where, bounded

Relation = Literal[">", ">=", "<", "<="]
_POLYA_POWERS = 12
_MAX_TERMS = 20_000


def prove_sign(
    statement: str,
    expression: Any,
    relation: Relation = ">",
    *,
    where: Where | None = None,
    ranges: Ranges | None = None,
    seconds: float = SECONDS,
) -> Check:
    """Whether `expression relation 0` holds wherever the expression is defined; see `Domain`."""
    if relation not in (">", ">=", "<", "<="):
        raise unknown_name("relation", relation, [">", ">=", "<", "<="])
    given, strict = as_expression(expression, "expression"), "=" not in relation
    wanted = 1 if ">" in relation else -1

    def attempt() -> Check:
        return decide(statement, wanted * given, strict, Domain([given], where, ranges))

    return bounded(statement, seconds, attempt)


def decide(statement: str, expression: sp.Expr, strict: bool, domain: Domain) -> Check:
    """Whether `expression` is positive (if `strict`) or non-negative on the domain."""
    rational = relaxed(domain.apply(expression), strict)
    extra = sorted(rational.free_symbols - set(domain.symbols), key=str)
    top, bottom = Ring([*domain.symbols, *extra]).ratio(rational)
    (upper, may_vanish), (lower, _) = sign_of(top), sign_of(bottom)
    if top.is_zero() and not strict or upper * lower > 0 and not (strict and may_vanish):
        return Check(statement, True, "symbolic")

    def is_fault(at: dict[sp.Symbol, sp.Expr]) -> bool:
        value = domain.read(expression).xreplace(at)
        return bool(value.is_real and (value.is_negative or strict and value.is_zero))

    def fails(point: list[fmpq]) -> bool:
        if not extra:  # A quick test, which the expression as it was given must then confirm.
            value = top(*point) * bottom(*point)
            if value > 0 or value == 0 and not strict:
                return False
        return domain.confirms(point, is_fault)

    for point in filter(fails, islice(domain.points(), 0, None, 10 if extra else 1)):
        for place in range(len(point)):  # A witness is easier to check the plainer it is.
            simpler = [*point[:place], fmpq(1), *point[place + 1 :]]
            point = simpler if simpler != point and fails(simpler) else point
        return Check(statement, False, "symbolic", witness=domain.witness(point))
    return Check(statement, None, "symbolic", "no proof and no counterexample was found")


def relaxed(expression: sp.Expr, strict: bool = False) -> sp.Expr:
    """With new positive symbols that cover every value of each wave, exponential and root."""
    swap = {}
    for part in expression.atoms(sp.sin, sp.cos, sp.exp, sp.Pow):
        x = sp.Dummy(positive=True)
        if isinstance(part, sp.sin | sp.cos):
            if part.args[0].is_real and not strict:  # A wave reaches its ends, and x does not.
                swap[part] = (1 - x) / (1 + x)
        elif not part.exp.is_Integer and part.base.is_positive and part.exp.is_real:
            swap[part] = 1 / (1 + x) if part.base == sp.E and part.exp.is_negative else x
    return expression.xreplace(swap)


def sign_of(polynomial: Polynomial) -> tuple[int, bool]:
    """The sign for positive variables (0 if unknown), and whether it may also be zero."""
    if sign := common_sign(polynomial):
        return sign, False
    if polynomial.is_zero() or len(polynomial) > _MAX_TERMS:
        return 0, True
    content, factors = polynomial.factor()
    signs = [(_strict_sign(factor), power) for factor, power in factors]
    overall = math.prod(sign for sign, power in signs if power % 2)
    return (overall if content > 0 else -overall), not all(sign for sign, _ in signs)


def _strict_sign(polynomial: Polynomial) -> int:
    context = polynomial.context()
    used = [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]
    if len(used) == 1:
        x = sp.Dummy()
        if sp.Poly(Ring([x] * context.nvars()).expression(polynomial), x).count_roots(0) == 0:
            return 1 if polynomial(*[fmpq(1)] * context.nvars()) > 0 else -1
    is_homogeneous = len({sum(powers) for powers in polynomial.monoms()}) == 1
    multiplier = sum(context.gen(index) for index in used) + int(not is_homogeneous)
    for _ in range(_POLYA_POWERS):
        if (sign := common_sign(polynomial)) or len(polynomial) > _MAX_TERMS:
            return sign
        polynomial *= multiplier
    return 0
