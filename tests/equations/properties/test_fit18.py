"""The 2018 capital study"""

import numpy as np
import pytest
from hypothesis import given

import adamref
from adamref import dlog, fit18, jul17x, lag
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import YEARS, economies, on
from tests.support.builders import assert_close, frame, numbers


@holds("fit18.q fit18.q_phk fit18.q_x fit18.q_new", Fault("fit18.q_new", "0.25", "0.2"))
@given(numbers(0.3, 3), numbers(0.3, 3), numbers(1.01, 2))
def test_q_variants(phk, pibh, factor):
    """Every variant of Tobin's q is 1 when all prices are, and q rises with the house price."""
    assert_close([fit18.q(1, 1, 1), fit18.q_phk(1, 1), fit18.q_x(1, 1, 1), fit18.q_new(1, 1, 1)], 1)
    assert fit18.q_phk(factor * phk, factor * pibh) == pytest.approx(fit18.q_phk(phk, pibh))
    assert fit18.q_phk(factor * phk, pibh) > fit18.q_phk(phk, pibh)


@holds("fit18.phgkx", Fault("fit18.phgkx", "buibhx - bfinvbhe", "buibhx + bfinvbhe"))
@given(numbers(0.03, 0.1), numbers(0.001, 0.05), numbers(0.3, 3))
def test_land_is_dearer_when_the_user_cost_falls(buibhx, higher, phk):
    """Land is dearer when the user cost falls."""
    assert fit18.phgkx(buibhx, phk, 0.02, 1) > fit18.phgkx(buibhx + higher, phk, 0.02, 1)
    assert fit18.phgkx(buibhx, phk, 0.02, 1) == pytest.approx(buibhx * phk / (buibhx - 0.02))


@holds("fit18.kphgkx", Fault("fit18.kphgkx", "1 / base", "base"))
@given(economies())
def test_the_land_price_is_one_in_2010(x):
    """The factor scales the price of land to 1 in 2010."""
    factor = on(fit18.kphgkx, x, tid=YEARS + 10)
    assert_close(on(fit18.phgkx, x, kphgkx=factor)[YEARS + 10 == 2010], 1)


@holds("fit18.col6", Fault("fit18.col5", "np.log(lag(tobins_q))", "np.log(tobins_q)"))
@given(economies())
def test_column_6_collapses_to_the_current_q(x):
    """In column 6 the two terms in q collapse to one, in the current q."""
    c = fit18.COL6.replace(t1=0.0212046, t2=-37.51552, trend=0)
    rest = 1.6 * x["nbs"] / lag(x["fkbh"]) + 0.03604 * dlog(x["fcpuxh"]) + 0.00491 * x["s6808"] + 0.01742
    assert_close(on(fit18.col6, x, c=c) / lag(x["fkbh"]) - rest, 0.03 * np.log(on(fit18.q_new, x)), missing=2)


@holds(
    "fit18.depreciation fit18.stock fit18.market_growth fit18.market_investment jul17x.fibh",
    Fault("fit18.stock", "lag(pibh) / lag(pkbh)", "pibh / pkbh"),
)
@given(economies())
def test_identities_around_depreciation(x):
    """The depreciation rate gives the stock back, and gross and net market investment differ by retirements."""
    pkbh = x["phgk"]
    fibh = jul17x.fibh(x["fkbh"], x["bfivbh"], pkbh, x["pibh"], 1)
    deprate = fit18.depreciation(fibh, pkbh, x["pibh"], x["fkbh"])
    assert_close(deprate, x["bfivbh"] * lag(pkbh / x["pibh"]))
    assert_close(fit18.stock(x["fkbh"], fibh, deprate, pkbh, x["pibh"]), x["fkbh"], missing=1)
    gross = jul17x.fibh(x["fkbh"], x["bfivbh"], x["pibh"], x["pibh"], 1)
    assert_close(on(fit18.market_investment, x, fibh=gross) - on(fit18.market_growth, x), 100 * x["bfivbh"], missing=1)


def box(form, delta, periods=40, **values):
    data = frame(2000, periods + 1, y=100, h=90, delta=delta)
    values = {"a": 0.03, "c": 3, "d": 0.1} | values
    return adamref.simulate(f"fit18.box1.{form}", data, period=f"2001:{2000 + periods}", values=values).levels


@holds(
    "fit18.box1.net fit18.box1.gross fit18.box1.identity fit18.box1.stock",
    Fault("fit18.box_identity", "delta * lag(h)", "delta * h"),
)
@given(numbers(-0.01, 0.01), numbers(0.005, 0.03))
def test_box_1_models_coincide_under_full_pass_through(b, delta):
    """Box 1: with full pass-through of depreciation, the net and the gross model are the same."""
    existing, higher = box("net", delta, b=b), box("gross", delta + 0.005, b0=b, b1=1)
    assert_close(box("gross", delta, b0=b, b1=1)[existing.columns], existing, 1e-8)
    assert_close(higher[["h", "p"]], existing[["h", "p"]], 1e-8)
    assert_close((higher.i - existing.i) / existing.h.shift(), 0.005, 1e-8, missing=1)


@holds("fit18.box1.gross fit18.box1.stock fit18.box1.demand", Fault("fit18.box_demand", "+ c.d", "- c.d"))
@given(numbers(0.005, 0.03), numbers(0, 0.9))
def test_box_1_steady_state(delta, b1):
    """Box 1: the model settles at its closed form, where more depreciation means dearer and fewer dwellings."""
    last, higher = (box("gross", rate, 400, b0=0.01, b1=b1).iloc[-1] for rate in (delta, delta + 0.005))
    log_p = ((1 - b1) * delta - 0.01) / 0.03
    assert_close(
        [np.log(last.p), np.log(last.h), last.i], [log_p, np.log(100) - (log_p - 0.1) / 3, delta * last.h], 1e-7
    )
    assert higher.p > last.p and higher.h < last.h and higher.i > last.i


@holds("fit18.box1.gross", Fault("fit18.box_gross", "c.b1 * delta", "delta"))
@given(economies())
def test_box_1_without_pass_through_has_no_direct_effect(x):
    """Box 1: without pass-through, depreciation has no direct effect on investment."""
    c = fit18.BOX.replace(a=0.03, b0=0.01, b1=0)
    assert_close(fit18.box_gross(x["fkbh"], x["phk"], 0.01, c), fit18.box_gross(x["fkbh"], x["phk"], 0.02, c), 0)
