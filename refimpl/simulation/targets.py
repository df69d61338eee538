"""Targets: an instrument is solved for, so that an endogenous series follows a given path."""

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

    @property
    def on(self) -> Array:
        return (~np.isnan(self.path)).astype(float)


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
    model = replace(setup.model, relations={**setup.model.relations, instrument: Relation(instrument, level)})
    if not _steers(model, target):
        raise InputError(f"{instrument} has no effect on {target.name} within the period, so cannot steer it.")
    return replace(setup.with_series(own), model=model)


def require_met(setup: Setup, target: Target, solved: Data) -> None:
    miss = np.abs(solved[target.name] - target.path)
    missed = np.flatnonzero(miss > LARGEST_MISS * setup.term_size(target.name, solved))
    if missed.size:
        raise SolveError(f"{target.instrument} cannot bring {target.name} to its target in {setup.describe(missed)}.")


def _size(values: Array) -> Array:
    return np.where(values == 0, 1, np.abs(values))


def _steers(model: Model, target: Target) -> bool:
    return any(
        target.instrument in stage.feedback and target.name in stage.feedback + stage.recursive
        for stage in model.stages
    )
