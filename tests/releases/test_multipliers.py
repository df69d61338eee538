import math

import pytest

import adamref
from adamref import DataWarning, InputError, check
from refimpl.formats.models.frm import parse_frm
from refimpl.report.release_page import html
from tests.support.builders import frame, model

PRICE = "phk = 1 - 2*iwb30 - 3*iwbflx"  # 0.75 at rates of 5%
FOLLOWING = ("iwb30 = iwbz", "iwbflx = iwbz")
RELEASES = {
    "exogenous rates": (PRICE,),
    "one follows": (PRICE, FOLLOWING[0]),
    "both follow": (PRICE, *FOLLOWING),
    "iwbz has an equation": (PRICE, *FOLLOWING, "_GJRD iwbz = abroad"),
    "they follow something else": (PRICE, "iwb30 = abroad", "iwbflx = iwbz(-1)"),
}
RATES = frame(2020, 3, phk=0.75, iwb30=0.05, iwbflx=0.05, iwbz=0.05, abroad=0.05)
BOTH_RISE = -100 * 0.05 / 0.75


def effects(result):
    (found,) = result.multipliers
    return [found.old["phk"][-1], found.new["phk"][-1]]


@pytest.mark.parametrize("old", RELEASES)
@pytest.mark.parametrize("new", RELEASES)
def test_the_standard_shock_raises_both_mortgage_rates(old, new):
    result = check(model(*RELEASES[new]), model(*RELEASES[old]), data=RATES, period="2021:2022")
    assert result.multipliers[0].shock == "iwbz+0.01"
    assert effects(result) == pytest.approx([BOTH_RISE] * 2)


@pytest.mark.parametrize("only", ["phk", "phk,iwb30", "phk,iwbflx,iwbz"])
def test_and_so_it_does_in_a_cut(only):
    release = model(*RELEASES["iwbz has an equation"])
    assert effects(check(release, release, data=RATES, only=only)) == pytest.approx([BOTH_RISE] * 2)


@pytest.mark.parametrize("name", RELEASES)
def test_a_users_rate_shock_with_a_period(name):
    release = model(*RELEASES[name])
    result = check(release, release, data=RATES, period="2021:2022", shocks="IWBZ-0.01@2022")
    assert result.multipliers[0].new["phk"] == pytest.approx([0, -BOTH_RISE])


def test_a_rate_that_is_switched_off_or_not_in_the_bank_rises_too():
    release = model(PRICE, "_G__D iwb30 = iwbz", "_G__D iwbflx = iwbz", "iwbz = abroad")
    bank = RATES.drop(columns="iwbz").assign(diwb30=1, ziwb30=0.05)
    assert effects(check(release, release, data=bank)) == pytest.approx([BOTH_RISE] * 2)


def test_a_changed_pass_through_shows_where_both_follow_iwbz():
    old = model(PRICE, "_G__D iwb30 = iwbz", "iwbflx = iwbz")
    new = model(PRICE, "_G__D iwb30 = 0.5*iwbz", "iwbflx = iwbz")
    result = check(new, old, data=RATES, watch="phk")
    assert effects(result) == pytest.approx([BOTH_RISE, -100 * 0.04 / 0.75])
    assert result.multipliers[0].causes == pytest.approx({"iwb30": 1})


def test_other_shocks_to_the_rates_go_as_written():
    release = model(*RELEASES["both follow"])
    assert effects(check(release, release, data=RATES, shocks="iwbz*1.2")) == pytest.approx([BOTH_RISE] * 2)
    alone = check(model(PRICE), model(PRICE), data=RATES, shocks="iwb30+0.01")
    assert effects(alone) == pytest.approx([0.4 * BOTH_RISE] * 2) and "one mortgage rate alone" in alone.notes[0]


@pytest.mark.parametrize(
    ("release", "against"), [("apr23.frm", "apr23"), ("apr23.frm", "apr23.frm"), ("jul17x.frm", "apr23.frm")]
)
def test_exports_and_vintages_get_a_rise_in_both_rates(released, release, against):
    bank = adamref.baseline("jul17x", "2030:2032").combine_first(adamref.baseline("apr23", "2030:2032"))
    bank = bank.combine_first(adamref.baseline("jul17x.wage", "2030:2032"))
    bank = bank.assign(iwbz=bank.iwb30, kiwb30=1, kiwbflx=0.5, tyd=1, uld=1, lah=1, tsya=0, rdagp=0, rdagpe=0)
    found = check(release, against, data=bank, period="2030:2032", watch="phk").multipliers[0]
    both = adamref.simulate(
        release,
        bank,
        period="2030:2032",
        fit=True,
        exogenize=["iwb30", "iwbflx"] if "jul" in release else (),
        shocks=["iwb30+0.01", "iwbflx+0.01"],
    )
    assert found.shock == "iwbz+0.01" and found.new["phk"] == pytest.approx(both.table("pct").series["phk"])
    assert found.old["phk"][0] < -2


