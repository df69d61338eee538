"""What a memo says beyond the numbers: what drives the forecast, and how much it rests on the defaults."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS
from refimpl.equations.declare.parts import Growth
from refimpl.forecasting import decomposition
from refimpl.forecasting.drivers import MOMENTUM, TOTAL, TREND
from refimpl.forecasting.forecast import Basis, Projection, solved_baseline
from refimpl.forecasting.method import Log, Method
from refimpl.forecasting.series import VOLUME, has_values, values_consumption
from refimpl.forecasting.steps.assumptions import in_own_names, is_on_driver
from refimpl.forecasting.steps.extension import yearly_growth
from refimpl.graph.expression import variable
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.interpreter import levers

STEADY = "steady"
STEP = 0.01  # in yearly growth, in inflation and in the interest rate


def driving(projection: Projection, name: str) -> dict[str, float]:
    """The change over the whole forecast, in 100 times log points. Only a vintage knows its steady growth.

    `momentum` is what the series would do beyond that growth, if every driver kept to it.
    """
    setup, history = projection.setup, replace(projection.history, log=Log(REFUSALS))
    if not setup.model.block:
        return {}
    steady = yearly_growth(setup.model, history.method)
    split = decomposition.by_drivers(setup, history, variable(name), {}, steady)
    if not split.in_logs:
        return {}
    parts = {column: float(values[-1]) for column, values in split.table.series.items()}
    growth = 100 * float(np.log(steady.get(name, 1))) * len(setup.periods) / setup.span.frequency
    momentum, total = parts.pop(MOMENTUM) + parts.pop(TREND, 0) - growth, parts.pop(TOTAL)
    return {STEADY: growth, MOMENTUM: momentum, **parts, TOTAL: total}


def sensitivity(projection: Projection, name: str) -> dict[str, float]:
    """The series in the last period, in per cent of the baseline, under each other choice that can be made."""
    found, last = {}, projection.setup.rows.stop - 1
    for choice, basis in _other_choices(projection):
        with contextlib.suppress(InputError):
            _, setup = solved_baseline(basis)
            found[choice] = 100 * float(setup.data[name][last] / projection.setup.data[name][last] - 1)
    return found


def _other_choices(projection: Projection) -> Iterator[tuple[str, Basis]]:
    basis, usual = projection.basis, Growth()
    method, baseline = basis.method, basis.scenarios[0]
    growth = usual.growth if method.growth is None else method.growth
    inflation = usual.inflation if method.inflation is None else method.inflation
    rules = {"growth": replace(method, growth=growth - STEP), "inflation": replace(method, inflation=inflation + STEP)}
    for choice, other in rules.items() if basis.model.block else ():
        if not _is_overridden(projection, other):
            yield choice, replace(basis, method=other)
    for lever in levers(basis.model):
        higher = replace(baseline, shocks=(*baseline.shocks, Shock(lever, "+", STEP)))
        yield "rate", replace(basis, scenarios=[higher])
    if basis.model.block and method.calibrate == "estimate":
        yield "slopes", replace(basis, method=replace(method, calibrate="constants"))
    if method.add_factors != "mean":
        yield "residuals", replace(basis, method=replace(method, add_factors="mean"))


def _is_overridden(projection: Projection, other: Method) -> bool:
    """Whether the baseline or the data set a driver that the other rule would move, which then is not what it says."""
    setup, method = projection.setup, projection.basis.method
    own, changed = (yearly_growth(setup.model, each) for each in (method, other))
    moved = {name for name in own if not np.isclose(own[name], changed[name])}
    moved |= {VOLUME} if other.growth != method.growth else set()
    shocks = in_own_names(projection.scenarios[0].shocks, setup, Log())
    assumed = [shock.name for shock in shocks if shock.operation == "=" and is_on_driver(shock, setup)]
    return not moved.isdisjoint([*assumed, *projected(projection)])


def projected(projection: Projection) -> list[str]:
    """The drivers for which the user's own data reach into the forecast."""
    setup, bank = projection.setup, projection.basis.bank
    drivers = dict.fromkeys([*setup.model.exogenous, *[VOLUME] * values_consumption(setup.model)])
    return [name for name in drivers if name in bank.series and has_values(bank.values(name, setup.span))]
