"""The default for models that look ahead, against closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import Shock, Simulator, simulate
from refimpl.simulation.lookahead import many
from tests.support.builders import assert_close, frame, model
from tests.support.findings import codes, refused

PRICE = model("_GJD p = 0.9*p(+1) + d")
YEARS = "2001:2005"


@pytest.mark.parametrize("years", [6, 7, 30, 300])
@pytest.mark.parametrize("fit", [False, True])
def test_a_lasting_shock_gives_the_endless_sum_wherever_the_bank_ends(years, fit):
    run = simulate(PRICE, frame(2000, years, p=10, d=1), period=YEARS, shocks="d+1", fit=fit)
    assert_close(run.diff.p, 10, 1e-7)
    assert_close(run.unshocked.p, 10, 1e-7)
    assert not run.doubts


def test_a_shock_that_stops_after_the_run_is_seen_to_stop():
    run = simulate(PRICE, frame(2000, 7, p=10, d=1), period=YEARS, shocks="d+1@2001:2008")
    assert_close(run.diff.p, 10 * (1 - 0.9 ** np.arange(8, 3, -1)), 1e-7)


def test_past_the_bank_a_growing_series_grows_on_and_a_rate_holds():
    d = 1.03 ** np.arange(6)
    run = simulate(model("p = p(+1)/(1 + r) + d"), frame(2000, d=d, r=np.linspace(0.05, 0.1, 6)), period="2005")
    assert_close(run["p"], d[-1] / (1 - 1.03 / 1.1), 1e-7)


def test_what_the_bank_holds_after_the_run_is_foreseen():
    run = simulate(PRICE, frame(2000, d=[1] * 8 + [3] * 9), period="2006:2007")
    assert_close(run["p"], [1 + 0.9 * 28, 28], 1e-7)


def test_a_late_change_in_the_bank_or_a_shock_is_reached():
    slow, t = model("p = 0.98*p(+1) + d"), np.arange(2)
    run = simulate(slow, frame(2000, d=1 + (np.arange(250) >= 190)), period="2000:2001")
    assert_close(run["p"], 50 + 50 * 0.98 ** (190 - t), 1e-7)
    run = simulate(slow, frame(2000, 3, d=1), period="2000:2001", shocks="d+1@2000:2189")
    assert_close(run["p"], 100 - 50 * 0.98 ** (190 - t), 1e-7)


def test_a_small_series_grows_on_if_it_is_steady_and_is_else_held_with_a_warning():
    ahead, d = model("p = 0.95*p(+1) + d"), 0.1 * 1.02 ** np.arange(6)
    assert_close(simulate(ahead, frame(2000, d=d), period="2005")["p"], d[-1] / (1 - 0.95 * 1.02), 1e-7)
    with pytest.warns(adamref.DataWarning):
        run = simulate(ahead, frame(2000, d=[0.1, 0.11, 0.112, 0.12, 0.121, 0.13]), period="2005")
    assert codes(run.doubts) == {"held-as-rates"}


@pytest.mark.parametrize(
    ("equations", "bank", "name", "harmful"),
    [
        (["p = (p(+1) + d)/(1 + r)"], {"p": 25, "d": 1, "r": 0.04}, "r", -0.05),
        (
            ["p = 0.99*p(+1) + 0.1*x", "x = x(+1) - (i - p(+1))", "i = f*p + v", "v = 0.5*v(-1) + 0.01"],
            {"p": 0, "x": 0, "i": 0, "v": 0, "f": 1.5},
            "f",
            -0.8,
        ),
    ],
)
def test_a_shock_that_leaves_many_solutions_is_refused(equations, bank, name, harmful):
    simulator = Simulator(model(*equations), frame(2000, 12, **bank), period="2005:2007")
    simulator.run(Shock(name, "+", harmful / 10))
    assert refused(simulator.run, Shock(name, "+", harmful)) == "not-unique"
    sizes = Shock(name, "+", np.array([*np.linspace(0, -harmful, 11), harmful]))
    assert refused(simulator.run_many, sizes) == "not-unique"


def test_a_slowly_fading_driver():
    ahead = model("p = 0.99*p(+1) + e", "e = 0.99*e(-1) + d")
    run = simulate(ahead, frame(2000, 7, p=10_000, e=100, d=1), period=YEARS, shocks="d+0.01@2001")
    assert_close(run.diff.p, 0.01 * 0.99 ** np.arange(5) / (1 - 0.99**2), 1e-6)


@pytest.mark.parametrize("years", [7, 200])
@pytest.mark.parametrize(
    ("equations", "code"),
    [
        (["p = 1.1*p(+1) + d"], "not-unique"),
        (["y = y(+1) - (i - q(+1)) + d", "q = 0.99*q(+1) + 0.1*y", "i = 0.8*q"], "not-unique"),
        (["p = 0.5*p(+1) + x", "x = 1.3*x(-1) + d"], "not-stable"),
    ],
)
def test_without_one_stable_solution_it_refuses_unless_allowed(equations, code, years):
    job = (model(*equations), frame(2000, years, p=-10, d=1, x=1, y=0, q=0))
    assert refused(simulate, *job, period=YEARS, shocks="d+1@2001") == code
    with pytest.warns(adamref.DataWarning):
        assert codes(simulate(*job, period=YEARS, shocks="d+1@2001", allow=code).doubts) == {code}


def test_a_sum_without_end_is_refused():
    data = frame(2000, d=1.2 ** np.arange(7))
    with pytest.raises(adamref.InputError, match="terminal='level'"):
        simulate(PRICE, data, period=YEARS)


def test_a_shock_must_start_in_the_reported_periods():
    with pytest.raises(adamref.InputError, match="within the run"):
        simulate(PRICE, frame(2000, 7, d=1), period=YEARS, shocks="d+1@2010")


def test_the_written_bank_repeats_the_run_and_grows_no_longer():
    run = simulate(PRICE, frame(2000, 60, p=10, d=1), period=YEARS, shocks="d+1@2004:")
    bank = pickle.loads(pickle.dumps(run)).whole_bank()
    assert bank.last == 2059
    for terminal in ("auto", "bank"):
        assert_close(simulate(PRICE, bank, period=YEARS, terminal=terminal)["p"], run["p"], 1e-7)


def test_a_target_that_is_the_banks_path_ends_with_the_run():
    run = simulate(PRICE, frame(2000, 6, p=10, d=1), period=YEARS, shocks="d+1", targets={"p": "jdp"})
    assert_close(run["p"], 10)
    assert_close(run["jdp"], [-1, -1, -1, -1, -10], 1e-7)


@pytest.mark.parametrize("count", [3, 30])
@pytest.mark.parametrize("terminal", ["auto", "level", "growth"])
def test_many_scenarios(count, terminal):
    sizes = np.linspace(0, 2, count)
    simulator = Simulator(PRICE, frame(2000, 7, p=10, d=1), period=YEARS, terminal=terminal)
    assert_close(simulator.run_many(Shock("d", "+", sizes))["p"], 10 + 10 * sizes[:, None], 1e-7)


def test_a_path_for_each_scenario_keeps_its_last_value():
    paths = np.outer(np.arange(12), [0, 0, 0, 0, 1])
    found = Simulator(PRICE, frame(2000, 7, p=10, d=1), period=YEARS).run_many(Shock("d", "+", paths))
    assert_close(found["p"], 10 + np.outer(np.arange(12), 10 * 0.9 ** np.arange(4, -1, -1)), 1e-7)


@pytest.mark.parametrize("steps", [many.MAX_STEPS, 2])
def test_many_scenarios_of_a_growth_model_are_those_solved_alone(steps, monkeypatch):
    """With two steps, most are handed over."""
    monkeypatch.setattr(many, "MAX_STEPS", steps)
    growth = model("c = c(+1)*(0.96*(0.3*a(+1)*k**(-0.7) + 0.9))**(-0.5)", "k = a*k(-1)**0.3 + 0.9*k(-1) - c")
    simulator = Simulator(growth, frame(2000, 7, a=1, c=1.09, k=2.9), period=YEARS)
    sizes = np.linspace(-0.2, 0.2, 11)
    together = simulator.run_many(Shock("a", "+", sizes, "2002:2003"))["k"]
    assert_close(together, [simulator.run(Shock("a", "+", size, "2002:2003"))["k"] for size in sizes], 1e-6)


@pytest.fixture(scope="module")
def frbus(data):
    return adamref.load_model(data / "frbus-leads/ffrbusmce.txt"), adamref.read_bank(data / "frbus-leads/bank.csv")


@pytest.mark.filterwarnings("ignore::adamref.DataWarning")
def test_frbus_as_modelflow_solves_it(frbus, data):
    theirs = pd.read_csv(data / "frbus-leads/modelflow-shock.csv")
    run = simulate(*frbus, period="2020q1:2040q4", terminal="bank", shocks="rffintay_aerr+1@2020q1")
    for name in ("rff", "lur", "picxfe", "xgdp", "rg10", "pcnia"):
        assert_close([run.unshocked[name], run[name]], [theirs[f"{name}_base"], theirs[name]], 1e-7)
    assert codes(run.doubts) == {"horizon"}


@pytest.mark.filterwarnings("ignore::adamref.DataWarning")
def test_frbus_settles_near_a_run_of_a_hundred_years(frbus):
    options = {"fit": True, "shocks": "rffintay_aerr+1@2020q1"}
    names = ["rff", "lur", "xgdp", "picxfe", "pcnia"]
    settled = simulate(*frbus, period="2020q1:2029q4", **options).diff[names]
    longest = simulate(*frbus, period="2020q1:2119q4", terminal="bank", **options).diff[names][:40]
    assert ((settled - longest).abs().max() < 0.02 * longest.abs().max()).all()


def test_a_switch_stays_on_past_the_bank():
    held, bank = model("p = 0.9*p(+1) + d", "_G__D d = x"), frame(2000, 7, p=10, d=1, x=5, dd=1, zd=1)
    assert_close(simulate(held, bank, period=YEARS, shocks="x+1")["p"], 10, 1e-7)
    assert_close(simulate(held, bank, period=YEARS, shocks="zd+1")["p"], 20, 1e-7)


@pytest.mark.parametrize(
    ("add_factor", "in_2006"), [([1] * 7, 20), ([0, 2, 0, 3, 0, 2, 1], 11), ([None] * 6 + [1], 11)]
)
def test_only_a_constant_add_factor_lasts_past_the_bank(add_factor, in_2006):
    assert_close(simulate(PRICE, frame(2000, p=10, d=1, jdp=add_factor), period="2006")["p"], in_2006, 1e-7)


def test_a_threshold_that_is_crossed_late_is_reached():
    kinked = model("p = 0.97*p(+1) + max(x - 90, 0)", "x = 0.99*x(-1) + d")
    t = np.arange(3000)
    expected = np.sum(0.97**t * np.maximum(100 * (1 - 0.99 ** (t + 1)) - 90, 0))
    assert_close(simulate(kinked, frame(2000, 7, p=0, x=0, d=0), period=YEARS, shocks="d+1")["p"][0], expected, 1e-6)


@pytest.mark.filterwarnings("ignore::adamref.DataWarning")
def test_a_chosen_lead_never_reads_the_bank_for_what_the_run_has_moved():
    run = simulate(PRICE, frame(2000, 30, p=10, d=1, z=4), period=YEARS, shocks="d+1")
    assert_close(run.select("p(+3)").iloc[:, 0], [20, 20, 20, np.nan, np.nan], 1e-7)
    run = simulate(model("y = x + z"), frame(2000, 9, y=5, x=1, z=4), period="2001:2002", shocks="x+1")
    assert_close(run.select("y(+1), x(+1), z(+1)"), [[6, 2, 4], [np.nan, np.nan, 4]])
