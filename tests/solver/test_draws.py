"""Drawn residuals and coefficients, against the very numbers drawn or their known distribution."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from adamref import DataWarning, InputError, Simulator, SolveError
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.expression import Expr
from refimpl.simulation.draws import coefficients as coefficient_draws
from refimpl.simulation.draws import quantiles as stochastic
from refimpl.simulation.draws import residuals as residual_draws
from refimpl.simulation.draws.residuals import generator
from tests.solver.parts import NAN, vector
from tests.support.builders import assert_close, expression, frame, model

pytestmark = pytest.mark.filterwarnings("error")
PAST = vector(5, 1, 4, 2, 8, 3, 9, 0)


def simulator(*equations, **series):
    return Simulator(model(*equations), frame(2000, 3, **({"x": 1} | series)), period="2001:2002")


def with_history(*equations, past=PAST, **options):
    """The run is 2008:2009, and the data go on through it."""
    y = [*past, 500, 900]
    return Simulator(
        model(*equations), frame(2008 - len(past), y=y, w=-2 * np.array(y), x=1), period="2008:2009", **options
    )


def normals(name, year, draws, seed=0):
    return generator(seed, name, year).standard_normal(draws)


def test_each_seed_name_and_period_has_a_stream_of_its_own():
    keys = [(0, "a", 2001), (1, "a", 2001), (0, "b", 2001), (0, "a", 2002)]
    streams = [generator(*key).standard_normal(2000) for key in keys]
    assert_close(np.corrcoef(streams), np.eye(4), 0.07)


def test_the_bands_are_the_quantiles_of_each_equations_own_draws():
    fan = simulator("_S a = x", "_S b = 0", "c = a - b").stochastic(
        7, seed=4, sd={"A": 2, "b": 3}, quantiles=[0.9, 0, 0.025, 1], keep="c"
    )
    draws = [1 + 2 * normals("a", year, 7, seed=4) - 3 * normals("b", year, 7, seed=4) for year in (2001, 2002)]
    assert_close(fan.bands["c"], np.quantile(draws, [0, 0.025, 0.9, 1], axis=1))
    assert list(fan.table().series) == ["c_p0", "c_p2_5", "c_p90", "c_p100"]


def test_the_defaults():
    ticks = []
    fan = simulator("_S y = 0").stochastic(1, sd={"y": 1}, progress=ticks.append)
    assert list(fan.table().series) == ["y_p5", "y_p25", "y_p50", "y_p75", "y_p95"]
    assert_close(fan.bands["y"][:, 0], normals("y", 2001, 1))
    assert ticks == [1, 1]


@pytest.mark.parametrize(("show", "effect"), [("diff", 1), ("pct", 100)])
def test_a_distance_is_between_the_same_draws(show, effect):
    fan = simulator("_S a = 10", "y = a*x", "w = a + x").stochastic(9, sd={"a": 1}, shocks="x+1", show=show)
    assert_close(fan.bands["w" if show == "diff" else "y"], effect)


@pytest.mark.parametrize(("base", "shock"), [(0, "x+9"), (9, "x-9")])
def test_a_draw_that_fails_in_either_run_is_counted_and_left_out(base, shock):
    risky = simulator("_S a = 0", "y = log(a + x)", x=base)
    risky.bound.allow = {"failed-draws"}
    first, second = normals("a", 2001, 40), normals("a", 2002, 40)
    alive = (first > 0) & (second > 0)
    with pytest.warns(DataWarning, match=f"^{40 - alive.sum()} of 40 draws fail.*The first: The equation for y"):
        fan = risky.stochastic(40, sd={"a": 1}, shocks=shock, show="diff", quantiles=[0.5])
    assert fan.failed == 40 - alive.sum()
    assert abs(fan.bands["y"][0, 1]) == pytest.approx(np.median(np.log(1 + 9 / second[alive])))
    with pytest.raises(SolveError, match=r"All 40 draws failed. The equation for y"):
        simulator("_S a = -5", "y = log(a + x)", x=base).stochastic(40, sd={"a": 0.1}, shocks=shock, show="diff")


def test_per_cent_of_zero_is_left_empty():
    one = simulator("_S a = 1", "y = x", "w = max(a - 1, 0) + x", x=[0, 0, 1])
    with pytest.warns(DataWarning):
        fan = one.stochastic(50, sd={"a": 1}, shocks="x+1", show="pct", quantiles=[0.5])
    assert [note.names for note in fan.notes if note.is_warning] == [("y", "w")]
    assert_close(fan.bands["y"], [[NAN, 100]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"residuals": "uniform"}, "Draw residuals"),
        ({"residuals": None}, "Draw residuals"),
        ({"residuals": "bootstrap"}, "normal residuals only"),
        ({"sd": {"y": -0.5}}, "cannot be negative"),
        ({"sd": {"x": 1}}, "not endogenous"),
        ({"sd": {}}, "no estimated equation"),
        ({"sd": {}, "residuals": "bootstrap"}, "no estimated equation"),
        ({"coefficients": True}, "No standard errors"),
        ({"quantiles": []}, "Quantiles are fractions"),
        ({"quantiles": [0.5, 1.01]}, "Quantiles are fractions"),
        ({"quantiles": [-0.01, 0.5]}, "Quantiles are fractions"),
        ({"show": "ratio"}, "cannot be shown"),
        ({"seed": -1}, "seed cannot be negative"),
        ({"draws": 0}, "from 1 to 62,500,000 draws"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        simulator("y = x", "w = x").stochastic(**({"draws": 3, "sd": {"y": 1}} | options))


def test_the_limit_on_draws(monkeypatch):
    monkeypatch.setattr(stochastic, "MAX_KEPT", 4 * 2 * 5)
    one = simulator("y = x", "w = x")
    assert_close(one.stochastic(5, sd={"y": 0}).bands["y"], 1)
    with pytest.raises(InputError, match="from 1 to 5 draws"):
        one.stochastic(6, sd={"y": 0})


@pytest.mark.parametrize(
    ("options", "sizes", "undisturbed"),
    [
        ({}, {"y": PAST.std(ddof=1), "w": 2 * PAST.std(ddof=1)}, False),
        ({"sd": {"y": 7}}, {"y": 7, "w": 0}, True),
        ({"sd": {"y": 7}, "sample": "2001:2008"}, {"y": 7, "w": 2 * np.std([*PAST[1:], 500], ddof=1)}, False),
        ({"sd": {"y": 7, "w": 1}, "sample": "2001:2002"}, {"y": 7, "w": 1}, False),
    ],
)
def test_a_size_is_stated_or_taken_from_past_residuals(options, sizes, undisturbed):
    fan = with_history("_S y = x", "_S w = x", "v = x").stochastic(1, quantiles=[0.5], **options)
    for name, size in (sizes | {"v": 0}).items():
        assert_close(fan.bands[name][0, 0], 1 + size * normals(name, 2008, 1))
    assert ("Not disturbed, for lack of one: w." in fan.notes[-2]) == undisturbed
    assert ("Not disturbed" in fan.notes[-2]) == undisturbed


def test_the_bootstrap_takes_centred_residuals_of_one_year_at_a_time():
    fan = with_history("_S y = x", "_S w = x", "v = 2*y + w", past=[NAN, *PAST]).stochastic(
        1, seed=2, residuals="bootstrap", quantiles=[0.5]
    )
    years = [generator(2, "", year).integers(8, size=1)[0] for year in (2008, 2009)]
    assert_close(fan.bands["y"][0], 1 + PAST[years] - 4)
    assert_close(fan.bands["v"], 3)
    assert "resampled from 8 periods" in fan.notes[-2]


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match="give 7 periods of residuals for y"):
        with_history("_S y = x", "_S w = x", past=[NAN, *PAST[1:]]).stochastic(1)


@pytest.mark.parametrize(
    ("equation", "sd", "unit"),
    [
        ("y = exp(x)", {}, "log(y)"),
        ("y = exp(x)", {"y": 1}, "y"),
        ("pch(y) = x", {}, "(y/y(-1) - 1)*100"),
    ],
)
def test_only_an_unstated_size_of_an_equation_in_levels_takes_a_guessed_unit(equation, sd, unit):
    assert f" in {unit}." in with_history(f"_S {equation}", past=[1, *PAST + 1]).stochastic(1, sd=sd).notes[-2]


def test_past_residuals_leave_out_what_a_fit_carries():
    with pytest.warns(DataWarning):
        fitted = with_history("_S y = x", fit=True)
    fan = fitted.stochastic(1, sample="2001:2008", quantiles=[0.5])
    assert_close(fan.bands["y"][0, 0], 500 + np.std([*PAST[1:], 500], ddof=1) * normals("y", 2008, 1))


def published(statistics):
    entries = {name: SimpleNamespace(status=status) for name, status in zip("abc", ["estimated"] * 2 + ["imposed"])}
    coefficients = SimpleNamespace(statistics=statistics, sample="2001:2010", entries=entries)
    return SimpleNamespace(entry=SimpleNamespace(coefficients=coefficients))


def test_a_published_size_is_the_standard_error_or_follows_from_the_likelihood():
    """Ten observations, two estimated coefficients, and a sum of squares of 32."""
    loglik = -5 * (math.log(2 * math.pi * 32 / 10) + 1)
    assert residual_draws._published_sd(published({"loglik": loglik})) == pytest.approx(2)
    assert residual_draws._published_sd(published({"loglik": loglik, "ser": 3})) == 3
    assert residual_draws._published_sd(published({})) is None


def test_a_vintage_disturbs_its_estimated_equations_by_their_published_size():
    housing = Simulator("apr23", period="2025")
    assert housing.stochastic(1).notes[-2].endswith("0.03634 in dlog(phk). Not disturbed, for lack of one: fkbh.")
    for options in ({"sample": "2015:2024"}, {"residuals": "bootstrap"}):
        with pytest.raises(InputError, match="constructed baseline has no residuals"):
            housing.stochastic(1, **options)


def quarterly_engine(x, period):
    data = frame("2000q2", x=x)
    engine = Simulator(parse_frm("FRML _I y = x(-1) $", frequency=4), data, period=period).bound
    engine.coefficients["c"] = 1.0
    return engine


@pytest.mark.parametrize(
    ("x", "period", "means"),
    [
        ([1, 2, 3, 4, 5, 6, 70, 80], "2002q1", [3, 4, 3, 4]),
        ([1, 2, 3, 4, 5, 6], "2001q3", [3, 4, 1, 2]),
        ([1, NAN, 3, 4, 5, NAN, 7, 8], "2002q1", [3, 4, 3, 3.25]),  # a season with no history takes the others' mean
        ([1, 2, 3, 4, 5, 6, 7, 8], "2000q4:2002q1", [3, 4, 5, 2]),  # too little history: the run's first year
    ],
)
def test_a_drawn_slope_is_centred_on_each_seasons_mean(x, period, means):
    engine = quarterly_engine(x, period)
    shifts = coefficient_draws._centring(engine, Expr("coef", name="c") * expression("x(-1)"), {"c": vector(0, 3)})
    assert_close(shifts, np.outer(means, [1, -2]))
    rows = coefficient_draws._by_season(shifts, engine)
    first_quarter = (int(period[5]) - 1) % 4
    assert_close(rows(engine.periods[0]), shifts[first_quarter])


def test_each_coefficient_is_drawn_around_its_value_in_a_stream_of_its_own():
    engine = Simulator("dec09", period="2050").bound
    rows = coefficient_draws.coefficients(engine, engine.model, 3, seed=5, estimates={}).rows
    uncertain = {name: c for name, c in engine.model.coefficients.items() if c.se}
    assert rows.keys() == {*uncertain, "centre.phk", "centre.fkbhw", "centre.fkbh"}
    for name, c in uncertain.items():
        assert_close(rows[name](2), c.value + c.se * normals(name, 0, 3, seed=5))


def test_recentred_coefficients_leave_a_steady_path_to_the_residuals():
    steady = Simulator("dec09", period="2050")
    options = {"sd": {"phk": 0.01, "fkbh": 0}, "keep": "phk"}
    both = steady.stochastic(5, coefficients=True, **options)
    assert_close(both.bands["phk"], steady.stochastic(5, **options).bands["phk"], 1e-3)
    assert "coefficients are drawn" in both.notes[-2] and "Residuals are normal" in both.notes[-3]
    alone = steady.stochastic(5, residuals=None, coefficients=True, keep="phk")
    assert_close(alone.bands["phk"], steady.run()["phk"], 1e-6)


def test_levels_need_no_unshocked_run():
    fan = simulator("_S a = 0", "y = log(a + x)", x=-9).stochastic(5, sd={"a": 0}, shocks="x=1")
    assert_close(fan.bands["y"], 0)


@pytest.mark.parametrize("engine", ["numpy", "native"])
def test_autocorrelated_residuals_add_up_as_in_the_closed_form(engine):
    walk = Simulator(model("y = y(-1)"), frame(2000, y=[0]), period="2001:2006", engine=engine)
    drawing = stochastic.Drawing(40_000, sd={"y": 2}, autocorrelation={"y": 0.6})
    (band,) = stochastic.stochastic(walk.bound, drawing, quantiles=[0.841345], chunk=15_000).bands["y"]
    weights = (1 - 0.6 ** np.arange(1, 7)) / (1 - 0.6)  # of the news that is 0, 1, 2, ... years old
    np.testing.assert_allclose(band, 2 * 0.8 * np.sqrt(np.cumsum(weights**2)), rtol=0.02)
