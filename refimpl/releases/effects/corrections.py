"""Trend corrections that differ between two banks. They are coefficients in all but name."""

import math
from typing import NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.releases.effects.experiments import Release
from refimpl.releases.signatures import Finding, signature

ROUNDING = 1e-8  # a .tsd file keeps nine digits


class CorrectionChange(NamedTuple):
    """The period of the largest move, or else the first that is blank in one bank."""

    name: str
    period: str
    old: float
    new: float


def correction_changes(old: Release, new: Release) -> list[tuple[CorrectionChange, Finding]]:
    """Over all periods that both banks cover."""
    old_bank, new_bank = old.bank, new.bank
    span = Span(max(old_bank.first, new_bank.first), min(old_bank.last, new_bank.last), new_bank.frequency)
    found = []
    for name in sorted(_corrections(old) | _corrections(new)):
        if _does_without(old, name) or _does_without(new, name):
            continue
        before, after = old_bank.values(name, span), new_bank.values(name, span)
        moved = np.flatnonzero(_moved(before, after) | (np.isnan(before) != np.isnan(after)))
        if not moved.size:
            continue
        labels = span.labels
        at = moved[np.nan_to_num(np.abs(after - before))[moved].argmax()]
        change = CorrectionChange(name, labels[at], float(before[at]), float(after[at]))
        finding = Finding(
            name,
            kind="trend correction",
            words=_words(change, others=moved.size - 1),
            signature=signature("correction", *(f"{labels[i]} {before[i] + 0:.8e} {after[i] + 0:.8e}" for i in moved)),
        )
        found.append((change, finding))
    return found


def _corrections(release: Release) -> set[str]:
    """The exogenous series that we know as such, or that are named g and their equation's variable, or once were."""
    relations, old_name = release.model.relations, release.renames.old_name
    return {
        name
        for user, relation in relations.items()
        for name, _ in relation.references
        if name not in relations and (_is_correction(name, user) or _is_correction(old_name(name), old_name(user)))
    }


def _is_correction(name: str, user: str) -> bool:
    return name in TREND_CORRECTIONS or name == f"g{user}"


def _does_without(release: Release, name: str) -> bool:
    return name not in release.bank and name not in release.model.variables


def _moved(before: Array, after: Array) -> Array:
    return np.abs(after - before) > ROUNDING * np.abs(np.nan_to_num(before)).max(initial=0)


def _words(change: CorrectionChange, others: int) -> str:
    old, new = ("blank" if math.isnan(value) else f"{value:.8g}" for value in (change.old, change.new))
    words = f"trend correction {old} → {new} in {change.period}"
    return f"{words}, and other values in {others:,} more period{'s' if others > 1 else ''}" if others else words
