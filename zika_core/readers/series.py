"""Turning dated counts into a regular daily or weekly series of new cases."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from statistics import median

import numpy as np
import pandas as pd

from ..base.errors import ZikaError

MAX_GAP_DAYS = 366
MAX_STEPS = 40_000
# A day with no row is taken for zero only beside counts this small.
_QUIET = 5


def lines_by_date(dates: Mapping[int, date]) -> dict[date, list[int]]:
    grouped = defaultdict(list)
    for line, day in dates.items():
        grouped[day].append(line)
    return dict(sorted(grouped.items()))


def find_step(lines: Mapping[date, list[int]], weekly: bool) -> int:
    """1 or 7 days, or an error that points at the date which does not fit."""
    days = list(lines)
    gaps = {(a, b): (b - a).days for a, b in pairwise(days)}
    if not gaps:
        return 7 if weekly else 1

    def refuse(pair: tuple[date, date], why: str) -> ZikaError:
        a, b = pair
        return ZikaError(
            f"lines {lines[a][0]} and {lines[b][0]}: {a} and {b} are {gaps[pair]:,} days apart, "
            f"{why}. Check these dates and the option date_order."
        )

    widest, usual = max(gaps, key=lambda pair: gaps[pair]), median(gaps.values())
    if gaps[widest] > MAX_GAP_DAYS:
        raise refuse(widest, f"with no row between, and the limit is {MAX_GAP_DAYS}")
    uneven = [pair for pair, gap in gaps.items() if gap % 7]
    step = 1 if uneven else 7
    if uneven and usual >= 5:
        raise refuse(uneven[0], "but counts must be daily or weekly")
    if not weekly and min(gaps.values()) > step and len(gaps) > 1:
        raise refuse(widest, "but counts must be daily or weekly")
    if (days[-1] - days[0]).days // step >= MAX_STEPS:
        raise ZikaError(f"the dates span over {MAX_STEPS:,} steps. Keep one outbreak's dates.")
    return step


def looks_cumulative(counts: pd.Series) -> bool:
    """Six or more counts that keep rising, give or take a small revision."""
    changes = np.diff(counts.dropna().to_numpy())
    rises, falls = changes[changes > 0], -changes[changes < 0]
    revised = len(falls) <= len(changes) // 12 and falls.sum() <= 0.02 * rises.sum()
    return len(changes) >= 5 and len(rises) >= 4 and bool(revised)


def fill_gaps(
    counts: pd.Series, step: int, missing: str | None, cumulative: bool
) -> tuple[pd.Series, list[str]]:
    """The series with an entry for every step, and a note on the dates that had no row."""
    index = pd.date_range(counts.index[0], counts.index[-1], freq=f"{step}D", name="date")
    full, absent = counts.reindex(index), index.difference(counts.index)
    if absent.empty:
        return full, []
    reason = "as the option missing asks"
    if missing is None:
        beside = np.minimum(full.ffill()[absent], full.bfill()[absent])
        omits_zeros = not cumulative and not (counts == 0).any() and (beside <= _QUIET).all()
        missing = "zero" if omits_zeros else "unknown"
        reason = (
            "since the file lists no zeros and they border on small counts"
            if omits_zeros
            else "not as zero"
        )
        reason += "; the option missing (zero or unknown) changes this"
    if missing == "zero":
        full[absent] = full.ffill()[absent] if cumulative else 0
    return full, [f"No row for {listed_dates(absent)}: taken as {missing}, {reason}."]


def differenced(totals: pd.Series, lines: Mapping[date, list[int]]) -> pd.Series:
    """New cases from running totals. The first total is kept as the first count."""
    known = totals.dropna()
    if (falls := known.index[known.diff() < 0]).size:
        raise ZikaError(
            f"line {lines[falls[0].date()][0]}: the running total falls on {falls[0].date()}. "
            "Mend the revised figures, or set the option cumulative to false."
        )
    return totals - totals.shift(fill_value=0)


def listed_dates(dates: pd.Index) -> str:
    shown = ", ".join(str(day.date()) for day in dates[:5])
    return shown + (f" and {len(dates) - 5:,} more" if len(dates) > 5 else "")
