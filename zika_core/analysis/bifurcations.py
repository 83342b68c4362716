"""The bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004).

With w and v the right and left null vectors of the Jacobian at the threshold, and p the parameter,

    a = sum of v_k w_i w_j d2f_k/dx_i dx_j,        b = sum of v_k w_i d2f_k/dx_i dp.

The endemic branch leaves forward, into R0 > 1, if a < 0, and backward if a > 0.
"""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
import sympy as sp
from scipy.optimize import brentq

from ..algebra.expressions import evaluate
from ..algebra.matrices import derivatives, null_vectors
from ..base.errors import NotApplicable
from ..base.values import NON_NEGATIVE, Array, Values
from ..models.declaration import Model, once_per_model
from .disease_free import disease_free_formula, locate
from .equilibria import equilibria
from .reproduction_number import dominant_pair, matrices, matrix_slopes, r0
from .root_finding import conservation_laws
from .stability import jacobian, jacobian_function

_FOLD_BISECTIONS = 7


@dataclass(frozen=True)
class Bifurcation:
    """The threshold in `parameter`, with both null vectors scaled to 1 in state `scaled_by`."""

    parameter: str
    critical_value: float
    a: float
    b: float
    scaled_by: str

    @property
    def direction(self) -> Literal["forward", "backward"]:
        return "forward" if self.a < 0 else "backward"


def critical_value(
    model: Model,
    parameters: Values,
    name: str,
    *,
    disease_free: Mapping[Any, Any] | None = None,
    level: float = 1,
) -> float:
    """The value of one parameter at which R0 = `level`; if a scan finds several, the nearest."""
    name = str(model.parameter(name))
    values = dict(zip(model.parameter_names, model.parameter_values(parameters), strict=True))

    def excess(value: float) -> float:
        return r0(model, values | {name: value}, disease_free=disease_free) - level

    low, high = model.ranges.get(name, NON_NEGATIVE)
    now = values[name]
    spread = (now or 1) * np.logspace(-12, 12, 97)
    trials = {
        now,
        low,
        high,
        *spread,
        *(np.linspace(low, high, 21) if high - low < math.inf else []),
    }
    signs = {}
    for value in sorted(x for x in trials if low <= x <= high and math.isfinite(x)):
        with suppress(NotApplicable):
            signs[value] = np.sign(excess(value))
    if not signs:
        excess(now)
    brackets = [pair for pair in pairwise(signs) if signs[pair[0]] != signs[pair[1]]]
    if not brackets:
        side = {1: "above", 0: "at", -1: "below"}[next(iter(signs.values()))]
        raise NotApplicable(
            f"R0 stays {side} {level:g} at every value of {name} tried, from {min(signs):.3g} to "
            f"{max(signs):.3g}, so there is no threshold in {name}."
        )
    nearest = min(brackets, key=lambda pair: min(abs(pair[0] - now), abs(pair[1] - now)))
    return float(brentq(excess, *nearest, xtol=1e-300, rtol=1e-14, maxiter=500))


def bifurcation(
    model: Model, parameters: Values, name: str, *, disease_free: Mapping[Any, Any] | None = None
) -> Bifurcation:
    """The critical value of the parameter `name`, a and b there, and so the direction."""
    critical = critical_value(model, parameters, name, disease_free=disease_free)
    at = {str(key): value for key, value in parameters.items()} | {str(name): critical}
    values = np.array(model.parameter_values(at))
    state = locate(model, values, disease_free)
    _, left, right = dominant_pair(*matrices(model, state, values))
    # The last infected state that takes part in the cycle sets the scale.
    unit = np.flatnonzero(left * right > 1e-12 * (left * right).max())[-1]
    left, right = left / left[unit], right / right[unit]
    dF, dV, _ = matrix_slopes(model, state, values, disease_free)
    b = left @ (dF - dV)[..., model.parameter_names.index(str(name))] @ right

    point = dict(zip([*model.states, *model.parameters], [*state, *values], strict=True))
    moves = dict(zip(model.states, _whole_null_vector(model, state, values, right), strict=True))
    terms = [
        weight * moves[x] * moves[y] * evaluate(entry, point)
        for infected, weight in zip(model.infected, left, strict=True)
        for x, y, entry in _hessian(model, infected)
    ]
    if abs(sum(terms)) <= 1e-10 * sum(map(abs, terms)):
        raise NotApplicable("a is zero, so terms of higher order decide the direction.")
    return Bifurcation(str(name), critical, float(sum(terms)), float(b), str(model.infected[unit]))


@once_per_model
def _hessian(model: Model, state: sp.Symbol) -> list[tuple[sp.Symbol, sp.Symbol, sp.Expr]]:
    """Second derivatives, with each mixed one listed once and doubled."""
    slopes = dict(zip(model.states, derivatives([model.rhs[state]], model.states), strict=True))
    pairs = combinations_with_replacement(model.states, 2)
    return [(x, y, (1 + (x != y)) * slopes[x].diff(y)) for x, y in pairs if slopes[x].has(y)]


