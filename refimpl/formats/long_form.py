"""Tells a table in long form, where labels say which series each value belongs to, from one with remarks."""

from collections import Counter

from refimpl.errors import InputError, listed, short
from refimpl.formats import words
from refimpl.formats.block import Block
from refimpl.formats.cells import is_blank, is_error, is_figure, is_missing, is_numeric, period_text
from refimpl.formats.layout import name_of
from refimpl.formats.words import word


def check_labels(block: Block, j: int) -> None:
    """Labels that change from period to period say that several series share one column of values."""
    layout = block.layout
    labels = _labels(block, j)
    counts = Counter(label.lower() for label in labels if label)
    if len(counts) < 2 or all(words.begins_with(label, words.STAGE_WORDS) for label in counts):
        return
    written_once = bool(labels[0]) and not all(labels)  # a label then holds until the next
    is_grouped = len(counts) < counts.total() or written_once
    if not is_grouped and any(map(is_numeric, labels)):  # row numbers
        return
    is_single = len(block.series) == 1
    in_runs = all(labels) and min(counts.values()) > 1
    repeats_periods = bool(labels[0]) and len(set(map(period_text, layout.stamps))) < len(labels)
    is_sure = (
        _is_key(block, j)
        or block.has_value_column
        or repeats_periods
        or (_leads(block, j) and (is_single or is_grouped))
        or (in_runs and is_single)
    )
    first = next(i for i, label in enumerate(labels) if label)
    place = block.place(layout.lines[first], j)
    found = listed(dict.fromkeys(filter(None, labels)), most=6, separator="; ")
    remedy = f"Give each series its own row or column. If this {block.column_word} holds only remarks, head it 'note'."
    if is_sure:
        raise InputError(f"{place}: the labels tell several series apart: {found}. {remedy}")
    if in_runs:
        block.doubts.append(f"{place}: the labels may tell several series apart, which are joined: {found}. {remedy}")


def _heading(block: Block, j: int) -> str:
    return word(block.layout.cell(block.layout.header, j))


def _is_key(block: Block, j: int) -> bool:
    heading = _heading(block, j)
    return heading in words.NAME_WORDS or heading in words.GROUP_WORDS


def _leads(block: Block, j: int) -> bool:
    """Whether the column stands left of the periods. Above them, titles stand too."""
    return j < block.layout.axis and not block.layout.turned


def _labels(block: Block, j: int) -> list[str]:
    """The column's label in each period, or none at all if it holds values or remarks."""
    cells = block.columns[j]
    is_key, stands_as_label = _is_key(block, j), block.has_value_column or _leads(block, j)
    if words.begins_with(_heading(block, j), words.REMARK_WORDS):
        return []
    if is_key and stands_as_label:  # codes may be numbers
        return ["" if is_blank(cell) else short(cell) for cell in cells]
    if any(map(is_numeric, cells)):
        return []
    if is_key or stands_as_label:  # M may be for men, and 1 room is no spoilt number
        is_empty = all(is_missing(cell) or is_error(cell) for cell in cells)
        return [] if is_empty else [short(name_of(cell)) for cell in cells]
    if any(map(is_figure, cells)):
        return []
    return ["" if is_missing(cell) else short(name_of(cell)) for cell in cells]
