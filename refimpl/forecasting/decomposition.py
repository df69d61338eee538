"""Splits a change through the whole model, by moving its causes from where they were to where they went."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.equations.declare.catalogue import ANNUAL, SEASONAL
from refimpl.equations.declare.series import lag
from refimpl.forecasting import drivers
from refimpl.forecasting.drivers import INFLATION, MAX_DRIVERS, MOMENTUM, TOTAL, UNEXPLAINED
from refimpl.forecasting.history import History
from refimpl.forecasting.series import deflator, is_static_identity, nominal_series
from refimpl.forecasting.steps.assumptions import experiment_of, is_holding, under
from refimpl.forecasting.steps.checks import after_ends
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, names
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.holding import with_switch
from refimpl.solver.paths import CHUNK

STEPS = 8  # along the way from no cause to all; the split's error falls with their square
REPRODUCED = 1e-6
Movement = Callable[[Array], Mapping[str, Array]]  # causes by runs, from 0 to 1, give series as runs by periods


@dataclass(frozen=True, eq=False, repr=False)
class Split:
    table: Bank  # a column for each cause, and then the total
    members: Mapping[str, Sequence[str]]  # the series that moved, by cause
    in_logs: bool
    of_shocks: bool


def by_drivers(
    setup: Setup,
    history: History,
    series: Expr,
    named: Mapping[str, Sequence[str]],
    steady: Mapping[str, float] | None = None,
) -> Split:
    """`setup` holds the solution over its span. Momentum is what would have happened had no driver moved.

    With `steady`, the factor by which each series grows in a year, a driver counts only as far as it departs from that.
    """
    impulses = {name for name in setup.model.exogenous if setup.model.block and _is_impulse(name)}
    groups = drivers.drivers_of(setup.model, names(series), named, impulses)
    if setup.span.last > history.last:
        later = setup.span._replace(first=max(setup.span.first, history.last + 1))
        history.log.add([warning("not-history", f"{later} is a forecast, not history.", kind=Kind.ASSUMED)])
    setup = _with_held_values(setup)
    inputs = _moving_drivers(setup, groups, impulses, steady or {})
    values = _values(setup, history, series, inputs, len(groups))
    actual = setup.value(series)
    start = actual[setup.rows.start - 1]
    if np.isnan(start):
        before = label(setup.span.first - 1, setup.span.frequency)
        raise InputError(f"The change is counted from {before}, for which there is no value.")
    _require_reproduced(values[-1], actual[setup.rows], setup)
    in_logs = bool(start > 0 and (values > 0).all())
    scaled = _scale(in_logs)
    *explained, unexplained = _shares(scaled(values), len(groups))
    columns = dict(zip(groups, explained))
    columns[MOMENTUM] = scaled(values[0]) - scaled(start)
    columns[UNEXPLAINED] = unexplained + scaled(actual[setup.rows]) - scaled(values[-1])  # with the solver's rounding
    columns[TOTAL] = scaled(actual[setup.rows]) - scaled(start)
    moved = inputs(np.zeros((len(groups), 1)))
    members = {column: [name for name in group if name in moved] for column, group in groups.items()}
    return Split(_table(setup, columns), members, in_logs, of_shocks=False)


def by_shocks(setup: Setup, history: History, series: Expr, shocks: Sequence[Shock]) -> Split:
    """The distance from the baseline. Two shocks to one series count in their order."""
    titles = list(map(str, shocks))
    if len(set(titles)) < len(titles) or len(titles) > MAX_DRIVERS:
        raise InputError(f"Give each shock once, and no more than {MAX_DRIVERS}.")
    final = under(setup, shocks, history, "the scenario")
    for shock in (shock for shock in shocks if is_holding(shock, setup)):
        setup = with_switch(setup, shock.name)
    setup = _with_held_values(setup)
    stages = [experiment_of(setup, shocks[:count], history).setup for count in range(len(shocks) + 1)]
    moved = [name for name in setup.data if any(stage.data[name] is not setup.data[name] for stage in stages)]
    steps = {name: np.nan_to_num(np.diff([stage.data[name] for stage in stages], axis=0)) for name in moved}

    def inputs(causes: Array) -> dict[str, Array]:
        return {name: setup.data[name] + causes.T @ steps[name] for name in moved}

    values = _values(setup, history, series, inputs, len(shocks))
    baseline, scenario = setup.value(series)[setup.rows], final.value(series)[setup.rows]
    _require_reproduced(values[0], baseline, setup)
    _require_reproduced(values[-1], scenario, setup)
    in_logs = bool((values > 0).all())
    scaled = _scale(in_logs)
    columns = dict(zip(titles, _shares(scaled(values), len(shocks))))
    columns[UNEXPLAINED] = np.zeros(len(baseline))
    columns[TOTAL] = scaled(values[-1]) - scaled(values[0])
    members = {title: [shock.name] for title, shock in zip(titles, shocks)}
    return Split(_table(setup, columns), members, in_logs, of_shocks=True)


def _is_impulse(name: str) -> bool:
    """A dummy that is 0 both long before and long after its years."""
    return name in ANNUAL and int(np.count_nonzero(ANNUAL[name](np.arange(1900, 2100)))) <= 3


def _with_held_values(setup: Setup) -> Setup:
    """A Z series that is missing or not in use is its variable, so that a switch can be turned on by degrees."""
    relations = [r for r in setup.model.relations.values() if r.switch_name in setup.model.switches]
    data = setup.data
    return setup.with_series(
        {r.held_name: np.where(data[r.switch_name] != 0, data[r.held_name], data[r.name]) for r in relations}
    )


def _moving_drivers(
    setup: Setup, groups: Mapping[str, Sequence[str]], impulses: set[str], steady: Mapping[str, float]
) -> Movement:
    """A vintage's nominal drivers move in real terms, and with consumer prices as a part of inflation."""
    model = setup.model
    price = deflator(model)
    unread = {held for switch, held in model.switches.items() if switch in setup.zeros}
    idle = {*unread, *setup.zeros, *(SEASONAL if model.block else ())}
    place = {name: i for i, members in enumerate(groups.values()) for name in members if name not in idle}
    nominal = (nominal_series(model) & place.keys()) - {price} if price in groups.get(INFLATION, ()) else set()
    lasting = {r.add_factor_name for r in model.relations.values() if is_static_identity(r)}
    passing = impulses | (model.adjustments - lasting)

    def inputs(causes: Array) -> dict[str, Array]:
        moved = {}
        for name, i in place.items():
            actual = setup.data[name] / setup.data[price] if price and name in nominal else setup.data[name]
            factor = steady.get(name, 1) / (steady.get(price, 1) if price and name in nominal else 1)
            still = _without(actual, setup) if name in passing else _frozen(actual, setup, factor)
            if not np.allclose(still, actual, rtol=1e-13, atol=0, equal_nan=True) or name in nominal or name == price:
                moved[name] = still + np.outer(causes[i], actual - still)
        return moved | {name: moved[name] * moved[price] for name in nominal if price}

    return inputs


