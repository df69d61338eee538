"""What the user assumes: of the drivers after their data end, and of any series in the forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, label
from refimpl.base.text import short
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.data.units import in_per_cent
from refimpl.forecasting.method import Log, Stage
from refimpl.forecasting.series import PRICE, RENAMED, VALUE, VOLUME, has_values, last_known, values_consumption
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks import interpreter as changes
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import apply_shock, is_rate

TWINS = {"fibh": "fkbh", "fkbh": "fibh"}  # one has the estimated equation, and the other only follows it


def in_own_names(shocks: Sequence[Shock], setup: Setup, log: Log) -> list[Shock]:
    """So that one scenario file serves every vintage."""
    own = []
    for shock in shocks:
        other = RENAMED.get(shock.name)
        if setup.model.block and other in setup.model.exogenous and shock.name not in setup.model.variables:
            text = f"This vintage calls {shock.name} {other}."
            if text not in log.notes:
                log.step(Stage.ASSUMPTION, text, [other])
            shock = replace(shock, name=other)
        own.append(shock)
    return own


def is_on_driver(shock: Shock, setup: Setup) -> bool:
    """Whether it shapes an exogenous series, rather than an equation or its result."""
    return shock.name in setup.model.exogenous or shock.name in changes.levers(setup.model) or _is_real(shock, setup)


def _is_real(shock: Shock, setup: Setup) -> bool:
    return shock.name == VOLUME and values_consumption(setup.model)


def with_drivers(setup: Setup, observed: Setup, shocks: Sequence[Shock], inputs: Inputs, log: Log) -> Setup:
    """Each starts where its series' data end. If they reach the end of the forecast, it replaces them there."""
    frequency, until = setup.span.frequency, setup.span.last
    resolved = []
    for shock in sorted(shocks, key=lambda shock: _is_real(shock, setup)):  # a volume is valued at the new prices
        end = _data_end(VALUE if _is_real(shock, setup) else shock.name, observed)
        first = end + 1 if end is not None and end < until else setup.span.first
        if shock.period:
            first = min(first, setup.span.first)
        changed, own = _with_exogenous(replace(setup, span=Span(first, until, frequency)), [shock], inputs)
        setup = replace(changed, span=setup.span)
        resolved += own
        since = "" if shock.period else f" from {label(first, frequency)}"
        log.step(Stage.ASSUMPTION, f"Assumed{since}: {shock}", [shock.name])
    _remark(setup, shocks, resolved, log)
    return setup


def _data_end(name: str, observed: Setup) -> int | None:
    names = [name, *changes.levers(observed.model).get(name, ())]
    if name == VALUE and values_consumption(observed.model) and VOLUME in observed.data:
        names.append(VOLUME)
    last = max(last_known(observed.data[each]) for each in names)
    return observed.window.first + last if last >= 0 else None


def shocked(solved: Setup, shocks: Sequence[Shock], inputs: Inputs, log: Log) -> Setup:
    """The setup under the shocks, still to be solved. An endogenous series is held where a shock changes it."""
    shocks = in_own_names(shocks, solved, log)
    held = [shock for shock in shocks if shock.name in solved.model.endogenous and not _is_real(shock, solved)]
    setup, resolved = _with_exogenous(solved, [shock for shock in shocks if shock not in held], inputs)
    for shock in held:
        setup = _holding(setup, shock, solved)
    _remark(setup, shocks, resolved, log)
    return setup


def _remark(setup: Setup, shocks: Sequence[Shock], resolved: Sequence[changes.Change], log: Log) -> None:
    log.add(changes.remarks(setup.model, resolved))
    named = {shock.name for shock in shocks}
    for name in sorted(named & setup.model.relations.keys()):
        relation = setup.model.relations[name]
        if relation.is_long_run and relation.add_factor:
            text = (
                f"{name} is what the model steers toward. Held fixed, it no longer answers prices, so the effect is "
                f"overstated. To shift it, change its add-factor {relation.add_factor_name}."
            )
            log.add([Note(Kind.SHOCK, text, names=[name])])
    if setup.model.block and named & {VOLUME, VALUE, PRICE} == {PRICE}:
        text = (
            f"{PRICE} changes while nominal consumption does not, so real consumption moves the other way. To keep "
            f"that, give {VOLUME} an assumption too."
        )
        log.add([Note(Kind.SHOCK, text, names=[PRICE])])


