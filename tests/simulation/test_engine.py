import numpy as np
import pytest
from hypothesis import given, settings

import adamref
from adamref import DataWarning, InputError, Shock, Simulator, SolveError, lag, simulate
from refimpl.equations.declare import catalogue
from refimpl.graph.evaluation import evaluate
from refimpl.graph.model import Model, Relation
from refimpl.simulation.constructed.experiments import PASS_THROUGH, depreciation_model, depreciation_shocks
from tests.support.builders import assert_close, frame, model
from tests.support.expressions import expressions

PERIOD = "2020:2040"


@pytest.fixture(scope="module")
def housing():
    return Simulator("apr23", period=PERIOD)


@pytest.mark.parametrize("name", catalogue.BLOCKS)
def test_every_model_stays_on_its_constructed_path(name):
    settings = {"growth": 0.01, "inflation": 0.03, "rate": 0.06}
    run, bank = (simulate(name, period="2030:2079", **settings), adamref.baseline(name, "2030:2079", **settings))
    assert_close(run.levels, bank.loc[run.levels.index, run.levels.columns], 1e-8)
    assert "Constructed" in run.notes[0] and "not the full model's" in run.notes[-2]
    relative = [column for column in run.path.bound.model.adjustments if column.startswith("jr") and column in bank]
    relative = [column for column in relative if column != "jrpibhe"]
    assert (bank.loc["2030":, relative].abs() < 1e-9).all(axis=None)  # the trend corrections hold it there
    if "fkbh" in run.levels:
        assert_close(run.levels[["fkbh", "phk"]].pct_change(), [0.01, 0.03], 1e-8, missing=1)


@pytest.mark.parametrize("name", ["dec09", "jul17x", "apr23", "apr23.kk", "apr23.wage", "fit18.col3", "kvarts"])
def test_a_solution_satisfies_the_plain_functions(name):
    shock = {"apr23.wage": "bulb+0.01", "kvarts": "gift+1"}.get(name, "iwb30+0.01")
    run = simulate(name, period="2030:2040", shocks=shock)
    for entry in run.path.bound.model.entries:
        if entry.id == "dec09.invbh":  # it carries the constructed baseline's residual
            continue
        c = {"c": entry.coefficients} if entry.coefficients else {}
        plain = entry.function(*(run.path.solved[v] for v in entry.inputs), **c)
        assert_close(plain[-len(run[entry.variable]) :], run[entry.variable], 1e-9)


@settings(max_examples=300)
@given(expressions)
def test_compiled_code_computes_what_the_graph_does(expr):
    data = {name: np.random.default_rng(i).uniform(0.5, 2, 14) for i, name in enumerate("abc")}
    expected = np.broadcast_to(evaluate(expr, lambda leaf: lag(data[leaf.name], -leaf.shift)), 14)[-2:]
    nudged = evaluate(
        expr, lambda leaf: lag(data[leaf.name], -leaf.shift) * (1 + 1e-12 * (ord(leaf.name) - 95 + leaf.shift))
    )
    if np.allclose(expected, np.broadcast_to(nudged, 14)[-2:], rtol=1e-9, atol=1e-9):  # defined, and well conditioned
        one = Model("m", {"y": Relation("y", expr), "w": Relation("w", model("w = a").relations["w"].core)})
        simulator = Simulator(one, frame(2000, **data), period="2012:2013")
        assert_close(simulator.run()["y"], expected, 1e-8)
        assert_close(simulator.run_many(Shock("a", "+", [0.0, 0.0]))["y"][1], expected, 1e-8)


def test_holding_repayment_fixed_overstates_a_rate_shock(housing):
    shocks = ["iwb30+0.01", "iwbflx+0.01"]
    fixed = simulate("apr23", period=PERIOD, shocks=shocks, exogenize="bafd")
    assert round(fixed.pct.phk.iloc[0] / housing.run(shocks).pct.phk.iloc[0], 2) >= 1.25
    assert "bafd" in fixed.notes[-1]
    assert list(simulate("apr23", period=PERIOD, paper=True).levels) == ["buibhx", "fkbhw", "phk", "phkw", "fkbh"]


