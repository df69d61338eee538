"""xlwings' own route to our functions, the built file, and what install and doctor work out by themselves."""

import decimal
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import pyvbaanalysis
from oletools.olevba import VBA_Parser

from refimpl.base.errors import InputError
from tests.xl_addin.test_functions import table_of
from xl_addin.excel import addin, checks, settings, vba
from xl_addin.workbooks.book import NAME_ERROR_ADVICE
from xl_addin.workbooks.examples import WITH_ADDIN
from xl_addin.worksheet.functions import FUNCTIONS

OMITTED, NA, SPILL = -2147352572, -2146826246, -2146826243


@pytest.fixture
def through_xlwings(xlwings_server):
    return lambda *calls: [xlwings_server.call("xl_addin.excel.udfs", *call) for call in calls]


@pytest.fixture(scope="module")
def source():
    return vba.module_text(FUNCTIONS.values())


def test_the_danish_table_through_xlwings_call_path(danish, through_xlwings):
    table = tuple(map(tuple, table_of(danish)))
    inputs = [
        danish[p.name.removesuffix("_2")].iloc[-3 if "_2" in p.name else -1].item()
        for p in FUNCTIONS["BUIBHX_APR23"].parameters
    ]
    one, whole, by_input = through_xlwings(
        ("BUIBHX", (table, 2018.0, OMITTED)), ("BUIBHX", (table, OMITTED, OMITTED)), ("BUIBHX_APR23", tuple(inputs))
    )
    assert one == by_input == whole[-1][0] == pytest.approx(danish.buibhx.iloc[-1], abs=1e-8)
    assert [row[0] for row in whole] == pytest.approx(["#N/A", "#N/A", *danish.buibhx[2:]], abs=1e-8)


def test_xlwings_traps(through_xlwings):
    cells = (1.0, None, "", "1,5", True, NA, SPILL, decimal.Decimal(1))
    small = (("t", "pibh", "phgk"), (2020.0, 1.0, 1.0))
    row, column, empty_vintage = through_xlwings(
        ("Q_FIT18", (1.0, 1.0, (cells,))), ("Q_FIT18", (1.0, 1.0, ((1.0,), (None,)))), ("PHKW", (small, 2020.0, None))
    )
    assert row == [1, "#N/A", "#N/A", "#VALUE!", "#VALUE!", "#N/A", "#VALUE!", 1]
    assert (column, empty_vintage) == ([[1], ["#N/A"]], "#VALUE!")


def test_vba_that_passes_a_range_object_still_computes(xlwings_server):
    assert xlwings_server.call_on_range("Q_FIT18", ((2.0,), (None,), (NA,)), 1.0, 1.0) == [[2], ["#N/A"], ["#N/A"]]
    assert xlwings_server.call_on_range("Q_FIT18", None, 1.0, 1.0) == "#N/A"
    assert xlwings_server.call_on_range("Q_FIT18", [[2.0], [3.0]], 1.0, 1.0) == [[2], [3]]  # as read in chunks


def test_our_wrappers_have_the_signatures_and_help_that_xlwings_generates(source, xlwings_server):
    theirs, helps = xlwings_server.imported()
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
    found = pyvbaanalysis.analyze_office_file("adamref.xlam", only=[vba.MODULE])[vba.MODULE]
    assert [problem for problem in found if "error" in str(problem.severity).lower()] == []


@pytest.mark.parametrize("name", WITH_ADDIN)
def test_each_guide_has_the_advice_on_name_errors(tmp_path, name):
    WITH_ADDIN[name](path := tmp_path / "example.xlsx", "")
    guide = openpyxl.load_workbook(path, read_only=True)["Guide"]
    assert any(NAME_ERROR_ADVICE in text for row in guide.values for text in row if text)


def test_calls_are_stored_as_excel_stores_them(self_test_file):
    book = openpyxl.load_workbook(self_test_file)
    (link,) = book._external_links
    assert (link.file_link.Target, link.file_link.Type.rpartition("/")[2]) == ("adamref.xlam", "xlStartup")
    assert {name.name for name in link.externalBook.definedNames} == FUNCTIONS.keys()
    with zipfile.ZipFile(self_test_file) as archive:
        called = re.findall(r"(\[1\]!)?\b([A-Z]\w*)\(", archive.read("xl/worksheets/sheet2.xml").decode())
    assert all(bool(prefix) == (name in FUNCTIONS) for prefix, name in called)


def test_the_interpreter_under_a_danish_name():
    environment = {"USERPROFILE": r"C:\Users\Søren Ærø", "LOCALAPPDATA": r"C:\Users\Søren Ærø\AppData\Local"}
    assert settings.portable(r"c:\users\søren ærø\env\pythonw.exe", environment) == r"%USERPROFILE%\env\pythonw.exe"
    assert settings.portable(environment["LOCALAPPDATA"] + r"\p.exe", environment) == r"%LOCALAPPDATA%\p.exe"
    assert settings.portable(r"D:\Python\p.exe", environment) == r"D:\Python\p.exe"


