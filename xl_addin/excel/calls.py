"""What the add-in's VBA calls in the server, and the conversion of COM's values to our cells."""

import decimal
from typing import Any

import xlwings
from xlwings.conversion import Converter, RawValueAccessor

from xl_addin.worksheet import functions, tools
from xl_addin.worksheet.cells import VALUE, Grid

ERROR_BASE = -2146828288  # an error value arrives as this plus the number that VBA's CVErr takes
ERROR_NUMBERS = range(2000, 2100)
ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A", 2045: "#SPILL!"}


def _cell(value: Any) -> Any:
    if type(value) is int and value - ERROR_BASE in ERROR_NUMBERS:
        return ERRORS.get(value - ERROR_BASE, VALUE)
    if type(value) in (int, decimal.Decimal):
        return float(value)
    return None if value == "" else value


class Cells(Converter):
    """An argument as rows of cells. xlwings converts none that is omitted, so that one arrives as None."""

    base = RawValueAccessor  # type: ignore[assignment]

    @classmethod
    def read_value(cls, value: Any, options: Any) -> Grid:
        if not isinstance(value, list | tuple):  # xlwings reads a large Range into a list
            value = (value,)
        rows = value if isinstance(value[0], list | tuple) else (value,)  # a constant such as {1,2} is a flat row
        return [[_cell(cell) for cell in row] for row in rows]


# No type hints on these two: xlwings would use them as converters.
@xlwings.func
@xlwings.arg("*arguments", Cells)
def compute(name, place, *arguments):  # type: ignore[no-untyped-def]
    return functions.call(name, arguments, place)


@xlwings.func
@xlwings.arg("*arguments", Cells)
def read_version(name, place, *arguments):  # type: ignore[no-untyped-def]
    return tools.read_version(*arguments)