def _whole_null_vector(model: Model, state: Array, values: Array, infected_part: Array) -> Array:
    """Extend the right null vector to the uninfected states, keeping conserved totals."""
    infected = model.positions(model.infected)
    slopes = jacobian_function(model)(state, values)
    others = model.positions(model.uninfected)
    # A running total, such as of deaths, never settles, but nothing depends on it.
    felt = model.positions(x for x in model.uninfected if any(r.has(x) for r in model.rates))
    if felt and np.linalg.matrix_rank(slopes[np.ix_(felt, felt)]) == len(felt):
        others = felt
    vector = np.zeros(len(state))
    vector[infected] = infected_part
    if not others:
        return vector
    rows = slopes[others]
    if np.linalg.matrix_rank(rows[:, others]) < len(others):
        rows = np.vstack([rows, np.array(conservation_laws(model), float).reshape(-1, len(state))])
    load = -rows[:, infected] @ infected_part
    part, _, rank, _ = np.linalg.lstsq(rows[:, others], load)
    if (
        rank < len(others)
        or np.abs(rows[:, others] @ part - load).max() > 1e-8 * np.abs(load).max()
    ):
        raise NotApplicable(
            "No endemic branch leaves the threshold: nothing replaces those who were infected."
        )
    vector[others] = part
    return vector


def values_about(
    model: Model, name: str, critical: float, low: float = 0.02, high: float = 3, count: int = 20
) -> list[float]:
    """Values from `low` to `high` times a critical one, within range and closing in on it."""
    ceiling = model.ranges.get(name, NON_NEGATIVE)[1]
    spread = np.linspace(low * critical, min(high * critical, ceiling), count)
    close = critical * (1 + np.array([-0.02, -1e-4, 1e-4, 0.02]))
    return sorted({float(f"{x:.6g}") for x in (*spread, *close) if x <= ceiling})


def bifurcation_diagram(
    model: Model,
    parameters: Values,
    name: str,
    values: Iterable[float],
    *,
    initial: Values | None = None,
) -> pd.DataFrame:
    """Every equilibrium at each value of one parameter, a row each.

    Beside the parameter and the states are the columns `R0` (NaN where undefined), `stable` and
    `branch`: 0 for the disease-free state, and from 1 for the endemic ones, highest first.
    `initial` fixes conserved totals. `attrs["method"]` is "exact" only if every solve was.
    Where two endemic branches meet, values are added that close in on it; see `attrs["folds"]`.
    """
    name = str(model.parameter(name))
    fixed = {str(key): number for key, number in parameters.items()}
    solved = {value: equilibria(model, fixed | {name: value}, initial=initial) for value in values}
    folds = []
    for pair in pairwise(sorted(solved)):
        bare, doubled = sorted(pair, key=lambda value: len(solved[value]))
        if len(solved[doubled].endemic) - len(solved[bare].endemic) == 2:
            for _ in range(_FOLD_BISECTIONS):
                middle = (bare + doubled) / 2
                solved[middle] = equilibria(model, fixed | {name: middle}, initial=initial)
                has_pair = len(solved[middle]) > len(solved[bare])
                bare, doubled = (bare, middle) if has_pair else (middle, doubled)
            folds.append(doubled)
    rows: list[Mapping[str, Any]] = []
    for value, found in sorted(solved.items()):
        at = fixed | {name: value}
        free = sorted((e for e in found if e.disease_free), key=lambda e: -sum(e.state.values()))
        number = math.nan
        with suppress(NotApplicable):
            given = free[0].state if free and initial is not None else None
            number = r0(model, at, disease_free=given)
        branches = [*enumerate(free[:1]), *enumerate(reversed(found.endemic), start=1)]
        for branch, e in branches:
            rows.append(
                {name: value, **e.state, "R0": number, "branch": branch, "stable": e.stable}
            )
    columns = dict.fromkeys([name, *model.state_names, "R0", "branch", "stable"])
    diagram = pd.DataFrame(rows, columns=list(columns))
    searched = any(found.method == "search" for found in solved.values())
    diagram.attrs = {"method": "search" if searched else "exact", "folds": folds}
    return diagram


def centre_manifold(
    model: Model, threshold: Mapping[sp.Symbol, sp.Expr], scaled_by: sp.Symbol
) -> tuple[sp.Matrix, sp.Matrix, sp.Expr]:
    """The right and left null vectors and a, as formulae.

    `threshold` replaces some parameters so that R0 = 1. Both vectors are 1 in the state
    `scaled_by`.
    """
    point = {
        x: level.xreplace(threshold) for x, level in disease_free_formula(model).items()
    } | dict(threshold)
    right, left = null_vectors(jacobian(model, point), model.states.index(scaled_by))
    moves = dict(zip(model.states, right, strict=True))
    terms = [
        weight * moves[x] * moves[y] * entry.xreplace(point)
        for state, weight in zip(model.states, left, strict=True)
        if weight != 0
        for x, y, entry in _hessian(model, state)
    ]
    return right, left, sp.Add(*terms)
