import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import adamref
from adamref import DataWarning, InputError, Simulator, SolveError
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import assert_close, frame, model
from tests.support.findings import codes, refused


def test_a_random_walk_has_the_known_quantiles():
    walk = Simulator(model("_S dlog(y) = 0.01"), frame(2000, 10, y=1), period="2001:2009")
    band = np.log(walk.stochastic(40_000, sd={"y": 0.1}).bands["y"][:, -1])
    assert band == pytest.approx(stats.norm.ppf([0.05, 0.25, 0.5, 0.75, 0.95], 0.09, 0.3), abs=0.01)


def test_draws_depend_on_the_seed_and_not_on_the_chunks():
    simulator, ticks = Simulator("apr23", period="2025:2034"), []
    fan = simulator.stochastic(300, seed=1, progress=ticks.append)
    np.testing.assert_allclose(simulator.stochastic(300, seed=1, chunk=7).frame, fan.frame, rtol=1e-8)
    assert not simulator.stochastic(300, seed=2).frame.equals(fan.frame)
    assert sum(ticks) == 10 and "0.03634 in dlog(phk)" in fan.notes[-2]


def test_the_bootstrap_draws_whole_years_of_past_residuals():
    past = np.tile([1.0, -1.0], 6)
    data = frame(2000, a=[*past + 5, np.nan], b=[*-past, np.nan], x=0)
    both = Simulator(model("_S a = x", "_S b = x", "c = a + b"), data, period="2012")
    bands = both.stochastic(500, residuals="bootstrap", quantiles=[0, 1]).bands
    assert (bands["a"].ravel().tolist(), bands["c"].ravel().tolist()) == ([-1, 1], [0, 0])


def test_coefficient_draws_give_a_multipliers_uncertainty():
    simulator = Simulator("kvarts", period="1970q1")
    fan = simulator.stochastic(
        20_000, shocks="blaanhus+100", show="diff", residuals=None, coefficients=True, keep=["xsbol"]
    )
    assert fan.bands["xsbol"][[2, 4], 0] == pytest.approx(13853.4 * np.array([1, 1 + 1.645 / 2.40]), rel=0.015)
    with pytest.raises(InputError, match="No standard errors"):
        Simulator("apr23", period="2025").stochastic(10, coefficients=True)


def test_draws_with_no_per_cent_are_named():
    floored = Simulator(model("_S x = 1", "y = max(x, 0) + z"), frame(2000, 2, x=1, z=0), period="2001")
    fan = floored.stochastic(200, sd={"x": 1}, shocks="z+1", show="pct")
    assert fan.failed == 0 and np.isnan(fan.bands["y"]).all() and "left-empty" in codes(fan.notes)


def test_failed_draws_are_counted_and_explained():
    bound = partial(Simulator, model("_S x = 1", "y = log(x)"), frame(2000, 3, x=1), period="2001:2002")
    assert refused(bound().stochastic, 2000, sd={"x": 1}) == "failed-draws"
    assert 0 < bound().stochastic(20_000, sd={"x": 0.3}).failed < 100  # too few to move a quantile
    risky = bound(allow="failed-draws")
    with pytest.warns(DataWarning, match=r"of 2,000 draws fail.*y fails in 2001, scenario \d+: the log"):
        fan = risky.stochastic(2000, sd={"x": 1})
    assert fan.failed / 2000 == pytest.approx(1 - stats.norm.cdf(1) ** 2, abs=0.03)
    assert np.isfinite(fan.frame).all(axis=None)
    with pytest.raises(SolveError, match="All 10 draws failed"):
        Simulator(model("_S x = -9", "y = log(x)"), frame(2000, 2, x=1), period="2001").stochastic(10, sd={"x": 1})


ONE_SD = stats.norm.cdf([-1, 1])


