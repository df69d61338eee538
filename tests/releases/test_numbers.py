"""The figures of a check with data, on models small enough to solve by hand."""

import math

import pytest

import adamref
from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import frame, model

NAN = math.nan
ONES = frame(2020, x=[1], y=1, a=1, b=1)


def compared(old, new, data=ONES, shocks="x+1", **options):
    return check(model(*new), model(*old), data=data, shocks=shocks, **options)


@pytest.mark.parametrize(("points", "differ"), [(0.95e-6, False), (1.05e-6, True), (-1.05e-6, True)])
def test_a_millionth_of_a_point_is_rounding(points, differ):
    result = compared(["y = x"], [f"y = {1 + points / 100!r}*x"], multiplier_tolerance=0)
    (found,) = result.multipliers
    assert found.differ is ("multiplier of x+1" in result.failures) is differ
    assert found.effects == {"y": pytest.approx(abs(points), rel=1e-3) if differ else 0}
    assert bool(found.causes) is differ


def test_a_gap_of_just_the_tolerance_passes():
    assert "multiplier of x+1" not in compared(["y = x"], ["y = 1.5*x"], multiplier_tolerance=50).failures


@pytest.mark.parametrize(("share", "is_named"), [(0.0049, False), (0.0052, True), (-0.0052, True)])
def test_a_share_below_half_a_per_cent_is_left_out(share, is_named):
    new = [f"a = {2 - share}*x", f"b = {1 + share}*x", "y = a + b"]
    causes = compared(["a = x", "b = x", "y = a + b"], new, watch="y").multipliers[0].causes
    assert causes == pytest.approx({"a": 1 - share} | ({"b": share} if is_named else {}))


def test_shares_are_in_order_of_size_whatever_their_sign():
    new = ["a = 2*x", "b = -2*x", "c = 5*x", "y = a + b + c"]
    result = compared(["a = x", "b = x", "c = x", "y = a + b + c"], new, ONES.assign(c=1.0), watch="y")
    assert list(result.multipliers[0].causes.items()) == [
        (name, pytest.approx(share)) for name, share in (("c", 2), ("b", -1.5), ("a", 0.5))
    ]


def test_the_largest_gap_may_be_negative_and_in_any_series_and_period():
    bank = frame(2020, x=1, a=[10, 10, 10], b=[10, 5, 20])
    (found,) = compared(["a = x", "b = 3*x"], ["a = 2*x", "b = 2*x"], bank).multipliers
    assert found.worst == ("b", 1, pytest.approx(-20))
    assert found.effects == pytest.approx({"a": 10, "b": 20})


@pytest.mark.parametrize(("old", "new", "gap"), [(-4, -1, 75), (-1, -4, -75), (1, -1, -200)])
def test_a_gap_on_a_zero_baseline_is_in_per_cent_of_the_larger_effect(old, new, gap):
    result = compared([f"y = {old}*x"], [f"y = {new}*x"], frame(2020, x=[0], y=0))
    assert result.multipliers[0].worst[2] == pytest.approx(gap)


def test_a_share_is_of_the_gap_in_per_cent_where_the_baselines_differ():
    """The old multiplier is 50, and the new 200. With the old equation on the new bank it is 100."""
    result = compared(["y = x"], ["y = 2*x"], old_data=ONES.assign(y=2.0))
    assert result.multipliers[0].causes == pytest.approx({"y": 100 / 150})


def test_an_edits_effect_is_its_largest_over_the_shocks_and_an_entrys_over_its_equations():
    bank = frame(2020, x=[1], a=4, b=2, c=3)
    old, new = ["c = x", "a = 2*x", "b = 2*x + 2"], ["c = x + x*x", "a = 3*x", "b = 3*x + 2"]
    result = compared(old, new, bank, shocks=["x+1", "x+2", "x+0.5"], watch="a,b")
    assert [change.multiplier_effect for change in result.equations] == pytest.approx([0, 50, 100])
    assert [change.own_effect for change in result.equations] == pytest.approx([50, 100 / 3, 20])
    first, second = result.groups
    assert (first.names, second.names) == (["a", "b"], ["c"])
    assert (first.multiplier_effect, first.own_effect) == pytest.approx((100, 100 / 3))


def test_which_series_are_shown():
    release = [f"v{i} = x" for i in range(8)]
    bank = frame(2020, x=[1], fy=1, **{f"v{i}": 1 for i in range(8)})
    assert list(compared(release, release, bank).multipliers[0].new) == [f"v{i}" for i in range(6)]
    assert list(
        compared([*release, "fy = x"], [*release, "fy = x"], bank, multiplier_tolerance=0).multipliers[0].new
    ) == ["fy"]


