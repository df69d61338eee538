"""The Windows chain under Wine: our commands, the installed VBA, xlwings' DLL, COM, the server and our functions.

Excel's part is played by pyopenvba's interpreter and a Windows Python.
"""

import datetime
import os
import shutil

import pytest
from pyopenvba.interpreter._values import VBADate, VBAErrorValue

import adamref
from tests.support import wine
from tests.support.remote import RemoteError
from tests.support.vba import NA, NUM, VALUE, Excel
from tests.xl_addin.test_functions import table_of
from xl_addin.excel import checks, settings
from xl_addin.worksheet.functions import FUNCTIONS

pytestmark = pytest.mark.usefixtures("with_wine")
SHAREPOINT = "https://example.invalid/sites/Økonomi/Delte dokumenter"  # only a text: nothing goes there
PACKAGES = wine.HOME / "env/Lib/site-packages"
DEFENDER = rf"HKLM\{checks.DEFENDER_KEYS[0]}\Rules"
SECURITY = r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security"
STARTS = "Python starts with the add-in's command"


def succeeds(windows, *command):
    status, output = windows.run(*map(str, command))
    assert status == 0, output
    return output


def complaints(windows, *program):
    """What `doctor` finds wrong."""
    status, output = windows.run(*map(str, program or [wine.ADAMREF]), "doctor")
    lines = output.splitlines()
    found = [f"{line} {lines[i + 1]}" for i, line in enumerate(lines) if line.startswith("NOT SO")]
    assert status == bool(found) and STARTS in output, output
    return found


@pytest.fixture(scope="module")
def user(with_wine):
    user = wine.User("Åse Bøgh")
    with user.logged_in() as windows:
        succeeds(windows, wine.ADAMREF, "install", "excel")
    return user


@pytest.fixture(scope="module")
def session(user):
    """Excel, started in a folder of workbooks where files lie that must not be heeded."""
    folder = user.profile / "Mine projektmapper"
    wine.local(folder).mkdir()
    wine.local(folder / "adamref.conf").write_text('"INTERPRETER_WIN","C:\\other.exe"\n')
    for module in ("numpy", "xlwings", "xl_addin"):
        wine.local(folder / f"{module}.py").write_text("raise SystemExit('a file beside the workbook was imported')")
    with user.logged_in() as windows:
        windows.change_folder(str(folder))
        yield Excel(wine.local(user.addin), windows)


@pytest.fixture
def colleague(user):
    """Another user with a copy of that installation, and a Windows session of their own."""
    colleague = wine.User("Jørn")
    shutil.copytree(wine.local(user.settings.parent), wine.local(colleague.settings.parent))
    shutil.copytree(wine.local(user.addin.parent), wine.local(colleague.addin.parent))
    with colleague.logged_in() as colleague.windows:
        yield colleague


def test_one_server_whatever_is_open(session, user):
    others = session.windows.windowless_pythons() if not session.commands else set()
    assert session.call("Q_FIT18", 1, 1, 1) == 1  # with no workbook open
    servers = session.windows.windowless_pythons() - others
    for folder, sheet in ((SHAREPOINT, "code.py"), (str(user.profile / "Mine projektmapper"), "adamref.conf")):
        book = session.new_workbook([["INTERPRETER_WIN", r"C:\other.exe", 2.0]], folder)
        book.sheets_[0].vba_set("Name", sheet)
        assert session.call("Q_FIT18", session.range("C1"), 1, 1, cell="D1") == 2
    assert len(servers) == 1 and session.windows.windowless_pythons() - others == servers


def test_buibhx_on_the_danish_table(session, danish):
    session.new_workbook(table_of(danish), SHAREPOINT)
    reference = adamref.evaluate("apr23.buibhx", danish)
    for address in ("A1:AM54", "A:AM"):
        one = session.call("BUIBHX", session.range(address), 2018)
        assert one == pytest.approx(reference.iloc[-1].item(), rel=1e-14)
        assert one == pytest.approx(danish.buibhx.iloc[-1], abs=1e-8)
    whole = [row[0] for row in session.call("BUIBHX", session.range("A1:AM54"))]
    assert whole[:2] == [NA, NA] and whole[2:] == pytest.approx(danish.buibhx[2:].tolist(), abs=1e-8)


