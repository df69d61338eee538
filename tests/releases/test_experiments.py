"""A suite of experiments, the unit of each series, and the gate."""

import openpyxl
import pytest

from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from refimpl.report.release_results import multiplier_rows
from tests.support import builders
from tests.support.builders import frame, model

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
BANK = frame(2020, 7, c=50, y=100, g=30, x=20, t=31, bal=1)


def assert_close(actual, expected, tolerance=1e-8):
    """The solver finds a level to 1e-10 of itself, which is 1e-8 in per cent."""
    builders.assert_close(actual, expected, tolerance)


def economy(spent):
    return model(f"c = {spent}*y", "y = c + g + x", "t = 0.31*y", "bal = t - g")


def run(experiments, watch="y", **options):
    return check(
        economy(0.6), economy(0.5), data=BANK, period="2020:2026", experiments=experiments, watch=watch, **options
    )


def test_a_scenario_is_one_experiment(tmp_path):
    (file := tmp_path / "suite.csv").write_text("Scenario;Assumption\nboth;g+1\n;x+1\nalone;g+1\n")
    both, alone = run(file).multipliers
    assert (both.shock, both.assumptions) == ("both", ["g+1", "x+1"])
    assert_close([both.old["y"][0], both.new["y"][0], alone.old["y"][0]], [4, 5, 2])
    assert both.causes == pytest.approx({"c": 1})


def test_an_experiment_can_hold_a_series():
    (found,) = run({"no multiplier": ["g+1", "hold c@2020:2021"]}).multipliers
    assert_close([found.old["y"][1:3], found.new["y"][1:3]], [[1, 2], [1, 2.5]])
    (always,) = run({"held": "g+1; c+0"}).multipliers
    assert not always.differ and always.effects == {"c": 0}


@pytest.mark.parametrize("target", ["y+1%@2021: by g", "y+1% by G @2021:"])
def test_an_experiment_can_aim_at_a_target(target):
    (found,) = run({"growth": target}, watch="y,g").multipliers
    assert_close(
        [found.new["y"][:2], found.old_differences["g"][:2], found.new_differences["g"][:2]],
        [[0, 1], [0, 0.5], [0, 0.4]],
    )
    assert found.causes == pytest.approx({"c": 1})


def test_an_experiment_follows_a_rename():
    new = model("c = 0.5*y", "y = c + gov + x", "t = 0.31*y", "bal = t - gov")
    (found,) = check(new, economy(0.5), data=BANK, experiments={"more": "g+0.01*g"}, watch="g/y").multipliers
    assert_close(found.new_differences["gov/y"], 30.3 / 100.6 - 0.3)


@pytest.mark.parametrize("experiments", [{"baseline": "g+1"}, {"a": "nothing+1"}, {"a": "y+1 by c"}, {"a": "g+1 by x"}])
def test_what_cannot_be_run_is_refused(experiments):
    with pytest.raises(InputError):
        run(experiments)


def test_a_rate_a_ratio_and_a_balance_are_differences():
    release = model("y = g", "bal = 50 - g", "u = 5/y", "lur = 100*u", "k = 0.99*k(-1) + g", "i = k - 0.99*k(-1)")
    bank = frame(2019, 3, g=51, y=51, bal=-1, u=5 / 51, lur=500 / 51, k=5100, i=51)
    (found,) = check(release, release, data=bank, shocks="g+1", watch="y bal u i bal/y y+i").multipliers
    assert [name for name, unit in found.units.items() if unit == "%"] == ["y", "i", "y+i"]
    assert_close(found.shown("bal"), -1)
    assert_close(found.shown("bal/y"), -2 / 52 + 1 / 51)


def test_a_description_tells_a_rate_in_per_cent(tmp_path):
    (varlist := tmp_path / "varlist.dat").write_text("lur\nUnemployment rate\n-----\nfx\nExchange rate\n-----\n")
    release, bank = model("lur = g", "fx = g"), frame(2020, lur=[5], fx=5, g=5)
    (found,) = check(release, release, data=bank, shocks="g+1", watch="lur,fx", varlist=varlist).multipliers
    assert found.units == {"lur": "difference", "fx": "%"}


