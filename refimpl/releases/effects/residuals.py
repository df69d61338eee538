"""How well a release's equations hold on its bank, and how far an edit moves its own variable there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.base.periods import Span, label
from refimpl.data.bank import Bank
from refimpl.data.inputs import inputs_of
from refimpl.graph.model import Model


class Residual(NamedTuple):
    """The largest |data - equation| / (1 + |data|); infinite where the equation fails on the data."""

    name: str
    size: float
    period: str
    cause: str = ""


def residuals(model: Model, bank: Bank, span: Span) -> tuple[list[Residual], dict[str, list[int]]]:
    """Worst first, with the bank's add-factors; and the periods in which the bank lacks an equation's data."""
    inputs = inputs_of(model, bank, span)
    rows = span.within(inputs.span)
    found, unchecked = [], {}
    for name in model.endogenous:
        relation, actual = model.relations[name], inputs[name][rows]
        sizes = np.abs(actual - inputs.value(relation.full)[rows]) / (1 + np.abs(actual))
        lacking = np.isnan(actual)
        if np.isnan(sizes).any():
            for other, shift in relation.references:
                lacking |= np.isnan(np.roll(inputs[other], -shift)[rows])
        if lacking.any():
            unchecked[name] = (span.first + np.flatnonzero(lacking)).tolist()
        failing = np.isnan(sizes) & ~lacking
        if failing.any():
            period = span.first + int(failing.argmax())
            found.append(Residual(name, np.inf, label(period, span.frequency), inputs.why(relation.full, period)[1]))
        elif not lacking.all():
            found.append(Residual(name, float(np.nanmax(sizes)), span.labels[np.nanargmax(sizes)]))
    return sorted(found, key=lambda residual: -residual.size), unchecked


def own_effects(
    old: Model, new: Model, edited: Sequence[str], banks: tuple[Bank, Bank], span: Span
) -> dict[str, float]:
    """The largest gap between the two forms of each equation, in per cent of the larger value.

    Both are computed on the new bank, with the old one for the series that it lacks.
    """
    shared = [name for name in edited if name in old.relations and name in new.relations]
    if not shared:
        return {}
    bank = _readable(banks[0]).updated(_readable(banks[1]))
    old_inputs, new_inputs = (inputs_of(model.select(shared), bank, span) for model in (old, new))
    rows = span.within(new_inputs.span)
    effects = {}
    for name in shared:
        if old_inputs.absent(old.relations[name].core) and old.relations[name].entry:
            continue
        before, after = (
            old_inputs.value(old.relations[name].full)[rows],
            new_inputs.value(new.relations[name].full)[rows],
        )
        larger = np.maximum(np.abs(before), np.abs(after))
        gaps = 100 * np.abs(after - before) / np.where(larger, larger, 1)
        if not np.isnan(gaps).all():
            effects[name] = float(np.nanmax(gaps))
    return effects


def _readable(bank: Bank) -> Bank:
    return replace(bank, series={name: x for name, x in bank.series.items() if name not in bank.problems}, problems={})
