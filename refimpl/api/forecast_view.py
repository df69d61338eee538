"""From a forecast to the plain values that its charts and memo show."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from refimpl.base.notes import Note, as_note
from refimpl.data.bank import Array
from refimpl.data.lookup import values_over
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.forecasting.fan import Odds
from refimpl.forecasting.forecast import Projection
from refimpl.forecasting.method import Stage
from refimpl.forecasting.series import (
    PRICE,
    VALUE,
    VOLUME,
    deflator,
    is_closing,
    nominal_series,
    unit,
    values_consumption,
)
from refimpl.forecasting.steps.fill_gaps import needed_series
from refimpl.graph.expression import Expr, names, variable
from refimpl.graph.model import Model
from refimpl.graph.structure import main_series
from refimpl.report.labels import Labels
from refimpl.report.outlook import Measure, Outlook
from refimpl.simulation.draws.quantiles import QUANTILES
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers
from refimpl.simulation.shocks.scenarios import BASELINE

MOST_DRIVERS = 20
SAME_RATE = 5e-5  # a difference that shows as 0.00%


def default_series(model: Model, first: str = "") -> dict[str, Expr]:
    """The main series, and after the first its real value."""
    first, *others = dict.fromkeys([*filter(None, [first]), *main_series(model)])
    price = deflator(model)
    real = {f"{first}/{price}": variable(first) / variable(price)} if price and first in nominal_series(model) else {}
    return {first: variable(first), **real, **{name: variable(name) for name in others}}


def outlook_of(
    projection: Projection, chosen: Mapping[str, Expr], fan: Odds | None, caveats: Sequence[Note], labels: Labels
) -> Outlook:
    model, log = projection.setup.model, projection.log
    return Outlook(
        model=model.block.title if model.block and not labels.is_danish else Path(model.name).name,
        source=Path(projection.history.inputs.bank.source).name,
        span=projection.whole_span,
        forecast=projection.setup.span,
        measures=[_measure(projection, label, expr, fan, labels) for label, expr in chosen.items()],
        drivers=[_measure(projection, name, variable(name), None, labels) for name in _drivers(projection)],
        main_drivers=[
            _measure(projection, name, expr, None, labels) for name, expr in _main_drivers(projection).items()
        ],
        assumed="; ".join(map(str, projection.scenarios[0].shocks)),
        scenarios={scenario.name: "; ".join(map(str, scenario.shocks)) for scenario in projection.scenarios[1:]},
        steps=[(step.stage.value, step.note.text) for step in log.steps if step.stage is not Stage.SCENARIO],
        coefficients=[
            [each.variable, str(each.sample or ""), label, value, each.published[label]]
            for each in projection.history.calibrations
            for label, value in each.coefficients.items()
        ],
        warnings=[as_note(warning).text for warning in log.warnings],
        caveats=[caveat.text for caveat in caveats],
        labels=labels,
    )


def _drivers(projection: Projection) -> list[str]:
    """Those that an assumption names, and a vintage's observed ones."""
    model = projection.setup.model
    assumed = [shock.name for scenario in projection.scenarios for shock in scenario.shocks]
    named = [name for each in assumed for name in levers(model).get(each, [each])]
    usual = [name for name in needed_series(model) if not is_closing(name)] if model.block else model.exogenous
    if len(usual) > MOST_DRIVERS and not model.block:
        usual = []
    return [name for name in dict.fromkeys([*named, *usual]) if name in model.exogenous][:MOST_DRIVERS]


def _main_drivers(projection: Projection) -> dict[str, Expr]:
    model = projection.setup.model
    if not values_consumption(model):
        return {name: variable(name) for name in _drivers(projection)}
    shown = {
        name: variable(name) for name in (*_rates(projection.setup), PRICE, "pibh") if name in projection.setup.data
    }
    return {VOLUME: variable(VALUE) / variable(PRICE), **shown}


def _rates(setup: Setup) -> Iterator[str]:
    """The bond rate stands for the mortgage rates only where they move with it."""
    rows = slice(setup.rows.start - 1, setup.rows.stop)
    for lever, moved in levers(setup.model).items():
        spreads = [setup.data[name][rows] - setup.data.get(lever, setup.data[name])[rows] for name in moved]
        yield from moved if np.ptp(spreads, axis=1).max() > SAME_RATE else [lever]


def _measure(projection: Projection, label: str, expr: Expr, fan: Odds | None, labels: Labels) -> Measure:
    model, span = projection.setup.model, projection.whole_span
    paths = {name: values_over(expr, span, projection.series(name).values) for name in projection.paths}
    name, _, divisor = label.partition("/")
    is_real = bool(divisor) and divisor == deflator(model)
    is_known = bool(model.block) and name in GLOSSARY and (is_real or not divisor)
    meaning = labels.meaning(name) if is_known else model.descriptions.get(label, "")
    quantiles, growth = {}, {}
    if fan and name in fan.growth and not divisor:
        quantiles = _quantiles(fan.levels.bands[name], start=paths[BASELINE])
        growth = _quantiles(fan.growth[name], start=np.full(len(span.periods), np.nan))
    elif fan and name in fan.real and is_real:
        quantiles = _quantiles(fan.real[name], start=paths[BASELINE])
    return Measure(
        name=label,
        meaning=f"{meaning}, {labels('real')}" if is_real and meaning else meaning,
        unit=unit(name) if is_known and not (projection.history.method.basic and "kr" in unit(name)) else "",
        paths=paths,
        observed=_observed(projection, expr),
        is_rate=is_known and unit(name) in ("rate", "share"),
        quantiles=quantiles,
        growth_quantiles=growth,
    )


def _observed(projection: Projection, expr: Expr) -> int:
    history = projection.history
    ends = [history.last_observed(name) for name in names(expr) if name in history.setup.data]
    return max(min([history.last, *ends]), projection.whole_span.first - 1)


def _quantiles(bands: Array, start: Array) -> dict[float, Array]:
    """Over history too. Each starts from the last value of `start` before the forecast."""
    before = len(start) - bands.shape[1]
    history = np.append(np.full(before - 1, np.nan), start[before - 1])
    return {level: np.append(history, row) for level, row in zip(QUANTILES, bands)}