@pytest.mark.parametrize(
    ("equation", "unit", "band"),
    [
        ("pch(y) = 2", "(y/y(-1) - 1)*100", [101, 103]),
        ("y = y(-1)*(1 + 0.02)", "y", [101, 103]),
        ("y = y(-1)*exp(0)", "y", [99, 101]),
        ("y = exp(x)", "y", [0, 2]),
        ("y = x(-1)*(x + 2) + 5", "y", [4, 6]),
        ("dif(y) = 2", "dif(y)", [101, 103]),
        ("dlog(y) = 0", "dlog(y)", [100 / np.e, 100 * np.e]),
        ("log(y) = log(y(-1)) + x", "log(y)", [100 / np.e, 100 * np.e]),
    ],
)
def test_a_stated_size_has_the_unit_of_the_left_side_as_written(equation, unit, band):
    simulator = Simulator(model(f"_S {equation}"), frame(2000, 2, y=100, x=0), period="2001")
    fan = simulator.stochastic(200_000, sd={"y": 1}, quantiles=ONE_SD)
    assert fan.bands["y"].ravel() == pytest.approx(band, abs=0.01 * (band[1] - band[0]))
    assert f"standard deviation 1 in {unit}." in fan.notes[-2]


def test_a_yearly_change_on_the_left_is_disturbed_in_its_own_unit():
    quarterly = parse_frm("FRML _S pchy(y) = 2 $", frequency=4)
    simulator = Simulator(quarterly, frame("2000q1", y=[200, 1, 1, 1, np.nan]), period="2001q1")
    band = simulator.stochastic(200_000, sd={"y": 1}, quantiles=ONE_SD).bands["y"].ravel()
    assert band == pytest.approx([202, 206], abs=0.04)


@pytest.mark.parametrize("equation", ["pch(y) = 0", "y = y(-1)*(1 + x)"])
@pytest.mark.parametrize("residuals", ["normal", "bootstrap"])
def test_past_residuals_keep_their_size(equation, residuals):
    """History moves by 1% up and down, whatever unit that is measured in."""
    history = 100 * np.cumprod([1, *np.tile([1.01, 0.99], 100)])
    simulator = Simulator(model(f"_S {equation}"), frame(1800, y=[*history, np.nan], x=0), period="2001")
    band = simulator.stochastic(100_000, residuals=residuals, quantiles=ONE_SD).bands["y"].ravel()
    assert band / history[-1] == pytest.approx([0.99, 1.01], abs=2e-4)


def test_each_equation_and_period_has_draws_of_its_own():
    twins = model("_S a = 0", "_S b = 0", "between = a - b", "over_time = a - a(-1)")
    simulator = Simulator(twins, frame(2000, 3, a=0), period="2001:2002")
    bands = simulator.stochastic(100_000, sd={"a": 3, "b": 4}, quantiles=ONE_SD).bands
    assert bands["between"][:, 1] == pytest.approx([-5, 5], rel=0.02)
    assert bands["over_time"][:, 1] == pytest.approx([-(18**0.5), 18**0.5], rel=0.02)


def test_a_seed_gives_the_released_draws():
    fan = Simulator("apr23.wage", period="2025:2026").stochastic(5, seed=3, sd={"lna": 0.01}, quantiles=[0, 1])
    assert fan.bands["lna"].ravel() == pytest.approx(
        [297.0031664893875, 299.88143683705636, 301.5208696873041, 314.54068841174524], rel=1e-12
    )


def test_drawn_coefficients_are_recentred():
    """The first effect is the drawn 0.6419 (t = 2.58) times the stock. Later ones stay of that size."""
    simulator = Simulator("kvarts", period="1970:1974")
    fan = simulator.stochastic(4000, shocks="gift+1", show="diff", residuals=None, coefficients=True, keep=["xsbol"])
    stock = adamref.baseline("kvarts", "1970:1974").kbol["1969q4"]
    expected = 0.6419 * stock * (1 + np.array([-1.645, 1.645]) / 2.58)
    assert fan.bands["xsbol"][[0, -1], 0] == pytest.approx(expected, rel=0.06)
    assert 10_000 < fan.bands["xsbol"][0].min() < fan.bands["xsbol"][-1].max() < 140_000


