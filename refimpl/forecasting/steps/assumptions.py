"""What the user assumes: of the drivers, and of any series in the forecast."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import last_known
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Log, Stage
from refimpl.forecasting.series import PRICE, RENAMED, TWINS, VALUE, VOLUME, values_consumption
from refimpl.forecasting.steps import checks
from refimpl.simulation.add_factors import add_factor
from refimpl.simulation.runs import in_turn
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.interpreter import (
    Change,
    Experiment,
    change_of,
    check_change,
    interpreted,
    levers,
    moving_alone,
)


def in_own_names(shocks: Sequence[Shock], setup: Setup, log: Log) -> list[Shock]:
    """So that one scenario file serves every vintage."""
    own = []
    for shock in shocks:
        other = RENAMED.get(shock.name)
        if setup.model.block and other in setup.model.exogenous and shock.name not in setup.model.variables:
            log.step(Stage.ASSUMPTION, "other-name", f"This vintage calls {shock.name} {other}.", [other])
            shock = replace(shock, name=other)
        own.append(shock)
    return own


def is_on_driver(shock: Shock, setup: Setup) -> bool:
    """Whether it shapes an exogenous series, rather than an equation or its result."""
    return shock.name in setup.model.exogenous or shock.name in levers(setup.model) or _is_real(shock, setup)


def is_holding(shock: Shock, setup: Setup) -> bool:
    return shock.name in setup.model.endogenous and not _is_real(shock, setup)


def _is_real(shock: Shock, setup: Setup) -> bool:
    return shock.name == VOLUME and values_consumption(setup.model)


def with_drivers(setup: Setup, shocks: Sequence[Shock], history: History) -> Setup:
    ahead = setup.span
    for shock in sorted(shocks, key=lambda shock: _is_real(shock, setup)):  # a volume is valued at the new prices
        first = _start(shock, ahead, history)
        changed = _experiment(replace(setup, span=ahead._replace(first=first)), [shock], history)
        history.log.add(note for note in changed.notes if note.is_warning)
        setup = replace(changed.setup, span=ahead)
        since = "" if shock.period else f" from {label(first, ahead.frequency)}"
        history.log.step(Stage.ASSUMPTION, "assumed", f"Assumed{since}: {shock}", [shock.name])
    history.log.add(_cautions(setup, shocks))
    return setup


def _start(shock: Shock, ahead: Span, history: History) -> int:
    """With the forecast, but a path leaves what is observed. One with periods may fill a ragged end too."""
    unobserved = _data_end(shock, history) + 1
    if shock.period:
        return min(unobserved, ahead.first)
    return unobserved if shock.operation == "=" and unobserved in ahead.periods else ahead.first


def _data_end(shock: Shock, history: History) -> int:
    observed = history.setup
    names = [shock.name, *levers(observed.model).get(shock.name, ())]
    if shock.name in (VALUE, VOLUME) and values_consumption(observed.model):
        names = [VALUE, VOLUME]
    last = max(last_known(observed.data[name]) for name in names if name in observed.data)
    return observed.window.first + last if last >= 0 else history.last


def experiment_of(solved: Setup, shocks: Sequence[Shock], history: History) -> Experiment:
    """The solved setup under the shocks, still to be solved again."""
    shocks = in_own_names(shocks, solved, history.log)
    for shock in shocks:
        _require_effective(shock, solved)
    experiment = _experiment(solved, shocks, history)
    history.log.add([*(note for note in experiment.notes if note.is_warning), *_cautions(solved, shocks)])
    return experiment


def _experiment(setup: Setup, shocks: Sequence[Shock], history: History) -> Experiment:
    real = [shock for shock in shocks if _is_real(shock, setup)]
    if real and any(shock.name == VALUE for shock in shocks):
        raise InputError(f"Assume either {VALUE} or its volume {VOLUME}, not both.")
    others = [shock for shock in shocks if not _is_real(shock, setup)]
    experiment = interpreted(others, setup, partial(_series_of, setup, history.inputs.bank))
    return _on_what_is_left(_with_volume(experiment, real, history) if real else experiment, history)


def _on_what_is_left(experiment: Experiment, history: History) -> Experiment:
    """In a year that has begun, a change counts for the part that is still to come.

    One that sets a value replaces what an earlier assumption made of that part.
    """
    t, changed = history.last + 1 - experiment.setup.window.first, {}
    setting = {
        change.name
        for change in experiment.changes
        if change.shock.operation == "=" and t in range(*change.positions.indices(t + 1))
    }
    for name in {change.name for change in experiment.changes} if history.passed else ():
        before, changed[name] = experiment.unchanged.data[name][t], experiment.setup.data[name].copy()
        if name in setting and name not in experiment.setup.model.switch_of and changed[name][t] != before:
            before = history.as_begun.get(name, before)
        changed[name][t] += history.passed.get(name, history.passed[""]) * (before - changed[name][t])
    return experiment._replace(setup=experiment.setup.with_series(changed))


def _with_volume(experiment: Experiment, shocks: Sequence[Shock], history: History) -> Experiment:
    """The equations read nominal consumption, so a new volume is valued at the experiment's prices."""
    before, prices = experiment.unchanged, experiment.setup.data[PRICE]
    volume: Array = before.data[VALUE] / before.data[PRICE]
    changed = volume
    lookup = partial(_series_of, before.with_series({VOLUME: volume}), history.inputs.bank)
    changes: list[Change] = []
    notes = list(experiment.notes)
    for shock in shocks:
        changes.append(change_of(shock, before, lookup, earlier=changes))
        notes += check_change(changes[-1], changed, before.model)
        changed = changes[-1].applied(changed)
    is_untouched = (changed == volume) & (prices == before.data[PRICE])
    values = np.where(is_untouched, before.data[VALUE], changed * prices)
    valued = Change(VALUE, "=", slice(0, len(values)), values[np.newaxis], shocks[-1])
    return Experiment(experiment.setup.with_series({VALUE: values}), before, [*experiment.changes, valued], notes)


