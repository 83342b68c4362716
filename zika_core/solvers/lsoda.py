"""scipy's LSODA, made to stop at each landmark in time and to follow states that become faint."""

import math
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from ..base.errors import SolverError
from ..base.values import Array, Vector
from .forcing import BLUR

ACCURACY = 1e-6
MAX_EVALUATIONS = 1_000_000
FAILURES = (ArithmeticError, ValueError, TypeError, ODEintWarning)
# States are faint below this multiple of their absolute tolerance.
FAINT = 1e8
# The absolute tolerance that they get if they matter.
_DEEP = 1e-100
# So many evaluations let a state that starts at zero grow past faintness.
WARM_UP = 400

Derivative = Callable[[list[float], float], list[float]]
Landmarks = tuple[Array, Array]


def agree(first: Array, second: Array, rtol: float, slack: Any) -> bool:
    """Whether two paths differ by less than the accuracy aimed at."""
    allowed = max(ACCURACY / 3, 1e3 * rtol) * np.abs(second).max(axis=0) + slack
    return bool((np.abs(first - second) <= allowed).all())


def has_faint(groups: list[list[int]], states: Array, floors: Array) -> bool:
    """Whether any group is present, but below its floors. The last axis is the state."""
    with np.errstate(over="ignore"):
        shares = np.abs(states) / floors
        sizes = np.array([shares[..., group].sum(axis=-1) for group in groups])
    return bool(((sizes > 0) & (sizes < 1)).any())


def following(
    groups: list[list[int]],
    marks: Landmarks,
    derivative: Derivative,
    start: Vector,
    times: Array,
    rtol: Any,
    atol: Array,
) -> Array:
    """A path, with groups of states that may matter even when they are faint.

    Where one is faint, a trickle into it, well above the tolerance, must make no difference.
    """
    places, deep = sorted({i for group in groups for i in group}), atol.copy()
    deep[places] = np.minimum(atol[places], _DEEP)

    def attempt(tolerances: Array) -> Array | None:
        floors, evaluations, faint = (FAINT * tolerances).tolist(), 0, False

        def watched(state: list[float], time: float) -> list[float]:
            nonlocal evaluations, faint
            evaluations += 1
            if evaluations % 16 == 0 and evaluations > WARM_UP and not faint:
                faint = any(0 < sum([abs(state[i]) / floors[i] for i in g]) < 1 for g in groups)
            return derivative(state, time)

        def supplied(state: list[float], time: float) -> list[float]:
            change = derivative(state, time)
            for i in places:
                change[i] += floors[i] / 100 if state[i] else 0
            return change

        try:
            path = _lsoda(watched, start, times, marks, rtol, tolerances)
            if not (faint := faint or has_faint(groups, path, np.array(floors))):
                return path
            other = _lsoda(supplied, start, times, marks, rtol, tolerances)
        except SolverError:
            if faint and tolerances is atol:
                return None
            raise
        slack = np.minimum(FAINT * atol, 1e-14 * np.abs(path).max())
        return path if agree(path, other, np.max(rtol), slack) else None

    for tolerances in (atol, deep):
        if (path := attempt(tolerances)) is not None:
            return path
    raise SolverError(
        "A strain or a population falls too low to follow, and still matters afterwards. "
        "Shorten the time span, or give it a small steady import."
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
    except FAILURES as error:
        cause = str(error).split(" Run with")[0].rstrip(".")
        raise SolverError(
            f"The solve failed near t = {reached:.4g} ({cause}). Check for an empty population, "
            "an extreme rate or unbounded growth, or shorten the time span."
        ) from None
    return path[np.searchsorted(grid, times)]


def _apart(times: Array) -> Array:
    """Without each time that LSODA could not tell from the next."""
    return times[np.diff(times, append=np.inf) > 1e-13 * times]
