"""A table whose layout is found: its cells by column, and the words in which a message points at them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

from refimpl.formats.layout import Layout, holds_numbers
from refimpl.formats.words import VALUE_WORDS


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

    @cached_property
    def columns(self) -> list[Sequence[Any]]:
        """Each column's cells, in the lines that hold a period."""
        layout = self.layout
        columns: list[Sequence[Any]] = list(zip_longest(*(layout.rows[line] for line in layout.lines)))
        absent = max(layout.names) + 1 - len(columns)
        return columns + [(None,) * len(layout.lines)] * absent

    @cached_property
    def series(self) -> list[int]:
        """The named columns that hold numbers, be they readable or not."""
        return [j for j, name in self.layout.names.items() if holds_numbers(name, self.columns[j])]

    @cached_property
    def has_value_column(self) -> bool:
        """A column that is just called `value` has its name elsewhere."""
        return any(name.lower() in VALUE_WORDS for name in self.layout.names.values())

    @property
    def column_word(self) -> str:
        """What a column is to the user, who has not turned the table."""
        return "row" if self.layout.turned else "column"

    def place(self, line: int, column: int) -> str:
        if self.layout.turned:
            line, column = column, line
        return f"{self.source}, cell {address(line, column)} (line {line + 1})"
