"""Reads the series of a table of cells: finds its layout, checks its structure, and takes the values."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from refimpl.data.bank import KEEP_ONE, Array, Bank, Record, bank_of, require_room
from refimpl.data.periods import Span, describe, label
from refimpl.errors import InputError, listed, short, warn
from refimpl.formats.block import Block
from refimpl.formats.cells import is_blank, is_missing, read_periods
from refimpl.formats.layout import Layout, Rows, find_layout
from refimpl.formats.numbers import Numbers
from refimpl.formats.options import ReadOptions
from refimpl.formats.structure import check_structure


@dataclass(frozen=True, eq=False)
class Table:
    bank: Bank
    layout: Layout
    periods: list[int]  # one for each of the layout's lines
    doubts: list[str]  # values may stand under the wrong name or period
    remarks: list[str]  # something was left out

    def warned(self) -> Bank:
        """The bank, once the user has been told of the doubts and remarks."""
        for messages in (self.doubts, self.remarks):
            if messages:
                warn(listed(messages, most=3, separator=" "))
        return self.bank


def read_grid(rows: Rows, source: str, options: ReadOptions, numbers: Callable[[Rows], Numbers]) -> Table:
    """A cell that is no number spoils only its own series, and only when that is used."""
    layout = find_layout(rows, source)
    block = Block(layout, source)
    check_structure(block)
    periods, frequency = read_periods(
        layout.stamps, options.frequency, lambda i: block.place(layout.lines[i], layout.axis)
    )
    span = Span(min(periods), max(periods), frequency)
    require_room(len(layout.names), span, source)
    if not options.duplicates:
        _check_repeated_names(block)
    records = _records(block, periods, span, numbers([block.columns[j] for j in layout.names]), options.duplicates)
    return Table(bank_of(records, source, options.duplicates), layout, periods, block.doubts, block.remarks)


def _records(block: Block, periods: list[int], span: Span, read: Numbers, duplicates: str | None) -> list[Record]:
    layout, with_numbers = block.layout, set(block.series)
    offsets = np.array(periods) - span.first
    step = -1 if duplicates == "first" else 1  # of two values for one period, the one written last stays
    records: list[Record] = []
    dropped: set[int] = set()
    for j, name in layout.names.items():
        cells, fault = read(block.columns[j])
        problem = fault.at(f"{block.place(layout.lines[fault.position], j)}, {short(name)}") if fault else ""
        if fault and j not in with_numbers:
            texts = {period: str(cell) for period, cell in zip(periods, block.columns[j]) if not is_missing(cell)}
            problem = f"{problem} The {block.column_word} holds only text."
            records.append(Record(name, span.frequency, span.first, np.empty(0), problem=problem, texts=texts))
            continue
        values = np.full(len(span.periods), np.nan)
        values[offsets[::step]] = cells[::step]
        clashes = _clashes(values[offsets], cells)
        if clashes and not duplicates:
            _refuse_repeated_periods(block, j, {periods[i]: layout.lines[i] for i in clashes}, span.frequency)
        dropped.update(periods[i] for i in clashes)
        records.append(Record(name, span.frequency, span.first, values, problem=problem))
    if dropped:
        repeated = describe(sorted(dropped), span.frequency)
        block.remarks.append(f"{block.source}: of different values for {repeated}, only the {duplicates} is kept.")
    return records


def _clashes(kept: Array, given: Array) -> list[int]:
    return np.flatnonzero((kept != given) & ~(np.isnan(kept) & np.isnan(given))).tolist()


def _refuse_repeated_periods(block: Block, j: int, lines: dict[int, int], frequency: int) -> NoReturn:
    """One repeated period may be a slip. More are several series, of which `duplicates` would keep only one."""
    period, line = next(iter(lines.items()))
    place, name = block.place(line, j), short(block.layout.names[j])
    if len(lines) == 1:
        raise InputError(
            f"{place}: {label(period, frequency)} occurs twice, with different values of {name}. Remove one.",
            KEEP_ONE,
        )
    raise InputError(
        f"{place}: each of {describe(sorted(lines), frequency)} occurs twice or more, with different values of {name}. "
        "Give each series its own row or column, and write each period in one cell, such as 2020q1."
    )


def _check_repeated_names(block: Block) -> None:
    """A name that is repeated under different outer labels stands for several series."""
    layout = block.layout
    counts = Counter(layout.names[j].lower() for j in block.series)
    columns: dict[str, list[int]] = {name: [] for name, count in counts.items() if count > 1}
    for j in block.series:
        columns.get(layout.names[j].lower(), []).append(j)
    heading = layout.rows[: layout.lines[0]]
    for repeats in columns.values():
        if len({tuple(block.columns[j]) for j in repeats}) == 1:
            continue
        cells = [[row[j] for row in heading if j < len(row) and not is_blank(row[j])] for j in repeats]
        labels = [", ".join(map(short, column)) for column in cells]
        if len({text.lower() for text in labels}) > 1:
            raise InputError(
                f"{block.place(layout.header, repeats[1])}: {short(layout.names[repeats[1]])} occurs twice or more, "
                f"as the name of different series: {listed(labels, most=4, separator='; ')}. Give each its own name."
            )
