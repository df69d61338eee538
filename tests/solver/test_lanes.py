"""Each solver of many scenarios on its own, where no later one can cover for it."""

import numpy as np
import pytest
from numpy import log

from refimpl.solver.fast.lanes import LaneSolver, _inverses, _largest, _newton, _Secant, _SharedJacobian
from refimpl.solver.guesses import Guide
from tests.solver.parts import NAN, loop_of, recorded, vector

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the back end silences numpy around these
NO_EXPONENTS = slice(0)


def attempt(solver, block, guess):
    """The unknowns by lanes, NaN in a lane that the solver does not vouch for."""
    x, _, solved = solver.solve(block, np.array(guess, dtype=float))
    return np.array(x) if solved is None else np.where(solved, x, NAN)


def by_secant(block, guess):
    return attempt(_Secant(NO_EXPONENTS), block, guess)


def by_shared_jacobian(block, guess):
    return attempt(_SharedJacobian(NO_EXPONENTS), block, guess)


def by_newton(block, guess):
    guess = np.array(guess, dtype=float)
    lanes, solved = _newton(block, guess, wanted=np.ones(guess.shape[1], dtype=bool))
    return np.where(solved, lanes.x, NAN)


every_solver = pytest.mark.parametrize("solve", [by_secant, by_shared_jacobian, by_newton])
for_several_unknowns = pytest.mark.parametrize("solve", [by_shared_jacobian, by_newton])


def assert_roots(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-10, equal_nan=True)


@every_solver
@pytest.mark.parametrize("size", [1e-9, 1, -1, 1e9])
def test_square_roots(solve, size):
    squares = vector(0.9, 1, 1.05, 1.1)
    assert_roots(solve(lambda x: (squares * size - x * x / size,), [[size] * 4]), [size * squares**0.5])


@every_solver
@pytest.mark.parametrize("size", [1e-9, -1, 1e9])
@pytest.mark.parametrize(("slope", "distance"), [(1e4, 5e-11), (1e4, -5e-11), (1e-4, -5e-7), (-1e-4, 5e-7)])
def test_a_lane_needs_both_a_small_residual_and_a_small_step(solve, size, slope, distance):
    """On the steep line only the residual is too large at the guess, and on the flat one only the step."""
    found = solve(lambda x: (slope * (x - size),), [[size, size * (1 + distance)]])
    assert np.abs(found / size - 1).max() * max(slope, 1) <= 1e-10


@every_solver
def test_a_steep_valley_that_stops_short_of_zero_has_no_root(solve):
    assert np.isnan(solve(lambda x: (1e-7 + 1e4 * abs(x - 1),), [[1, 1, 1]])).all()


def test_the_secant_judges_by_the_residual_also_when_it_runs_out_of_sweeps():
    """The step from 1 is too short to move it, and the miss there is 1e-7."""
    solver = _Secant(NO_EXPONENTS)
    solver._renew = lambda inverse, wanted: None  # so that only the last test can refuse the lane
    assert np.isnan(attempt(solver, lambda x: (1e-7 + 1e10 * (x - 1),), [[1, 1]])).all()


@every_solver
def test_a_lane_that_cannot_be_computed_spoils_no_other(solve):
    levels = vector(0.01, NAN, 0.02, 0.03)
    assert_roots(solve(lambda x: (log(x) - levels,), [[1, 1, 1, -1]]), [np.exp([0.01, NAN, 0.02, NAN])])
    assert np.isnan(solve(lambda x: (log(x),), [[-1, -1]])).all()


@every_solver
def test_a_lane_without_a_root_is_left_unsolved(solve):
    squares = vector(1.1, -1, 1.2, 1)
    assert_roots(solve(lambda x: (x * x - squares,), [[1.1] * 4]), [squares**0.5])


@every_solver
@pytest.mark.parametrize("slope", [0, 1e-8, -1e-8])
def test_a_slope_that_may_be_rounding_is_not_trusted(solve, slope):
    assert np.isnan(solve(lambda x: (slope * (x - 1),), [[1, 1.01]])).all()


