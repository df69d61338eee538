"""Each worksheet function as an xlwings UDF, for its Import Functions and for stored VBA that names this module."""

import inspect
from collections.abc import Callable
from typing import Any

import xlwings

from xl_addin.excel.calls import Cells
from xl_addin.excel.vba import argument_names, category
from xl_addin.worksheet.equations import Function
from xl_addin.worksheet.functions import FUNCTIONS, call


def _registered(function: Function) -> Callable[..., Any]:
    # No type hints: xlwings would use them as converters.
    def udf(*arguments):  # type: ignore[no-untyped-def]
        return call(function.name, arguments)

    names, kind = argument_names(function), inspect.Parameter.POSITIONAL_OR_KEYWORD
    defaults = [None if parameter.optional else inspect.Parameter.empty for parameter in function.parameters]
    parameters = [inspect.Parameter(name, kind, default=default) for name, default in zip(names, defaults)]
    udf.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    udf.__name__, udf.__doc__ = function.name, function.help
    for name, parameter in zip(names, function.parameters):
        udf = xlwings.arg(name, Cells, doc=parameter.help)(udf)
    return xlwings.func(category=category(function), volatile=function.volatile)(udf)


globals().update({name: _registered(function) for name, function in FUNCTIONS.items()})
