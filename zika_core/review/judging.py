"""Verdicts on what a manuscript claims about its model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import evaluate
from ..algebra.polynomials import factor
from ..analysis.bifurcations import bifurcation
from ..analysis.disease_free import disease_free_formula, disease_free_state
from ..analysis.equilibria import equilibria
from ..analysis.reproduction_number import elasticities, next_generation, r0
from ..base.errors import NO_RESULT, NotApplicable
from ..base.notation import latex, math_name
from ..base.time_limits import time_limit
from ..base.values import Values
from ..proofs.checks import Check, all_of, not_given, observed
from ..proofs.identities import prove_identities, prove_identity
from ..proofs.sampling import around, search_counterexample
from .claims import Claim
from .manuscripts import CLAIM_KINDS, Manuscript
from .printed_numbers import agrees

_SQUARED = "call it the number per cycle of two generations, which is $R_0^2$"
Findings = tuple[list[Check], list[Check]]


def judge(
    manuscript: Manuscript,
    *,
    disease_free: Values | None = None,
    parameter: str | None = None,
    seconds: float = 20,
) -> list[Claim]:
    """A `Claim` for each of the manuscript's; undetermined where a step fails or runs out of time.

    `disease_free` is the numeric state to use if the model singles out none. `parameter` is the
    one that is varied for the bifurcation.
    """
    referee = _Referee(manuscript, disease_free, parameter)
    steps: dict[str, tuple[str, Callable[[Any], Findings]]] = {
        "disease_free": ("The disease-free state is as stated", referee.disease_free_state),
        "r0_formula": ("$R_0$ has the stated formula", referee.r0_formula),
        "r0": ("$R_0$ has the stated value", referee.r0_value),
        "equilibrium": ("The stated point is an equilibrium", referee.equilibrium),
        "direction": ("The bifurcation has the stated direction", referee.direction),
        "elasticities": ("The sensitivity indices are as stated", referee.elasticities),
    }
    claims = []
    for number, kind in enumerate((k for k in CLAIM_KINDS if k in manuscript.claims), 1):
        text, check = steps[kind]
        try:
            with time_limit(seconds):
                printed, squared = check(manuscript.claims[kind])
        except NO_RESULT as error:
            printed, squared = [not_given("It could not be checked", str(error))], []
        repaired = squared if all(squared) else []
        claims.append(
            Claim(f"R{number}", f"`{kind}`", text, printed, _SQUARED if repaired else "", repaired)
        )
    return claims


def _matches(name: str, computed: float, stated: str | sp.Expr, *values: Values) -> Check:
    if isinstance(stated, str):
        return agrees(name, computed, stated)
    number = evaluate(stated, *values)
    return observed(
        name, np.isclose(number, computed, 1e-7, 1e-12), f"{computed:.6g} against {number:.6g}"
    )


@dataclass(frozen=True)
class _Referee:
    """Each method gives the checks as printed, and any that hold if R0 is read as its square."""

    manuscript: Manuscript
    given: Values | None
    parameter: str | None

    @property
    def _values(self) -> dict[str, float]:
        return self.manuscript.scenario.parameters

    @property
    def _state(self) -> Values:
        return self.given or disease_free_state(self.manuscript.model, self._values)

    def _formula(self) -> Mapping[sp.Symbol, sp.Expr] | None:
        """The symbolic disease-free state, if there is one to be had."""
        if self.given is not None:
            return self.manuscript.disease_free
        return disease_free_formula(self.manuscript.model, self._values)

    def _all_match(
        self, statement: str, computed: Any, stated: Mapping[str, Any], *more: Values
    ) -> Check:
        parts = [
            _matches(math_name(k), computed[k], v, self._values, *more) for k, v in stated.items()
        ]
        return all_of(statement, parts)

    def disease_free_state(self, stated: Mapping[str, Any]) -> Findings:
        model = self.manuscript.model
        formulae = {model.symbols(k): v for k, v in stated.items() if not isinstance(v, str)}
        numbers = self._all_match("It is at the stated values", self._state, stated, self._state)
        if not numbers or not formulae or (derived := self._formula()) is None:
            return [numbers], []
        identity = prove_identities(
            "The formulae are the derived ones", formulae, derived, ranges=model.ranges
        )
        is_symbolic = all(
            not isinstance(v, str) or float(v) == 0 == derived[model.symbols(k)]
            for k, v in stated.items()
        )
        return [identity] if is_symbolic else [identity, numbers], []

    def r0_formula(self, stated: sp.Expr) -> Findings:
        return self._is_r0(stated, 1), self._is_r0(stated, 2)

    def _is_r0(self, stated: sp.Expr, power: int) -> list[Check]:
        model, name = self.manuscript.model, "$R_0$" if power == 1 else "$R_0^2$"
        value = r0(model, self._values, disease_free=self.given) ** power
        here = _matches(
            f"It is {name} at the stated values", value, stated, self._values, self._state
        )
        if (state := self._formula()) is None:
            return [here]
        split, stated = next_generation(model, state), stated.xreplace(dict(state))
        try:
            derived = split.r0**power
        except NotApplicable:  # With no closed form, compare the two over other values.

            def agrees_at(values: dict[str, float]) -> bool:
                free = {str(k): evaluate(v, values) for k, v in state.items()}
                return bool(
                    np.isclose(
                        evaluate(stated, values), r0(model, values, disease_free=free) ** power
                    )
                )

            box = around(model, {k: v for k, v in self._values.items() if v > 0})
            return [
                here,
                search_counterexample(
                    f"It is {name} elsewhere", lambda p: agrees_at(self._values | p), box, draws=50
                ),
            ]
        identity = prove_identity(f"It is the derived {name}", stated, derived, ranges=model.ranges)
        if identity.holds is False:
            ratio = factor((stated / derived) ** 2)
            if sp.count_ops(ratio) <= 12:
                identity = replace(
                    identity, detail=f"its square is ${latex(ratio)}$ times the derived one's"
                )
        return [identity] if identity else [identity, here]

    def r0_value(self, stated: str) -> Findings:
        value = r0(self.manuscript.model, self._values, disease_free=self.given)
        return [agrees("$R_0$", value, stated)], [agrees("$R_0^2$", value**2, stated)]

    def equilibrium(self, stated: Mapping[str, Any]) -> Findings:
        found = equilibria(self.manuscript.model, self._values, initial=self.given)
        statement = "It is one of the equilibria at the stated values"
        checks = [self._all_match(statement, e.state, stated, e.state) for e in found]
        closest = min(
            reversed(checks), key=lambda c: len(c.failures), default=observed(statement, False)
        )
        if not closest and found.method == "search":
            return [not_given(statement, "a search did not find it, and may have missed it")], []
        return [closest], []

    def direction(self, stated: str) -> Findings:
        if self.parameter is None:
            raise NotApplicable("No parameter takes R0 through 1.")
        found = bifurcation(
            self.manuscript.model, self._values, self.parameter, disease_free=self.given
        )
        detail = (
            f"its coefficient a is {found.a:.4g}, at {math_name(self.parameter)} "
            f"= {found.critical_value:.6g}"
        )
        return [
            observed(f"It is {stated} at the stated values", found.direction == stated, detail)
        ], []

    def elasticities(self, stated: Mapping[str, Any]) -> Findings:
        indices = elasticities(self.manuscript.model, self._values, disease_free=self.given)
        if undefined := sorted(stated.keys() - set(indices.index)):
            raise NotApplicable(f"R0 has no derivative in {', '.join(undefined)}.")
        return (
            [self._all_match("They are those of $R_0$", indices, stated)],
            [self._all_match("They are those of $R_0^2$", 2 * indices, stated)],
        )
