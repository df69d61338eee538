"""Every worksheet function, and the one way in which all hosts call them."""

import re
from collections.abc import Sequence
from typing import Any

from refimpl.api.jobs import listening
from refimpl.base.errors import InputError, SolveError
from refimpl.base.notes import Kind, Note, Speller
from refimpl.base.text import listed
from refimpl.equations.declare import catalogue
from xl_addin.worksheet import cells
from xl_addin.worksheet.cells import NUM, VALUE, CellError, Failure, Grid
from xl_addin.worksheet.equations import Function, Parameter, equation_functions
from xl_addin.worksheet.forecasts import FORECAST_TOOLS
from xl_addin.worksheet.spelling import speller
from xl_addin.worksheet.tools import TOOLS

FUNCTIONS: dict[str, Function] = {}
# What most users need, in the order of a job. The wizards and the manual set these apart.
MAIN = (
    "ADAM_CHECK", "BUIBHX", "ADAM_USERCOST", "GPHK", "HP_GPHK", "ADAM_ESTIMATE", "ADAM_SIMULATE", "ADAM_FORECAST",
    "ADAM_DECOMPOSE", "ADAM_VALUATION", "ADAM_READ", "ADAM_WHY",
)  # fmt: skip
LONGEST_IN_TABLE = 255  # one longer text turns a VBA function's whole array into #VALUE!
LONGEST_REASON = 32_000  # a cell holds little more

# For a function's name and the cell that calls it, the reason. The newest comes last. Calc names no cell.
_failures: dict[tuple[str, str], str] = {}
_succeeded_since: set[str] = set()


def _speller(function: Function) -> Speller:
    return speller([parameter.name for parameter in function.parameters])


def _completed(function: Function, arguments: Sequence[Grid | None]) -> list[Grid | None]:
    """One argument for each parameter, with None for an optional one that is left out."""
    count = len(function.parameters)
    padded = [*arguments, *[None] * count][:count]
    omitted = [p.name for p, argument in zip(function.parameters, padded) if argument is None and not p.optional]
    if omitted:
        raise CellError(VALUE, f"{function.name} needs {listed(omitted)}.")
    return padded


def _attempt(function: Function, arguments: Sequence[Grid | None]) -> Grid:
    try:
        if None in arguments or len(arguments) != len(function.parameters):
            arguments = _completed(function, arguments)
        if not function.issues_warnings:
            return function.compute(*arguments)
        with listening(lambda note: None):  # a tool's answer holds its notes
            return function.compute(*arguments)
    except CellError as error:
        return [[Failure(error.value, error.worded(_speller(function)))]]
    except InputError as error:
        is_numerical = isinstance(error, SolveError) or error.note.kind is Kind.UNITS
        return [[Failure(NUM if is_numerical else VALUE, error.worded(_speller(function)))]]
    except Exception as error:  # a host would show it as text, or as nothing
        return [[Failure(VALUE, f"An unexpected fault in adamref: {error!r}")]]


def _remember(name: str, place: str, reason: str | None) -> None:
    """A failure is forgotten when its cell succeeds. If the cell is unknown, the success may be another's."""
    if reason is not None:
        _failures.pop((name, place), None)
        _failures[name, place] = reason
        _succeeded_since.discard(name)
    elif place:
        _failures.pop((name, place), None)
    else:
        _succeeded_since.add(name)


def call(name: str, arguments: Sequence[Grid | None], place: str = "") -> list[list[Any]]:
    """Never raises. A failure comes back as the text of an error value, for the host to make real.

    `place` is the calling cell's address, if the host tells it.
    """
    function = FUNCTIONS[name]
    rows = [list(row) for row in _attempt(function, arguments)]
    is_table = len(rows) > 1 or len(rows[0]) > 1
    reason = None
    for row in rows:
        for i, cell in enumerate(row):
            if type(cell) is Failure:
                reason, row[i] = cell.reason, str(cell)
            elif type(cell) is not str:
                row[i] = float(cell)
            elif is_table and len(cell) > LONGEST_IN_TABLE:
                row[i] = f"{cell[: LONGEST_IN_TABLE - 3]}..."
    _remember(name, place, reason)
    return rows


def _latest_failure(wanted: str | None) -> str:
    for (name, place), reason in reversed(_failures.items()):
        if wanted not in (None, name):
            continue
        if place:
            return f"The latest failure of {name} in {place}: {reason}"
        doubt = " A later call succeeded, so this may be mended." if name in _succeeded_since else ""
        return f"The latest failure of {name}: {reason}{doubt}"
    return "No failure has been seen."


def _headed(note: Note, function: Function) -> str:
    return f"{'Warning' if note.is_warning else 'Note'}: {note.worded(_speller(function))}"


def _reason(failure: Failure, rows: Grid) -> str:
    """A gap in a table is no failure of the call."""
    has_numbers = failure.reason == cells.NOT_COMPUTED and any(isinstance(x, float) for row in rows for x in row)
    return "It does not fail. #N/A stands where the data give no value." if has_numbers else failure.reason


def _explanation(function: Function, arguments: Sequence[Grid | None]) -> str:
    rows = _attempt(function, arguments)
    reasons = dict.fromkeys(_reason(cell, rows) for row in rows for cell in row if isinstance(cell, Failure))
    notes = rows.notes if isinstance(rows, cells.Noted) else []
    headed = dict.fromkeys(_headed(note, function) for note in notes)
    words = " ".join([listed(reasons, most=3, separator=" "), *headed]).strip()
    return words or "It does not fail, and there is no warning."


def _why(function: Grid | None, *arguments: Grid | None) -> Grid:
    words = re.findall(r"\w+", cells.text(function, "name", "").upper())
    name = next((word for word in words if word in FUNCTIONS and word != "ADAM_WHY"), None)
    if function is not None and not name:
        raise CellError(VALUE, 'name must hold the name of one of our functions, such as "BUIBHX".')
    if name and any(argument is not None for argument in arguments):
        answer = _explanation(FUNCTIONS[name], arguments)
    else:
        answer = _latest_failure(name)
    if len(answer) > LONGEST_REASON:
        answer = f"{answer[:LONGEST_REASON]}... (cut here; {len(answer):,} characters in all)"
    return [[answer]]


def _why_function(most_arguments: int) -> Function:
    name = Parameter("name", 'Such as "BUIBHX", or FORMULATEXT(cell). With no more arguments: its latest failure', True)
    arguments = [Parameter(f"x_{i}", f"The function's argument {i}", True) for i in range(1, most_arguments + 1)]
    purpose = "Why a function failed, and its warnings, in words. Give its name, then the same arguments."
    return Function("ADAM_WHY", purpose, (name, *arguments), _why)


def _gather() -> None:
    functions = [*equation_functions(), *TOOLS, *FORECAST_TOOLS]
    functions.append(_why_function(max(len(function.parameters) for function in functions)))
    FUNCTIONS.clear()
    for function in functions:
        if function.name in FUNCTIONS:
            raise ValueError(f"Two worksheet functions would have the name {function.name}.")
        FUNCTIONS[function.name] = function


_gather()
catalogue.on_change(_gather)
