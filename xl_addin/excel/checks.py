"""What `doctor` looks at for Excel."""

import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from xl_addin.excel import addin, probe, settings, vba
from xl_addin.finding import TRIAL, Finding, is_trial_result
from xl_addin.worksheet.functions import FUNCTIONS

REINSTALL = "Close Excel, and run `adamref install excel`."
WITHOUT_MACROS = "use lambdas.xlsx from `adamref demo`, which needs no macros"

CHILD_PROCESS_RULE, WIN32_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
RULE_NAMES = {
    CHILD_PROCESS_RULE: "Block all Office applications from creating child processes",
    WIN32_RULE: "Block Win32 API calls from Office macros",
}
BLOCKING = ("1", "6")  # block, and warn
# Where group policy and a local setting keep Defender's rules, in the order in which they win. Intune has its own key.
DEFENDER_KEYS = (
    r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR",
    r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR",
)
INTUNE_KEY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"


def _registry(hive: str, key: str) -> dict[str, Any]:
    """A key's values under their names in lower case, or nothing if it cannot be read."""
    if sys.platform != "win32":
        return {}
    import winreg

    try:
        with winreg.OpenKey(getattr(winreg, hive), key, access=winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
            values = [winreg.EnumValue(opened, i) for i in range(winreg.QueryInfoKey(opened)[1])]
    except OSError:
        return {}
    return {name.lower(): value for name, value, _ in values}


def _office_settings(key: str) -> dict[str, Any]:
    """A policy wins over the user's own choice."""
    own, policy = (rf"Software\{root}\Office\16.0\{key}" for root in ("Microsoft", r"Policies\Microsoft"))
    return _registry("HKEY_CURRENT_USER", own) | _registry("HKEY_CURRENT_USER", policy)


def _obstacles() -> list[str]:
    """The Trust Center's settings that stop an unsigned add-in in XLSTART, which is trusted by default."""
    security, common = _office_settings(r"Excel\Security"), _office_settings(r"Common\Security")
    trusts_no_place = _office_settings(r"Excel\Security\Trusted Locations").get("alllocationsdisabled")
    runs_all_macros = security.get("vbawarnings") == 1
    settings_on = {
        "Disable all Application Add-ins": security.get("disablealladdins"),
        "Require Application Add-ins to be signed": security.get("requireaddinsig"),
        "Require signatures for macros that are always loaded": common.get("requirealwaysonmacrosig"),
        "Disable all Trusted Locations": trusts_no_place and not runs_all_macros,
        "Disable VBA for Office applications": _office_settings("Common").get("vbaoff"),
    }
    return [name for name, is_on in settings_on.items() if is_on]


def _defender_blocks(rule: str, program: str) -> bool:
    intune = _registry("HKEY_LOCAL_MACHINE", INTUNE_KEY)
    rules = dict(entry.lower().partition("=")[::2] for entry in intune.get("asrrules", "").split("|"))
    exclusions = intune.get("asronlyexclusions", "").split("|")
    for key in DEFENDER_KEYS:
        rules = _registry("HKEY_LOCAL_MACHINE", rf"{key}\Rules") | rules
        exclusions += _registry("HKEY_LOCAL_MACHINE", rf"{key}\ASROnlyExclusions")
    folders = [os.path.expandvars(place).removesuffix("*") for place in exclusions if place]
    excluded = any(PureWindowsPath(program).is_relative_to(folder) for folder in folders)
    return str(rules.get(rule)) in BLOCKING and not excluded


def _is_set_to(wanted: settings.Settings) -> bool:
    """A conda environment's Python may also be named directly, where conda itself cannot run."""
    stored = {key: PureWindowsPath(value) for key, value in settings.read().items()}
    if settings.CONDA_ENV in wanted and settings.read().get(settings.INTERPRETER):
        return stored[settings.INTERPRETER].parent == PureWindowsPath(wanted[settings.CONDA_ENV])
    return all(stored.get(key) == PureWindowsPath(value) for key, value in wanted.items())


def _installation() -> Iterator[Finding]:
    built = addin.modules(addin.addin_path())
    yield Finding(vba.MODULE in built, f"The Excel add-in is at {addin.addin_path()}", REINSTALL)
    if vba.MODULE in built:
        current = built[vba.MODULE].strip() == vba.module_text(FUNCTIONS.values()).strip()
        yield Finding(current, "It has all of this version's functions, and was built for this xlwings", REINSTALL)
    wanted = settings.for_this_python()
    yield Finding(_is_set_to(wanted), f"It is set to use this Python, {sys.executable}", REINSTALL)
    yield Finding(
        settings.has_dll(wanted),
        f"{settings.dll_name()} is in {wanted[settings.DLL_FOLDER]}",
        settings.DLL_ADVICE,
    )
    yield Finding(
        bool(importlib.util.find_spec("win32com")), "pywin32 is installed", "Run `python -m pip install pywin32`."
    )


def _surroundings() -> Iterator[Finding]:
    places = f"{sys.executable} {sys.base_prefix}".lower()
    yield Finding("windowsapps" not in places, "Python is not from the Microsoft Store", "Install it from python.org.")
    yield Finding("onedrive" not in places, "Python lies outside OneDrive", "Make the environment in a local folder.")
    store = Path(os.environ.get("LOCALAPPDATA", ""), "Packages", "Microsoft.Office.Desktop_8wekyb3d8bbwe")
    yield Finding(
        not store.exists(),
        "Office is not from the Microsoft Store",
        "That Office cannot start Python. Use its ordinary installer.",
    )
    obstacles = _obstacles()
    yield Finding(
        not obstacles,
        "Excel's Trust Center lets an unsigned add-in run from XLSTART",
        f"This is on: {'; '.join(obstacles)}. Ask your IT department, or {WITHOUT_MACROS}.",
    )
    stored = settings.read()
    program = settings.command(stored if settings.is_complete(stored) else settings.for_this_python()).split('"')[1]
    for rule, file in ((WIN32_RULE, str(addin.addin_path())), (CHILD_PROCESS_RULE, program)):
        yield Finding(
            not _defender_blocks(rule, file),
            f'Defender\'s rule "{RULE_NAMES[rule]}" is not seen to be on',
            f"Ask your IT department to exclude {file} from the rule {rule}, or {WITHOUT_MACROS}.",
        )


def _start() -> Finding:
    """With the stored settings, as Excel would."""
    what = "Python starts with the add-in's command, and computes through xlwings' DLL"
    stored = settings.read()
    if not settings.is_complete(stored):
        return Finding(False, what, f"{settings.path()} is missing or incomplete. {REINSTALL}")
    try:
        result = probe.compute(stored, TRIAL.name, TRIAL.argument)
    except Exception as error:  # whatever COM raises is the finding
        if stored.get(settings.INTERPRETER):
            return Finding(False, what, str(error))
        direct = rf'"{settings.INTERPRETER}","{stored[settings.CONDA_ENV]}\pythonw.exe"'
        return Finding(False, what, f"{error} If conda is at fault, add this line to {settings.path()}: {direct}")
    return Finding(is_trial_result(result), what, f"{TRIAL.name} gave {result}. Install adamref again.")


def findings() -> Iterator[Finding]:
    yield from _installation()
    yield from _surroundings()
    yield _start()
