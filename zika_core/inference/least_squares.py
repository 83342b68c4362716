"""Bounded least-squares fits of one state to observations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..base.errors import SolverError, ZikaError, unknown_name
from ..base.values import NON_NEGATIVE, Array, Range, Values, checked_counts, to_number
from ..models.declaration import Model
from ..solvers.simulation import checked_times, simulate, solve


@dataclass(frozen=True, eq=False)
class LeastSquaresFit:
    """A local minimum. `on_bound` names the estimates that a bound, not the data, decided."""

    parameters: dict[str, float]
    fitted: Array
    sum_of_squares: float
    on_bound: list[str]


def fit_least_squares(
    model: Model,
    parameters: Values,
    initial: Values,
    times: Any,
    state: str,
    observed: Any,
    bounds: Mapping[str, Range],
    *,
    max_evaluations: int = 500,
) -> LeastSquaresFit:
    """Fit the parameters in `bounds`, on a log scale, starting from `parameters`."""
    data, names = checked_counts(observed), [str(model.parameter(name)) for name in bounds]
    start = dict(zip(model.parameter_names, model.parameter_values(parameters), strict=True))
    if len(data) != len(times) or np.isnan(data).all() or not names:
        raise ZikaError("Give one observation for each time, and bounds for a parameter or more.")
    if str(state) not in model.state_names:
        raise unknown_name("state", state, model.state_names)
    for name, (low, high) in zip(names, bounds.values(), strict=True):
        allowed = model.ranges.get(name, NON_NEGATIVE)
        if not 0 < to_number(low, name, allowed) < to_number(high, name, allowed):
            raise ZikaError(f"The bounds of {name} must be (low, high) with 0 < low < high.")
    limits = np.array(list(bounds.values()), float).T

    def at(logs: Array) -> dict[str, float]:
        return start | dict(zip(names, np.clip(np.exp(logs), *limits).tolist(), strict=True))

    def curve(logs: Array) -> Array:
        return simulate(model, at(logs), initial, times)[str(state)].to_numpy()

    result = least_squares(
        lambda logs: (curve(logs) - data)[~np.isnan(data)],
        np.log(np.clip([start[name] for name in names], *limits)),
        bounds=np.log(limits),
        diff_step=1e-5,
        max_nfev=max_evaluations,
    )
    if not result.success:
        raise SolverError(
            f"The fit did not converge in {max_evaluations} steps. Fit fewer parameters, "
            "narrow their bounds or raise max_evaluations."
        )
    touching = np.abs(result.x - np.log(limits)).min(axis=0) < 1e-3
    on_bound = [name for name, touches in zip(names, touching, strict=True) if touches]
    return LeastSquaresFit(at(result.x), curve(result.x), float(2 * result.cost), on_bound)


def log_sensitivities(
    model: Model, parameters: Values, initial: Values, times: Any, state: str, names: Sequence[str]
) -> Array:
    """d state / d log(parameter) by central differences: a row a time, a column a name."""
    step, grid = 1e-4, checked_times(times)
    values, start = model.parameter_values(parameters), model.state_values(initial)
    column = model.states.index(model.symbols(state))

    def curve(name: str, scale: float) -> Array:
        moved = list(values)
        moved[model.parameters.index(model.parameter(name))] *= scale
        return solve(model, moved, start, grid, rtol=1e-12)[:, column]

    return np.transpose([(curve(n, 1 + step) - curve(n, 1 - step)) / (2 * step) for n in names])
