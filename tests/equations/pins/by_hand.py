"""Tools and weights on inputs small enough to work by hand, and figures that the papers print."""

from math import log, nan, pi
from typing import NamedTuple

import numpy as np


class Case(NamedTuple):
    expected: object
    arguments: dict
    digits: int | None = None  # to which the paper rounded


def case(expected, digits=None, **arguments):
    """A list stands for an array. A test statistic is followed by its degrees of freedom."""
    arrays = {name: np.array(x, dtype=float) for name, x in arguments.items() if isinstance(x, list)}
    return Case(expected, arguments | arrays, digits)


CASES = {
    "adam.logistic.shape": [case([0.3739, 1969.036], digits=3, c={"t1": 0.014956, "t2": -25.1489})],
    "dec09.lr_price": [case([2 * (70.2907 - 68.4712), 1])],
    "dec09.lr_capital": [case([6.43, 1])],
    "fit18.land_factor": [case(1.84 * 1.49), case(6, phk_over_phgk=2, phgkx_over_phk=3)],
    "fit18.max_price": [case(85 * 0.017660), case(2.071, area=100, ceiling=20710)],
    # In 2010 the unscaled land price is 0.06*2/(0.06 - 0.02) = 3.
    "fit18.kphgkx": [
        case(1 / 3, buibhx=[0.07, 0.06, 0.05], phk=[1, 2, 4], bfinvbhe=[0.01, 0.02, 0.03], tid=[2009, 2010, 2011])
    ],
    "ecm.longrun_shift": [case([-0.04, -0.12, -0.12], h=[0.02, 0.03, 0.07], g=0.01, gap=-0.5)],
    "ecm.projection": [
        case([0.02, 0.03, 0.04, 0.04], last=0.01, steady=0.04, periods=4, transition=3),
        case([0.04, 0.04], last=0.01, steady=0.04, periods=2),
    ],
    # Three points have one second difference, d. The trend is x - (1, -2, 1)*lambda*d/(1 + 6*lambda).
    "ecm.hp_filter": [
        case([200 / 601, 201 / 601, 200 / 601], x=[0, 1, 0]),
        case([2 / 7, 3 / 7, 2 / 7], x=[0, 1, 0], smoothing=1),
        case([0, 1, 0], x=[0, 1, 0], smoothing=0),
    ],
    "stat.loglik": [case(-5 * (1 + log(2 * pi * 0.3)), ssr=3, n=10)],
    "stat.lr": [case([6.43, 2], loglik_free=176.386, loglik_restricted=173.171, restrictions=2)],
    # Deviations (-1, 0, 1) and (-2, -1, 3): 5*5/(2*14).
    "stat.r2": [case(25 / 28, actual=[1, 2, 3], fitted=[2, 3, 7])],
    "stat.adj_r2": [case(1 - 0.25 / 3, ssr=2, tss=30, n=11, k=3)],
    "stat.f": [case([5, 2, 20], ssr_restricted=12, ssr_free=8, restrictions=2, n=23, k=3)],
    # The lag (0, 1, -2, 3) has deviations (-0.5, 0.5, -2.5, 2.5), so R2 is 14*14/(13*18).
    "stat.lm1": [case([4 * 196 / 234, 1], residuals=[1, -2, 3, -2], regressors=[[1], [1], [1], [1]])],
    # Deviations (-1, -1, -1, 3) have the moments 3, 6 and 21: skewness squared 4/3, and kurtosis 7/3.
    "stat.jb": [case([4 / 6 * (4 / 3 + 1 / 9), 2], residuals=[1, 1, 1, 5])],
    "stat.forecast_chi2": [case([14 / 25, 3], errors=[1, -2, 3], ser=5)],
    "stat.ser": [case(3, ssr=63, n=10, k=3)],
    "stat.rvc": [case(7.5, ser=0.3, actual=[1, 2, 9])],
    "stat.dw": [case((9 + 25) / 14, residuals=[1, -2, 3])],
    "stat.t": [case(-4, estimate=-2, se=0.5)],
    "stat.chow": [case([2.5, 4, 32], ssr_all=21, ssr_first=16, n_first=44, n_later=4, k=12)],
    "kvarts.structural": [
        case([1.21, -2.00, -0.83, 0.06, 0.02, 0.13], digits=2),
        case([*(np.array([12.2873, -20.3362, -8.3842, 0.6419]) / 10.1461), 10.1461 / 500, 0.1289]),
        case([*(np.array([12.2873, -20.3362, -8.3842, 0.6419]) / 10.1461), 0.101461, 0.1289], m=100),
    ],
    # A month's weight goes to its own quarter and the next in thirds.
    "kvarts.lag_aggregation": [case([3 + 20 + 100, 10 + 200 + 3000 + 20000, 10000], monthly=[3, 30, 300, 3000, 30000])],
    # Work on the three kinds of dwelling is 3, 6 and 9 a month, so the months' weights are 18, 15 and 9.
    "kvarts.investment_weights": [case([18 + 10 + 3, 5 + 6], monthly=[3, 12, 27])],
    "kvarts.investment_weights.quarterly": [case([1 + 10 + 100, 10 + 200, 100], quarterly=[1, 20, 400])],
    "kvarts.almon": [
        case([[4, 0], [3, 3], [2, 4], [1, 3]]),
        case([[1, 0], [1, 1], [1, 2]], lags=3, degree=1, tail=False),
        case([[1, 0], [2, 2], [3, 6]], lags=3, head=True, tail=False),
        case([[3], [4], [3]], lags=3, head=True),
        case([[2, 0], [2, 2]], lags=2, degree=3, head=True),
    ],
    "kvarts.mean_lag": [
        case(1.13, digits=2, w=[138.5340, 119.9300, 90.6403, 50.6635]),
        case(1.25, w=[2, 2, 4]),
    ],
    # Smoothed output is 4.5, 6, 11, 12, 18 and 18 (the ends are means of two).
    "kvarts.wharton": [
        case([3, 6, 9, 12, 15, 24], output=[3, 6, 9, 18, 9, 27], capital=[1, 2, 7, 4, 5, 8], peak=[0, 1, 0, 1, 0, 0]),
        case([nan, 4.5, 6, 7.5], output=[nan, 3, 6, 9], capital=[1, 2, 7, 4], peak=[0, 1, 0, 1]),
    ],
    "kvarts.data.wba": [
        case([1.4, 0.2, 0.4, 0.8, 2.6, 4], earnings=[7, 1, 2, 4, 13, 20], tid=[1974.75 + q / 4 for q in range(6)])
    ],
    "kvarts.data.quarters": [case([7, 56], monthly=[1, 2, 4, 8, 16, 32])],
    "kvarts.seasonal_quarter": [case({"dkv1": 0.25, "dkv2": 0.25, "dkv3": 0.25, "dkv4": 0.25})],
}
