"""Everything about Excel that can be tested without it: xlwings' Windows code, and the built file."""

import decimal
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
import pyvbaanalysis
from oletools.olevba import VBA_Parser

from tests.xl_addin.test_functions import table_of
from xl_addin.excel import addin, vba
from xl_addin.functions import FUNCTIONS

OMITTED, NA, SPILL = -2147352572, -2146826246, -2146826243


def through_xlwings(*calls):
    script = Path(__file__).parents[1] / "support/windows_xlwings.py"
    return pickle.loads(
        subprocess.run([sys.executable, script], input=pickle.dumps(calls), stdout=-1, check=True).stdout
    )


@pytest.fixture(scope="module")
def source():
    return vba.module_text(FUNCTIONS.values())


def test_the_danish_table_through_xlwings_call_path(danish):
    table = tuple(map(tuple, table_of(danish)))
    inputs = [
        danish[p.name.removesuffix("_2")].iloc[-3 if "_2" in p.name else -1].item()
        for p in FUNCTIONS["BUIBHX_APR23"].parameters
    ]
    one, whole, by_input = through_xlwings(
        ("BUIBHX", (table, 2018.0, OMITTED)), ("BUIBHX", (table, OMITTED, OMITTED)), ("BUIBHX_APR23", tuple(inputs))
    )[0]
    assert one == by_input == whole[-1][0] == pytest.approx(danish.buibhx.iloc[-1], abs=1e-8)
    assert [row[0] for row in whole] == pytest.approx(["#N/A", "#N/A", *danish.buibhx[2:]], abs=1e-8)


def test_xlwings_traps():
    cells = (1.0, None, "", "1,5", True, NA, SPILL, decimal.Decimal(1))
    small = (("t", "pibh", "phgk"), (2020.0, 1.0, 1.0))
    row, column, empty_vintage = through_xlwings(
        ("Q_FIT18", (1.0, 1.0, (cells,))), ("Q_FIT18", (1.0, 1.0, ((1.0,), (None,)))), ("PHKW", (small, 2020.0, None))
    )[0]
    assert row == [1, "#N/A", "#N/A", "#VALUE!", "#VALUE!", "#N/A", "#VALUE!", 1]
    assert (column, empty_vintage) == ([[1], ["#N/A"]], "#VALUE!")


def test_our_wrappers_have_the_signatures_and_help_that_xlwings_generates(source):
    _, theirs, helps = through_xlwings()
    signatures = [set(re.findall(r"^Function .*\)", text, re.MULTILINE)) for text in (source, theirs)]
    assert signatures[0] == signatures[1] and len(signatures[0]) == len(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        assert helps[name]["ArgumentDescriptions"] == [p.help for p in function.parameters]
        assert helps[name]["Description"] == function.help


def test_the_limits_of_vba_and_the_wizard(source):
    for name, function in FUNCTIONS.items():
        arguments = vba.argument_names(function)
        assert len(set(arguments) - {name.lower()}) == len(arguments) <= 60
        assert len(arguments) + len("".join(arguments)) <= 254, name
        assert not re.fullmatch(r"[A-Z]{1,3}\d+|R|C|RC", name)
    assert max(map(len, source.splitlines())) < 1024
    assert not re.search(r"(?:.* _\r\n){25}", source)


def test_the_built_file_reads_back_and_lints(run, source):
    run("install", "excel", "--out", "adamref.xlam")
    modules = {Path(name).stem: code for _, _, name, code in VBA_Parser("adamref.xlam").extract_macros()}
    assert modules[vba.MODULE].strip() == source.strip()
    assert 'PROJECT_NAME As String = "adamref"' in modules["xlwings"]
    theirs = set(
        re.findall(
            r"(?:Function|Sub) (\w+)",
            modules["xlwings"].upper().replace("FUNCTION", "Function").replace("SUB ", "Sub "),
        )
    )
    assert not theirs & FUNCTIONS.keys()
    found = pyvbaanalysis.analyze_office_file("adamref.xlam", only=[vba.MODULE])[vba.MODULE]
    assert [problem for problem in found if "error" in str(problem.severity).lower()] == []


def test_the_interpreter_under_a_danish_name():
    environment = {"USERPROFILE": r"C:\Users\Søren Ærø", "LOCALAPPDATA": r"C:\Users\Søren Ærø\AppData\Local"}
    assert addin.portable(r"c:\users\søren ærø\env\pythonw.exe", environment) == r"%USERPROFILE%\env\pythonw.exe"
    assert addin.portable(environment["LOCALAPPDATA"] + r"\p.exe", environment) == r"%LOCALAPPDATA%\p.exe"
    assert addin.portable(r"D:\Python\p.exe", environment) == r"D:\Python\p.exe"


@pytest.fixture
def windows(monkeypatch, tmp_path):
    """Folders in place of a Windows user's."""
    monkeypatch.setattr(addin, "is_windows", lambda: True)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "Søren"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Søren/Roaming"))


def test_install_doctor_and_uninstall(run, windows):
    assert "NOT SO   The Excel add-in is at" in run("doctor", status=1).stdout
    run("install", "excel")
    report = run("doctor", status=int(sys.platform != "win32")).stdout
    assert all(f"ok       It {words}" in report for words in ("was built for", "has all", "is set to use"))
    (other := addin.addin_path().with_name("theirs.xlam")).write_text("theirs")
    addin.config_path().write_text('"INTERPRETER_WIN","old.exe"\n"SHOW CONSOLE","Falsk"\n')
    report = run("doctor", status=1).stdout
    assert "NOT SO   It is set to use" in report and "NOT SO   Its settings" in report
    run("uninstall", "excel")
    assert list(other.parent.iterdir()) == [other] and addin.config_path().read_text() == '"SHOW CONSOLE","Falsk"\n'
    other.rename(addin.addin_path())
    assert "left alone" in run("uninstall", "excel", status=2).stderr
