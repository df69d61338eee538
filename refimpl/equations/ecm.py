"""Error correction and its trend correction, in the general form of the Apr23 paper's first section."""

from typing import NamedTuple

import numpy as np

from refimpl.equations.coefficients import UNPRINTED, Coefficients, published
from refimpl.equations.errors import InputError
from refimpl.equations.series import Series, avgt, dif, lag, lead, observed
from refimpl.equations.vintage import Vintage

VINTAGE = Vintage(
    "ecm",
    title="Trend correction",
    source="Langsigtsvariable og langsigtsrelationer, Statistics Denmark",
    frequency=None,
    base_year=None,
    trend_corrections=("gy",),
)

SMOOTHING = 100.0
MAX_SMOOTHING = 1e10  # beyond it, rounding errors reach the sixth digit of the trend
GENERAL = published("ecm", "The general equation", a=UNPRINTED, b1=UNPRINTED, b2=UNPRINTED, b0=UNPRINTED)


class Residuals(NamedTuple):
    """Short-run residual, long-run residual (the gap) and the equation's own."""

    ek: Series
    el: Series
    e: Series


@VINTAGE.equation("ecm.basic", "y")
def basic(y: Series, x: Series, c: Coefficients = GENERAL) -> Series:
    """Error correction with one constant (1): first-year effect a, long-run effect b2, speed b1."""
    return lag(y) + c.a * dif(x) - c.b1 * (lag(y) - c.b2 * lag(x) - c.b0)


@VINTAGE.equation("ecm.longrun", "yw", derived=True, errata=(11,))
def longrun(x: Series, gy: Series, c: Coefficients = GENERAL) -> Series:
    """Long-run level once the constant trend correction gy has left its constant."""
    return c.b2 * x + c.b0 - gy / c.b1


@VINTAGE.equation("ecm.split", "y")
def split(y: Series, x: Series, yw: Series, gy: Series, c: Coefficients = GENERAL) -> Series:
    """Error correction with the constant split between the short and the long run (1')."""
    return lag(y) + c.a * dif(x) + gy - c.b1 * (lag(y) - lag(yw))


@VINTAGE.method("ecm.residuals")
def residuals(y: Series, x: Series, yw: Series, gy: Series, c: Coefficients = GENERAL) -> Residuals:
    """The residual e, and its short-run and long-run parts."""
    ek, el = dif(y) - c.a * dif(x) - gy, y - yw
    return Residuals(ek, el, ek + c.b1 * lag(el))


@VINTAGE.method("ecm.mean_correction", "gy")
def mean_correction(y: Series, x: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Series:
    """The trend correction that makes the short-run residual average zero."""
    return avgt(dif(y) - c.a * dif(x), sample)


@VINTAGE.method("ecm.demeaned", "y")
def demeaned(y: Series, x: Series, yw: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Series:
    """The mean-corrected equation, written in deviations from mean growth."""
    return lag(y) + avgt(dif(y), sample) + c.a * (dif(x) - avgt(dif(x), sample)) - c.b1 * lag(y - yw)


@VINTAGE.method("ecm.hp_filter", "trend", errata=(16,), is_filter=True)
def hp_filter(x: Series, smoothing: float = SMOOTHING, sample: slice | None = None) -> Series:
    """Two-sided Hodrick-Prescott trend over the sample, and NaN outside it."""
    if not 0 <= smoothing <= MAX_SMOOTHING:
        raise InputError(f"The filter's lambda must lie between 0 and {MAX_SMOOTHING:g}, not {smoothing:g}.")
    x = np.asarray(x, dtype=float)
    sample = observed(x, sample)
    trend = np.full(x.shape, np.nan)
    trend[..., sample] = _smooth(x[..., sample].T.copy(), smoothing).T
    return trend


def _smooth(x: Series, smoothing: float) -> Series:
    """Solves (I + smoothing*D'D) trend = x in place, eliminating along the five bands."""
    n = len(x)
    if n < 3:
        raise InputError(f"The HP filter needs at least 3 observations, and got {n}.")
    rows = np.ones(n - 2)
    main = 1 + smoothing * np.convolve(rows, [1, 4, 1])
    first = np.append(smoothing * np.convolve(rows, [-2, -2]), 0)
    for t in range(n - 1):
        factor = first[t] / main[t]
        main[t + 1] -= factor * first[t]
        x[t + 1] -= factor * x[t]
        if t < n - 2:
            first[t + 1] -= factor * smoothing
            main[t + 2] -= smoothing**2 / main[t]
            x[t + 2] -= smoothing / main[t] * x[t]
    for t in reversed(range(n)):
        later = (first[t] * x[t + 1] if t < n - 1 else 0) + (smoothing * x[t + 2] if t < n - 2 else 0)
        x[t] = (x[t] - later) / main[t]
    return x


@VINTAGE.method("ecm.hp_correction", "gy", errata=(11, 16), is_filter=True)
def hp_correction(y: Series, x: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Series:
    """The trend correction as a series: the HP trend of the short-run terms."""
    return hp_filter(dif(y) - c.a * dif(x), sample=sample)


@VINTAGE.tool("ecm.longrun_shift", ordered=True, errata=(11, 16))
def longrun_shift(h: Series, g: float, gap: float) -> Series:
    """What the long-run level gains when the series h replaces the constant g.

    `gap` is the signed coefficient on the lagged gap. Where h ends, its last value is repeated.
    """
    following = lead(h)
    return (np.where(np.isnan(following), np.asarray(h), np.asarray(following)) - g) / gap


@VINTAGE.tool("ecm.projection")
def projection(last: float, steady: float, periods: int, transition: int = 0) -> Series:
    """The trend correction in a projection: a straight line from its last value to the steady state."""
    share = np.minimum(np.arange(1, periods + 1) / max(transition, 1), 1)
    return last + share * (steady - last)
