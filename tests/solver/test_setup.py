"""A model on its data, and the add-factors with which it returns them."""

from dataclasses import replace

import numpy as np
import pytest

from refimpl.graph.expression import Expr
from refimpl.graph.model import Model, Relation
from refimpl.simulation.add_factors import add_factor, fit, not_reproduced, reverse
from tests.solver.parts import NAN, setup_of, vector
from tests.support.builders import assert_close, expression, model

pytestmark = pytest.mark.filterwarnings("error")


def test_where_the_run_lies():
    setup = setup_of("y = x")
    assert list(setup.periods) == np.flatnonzero(setup.in_run).tolist() == [2, 3, 4]
    assert setup.describe([4, 0, 3]) == "2000, 2003:2004"


@pytest.mark.parametrize(("static", "lagged"), [(False, 20), (True, 2)])
def test_a_static_value_takes_only_its_lags_from_the_data(static, lagged):
    setup = setup_of("y = x", static=static, x=[1, 2, 3, 4, 5])
    now, past = {"x": vector(10, 20, 30, 40, 50)}, {"x": vector(6, 7, 8, 9, 10)}
    terms = expression("x(-1) + 100*x + 10000*x(+1)")
    assert setup.value(terms)[2] == 40302
    assert setup.value(terms, now)[2] == 403000 + lagged
    assert setup.value(terms, now, past)[2] == 403007


def test_the_size_of_an_equation_is_that_of_its_terms_or_its_variable():
    setup = setup_of("y = a - b(-1)", y=[-5, 0, 0, -99, 0], a=-3, b=[-1, -2, -3, -4, -5])
    assert setup.term_size("y", setup.data).tolist() == [5, 4, 5, 99, 7]
    assert setup.term_size("y", setup.data, {"b": vector(10, 20, 30, 40, 50)})[2] == 23
    weighted = Model("m", {"y": Relation("y", Expr("coef", name="c") + expression("a"))})
    assert replace(setup, model=weighted, coefficients={"c": -7}).term_size("y", setup.data)[1] == 10


def test_a_missing_z_series_is_filled_in_only_where_its_switch_is_off():
    setup = setup_of("_G__D y = x", dy=[0, 0, 0, 1, 1], zy=[NAN, 7, NAN, NAN, 3])
    assert_close(setup.task(setup.zeros).data["zy"], [0, 7, 0, NAN, 3])
    assert_close(setup.task(setup.zeros, varying=frozenset(["dy"])).data["zy"], setup.data["zy"])


def test_a_task_that_is_like_another_lays_out_its_own_series():
    setup = setup_of("y = a + b + c", y=0, a=1, b=2, c=3)
    first = setup.task(setup.zeros)
    data = {"b": vector(5, 6, 7, 8, 9)} | {name: first.data[name] for name in "yac"}
    second = replace(first, data=data, like=first)
    rows = [first.plan.slots[name] for name in "yabc"]
    assert_close(second.grid[rows, 2], [0, 1, 7, 3])
    assert_close(first.grid[rows, 2], [0, 1, 2, 3])
    assert_close(replace(second, like=None).grid, second.grid)


@pytest.mark.parametrize(
    ("code", "expected"), [("_GJ_", [2, 4, 0, 0, 2**-32, NAN]), ("_GJR", [0.5, NAN, 0, 0, 2**-32, NAN])]
)
def test_an_add_factor_is_what_is_missed_beyond_rounding(code, expected):
    actual, computed = vector(6, 4, 0, -1e6 - 1e-7, 1 + 2**-32, NAN), vector(4, 0, 0, -1e6, 1, 1)
    np.testing.assert_array_equal(add_factor(model(f"{code} y = x").relations["y"], actual, computed), expected)


def test_the_reverse_step_gives_add_factors_and_z_series():
    found = reverse(setup_of("_GJRD y = x", "_GJ_ w = y(-1) + zy", "v = 1", y=[1, 2, 3, 4, 5], x=2, w=10, v=1))
    assert {name: values[2:].tolist() for name, values in found.items()} == {
        "zy": [3, 4, 5],
        "jry": [0.5, 1, 1.5],
        "jw": [5, 3, 1],
    }


def test_a_fit_changes_only_the_run_and_only_where_there_are_data():
    setup = setup_of("_GJ_D y = x", y=[9, 9, 3, NAN, 5], x=1, jy=7, zy=8)
    fitted, _ = fit(setup)
    assert fitted.data["jy"].tolist() == [7, 7, 2, 7, 4]
    assert fitted.data["zy"].tolist() == [8, 8, 3, 8, 5]
    assert fitted.model is setup.model


