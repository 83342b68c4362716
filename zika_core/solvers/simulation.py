"""Trajectories by scipy's LSODA, accurate to 1e-6 of each state's peak.

Infection can fall far below any absolute tolerance, even below the smallest float, and come
back. When a solve meets such a trough it starts again with the infected states written as
exp(w) * z, where z sums to one, so that the trough is resolved in logarithms. Nothing is clipped.
`forcing` says which times, and which levels of the states, must not be stepped across.
"""

import math
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import ODEintWarning, odeint

from ..base.errors import SolverError, ZikaError
from ..base.values import Array, Values, to_number
from ..models.compiled import rhs_function
from ..models.declaration import Model
from .forcing import jumpy, landmarks, state_switches
from .lsoda import (
    FAILURES,
    FAINT,
    MAX_EVALUATIONS,
    WARM_UP,
    agree,
    following,
    has_faint,
)
from .regrowth import DEEPEST, breeders, fragile

RTOL = 1e-10
MAX_TIMES = 10_000_000
# Both are fractions of the starting infection.
_ATOL = 1e-22
_TROUGH = 1e-12
# The absolute tolerance of a state that a jump sets going, as a share of its size.
_JUMP = 1e-11
# Absolute tolerances to try in turn, where no starting infection sets the scale.
_UNSEEDED_ATOLS = [1e-20, 1e-24, 1e-50, 1e-80, 1e-100]
# There, a trough is a fall to this share of the highest infection so far.
_FALL = 1e-6
# Below this size the rates are linear in the infected states to within rounding.
_LOG_LINEAR = math.log(1e-100)
_TOGETHER_EVALUATIONS = 20_000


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
    problem, size = _Problem(model, parameters, start, times), len(start)
    rtol = _for_troughs(rtol) if breeders(model) else rtol
    # No step across a jump is short enough for the usual tolerance of a state that is still zero.
    # So such a state is first held to the size of the largest, and then to its own.
    idle = [i for i in jumpy(model) if not start[i]]
    scales = np.full(len(idle), max(map(abs, start)) or 1.0)
    while True:
        problem.atol[idle] = _JUMP * scales
        path = problem.path(rtol)[:, :size]
        peaks = np.abs(path[:, idle]).max(axis=0)
        if not (small := (peaks > 0) & (peaks < 1e-3 * scales)).any():
            return path
        scales[small] = peaks[small]


def _for_troughs(rtol: float) -> float:
    """A long trough turns a small error into a late return."""
    return max(rtol / 10, 1e-13)


