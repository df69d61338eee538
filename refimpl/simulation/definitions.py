"""A vintage's definitions that nobody observes, such as the user cost. A stored one would undo a revision."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

import numpy as np

from refimpl.base.findings import remark
from refimpl.base.notes import Kind, Note
from refimpl.base.text import listed
from refimpl.data.bank import CONSTRUCTED_SOURCE, Bank
from refimpl.data.inputs import Inputs
from refimpl.equations.declare.glossary import declared
from refimpl.graph.model import Model
from refimpl.simulation.setup import Setup

ROUNDING = 1e-6  # relative; a databank may hold no more than seven digits


def renewed_bank(model: Model, bank: Bank, values: Mapping[str, float], with_long_run: bool) -> Bank:
    """The bank with the model's definitions up to date, and a note if they were not."""
    inputs = Inputs.of(bank, values, model.entries, model.variables)
    if bank.source == CONSTRUCTED_SOURCE and not inputs.settings.constants:
        return bank
    if not inputs.settings.coefficients.keys() >= model.coefficients.keys():  # the run will ask for them
        return bank
    series = {name: inputs[name] for name in model.variables}
    setup = Setup(model, series, inputs.settings.coefficients, inputs.span, inputs.span)
    current, notes = renewed(setup, with_long_run)
    changed = {name: current.data[name] for note in notes for name in note.names if name in bank}
    return bank.updated(Bank(inputs.span, changed).over(bank.span)).noting(*notes) if changed else bank


def renewed(setup: Setup, with_long_run: bool = False) -> tuple[Setup, list[Note]]:
    """Each stale one is computed anew where its inputs exist. The data's own add-factor and switch for it count."""
    stale = []
    for name in _definitions(setup, with_long_run):
        relation, stored = setup.model.relations[name], setup.data[name]
        off = {each: np.nan_to_num(setup.data[each]) for each in (*relation.adjustments, relation.held_name) if each}
        computed = setup.value(relation.full, {**setup.data, **off}, {**setup.data, **off})
        is_comparable = ~np.isnan(stored - computed)
        if not np.allclose(stored[is_comparable], computed[is_comparable], rtol=ROUNDING, atol=1e-9):
            setup = setup.with_series({name: np.where(is_comparable, computed, stored)})
            stale.append(name)
    if not stale:
        return setup, []
    text = f"Computed anew, since the stored values are not what their definitions give: {listed(stale)}."
    return setup, [remark("computed-anew", text, kind=Kind.ASSUMED, names=stale)]


def _definitions(setup: Setup, with_long_run: bool) -> list[str]:
    """Each after those that it reads."""
    relations = {
        name: relation
        for name, relation in setup.model.relations.items()
        if (relation.entry and declared(name).is_definition) or (with_long_run and relation.is_long_run)
    }
    return list(TopologicalSorter({name: r.inputs & relations.keys() for name, r in relations.items()}).static_order())
