"""Closing identities for series that the papers take as given, such as expected inflation.

Each carries whatever residual makes the unshocked run return the series as the data have it. It therefore acts
only on a run's distance from the unshocked one, and asks for no more data.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.equations.declare.series import lag
from refimpl.graph.model import Model, Relation
from refimpl.simulation.add_factors import add_factor
from refimpl.simulation.setup import Data, Setup


def moved_by(model: Model, changed: Iterable[str]) -> set[str]:
    """The carried identities that read a changed series, directly or through each other."""
    causes = set(changed).difference(model.carried)
    moved: set[str] = set()
    for name in model.carried:  # each comes after those that it reads
        if name not in changed and (causes | moved) & model.relations[name].inputs:
            moved.add(name)
    return moved


def held_by(whole: Model, changed: Collection[str]) -> list[str]:
    """A change to one of these series takes them all as given, but for those that another change moves."""
    if not any(name in changed for name in whole.carried):
        return []
    moved = moved_by(whole, changed)
    return [name for name in whole.carried if name not in moved]


def started(setup: Setup, inputs: Inputs, fit: bool) -> tuple[Setup, list[str]]:
    """The setup for the unshocked run, and the identities that are left out of it until `closed` adds them.

    An identity takes part at once if the data lack some of its values, or if a setting replaces one of its inputs.
    """
    model = setup.model
    if not model.carried:
        return setup, []
    unset = _before_settings(setup, inputs)
    moved = moved_by(model, [name for name in unset if not fit and _differs(unset[name], setup.data[name])])
    waiting, given = [], []
    residuals: dict[str, Array] = {}
    for name in model.carried:
        relation = model.relations[name]
        has_gaps = np.isnan(setup.data[name][setup.rows]).any()
        if name in inputs.settings.constants or (has_gaps and inputs.absent(*_outside_inputs(model, relation))):
            given.append(name)
        elif has_gaps or name in moved:
            residuals |= _own_residual(setup.with_series(unset), relation, inputs)
        else:
            waiting.append(name)
    return replace(setup.with_series(residuals), model=_without(model, [*given, *waiting])), waiting


def closed(setup: Setup, whole: Model, waiting: Iterable[str], unshocked: Data) -> Setup:
    """The setup with those of the waiting identities that can be computed on the unshocked run."""
    relations = dict(setup.model.relations)
    for name in waiting:
        relation = whole.relations[name]
        trial = setup.with_series(_stand_ins(setup, relation, unshocked))
        now = {**trial.data, **{other: unshocked[other] for other in setup.model.endogenous}}
        residual = add_factor(relation, trial.data[name], trial.value(relation.core, now))
        if not np.isnan(residual[setup.rows]).any():
            relations[name] = relation
            own = {relation.add_factor_name: np.where(setup.in_run, residual, 0), relation.held_name: trial.data[name]}
            setup = trial.with_series(own)
    in_order = {name: relations[name] for name in whole.relations if name in relations}
    if all(relation is whole.relations[name] for name, relation in in_order.items()):
        return replace(setup, model=_without(whole, whole.relations.keys() - in_order.keys()))
    return replace(setup, model=replace(whole, relations=in_order))


def _without(model: Model, names: Collection[str]) -> Model:
    """The same object for the same names, so that its plans are kept."""
    key = frozenset(names)
    if not key or key == model.relations.keys():
        return model
    if key not in model.parts:
        model.parts[key] = model.select(exogenize=key)
    return model.parts[key]


def _outside_inputs(model: Model, relation: Relation) -> list[str]:
    return sorted(relation.inputs.intersection(model.exogenous))


def _differs(a: Array, b: Array) -> bool:
    return not np.array_equal(a, b, equal_nan=True)


def _before_settings(setup: Setup, inputs: Inputs) -> dict[str, Array]:
    """What the bank holds of each series that a setting replaces. A factor or add-factor that it lacks is missing."""
    factors = {entry.factor for entry in setup.model.entries} | setup.model.adjustments
    replaced = (name for name in inputs.settings.constants if name in inputs.bank or name in factors)
    return {name: inputs.bank.values(name, setup.window) for name in replaced if name in setup.data}


def _own_residual(setup: Setup, relation: Relation, inputs: Inputs) -> dict[str, Array]:
    """The identity's residual in the data, as its add-factor, unless that is set."""
    name = relation.add_factor_name
    if name in inputs.settings.constants:
        return {}
    residual = add_factor(relation, setup.data[relation.name], setup.value(relation.core))
    return {name: np.where(setup.in_run & ~np.isnan(residual), residual, setup.data[name])}


def _stand_ins(setup: Setup, relation: Relation, unshocked: Data) -> dict[str, Array]:
    """Values for what only this identity needs, and the data lack. None of them affects the unshocked run."""
    own = setup.data[relation.name]
    starts = np.isnan(own) & lag(setup.in_run, -1).astype(bool) & ~setup.in_run
    filled = {relation.name: np.where(starts, lag(own, -1), own)}
    factor = relation.entry.factor if relation.entry else ""
    if not factor:
        return filled
    for name in relation.inputs - {factor}:
        if name in GLOSSARY and GLOSSARY[name].unit == "factor":
            filled[name] = _where_missing(setup, name, 1.0)
    at_one: Mapping[str, Array] = {**unshocked, **filled, factor: np.ones(len(own))}
    with np.errstate(all="ignore"):
        implied = own / setup.value(relation.core, at_one)
    filled[factor] = _where_missing(setup, factor, np.where(np.isfinite(implied), implied, 0))
    return filled


def _where_missing(setup: Setup, name: str, values: Array | float) -> Array:
    return np.where(setup.in_run & np.isnan(setup.data[name]), values, setup.data[name])