@every_solver
def test_a_lane_never_ends_at_the_root_on_the_other_side(solve):
    """The roots are 100 and 110, and Newton's method goes to the one on the guess's side of 105."""
    found = solve(lambda x: ((x - 100) * (x - 110),), [[100.5] * 4 + [106, 108, 109]])[0]
    assert_roots(found[:4], 100)
    assert not (np.abs(found[4:] - 110) > 1e-7).any()


@for_several_unknowns
@pytest.mark.parametrize("unit", [1, 1e9, -1e-9])
def test_two_unknowns_in_different_units(solve, unit):
    x, y = vector(3, 3.1, 2.9), vector(1, 1.02, 0.97) * unit

    def block(u, v):
        return (u * v - x * y) / unit, (u - x) * unit - 2 * (v - y)

    assert_roots(solve(block, [[3.05] * 3, [unit] * 3]), [x, y])


@for_several_unknowns
def test_a_small_difference_of_large_terms_is_found_to_their_last_digits(solve):
    gaps = vector(0.003, 0.006, -0.003)
    found = solve(lambda x, y: ((1e6 + gaps) - y - x, 1e6 + 0.5 * x - y), [[0.001] * 3, [1e6] * 3])
    assert found[0] == pytest.approx(gaps / 1.5, abs=1e-8)


@for_several_unknowns
def test_one_unsolved_equation_leaves_the_lane_unsolved(solve):
    squares = vector(1, -1, 1.1)
    found = solve(lambda x, y: (2 - x, y * y - squares), [[2] * 3, [1.05] * 3])
    assert_roots(found, [[2, NAN, 2], squares**0.5])


@pytest.mark.parametrize(("kind", "most"), [(_Secant, 3), (_SharedJacobian, 4)])
def test_a_slope_is_kept_from_period_to_period_until_it_is_forgotten(kind, most):
    solver, counts = kind(NO_EXPONENTS), []
    for forget in (False, False, True):
        if forget:
            solver.forget()
        block, points = recorded(lambda x: (2 * (x - vector(101, 102)),))
        assert_roots(attempt(solver, block, [[100, 100]]), [[101, 102]])
        counts.append(len(points))
    assert counts[1] <= most
    assert counts[0] == counts[2] == counts[1] + 1


@pytest.mark.parametrize("kind", [_Secant, _SharedJacobian])
def test_a_kept_slope_may_not_jump_to_another_root(kind):
    """The roots are 100 and 110. From 108, a slope of -2 would land on the further one exactly."""
    solver = kind(NO_EXPONENTS)
    attempt(solver, lambda x: (-2 * (x - 100),), [[101]])
    found = attempt(solver, lambda x: ((x - 100) * (x - 110),), [[108]])
    assert not np.abs(found - 110) > 1e-7


@pytest.mark.parametrize("kind", [_Secant, _SharedJacobian])
def test_a_kept_slope_that_is_far_too_flat_is_renewed(kind):
    solver = kind(NO_EXPONENTS)
    attempt(solver, lambda x: (0.01 * (x - 100),), [[101]])
    assert_roots(attempt(solver, lambda x: (x - 100,), [[101]]), [[100]])


def test_the_shared_jacobian_leaves_unlike_lanes_and_long_steps_to_others():
    slopes = vector(1, 1, 1, 1.3, 0.4, 1.7, 1)
    found = by_shared_jacobian(lambda x: (slopes * (x - 100),), [[101] * 6 + [150]])
    assert_roots(found, [[100] * 4 + [NAN] * 3])


def test_newton_on_lanes_takes_only_whole_steps_and_only_where_wanted():
    assert_roots(by_newton(lambda x: ((x - 2) / (1 + abs(x - 2)),), [[2.2, 2.9]]), [[2, NAN]])
    lanes, solved = _newton(lambda x: (x - 5, 2 * x), np.array([[1.0, 1.0, 5.0]]), np.array([True, False, False]))
    assert solved.tolist() == [True, False, False]
    assert_roots([lanes.x[0], lanes.others[0]], [[5, 1, 5], [10, 2, 10]])


def test_a_singular_jacobian_spoils_only_its_own_lane():
    jacobians = np.array([[[2, 1], [0, 4]], [[1, 2], [2, 4]], [[1, NAN], [0, 1]], [[1, 0], [0, -1e-7]]])
    inverses = _inverses(jacobians, np.ones((4, 2)))
    assert inverses[0].tolist() == [[0.5, -0.125], [0, 0.25]]
    assert np.isnan(inverses[1:]).all()


