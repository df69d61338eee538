"""The user's settings, which alone say how Excel starts Python. runtime.bas reads the same file in the same way."""

import contextlib
import importlib.metadata
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

from refimpl.base.errors import InputError
from refimpl.formats.files import make_folder, write_file
from xl_addin.excel.server import ANSI, start_log

INTERPRETER, CONDA_PATH, CONDA_ENV, DLL_FOLDER = KEYS = ("INTERPRETER_WIN", "CONDA PATH", "CONDA ENV", "DLL FOLDER")
# -P keeps the current folder, which may be a workbook's, out of Python's path. The DLL fills in $(CLSID).
SERVER_ARGUMENTS = "-E -P -m xl_addin.excel.server $(CLSID)"

DLL_ADVICE = (
    "xlwings has no DLL for an ARM64 Python: on such a PC, install the x64 Python. Otherwise install xlwings again, in "
    "the same version, with pip's --force-reinstall. Then run `adamref install excel`."
)

Settings = dict[str, str]


def path() -> Path:
    return start_log().with_name("adamref.conf")


def portable(place: str, environment: Mapping[str, str]) -> str:
    """The path with %LOCALAPPDATA% or the like for its start, so that the file holds no user's name."""
    whole = PureWindowsPath(place)
    for name in ("LOCALAPPDATA", "APPDATA", "USERPROFILE"):
        if environment.get(name) and whole.is_relative_to(environment[name]):
            return str(PureWindowsPath(f"%{name}%", whole.relative_to(environment[name])))
    return place


def _expanded(value: str) -> str:
    return re.sub(r"^%([^%]+)%", lambda variable: os.environ.get(variable[1], ""), value)


def dll_name() -> str:
    """The DLL that this Python can load. Excel takes the one that suits Excel."""
    return f"xlwings{64 if sys.maxsize > 2**32 else 32}-{importlib.metadata.version('xlwings')}.dll"


def _dll_folder() -> Path:
    """Where pip put the DLL. After `pip install --user`, that is far from Python."""
    recorded = [file for file in importlib.metadata.files("xlwings") or () if file.name == dll_name()]
    places = [Path(os.path.normpath(file.locate())).parent for file in recorded]
    return next((place for place in places if (place / dll_name()).is_file()), Path(sys.prefix))


def has_dll(chosen: Settings) -> bool:
    return Path(chosen[DLL_FOLDER], dll_name()).is_file()


def conda_root(environment: Path) -> Path | None:
    """The conda that can activate an environment, if it is one of conda's."""
    if not (environment / "conda-meta").is_dir():
        return None
    candidates = [environment, environment.parent.parent]
    if os.environ.get("CONDA_EXE"):
        candidates.append(Path(os.environ["CONDA_EXE"]).parent.parent)
    return next((root for root in candidates if (root / "condabin" / "conda.bat").is_file()), None)


def for_this_python() -> Settings:
    """A conda environment must be activated to find its libraries. As in xlwings, it has no interpreter set."""
    windowless = Path(sys.executable).with_name("pythonw.exe")
    conda = conda_root(Path(sys.prefix))
    if conda:
        chosen = {INTERPRETER: "", CONDA_PATH: str(conda), CONDA_ENV: sys.prefix}
    else:
        chosen = {INTERPRETER: str(windowless) if windowless.exists() else sys.executable}
    return chosen | {DLL_FOLDER: str(_dll_folder())}


def require_readable(chosen: Settings) -> None:
    for place in (str(path()), *chosen.values()):
        if place.encode(ANSI, "replace").decode(ANSI) != place:
            raise InputError(
                f"VBA cannot read the path {place}, which has letters outside Windows' language for non-Unicode "
                "programs. Change that setting, or install Python under a simpler path."
            )


def _lines() -> list[str]:
    return path().read_text(ANSI, "replace").splitlines() if path().is_file() else []


def _entry(line: str) -> tuple[str, str]:
    fields = line.split('"')
    return (fields[1].upper(), fields[3]) if len(fields) >= 5 else ("", "")


def read() -> Settings:
    return {key: _expanded(value) for key, value in map(_entry, _lines()) if key in KEYS}


def _other_lines() -> list[str]:
    return [line for line in _lines() if line.strip() and _entry(line)[0] not in KEYS]


def write(chosen: Settings) -> None:
    """Lines that are not ours stay."""
    lines = [f'"{key}","{portable(value, os.environ)}"' for key, value in chosen.items()] + _other_lines()
    make_folder(path().parent)
    write_file(path(), "".join(f"{line}\r\n" for line in lines).encode(ANSI, "replace"), is_update=True)


def remove() -> None:
    start_log().unlink(missing_ok=True)
    if _other_lines():
        write({})
        return
    path().unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # it is gone, or holds something else
        path().parent.rmdir()


def command(chosen: Settings) -> str:
    """What the add-in gives the DLL to run. It ends when Python does, so the DLL sees a failed start at once."""
    if chosen.get(INTERPRETER):
        return f'"{chosen[INTERPRETER]}" {SERVER_ARGUMENTS}'
    windows, environment = os.environ["SYSTEMROOT"], chosen[CONDA_ENV]
    steps = (
        f'cd /D "{windows}"',  # cmd looks for programs in the current folder first
        rf'call "{chosen[CONDA_PATH]}\condabin\conda.bat" activate "{environment}"',
        rf'"{environment}\python.exe" {SERVER_ARGUMENTS}',
    )
    return rf'"{windows}\System32\cmd.exe" /D /S /C "{" && ".join(steps)}"'


def is_complete(chosen: Settings) -> bool:
    has_python = chosen.get(INTERPRETER) or (chosen.get(CONDA_PATH) and chosen.get(CONDA_ENV))
    return bool(has_python and chosen.get(DLL_FOLDER))
