"""Plays Excel's part on Windows: loads xlwings' DLL, has it start the server, and calls a function there."""

import ctypes
import subprocess
from pathlib import Path
from typing import Any

from xl_addin.excel import settings
from xl_addin.excel.server import ONLY_LOAD

START, STOP = 1, -1  # the DLL's modes
PATIENCE = 120  # seconds, as the DLL has


class StartError(Exception):
    """The DLL's own words."""


class _Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


def load(dll: Path) -> Any:
    return ctypes.WinDLL(str(dll))  # type: ignore[attr-defined,unused-ignore]


def activate(dll: Any, command: str, mode: int = START) -> Any:
    """The command's server, which the DLL starts unless it is running."""
    import pythoncom
    import win32com.client

    outcome = _Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(outcome), command.encode("mbcs"), mode):
        raise StartError(ctypes.wstring_at(outcome.pointer))
    if mode == STOP:
        return None
    return win32com.client.dynamic.DumbDispatch(pythoncom.ObjectFromAddress(outcome.pointer, pythoncom.IID_IDispatch))


def call(server: Any, module: str, function: str, arguments: tuple[Any, ...]) -> Any:
    server._FlagAsMethod("CallUDF")
    return server.CallUDF(module, function, arguments)


def _complaint(command: str) -> str:
    """The last line that Python prints as it gives up. The DLL throws that away."""
    try:
        done = subprocess.run(
            command.replace("$(CLSID)", ONLY_LOAD), stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stderr.decode("mbcs", "replace").strip().rpartition("\n")[2]


def compute(chosen: settings.Settings, name: str, *arguments: Any) -> Any:
    """A worksheet function's result, from a server of its own that starts as Excel's does."""
    dll_path, command = Path(chosen[settings.DLL_FOLDER], settings.dll_name()), settings.command(chosen)
    try:
        dll = load(dll_path)
    except OSError as error:
        raise StartError(f"{dll_path} cannot be loaded: {error}") from error
    try:
        return call(activate(dll, command), "xl_addin.excel.calls", "compute", (name, "doctor", *arguments))
    except StartError as error:
        raise StartError(_complaint(command) or " ".join(str(error).split())) from error
    finally:
        activate(dll, command, STOP)