def _with_exogenous(setup: Setup, shocks: Sequence[Shock], inputs: Inputs) -> tuple[Setup, list[changes.Change]]:
    real = [shock for shock in shocks if _is_real(shock, setup)]
    if real and any(shock.name == VALUE for shock in shocks):
        raise InputError(f"Assume either {VALUE} or its volume {VOLUME}, not both.")
    others = [shock for shock in shocks if shock not in real]
    resolved = changes.resolve(others, setup, inputs, partial(series_of, setup, inputs))
    data = dict(setup.data)
    for change in resolved:
        changes.warn_of_leap(change, data[change.name], setup.model)
        data[change.name] = change.applied(data[change.name])
        _require_fraction(change.shock, change.name, data[change.name][setup.rows], setup)
    for lever, (guide, *_) in changes.levers(setup.model).items():
        if any(shock.name == lever for shock in shocks):  # so that later shocks start from its new level
            pulled = [change for change in resolved if change.shock.name == lever and change.name == guide]
            for change in pulled:
                data[lever] = change.applied(data[lever])
    if real:
        data[VALUE] = _valued(real, setup, inputs, prices=data[PRICE])
    return replace(setup, data=data), resolved


def _valued(shocks: Sequence[Shock], setup: Setup, inputs: Inputs, prices: Array) -> Array:
    volume = setup.data[VALUE] / setup.data[PRICE]
    lookup = partial(series_of, setup.with_series({VOLUME: volume}), inputs)
    changed: Array = volume
    for shock in shocks:
        changed = apply_shock(shock, changed, run=setup.span, window=setup.window, rate=False, lookup=lookup)
    is_untouched = (changed == volume) & (prices == setup.data[PRICE])
    return np.where(is_untouched, setup.data[VALUE], changed * prices)


def _holding(setup: Setup, shock: Shock, unshocked: Setup) -> Setup:
    relation = setup.model.relations[shock.name]
    if relation.switch_name not in setup.model.switches:
        raise InputError(
            f"{short(shock)}: {shock.name} is endogenous, and its equation has no switch to hold it by. Change its "
            f"add-factor {relation.add_factor_name}, or what it depends on."
        )
    if relation.entry and not relation.is_behavioural and TWINS.get(shock.name) in relation.inputs:
        twin = setup.model.relations[TWINS[shock.name]]
        raise InputError(
            f"{short(shock)}: here {shock.name} only follows {twin.name}, so holding it would build nothing. Give the "
            f"assumption to {twin.name}, or to its add-factor {twin.add_factor_name}."
        )
    was_on = setup.data[relation.switch_name] == 1
    before = np.where(was_on, setup.data[relation.held_name], unshocked.data[shock.name])
    rate = is_rate(shock.name, setup.model)
    lookup = Bank(setup.window, unshocked.data).values
    wanted = apply_shock(shock, before, run=setup.span, window=setup.window, rate=rate, lookup=lookup)
    _require_fraction(shock, shock.name, wanted[setup.rows], setup)
    switch = setup.data[relation.switch_name].copy()
    switch[shock.positions(setup.span, setup.window)] = 1
    held = np.where(switch == 1, wanted, setup.data[relation.held_name])
    return setup.with_series({relation.switch_name: switch, relation.held_name: held})


def _require_fraction(shock: Shock, name: str, values: Array, setup: Setup) -> None:
    if setup.model.block and has_values(values) and in_per_cent(name, values):
        raise InputError(
            f"After {short(shock)}, {name} reaches {values[np.nanargmax(np.abs(values))]:.3g}, which seems to be in "
            "per cent. Rates are fractions: write 0.02, 2% or +2pp."
        )


def series_of(setup: Setup, inputs: Inputs, name: str, span: Span) -> Array:
    """A series of the forecast, or one that only the bank has."""
    if name in setup.data:
        return Bank(setup.window, setup.data).values(name, span)
    if name not in inputs.bank:
        raise InputError(f"There is no series {short(name)}.")
    return inputs.bank.values(name, span)
