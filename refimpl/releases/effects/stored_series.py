"""Where two banks differ in what is part of a release. Other revised data are no change to it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from refimpl.base.periods import Span
from refimpl.base.text import short
from refimpl.data.bank import Array, Bank
from refimpl.graph.model import Model
from refimpl.releases.effects.experiments import Release
from refimpl.releases.effects.structural_series import (
    constants,
    constants_in_add_factors,
    selectors,
    switch_pairs,
    trend_corrections,
)
from refimpl.releases.equivalence.renames import SAME_DATA, Renames
from refimpl.releases.signatures import Finding, signature

ROUNDING = 1e-8  # a .tsd file keeps nine digits
SIGNED_AS = {"trend correction": "correction"}


class SeriesChange(NamedTuple):
    """The period of the largest move, or else the first that is blank in one bank."""

    name: str
    period: str
    old: float
    new: float


class Paths(NamedTuple):
    """A series in the old bank and in the new, over the periods that both cover."""

    name: str
    span: Span
    old: Array
    new: Array

    @classmethod
    def of(cls, name: str, old: Bank, new: Bank) -> "Paths":
        span = Span(max(old.first, new.first), min(old.last, new.last), new.frequency)
        return cls(name, span, old.values(name, span), new.values(name, span))

    @property
    def moved(self) -> NDArray[np.bool_]:
        return np.abs(self.new - self.old) > ROUNDING * np.abs(np.nan_to_num(self.old)).max(initial=0)

    @property
    def is_blank_in_one(self) -> NDArray[np.bool_]:
        return np.isnan(self.old) != np.isnan(self.new)


Found = tuple[SeriesChange, Finding]


def structural_changes(old: Release, new: Release, whole_models: Sequence[Model]) -> Iterator[Found]:
    """What a series is shows in the whole models, though the releases may be cut down to some equations."""
    models = old.model, new.model
    corrections = {name for model in models for name in trend_corrections(model, new.renames)}
    holding = {name for model in models for name, _ in switch_pairs(model)} - corrections
    read = old.model.variables | new.model.variables
    fixed = {name for model in whole_models for name in constants(model) & read} - corrections - holding
    shifting = {name for model in whole_models for name in constants_in_add_factors(model) & read} - fixed
    choosing = {name for model in models for name in selectors(model)} - corrections - holding - fixed

    for kind, series in (("trend correction", corrections), ("constant", fixed)):
        for name in sorted(series):
            if not _does_without(old, name) and not _does_without(new, name):
                paths = Paths.of(name, old.bank, new.bank)
                yield from _found(kind, paths, paths.moved | paths.is_blank_in_one)
    for kind, series in (("switch", holding), ("constant", shifting)):
        for name in sorted(series):
            paths = Paths.of(name, old.bank, new.bank)
            paths = paths._replace(old=np.nan_to_num(paths.old), new=np.nan_to_num(paths.new))  # a blank one is off
            yield from _found(kind, paths, paths.moved)
    for name in sorted(choosing):
        paths = Paths.of(name, old.bank, new.bank)
        if np.isin(np.nan_to_num([paths.old, paths.new]), (0, 1)).all():
            yield from _found("switch", paths, paths.moved)


def unlike_renames(old: Bank, new: Bank, renames: Renames, old_names: Iterable[str]) -> Iterator[Finding]:
    """A series with another name and other values may well be another series. Both banks go by the new names."""
    for name in old_names:
        paths = Paths.of(renames(name), old, new)
        differs = np.abs(paths.new - paths.old) > SAME_DATA * np.abs(paths.old)
        subject = f"it was called {short(name)}, and has other values:"
        for _, finding in _found("renamed series", paths, differs, subject):
            yield replace(finding, contradicts=renames.owner(name))


def _does_without(release: Release, name: str) -> bool:
    return name not in release.bank and name not in release.model.variables


def _found(kind: str, paths: Paths, differs: NDArray[np.bool_], subject: str = "") -> Iterator[Found]:
    """The signature binds every value that differs."""
    name, span, old, new = paths
    positions = np.flatnonzero(differs)
    if not positions.size:
        return
    labels = span.labels
    at = positions[np.nan_to_num(np.abs(new - old))[positions].argmax()]
    change = SeriesChange(name, labels[at], float(old[at]), float(new[at]))
    values = (f"{labels[i]} {old[i] + 0:.8e} {new[i] + 0:.8e}" for i in positions)
    words = f"{subject or kind} {_words(change, others=positions.size - 1)}"
    yield change, Finding(name, kind, words, signature(SIGNED_AS.get(kind, kind), *values))


def _words(change: SeriesChange, others: int) -> str:
    old, new = ("blank" if math.isnan(value) else f"{value:.8g}" for value in (change.old, change.new))
    words = f"{old} → {new} in {change.period}"
    return f"{words}, and other values in {others:,} more period{'s' if others > 1 else ''}" if others else words
