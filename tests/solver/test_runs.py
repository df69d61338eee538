"""Shocks, targets and tables, on models that can be solved by hand."""

import numpy as np
import pytest

from adamref import DataWarning, InputError, Shock, Simulator, SolveError
from refimpl.simulation import runs
from refimpl.simulation.runs import distance
from refimpl.simulation.targets import Target, require_met, target_of
from tests.solver.parts import NAN, setup_of, vector
from tests.support.builders import assert_close, frame, model
from tests.support.findings import refused

pytestmark = pytest.mark.filterwarnings("error")


def simulator(*equations, static=False, **series):
    data = frame(2000, 6, **({"y": 10, "x": 1, "g": 2} | series))
    return Simulator(model(*equations), data, period="2001:2004", static=static)


def test_distances():
    shocked, unshocked = vector(3, -3, 1, 0, 1, 2e-13), vector(2, -2, 0, 0, -1e-14, 1e-13)
    assert_close(distance(shocked, unshocked, "diff")[:3], [1, -1, 1])
    assert_close(distance(shocked, unshocked, "pct"), [50, 50, NAN, 0, NAN, 100])


def test_a_table_has_the_series_asked_for_and_names_its_gaps():
    run = simulator("y = x", "w = 2*x", x=[1, 1, 0, 1, 1, 1]).run("x+1")
    assert list(run.table().series) == ["y", "w"]
    assert run.table("level", [" X "]).series["x"].tolist() == run["X"].tolist() == [2, 1, 2, 2]
    assert run.table("diff").series["w"].tolist() == [2] * 4
    with pytest.warns(DataWarning, match="is 0 or missing: w[.]"):
        assert_close(run.table("pct", ["w"]).series["w"], [100, NAN, 100, 100])
    with pytest.raises(InputError, match="has no series q"):
        run.table(names=["q"])
    with pytest.raises(InputError, match="'ratio' cannot be shown"):
        run.table("ratio")


@pytest.mark.parametrize(
    ("equation", "static", "shocks", "path"),
    [
        ("y = y(-1) + x", False, "x+1@2003", [11, 12, 14, 15]),
        ("y = y(-1) + x", True, "x+1@2003", [11, 11, 12, 11]),
        ("y = y(-1) + x + g", False, ["x+1@2004", "g+1@2002"], [13, 17, 20, 24]),
        ("y = y(-1) + x(+1)", False, "x+1@2003", [11, 13, 14, 15]),
        ("y = y(-1) + x(+1)", False, "x+1@2001:2002", [12, 13, 14, 15]),
        ("y = y(-1) + x", False, "x+0", [11, 12, 13, 14]),
    ],
)
def test_a_shock_acts_from_the_first_period_that_reads_it(equation, static, shocks, path):
    assert simulator(equation, static=static).run(shocks)["y"].tolist() == path


def test_before_a_shock_the_unshocked_run_is_not_solved_again(monkeypatch):
    one = simulator("y = y(-1) + x")
    unshocked, solve, asked = one.bound.baseline, one.bound.solve, []
    monkeypatch.setattr(one.bound, "solve", lambda *task: asked.append(len(task[1])) or solve(*task))
    assert one.run("x+0").path.solved is unshocked
    one.run("x+1@2003:")
    assert asked == [2]


@pytest.mark.parametrize(("static", "x"), [(False, [1, 2, 1, 0, 1, 1]), (True, [1, 1, 1, 0, 1, 1])])
def test_a_shock_can_rescue_a_run_that_fails_without_it(static, x):
    assert simulator("y = log(x)", x=x, static=static).run("x=1")["y"].tolist() == [0] * 4


def test_the_add_factors_of_a_static_run_reproduce_it_dynamically():
    run = simulator("_GJ_ y = y(-1) + x", static=True).run()
    assert run.path.reversed().series["jy"].tolist() == [0, -1, -1, -1]


def test_the_whole_bank_has_the_run_within_the_data():
    bank = simulator("_GJ_D y = x + g", other=9).run("x+1@2002", {"y=7@2004": "g"}).whole_bank().frame()["2000":]
    assert sorted(bank) == ["dy", "g", "jy", "other", "x", "y", "zy"]
    assert_close(bank.y, [10, 3, 4, 3, 7, 10])
    assert_close(bank.zy[1:5], [3, 4, 3, 7])
    assert bank.x.tolist() == [1, 1, 2, 1, 1, 1]


@pytest.mark.parametrize(
    ("static", "shocks", "total"), [(False, [], [1] * 4), (False, "x+2", [2, 4, 6, 8]), (True, "x+2", [2] * 4)]
)
def test_an_explanation_is_against_the_unshocked_run_or_the_period_before(static, shocks, total):
    past = [9, 10, 10, 10, 10, 10]
    one = Simulator(model("y = y(-1) + x"), frame(1999, y=past, x=1), period="2001:2004", static=static)
    assert_close(one.run(shocks).contributions("Y").total, total)


@pytest.mark.parametrize(
    ("wanted", "path"),
    [
        ("y", [NAN, NAN, 3, 4, 5]),
        (" Y @2003", [NAN, NAN, NAN, 4, NAN]),
        ("y*2@2003:", [NAN, NAN, NAN, 20, 20]),
        ("y+1@2002", [NAN, NAN, 11, NAN, NAN]),
    ],
)
def test_a_target_is_the_datas_path_or_a_shock_to_the_unshocked_run(wanted, path):
    setup = setup_of("y = g", y=[1, 2, 3, 4, 5])
    target = target_of(wanted, "g", setup, unshocked=lambda name, span: np.full(5, 10.0), parser=None)
    assert_close(target.path, path)