def _frozen(values: Array, setup: Setup, factor: float) -> Array:
    """As before the period. With quarters, the last year repeats, so that seasons are no driver."""
    values = values.copy()
    frequency = setup.span.frequency
    for t in range(setup.rows.start, len(values)):
        earlier = values[t - frequency] if t >= frequency else np.nan
        values[t] = values[t - 1] if np.isnan(earlier) else factor * earlier
    return values


def _without(values: Array, setup: Setup) -> Array:
    return np.where(np.arange(len(values)) < setup.rows.start, values, 0)


def _route(count: int) -> Array:
    """Causes by runs. In each step the causes advance one at a time, in one order and then in the opposite one."""
    one_by_one = np.tri(count + 1, count, -1)
    both_orders = np.vstack([one_by_one, one_by_one[:, ::-1]])
    return np.vstack([(step + both_orders) / STEPS for step in range(STEPS)]).T


def _shares(values: Array, count: int) -> Array:
    """Causes by periods: the mean of the two orders, summed over the steps. They add up to the whole change."""
    changes = np.diff(values.reshape(STEPS, 2, count + 1, -1), axis=2).sum(axis=0)
    return (changes[0] + changes[1, ::-1]) / 2


def _values(setup: Setup, history: History, series: Expr, inputs: Movement, count: int) -> Array:
    """The series in each run of the route, as runs by periods."""
    route = _route(count)
    moved = inputs(route)
    _require_starts(moved, setup)
    rows = {name: values.T.__getitem__ for name, values in moved.items()}
    bound = history.bound(setup)
    paths = bound.paths(setup, rows, route.shape[1], CHUNK)
    history.log.solved_by = bound.backend_for(route.shape[1]).name
    solved_names = [name for name in names(series) if name in setup.model.endogenous]
    solved = np.array([np.tile(setup.data[name], (route.shape[1], 1)) for name in solved_names])
    for t in setup.periods:
        paths.advance(t, solved_names, solved[..., t] if solved_names else np.empty((0, route.shape[1])))
        if paths.first_failure:
            raise paths.first_failure.within("With the causes held back, the model fails. Try a shorter period. ")
    data: Data = {**setup.data, **moved, **dict(zip(solved_names, solved))}

    def lookup(leaf: Expr) -> Any:
        return lag(data[leaf.name], -leaf.shift)

    return np.broadcast_to(evaluate(series, lookup), (route.shape[1], len(setup.window.periods)))[:, setup.rows]


