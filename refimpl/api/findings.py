"""Where findings reach Python's caller: the only place that issues warnings."""

import warnings
from collections.abc import Iterable

from refimpl.api.types import Names
from refimpl.base.errors import DataWarning
from refimpl.base.findings import admitted, warnings_among
from refimpl.base.notes import Note
from refimpl.formats.sources import as_names


def as_codes(allow: Names) -> frozenset[str]:
    """The codes of the refusals that are to be warnings."""
    return frozenset(as_names(allow))


def announce(notes: Iterable[Note]) -> None:
    """Issues the warnings among a result's notes, as from the line that called the public function."""
    for note in warnings_among(admitted(notes)):
        warnings.warn(DataWarning(note), stacklevel=3)
