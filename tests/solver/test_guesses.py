import pytest

from refimpl.solver.guesses import Guide, onward
from tests.solver.parts import NAN, vector


@pytest.mark.parametrize(
    ("before", "last", "stored", "guess"),
    [
        (100, 124, 7, 153.76),
        (100, 81, 7, 65.61),
        (-100, -110, 7, -121),
        (100, 125, 7, 125),
        (100, 80, 7, 80),
        (-100, 100, 7, 100),
        (NAN, 100, 7, 100),
        (100, NAN, 7, 7),
        (100, NAN, NAN, 1),
    ],
)
def test_only_moderate_growth_is_carried_on(before, last, stored, guess):
    assert onward(last, before, stored) == pytest.approx(guess)
    assert onward(vector(last, 2), vector(before, 2), vector(stored, 9)) == pytest.approx([guess, 2])


@pytest.mark.parametrize(
    ("then", "now", "guess"),
    [(10, 11, 13.2), (10, 5, 6), (10, 100, 102.5), (10, -10, -10), (0, 0, 2), (0, 4, 6.5), (NAN, 3, 3)],
)
def test_a_distance_from_the_known_path_grows_with_it_within_bounds(then, now, guess):
    assert Guide(vector(77, then, now, 99)).guess(2, last=then + 2) == pytest.approx(guess)


def test_a_known_path_gives_no_guess_where_it_has_no_value():
    assert Guide(vector(1, NAN)).guess(1, last=1) is None
