"""The papers' own experiments, on constructed baselines."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, parse_span
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.equations import kvarts
from refimpl.equations.declare.series import lag
from refimpl.equations.kvarts_methods import seasonal_quarter
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.bound import bound_to
from refimpl.simulation.runs import one_run
from refimpl.simulation.shocks.forms import Shock

SHIFT_SPAN = parse_span("1970q2:1977q1", 4)
HORIZONS = (1, 2, 4, 8, 12, 16, 20, 24, 28)
PASS_THROUGH = "pass_through"


class Shift(NamedTuple):
    title: str
    name: str
    size: float


# Prices are 1 on the constructed baseline, so these are the report's shifts in 1975 kroner.
SHIFTS = {
    "t51": Shift("Real income +100 mill. 1975 kr", "rhtot", 100),
    "t52": Shift("Loans +100 mill. 1975 kr", "blaanhus", 100),
    "t53": Shift("Interest rate -1 point", "trbol", -0.01),
    "t54": Shift("Marriages +1000", "gift", 1),
}
EFFECTS = {"starts": ("xsbol", 1e-3), "investment": ("jbol", 1), "stock": ("kbol", 1)}  # starts in 1000 m2
CONSTRUCTED = Note(
    Kind.CONSTRUCTED,
    "Constructed data, not observations: a baseline inferred from tables 5.1 and 5.4 of the KVARTS report.",
)
SHIFT_NOTES = (CONSTRUCTED, "Starts are in 1000 m2, investment and stock in mill. 1975 kr.")

# What the report's tables imply about its baseline, which it does not print.
OPENING_STOCK, STARTS_RATIO, LOAN_RATIO = 99_700, 7.71, 0.0105
INCOME, INCOME_GROWTH = 16_070, 1.012
DVEKT_AT_HORIZONS = np.array([1.904, 1.820, 2.003, 2.200, 2.194, 2.104, 2.382, 2.498, 2.626]) / 1000
DVEKT_ELSEWHERE = 0.95  # the tabulated quarters are nearly all first quarters


def shift_baseline() -> Bank:
    """Starts and loans keep their ratios to the stock; marriages are what makes the starts equation agree."""
    history = 16
    span = Span(SHIFT_SPAN.first - history, SHIFT_SPAN.last, 4)
    quarter = np.arange(1 - history, HORIZONS[-1] + 1)
    dvekt = np.interp(quarter, HORIZONS, DVEKT_AT_HORIZONS) * np.where(np.isin(quarter, HORIZONS), 1, DVEKT_ELSEWHERE)
    growth = 1.01
    for _ in range(50):  # the stock's steady growth before the experiment
        past_stock = growth ** np.arange(-10.0, 1)
        growth = kvarts.STOCK.dkk + kvarts.investment(DVEKT_AT_HORIZONS[0], STARTS_RATIO * past_stock)[-1]
    kbol = OPENING_STOCK * growth ** quarter.astype(float)
    for t in range(history, len(quarter)):
        kbol[t] = kvarts.stock(kvarts.investment(dvekt, STARTS_RATIO * lag(kbol)), kbol)[t]
    ones = np.ones(len(quarter))
    series: dict[str, Any] = {
        "kbol": kbol,
        "xsbol": STARTS_RATIO * lag(kbol),
        "blaanhus": LOAN_RATIO * lag(kbol),
        "rhtot": INCOME * INCOME_GROWTH ** (quarter - 1.0),
        "pc99": ones,
        "pjbol": ones,
        "trbol": 0.02 * ones,
        **{name: value * ones for name, value in seasonal_quarter().items()},
    }
    series["gift"] = (series["xsbol"] - kvarts.starts(**series, gift=0)) / lag(kbol) / kvarts.OLS68.dxsg
    return Bank(span, series | {"dvekt": dvekt}, CONSTRUCTED_SOURCE)


def kvarts_shifts(model: str = "kvarts", values: Mapping[str, float] | None = None, backend: str = "auto") -> Bank:
    """The four shifts' effects from 1970q2, in columns such as t52_starts."""
    bound = bound_to(vintage_model(model), shift_baseline(), SHIFT_SPAN, values=values, fit=True, engine=backend)
    columns: dict[str, Array] = {}
    for table, shift in SHIFTS.items():
        effects = one_run(bound, Shock(shift.name, "+", shift.size)).table("diff").series
        columns |= {f"{table}_{effect}": unit * effects[name] for effect, (name, unit) in EFFECTS.items()}
    return Bank(SHIFT_SPAN, columns)


def depreciation_model() -> Model:
    """Column 6 of the 2018 study, with a series that moves its constant."""
    return vintage_model("fit18.col6").with_residuals({"fibh": PASS_THROUGH})


def depreciation_shocks(rise: float) -> dict[str, list[Shock]]:
    """A higher depreciation rate, with the constant raised by as much and without."""
    higher = Shock("deprate", "+", rise)
    return {"with": [higher, Shock(PASS_THROUGH, "+", rise)], "without": [higher]}
