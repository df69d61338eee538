"""Runs xlwings' own Windows code on any system, with stand-ins for COM. It patches global state, so run it alone.

Reads a pickled list of (function, arguments) and prints the pickled answers, VBA text and help registrations.
"""

import ctypes
import importlib
import pickle
import sys
from pathlib import Path
from unittest import mock

import xlwings


def pretend_windows():
    names = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com"
    names += " win32com.client win32com.server win32com.server.util win32com.server.dispatcher win32com.server.policy"
    for name in names.split():
        sys.modules[name] = mock.MagicMock(name=name)
        if "." in name:
            parent, _, child = name.rpartition(".")
            setattr(sys.modules[parent], child, sys.modules[name])
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    sys.modules["pywintypes"].TimeType = type("TimeType", (), {})
    sys.modules["pywintypes"].com_error = type("com_error", (Exception,), {})
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(sys.modules["win32com.client"], name, type(name, (), {}))
    sys.modules["win32com.server.util"].unwrap.side_effect = ValueError  # else every argument becomes a mock
    ctypes.oledll = ctypes.windll = mock.MagicMock()
    with mock.patch("ctypes.PyDLL"):
        windows = importlib.import_module("xlwings._xlwindows")
    xlwings.engines.add(xlwings.Engine(impl=windows.engine))
    udfs = importlib.import_module("xlwings.udfs")
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return udfs, importlib.import_module("xlwings.com_server").XLPython()


if __name__ == "__main__":
    answers_file, sys.stdout = sys.stdout.buffer, sys.stderr
    udfs, server = pretend_windows()
    answers = [
        server.CallUDF("xl_addin.excel.udfs", name, arguments) for name, arguments in pickle.load(sys.stdin.buffer)
    ]
    book, texts = mock.MagicMock(), []
    book.Name, book.Application.Version = "adamref.xlam", "16.0"
    book.VBProject.VBComponents.Import = lambda name: texts.append(Path(name).read_text())
    with mock.patch.object(udfs, "__pro__", False):
        udfs.import_udfs("xl_addin.excel.udfs", book)
    helps = {call.args[0].partition("!")[2]: call.kwargs for call in book.Application.MacroOptions.call_args_list}
    pickle.dump((answers, texts[0], helps), answers_file)
