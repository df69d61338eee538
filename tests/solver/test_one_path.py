"""The back end on floats: its guesses, its secant steps, and what it says of a failure."""

from math import log

import numpy as np
import pytest

from refimpl.base.errors import SolveError
from refimpl.solver.diagnosis import diagnose
from refimpl.solver.floats import PathSolver, solve_path
from refimpl.solver.guesses import Guide
from refimpl.solver.newton import NoSolutionError
from tests.solver.parts import NAN, loop_of, plan, recorded, setup_of, vector

HANDED_OVER = ("handed over",)


def solver_after(before, last, stored=NAN, guides=()):
    """For one unknown, in period 2."""
    history = [[before, last, stored, 77.0]]
    return PathSolver(loop_of(1), guides, history, history)


def secant_after(before, last, slope, guides=()):
    solver = solver_after(before, last, guides=guides)
    solver.inverse_slope = 1 / slope
    solver.solve = lambda block, t: HANDED_OVER
    return solver


def solved(setup):
    return solve_path(setup.task(setup.zeros), setup.periods, "the trial")


@pytest.mark.parametrize("sign", [1, -1])
def test_the_secant_finds_a_near_root_and_keeps_its_slope(sign):
    solver = secant_after(sign * 1.45, sign * 1.45, slope=sign * 3)
    assert solver.entry(lambda x: (x * x - 2, 3 * x), 2) == pytest.approx(sign * vector(1, 3) * 2**0.5, rel=1e-10)
    assert solver.inverse_slope == pytest.approx(sign / 8**0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("before", "last", "guides", "start"),
    [
        (100.0, 110.0, [], 121),
        (100.0, 125.0, [], 125),
        (100.0, 80.0, [], 80),
        (100.0, 110.0, [Guide(vector(1, 100, 50))], 55),
        (100.0, 110.0, [Guide(vector(1, 100, NAN))], 121),
    ],
)
def test_the_secant_starts_where_newton_does(before, last, guides, start):
    for solver in (secant_after(before, last, 1, guides), solver_after(before, last, guides=guides)):
        block, points = recorded(lambda x: (x - 90,))
        solver.entry(block, 2)
        assert points[0] == pytest.approx([start])


@pytest.mark.parametrize("size", [1e-9, -1.0, 1e9])
@pytest.mark.parametrize(("slope", "distance"), [(1e4, 5e-11), (1e4, -5e-11), (1e-4, 5e-7), (1e-4, -5e-7)])
def test_the_secant_needs_both_a_small_residual_and_a_small_step(size, slope, distance):
    guess = size * (1 + distance)
    (x,) = secant_after(guess, guess, slope).entry(lambda x: (slope * (x - size),), 2)
    assert abs(x / size - 1) * max(slope, 1) <= 1e-10


@pytest.mark.parametrize(
    ("block", "slope"),
    [
        (lambda x: (x - 70,), 1),  # a long step
        (lambda x: (x - 130,), 1),
        (lambda x: (2 * (x - 90),), 2.6),  # too little progress
        (lambda x: (2 * (x - 90),), 1.6),  # too far past the root
        (lambda x: (log(x - 200),), 1),
        (lambda x: (x - 99,), NAN),
    ],
)
def test_the_secant_hands_over_in_doubt(block, slope):
    assert secant_after(100.0, 100.0, slope).entry(block, 2) == HANDED_OVER


def test_newton_leaves_its_slope_for_the_next_period():
    solver = solver_after(10.0, 10.0)
    assert solver.entry(lambda x: (4 * (x - 11), -1 * x), 2) == pytest.approx([11, -11])
    assert solver.inverse_slope == pytest.approx(0.25)
    block, points = recorded(lambda x: (4 * (x - 9),))
    assert solver.entry(block, 2) == pytest.approx([9])
    assert len(points) <= 3


def test_each_guess_is_tried_once_and_the_first_failure_is_told():
    block, points = recorded(lambda x: (log(0 - x),))
    with pytest.raises(NoSolutionError) as caught:
        solver_after(100.0, 110.0, stored=5.0, guides=[Guide(vector(1, 100, 50))]).solve(block, 2)
    multiples = [110 * factor**times for factor in (2, 0.5) for times in range(1, 50)]
    assert np.ravel(points) == pytest.approx([55, 121, 110, 5, 1, 110, *multiples])  # 110 begins the substitution too
    assert caught.value.x == pytest.approx(55)
    assert caught.value.feedback == ["y0"]


def test_a_later_guess_can_find_the_root():
    assert solver_after(1.0, 1.0, stored=-3.0).solve(lambda x: (log(0 - x),), 2) == pytest.approx([-1])


