"""A databank that we have made, with the account of where its series came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refimpl.base.notes import Note
from refimpl.base.periods import describe
from refimpl.data.bank import Bank


class Origin(NamedTuple):
    """Where one series came from."""

    name: str
    file: str
    label: str = ""
    unit: str = ""  # as the source gives it, before any step
    title: str = ""
    steps: tuple[str, ...] = ()

    def __str__(self) -> str:
        found = "; ".join(filter(None, (self.file, self.label, self.unit and f"unit: {self.unit}", self.title)))
        return " ".join([f"{self.name}: {found.rstrip('.')}.", *self.steps])


class Splice(NamedTuple):
    """The older series, the new one and the result, around the period at which they are joined."""

    name: str
    rows: Sequence[Sequence[str | float]]


@dataclass(frozen=True, eq=False)
class Built:
    banks: dict[int, Bank]
    origins: Sequence[Origin] = ()
    splices: Sequence[Splice] = ()
    notes: Sequence[Note] = ()
    recent: Callable[[], tuple[Bank | None, list[Note]]] | None = None  # made only if it is asked for


def observed(bank: Bank, name: str) -> str:
    """The periods in which the series has values."""
    periods = np.flatnonzero(~np.isnan(bank.values(name))) + bank.first
    return describe(periods.tolist(), bank.frequency) or "no values"
