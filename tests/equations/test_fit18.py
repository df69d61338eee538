import numpy as np
import pytest
from hypothesis import given

import adamref
from adamref import dlog, fit18, jul17x, lag
from tests.support.builders import assert_close, economies, frame, numbers, on


@given(numbers(0.3, 3), numbers(0.3, 3), numbers(1.01, 2))
def test_q_variants(phk, pibh, factor):
    assert_close([fit18.q(1, 1, 1), fit18.q_phk(1, 1), fit18.q_x(1, 1, 1), fit18.q_new(1, 1, 1)], 1)
    assert fit18.q_phk(factor * phk, factor * pibh) == pytest.approx(fit18.q_phk(phk, pibh))
    assert fit18.q_phk(factor * phk, pibh) > fit18.q_phk(phk, pibh)


@given(numbers(0.03, 0.1), numbers(0.001, 0.05), numbers(0.3, 3))
def test_land_is_dearer_when_the_user_cost_falls(buibhx, higher, phk):
    assert fit18.phgkx(buibhx, phk, 0.02, 1) > fit18.phgkx(buibhx + higher, phk, 0.02, 1)
    assert fit18.phgkx(buibhx, phk, 0.02, 1) == pytest.approx(buibhx * phk / (buibhx - 0.02))


def test_land_price_needs_a_user_cost_above_depreciation():
    data = frame(2010, buibhx=[0.05, 0.01], phk=1, bfinvbhe=0.02)
    with pytest.raises(adamref.InputError, match=r"buibhx - bfinvbhe = -0\.01.*2011"):
        adamref.evaluate("fit18.phgkx", data)


@pytest.mark.parametrize("name", ["q", "q_phk", "q_x", "q_new", "phgkx"])
def test_every_variant_is_one_in_2010(danish, name):
    assert adamref.evaluate(f"fit18.{name}", danish).loc["2010", name] == pytest.approx(1)


def test_a_stand_in_never_replaces_a_printed_trend(danish):
    assert adamref.evaluate("fit18.col3", danish, stand_in=True).equals(adamref.evaluate("fit18.col3", danish))


@given(economies())
def test_column_6_collapses_to_the_current_q(x):
    c = fit18.COL6.replace(t1=0.0212046, t2=-37.51552, trend=0)
    rest = 1.6 * x["nbs"] / lag(x["fkbh"]) + 0.03604 * dlog(x["fcpuxh"]) + 0.00491 * x["s6808"] + 0.01742
    assert_close(on(fit18.col6, x, c=c) / lag(x["fkbh"]) - rest, 0.03 * np.log(on(fit18.q_new, x)), missing=2)


@given(economies())
def test_identities_around_depreciation(x):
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


@given(numbers(-0.01, 0.01), numbers(0.005, 0.03))
def test_box_1_models_coincide_under_full_pass_through(b, delta):
    existing, higher = box("net", delta, b=b), box("gross", delta + 0.005, b0=b, b1=1)
    assert_close(box("gross", delta, b0=b, b1=1)[existing.columns], existing, 1e-8)
    assert_close(higher[["h", "p"]], existing[["h", "p"]], 1e-8)
    assert_close((higher.i - existing.i) / existing.h.shift(), 0.005, 1e-8, missing=1)


@given(numbers(0.005, 0.03), numbers(0, 0.9))
def test_box_1_steady_state(delta, b1):
    last, higher = (box("gross", rate, 400, b0=0.01, b1=b1).iloc[-1] for rate in (delta, delta + 0.005))
    log_p = ((1 - b1) * delta - 0.01) / 0.03
    assert_close(
        [np.log(last.p), np.log(last.h), last.i], [log_p, np.log(100) - (log_p - 0.1) / 3, delta * last.h], 1e-7
    )
    assert higher.p > last.p and higher.h < last.h and higher.i > last.i


@given(economies())
def test_box_1_without_pass_through_has_no_direct_effect(x):
    c = fit18.BOX.replace(a=0.03, b0=0.01, b1=0)
    assert_close(fit18.box_gross(x["fkbh"], x["phk"], 0.01, c), fit18.box_gross(x["fkbh"], x["phk"], 0.02, c), 0)
