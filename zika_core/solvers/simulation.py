"""Trajectories by scipy's LSODA, accurate to 1e-6 of each state's peak.

Infection can fall far below any absolute tolerance, even below the smallest float, and come
back. When a solve meets such a trough it starts again with the infected states written as
exp(w) * z, where z sums to one, so that the trough is resolved in logarithms. Nothing is clipped.
"""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import ODEintWarning, odeint

from ..base.errors import SolverError, ZikaError
from ..base.values import Array, Values, Vector, to_number
from ..models.compiled import rhs_function
from ..models.declaration import Model

RTOL = 1e-10
MAX_EVALUATIONS = 1_000_000
MAX_TIMES = 10_000_000
# Both are fractions of the starting infection.
_ATOL = 1e-22
_TROUGH = 1e-12
# Below this size the rates are linear in the infected states to within rounding.
_LOG_LINEAR = math.log(1e-100)

Derivative = Callable[[list[float], float], list[float]]


class _Trough(Exception):
    """Infection has fallen too low for the absolute tolerance."""


def simulate(
    model: Model, parameters: Values, initial: Values, times: Any, *, rtol: float = RTOL
) -> pd.DataFrame:
    """The states at `times` (a row a time), starting from `initial` at the first of them."""
    grid = checked_times(times)
    rtol = to_number(rtol, "rtol", (1e-13, 1e-2))
    path = solve(model, model.parameter_values(parameters), model.state_values(initial), grid, rtol)
    return pd.DataFrame(path, index=pd.Index(grid, name="t"), columns=list(model.state_names))


def simulate_levels(
    model: Model,
    parameters: Values,
    initial: Values,
    times: Any,
    name: str,
    levels: Iterable[float],
) -> dict[float, pd.DataFrame]:
    """A trajectory for each value of one parameter."""
    return {x: simulate(model, {**parameters, name: x}, initial, times) for x in levels}


def checked_times(times: Any) -> Array:
    """`times` as an increasing array."""
    try:
        grid = np.asarray(times if len(times) <= MAX_TIMES else [], float)
    except (TypeError, ValueError):
        grid = np.empty(0)
    if grid.ndim != 1 or not grid.size or not np.isfinite(grid).all() or (np.diff(grid) <= 0).any():
        raise ZikaError(
            f"times must be 1 to {MAX_TIMES:,} finite numbers in increasing order, "
            "such as numpy.linspace(0, 100, 101)."
        )
    return grid


def solve(
    model: Model, parameters: list[float], start: list[float], times: Array, rtol: float = RTOL
) -> Array:
    """`simulate` on checked values."""
    if len(times) == 1:
        return np.array([start])
    rhs = rhs_function(model)
    infected = model.positions(model.infected)
    seed = sum(start[i] for i in infected)
    atol = _ATOL * (seed if seed > 0 else 1)
    breaks = switching_times(model, parameters)

    def derivative(state: list[float], time: float) -> list[float]:
        return rhs(state, time, parameters)

    def watched(state: list[float], time: float) -> list[float]:
        if sum([abs(state[i]) for i in infected]) < _TROUGH * seed:
            raise _Trough
        return rhs(state, time, parameters)

    try:
        return _lsoda(watched, start, times, breaks, rtol, atol)
    except _Trough:
        return _solve_rescaled(derivative, start, infected, times, breaks, rtol, atol)[:, :-1]


