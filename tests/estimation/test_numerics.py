"""Estimates do not depend on the units of the data, and say when they depend on the start."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.sandbox.regression.gmm import IV2SLS

from adamref import DataWarning, InputError, estimate
from tests.support.builders import frame
from tests.support.findings import refused, warned

seeds = st.integers(0, 2**32)
units = st.integers(-15, 15).map(lambda power: 10.0**power)
PERIOD = "1980:2019"


def plain_data(seed, n=40):
    a, b, z, noise = np.random.default_rng(seed).normal(size=(4, n))
    return frame(1980, a=a + z, b=b, z=z, y=1 + 2 * (a + z) - b + noise)


def with_constant(data, *names):
    return sm.add_constant(data[list(names)], prepend=False).to_numpy()


def assert_estimates(ours, coef, se, tolerance=1e-8):
    assert_allclose(list(ours.coef.values()), coef, rtol=tolerance)
    assert_allclose(list(ours.se.values()), se, rtol=tolerance)


@given(seeds, units, units, units, units)
def test_ols_and_2sls_in_any_units(seed, y, a, b, z):
    data = plain_data(seed)
    scaled, factors = data * [a, b, z, y], np.array([y / a, y / b, y])
    theirs = sm.OLS(data.y.to_numpy(), with_constant(data, "a", "b")).fit()
    ours = estimate("y = a, b", scaled, period=PERIOD)
    assert_estimates(ours, theirs.params * factors, theirs.bse * factors)
    assert ours.statistics["r2"] == pytest.approx(theirs.rsquared)
    theirs = IV2SLS(data.y.to_numpy(), with_constant(data, "a", "b"), with_constant(data, "z", "b")).fit()
    ours = estimate("y = a, b", scaled, period=PERIOD, instruments="z, b")
    assert_estimates(ours, theirs.params * factors, theirs.bse * factors)


@given(seeds, units, units, units)
def test_a_restriction_and_its_test_in_any_units(seed, y, a, b):
    data = plain_data(seed)
    x, factors = with_constant(data, "a", "b"), np.array([y / a, y / b, y])
    theirs = sm.GLM(data.y.to_numpy(), x).fit_constrained(([[1, 1, 0]], [0.8]))
    ours = estimate("y = a, b", data * [a, b, 1, y], period=PERIOD, restrict=f"{a}*b1 + {b}*b2 = 0.8*{y}")
    assert_estimates(ours, theirs.params * factors, theirs.bse * factors)
    f = sm.OLS(data.y.to_numpy(), x).fit().f_test(([[1, 1, 0]], [0.8])).fvalue
    assert ours.tests["f"].value == pytest.approx(f, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("size", [1e-18, 1e12, 1e18])
def test_a_restriction_across_regressors_of_unlike_size(size):
    data = plain_data(0) * [size, 1, 1, 1]
    small, large = (data.b, data.a) if size > 1 else (data.a, data.b)
    x = (large - small) / max(size, 1)
    slope = sm.OLS(data.y - small, sm.add_constant(x)).fit().params.iloc[1] / max(size, 1)
    ours = estimate("y = a, b", data, period=PERIOD, restrict="b1 + b2 = 1").coef
    assert_allclose([ours["a"], ours["b"]], [slope, 1 - slope] if size > 1 else [1 - slope, slope], rtol=1e-9)
    both = estimate("y = a, b", data, period=PERIOD, restrict=["b1 + b2 = 1", "b1 = b2"]).coef
    assert_allclose([both["a"], both["b"]], 0.5)


@pytest.mark.parametrize(("lags", "degree"), [(4, 2), (12, 4), (60, 9), (99, 9)])
@pytest.mark.parametrize(("y", "a"), [(1, 1), (1e-4, 1e12), (1e12, 1e-9)])
def test_almon_lags_in_any_units_and_of_any_degree(lags, degree, y, a):
    data = plain_data(0, 240)
    polynomials = np.polynomial.legendre.legvander(np.linspace(-1, 1, lags), degree)
    x = np.column_stack([data.a.shift(i) for i in range(lags)]) @ polynomials
    theirs = sm.OLS(data.y.to_numpy()[100:], np.column_stack([x, data.b, np.ones(240)])[100:]).fit()
    ours = estimate("y = b", data * [a, 1, 1, y], period="2080:2219", almon=[f"a:{lags}:{degree}"])
    assert ours.statistics["k"] == degree + 3
    assert_allclose(np.array(list(ours.coef.values())[1:-1]) * a / y, polynomials @ theirs.params[:-2], atol=1e-8)


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(InputError, match=r"size of a is .*e\+200"):
        estimate("y = a", plain_data(0) * [1e200, 1, 1, 1], period=PERIOD)


@pytest.mark.parametrize(("y_unit", "x_unit"), [(1, 1), (1e-4, 1e12), (1e12, 1e-4), (1e12, 1e12), (1e-9, 1e-9)])
def test_nonlinear_least_squares_against_its_closed_form(y_unit, x_unit):
    generator = np.random.default_rng(0)
    x, y = generator.normal(size=41).cumsum(), np.zeros(41)
    for t in range(1, 41):
        y[t] = y[t - 1] + 0.5 * (x[t] - x[t - 1]) - 0.4 * (y[t - 1] - 2 * x[t - 1] - 1) + generator.normal(0, 0.1)
    linear = sm.OLS(np.diff(y), np.column_stack([np.diff(x), -y[:-1], x[:-1], np.ones(40)])).fit()
    a, b1, slope, constant = linear.params
    ours = estimate("ecm.basic", frame(1979, y=y * y_unit, x=x * x_unit), period=PERIOD)
    ratio = y_unit / x_unit
    assert_allclose(list(ours.coef.values()), [a * ratio, b1, slope / b1 * ratio, constant / b1 * y_unit], rtol=1e-11)
    assert_allclose([ours.se["a"], ours.se["b1"]], linear.bse[:2] * [ratio, 1], rtol=1e-11)
    assert not ours.notes


@pytest.mark.parametrize("unit", [1e-6, 1e3, 1e6])
def test_the_unit_of_the_stock_moves_only_the_constant(danish, unit):
    usual = estimate("apr23.phk", danish, period="1974:2018").coef
    ours = estimate("apr23.phk", danish.assign(fkbh=danish.fkbh * unit), period="1974:2018").coef
    assert ours == pytest.approx(usual | {"level": usual["level"] + np.log(unit)}, rel=1e-10)


def test_a_better_minimum_elsewhere_is_told_of_but_not_taken(danish):
    with pytest.warns(DataWarning, match=r"do not pin down.*0\.04134.*0\.03866, at a1 = 10\.14"):
        result = estimate("dec09.phk", danish, period="1974:2018")
    assert result.coef["a1"] == pytest.approx(-0.654737, abs=1e-6)
    assert "several-minima" in warned(result.as_dict()["notes"])
    held_there = estimate("dec09.phk", danish, period="1974:2018", fix={"a1": 10.14})
    assert held_there.statistics["ssr"] == pytest.approx(0.03866, abs=5e-6)


def test_a_search_that_runs_off_along_a_flat_valley_is_refused(history):
    # By 1995 the logistic trend is all but a constant.
    assert refused(estimate, "dec09.phk", history, period="1995:2018") == "no-minimum"
    with pytest.warns(DataWarning):
        result = estimate("dec09.phk", history, period="1995:2018", allow="no-minimum")
    assert "no-minimum" in warned(result.notes)
    assert abs(result.coef["a1"]) > 1000


@pytest.mark.parametrize("id", ["apr23.phk", "jul17x.phk"])
def test_the_least_minimum_gets_no_warning(danish, id):
    with warnings.catch_warnings():
        warnings.simplefilter("error", DataWarning)
        notes = estimate(id, danish, period="1974:2018").notes
    assert not any("pin down" in note for note in notes)


@pytest.mark.parametrize(("rho", "rejected"), [(0, range(5)), (0.6, [30])])
def test_lm1_under_2sls_sees_autocorrelation_and_not_endogeneity(rho, rejected):
    def lm1(seed):
        z, noise, e = np.random.default_rng(seed).normal(size=(3, 200))
        for t in range(1, 200):
            e[t] += rho * e[t - 1]
        x = z + e + noise
        result = estimate("y = x", frame(1801, x=x, z=z, y=x + e), period="1801:2000", instruments="z")
        return result.tests["lm1"].value

    assert sum(lm1(seed) > 3.84 for seed in range(30)) in rejected
