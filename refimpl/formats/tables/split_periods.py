"""Completes a layout's periods: year and quarter in two columns, and a period that is written only once."""

import re
from typing import Any

import numpy as np

from refimpl.base.periods import label
from refimpl.base.stamps import ROMAN, part_of_year
from refimpl.formats.tables import words
from refimpl.formats.tables.cells import is_blank, is_figure, is_numeric, label_of, looks_like_period, period_text
from refimpl.formats.tables.layout import MAX_LABEL_COLUMNS, NO_HEADER, Layout, Rows, cell_at

DECIMAL_YEAR = re.compile(r"[12]\d{3}(?:[.,]\d+)?")
NUMBERED_MONTH = re.compile(r"m(0?[1-9]|1[0-2])")


def with_whole_periods(layout: Layout) -> Layout:
    header = layout.rows[layout.header][:MAX_LABEL_COLUMNS] if layout.header != NO_HEADER else []
    headed = [j for j, cell in enumerate(header) if words.word(cell) in words.QUARTER_WORDS | words.MONTH_WORDS]
    for j in dict.fromkeys([layout.axis + 1, layout.axis - 1, *headed]):
        joined = _with_parts(layout, j) if j not in (-1, layout.axis) else None
        if joined:
            return _with_days(joined, j + 1)
    return _with_carried_periods(layout)


def _carried(layout: Layout, j: int) -> dict[int, Any]:
    """The period of each line with a label in column j and a number. A blank one is that of the line above."""
    own = dict(zip(layout.lines, layout.stamps))
    stamps, current = {}, None
    for line in range(layout.lines[0], len(layout.rows)):
        row = layout.rows[line]
        if line in own:
            current = own[line]
        elif not is_blank(layout.cell(line, layout.axis)):
            current = None
        has_values = any(not is_blank(cell) for cell in row[max(j, layout.axis) + 1 :])
        if current is not None and not is_blank(layout.cell(line, j)) and (line in own or has_values):
            stamps[line] = current
    return stamps


def _is_whole(layout: Layout, stamps: dict[int, Any]) -> bool:
    """Whether no line with numbers was lost. A period may have a line to itself."""
    lost = (layout.rows[line] for line in layout.lines if line not in stamps)
    return not any(is_figure(cell) for row in lost for cell in row[layout.axis + 1 :])


def part_of(cell: Any, heading: str) -> str | None:
    """q1 or m1; a bare number, if the heading does not tell which; or None."""
    text = label_of(cell).lower()
    if text.isdecimal() or text in ROMAN:
        kind = "q" if heading in words.QUARTER_WORDS or text in ROMAN else "m" if heading in words.MONTH_WORDS else ""
        number = ROMAN.get(text) or int(text[:4])
        return f"{kind}{number}" if 1 <= number <= (4 if kind == "q" else 12) else None
    return f"m{int(text[1:])}" if NUMBERED_MONTH.fullmatch(text) else part_of_year(text)


def _with_parts(layout: Layout, j: int) -> Layout | None:
    heading = words.word(layout.cell(layout.header, j))
    is_headed = heading in words.QUARTER_WORDS or heading in words.MONTH_WORDS
    first = layout.lines[0]
    if not any(part_of(layout.cell(line, j), heading) for line in (first, first + 1) if line < len(layout.rows)):
        return None
    if not (is_headed or not heading or heading in words.PERIOD_WORDS | {"per"}) or set(layout.names) == {j}:
        return None
    years = _carried(layout, j)
    parts = _settled([part_of(layout.cell(line, j), heading) for line in years], is_headed)
    if not parts or not _is_whole(layout, years) or not all(len(period_text(year)) == 4 for year in years.values()):
        return None
    stamps = [period_text(year) + part for year, part in zip(years.values(), parts)]
    if not _follow_on(layout, list(years), parts):
        return None
    return layout.without({j})._replace(lines=list(years), stamps=stamps)


def _settled(found: list[str | None], is_headed: bool) -> list[str]:
    """Without a heading, numbers must fill a whole year; and M1 to M3 may be money."""
    parts = [part for part in found if part]
    distinct = set(parts)
    if len(parts) < len(found) or not parts:
        return []
    if all(part.isdecimal() for part in distinct):
        highest = max(map(int, distinct))
        kind = {4: "q", 12: "m"}.get(highest) if len(distinct) == highest < len(parts) else None
        return [kind + part for part in parts] if kind else []
    is_money = not is_headed and distinct <= {"m1", "m2", "m3"}
    return [] if is_money or len({part[0] for part in distinct}) > 1 else parts


def _follow_on(layout: Layout, lines: list[int], parts: list[str]) -> bool:
    """A line without a year must go on with the year above it, and not start a new one."""
    own = set(layout.lines)
    direction = -1 if period_text(layout.stamps[0]) > period_text(layout.stamps[-1]) else 1
    for i in range(1, len(lines)):
        starts_year = lines[i] in own or (lines[i] - 1 in own and lines[i] - 1 != lines[i - 1])
        if not starts_year and direction * (int(parts[i][1:]) - int(parts[i - 1][1:])) < 0:
            return False
    return True


def _with_days(layout: Layout, j: int) -> Layout:
    if words.word(layout.cell(layout.header, j)) not in words.DAY_WORDS or set(layout.names) == {j}:
        return layout
    stamps = [f"{stamp}d{label_of(layout.cell(line, j))}" for line, stamp in zip(layout.lines, layout.stamps)]
    return layout.without({j})._replace(stamps=stamps) if all(map(looks_like_period, stamps)) else layout


def _with_carried_periods(layout: Layout) -> Layout:
    """The period is the outer label, and the same inner labels recur under each."""
    j = layout.axis + 1
    after = min(layout.lines[0] + 1, len(layout.rows) - 1)
    inner = layout.cell(after, j)
    if not is_blank(layout.cell(after, layout.axis)) or is_blank(inner) or is_numeric(inner):
        return layout
    stamps = _carried(layout, j)
    labels = [label_of(layout.cell(line, j)) for line in stamps]
    recur = 2 * len(set(labels)) <= len(labels) or len(layout.lines) == 1
    if not stamps or not recur or not _is_whole(layout, stamps):
        return layout
    return layout._replace(lines=list(stamps), stamps=list(stamps.values()))


def with_decimal_years(rows: Rows) -> Rows:
    """R writes the time as 2021.083 for February, and as 2021.25 for the second quarter, in a column that it heads."""
    for i, row in enumerate(rows[:2]):
        for j in (j for j, cell in enumerate(row[:2]) if words.word(cell) in words.PERIOD_WORDS):
            if stamps := _from_decimals([label_of(cell_at(line, j)) for line in rows[i + 1 :]]):
                below = ([*line[:j], stamp, *line[j + 1 :]] for line, stamp in zip(rows[i + 1 :], stamps))
                return [*rows[: i + 1], *below]
    return rows


def _from_decimals(texts: list[str]) -> list[str]:
    """Empty unless they follow each other by a month or by a quarter."""
    filled = list(filter(None, texts))
    if len(filled) < 3 or not all(map(DECIMAL_YEAR.fullmatch, filled)):
        return []
    years = np.array([float(text.replace(",", ".")) for text in filled])
    for frequency in (4, 12):
        periods = np.rint(years * frequency).astype(int)
        if (np.diff(periods) == 1).all() and np.allclose(years, periods / frequency, rtol=0, atol=0.005):
            labels = dict(zip(filled, (label(period, frequency) for period in periods.tolist())))
            return [labels.get(text, "") for text in texts]
    return []
