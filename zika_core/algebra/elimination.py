"""Every non-negative solution of a system of rational equations, by exact elimination.

Unknowns are eliminated one at a time by resultants, splitting into cases wherever a polynomial
factors or a leading coefficient may vanish. The roots of the last polynomial are isolated, and
carried back in ball arithmetic, so a candidate is dropped only when it is certainly no solution.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import flint
import sympy as sp
from flint import acb_poly, arb, fmpq_poly

from .polynomials import NotRational, Polynomial, Ring, by_power, common_sign

_BITS = 1500
_MAX_CASES = 2000
_MAX_TERMS = 1500
_MAX_RESULTANT_DEGREE = 150

Point = dict[int, arb]


class Inconclusive(Exception):
    """Elimination cannot settle this system."""


class Continuum(Exception):
    """The solutions are not isolated."""


@dataclass(frozen=True)
class _Step:
    """Unknown number `index` is a common root of `equations`, given the later steps' unknowns."""

    index: int
    equations: list[Polynomial]


def nonnegative_solutions(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> list[list[float]]:
    """All solutions with every unknown >= 0 and every denominator non-zero."""
    ring = Ring(unknowns)
    try:
        ratios = [ring.ratio(equation) for equation in equations]
        bases = {p.base for e in equations for p in e.atoms(sp.Pow) if p.exp.is_negative}
        divisors = [ring.ratio(base)[0] for base in bases]
    except NotRational as error:
        raise Inconclusive(str(error)) from None
    system = [top for top, _ in ratios]
    nonzero = [factor for divisor in divisors for factor in _factors(divisor)]
    found: list[list[float]] = []
    with flint.ctx.workprec(_BITS):
        for chain in _chains(system, nonzero, iter(range(_MAX_CASES))):
            free = set(range(len(unknowns))) - {step.index for step in chain}
            trials = [arb(10) ** power * 37 / 41 for power in range(-12, 13, 2)]
            for value in trials if free else trials[:1]:
                for point in _back_substitute(chain, dict.fromkeys(free, value)):
                    if not _solves(point, system, divisors):
                        continue
                    if free:
                        raise Continuum
                    solution = [0.0 if 0 in x else float(x) for _, x in sorted(point.items())]
                    if solution not in found:
                        found.append(solution)
            if free:
                raise Inconclusive("a family of solutions could not be ruled out")
    return found


def _factors(polynomial: Polynomial) -> list[Polynomial]:
    return [factor / factor.leading_coefficient() for factor, _ in polynomial.factor()[1]]


def _never_zero(polynomial: Polynomial) -> bool:
    return bool(common_sign(polynomial)) and not any(polynomial.monoms()[-1])


def _chains(
    equations: list[Polynomial], nonzero: list[Polynomial], budget: Iterator[int]
) -> Iterator[list[_Step]]:
    """Triangular systems whose solutions include all those of `equations` with `nonzero` != 0."""
    if next(budget, None) is None or any(len(equation) > _MAX_TERMS for equation in equations):
        raise Inconclusive("the elimination grew too large")
    choices: list[list[Polynomial]] = []
    for equation in equations:
        if equation.is_zero():
            continue
        factors = [f for f in _factors(equation) if f not in nonzero and not _never_zero(f)]
        if not factors:
            return
        if factors not in choices:
            choices.append(factors)
    if not choices:
        yield []
        return
    single = [factors[0] for factors in choices if len(factors) == 1]
    for equation in single:
        if len(equation) > 1 and common_sign(equation):
            # A sum of non-negative terms is zero only if each of them is.
            terms = [equation.context().term(1, powers) for powers in equation.monoms()]
            yield from _chains(_joined(choices, without=[equation]) + terms, nonzero, budget)
            return
    if split := next((factors for factors in choices if len(factors) > 1), None):
        rest = _joined(choices, without=split)
        for done, factor in enumerate(split):
            yield from _chains([*rest, factor], nonzero + split[:done], budget)
        return
    yield from _eliminate(single, nonzero, budget)


def _joined(choices: list[list[Polynomial]], without: list[Polynomial]) -> list[Polynomial]:
    return [math.prod(factors) for factors in choices if factors != without]


def _eliminate(
    equations: list[Polynomial], nonzero: list[Polynomial], budget: Iterator[int]
) -> Iterator[list[_Step]]:
    def cost(choice: tuple[Polynomial, int]) -> tuple[int, ...]:
        equation, index = choice
        leading = by_power(equation, index)[-1]
        return equation.degrees()[index], not _never_zero(leading), len(leading), len(equation)

    pivot, index = min(
        ((e, i) for e in equations for i, degree in enumerate(e.degrees()) if degree > 0), key=cost
    )

    def eliminated(other: Polynomial) -> Polynomial:
        if other.degrees()[index] <= 0:
            return other
        if other.total_degree() * pivot.total_degree() > _MAX_RESULTANT_DEGREE:
            raise Inconclusive("the elimination grew too large")
        return pivot.resultant(other, index)

    others = [equation for equation in equations if equation is not pivot]
    powers = by_power(pivot, index)
    if len(powers) == 2:
        step, constraints = _Step(index, [pivot]), [*map(eliminated, nonzero), powers[1]]
        if not _never_zero(powers[1]):
            yield from _chains(others + powers, nonzero, budget)
    else:
        step = _Step(index, [pivot, *(e for e in others if e.degrees()[index] > 0)])
        constraints = [c for c in nonzero if c.degrees()[index] <= 0]
    if not any(constraint.is_zero() for constraint in constraints):
        constraints = [f for c in constraints for f in _factors(c) if not _never_zero(f)]
        for chain in _chains([eliminated(other) for other in others], constraints, budget):
            yield [*chain, step]


def _value(polynomial: Polynomial, point: Point) -> arb:
    return sum(
        (
            math.prod((point[i] for i, n in enumerate(powers) for _ in range(n)), start=arb(c))
            for powers, c in polynomial.terms()
        ),
        arb(0),
    )


def _back_substitute(chain: list[_Step], point: Point) -> Iterator[Point]:
    if not chain:
        yield point
        return
    for root in _real_roots(chain[0], point):
        if not root < 0:
            yield from _back_substitute(chain[1:], {**point, chain[0].index: root})


def _real_roots(step: _Step, point: Point) -> list[arb]:
    for equation in step.equations:
        powers = by_power(equation, step.index)
        values = [_value(coefficient, point) for coefficient in powers]
        if len(powers) == 2 and len(step.equations) == 1:
            # The case of a zero leading coefficient has a chain of its own.
            return [] if 0 in values[1] else [-values[0] / values[1]]
        if all(coefficient.is_constant() for coefficient in powers):
            exact = fmpq_poly([c.coeffs()[0] if len(c) else 0 for c in powers])
            isolated: list[Any] = exact.complex_roots()
            return [root.real for root, _ in isolated if root.imag == 0]
        while values and 0 in values[-1]:
            values.pop()
        try:
            if values:
                roots = acb_poly(values).roots(tol=arb(2) ** (-_BITS // 3), maxprec=_BITS)
                return [root.real for root in roots if 0 in root.imag]
        except ValueError:  # A multiple root cannot be isolated from inexact coefficients.
            continue
    raise Inconclusive("a root could not be isolated")


def _solves(point: Point, system: list[Polynomial], divisors: list[Polynomial]) -> bool:
    if any(x.rad() > 1e-60 for x in point.values()):
        raise Inconclusive("precision ran out")
    return all(0 in _value(e, point) for e in system) and not any(
        0 in _value(divisor, point) for divisor in divisors
    )