def test_every_call_of_the_self_test(session, self_test_file):
    """As it opens, when Excel's toolbars are disabled."""
    before = len(session.requests)
    sheet = session.calculate(self_test_file, "Test")
    assert [row[:3] for row in sheet.rows() if row[3] == "FAILS"] == []
    assert sheet.value("A4").endswith("tests pass")
    assert {arguments[0] for _, _, arguments in session.requests[before:]} == FUNCTIONS.keys()


def test_every_kind_of_value_crosses_com(session):
    date = VBADate.from_datetime(datetime.date(2020, 1, 1))
    session.new_workbook([[0.123456789, None, "æ", True, date, NA, VBAErrorValue(2007)]])
    session.range("A1").vba_set("NumberFormat", "$#,##0.00")
    assert session.call("Q_FIT18", session.range("A1:G1"), 1, 1) == [0.123456789, NA, VALUE, VALUE, VALUE, NA, VALUE]
    assert "the date 2020-01-01" in session.call("ADAM_WHY", "Q_FIT18", session.range("E1"), 1, 1)
    assert "the text 'æ'" in session.call("ADAM_WHY", "Q_FIT18", session.range("C1"), 1, 1)
    assert session.call("Q_FIT18", [2.0, 4.0], [1.0, 1.0], [1.0, 1.0]) == [2, 4]
    assert session.call("PHKW_APR23", -1, -1) == NUM


def test_adam_read_of_a_copied_path(session, user, history):
    adamref.write_bank(history, wine.local(path := user.profile / "prøve bank.csv"))
    session.new_workbook()
    tables = [session.call("ADAM_READ", f'"{path}"', "phk", 2020, 2020, cell="A1") for _ in range(2)]
    assert tables[0] == tables[1] and tables[0][1] == [2020, history.phk["2020"]]
    assert [task for _, task, _ in session.requests[-3:]] == ["read_version", "compute", "read_version"]


def test_a_long_name_does_not_spoil_a_table(session, user):
    wine.local(path := user.profile / "lang.csv").write_text(f"year,{'x' * 300}\n2020,1.5\n2021,2\n")
    session.new_workbook()
    assert session.call("ADAM_READ", str(path), cell="A1")[1:] == [[2020, 1.5], [2021, 2]]


def test_the_released_addins_calls_still_compute(session):
    session.call("Q_FIT18", 1, 1, 1)
    assert session.windows.call("xl_addin.excel.udfs", "Q_FIT18", (((2.0,), (None,)), 1.0, 1.0)) == ((2,), ("#N/A",))


def test_a_server_that_dies_is_started_again(session):
    session.call("Q_FIT18", 1, 1, 1)
    with pytest.raises(RemoteError):
        session.windows.end_server()
    assert session.call("Q_FIT18", 3, 1, 1) == 3


def bare_environment(user):
    """A Python that has none of our packages."""
    environment = user.profile / "tomt miljø"
    succeeds(user.windows, wine.BASE_PYTHON, "-m", "venv", "--without-pip", environment)
    return environment


def missing_python(user):
    return user.profile / "gone/pythonw.exe"


def python_without_adamref(user):
    return bare_environment(user) / "Scripts/pythonw.exe"


def python_without_xlwings(user):
    environment = bare_environment(user)
    wine.local(environment / "Lib/site-packages/adamref.pth").write_text(f"Z:{wine.ROOT}")
    return environment / "Scripts/pythonw.exe"


@pytest.mark.parametrize(
    ("broken", "in_cell", "in_doctor"),
    [
        (missing_python, "Could not create Python process", "Could not create Python process"),
        (python_without_adamref, "Python process exited", "No module named 'xl_addin'"),
        (python_without_xlwings, "No module named 'xlwings'", "No module named 'xlwings'"),
    ],
)
def test_a_broken_interpreter_fails_once_and_says_why(colleague, broken, in_cell, in_doctor):
    """The DLL's messages show that it saw the failure at once: after waiting two minutes, it has another."""
    with wine.local(colleague.settings).open("a", encoding="cp1252") as file:
        file.write(f'"INTERPRETER_WIN","{broken(colleague)}"\n')
    excel = Excel(wine.local(colleague.addin), colleague.windows)
    assert [excel.call("Q_FIT18", 1, 1, 1) for _ in range(3)] == [VALUE] * 3
    why = excel.call("ADAM_WHY")
    assert in_cell in why and "Could not activate" not in why and len(excel.commands) == 1
    wrong_python, no_start = complaints(colleague.windows)
    assert "It is set to use" in wrong_python and STARTS in no_start and in_doctor in no_start


