"""The long table that every layout becomes, and the account of the cases outside it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from .tables import Row


class Entry(NamedTuple):
    """One count and the row that it came from. NaN is unknown, and a day of None is undated."""

    day: date | None
    cases: float
    row: Row


@dataclass(frozen=True)
class Long:
    """`labels` name the columns that may tell rows of one date apart, and `sources` the counts.

    `stated` are the file's undated totals, and `others` the rows that `where` set aside.
    """

    entries: list[Entry]
    labels: dict[int, str]
    sources: list[str]
    step: str | None = None
    stated: Sequence[Entry] = ()
    others: Sequence[Entry] = ()


@dataclass
class Account:
    """Every decision taken, and the cases that are not in the series, by reason."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unplaced: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    left_out: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def leave_out(self, reason: str, lines: Iterable[int]) -> None:
        if listed := sorted(set(lines)):
            self.notes.append(f"Left out {reason}: {listed_lines(listed)}.")


def listed_lines(lines: Sequence[int]) -> str:
    more = f" and {len(lines) - 6:,} more" if lines[6:] else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:6]))}{more}"


def known_sum(entries: Iterable[Entry]) -> float:
    return sum(entry.cases for entry in entries if not math.isnan(entry.cases))
