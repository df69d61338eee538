"""Draws around a forecast's baseline: of its residuals, its drivers and its coefficients."""

import functools
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning, warnings_among
from refimpl.base.notes import Kind
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.data.continuation import last_known
from refimpl.equations.declare.glossary import declared, is_low_rate
from refimpl.equations.declare.series import lag
from refimpl.forecasting.history import History
from refimpl.forecasting.series import behavioural, deflator, nominal_series
from refimpl.forecasting.steps.checks import driver_ends
from refimpl.graph.expression import call, number
from refimpl.graph.forms import natural
from refimpl.graph.model import Model
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.draws.coefficients import recentred
from refimpl.simulation.draws.quantiles import (
    QUANTILES,
    Drawing,
    Quantiles,
    drawn_by,
    require_room,
    sorted_quantiles,
    stochastic,
)
from refimpl.simulation.draws.residuals import Draws, disturbed, generator
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.holding import held
from refimpl.simulation.shocks.interpreter import levers
from refimpl.solver.paths import Rows

FANS = ("full", "residuals")
BLOCK_YEARS, FEWEST_YEARS = 5, 12  # of history, that are drawn together and that there must be
LOWEST = {"rates": -0.01, "unemployment": 0.005}  # that a drawn rate gets, unless its baseline is lower
MEMORY_YEARS = 10  # of a surprise in a rate, or in inflation, which would otherwise wander without bound
USER_COST, LOWEST_USER_COST = "buibhx", 0.01  # the demand for housing has no value at 0
FALLS = {"fall": 0.0, "fall10": 0.1}  # from the last observation


@dataclass(frozen=True, eq=False, repr=False)
class Odds:
    levels: Quantiles
    growth: Mapping[str, Array]  # over a year, in per cent, as quantiles by periods
    real: Mapping[str, Array]  # the same quantiles of each nominal series over consumer prices
    chances: Mapping[str, Mapping[str, Array]]  # for each positive series, of each of FALLS by period
    is_full: bool


def odds(history: History, baseline: Setup, draws: int, seed: int, names: Sequence[str], fan: str = "full") -> Odds:
    """Each equation's residuals are drawn from where its own data end. Until then its variable is held at them."""
    if fan not in FANS:
        raise InputError(f"fan is {' or '.join(FANS)}, not '{short(fan)}'.")
    ends = {name: last_known(history.setup.data[name]) for name in behavioural(baseline.model)}
    starts = {name: end + 1 for name, end in ends.items() if end >= 0}
    first = min(baseline.rows.start, *starts.values(), baseline.rows.stop)
    setup = replace(baseline, span=baseline.span._replace(first=baseline.window.first + first))
    for name in (name for name in starts if starts[name] > first):
        setup = held(setup, name, slice(first, starts[name]), setup.data[name])
    bound = history.bound(setup)
    sd = {each.variable: each.sd for each in history.calibrations if each.sd}
    rho = {each.variable: each.autocorrelation for each in history.calibrations if each.autocorrelation}
    drawing = Drawing(draws, seed, sd=sd, autocorrelation=rho, starts=starts)
    require_room(bound, drawing)
    past = _past(history, sd) if fan == "full" and sd else {}
    drawn = _everything(bound, history, drawing, past) if past else [_within(drawn_by(bound, drawing)[0], history, {})]

    price = deflator(setup.model)
    prices = drawn[0].rows.get(price, setup.data[price].__getitem__) if price else None
    origins = {name: baseline.data[name][history.origin_of(name) - setup.window.first] for name in bound.kept(names)}
    tally = _Tally(baseline, origins, first, prices)
    found = stochastic(bound, drawing, keep=names, drawn=drawn, watch=tally.add)
    history.log.add(warnings_among(found.notes))
    if fan == "full" and not past:
        cause = f"{FEWEST_YEARS} years of residuals are needed" if baseline.model.block else "this is a model file"
        text = f"The fan is too narrow: it has no draws of the drivers and the coefficients, since {cause}."
        history.log.add([warning("narrow-fan", text, kind=Kind.DRAWS)])
    left_out = "taxes, real building costs and the model's form" if past else "the assumptions and in the coefficients"
    notes = [note for note in found.notes if not note.is_warning]
    notes.append(remark("draws", f"The fan leaves out errors in {left_out}.", kind=Kind.DRAWS))
    bands = {name: band[:, baseline.span.within(found.span)] for name, band in found.bands.items()}
    return Odds(replace(found, span=baseline.span, bands=bands, notes=notes), *tally.results(), is_full=bool(past))


