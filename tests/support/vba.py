"""Runs the built add-in's VBA, unchanged, in pyopenvba's interpreter and its model of Excel.

What the interpreter lacks is supplied here: the two Declare calls, Environ, the statements on files, and four
members of Application. Those that belong to Windows go to a `windows` object: a pretended one, or Wine's.
"""

import decimal
import re
from pathlib import Path
from unittest import mock

import openpyxl
from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.interpreter import _ast
from pyopenvba.interpreter._objects import VBAObject, member, method, setter
from pyopenvba.interpreter._runtime import Interpreter
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAInt, error
from xlsxwriter.utility import xl_range

from tests.support.remote import RemoteError
from xl_addin.excel import addin, vba

COM_OMITTED, COM_ERRORS = -2147352572, -2146828288  # as pywin32 receives a VT_ERROR
NA, VALUE, NUM = map(VBAErrorValue, (2042, 2015, 2036))
STORED_CALL = re.compile(r'\[1\]!(\w+)\(((?:"[^"]*"|[^()"])*)\)')


def to_com(value):
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(to_com, value.items))
        return tuple(tuple(map(to_com, row)) for row in _rows(value))
    assert not isinstance(value, VBAObject), "an object of Excel's must not reach Python"
    if isinstance(value, VBAErrorValue):
        return COM_ERRORS + value.number
    if isinstance(value, VBADate):
        return value.to_datetime()
    if value is MISSING or value is EMPTY:
        return COM_OMITTED if value is MISSING else None
    return next(kind(value) for kind in (bool, int, float, decimal.Decimal, str) if isinstance(value, kind))


def from_com(value):
    if not isinstance(value, list | tuple):
        return value
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=list(value))
    bounds = [(0, len(value) - 1), (0, len(value[0]) - 1)]
    return VBAArray(bounds, items=[cell for column in zip(*value) for cell in column])


def _rows(array):
    height = array.bounds[0][1] - array.bounds[0][0] + 1
    return [array.items[i::height] for i in range(height)]


class Server(VBAObject):
    def __init__(self, excel):
        self.excel = excel

    @method
    def CallUDF(self, module, function, arguments):
        request = module, function, to_com(arguments)
        self.excel.requests.append(request)
        try:
            return from_com(self.excel.windows.call(*request))
        except RemoteError as failure:
            raise error(440, str(failure)) from None


class AddinBook(VBAObject):
    is_addin, saved = True, False

    @member
    def Name(self):
        return "adamref.xlam"

    @member
    def IsAddin(self):
        return self.is_addin

    @setter("IsAddin")
    def set_is_addin(self, value):
        self.is_addin = value

    @setter("Saved")
    def set_saved(self, value):
        self.saved = value


class DisabledToolbar(VBAObject):
    """As in the function wizard, but also while a workbook opens. It serves as its own controls."""

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return False


class WithWindows(Interpreter):
    def __init__(self, host, excel):
        super().__init__(host)
        self.excel, self.windows, self.unread = excel, excel.windows, None
        self._intrinsics = self._intrinsics | {
            "environ": lambda _, arguments, named: self.windows.environ(*arguments),
            "freefile": lambda *_: VBAInt(1, "Integer"),
            "eof": lambda *_: not self.unread,
            "kill": lambda _, arguments, named: self._on_file(self.windows.delete, *arguments),
        }

    def _call_name(self, callee, args, frame, **options):
        if callee.name.lower() not in frame.module.declares:
            return super()._call_name(callee, args, frame, **options)
        values = [self.evaluate(argument.value, frame) for argument in args]
        if callee.name == "LoadLibrary":
            return VBAInt(self._load_library(*values), "Long")
        status, outcome = self._activate(*values[1:])
        self.lookup(args[0].value.name, frame, want_slot=True).set(outcome)
        return VBAInt(status, "Long")

    def _load_library(self, path):
        try:
            self.windows.load_library(path)
        except RemoteError:
            return 0
        return 1

    def _activate(self, command, mode):
        self.excel.commands.append(command)
        try:
            self.windows.activate(command, int(mode))
        except RemoteError as failure:
            return -1, str(failure)
        return 0, Server(self.excel)

    def _execute(self, statement, frame):
        if not isinstance(statement, _ast.Unsupported):
            return super()._execute(statement, frame)
        match statement.text.split():
            case ["Open", path, "For", "Input", "As", *_]:
                self.unread = self._on_file(self.windows.lines, self.lookup(path, frame))
            case ["Line", "Input", *_, variable]:
                self.lookup(variable, frame, want_slot=True).set(self.unread.pop(0))
            case ["Close", *_]:
                self.unread = None
            case ["Kill", path]:
                self._on_file(self.windows.delete, self.lookup(path, frame))
            case _:
                super()._execute(statement, frame)

    def _on_file(self, action, path):
        try:
            return action(path)
        except (RemoteError, OSError):
            raise error(53) from None


