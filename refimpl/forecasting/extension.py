"""Carries the exogenous series on past their data."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.periods import label
from refimpl.equations.catalogue import TREND_CORRECTIONS
from refimpl.errors import InputError, listed
from refimpl.estimation.error_correction import from_entry
from refimpl.forecasting.method import Log, Method, Stage
from refimpl.forecasting.series import has_values, is_rate, last_known
from refimpl.graph.model import Model
from refimpl.simulation.baseline import Growth, steady_paths
from refimpl.simulation.changes import levers
from refimpl.simulation.setup import Setup

RECENT_YEARS = 5
TRANSITION_YEARS = 5  # for an HP trend correction, to its steady state


class Rule(NamedTuple):
    """A series is last year's times `factor`, plus `step`. With neither, it holds its last value."""

    factor: float = 1
    step: float = 0

    def __str__(self) -> str:
        if self.step:
            return f"rise by {self.step:.4g} a year"
        return "hold their last value" if self.factor == 1 else f"grow {self.factor - 1:.2%} a year"


def yearly_growth(model: Model, method: Method) -> dict[str, float]:
    """For a vintage, the factor by which each series grows on a balanced path."""
    assert model.block
    shape = {"growth": method.growth, "inflation": method.inflation}
    growth = Growth(**{name: value for name, value in shape.items() if value is not None})
    return steady_paths(model.block, growth, frequency=1)[1]


def extended(setup: Setup, method: Method, log: Log) -> Setup:
    model = setup.model
    if not model.block and (method.growth is not None or method.inflation is not None):
        raise InputError(
            "Growth and inflation shape a vintage's series. A model file's follow their own past, unless an "
            "assumption such as 'x grows 2%' says otherwise."
        )
    setup = _following_levers(setup, log)
    factors = yearly_growth(model, method) if model.block else {}
    factors |= {r.held_name: factors[name] for name, r in model.relations.items() if name in factors}
    groups: dict[tuple[int, str], list[str]] = {}
    series = {}
    idle = _idle(setup)
    for name in _given_series(setup):
        values = setup.data[name]
        last = last_known(values)
        rule = Rule(factors.get(name, 1)) if model.block else _own_rule(name, values[: last + 1], setup)
        series[name] = _continued(values, rule, setup.span.frequency)
        if last < setup.rows.stop - 1 and name not in idle:
            words = str(rule) if model.block or rule == Rule() else "go on as in their last five years"
            groups.setdefault((last, words), []).append(name)
    for (last, words), names in sorted(groups.items()):
        since = label(setup.window.first + last, setup.span.frequency)
        log.step(Stage.EXOGENOUS, f"After {since}, these {words}: {listed(names, most=30)}.", names)
    setup = setup.with_series(series)
    _report_switches(setup, log)
    return _to_steady_corrections(setup, factors, method, log) if method.trend == "hp" else setup


def _given_series(setup: Setup) -> Iterable[str]:
    """All that the run reads and does not solve, but for add-factors. Those that end are the ones to extend."""
    solved = {*setup.model.endogenous, *(r.add_factor_name for r in setup.model.relations.values())}
    for name, values in sorted(setup.data.items()):
        if name not in solved and has_values(values) and np.isnan(values[-1]):
            yield name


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
            log.doubt(text, names=held)
        else:
            log.step(Stage.EXOGENOUS, text, held)


def _following_levers(setup: Setup, log: Log) -> Setup:
    """Where the bond rate is known for longer than a mortgage rate, that keeps its distance from it."""
    for lever, moved in levers(setup.model).items():
        guide = setup.data[lever]
        for name in moved:
            values = setup.data[name].copy()
            last = last_known(values)
            if last_known(guide) > last and not np.isnan(guide[last]):
                values[last:] = values[last] + guide[last:] - guide[last]
                setup = setup.with_series({name: values})
                since = label(setup.window.first + last, setup.span.frequency)
                log.step(Stage.EXOGENOUS, f"After {since}, {name} moves as {lever} does in the data.", [name])
    return setup


def _own_rule(name: str, past: Array, setup: Setup) -> Rule:
    """A series grows on if it has moved one way in all of its last five years but one. A rate never does."""
    frequency = setup.span.frequency
    years = past[::-1][: RECENT_YEARS * frequency + 1 : frequency][::-1]
    years = years[np.flatnonzero(np.isnan(years)).max(initial=-1) + 1 :]
    if len(years) < 3 or is_rate(name, years, setup.model) or name in setup.model.adjustments:
        return Rule()
    changes = np.diff(years)
    if np.ptp(changes) == 0:
        return Rule(step=float(changes[0]))
    against = (changes * (years[-1] - years[0]) <= 0).sum()
    if against > (len(changes) > 3) or not (years * years[0] > 0).all():
        return Rule()
    return Rule(float((years[-1] / years[0]) ** (1 / len(changes))))


def _continued(values: Array, rule: Rule, frequency: int) -> Array:
    """A growing series keeps its seasonal pattern, where the data hold a whole year of it."""
    values = values.copy()
    last = last_known(values)
    has_year = last + 1 >= frequency and not np.isnan(values[last + 1 - frequency : last + 1]).any()
    back = frequency if has_year and rule != Rule() else 1
    share = back / frequency
    for t in range(last + 1, len(values)):
        values[t] = values[t - back] * rule.factor**share + rule.step * share
    return values


def _to_steady_corrections(setup: Setup, factors: Mapping[str, float], method: Method, log: Log) -> Setup:
    """Each trend correction goes in a straight line to what balanced growth needs. The long-run constant stays."""
    start = setup.rows.start
    ahead = np.arange(len(setup.window.periods)) - start + 1.0
    balanced = {name: values[start - 1] * factors.get(name, 1) ** ahead for name, values in setup.data.items()}
    for entry in setup.model.entries:
        name = entry.correction.g if entry.correction else ""
        if name not in TREND_CORRECTIONS or name in method.values:
            continue
        steady = setup.value(from_entry(entry, setup.coefficients).corrected, balanced)[start]
        values = setup.data[name]
        share = np.clip(ahead / TRANSITION_YEARS, 0, 1)
        setup = setup.with_series({name: values + share * (steady - values)})
        text = f"{name} goes to its steady-state value, {steady:.4g}, in {TRANSITION_YEARS} years."
        log.step(Stage.EXOGENOUS, text, [name])
    return setup
