"""Takes the series out of a table in long form: one for each combination of labels and column of values."""

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span, describe
from refimpl.base.stamps import is_date
from refimpl.base.text import listed, short
from refimpl.data.bank import KEEP_ONE, Array, Record, require_room
from refimpl.data.labels import About
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables import words
from refimpl.formats.tables.block import Block
from refimpl.formats.tables.cells import label_of, looks_like_period, mixed_periods, period_text
from refimpl.formats.tables.layout import IDENTIFIER, Layout
from refimpl.formats.tables.long_form import Keys, Numbering, combined, count, repeats_periods
from refimpl.formats.tables.numbers import NumberReader


def value_columns(keys: Keys) -> Layout:
    """The layout with only the columns of values. Remarks, and the periods once more, are no series."""
    block = keys.block
    if not keys.columns:
        return block.layout.without(_periods_once_more(block))
    layout, series = block.layout.without(keys.columns), set(block.series)
    aside = {
        j
        for j in layout.names
        if j != block.value_column
        and (j not in series or (words.is_remark(block.heading(j)) and block.value_column is not None))
    }
    remarks = [layout.names[j] for j in sorted(aside) if _varies(block.columns[j])]
    if remarks:
        block.remarks.append(f"{block.source}: left out, as remarks: {listed(map(short, remarks))}.")
    repeats = {j for j in layout.names if j != block.value_column and repeats_periods(block, j)}
    layout = layout.without(aside | repeats)
    if not layout.names:
        raise InputError(f"{block.source}: it holds no numbers.")
    return layout


def _periods_once_more(block: Block) -> list[int]:
    """As a text or a code. Under a name, numbers such as `tid` are a series."""
    if not block.series:
        return []
    series = set(block.series)
    return [j for j in block.other_columns if j not in series and repeats_periods(block, j)]


def _varies(cells: Sequence[Any]) -> bool:
    return len(set(map(label_of, set(cells)))) > 1 and not looks_like_period(cells[0])


def line_periods(block: Block, frequency: int | None) -> tuple[Numbering, Numbering]:
    """Each line's period and frequency."""
    layout = block.layout

    def place(stamp: Any) -> str:
        return block.place(layout.lines[layout.stamps.index(stamp)], layout.axis)

    found = mixed_periods(layout.stamps, frequency, place)
    position = {stamp: i for i, stamp in enumerate(found)}
    periods, frequencies = np.array(list(found.values()))[list(map(position.__getitem__, layout.stamps))].T
    return periods, frequencies


def _groups(series: Numbering) -> list[Numbering]:
    """The lines of each series."""
    order = np.argsort(series, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(series[order])) + 1)