def _left(history: History, name: str, t: int) -> float:
    """The share of a period's uncertainty that is left. So falls that of a random walk's mean over the period."""
    is_begun = history.setup.window.first + t == history.last + 1
    return float((1 - history.passed.get(name, 0)) ** 1.5) if is_begun else 1


def _within(drawn: Draws, history: History, centres: Mapping[str, float]) -> Draws:
    """Each row is drawn toward its centre, or else 0, in a year that has begun."""

    def narrowed(rows: Rows, centre: float) -> Rows:
        return lambda t: centre + (rows(t) - centre) * _left(history, "", t)

    rows = {name: narrowed(own, centres.get(name, 0)) for name, own in drawn.rows.items()}
    return drawn._replace(rows=rows) if history.passed else drawn


def _drivers(history: History) -> list[str]:
    """The interest rates that move together, income, unemployment and consumer prices."""
    model = history.setup.model
    rates = [name for moved in levers(model).values() for name in moved]
    rates = rates or [name for name in model.exogenous if declared(name).driver == "rates" and is_low_rate(name)]
    others = [name for name in model.exogenous if declared(name).driver in ("income", "unemployment")]
    return [*rates, *others, *{deflator(model) or ""}.intersection(model.exogenous)]


def _past(history: History, sd: Mapping[str, float]) -> dict[str, Array]:
    """The residuals and the drivers' changes, less their means, in the periods that have them all. Or nothing."""
    setup, price = history.setup, deflator(history.setup.model)
    frequency, found = setup.span.frequency, {}
    for name, rows in history.samples.items():
        form = natural(name, setup.model.relations[name].core)
        found[name] = np.full(len(setup.window.periods), np.nan)
        found[name][rows] = setup.value(form.left - form.right)[rows]
    for name in _drivers(history):
        real = setup.data[name] / (setup.data[price] if price and name in nominal_series(setup.model) - {price} else 1)
        scaled = real if declared(name).driver in LOWEST else np.log(real)
        found[name] = (scaled - lag(scaled, frequency)) / frequency
        if name == price:  # like a rate of interest, inflation goes on from where it is
            found[name] = (found[name] - lag(found[name], frequency)) / frequency
    is_complete = ~np.isnan(list(found.values())).any(axis=0)
    if is_complete.sum() < FEWEST_YEARS * frequency:
        return {}
    centred = {name: values[is_complete] - values[is_complete].mean() for name, values in found.items()}
    # A regression's residuals are smaller than its errors.
    return centred | {name: centred[name] * size / (centred[name].std() or 1) for name, size in sd.items()}