@pytest.mark.parametrize(
    ("old", "new", "x", "effect"),
    [
        ("y = -4*x", "y = -5*x", [1, 1], 20),
        ("y = -5*x", "y = -4*x", [1, 1], 20),
        ("y = x", "y = x + 1", [9, 1], 50),
        ("y = x", "y = 2*x", [0, 0], 0),
        ("y = x", "y = 2*x", [NAN, 1], 50),
        ("y = x + w", "y = 2*x", [1, 1], None),
    ],
)
def test_the_effect_on_its_own_variable_is_the_largest_in_per_cent_of_the_larger(old, new, x, effect):
    result = check(model(new), model(old), data=frame(2020, x=x, y=1))
    assert result.equations[0].own_effect == pytest.approx(effect)


def test_the_effect_on_its_own_variable_takes_from_the_old_bank_only_what_the_new_lacks():
    result = compared(["y = x + w"], ["y = 2*x"], frame(2020, x=[4], y=8), old_data=frame(2020, x=[1], w=2, y=3))
    assert result.equations[0].own_effect == pytest.approx(25)


def test_a_series_of_the_vintage_that_the_bank_lacks_gives_no_effect_on_its_own_variable():
    bank = frame(2020, phkw=[1], pibh=1)
    result = check(model("phkw = pibh"), "apr23", data=bank, only="phkw")
    assert result.equations[0].own_effect is None


def test_residuals_are_sizes_whatever_the_signs():
    release = model("a = x", "b = x(+1)")
    result = check(release, release, data=frame(2020, x=[-1, -1, 5], a=[-3, -1, 5], b=[-1, 1, 0]), period="2020:2022")
    assert result.residuals == [("b", 2, "2021", ""), ("a", 0.5, "2020", "")]
    assert result.notes[0].endswith("in some or all periods: b.")


def test_the_default_period_leaves_room_for_the_lags_but_keeps_one_period():
    release = model("y = x(-5) + 0*x", "w = x")
    assert check(release, release, data=frame(2000, 3, x=1, y=1, w=1)).period == "2002"


def test_the_banks_are_named(tmp_path):
    for name in ("old.csv", "new.csv"):
        adamref.write_bank(ONES, tmp_path / name)
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    assert compared(["y = x"], ["y = x"], new, old_data=old).data == "old.csv and new.csv"
    assert compared(["y = x"], ["y = x"], new, old_data=new).data == "new.csv"


def test_a_constant_may_be_one_that_only_the_old_release_reads():
    result = compared(["y = w*x"], ["y = x"], values={"w": 3})
    assert result.multipliers[0].old["y"] == pytest.approx([300])
    with pytest.raises(InputError):
        compared(["y = w*x"], ["y = x"], values={"other": 3})


def test_a_helper_in_the_bank_is_used_as_it_is_and_one_without_data_is_missed():
    pair = ["y = 2*a + x"], ["y = h + x", "h = 2*a"]
    assert compared(*pair, frame(2020, x=[1], a=1, h=3, y=4)).residuals[0] == ("h", 0.25, "2020", "")
    result = check(model(*pair[1], "b = x"), model(*pair[0], "b = x"), data=frame(2020, x=[1], b=1, y=1))
    assert result.notes[0].endswith("in some or all periods: y, h.")


def test_an_edit_of_a_table_equation_or_of_one_that_is_not_run():
    old, new = ["a = x", "T y = a", "P b = x"], ["a = x", "T y = 3*a", "P b = 2*x"]
    assert compared(old, new).multipliers[0].effects == pytest.approx({"y": 200})


def test_a_variable_that_was_exogenous_keeps_its_old_path_when_that_is_put_back():
    result = compared(["y = a + x"], ["y = a + x", "a = 3*x"], frame(2020, x=[1], a=3, y=4), watch="y")
    assert result.multipliers[0].effects == pytest.approx({"a": 75})


def test_an_old_relative_add_factor_on_a_zero_is_fitted_as_a_term():
    old, new = ["_GJR a = x", "y = 1 + a"], ["a = 3*x", "y = 1 + a"]
    result = compared(old, new, frame(2020, x=[0], a=0, y=1), watch="y")
    assert result.multipliers[0].effects == pytest.approx({"a": 200})


@pytest.mark.parametrize(("switch", "effect"), [([0, 0], -1), ([NAN, NAN], -1), ([0, 1], -2)])
def test_a_rate_follows_iwbz_unless_its_switch_is_on_in_some_period(switch, effect):
    release = ["phk = 1.1 - 2*iwb30", "_G__D iwb30 = 0.5*iwbz"]
    bank = frame(2020, phk=1, iwb30=0.05, iwbz=0.1, ziwb30=0.05, diwb30=switch)
    assert compared(release, release, bank, "iwbz+0.01").multipliers[0].new["phk"] == pytest.approx([effect] * 2)


def test_a_series_that_is_only_named_like_the_switch_holds_no_rate():
    release = ["phk = 1.1 - 2*iwb30", "iwb30 = 0.5*iwbz"]
    bank = frame(2020, phk=[1], iwb30=0.05, iwbz=0.1, diwb30=1)
    assert compared(release, release, bank, "iwbz+0.01").multipliers[0].new["phk"] == pytest.approx([-1])


