"""Trend correction moves a constant, and must leave the residuals alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import InputError, apr23, dif, ecm, jul17x, lag, lead
from tests.support.builders import N, assert_close, economies, numbers, on, series

SAMPLE = slice(3, N)
# residuals, equation, its variable, the long-run variable, g, the signed gap coefficient, mean and HP methods
RELATIONS = {
    "wage": (apr23.wage_residuals, apr23.wage, "lna", "bulbw", "glna", -0.55, apr23.glna, apr23.hp_glna),
    "price": (apr23.phk_residuals, apr23.phk, "phk", "fkbhw", "gphk", -0.8849, apr23.gphk, apr23.hp_gphk),
    "capital": (apr23.fkbh_residuals, apr23.fkbh, "fkbh", "phkw", "gfkbh", 0.027, apr23.gfkbh, apr23.hp_gfkbh),
}
LAGS = {"wage": 3, "price": 2, "capital": 2}  # the first years, in which the equation has no value
every_relation = pytest.mark.parametrize("relation", RELATIONS)
corrections, constants = series(-0.05, 0.05), numbers(-0.03, 0.03)


def corrected(relation, x, g, h, shift=ecm.longrun_shift):
    """The residuals and the equation's fitted level, with the series h in place of the constant g."""
    residuals, equation, _, longrun, name, gap, *_ = RELATIONS[relation]
    moved = shift(h, g, gap)
    new = {name: h, longrun: x[longrun] + moved if relation == "wage" else x[longrun] * np.exp(moved)}
    return on(residuals, x, **new), on(equation, x, ddloglna=apr23.ddloglna(x["lna"]), **new)


def assert_unchanged(relation, x, g, h, **how):
    (before, fitted_before), (after, fitted_after) = (
        corrected(relation, x, g, np.full(N, g)),
        corrected(relation, x, g, h, **how),
    )
    assert_close(after.e, before.e)
    assert_close(fitted_after / fitted_before, 1, missing=LAGS[relation])
    if relation == "price":
        assert_close(after.u, before.u)


@every_relation
@given(economies(), constants, corrections, st.sampled_from(["mean", "hp", "any"]))
def test_residuals_are_unchanged(relation, x, g, anything, method):
    *_, by_mean, by_hp = RELATIONS[relation]
    h = {"mean": np.full(N, on(by_mean, x)), "hp": on(by_hp, x), "any": anything}[method]
    assert_unchanged(relation, x, g, h)


@every_relation
@given(economies(), constants, corrections)
def test_dropping_the_lead_breaks_it(relation, x, g, noise):
    h = noise / 100 + np.linspace(0, 0.1, N)

    def without_lead(h, g, gap):
        return (h - g) / gap

    with pytest.raises(AssertionError):
        assert_unchanged(relation, x, g, h, shift=without_lead)
    change = corrected(relation, x, g, h, without_lead)[0].e - corrected(relation, x, g, h)[0].e
    assert_close(change, -dif(h), missing=1 if relation == "price" else LAGS[relation])  # e has no AR term


@given(economies(), constants)
def test_flipping_the_capital_sign_breaks_it(x, g):
    with pytest.raises(AssertionError):
        assert_unchanged("capital", x, g, np.full(N, g + 0.01), shift=lambda h, g, gap: ecm.longrun_shift(h, g, -gap))


@every_relation
@given(economies(), constants)
def test_a_correction_equal_to_g_changes_nothing(relation, x, g):
    residuals, *_, name, _, _, _ = RELATIONS[relation]
    assert_close(corrected(relation, x, g, np.full(N, g))[0], on(residuals, x, **{name: g}), 0)


@every_relation
@given(economies())
def test_hp_and_mean_agree_on_average_and_centre_ek(relation, x):
    residuals, *_, name, _, by_mean, by_hp = RELATIONS[relation]
    sample = slice(4, N) if relation == "wage" else SAMPLE  # past d8587, which no correction holds
    g = on(by_mean, x, sample=sample)
    assert on(by_hp, x, sample=sample)[sample].mean() == pytest.approx(g, abs=1e-11)
    assert on(residuals, x, **{name: g}).ek[sample].mean() == pytest.approx(0, abs=1e-12)


@every_relation
@given(economies(), constants)
def test_residual_functions_are_those_of_the_equations(relation, x, g):
    residuals, fitted = corrected(relation, x, g, np.full(N, g))
    actual = x[RELATIONS[relation][2]]
    assert_close(residuals[-1], (actual - fitted) / lag(actual) if relation == "capital" else np.log(actual / fitted))


