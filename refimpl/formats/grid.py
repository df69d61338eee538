"""Finds the names, periods and values in a table of cells, either way round."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from refimpl.data.bank import Bank, Record, bank_of
from refimpl.data.periods import label, parse_period
from refimpl.errors import InputError, warn
from refimpl.formats.cells import Numbers, is_blank, is_numeric, looks_like_period, period_text, read_periods
from refimpl.formats.options import ReadOptions

Rows = Sequence[Sequence[Any]]
MAX_LABEL_COLUMNS = 30  # how far into the table the periods and the names may stand
MAX_TITLE_ROWS = 100
IDENTIFIER = re.compile(r"[^\W\d]\w*")


class NoTableError(InputError):
    """Nothing in the cells looks like a table of series."""


class Layout(NamedTuple):
    """A table turned, if need be, so that its periods run down `axis`."""

    rows: Rows
    turned: bool
    header: int
    axis: int
    lines: list[int]  # the rows that hold a period
    names: dict[int, str]


@dataclass(frozen=True, eq=False)
class Table:
    bank: Bank
    layout: Layout
    periods: list[int]  # one for each of the layout's lines


def _name(cell: Any) -> str:
    if not isinstance(cell, str) or is_numeric(cell) or looks_like_period(cell):
        return ""
    return cell.strip().strip("'\"").strip()


def _layout(rows: Rows, turned: bool, axis: int) -> Layout | None:
    """The table whose periods stand in this column, if there is one."""

    def dated(some: Rows) -> list[int]:
        return [i for i, row in enumerate(some) if axis < len(row) and looks_like_period(row[axis])]

    for start in dated(rows[:MAX_TITLE_ROWS])[:3]:  # a title may be a year, too
        headers = {
            i: {j: n for j, cell in enumerate(rows[i]) if j != axis and (n := _name(cell))} for i in range(start)
        }
        if not (ranks := {i: _rank(rows[i], axis, names) for i, names in headers.items() if names}):
            continue
        header, lines = max(reversed(ranks), key=ranks.__getitem__), [i for i in dated(rows) if i >= start]
        # A title, label or footnote has no numbers; an empty series at least has a proper name.
        names = {
            j: name
            for j, name in headers[header].items()
            if (j > axis and IDENTIFIER.fullmatch(name))
            or any(j < len(rows[i]) and is_numeric(rows[i][j]) for i in lines)
        }
        if names:
            return Layout(rows, turned, header, axis, lines, names)
    return None


def _rank(row: Sequence[Any], axis: int, names: dict[int, str]) -> tuple[int, bool]:
    """The header is the row with most names that look like names; titles and units have fewer."""
    proper = {name for name in names.values() if IDENTIFIER.fullmatch(name)}
    return len(proper), axis < len(row) and not is_blank(row[axis])


def _extent(layout: Layout) -> tuple[int, int]:
    """The larger table wins; then the one whose periods follow each other, as a series of counts would not."""
    stamps = [parse_period(period_text(layout.rows[i][layout.axis])) for i in layout.lines]
    steps = sum(not a or not b or abs(a[0] - b[0]) == 1 for a, b in pairwise(stamps))
    return len(layout.lines) * len(layout.names), steps


def find_layout(rows: Rows, source: str) -> Layout:
    sides = ((rows, False), (list(zip_longest(*rows)), True))
    widths = (min(MAX_LABEL_COLUMNS, max(map(len, side), default=0)) for side, _ in sides)
    found = [x for side, width in zip(sides, widths) for axis in range(width) if (x := _layout(*side, axis))]
    if not found:
        raise NoTableError(
            f"{source}: no table found. It needs names along one side and periods, such as 2020 or 2020q1, "
            "along the other."
        )
    return max(found, key=_extent)


def address(row: int, column: int) -> str:
    """The spreadsheet address of a cell counted from 0."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def read_grid(rows: Rows, source: str, options: ReadOptions, numbers: Callable[[Rows], Numbers]) -> Table:
    """A cell that is no number spoils only its own series, and only when that is used."""
    layout = find_layout(rows, source)

    def place(line: int, column: int) -> str:
        row, column = (column, line) if layout.turned else (line, column)
        return f"{source}, cell {address(row, column)} (line {row + 1})"

    _check_other_lines(layout, place)
    stamps = [layout.rows[line][layout.axis] for line in layout.lines]
    periods, frequency = read_periods(stamps, options.frequency, lambda i: place(layout.lines[i], layout.axis))
    columns = list(zip_longest(*(layout.rows[line] for line in layout.lines)))
    columns += [(None,) * len(periods)] * (max(layout.names) + 1 - len(columns))
    for j in range(layout.axis + 1, len(columns)):
        if j not in layout.names and (i := _first_number(columns[j])) is not None:
            raise InputError(
                f"{place(layout.lines[i], j)}: {columns[j][i]!r} stands under no name. Is a name missing, or is "
                "the separator also the decimal mark?"
            )
    read = numbers([columns[j] for j in layout.names])
    first = min(periods)
    offsets = np.array(periods) - first
    repeated = len(set(periods)) < len(periods)
    records = []
    for j, name in layout.names.items():
        cells, fault = read(columns[j])
        if fault and _first_number(columns[j]) is None:
            records.append(Record(name, frequency, first, np.empty(0), problem=f"{source}: {name} holds only text."))
            continue
        problem = f"{place(layout.lines[fault[0]], j)}, {name}: {fault[1]}" if fault else ""
        values = np.full(offsets.max() + 1, np.nan)
        step = -1 if options.duplicates == "first" else 1
        values[offsets[::step]] = cells[::step]
        if repeated and not options.duplicates:
            kept = values[offsets]
            if (clashes := np.flatnonzero((kept != cells) & ~(np.isnan(kept) & np.isnan(cells)))).size:
                raise InputError(
                    f"{place(layout.lines[clashes[0]], j)}: {label(periods[clashes[0]], frequency)} occurs twice, "
                    f"with different values of {name}. Remove one, or choose with --duplicates first or last."
                )
        records.append(Record(name, frequency, first, values, problem=problem))
    return Table(bank_of(records, source, options.duplicates), layout, periods)


def _first_number(cells: Sequence[Any]) -> int | None:
    return next((i for i, cell in enumerate(cells) if is_numeric(cell)), None)


def _check_other_lines(layout: Layout, place: Callable[[int, int], str]) -> None:
    """Titles and footnotes pass, but numbers must not be dropped unseen."""
    with_period = set(layout.lines)
    for line in range(layout.header + 1, len(layout.rows)):
        row = layout.rows[line]
        if line in with_period:
            continue
        cells = [row[j] for j in layout.names if j < len(row) and not is_blank(row[j])]
        stamp = "" if layout.axis >= len(row) or is_blank(row[layout.axis]) else str(row[layout.axis])
        names = [name.lower() for cell in cells if (name := _name(cell))]
        own = [name.lower() for name in layout.names.values()]
        if len(names) == len(own) > 1 and names != own and layout.lines[0] < line < layout.lines[-1]:
            raise InputError(f"{place(line, layout.axis)}: a second table starts here. Keep one table a sheet.")
        if 2 * sum(map(is_numeric, cells)) <= len(cells):
            continue
        message = f"{place(line, layout.axis)}: {stamp!r} is no period, yet there are numbers beside it."
        if line < layout.lines[-1] or not stamp or re.search(r"\d\d", stamp):
            raise InputError(f"{message} Periods read 2020, 2020q1 or 2020m1.")
        warn(f"{message} They are left out.")
