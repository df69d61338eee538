"""The logistic trend and Dec09"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import adam, apr23, dec09, fit18, jul17x, lag
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import economies, on
from tests.support.builders import N, assert_close, numbers

TRENDS = [dec09.TREND, jul17x.PRICE, jul17x.CAPITAL, apr23.CAPITAL, fit18.TABLE1]
TRENDS += [dec09.TREND.replace(t2=t2) for t2 in dec09.PRINTED_T2.values()]


@holds("dec09.trend dec09.trend_input", Fault("adam.logistic", "4.3", "4.2"))
@given(numbers(0.5, 30))
def test_the_trend_is_one_half_in_1969(years):
    """The logistic trend is one half in 1969, less before and more after. It is the logistic curve of its input."""
    assert round(float(dec09.trend(1969)), 2) == 0.5
    assert dec09.trend(1969 - years) < 0.5 < dec09.trend(1969 + years)
    consumption = dec09.trend_input(1969 + years)
    assert dec09.trend(1969 + years) == pytest.approx(1 / (1 + (consumption / np.exp(4.3)) ** -25))


@holds("adam.logistic", Fault("adam.logistic", "(-25)", "25"))
@given(st.sampled_from(TRENDS), st.floats(1930, 2010), st.floats(0.01, 10))
def test_logistic_forms_agree_and_rise(c, year, step):
    """Each printed trend is a logistic curve: it rises from 0 to 1, symmetrically about its midpoint."""
    slope, midpoint = adam.slope_and_midpoint(c)
    assert adam.logistic(year, c) == pytest.approx(1 / (1 + np.exp(-slope * (year - midpoint))), rel=1e-9)
    assert 0 < adam.logistic(year, c) < adam.logistic(year + step, c) < 1
    assert adam.logistic(midpoint + step, c) + adam.logistic(midpoint - step, c) == pytest.approx(1)


@holds("dec09.buibhx dec09.hybrid", Fault("dec09.buibhx", "- 0.5 * rpibhe", "- rpibhe"))
@given(economies())
def test_dec09_user_cost_is_the_hybrid(x):
    """The user cost is the mean of the theoretical user cost and the first year's payment."""
    interest = (1 - x["tsuih"]) * (x["bobl30"] * x["iwb30"] + (1 - x["bobl30"]) * x["iwbflx"])
    owners_share = lag(x["fknbhe"] / x["fknbh"], 2)
    tax = (x["tsuih"] * x["yrphs"] + x["ssyej"] + x["spzejh"] * owners_share) / (x["fknbhe"] * x["phk"])
    depreciation = 1.85 * x["invbh"] / (x["pibh"] * lag(x["fkbh"]))
    whole = on(dec09.buibhx, x, siqejh=x["spzejh"], bafd1=x["bafd"])
    assert_close(whole, dec09.hybrid(interest, tax, depreciation, x["bafd"], x["rpibhe"]))


@holds("dec09.fkbhw", Fault("dec09.fkbhw", "c.a2 * relative_price", "-c.a2 * relative_price"))
@given(economies(), st.floats(0.5, 2))
def test_dec09_desired_stock_elasticities(x, factor):
    """The desired stock has an elasticity of 1 to consumption, and of -0.18756 to the user cost and the price."""
    base = on(dec09.fkbhw, x)
    assert_close(on(dec09.fkbhw, x, cpuxh=factor * x["cpuxh"]) / base, factor)
    for name in ("buibhx", "phk"):
        assert_close(on(dec09.fkbhw, x, **{name: factor * x[name]}) / base, factor**-0.18756)


@holds(
    "dec09.phk dec09.phk.restricted dec09.fkbhw.restricted dec09.const_split",
    Fault("dec09.const_split", "c.a3 +", "c.a3 -"),
)
@given(economies())
def test_dec09_split_leaves_the_price_unchanged(x):
    """Splitting the constant into a trend correction and a long-run level leaves the price as it was."""
    unsplit = on(dec09.phk_unsplit, x, fkbhw=on(dec09.fkbhw, x, c=dec09.PRICE_RESTRICTED), c=dec09.PRICE_RESTRICTED)
    exact = dec09.PRICE.replace(a3=dec09.const_split(dec09.GPHK))
    for c, tolerance in ((dec09.PRICE, 2e-6), (exact, 1e-12)):
        split = on(dec09.phk, x, fkbhw=on(dec09.fkbhw, x, c=c), gphk=dec09.GPHK, c=c)
        assert_close(np.log(split / unsplit), 0, tolerance, missing=2)


@holds("dec09.gphk", Fault("dec09.gphk", " + c.aa4 * d06", ""))
@given(economies())
def test_dec09_gap_after_the_split_obeys_erratum_10(x):
    """After the split, the mean gap is what the mean residual implies, and not exactly 0 (erratum 10)."""
    c, sample, rho = dec09.PRICE, slice(3, N), -dec09.PRICE.aa5
    gphk = on(dec09.gphk, x, sample=sample)
    u = np.log(x["phk"] / on(dec09.phk, x, gphk=gphk))
    e = np.log(x["phk"] / on(dec09.phk, x, gphk=gphk, c=c.replace(aa5=0)))
    assert lag(np.log(x["fkbh"] / x["fkbhw"]))[sample].mean() == pytest.approx(-e[sample].mean() / c.aa3)
    assert e[sample].mean() == pytest.approx((u[sample].mean() + rho * (e[2] - e[-1]) / (N - 3)) / (1 - rho))
