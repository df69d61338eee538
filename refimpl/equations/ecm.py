"""Error correction and its trend correction, in the general form of the Apr23 paper's first section."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.equations.declare.coefficients import UNPRINTED, Coefficients, published
from refimpl.equations.declare.series import Array, Series, avgt, dif, lag, lead, observed
from refimpl.equations.declare.variables import Variable
from refimpl.equations.declare.vintage import Vintage

SYMBOLS = (
    Variable("y", "the explained series", "any"),
    Variable("x", "the explaining series, or the one to filter", "any"),
    Variable("yw", "long-run level of y", "as y"),
    Variable("gy", "trend correction", "as y, per period"),
    Variable("trend", "the Hodrick-Prescott trend", "as x"),
    Variable("smoothing", "the filter's lambda; the paper has 100 for years"),
    Variable("h", "trend correction as a series", "per period"),
    Variable("g", "trend correction as a constant", "per period"),
    Variable("gap", "signed coefficient on the lagged gap"),
    Variable("last", "the trend correction's last value", "per period"),
    Variable("steady", "its value in the steady state", "per period"),
    Variable("periods", "length of the projection", "periods"),
    Variable("transition", "time to reach the steady state", "periods"),
)

VINTAGE = Vintage(
    "ecm",
    title="Trend correction",
    source="Langsigtsvariable og langsigtsrelationer, Statistics Denmark",
    frequency=None,
    base_year=None,
    symbols=SYMBOLS,
    trend_corrections=("gy",),
)

SMOOTHING = 100.0
MAX_SMOOTHING = 1e10  # beyond it, rounding errors reach the sixth digit of the trend
GENERAL = published("ecm", "The general equation", a=UNPRINTED, b1=UNPRINTED, b2=UNPRINTED, b0=UNPRINTED)


class Residuals(NamedTuple):
    """Short-run residual, long-run residual (the gap) and the equation's own."""

    ek: Array
    el: Array
    e: Array


@VINTAGE.equation("ecm.basic", "y", section="section 1")
def basic(y: Series, x: Series, c: Coefficients = GENERAL) -> Array:
    """Error correction with one constant (1): first-year effect a, long-run effect b2, speed b1.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> adamref.ecm.basic(y=[103, 105], x=[51, 52], c=invented).round(2)
    array([  nan, 103.3])
    """
    return lag(y) + c.a * dif(x) - c.b1 * (lag(y) - c.b2 * lag(x) - c.b0)


@VINTAGE.equation("ecm.longrun", "yw", section="section 1", derived=True, errata=(11,))
def longrun(x: Series, gy: Series, c: Coefficients = GENERAL) -> Array:
    """Long-run level once the constant trend correction gy has left its constant.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> print(adamref.ecm.longrun(x=52, gy=0.5, c=invented).round(2))
    101.5
    """
    return c.b2 * x + c.b0 - gy / c.b1


@VINTAGE.equation("ecm.split", "y", section="section 1")
def split(y: Series, x: Series, yw: Series, gy: Series, c: Coefficients = GENERAL) -> Array:
    """Error correction with the constant split between the short and the long run (1').

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> adamref.ecm.split(y=[103, 105], x=[51, 52], yw=[102, 104], gy=0.5, c=invented).round(2)
    array([  nan, 103.8])
    """
    return lag(y) + c.a * dif(x) + gy - c.b1 * (lag(y) - lag(yw))


@VINTAGE.method("ecm.residuals", section="section 1", returns="ek, el and e [as y]")
def residuals(y: Series, x: Series, yw: Series, gy: Series, c: Coefficients = GENERAL) -> Residuals:
    """The residual e, and its short-run and long-run parts.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> adamref.ecm.residuals(y=[101, 103, 105], x=[50, 51, 52], yw=[100, 102, 104], gy=0.5, c=invented).e.round(4)
    array([nan, 1.2, 1.2])
    """
    ek = dif(y) - c.a * dif(x) - gy
    el = y - yw
    return Residuals(ek, el, ek + c.b1 * lag(el))  # type: ignore[arg-type]


