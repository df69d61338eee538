"""Carries the exogenous series on past their data."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Option, Remedy
from refimpl.base.periods import label
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.continuation import Rule, continued, is_seasonal, last_known, own_rule, recent_years
from refimpl.equations.declare.parts import Growth
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.estimation.error_correction import from_entry
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Log, Method, Stage
from refimpl.forecasting.series import PRICE, VALUE, VOLUME, has_values, values_consumption
from refimpl.graph.model import Model
from refimpl.simulation.constructed.baseline import steady_paths
from refimpl.simulation.definitions import renewed
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers

STEEP = 0.1  # yearly growth that is warned of
TRANSITION_YEARS = 5  # for an HP trend correction, to its steady state


def yearly_growth(model: Model, method: Method) -> dict[str, float]:
    """For a vintage, the factor by which each series grows on a balanced path."""
    assert model.block
    shape = {"growth": method.growth, "inflation": method.inflation}
    growth = Growth(**{name: value for name, value in shape.items() if value is not None})
    return steady_paths(model.block, growth, frequency=1)[1]


def extended(history: History, until: int, assumed: Collection[str] = ()) -> Setup:
    """Its span is the forecast's. `assumed` names the series that assumptions will go on to change."""
    method, log, model = history.method, history.log, history.setup.model
    setup = replace(history.setup, span=history.setup.span._replace(first=history.last + 1, last=until))
    if not model.block and (method.growth is not None or method.inflation is not None):
        raise InputError(
            "Growth and inflation shape a vintage's series. A model file's follow their own past, unless an "
            "assumption such as 'x grows 2%' says otherwise."
        )
    setup = _following_levers(setup, log)
    factors = yearly_growth(model, method) if model.block else {}
    factors |= {r.held_name: factors[name] for name, r in model.relations.items() if name in factors}
    if values_consumption(model):
        setup = _following_volume(setup, factors, log)
        setup = replace(
            setup, data={name: x for name, x in setup.data.items() if name != VOLUME or name in model.variables}
        )
    rules = {
        name: Rule(factors.get(name, 1)) if model.block else _own_rule(name, setup) for name in _given_series(setup)
    }
    _report_rules(setup, rules, assumed, log)
    frequency = setup.span.frequency
    setup = setup.with_series({name: continued(setup.data[name], rule, frequency) for name, rule in rules.items()})
    _report_switches(setup, log)
    return _to_steady_corrections(setup, factors, method, log) if method.trend == "hp" else setup


def _given_series(setup: Setup) -> Iterable[str]:
    """All that the run reads and does not solve, but for add-factors. Those that end are the ones to extend."""
    solved = {*setup.model.endogenous, *(r.add_factor_name for r in setup.model.relations.values())}
    for name, values in sorted(setup.data.items()):
        if name not in solved and has_values(values) and np.isnan(values[-1]):
            yield name


def _report_rules(setup: Setup, rules: Mapping[str, Rule], assumed: Collection[str], log: Log) -> None:
    frequency, idle = setup.span.frequency, _idle(setup)
    groups: dict[tuple[int, str], dict[str, str]] = {}
    steep = {}
    for name, rule in rules.items():
        last = last_known(setup.data[name])
        if last >= setup.rows.stop - 1 or name in idle:
            continue
        is_own = not setup.model.block and rule != Rule()
        words = "go on as in their last five years" if is_own else str(rule)
        if is_seasonal(setup.data[name][: last + 1], frequency):
            words = "repeat their last year" if rule == Rule() else f"{words}, with their seasons"
        groups.setdefault((last, words), {})[name] = f"{name} ({rule.size})" if is_own else name
        if is_own and abs(rule.factor - 1) > STEEP:
            steep[name] = f"{name} {rule.size}"
    for (last, words), named in sorted(groups.items()):
        since = label(setup.window.first + last, frequency)
        text = f"After {since}, these {words}: {listed(named.values(), most=30)}."
        if changed := [name for name in named if name in assumed]:
            text += f" Assumptions then change {listed(changed)}."
        log.step(Stage.EXOGENOUS, "extended", text, named)
    if steep:
        text = f"These are extended at their recent yearly growth, which can hardly last: {listed(steep.values())}."
        remedy = Remedy("Give them a path with {}.", Option("assume"))
        log.add([warning("steep-extension", text, remedy, kind=Kind.ASSUMED, names=steep)])


