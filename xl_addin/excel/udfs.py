"""The worksheet functions as xlwings sees them. This module's name is written into every built add-in."""

import decimal
import inspect
from collections.abc import Callable
from typing import Any

import xlwings

from xl_addin.cells import VALUE, Grid
from xl_addin.equations import Function
from xl_addin.excel.vba import CATEGORY, argument_names
from xl_addin.functions import FUNCTIONS, call

ERROR_CODES = range(-2146826288, -2146826188)  # xlwings passes #SPILL! and other new errors on as these


def _cell(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | decimal.Decimal):
        return value
    return VALUE if ERROR_CODES.start <= value < ERROR_CODES.stop and value == int(value) else float(value)


def _grid(argument: Any) -> Grid | None:
    return None if argument is None else [[_cell(value) for value in row] for row in argument]


def _registered(function: Function) -> Callable[..., Any]:
    # No type hints: xlwings would use them as converters.
    def udf(*arguments):  # type: ignore[no-untyped-def]
        return call(function.name, [_grid(argument) for argument in arguments])

    names, kind = argument_names(function), inspect.Parameter.POSITIONAL_OR_KEYWORD
    defaults = [None if parameter.optional else inspect.Parameter.empty for parameter in function.parameters]
    parameters = [inspect.Parameter(name, kind, default=default) for name, default in zip(names, defaults)]
    udf.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    udf.__name__, udf.__doc__ = function.name, function.help
    for name, parameter in zip(names, function.parameters):
        udf = xlwings.arg(name, ndim=2, err_to_str=True, doc=parameter.help)(udf)
    return xlwings.func(category=CATEGORY, volatile=function.volatile)(udf)


globals().update({name: _registered(function) for name, function in FUNCTIONS.items()})