@pytest.mark.parametrize(
    ("equations", "static", "expected"),
    [
        (["hole = 2*x", "_GJ_ y = hole"], False, [4, 2, 0]),
        (["hole = hole(-1) + 1", "_GJ_ y = hole"], False, [8, 7, 6]),
        (["hole = hole(-1) + x", "_GJ_ y = hole(-1)"], False, [9, 6, 2]),
        (["Y k = 2*x", "_GJ_ y = k + k(-1)"], False, [8, 3, 1]),
        (["Y k = 2*x", "_GJ_ y = k + k(-1)"], True, [8, 8, 8]),
        (["_GJ_ y = x + 0.5*jy(-1)"], False, [7, 2.5, 3.75]),
        (["_GJ_ y = x + 0.5*jy(-1)"], True, [7, 2.5, 3.75]),
        (["_GJ_ y = x + jy"], False, [3.5, 3, 2.5]),
        (["hole = log(-x)", "_GJ_ y = x"], False, [7, 6, 5]),
    ],
)
def test_what_the_data_lack_is_solved_before_the_add_factors(equations, static, expected):
    setup = setup_of(*equations, static=static, x=[1, 2, 3, 4, 5], y=10, k=1, hole=[1, 1, NAN, NAN, NAN])
    assert_close(fit(setup)[0].data["jy"][2:], expected)


def test_a_relative_add_factor_that_another_equation_reads():
    fitted, _ = fit(setup_of("_GJR a = x", "_GJ_ b = jra", x=[1, 1, 2, 0, -4], a=[1, 1, 3, 0, -5], b=1))
    assert_close([fitted.data["jra"][2:], fitted.data["jb"][2:]], [[0.5, 0, 0.25], [0.5, 1, 0.75]])


def test_a_fit_needs_nothing_after_the_data_end():
    gone = [1, 1, 1, NAN, NAN]
    assert fit(setup_of("hole = 2*x", "_GJ_ y = hole", x=gone, y=gone))[0].data["jy"].tolist() == [0, 0, -1, 0, 0]
    assert not fit(setup_of("_GJ_ y = x", x=1))[0].data["jy"].any()


def test_an_identity_carries_small_misses_quietly_and_rounding_not_at_all():
    fitted, _ = fit(setup_of("y = x", "w = x", x=-1e6, y=[5, 5, -1e6 - 95, NAN, -1e6], w=-1e6 - 1e-7))
    assert fitted.data["residual.y"].tolist() == [0, 0, -95, 0, 0]
    assert "residual.w" not in fitted.data
    assert fitted.value(fitted.model.relations["y"].core)[2] == -1e6 - 95


@pytest.mark.parametrize(
    ("equations", "series", "residual"),
    [
        (["y = x"], {"x": 1e6, "y": 1e6 - 105}, -105),
        (["_GJR y = x"], {"x": 0, "y": 6, "jry": 0.5}, 4),
        (["_GJ_ y = x - jy"], {"x": 1, "y": 6, "jy": 2}, 5),
    ],
)
def test_a_large_miss_that_no_add_factor_mends_is_said(equations, series, residual):
    fitted, (note,) = fit(setup_of(*equations, **series))
    assert (note.code, note.names) == ("identity-residual", ("y",))
    assert fitted.data["residual.y"].tolist() == [0, 0, residual, residual, residual]


@pytest.mark.parametrize(
    ("misses", "named"),
    [
        ({}, []),
        ({"a": 0.095}, []),
        ({"a": -0.105}, ["a"]),
        ({"gap": 0.1, "twice": 0.2}, []),
        ({"twice": 0.2}, ["twice"]),
        ({"gap": 1, "twice": 0.2}, ["gap", "twice"]),
        ({"k": 5}, []),
    ],
)
def test_a_run_misses_the_data_only_beyond_the_rounding_of_its_terms(misses, named):
    setup = setup_of("a = x", "gap = a - x", "twice = 2*gap", "Y k = 1", x=-1e6, a=-1e6, gap=0, twice=0, k=1)
    solved = {name: values + vector(0, 0, 0, misses.get(name, 0), 0) for name, values in setup.data.items()}
    assert not_reproduced(setup, solved) == named


def test_an_add_factor_that_two_equations_claim_cannot_mend_both():
    """jrx is the J of rx, and the JR of x."""
    fitted, (note,) = fit(setup_of("_GJ_ rx = g", "_GJR x = g", g=2, rx=7, x=3))
    assert (note.code, note.names) == ("identity-residual", ("rx",))
    for name, relation in fitted.model.relations.items():
        assert_close(fitted.value(relation.full)[2:], fitted.data[name][2:])