def _solve_rescaled(
    derivative: Derivative,
    start: list[float],
    infected: list[int],
    times: Array,
    breaks: list[float],
    rtol: float,
    atol: float,
) -> Array:
    def rescaled(unknowns: list[float], time: float) -> list[float]:
        *state, log_size = unknowns
        size = math.exp(max(log_size, _LOG_LINEAR))
        for i in infected:
            state[i] *= size
        change = derivative(state, time)
        growth = sum([change[i] for i in infected]) / sum([state[i] for i in infected])
        for i in infected:
            change[i] = change[i] / size - growth * unknowns[i]
        return [*change, growth]

    seed = sum(start[i] for i in infected)
    unknowns = [x / seed if i in infected else x for i, x in enumerate(start)] + [math.log(seed)]
    tolerances = np.full(len(unknowns), atol)
    # An error in the logarithm is a relative error in infection, however large the logarithm is.
    relative = np.full(len(unknowns), rtol)
    tolerances[infected], tolerances[-1], relative[-1] = _ATOL, rtol, 1e-13
    path = _lsoda(rescaled, unknowns, times, breaks, relative, tolerances)
    path[:, infected] *= np.exp(path[:, -1:])
    path[0, :-1] = start
    return path


def log10_infection(model: Model, parameters: Values, initial: Values, times: Any) -> pd.Series:
    """The logarithm of total infection, which shows a trough even below the smallest float."""
    grid, values = checked_times(times), model.parameter_values(parameters)
    start, infected = model.state_values(initial), model.positions(model.infected)
    if len(grid) < 2 or not (seed := sum(start[i] for i in infected)) > 0:
        raise ZikaError("Give two times or more, and a start with some infection.")
    rhs, breaks = rhs_function(model), switching_times(model, values)
    path = _solve_rescaled(
        lambda state, time: rhs(state, time, values),
        start,
        infected,
        grid,
        breaks,
        RTOL,
        _ATOL * seed,
    )
    return pd.Series(path[:, -1] / math.log(10), pd.Index(grid, name="t"))


def switching_times(model: Model, parameters: list[float]) -> list[float]:
    """The times at which a piecewise rate jumps, which the solver must not step across."""
    if model.time is None:
        return []
    values = dict(zip(model.parameters, map(sp.Float, parameters), strict=True))
    conditions = set().union(*(rate.atoms(sp.Rel) for rate in model.rates))
    gaps = [(c.lhs - c.rhs).xreplace(values) for c in conditions]
    slopes = {gap: gap.diff(model.time) for gap in gaps if gap.free_symbols == {model.time}}
    return sorted(
        {
            float(-gap.subs(model.time, 0) / slope)
            for gap, slope in slopes.items()
            if slope.is_number
        }
    )


def _lsoda(
    derivative: Derivative, start: Vector, times: Array, breaks: list[float], rtol: Any, atol: Any
) -> Array:
    evaluations, reached = 0, times[0]

    def bounded(state: Array, time: float) -> list[float]:
        nonlocal evaluations, reached
        evaluations, reached = evaluations + 1, time
        if evaluations > MAX_EVALUATIONS:
            raise ArithmeticError(f"it needed more than {MAX_EVALUATIONS:,} evaluations")
        return derivative(state.tolist(), min(max(time, earliest), latest))

    edges = [times[0], *(t for t in breaks if times[0] < t < times[-1]), times[-1]]
    grid = np.union1d(times, edges)
    path = np.empty((len(grid), len(start)))
    path[0] = start
    try:
        for begin, end in zip(edges, edges[1:], strict=False):
            # Each piece sees only its own side of a jump.
            earliest = np.nextafter(begin, end) if breaks else -math.inf
            latest = np.nextafter(end, begin) if breaks else math.inf
            piece = np.flatnonzero((grid >= begin) & (grid <= end))
            with warnings.catch_warnings():
                warnings.simplefilter("error", ODEintWarning)
                path[piece] = odeint(
                    bounded,
                    path[piece[0]],
                    grid[piece],
                    rtol=rtol,
                    atol=atol,
                    mxstep=MAX_EVALUATIONS,
                )
        if not np.isfinite(path).all():
            raise ArithmeticError("a state became infinite or undefined")
    except (ArithmeticError, ValueError, TypeError, ODEintWarning) as error:
        cause = str(error).split(" Run with")[0].rstrip(".")
        raise SolverError(
            f"The solve failed near t = {reached:.4g} ({cause}). Check for an empty population, "
            "an extreme rate or unbounded growth, or shorten the time span."
        ) from None
    return path[np.searchsorted(grid, times)]
