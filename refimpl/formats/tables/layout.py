"""Where the periods and the names stand in a table of cells, given the row or column that holds the periods."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.periods import parse_period
from refimpl.base.stamps import MONTH
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.formats.tables import words
from refimpl.formats.tables.cells import (
    is_blank,
    is_code,
    is_error,
    is_figure,
    is_missing,
    is_numeric,
    label_of,
    looks_like_period,
    period_text,
    unquoted,
)
from refimpl.formats.tables.splitting import TALL
from refimpl.formats.tables.words import word

Rows = Sequence[Sequence[Any]]
MAX_TITLE_ROWS = 100
MAX_LONG_WIDTH = 100  # columns of a table in long form
MAX_LABEL_COLUMNS = 30  # how far into the table the periods and the names may stand
IDENTIFIER = re.compile(r"[^\W\d]\w*")
GROUPED_YEAR = re.compile(r"(1(?=.9)|2(?=.[01]))[.,\s](\d{3})")  # a number format was put on the whole table
SHORTEST_RUN = 5  # of such years under an unknown heading; a rate may rise by 0.001 a few times
USUAL_YEARS = range(1900, 2201)
BOTH_SIDES = "Periods stand along both sides. Put a word before those that are not the time, as in 'built 2015'."
NO_HEADER = -1
UNNAMED = "value"
STRAY = 10  # among so many other numbers, one that looks like a year is a value
SAMPLE = 200  # names, by which a row is judged to hold units


class NoTableError(InputError):
    """Nothing in the cells looks like a table of series."""


class Layout(NamedTuple):
    """A table turned, if need be, so that its periods run down `axis`."""

    rows: Rows
    turned: bool
    header: int
    axis: int
    lines: list[int]  # the rows that hold a period
    stamps: list[Any]  # their periods, as written
    names: dict[int, str]
    spent: frozenset[int] = frozenset()  # columns that hold labels, or a part of the periods

    def cell(self, line: int, column: int) -> Any:
        return None if line == NO_HEADER else cell_at(self.rows[line], column)

    def without(self, columns: Collection[int]) -> "Layout":
        names = {j: name for j, name in self.names.items() if j not in columns}
        return self._replace(names=names, spent=self.spent.union(columns))

    @property
    def corner(self) -> str:
        """What the header calls the periods."""
        return word(self.cell(self.header, self.axis))


class Rank(NamedTuple):
    """How much a row looks like the header. Earlier fields weigh more."""

    is_main: bool  # it is no row of units or remarks
    proper_names: int
    known_names: int
    corner: int


def cell_at(row: Sequence[Any], column: int) -> Any:
    return row[column] if column < len(row) else None


def transposed(rows: Rows) -> list[Sequence[Any]]:
    widths = set(map(len, rows))
    if len(widths) == 1 and len(rows) > TALL:  # zip would need an iterator for each row
        return [tuple(map(itemgetter(j), rows)) for j in range(widths.pop())]
    return list(zip_longest(*rows))


def name_of(cell: Any) -> str:
    if not isinstance(cell, str) or not cell:
        return ""
    if cell.isidentifier() and not cell[-4:].isdecimal():
        return cell
    if is_numeric(cell) or is_error(cell):
        return ""
    is_month = MONTH.search(cell.lower()) and parse_period(period_text(cell))  # Apr 2023 may name a forecast
    return unquoted(cell) if is_month or not looks_like_period(cell) else ""


def holds_numbers(name: str, cells: Iterable[Any]) -> bool:
    """Whether a column is a series, be it readable or not. Among labels and notes, 1) is no spoilt number."""
    return any(map(is_numeric if name.lower() in words.TEXT_WORDS else is_figure, dict.fromkeys(cells)))


def names_in(row: Sequence[Any], axis: int) -> dict[int, str]:
    return {j: name for j, name in enumerate(map(name_of, row)) if name and j != axis}


def rank_rows(rows: Rows, axis: int) -> dict[int, Rank]:
    """The rank of each of these rows that holds a name."""
    ranks: dict[int, Rank] = {}
    headed = False  # a row above has called the periods by name
    for i, row in enumerate(rows):
        names = list(names_in(row, axis).values())
        if not names:
            continue
        if looks_like_period(cell_at(row, axis)) and all(is_missing(name) or is_figure(name) for name in names):
            continue  # a line of a table without a header
        corner = word(cell_at(row, axis))
        is_heading = corner in words.PERIOD_WORDS or corner in words.NAME_WORDS
        mostly_units = 2 * sum(map(words.is_unit, names[:SAMPLE])) > len(names[:SAMPLE])
        is_aside = corner in words.UNIT_WORDS or corner in words.REMARK_WORDS
        proper = {name.lower() for name in names if IDENTIFIER.fullmatch(name)}
        ranks[i] = Rank(
            is_main=not is_aside and (not mostly_units or (is_heading and not headed)),
            proper_names=len(proper),
            known_names=len(proper & GLOSSARY.keys()),
            corner=2 if is_heading else 0 if corner else 1,
        )
        headed = headed or is_heading
    return ranks


def ungrouped(cell: Any) -> Any:
    """2020 for what may be that year with a thousands separator, and otherwise the cell."""
    match = GROUPED_YEAR.fullmatch(unquoted(cell)) if isinstance(cell, str) else None
    return match[1] + match[2] if match else cell


def _grouped_years(rows: Rows, axis: int) -> dict[int, str]:
    """Years with a thousands separator, by line. 2.082 is far more often a value, so they need good evidence."""
    years: dict[int, str] = {}
    if not any(ungrouped(cell) is not cell for cell in (cell_at(row, axis) for row in rows[:MAX_TITLE_ROWS])):
        return {}
    marks = set()
    for i, row in enumerate(rows):
        cell = cell_at(row, axis)
        year = ungrouped(cell)
        if year is not cell:
            years[i] = year
            marks.add(unquoted(cell)[1])
        elif is_numeric(cell) and not looks_like_period(cell):
            return {}
    if len(marks) != 1:
        return {}
    if any(word(cell_at(row, axis)) in words.PERIOD_WORDS for row in rows[: min(years)]):
        return years
    steps = {int(later) - int(earlier) for earlier, later in pairwise(years.values())}
    mark = re.escape(marks.pop())
    as_decimal = re.compile(rf"-?(?:0{mark}\d+|\d+{mark}(?:\d\d?|\d{{4,}}))")
    has_decimals = any(isinstance(cell, str) and as_decimal.fullmatch(cell) for i in years for cell in rows[i])
    is_first = not any(is_figure(cell) or looks_like_period(cell) for i in years for cell in rows[i][:axis])
    is_unnamed = min(years) > 0 and is_blank(cell_at(rows[min(years) - 1], axis))
    is_run = steps in ({1}, {-1}) and (is_unnamed or len(years) >= SHORTEST_RUN)
    return years if is_run and is_first and not has_decimals else {}


def _is_credible(layout: Layout) -> bool:
    """Whole numbers such as 1718 and 2023 may be a series. As periods they need a heading, or a regular order."""
    if layout.corner in words.PERIOD_WORDS or not all(map(is_numeric, layout.stamps)):
        return True
    texts = [period_text(stamp) for stamp in layout.stamps]
    if not all(text.isdecimal() for text in texts):  # dates with points
        return True
    numbers = [int(text) for text in texts]
    steps = [later - earlier for earlier, later in pairwise(sorted(set(numbers)))]
    if steps and 2 * steps.count(1) >= len(steps):
        return True
    first_line = layout.rows[layout.lines[0]]
    if any(is_figure(cell) or looks_like_period(cell) for cell in first_line[: layout.axis]):
        return False
    if not layout.corner or layout.corner in words.NAME_WORDS:
        return True
    in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return in_order and layout.corner not in GLOSSARY and all(int(text[:4]) in USUAL_YEARS for text in texts)


def _series_names(rows: Rows, header: int, axis: int, lines: list[int]) -> dict[int, str]:
    """The header's names, without those of titles, labels and footnotes. Empty if none could be a series."""
    names, texts = {}, {}
    for j, name in names_in(rows[header], axis).items():
        if (j > axis and IDENTIFIER.fullmatch(name)) or holds_numbers(name, (cell_at(rows[i], j) for i in lines)):
            names[j] = name
        elif j > axis and not any(is_blank(cell_at(rows[i], j)) for i in lines):
            texts[j] = name
    return dict(sorted((names | texts).items())) if names else {}