@pytest.mark.parametrize(("name", "series"), [("dec09", "phk"), ("dec09", "fkbh"), ("fit18.col2", "fkbh")])
def test_on_a_steady_path_a_recentred_draw_stays_on_it(name, series):
    simulator = Simulator(name, period="2050:2060")
    fan = simulator.stochastic(200, residuals=None, coefficients=True, keep=[series])
    assert_close(fan.bands[series] / simulator.run()[series], 1, 1e-6)


def test_a_long_list_of_drawn_equations_says_that_it_is_cut():
    many = model(*(f"_S y{i} = 1" for i in range(35)))
    fan = Simulator(many, frame(2000, 2, x=1), period="2001").stochastic(5, sd={f"y{i}": 1 for i in range(35)})
    assert "and 23 more (35 in all" in fan.notes[-2]


@pytest.fixture(scope="module")
def estimates(history):
    return [adamref.estimate(id, history, period="1980:2010") for id in ("apr23.phk", "apr23.fkbh")]


@pytest.mark.parametrize("on_data", [False, True])
@pytest.mark.parametrize("name", ["phk", "fkbh"])
def test_a_fan_has_the_residuals_of_each_of_its_estimates(history, estimates, name, on_data):
    """Alone and for one period, an equation's left side moves by its residual."""
    data = history if on_data else adamref.baseline("apr23", "2020")
    simulator = Simulator(
        "apr23", history if on_data else None, period="2020", only=name, estimates=estimates, allow="other-constants"
    )
    own = estimates[name == "fkbh"]

    def drawn(residuals, quantiles):
        band = simulator.stochastic(50_000, residuals=residuals, quantiles=quantiles).bands[name].ravel()
        centre = simulator.run()[name]
        return np.log(band / centre) if name == "phk" else (band - centre) / data[name]["2019"]

    assert drawn("normal", ONE_SD) / own.statistics["ser"] == pytest.approx([-1, 1], abs=0.02)
    in_sample = own.residuals.residual[:"2010"]
    assert_close(drawn("bootstrap", [0, 1]), np.array([in_sample.min(), in_sample.max()]) - in_sample.mean(), 1e-8)


def test_several_files_of_estimates_are_all_drawn_on(run, estimates):
    for name, result in zip("ab", estimates):
        Path(f"{name}.json").write_text(json.dumps(result.as_dict()))
    files = ("--estimates", "a.json", "--estimates", "b.json")
    said = run("simulate", "apr23", "--period", "2025", "--draws", 9, *files).stderr
    assert all(f"{result.statistics['ser']:.4g} in " in said for result in estimates)
    assert "From your estimates: phk, fkbh." in said and "Not disturbed" not in said


def test_one_estimate_leaves_the_other_equation_its_residuals_from_the_data(history):
    own = adamref.estimate("jul17x.phk", history, period="1980:2010")
    simulator = Simulator("jul17x", history, period="2020", only="phk,fkbhw,fkbh,phkw", estimates=own)
    assert "Not disturbed" not in simulator.stochastic(9).notes[-2]


def test_coefficients_are_drawn_with_the_estimates_standard_errors(estimates):
    simulator = Simulator("apr23", period="2025", only="phk", estimates=estimates[0])
    fan = simulator.stochastic(
        50_000, shocks="buibhx+0.001", show="pct", residuals=None, coefficients=True, quantiles=ONE_SD
    )
    expected = estimates[0].coef["usercost"] + np.array([-1, 1]) * estimates[0].se["usercost"]
    assert np.log1p(fan.bands["phk"].ravel() / 100) / 0.001 == pytest.approx(expected, abs=0.02)
