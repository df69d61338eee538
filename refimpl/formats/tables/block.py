"""A table whose layout is found: its cells by column, and the words in which a message points at them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.formats.tables.cells import has_number
from refimpl.formats.tables.layout import Layout, holds_numbers, transposed
from refimpl.formats.tables.words import VALUE_WORDS, word


def address(row: int, column: int) -> str:
    """The spreadsheet address of a cell counted from 0."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


@dataclass(eq=False)
class Block:
    layout: Layout
    source: str
    doubts: list[str] = field(default_factory=list)  # values may stand under the wrong name or period
    remarks: list[str] = field(default_factory=list)  # something was left out
    is_range: bool = False  # of a sheet, where it may begin in any cell

    @cached_property
    def columns(self) -> list[Sequence[Any]]:
        """Each column's cells, in the lines that hold a period."""
        layout = self.layout
        columns = transposed([layout.rows[line] for line in layout.lines])
        absent = max(layout.names) + 1 - len(columns)
        return columns + [(None,) * len(layout.lines)] * absent

    @property
    def other_columns(self) -> list[int]:
        """Those that are not known to hold periods or labels."""
        taken = {self.layout.axis, *self.layout.spent}
        return [j for j in range(len(self.columns)) if j not in taken]

    @cached_property
    def measures(self) -> set[int]:
        """The columns in which some cell is a number."""
        return {j for j in self.other_columns if has_number(self.columns[j])}

    @cached_property
    def series(self) -> list[int]:
        """The named columns that hold numbers, be they readable or not."""
        return [
            j for j, name in self.layout.names.items() if j in self.measures or holds_numbers(name, self.columns[j])
        ]

    @cached_property
    def value_column(self) -> int | None:
        """A column that is just called `value` has its name elsewhere. Beside OBS_VALUE, it is one of the labels."""
        found = [j for j, name in self.layout.names.items() if name.lower() in VALUE_WORDS]
        return min(found, key=lambda j: not self.layout.names[j].lower().startswith("obs"), default=None)

    def rearrange(self, layout: Layout) -> None:
        """Takes a layout with the same lines, but other names."""
        self.layout = layout
        vars(self).pop("series", None)

    @cached_property
    def _headings(self) -> list[str]:
        return [word(self.layout.cell(self.layout.header, j)) for j in range(len(self.columns))]

    def heading(self, j: int) -> str:
        return self._headings[j]

    @property
    def column_word(self) -> str:
        """What a column is to the user, who has not turned the table."""
        return "row" if self.layout.turned else "column"

    def require_label_at_start(self, outer: Sequence[str], inner: Sequence[Any], place: Callable[[int], str]) -> None:
        """An outer label holds from where it is written. Centred over its group, it would take from the next one."""
        first = next((i for i, text in enumerate(outer) if text), 0)
        if first and inner[0] != inner[first] and inner[0] in inner[first:]:
            raise InputError(
                f"{place(first)}: {short(outer[first])!r} seems to stand in the middle of what it labels. "
                "Move each such label to the start of its group, or merge its cells."
            )

    def place(self, line: int, column: int) -> str:
        if self.layout.turned:
            line, column = column, line
        remark = "if its corner is A1" if self.is_range else f"line {line + 1}"
        return f"{self.source}, cell {address(line, column)} ({remark})"
