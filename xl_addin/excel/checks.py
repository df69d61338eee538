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
WITHOUT_MACROS = "use `adamref workbook`, which needs no macros"

CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"  # Block all Office applications from creating ...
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


def _allows_unsigned_macros() -> bool:
    security: dict[str, Any] = {}
    for root in (r"Software\Microsoft", r"Software\Policies\Microsoft"):  # a policy wins
        security |= _registry("HKEY_CURRENT_USER", rf"{root}\Office\16.0\Excel\Security")
    return security.get("vbawarnings") not in (3, 4) and not security.get("requireaddinsig")


def _defender_blocks(program: str) -> bool:
    intune = _registry("HKEY_LOCAL_MACHINE", INTUNE_KEY)
    rules = dict(rule.lower().partition("=")[::2] for rule in intune.get("asrrules", "").split("|"))
    exclusions = intune.get("asronlyexclusions", "").split("|")
    for key in DEFENDER_KEYS:
        rules = _registry("HKEY_LOCAL_MACHINE", rf"{key}\Rules") | rules
        exclusions += _registry("HKEY_LOCAL_MACHINE", rf"{key}\ASROnlyExclusions")
    folders = [os.path.expandvars(place).removesuffix("*") for place in exclusions if place]
    excluded = any(PureWindowsPath(program).is_relative_to(folder) for folder in folders)
    return str(rules.get(CHILD_PROCESS_RULE)) in BLOCKING and not excluded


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
        Path(wanted[settings.DLL_FOLDER], settings.dll_name()).is_file(),
        f"{settings.dll_name()} is in {wanted[settings.DLL_FOLDER]}",
        "Install xlwings again, in the same version, with pip's --force-reinstall. Then run `adamref install excel`.",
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
    yield Finding(
        _allows_unsigned_macros(),
        "Excel allows unsigned macros",
        f"Ask for XLSTART to be a trusted location, or {WITHOUT_MACROS}.",
    )
    stored = settings.read()
    program = settings.command(stored if settings.is_complete(stored) else settings.for_this_python()).split('"')[1]
    yield Finding(
        not _defender_blocks(program),
        "No Defender rule that can be read here keeps Excel from starting Python",
        f'The rule "Block all Office applications from creating child processes" ({CHILD_PROCESS_RULE}) is on, and '
        f"Excel must start {program}. Ask your IT department for an exclusion, or {WITHOUT_MACROS}.",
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