def test_doctor_and_uninstall(colleague):
    assert complaints(colleague.windows) == []
    assert "Removed" in succeeds(colleague.windows, wine.ADAMREF, "uninstall", "excel")
    assert not any(path.is_file() for path in wine.local(colleague.profile / "AppData/Roaming").rglob("*"))
    assert not wine.local(colleague.settings.parent).exists()


@pytest.mark.parametrize(
    ("key", "name", "value", "complaint"),
    [
        (DEFENDER, checks.CHILD_PROCESS_RULE.upper(), 1, "child processes"),
        (DEFENDER, checks.WIN32_RULE, 1, "Win32 API"),
        (SECURITY, "VBAWarnings", 3, None),
        (SECURITY, "DisableAllAddins", 1, "all Application Add-ins"),
        (rf"{SECURITY}\Trusted Locations", "AllLocationsDisabled", 1, "Trusted Locations"),
    ],
)
def test_doctor_reads_the_policies(colleague, key, name, value, complaint):
    wine.registry("add", key, "/v", name, "/t", "REG_DWORD", "/d", str(value))
    try:
        found = complaints(colleague.windows)
    finally:
        wine.registry("delete", key)
    assert [complaint in line for line in found] == ([True] if complaint else [])


def test_xlwings_installed_for_the_user(colleague):
    """The files lie as `pip install --user` leaves them, with the DLL far from Python."""
    base = colleague.profile / "AppData/Roaming/Python"
    packages = wine.local(base / "Python311/site-packages")
    record = next(wine.local(PACKAGES).glob("xlwings-*.dist-info"))
    for folder in (record, record.with_name("xlwings")):
        shutil.copytree(folder, packages / folder.name)
    borrow_packages(packages)
    before = wine.local(colleague.settings).read_bytes()
    status, output = colleague.windows.run(str(wine.BASE_PYTHON), "-m", "adamref", "install", "excel")
    assert status == 2 and "ARM64" in output  # whose wheel has no DLL
    assert wine.local(colleague.settings).read_bytes() == before
    shutil.copy(wine.local(wine.HOME / "env" / settings.dll_name()), wine.local(base))
    succeeds(colleague.windows, wine.BASE_PYTHON, "-m", "adamref", "install", "excel")
    assert r'"DLL FOLDER","%APPDATA%\Python"' in wine.local(colleague.settings).read_text("cp1252")
    assert Excel(wine.local(colleague.addin), colleague.windows).call("Q_FIT18", 2, 1, 1) == 2


def borrow_packages(folder):
    (folder / "borrowed.pth").write_text(f"import site; site.addsitedir({str(PACKAGES)!a})")


def test_a_conda_environment_is_activated(colleague):
    """conda.bat is a stand-in that notes its arguments, and the environment a copy of conda-forge's Python."""
    root = colleague.profile / "mini conda"
    environment = root / "envs/adam"
    shutil.copytree(wine.local(wine.BASE_PYTHON.parent), wine.local(environment), copy_function=os.link)
    borrow_packages(wine.local(environment / "Lib/site-packages"))
    wine.local(root / "condabin").mkdir()
    wine.local(root / "condabin/conda.bat").write_text('@echo %1> "%~dp0called.txt"\r\n')
    succeeds(colleague.windows, environment / "python.exe", "-m", "adamref", "install", "excel")
    assert wine.local(colleague.settings).read_text("cp1252").splitlines()[:3] == [
        '"INTERPRETER_WIN",""',
        r'"CONDA PATH","%USERPROFILE%\mini conda"',
        r'"CONDA ENV","%USERPROFILE%\mini conda\envs\adam"',
    ]
    assert Excel(wine.local(colleague.addin), colleague.windows).call("Q_FIT18", 2, 1, 1) == 2
    assert wine.local(root / "condabin/called.txt").read_text().strip() == "activate"
