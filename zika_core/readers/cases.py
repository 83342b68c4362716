"""Case counts from a surveillance file, with an account of every decision taken."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ..base.errors import ZikaError, unknown_name
from ..base.files import PathLike
from . import words
from .dates import ORDERS, SYSTEMS, is_serial, read_dates, read_weeks, written_date, written_week
from .layout import Clock, Layout, find_clock, find_counts
from .numerals import DASHES, MARKS, plain, possible_marks
from .series import differenced, fill_gaps, find_step, lines_by_date, listed_dates, looks_cumulative
from .tables import Row, Table, fold, read_tables
from .words import mentions

MAX_COUNT = 1e10
_UNKNOWN = {"", "na", "n/a", "#n/a", "nan", "null", "nd", "n.d.", "n/d", "s/d", "..", "..."}
_CHOICES = {
    "date_order": list(ORDERS),
    "weeks": list(SYSTEMS),
    "missing": ["zero", "unknown"],
    "repeats": ["sum"],
    "decimal": list(MARKS),
}


def read_cases(
    path: PathLike,
    *,
    column: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | str | Sequence[str] | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    weeks: str | None = None,
    cumulative: bool | None = None,
    missing: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """New cases for every day or week, oldest first. NaN is an unknown count.

    `attrs` holds the `step` in days, and `notes` on how the file was read; `describe_cases` prints
    them. Anything ambiguous raises an error that names the option to set; see docs/own-data.md.
    """
    options = {
        "date_order": date_order,
        "weeks": weeks,
        "missing": missing,
        "repeats": repeats,
        "decimal": decimal,
    }
    for option, value in options.items():
        if value is not None and value not in _CHOICES[option]:
            raise unknown_name(option, value, _CHOICES[option])
    name = Path(path).name
    table, layout = _choose_table(
        read_tables(path, encoding=encoding, sheet=sheet), name, date_column
    )
    notes = [f"Read as {table.form}."]
    try:
        clock = find_clock(layout, date_column)
        columns = find_counts(layout, clock, [column] if isinstance(column, str) else column or [])
        rows = _data_rows(layout, clock, columns, _conditions(layout, where), notes)
        lines = lines_by_date(_dates(layout, clock, rows, date_order, weeks, notes))
        values = _counts(layout, columns, rows, decimal, notes)
        if repeats is None:
            _refuse_repeats(layout, rows, lines, [*clock.columns, *columns])
        elif len(lines) < len(rows):
            notes.append(f"Added up {len(rows):,} rows that share {len(lines):,} dates.")
        step = find_step(lines, weekly=clock.kind == "weeks")
        listed = pd.Series(
            [sum(map(values.__getitem__, group)) for group in lines.values()],
            pd.to_datetime(list(lines)),
        )
        if cumulative is None:
            _refuse_totals(listed, [layout.names[c] for c in columns])
        if listed.isna().any():
            notes.append(
                f"No count for {listed_dates(listed.index[listed.isna()])}: unknown, not zero."
            )
        cases, gaps = fill_gaps(listed, step, missing, bool(cumulative))
        if cumulative:
            cases = differenced(cases, lines)
            gaps.append(
                "Running totals were differenced; the first count includes all earlier cases."
            )
    except ZikaError as error:
        raise ZikaError(f"{name}: {error}") from None
    cases = (cases if cases.isna().any() else cases.astype("int64")).rename("cases")
    cases.attrs = {"file": name, "step": step, "notes": notes + gaps}
    return cases


def describe_cases(cases: pd.Series) -> list[str]:
    """What `read_cases` understood, in sentences."""
    unit = "days" if cases.attrs["step"] == 1 else "weeks"
    span = f"{len(cases):,} {unit} from {cases.index[0].date()} to {cases.index[-1].date()}"
    return [f"{cases.attrs['file']}: {cases.sum():,.0f} cases in {span}.", *cases.attrs["notes"]]


def _choose_table(tables: list[Table], name: str, date_column: str | None) -> tuple[Table, Layout]:
    found = [(table, layout) for table in tables if (layout := Layout.of(table.rows))]
    if len(found) > 1:
        found = [pair for pair in found if _has_clock(pair[1], date_column)] or found[:1]
    if len(found) > 1:
        sheets = ", ".join(repr(table.sheet) for table, _ in found)
        raise ZikaError(
            f"{name}: several sheets hold dates: {sheets}. Set the option sheet to one."
        )
    if not found:
        raise ZikaError(
            f"{name}: no table was found. It needs a column of dates and one of counts."
        )
    return found[0]


def _has_clock(layout: Layout, date_column: str | None) -> bool:
    try:
        return bool(find_clock(layout, date_column)) and len(layout.body) > 1
    except ZikaError as error:
        return "several" in str(error)


def _conditions(layout: Layout, where: Any) -> dict[int, set[str]]:
    """The values that each filtered column may have."""
    if isinstance(where, Mapping):
        pairs = [(k, v) for k, vs in where.items() for v in (vs if isinstance(vs, list) else [vs])]
    else:
        pairs = [
            tuple(text.split("=", 1))
            for text in ([where] if isinstance(where, str) else where or [])
        ]
    conditions: dict[int, set[str]] = {}
    for pair in pairs:
        if len(pair) != 2:
            raise ZikaError(f"the option where takes COLUMN=VALUE, not {pair[0]!r}.")
        column, wanted = layout.find(str(pair[0])), str(pair[1]).strip()
        present = dict.fromkeys(row.cell(column) for row in layout.body)
        matches = {cell for cell in present if cell == wanted or fold(cell) == fold(wanted) != ""}
        if not matches:
            raise unknown_name(f"value of {layout.names[column]!r}:", wanted, filter(None, present))
        conditions.setdefault(column, set()).update(matches)
    return conditions


def _time_cell(clock: Clock, row: Row) -> str:
    return (
        " ".join(map(row.cell, clock.columns))
        if clock.kind == "parts"
        else row.cell(clock.columns[0])
    )


def _data_rows(
    layout: Layout,
    clock: Clock,
    columns: list[int],
    conditions: dict[int, set[str]],
    notes: list[str],
) -> list[Row]:
    """The rows that hold counts. A doubtful row is kept, so that it is refused and not lost."""

    def is_timed(row: Row) -> bool:
        cell = _time_cell(clock, row)
        return bool(
            written_week(cell) if clock.kind == "weeks" else written_date(cell) or is_serial(cell)
        )

    last = next((row.line for row in reversed(layout.body) if is_timed(row)), 0)
    left_out: dict[str, list[int]] = {"titles": [row.line for row in layout.above]}
    rows: list[Row] = []
    for row in layout.body:
        time, has_count = (
            _time_cell(clock, row),
            any(re.search(r"\d", row.cell(c)) for c in columns),
        )
        labels = [x for c, x in enumerate(row.cells) if c not in conditions and x[:1].isalpha()]
        if layout.header and not is_timed(row) and _folded(row) == _folded(layout.header):
            reason = "repeated headers"
        elif rows and row.line < last and _starts_a_table(layout, clock, columns, row):
            raise ZikaError(
                f"line {row.line} starts a second table with other columns. Keep one table a file."
            )
        elif any(_is_total(label, is_timed(row)) for label in labels):
            reason = "totals"
        elif not is_timed(row) and (
            not has_count
            or row.line > last
            and re.search(r"[^\W\d]{4}", " ".join(row.cells))
            and not time[:1].isdigit()
        ):
            reason = "notes"
        elif any(row.cell(c) not in allowed for c, allowed in conditions.items()):
            reason = "other rows, by the option where"
        else:
            _refuse_overflow(layout, row)
            rows.append(row)
            continue
        left_out.setdefault(reason, []).append(row.line)
    if not rows:
        raise ZikaError("no row of counts is left. Check the file and the option where.")
    if not _time_cell(clock, rows[-1]).strip() and _ends_with_its_sum(layout, columns, rows):
        left_out.setdefault("totals", []).append(rows.pop().line)
    for reason, lines in left_out.items():
        if lines:
            shown = ", ".join(map(str, lines[:6])) + (
                f" and {len(lines) - 6:,} more" if lines[6:] else ""
            )
            notes.append(f"Left out {reason}: line{'s' * (len(lines) > 1)} {shown}.")
    return rows


def _folded(row: Row) -> list[str]:
    return [fold(cell) for cell in row.cells]


def _starts_a_table(layout: Layout, clock: Clock, columns: list[int], row: Row) -> bool:
    title = row.cell(clock.columns[0])
    return (
        not any(map(str.isdigit, title))
        and (title == layout.names[clock.columns[0]] or mentions(title, words.DATE | words.WEEK))
        and all(re.search(r"[^\W\d]{3}", row.cell(column)) for column in columns)
    )


def _ends_with_its_sum(layout: Layout, columns: list[int], rows: list[Row]) -> bool:
    try:
        *above, last = _counts(layout, columns, rows, None, []).values()
    except ZikaError:
        return False
    return len(above) > 1 and last == sum(count for count in above if not math.isnan(count))


def _is_total(label: str, is_timed: bool) -> bool:
    return fold(label) in words.TOTAL if is_timed else mentions(label, words.TOTAL)


def _refuse_overflow(layout: Layout, row: Row) -> None:
    if layout.header and row.width > layout.header.width and row.cells[len(layout.names) - 1 :]:
        split = any(
            a[-1:].isdigit() and b[:1].isdigit()
            for a, b in zip(row.cells[1:], row.cells[2:], strict=False)
        )
        if split:
            raise ZikaError(
                f"line {row.line} has more cells than the header. If "
                "a number holds a comma, put it "
                "in quotation marks; otherwise give every column a name."
            )


def _dates(
    layout: Layout,
    clock: Clock,
    rows: list[Row],
    order: str | None,
    system: str | None,
    notes: list[str],
) -> dict[int, date]:
    cells = {row.line: _time_cell(clock, row) for row in rows}
    source = " and ".join(repr(layout.names[column]) for column in clock.columns)
    if clock.kind != "weeks":
        dates, how = read_dates(cells, order)
        notes.append(f"Dates from {source}, {how}.")
        return dates
    says_iso = "iso" in fold(source) or all(re.fullmatch(r"\d{4}-W\d\d", c) for c in cells.values())
    system = system or ("iso" if says_iso else "mmwr")
    years = {row.line: row.cell(column) for row in rows for column in clock.columns[1:]}
    notes.append(f"Weeks from {source}, each dated by its {SYSTEMS[system]} (option weeks).")
    return read_weeks(cells, years, system)


def _counts(
    layout: Layout, columns: list[int], rows: list[Row], decimal: str | None, notes: list[str]
) -> dict[int, float]:
    """The sum of the count columns on each line."""
    notes.append(f"Counts from {' + '.join(repr(layout.names[column]) for column in columns)}.")
    cells = [(row.line, column, row.cell(column)) for row in rows for column in columns]
    if any(cell in DASHES for *_, cell in cells):
        notes.append("A dash was read as zero.")
    if any(cell.endswith(("*", "†")) for *_, cell in cells):
        notes.append("Footnote marks after counts were ignored.")
        cells = [(line, column, cell.rstrip("*† ") or cell) for line, column, cell in cells]
    mark = decimal or _decimal_mark([(line, cell) for line, _, cell in cells], notes)
    totals: dict[int, float] = {}
    for line, column, cell in cells:
        text = (
            "0" if cell in DASHES else "nan" if cell.casefold() in _UNKNOWN else plain(cell, mark)
        )
        value = -1 if text is None else float(text)
        if not (math.isnan(value) or 0 <= value <= MAX_COUNT and value == round(value)):
            raise ZikaError(
                f"line {line}, column {layout.names[column]!r}: "
                f"{cell[:60]!r} is not a whole number "
                "of cases, zero or more. Mend it, empty it to mean unknown, or set the option "
                "column to another column."
            )
        totals[line] = totals.get(line, 0) + value
    if all(map(math.isnan, totals.values())):
        raise ZikaError("every count is unknown. Fill them in, or set the option column.")
    return totals


def _decimal_mark(cells: list[tuple[int, str]], notes: list[str]) -> str:
    marks = possible_marks(cells)
    if len(marks) == 1:
        return marks[0]
    # Counts are whole, so 1.234 is over a thousand. Only a column of 1.000, 2.000 stays in doubt.
    whole = [m for m in marks if all(float(plain(cell, m) or 0).is_integer() for _, cell in cells)]
    line, cell = next(pair for pair in cells if plain(pair[1], ".") != plain(pair[1], ","))
    if len(whole) == 2:
        raise ZikaError(f"line {line}: is {cell!r} in thousands? Set the option decimal to . or ,")
    mark = whole[0] if whole else "."
    notes.append(f"{cell!r} was read as {plain(cell, mark)}, and others like it likewise.")
    return mark


def _refuse_repeats(
    layout: Layout, rows: list[Row], lines: dict[date, list[int]], used: list[int]
) -> None:
    for day, group in lines.items():
        if len(group) > 1:
            members = set(group)
            same_day = [row for row in rows if row.line in members]
            varying = [
                repr(f"{name}={same_day[0].cell(c)}")
                for c, name in enumerate(layout.names)
                if c not in used
                and len({row.cell(c) for row in same_day}) > 1
                and not same_day[0].cell(c)[:1].isdigit()
            ]
            example = f", for example {' and '.join(varying[:2])}" if varying else ""
            raise ZikaError(
                f"lines {group[0]} and {group[1]} are both dated {day}. Keep one series with the "
                f"option where{example}, or set the option repeats to sum to add them up."
            )


def _refuse_totals(counts: pd.Series, names: list[str]) -> None:
    called = any(mentions(name, words.CUMULATIVE) for name in names)
    if called or looks_cumulative(counts) and not any(mentions(name, words.NEW) for name in names):
        raise ZikaError(
            f"column {names[0]!r} looks like a running total. Set the option cumulative to true to "
            "difference it, or to false if these are new cases."
        )