@VINTAGE.method("ecm.mean_correction", "gy", section="section 1")
def mean_correction(y: Series, x: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Array:
    """The trend correction that makes the short-run residual average zero.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> print(adamref.ecm.mean_correction(y=[101, 103, 105], x=[50, 51, 52], c=invented).round(4))
    1.5
    """
    return avgt(dif(y) - c.a * dif(x), sample)


@VINTAGE.method("ecm.demeaned", "y", section="section 1")
def demeaned(y: Series, x: Series, yw: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Array:
    """The mean-corrected equation, written in deviations from mean growth.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> adamref.ecm.demeaned(y=[101, 103, 105], x=[50, 51, 52], yw=[100, 102, 104], c=invented).round(2)
    array([  nan, 102.8, 104.8])
    """
    return lag(y) + avgt(dif(y), sample) + c.a * (dif(x) - avgt(dif(x), sample)) - c.b1 * lag(y - yw)


@VINTAGE.method("ecm.hp_filter", "trend", section="section 1, footnote 3", errata=(16,), is_filter=True)
def hp_filter(x: Series, smoothing: float = SMOOTHING, sample: slice | None = None) -> Array:
    """Two-sided Hodrick-Prescott trend over the sample, and NaN outside it.

    >>> adamref.ecm.hp_filter([1, 3, 2, 5, 4]).round(2)
    array([1.4, 2.2, 3. , 3.8, 4.6])
    """
    if not 0 <= smoothing <= MAX_SMOOTHING:
        raise InputError(f"The filter's lambda must lie between 0 and {MAX_SMOOTHING:g}, not {smoothing:g}.")
    x = np.asarray(x, dtype=float)
    sample = observed(x, sample)
    trend = np.full(x.shape, np.nan)
    trend[..., sample] = _smooth(x[..., sample].T.copy(), smoothing).T
    return trend


def _smooth(x: Array, smoothing: float) -> Array:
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


@VINTAGE.method("ecm.hp_correction", "gy", section="section 1", errata=(11, 16), is_filter=True)
def hp_correction(y: Series, x: Series, c: Coefficients = GENERAL, sample: slice | None = None) -> Array:
    """The trend correction as a series: the HP trend of the short-run terms.

    >>> invented = adamref.ecm.GENERAL.replace(a=0.5, b1=0.2, b2=2, b0=0)
    >>> adamref.ecm.hp_correction(y=[99, 101, 103, 105], x=[49, 50, 51, 52], c=invented).round(4)
    array([nan, 1.5, 1.5, 1.5])
    """
    return hp_filter(dif(y) - c.a * dif(x), sample=sample)


@VINTAGE.tool(
    "ecm.longrun_shift",
    section="section 1",
    returns="the shift [as the long-run level, or its logarithm]",
    ordered=True,
    errata=(11, 16),
)
def longrun_shift(h: Series, g: float, gap: float) -> Array:
    """What the long-run level gains when the series h replaces the constant g.

    `gap` is the signed coefficient on the lagged gap. Where h ends, its last value is repeated.

    >>> adamref.ecm.longrun_shift(h=[0.01, 0.02, 0.03], g=0.01, gap=-0.5).round(2)
    array([-0.02, -0.04, -0.04])
    """
    following = lead(h)
    return (np.where(np.isnan(following), np.asarray(h), np.asarray(following)) - g) / gap


@VINTAGE.tool("ecm.projection", section="section 1", returns="the correction in each period [as last]")
def projection(last: float, steady: float, periods: int, transition: int = 0) -> Array:
    """The trend correction in a projection: a straight line from its last value to the steady state.

    >>> adamref.ecm.projection(last=0.04, steady=0.01, periods=4, transition=3).round(2)
    array([0.03, 0.02, 0.01, 0.01])
    """
    share = np.minimum(np.arange(1, periods + 1) / max(transition, 1), 1)
    return last + share * (steady - last)
