"""A change, followed through several equations. The expected parts are worked by hand."""

import pytest

import adamref
from adamref import InputError
from tests.support.builders import assert_close, frame, model

CHAIN = model("y = 2*a + b(-1)", "a = 3*x + c", "b = 5*z", "c = 7*z")
DATA = frame(1999, 4, x=1, z=1, c=7, b=5, a=10, y=25)


@pytest.mark.parametrize(
    ("depth", "expected"),
    [
        (1, {"a": [20, 20], "b": [0, 5]}),
        (2, {"c": [14, 14], "x": [6, 6], "z": [0, 5]}),
        (3, {"z": [14, 19], "x": [6, 6]}),
        (20, {"z": [14, 19], "x": [6, 6]}),
    ],
)
def test_each_step_splits_the_endogenous_parts_again(depth, expected):
    parts = adamref.simulate(CHAIN, DATA, period="2001:2002", shocks=["x+1", "z+1"]).contributions("y", depth)
    assert list(parts.round(9).to_dict("list").items()) == [*expected.items(), ("total", [20, 25])]


def test_the_variables_own_feedback_is_not_split_again():
    keynes = model("y = c + g", "c = 0.75*y")
    run = adamref.simulate(keynes, frame(2000, 2, g=1, y=4, c=3), period="2001", shocks="g+1")
    assert run.contributions("y", 5).round(9).to_dict("list") == {"y": [3], "g": [1], "total": [4]}


def test_a_change_from_before_the_run_stays_with_its_series():
    data = frame(1998, x=1, z=[1, 1, 1, 2, 2], c=7, b=[5, 5, 9, 5, 5], a=10, y=25)
    parts = adamref.simulate(CHAIN, data, period="2001", static=True).contributions("y", 3)
    assert parts.round(9).to_dict("list") == {"z": [14], "b": [4], "total": [18]}


@pytest.mark.parametrize("shocks", ["iwbz+1pp", ()])
def test_the_parts_add_up_at_any_depth(shocks):
    run = adamref.simulate("apr23", period="2025:2032", shocks=shocks)
    for depth in (1, 2, 6):
        parts = run.contributions("phk", depth)
        assert_close(parts.drop(columns="total").sum(axis=1, skipna=False), parts.total, 1e-9)


def test_the_flag_and_its_limits(run):
    command = ["simulate", "apr23", "--period", 2025, "--shock", "iwbz+1pp", "--depth"]
    assert "iwb30" in run(*command, 2, "--explain", "phk").stdout
    assert "belongs to --explain" in run(*command, 2, status=2).stderr
    with pytest.raises(InputError, match="from 1 to 20"):
        adamref.simulate(CHAIN, DATA, period="2001").contributions("y", 0)
