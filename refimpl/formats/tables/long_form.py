"""Long form: finds the columns whose labels say which series each line belongs to, and tells them from remarks."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from refimpl.base.errors import InputError
from refimpl.base.text import listed
from refimpl.formats.tables import words
from refimpl.formats.tables.block import Block
from refimpl.formats.tables.cells import (
    is_blank,
    is_code,
    is_error,
    is_figure,
    is_missing,
    is_numeric,
    is_same_time,
    label_of,
    looks_like_period,
    year_of,
)
from refimpl.formats.tables.layout import NO_HEADER, is_regular

Numbering = NDArray[np.intp]  # equal things have equal numbers, counted from 0 in the order of their first line


class LabelColumn(NamedTuple):
    """A column of labels."""

    texts: list[str]  # each once
    of_line: Numbering

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "LabelColumn":
        texts: dict[str, int] = {}
        numbers = {cell: texts.setdefault(label_of(cell), len(texts)) for cell in dict.fromkeys(cells)}
        return cls(list(texts), np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells)))

    def at(self, position: int) -> str:
        return self.texts[self.of_line[position]]


def combined(first: Numbering, second: Numbering) -> Numbering:
    if not second.any():
        return first
    pairs = first * (second.max() + 1) + second
    _, starts, numbers = np.unique(pairs, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(starts))[numbers]


def count(numbering: Numbering) -> int:
    return int(numbering.max()) + 1


def repeats_periods(block: Block, j: int) -> bool:
    cells = block.columns[j]
    if not looks_like_period(cells[0]):
        return False
    return all(
        looks_like_period(cell) and is_same_time(cell, stamp) for cell, stamp in set(zip(cells, block.layout.stamps))
    )


class Keys:
    """The columns of labels that tell a block's series apart. A plain table has none."""

    def __init__(self, block: Block, known: Collection[int] = ()) -> None:
        """The publisher may know some columns to hold labels. In any other, numbers must show that they do."""
        self.block, self.known = block, known
        self.columns: dict[int, LabelColumn] = {}
        self.times = LabelColumn.of(block.layout.stamps).of_line
        self.series = np.zeros_like(self.times)  # each line's combination of labels
        self.repeated_periods = int((np.bincount(self.times) > 1).sum())
        candidates = [j for j in block.other_columns if self._may_be_labels(j)]
        codes = [j for j in candidates if self._holds_codes(j)]
        for j in candidates:
            if j not in codes and self._holds_words(j):
                self._consider_words(j)
        for j in codes:
            self._consider_codes(j)
        if count(self.series) == 1 and block.value_column is None:  # words that label the whole table are its title
            self.columns = {j: labels for j, labels in self.columns.items() if j in known}
        self.columns = dict(sorted(self.columns.items()))
        if block.layout.header == NO_HEADER:
            self._doubt_other_years()

    def _doubt_other_years(self) -> None:
        block, layout = self.block, self.block.layout
        for j, labels in self.columns.items():
            if all(map(looks_like_period, labels.texts)) and is_regular(labels.texts):
                block.doubts.append(
                    f"{block.place(layout.lines[0], j)}: these periods are taken for labels, and the "
                    f"{block.column_word} with {label_of(layout.stamps[0])} for the time. "
                    "If that is wrong, add a header that calls the time 'time' and the values 'value'."
                )

    def _may_be_labels(self, j: int) -> bool:
        block, heading = self.block, self.block.heading(j)
        is_long = self.repeated_periods or block.value_column is not None
        is_dimension = is_long and _leads(block, j) and words.may_be_dimension(heading)
        is_remark = words.is_remark(heading) and not is_dimension
        if not (is_long or j in self.known or words.is_key(heading)) or j == block.value_column or is_remark:
            return False
        cells = block.columns[j]
        first = next((cell for cell in cells if not is_blank(cell)), None)
        if first is None:  # an outer label may have a line to itself
            return j < block.layout.axis and bool(self.repeated_periods)
        if is_numeric(first) and not is_code(first) and not self._may_have_points(j):
            return False
        return not repeats_periods(block, j)

    def _may_have_points(self, j: int) -> bool:
        """Whether a number such as 1.1 can be a code here."""
        block = self.block
        is_dimension = block.value_column is not None and bool(self.repeated_periods) and _leads(block, j)
        return is_dimension or j in self.known

    def _stands_as_label(self, j: int) -> bool:
        value_column = self.block.value_column
        return j in self.known or j < self.block.layout.axis or (value_column is not None and j < value_column)

    def _holds_codes(self, j: int) -> bool:
        cells = [cell for cell in set(self.block.columns[j]) if not is_blank(cell)]
        return bool(cells) and all(map(is_numeric if self._may_have_points(j) else is_code, cells))

    def _holds_words(self, j: int) -> bool:
        cells = set(self.block.columns[j])
        if any(map(is_error, cells)):
            return False
        if self._stands_as_label(j) or words.is_key(self.block.heading(j)):  # M may be for men, and 1 room is no number
            has_words = any(not is_numeric(cell) and not is_missing(cell) for cell in cells)
            is_long = bool(self.repeated_periods) or j in self.known  # else a word among numbers is a slip
            return (has_words and is_long) or (not any(map(is_numeric, cells)) and (has_words or is_long))
        return not any(is_figure(cell) or is_blank(cell) for cell in cells) and not all(map(is_missing, cells))

    def _labels(self, j: int) -> LabelColumn:
        labels = LabelColumn.of(self.block.columns[j])
        if "" in labels.texts and self._stands_as_label(j):
            return LabelColumn.of(self._carried_down(j) or self.block.columns[j])
        return labels

    def _carried_down(self, j: int) -> list[str]:
        """A label that is written once holds until it, or one outside it, changes. Empty if it is written again."""
        layout = self.block.layout
        outer = dict.fromkeys((i for i in self.columns if i < j), "")
        forward_filled, current = {}, ""
        for line in range(layout.header + 1, layout.lines[-1] + 1):
            for i in outer:
                text = label_of(layout.cell(line, i))
                if text and text != outer[i]:
                    outer[i], current = text, ""
            text = label_of(layout.cell(line, j))
            if text and text == current:
                return []
            forward_filled[line] = current = text or current
        labels = [forward_filled[line] for line in layout.lines]
        self.block.require_label_at_start(labels, layout.stamps, lambda i: self.block.place(layout.lines[i], j))
        return labels

    def _take(self, j: int, labels: LabelColumn) -> None:
        self.columns[j] = labels
        self.series = combined(self.series, labels.of_line)

    def _numbers_the_lines(self, labels: LabelColumn) -> bool:
        is_numbering = len(labels.texts) == len(self.times) or self._spells_the_periods(labels)
        return is_numbering and count(self.times) > 1

    def _spells_the_periods(self, labels: LabelColumn) -> bool:
        """As the World Bank's YR2020 does. A name that only changes with the period starts another series."""
        if not np.array_equal(labels.of_line, self.times):
            return False
        stamps = dict(zip(labels.of_line.tolist(), self.block.layout.stamps))
        return all(str(year_of(stamp)) in labels.texts[i] for i, stamp in stamps.items())

    def _consider_words(self, j: int) -> None:
        labels = self._labels(j)
        if self._numbers_the_lines(labels) or labels.texts == [""]:
            return
        if self.repeated_periods or not _are_stages(labels.texts):
            self._take(j, labels)

    def _consider_codes(self, j: int) -> None:
        """Whole numbers may as well be a series, so periods must recur, and the numbers tell the repeats apart."""
        block, labels = self.block, self._labels(j)
        if block.series in ([], [j]) or self._numbers_the_lines(labels):
            return
        with_codes = combined(self.series, labels.of_line)
        is_grouped = 2 * len(labels.texts) <= len(self.times)
        heads_values = block.value_column is not None and j < block.value_column and words.is_key(block.heading(j))
        if j in self.known or heads_values:  # the header itself says that it is in long form
            self._take(j, labels)
        elif count(with_codes) == count(self.series):  # it stands beside the names
            is_beside = self._stands_as_label(j) or block.value_column is not None
            if self.columns and is_beside and 2 * count(self.series) <= len(self.times):
                self._take(j, labels)
        elif count(combined(with_codes, self.times)) > count(combined(self.series, self.times)):
            is_before_values = j < block.series[-1] if block.value_column is None else True
            is_plain = block.value_column is not None and (is_grouped or count(self.times) == 1)
            if is_before_values and (is_plain or (is_grouped and self.repeated_periods > 1)):
                self._take(j, labels)


