"""Looks for the usual causes of a failing add-in, and says how to mend each."""

import importlib.metadata
import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from refimpl.errors import InputError
from xl_addin.calc import extension
from xl_addin.excel import addin, vba
from xl_addin.functions import FUNCTIONS, call

REINSTALL = "Close Excel, and run `adamref install excel`."


class Finding(NamedTuple):
    sound: bool
    what: str
    remedy: str = ""


def _registry(key: str, value: str) -> object:
    """The user's Office setting, where a policy wins."""
    if sys.platform == "win32":
        import winreg

        for root in (r"Software\Policies\Microsoft", r"Software\Microsoft"):
            try:
                with winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"{root}\Office\16.0\{key}") as opened:
                    return winreg.QueryValueEx(opened, value)[0]
            except OSError:
                continue
    return None


def _excel() -> Iterator[Finding]:
    version, python = importlib.metadata.version("xlwings"), Path(sys.executable)
    built = addin.modules(addin.addin_path())
    yield Finding(vba.MODULE in built, f"The Excel add-in is at {addin.addin_path()}", REINSTALL)
    if vba.MODULE in built:
        yield Finding(
            f'"{version}"' in built.get("xlwings", ""), f"It was built for the installed xlwings, {version}", REINSTALL
        )
        current = all(f"Function {name}(" in built[vba.MODULE] for name in FUNCTIONS)
        yield Finding(current, "It has all of this version's functions", REINSTALL)
    config = addin.config_path().read_text(addin.ANSI, "replace") if addin.config_path().is_file() else ""
    yield Finding(f'"{addin.this_interpreter()}"' in config, f"It is set to use this Python, {python}", REINSTALL)
    yield Finding(
        "falsk" not in config.lower() and 'sand"' not in config.lower(),
        "Its settings have no translated True or False",
        f"Write True and False in English in {addin.config_path()}.",
    )
    dll = f"xlwings64-{version}.dll"
    yield Finding(
        any((folder / dll).is_file() for folder in python.parents[:2]),
        f"{dll} lies beside Python",
        f"Run `python -m pip install --force-reinstall xlwings=={version}`.",
    )
    yield Finding(
        bool(importlib.util.find_spec("win32com")), "pywin32 is installed", "Run `python -m pip install pywin32`."
    )
    places = f"{python} {sys.base_prefix}".lower()
    yield Finding("windowsapps" not in places, "Python is not from the Microsoft Store", "Install it from python.org.")
    yield Finding("onedrive" not in places, "Python lies outside OneDrive", "Make the environment in a local folder.")
    store = Path(os.environ.get("LOCALAPPDATA", ""), "Packages", "Microsoft.Office.Desktop_8wekyb3d8bbwe")
    yield Finding(
        not store.exists(),
        "Office is not from the Microsoft Store",
        "That Office cannot start Python. Use its ordinary installer.",
    )
    yield Finding(
        _registry(r"Excel\Security", "VBAWarnings") not in (3, 4)
        and not _registry(r"Excel\Security", "RequireAddinSig"),
        "Excel allows unsigned macros",
        "Ask for XLSTART to be a trusted location, or use `adamref workbook`, which needs no macros.",
    )


def _calc(profile: Path | None) -> Iterator[Finding]:
    try:
        listed = extension.installed(profile)
    except InputError as error:
        yield Finding(False, "LibreOffice's extensions can be listed", str(error))
        return
    again = "Close LibreOffice, and run `adamref install libreoffice`."
    yield Finding(listed is not None, "The Calc add-in is installed", again)
    if listed:
        current = extension.package_name() in listed and "is registered: yes" in listed
        yield Finding(current, "It is active, uses this Python, and has all of this version's functions", again)
    program = extension.unopkg().resolve().parent
    if sys.platform == "linux" and (program / "soffice.bin").exists():
        scripting = (program / "pythonloader.py").exists()
        yield Finding(scripting, "LibreOffice can run Python", "Install the package python3-uno, or libreoffice-pyuno.")


def findings(profile: Path | None = None) -> Iterator[Finding]:
    half = call("TREND_DEC09", [[[1969.0]]])[0][0]
    sound = isinstance(half, float) and round(half, 2) == 0.5
    yield Finding(sound, f"The {len(FUNCTIONS)} worksheet functions load, and one computes", "Install adamref again.")
    if addin.is_windows():
        yield from _excel()
    try:
        extension.unopkg()
    except InputError as error:
        if not addin.is_windows():
            yield Finding(False, "A spreadsheet program can use the add-in", f"{error} Excel can on Windows only.")
    else:
        calc = list(_calc(profile))
        if not addin.is_windows() or calc[0].sound:  # on Windows, Calc is checked only if it is in use
            yield from calc
