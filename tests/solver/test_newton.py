from math import exp, log

import numpy as np
import pytest

from refimpl.solver.newton import NoSolutionError, Solution, chord, is_too_long, newton, substituted
from tests.solver.parts import recorded, vector

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the back ends silence numpy around these


def root(block, *guess):
    return newton(block, vector(*guess)).point.x


def with_slope(slope):
    return Solution(point=None, inverse=np.array([[1 / slope]]), floor=vector(0))


def test_a_linear_block_takes_one_jacobian_and_gives_its_other_variables():
    block, points = recorded(lambda x, y: (2 * x + y - 11, x - 3 * y + 5, x * y))
    solution = newton(block, vector(1, 2))
    assert solution.point.x == pytest.approx([4, 3], rel=1e-10)
    assert solution.point.others == pytest.approx([12])
    np.testing.assert_allclose(solution.inverse, np.array([[3, 1], [1, -2]]) / 7, rtol=1e-6)
    assert len(points) <= 6  # the guess, two slopes, two steps and a push


@pytest.mark.parametrize("size", [1e-9, 1, -1, 1e9])
@pytest.mark.parametrize("slope", [1e4, 1e-4])
def test_a_guess_needs_both_a_small_residual_and_a_small_step(size, slope):
    """On the steep line only the residual is too large at the guess, and on the flat one only the step."""

    def block(x):
        return (slope * (x - size),)

    guess = size * (1 + (5e-11 if slope > 1 else 5e-7))
    for solution in (newton(block, vector(guess)), chord(block, vector(guess), with_slope(slope))):
        assert abs(solution.point.x[0] / size - 1) * max(slope, 1) <= 1e-10


def test_a_steep_valley_that_stops_short_of_zero_has_no_root():
    with pytest.raises(NoSolutionError, match="no step brings it closer") as caught:
        root(lambda x: (1e-6 + 1e4 * abs(x - 1),), 1)
    assert (caught.value.x, caught.value.residuals) == (1, 1e-6)


@pytest.mark.parametrize(
    ("block", "guess", "expected"),
    [
        (lambda x: (log(x),), 50, 1),  # the whole step leaves the domain
        (lambda x: ((x - 2) / (1 + abs(x - 2)),), 9, 2),  # whole steps diverge
        (lambda x: (exp(x) - 2,), -5, log(2)),
        (lambda x: (log(1 - x) + 1,), 1 - 1e-8, 1 - exp(-1)),  # a nudge upwards leaves the domain
        (lambda x: (1e9 - x,), 1e-9, 1e9),
        (lambda x: (-1e9 - x,), 1e-9, -1e9),
        (lambda x: (1e-9 - x,), 1e9, 1e-9),
        (lambda x: (x * x - 2,), -1e4, -(2**0.5)),
        (lambda x: (3 - x,), 0, 3),
        (lambda x: (x + 0.1 * x * x,), 1, 0),
        (lambda x: (x + 0.1 * x * x,), -1, 0),
    ],
)
def test_a_root_far_from_the_guess(block, guess, expected):
    assert root(block, guess) == pytest.approx(expected, rel=2e-10, abs=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_small_difference_of_large_terms_is_found_to_their_last_digits(sign):
    found = root(lambda x: ((1e8 + sign * 0.003) - (1e8 + 0.5 * x) - x,), sign * 0.001)
    assert found == pytest.approx(sign * 0.002, abs=2e-7)


@pytest.mark.parametrize(
    ("block", "guess", "reason"),
    [
        (lambda x: (log(x),), [-1], "cannot be computed at the starting values"),
        (lambda x, y: (x, y * 1e308 * 10), [1, 1], "cannot be computed at the starting values"),
        (lambda x: (x - x + 1,), [1], "do not determine"),
        (lambda x, y: (x - 2 * y, 2 * y - x), [1, 1], "do not determine"),
        (lambda x: (x + 1 / x - x,), [1], "do not determine"),
        (lambda x: (abs(x - 1) + 1,), [1], "no step brings it closer"),
        (lambda x: (exp(-1 * x),), [1], "did not converge in 80"),
    ],
)
def test_a_failure_has_its_reason(block, guess, reason):
    with pytest.raises(NoSolutionError, match=reason):
        root(block, *guess)


def test_an_earlier_jacobian_serves_while_it_is_nearly_right():
    def block(x):
        return (2 * (x - 100),)

    solution = chord(block, vector(110), with_slope(2.2))
    assert solution.point.x == pytest.approx(100, rel=1e-10)
    assert solution.inverse == 1 / 2.2
    assert chord(block, vector(110), with_slope(3)) is None
    assert chord(block, vector(110), with_slope(-2)) is None
    assert chord(block, vector(150), with_slope(2)) is None


def test_an_earlier_jacobian_may_not_jump_to_another_root():
    """The roots are 100 and 110. From 108, a slope of -2 would land on the further one exactly."""
    assert chord(lambda x: ((x - 100) * (x - 110),), vector(108), with_slope(-2)) is None


def test_an_earlier_jacobian_is_given_up_when_the_slope_changes_on_the_way():
    def kinked(x):
        return (x - 100 + 0.25 * (abs(x - 105) - (x - 105)),)

    assert chord(kinked, vector(110), with_slope(1)) is None
    assert chord(lambda x: (log(x - 99.999),), vector(100), with_slope(-1)) is None


def test_a_long_step_needs_its_own_jacobian_only_in_a_small_block():
    steps = np.array([[0.5, -0.52, 0], [0, 0, 0.52]])
    assert is_too_long(steps, 2).tolist() == [False, True, True]
    assert is_too_long(np.ones(12), 1)
    assert not is_too_long(np.ones(13), 1)


def test_substitution_nears_a_stable_root_and_stops_before_a_failure():
    assert substituted(lambda x: (100 - 0.9 * x,), vector(0)) == pytest.approx(100 / 0.9, rel=1e-8)
    assert substituted(lambda x: (-2 + 0 * log(x),), vector(5)) == 1
    assert substituted(lambda x: (log(x),), vector(-1)) == -1


def test_the_floor_of_an_earlier_period_never_excuses_a_miss():
    earlier = Solution(point=None, inverse=np.array([[1.0]]), floor=vector(1e7))
    solution = chord(lambda x: (1.1 * (x - 1),), vector(1.01), earlier)
    assert solution.point.x == pytest.approx(1, rel=1e-10)
    assert solution.floor == pytest.approx(2.2e-5, rel=1e-3)


def test_a_search_that_reaches_the_last_digits_of_its_terms_stops_there():
    block, points = recorded(lambda x: ((1e8 + 0.003) - (1e8 + 0.5 * x) - x,))
    earlier = Solution(point=None, inverse=np.array([[-1 / 1.5]]), floor=vector(2000))
    assert chord(block, vector(0.001), earlier).point.x == pytest.approx(0.002, abs=2e-7)
    assert len(points) <= 3
