"""That the disease-free state is stable if R0 < 1 and unstable if R0 > 1.

This is Theorem 2 of van den Driessche and Watmough (2002). Its hypotheses are what is checked.
"""

from dataclasses import replace

import sympy as sp

from ..algebra.matrices import characteristic_polynomial, routh_hurwitz
from ..algebra.polynomials import coefficients
from ..analysis.disease_free import disease_free_formula
from ..analysis.reproduction_number import next_generation
from ..analysis.stability import jacobian
from ..models.declaration import Model
from .checks import Check, all_of
from .domains import SECONDS, Domain, Ranges, Where, bounded
from .signs import decide


def prove_threshold(
    statement: str, model: Model, *, where: Where | None = None, seconds: float = SECONDS
) -> Check:
    """Whether F >= 0, V is a non-singular M-matrix, and the uninfected states are stable alone.

    On failure, `witness` is a point at which one of these hypotheses fails.
    """

    def attempt() -> Check:
        split, z = next_generation(model), sp.Dummy()
        rows = model.positions(model.uninfected)
        block = jacobian(model, disease_free_formula(model)).extract(rows, rows)
        factors = sp.Mul.make_args(characteristic_polynomial(block, z))
        hurwitz = [h for part in factors for h in routh_hurwitz(coefficients(part, z))]
        required = [("$F \\ge 0$", entry, False) for entry in split.F]
        required += [("$V^{-1} \\ge 0$", entry, False) for entry in split.V_inverse]
        off_diagonal = sp.diag(*split.V.diagonal()) - split.V
        required += [("$V \\le 0$ off its diagonal", entry, False) for entry in off_diagonal]
        required += [("stability without infection", h, True) for h in hurwitz]
        domain = Domain(model.parameters, where, model.ranges)
        whole = all_of(statement, [decide(*condition, domain) for condition in required])
        detail = "by Theorem 2 of van den Driessche and Watmough, whose hypotheses hold"
        return replace(whole, detail=detail) if whole else whole

    return bounded(statement, seconds, attempt)


def prove_hurwitz(
    statement: str,
    polynomial: sp.Expr,
    variable: sp.Symbol,
    *,
    where: Where | None = None,
    ranges: Ranges | None = None,
    seconds: float = SECONDS,
) -> Check:
    """Whether every root has a negative real part at all admissible values, by Routh-Hurwitz."""

    def attempt() -> Check:
        conditions = routh_hurwitz(coefficients(polynomial, variable))
        domain = Domain(conditions, where, ranges)
        return all_of(
            statement,
            [decide(f"condition {n}", h, True, domain) for n, h in enumerate(conditions, 1)],
        )

    return bounded(statement, seconds, attempt)
