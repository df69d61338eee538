"""A vintage's definitions that nobody observes, such as the user cost. A stored one would undo a revision."""

from graphlib import TopologicalSorter

import numpy as np

from refimpl.base.findings import remark
from refimpl.base.notes import Kind, Note
from refimpl.base.text import listed
from refimpl.equations.declare.glossary import declared
from refimpl.simulation.setup import Setup

ROUNDING = 1e-6  # relative; a databank may hold no more than seven digits


def renewed(setup: Setup) -> tuple[Setup, list[Note]]:
    """Each stale one is computed anew where its inputs exist. The data's own add-factor and switch for it count."""
    stale = []
    for name in _definitions(setup):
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


def _definitions(setup: Setup) -> list[str]:
    """Each after those that it reads."""
    relations = {name: r for name, r in setup.model.relations.items() if r.entry and declared(name).is_definition}
    return list(TopologicalSorter({name: r.inputs & relations.keys() for name, r in relations.items()}).static_order())
