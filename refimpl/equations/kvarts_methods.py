"""How KVARTS' lag weights and data were made."""

import numpy as np

from refimpl.equations.errors import InputError
from refimpl.equations.kvarts import VINTAGE
from refimpl.equations.series import Series, observed


@VINTAGE.weights("kvarts.lag_aggregation")
def lag_aggregation(monthly: Series) -> Series:
    """Quarterly lag weights from monthly ones, with starts spread evenly over a quarter's months."""
    return np.convolve(monthly, np.array([1, 2, 3, 2, 1]) / 3)[2::3]


@VINTAGE.weights("kvarts.investment_weights", errata=(24,))
def investment_weights(monthly: Series) -> Series:
    """Quarterly investment weights from monthly completion weights, with work spread evenly."""
    per_month = np.asarray(monthly) / np.arange(1, len(monthly) + 1)
    return lag_aggregation(np.cumsum(per_month[::-1])[::-1])


@VINTAGE.weights("kvarts.investment_weights.quarterly", errata=(24,))
def quarterly_investment_weights(quarterly: Series) -> Series:
    """A shortcut to the investment weights from the quarterly completion weights."""
    e = np.asarray(quarterly, dtype=float)
    per_quarter = e[1:] / np.arange(1, len(e))
    from_here = np.cumsum(per_quarter[::-1])[::-1]
    return np.append(e[0] + per_quarter.sum() / 2, from_here - per_quarter / 2)


@VINTAGE.tool("kvarts.almon", errata=(26,))
def almon_basis(lags: int = 4, degree: int = 2, head: bool = False, tail: bool = True) -> Series:
    """Columns that span a polynomial lag, zero at lag -1 (head) or one past the last lag (tail)."""
    if not head + tail <= degree < lags + head + tail:
        raise InputError(f"A polynomial of degree {degree} does not fit {lags} lags with these end points.")
    i = np.arange(lags, dtype=float)
    ends = (i + 1) ** head * (lags - i) ** tail
    return ends[:, None] * np.vander(i, degree + 1 - head - tail, increasing=True)


@VINTAGE.tool("kvarts.mean_lag", ordered=True)
def mean_lag(w: Series) -> float:
    """The mean lag of a list of weights."""
    return float(np.arange(len(w)) @ np.asarray(w) / np.sum(w))


@VINTAGE.method("kvarts.wharton", "capba")
def wharton(output: Series, capital: Series, peak: Series) -> Series:
    """Capacity by the Wharton method, from seasonally adjusted output; peak is 1 at each peak, else 0."""
    span = observed(output + capital + peak)
    x, k = np.asarray(output, dtype=float)[span], np.asarray(capital, dtype=float)[span]
    marks = np.asarray(peak)[span]
    peaks = np.flatnonzero(marks)
    if len(x) < 3 or not peaks.size or not np.isin(marks, (0, 1)).all():
        raise InputError("The Wharton method needs 3 quarters or more, and peak as 0 or 1 with at least one 1.")
    smooth = np.convolve(x, np.ones(3), "same") / np.convolve(np.ones(len(x)), np.ones(3), "same")
    inside = np.interp(np.arange(len(x)), peaks, smooth[peaks])
    first, last = peaks[0], peaks[-1]
    inside[:first] = k[:first] * smooth[first] / k[first]
    inside[last:] = k[last:] * smooth[last] / k[last]
    capacity = np.full(len(output), np.nan)
    capacity[span] = inside
    return capacity


@VINTAGE.equation("kvarts.data.trbol", "trbol", frequency=None)
def trbol(commercial_rate: Series, savings_rate: Series, commercial_share: Series) -> Series:
    """The building-loan rate of commercial and savings banks, weighted by their lending."""
    return commercial_share * commercial_rate + (1 - commercial_share) * savings_rate


@VINTAGE.method("kvarts.data.wba", "wba")
def wba(earnings: Series, tid: Series) -> Series:
    """Hourly earnings in construction, as an index that averages 1 in 1975."""
    base = np.asarray(earnings)[..., np.floor(tid) == VINTAGE.base_year]
    if base.shape[-1] != 4 or not np.isfinite(base).all():
        raise InputError("wba needs the earnings of all four quarters of 1975.")
    return earnings / base.mean(axis=-1, keepdims=True)


@VINTAGE.weights("kvarts.data.quarters")
def quarters(monthly: Series) -> Series:
    """Quarterly floor area from monthly, starting with a quarter's first month."""
    if len(monthly) % 3:
        raise InputError(f"{len(monthly)} months do not make whole quarters.")
    return np.reshape(monthly, (-1, 3)).sum(axis=1)


@VINTAGE.tool("kvarts.seasonal_quarter")
def seasonal_quarter() -> dict[str, float]:
    """The seasonal dummies of the shift experiments: a quarter each, all year."""
    return dict.fromkeys(VINTAGE.seasons, 0.25)