def dated(rows: Rows, axis: int, start: int = 0) -> dict[int, Any]:
    """The periods in a column, by line."""
    cells = [row[axis] if axis < len(row) else None for row in rows]
    periods = set(filter(looks_like_period, set(cells)))
    return {i: cell for i, cell in enumerate(cells) if cell in periods and i >= start}


def layout_at(rows: Rows, turned: bool, axis: int) -> Layout | None:
    """The table whose periods stand in this column, if there is one."""
    grouped = _grouped_years(rows, axis)
    stamps: dict[int, Any] = {}
    first = dated(rows[:MAX_TITLE_ROWS], axis) | grouped
    if not first or sum(is_numeric(cell_at(row, axis)) for row in rows[:MAX_TITLE_ROWS]) > STRAY * len(first):
        return None
    for start in sorted(first)[:3]:  # a title may be a year, too
        ranks = rank_rows(rows[:start], axis) if start < MAX_TITLE_ROWS else {}
        if not ranks:
            continue
        stamps = stamps or dated(rows, axis) | grouped
        lines = sorted(i for i in stamps if i >= start)
        for header in sorted(ranks, key=lambda i: (ranks[i], i), reverse=True)[:3]:  # an outer label names no numbers
            names = _series_names(rows, header, axis, lines)
            if names:
                layout = Layout(rows, turned, header, axis, lines, [stamps[i] for i in lines], names)
                return layout if _is_credible(layout) else None
    return None


