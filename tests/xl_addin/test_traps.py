"""What users type and paste into a workbook gives the right number, or is seen not to."""

import numpy as np
import openpyxl
import pytest

import adamref
from tests.support.builders import assert_close
from tests.xl_addin.test_workbooks import EXAMPLES, columns


def test_one_per_cent_is_one_per_cent_however_it_is_typed(calc):
    path = EXAMPLES / "housing_scenarios.xlsx"
    shocks = openpyxl.load_workbook(path)["Shocks"]
    assert shocks["A11"].value == "cpuxh" and shocks["C11"].number_format == "@"  # so what is typed stays text
    expected = adamref.simulate("apr23", period="2025:2065", shocks=["iwbz+0.01", "cpuxh*1.01"]).pct.phk
    calc.open(path)
    for content in ("'1%", "'1", "' 1 %", "=1"):
        calc.type("Shocks", "C11", content)
        assert_close(columns(calc, "Multipliers")["phk"], expected, 1e-7)
    for content, per_cent in {"'1,5": 1.5, "'-1.25%": -1.25, "'+0,125": 0.125, "'.5": 0.5, "'1500": 1500}.items():
        calc.type("Shocks", "C11", content)
        assert calc.read("Shocks", "F11") == [[pytest.approx(per_cent / 100)]]
    pasted = "=1%"  # the number 0.01
    for content in (
        pasted,
        "'one",
        "'1-2",
        "'1/2",
        "'1:30",
        "'1.500",
        "'1,500",
        "'1.2.3",
        "'1 5",
        "'--1",
        "'1e2",
        "'%",
    ):
        calc.type("Shocks", "C11", content)
        assert calc.read("Shocks", "B5")[0][0].startswith("RETYPE") and "error" in calc.read("Multipliers", "B6")[0][0]


@pytest.mark.parametrize(
    ("name", "data", "front"),
    [
        ("housing_scenarios", "Inputs", "Shocks"),
        ("kvarts_shifts", "Inputs", "Shocks"),
        ("user_cost.calc", "Data", "User cost"),
        ("trend_correction.calc", "Data", "Charts"),
        ("capital_specifications", "Data", "Fit"),
    ],
)
def test_pasted_data_do_not_mix_unseen(calc, name, data, front):
    def says(words):
        status = calc.read(front, "B5")[0][0] if front == "Shocks" else None
        is_alarm = words.isupper()
        assert calc.read(front, "A2")[0][0].startswith(words) and status in (None, words if is_alarm else "Converged")

    calc.open(EXAMPLES / f"{name}.xlsx")
    header, *rows = calc.read(data)[3:]
    own = [[x * 1.0001 if x != "" and x != round(x) else x for x in row[1:]] for row in rows]
    calc.paste(data, "B5", own[:-3])
    says("MIXED DATA")
    calc.paste(data, "B5", own)
    says("Your own data")
    calc.type(data, "B4", header[2])
    says("DATA OUT OF PLACE")
    calc.type(data, "B4", header[1].upper())
    says("Your own data")
    calc.type(data, f"B{5 + len(rows)}", 1)
    says("DATA OUT OF PLACE")


def test_a_workbook_tells_that_the_constants_do_not_suit(danish, tmp_path):
    with pytest.warns(adamref.DataWarning, match="constants") as caught:
        adamref.workbook(
            "apr23", path := tmp_path / "m.xlsx", data=danish, paper=True, values={"gphk": 0, "gfkbh": 0}, fit=False
        )
    book = openpyxl.load_workbook(path)
    guide = [cell.value for cell in book["Guide"]["A"]]
    assert guide[3] == "Warnings" and all(each.message.note.text in guide for each in caught)
    assert "see Guide" in book["Shocks"]["A3"].value


@pytest.mark.filterwarnings("ignore::adamref.DataWarning")
def test_a_workbook_counts_a_trend_correction_once(history, tmp_path):
    estimate = adamref.estimate("apr23.phk", history, period="1975:2015")
    bank = history.assign(gphk=history.gphk + 0.01, fkbhw=1.1 * history.fkbhw)  # as made for other coefficients
    choices = {"period": "2016:2024", "estimates": estimate, "fit": False}
    adamref.workbook("apr23", path := tmp_path / "m.xlsx", data=bank, **choices)
    header, *rows = list(openpyxl.load_workbook(path, data_only=True)["Baseline"].values)[3:]
    phk = np.array([row[header.index("phk")] for row in rows[-9:]])
    assert_close(phk, adamref.simulate("apr23", history, **choices)["phk"], 1e-8)


def test_the_status_names_a_slip_in_the_shock_cells(calc):
    calc.open(EXAMPLES / "housing_scenarios.xlsx")
    for address, content, words, sound in [
        ("E11", "", "CHOOSE from AND to from their lists (cpuxh)", 2026),
        ("D11", 1999, "CHOOSE from AND to from their lists (cpuxh)", 2025),
        ("D11", 2030, "THE PERIODS ARE REVERSED (cpuxh)", 2025),
    ]:
        calc.type("Shocks", address, content)
        assert calc.read("Shocks", "B5") == [[words]]
        calc.type("Shocks", address, sound)
        assert calc.read("Shocks", "B5") == [["Converged"]]


def test_a_shock_that_is_likely_meant_in_points_is_questioned(calc):
    calc.open(EXAMPLES / "housing_scenarios.xlsx")
    assert calc.read("Shocks", "D4") == [[""]]
    calc.type("Shocks", "C8", "'1%")
    assert calc.read("Shocks", "D4") == [["A per cent of the rate? For one point, add 0.01 (iwbz)"]]
    calc.type("Shocks", "B8", 0.25)
    assert calc.read("Shocks", "D4") == [["Ten points or more? One point is 0.01 (iwbz)"]]