def _require_starts(moved: Mapping[str, Array], setup: Setup) -> None:
    lacking = [
        name for name, values in moved.items() if (np.isnan(values[0]) & ~np.isnan(setup.data[name]))[setup.rows].any()
    ]
    if lacking:
        before = label(setup.span.first - 1, setup.span.frequency)
        raise InputError(f"The drivers move from their values in {before}, which {listed(lacking)} lacks.")


def _require_reproduced(computed: Array, actual: Array, setup: Setup) -> None:
    misses = ~(np.abs(computed - actual) <= REPRODUCED * np.nanmax(np.abs(actual), initial=0))
    if misses.any():
        where = setup.span.labels[int(misses.argmax())]
        raise InputError(
            f"With its residuals, the model does not give the data in {where}, so the change cannot be split. A series "
            "may have a hole there or just before: choose a later period."
        )


def _scale(in_logs: bool) -> Callable[[Any], Any]:
    return (lambda values: 100 * np.log(values)) if in_logs else (lambda values: values)


def _table(setup: Setup, columns: Mapping[str, Array]) -> Bank:
    """What is nothing but the solver's rounding shows as 0."""
    size = max(np.abs(values).max() for values in columns.values())
    return Bank(setup.span, {name: np.where(np.abs(x) < 1e-10 * size, 0.0, x) for name, x in columns.items()})


def check_observed(expr: Expr, span: Span, history: History) -> Iterator[Note]:
    """Past the data, it is plainly the forecast that is split. Before that, one would take it for history."""
    model = history.setup.model
    solved = sorted(names(expr).intersection(model.endogenous))
    ends = {name: history.last_observed(name) for name in solved if not model.relations[name].is_long_run}
    early = {name: end for name, end in ends.items() if end < min(span.last, history.last)}
    if early:
        places = after_ends(early, span.frequency)
        yield warning("not-history", f"The model's solution is split, and not history, for {places}.", names=early)


def within(setup: Setup, span: Span, history: History) -> Setup:
    """The setup over the periods to split."""
    bank = history.inputs.bank
    if span.first <= bank.first:
        raise InputError(
            f"The change is counted from the period before {short(span)}, and {bank.source} covers {bank.span}."
        )
    return replace(setup, span=span)
