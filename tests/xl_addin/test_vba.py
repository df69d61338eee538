"""The built add-in's VBA, executed. xlwings' Windows code and our functions are real; the DLL and COM are not."""

import datetime
import os
import re
from pathlib import Path

import pytest
from pyopenvba.interpreter._values import VBADate, VBAErrorValue

import adamref
from tests.support.builders import frame
from tests.support.remote import RemoteError
from tests.support.vba import NA, NUM, VALUE, Excel
from tests.xl_addin.test_functions import table_of
from xl_addin.excel import addin, settings, vba
from xl_addin.worksheet.functions import FUNCTIONS, MAIN

PROFILE = r"C:\Users\Søren Ærø"
SETTINGS, LOG = rf"{PROFILE}\.adamref\adamref.conf", rf"{PROFILE}\.adamref\start.log"
DLL_LINE = r'"DLL FOLDER","%USERPROFILE%\env"'


class PretendedWindows:
    def __init__(self, server):
        self.call, self.loaded, self.opened, self.complaint = server.call, [], [], None
        self.files = {SETTINGS: [r'"INTERPRETER_WIN","%USERPROFILE%\env\Scripts\pythonw.exe"', DLL_LINE]}

    def environ(self, name):
        return {"USERPROFILE": PROFILE, "SYSTEMROOT": r"C:\Windows"}.get(name.upper(), "")

    def lines(self, path):
        self.opened.append(path)
        if path not in self.files:
            raise FileNotFoundError(path)
        return list(self.files[path])

    def delete(self, path):
        if self.files.pop(path, None) is None:
            raise FileNotFoundError(path)

    def load_library(self, path):
        self.loaded.append(path)

    def activate(self, command, mode):
        if self.complaint:
            self.files[LOG] = [self.complaint]
            raise RemoteError("Python process exited.")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    addin.build(path := tmp_path_factory.mktemp("addin") / "adamref.xlam")
    return path


@pytest.fixture
def excel(built, xlwings_server):
    return Excel(built, PretendedWindows(xlwings_server))


def sent(excel):
    """The latest call's arguments, as they left VBA."""
    return excel.requests[-1][2][2:]


def test_buibhx_on_the_danish_table(excel, danish):
    excel.new_workbook(table_of(danish))
    table = excel.range("A1:AM54")
    assert excel.call("BUIBHX", table, 2018) == pytest.approx(danish.buibhx.iloc[-1], abs=1e-8)
    whole = [row[0] for row in excel.call("BUIBHX", table)]
    assert whole[:2] == [NA, NA] and whole[2:] == pytest.approx(danish.buibhx[2:].tolist(), abs=1e-8)


def test_an_omitted_argument_gets_its_default_and_an_empty_cell_does_not(excel, history):
    excel.new_workbook(table_of(history))
    table = excel.range("A:CA")
    assert excel.call("BUIBHX", table, 2018) == excel.call("BUIBHX", table, 2018, "apr23") > 0
    assert excel.call("BUIBHX", table, None, "jul17x") != excel.call("BUIBHX", table)
    assert excel.call("BUIBHX", table, 2018, excel.range("CZ1")) == VALUE


def test_every_kind_of_cell(excel):
    date, spill, division = VBADate.from_datetime(datetime.date(2020, 1, 1)), VBAErrorValue(2045), VBAErrorValue(2007)
    cells = [1.0, None, "en", True, date, NA, division]
    expected = [1, NA, VALUE, VALUE, VALUE, NA, VALUE]
    excel.new_workbook([cells])
    assert excel.call("Q_FIT18", 1, 1, excel.range("A1:G1")) == expected
    assert [excel.call("Q_FIT18", 1, 1, excel.range(f"{column}1")) for column in "ABCDEFG"] == expected
    assert excel.call("Q_FIT18", 1, 1, spill) == VALUE and "#SPILL!" in excel.call("ADAM_WHY")
    assert excel.call("PHKW_APR23", -1, -1) == NUM


def test_constant_arrays_keep_their_shape(excel):
    assert excel.call("Q_FIT18", [1.0, 2.0], 1, 1) == [1, 2]
    assert excel.call("Q_FIT18", [[1.0], [2.0]], 1, 1) == [[1], [2]]
    assert excel.call("Q_FIT18", [[1.0, NA], [3.0, 4.0]], 1, 1) == [[1, NA], [3, 4]]


