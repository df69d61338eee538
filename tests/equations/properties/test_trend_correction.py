"""Trend correction, as in the Apr23 paper"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import apr23, dif, ecm, jul17x, lag, lead
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import economies, on
from tests.support.builders import N, assert_close, numbers, series

SAMPLE = slice(3, N)
# residuals, equation, its variable, the long-run variable, g, the signed gap coefficient, mean and HP methods
RELATIONS = {
    "wage": (apr23.wage_residuals, apr23.wage, "lna", "bulbw", "glna", -0.55, apr23.glna, apr23.hp_glna),
    "price": (apr23.phk_residuals, apr23.phk, "phk", "fkbhw", "gphk", -0.8849, apr23.gphk, apr23.hp_gphk),
    "capital": (apr23.fkbh_residuals, apr23.fkbh, "fkbh", "phkw", "gfkbh", 0.027, apr23.gfkbh, apr23.hp_gfkbh),
}
LAGS = {"wage": 3, "price": 2, "capital": 2}  # the first years, in which the equation has no value
relations = st.sampled_from(list(RELATIONS))
EQUATIONS = "apr23.wage apr23.phk apr23.fkbh"
RESIDUALS = "apr23.wage.residuals apr23.phk.residuals apr23.fkbh.residuals"
CORRECTIONS = "apr23.glna apr23.hp_glna apr23.gphk apr23.hp_gphk apr23.gfkbh apr23.hp_gfkbh"
corrections, constants = series(-0.05, 0.05), numbers(-0.03, 0.03)


def corrected(relation, x, g, h):
    """The residuals and the equation's fitted level, with the series h in place of the constant g."""
    residuals, equation, _, longrun, name, gap, *_ = RELATIONS[relation]
    moved = ecm.longrun_shift(h, g, gap)
    new = {name: h, longrun: x[longrun] + moved if relation == "wage" else x[longrun] * np.exp(moved)}
    return on(residuals, x, **new), on(equation, x, ddloglna=apr23.ddloglna(x["lna"]), **new)


def assert_unchanged(relation, x, g, h):
    (before, fitted_before), (after, fitted_after) = (
        corrected(relation, x, g, np.full(N, g)),
        corrected(relation, x, g, h),
    )
    assert_close(after.e, before.e)
    assert_close(fitted_after / fitted_before, 1, missing=LAGS[relation])
    if relation == "price":
        assert_close(after.u, before.u)


@holds(EQUATIONS, Fault("ecm.longrun_shift", "lead(h)", "h"))
@given(relations, economies(), constants, corrections, st.sampled_from(["mean", "hp", "any"]))
def test_residuals_are_unchanged(relation, x, g, anything, method):
    """A trend correction leaves the residual and the fitted value unchanged: by the mean, by HP, or by any series."""
    *_, by_mean, by_hp = RELATIONS[relation]
    h = {"mean": np.full(N, on(by_mean, x)), "hp": on(by_hp, x), "any": anything}[method]
    assert_unchanged(relation, x, g, h)


@holds(RESIDUALS, Fault("ecm.longrun_shift", "- g)", "+ g)"))
@given(relations, economies(), constants)
def test_a_correction_equal_to_g_changes_nothing(relation, x, g):
    """A correction that equals the old constant changes nothing."""
    residuals, *_, name, _, _, _ = RELATIONS[relation]
    assert_close(corrected(relation, x, g, np.full(N, g))[0], on(residuals, x, **{name: g}), 0)


@holds(CORRECTIONS, Fault("apr23.hp_glna", " - avgt(cyclical, sample)", ""))
@given(relations, economies())
def test_hp_and_mean_agree_on_average_and_centre_ek(relation, x):
    """The HP and the mean correction agree on average, and the short-run residual then averages 0."""
    residuals, *_, name, _, by_mean, by_hp = RELATIONS[relation]
    sample = slice(4, N) if relation == "wage" else SAMPLE  # past d8587, which no correction holds
    g = on(by_mean, x, sample=sample)
    assert on(by_hp, x, sample=sample)[sample].mean() == pytest.approx(g, abs=1e-11)
    assert on(residuals, x, **{name: g}).ek[sample].mean() == pytest.approx(0, abs=1e-12)


@holds(RESIDUALS, Fault("apr23.phk_residuals", "e - c.rho", "e + c.rho"))
@given(relations, economies(), constants)
def test_residual_functions_are_those_of_the_equations(relation, x, g):
    """The short-run and long-run residuals add up to the equation's own."""
    residuals, fitted = corrected(relation, x, g, np.full(N, g))
    actual = x[RELATIONS[relation][2]]
    assert_close(residuals[-1], (actual - fitted) / lag(actual) if relation == "capital" else np.log(actual / fitted))


