"""What a chart shows, as plain values. `charts` draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from refimpl.base.notes import Kind, as_note
from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.equations.declare.catalogue import GLOSSARY

MAX_PANELS = 12


class Line(NamedTuple):
    """A `reference`, such as the unshocked run, is grey and dashed; `history` is black. Others get a colour each."""

    label: str
    values: Array
    role: Literal["series", "reference", "history"] = "series"


class Band(NamedTuple):
    label: str
    low: Array
    high: Array


class Shade(NamedTuple):
    """Periods that are set apart, such as those after a sample."""

    label: str
    span: Span


@dataclass(frozen=True)
class Panel:
    title: str
    span: Span
    lines: Sequence[Line] = ()
    bands: Sequence[Band] = ()  # the widest first
    bars: Mapping[str, Array] | None = None  # stacked
    shade: Shade | None = None
    zero_line: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    panels: Sequence[Panel]
    notes: Sequence[str] = ()
    per_row: int = 3
    size: tuple[float, float] | None = None  # in inches, if the place is given

    @property
    def footnotes(self) -> list[str]:
        """The notes without remedies, and without the long list of what was held fixed."""
        notes = map(as_note, self.notes)
        return [note.text for note in notes if note.kind is not Kind.HELD_FIXED]


def years(span: Span) -> Array:
    return np.array(span.periods) / span.frequency


def lines(series: Mapping[str, Array]) -> list[Line]:
    return [Line(label, values) for label, values in series.items()]


def heading(name: str) -> str:
    """A series' name, with its meaning if the glossary has it."""
    variable = GLOSSARY.get(name)
    return f"{variable.name}: {variable.meaning}" if variable else name