def test_beside_a_vintage_only_its_part_of_the_release_is_run(released):
    release = parse_frm((released / "apr23.frm").read_text() + "FRML _I elsewhere = unknown $")
    result = check(release, "apr23", data=adamref.baseline("apr23", "2030:2032"), period="2030:2032")
    assert "lna" not in result.multipliers[0].new and not any("elsewhere" in note for note in result.notes)
    assert (
        result.data == "the data frame"
        and "The two give the same multipliers for phk, fibh, fkbh, buibhx." in result.report()
    )


def test_only_shocks_that_suit_both_are_standard():
    old, new = model("y = tg + bulb + iwbz"), model("y = tg + cpuxh")
    bank = frame(2020, y=[1], tg=1, bulb=1, cpuxh=1, iwbz=1)
    assert [m.shock for m in check(new, old, data=bank).multipliers] == ["tg+0.01"]


def test_without_multipliers_there_is_a_warning_or_if_they_were_asked_for_an_error():
    release, bank = model("y = x"), frame(2020, y=[1], x=1)
    with pytest.warns(DataWarning, match="No multipliers"):
        assert check(release, release, data=bank).notes[0].startswith("No multipliers. None of the standard")
    for options in ({"shocks": "iwbz+0.01"}, {"multiplier_tolerance": 0}):
        with pytest.raises(InputError):
            check(release, release, data=bank, **options)
    with pytest.raises(InputError, match="x is not endogenous in both"):
        check(release, release, data=bank, shocks="x+1", watch="x")
    with pytest.raises(InputError, match="No series is endogenous in both"):
        check(release, model("z = exp(x)"), data=bank, shocks="x+1")


def test_each_changed_equation_gets_its_share_of_the_gap():
    old = model("a = x", "b = x", "idle = x", "y = a + b + c")
    new = model("a = 2*x", "b = 4*x", "c = 6*x", "idle = 2*x", "y = a + b + c")
    result = check(new, old, data=frame(2020, x=[1], a=1, b=1, c=1, idle=1, y=3), shocks="x+1", watch="y")
    causes = result.multipliers[0].causes
    assert list(causes) == ["c", "b", "a"] and list(causes.values()) == pytest.approx([0.6, 0.3, 0.1])
    assert result.multipliers[0].worst == ("y", 0, pytest.approx(1000 / 3)) and "c 60%" in result.report()


def test_a_gap_on_a_zero_baseline_is_reported_with_its_cause():
    result = check(model("y = 100*x"), model("y = 3*x"), data=frame(2020, x=[0], y=0), shocks="x+1")
    assert result.multipliers[0].worst == ("y", 0, 97) and "y 100%" in html(result._outcome)
    entry = result.as_dict()["multipliers"][0]
    assert (entry["new"], entry["old_differences"], entry["new_differences"]) == (
        {"y": [None]},
        {"y": [3]},
        {"y": [100]},
    )


def test_every_edit_is_tried_and_they_are_ranked_by_their_effect():
    def release(edit):
        return model(*(f"y{i} = {1 + edit * (i + 1) / 1000}*x" for i in range(60)), "phk = 1 + y59")

    bank = frame(2020, x=[1], phk=2, **{f"y{i}": 1 for i in range(60)})
    result = check(release(1), release(0), data=bank, shocks="x+1")
    assert list(result.multipliers[0].new) == ["phk", "y0", "y1", "y2", "y3", "y4"]
    assert [group.title for group in result.groups] == [f"y{i}" for i in reversed(range(60))]
    assert [change.multiplier_effect for change in result.differing] == pytest.approx([i / 10 for i in range(1, 61)])
    watched = check(release(1), release(0), data=bank, shocks="x+1", watch="phk")
    assert watched.multipliers[0].causes == pytest.approx({"y59": 1}) and not watched.notes
    assert [change.multiplier_effect for change in watched.differing] == pytest.approx([0] * 59 + [3])


