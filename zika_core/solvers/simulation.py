"""Trajectories by scipy's LSODA, accurate to 1e-6 of each state's peak.

Infection can fall far below any absolute tolerance, even below the smallest float, and come
back. When a solve meets such a trough it starts again with the infected states written as
exp(w) * z, where z sums to one, so that the trough is resolved in logarithms. Nothing is clipped.
Where rates depend on time, `forcing` says which times must not be stepped across.
"""

import math
import warnings
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import ODEintWarning, odeint

from ..base.errors import SolverError, ZikaError
from ..base.values import Array, Values, Vector, to_number
from ..models.compiled import rhs_function
from ..models.declaration import Model
from .forcing import BLUR, landmarks
from .regrowth import DEEPEST, breeders

ACCURACY = 1e-6
RTOL = 1e-10
MAX_EVALUATIONS = 1_000_000
MAX_TIMES = 10_000_000
# Both are fractions of the starting infection.
_ATOL = 1e-22
_TROUGH = 1e-12
# Absolute tolerances to try in turn, where no starting infection sets the scale.
_UNSEEDED_ATOLS = [1e-20, 1e-24, 1e-50, 1e-80, 1e-100]
# There, a trough is a fall to this share of the highest infection so far.
_FALL = 1e-6
# Below this size the rates are linear in the infected states to within rounding.
_LOG_LINEAR = math.log(1e-100)
_TOGETHER_EVALUATIONS = 20_000
_FAILURES = (ArithmeticError, ValueError, TypeError, ODEintWarning)

Derivative = Callable[[list[float], float], list[float]]
Landmarks = tuple[Array, Array]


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
    rhs, marks = rhs_function(model), landmarks(model, parameters, start, times)
    infected = model.positions(model.infected)
    seed, atol = sum(start[i] for i in infected), _absolute_tolerances(model, start)
    rtol = _for_troughs(rtol) if breeders(model) else rtol

    def derivative(state: list[float], time: float) -> list[float]:
        return rhs(state, time, parameters)

    def watched(state: list[float], time: float) -> list[float]:
        if sum([abs(state[i]) for i in infected]) < _TROUGH * seed:
            raise _Trough
        return rhs(state, time, parameters)

    if infected and not any(start[i] for i in infected):
        return _solve_unseeded(derivative, start, infected, times, marks, rtol, atol)
    try:
        return _lsoda(watched, start, times, marks, rtol, atol)
    except _Trough:
        return _solve_rescaled(derivative, start, infected, times, marks, rtol, atol)[:, :-1]


def _for_troughs(rtol: float) -> float:
    """A long trough turns a small error into a late return."""
    return max(rtol / 10, 1e-13)


def _absolute_tolerances(model: Model, start: list[float]) -> Array:
    seed = sum(start[i] for i in model.positions(model.infected))
    atol = np.full(len(start), _ATOL * (seed if seed > 0 else 1))
    for i in breeders(model):
        atol[i] = max(DEEPEST * start[i], 1e-300) if start[i] > 0 else atol[i]
    return atol


