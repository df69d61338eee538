"""A whole housing bank from five series, by stated rules. A series that the table has takes the place of its rule.

Nothing is rescaled: the equations' constants are fitted, and they take up any units and base years.
"""

from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError, MissingDataError
from refimpl.base.findings import admitted, refusal, remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import describe, label
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import Rule, continued, last_known
from refimpl.equations.declare.catalogue import ANNUAL
from refimpl.equations.declare.series import lag
from refimpl.forecasting.history import history_of
from refimpl.forecasting.method import Method
from refimpl.forecasting.series import BY_RULE, FIVE, PRICE, RENAMED, VALUE, VOLUME, has_values, takes_five
from refimpl.forecasting.steps.extension import yearly_growth
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.graph.model import Model

FEWEST_YEARS = 18  # with 13, the forecast loses to a random walk
RETIREMENT, DEPRECIATION, OWNED = 0.01, 0.022, 0.6
SLOWEST_GROWTH = 0.005  # of consumption, for the stock's first value
FURTHEST = 0.7  # of that value from its first guess, in logs
ELASTICITY, LOWEST_USER_COST = 0.3, 0.01
CONSTANTS = {"tsuih": 0.33, "bobl30": 1, "iwbid": 0, "spzejh": 0, "siqejh": 0, "yrphs": 0, "nbs": 0}
PROPERTY_TAX = 0.016  # of the dwellings' value, for all such taxes
AFTER_THE_TREND = 2100  # a year in which the logistic trend is flat
TAXES = ("ssyej", "tssyej", *RENAMED)
WITH_FIXED_UNITS = ("ssyej", *RENAMED, "yrphs", "nbs", "phgk")  # they are set against the house price or the stock


def valued(bank: Bank) -> Bank:
    """With nominal consumption, which is exogenous in every vintage, as its volume is not."""
    if VALUE in bank or VOLUME not in bank or PRICE not in bank:
        return bank
    return replace(bank, series={**bank.series, VALUE: bank.values(VOLUME) * bank.values(PRICE)})


def from_five(model: Model, bank: Bank, method: Method) -> tuple[Bank, Method]:
    if not takes_five(model):
        raise InputError(f"Five series serve ADAM's housing models, such as apr23, and not {model.name}.")
    if method.calibrate == "published":
        remedy = Remedy("{} keeps the published slopes.", Option("calibrate", "constants"))
        raise InputError("The published constants are for ADAM's own stocks and units, not for five series.", remedy)
    rules = _Rules(model, bank, method)
    method = replace(method, in_any_units=not any(map(rules.has, WITH_FIXED_UNITS)))
    rules.fill_ends()
    rules.state()
    if rules.has("fkbh"):
        return rules.with_stocks(None), method
    guess = rules.first_guess()
    trial = completed(history_of(model, rules.with_stocks(guess), method)).setup
    user_cost = trial.data["buibhx"][bank.span.within(trial.window)]
    return rules.with_stocks(rules.without_trend(guess, user_cost)), method


