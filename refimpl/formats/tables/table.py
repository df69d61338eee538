"""Reads the series of a table of cells: by its publisher's reader if it has one, and else as a hand-made sheet."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import NoReturn

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.periods import FREQUENCY_NAMES, Span, describe, label, parse_period, say_frequency
from refimpl.base.text import listed, short
from refimpl.data.bank import KEEP_ONE, Array, Bank, Record, by_frequency, noted, pick, require_room
from refimpl.data.labels import About
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables import handmade
from refimpl.formats.tables.block import Block
from refimpl.formats.tables.cells import is_blank, is_missing, label_of, period_text, read_periods
from refimpl.formats.tables.labels import Labelled, Sheet
from refimpl.formats.tables.layout import Layout, Rows
from refimpl.formats.tables.long_series import LongSeries
from refimpl.formats.tables.numbers import NumberReader
from refimpl.formats.tables.publishers import eurostat, pxweb, sdmx, statbank, world_bank
from refimpl.formats.tables.structure import check_structure

PUBLISHERS = (sdmx, statbank, eurostat, world_bank, pxweb)


@dataclass(frozen=True, eq=False)
class Table:
    banks: dict[int, Bank]  # only long form can hold several frequencies
    layout: Layout
    periods: list[int]  # one for each of the layout's lines

    @property
    def bank(self) -> Bank:
        return pick(self.banks, None)


def read_grid(
    rows: Rows, source: str, options: ReadOptions, numbers: Callable[[Rows], NumberReader], is_range: bool = False
) -> Table:
    """A cell that is no number spoils only its own series, and only when that is used."""
    sheet = Sheet(_without_footer(rows), source, options, is_range)
    readings = (publisher.read(sheet) for publisher in PUBLISHERS)
    labelled = next(filter(None, readings), None) or handmade.read(sheet)
    block, keys = labelled.block, labelled.keys
    check_structure(block, labelled.label_rows, is_named=labelled.is_sure)
    read = numbers([block.columns[j] for j in block.layout.names])
    if keys.columns:
        about = {j: labelled.about.get(j, About((name,))) for j, name in block.layout.names.items()}
        series = LongSeries(keys, about, read, options)
        periods, records = series.periods.tolist(), list(series.records())
    else:
        block = _of_one_frequency(block, options.frequency)
        periods, records = _wide_series(block, labelled, read, options)
    if read.flags:
        block.remarks.append(f"{source}: the flags after some numbers are left out: {listed(sorted(read.flags))}.")
    if block.doubts:
        raise InputError(block.doubts[0])
    notes = [warning("cells-left-out", text) for text in block.remarks]
    return Table(noted(by_frequency(records, source, options.duplicates), *notes), block.layout, periods)


def _without_footer(rows: Rows) -> Rows:
    """A download may end with notes in the first column, under lines such as `Contact:`. They may look like data."""
    end = len(rows)
    for i in reversed(range(len(rows))):
        if not all(map(is_blank, rows[i][1:])):
            break
        if rows[i] and label_of(rows[i][0]).endswith(":") and all(map(is_blank, rows[i - 1])):
            end = i
    return rows[:end] if end < len(rows) else rows


def _of_one_frequency(block: Block, frequency: int | None) -> Block:
    """Years may stand beside quarters. One period of another kind may be a slip, and is refused later."""
    layout = block.layout
    if not parse_period(period_text(layout.stamps[0])):  # dates
        return block
    kinds = [(parse_period(period_text(stamp)) or (0, 0))[1] for stamp in layout.stamps]
    counts = Counter(kinds)
    if len(counts) == 1 or 0 in counts or min(counts.values()) == 1:
        return block
    held = " and ".join(FREQUENCY_NAMES[kind] for kind in sorted(counts))
    if frequency is None or frequency not in counts:
        raise InputError(f"{block.source} holds {held} values.", say_frequency(*sorted(counts)))
    block.remarks.append(f"{block.source}: of its {held} values, only the {FREQUENCY_NAMES[frequency]} are read.")
    is_wanted = [kind == frequency for kind in kinds]
    lines, stamps = (list(compress(items, is_wanted)) for items in (layout.lines, layout.stamps))
    return replace(block, layout=layout._replace(lines=lines, stamps=stamps))


def _wide_series(
    block: Block, labelled: Labelled, read: NumberReader, options: ReadOptions
) -> tuple[list[int], list[Record]]:
    layout = block.layout
    periods, frequency = read_periods(
        layout.stamps, options.frequency, lambda i: block.place(layout.lines[i], layout.axis)
    )
    span = Span(min(periods), max(periods), frequency)
    require_room(len(layout.names), span, block.source)
    if not options.duplicates:
        _check_repeated_names(block, labelled.is_sure)
    columns = read.columns([block.columns[j] for j in layout.names])
    table = _laid_out(block, np.array([cells for cells, _ in columns]), periods, span, options.duplicates)
    with_numbers = set(block.series)
    records = []
    for (j, name), values, (_, fault) in zip(layout.names.items(), table, columns):
        problem = fault.at(f"{block.place(layout.lines[fault.position], j)}, {short(name)}") if fault else ""
        if fault and j not in with_numbers:
            texts = {period: str(cell) for period, cell in zip(periods, block.columns[j]) if not is_missing(cell)}
            problem = f"{problem} The {block.column_word} holds only text."
            records.append(Record(name, frequency, span.first, np.empty(0), problem=problem, texts=texts))
        else:
            records.append(Record(name, frequency, span.first, values, problem=problem, about=labelled.about.get(j)))
    return periods, records


def _laid_out(block: Block, given: Array, periods: list[int], span: Span, duplicates: str | None) -> Array:
    """A row for each series, over the whole span."""
    offsets = np.array(periods) - span.first
    step = -1 if duplicates == "first" else 1  # of two values for one period, the one written last stays
    table = np.full((len(given), len(span.periods)), np.nan)
    table[:, offsets[::step]] = given[:, ::step]
    if len(set(periods)) == len(periods):
        return table
    dropped: set[int] = set()
    for j, values, cells in zip(block.layout.names, table, given):
        clashes = _clashes(values[offsets], cells)
        if clashes and not duplicates:
            _refuse_repeated_periods(block, j, [(periods[i], block.layout.lines[i]) for i in clashes], span.frequency)
        dropped.update(periods[i] for i in clashes)
    if dropped:
        repeated = describe(sorted(dropped), span.frequency)
        block.remarks.append(f"{block.source}: of different values for {repeated}, only the {duplicates} is kept.")
    return table


def _clashes(kept: Array, given: Array) -> list[int]:
    return np.flatnonzero((kept != given) & ~(np.isnan(kept) & np.isnan(given))).tolist()


def _refuse_repeated_periods(block: Block, j: int, lines: list[tuple[int, int]], frequency: int) -> NoReturn:
    """One repeated period may be a slip. More are several series, which keeping one would lose."""
    period, line = lines[0]
    place, name = block.place(line, j), short(block.layout.names[j])
    if len(lines) == 1:
        raise InputError(
            f"{place}: {label(period, frequency)} occurs twice, with different values of {name}. Remove one.",
            KEEP_ONE,
        )
    periods = describe(sorted(dict(lines)), frequency)
    raise InputError(
        f"{place}: each of {periods} occurs twice or more, with different values of {name}. "
        "Give each series its own row or column, or add a column 'name' that tells them apart."
    )


def _check_repeated_names(block: Block, is_sure: bool) -> None:
    """A name that is repeated among names that are sure, or under different outer labels, stands for several series."""
    layout = block.layout
    counts = Counter(layout.names[j].lower() for j in block.series)
    if len(counts) == len(block.series):
        return
    columns: dict[str, list[int]] = {name: [] for name, count in counts.items() if count > 1}
    for j in block.series:
        columns.get(layout.names[j].lower(), []).append(j)
    heading = layout.rows[: layout.lines[0]]
    headed = (j for j in range(len(block.columns)) if j in layout.names or block.heading(j))
    sections = [j for j in headed if all(map(is_blank, block.columns[j]))]
    for repeats in columns.values():
        if len({tuple(block.columns[j]) for j in repeats}) == 1:
            continue
        cells = [[row[j] for row in heading if j < len(row) and not is_blank(row[j])] for j in repeats]
        labels = [", ".join(map(short, column)) for column in cells]
        has_section = any(repeats[0] <= j < repeats[-1] for j in sections)
        if is_sure or has_section or len({text.lower() for text in labels}) > 1:
            which = f": {listed(labels, most=4, separator='; ')}" if len(set(labels)) > 1 else ""
            raise InputError(
                f"{block.place(layout.header, repeats[1])}: {short(layout.names[repeats[1]])} occurs twice or more, "
                f"as the name of different series{which}. Give each its own name."
            )
