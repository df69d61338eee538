"""Jul17x and Apr23: the user cost, expectations and the identities"""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from adamref import apr23, jul17x, lag
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import by_id, economies, on
from tests.support.builders import N, assert_close, numbers, series


@holds("jul17x.wrapper jul17x.wrapper.relative", Fault("jul17x.wrapper", "z * d", "z"))
@given(series(-9, 9), series(-0.5, 0.5), series(-9, 9))
def test_switches_and_add_factors(rhs, j, z):
    """A switch gives its value, whatever the add-factor. Without it, the add-factor adds to or scales the result."""
    assert_close([jul17x.wrapper(rhs, j, 1, z), jul17x.relative_wrapper(rhs, j, 1, z)], z)
    assert_close(jul17x.wrapper(rhs, j, 0, z), jul17x.relative_wrapper(rhs, 0, 0, z) + j)
    assert_close(jul17x.relative_wrapper(rhs, j, 0, z) - rhs, j * rhs)


@holds("jul17x.rpibhe jul17x.bfinvbhe", Fault("jul17x.rpibhe", "0.2", "0.25"))
@given(numbers(-0.05, 0.2), series(-0.05, 0.05))
def test_expectations_adapt(actual, error):
    """Expected inflation and depreciation close a fifth of their error each year, so a steady rate is learnt."""
    expected = actual + error
    assert_close(jul17x.rpibhe(expected, (1 + actual) ** np.arange(N)), actual + 0.8 * lag(error), missing=1)
    assert_close(jul17x.bfinvbhe(expected, actual), actual + 0.8 * lag(error), missing=1)


@holds("jul17x.iwb30 jul17x.iwbflx jul17x.btyde", Fault("jul17x.iwb30", "kiwb30 * iwbz", "kiwb30 - 1 + iwbz"))
@given(economies(), numbers(0.2, 5))
def test_rates_follow_in_proportion(x, factor):
    """Both mortgage rates move in proportion to the bond rate, and the baseline's benefit ratio to the actual one."""
    for id, source in (("jul17x.iwb30", "iwbz"), ("jul17x.iwbflx", "iwbz"), ("jul17x.btyde", "btyd")):
        assert_close(by_id(id, x, **{source: factor * x[source]}), factor * by_id(id, x))


@holds("jul17x.bafd dec09.bafd1", Fault("jul17x.bafd", " - iwb30", ""))
@given(numbers(0.001, 0.2), st.integers(5, 40))
def test_the_repayment_clears_the_loan(rate, years):
    """The first year's repayment is that of an annuity which clears the loan in its term, or of a serial loan."""
    for id in ("jul17x.bafd", "dec09.bafd1"):
        loan = {"iwb30": rate, "bobl": 1, "nhlo": years, "nhla": 10}
        payment = by_id(id, loan, boblannu=1) + rate
        assert_close(payment * np.sum((1 + rate) ** -np.arange(1.0, years + 1)), 1)
        assert_close(by_id(id, loan, boblannu=0) * years, 1)


@holds("apr23.buibhx jul17x.buibhx apr23.buibhxkk", Fault("apr23.buibhx", "(1 - tsuih) * iwbid", "iwbid"))
@given(economies(), st.floats(1, 500))
def test_apr23_user_cost(x, tightening):
    """Apr23's user cost is Jul17x's plus the fee after tax, and tighter credit raises it."""
    assert_close(on(apr23.buibhx, x, iwbid=0), on(jul17x.buibhx, x), 0)
    assert_close(on(apr23.buibhx, x) - on(jul17x.buibhx, x), (1 - x["tsuih"]) * x["iwbid"], missing=2)
    assert (apr23.buibhxkk(x["buibhx"], -tightening) > x["buibhx"]).all()


@holds("apr23.fkbh", Fault("apr23.fkbh", "+ c.retirement", "- c.retirement"))
@given(economies(), series(0, 0.02))
def test_apr23_retirements_cut_growth_one_for_one(x, more):
    """More retirements cut the growth of the stock one for one."""
    before, after = (on(apr23.fkbh, x, gfkbh=0.01, bfivbh=x["bfivbh"] + extra) for extra in (0, more))
    assert_close((before - after) / lag(x["fkbh"]), more, missing=2)


@holds("apr23.akreal", Fault("apr23.akreal", "+ net_balance", "- net_balance"))
@given(series(-50, 50))
def test_credit_conditions_cumulate(balance):
    """Credit conditions are the running sum of the survey's net balances."""
    assert_close(apr23.akreal(balance.cumsum(), balance), balance.cumsum(), missing=1)


@holds("jul17x.bulbw apr23.bulbw", Fault("apr23.bulbw", "+ c.benefit", "- c.benefit"))
@given(economies(), numbers(0.001, 0.2))
def test_benefits_raise_structural_unemployment(x, rise):
    """A benefit ratio one point above its baseline raises structural unemployment by a tenth of a point."""
    for id in ("jul17x.bulbw", "apr23.bulbw"):
        assert_close(by_id(id, x, btyd=x["btyd"] + rise) - by_id(id, x), 0.1 * rise)


@holds("jul17x.fknbh jul17x.fknbhl jul17x.fknbhe", Fault("jul17x.fknbhl", "(1 - bfinvbh)", "1"))
@given(economies())
def test_the_net_stocks_add_up(x):
    """The owner-occupied stock accumulates as the whole stock does, from the investment that is not for letting."""
    owned = jul17x.fknbhe(on(jul17x.fknbh, x), on(jul17x.fknbhl, x))
    assert_close(owned, on(jul17x.fknbh, x, fibh=x["fibh"] - x["fibhl"], fknbh=x["fknbh"] - x["fknbhl"]), 1e-8)
