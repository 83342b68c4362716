"""How a model's rates depend on time: whether they repeat, how often, and where they jump."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from ..algebra.expressions import lambdify
from ..base.values import Array, Vector
from ..models.declaration import Model, once_per_model
from ..solvers.simulation import switching_times

_SAMPLES = 4001
_MAX_MULTIPLE = 60


@once_per_model
def clocked(model: Model) -> Model:
    """The model with time as one more parameter, so that it can be held at many times at once."""
    return replace(model, time=None)


def clocked_values(model: Model, parameters: Vector, times: Array) -> Array:
    """The parameters of `clocked(model)`, a row for each time."""
    rows = np.tile(np.asarray(parameters, float), (len(times), 1))
    return np.insert(rows, clocked(model).parameters.index(model.time), times, axis=1)


def _of_time(model: Model, formulae: Sequence[sp.Expr]) -> Callable[[Vector, Array], Array]:
    """Formulae as a function of (parameters, times), at an arbitrary positive state."""
    function = lambdify([model.states, model.parameters, model.time], formulae, "numpy")
    state = np.linspace(0.11, 0.23, len(model.states)) / len(model.states)

    def values(parameters: Vector, times: Array) -> Array:
        with np.errstate(all="ignore"):
            found = function(state, np.asarray(parameters, float), times)
        return np.array([np.broadcast_to(row, times.shape) for row in found], float)

    return values


@once_per_model
def _varying(model: Model) -> Callable[[Vector, Array], Array]:
    return _of_time(model, [rate for rate in model.rates if rate.has(model.time)])


@once_per_model
def _steps(model: Model) -> Callable[[Vector, Array], Array]:
    """Functions of time that are constant between the jumps and kinks of the rates."""
    steps = [sp.S.Zero]
    for part in {p for rate in model.rates for p in sp.preorder_traversal(rate)}:
        if not part.has(model.time) or part.has(*model.states):
            continue
        if isinstance(part, sp.Rel):
            steps.append(sp.sign(part.lhs - part.rhs))
        elif isinstance(part, sp.Mod):
            steps.append(sp.floor(part.args[0] / part.args[1]))
        elif isinstance(part, sp.Heaviside | sp.sign | sp.Abs):
            steps.append(sp.sign(part.args[0]))
        elif isinstance(part, sp.floor | sp.ceiling):
            steps.append(part)
    return _of_time(model, steps)


def edges(model: Model, parameters: Vector, period: float) -> Array:
    """0, the times at which a rate jumps, and `period`. The jumps are found by a fine scan."""
    steps, grid = _steps(model), np.linspace(0, period, 5 * _SAMPLES)
    levels = steps(parameters, grid)
    cells = np.flatnonzero((np.diff(levels) != 0).any(axis=0))
    low, high = grid[cells], grid[cells + 1]
    for _ in range(40):
        middle = (low + high) / 2
        is_before = (steps(parameters, middle) == levels[:, cells]).all(axis=0)
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    inner = np.unique(np.round(high / period, 11))
    return period * np.array([0, *inner[(inner > 0) & (inner < 1)], 1])


def repeats(model: Model, parameters: Vector, period: float) -> bool:
    """Whether the rates repeat, at many times in the first period and in later ones."""
    times = period * (np.arange(_SAMPLES) + 1 / math.pi) / _SAMPLES
    first = _varying(model)(parameters, times)
    switches = {int(t // period) for t in switching_times(model, list(parameters)) if t > 0}
    scale = 1e-7 * np.abs(first).max(axis=1, keepdims=True)
    return all(
        (np.abs(_varying(model)(parameters, times + n * period) - first) <= scale * (1 + n)).all()
        for n in sorted({*range(1, 21), 50, 100, *switches, *(n + 1 for n in switches)})
    )


def _cycles(model: Model, parameters: Vector) -> Iterator[float]:
    """The period of each wave or sawtooth in the rates."""
    values = dict(zip(model.parameters, map(sp.Float, parameters), strict=True))
    for rate in model.rates:
        for part in rate.atoms(sp.sin, sp.cos, sp.Mod, sp.floor, sp.ceiling):
            turn = 2 * sp.pi if isinstance(part, sp.sin | sp.cos) else (*part.args, 1)[1]
            speed = (part.args[0].diff(model.time) / turn).xreplace(values)
            if speed.is_number and speed.is_finite and speed.is_zero is False:
                yield float(f"{1 / abs(float(speed)):.13g}")


def find_period(model: Model, parameters: Vector) -> float | None:
    """A period of the rates, or None if none is found."""
    cycles = list(_cycles(model, parameters))
    for multiple in range(1, _MAX_MULTIPLE + 1) if cycles else ():
        turns = multiple * max(cycles) / np.array(cycles)
        is_worth_trying = multiple == 1 or np.allclose(turns, turns.round(), 1e-9, 0)
        if is_worth_trying and repeats(model, parameters, multiple * max(cycles)):
            return multiple * max(cycles)
    return None
