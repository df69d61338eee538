"""Runs xlwings' own Windows code on any system, with stand-ins for COM. It patches global state, so run it alone.

It answers the requests of `Remote`.
"""

import ctypes
import importlib
import sys
from pathlib import Path
from unittest import mock

import xlwings

from tests.support.remote import serve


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


class Server:
    def __init__(self):
        self.udfs, self.server = pretend_windows()

    def call(self, module, function, arguments):
        return self.server.CallUDF(module, function, arguments)

    def call_on_range(self, function, values, *others):
        """As the first release's VBA called: with a Range object, and not its values."""
        cells = mock.MagicMock(Value=values, Row=1, Column=1, **{"Rows.Count": 1, "Columns.Count": 1})
        with mock.patch("xlwings._xlwindows.is_range_instance", lambda argument: argument is cells):
            return self.call("xl_addin.excel.udfs", function, (cells, *others))

    def imported(self):
        """The VBA text and the help registrations of xlwings' Import Functions."""
        book, texts = mock.MagicMock(), []
        book.Name, book.Application.Version = "adamref.xlam", "16.0"
        book.VBProject.VBComponents.Import = lambda name: texts.append(Path(name).read_text())
        with mock.patch.object(self.udfs, "__pro__", False):
            self.udfs.import_udfs("xl_addin.excel.udfs", book)
        registrations = book.Application.MacroOptions.call_args_list
        return texts[0], {call.args[0].partition("!")[2]: call.kwargs for call in registrations}


if __name__ == "__main__":
    serve(Server())
