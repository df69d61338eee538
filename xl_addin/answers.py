"""A tool's answer in cells: a table whose corner tells of warnings, or on request the warnings and steps in words."""

import contextlib
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from refimpl.base.errors import DataWarning, warn
from refimpl.base.notes import Kind, Note, Speller
from refimpl.data.bank import Bank
from refimpl.formats.grid import Table
from xl_addin.arguments import as_cells
from xl_addin.cells import Grid

IN_DOUBT = "period (warning: see ADAM_WHY)"
WARNING = "warning"
LINE = 120  # characters; it fits a screen, and Excel refuses an array with a text of more than 255


class Answer(NamedTuple):
    doubts: Sequence[Note]
    reading: Sequence[Note] = ()  # what the figures mean
    steps: Sequence[Note] = ()

    def table(self, figures: Bank, turned: bool) -> Grid:
        self._tell_why()
        return as_cells(figures, turned, IN_DOUBT if self.doubts else "period")

    def notes(self, spell: Speller) -> Grid:
        """The warnings come first, so that a range too short for all still shows them."""
        self._tell_why()
        groups = {WARNING: self.doubts, "note": self.reading, "step": self.steps}
        found = [(heading, note.worded(spell)) for heading, notes in groups.items() for note in notes]
        return [["kind", "text"], *in_lines(found)]

    def _tell_why(self) -> None:
        """ADAM_WHY collects these, and calls one a warning or a note by its kind."""
        for kind, notes in ((Kind.GENERAL, self.doubts), (Kind.ASSUMED, [*self.reading, *self.steps])):
            for note in notes:
                warn(Note(kind, note.text, *note.remedies))


def in_lines(texts: Iterable[tuple[str, str]]) -> list[list[str]]:
    """A long text goes on in the rows below its heading."""
    return [["" if i else heading, line] for heading, text in texts for i, line in enumerate(textwrap.wrap(text, LINE))]


@contextlib.contextmanager
def collected(table: Table | None = None) -> Iterator[list[Note]]:
    """Once the block has ended, the list holds what was left out of the table, and what the block warned of."""
    doubts = list(table.bank.notes) if table else []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        yield doubts
    doubts += dict.fromkeys(each.message.note for each in caught if isinstance(each.message, DataWarning))
