"""The unshocked runs of two releases, and what moved them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from tests.support import builders
from tests.support.builders import frame, model

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
OLD = ("_GJ_D c = 0.5*y + 0.25*c(-1)", "y = c + g + x")
BANK = frame(2019, 3, c=80, y=120, g=30, x=10, jc=0, dc=0, zc=0)


def assert_close(actual, expected, tolerance=1e-8):
    """The solver finds a level to 1e-10 of itself, which is 1e-8 in per cent."""
    builders.assert_close(actual, expected, tolerance)


def causes(result):
    return {(cause.name, cause.kind): cause.effects["y"][0] for cause in result.baseline.causes}


def test_each_release_is_solved_on_its_own_bank_and_not_fitted():
    """y = 2*(g + x + jc + c(-1)/4), whatever the banks say of y."""
    result = check(model(*OLD), model(*OLD), data=BANK.assign(g=33, jc=-1), old_data=BANK, watch="y")
    assert result.as_dict()["baseline"] == {"y": {"old": pytest.approx([120, 120]), "new": pytest.approx([124, 124.5])}}
    assert list(causes(result)) == [("g", "exogenous series"), ("jc", "add-factor")]
    assert_close(list(causes(result).values()), [5, -100 / 60])
    assert result.passed


def test_a_switch_goes_with_the_series_that_it_holds_at_and_history_is_one_cause():
    held = check(model(*OLD), model(*OLD), data=BANK.assign(dc=1, zc=86), old_data=BANK, watch="y")
    assert causes(held) == {("dc", "switch"): pytest.approx(5)}
    revised = check(model(*OLD), model(*OLD), data=BANK.assign(c=92, zc=7), old_data=BANK, watch="y")
    assert [(kind, effect) for (_, kind), effect in causes(revised).items()] == [("history", pytest.approx(5))]


def test_the_parts_add_up_to_the_move():
    new = model("_GJ_D c = 0.6*y + 0.25*c(-1)", OLD[1])
    found = check(new, model(*OLD), data=BANK.assign(g=40), old_data=BANK, watch="y").baseline
    assert [cause.kind for cause in found.causes] == ["equation", "exogenous series", "remainder"]
    assert_close([cause.effects["y"][0] for cause in found.causes], np.array([35, 25, -5]) / 1.2)
    assert_close(sum(cause.effects["y"] for cause in found.causes), 100 * (found.new["y"] / found.old["y"] - 1))


def test_an_add_factor_that_makes_up_for_an_edit_goes_with_it():
    new = model("_GJ_D c = 0.5*y + 0.25*c(-1) + 3", OLD[1])
    result = check(new, model(*OLD), data=BANK.assign(jc=-3, x=11), old_data=BANK, watch="y")
    assert list(causes(result)) == [("x", "exogenous series")]


@pytest.mark.parametrize(("tolerance", "passes"), [(5.1, True), (4.9, False)])
def test_the_gate_covers_every_series(tolerance, passes):
    release, bank = model("phk = 1 + 0*g", "w = g"), frame(2020, phk=[1], w=20, g=20)
    result = check(release, release, data=bank.assign(g=21), old_data=bank, baseline_tolerance=tolerance)
    assert result.passed == passes and list(result.baseline.new) == ["phk", "w"]


def test_a_baseline_without_a_solution_is_an_error_only_as_a_gate():
    release, bank = model("_GJ a = x - 2", "y = log(a)"), frame(2020, a=[1], x=1, y=0)
    assert "no-baseline" in [note.code for note in check(release, release, data=bank).notes]
    with pytest.raises(InputError):
        check(release, release, data=bank, baseline_tolerance=1)


def test_a_vintage_has_no_baseline(released):
    with pytest.raises(InputError):
        check("apr23.frm", "apr23", data=adamref.baseline("apr23", "2030:2032"), baseline_tolerance=1)


def test_a_model_with_leads_is_solved_past_its_bank():
    old, new = model("p = 0.99*p(+1) + d"), model("p = 0.995*p(+1) + d")
    result = check(new, old, data=frame(2020, 3, p=100, d=1), coefficient_tolerance=0.01, baseline_tolerance=5)
    assert_close([result.baseline.old["p"], result.baseline.new["p"]], [[100] * 3, [200] * 3])
    assert not result.passed


def test_a_series_that_moved_is_shown_though_the_usual_ones_did_not():
    release = model("fy = x", "other = z")
    old, new = (frame(2020, 2, fy=1, x=1, other=2, z=z) for z in (2, 3))
    assert check(release, release, data=new, old_data=old).baseline.worst == ("other", 0, pytest.approx(50))


def test_the_verdict_names_the_causes_of_the_series_that_it_names():
    release = model("a = x + 0.1*z", "b = 0.1*x + z + w")
    old, new = frame(2020, 1, a=11, b=11, x=10, z=10, w=0), frame(2020, 1, a=11, b=11, x=14, z=13, w=3)
    assert "causes: w, z, x." in check(release, release, data=new, old_data=old, watch="a,b").report()


def test_a_long_run_constant_in_an_add_factor_is_part_of_the_release():
    release = model("_SJRD dlog(p) = 0.2*dlog(w) + gp - 0.15*log(p(-1)/pw(-1))", "_DJRD log(pw) = log(w) + 0.08")
    old = frame(2020, 3, p=1, pw=1, w=1, gp=0)
    assert check(release, release, data=old.assign(jrp=0.2), old_data=old).passed
    assert not check(release, release, data=old.assign(jrpw=0.2), old_data=old).passed


@pytest.fixture(scope="module")
def smec(data):
    text = (data / "smec-f19/smec.frm").read_text("cp1252")
    return text, parse_frm(text), adamref.read_bank(data / "smec-f19/bank.csv")


IN_BANK = {
    "tg": "exogenous series",
    "iwbz": "exogenous series",
    "kbfcpw": "constant",
    "gfcp": "constant",
    "jrlnap": "add-factor",
}
IN_FILE = {"0.30668": "fcp", "0.77267": "peeiw"}


@settings(max_examples=6)
@given(st.sampled_from(sorted(IN_FILE)), st.sampled_from(sorted(IN_BANK)), st.integers(2, 9))
def test_seeded_edits_of_smec_are_laid_at_their_own_doors(smec, number, series, size):
    text, old, bank = smec
    revised = bank.copy()
    revised.loc["2021":, series] += size / 2000
    new = parse_frm(text.replace(number, f"{float(number) * (1 + size / 100):.5f}"))
    result = check(new, old, data=revised, old_data=bank, period="2020:2025", shocks="tg+0.01")
    found = {cause.name: cause.kind for cause in result.baseline.causes if cause.kind != "remainder"}
    assert found == {IN_FILE[number]: "equation", series: IN_BANK[series]}
    assert result.multipliers[0].effects.keys() == {IN_FILE[number]}
    assert_close(result.baseline.old["fy"], bank.fy["2020":"2025"], 5e-6)  # the Economic Councils' own forecast
