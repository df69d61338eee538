"""The Dec09, Jul17x and Apr23 equations at chosen points."""

import numpy as np
import pytest

from adamref import InputError, adam, apr23, dec09, dif, dlog, fit18, jul17x
from tests.support.builders import assert_close

TRENDS = [dec09.TREND, jul17x.PRICE, jul17x.CAPITAL, apr23.CAPITAL, fit18.TABLE1]
TRENDS += [dec09.TREND.replace(t2=t2) for t2 in dec09.PRINTED_T2.values()]


def test_dec09_trend_is_one_half_in_1969():
    assert round(float(dec09.trend(1969)), 2) == 0.5
    midpoint = adam.slope_and_midpoint(dec09.TREND)[1]
    assert round(midpoint, 3) == 1969.036
    assert dec09.trend(midpoint) == pytest.approx(0.5, abs=1e-12)
    assert dec09.trend([1976, 1977]).round(4).tolist() == [0.9311, 0.9516]


@pytest.mark.parametrize("c", TRENDS)
def test_trend_steps_are_positive_and_sum_to_one(c):
    assert (adam.trend_step(np.arange(1900.0, 2010), c)[2:] > 0).all()
    assert np.nansum(adam.trend_step(np.arange(1800.0, 2200), c)) == pytest.approx(1, abs=1e-12)


def test_apr23_by_hand():
    """Each printed coefficient once, in plain arithmetic on the third year."""
    ones, log = np.ones(3), np.log
    price = apr23.phk([1, 1.1, 9], [10, 10, 11], ones, [0.05, 0.05, 0.06], [5, 5.5, 9], 5 * ones, [0, 0, 1], 0.01)
    m = 1.55509 * log(1.1) - 5.69049 * 0.01 + 0.078022 + 0.01 - 0.8849 * log(1.1)
    assert price[2] == pytest.approx(1.1 * np.exp(m + 0.624105 * (log(1.1) - 0.01)))
    price = apr23.phk_kk([1, 1.1, 9], [10, 10, 11], ones, [0.05, 0.05, 0.06], [5, 5.5, 9], 5 * ones, [0, 0, 1], 0.01)
    m = 1.44160 * log(1.1) - 6.28433 * 0.01 + 0.0705 + 0.01 - 1.13421 * log(1.1)
    assert price[2] == pytest.approx(1.1 * np.exp(m + 0.699087 * (log(1.1) - 0.01)))
    assert apr23.fkbhw(10, 2, 0.05, 4) == pytest.approx(5 * 10**0.3 * np.exp(0.90301672))
    assert apr23.fkbhw_kk(10, 2, 0.05, 4) == pytest.approx(5 * 10**0.3 * np.exp(0.919379038))
    assert apr23.phkw(1, 2) == pytest.approx(1.2 * np.exp(-0.25100425))
    assert apr23.bulbw(0.5, 0.4, 1, 2) == pytest.approx(0.45181 * 0.5 + 0.04 - 0.0422 - 0.0302 - 0.18229)
    wage = apr23.wage(ones, 0.01, [1, 1, 1.21], ones, [0, 0.05, 0.04], [0, 0.03, 0], 1, 0.02875)
    assert log(wage[2]) == pytest.approx(0.0022965 + 0.3 * log(1.1) + 0.0039865 + 0.01951 + 0.02875 - 0.011)
    midpoint = (4.3 + 37.51552) / 0.0212046
    step = np.diff(1 / (1 + np.exp(-0.530115 * (np.array([1971, 1972]) - midpoint))))[0]
    stock = apr23.fkbh(100 * ones, [1, 1.1, 1.21], ones, ones, ones, 1, [1, 1, 1.1], [1971, 1972, 1973], 1, 0.01, 0.02)
    growth = (0.022068 + 0.050335 + 0.027) * log(1.1) + 0.0221992 + 0.101921 * step + 0.00291552 + 0.01
    assert stock[2] / 100 - 1 == pytest.approx(growth, abs=1e-12)


def test_a_plain_number_is_refused_where_it_is_lagged():
    path = np.array([1.0, 1.1, 1.2])
    with pytest.raises(InputError, match="cpuxh is lagged"):
        apr23.phk(path, 5.0, path, path, path, path, 0 * path, 0.01)
    with pytest.raises(InputError, match="plain number"):
        dlog(2.0)


def test_scenarios_lead_and_time_is_last():
    draws = apr23.CAPITAL.replace(markup=np.array([[0.0], [np.log(2)]]))
    assert_close(apr23.phkw([1, 2, 3], [1, 2, 3], c=draws), [[1, 2, 3], [2, 4, 6]])
    assert dif(np.array([[1.0, 3], [5, 4]]))[:, 1].tolist() == [2, -1]


def test_coefficients_are_frozen():
    with pytest.raises(AttributeError):
        apr23.PRICE.rho = 0
    with pytest.raises(InputError, match="t1, t2"):
        adam.logistic(1970, fit18.COL6)
