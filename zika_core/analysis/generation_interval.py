"""The generation interval: the time from one infection to the next in the same kind of host."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag, expm

from ..base.errors import NotApplicable, ZikaError, unknown_name
from ..base.values import Array, Values, to_number
from ..models.declaration import Model
from .disease_free import locate
from .reproduction_number import matrices

_MAX_LAGS = 20_000


@dataclass(frozen=True, eq=False)
class GenerationInterval:
    """The time to leave a chain of exponential stages: density start @ expm(rates * t) @ exits.

    The matrix exponential stays right when two rates coincide, where partial fractions fail.
    """

    start: Array
    rates: Array
    exits: Array

    def _tail(self, order: int) -> Array:
        """The vector that gives the density integrated `order` times from t to infinity."""
        vector = self.exits
        for _ in range(order):
            vector = np.linalg.solve(-self.rates, vector)
        return vector

    def _advance(self, times: Any) -> Array:
        # scipy's shortcut for triangular matrices loses digits when two rates nearly coincide.
        size, padded = len(self.start), block_diag(self.rates, self.rates.T)
        return expm(np.multiply.outer(times, padded))[..., :size, :size]

    def _at(self, times: Any, order: int) -> Array:
        return self.start @ self._advance(times) @ self._tail(order)

    @property
    def mean(self) -> float:
        return float(self.start @ self._tail(2))

    def density(self, times: Any) -> Array:
        return np.where(np.less(times, 0), 0, self._at(np.maximum(times, 0), 0))

    def cumulative(self, times: Any) -> Array:
        return 1 - self._at(np.maximum(times, 0), 1)

    def reproduction_number(self, growth_rate: float) -> float:
        """The R that a daily growth rate implies, by the Euler-Lotka equation."""
        shifted = growth_rate * np.eye(len(self.start)) - self.rates
        if np.linalg.eigvals(shifted).real.min() <= 0:
            raise NotApplicable("Cases fall faster than this generation interval allows.")
        return float(1 / (self.start @ np.linalg.solve(shifted, self.exits)))

    def weights(self, step: float) -> Array:
        """The chance that the next case is reported 0, 1, 2, ... steps later.

        The first case falls uniformly within its step. The share at lag 0 is moved to lag 1,
        because a renewal equation cannot have cases cause others in the same step.
        """
        step = to_number(step, "step", (1e-6, np.inf))
        advance, row = self._advance(step), self.start
        survival, twice = self._tail(1), self._tail(2)
        areas = [self.mean + step, self.mean]
        while row @ survival > 1e-9 or len(areas) < 6:
            if len(areas) > _MAX_LAGS:
                raise NotApplicable(f"The generation interval is over {_MAX_LAGS:,} steps long.")
            row = row @ advance
            areas.append(float(row @ twice))
        shares = np.maximum(np.diff(areas, 2), 0)
        shares[:2] = 0, shares[:2].sum()
        return shares / shares.sum()


def generation_interval(rates: Sequence[float]) -> GenerationInterval:
    """The sum of exponential stages that are left at these daily rates."""
    leave = np.array([to_number(rate, "A stage's rate", (0, np.inf)) for rate in rates])
    if not leave.size:
        raise ZikaError("Give the rate of at least one stage.")
    if not leave.all():
        raise NotApplicable("A stage is never left, so the generation interval is infinite.")
    unit = np.eye(len(leave))
    return GenerationInterval(unit[0], np.diag(leave[:-1], 1) - np.diag(leave), leave * unit[-1])


def _cycle(model: Model, parameters: Values, host: Any) -> tuple[Array, Array, Array]:
    """Where one new case in `host` starts, how its infection moves on, and where it makes more."""
    values = np.array(model.parameter_values(parameters))
    F, V = matrices(model, locate(model, values), values)
    if model.symbols(host) not in model.infected:
        raise unknown_name("infected state", host, map(str, model.infected))
    start = np.array([state == model.symbols(host) for state in model.infected], float)
    onward = F * (1 - start)[:, None] - V
    if np.linalg.eigvals(onward).real.max() >= 0:
        raise NotApplicable(f"Infection can persist without {host}, so its cycle has no end.")
    return start, onward.T, start @ F


def cycle_reproduction_number(model: Model, parameters: Values, host: Any) -> float:
    """New cases in the state `host` for each one, through any other hosts: R0 per cycle.

    This is the type reproduction number. For person, mosquito, person alone it is R0 squared.
    """
    start, onward, births = _cycle(model, parameters, host)
    return float(start @ np.linalg.solve(-onward, births))


def model_generation_interval(model: Model, parameters: Values, host: Any) -> GenerationInterval:
    """The time between successive new cases in the state `host`, over all the model's routes."""
    start, onward, births = _cycle(model, parameters, host)
    number = cycle_reproduction_number(model, parameters, host)
    if number <= 0:
        raise NotApplicable(
            "Nobody is infected at these values, so there is no generation interval."
        )
    return GenerationInterval(start, onward, births / number)
