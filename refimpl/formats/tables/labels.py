"""What stands above a table's values: its title and unit, and labels in one row or in several."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

from refimpl.base.text import short
from refimpl.data.labels import About
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables import words
from refimpl.formats.tables.block import Block
from refimpl.formats.tables.cells import is_blank, is_code, is_error, is_figure, is_missing, is_numeric, label_of
from refimpl.formats.tables.cells import looks_like_period as is_period
from refimpl.formats.tables.layout import Layout, Rows
from refimpl.formats.tables.long_form import Keys
from refimpl.formats.tables.long_series import value_columns
from refimpl.formats.tables.split_periods import with_whole_periods
from refimpl.formats.tables.structure import check_dated_labels

UNIT_LINE = re.compile(r"(?:enhed|enhet|units?) ?:(.*)", re.IGNORECASE)
SOURCE_LINE = re.compile(r"(?:kilde|source) ?: ?(.+)", re.IGNORECASE)
MARGIN = 30  # rows at each end of a sheet in which a title or a source may stand


class Caption(NamedTuple):
    source: str  # the title, and whom the table credits
    unit: str
    has_unit_line: bool


def caption_of(rows: Rows) -> Caption:
    def lone_text(row: Sequence[Any]) -> str | None:
        filled = [cell for cell in row[:MARGIN] if not is_blank(cell)]
        return None if len(filled) > 1 else label_of(filled[0]) if filled else ""

    above = []
    for row in rows[:MARGIN]:
        text = lone_text(row)
        if text is None:
            break
        above.append(text)
    units = [match[1].strip() for match in map(UNIT_LINE.fullmatch, above) if match]
    titles = [text for text in above if text and not UNIT_LINE.fullmatch(text)]
    below = [lone_text(row) or "" for row in rows[len(above) :][-MARGIN:]]
    credits = [match[1] for match in map(SOURCE_LINE.fullmatch, below) if match]
    facts = _facts(rows)
    source = "; ".join(filter(None, [facts.get("dataset"), *titles[:2], *credits[:1]]))
    return Caption(source, units[0].strip("-") if units else facts.get("unit of measure", ""), bool(units))


def _facts(rows: Rows) -> dict[str, str]:
    """Above its table, Eurostat has lines of a heading and a text."""
    filled = ([cell for cell in row[:MARGIN] if not is_blank(cell)] for row in rows[:MARGIN])
    return {words.word(cells[0]): label_of(cells[1]) for cells in filled if len(cells) == 2 and not is_figure(cells[1])}


class Sheet(NamedTuple):
    """Cells that are to be read as a table."""

    rows: Rows
    source: str
    options: ReadOptions
    is_range: bool  # of a sheet, where it may begin in any cell


class Labelled(NamedTuple):
    """What a reader makes of a sheet: where the values stand, and what they are called."""

    block: Block
    keys: Keys
    about: dict[int, About]  # of the columns of values
    label_rows: Collection[int]
    is_sure: bool  # of which rows hold the names. A name that recurs then stands for several series


class Labels:
    """A table at a known layout, and the labels above its values. Its reader chooses how they make the names."""

    def __init__(
        self, sheet: Sheet, layout: Layout, key_columns: Collection[int] = (), are_codes_labels: bool = False
    ) -> None:
        """`key_columns` are known to hold labels. Whole numbers above the values may be known to be codes."""
        self.block = block = Block(with_whole_periods(layout), sheet.source, is_range=sheet.is_range)
        self.keys = Keys(block, key_columns)
        block.rearrange(value_columns(self.keys))
        self.caption, self.layout, self.names = caption_of(sheet.rows), block.layout, block.layout.names
        check_dated_labels(block, self.caption.source)
        self.rows = self._label_rows(are_codes_labels)
        self.remark_rows = {line for line in self.rows if words.is_remark(self._corner(line))}
        self.is_one_row = len(self.rows) < 2 or any(j < self.layout.axis for j in block.series)

    @cached_property
    def by_column(self) -> dict[int, dict[int, str]]:
        return {} if self.is_one_row else self._carried_across(self._valued)

    @cached_property
    def columns(self) -> list[int]:
        """Those that hold values, be they named or not."""
        return [j for j in self._valued if j in self.by_column or any(map(is_figure, self.block.columns[j]))]

    @cached_property
    def _valued(self) -> list[int]:
        return [j for j in self.block.other_columns if j > self.layout.axis and self._holds_values(j)]

    @property
    def are_names_distinct(self) -> bool:
        """Whether the header alone names every series."""
        return len({self.names[j].lower() for j in self.columns if j in self.names}) == len(self.columns)

    def by_header(self, about: dict[int, About], is_sure: bool = False) -> Labelled:
        return Labelled(self.block, self.keys, about, self.rows, is_sure)

    def by_labels(self, about: dict[int, About]) -> Labelled:
        """Each series is named by all its labels."""
        self.block.rearrange(self.layout._replace(names={j: found.name for j, found in about.items()}))
        return self.by_header(about, is_sure=True)

    def about(self, labels: Sequence[str], aliases: Sequence[str] = (), unit: str = "") -> About:
        return About(tuple(labels), tuple(aliases), unit=unit or self.caption.unit, source=self.caption.source)

    def in_sections(self, all_recur: bool) -> dict[int, About]:
        """Names recur, each time after a label without values. Empty if that is not so."""
        block, layout = self.block, self.layout
        counts = Counter(self.names[j].lower() for j in block.series)
        recurring = sum(count > 1 for count in counts.values())
        is_slip = recurring < len(counts) and all_recur  # or some row is of no section
        if len(counts) < 2 or not recurring or is_slip or not layout.turned:
            return {}
        about, section, series = {}, "", set(block.series)
        for j in range(layout.axis + 1, block.series[-1] + 1):
            text = label_of(layout.cell(layout.header, j))
            if all(map(is_blank, block.columns[j])):
                section = text if text and text.lower() not in counts else section
            elif not section:
                return {}
            elif j in series or (text and self._holds_values(j)):
                about[j] = self.about([section, text])
        return about if len({found.name.lower() for found in about.values()}) == len(about) else {}

    def _corner(self, line: int) -> str:
        return words.word(self.layout.cell(line, self.layout.axis))

    def _label_rows(self, are_codes_labels: bool) -> list[int]:
        """Whole numbers are codes if a heading says so, or if names follow. Otherwise they may be values."""
        layout = self.layout
        if layout.lines[0] < 2:
            return []
        found: list[int] = []
        for line in reversed(range(layout.lines[0])):
            cells = [cell for cell in layout.rows[line][layout.axis + 1 :] if not is_blank(cell)]
            numbers = list(filter(is_numeric, cells))
            if not cells or any(map(is_error, cells)) or is_period(layout.cell(line, layout.axis)):
                continue
            has_words = any(not is_figure(cell) and not is_missing(cell) for cell in cells)
            are_codes = all(map(is_code, numbers)) and (bool(found) or has_words or are_codes_labels)
            if not numbers or are_codes or words.is_key(self._corner(line)):
                found.insert(0, line)
        return found

    def _holds_values(self, j: int) -> bool:
        cells = self.block.columns[j]
        return any(map(is_figure, cells)) or (all(map(is_missing, cells)) and not all(map(is_blank, cells)))

    def _carried_across(self, columns: list[int]) -> dict[int, dict[int, str]]:
        """Each column's labels, by row. An outer one is written once, and holds until it or one outside changes."""
        layout, wanted = self.layout, set(columns) | set(self.names)
        current = dict.fromkeys(self.rows, "")
        labels = {}
        for j in range(layout.axis + 1, max(wanted) + 1):
            has_changed = written = False
            for line in self.rows:
                text = label_of(layout.cell(line, j))
                is_outer = line != self.rows[-1] and line not in self.remark_rows
                if text or has_changed or not is_outer:
                    has_changed = has_changed or (is_outer and text != current[line])
                    current[line] = text
                written = written or bool(text)
            if j in wanted and written:
                labels[j] = dict(current)
        return labels

    def _check_outer_labels(self, columns: list[int], labels: dict[int, dict[int, str]]) -> None:
        """One that is written once must be taken to reach as far as it was meant to."""
        block = self.block
        *outer_rows, last_row = [line for line in self.rows if line not in self.remark_rows] or self.rows
        inner = [labels[j][last_row] for j in columns]
        for line in outer_rows:
            outer = [labels[j][line] for j in columns]
            block.require_label_at_start(outer, inner, partial(self._place, line, columns))
            is_carried = outer[-1] and is_blank(self.layout.cell(line, columns[-1]))
            if is_carried and len(set(outer)) > 1 and inner[-1].lower() in words.TOTALS and inner.count(inner[-1]) == 1:
                block.doubts.append(
                    f"{block.place(last_row, columns[-1])}: {short(inner[-1])!r} is taken to belong to "
                    f"{short(outer[-1])!r}. If it is the total of all, give it an outer label of its own."
                )

    def _place(self, line: int, columns: list[int], position: int) -> str:
        return self.block.place(line, columns[position])

    def joined(self) -> dict[int, About]:
        """Each column under the labels of all rows. Empty if some column has none."""
        columns, labels = self.columns, self.by_column
        if not columns or any(j not in labels for j in columns):
            return {}
        self._check_outer_labels(columns, labels)
        about = {}
        for j in columns:
            own = [text for line, text in labels[j].items() if text and line not in self.remark_rows]
            remarks = [text for line, text in labels[j].items() if text and line in self.remark_rows]
            about[j] = self.about(own, remarks, self._unit(labels[j]))
        return about if all(found.labels for found in about.values()) else {}

    def _unit(self, labels: dict[int, str]) -> str:
        units = (text for line, text in labels.items() if words.is_unit_heading(self._corner(line)))
        return next(units, "").strip("[]")

    def unheaded_rows(self, last: int) -> set[int]:
        return {line for line in self.rows if line <= last and not self._corner(line)}

    def described(self, naming: Collection[int] = ()) -> dict[int, About]:
        """The header and the rows in `naming` give each column's labels, and the other rows its aliases."""
        header, about = self.layout.header, {}
        for j, name in self.names.items():
            found = dict(sorted((self.by_column.get(j, {}) | {header: name}).items()))
            own = [text for line, text in found.items() if text and (line in naming or line == header)]
            others = [text for line, text in found.items() if text and line not in naming and line != header]
            about[j] = self.about(own, others, self._unit(found))
        return about
