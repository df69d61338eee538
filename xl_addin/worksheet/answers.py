"""A tool's answer in cells: a table whose corner tells of warnings, or on request the warnings and steps in words."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from refimpl.base.findings import warnings_among
from refimpl.base.notes import Note, Speller
from refimpl.data.bank import Bank
from xl_addin.worksheet.arguments import as_cells
from xl_addin.worksheet.cells import Grid, Noted

IN_DOUBT = "warning: see ADAM_WHY"
WARNING = "warning"
LINE = 120  # characters; it fits a screen, and Excel refuses an array with a text of more than 255


class Answer(NamedTuple):
    warnings: Sequence[Note]
    reading: Sequence[Note] = ()  # what the figures mean
    steps: Sequence[Note] = ()

    def table(self, figures: Bank, turned: bool, label: str = "") -> Grid:
        """`label` says in the corner what else the figures are, such as constructed."""
        labels = [*filter(None, [label]), *([IN_DOUBT] if self.warnings else [])]
        corner = f"period ({'; '.join(labels)})" if labels else "period"
        return self._for_why(as_cells(figures, turned, corner))

    def notes(self, spell: Speller) -> Grid:
        """The warnings come first, so that a range too short for all still shows them."""
        groups = {WARNING: self.warnings, "note": self.reading, "step": self.steps}
        found = [(heading, note.worded(spell)) for heading, notes in groups.items() for note in notes]
        return self._for_why([["kind", "text"], *in_lines(found)])

    def _for_why(self, rows: Grid) -> Noted:
        return Noted(rows, [*self.warnings, *self.reading, *self.steps])


def answer_of(notes: Sequence[Note]) -> Answer:
    return Answer(warnings_among(notes), [note for note in notes if not note.is_warning])


def in_lines(texts: Iterable[tuple[str, str]]) -> list[list[str]]:
    """A long text goes on in the rows below its heading."""
    return [["" if i else heading, line] for heading, text in texts for i, line in enumerate(textwrap.wrap(text, LINE))]
