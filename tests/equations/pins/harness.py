"""Pins: the papers' formulas, written again in plain scalar arithmetic with the printed digits.

Nothing in this folder imports the product. To pin a new id, write it in any module here as its source prints it:

    @pin("jul17x.nbs")
    def subsidised_dwellings(bnbs, fkbh):
        return bnbs * fkbh(-1)

Each argument is a number that can be lagged by calling it. `test_pins.py` compares the result with the catalogue's.
"""

import inspect
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

PERIODS = 16
FIRST_YEAR = 1964  # where the logistic trends are steep

# Invented inputs lie between 0.5 and 1.5, times these where a formula needs another size.
SIZES = dict.fromkeys(("buibhx", "buibhxkk", "iwb30"), 0.06) | {"bfinvbhe": 0.01, "nhlo": 30, "nhla": 20, "tsya": 0.08}


@dataclass(frozen=True)
class Pin:
    formula: Callable
    constants: dict  # for the formula
    supplied: dict  # coefficients that the paper does not print, for the product


BY_PERIOD: dict[str, Pin] = {}
BY_SAMPLE: dict[str, Pin] = {}


def _registering(pins, id, supplied, constants):
    def register(formula):
        assert id not in pins, f"{id} is pinned twice"
        pins[id] = Pin(formula, constants, supplied or {})
        return formula

    return register


def pin(id, supplied=None, **constants):
    """Pins an id to a formula for one period, which gives a number or a dict of them."""
    return _registering(BY_PERIOD, id, supplied, constants)


def pin_method(id, supplied=None):
    """Pins an id to a formula of the sample, built from `by_period`, `avgt` and `hp`."""
    return _registering(BY_SAMPLE, id, supplied, {})


@cache
def invented(name):
    """A series unlike any other, and unlike its own lags. So are the dummies, which lets their lags show."""
    if name == "tid":
        return tuple(float(FIRST_YEAR + t) for t in range(PERIODS))
    generator = random.Random(name)
    return tuple(SIZES.get(name, 1) * generator.uniform(0.5, 1.5) for _ in range(PERIODS))


class Value(float):
    """A series' value in one period, NaN outside the data. `x(-1)` is the one before."""

    def __new__(cls, series, period):
        value = super().__new__(cls, series[period] if 0 <= period < len(series) else math.nan)
        value.series, value.period = series, period
        return value

    def __call__(self, shift):
        return Value(self.series, self.period + shift)


def dif(x):
    return x - x(-1)


def dlog(x):
    return math.log(x) - math.log(x(-1))


def inputs(formula, **constants):
    return [name for name in inspect.signature(formula).parameters if name not in constants]


def by_period(formula, **constants):
    """The formula's result in each period."""
    names = inputs(formula, **constants)
    periods = ({name: Value(invented(name), t) for name in names} for t in range(PERIODS))
    return np.array([formula(**values, **constants) for values in periods])


def _positions(x, sample):
    return [t for t in range(PERIODS) if not math.isnan(x[t])] if sample is None else list(range(PERIODS))[sample]


def avgt(x, sample):
    positions = _positions(x, sample)
    return sum(x[t] for t in positions) / len(positions)


def hp(x, sample):
    """The trend that minimises squared deviations plus 100 times squared second differences (footnote 3 of Apr23)."""
    positions = _positions(x, sample)
    n = len(positions)
    penalty = math.sqrt(100) * np.diff(np.eye(n), 2, axis=0)
    trend = np.full(PERIODS, np.nan)
    trend[positions] = np.linalg.lstsq(np.vstack([np.eye(n), penalty]), np.append(x[positions], np.zeros(n - 2)))[0]
    return trend