@holds("apr23.fkbhw.hp apr23.phk.hp", Fault("apr23.fkbhw_hp", "lead(hp_gphk)", "hp_gphk"))
@given(economies(), constants, corrections, numbers(1e-4, 0.01))
def test_the_papers_hp_form(x, g, h, higher):
    """The paper's HP form of the price equation gives the same price, and a higher correction a lower desired stock."""
    plain = on(apr23.phk, x, fkbhw=on(apr23.fkbhw, x), gphk=g)
    stock = on(apr23.fkbhw_hp, x, hp_gphk=h, gphk=g)
    assert_close(on(apr23.phk_hp, x, fkbhw_hp=stock, hp_gphk=h) / plain, 1, missing=2)
    assert (on(apr23.fkbhw_hp, x, hp_gphk=g + higher, gphk=g) < on(apr23.fkbhw, x))[:-1].all()


@holds("jul17x.phk", Fault("jul17x.phk", "lag(growth) + gphk", "lag(growth + gphk)"))
@given(economies(), corrections)
def test_jul17x_needs_an_add_factor_since_it_does_not_lag_g(x, h):
    """Jul17x's AR term does not lag the correction, so one that varies moves the residual by a known amount."""
    moved = x["fkbhw"] * np.exp(lead(h) / jul17x.PRICE.gap)
    change = np.log(on(jul17x.phk, x, gphk=h, fkbhw=moved) / on(jul17x.phk, x, gphk=0))
    assert_close(change, -jul17x.PRICE.rho * dif(h), missing=2)


general = st.builds(ecm.GENERAL.replace, a=numbers(-2, 2), b1=numbers(0.05, 1), b2=numbers(-2, 2), b0=numbers(-1, 1))
paths = series(-3, 3)


@holds("ecm.basic ecm.split ecm.longrun ecm.residuals", Fault("ecm.longrun", "- gy", "+ gy"))
@given(general, paths, paths, constants)
def test_the_split_keeps_the_equation(c, y, x, g):
    """In any error-correction equation, a constant can move between the correction and the long-run level."""
    assert_close(ecm.split(y, x, ecm.longrun(x, g, c), g, c), ecm.basic(y, x, c))
    assert_close(ecm.longrun(x, g + 1, c) - ecm.longrun(x, g, c), -1 / c.b1)
    assert_close(ecm.residuals(y, x, ecm.longrun(x, g, c), g, c).e, y - ecm.basic(y, x, c))


@holds("ecm.mean_correction ecm.demeaned", Fault("ecm.mean_correction", " - c.a * dif(x)", ""))
@given(general, paths, paths)
def test_the_mean_correction_centres_both_parts(c, y, x):
    """After least squares, the mean correction centres both the short-run residual and the gap."""
    c = c.replace(b0=c.b0 + np.nanmean(y - ecm.basic(y, x, c)) / c.b1)  # as OLS would leave it
    g = ecm.mean_correction(y, x, c)
    yw = ecm.longrun(x, g, c)
    ek, el, _ = ecm.residuals(y, x, yw, g, c)
    assert_close([np.nanmean(ek), np.nanmean(lag(el))], 0)
    assert_close(ecm.demeaned(y, x, yw, c), ecm.split(y, x, yw, g, c))


@holds("ecm.hp_correction", Fault("ecm.hp_correction", "- c.a", "+ c.a"))
@given(general, paths, paths)
def test_the_general_hp_correction(c, y, x):
    """The HP correction is the trend of the short-run part, and keeps the equation."""
    h = ecm.hp_correction(y, x, c)
    assert_close(h, ecm.hp_filter(dif(y)) - c.a * ecm.hp_filter(dif(x)))
    assert_close(ecm.split(y, x, ecm.longrun(x, lead(h), c), h, c), ecm.basic(y, x, c))


@holds("ecm.split ecm.longrun", Fault("ecm.split", "+ gy", ""))
@given(general, constants)
def test_the_gap_is_zero_on_a_steady_path(c, growth):
    """On a steady path the gap is 0."""
    x, g = growth * np.arange(N), (c.b2 - c.a) * growth
    yw = ecm.longrun(x, g, c)
    assert_close(ecm.split(yw, x, yw, g, c), yw, missing=1)


@holds("ecm.hp_filter", Fault("ecm.hp_filter", ".copy(), smoothing", ".copy(), 2 * smoothing"))
@given(paths, paths, numbers(-3, 3), numbers(0, 1e4))
def test_hp_filter(x, y, k, smoothing):
    """The HP filter solves its normal equations, is linear, and keeps means and straight lines."""
    trend, line = ecm.hp_filter(x, smoothing), 1 + k * np.arange(N)
    second = np.diff(np.eye(N), 2, axis=0)
    assert_close(trend, np.linalg.solve(np.eye(N) + smoothing * second.T @ second, x), 1e-8)
    assert_close(ecm.hp_filter(x + k * y, smoothing), trend + k * ecm.hp_filter(y, smoothing), 1e-8)
    assert_close(trend.mean(), x.mean(), 1e-8)
    assert_close(ecm.hp_filter(line, smoothing), line, 1e-8)
    assert_close(ecm.hp_filter(np.array([x, y]), smoothing)[0], trend)
