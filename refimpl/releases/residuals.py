"""How well a release's equations hold on its bank."""

from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Bank
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span, label
from refimpl.graph.model import Model


class Residual(NamedTuple):
    """The largest |data - equation| / (1 + |data|); infinite where the equation fails on the data."""

    name: str
    size: float
    period: str
    cause: str = ""


def residuals(model: Model, bank: Bank, span: Span) -> tuple[list[Residual], dict[str, list[int]]]:
    """Worst first, with the bank's add-factors; and the periods in which the bank lacks an equation's data."""
    inputs = _inputs(model, bank, span)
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


def _inputs(model: Model, bank: Bank, span: Span) -> Inputs:
    """As in Gekko, a missing add-factor or switch is 0, and a Z series is needed only while its switch is on."""
    inputs = Inputs.of(bank, None, model.entries, span=span)
    inputs.found |= {name: np.nan_to_num(inputs[name]) for name in model.adjustments}
    for relation in model.relations.values():
        if relation.switch:
            z, d = inputs[relation.held_name], inputs[relation.switch_name]
            inputs.found[relation.held_name] = np.where(np.isnan(z) & (d == 0), 0, z)
    return inputs
