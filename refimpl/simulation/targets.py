"""Targets: an instrument is solved for, so that an endogenous series follows a given path."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.lookup import Lookup
from refimpl.errors import InputError, SolveError
from refimpl.graph.expression import ONE, variable
from refimpl.graph.model import Model, Relation
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shock_forms import Growth, Ramp
from refimpl.simulation.shocks import ExpressionParser, Shock, apply_shock, is_rate, parse_shock

LARGEST_MISS = 1e-8  # of a target, relative to the size of its equation's terms


class Target(NamedTuple):
    name: str
    instrument: str
    path: Array  # over the window; NaN where the instrument stays as it is
    followers: Sequence[str] = ()  # the series that move as much as the instrument

    @property
    def on(self) -> Array:
        return (~np.isnan(self.path)).astype(float)

    @property
    def moved(self) -> list[str]:
        return [self.instrument, *self.followers]


def target_of(
    wanted: str | Shock, instrument: str, setup: Setup, *, unshocked: Lookup, parser: ExpressionParser | None
) -> Target:
    """`wanted` is a shock to the unshocked run, or a bare name for the data's path."""
    name, _, period = str(wanted).lower().partition("@")
    from_data = name.strip() in setup.model.variables
    shock = Shock(name, "+", 0, period or None) if from_data else parse_shock(wanted, parser)
    if shock.name not in setup.model.endogenous:
        raise InputError(f"A target must be endogenous, and {shock.name} is not.")
    where = shock.positions(setup.span, setup.window)
    where = slice(where.start, min(where.stop, setup.rows.stop))
    starts_in_run = isinstance(shock, Growth | Ramp) and where.start > setup.rows.start
    needs_run = not from_data and (shock.operation != "=" or starts_in_run)
    origin = unshocked(shock.name, setup.window) if needs_run else setup.data[shock.name]
    rate = is_rate(shock.name, setup.model)
    changed = apply_shock(shock, origin, run=setup.span, window=setup.window, rate=rate, lookup=unshocked)
    path = np.full(len(setup.window.periods), np.nan)
    path[where] = changed[where]
    holes = where.start + np.flatnonzero(np.isnan(path[where]))
    if holes.size:
        raise InputError(f"The target {shock.name} has no value in {setup.describe(holes)}.")
    return Target(shock.name, instrument, path)


def with_target(setup: Setup, target: Target) -> Setup:
    """The instrument gets an equation that holds when the target is met, or else keeps it as it was."""
    _refuse_leads(setup.model, target)
    instrument, path = target.instrument, np.nan_to_num(target.path)
    given = setup.data[instrument]
    series = {
        "on": target.on,
        "path": path,
        # The miss is put in the instrument's units, in which the solver judges it.
        "weight": _size(np.nan_to_num(given)) / _size(path),
        "given": np.where(target.on == 1, 0, given),
    }
    own = {f"target.{part}.{instrument}": values for part, values in series.items()}
    on, goal, weight, as_given = map(variable, own)
    itself = variable(instrument)
    level = itself + on * weight * (variable(target.name) - goal) + (ONE - on) * (as_given - itself)
    relations = {**setup.model.relations, instrument: Relation(instrument, level)}
    for name in target.followers:
        gap = f"target.gap.{name}"
        own[gap] = _gap(setup, name, instrument)
        relations[name] = Relation(name, itself + variable(gap))
    model = replace(setup.model, relations=relations)
    if not _steers(model, target):
        moved = " with ".join(target.moved)
        raise InputError(f"{moved} has no effect on {target.name} within the period, so cannot steer it.")
    return replace(setup.with_series(own), model=model)


def require_met(setup: Setup, target: Target, solved: Data) -> None:
    miss = np.abs(solved[target.name] - target.path)
    missed = np.flatnonzero(miss > LARGEST_MISS * setup.term_size(target.name, solved))
    if missed.size:
        raise SolveError(f"{target.instrument} cannot bring {target.name} to its target in {setup.describe(missed)}.")


def _refuse_leads(model: Model, target: Target) -> None:
    """Periods are solved in turn, so a lead would read the data, and not the value that is found later."""
    for relation in model.relations.values():
        leads = sorted((name, shift) for name, shift in relation.references if shift > 0 and name in target.moved)
        if leads and relation.role != "P":
            name, shift = leads[0]
            raise InputError(
                f"{name} cannot be an instrument, since the equation for {relation.name} has the lead "
                f"{name}(+{shift}). Targets are met one period at a time, so choose a series that has no lead."
            )


def _gap(setup: Setup, follower: str, instrument: str) -> Array:
    gap = setup.data[follower] - setup.data[instrument]
    holes = np.flatnonzero(setup.in_run & np.isnan(gap))
    if holes.size:
        raise InputError(f"To move together, {instrument} and {follower} both need values in {setup.describe(holes)}.")
    return gap


def _size(values: Array) -> Array:
    return np.where(values == 0, 1, np.abs(values))


def _steers(model: Model, target: Target) -> bool:
    return any(
        target.instrument in stage.feedback and target.name in stage.feedback + stage.recursive
        for stage in model.stages
    )