def test_currency_cells_keep_their_digits_and_dates_stay_dates(excel):
    excel.new_workbook([[0.123456789, 43101.0]])
    excel.range("A1").vba_set("NumberFormat", "$#,##0.00")
    excel.range("B1").vba_set("NumberFormat", "yyyy-mm-dd")
    assert float(excel.range("A1").vba_get("Value")) == 0.1235
    assert excel.call("Q_FIT18", excel.range("A1"), 1, 1) == 0.123456789
    assert excel.call("Q_FIT18", excel.range("A1:B1"), 1, 1) == [0.123456789, VALUE]


def test_whole_columns_and_rows_are_cut_to_the_used_range(excel):
    book = excel.new_workbook([[None, None, None], [None, 2.0, 3.0], [None, 4.0, 5.0]])
    for address, expected in {
        "B:C": ((None, None), (2, 3), (4, 5)),
        "2:3": ((None, 2, 3), (None, 4, 5)),
        "C3:C1048576": ((5,), (None,)),
        "B2:B5": ((2,), (4,), (None,), (None,)),
    }.items():
        excel.call("Q_FIT18", excel.range(address), 1, 1)
        assert sent(excel)[0] == expected
    short = excel.range("B:B")
    book.vba_get("Worksheets").vba_get("Add")
    excel.fill(excel.range("A1:A4"), [[1.0]] * 4)
    assert excel.call("Q_FIT18", short, excel.range("A:A"), 1) == [[NA], [2], [4], [NA]]


def test_several_blocks_are_refused_and_not_cut_to_the_first(excel):
    excel.new_workbook([[1.0, 2.0, 3.0]] * 3)
    assert excel.call("ADAM_HP", excel.range("A1:A3,C1:C3"), cell="E1") == VALUE
    assert re.search("ADAM_HP in .*E1: .*one block", excel.call("ADAM_WHY"))
    excel.call("ADAM_HP", excel.range("A1:A3"), cell="E1")
    assert "one block" not in excel.call("ADAM_WHY")


def test_adam_why_follows_the_cells(excel):
    excel.new_workbook(name="why.xlsx")
    excel.call("PHKW_APR23", -1, -1, cell="B1")
    excel.call("PHKW_APR23", 1, "text", cell="B2")
    excel.call("PHKW_APR23", 1, 1, cell="B3")
    assert re.search(r"why.xlsx.*B2: .*the text", excel.call("ADAM_WHY")) and excel.volatile
    excel.call("PHKW_APR23", 1, 1, cell="B2")
    assert re.search("B1: .*log", excel.call("ADAM_WHY", "PHKW_APR23")) and excel.volatile
    excel.call("PHKW_APR23", 1, 1, cell="B1")
    assert "why.xlsx" not in excel.call("ADAM_WHY")
    assert "log" in excel.call("ADAM_WHY", "PHKW_APR23", -1, -1) and not excel.volatile


def test_adam_read_fetches_a_table_again_only_when_it_may_differ(excel, tmp_path):
    excel.new_workbook()
    path = tmp_path / "bank.csv"

    def read(*arguments, cell="A1"):
        """The first value, and whether it came from Python."""
        result = excel.call("ADAM_READ", f'"{path}"', *arguments, cell=cell)
        assert excel.volatile
        return result if result == NA else result[1][1], excel.requests[-1][1] == "compute"

    assert read() == (NA, True)
    for value in (1.0, 2.0):
        adamref.write_bank(frame(2020, x=[value, 7.0], y=5), path)
        os.utime(path, (value, value))
        assert [read(), read("y", cell="F1"), read()] == [(value, True), (5, True), (value, False)]
    assert [read("y"), read("x", 2021)] == [(5, True), (7, True)]
    path.unlink()
    assert read("x", 2021) == (NA, True)


def test_the_tools_compute_while_a_workbook_opens(excel):
    assert len(excel.call("ADAM_SIMULATE", "apr23", 2025, 2030)) == 7 and not excel.volatile


def test_a_long_text_is_cut_in_a_table_but_not_alone(excel, tmp_path):
    (path := tmp_path / "bank.csv").write_text(f"year,{'x' * 300}\n2020,1.5\n2021,2\n")
    assert excel.call("ADAM_READ", str(path)) == [["period", "x" * 252 + "..."], [2020, 1.5], [2021, 2]]
    assert (
        len(
            excel.call(
                "ADAM_WHY", "ADAM_SIMULATE", "apr23", 2021, 2021, None, [["", "x"], [2020.0, 1.0], [2021.0, 1.0]]
            )
        )
        > 255
    )


