"""Finding the header, the dates and the counts in a surveillance table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, takewhile

from ..base.errors import ZikaError, unknown_name
from . import words
from .dates import is_serial, written_date, written_week, written_year
from .numerals import DASHES, is_numeral, plain
from .tables import Row, fold
from .words import mentions

_SAMPLE = 300
_MAX_TITLE_ROWS = 100


def _is_data(row: Row) -> bool:
    return (
        len(row.cells) > 1
        and any(is_numeral(c) or written_date(c) for c in row.cells[:100])
        or bool(written_date(row.cells[0]))
    )


def _known_words(row: Row) -> int:
    return sum(
        mentions(cell, words.DATE | words.WEEK | words.YEAR | words.COUNT) for cell in row.cells
    )


@dataclass(frozen=True)
class Layout:
    """A table's column names, the rows below them, and the lines above."""

    names: list[str]
    header: Row | None
    above: list[Row]
    body: list[Row]

    @classmethod
    def of(cls, rows: list[Row]) -> "Layout | None":
        """The header is the row of words that the longest run of data follows."""
        data = [_is_data(row) for row in rows[: _MAX_TITLE_ROWS + _SAMPLE]]
        runs = {
            place: len(list(takewhile(bool, data[place + 1 : place + 1 + _SAMPLE])))
            for place, row in enumerate(rows[:_MAX_TITLE_ROWS])
            if len(row.cells) > 1 and not data[place]
        }
        if any(runs.values()):
            best = rows[max(runs, key=lambda place: runs[place])]
            place = next(place for place, row in enumerate(rows) if row.cells == best.cells)
            # A row of units may stand between the header and the data.
            if (
                place - 1 in runs
                and _known_words(rows[place - 1]) > _known_words(best)
                and len(rows[place - 1].cells) >= len(best.cells)
            ):
                place -= 1
            if sum(bool(written_date(row.cells[0])) for row in rows[:place]) < 3:
                return cls(_unique(rows[place].cells), rows[place], rows[:place], rows[place + 1 :])
        if True not in data:
            return None
        place = data.index(True)
        width = max(len(row.cells) for row, flag in zip(rows, data, strict=False) if flag)
        return cls(_unique([""] * width), None, rows[:place], rows[place:])

    def find(self, name: str) -> int:
        """The column of this name, in any letter case."""
        for same in (str.strip, fold):
            matches = [place for place, known in enumerate(self.names) if same(known) == same(name)]
            if len(matches) == 1:
                return matches[0]
        raise unknown_name("column", name, self.names)

    def sample(self, column: int) -> list[str]:
        """A spread of the column's filled cells, from the rows that look like data."""
        rows = self.body[:: len(self.body) // _SAMPLE + 1]
        return [row.cell(column) for row in rows if row.cell(column) and _is_data(row)]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.sample(column)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def named(self, vocabulary: frozenset[str]) -> list[int]:
        return [place for place, name in enumerate(self.names) if mentions(name, vocabulary)]


def _unique(cells: Sequence[str]) -> list[str]:
    names: list[str] = []
    for place, cell in enumerate(cells, 1):
        names.append(f"{cell} ({place})" if cell in names else cell or f"column {place}")
    return names


@dataclass(frozen=True)
class Clock:
    """The columns that give the time: dates, weeks (perhaps with years), or year, month and day."""

    kind: str
    columns: list[int]


def find_clock(layout: Layout, chosen: str | None) -> Clock:
    columns = range(len(layout.names)) if chosen is None else [layout.find(chosen)]
    counts = layout.named(words.CASES)
    dated = [c for c in columns if layout.mostly(c, written_date)] or [
        c
        for c in layout.named(words.DATE)
        if c in columns and c not in counts and layout.mostly(c, is_serial)
    ]
    if len(dated) > 1:
        ends = [mentions(layout.names[c], _ENDS) for c in dated]
        if len(dated) > 2 or sum(ends) != 1:
            raise _several("dates", "date_column", layout, dated)
        dated.pop(ends.index(True))
    if dated:
        return Clock("dates", dated)
    years = [c for c in layout.named(words.YEAR) if layout.mostly(c, _is_year)]
    weekly = [
        c
        for c in columns
        if layout.mostly(c, written_week)
        and (
            chosen
            or c in layout.named(words.WEEK)
            and c not in counts
            or layout.mostly(c, _is_year_week)
        )
    ]
    complete = [c for c in weekly if layout.mostly(c, _is_year_week)]
    if len(weekly := complete[:1] or weekly) > 1:
        raise _several("weeks", "date_column", layout, weekly)
    if weekly and not chosen and _could_be_months(layout, weekly[0]):
        raise ZikaError(
            f"column {layout.names[weekly[0]]!r} could hold months, and counts must be daily or "
            "weekly. If these are weeks, name the column with the option date_column."
        )
    if weekly:
        epidemiological = [c for c in years if re.search("epi|iso|mmwr", fold(layout.names[c]))]
        return Clock("weeks", [*weekly, *(epidemiological or years)[:1]])
    months, days = layout.named(words.MONTH), layout.named(_DAY)
    if years and len(months) == len(days) == 1 and chosen is None:
        return Clock("parts", [years[0], *months, *days])
    raise ZikaError(
        "no column holds dates or epidemiological weeks. The "
        f"columns are: {_listed(layout.names)}. "
        "Give one row for each day or week, or name the column with the option date_column."
    )


_ENDS = frozenset(["end", "ending", "to", "fin", "fim", "final", "hasta", "ate", "au"])
_DAY = frozenset(["day", "dia", "jour"])


def _is_year(cell: str) -> bool:
    return written_year(cell) is not None


def _is_year_week(cell: str) -> bool:
    year, week = written_week(cell) or (None, 0)
    return year is not None and 1900 < year < 2100 and 0 < week < 54


def _could_be_months(layout: Layout, column: int) -> bool:
    """Whether nothing tells 2016-03 from the third week of 2016."""
    weeks = {cell: week[1] for cell in layout.sample(column) if (week := written_week(cell))}
    return column not in layout.named(words.WEEK) and all(
        week <= 12 and not any(map(str.isalpha, cell)) for cell, week in weeks.items()
    )


def find_counts(layout: Layout, clock: Clock, chosen: Sequence[str]) -> list[int]:
    """The columns to add up: those chosen, or else the only one that can be case counts."""
    if chosen:
        parts = [
            part
            for name in chosen
            for part in (
                [name] if fold(name) in map(fold, layout.names) else re.split("[,+]", name)
            )
        ]
        found = [layout.find(part) for part in parts]
        if len(set(found)) < len(found) or set(found) & set(clock.columns):
            raise ZikaError("the option column must name each count column once, and no dates.")
        return found
    others = [c for c in range(len(layout.names)) if c not in clock.columns]
    called_cases = [c for c in layout.named(words.CASES) if c in others]
    numeric = [c for c in others if layout.mostly(c, lambda x: is_numeral(x) or x in DASHES)]
    calendar = layout.named(words.WEEK | words.YEAR | words.MONTH | words.DATE)
    counted, excluded = layout.named(words.COUNT), layout.named(words.NOT_CASES)
    plausible = [
        c
        for c in others
        if (c in numeric or c in called_cases and not layout.mostly(c, str.isalpha))
        and (c not in calendar or c in called_cases or mentions(layout.names[c], _TALLY))
        and c not in excluded
        and not re.search(r"\b(per|por|pour) \d|\b100 ?(000|k)\b", fold(layout.names[c]))
    ]
    if len(plausible) > 1:
        plausible = [
            c for c in plausible if c in called_cases or not _is_other(layout, c, c in counted)
        ] or plausible
        plausible = [
            c for c in plausible if not _is_running_total(layout, c, plausible)
        ] or plausible
        named = [c for c in plausible if c in counted and c in called_cases]
        # Beside another column of numbers, "dengue cases" need not be the one that is wanted.
        if len(set(plausible) & set(counted)) == len(named) == 1 and (
            set(fold(layout.names[named[0]]).split()) <= words.ANY_CASES
        ):
            plausible = named
    if len(plausible) > 1:
        raise _several("counts", "column", layout, plausible, ", or to several to add them up")
    if not plausible:
        raise ZikaError(
            f"no column looks like case counts. The columns are: {_listed(layout.names)}. "
            "Name one with the option column."
        )
    return plausible


_TALLY = words.COUNT - {"n", "number", "numero", "nombre", "nb", "reported", "notified"}


def _numbers(layout: Layout, column: int) -> list[float]:
    rows = (row for row in layout.body[:_SAMPLE] if not mentions(row.cells[0], words.TOTAL))
    readings = (plain(row.cell(column), ".") or plain(row.cell(column), ",") for row in rows)
    return [float(reading) for reading in readings if reading]


def _is_other(layout: Layout, column: int, is_called_a_count: bool) -> bool:
    """Fractions, a large constant, or a count of rows or days."""
    numbers = _numbers(layout, column)
    gaps = {b - a for a, b in pairwise(sorted(numbers))} if len(numbers) > 3 else set()
    cells = layout.sample(column)
    fractions = sum(
        bool(re.search(r"[.,]\d{0,3}[1-9]\d{3,}$|^0[.,]0*[1-9]", cell)) for cell in cells
    )
    if 2 * fractions > len(cells) or gaps == {0} and numbers[0] > (100 if is_called_a_count else 0):
        return True
    return gaps in ({1}, {7}) and not is_called_a_count


def _is_running_total(layout: Layout, column: int, among: list[int]) -> bool:
    totals = _numbers(layout, column)
    return mentions(layout.names[column], words.CUMULATIVE) or any(
        totals != (new := _numbers(layout, other)) and totals == list(accumulate(new))
        for other in among
    )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:30]) + (", ..." if len(names) > 30 else "")


def _several(
    kind: str, option: str, layout: Layout, columns: list[int], more: str = ""
) -> ZikaError:
    names = _listed([layout.names[column] for column in columns])
    return ZikaError(
        f"several columns could hold the {kind}: {names}. Set the option {option} to one{more}."
    )
