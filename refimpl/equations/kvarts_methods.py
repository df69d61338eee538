"""How KVARTS' lag weights and data were made."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

import numpy as np

from refimpl.base.errors import InputError
from refimpl.equations.declare.series import Array, Series, observed
from refimpl.equations.kvarts import VINTAGE


@VINTAGE.weights(
    "kvarts.lag_aggregation", section="section 2.7", returns="a weight for each quarter, from lag 0 [share]"
)
def lag_aggregation(monthly: Series) -> Array:
    """Quarterly lag weights from monthly ones, with starts spread evenly over a quarter's months.

    >>> adamref.kvarts_methods.lag_aggregation([0, 0.3, 0.3, 0.4]).round(2)
    array([0.3, 0.7])
    """
    spread = np.array([1, 2, 3, 2, 1]) / 3
    return np.convolve(np.asarray(monthly), spread)[2::3]


@VINTAGE.weights(
    "kvarts.investment_weights",
    section="section 2.8",
    returns="a weight for each quarter, from lag 0 [share]",
    errata=(24,),
)
def investment_weights(monthly: Series) -> Array:
    """Quarterly investment weights from monthly completion weights, with work spread evenly.

    >>> adamref.kvarts_methods.investment_weights([0, 0.3, 0.3, 0.4]).round(2)
    array([0.65, 0.35])
    """
    completed = np.asarray(monthly)
    per_month = completed / np.arange(1, len(completed) + 1)
    from_here = np.cumsum(per_month[::-1])[::-1]
    return lag_aggregation(from_here)


@VINTAGE.weights(
    "kvarts.investment_weights.quarterly",
    section="section 2.8, though the shortcut is ours",
    returns="a weight for each quarter, from lag 0 [share]",
    errata=(24,),
)
def quarterly_investment_weights(quarterly: Series) -> Array:
    """A shortcut to the investment weights from the quarterly completion weights.

    >>> adamref.kvarts_methods.quarterly_investment_weights([0.2, 0.4, 0.4]).round(2)
    array([0.5, 0.4, 0.1])
    """
    e = np.asarray(quarterly, dtype=float)
    per_quarter = e[1:] / np.arange(1, len(e))
    from_here = np.cumsum(per_quarter[::-1])[::-1]
    return np.append(e[0] + per_quarter.sum() / 2, from_here - per_quarter / 2)


@VINTAGE.tool(
    "kvarts.almon",
    section="section 4.2",
    returns="a row for each lag, and a column for each free parameter",
    errata=(26,),
)
def almon_basis(lags: int = 4, degree: int = 2, head: bool = False, tail: bool = True) -> Array:
    """Columns that span a polynomial lag, zero at lag -1 (head) or one past the last lag (tail).

    >>> adamref.kvarts_methods.almon_basis(lags=4, degree=2).tolist()
    [[4.0, 0.0], [3.0, 3.0], [2.0, 4.0], [1.0, 3.0]]
    """
    end_points = head + tail
    if not end_points <= degree < lags + end_points:
        raise InputError(f"A polynomial of degree {degree} does not fit {lags} lags with these end points.")
    i = np.arange(lags, dtype=float)
    ends = (i + 1) ** head * (lags - i) ** tail
    return ends[:, None] * np.vander(i, degree + 1 - end_points, increasing=True)


@VINTAGE.tool("kvarts.mean_lag", section="section 4.2", returns="the mean lag [periods]", ordered=True)
def mean_lag(w: Series) -> float:
    """The mean lag of a list of weights.

    >>> adamref.kvarts_methods.mean_lag([0.5, 0.25, 0.25])
    0.75
    """
    weights = np.asarray(w)
    return float(np.arange(len(weights)) @ weights / np.sum(weights))


@VINTAGE.method("kvarts.wharton", "capba", section="section 3.1")
def wharton(output: Series, capital: Series, peak: Series) -> Array:
    """Capacity by the Wharton method, from seasonally adjusted output; peak is 1 at each peak, else 0.

    >>> adamref.kvarts_methods.wharton(output=[90, 99, 93, 96], capital=[50, 50, 51, 52], peak=[0, 1, 0, 0]).round(1)
    array([94. , 94. , 95.9, 97.8])
    """
    span = observed(output + capital + peak)
    x = np.asarray(output, dtype=float)[span]
    k = np.asarray(capital, dtype=float)[span]
    marks = np.asarray(peak)[span]
    peaks = np.flatnonzero(marks)
    if len(x) < 3 or not peaks.size or not np.isin(marks, (0, 1)).all():
        raise InputError("The Wharton method needs 3 quarters or more, and peak as 0 or 1 with at least one 1.")
    smooth = np.convolve(x, np.ones(3), "same") / np.convolve(np.ones(len(x)), np.ones(3), "same")
    inside = np.interp(np.arange(len(x)), peaks, smooth[peaks])
    first, last = peaks[0], peaks[-1]
    inside[:first] = k[:first] * smooth[first] / k[first]
    inside[last:] = k[last:] * smooth[last] / k[last]
    capacity = np.full(np.shape(output), np.nan)
    capacity[span] = inside
    return capacity


@VINTAGE.equation("kvarts.data.trbol", "trbol", section="section 3.1", frequency=None)
def trbol(commercial_rate: Series, savings_rate: Series, commercial_share: Series) -> Array:
    """The building-loan rate of commercial and savings banks, weighted by their lending.

    >>> print(adamref.kvarts_methods.trbol(commercial_rate=0.1, savings_rate=0.08, commercial_share=0.6).round(4))
    0.092
    """
    return commercial_share * commercial_rate + (1 - commercial_share) * savings_rate


@VINTAGE.method("kvarts.data.wba", "wba", section="section 3.1")
def wba(earnings: Series, tid: Series) -> Array:
    """Hourly earnings in construction, as an index that averages 1 in 1975.

    >>> adamref.kvarts_methods.wba(earnings=[29, 30, 30, 31], tid=[1975, 1975.25, 1975.5, 1975.75]).round(3)
    array([0.967, 1.   , 1.   , 1.033])
    """
    base = np.asarray(earnings)[..., np.floor(tid) == VINTAGE.base_year]
    if base.shape[-1] != 4 or not np.isfinite(base).all():
        raise InputError("wba needs the earnings of all four quarters of 1975.")
    return earnings / base.mean(axis=-1, keepdims=True)


@VINTAGE.weights("kvarts.data.quarters", section="section 3.1", returns="the sum of each quarter [m2]")
def quarters(monthly: Series) -> Array:
    """Quarterly floor area from monthly, starting with a quarter's first month.

    >>> adamref.kvarts_methods.quarters([100, 110, 120, 130, 140, 150])
    array([330., 420.])
    """
    months = np.asarray(monthly)
    if len(months) % 3:
        raise InputError(f"{len(months)} months do not make whole quarters.")
    return months.reshape(-1, 3).sum(axis=1)


@VINTAGE.tool("kvarts.seasonal_quarter", section="section 5", returns="the value of each dummy")
def seasonal_quarter() -> dict[str, float]:
    """The seasonal dummies of the shift experiments: a quarter each, all year.

    >>> adamref.kvarts_methods.seasonal_quarter()
    {'dkv1': 0.25, 'dkv2': 0.25, 'dkv3': 0.25, 'dkv4': 0.25}
    """
    return dict.fromkeys(VINTAGE.seasons, 0.25)