def test_a_balance_is_gated_by_the_amounts_that_it_nets():
    """Revenue's multiplier moves by 0.155, which is half a point of the 31 in revenue."""
    assert run({"g": "g+1"}, watch="bal").multipliers[0].worst[2] == pytest.approx(0.5)


def test_the_table_has_years_1_2_3_5_and_the_last_and_so_has_the_workbook(tmp_path):
    result = run({"=1+1": "g+1"}, watch="y,bal")
    header, level, balance = multiplier_rows(result.multipliers[0])
    assert [title[:4] for title in header[1::2]] == ["2020", "2021", "2022", "2024", "2026"]
    assert (level[1:3], balance[1:3]) == ([2, 2.5], [-0.38, -0.225])
    result.write_xlsx(tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book["Multipliers"]["A1"].data_type == "s"
    assert_close([cell.value for cell in book["Multipliers"][3][3:]], [2, 2.5] * 5)
    assert_close([book["Baseline"]["D3"].value, book["Baseline"]["D4"].value], [100, 125])


def test_a_redundant_identity_can_be_left_out():
    release, bank = model("y = c + g", "c = y - g", "t = 0.5*y"), frame(2020, y=[3], c=2, g=1, t=1.5)
    (found,) = check(release, release, data=bank, shocks="g+3", exogenize="c").multipliers
    assert_close(found.new["t"], 100)
    assert not check(model("y = c + g", "c = y - 2*g", "t = 0.5*y"), release, data=bank, exogenize="c").passed
    with pytest.raises(InputError):
        check(release, release, data=bank, exogenize="g")


def test_a_model_with_leads_gets_its_settled_multipliers():
    old, new = model("p = 0.9*p(+1) + d"), model("p = 0.8*p(+1) + d + 1")
    (found,) = check(new, old, data=frame(2020, 6, p=10, d=1), period="2020:2024", shocks="d+1").multipliers
    assert_close([found.old_differences["p"], found.new_differences["p"]], [[10], [5]], 1e-5)


@pytest.mark.parametrize(("old", "new", "passes"), [("0.34875", "0.3488", True), ("0.30668", "0.40668", False)])
def test_on_smec_rounding_passes_the_gate_and_an_edit_fails(data, old, new, passes):
    text = (data / "smec-f19/smec.frm").read_text("cp1252")
    options = {"data": data / "smec-f19/bank.csv", "coefficient_tolerance": 1, "multiplier_tolerance": 0.05}
    result = check(parse_frm(text.replace(old, new)), parse_frm(text), **options)
    assert result.differing and any(name.startswith("multiplier") for name in result.failures) != passes


def test_an_equation_that_is_left_out_of_the_runs_keeps_its_constants_and_properties():
    def release(weight):
        return model(f"dlog(w) = dlog(p) + gw - 0.2*(log(w(-1)) - {weight}*log(p(-1)))", "y = (w + p)*fy", "fy = x")

    bank = frame(2020, 7, w=1, p=1, gw=0, y=2, fy=1, x=1)
    assert list(check(release(1), release(1), data=bank.assign(gw=0.01), old_data=bank, exogenize="w").failures) == [
        "gw"
    ]
    found = check(release(0.9), release(1), data=bank, nominal="y", real="fy", exogenize="w")
    assert list(found.as_dict()["homogeneity"]["broken"]) == ["w"]


@pytest.mark.parametrize("gate", ["baseline_tolerance", "multiplier_tolerance"])
def test_a_watched_expression_without_a_value_passes_no_gate(gate):
    options = {"data": frame(2020, 3, s=0.5, tg=1), "coefficient_tolerance": 9, "watch": "log(s)", gate: 0.01}
    assert check(model("s = tg - 0.5"), model("s = tg - 0.5"), **options).passed
    with pytest.raises(InputError):
        check(model("s = tg - 1.5"), model("s = tg - 0.5"), **options | {"data": frame(2020, 3, s=-0.5, tg=1)})