def test_a_path_that_vba_cannot_read_is_refused(windows):
    with pytest.raises(InputError, match=r"VBA cannot read the path D:.東京"):
        settings.require_readable({settings.INTERPRETER: r"D:\東京\pythonw.exe"})


def test_condas_root_is_found_from_each_kind_of_environment(tmp_path, monkeypatch):
    root, named, elsewhere = tmp_path / "conda", tmp_path / "conda/envs/adam", tmp_path / "my/own/env"
    for folder in (root / "condabin", root / "conda-meta", named / "conda-meta", elsewhere / "conda-meta"):
        folder.mkdir(parents=True)
    (root / "condabin/conda.bat").touch()
    monkeypatch.delenv("CONDA_EXE", raising=False)
    assert [settings.conda_root(place) for place in (root, named, elsewhere)] == [root, root, None]
    monkeypatch.setenv("CONDA_EXE", str(root / "Scripts/conda.exe"))
    assert [settings.conda_root(place) for place in (elsewhere, tmp_path / "venv")] == [root, None]


@pytest.mark.parametrize(("interpreter", "sound"), [("", True), (r"C:\env\pythonw.exe", True), (r"C:\p.exe", False)])
def test_doctor_accepts_a_conda_environment_that_is_not_activated(windows, interpreter, sound):
    wanted = {settings.INTERPRETER: "", settings.CONDA_PATH: r"C:\conda", settings.CONDA_ENV: r"C:\env"}
    settings.write(wanted | {settings.INTERPRETER: interpreter})
    assert checks._is_set_to(wanted) == sound


RULE, POLICY, LOCAL = checks.CHILD_PROCESS_RULE, *checks.DEFENDER_KEYS


@pytest.mark.parametrize(
    ("registry", "blocked"),
    [
        ({}, False),
        ({rf"{LOCAL}\Rules": {RULE: 1}}, True),
        ({rf"{LOCAL}\Rules": {RULE: 1}, rf"{POLICY}\Rules": {RULE: "2"}}, False),  # 2 only writes a log
        ({checks.INTUNE_KEY: {"asrrules": f"another=0|{RULE.upper()}=1"}}, True),
        ({rf"{POLICY}\Rules": {RULE: "1"}, rf"{POLICY}\ASROnlyExclusions": {"c:\\env\\*": "0"}}, False),
        ({rf"{POLICY}\Rules": {RULE: "1"}, rf"{POLICY}\ASROnlyExclusions": {r"c:\other": "0"}}, True),
    ],
)
def test_defenders_rule(monkeypatch, registry, blocked):
    monkeypatch.setattr(checks, "_registry", lambda hive, key: registry.get(key, {}))
    assert checks._defender_blocks(RULE, r"C:\Env\Scripts\pythonw.exe") == blocked


@pytest.mark.parametrize(
    ("own", "policy", "obstacles"),
    [
        ({}, {"vbawarnings": 3}, 0),  # XLSTART is trusted, whatever the macro setting
        ({"vbawarnings": 4}, {}, 0),
        ({}, {"alllocationsdisabled": 1}, 1),
        ({"vbawarnings": 1}, {"alllocationsdisabled": 1}, 0),
        ({"vbawarnings": 1}, {"alllocationsdisabled": 1, "vbawarnings": 3}, 1),
        ({"disablealladdins": 1}, {}, 1),
        ({"disablealladdins": 1}, {"disablealladdins": 0, "requireaddinsig": 1, "vbaoff": 1}, 2),
    ],
)
def test_the_trust_center(monkeypatch, own, policy, obstacles):
    monkeypatch.setattr(checks, "_registry", lambda hive, key: policy if "Policies" in key else own)
    assert len(checks._obstacles()) == obstacles


@pytest.fixture
def windows(monkeypatch, tmp_path):
    """Folders in place of a Windows user's."""
    monkeypatch.setattr(addin, "is_windows", lambda: True)
    monkeypatch.setattr(settings, "has_dll", lambda chosen: True)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "Søren"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Søren/Roaming"))


def test_install_doctor_and_uninstall(run, windows):
    assert "NOT SO   The Excel add-in is at" in run("doctor", status=1).stdout
    run("install", "excel")
    report = run("doctor", status=int(sys.platform != "win32")).stdout
    assert all(f"ok       It {words}" in report for words in ("has all", "is set to use"))
    (other := addin.addin_path().with_name("theirs.xlam")).write_text("theirs")
    settings.path().write_text('"INTERPRETER_WIN","old.exe"\n"MY NOTE","kept"\n')
    report = run("doctor", status=1).stdout
    assert "NOT SO   It is set to use" in report and "missing or incomplete" in report
    run("uninstall", "excel")
    assert list(other.parent.iterdir()) == [other] and settings.path().read_text() == '"MY NOTE","kept"\n'
    other.rename(addin.addin_path())
    assert "left alone" in run("uninstall", "excel", status=2).stderr