class _Rules:
    def __init__(self, model: Model, bank: Bank, method: Method) -> None:
        self.model, self.bank, self.method = model, bank, method
        self.set = {name.strip().lower() for name in method.values}
        self.series: dict[str, Array] = {}
        self.notes: list[Note] = []
        self.five = {name: bank.values(name) for name in FIVE}
        self.five["iwbz"] = _either(self.five["iwbz"], bank.values("iwb30"))
        self.five[VOLUME] = _either(self.five[VOLUME], bank.values(VALUE) / self.five[PRICE])
        self._require_five()
        self.first = max(int(np.isnan(values).argmin()) for values in self.five.values())
        self.last = last_known(self.five["phk"])
        self._require_history()

    def has(self, name: str) -> bool:
        return name in self.set or has_values(self.bank.values(name))

    def _say(self, text: str, *names: str) -> None:
        self.notes.append(remark("by-rule", text, kind=Kind.ASSUMED, names=names))

    def _label(self, position: int) -> str:
        return label(self.bank.first + position, self.bank.frequency)

    def _require_five(self) -> None:
        if lacking := [name for name, values in self.five.items() if not has_values(values)]:
            cause = f"Of the five series {listed(FIVE)}, {self.bank.source} lacks {listed(lacking)}."
            remedy = Remedy("If yours has another name, use {}.", Option("rename", {"OURS": "THEIRS"}))
            raise MissingDataError(cause, remedy, series=lacking)

    def _require_history(self) -> None:
        for name, values in self.five.items():
            own = values[self.first : last_known(values) + 1]
            faults = np.flatnonzero(np.isnan(own) if name == "iwbz" else ~(own > 0)) + self.first + self.bank.first
            if faults.size:
                where = describe(faults.tolist(), self.bank.frequency)
                raise InputError(f"{self.bank.source}: {name} is missing or not positive in {where}, within its data.")
        years = min(map(last_known, self.five.values())) + 1 - self.first
        text = f"{self.bank.source} has all five series for {max(years, 0)} years, and a forecast needs {FEWEST_YEARS}."
        if years < FEWEST_YEARS / 2:
            raise InputError(text)
        if years < FEWEST_YEARS:
            self.notes += admitted([refusal("short-history", text, kind=Kind.SAMPLE)], self.method.allow)

    def fill_ends(self) -> None:
        """Before calibrating. Otherwise the constants miss the latest years, and the forecast closes a false gap."""
        five, growth = self.five, yearly_growth(self.model, self.method)
        ends = {name: end for name, values in five.items() if (end := last_known(values)) < self.last}
        factors = {"iwbz": 1, PRICE: growth[PRICE], VOLUME: growth[VALUE] / growth[PRICE]}
        for name in (name for name in factors if name in ends):
            five[name][: self.last + 1] = continued(five[name], Rule(factors[name]), 1)[: self.last + 1]
        if drivers := [f"{name} after {self._label(ends[name])}" for name in factors if name in ends]:
            text = f"The house price reaches {self._label(self.last)}, but these are assumed: {listed(drivers)}."
            self.notes.append(warning("ragged-end", text, kind=Kind.ASSUMED, names=ends.keys() & factors.keys()))
        if "fibh" in ends:
            later = slice(ends["fibh"], self.last + 1)
            five["fibh"][later] = five[VOLUME][later] * (five["fibh"] / five[VOLUME])[ends["fibh"]]
            self._say(f"After {self._label(ends['fibh'])}, fibh keeps its last ratio to consumption.", "fibh")
        self.series |= five | {VALUE: self._continued(VALUE, five[VOLUME] * five[PRICE])}

    def _continued(self, name: str, guide: Array) -> Array:
        """The table's own series, and after it, or in its place, the guide."""
        own = self.bank.values(name)
        end = last_known(own)
        return guide if end < 0 else np.append(own[:end], guide[end:] * own[end] / guide[end])

    def state(self) -> None:
        model, phk, length = self.model, self.five["phk"], len(self.bank.span.periods)
        pibh = self.series["pibh"] = self._continued("pibh", self.five[PRICE])
        if not self.has("pibh"):
            self._say("Building costs, pibh, follow consumer prices.", "pibh")
        if not self.has("phgk"):
            self.series["phgk"] = phk * pibh[self.last] / phk[self.last]
            self._say("The price of land, phgk, follows the house price.", "phgk")
        constants = {**CONSTANTS, "tssyej": 0 if any(map(self.has, TAXES)) else PROPERTY_TAX}
        if self.has("ssyej"):
            del constants["tssyej"]
        constants = {name: value for name, value in constants.items() if name in model.variables and not self.has(name)}
        if constants:
            self._say(f"By rule: {', '.join(f'{name} = {value}' for name, value in constants.items())}.", *constants)
        calendar = {name: 0 for name in ANNUAL if name in model.variables} | {"tid": AFTER_THE_TREND}
        calendar = {name: value for name, value in calendar.items() if not self.has(name)}
        self._say("The Danish dummies are 0, and the logistic trend is flat.", *calendar)
        self.series |= {name: np.full(length, float(value)) for name, value in (constants | calendar).items()}

    @property
    def growth(self) -> float:
        volume = self.five[VOLUME][self.first : self.last + 1]
        return max(float(np.diff(np.log(volume)).mean()), SLOWEST_GROWTH)

    def first_guess(self) -> float:
        """The stock that steady growth would have built."""
        ratio = (self.five["fibh"] / self.five[VOLUME])[self.first : self.last + 1].mean()
        return float(ratio * self.five[VOLUME][self.first] * (1 + self.growth) / (self.growth + RETIREMENT))

    def without_trend(self, guess: float, user_cost: Array) -> float:
        """The first stock with which the gap between the actual and the desired one has no linear trend."""
        five = self.five
        demand = ELASTICITY * np.log(five["phk"] / five[PRICE] * np.maximum(user_cost, LOWEST_USER_COST))

        def trend(shift: float) -> float:
            gap = np.log(self._stock(self._started(guess * np.exp(shift)), RETIREMENT) / five[VOLUME]) + demand
            known = np.flatnonzero(~np.isnan(gap))
            return float((known - known.mean()) @ gap[known])

        low, high = -FURTHEST, FURTHEST  # a larger start gives a lower trend
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if trend(middle) > 0 else (low, middle)
        return float(guess * np.exp(low))

    def _started(self, value: float) -> Array:
        return np.where(np.arange(len(self.bank.span.periods)) == self.first, value, np.nan)

    def _stock(self, known: Array, loss: float) -> Array:
        """From its last value on, as far as investment goes."""
        stock, investment = known.copy(), self.five["fibh"]
        for t in range(last_known(known) + 1, len(stock)):
            stock[t] = (1 - loss) * stock[t - 1] + investment[t]
        return stock

    def _with_loss(self, stock: str, rate: str, first_value: float | None, usual: float) -> dict[str, Array]:
        """A stock and the share of it that is lost in a year. Each of the table's goes on at its last rate."""
        known = self.bank.values(stock) if first_value is None else self._started(first_value)
        implied = (self.five["fibh"] - known + lag(known)) / lag(known)
        rates = self.bank.values(rate) if self.has(rate) else implied
        rates = continued(rates, Rule(), 1) if has_values(rates) else np.full(len(known), usual)
        return {stock: self._stock(known, rates[-1]), rate: rates}

    def with_stocks(self, first_gross: float | None) -> Bank:
        series, told = self.series | self._with_loss("fkbh", "bfivbh", first_gross, RETIREMENT), []
        start = int(np.isnan(series["fkbh"]).argmin())
        if first_gross is not None:
            series[BY_RULE] = np.ones(len(self.bank.span.periods))
            told.append(f"fkbh loses {series['bfivbh'][-1]:.1%} a year, and starts where its gap gets no trend")
        share = (self.growth + RETIREMENT) / (self.growth + DEPRECIATION)
        first_net = None if self.has("fknbh") else share * series["fkbh"][max(start, self.first)]
        series |= self._with_loss("fknbh", "bfinvbh", first_net, DEPRECIATION)
        if first_net is not None:
            told.append(f"fknbh loses {series['bfinvbh'][-1]:.1%} a year")
        series["fknbhe"] = self._continued("fknbhe", OWNED * series["fknbh"])
        if not self.has("fknbhe"):
            told.append(f"owners hold {OWNED:.0%} of it")
        text = f"Stocks are built from investment: {'; '.join(told)}."
        notes = [*self.notes, *([remark("by-rule", text, kind=Kind.ASSUMED)] if told else [])]
        return replace(self.bank, series={**self.bank.series, **series}).noting(*notes)


def _either(values: Array, others: Array) -> Array:
    return np.where(np.isnan(values), others, values)
