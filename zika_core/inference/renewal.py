"""The reproduction number over time, from the renewal equation.

Cases at step t are R(t) times the infection pressure: the sum over lags s of w_s * cases(t - s).
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from ..base.errors import NotApplicable, ZikaError
from ..base.values import Array, checked_counts, to_number

# Cori et al. (2013): 12 cases bring the posterior's coefficient of variation below 0.3.
ENOUGH_CASES = 12
# An unknown count spoils a later step only if more than this share of the weight falls on it.
_NEGLIGIBLE_WEIGHT = 0.01


def _checked_weights(weights: Any) -> Array:
    try:
        shares = checked_counts(weights)
    except ZikaError:
        shares = np.zeros(0)
    if not shares.sum() > 0:
        raise ZikaError("weights must be non-negative numbers, lag 0 first, and not all zero.")
    return shares


def _pressure(counts: Array, weights: Array) -> Array:
    unknown = np.convolve(np.isnan(counts), weights)[: len(counts)]
    pressure = np.convolve(np.nan_to_num(counts), weights)[: len(counts)]
    return np.where(unknown > _NEGLIGIBLE_WEIGHT, np.nan, pressure)


def _index(cases: Any) -> pd.Index:
    index = cases.index if isinstance(cases, pd.Series) else pd.RangeIndex(len(cases))
    if isinstance(index, pd.DatetimeIndex):
        gaps = index.to_series().diff().dropna().dt.round("D")
        if gaps.nunique() > 1 or (gaps <= pd.Timedelta(0)).any():
            raise ZikaError(
                "The dates must rise in equal steps. read_cases fills in those missing."
            )
    return index


def renewal_rt(cases: Any, weights: Any) -> pd.Series:
    """Cases divided by infection pressure at each step; NaN where the pressure is zero."""
    counts = checked_counts(cases)
    if not counts.size:
        raise NotApplicable("R(t) needs at least one count.")
    pressure = _pressure(counts, _checked_weights(weights))
    return pd.Series(counts / np.where(pressure > 0, pressure, np.nan), _index(cases), name="R")


def estimate_rt(
    cases: Any,
    weights: Any,
    window: int = 7,
    *,
    prior_shape: float = 1,
    prior_scale: float = 5,
    level: float = 0.95,
) -> pd.DataFrame:
    """The posterior of R over sliding windows (Cori, Ferguson, Fraser and Cauchemez, 2013).

    `weights[0]` is lag 0. Rows are indexed by each window's last date, and the first window starts
    at the second step. Beside `mean`, `lower` and `upper` are the window's `cases` and `few_cases`,
    which flags fewer than 12. Steps whose count or pressure is unknown are left out of a window;
    with no pressure at all, the estimate is NaN and not the prior.
    """
    counts, shares = checked_counts(cases), _checked_weights(weights)
    if shares[0] > 0 or abs(shares.sum() - 1) > 0.01:
        raise ZikaError(
            f"weights must start with 0 (lag 0) and sum to 1, but they start with {shares[0]:g} "
            f"and sum to {shares.sum():g}. GenerationInterval.weights(step) gives such weights."
        )
    if not to_number(window, "window", (1, np.inf)).is_integer():
        raise ZikaError(f"window must be a whole number of steps, not {window}.")
    window, tail = int(float(window)), (1 - to_number(level, "level", (0.01, 0.9999))) / 2
    if len(counts) <= window:
        raise NotApplicable(
            f"R(t) over windows of {window} steps needs {window + 1} counts or more, and there "
            f"are {len(counts)}."
        )
    pressure = _pressure(counts, shares)
    known = ~np.isnan(counts + pressure)
    total, exposure = (
        np.convolve(np.where(known, series, 0)[1:], np.ones(window), "valid")
        for series in (counts, pressure)
    )
    shape = to_number(prior_shape, "prior_shape", (1e-9, np.inf)) + total
    rate = 1 / to_number(prior_scale, "prior_scale", (1e-9, np.inf)) + exposure
    rate[exposure == 0] = np.nan
    columns = {
        "mean": shape / rate,
        "lower": gammaincinv(shape, tail) / rate,
        "upper": gammaincinv(shape, 1 - tail) / rate,
        "cases": total,
        "few_cases": total < ENOUGH_CASES,
    }
    return pd.DataFrame(columns, index=_index(cases)[window:])
