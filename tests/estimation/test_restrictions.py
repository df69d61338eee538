"""A restriction, --fix and --free reach the coefficient that they name, and no other."""

import numpy as np
import pytest
import statsmodels.api as sm

from adamref import InputError, estimate, trend
from tests.support.builders import frame
from tests.support.findings import codes


@pytest.fixture(scope="module")
def data():
    a, b, c, y = np.random.default_rng(0).uniform(1, 2, size=(4, 40))
    return frame(1980, a=a, b=b, c=c, y=y + a, b1=c, constant=b)


def fit(formula, data, **options):
    return estimate(formula, data, period="1985:2018", **options)


@pytest.mark.parametrize(
    ("regressors", "typed"),
    [
        ("a, a(-1)", "a(-1)"),
        ("a, a(-1)", "A[-1]"),
        ("a, a(-1)", "lag(a, 1)"),
        ("a(-1), a(+1)", "a(+1)"),
        ("a, dif(a)", "dif(a)"),
        ("a, dif(a)", "diff( a )"),
        ("a, log(a)", "log(a)"),
        ("dlog(a), dlog(a(-1))", "dlog(a(-1))"),
        ("a, a**2", "a^2"),
        ("a, a*b", "a*b"),
        ("a, a/b(-1)", "a/b(-1)"),
        ("a, b/100", "b/100"),
        ("a, b - c", "b - c"),
        ("a, movavg(a, 3)", "movavg(a,3)"),
        ("a, dlog(b(-1))", "b"),
    ],
)
def test_a_regressor_names_its_own_coefficient(data, regressors, typed):
    formula = f"y = {regressors}"
    expected = fit(formula, data, fix={"b2": 0.5}).coef
    assert list(expected.values())[1] == 0.5
    assert fit(formula, data, fix={typed: 0.5}).coef == expected
    assert fit(formula, data, restrict=f"{typed} = 0.5").coef == pytest.approx(expected)
    assert fit(formula, data, restrict=f"1 = 2*({typed})").coef == pytest.approx(expected)


@pytest.mark.parametrize(
    ("typed", "weights", "value"),
    [
        ("a(-1) = 0", [0, 1, 0], 0),
        ("a = a(-1)", [1, -1, 0], 0),
        ("a - a(-1) = 0", [1, -1, 0], 0),
        ("a + a(-1) = 1", [1, 1, 0], 1),
        ("b1 + a(-1)/2 = 3 - constant", [1, 0.5, 1], 3),
    ],
)
def test_restrictions_on_lags_against_statsmodels(data, typed, weights, value):
    x = np.column_stack([data.a, data.a.shift(), np.ones(40)])[5:39]
    theirs = sm.GLM(data.y.to_numpy()[5:39], x).fit_constrained(([weights], [value]))
    ours = fit("y = a, a(-1)", data, restrict=typed)
    assert list(ours.coef.values()) == pytest.approx(theirs.params, abs=1e-10)
    assert list(ours.se.values()) == pytest.approx(theirs.bse, abs=1e-8)


@pytest.mark.parametrize(
    ("regressors", "options", "message"),
    [
        ("a, a(-1)", {"restrict": "dif(a) = 0"}, "'dif.a.' names no one coefficient"),
        ("a, a(-1)", {"fix": {"dif(a)": 0}}, "names no one coefficient"),
        ("a, a(-1)", {"restrict": "movsum(a, 2) = 0"}, "names no one coefficient"),
        ("a, a(-1)", {"restrict": "a(-0.5) = 0"}, "names no one coefficient"),
        ("a, b", {"restrict": "a(-1) = 0"}, "names no one coefficient"),
        ("a, b", {"restrict": "b1(-1) = 0"}, "names no one coefficient"),
        ("a, b", {"free": "a(-1)"}, "names no one coefficient"),
        ("dlog(a), b", {"restrict": "a(-1) = 0"}, "names no one coefficient"),
        ("a, b", {"restrict": "b1 - b1 = 0"}, "restricts nothing"),
        ("a, b", {"restrict": "b1 + a = 1"}, "in two ways"),
        ("a/b, c", {"restrict": "a + b = 1"}, "in two ways"),
        ("a, b, a + b", {"restrict": "a + b = 0"}, "ambiguous"),
        ("a, b", {"restrict": "b1/0 = 1"}, "cannot be computed"),
        ("a, b", {"restrict": "b1 = 0,8"}, "decimals with a point"),
        ("a, b", {"restrict": "1 = 1"}, "linear in the coefficients"),
        ("a, b", {"restrict": ["b1 = 1e-16", "b1 = 2e-16"]}, "contradict"),
        ("a, b", {"restrict": "a = 1", "fix": {"a": 2}}, "contradict.*b1 = 2"),
        ("a, b", {"fix": {"a": 1, "b1": 2}}, "fixed twice"),
        ("a/10, 0.1*a", {"restrict": "b1 + b2 = 1"}, "collinear"),
        ("a, constant", {}, "named constant"),
        ("a", {"almon": ["b,c:4:2"]}, "no Almon lag"),
    ],
)
def test_what_names_no_one_coefficient_is_refused(data, regressors, options, message):
    with pytest.raises(InputError, match=message):
        fit(f"y = {regressors}", data, **options)


