"""The one interpreter of shocks: what they come to in a model's data, and whether their sizes suit their series."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import refusal, remark, warning
from refimpl.base.notes import Kind, Note
from refimpl.base.text import short
from refimpl.data.bank import Array
from refimpl.data.lookup import Lookup
from refimpl.data.units import BREAK, in_per_cent
from refimpl.equations.declare.glossary import declared, is_low_rate
from refimpl.graph.model import Model
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import OPERATIONS, Shock, Steps, Subject, applied
from refimpl.simulation.shocks.holding import held
from refimpl.simulation.shocks.language import is_rate, require_exogenous
from refimpl.solver.paths import Rows

LARGEST_STEP = 0.1  # in an interest rate or its like; a plain 0.25 is more likely a quarter point
LEAP = 200  # times, in a model file; a thousands separator that is read as a decimal mark gives 1,000


class Change(NamedTuple):
    name: str
    operation: str
    positions: slice  # in the window
    values: Array  # scenarios by periods; one row serves all, and the last column lasts
    shock: Shock
    notes: Sequence[Note] = ()

    def applied(self, series: Array) -> Array:
        """A copy of the series, as the first scenario changes it."""
        return applied(series, self.operation, self.positions, self.values)

    def applied_at(self, t: int, row: Any) -> Any:
        """One period's value, as every scenario changes it."""
        if not self.positions.start <= t < self.positions.stop:
            return row
        column = self.values[:, min(t - self.positions.start, self.values.shape[1] - 1)]
        return OPERATIONS[self.operation](row, column if len(column) > 1 else column[0])


class Experiment(NamedTuple):
    """What a set of shocks comes to."""

    setup: Setup  # as the first scenario has it
    unchanged: Setup  # with the same series held, but none changed
    changes: list[Change]
    notes: list[Note]


def levers(model: Model) -> dict[str, list[str]]:
    """Each name that the model lacks, but whose shock moves several of its series, with those series."""
    declared = model.block.levers if model.block else {}
    found = {lever: [name for name in moved if name in model.exogenous] for lever, moved in declared.items()}
    return {lever: moved for lever, moved in found.items() if moved and lever not in model.variables}


def interpreted(shocks: Sequence[Shock], setup: Setup, unshocked: Lookup) -> Experiment:
    """A shock to an endogenous series holds it, in the shock's periods, at its changed unshocked path."""
    changes: list[Change] = []
    pulled: list[Change] = []
    for shock in shocks:
        if moved := levers(setup.model).get(shock.name):
            change = change_of(shock, setup, unshocked, earlier=pulled)
            shift = _as_shift(change, pulled, setup, unshocked)
            changes += [shift._replace(name=name) for name in (*moved, shock.name) if name in setup.data]
            pulled.append(change)
        elif shock.name in setup.model.endogenous:
            change = change_of(shock, setup, unshocked, earlier=changes)
            where = shock.positions(setup.span, setup.window)
            setup = held(setup, shock.name, where, unshocked(shock.name, setup.window))
            changes.append(change._replace(name=setup.model.relations[shock.name].held_name))
        else:
            require_exogenous(shock.name, setup.model, "shocked")
            changes.append(change_of(shock, setup, unshocked, earlier=changes))
    data = dict(setup.data)
    notes: list[Note] = []
    for change in changes:
        notes += check_change(change, data[change.name], setup.model)
        data[change.name] = change.applied(data[change.name])
    changed = {_changed(change, setup.model) for change in changes}
    notes += [*_without_effect(changes, data, setup.model), *moving_alone(setup.model, changed)]
    return Experiment(replace(setup, data=data), setup, changes, notes)


def rows(series: Array, changes: Sequence[Change]) -> Rows:
    def at(t: int) -> Any:
        row = series[t]
        for change in changes:
            row = change.applied_at(t, row)
        return row

    return at


def change_of(shock: Shock, setup: Setup, unshocked: Lookup, earlier: Sequence[Change] = ()) -> Change:
    values = np.empty((1, 0))
    if isinstance(shock, Steps):  # only these forms look at the series
        own = [change for change in earlier if shock.name == _changed(change, setup.model)]
        at = rows(unshocked(shock.name, setup.window), own)
        values = np.array(np.broadcast_arrays(*(np.atleast_1d(at(t)) for t in range(len(setup.window.periods))))).T
    rate = is_rate(shock.name, setup.model)
    subject = Subject(values, run=setup.span, window=setup.window, rate=rate, lookup=unshocked)
    positions, amounts = shock.amounts(subject)
    return Change(shock.name, shock.operation, positions, amounts, shock, list(shock.check(subject)))


