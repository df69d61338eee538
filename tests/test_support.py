"""The comparison that most tests rest on must be able to fail."""

import pytest
from numpy import nan

from tests.support.builders import assert_close


@pytest.mark.parametrize(
    ("actual", "expected", "missing"),
    [
        ([1, 2, nan], [1, 2, 3], 0),
        ([1, 2, 3], [1, 2, nan], 0),
        ([nan, nan], [nan, nan], 0),
        ([], [], 0),
        ([1, 1, 1], 1, 1),
        ([nan, nan, 1], [nan, nan, 1], 1),
        ([nan, 1, 1.001], 1, 1),
    ],
)
def test_assert_close_fails(actual, expected, missing):
    with pytest.raises(AssertionError):
        assert_close(actual, expected, missing=missing)