def test_paper_with_none_of_its_equations_is_refused():
    with pytest.raises(InputError, match="None of the chosen equations is the paper's"):
        Simulator("apr23", period=PERIOD, paper=True, only="bafd")


def test_shocks_keep_to_their_periods_and_leave_no_trace(housing):
    first = housing.run(["iwb30+0.01@2025:", "jrphk=0.01@2030"]).diff
    assert not first.loc[:"2024"].any(axis=None) and first.phk["2025"] < 0
    assert not housing.run("iwb30+0").diff.any(axis=None)
    assert housing.run("cpuxh*1.01@2020:2022").pct.fcpuxh.round(9).tolist()[:4] == [1, 1, 1, 0]
    assert housing.run(["iwb30+0.01@2025:", "jrphk=0.01@2030"]).diff.equals(first)


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ("phk+1", "add-factor jrphk can. To take it as given, use exogenize='phk'"),
        ("iwb3+1", "Did you mean iwb30"),
        ("iwb30+0.01@2050", "must start within the run"),
        ("iwb30/2", "is no shock"),
        ("iwb30+0.01@2025q1", "quarterly, but the data are annual"),
        ("dphk=1", "zphk"),
    ],
)
def test_bad_shocks(history, shock, message):
    with pytest.raises(InputError, match=message):
        simulate("apr23", history, period="2020:2024", shocks=shock)


def test_a_shock_without_effect_warns(housing):
    with pytest.warns(DataWarning, match="no effect while dphk is 0"):
        housing.run("zphk=2")


def test_switch_and_reverse_step(housing):
    held = housing.run(["dphk=1@2022:2025", "zphk*1.05@2022:2025"])
    assert_close(held.pct.phk["2022":"2025"], 5)
    bank = adamref.baseline("apr23", PERIOD)
    bank.update(held.add_factors)
    assert_close(simulate("apr23", bank, period=PERIOD).levels, held.levels, 1e-9)


def test_a_fit_reproduces_history(danish):
    values = {"gphk": 0, "gfkbh": 0}
    run = simulate("apr23", danish, period="1975:2018", paper=True, fit=True, values=values, shocks="iwb30+0.01@2000:")
    assert_close(run.unshocked[["phk", "fkbh", "buibhx"]], danish.loc["1975":, ["phk", "fkbh", "buibhx"]], 1e-9)
    assert run.pct.phk["2000"] < -1


def test_a_fit_carries_the_residuals_of_identities_and_says_so():
    data = frame(2000, y=[1, 5, 6, np.nan], x=1)
    with pytest.warns(DataWarning, match="equations for y"):
        assert simulate(model("y = y(-1) + x"), data, period="2001:2003", fit=True)["y"].tolist() == [5, 6, 7]


def test_table_and_reverse_equations_come_after_the_period():
    after = model("Y k = y + t", "T t = 2*y", "y = k + k(-1)", "P p = nothing")
    run = simulate(after, frame(2000, 3, k=1), period="2001:2002")
    assert run.levels.to_dict("list") == {"t": [4, 14], "y": [2, 7]}


def test_targets(housing):
    run = housing.run("iwb30+0.01", {"phk*1.02@2023:2030": "jrphk"})
    assert_close(run.pct.phk["2023":"2030"], 2, 1e-7)
    assert not run.levels.jrphk["2031":].any()
    again = housing.run(["iwb30+0.01", *(f"jrphk={value!r}@{year}" for year, value in run.levels.jrphk.items())])
    assert_close(again["phk"], run["phk"], 1e-9)
    assert_close(housing.run("cpuxh*1.01", {"phk": "iwbflx"}).pct.phk, 0, 1e-7)
    with pytest.raises(InputError, match="acts on buibhx only 1 period later"):
        housing.run((), {"buibhx=0.07": "jrfkbhw"})


