"""The one search for a table: where a hand-made sheet has its periods and its names, either way round."""

import re
from collections.abc import Callable
from itertools import pairwise

from refimpl.base.text import short
from refimpl.formats.tables import words
from refimpl.formats.tables.cells import is_numeric, label_of, looks_like_period, unquoted
from refimpl.formats.tables.layout import (
    BOTH_SIDES,
    MAX_LABEL_COLUMNS,
    MAX_TITLE_ROWS,
    Layout,
    NoTableError,
    Rows,
    dated,
    extent,
    layout_at,
    long_layout,
    nameless_layout,
    transposed,
)
from refimpl.formats.tables.words import word

MAX_FAR_COLUMN, FAR_HEADER_ROWS = 16_384, 10
SERIAL_DATE = re.compile(r"[1-6]\d{4}")
OTHER_PERIOD = re.compile(
    r"\d{4}(?:-?[hswu]\d\d?|[-/:]\d{4}|[-/]\d\d?)|"  # half-years, weeks, split years and 2020-1
    r"[a-z]{3}-\d\d|\dq\d\d|\d\d?[-/]\d\d?[-/]\d\d|"  # years of two digits
    r"\d{4}-\d\d-\d\d[ t]\d\d:.*",  # a time of day
    re.IGNORECASE,
)


def find_layout(rows: Rows, source: str) -> Layout:
    if long := long_layout(rows):
        return long
    sides = {False: rows, True: transposed(rows)}
    best = _largest(layout_at, sides)
    is_headed = best is not None and best.corner in {"", *words.PERIOD_WORDS, *words.NAME_WORDS}
    if best is None or (len(best.lines) <= 2 and not is_headed) or _is_headed_by_values(best):
        best = _largest(nameless_layout, sides) or best
    if best is None:
        raise NoTableError(f"{source}: no table found. {_lack(rows)}")
    return best


def _is_headed_by_values(layout: Layout) -> bool:
    """Without a header, one of the first lines may pass for it."""
    has_begun = dated(layout.rows[: layout.header + 1], layout.axis)
    return bool(has_begun) and any(map(is_numeric, layout.rows[layout.header][layout.axis + 1 :]))


def _largest(search: Callable[[Rows, bool, int], Layout | None], sides: dict[bool, Rows]) -> Layout | None:
    found: list[Layout] = []
    for turned, side in sides.items():
        width = min(MAX_LABEL_COLUMNS, max(map(len, side), default=0))
        found += filter(None, (search(side, turned, axis) for axis in [*range(width), *_far_axes(side)]))
    return max(found, key=extent) if len(found) > 1 else next(iter(found), None)


def _far_axes(rows: Rows) -> list[int]:
    """Among many series, the periods may stand anywhere if they are headed as such."""
    headings = (enumerate(row[MAX_LABEL_COLUMNS:MAX_FAR_COLUMN], MAX_LABEL_COLUMNS) for row in rows[:FAR_HEADER_ROWS])
    telling = words.PERIOD_WORDS - {"t", "tid"}
    found = {j for row in headings for j, cell in row if word(cell) in telling}
    return sorted(found)[:3]


def _lack(rows: Rows) -> str:
    cells = (cell for row in rows[:MAX_TITLE_ROWS] for cell in row[:MAX_LABEL_COLUMNS] if isinstance(cell, str))
    other = next(filter(OTHER_PERIOD.fullmatch, map(unquoted, cells)), None)
    if other:
        return f"{short(other)!r} is no period that can be read: write as in 2020, 2020q1, 2020m1 or 2020-01-31."
    if _has_serial_dates(rows):
        return "The dates seem to be Excel's serial numbers. Format them as dates, or write them as 2020-01-31."
    if _has_periods_on_both_sides(rows):
        return BOTH_SIDES
    return "It needs names along one side and periods, such as 2020 or 2020q1, along the other."


def _has_periods_on_both_sides(rows: Rows) -> bool:
    lines = [row for row in rows[:MAX_TITLE_ROWS] if len(row) > 2]
    for above, below in pairwise(lines):
        if not looks_like_period(above[0]) and all(map(looks_like_period, (*above[1:3], below[0]))):
            return True
    return False


def _has_serial_dates(rows: Rows) -> bool:
    """Their first day is in 1900 or in 1904, by a setting of the workbook that is no longer known."""
    for side in (rows[:MAX_TITLE_ROWS], transposed(rows[:MAX_TITLE_ROWS])):
        for above, below in pairwise(side):
            if any(word(a) in words.PERIOD_WORDS and SERIAL_DATE.fullmatch(label_of(b)) for a, b in zip(above, below)):
                return True
    return False
