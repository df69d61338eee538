"""Targets: an instrument is solved for, so that an endogenous series follows a given path."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import remark
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.data.lookup import Lookup
from refimpl.graph.expression import ONE, variable
from refimpl.graph.model import Model, Relation
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Growth, Ramp, Shock, turns_after
from refimpl.simulation.shocks.interpreter import change_of, check_change
from refimpl.simulation.shocks.language import ExpressionParser, parse_shock
from refimpl.solver.lookahead.stack import Equation

LARGEST_MISS = 1e-8  # of a target, relative to itself or, if they are larger, to its equation's terms


class Target(NamedTuple):
    name: str
    instrument: str
    path: Array  # over the window; NaN where the instrument stays as it is
    followers: Sequence[str] = ()  # the series that move as much as the instrument
    delay: int = 0  # the periods that the instrument takes to act; negative if it acts through a lead
    turns_later: bool = False  # it stops, or takes another value, once the run is over
    notes: Sequence[Note] = ()

    @property
    def on(self) -> Array:
        return (~np.isnan(self.path)).astype(float)

    @property
    def moved(self) -> list[str]:
        return [self.instrument, *self.followers]

    @property
    def start(self) -> int:
        """The first position at which it is wanted, or its instrument moves."""
        return int(self.on.argmax()) - max(self.delay, 0)

    def at_work(self, periods: range) -> range:
        """Those of the periods in which its instrument is solved for."""
        moved = np.flatnonzero(self.on) - self.delay
        return range(max(int(moved[0]), periods.start), min(int(moved[-1]) + 1, periods.stop))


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

    def lookup(name: str, span: Span) -> Array:
        if name == shock.name and not needs_run and span == setup.window:
            return origin
        return unshocked(name, span)

    if np.ndim(shock.value):
        raise InputError(f"The target for {shock.name} has several values, and a run has one path.")
    change = change_of(shock, setup, lookup)
    changed = change.applied(origin)
    path = np.full(len(setup.window.periods), np.nan)
    path[where] = changed[where]
    holes = where.start + np.flatnonzero(np.isnan(path[where]))
    if holes.size:
        raise InputError(f"The target {shock.name} has no value in {setup.describe(holes)}.")
    notes = list(check_change(change, origin, setup.model))
    return Target(shock.name, instrument, path, turns_later=turns_after(shock, setup.span), notes=notes)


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


def with_delay(setup: Setup, target: Target, earlier: Sequence[Target]) -> Target:
    """The target with the delay of its instrument's quickest effect. `earlier` are the run's targets so far."""
    target = target._replace(delay=_delay(setup.model, target, earlier))
    wanted = np.flatnonzero(target.on)
    acts = f"{target.instrument} acts on {target.name} only {_when(target.delay)}"
    if target.start < setup.rows.start:
        first = setup.describe([setup.rows.start + target.delay])
        raise InputError(f"{acts}, so it cannot steer it before {first}. Start the target then, with @{first}:.")
    if wanted[-1] - target.delay >= len(target.path):
        last = setup.describe([len(target.path) - 1 + target.delay])
        raise InputError(f"{acts}, so it cannot steer it after {last}. End the target by then.")
    return target


def delay_note(setup: Setup, target: Target) -> Note:
    moved = setup.describe(np.flatnonzero(target.on) - target.delay)
    text = f"{target.instrument} acts on {target.name} {_when(target.delay)}. It is solved for in {moved}"
    return remark("delayed-instrument", f"{text}, and is otherwise as given.", kind=Kind.SHOCK, names=target.moved)


def target_equations(setup: Setup, target: Target, periods: range) -> tuple[Setup, list[Equation]]:
    """For solving the periods together: the instrument is found in one period, so that the target is met in another."""
    wanted = np.flatnonzero(target.on)
    wanted = wanted[(wanted < periods.stop) & (wanted >= periods.start + max(target.delay, 0))]
    positions = wanted - target.delay
    goal = f"target.path.{target.instrument}"
    series = {goal: target.path}
    miss = variable(target.name, target.delay) - variable(goal, target.delay)
    equations = [Equation(target.instrument, miss, positions, f"target for {target.name}")]
    for name in target.followers:
        gap = f"target.gap.{name}"
        series[gap] = _gap(setup, name, target.instrument)
        miss = variable(target.instrument) + variable(gap) - variable(name)
        equations.append(Equation(name, miss, positions, f"link from {target.instrument} to {name}"))
    return setup.with_series(series), equations


def require_not_held(setup: Setup, target: Target) -> None:
    relation = setup.model.relations[target.name]
    if not relation.switch or target.instrument in (relation.switch_name, relation.held_name):
        return
    if relation.held_name in setup.model.relations or relation.switch_name in setup.model.relations:
        return
    held = np.flatnonzero((setup.data[relation.switch_name] == 1) & (target.on == 1))
    if held.size:
        raise InputError(
            f"{target.instrument} cannot move {target.name} in {setup.describe(held)}, where {relation.switch_name} "
            f"is 1 and holds it at {relation.held_name}."
        )


def require_met(setup: Setup, target: Target, solved: Data) -> None:
    """An instrument that runs away makes terms whose rounding hides any miss, so their first size counts."""
    first_size = setup.term_size(target.name, solved)[target.on.argmax()]
    miss = np.abs(solved[target.name] - target.path)
    missed = np.flatnonzero(miss > LARGEST_MISS * np.fmax(np.abs(target.path), first_size))
    if missed.size:
        raise SolveError(f"{target.instrument} cannot bring {target.name} to its target in {setup.describe(missed)}.")


def _delay(model: Model, target: Target, earlier: Sequence[Target]) -> int:
    """Along the chain of equations with the fewest leads, and then the fewest lags. With no chain, 0."""
    readers: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for reader in model.endogenous:
        for name, shift in model.relations[reader].references:
            readers[name].append((reader, shift))
    for other in earlier:
        if not other.delay:
            readers[other.name] += [(name, 0) for name in other.moved]
    pending = [(0, 0, name) for name in sorted(target.moved)]
    while pending:
        leads, lags, name = heapq.heappop(pending)
        if name == target.name:
            return lags - leads
        for reader, shift in readers.pop(name, ()):
            heapq.heappush(pending, (leads + max(shift, 0), lags + max(-shift, 0), reader))
    return 0


def _when(delay: int) -> str:
    return f"{abs(delay)} period{'s' * (abs(delay) > 1)} {'later' if delay > 0 else 'earlier'}"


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
