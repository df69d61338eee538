"""The one conversion layer between a spreadsheet's cells and our arguments and results.

Every host hands over an argument as rows of cells, or as None if it was omitted. A cell is a float, text,
a boolean, a date, or None if it is empty. An error is its English text, such as #N/A, both ways.
"""

import datetime
import math
from collections.abc import Sequence
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Note
from refimpl.base.periods import label
from refimpl.base.text import listed, short

Grid = Sequence[Sequence[Any]]
NA, VALUE, NUM = "#N/A", "#VALUE!", "#NUM!"  # data are missing; an argument is wrong; the arithmetic fails
NOT_COMPUTED = "It cannot be computed from these data."


class CellError(InputError):
    def __init__(self, value: str, reason: str) -> None:
        super().__init__(reason)
        self.value = value


class Failure(str):
    """An error value in a result, which knows its reason."""

    reason: str

    def __new__(cls, code: str, reason: str) -> "Failure":
        failure = super().__new__(cls, code)
        failure.reason = reason
        return failure


class Noted(list[Sequence[Any]]):
    """Rows of results, with the findings that the cells cannot show and ADAM_WHY does."""

    def __init__(self, rows: Grid, notes: Sequence[Note]) -> None:
        super().__init__(rows)
        self.notes = notes


def described(cell: Any) -> str:
    if cell is None or cell == "":
        return "an empty cell"
    if isinstance(cell, str):
        return f"the error {short(cell)}" if cell.startswith("#") else f"the text {short(cell)!r}"
    return f"the date {cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else f"the value {cell}"


def number(cell: Any, name: str) -> float:
    """Never from text: '1,5' could be read in two ways."""
    if type(cell) is float and math.isfinite(cell):
        return cell
    raise CellError(NA if cell in (None, "", NA) else VALUE, f"{name} must be a number, but is {described(cell)}.")


def single(grid: Grid | None, name: str) -> Any:
    if grid is None:
        raise CellError(VALUE, f"{name} is missing.")
    if len(grid) != 1 or len(grid[0]) != 1:
        raise CellError(VALUE, f"{name} must be one cell, not a range.")
    return grid[0][0]


def text(grid: Grid | None, name: str, default: str | None = None) -> str:
    """An omitted argument gets the default. An empty cell, a number or a date does not: apr23 is a cell address."""
    if grid is None and default is not None:
        return default
    cell = single(grid, name)
    if not isinstance(cell, str) or not cell.strip() or cell.startswith("#"):
        raise CellError(
            VALUE, f'{name} must be text in quotes, such as "{default or "apr23"}", but is {described(cell)}.'
        )
    return cell.strip()


def texts(grid: Grid | None, name: str) -> list[str]:
    """The filled cells of a range."""
    return [text([[cell]], name) for row in grid or () for cell in row if cell not in (None, "")]


def switch(grid: Grid | None, name: str, default: bool) -> bool:
    if grid is None:
        return default
    if (cell := single(grid, name)) not in (0, 1):
        raise CellError(VALUE, f"{name} must be TRUE or FALSE, but is {described(cell)}.")
    return bool(cell)


def period(cell: Any, name: str, frequency: int = 1) -> str:
    if isinstance(cell, datetime.date) and cell.year >= 1905:  # earlier ones are years or times in date format
        return label(cell.year * frequency + (cell.month - 1) * frequency // 12, frequency)
    if type(cell) is float and cell.is_integer():
        return f"{cell:.0f}"
    if isinstance(cell, str) and cell.strip() and not {":", "#"} & set(cell):
        return cell
    raise CellError(VALUE, f'{name} must be one period, such as 2020 or "1970q2", but is {described(cell)}.')


def shape_of(arguments: dict[str, Grid]) -> tuple[int, int]:
    """The one shape of the arguments that are ranges."""
    shapes = {name: (len(grid), len(grid[0])) for name, grid in arguments.items() if len(grid) * len(grid[0]) > 1}
    if len(set(shapes.values())) > 1:
        sizes = listed(f"{name} {rows} by {columns}" for name, (rows, columns) in shapes.items())
        raise CellError(VALUE, f"The ranges must have one shape, but are: {sizes}.")
    return next(iter(shapes.values()), (1, 1))


def vector(grid: Grid, name: str) -> list[float]:
    """A row or a column. An empty cell or #N/A is a missing value."""
    if len(grid) > 1 and len(grid[0]) > 1:
        raise CellError(VALUE, f"{name} must be one row or one column.")
    return [math.nan if cell in (None, "", NA) else number(cell, name) for row in grid for cell in row]


def result(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return Failure(NA, NOT_COMPUTED)
    return value


def oriented(rows: Sequence[Sequence[Any]], turned: bool = False) -> list[list[Any]]:
    """Rows of results, with error values where there are no numbers; transposed if `turned`."""
    return [[result(value) for value in row] for row in (zip(*rows) if turned else rows)]
