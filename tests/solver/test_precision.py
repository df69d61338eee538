import numpy as np
import pytest

from refimpl.solver.precision import Sized, expression_size, inverted, is_within, nonzero, term_sizes
from tests.solver.parts import NAN, vector
from tests.support.builders import expression

A, B = Sized(-2.0, 10.0), Sized(-4.0, 7.0)


@pytest.mark.parametrize(
    ("result", "value", "size"),
    [
        (lambda: A + B, -6, 17),
        (lambda: A - B, 2, 17),
        (lambda: -3 + A, -5, 13),
        (lambda: -3 - A, -1, 13),
        (lambda: A * B, 8, 10 * 4 + 7 * 2),
        (lambda: -3 * A, 6, 30),
        (lambda: A / B, 0.5, 2.5),
        (lambda: -3 / B, 0.75, 0.75),
        (lambda: vector(-3) * A, 6, 30),
    ],
)
def test_terms_add_up_whatever_their_sign(result, value, size):
    assert (result().value, result().size) == (value, size)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("abs(a)", 10),
        ("a % 3", 10),
        ("max(a, b)", 10),
        ("min(a, b)", 7),
        ("log(a/b)", 1 + np.log(2)),
        ("exp(a)", np.exp(-2)),
        ("a**3", 8),
        ("-a + 5", 15),
        ("exp(-a)", np.exp(2)),
    ],
)
def test_the_size_of_a_function(text, size):
    assert expression_size(expression(text), lambda leaf: {"a": A, "b": B}[leaf.name]) == pytest.approx(size)


def test_each_residual_is_sized_in_each_lane():
    def block(x, y):
        return 100 - x - 3 * y, -5.0, "another variable"

    assert term_sizes(block, vector(-1, 2)).tolist() == [107, 5]
    assert term_sizes(block, np.array([[-1, NAN, np.inf], [2, 2, 2]])).tolist() == [[107, 0, 0], [5, 5, 5]]


def test_a_lane_is_within_only_if_all_its_misses_are():
    misses = np.array([[1e-10, 1.05e-10, 0, 0], [0, 0, NAN, 0]])
    scale = np.array([[1, 1, 1, 0], [1, 1, 1, 0]])
    assert is_within(misses, scale).tolist() == [True, False, False, True]


def test_only_a_scale_of_zero_is_replaced():
    assert nonzero(vector(0, 1e-300, 1, 5)).tolist() == [1, 1e-300, 1, 5]


def test_an_inverse_loses_its_noise_but_not_what_is_small_by_its_units():
    jacobian = np.array([[1, 1e-17], [0, 1e-20]])
    assert inverted(np.array([[1, 1e-17], [0, 1]]), vector(1, 1)).tolist() == [[1, 0], [0, 1]]
    assert inverted(np.array([[1, 1e-17], [0, 1]]), vector(1, 1e10))[0, 1] == -1e-17
    np.testing.assert_allclose(inverted(jacobian, vector(1, 1)), [[1, -1e3], [0, 1e20]])