def test_the_largest_size_passes_over_nans_and_says_so():
    assert _largest(vector(1, -3, 2)) == (3, True)
    assert _largest(vector(-1, 3)) == (3, True)
    assert _largest(vector(0.1, NAN, -0.3)) == (0.3, False)
    assert _largest(vector(NAN)) == (0, False)


def lane_solver(unknowns, lanes, history=(100.0, 100.0, NAN), guides=()):
    series = [list(history)] * unknowns
    return LaneSolver(loop_of(unknowns), guides, series, series, alive=np.ones(lanes, dtype=bool))


@pytest.mark.parametrize(
    ("history", "guides", "start"),
    [
        ((100.0, 110.0, 7.0), [], 121),
        ((100.0, NAN, 7.0), [], 7),
        ((100.0, 110.0, 7.0), [Guide(vector(1, 100, 50))], 55),
        ((100.0, 110.0, 7.0), [Guide(vector(1, 100, NAN))], 121),
    ],
)
def test_lanes_start_where_one_path_does(history, guides, start):
    block, points = recorded(lambda x: (x - 90, -1 * x))
    assert_roots(lane_solver(1, 2, history, guides)(block, 2), [[90, 90], [-90, -90]])
    assert points[0][0] == pytest.approx([start, start])


@pytest.mark.parametrize(("far", "alive", "found"), [(1, True, NAN), (5, True, 300), (5, False, NAN)])
def test_many_unsolved_lanes_go_to_newton_and_few_are_left_for_one_path(far, alive, found):
    roots = np.repeat([300.0, 101.0], [far, 40 - far])
    solver = lane_solver(2, 40)
    solver.alive[:far] = alive
    x, y, other = solver(lambda x, y: (roots - x, x - y, 2 * y), 2)
    expected = np.repeat([found, 101], [far, 40 - far])
    assert_roots([x, y], [expected, expected])
    assert_roots(other[far:], 202)


@for_several_unknowns
@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_equation_is_iterated_until_its_step_is_small_from_either_side(solve, sign):
    def block(x):
        return (1e-4 * (x * x - sign * x),)

    for guess in (1.05, 0.97):
        assert_roots(solve(block, [[sign * guess] * 3 + [sign * (2 * guess - 1)]]), [[sign] * 4])


@pytest.mark.parametrize("sign", [1, -1])
def test_newton_on_lanes_measures_progress_against_the_guess(sign):
    """x lands near 0 and then leaves it, by a step that is short only beside where it began."""
    found = by_newton(lambda x, y: (x - sign * (y * y - 4.2025), y * y - 4.2), [[sign * 100.0], [2.0]])
    np.testing.assert_allclose(found, [[sign * -0.0025], [4.2**0.5]], rtol=1e-8)


@for_several_unknowns
def test_lanes_whose_last_digits_never_settle_are_solved_all_the_same(solve):
    gaps = np.linspace(0.003, 0.004, 20)
    found = solve(lambda x, y: ((1e6 + 1.5 * x) - 1e6 - gaps, 2 - y), [[0.002] * 20, [2] * 20])
    assert found[0] == pytest.approx(gaps / 1.5, abs=1e-8)


def test_a_shared_jacobian_that_converges_slowly_is_renewed():
    """The slope falls from 1 to 0.2 near the root, where the first one would need some ninety sweeps."""

    def kinked(x):
        return (0.2 * (x - 100) + 0.4 * (abs(x - 102) + x - 102),)

    assert_roots(by_shared_jacobian(kinked, [[110, 111]]), [[100, 100]])


def test_after_a_long_step_the_secant_vouches_only_for_a_sloping_root():
    def block(x):
        return (np.array([x[0] - 3, np.where(x[1] < 2, x[1] - 3, 0.0), np.where(x[2] < 2, x[2] - 3, x[2] + 9)]),)

    assert_roots(by_secant(block, [[1, 1, 1]]), [[3, NAN, NAN]])  # a root, a plateau, and no root
