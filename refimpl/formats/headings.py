"""What stands above a table's values: its title and unit, and labels in one row or in several."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from refimpl.base.text import short
from refimpl.data.labels import About
from refimpl.formats import words
from refimpl.formats.block import Block
from refimpl.formats.cells import is_blank, is_code, is_error, is_figure, is_missing, is_numeric, label_of
from refimpl.formats.cells import looks_like_period as is_period
from refimpl.formats.layout import IDENTIFIER
from refimpl.formats.offices import Rows

UNIT_LINE = re.compile(r"(?:enhed|enhet|units?) ?:(.*)", re.IGNORECASE)
SOURCE_LINE = re.compile(r"(?:kilde|source) ?: ?(.+)", re.IGNORECASE)
MARGIN = 30  # rows at each end of a sheet in which a title or a source may stand


class Caption(NamedTuple):
    source: str  # the title, and whom the table credits
    unit: str
    is_download: bool  # StatBank writes a line with the unit, even where there is none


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


class Headings:
    """The labels of the columns of values. Where one row names them all, those stay their names."""

    def __init__(self, block: Block, caption: Caption, keeps_one: bool) -> None:
        self.block, self.caption, self.layout = block, caption, block.layout
        self.names = self.layout.names
        self.about: dict[int, About] = {}
        self.rows = self._label_rows()
        self.remark_rows = {line for line in self.rows if words.is_remark(self._corner(line))}
        self.is_joined = False  # the names are made of several rows
        if len(self.rows) < 2 or any(j < self.layout.axis for j in block.series):
            if "\\" in self.layout.corner:
                self.about = {j: self._about([name], self._codes(name)) for j, name in self.names.items()}
            elif sections := self._in_sections(all_recur=keeps_one or not caption.is_download):
                self.about, self.is_joined = sections, True
                self.names = {j: found.name for j, found in sections.items()}
            elif caption.is_download or caption.unit or self.layout.is_parted:
                self.names = self._with_numbered()
                self.about = {j: self._about([name]) for j, name in self.names.items()}
            return
        columns = [j for j in block.other_columns if j > self.layout.axis and self._holds_values(j)]
        labels = self._carried_across(columns)
        columns = [j for j in columns if j in labels or any(map(is_figure, block.columns[j]))]
        if not self._has_names(columns, keeps_one) or (not keeps_one and self._are_in_steps(columns)):
            self._join(columns, labels)
        if not self.is_joined:
            self._describe(labels)

    def _about(self, labels: Sequence[str], aliases: Sequence[str] = (), unit: str = "") -> About:
        return About(tuple(labels), tuple(aliases), unit=unit or self.caption.unit, source=self.caption.source)

    def _codes(self, name: str) -> list[str]:
        """Eurostat puts all the codes in one cell, and their headings in the corner."""
        headings, codes = self.layout.corner.partition("\\")[0].split(","), name.split(",")
        return [*codes, *(f"{heading}={code}" for heading, code in zip(headings, codes))]

    def _with_numbered(self) -> dict[int, str]:
        """The names, and also those such as the 2015 between `Before 2015` and `Unknown`."""
        layout = self.layout
        cells = {j: layout.cell(layout.header, j) for j in self.block.measures if j > layout.axis}
        numbered = {j: label_of(cell) for j, cell in cells.items() if is_code(cell)}
        return dict(sorted((numbered | self.names).items()))

    def _in_sections(self, all_recur: bool) -> dict[int, About]:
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
                about[j] = self._about([section, text])
        return about if len({found.name.lower() for found in about.values()}) == len(about) else {}

    def _corner(self, line: int) -> str:
        return words.word(self.layout.cell(line, self.layout.axis))

    def _label_rows(self) -> list[int]:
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
            are_codes = all(map(is_code, numbers)) and (bool(found) or has_words or self.caption.is_download)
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

    def _has_names(self, columns: list[int], keeps_one: bool) -> bool:
        """Whether one row names the series. Among proper names, one that is repeated or absent is a slip."""
        names = [self.names[j].lower() for j in columns if j in self.names]
        distinct = len(set(names))
        if distinct == len(columns):
            return True
        if self.caption.is_download or not all(map(IDENTIFIER.fullmatch, names)):
            return False
        return 3 * distinct > 2 * len(columns) or (keeps_one and bool(self.layout.corner))

    def _are_in_steps(self, columns: list[int]) -> bool:
        """Whether a name recurs after an outer label that has a line to itself, which is no slip."""
        layout = self.layout
        outer = [line for line in self.rows if line < layout.header]
        seen: set[str] = set()
        earlier: set[str] = set()  # the names before the latest such label
        for j in range(layout.axis + 1, max(columns, default=0) + 1):
            name = self.names.get(j, "").lower()
            if name in earlier:
                return True
            if name:
                seen.add(name)
            elif any(not is_blank(layout.cell(line, j)) for line in outer):
                earlier |= seen
                seen = set()
        return False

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

    def _join(self, columns: list[int], labels: dict[int, dict[int, str]]) -> None:
        if not columns or any(j not in labels for j in columns):
            return
        self._check_outer_labels(columns, labels)
        about = {}
        for j in columns:
            own = [text for line, text in labels[j].items() if text and line not in self.remark_rows]
            remarks = [text for line, text in labels[j].items() if text and line in self.remark_rows]
            about[j] = self._about(own, remarks, self._unit(labels[j]))
        if all(found.labels for found in about.values()):
            self.about, self.is_joined = about, True
            self.names = {j: found.name for j, found in about.items()}

    def _unit(self, labels: dict[int, str]) -> str:
        units = (text for line, text in labels.items() if words.is_unit_heading(self._corner(line)))
        return next(units, "").strip("[]")

    def _describe(self, labels: dict[int, dict[int, str]]) -> None:
        """A proper name is enough. Other labels are whole only together with those of the unheaded rows."""
        is_proper = not self.caption.is_download and all(map(IDENTIFIER.fullmatch, self.names.values()))
        header = self.layout.header
        last = self.rows[-1] if self.caption.is_download else header  # in other tables, units stand below
        naming = {header} if is_proper else {header, *(i for i in self.rows if i <= last and not self._corner(i))}
        if self.layout.is_parted:
            naming = set(self.rows) - self.remark_rows
        for j, name in self.names.items():
            found = dict(sorted((labels.get(j, {}) | {header: name}).items()))
            own = [text for line, text in found.items() if text and line in naming]
            others = [text for line, text in found.items() if text and line not in naming]
            self.about[j] = self._about(own, others, self._unit(found))
