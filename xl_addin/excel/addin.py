"""Builds the .xlam from xlwings' template, with no Excel, and installs it."""

import importlib.util
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

from refimpl.errors import InputError
from refimpl.formats.files import make_folder, replacing, write_file
from xl_addin.excel import vba
from xl_addin.functions import FUNCTIONS

PROJECT = "adamref"
INTERPRETER = "INTERPRETER_WIN"
ANSI = "mbcs" if sys.platform == "win32" else "cp1252"  # how VBA reads a text file


def addin_path() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", f"{PROJECT}.xlam")


def config_path() -> Path:
    return Path(os.environ["USERPROFILE"], f".{PROJECT}", f"{PROJECT}.conf")


def is_windows() -> bool:
    return sys.platform == "win32"


def build(path: Path) -> None:
    """The add-in as .xlam, or only its VBA module as .bas."""
    from pyopenvba import ExcelFile

    source = vba.module_text(FUNCTIONS.values())
    if path.suffix.lower() == ".bas":
        write_file(path, source.encode("cp1252"))
        return
    spec = importlib.util.find_spec("xlwings")
    assert spec and spec.origin
    with ExcelFile(Path(spec.origin).with_name("quickstart_addin.xlam")) as book, replacing(path) as temporary:
        book.set_module(
            "xlwings", re.sub('(PROJECT_NAME As String = )".*"', rf'\1"{PROJECT}"', book.get_module("xlwings"))
        )
        book.vba_project().delete_module("Module1")
        book.vba_project().add_module(vba.MODULE, source)
        book.save(temporary)


def modules(path: Path) -> dict[str, str]:
    """A built add-in's VBA, or nothing if the file is something else."""
    from pyopenvba import ExcelFile

    try:
        with ExcelFile(path) as book:
            return {name: book.get_module(name) for name in book.module_names()}
    except Exception:  # the library's errors share no base class
        return {}


def portable(interpreter: str, environment: Mapping[str, str]) -> str:
    """The path with %LOCALAPPDATA% or the like for its start, since VBA may misread æ, ø and å in a name."""
    path = PureWindowsPath(interpreter)
    for name in ("LOCALAPPDATA", "APPDATA", "USERPROFILE"):
        if environment.get(name) and path.is_relative_to(environment[name]):
            return str(PureWindowsPath(f"%{name}%", path.relative_to(environment[name])))
    return str(path)


def this_interpreter() -> str:
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return portable(str(windowless) if windowless.exists() else sys.executable, os.environ)


def _other_settings() -> list[str]:
    lines = config_path().read_text(ANSI, "replace").splitlines() if config_path().is_file() else []
    return [line for line in lines if line.strip() and not line.upper().startswith(f'"{INTERPRETER}"')]


def _write_config(lines: list[str]) -> None:
    write_file(config_path(), "".join(f"{line}\r\n" for line in lines).encode(ANSI))


def _require_windows() -> None:
    if not is_windows():
        raise InputError(
            "The Excel add-in runs on Windows only. Here, build it with --out adamref.xlam, use "
            "`adamref install libreoffice`, or use `adamref workbook`, which needs no add-in."
        )


def _require_ours() -> None:
    if addin_path().exists() and vba.MODULE not in modules(addin_path()):
        raise InputError(f"{addin_path()} was not written by adamref, and is left alone. Move it away first.")


def install() -> list[Path]:
    _require_windows()
    _require_ours()
    line = f'"{INTERPRETER}","{this_interpreter()}"'
    try:
        line.encode(ANSI)
    except UnicodeEncodeError as error:
        raise InputError(f"VBA cannot read the path {sys.executable}. Install Python under a simpler one.") from error
    for path in (addin_path(), config_path()):
        make_folder(path.parent)
    try:
        build(addin_path())
    except InputError as error:
        raise InputError(f"{error} Close Excel, and try again.") from error
    _write_config([line, *_other_settings()])
    return [addin_path(), config_path()]


def uninstall() -> list[Path]:
    """Settings that the user added to the configuration stay."""
    _require_windows()
    _require_ours()
    touched = [path for path in (addin_path(), config_path()) if path.exists()]
    try:
        addin_path().unlink(missing_ok=True)
        if others := _other_settings():
            _write_config(others)
        elif config_path().exists():
            config_path().unlink()
            if not any(config_path().parent.iterdir()):
                config_path().parent.rmdir()
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be removed: {error.strerror}. Close Excel, and try again."
        ) from error
    return touched
