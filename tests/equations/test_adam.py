"""The properties of the Dec09, Jul17x and Apr23 equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import InputError, adam, apr23, dec09, dif, dlog, fit18, jul17x, lag
from tests.support.builders import N, assert_close, economies, on, series

TRENDS = [dec09.TREND, jul17x.PRICE, jul17x.CAPITAL, apr23.CAPITAL, fit18.TABLE1]
TRENDS += [dec09.TREND.replace(t2=t2) for t2 in dec09.PRINTED_T2.values()]


def test_dec09_trend_is_one_half_in_1969():
    assert round(float(dec09.trend(1969)), 2) == 0.5
    midpoint = adam.slope_and_midpoint(dec09.TREND)[1]
    assert round(midpoint, 3) == 1969.036
    assert dec09.trend(midpoint) == pytest.approx(0.5, abs=1e-12)
    assert dec09.trend([1976, 1977]).round(4).tolist() == [0.9311, 0.9516]


@given(st.sampled_from(TRENDS), st.floats(1930, 2010), st.floats(0.01, 10))
def test_logistic_forms_agree_and_rise(c, year, step):
    slope, midpoint = adam.slope_and_midpoint(c)
    assert adam.logistic(year, c) == pytest.approx(1 / (1 + np.exp(-slope * (year - midpoint))), rel=1e-9)
    assert 0 < adam.logistic(year, c) < adam.logistic(year + step, c) < 1
    assert adam.logistic(midpoint + step, c) + adam.logistic(midpoint - step, c) == pytest.approx(1)


@pytest.mark.parametrize("c", TRENDS)
def test_trend_steps_are_positive_and_sum_to_one(c):
    assert (adam.trend_step(np.arange(1900.0, 2010), c)[2:] > 0).all()
    assert np.nansum(adam.trend_step(np.arange(1800.0, 2200), c)) == pytest.approx(1, abs=1e-12)


@given(economies())
def test_dec09_user_cost_is_the_hybrid(x):
    interest = (1 - x["tsuih"]) * (x["bobl30"] * x["iwb30"] + (1 - x["bobl30"]) * x["iwbflx"])
    owners_share = lag(x["fknbhe"] / x["fknbh"], 2)
    tax = (x["tsuih"] * x["yrphs"] + x["ssyej"] + x["spzejh"] * owners_share) / (x["fknbhe"] * x["phk"])
    depreciation = 1.85 * x["invbh"] / (x["pibh"] * lag(x["fkbh"]))
    whole = on(dec09.buibhx, x, siqejh=x["spzejh"], bafd1=x["bafd"])
    assert_close(whole, dec09.hybrid(interest, tax, depreciation, x["bafd"], x["rpibhe"]))


@given(economies(), st.floats(0.5, 2))
def test_dec09_desired_stock_elasticities(x, factor):
    base = on(dec09.fkbhw, x)
    assert_close(on(dec09.fkbhw, x, cpuxh=factor * x["cpuxh"]) / base, factor)
    for name in ("buibhx", "phk"):
        assert_close(on(dec09.fkbhw, x, **{name: factor * x[name]}) / base, factor**-0.18756)


@given(economies(), series(0.5, 2))
def test_dec09_has_no_money_illusion(x, path):
    def stock_and_residual(x):
        fkbhw = on(dec09.fkbhw, x)
        return fkbhw, np.log(x["phk"] / on(dec09.phk, x, fkbhw=fkbhw, gphk=dec09.GPHK))

    scaled = x | {name: path * x[name] for name in ("phk", "pcpuxh", "cpuxh")}
    for a, b in zip(stock_and_residual(x), stock_and_residual(scaled)):
        assert_close(a, b)


@given(economies())
def test_dec09_split_leaves_the_price_unchanged(x):
    unsplit = on(dec09.phk_unsplit, x, fkbhw=on(dec09.fkbhw, x, c=dec09.PRICE_RESTRICTED), c=dec09.PRICE_RESTRICTED)
    exact = dec09.PRICE.replace(a3=dec09.const_split(dec09.GPHK))
    for c, tolerance in ((dec09.PRICE, 2e-6), (exact, 1e-12)):
        split = on(dec09.phk, x, fkbhw=on(dec09.fkbhw, x, c=c), gphk=dec09.GPHK, c=c)
        assert_close(np.log(split / unsplit), 0, tolerance, missing=2)


@given(economies())
def test_dec09_gap_after_the_split_obeys_erratum_10(x):
    c, sample, rho = dec09.PRICE, slice(3, N), -dec09.PRICE.aa5
    gphk = on(dec09.gphk, x, sample=sample)
    u = np.log(x["phk"] / on(dec09.phk, x, gphk=gphk))
    e = np.log(x["phk"] / on(dec09.phk, x, gphk=gphk, c=c.replace(aa5=0)))
    assert lag(np.log(x["fkbh"] / x["fkbhw"]))[sample].mean() == pytest.approx(-e[sample].mean() / c.aa3)
    assert e[sample].mean() == pytest.approx((u[sample].mean() + rho * (e[2] - e[-1]) / (N - 3)) / (1 - rho))


@given(economies(), st.floats(1, 500))
def test_apr23_user_cost(x, tightening):
    assert_close(on(apr23.buibhx, x, iwbid=0), on(jul17x.buibhx, x), 0)
    assert_close(on(apr23.buibhx, x) - on(jul17x.buibhx, x), (1 - x["tsuih"]) * x["iwbid"], missing=2)
    assert (apr23.buibhxkk(x["buibhx"], -tightening) > x["buibhx"]).all()


@given(economies(), series(0, 0.02))
def test_apr23_retirements_cut_growth_one_for_one(x, more):
    before, after = (on(apr23.fkbh, x, gfkbh=0.01, bfivbh=x["bfivbh"] + extra) for extra in (0, more))
    assert_close((before - after) / lag(x["fkbh"]), more, missing=2)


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
