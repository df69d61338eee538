"""Looks for the usual causes of a failing add-in, and says how to mend each."""

import sys
from collections.abc import Iterator
from pathlib import Path

from refimpl.base.errors import InputError
from xl_addin.calc import extension
from xl_addin.excel import addin, checks
from xl_addin.finding import TRIAL, Finding, is_trial_result
from xl_addin.worksheet.functions import FUNCTIONS, call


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
    sound = is_trial_result(call(TRIAL.name, [[[TRIAL.argument]]])[0][0])
    yield Finding(sound, f"The {len(FUNCTIONS)} worksheet functions load, and one computes", "Install adamref again.")
    if addin.is_windows():
        yield from checks.findings()
    try:
        extension.unopkg()
    except InputError as error:
        if not addin.is_windows():
            yield Finding(False, "A spreadsheet program can use the add-in", f"{error} Excel can on Windows only.")
    else:
        calc = list(_calc(profile))
        if not addin.is_windows() or calc[0].sound:  # on Windows, Calc is checked only if it is in use
            yield from calc
