"""The algebra, the plan and the code that is written from it."""

import math

import pytest

from refimpl.graph.expression import call, variable
from refimpl.graph.model import Model, Relation
from refimpl.solver.algebra import Builder, Linear, add, linear
from refimpl.solver.floats import ON_FLOATS, solve_path
from refimpl.solver.plan import Load, Operation, Varies
from refimpl.solver.planner import MAX_CACHED, plan_of
from refimpl.solver.source import _Writer, runner
from tests.solver.parts import plan, setup_of
from tests.support.builders import model

VALUES = {"a": 2.0, "b": 3.0, "c": 7.0, "y": 11.0}


def computed(planned):
    now = [[VALUES.get(name, math.nan)] for name in planned.slots]
    runner(planned, ON_FLOATS)([0], now, now, [])
    return now[planned.slots["y"]][0]


def operations(planned, varies=None):
    steps = [step for step in planned.steps if isinstance(step, Operation)]
    return [step.op for step in steps if varies in (None, step.varies)]


def test_weights_are_collected_and_those_that_cancel_are_dropped():
    builder = Builder()
    a, b = builder.supplied(Varies.BY_PERIOD), builder.supplied(Varies.BY_PERIOD)
    total = add([(2, Linear(1, {a: 3, b: 1})), (-2, linear(b)), (3, linear(5.0))])
    assert total == Linear(17, {a: 6})


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("2*3 + log(1) - 8/4", 0),
        ("a - a + b", 0),
        ("0*a*b", 0),
        ("-(-a)", 0),
        ("2*a/2", 0),
        ("2*(a + 1) - 2*a + b", 1),
        ("2*a + 2*b", 2),
        ("2*a - 2*b", 2),
        ("1 - 2*a - 2*b", 3),
        ("b - a", 1),
        ("a*b + b*a", 2),
        ("log(a) + log(a)*b", 3),
        ("a/b/c", 2),
        ("c/a/b", 2),
        ("3/a", 1),
        ("3/a/b", 2),
        ("3*a*b + 3*c", 3),
        ("a/(b/c)", 2),
        ("a/(b*c)/4", 3),
        ("-a - (b - c*(a - 5))/2", 5),
        ("max(a, b) - min(a, 1)*abs(-c)", 6),
        ("c % b + a**2", 3),
    ],
)
def test_an_expression_keeps_its_value_in_few_operations(text, count):
    expected = eval(text, {"log": math.log}, VALUES)
    assert len(operations(plan(f"y = {text}"))) == count
    for varying in ("", "a", "b", "c", "ab", "bc"):
        assert computed(plan(f"y = {text}", varying=varying)) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("text", ["a/0", "0*a/0", "a/(b - b)", "a/(b/(c - 7))", "log(0) + a", "1/0"])
def test_simplifying_hides_no_failure(text):
    planned = plan(f"y = {text}")
    with pytest.raises((ZeroDivisionError, ValueError)):
        computed(planned)


@pytest.mark.parametrize(
    ("text", "by_scenario"),
    [("a + b + 2*c + 1", ["+"]), ("3*a*b/c", ["*"]), ("3*b*c/a", ["/"]), ("3*a/b/c", ["*"]), ("log(b)*a", ["*"])],
)
def test_what_scenarios_share_is_computed_once(text, by_scenario):
    assert operations(plan(f"y = {text}", varying="a"), Varies.BY_SCENARIO) == by_scenario


def test_a_difference_between_scenarios_spreads_through_lags():
    planned = plan("p = q(-1)", "q = r(-1)", "r = a + r(-1)", "s = p(-1) + b + t(-1)", "t = b", varying="a")
    names = list(planned.slots)
    loads = [step for step in planned.steps if isinstance(step, Load)]
    assert {names[load.slot] for load in loads if load.varies is Varies.BY_SCENARIO} == {"a", "p", "q", "r"}


def test_a_loop_repeats_only_what_depends_on_its_unknowns():
    first, second = plan("y = log(a)*y*b + exp(c)", "z = z*y").loops
    assert sorted(step.op for step in first.operations) == ["*", "+", "-"]
    assert sorted(step.op for step in second.operations) == ["*", "-"]


def test_adjustments_that_are_zero_are_not_read():
    equations = ["_GJRD y = a(-1)", "w = y + jry", "P p = b"]
    assert plan(*equations).reads == {("a", -1), ("jry", 0), ("dy", 0), ("zy", 0)}
    assert plan(*equations, zeros=["dy"]).reads == {("a", -1), ("jry", 0)}
    assert plan(*equations, zeros=["dy", "jry"]).reads == {("a", -1)}
    assert plan("_GJR y = a", "w = 2*jry", zeros=["jry"]).reads == {("a", 0)}


def test_a_plan_is_reused_only_for_the_same_question_and_few_are_kept():
    one, none = model("y = a"), frozenset()
    first = plan_of(one, none, {"c": 0})
    assert plan_of(one, none, {"c": 1}) is not first
    assert plan_of(one, none, {"c": 0}, frozenset("a")) is not first
    assert plan_of(one, none, {"c": 0}) is first
    for value in range(3 * MAX_CACHED):
        plan_of(one, none, {"c": value})
        assert len(one.plans) <= MAX_CACHED


def test_what_a_loop_takes_from_outside_is_not_written_into_it():
    source = _Writer(plan("y = log(a)*y + b")).source()
    block = source[source.index("def block") : source.index("solvers[0]")]
    assert "log" not in block and "now" not in block


@pytest.mark.parametrize("step", ["w{i} + ", "w{i}*"])
def test_a_chain_deeper_than_python_allows_is_split(step):
    chain = "".join(step.format(i=i) for i in range(300))
    setup = setup_of(f"y = {chain}1", **{f"w{i}": 1 for i in range(300)})
    assert solve_path(setup.task(setup.zeros), setup.periods, "")["y"][-1] == (301 if "+" in step else 1)


def test_a_value_is_read_before_a_later_equation_overwrites_it():
    setup = setup_of("T t = k + m", "T u = t + 1", "Y k = 5", "Y m = 2*m", k=1, m=10)
    solved = solve_path(setup.task(setup.zeros), setup.periods, "")
    assert {name: values[-1] for name, values in solved.items()} == {"t": 11, "u": 12, "k": 5, "m": 20}


def test_calls_nested_deeper_than_python_allows_are_split():
    nested = variable("a")
    for _ in range(300):
        nested = call("abs", nested)
    assert computed(plan_of(Model("m", {"y": Relation("y", nested)}), frozenset(), {})) == 2