@pytest.mark.parametrize(("static", "path"), [(False, [1, 1, 4, 10, 22]), (True, [1, 1, 4, 4, 4])])
def test_lags_come_from_the_run_unless_it_is_static(static, path):
    assert solved(setup_of("y = 0.5*y + y(-1) + x", static=static, y=1, x=1))["y"] == pytest.approx(path)


@pytest.mark.parametrize(
    ("equations", "equation", "period", "words"),
    [
        (["y = log(x)"], "y", "2003", "fails in 2003, the trial: the log of a non-positive number: x = 0."),
        (["y = log(x(-1))"], "y", "2004", "x(-1) = 0"),
        (["w = x - 2", "y = log(w + 1)"], "y", "2003", "w + 1 = -1, with w = -2"),
        (["w = y - 9", "y = 0.5*y + log(w + 1)"], "y", "2002", "with w = -6"),
        (["y = y(-1)*1e200", "w = 1"], "y", "2003", "too large"),
        (["y = y(-1)*1e200", "w = log(x(-1))"], "y", "2003", "too large"),
        (["y = 0.5*y + log(y - 500)"], "y", "2002", "with y = 3"),
        (["y = 0.5*y + 1", "w = log(y - 3*x)"], "w", "2002", "with y = 2, x = 2"),
        (["w = 0.5*w + 1", "y = y + abs(y - 3) + w"], "y", "2002", "closer to a solution (y = 3 misses by 2)."),
    ],
)
def test_a_failure_names_its_equation_and_period(equations, equation, period, words):
    with pytest.raises(SolveError) as caught:
        solved(setup_of(*equations, x=[2, 2, 2, 0, 2], y=[3, 3, NAN, NAN, NAN], w=1))
    assert (caught.value.equation, caught.value.period) == (equation, period)
    assert words in str(caught.value)


def diagnosed(count, failure):
    names = [f"y{i}" for i in range(count)]
    planned = plan(*(f"{name} = {'*'.join(names)}" for name in names))
    if isinstance(failure, NoSolutionError):
        failure.feedback = planned.loops[0].feedback
    values = [[1.0, 1.0]] * count
    error = diagnose(planned, values, values, 1, failure=failure, period="2001", scenario="the trial")
    return error, planned.loops[0].feedback


def test_the_worst_misses_are_those_largest_beside_their_variable():
    error, names = diagnosed(4, NoSolutionError("stuck", x=vector(1000, -2, 0, 10), residuals=vector(9, -1, 0.1, 3)))
    details = f"{names[2]} = 0 misses by 0.1; {names[1]} = -2 misses by -1; {names[3]} = 10 misses by 3"
    assert f"in 2001, the trial: stuck (the worst 3 of 4 unknowns: {details})." in str(error)
    assert (error.equation, error.period) == (names[2], "2001")
    error, _ = diagnosed(3, NoSolutionError("stuck", x=vector(1, 1, 1)))
    assert "worst" not in str(error) and str(error).count("misses by 0") == 3


def test_an_overflow_that_no_equation_repeats_names_only_the_period():
    error, _ = diagnosed(1, OverflowError())
    assert (error.equation, error.period) == ("", "2001")
    assert "too large to hold" in str(error)


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_the_secant_judges_progress_alike_in_any_units(size):
    def block(x):
        return (2 * (x - 0.9 * size),)

    assert secant_after(size, size, slope=2.2).entry(block, 2) == pytest.approx([0.9 * size])
    assert secant_after(size, size, slope=2.6).entry(block, 2) == HANDED_OVER


def test_several_unknowns_keep_their_jacobian_from_period_to_period():
    history = [[10.0, 10.0, NAN]] * 6
    solver, counts = PathSolver(loop_of(6), (), history, history), []
    for root in (11, 9):
        block, points = recorded(lambda *x, root=root: tuple(2 * (each - root) for each in x))
        assert solver.entry(block, 2) == pytest.approx([root] * 6)
        counts.append(len(points))
    assert counts[1] < 6 < counts[0]


def test_a_failure_names_the_rest_of_its_block_only_if_there_is_one():
    with pytest.raises(SolveError, match="misses by") as alone:
        solved(setup_of("y = y + abs(y - 3) + 1", y=3))
    pair, names = diagnosed(2, NoSolutionError("stuck", x=vector(2, 3), residuals=vector(1, 0)))
    assert "together" not in str(alone.value)
    assert str(pair).endswith(f"together with {names[1]}.")


def test_an_equation_that_is_flat_only_at_a_start_of_zero_is_not_said_to_cancel():
    with pytest.raises(SolveError, match="y = 0 misses by 1"):
        solved(setup_of("y = y + y*y + 1", y=0))
