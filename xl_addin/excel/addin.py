"""Builds the .xlam with no Excel, and installs it."""

import importlib.metadata
import os
import sys
from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.formats.files import make_folder, replacing, write_file
from xl_addin.excel import settings, vba
from xl_addin.excel.links import FILE_NAME
from xl_addin.worksheet.functions import FUNCTIONS

TEMPLATE_MODULES = ("xlwings", "Dictionary", "Module1")


def addin_path() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", FILE_NAME)


def is_windows() -> bool:
    return sys.platform == "win32"


def build(path: Path) -> None:
    """The add-in as .xlam, or only its VBA module as .bas.

    xlwings' template serves as an empty add-in. Its own code goes, since it lets a workbook choose what is run.
    """
    from pyopenvba import ExcelFile

    source = vba.module_text(FUNCTIONS.values())
    if path.suffix.lower() == ".bas":
        write_file(path, source.encode("cp1252"))
        return
    template = importlib.metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin.xlam")
    with ExcelFile(str(template)) as book, replacing(path) as temporary:
        for module in TEMPLATE_MODULES:
            book.vba_project().delete_module(module)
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
    chosen = settings.for_this_python()
    settings.require_readable(chosen)
    if not settings.has_dll(chosen):
        raise InputError(f"Excel cannot reach this Python without {settings.dll_name()}. {settings.DLL_ADVICE}")
    make_folder(addin_path().parent)
    try:
        build(addin_path())
    except InputError as error:
        raise InputError(f"{error} Close Excel, and try again.") from error
    settings.write(chosen)
    return [addin_path(), settings.path()]


def uninstall() -> list[Path]:
    _require_windows()
    _require_ours()
    touched = [path for path in (addin_path(), settings.path()) if path.exists()]
    try:
        addin_path().unlink(missing_ok=True)
        settings.remove()
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be removed: {error.strerror}. Close Excel, and try again."
        ) from error
    return touched
