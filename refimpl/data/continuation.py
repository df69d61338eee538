"""How a series goes on past its data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from refimpl.data.bank import Array

SEASON_YEARS, RECENT_YEARS = 4, 5  # that are looked at, for seasons and for growth
LARGEST_RATE = 0.5  # in a model file, a series that stays within this is taken for a rate or a share
STEADY = 0.05  # of its growth; a series whose yearly growth varies less is a level, however small


class Rule(NamedTuple):
    """A series is last year's times `factor`, plus `step`. With neither, it holds its last value."""

    factor: float = 1
    step: float = 0

    @property
    def size(self) -> str:
        return f"{self.step:+.4g}" if self.step else f"{self.factor - 1:+.1%}"

    def __str__(self) -> str:
        return "hold their last value" if self.factor == 1 else f"grow {self.factor - 1:.2%} a year"


def last_known(values: Array) -> int:
    """The position of the last value, or -1."""
    known = np.flatnonzero(~np.isnan(values))
    return int(known[-1]) if known.size else -1


def last_stretch(holds: NDArray[np.bool_]) -> int:
    """The position from which it holds to the end."""
    return int(np.flatnonzero(~holds).max(initial=-1)) + 1


def is_seasonal(past: Array, frequency: int) -> bool:
    """Whether its latest changes are told far better by those a year before than by their mean."""
    recent = past[-(SEASON_YEARS * frequency + 1) :]
    recent = recent[last_stretch(~np.isnan(recent)) :]
    if frequency == 1 or len(recent) < 2 * frequency:
        return False
    changes = np.diff(recent)
    from_last_year = np.mean((changes[frequency:] - changes[:-frequency]) ** 2)
    return bool(from_last_year < changes.var() / 2 and changes.std() > 1e-9 * np.abs(recent).max())


def recent_years(values: Array, frequency: int) -> Array:
    """The last value, and those of the same period in up to five years before, back to the first gap."""
    years = values[: last_known(values) + 1][::-1][: RECENT_YEARS * frequency + 1 : frequency][::-1]
    return years[last_stretch(~np.isnan(years)) :]


def own_rule(years: Array) -> Rule:
    """As its trend, unless it may be a rate: as small as one, and without a level's steady growth."""
    trend = trend_of(years)
    if trend == Rule() or np.abs(years).max() > LARGEST_RATE:
        return trend
    is_steady = trend.factor != 1 and np.ptp(years[1:] / years[:-1]) < STEADY * abs(trend.factor - 1)
    return trend if is_steady and len(years) > RECENT_YEARS else Rule()


def trend_of(years: Array) -> Rule:
    """A series has one if it has moved one way in all of its recent years but one."""
    if len(years) < 3:
        return Rule()
    changes = np.diff(years)
    if np.ptp(changes) == 0:
        return Rule(step=float(changes[0]))
    against = (changes * (years[-1] - years[0]) <= 0).sum()
    if against > (len(changes) > 3) or not (years * years[0] > 0).all():
        return Rule()
    return Rule(float((years[-1] / years[0]) ** (1 / len(changes))))


def continued(values: Array, rule: Rule, frequency: int) -> Array:
    """A series with seasons goes on from the same period a year before."""
    values = values.copy()
    last = last_known(values)
    back = frequency if is_seasonal(values[: last + 1], frequency) else 1
    share = back / frequency
    for t in range(last + 1, len(values)):
        values[t] = values[t - back] * rule.factor**share + rule.step * share
    return values