def test_contributions(housing):
    run = housing.run(["iwb30+0.01", "cpuxh*1.02"])
    parts = run.contributions("phk")
    assert_close(parts.drop(columns="total").sum(axis=1), run.diff.phk, 1e-13)
    assert parts.buibhx.iloc[0] < 0 < parts.cpuxh.iloc[0]
    product = simulate(model("y = a*b"), frame(2000, a=[1, 2], b=[3, 5], y=3), period="2001").contributions("y")
    assert_close(product.iloc[0], [4, 3, 7])  # each change times the other's mean


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["y = log(x)"], r"y fails in 2002, the unshocked run: the log of a non-positive number: x = 0"),
        (["y = 1/exp(log(x))"], "log of a non-positive"),
        (["y = 0.5*y + 1/(2*x)"], r"y fails in 2002.*division by zero: 2\*x = 0, with x = 0"),
        (["y = (x - 1)**0.5"], "non-positive number to the power 0.5"),
        (["y = y(-1)*1e200"], "2002.*too large"),
        (["y = y*y + 1"], "No solution for the equation of y in 2001"),
        (["y = y + 1/y"], "No solution"),
        (["y = y + x"], "do not determine"),
        (["y = 3*z", "z = y/3"], "do not determine"),
        (["y = x(-2) + q + r"], r"needs q, r, which.*x in 1999 \(for the equation of y\)"),
        (["P y = x"], "nothing to solve"),
        (["y = x(+1)"], "x in 2004"),
        (["y = 0.5*y(+1) + q"], "needs q"),
    ],
)
def test_failures_are_explained(equations, message):
    with pytest.raises(InputError, match=message):
        simulate(model(*equations), frame(2000, x=[1, 1, 0, 1], y=1), period="2001:2003")


@pytest.mark.parametrize(
    "equation", ["y = exp(log(x))", "y = 1/(1/x)+ log(x + 1)", "y = 0.5*y + log(x)", "y = y*y/4 + 2 - 2*x"]
)
def test_a_failing_scenario_is_named(equation):
    simulator = Simulator(model(equation), frame(2000, 3, x=1, y=1), period="2001:2002")
    with pytest.raises(SolveError, match="2002, scenario 3"):
        simulator.run_many(Shock("x", "*", [1, 0.9, 0, 1], "2002"), chunk=2)


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_variables_of_any_size_and_zero(size):
    hard = model("y = (y*x)**0.5", "z = 0.5*z + (y - x)/x")
    simulator = Simulator(hard, frame(2000, x=size * np.array([1, 2, 7, 7.1]), y=size, z=0), period="2001:2003")
    for result in (simulator.run(), simulator.run_many(Shock("x", "*", [1.0, 1.0]))):
        assert_close(result["y"] / size, [2, 7, 7.1], 1e-9)
        assert_close(result["z"], 0, 1e-8)


def test_a_lead_of_an_exogenous_series():
    run = simulate("apr23.hp", period=PERIOD, shocks="hp_gphk+0.01@2025:")
    assert run.diff.fkbhw_hp["2024"] < 0
    assert_close(run.pct.phk, 0, 1e-7)  # the correction moves the constant, and nothing else


def test_many_paths_equal_one_path_each(housing):
    paths = np.random.default_rng(1).normal(0, 0.01, (7, 21))
    many = housing.run_many([Shock("iwbflx", "+", paths), "cpuxh*1.01@2030:"], chunk=3)
    one = housing.run([*(Shock("iwbflx", "+", x, str(2020 + i)) for i, x in enumerate(paths[4])), "cpuxh*1.01@2030:"])
    for name in one.names:
        np.testing.assert_allclose(many[name][4], one[name], rtol=1e-8)


def test_a_sum_of_5000_terms():
    long = model("y = " + " + ".join(f"x{i}" for i in range(5000)))
    assert simulate(long, frame(2000, 1, **{f"x{i}": i for i in range(5000)}), period="2000")["y"] == [5000 * 4999 / 2]


def test_the_depreciation_experiment():
    simulator = Simulator(depreciation_model(), period="2025:2124", values={PASS_THROUGH: 0})
    runs = {case: simulator.run(shocks).pct for case, shocks in depreciation_shocks(0.005).items()}
    assert abs(runs["with"].fkbh.iloc[0]) < 0.01 and runs["with"].fibh.iloc[0] > 15
    assert runs["without"].fibh.iloc[0] == pytest.approx(0, abs=1e-7)
    assert np.sign(runs["without"][["phk", "fkbh", "fibh"]].iloc[-1]).tolist() == [1, -1, 1]