def test_auto_open_registers_all_help_and_starts_no_python(excel):
    excel.call("Auto_Open")
    for name, function in FUNCTIONS.items():
        registered = excel.help[f"'adamref.xlam'!{name}"]
        assert registered["Description"] == function.help
        assert (registered["Category"] == "ADAM") == (name in MAIN)
        assert registered["ArgumentDescriptions"].items == [p.help for p in function.parameters]
    assert excel.addin_book.is_addin and excel.addin_book.saved and not excel.commands


def test_the_start_depends_on_the_users_settings_alone(excel):
    assert excel.call("Q_FIT18", 1, 1, 1) == 1  # with no workbook open
    for folder in (r"C:\Work", "https://example.invalid/sites/Økonomi"):
        book = excel.new_workbook([["INTERPRETER_WIN", r"C:\other.exe"]], folder)
        book.sheets_[0].vba_set("Name", "adamref.conf")
        assert excel.call("Q_FIT18", 1, 1, 1, cell="C1") == 1
    assert set(excel.commands) == {settings.command({settings.INTERPRETER: rf"{PROFILE}\env\Scripts\pythonw.exe"})}
    assert excel.windows.opened == [SETTINGS]
    assert excel.windows.loaded == [rf"{PROFILE}\env\{settings.dll_name()}"]


def test_settings_that_5976288_wrote_still_start_python(excel, monkeypatch):
    stored = Path(__file__).parents[1] / "released/adamref.conf"
    excel.windows.files[SETTINGS] = stored.read_text().splitlines()
    assert excel.call("Q_FIT18", 1, 1, 1) == 1
    monkeypatch.setattr(settings, "path", lambda: stored)
    monkeypatch.setenv("USERPROFILE", PROFILE)
    assert excel.commands == [settings.command(settings.read())]
    assert excel.commands[0].startswith(rf'"{PROFILE}\env\Scripts\pythonw.exe"')


def test_conda_is_started_as_doctor_starts_it(excel, monkeypatch):
    monkeypatch.setenv("SYSTEMROOT", r"C:\Windows")
    chosen = {"INTERPRETER_WIN": "", "CONDA PATH": r"C:\R & D\conda", "CONDA ENV": r"D:\my env"}
    excel.windows.files[SETTINGS] = [DLL_LINE, *(f'"{key.title()}","{value}"' for key, value in chosen.items())]
    assert excel.call("Q_FIT18", 1, 1, 1) == 1
    assert excel.commands == [settings.command(chosen)]


def test_a_failed_start_is_tried_once_and_explained(excel):
    excel.windows.files[LOG] = ["An old complaint"]
    excel.windows.complaint = "ImportError: no numpy"
    assert [excel.call("Q_FIT18", 1, 1, 1), excel.call("ADAM_READ", "x")] == [VALUE, VALUE]
    for why in (excel.call("ADAM_WHY"), excel.call("ADAM_WHY", "Q_FIT18", 1, 1, 1)):
        advice = "Python could not be reached. Run adamref doctor, then restart Excel."
        assert why == f"{advice} ImportError: no numpy Python process exited."
    assert len(excel.commands) == 1


@pytest.mark.parametrize(
    ("lines", "reason"),
    [(None, "names no Python"), (["", "nonsense", DLL_LINE], "names no Python"), (['"INTERPRETER_WIN","p"'], "no DLL")],
)
def test_settings_that_cannot_start_python(excel, lines, reason):
    excel.windows.files = {LOG: ["An old complaint"]} | ({SETTINGS: lines} if lines else {})
    assert excel.call("Q_FIT18", 1, 1, 1) == VALUE
    assert reason in excel.call("ADAM_WHY") and "old" not in excel.call("ADAM_WHY") and not excel.commands


def test_only_the_functions_and_auto_open_are_public(built):
    code = addin.modules(built)
    source = code.pop(vba.MODULE)
    assert not any(re.search(r"\b(Sub|Function)\b", other) for other in code.values())
    public = re.findall(r"^\s*(?:Public )?(?:Declare PtrSafe )?(?:Sub|Function) (\w+)", source, re.MULTILINE)
    assert sorted(public) == sorted([*FUNCTIONS, "Auto_Open"])
    private = re.findall(r"^\s*Private (?:Declare PtrSafe |Const )?(?:Sub |Function )?(\w+)", source, re.MULTILINE)
    assert not {name.upper() for name in private} & FUNCTIONS.keys()
