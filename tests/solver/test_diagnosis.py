"""A block without one solution names the equations at fault."""

import numpy as np
import pytest
from hypothesis import assume, given

import adamref
from adamref import Shock, SolveError
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.evaluation import evaluate, slopes
from refimpl.graph.ordering import Stage
from refimpl.solver.dependence import dependence
from tests.support.builders import expression, frame, model
from tests.support.expressions import modelflow_expressions

AROUND = ["c = 0.6*y + 0.1*k", "k = 0.5*k + 0.2*c + x"]  # sound equations in the same block


def failure(*equations, size=1.0):
    data = frame(2000, 2, b=2 * size, x=size, y=5 * size, a=3 * size, c=size, k=size)
    with pytest.raises(SolveError) as caught:
        adamref.simulate(model(*equations), data, period="2001")
    return caught.value


@pytest.mark.parametrize("size", [1e-6, 1, 1e9])
@pytest.mark.parametrize(
    ("equations", "at_fault"),
    [
        (["y = a + b", "a = y - b"], "ya"),
        (["y = a*b", "a = y/b"], "ya"),
        (["log(y) = log(a) + 0.3*log(b)", "a = y/b**0.3"], "ya"),
        (["y = a + c", *AROUND, "a = y - c"], "ya"),
        (["y = a + s", "s = c + b", *AROUND, "a = y - c - b"], "ysa"),
    ],
)
def test_redundant_equations_are_named_and_no_others(equations, at_fault, size):
    error = failure(*equations, size=size)
    assert error.note.names == tuple(at_fault)
    assert "y (line 1)" in str(error) and "are redundant" in str(error)


@pytest.mark.parametrize("sign", "+-")
def test_contradictory_equations_are_named_with_their_miss(sign):
    error = failure("y = a + c", *AROUND, f"a = y - c {sign} 0.25")
    assert "y (line 1), a (line 4) contradict each other" in str(error) and "miss of 0.25 " in str(error)


def test_a_variable_that_cancels_out_of_its_own_equation():
    assert "y cancels out of its own equation (line 1), and a miss of 2 is left" in str(failure("y = y + b"))


@pytest.mark.parametrize("equations", [["y = a*a + 1", "a = y"], ["y = a + 1/a", "a = y"], ["y = exp(a)", "a = y"]])
def test_a_sound_block_without_a_root_is_not_called_dependent(equations):
    error = failure(*equations)
    assert "No solution for the equation" in str(error) and "solved together with" in str(error)
    assert sorted(error.note.names) == ["a", "y"]


def test_equations_depend_on_each_other_only_if_every_unknown_cancels():
    equations = {"y": expression("0.9*y + 1"), "a": expression("1 - 5*a")}
    assert dependence(Stage(["y", "a"], []), equations, np.ones(2), outside=None) is None


def test_one_scenario_of_many_can_be_the_contradictory_one():
    simulator = adamref.Simulator(model("y = a + 1", "a = b*y"), frame(2000, 2, b=0.5, y=2, a=1), period="2001")
    with pytest.raises(SolveError, match=r"scenario 2.*contradict each other"):
        simulator.run_many(Shock("b", "+", [0.0, 0.5]))


def test_a_slip_in_smec_is_found_among_its_973_equations(data):
    text = (data / "smec-f19/smec.frm").read_text("cp1252")
    smec = parse_frm(text + "\nFRML _I tg = tgx - 0.001*fy $ FRML _I tgx = tg + 0.001*fy $")
    with pytest.raises(SolveError, match="are redundant") as caught:
        adamref.simulate(smec, data / "smec-f19/bank.csv", period="2020")
    assert caught.value.note.names == ("tg", "tgx")


def test_slopes_against_a_closed_form():
    found = slopes(expression("a**3/b + log(a)*a(-1) - max(a, b)"), lambda leaf: {"a": 2, "b": 4}[leaf.name])
    assert (sum(found["a"]), sum(found["b"])) == pytest.approx((3 + 1, -0.5 - 1))


@given(modelflow_expressions)
def test_slopes_equal_differences(expr):
    def at(a):
        return lambda leaf: a if leaf.is_variable("a") else {"a": 0.71, "b": 1.93, "c": 0.37}[leaf.name]

    below, middle, above = (float(evaluate(expr, at(1.237 + step))) for step in (-1e-6, 0, 1e-6))
    slope = sum(slopes(expr, at(1.237))["a"])
    assume(abs(middle) < 1e3 and abs(above + below - 2 * middle) < 1e-8 and np.isfinite(slope))
    assert slope == pytest.approx((above - below) / 2e-6, rel=1e-4, abs=1e-5)