class LongSeries:
    """`headings` describes the columns of values."""

    def __init__(self, keys: Keys, headings: dict[int, About], read: NumberReader, options: ReadOptions) -> None:
        self.keys, self.block = keys, keys.block
        self.headings, self.read, self.duplicates = headings, read, options.duplicates
        self.periods, self.frequencies = line_periods(self.block, options.frequency)
        if is_date(period_text(self.block.layout.stamps[0])):
            self._give_each_its_pace()
        self.series = combined(keys.series, self.frequencies - self.frequencies.min())
        self.is_alone = count(keys.series) == 1  # then its heading stays its name
        self.naming = self._naming_columns()

    def _give_each_its_pace(self) -> None:
        """Dates do not tell their frequency, and years may stand among quarters, or months among days."""
        for lines in _groups(self.keys.series):
            if len(lines) < 3 or abs(self.periods[lines[1]] - self.periods[lines[0]]) == 1:  # the table's own pace
                continue
            frequency = int(self.frequencies[lines[0]])
            months = self.periods[lines] * 12 // frequency
            steps = np.diff(np.sort(months))
            if steps.min() != steps.max() or (self.frequencies[lines] != frequency).any():
                continue
            own = {1: 12, 3: 4, 12: 1}.get(int(steps[0]))
            if own:
                self.periods[lines], self.frequencies[lines] = months * own // 12, own

    def _naming_columns(self) -> list[int]:
        """The columns whose labels make up a name. One column of proper names is enough."""
        block, columns = self.block, self.keys.columns
        for j, labels in columns.items():
            is_whole = len(labels.texts) == count(self.keys.series)
            if is_whole and block.heading(j) in words.NAME_WORDS and all(map(IDENTIFIER.fullmatch, labels.texts)):
                return [j]
        last = block.value_column or len(block.columns)
        naming = [j for j in columns if j < last and not words.is_technical(block.heading(j))]
        told = np.zeros_like(self.series)
        for j in naming:
            told = combined(told, columns[j].of_line)
        for j in columns:  # the others count only where they make a difference
            if j not in naming and count(finer := combined(told, columns[j].of_line)) > count(told):
                naming, told = [*naming, j], finer
        return naming

    def records(self) -> Iterator[Record]:
        groups = _groups(self.series)
        for frequency in np.unique(self.frequencies).tolist():
            chosen = self.frequencies == frequency
            span = Span(int(self.periods[chosen].min()), int(self.periods[chosen].max()), frequency)
            require_room(len(np.unique(self.series[chosen])) * len(self.headings), span, self.block.source)
        for j in self.headings:
            values, fault = self.read(self.block.columns[j])
            for lines in groups:
                yield self._record(j, lines, values[lines], is_suspect=fault is not None)

    def _record(self, j: int, lines: Numbering, given: Array, is_suspect: bool) -> Record:
        about = self._about(j, int(lines[0]))
        name = self.block.layout.names[j] if self.is_alone else about.name
        periods, frequency = self.periods[lines], int(self.frequencies[lines[0]])
        first = int(periods.min())
        values = np.full(periods.max() - first + 1, np.nan)
        step = -1 if self.duplicates == "first" else 1  # of two values for one period, the one written last stays
        values[periods[::step] - first] = given[::step]
        kept = values[periods - first]
        clashes = lines[(kept != given) & ~(np.isnan(kept) & np.isnan(given))]
        if clashes.size:
            self._repeated(j, about.name, clashes)
        problem = self._problem(j, about.name, lines.tolist()) if is_suspect else ""
        return Record(name, frequency, first, values, problem=problem, about=about)

    def _about(self, j: int, position: int) -> About:
        block, own = self.block, self.headings[j]
        found = {i: self._label(i, position) for i in self.keys.columns}
        labels = [found[i] for i in self.naming if found[i]]
        is_named = j != block.value_column or len(self.headings) > 1
        if is_named or not labels:
            labels += own.labels
        others = [self._headed(i, self.keys.columns[i].at(position)) for i, text in found.items() if text]
        units = [text for i, text in found.items() if text and words.is_unit_heading(block.heading(i))]
        unit = ", ".join(units) or own.unit
        return About(tuple(labels), (*others, *own.aliases), unit=unit, source=own.source)

    def _label(self, j: int, position: int) -> str:
        """A bare number says nothing without its heading."""
        text = self.keys.columns[j].at(position)
        return self._headed(j, text) if text.isdecimal() else text

    def _headed(self, j: int, text: str) -> str:
        heading = label_of(self.block.layout.cell(self.block.layout.header, j))
        return f"{heading}={text}" if heading else text

    def _problem(self, j: int, name: str, positions: Sequence[int]) -> str:
        """A cell that cannot be read spoils only its own series."""
        cells = self.block.columns[j]
        _, fault = self.read([cells[i] for i in positions])
        if not fault:
            return ""
        return fault.at(f"{self.block.place(self.block.layout.lines[positions[fault.position]], j)}, {short(name)}")

    def _repeated(self, j: int, name: str, positions: Numbering) -> None:
        block = self.block
        periods = describe(sorted(set(self.periods[positions].tolist())), int(self.frequencies[positions[0]]))
        if not self.duplicates:
            self._refuse(f"{block.place(block.layout.lines[positions[0]], j)}: {short(name)}", periods, len(positions))
        block.remarks.append(
            f"{block.source}: of different values of {short(name)} for {periods}, only the {self.duplicates} is kept."
        )

    def _refuse(self, subject: str, periods: str, clashes: int) -> NoReturn:
        cause = f"{subject} has different values for {periods}."
        if clashes == 1:
            raise InputError(f"{cause} Remove one.", KEEP_ONE)
        raise InputError(
            f"{cause} These are several series. Head the column that tells them apart 'name', "
            "or, if they have the same label, download the table with codes."
        )