@given(economies(), constants, corrections, numbers(1e-4, 0.01))
def test_the_papers_hp_form(x, g, h, higher):
    plain = on(apr23.phk, x, fkbhw=on(apr23.fkbhw, x), gphk=g)
    stock = on(apr23.fkbhw_hp, x, hp_gphk=h, gphk=g)
    assert_close(on(apr23.phk_hp, x, fkbhw_hp=stock, hp_gphk=h) / plain, 1, missing=2)
    assert (on(apr23.fkbhw_hp, x, hp_gphk=g + higher, gphk=g) < on(apr23.fkbhw, x))[:-1].all()


@given(economies(), corrections)
def test_jul17x_needs_an_add_factor_since_it_does_not_lag_g(x, h):
    moved = x["fkbhw"] * np.exp(lead(h) / jul17x.PRICE.gap)
    change = np.log(on(jul17x.phk, x, gphk=h, fkbhw=moved) / on(jul17x.phk, x, gphk=0))
    assert_close(change, -jul17x.PRICE.rho * dif(h), missing=2)


general = st.builds(ecm.GENERAL.replace, a=numbers(-2, 2), b1=numbers(0.05, 1), b2=numbers(-2, 2), b0=numbers(-1, 1))
paths = series(-3, 3)


@given(general, paths, paths, constants)
def test_the_split_keeps_the_equation(c, y, x, g):
    assert_close(ecm.split(y, x, ecm.longrun(x, g, c), g, c), ecm.basic(y, x, c))
    assert_close(ecm.longrun(x, g + 1, c) - ecm.longrun(x, g, c), -1 / c.b1)
    assert_close(ecm.residuals(y, x, ecm.longrun(x, g, c), g, c).e, y - ecm.basic(y, x, c))


@given(general, paths, paths)
def test_the_mean_correction_centres_both_parts(c, y, x):
    c = c.replace(b0=c.b0 + np.nanmean(y - ecm.basic(y, x, c)) / c.b1)  # as OLS would leave it
    g = ecm.mean_correction(y, x, c)
    yw = ecm.longrun(x, g, c)
    ek, el, _ = ecm.residuals(y, x, yw, g, c)
    assert_close([np.nanmean(ek), np.nanmean(lag(el))], 0)
    assert_close(ecm.demeaned(y, x, yw, c), ecm.split(y, x, yw, g, c))


@given(general, paths, paths)
def test_the_general_hp_correction(c, y, x):
    h = ecm.hp_correction(y, x, c)
    assert_close(h, ecm.hp_filter(dif(y)) - c.a * ecm.hp_filter(dif(x)))
    assert_close(ecm.split(y, x, ecm.longrun(x, lead(h), c), h, c), ecm.basic(y, x, c))


@given(general, constants)
def test_the_gap_is_zero_on_a_steady_path(c, growth):
    x, g = growth * np.arange(N), (c.b2 - c.a) * growth
    yw = ecm.longrun(x, g, c)
    assert_close(ecm.split(yw, x, yw, g, c), yw, missing=1)


def test_projection_reaches_the_steady_state():
    assert_close(ecm.projection(0.0, 0.04, 6, 4), [0.01, 0.02, 0.03, 0.04, 0.04, 0.04])
    assert_close(ecm.projection(0.0, 0.04, 2), [0.04, 0.04])


@given(paths, paths, numbers(-3, 3), numbers(0, 1e4))
def test_hp_filter(x, y, k, smoothing):
    trend, line = ecm.hp_filter(x, smoothing), 1 + k * np.arange(N)
    second = np.diff(np.eye(N), 2, axis=0)
    assert_close(trend, np.linalg.solve(np.eye(N) + smoothing * second.T @ second, x), 1e-8)
    assert_close(ecm.hp_filter(x + k * y, smoothing), trend + k * ecm.hp_filter(y, smoothing), 1e-8)
    assert_close(trend.mean(), x.mean(), 1e-8)
    assert_close(ecm.hp_filter(line, smoothing), line, 1e-8)
    assert_close(ecm.hp_filter(np.array([x, y]), smoothing)[0], trend)


def test_hp_filter_matches_gekko(cases):
    case = cases["hp_filter"]
    assert ecm.hp_filter(case["x"], case["lambda"]).round(6).tolist() == case["trend"]


def test_hp_filter_refuses_a_gap():
    with pytest.raises(InputError, match="Observation 3"):
        ecm.hp_filter([1, 2, np.nan, 4, 5])