def _are_stages(labels: Iterable[str]) -> bool:
    return all(words.is_stage(label) for label in labels if label)


def check_labels(block: Block, j: int) -> None:
    """For a column that is no key: what changes from period to period may yet tell several series apart."""
    if j in block.measures:
        _check_codes(block, j)
        return
    labels = _words(block, j)
    counts = Counter(label.lower() for label in labels if label)
    if len(counts) < 2 or _are_stages(counts):
        return
    written_once = bool(labels[0]) and not all(labels)  # a label then holds until the next
    is_grouped = len(counts) < counts.total() or written_once
    is_single = len(block.series) == 1
    in_runs = all(labels) and min(counts.values()) > 1
    is_sure = (
        words.is_key(block.heading(j))
        or (block.value_column is not None and (all(labels) or written_once))
        or (_leads(block, j) and (is_single or is_grouped))
        or (in_runs and is_single)
    )
    if is_sure or in_runs:
        _refuse_labels(block, j, labels)


def _check_codes(block: Block, j: int) -> None:
    """Such as 101, 101, 147 under `kommune`, before a column that is just called `value`. A dummy is no code."""
    cells = block.columns[j]
    if (
        block.value_column is None
        or j >= block.value_column
        or not (words.is_key(block.heading(j)) or _leads(block, j))
    ):
        return
    counts = Counter(map(label_of, cells))
    is_suspect = words.is_code(block.heading(j)) or len(counts) < len(cells)
    if is_suspect and len(counts) > 1 and all(map(is_code, counts)) and counts.keys() != {"0", "1"}:
        _refuse_labels(block, j, list(map(label_of, cells)))


def _refuse_labels(block: Block, j: int, labels: list[str]) -> NoReturn:
    first = next(i for i, label in enumerate(labels) if label)
    found = listed(dict.fromkeys(filter(None, labels)), most=6, separator="; ")
    raise InputError(
        f"{block.place(block.layout.lines[first], j)}: the labels may tell several series apart: {found}. Head this "
        f"{block.column_word} 'note' if it holds remarks. If it tells series apart, head it 'name' and give it words."
    )


def _leads(block: Block, j: int) -> bool:
    """Whether the column stands left of the periods. Above them, titles stand too."""
    return j < block.layout.axis and not block.layout.turned


def _words(block: Block, j: int) -> list[str]:
    """The column's label in each period, or none at all if it holds values, periods or remarks."""
    cells, heading = block.columns[j], block.heading(j)
    if words.is_remark(heading) or all(is_missing(cell) or is_error(cell) or looks_like_period(cell) for cell in cells):
        return []
    if words.is_key(heading) or block.value_column is not None or _leads(block, j):
        return [label_of(cell) for cell in cells]
    if any(map(is_figure, cells)):
        return []
    return ["" if is_missing(cell) else label_of(cell) for cell in cells]
