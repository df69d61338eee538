"""House prices beside the two prices that the model's long run points to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import refusal, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, label
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import last_known, last_stretch
from refimpl.equations.adam import building_cost
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Calibrated
from refimpl.forecasting.series import has_values
from refimpl.graph.model import Model
from refimpl.simulation.setup import Setup

PRICE, STOCK = "phk", "fkbh"
LAND_PRICES = ("phgk", "phgkx")
LOPSIDED = 0.1  # in logs; a mean gap above it comes from the constants, not from the market
OTHER_CONCEPT = 1  # likewise; the net stock for the gross one gives about 2
LASTING_YEARS = 15
HOW = {
    "estimate": "re-estimated on {}",
    "constants": "with published slopes, and constants fitted on {}",
    "published": "with published coefficients",
}


@dataclass(frozen=True, eq=False, repr=False)
class Gaps:
    table: Bank
    sentences: list[Note]  # what each measure says of the latest period, and what it rests on


def desired_stock(model: Model) -> str:
    """The name of the long-run variable that the price equation steers the stock toward."""
    relations = model.relations
    if PRICE in relations:
        for name in sorted(relations[PRICE].inputs & relations.keys()):
            if relations[name].is_long_run and PRICE in relations[name].inputs:
                return name
    raise InputError(f"{model.name} has no desired housing stock that we know of. Use a vintage such as apr23.")


def gaps(history: History) -> Gaps:
    setup = history.setup
    data, desired = setup.data, desired_stock(setup.model)
    price = data[PRICE]
    fundamental, elasticity = _fundamental(setup, desired)
    cost_based, cost_basis = _cost_based(history)
    columns = {
        PRICE: price,
        "fundamental": fundamental,
        "gap_pct": 100 * (price / fundamental - 1),
        "cost_based": cost_based,
        "cost_gap_pct": 100 * (price / cost_based - 1),
        "real_price": price / data["pcpuxh"],
        "price_to_consumption": _mean_is_100(price / data["cpuxh"]),
    }
    known = np.flatnonzero(~np.isnan(price))
    span = Span(setup.window.first + int(known[0]), setup.window.first + int(known[-1]), setup.span.frequency)
    table = Bank(setup.window, columns).over(span)
    if not has_values(table.series["gap_pct"]):
        raise InputError(f"{history.inputs.bank.source} has no period with all that the desired stock needs.")
    history.log.add([*_check_means(table), *_check_ends(setup, desired)])
    basis = _basis(next(each for each in history.calibrations if each.variable == PRICE))
    return Gaps(table, list(_sentences(table, elasticity, basis, cost_basis)))


def _fundamental(setup: Setup, name: str) -> tuple[Array, float]:
    """The desired stock has a constant elasticity in the price, once the user-cost rate is held."""
    desired, price = setup.model.relations[name].core, setup.data[PRICE]
    at_actual = setup.value(desired)
    at_double = setup.value(desired, {**setup.data, PRICE: 2 * price})
    elasticities = np.log2(at_actual / at_double)
    elasticity = float(np.nanmean(elasticities)) if has_values(elasticities) else 1.0
    if not elasticity > 1e-6:
        raise InputError("The desired stock does not fall with the price here, so no price makes it the actual one.")
    return price * (at_actual / setup.data[STOCK]) ** (1 / elasticity), elasticity


def _cost_based(history: History) -> tuple[Array, str]:
    setup = history.setup
    if "phkw" in setup.model.relations:
        capital = next(each for each in history.calibrations if each.variable != PRICE)
        return np.array(setup.value(setup.model.relations["phkw"].core)), f"the capital equation {_basis(capital)}"
    land = next(name for name in LAND_PRICES if name in setup.data)
    cost = np.asarray(building_cost(setup.data["pibh"], setup.data[land]))
    markup = np.exp(np.nanmean(np.log(setup.data[PRICE] / cost)))
    return markup * cost, "the mean mark-up in the data, since this vintage has none"


def _mean_is_100(values: Array) -> Array:
    return 100 * values / np.nanmean(values)


def _basis(calibration: Calibrated) -> str:
    return HOW[calibration.method].format(calibration.sample)


def _latest(table: Bank, column: str) -> str:
    last = last_known(table.series[column])
    gap = table.series[column][last]
    return f"In {table.span.labels[last]}, the price is {abs(gap):.0f}% {'above' if gap > 0 else 'below'}"


def _range(table: Bank, column: str) -> str:
    values = table.series[column]
    words = f"The gap has ranged from {np.nanmin(values):+.0f}% to {np.nanmax(values):+.0f}%."
    last = last_known(values)
    first = last_stretch(values[:last] * values[last] > 0)
    if last - first >= LASTING_YEARS * table.frequency and abs(values[last]) > 1:
        words += f" It has kept its sign since {table.span.labels[first]}, so it may be a shift that will not close."
    return words


def _sentences(table: Bank, elasticity: float, basis: str, cost_basis: str) -> Iterator[Note]:
    yield Note(
        Kind.GENERAL,
        f"{_latest(table, 'gap_pct')} the fundamental price, at which households would want just the stock that "
        f"there is, at that period's own user-cost rate. {_range(table, 'gap_pct')} It rests on the price equation "
        f"{basis}. It is touchy: with an elasticity of {elasticity:.2g}, an error of 1% in the stock or in "
        f"consumption moves it by {1 / elasticity:.1f}%. A boom in consumption or a fall in rates lifts it, "
        "so it can call a peak cheap.",
        names=["gap_pct"],
    )
    yield Note(
        Kind.GENERAL,
        f"{_latest(table, 'cost_gap_pct')} the cost-based price: the cost of a new dwelling with its land, times "
        f"the usual mark-up. Above it, building speeds up. {_range(table, 'cost_gap_pct')} It rests on {cost_basis}. "
        "Land prices follow house prices, and so hide a part of any gap.",
        names=["cost_gap_pct"],
    )
    yield Note(Kind.SCOPE, "Each gap is a distance from the sample's normal state. Neither is a verdict or a forecast.")


def _check_means(table: Bank) -> Iterator[Note]:
    for column in ("gap_pct", "cost_gap_pct"):
        logs = np.log1p(table.series[column] / 100)
        if has_values(logs) and abs(np.nanmean(logs)) > max(LOPSIDED, float(np.nanstd(logs))):
            typical = 100 * np.expm1(np.nanmean(logs))
            text = f"{column} is typically {typical:+.0f}, far from 0: the constants do not suit these data."
            remedy = Remedy("{} fits them.", Option("calibrate", "constants"))
            finding = refusal if abs(np.nanmean(logs)) > OTHER_CONCEPT else warning
            yield finding("long-run-gap", text, remedy, kind=Kind.CONSTANTS, names=[column])


def _check_ends(setup: Setup, desired: str) -> Iterator[Note]:
    needed = {STOCK, "pibh", *setup.model.relations[desired].inputs} & setup.data.keys() - setup.model.adjustments
    ends = {name: last_known(setup.data[name]) for name in sorted(needed)}
    earlier = {name: end for name, end in ends.items() if 0 <= end < ends[PRICE]}
    if earlier:
        places = (f"{name} in {label(setup.window.first + end, setup.span.frequency)}" for name, end in earlier.items())
        text = f"The latest prices have no gap, since other series end before them: {listed(places)}."
        yield warning("ragged-end", text, names=earlier)