def _changed(change: Change, model: Model) -> str:
    """The series as the user knows it, also if it is changed through its Z series."""
    return change.shock.name if change.shock.name in model.relations else change.name


def check_change(change: Change, before: Array, model: Model) -> Iterator[Note]:
    """Refusals of a size in the wrong unit. Of many scenarios, the lowest and the highest values are tried."""
    yield from change.notes
    name, shock = _changed(change, model), change.shock
    if not model.entries and change.operation != "=":  # a model file's series have no limits
        return
    for values in change.values if len(change.values) == 1 else (change.values.min(axis=0), change.values.max(axis=0)):
        old = before[change.positions]
        new = applied(before, change.operation, change.positions, values[np.newaxis])[change.positions]
        if model.entries and in_per_cent(name, new):
            text = (
                f"After {short(shock)}, {name} reaches {new[np.nanargmax(np.abs(new))]:.3g}, which seems to be in "
                "per cent. Rates are fractions: write 0.02, 2% or +2pp."
            )
            yield refusal("per-cent", text, kind=Kind.UNITS, names=[name])
        elif cause := _in_points(change, name, values[0], model) or _leap(change, name, old, new, model):
            yield refusal("shock-unit", f"{short(shock)} {cause}", kind=Kind.UNITS, names=[name])


def _in_points(change: Change, name: str, amount: float, model: Model) -> str:
    is_bare_step = change.shock.operation in ("+", "-") and not getattr(change.shock, "unit", "")
    size = abs(amount)
    if is_bare_step and model.entries and is_low_rate(name) and size >= LARGEST_STEP:
        return f"is {100 * size:g} percentage points. Write {size:g}pp for {size:g} of a point, or {100 * size:g}pp."
    return ""


def _leap(change: Change, name: str, old: Array, new: Array, model: Model) -> str:
    """Of a level that at once takes another order of size. A vintage knows which of its series are levels."""
    if not old.size or change.operation == "*" or name in model.adjustments:
        return ""
    lower, higher = sorted([abs(old[0]), abs(new[0])])
    if model.entries and declared(name).is_level:
        is_leap = higher > BREAK * lower > 0
    else:
        is_leap = change.operation == "=" and lower >= 1 and higher > LEAP * lower
    return f"takes {name} from {old[0]:.6g} to {new[0]:.6g}. Check the unit." if is_leap else ""


def _without_effect(changes: Sequence[Change], data: Data, model: Model) -> Iterator[Note]:
    for change in changes:
        switch = model.switch_of.get(change.name)
        if switch and not data[switch].any():
            text = f"{change.shock} has no effect while {switch} is 0."
            yield warning("no-effect", text, kind=Kind.SHOCK, names=[change.name])


def moving_alone(model: Model, changed: Collection[str]) -> Iterator[Note]:
    """What to know about a shock to one of two series that usually move together."""
    for lever, moved in levers(model).items():
        alone = [name for name in moved if name in changed]
        still = [name for name in moved if name not in changed]
        if alone and still:
            text = (
                f"{' and '.join(alone)} moves alone, while {' and '.join(still)} stays, so this is only a part of "
                f"a general change. A shock to {lever} moves both."
            )
            yield remark("moves-alone", text, kind=Kind.SHOCK, names=alone)
    for caution in model.block.cautions if model.block else ():
        if caution.shocked not in changed or caution.unless in changed:
            continue
        if not caution.is_refusal:
            yield remark("moves-alone", caution.text, kind=Kind.SHOCK, names=[caution.shocked])
        elif {caution.shocked, caution.unless} <= set(model.exogenous):
            yield refusal("half-a-shock", caution.text, kind=Kind.SHOCK, names=[caution.shocked])


def _as_shift(change: Change, earlier: Sequence[Change], setup: Setup, unshocked: Lookup) -> Change:
    """What a lever's change adds to it. To multiply or set it, the data must hold its level."""
    if change.operation in ("+", "-"):
        return change
    own = rows(unshocked(change.name, setup.window), [c for c in earlier if c.name == change.name])
    periods = range(change.positions.start, min(change.positions.stop, setup.rows.stop))
    shifts = np.array(np.broadcast_arrays(*(np.atleast_1d(change.applied_at(t, own(t)) - own(t)) for t in periods)))
    if np.isnan(shifts).any():
        raise InputError(
            f"{change.shock} needs the level of {change.name} in every period, which the data lack. "
            f"Add to it instead, as in {change.name}+0.01."
        )
    return change._replace(operation="+", values=shifts.T)
