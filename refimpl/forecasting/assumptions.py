"""What the user assumes: of the drivers after their data end, and of any series in the forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span, label
from refimpl.data.plausibility import in_per_cent
from refimpl.errors import InputError, short
from refimpl.forecasting.method import Log, Stage
from refimpl.forecasting.series import has_values, last_known
from refimpl.simulation import changes
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks import Shock, apply_shock, is_rate


def is_on_driver(shock: Shock, setup: Setup) -> bool:
    """Whether it shapes an exogenous series, rather than an equation or its result."""
    return shock.name in setup.model.exogenous or shock.name in changes.levers(setup.model)


def with_drivers(setup: Setup, observed: Setup, shocks: Sequence[Shock], inputs: Inputs, log: Log) -> Setup:
    """Each starts where its series' data end. If they reach the end of the forecast, it replaces them there."""
    frequency, until = setup.span.frequency, setup.span.last
    resolved = []
    for shock in shocks:
        end = _data_end(shock.name, observed)
        first = end + 1 if end is not None and end < until else setup.span.first
        if shock.period:
            first = min(first, setup.span.first)
        changed, own = _with_exogenous(replace(setup, span=Span(first, until, frequency)), [shock], inputs)
        setup = replace(changed, span=setup.span)
        resolved += own
        since = "" if shock.period else f" from {label(first, frequency)}"
        log.step(Stage.ASSUMPTION, f"Assumed{since}: {shock}", [shock.name])
    log.add(changes.remarks(setup.model, resolved))
    return setup


def _data_end(name: str, observed: Setup) -> int | None:
    names = [name, *changes.levers(observed.model).get(name, ())]
    last = max(last_known(observed.data[each]) for each in names)
    return observed.window.first + last if last >= 0 else None


def shocked(solved: Setup, shocks: Sequence[Shock], inputs: Inputs, log: Log) -> Setup:
    """The setup under the shocks, still to be solved. An endogenous series is held where a shock changes it."""
    held = [shock for shock in shocks if shock.name in solved.model.endogenous]
    setup, resolved = _with_exogenous(solved, [shock for shock in shocks if shock not in held], inputs)
    for shock in held:
        setup = _holding(setup, shock, solved)
    log.add(changes.remarks(setup.model, resolved))
    return setup


def _with_exogenous(setup: Setup, shocks: Sequence[Shock], inputs: Inputs) -> tuple[Setup, list[changes.Change]]:
    resolved = changes.resolve(shocks, setup, inputs, partial(series_of, setup, inputs))
    data = dict(setup.data)
    for change in resolved:
        data[change.name] = change.applied(data[change.name])
        _require_fraction(change.shock, change.name, data[change.name][setup.rows], setup)
    for lever, (guide, *_) in changes.levers(setup.model).items():
        if any(shock.name == lever for shock in shocks):  # so that later shocks start from its new level
            pulled = [change for change in resolved if change.shock.name == lever and change.name == guide]
            for change in pulled:
                data[lever] = change.applied(data[lever])
    return replace(setup, data=data), resolved


def _holding(setup: Setup, shock: Shock, unshocked: Setup) -> Setup:
    relation = setup.model.relations[shock.name]
    if relation.switch_name not in setup.model.switches:
        raise InputError(
            f"{short(shock)}: {shock.name} is endogenous, and its equation has no switch to hold it by. Change its "
            f"add-factor {relation.add_factor_name}, or what it depends on."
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