def long_layout(rows: Rows) -> Layout | None:
    """A header that names both the periods and the values leaves nothing to search for."""
    for header, row in enumerate(rows[:MAX_TITLE_ROWS]):
        headings = [word(cell) for cell in row[:MAX_LONG_WIDTH]]
        if words.VALUE_WORDS.isdisjoint(headings) or len(row) > MAX_LONG_WIDTH:
            continue
        found = [dated(rows, j, header + 1) for j, text in enumerate(headings) if text in words.PERIOD_WORDS]
        axes = [j for j, text in enumerate(headings) if text in words.PERIOD_WORDS]
        if not any(found) or any(map(is_numeric, row)):
            return None
        axis, stamps = max(zip(axes, found), key=lambda pair: len(set(pair[1].values())))
        return Layout(rows, False, header, axis, list(stamps), list(stamps.values()), names_in(row, axis))
    return None


def nameless_layout(rows: Rows, turned: bool, axis: int) -> Layout | None:
    """One column of values with no name, or several under codes."""
    stamps = dated(rows, axis) if dated(rows[:MAX_TITLE_ROWS], axis) else {}
    lines = [i for i in stamps if not all(map(is_blank, rows[i][axis + 1 :]))]
    if not lines:
        return None
    lines = [i for i in stamps if i >= lines[0]]
    layout = Layout(rows, turned, NO_HEADER, axis, lines, [stamps[i] for i in lines], {})
    above = [i for i in range(lines[0]) if not all(map(is_blank, rows[i][axis + 1 :]))]
    if len(above) == 1:
        layout = layout._replace(header=above[0], names=_coded_names(rows[above[0]], axis))
    elif not above and len(lines) > 1:
        filled = {j for i in lines for j, cell in enumerate(rows[i]) if j > axis and is_numeric(cell)}
        has_others = any(is_numeric(cell) and not is_code(cell) for cell in rows[lines[0]][:axis])
        if len(filled) == 1 and not has_others:
            layout = layout._replace(names={filled.pop(): UNNAMED})
    return layout if layout.names and (is_regular(layout.stamps) or _is_one_period(layout)) else None


def _coded_names(row: Sequence[Any], axis: int) -> dict[int, str]:
    """Whole numbers are names beside a heading such as kommune, and in an unheaded row of nothing else."""
    heading = label_of(cell_at(row, axis))
    cells = {j: label_of(cell) for j, cell in enumerate(row) if j > axis and not is_blank(cell)}
    if words.is_code(word(heading)):
        return {j: f"{heading}={code}" for j, code in cells.items() if is_code(code)}
    are_codes = all(map(is_code, cells.values())) and not all(map(looks_like_period, cells.values()))
    return cells if are_codes and not heading and len(set(cells.values())) == len(cells) > 1 else {}


def _is_one_period(layout: Layout) -> bool:
    """The same year after each of several labels."""
    is_labelled = all(any(map(name_of, layout.rows[i][: layout.axis])) for i in layout.lines)
    return layout.header == NO_HEADER and is_labelled and len(set(layout.stamps)) == 1


def is_regular(stamps: Sequence[Any]) -> bool:
    """Without any heading, whole numbers are years only if most follow each other."""
    texts = {period_text(stamp) for stamp in set(stamps)}
    if not all(map(str.isdecimal, texts)):
        return True
    steps = [later - earlier for earlier, later in pairwise(sorted(map(int, texts)))]
    return bool(steps) and 2 * steps.count(1) >= len(steps)


def extent(layout: Layout) -> tuple[int, bool, int]:
    """The larger table wins; then the one that says which are its periods; then the one in which they follow on."""
    stamps = [parse_period(period_text(stamp)) for stamp in layout.stamps]
    steps = sum(not a or not b or abs(a[0] - b[0]) == 1 for a, b in pairwise(stamps))
    is_headed = layout.corner in words.PERIOD_WORDS - {"tid"}  # in ADAM, tid is a series
    return len(layout.lines) * len(layout.names), is_headed, steps
