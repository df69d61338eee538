"""What `accept_equivalent` must show, and what it must not accept."""

import pytest

from adamref import check
from tests.support.builders import frame, model

NAN = float("nan")


def compared(old, new, **options):
    return check(model(*new), model(*old), accept_equivalent=True, **options)


def contradictions(result):
    return [found.contradicts for found in result.other_differences if found.contradicts]


@pytest.mark.parametrize("only", [(), "y"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["h = x", "y = 2*h"], ["y = 2*w"]),
        (["k = x + a", "h = k*b", "y = 2*h"], ["y = 2*b*(w + a)"]),
        (["h = x*a", "y = 2*h"], ["h = w*a", "y = 2*w*a"]),
    ],
)
def test_a_rename_inside_an_inlined_helper_is_shown(old, new, only):
    result = compared(old, new, only=only)
    assert result.renames == {"x": "w"} and "x → w in " in result.report()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (["_GJD p = x", "y = p + jdp"], ["_GJD q = x", "y = q + jdp"], "jdp → jdq"),
        (["_GJ_D p = x", "y = p + dq"], ["_GJ_D q = x", "y = q + dq"], "dp → dq"),
    ],
)
def test_an_add_factor_or_switch_that_cannot_follow_a_rename_is_named(old, new, words):
    failure = compared(old, new).failures["q"]
    assert words in failure and "add-factor" not in failure and "switch" not in failure


def test_a_lag_and_a_lead_of_a_helper_have_their_own_notes():
    lag, lead = compared(["y = 2*a(-1) + 3*a(+1)"], ["y = h(-1) + k(+1)", "h = 2*a", "k = 3*a"]).notes
    assert [(note.code, note.names) for note in (lag, lead)] == [("helper-lag", ("h",)), ("helper-lead", ("k",))]


WHOLE, SPLIT = ["y = 2*a(-1)*x"], ["y = h(-1)*x", "h = 2*a"]
RUN = {"period": "2022:2023", "shocks": "x+1"}


@pytest.mark.parametrize("pair", [(WHOLE, SPLIT), (SPLIT, WHOLE)])
@pytest.mark.parametrize(
    ("h", "passes"),
    [
        ([2, 2, 2, 2], True),
        ([7, 2, 2, 7], True),
        ([2, 2.000029, 2, 2], True),
        ([2, 2.000031, 2, 2], False),
        ([2, -2, 2, 2], False),
    ],
)
def test_a_helpers_lag_must_be_what_its_equation_gives(pair, h, passes):
    result = compared(*pair, data=frame(2020, a=1, x=1, y=2, h=h), **RUN)
    assert set(result.failures) == (set() if passes else {"y", "h"})
    assert contradictions(result) == ([] if passes else ["h"])


def test_a_helper_is_held_to_the_equations_of_those_beneath_it():
    old, new = (
        ["y = 2*a(-1) + 2*a(-2) + x", "w = 3*a"],
        ["y = h(-1) + h(-2) + x", "h = 2*k", "k = a", "w = g", "g = 3*a"],
    )
    result = compared(old, new, data=frame(2020, 4, a=1, x=1, y=2, k=5, h=10, w=3, g=8), **RUN)
    assert set(result.failures) == {"y", "h"}
    assert contradictions(result) == ["h"]


def test_a_helpers_lead_is_held_to_its_equation_after_the_run():
    bank = frame(2020, a=1, y=2, h=[2, 2, 9])
    pair = ["y = 2*a(+1)"], ["y = h(+1)", "h = 2*a"]
    assert compared(*pair, data=bank, period="2020").passed
    assert not compared(*pair, data=bank, period="2020:2021").passed


def test_a_rename_is_not_accepted_on_a_bank_that_tells_the_two_apart():
    pair = ["y = a*x", "z = 2*v"], ["y = b*x", "z = 2*w"]
    options = {
        "renamed": {"a": "b"},
        "shocks": "x+1",
        "watch": "y",
        "data": frame(2020, y=[10], z=2, x=1, v=1, a=2, b=3),
    }
    result = compared(*pair, **options)
    assert list(result.failures) == ["y", "b"] and contradictions(result) == ["a"]
    assert [*result.multipliers[0].old["y"], *result.multipliers[0].new["y"]] == pytest.approx([20, 30])
    assert not contradictions(compared(*pair, **options | {"only": "z", "shocks": "w+1", "watch": "z"}))
    assert compared(*pair, **options, old_data=options["data"].assign(a=3.0)).passed


def test_nor_within_a_tolerance_nor_where_only_its_add_factor_differs():
    pair = ["_GJ p = x", "y = 2*p"], ["_GJ q = x", "y = 2.01*q"]
    options = {"coefficient_tolerance": 0.01, "shocks": "x+1"}
    bank = frame(2020, x=[1], p=1, y=2, jp=0)
    assert compared(*pair, data=bank.assign(jq=0.0), **options).passed
    assert set(compared(*pair, data=bank.assign(jq=1.0), **options).failures) == {"p", "q", "y", "jq"}


def test_an_old_name_that_is_no_longer_kept_up_does_no_harm():
    bank = frame(2020, y=2, x=1, a=[2, NAN], b=2)
    result = compared(["y = a*x"], ["y = b*x"], data=bank, shocks="x+1")
    assert result.passed and result.multipliers[0].old["y"] == pytest.approx([100, 100])


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (["_GJ p = x"], ["q = x + jq"], "q"),
        (["_GJ p = x", "y = p"], ["q = x + jp", "y = q"], "q"),
        (["_GJ h = a*b", "y = 2*h"], ["y = 2*(a*b + jh)"], "h"),
        (["y = 2*(a*b + jh)"], ["_GJ h = a*b", "y = 2*h"], "h"),
        (["_GJ y = a*b"], ["y = h + jy", "h = a*b"], "y"),
        (["_GJ p = a*b", "y = p"], ["_GJ q = h", "h = a*b", "y = q"], None),
    ],
)
def test_an_add_factor_that_is_now_written_by_hand_fails(old, new, named):
    result = compared(old, new)
    assert list(result.failures) == ([named] if named else [])


def test_the_lag_of_a_renamed_helper_is_noted_too():
    result = compared(["h = a*b", "y = h(-1)"], ["k = a*b", "y = a(-1)*b(-1)"])
    assert result.passed and result.notes[0].names == ("k",)
