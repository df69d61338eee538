"""The way into a forecast, and the HP filter beside Gekko's."""

import numpy as np
import pytest

from adamref import InputError, ecm
from tests.support.builders import assert_close


def test_projection_reaches_the_steady_state():
    assert_close(ecm.projection(0.0, 0.04, 6, 4), [0.01, 0.02, 0.03, 0.04, 0.04, 0.04])
    assert_close(ecm.projection(0.0, 0.04, 2), [0.04, 0.04])


def test_hp_filter_matches_gekko(cases):
    case = cases["hp_filter"]
    assert ecm.hp_filter(case["x"], case["lambda"]).round(6).tolist() == case["trend"]


def test_hp_filter_refuses_a_gap():
    with pytest.raises(InputError, match="Observation 3"):
        ecm.hp_filter([1, 2, np.nan, 4, 5])