def test_the_rate_shock_is_standard_only_where_both_releases_have_a_rate():
    with_rate, without = ["y = iwb30 + tg"], ["y = tg"]
    bank = frame(2020, y=[2], iwb30=1, tg=1)
    for old, new, count in ((with_rate, with_rate, 2), (with_rate, without, 1), (without, with_rate, 1)):
        assert len(compared(old, new, bank, shocks=()).multipliers) == count


def corrections(old, new, first=2000, **options):
    banks = {"old_data": frame(2000, x=1, phk=1, gphk=old), "data": frame(first, x=1, phk=1, gphk=new)}
    return compared(["phk = x + gphk"], ["phk = x + gphk"], **banks, **options)


@pytest.mark.parametrize(("new", "passes"), [(-100.00000095, True), (-100.00000105, False), (-99.99999895, False)])
def test_a_trend_correction_counts_to_eight_digits_of_its_largest_size(new, passes):
    assert corrections([1, -100], [1.0000009, new]).passed is passes


def test_trend_corrections_are_compared_where_both_banks_have_periods():
    assert corrections([5, 1, 1], [1, 1, 7], first=2001).passed
    assert corrections([5, 1, 4], [2, 1, 7], first=2001).corrections == [("gphk", "2002", 4, 1)]


def test_an_accepted_trend_correction_binds_both_values_but_not_the_sign_of_a_zero(tmp_path):
    corrections([0.0, 1], [1, 0.0]).write_accepted(path := tmp_path / "a.txt")
    assert corrections([-0.0, 1], [1, -0.0], accept=path).passed
    assert not corrections([0.0, 2], [1, 0.0], accept=path).passed


def test_a_trend_correction_that_only_one_release_reads_is_compared_if_both_banks_have_it():
    banks = {"old_data": ONES.assign(gy=1.0), "data": ONES.assign(gy=2.0)}
    for old, new in ((["y = x + gy"], ["y = x"]), (["y = x"], ["y = x + gy"])):
        assert compared(old, new, **banks).corrections == [("gy", "2020", 1, 2)]


def test_the_commands_are_no_part_of_a_comparison_with_a_vintage(released):
    release = parse_frm((released / "apr23.frm").read_text() + "\nRUNAFTER$\nx = 1;\n")
    assert check(release, "apr23").passed


def test_the_helpers_of_an_old_equation_come_back_with_it():
    old, new = ["k = 2*x", "h = 3*k", "a = h + x", "b = x", "y = a + b"], ["a = x", "b = 2*x", "y = a + b"]
    result = compared(old, new, frame(2020, x=[1], k=2, h=6, a=7, b=1, y=8), watch="y")
    assert result.multipliers[0].effects == pytest.approx({"a": 75, "b": 12.5})


def test_an_old_relative_add_factor_scales_the_old_equation():
    """Fitted, the old a is 4*x, and the new one 2*x + 2."""
    result = compared(["_GJR a = x"], ["a = 2*x"], frame(2020, x=[1], a=4))
    assert result.multipliers[0].effects == pytest.approx({"a": 50})


def test_without_a_watch_an_edit_counts_for_its_own_variable_too():
    old, new, bank = ["fy = x", "a = x"], ["fy = x", "a = 2*x"], ONES.assign(fy=1.0)
    assert compared(old, new, bank).equations[1].multiplier_effect == pytest.approx(100)
    assert compared(old, new, bank, watch="fy").equations[1].multiplier_effect == 0


def test_a_residual_of_just_the_tolerance_passes_and_the_first_failing_period_is_named():
    release = model("y = log(x)", "a = x")
    result = check(release, release, data=frame(2020, x=[1, -1, -1], y=0, a=1), residual_tolerance=1)
    assert list(result.failures) == ["residual of y"] and result.residuals[0].period == "2021"


def test_a_small_effect_ranks_above_none():
    old, new = ["b = x", "a = x", "y = a"], ["b = 2*x", "a = 1.005*x", "y = a"]
    assert [group.title for group in compared(old, new, watch="y").groups] == ["a", "b"]
    unshocked = check(model("b = x(-1)", "a = 1.005*x"), model("b = x", "a = x"), data=frame(2020, 2, x=1, a=1, b=1))
    assert [group.title for group in unshocked.groups] == ["a", "b"]


def test_a_series_that_gets_the_name_of_a_trend_correction_is_one():
    result = compared(["y = x + trend"], ["y = x + gy"], ONES.assign(gy=2.0), old_data=ONES.assign(trend=1.0))
    assert result.corrections == [("gy", "2020", 1, 2)]


def test_a_series_in_a_branch_that_is_not_taken_is_not_needed_for_an_effect():
    old, new = (parse_frm(f"FRML <> y = {right} $") for right in ("recode(x > 0, x, w)", "2*x"))
    assert check(new, old, data=ONES).equations[0].own_effect == 50