def _series_of(setup: Setup, bank: Bank, name: str, span: Span) -> Array:
    """A series of the forecast, or one that only the bank has."""
    if name in setup.data:
        return Bank(setup.window, setup.data).values(name, span)
    if name not in bank:
        raise InputError(f"There is no series {short(name)}.")
    return bank.values(name, span)


def _require_effective(shock: Shock, setup: Setup) -> None:
    relation = setup.model.relations.get(shock.name)
    if relation and relation.entry and not relation.is_behavioural and TWINS.get(shock.name) in relation.inputs:
        twin = setup.model.relations[TWINS[shock.name]]
        raise InputError(
            f"{short(shock)}: here {shock.name} only follows {twin.name}, so holding it would build nothing. Give the "
            f"assumption to {twin.name}, or to its add-factor {twin.add_factor_name}."
        )


def _cautions(setup: Setup, shocks: Sequence[Shock]) -> Iterator[Note]:
    """Shocks that do otherwise than their reader may think. A memo shows them among its warnings."""
    named = {shock.name for shock in shocks}
    moved = {each for name in named for each in levers(setup.model).get(name, [name])}
    moved |= {VALUE} if VOLUME in named and values_consumption(setup.model) else set()
    yield from (note.changed(is_warning=True) for note in moving_alone(setup.model, moved))
    for name in sorted(named & setup.model.relations.keys()):
        relation = setup.model.relations[name]
        if relation.is_long_run and relation.add_factor:
            text = (
                f"{name} is what the model steers toward. Held fixed, it no longer answers prices, so the effect is "
                f"overstated. To shift it, change its add-factor {relation.add_factor_name}."
            )
            yield warning("long-run-held", text, kind=Kind.SHOCK, names=[name])
    if setup.model.block and named & {VOLUME, VALUE, PRICE} == {PRICE}:
        text = (
            f"{PRICE} changes while nominal consumption does not, so real consumption moves the other way. To keep "
            f"that, give {VOLUME} an assumption too."
        )
        yield warning("moves-alone", text, kind=Kind.SHOCK, names=[PRICE])


def released(solved: Setup, free: Setup, shocks: Sequence[Shock], log: Log) -> Setup:
    """The baseline with add-factors in place of the holds that its assumptions made, so that scenarios can move it.

    `free` is the baseline before those assumptions.
    """
    series = {name: solved.data[name] for name in free.data}
    for name in dict.fromkeys(shock.name for shock in shocks if is_holding(shock, free)):
        relation = free.model.relations[name]
        own, is_held = relation.add_factor_name, solved.data[solved.model.relations[name].switch_name] == 1
        if own not in free.model.own_add_factors or own in free.model.read_by_cores:
            raise InputError(f"{name} has no add-factor of its own to carry an assumption. Hold it in a scenario.")
        if relation.switch_name in free.model.switches:
            is_held &= free.data[relation.switch_name] != 1  # where the data hold it, it stays held
            series[relation.switch_name] = np.where(is_held, 0, series[relation.switch_name])
        needed = add_factor(relation, solved.data[name], solved.value(relation.core))
        is_held &= solved.in_run
        if np.isnan(needed[is_held]).any():
            raise InputError(f"No value of {own} gives the assumed {name}. Hold it in a scenario.")
        series[own] = np.where(is_held, needed, series[own])
        values = listed(f"{value:.4g}" for value in needed[is_held])
        log.step(
            Stage.ASSUMPTION, "by-add-factor", f"{name} is brought there by its add-factor: {own} = {values}.", [own]
        )
    return replace(free, data=series)


def under(baseline: Setup, shocks: Sequence[Shock], history: History, title: str) -> Setup:
    """The solved setup, solved again under the shocks."""
    try:
        experiment = experiment_of(baseline, shocks, history)
    except InputError as error:
        raise error.within(f"In {title}: ") from None
    bound = history.bound(baseline)
    bound.baseline = baseline.data
    with blaming_the_data(history):
        return with_solution(experiment.setup, in_turn(bound, experiment, title=title).solved)


def with_solution(setup: Setup, solved: Data) -> Setup:
    """Y equations overwrite add-factors after the run, and the next run must read what this one read."""
    return setup.with_series({name: solved[name] for name in setup.model.endogenous})


@contextlib.contextmanager
def blaming_the_data(history: History) -> Iterator[None]:
    """Where the model has no solution, a slip in some last value is the likeliest cause."""
    try:
        yield
    except SolveError as error:
        if wild := checks.wild_last_values(history.setup, history.given):
            raise error.within(f"Check the data: {listed(wild.values(), most=4, separator='; ')}. ") from None
        raise
