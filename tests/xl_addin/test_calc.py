"""The add-in in a real, headless LibreOffice Calc."""

from pathlib import Path

import pytest
import xlsxwriter

from tests.support.calc import new_profile, ordinary_user
from tests.xl_addin.test_functions import table_of
from xl_addin.calc.extension import SERVICE
from xl_addin.worksheet.functions import FUNCTIONS, MAIN

RELEASED = Path(__file__).parents[1] / "released"
NA, VALUE, NUM = ({"error": code} for code in ("#N/A", "#VALUE!", "#NUM!"))


def test_buibhx_on_the_danish_table(calc, danish, tmp_path):
    columns = {name: xlsxwriter.utility.xl_col_to_name(i) for i, name in enumerate(danish, 1)}
    cells = [
        columns[p.name.removesuffix("_2")] + ("52" if "_2" in p.name else "54")
        for p in FUNCTIONS["BUIBHX_APR23"].parameters
    ]
    with xlsxwriter.Workbook(path := tmp_path / "danish.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(table_of(danish)):
            sheet.write_row(i, 0, row)
        sheet.write_formula("AO1", f"={SERVICE}.BUIBHX(A1:AM54,2018)", None, 999)
        sheet.write_formula("AP1", f"={SERVICE}.BUIBHX_APR23({','.join(cells)})", None, 999)
        sheet.write_array_formula("AO2:AO54", f"{{={SERVICE}.BUIBHX(A1:AM54)}}", None, 999)
    calc.open(path)
    assert calc.read("", "AO1:AP1") == [[999, 999]]
    calc.recalculate()
    assert calc.read("", "AO1:AP1")[0] == pytest.approx([danish.buibhx.iloc[-1]] * 2, abs=1e-8)
    whole = [row[0] for row in calc.read("", "AO2:AO54")]
    assert whole[:2] == [NA, NA] and whole[2:] == pytest.approx(danish.buibhx[2:].tolist(), abs=1e-8)
    assert calc.value('=BUIBHX(A1:AM54;2018;"jul17x")') == pytest.approx(whole[-1])
    assert calc.value("=BUIBHX(A1:AM54;2018;apr23)") == VALUE
    calc.type("", "B54", "=TRUE()")
    assert calc.value("=BUIBHX(A1:AM54;2018)") == VALUE


def test_calcs_traps(calc):
    calc.open()
    for address, content in {
        "A1": 0,
        "A3": "=TRUE()",
        "A4": 1,
        "A5": "'1,5",
        "A6": "=1/0",
        "B1": "=Q_FIT18(2;1;A2)",
    }.items():
        calc.type("", address, content)
    assert [calc.value(f"=Q_FIT18(1;1;A{row})") for row in (1, 2, 3, 4, 5)] == [1.25, NA, VALUE, 1, VALUE]
    assert "error" in calc.value("=Q_FIT18(1;1;A6)")
    assert calc.value("=2*Q_FIT18(MAX(1;0);1;$Sheet1.$Z$99)") == NA
    assert calc.value("=PHKW_APR23(-1;-1)") == NUM
    assert [calc.value(f"=Q_FIT18(1;1;{cells})") for cells in ("A2:A2", "A3:A3")] == [NA, VALUE]
    assert all("error" in calc.value(f"=Q_FIT18({lacking})") for lacking in ("1;1", "1;1;", "1;;1"))
    assert "empty cell" in calc.value('=ADAM_WHY("Q_FIT18";1;1;A2)')
    calc.type("", "C1:C5", "=Q_FIT18(1;1;A1:A5)")
    assert calc.read("", "C1:C5") == [[1.25], [NA], [VALUE], [1], [VALUE]]
    calc.type("", "A2", 0)
    assert calc.read("", "B1") == [[2.5]]


def test_every_name_is_ours_and_has_its_help(calc):
    calc.open()
    for name, function in FUNCTIONS.items():
        assert calc.wizard(name) == [function.help, [[p.name, p.help, p.optional] for p in function.parameters]]


def test_the_main_functions_stand_apart_in_the_wizard(calc):
    calc.open()
    assert {name for name in FUNCTIONS if calc.category(name) == calc.category("DSUM")} == set(MAIN)


def test_the_released_self_test_still_calculates(calc):
    calc.open(RELEASED / "self_test.calc.xlsx")
    calc.recalculate()
    rows = calc.read("Test")[6:]
    assert len(rows) > 200 and all(type(result) is float for _, result, _, _ in rows)
    differing = {name: (result, expected) for name, result, expected, verdict in rows if verdict != "ok"}
    # It expects means over the whole table, not over the paper's sample, and a model in which nbs ignores a shock.
    assert differing.keys() == {"GFKBH", "GLNA", "GPHK", "ADAM_SIMULATE"}
    result, expected = differing["ADAM_SIMULATE"]
    assert result == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["typed_in_calc.ods", "typed_in_calc.xlsx"])
def test_what_calc_saved_with_the_released_addin_still_calculates(calc, name):
    calc.open(RELEASED / name)
    saved = calc.read("", "F1:J4")
    calc.type("", "B3", 2.5)
    calc.recalculate()
    assert calc.read("", "F1:F2") == [[pytest.approx(2.5 / (0.8 * 1.05 + 0.2 * 1.2))]] * 2
    calc.type("", "B3", 1.25)
    calc.recalculate()
    for row, expected in zip(calc.read("", "F1:J4"), saved, strict=True):
        assert row == [pytest.approx(cell, rel=1e-9) if type(cell) is float else cell for cell in expected]


def test_install_doctor_and_uninstall(run, with_libreoffice):
    with new_profile() as profile, ordinary_user():
        run("install", "libreoffice", "--profile", profile)
        assert "NOT SO" not in run("doctor", "--profile", profile).stdout
        assert "Removed" in run("uninstall", "libreoffice", "--profile", profile).stdout
        assert "adamref install libreoffice" in run("doctor", "--profile", profile, status=1).stdout