class Excel:
    """One session of Excel, with the add-in loaded and no workbook open."""

    def __init__(self, addin_file, windows):
        self.windows, self.app = windows, ExcelApplication()
        self.commands, self.requests, self.help = [], [], {}  # what reached the DLL, Python and the wizard
        self.caller, self.volatile, self.addin_book = None, False, AddinBook()
        application = self.app.application
        self.app.interpreter = application.interpreter = WithWindows(self.app.interpreter.host, self)
        self._own_member, application.vba_get = application.vba_get, self._member
        self.app.add_module(addin.modules(addin_file)[vba.MODULE], name=vba.MODULE)

    def _member(self, name, arguments=(), named=None):
        match name.lower():
            case "caller":
                return self.caller or VBAErrorValue(2023)
            case "volatile":
                self.volatile = True
            case "commandbars":
                return DisabledToolbar()
            case "thisworkbook":
                return self.addin_book
            case "macrooptions":
                if self.addin_book.is_addin:
                    raise error(1004, "Cannot edit a macro on a hidden workbook.")
                self.help[named["Macro"]] = named
            case _:
                return self._own_member(name, arguments, named)
        return EMPTY

    def new_workbook(self, rows=(), folder="", name=None):
        book = self.app.add_workbook()
        book.path, book.name = folder, name or book.name
        if rows:
            self.fill(self.range(xl_range(0, 0, len(rows) - 1, len(rows[0]) - 1)), rows)
        return book

    def fill(self, cells, rows):
        cells.vba_set("Value", from_com([[EMPTY if cell is None else cell for cell in row] for row in rows]))

    def range(self, address):
        return self.app.application.vba_get("Range", [address])

    def call(self, name, *arguments, cell=None):
        """A function's result: a value, a list or rows. None is an omitted argument, and a list a constant array."""
        self.caller, self.volatile = cell and self.range(cell), False
        given = [MISSING if x is None else float(x) if type(x) is int else from_com(x) for x in arguments]
        with mock.patch.object(Range, "bounded", lambda cells: cells.first):  # unlike Excel, it cuts ranges itself
            result = self.app.interpreter.run(name, given)
        if not isinstance(result, VBAArray):
            return result
        if any(isinstance(cell, str) and len(cell) > 255 for cell in result.items):
            return VALUE  # as Excel is reported to answer
        return result.items if result.dimensions == 1 else _rows(result)

    def _argument(self, typed):
        if typed.startswith('"'):
            return typed[1:-1]
        if re.fullmatch(r"-?[\d.]+", typed):
            return float(typed)
        return self.range(typed) if typed else None

    def calculate(self, path: Path, sheet: str):
        """Opens a workbook, and computes a sheet's calls of the add-in.

        pyopenvba's formulas cannot call VBA. So each call's result goes to a spare sheet, and the formula around
        the call is made to read it there.
        """
        book = self.app.open_workbook(path)
        book.vba_get("Worksheets").vba_get("Add").vba_set("Name", "Results")
        book.sheet_named(sheet).vba_get("Activate")
        free_row = 0
        for cell in (cell for row in openpyxl.load_workbook(path)[sheet] for cell in row):
            formula = str(getattr(cell.value, "text", cell.value))
            while found := STORED_CALL.search(formula):
                typed = re.findall(r'(?:^|,)("[^"]*"|[^,]*)', found[2])
                result = self.call(found[1], *map(self._argument, typed), cell=cell.coordinate)
                rows = result if isinstance(result, list) else [result]
                rows = rows if isinstance(rows[0], list) else [rows]
                address = "Results!" + xl_range(free_row, 0, free_row + len(rows) - 1, len(rows[0]) - 1)
                self.fill(self.range(address), rows)
                free_row += len(rows)
                formula = formula.replace(found[0], address)
                self.range(cell.coordinate).vba_set("Formula", formula)
        return self.app.sheet(sheet)