def _idle(setup: Setup) -> set[str]:
    """The switches that end as off, and their Z series."""
    ends_off = (switch for switch in setup.model.switches if not setup.data[switch][last_known(setup.data[switch])])
    return {name for switch in ends_off for name in (switch, setup.model.switches[switch])}


def _report_switches(setup: Setup, log: Log) -> None:
    """A model file may be meant to run so. In a vintage's bank it is more likely left from an experiment."""
    relations = setup.model.relations.values()
    held = [
        r.name
        for r in relations
        if r.switch_name in setup.model.switches and setup.data[r.switch_name][setup.rows].any()
    ]
    if held:
        text = f"The data switch off the equations of these, so they follow their Z series: {listed(held)}."
        if setup.model.block:
            log.add([warning("switched-off", text, names=held)])
        else:
            log.step(Stage.EXOGENOUS, "switched-off", text, held)


def _following_levers(setup: Setup, log: Log) -> Setup:
    """Of the bond rate and a mortgage rate, the one whose data end first keeps its distance from the other."""
    for lever, moved in levers(setup.model).items():
        for name, leader in [(lever, moved[0]), *((each, lever) for each in moved)]:
            values, guide = setup.data[name].copy(), setup.data[leader]
            last = last_known(values)
            if last_known(guide) > last and not np.isnan(guide[last]):
                values[last:] = values[last] + guide[last:] - guide[last]
                setup = setup.with_series({name: values})
                since = label(setup.window.first + last, setup.span.frequency)
                log.step(
                    Stage.EXOGENOUS, "follows", f"After {since}, {name} moves as {leader} does in the data.", [name]
                )
    return setup


def _following_volume(setup: Setup, factors: Mapping[str, float], log: Log) -> Setup:
    """Where real consumption or its price is given for longer than nominal consumption, that is their product."""
    values, prices, frequency = setup.data[VALUE].copy(), setup.data[PRICE], setup.span.frequency
    volumes = setup.data.get(VOLUME, values / prices)
    last, end = last_known(values), max(last_known(volumes), last_known(prices))
    if end <= last or np.isnan(volumes[last] * prices[last]):
        return setup
    growth, inflation = Rule(factors[VALUE] / factors[PRICE]), Rule(factors[PRICE])
    guide = continued(volumes, growth, frequency) * continued(prices, inflation, frequency)
    values[last : end + 1] = values[last] * guide[last : end + 1] / guide[last]
    since = label(setup.window.first + last, frequency)
    text = f"After {since}, {VALUE} moves as {VOLUME} times {PRICE}, each from the data as far as they go."
    if last_known(volumes) < end:
        text += f" Beyond its own, {VOLUME} grows {growth.factor - 1:.2%} a year."
    log.step(Stage.EXOGENOUS, "follows", text, [VALUE])
    return setup.with_series({VALUE: values})


def _own_rule(name: str, setup: Setup) -> Rule:
    years = recent_years(setup.data[name], setup.span.frequency)
    return Rule() if name in setup.model.adjustments else own_rule(years)


def _to_steady_corrections(setup: Setup, factors: Mapping[str, float], method: Method, log: Log) -> Setup:
    """Each trend correction goes in a straight line to what balanced growth needs. The long-run constant stays."""
    for entry in setup.model.entries:
        name = entry.correction.g if entry.correction else ""
        if name not in TREND_CORRECTIONS or name in method.values:
            continue
        last = last_known(setup.data[entry.variable])
        ahead = np.arange(len(setup.window.periods)) - last
        balanced, _ = renewed(replace(setup, data=_balanced(setup, factors, last)))
        steady = balanced.value(from_entry(entry, setup.coefficients).corrected)[last + 1]
        values = setup.data[name]
        share = np.clip(ahead / TRANSITION_YEARS, 0, 1)
        setup = setup.with_series({name: values + share * (steady - values)})
        text = f"{name} goes to its steady-state value, {steady:.4g}, in {TRANSITION_YEARS} years."
        log.step(Stage.EXOGENOUS, "steady-correction", text, [name])
    return setup


def _balanced(setup: Setup, factors: Mapping[str, float], origin: int) -> dict[str, Array]:
    """Each series on the balanced path through its value at the origin, or through its last one before that."""
    positions = np.arange(len(setup.window.periods))
    starts = {name: max(last_known(values[: origin + 1]), 0) for name, values in setup.data.items()}
    return {name: setup.data[name][t] * float(factors.get(name, 1)) ** (positions - t) for name, t in starts.items()}