def test_a_repeated_restriction_counts_once(data):
    once = fit("y = a, b, c", data, restrict="b1 + 3*b2 = 1")
    twice = fit("y = a, b, c", data, restrict=["b1 + 3*b2 = 1", "0.1*a + 0.3*b = 0.1"])
    assert twice.coef == pytest.approx(once.coef)
    assert twice.tests["f"].df == (1, 30)


def test_an_almon_lag_can_be_restricted_further(data):
    at_the_tail = fit("y = b", data, almon=["a:4:2:tail"])
    by_hand = fit("y = b", data, almon=["a:5:2"], restrict="a(-4) = 0")
    assert by_hand.coef == pytest.approx(at_the_tail.coef | {"a(-4)": 0})


def test_a_papers_coefficient_goes_by_its_regressor_too(history):
    def coef(id, **options):
        return estimate(id, history, period="1974:2019", **options).coef

    assert coef("apr23.phk", fix={"dif(buibhx)": -5})["usercost"] == -5
    assert coef("apr23.fkbh", restrict="nbs/fkbh(-1) = 2")["subsidised"] == 2
    assert coef("dec09.fkbh", free="log(phk(-1)/(0.8*pibh(-1) + 0.2*phgk(-1)))") == coef("dec09.fkbh", free="b2")
    with pytest.raises(InputError, match="names no one coefficient"):
        coef("apr23.fkbh", restrict="nbs(-1) = 2")
    with pytest.raises(InputError, match=r"elasticity = 0\.3.*free="):
        coef("apr23.phk", restrict="elasticity = 0.2")
    with pytest.raises(InputError, match=r"both fixed at 0\.5 and set to 0\.6"):
        coef("apr23.phk", fix={"rho": 0.5}, values={"rho": 0.6})


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y = b", {"almon": ["a:4:2"], "free": "a(-1)"}, "cannot be freed alone"),
        ("y = a/100, b", {"restrict": "2*a/100 = 1"}, r"coefficient of a/100, here times 0\.02"),
        ("y = a, b1", {"fix": {"b1": 0}}, "regressor of that name"),
    ],
)
def test_an_option_that_may_not_do_what_was_meant_is_refused(data, formula, options, message):
    with pytest.raises(InputError, match=message):
        fit(formula, data, **options)


def test_freeing_what_is_free_is_noted(data):
    assert codes(fit("y = a, b", data, free="a").notes) == {"already-free"}


@pytest.mark.parametrize(
    "right", ["a - 1", "a + b", "0 + a", "-1 + a", "a - b", "(a) + (b)", "log(a) + b*c", "a, b - 1"]
)
def test_a_formula_that_r_reads_otherwise_is_refused(data, right):
    with pytest.raises(InputError, match=r"commas.*brackets.*constant=False"):
        fit(f"y = {right}", data)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ a + b", {}, "R's way"),
        ("y = a", {"instruments": "b + c"}, "commas"),
        ("y = exp(-a^2)", {}, "Add brackets"),
        ("y = a", {"instruments": "b^c^2"}, "Add brackets"),
        ("y = a", {"almon": "-b^2:3:1"}, "Add brackets"),
        ("y = a, b", {"restrict": "a = -2^2"}, "Add brackets"),
    ],
)
def test_nothing_typed_is_read_in_one_of_two_ways(data, formula, options, message):
    with pytest.raises(InputError, match=message):
        fit(formula, data, **options)


def test_brackets_make_a_sum_one_regressor(data):
    data = data.assign(s=data.a + data.b, d=data.c - data.b)
    expected = fit("y = s, d", data).coef.values()
    assert list(fit("y = (a + b), c - b", data).coef.values()) == pytest.approx(list(expected))


LONG = f"({' + '.join(['a'] * 300)})"


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        (f"y = {LONG}, a(-9)", {}),
        (f"y = {LONG}, a", {}),
        (f"y = {LONG[1:-1]}", {}),
        (f"y = {LONG}, {LONG}", {}),
        (f"y = {LONG}, lacking", {}),
        (f"y = {LONG}", {"two_step": True}),
        ("y = a", {"fix": {"q" * 2000: 1}}),
        ("y = a", {"restrict": f"({LONG})*a = 1"}),
        ("y = a", {"almon": [LONG]}),
        ("y = b", {"almon": ["a:99:2"], "fix": {"q": 1}}),
    ],
    ids=range(10),
)
def test_a_message_fits_a_screen(data, formula, options):
    with pytest.raises(InputError) as caught:
        fit(formula, data, **options)
    assert len(str(caught.value)) < 400


def test_a_level_is_one_expression(data):
    with pytest.raises(InputError, match="one expression"):
        trend("dif(y) = dif(a)", data, period="1985:2018", actual="y", longrun="a + 8,1", gap=-0.2)


def test_a_minus_that_may_belong_to_the_regressor():
    x, z, noise = np.random.default_rng(1).normal(size=(3, 30))
    data = frame(1990, x=x, z=z, y=x - z + noise)
    with pytest.raises(InputError, match="coefficient of -z, here times -1"):
        estimate("y = x, -z", data, period="1990:2019", restrict="x - z = 1")
    whole = estimate("y = x, -z", data, period="1990:2019", restrict="x + (-z) = 1", instruments=["x", "z"])
    assert whole.coef["x"] + whole.coef["-z"] == pytest.approx(1)
    with pytest.raises(InputError, match="are a dict"):
        estimate("y = x", data, period="1990:2019", fix="x=0")