def test_a_target_that_is_set_needs_no_unshocked_run():
    run = simulator("y = 2*g", g=NAN).run((), {"y=6": " G "})
    assert_close(run.levels[["y", "g"]], [6, 3])


def test_an_instrument_is_as_given_outside_its_target():
    run = simulator("y = y(-1) + 3*g", g=[0.1, 0.1, 0.7, 0.3, 0.9, 0]).run((), {"y=16.3@2002": "g"})
    assert run["g"][[0, 2, 3]].tolist() == [0.1, 0.3, 0.9]
    assert_close([run["g"][1], *run["y"]], [2, 10.3, 16.3, 17.2, 19.9])
    assert run.shocks == ["y=16.3@2002 by g"]


def test_a_target_ends_with_the_run_where_the_model_has_leads():
    run = simulator("y = g + x(+1)", y=[10] * 5 + [NAN]).run((), {"y": "g"})
    assert_close(run["g"], 9)


def test_two_targets_are_met_together():
    run = simulator("y = g + x", "w = g - x").run((), {"y=10": "g", "w=4": "x"})
    assert_close(run.levels[["g", "x"]], [7, 3])


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ({"x=1": "g"}, "must be endogenous, and x is not"),
        ({"y": "g"}, "y has no value in 2003[.]"),
        ({"y=1": "w"}, "w is"),
        ({"y=1": "g", "w=1": "g"}, "one target only"),
        ({"y=1": "x"}, "x acts on y only 1 period later"),
        ({"w=1": "g"}, "g has no effect on w"),
    ],
)
def test_bad_targets(targets, message):
    with pytest.raises(InputError, match=message):
        simulator("y = g + x(-1)", "w = 0.5*w + x", y=[1, 1, 1, NAN, 1, 1]).run((), targets)


def test_a_missed_target_is_an_error_beyond_the_rounding_of_its_terms():
    setup, target = setup_of("y = g - x", g=1e6, x=1e6), Target("y", "g", vector(NAN, NAN, 1, 1, 1))
    require_met(setup, target, {**setup.data, "y": vector(5, 5, 1, 1.019, 1)})
    with pytest.raises(SolveError, match=r"g cannot bring y to its target in 2003[.]"):
        require_met(setup, target, {**setup.data, "y": vector(5, 5, 1, 0.979, 1)})


def test_many_runs_combine_each_series_own_shocks():
    shocks = [Shock("x", "+", [1, 2]), "x*2@2003:", Shock("g", "*", [1, 10]), "h=100@2004"]
    many = simulator("y = x + g + h", "w = y", h=0).run_many(shocks, keep="y")
    assert list(many.values) == ["y"]
    assert many["Y"].tolist() == [[4, 4, 6, 106], [23, 23, 26, 126]]


@pytest.mark.parametrize("shocks", [["x+1"], [Shock("x", "+", [1, 2]), Shock("g", "+", [1, 2, 3])]])
def test_many_runs_need_one_count_of_scenarios(shocks):
    with pytest.raises(InputError, match="equally many"):
        simulator("y = x + g").run_many(shocks)


def test_many_runs_keep_to_their_limit_and_stop_at_a_failure(monkeypatch):
    monkeypatch.setattr(runs, "MAX_KEPT", 2 * 4 * 3)
    one = simulator("y = log(x)", "w = y")
    assert one.run_many(Shock("x", "*", [1, 1, 1]))["w"].shape == (3, 4)
    with pytest.raises(InputError, match="limit of 24 numbers"):
        one.run_many(Shock("x", "*", [1, 1, 1, 1]))
    with pytest.raises(SolveError, match="2002, scenario 2"):
        one.run_many(Shock("x", "*", [1, 0], "2002"))


def test_the_reversed_add_factors_of_a_static_run_read_the_runs_own_lags():
    run = simulator("_GJ_ y = x + k(-1)", "Y k = y", static=True, k=0).run()
    assert run.path.reversed().series["jy"].tolist() == [0, -1, -1, -1]


def test_a_vintage_refuses_a_rate_in_per_cent_in_the_data(history):
    assert refused(Simulator, "apr23", history.assign(iwb30=4.5), period="2021:2024") == "per-cent"


def test_a_chunk_can_be_a_single_scenario_but_not_empty():
    one, shock = simulator("y = x"), Shock("x", "+", [1, 2])
    assert one.run_many(shock, chunk=1)["y"].tolist() == [[2] * 4, [3] * 4]
    with pytest.raises(InputError, match="one in a chunk"):
        one.run_many(shock, chunk=0)


def test_no_run_keeps_a_shock_of_an_earlier_one(each_engine):
    one = simulator("y = x + 10*g")
    shocks = ["x+1", "g+1", "x+2", "g+2", "x+3"]
    assert [one.run(shock)["y"][0] for shock in shocks] == [22, 31, 23, 41, 24]


def test_reading_a_t_variable_within_its_period_is_warned_of():
    with pytest.warns(DataWarning, match="it is read from the data: y reads w[.]"):
        assert simulator("y = w + x", "T w = 2*y", w=5).run()["y"][0] == 6
    assert simulator("y = w(-1) + x", "T w = 2*y", w=5).run()["y"][:2].tolist() == [6, 13]
