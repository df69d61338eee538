"""The one way to hold an endogenous series at a path: by its switch and its Z series."""

from dataclasses import replace

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.model import Model
from refimpl.simulation.setup import Setup

HIDDEN = ("held.", "path.")  # no user's name has a dot


def held(setup: Setup, name: str, where: slice, path: Array) -> Setup:
    """Where the series is held already, it keeps the path that it has."""
    setup = with_switch(setup, name)
    relation = setup.model.relations[name]
    switch, values = setup.data[relation.switch_name].copy(), setup.data[relation.held_name].copy()
    values[where] = np.where(switch == 1, values, path)[where]
    switch[where] = 1
    return setup.with_series({relation.switch_name: switch, relation.held_name: values})


def with_switch(setup: Setup, name: str) -> Setup:
    """An equation without a switch of its own gets one, which is off."""
    if setup.model.relations[name].switch_name in setup.model.switches:
        return setup
    model = _with_hidden_switch(setup.model, name)
    relation, off = model.relations[name], np.zeros(len(setup.window.periods))
    return replace(setup.with_series({relation.switch_name: off, relation.held_name: off}), model=model)


def _with_hidden_switch(model: Model, name: str) -> Model:
    """The same object for the same name, so that its plans are kept."""
    key = frozenset([HIDDEN[0] + name])
    if key not in model.parts:
        relation = model.relations[name]
        if relation.switch:  # the model solves for that switch, so it becomes a part of the equation
            relation = replace(relation, core=relation.full, add_factor="")
        relations = {**model.relations, name: replace(relation, switch=True, switch_prefixes=HIDDEN)}
        model.parts[key] = replace(model, relations=relations)
    return model.parts[key]
