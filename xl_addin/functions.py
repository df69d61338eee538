"""Every worksheet function, and the one way in which all hosts call them."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

from refimpl.errors import DataWarning, InputError, SolveError
from xl_addin import cells
from xl_addin.cells import NUM, VALUE, CellError, Failure, Grid
from xl_addin.equations import Function, Parameter, equation_functions
from xl_addin.tools import TOOLS

FUNCTIONS: dict[str, Function] = {function.name: function for function in (*equation_functions(), *TOOLS)}
_latest_failures: dict[str, str] = {}  # the newest comes last


def _attempt(function: Function, arguments: Sequence[Grid | None], **options: Any) -> Grid:
    try:
        if None in arguments or len(arguments) != len(function.parameters):
            arguments = [*arguments, *[None] * len(function.parameters)][: len(function.parameters)]
            if omitted := [p.name for p, x in zip(function.parameters, arguments) if x is None and not p.optional]:
                raise CellError(VALUE, f"{function.name} needs {', '.join(omitted)}.")
        return function.compute(*arguments, **options)
    except CellError as error:
        return [[Failure(error.code, str(error))]]
    except InputError as error:
        return [[Failure(NUM if isinstance(error, SolveError) else VALUE, str(error))]]
    except Exception as error:  # a host would show it as text, or as nothing
        return [[Failure(VALUE, f"An unexpected fault in adamref: {error!r}")]]


def call(name: str, arguments: Sequence[Grid | None]) -> list[list[Any]]:
    """Never raises. A failure comes back as the text of an error value, for the host to make real."""
    rows = [list(row) for row in _attempt(FUNCTIONS[name], arguments)]
    for row in rows:
        for i, cell in enumerate(row):
            if type(cell) is Failure:
                _latest_failures.pop(name, None)
                _latest_failures[name], row[i] = cell.reason, str(cell)
            elif type(cell) is not float and type(cell) is not str:
                row[i] = float(cell)
    return rows


def _why(function: Grid | None, *arguments: Grid | None) -> Grid:
    words = re.findall(r"\w+", cells.text(function, "name", "").upper())
    name = next((word for word in words if word in FUNCTIONS and word != "ADAM_WHY"), None)
    if function is not None and not name:
        raise CellError(VALUE, 'name must hold the name of one of our functions, such as "BUIBHX".')
    if not name or all(argument is None for argument in arguments):
        name = name or next(reversed(_latest_failures), "")
        reason = _latest_failures.get(name)
        return [[f"The latest failure of {name}: {reason}" if reason else "No failure has been seen."]]
    again = FUNCTIONS[name]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        on_table = again.parameters[0].name == "data"
        rows = _attempt(again, arguments, **({"explaining": True} if on_table else {}))
    reasons = list(dict.fromkeys(cell.reason for row in rows for cell in row if isinstance(cell, Failure)))[:3]
    reasons += dict.fromkeys(f"Warning: {warning.message}" for warning in caught)
    return [[" ".join(reasons)[:4000] or "It does not fail, and there is no warning."]]


FUNCTIONS["ADAM_WHY"] = Function(
    "ADAM_WHY",
    "Why a function failed, and its warnings, in words. Give its name, then the same arguments.",
    (
        Parameter("name", 'Such as "BUIBHX", or FORMULATEXT(cell). With no more arguments: its latest failure', True),
        *(
            Parameter(f"x_{i}", f"The function's argument {i}", True)
            for i in range(1, 1 + max(len(function.parameters) for function in FUNCTIONS.values()))
        ),
    ),
    _why,
)