class _Problem:
    """A model at given values.

    After the states come the times spent past each of the `state_switches`. LSODA must slow down
    where one of those starts or stops growing, so it cannot stride over a window between two.
    """

    def __init__(
        self, model: Model, parameters: list[float], start: list[float], times: Array
    ) -> None:
        rhs, (count, switches), size = rhs_function(model), state_switches(model), len(start)
        self._infected, self._times = model.positions(model.infected), times
        self._lsoda = partial(following, fragile(model), landmarks(model, parameters, start, times))
        self.start = start + [float(times[-1] - times[0])] * count
        self._seed = sum(start[i] for i in self._infected)
        self.atol = np.full(len(self.start), _ATOL * (self._seed if self._seed > 0 else 1))
        for i in breeders(model):
            if start[i] > 0:
                self.atol[i] = max(DEEPEST * start[i], 1e-300)

        def derivative(state: list[float], time: float) -> list[float]:
            if not count:
                return rhs(state, time, parameters)
            return rhs(state[:size], time, parameters) + switches(state[:size], time, parameters)

        self._derivative = derivative

    def path(self, rtol: float) -> Array:
        derivative, infected, floor = self._derivative, self._infected, _TROUGH * self._seed

        def watched(state: list[float], time: float) -> list[float]:
            if sum([abs(state[i]) for i in infected]) < floor:
                raise _Trough
            return derivative(state, time)

        if infected and not any(self.start[i] for i in infected):
            return self._unseeded(rtol)
        try:
            return self._lsoda(watched, self.start, self._times, rtol, self.atol)
        except _Trough:
            return self.rescaled(self.start, self._times, rtol)

    def _unseeded(self, rtol: float) -> Array:
        """From no infection. The faintest import may seed an outbreak, so two solves must agree."""
        derivative, infected = self._derivative, self._infected
        start, times = self.start, self._times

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

            tolerances = self.atol.copy()
            tolerances[infected] = faintest
            try:
                return self._lsoda(watched, start, times, rtol, tolerances)
            except _Trough:
                turn = min(peak_time, times[-1])
            early = self._lsoda(
                derivative, start, np.r_[times[times < turn], turn], rtol, tolerances
            )
            later = np.r_[turn, times[times > turn]]
            late = self.rescaled(early[-1].tolist(), later, rtol)
            return np.vstack([early[:-1], late[int(turn not in times) :, :-1]])

        for coarse, fine in pairwise(map(attempt, _UNSEEDED_ATOLS)):
            if agree(coarse, fine, rtol, _UNSEEDED_ATOLS[0]):
                return fine
        raise SolverError(
            "The outbreak grows from an import too faint to follow. Start with some infection, "
            "or make the import zero until it begins, with Piecewise."
        )

    def rescaled(self, start: list[float], times: Array, rtol: float) -> Array:
        """The path, with the logarithm of total infection as a last column."""
        derivative, infected = self._derivative, self._infected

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
        unknowns = [x / seed if i in infected else x for i, x in enumerate(start)] + [
            math.log(seed)
        ]
        tolerances = np.r_[self.atol, 0]
        rtol = _for_troughs(rtol)
        # An error in the logarithm, however large that is, is a relative error in infection.
        relative = np.full(len(unknowns), rtol)
        tolerances[infected], tolerances[-1], relative[-1] = _ATOL, rtol, 1e-13
        path = self._lsoda(rescaled, unknowns, times, relative, tolerances)
        path[:, infected] *= np.exp(path[:, -1:])
        path[0, :-1] = start
        return path


def solve_together(model: Model, parameters: Array, starts: Array, times: Array) -> Array | None:
    """A few members as one system, in half the time; None if any needs a solve of its own.

    LSODA bounds the largest of the states' errors, so each member is held to its own tolerance.
    """
    infected, (count, size) = model.positions(model.infected), starts.shape
    seeds = starts[:, infected].sum(axis=1) if infected else np.ones(count)
    if model.time is not None or breeders(model) or state_switches(model)[0] or (seeds <= 0).any():
        return None
    rhs, evaluations = rhs_function(model), 0
    members = [(slice(i * size, (i + 1) * size), row) for i, row in enumerate(parameters.tolist())]
    # A trough takes many steps to fall into, so it is looked for seldom, but well above its floor.
    floors = 1e3 * _TROUGH * seeds * bool(infected)
    groups, faint = fragile(model), FAINT * _ATOL * seeds[:, None]

    def derivative(states: Array, time: float) -> list[float]:
        nonlocal evaluations
        evaluations += 1
        if evaluations % 16 == 0:
            rows = states.reshape(count, size)
            if (
                evaluations > _TOGETHER_EVALUATIONS
                or (rows[:, infected].sum(axis=1) < floors).any()
                or (
                    evaluations > WARM_UP
                    and evaluations % 64 == 0
                    and has_faint(groups, rows, faint)
                )
            ):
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
    except (_Trough, *FAILURES):
        return None
    paths = paths.reshape(-1, count, size)
    is_sound = np.isfinite(paths).all() and not has_faint(groups, paths, faint)
    return paths.swapaxes(0, 1) if is_sound else None


def log10_infection(model: Model, parameters: Values, initial: Values, times: Any) -> pd.Series:
    """The logarithm of total infection, which shows a trough even below the smallest float."""
    grid, values = checked_times(times), model.parameter_values(parameters)
    start, infected = model.state_values(initial), model.positions(model.infected)
    if len(grid) < 2 or not sum(start[i] for i in infected) > 0:
        raise ZikaError("Give two times or more, and a start with some infection.")
    problem = _Problem(model, values, start, grid)
    path = problem.rescaled(problem.start, grid, RTOL)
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
