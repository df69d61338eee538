"""Undoes the habits of some statistical offices' tables. No row moves, so messages still point at the right cell."""

from collections.abc import Sequence
from typing import Any

from refimpl.formats.cells import is_blank, label_of, looks_like_period
from refimpl.formats.words import word

Rows = Sequence[Sequence[Any]]
MAX_TITLE_ROWS = 100
MAX_LONG_WIDTH = 100  # columns of a table in long form


def with_plain_codes(rows: Rows) -> Rows:
    """SDMX may head a column `OBS_VALUE: Observation value`."""
    for i, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if any(word(cell).startswith("obs_value:") for cell in row[:MAX_LONG_WIDTH]):
            return [*rows[:i], [label_of(cell).partition(":")[0] for cell in row], *rows[i + 1 :]]
    return rows


def without_footer(rows: Rows) -> Rows:
    """PxWeb ends with notes in the first column, under lines such as `Contact:`. They may look like data."""
    end = len(rows)
    for i in reversed(range(len(rows))):
        if not all(map(is_blank, rows[i][1:])):
            break
        if rows[i] and label_of(rows[i][0]).endswith(":") and all(map(is_blank, rows[i - 1])):
            end = i
    return rows[:end] if end < len(rows) else rows


def _label_and_period(cell: Any) -> tuple[str, str]:
    """Of `Index 2020K1` or `2020K1 Index`. Both are empty for any other cell."""
    label, _, last = label_of(cell).rpartition(" ")
    if label and looks_like_period(last):
        return label, last
    first, _, label = label_of(cell).partition(" ")
    return (label, first) if label and looks_like_period(first) else ("", "")


def with_parted_header(rows: Rows) -> Rows | None:
    """PxWeb heads a column `Index 2020K1`. Its label goes to a new last row."""
    for i, row in enumerate(rows[:MAX_TITLE_ROWS]):
        parts = list(map(_label_and_period, row))
        dated = [j for j, (label, _) in enumerate(parts) if label]
        if len(dated) > 1 and len(dated) == len([cell for cell in row[dated[0] :] if not is_blank(cell)]):
            labels, periods = zip(*parts[dated[0] :])
            return [*rows[:i], [*row[: dated[0]], *periods], *rows[i + 1 :], [*[""] * dated[0], *labels]]
    return None
