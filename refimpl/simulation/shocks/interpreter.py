"""Shocks, resolved into changes to the series that a model reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError, warn
from refimpl.base.notes import Kind, Note
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.lookup import Lookup
from refimpl.equations.declare.glossary import is_low_rate
from refimpl.graph.model import Model
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.forms import LARGEST_RATE, OPERATIONS, Shock, Steps, Subject, applied
from refimpl.simulation.shocks.language import is_rate, require_exogenous
from refimpl.solver.paths import Rows

LARGEST_STEP = 0.1  # in an interest rate or its like; a plain 0.25 is more likely a quarter point
LEAP = 200  # times; a thousands separator that is read as a decimal mark gives about 1,000


class Change(NamedTuple):
    name: str
    operation: str
    positions: slice  # in the window
    values: Array  # scenarios by periods; one row serves all, and the last column lasts
    shock: Shock

    def applied(self, series: Array) -> Array:
        """A copy of the series, as the first scenario changes it."""
        return applied(series, self.operation, self.positions, self.values)

    def applied_at(self, t: int, row: Any) -> Any:
        """One period's value, as every scenario changes it."""
        if not self.positions.start <= t < self.positions.stop:
            return row
        column = self.values[:, min(t - self.positions.start, self.values.shape[1] - 1)]
        return OPERATIONS[self.operation](row, column if len(column) > 1 else column[0])


def levers(model: Model) -> dict[str, list[str]]:
    """Each name that the model lacks, but whose shock moves several of its series, with those series."""
    declared = model.block.levers if model.block else {}
    found = {lever: [name for name in moved if name in model.exogenous] for lever, moved in declared.items()}
    return {lever: moved for lever, moved in found.items() if moved and lever not in model.variables}


def resolve(shocks: Sequence[Shock], setup: Setup, inputs: Inputs, unshocked: Lookup) -> list[Change]:
    model = setup.model
    changes: list[Change] = []
    pulled: list[Change] = []
    for shock in shocks:
        moved = levers(model).get(shock.name)
        if moved:
            change = _change(shock, setup, unshocked, earlier=pulled)
            shift = _as_shift(change, pulled, setup, unshocked, source=inputs.bank.source)
            changes += [shift._replace(name=name) for name in moved]
            pulled.append(change)
        else:
            if shock.name not in model.carried:
                require_exogenous(shock.name, model, "shocked")
            changes.append(_change(shock, setup, unshocked, earlier=changes))
    return changes


def rows(series: Array, changes: Sequence[Change]) -> Rows:
    def at(t: int) -> Any:
        row = series[t]
        for change in changes:
            row = change.applied_at(t, row)
        return row

    return at


def remarks(model: Model, changes: Sequence[Change]) -> list[str]:
    """What to know about a shock to one of two series that usually move together."""
    if not model.block:
        return []
    changed = {change.name for change in changes}
    found = []
    for lever, moved in levers(model).items():
        alone = [name for name in moved if name in changed]
        still = [name for name in moved if name not in changed]
        if alone and still:
            found.append(
                f"{' and '.join(alone)} moves alone, while {' and '.join(still)} stays, so this is only a part of "
                f"a general change. A shock to {lever} moves both."
            )
    for caution in model.block.cautions:
        if caution.shocked in changed and caution.unless not in changed:
            found.append(caution.text)
    return [Note(Kind.SHOCK, text) for text in found]


def warn_of_leap(change: Change, before: Array, model: Model) -> None:
    """Of an amount that is set to another order of size than it had, and of a rate that moves by tens of points."""
    if change.operation in ("+", "-") and type(change.shock) is Shock and model.block and is_low_rate(change.name):
        _warn_of_points(change)
    elif change.operation == "=" and change.name not in model.adjustments:
        _warn_of_unit(change, before)


def _warn_of_points(change: Change) -> None:
    size = abs(change.values[0, 0])
    if LARGEST_STEP <= size <= LARGEST_RATE:
        warn(f"{change.shock} is {100 * size:g} percentage points. For {size:g} of a point, write {size:g}pp.")


def _warn_of_unit(change: Change, before: Array) -> None:
    t = change.positions.start
    if t >= len(before):
        return
    old, new = abs(before[t]), abs(change.applied(before)[t])
    if min(old, new) >= 1 and max(old, new) > LEAP * min(old, new):
        warn(f"{change.shock} replaces {before[t]:.6g}. Check the unit, and write no thousands separator.")


def _change(shock: Shock, setup: Setup, unshocked: Lookup, earlier: Sequence[Change]) -> Change:
    values = np.empty((1, 0))
    if isinstance(shock, Steps):  # only these forms look at the series
        own = rows(unshocked(shock.name, setup.window), [change for change in earlier if change.name == shock.name])
        by_period = [np.atleast_1d(own(t)) for t in range(len(setup.window.periods))]
        values = np.array(np.broadcast_arrays(*by_period)).T
    rate = is_rate(shock.name, setup.model)
    subject = Subject(values, run=setup.span, window=setup.window, rate=rate, lookup=unshocked)
    positions, amounts = shock.amounts(subject)
    return Change(shock.name, shock.operation, positions, amounts, shock)


def _as_shift(change: Change, earlier: Sequence[Change], setup: Setup, unshocked: Lookup, source: str) -> Change:
    """What a lever's change adds to it. To multiply or set it, the data must hold its level."""
    if change.operation in ("+", "-"):
        return change
    own = rows(unshocked(change.name, setup.window), [c for c in earlier if c.name == change.name])
    periods = range(change.positions.start, min(change.positions.stop, setup.rows.stop))
    shifts = np.array(np.broadcast_arrays(*(np.atleast_1d(change.applied_at(t, own(t)) - own(t)) for t in periods)))
    if np.isnan(shifts).any():
        raise InputError(
            f"{change.shock} needs the level of {change.name} in every period, which {source} lacks. "
            f"Add to it instead, as in {change.name}+0.01."
        )
    return change._replace(operation="+", values=shifts.T)