def _everything(bound: BoundModel, history: History, drawing: Drawing, past: Mapping[str, Array]) -> list[Draws]:
    draws, seed, window = drawing.draws, drawing.seed, bound.window
    count, length = len(next(iter(past.values()))), BLOCK_YEARS * window.frequency
    ahead = history.last + 1 - window.first

    @functools.lru_cache(2)
    def picks(t: int) -> NDArray[np.int64]:
        """Blocks of history, joined at its ends so that every period is as likely."""
        block, step = divmod(t - ahead, length)
        return (generator(seed, "", window.first + block).integers(count, size=draws) + step) % count

    def news(name: str, t: int) -> Array:
        return past[name][picks(t)] * _left(history, name, t)

    def residuals(name: str) -> Rows:
        constant = generator(seed, name).normal(0, drawing.sd.get(name, 0) / np.sqrt(count), draws)
        return lambda t: (news(name, t) + constant * _left(history, name, t)) * (t >= drawing.starts.get(name, 0))

    def walk(name: str) -> Rows:
        start = max(ends.get(name, 0) + 1 - window.first, ahead)

        changes = functools.partial(news, name)
        if name != price and declared(name).driver not in LOWEST:
            return _summed(changes, start)
        memory = MEMORY_YEARS * window.frequency
        rate = _summed(lambda t: changes(t) - (changes(t - memory) if t - memory >= start else 0), start)
        return _summed(rate, start) if name == price else rate

    def path(name: str) -> Rows:
        """Every nominal series moves with consumer prices."""
        base, lowest = bound.data[name], LOWEST.get(declared(name).driver)
        own = [walks[each] for each in {name, price if name in nominal else name} if each in walks]
        if lowest is None or name in nominal:
            return lambda t: base[t] * np.exp(sum(moved(t) for moved in own))
        return lambda t: np.maximum(base[t] + walks[name](t), min(lowest, base[t]))

    ends, drivers, price = driver_ends(history.setup), _drivers(history), deflator(bound.model) or ""
    walks = {name: walk(name) for name in drivers}
    nominal = nominal_series(bound.model).intersection(bound.model.exogenous) if price in walks else set()
    forms = {name: natural(name, bound.model.relations[name].core) for name in history.samples}
    note = f"Residuals and surprises in {listed(drivers)} are drawn together, in blocks of {BLOCK_YEARS} years."
    drawn = disturbed(_with_floor(bound), forms, {name: residuals(name) for name in forms}, note)
    drawn.rows.update({name: path(name) for name in sorted({*drivers, *nominal})})
    slopes = {name: x for each in history.calibrations for name, x in each.slopes.drawn(draws, seed).items()}
    if not slopes:
        return [drawn]
    with_slopes = recentred(bound, drawn.model, slopes, f"{len(slopes)} slopes are drawn from their covariance.")
    return [drawn, _within(with_slopes, history, bound.coefficients)]


def _with_floor(bound: BoundModel) -> Model:
    relation = bound.model.relations.get(USER_COST)
    if not relation:
        return bound.model
    lowest = min(LOWEST_USER_COST, bound.setup.value(relation.core)[bound.setup.rows].min())
    floored = replace(relation, core=call("max", relation.core, number(lowest)))
    return replace(bound.model, relations={**bound.model.relations, USER_COST: floored})


def _summed(changes: Rows, start: int) -> Rows:
    @functools.lru_cache(1)  # the periods are asked for in order
    def total(t: int) -> Array | float:
        return total(t - 1) + changes(t) if t >= start else 0.0

    return total


class _Tally:
    """What needs each draw's own past, which the quantiles of the levels do not keep."""

    def __init__(self, baseline: Setup, origins: Mapping[str, float], first: int, prices: Rows | None) -> None:
        names = list(origins)
        self.start, self.names, self.prices = baseline.rows.start, names, prices
        self.real: dict[str, list[Array]] = {
            name: [] for name in names if prices and name in nominal_series(baseline.model)
        }
        before = range(first - baseline.span.frequency, first)
        self.last_year = deque(np.array([[baseline.data[name][t]] for name in names]) for t in before)
        self.origin = np.array([[origin] for origin in origins.values()])
        self.growth: list[Array] = []
        self.falls: list[Array] = []

    def add(self, t: int, values: Array) -> None:
        """`values` are series by draws, with NaN for a draw that has failed."""
        earlier = self.last_year.popleft()
        self.last_year.append(values.copy())
        if t < self.start:
            return
        with np.errstate(all="ignore"):
            growth, change = 100 * (values / earlier - 1), values / self.origin - 1
            counts = [(change < -size).sum(axis=1) for size in FALLS.values()]
            self.falls.append(np.array(counts) / np.isfinite(change).sum(axis=1))
        self.growth.append(np.array([sorted_quantiles(row, np.array(QUANTILES)) for row in growth]))
        for name, row in zip(self.names, values):
            if self.prices and name in self.real:
                self.real[name].append(sorted_quantiles(row / self.prices(t), np.array(QUANTILES)))

    def results(self) -> tuple[dict[str, Array], dict[str, Array], dict[str, dict[str, Array]]]:
        growth = dict(zip(self.names, np.transpose(self.growth, (1, 2, 0))))
        falls = np.transpose(self.falls, (2, 1, 0))
        is_positive = np.nanmin(self.origin, axis=1) > 0
        real = {name: np.transpose(rows) for name, rows in self.real.items()}
        return (
            growth,
            real,
            {name: dict(zip(FALLS, own)) for name, own, kept in zip(self.names, falls, is_positive) if kept},
        )