def solve_together(model: Model, parameters: Array, starts: Array, times: Array) -> Array | None:
    """A few members as one system, in half the time; None if any needs a solve of its own.

    LSODA bounds the largest of the states' errors, so each member is held to its own tolerance.
    """
    infected, (count, size) = model.positions(model.infected), starts.shape
    seeds = starts[:, infected].sum(axis=1) if infected else np.ones(count)
    if model.time is not None or breeders(model) or (seeds <= 0).any():
        return None
    rhs, evaluations = rhs_function(model), 0
    members = [(slice(i * size, (i + 1) * size), row) for i, row in enumerate(parameters.tolist())]
    # A trough takes many steps to fall into, so it is looked for seldom, but well above its floor.
    floors = 1e3 * _TROUGH * seeds * bool(infected)

    def derivative(states: Array, time: float) -> list[float]:
        nonlocal evaluations
        evaluations += 1
        if evaluations % 16 == 0:
            infection = states.reshape(count, size)[:, infected].sum(axis=1)
            if evaluations > _TOGETHER_EVALUATIONS or (infection < floors).any():
                raise _Trough
        values, slopes = states.tolist(), []
        for place, row in members:
            slopes += rhs(values[place], time, row)
        return slopes

    options = dict(rtol=RTOL, atol=np.repeat(_ATOL * seeds, size), ml=size - 1, mu=size - 1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            paths = odeint(derivative, starts.ravel(), times, mxstep=MAX_EVALUATIONS, **options)
    except (_Trough, *_FAILURES):
        return None
    return paths.reshape(-1, count, size).swapaxes(0, 1) if np.isfinite(paths).all() else None


def _solve_unseeded(
    derivative: Derivative,
    start: list[float],
    infected: list[int],
    times: Array,
    marks: Landmarks,
    rtol: float,
    atol: Array,
) -> Array:
    """From no infection. The faintest import may seed an outbreak, so two solves must agree."""

    def attempt(faintest: float) -> Array:
        peak, peak_time = 0.0, times[0]

        def watched(state: list[float], time: float) -> list[float]:
            nonlocal peak, peak_time
            size = sum([state[i] for i in infected])
            if size > peak:
                peak, peak_time = size, time
            elif time > peak_time and peak > faintest / rtol and 0 < size < _FALL * peak:
                raise _Trough
            return derivative(state, time)

        tolerances = atol.copy()
        tolerances[infected] = faintest
        try:
            return _lsoda(watched, start, times, marks, rtol, tolerances)
        except _Trough:
            turn = min(peak_time, times[-1])
        early = _lsoda(derivative, start, np.r_[times[times < turn], turn], marks, rtol, tolerances)
        later = np.r_[turn, times[times > turn]]
        late = _solve_rescaled(derivative, early[-1].tolist(), infected, later, marks, rtol, atol)
        return np.vstack([early[:-1], late[int(turn not in times) :, :-1]])

    for coarse, fine in pairwise(map(attempt, _UNSEEDED_ATOLS)):
        allowed = max(ACCURACY / 3, 1e3 * rtol) * np.abs(fine).max(axis=0) + _UNSEEDED_ATOLS[0]
        if (np.abs(fine - coarse) <= allowed).all():
            return fine
    raise SolverError(
        "The outbreak grows from an import too faint to follow. Start with some infection, "
        "or make the import zero until it begins, with Piecewise."
    )


def _solve_rescaled(
    derivative: Derivative,
    start: list[float],
    infected: list[int],
    times: Array,
    marks: Landmarks,
    rtol: float,
    atol: Array,
) -> Array:
    """The path, with the logarithm of total infection as a last column."""

    def rescaled(unknowns: list[float], time: float) -> list[float]:
        *state, log_size = unknowns
        size = math.exp(min(max(log_size, _LOG_LINEAR), -_LOG_LINEAR))
        for i in infected:
            state[i] *= size
        change = derivative(state, time)
        growth = sum([change[i] for i in infected]) / sum([state[i] for i in infected])
        for i in infected:
            change[i] = change[i] / size - growth * unknowns[i]
        return [*change, growth]

    seed = sum(start[i] for i in infected)
    unknowns = [x / seed if i in infected else x for i, x in enumerate(start)] + [math.log(seed)]
    tolerances = np.r_[atol, 0]
    rtol = _for_troughs(rtol)
    # An error in the logarithm is a relative error in infection, however large the logarithm is.
    relative = np.full(len(unknowns), rtol)
    tolerances[infected], tolerances[-1], relative[-1] = _ATOL, rtol, 1e-13
    path = _lsoda(rescaled, unknowns, times, marks, relative, tolerances)
    path[:, infected] *= np.exp(path[:, -1:])
    path[0, :-1] = start
    return path


def log10_infection(model: Model, parameters: Values, initial: Values, times: Any) -> pd.Series:
    """The logarithm of total infection, which shows a trough even below the smallest float."""
    grid, values = checked_times(times), model.parameter_values(parameters)
    start, infected = model.state_values(initial), model.positions(model.infected)
    if len(grid) < 2 or not sum(start[i] for i in infected) > 0:
        raise ZikaError("Give two times or more, and a start with some infection.")
    rhs, marks = rhs_function(model), landmarks(model, values, start, grid)
    path = _solve_rescaled(
        lambda state, time: rhs(state, time, values),
        start,
        infected,
        grid,
        marks,
        RTOL,
        _absolute_tolerances(model, start),
    )
    return pd.Series(path[:, -1] / math.log(10), pd.Index(grid, name="t"))


def switching_times(model: Model, parameters: list[float]) -> list[float]:
    """The times at which a condition that is linear in time changes. `landmarks` finds any jump."""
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
    derivative: Derivative, start: Vector, times: Array, marks: Landmarks, rtol: Any, atol: Any
) -> Array:
    evaluations, reached = 0, times[0]

    def bounded(state: Array, elapsed: float) -> list[float]:
        nonlocal evaluations, reached
        evaluations, reached = evaluations + 1, begin + elapsed
        if evaluations > MAX_EVALUATIONS:
            raise ArithmeticError(f"it needed more than {MAX_EVALUATIONS:,} evaluations")
        return derivative(state.tolist(), min(max(reached, earliest), latest))

    breaks, stops = marks
    edges = [times[0], *breaks[(times[0] < breaks) & (breaks < times[-1])], times[-1]]
    grid = np.union1d(times, edges)
    path = np.empty((len(grid), len(start)))
    path[0] = start
    try:
        for first, last in pairwise(np.searchsorted(grid, edges)):
            # Each piece has a clock of its own, on which the tiny steps after a jump still count.
            begin, end = float(grid[first]), float(grid[last])
            outputs = grid[first : last + 1] - begin
            wanted, critical, earliest, latest = outputs, None, -math.inf, math.inf
            if breaks.size or stops.size:
                inside = stops[slice(*np.searchsorted(stops, [begin, end]))] - begin
                critical = _apart(np.r_[inside[inside > 0], outputs[-1]])
                wanted = np.union1d(outputs, critical)
                # It sees only its own side of a jump. The first instant is held still, because
                # a rate that rises from zero there is all rounding error.
                instant = min(1e-9 * abs(begin), 1e-5 * wanted[1])
                earliest = begin + max(instant, BLUR * abs(begin), 1e-300)
                latest = end - max(BLUR * abs(end), 1e-300)
            with warnings.catch_warnings():
                warnings.simplefilter("error", ODEintWarning)
                path[first : last + 1] = odeint(
                    bounded,
                    path[first],
                    wanted,
                    rtol=rtol,
                    atol=atol,
                    tcrit=critical,
                    mxstep=MAX_EVALUATIONS,
                )[np.searchsorted(wanted, outputs)]
        if not np.isfinite(path).all():
            raise ArithmeticError("a state became infinite or undefined")
    except _FAILURES as error:
        cause = str(error).split(" Run with")[0].rstrip(".")
        raise SolverError(
            f"The solve failed near t = {reached:.4g} ({cause}). Check for an empty population, "
            "an extreme rate or unbounded growth, or shorten the time span."
        ) from None
    return path[np.searchsorted(grid, times)]


def _apart(times: Array) -> Array:
    """Without each time that LSODA could not tell from the next."""
    return times[np.diff(times, append=np.inf) > 1e-13 * times]