def test_without_a_shock_edits_are_ranked_by_what_they_do_on_the_data():
    old, new = model("a = x", "b = x", "c = x", "d = x"), model("a = 1.25*x", "b = x + w", "c = x/2", "d = x(-1)")
    result = check(new, old, data=frame(2020, x=[2, 2], a=2, b=2, c=2, d=2))
    assert [(group.title, group.own_effect) for group in result.groups] == [("c", 50), ("a", 20), ("b", None), ("d", 0)]
    assert "Effect: 50% on its own variable" in result.report()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["_GJR y = x**2 + 0.5*w", "w = 0.2*y"], ["_GJ y = x + 0.5*w", "w = 0.2*y"]),
        (["_GJ_D y = 3*x + y(-3)"], ["_GJRD y = x**2"]),
        (["y = 2*h(-1) + h", "h = k*k", "k = x + 1"], ["y = x"]),
        (["y = a + x", "a = 2*x"], ["y = a + x"]),
        (["y = a + x"], ["y = a + x", "a = 2*x"]),
        (["y = x + z"], ["y = 2*x"]),
    ],
)
def test_putting_back_the_only_edit_gives_the_old_release(old, new):
    """Whatever its add-factor, its lags, and the series that it needs."""
    bank = frame(2016, 6, x=2, y=7, w=1, a=3, h=8, k=3, z=1)
    (found,) = check(model(*new), model(*old), data=bank, period="2020:2021", shocks="x+1", watch="y").multipliers
    assert list(found.causes.values()) == pytest.approx([1])


def test_an_edit_of_a_rate_that_the_shock_holds_accounts_for_nothing():
    old, new = model(PRICE, "_GJRD iwb30 = abroad + phk/100"), model(PRICE.replace("3*", "4*"), "_GJRD iwb30 = abroad")
    (found,) = check(new, old, data=RATES, watch="phk").multipliers
    assert found.effects == pytest.approx({"phk": 1 / 0.75, "iwb30": 0})


def test_an_old_equation_that_cannot_be_put_back_alone_is_named():
    old, new = model("a = x", "y = log(4 - a)"), model("a = 5*x", "y = a")
    result = check(new, old, data=frame(2020, x=[1], a=1, y=1), shocks="x+1", watch="y")
    assert {(note.code, note.names) for note in result.notes} == {("edit-not-weighed", ("y",))}
    assert list(result.multipliers[0].causes) == ["a"]


def test_the_default_period_is_the_last_six_that_both_banks_have():
    release, bank = model("y = x(-2)"), frame(2000, 12, x=1, y=1)
    assert check(release, release, data=bank).period == "2006:2011"
    assert check(release, release, data=bank, old_data=bank[:10]).period == "2004:2009"
    assert check(release, release, data=bank[:5]).period == "2002:2004"
    assert check(release, release, data=bank, period="2003:2004").period == "2003:2004"


def test_banks_that_cannot_be_compared_are_refused():
    release, bank = model("y = x"), frame(2000, 4, x=1, y=1)
    for new, old in ((bank[:2], bank[2:]), (bank[2:], bank[:2])):
        with pytest.raises(InputError, match="no period in common"):
            check(release, release, data=new, old_data=old)
    assert check(release, release, data=bank[1:2], old_data=bank[1:2]).passed
    with pytest.raises(InputError, match="different frequencies"):
        check(release, release, data=bank, old_data=frame("2000q1", 4, x=1, y=1))
    with pytest.raises(InputError, match="the data for no equation"):
        check(release, release, data=bank.assign(x=math.nan))
    with pytest.raises(InputError, match="none of the chosen equations"):
        check(model("y = x", "w = x"), release, data=bank, only="w")


def test_a_column_that_no_equation_reads_may_be_unreadable(tmp_path):
    (bank := tmp_path / "bank.csv").write_text("period,x,y,other\n2020,1,1,1\n2021,1,1,1.2.3\n")
    result = check(model("y = 2*x"), model("y = x"), data=bank, shocks="x+1")
    assert (result.differing[0].own_effect, result.differing[0].multiplier_effect) == pytest.approx((50, 100))


def test_an_edit_of_a_vintage_has_an_effect_on_its_own_variable(released):
    release = parse_frm((released / "apr23.frm").read_text().replace("dlog(phk) =", "dlog(phk) = 0.01 +"))
    result = check(release, "apr23", data=adamref.baseline("apr23", "2030:2032"), period="2030:2032", only="phk")
    assert result.differing[0].own_effect == pytest.approx(100 * (1 - math.exp(-0.01)))


def test_an_edit_on_a_zero_baseline_is_ranked_by_its_gap():
    bank = frame(2020, x=[0], bal=0, c=1)
    result = check(model("c = 1 + 0.81*x", "bal = 100*x"), model("c = 1 + 0.8*x", "bal = 3*x"), data=bank, shocks="x+1")
    assert {group.title: group.multiplier_effect for group in result.groups} == pytest.approx({"bal": 97, "c": 1})
    assert result.groups[0].title == "bal"


def test_an_old_bank_that_has_the_new_name_already():
    banks = {"data": frame(2020, y=[3], gg=3), "old_data": frame(2020, y=[3], gg=3)}
    assert check(model("y = gg"), model("y = g"), shocks="g+1", accept_equivalent=True, **banks).passed
