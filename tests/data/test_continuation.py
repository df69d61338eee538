"""How a series goes on where nobody has said."""

import numpy as np
import pytest

from refimpl.data.continuation import Rule, own_rule


@pytest.mark.parametrize(
    ("years", "rule"),
    [
        ([32, 16, 8, 4, 2, 1], Rule(0.5)),
        ([-1, -2, -4, -8], Rule(2)),
        ([1, 2, 1.5, 8, 16, 32], Rule(2)),  # one year against
        ([1, 2, 1.5, 8, 7, 32], Rule()),
        ([9, 7, 5, 3], Rule(step=-2)),
        ([0.01, 0.02, 0.025, 0.04, 0.045, 0.05], Rule()),  # a rate
        (0.1 * 1.02 ** np.arange(6), Rule(1.02)),  # a level in large units
        ([-1, 2, 4, 8], Rule()),
    ],
)
def test_a_series_goes_on_as_it_has_gone(years, rule):
    assert own_rule(np.array(years, float)) == pytest.approx(rule)
