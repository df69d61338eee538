"""ADAM_ESTIMATE's table: written to cells, and read back from them as settings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from refimpl.api.estimates import SPLIT
from refimpl.data.settings import parse_number
from refimpl.equations.declare import catalogue
from xl_addin.worksheet import cells
from xl_addin.worksheet.cells import VALUE, CellError, Grid

if TYPE_CHECKING:
    from refimpl.api.estimate_result import Estimate

HEADER = ["coefficient", "estimate"]
EQUATION, LAST = "equation", "observations"
USE, DO_NOT_USE = "use this", "do not use: see the split"
Rows = list[list[Any]]


def estimate_table(result: "Estimate") -> Grid:
    """Workbooks point at its cells, so whatever is added must go into those that are empty."""
    coefficients = result.coefficient_rows()
    for row in coefficients:
        if row[0] == result.joint_constant:
            row[4] = DO_NOT_USE
        elif result.split and row[0].endswith(SPLIT):
            row[2] = USE
    rows = [*coefficients, _identity(result), *result.statistic_rows(), [LAST, result.statistics["n"]]]
    width = max(map(len, rows))
    padded = ([*row, *[None] * (width - len(row))] for row in rows)
    return [["" if cell is None or cell != cell else cell for cell in row] for row in padded]


def _identity(result: "Estimate") -> list[Any]:
    """The equation's id, and the coefficients that were held at a value of the user's and have no row."""
    problem = result.problem
    if not problem.entry:
        return []
    own = [name for name in sorted(problem.given) if result.values[name] != problem.coefficients[name].value]
    return [EQUATION, problem.entry.id, "; ".join(f"{name}={float(result.values[name])!r}" for name in own)]


def take_estimates(grid: Grid | None) -> tuple[list[dict[str, Any]], Grid | None]:
    """The estimates in a range, whose tables may lie under or beside each other, and the range's other cells."""
    rows = [list(row) for row in grid or ()]
    corners = [(i, j) for i, row in enumerate(rows) for j in range(len(row)) if row[j : j + 2] == HEADER]
    if not corners:
        return [], grid
    tables = [list(_cut_out(rows, top, left)) for top, left in reversed(corners)]
    rest = [[cell for cell in row if cell not in (None, "")] for row in rows]
    return [_as_estimate(table) for table in reversed(tables)], rest


def _cut_out(rows: Rows, top: int, left: int) -> Iterator[list[Any]]:
    """Yields the table's rows, and empties its cells."""
    header = rows[top][left:]
    width = 6 if header[4:6] == ["published", "its s.e."] else 4
    for row in rows[top:]:
        own = row[left : left + width]
        row[left : left + width] = [None] * len(own)
        yield own
        if own[:1] == [LAST]:
            return


def _as_estimate(table: Rows) -> dict[str, Any]:
    labels = [row[0] for row in table]
    if table[0][2:4] != ["s.e.", "t"] or labels[-1] != LAST:
        raise CellError(VALUE, f"settings must hold ADAM_ESTIMATE's whole table, down to the row {LAST}.")
    if EQUATION not in labels:
        raise CellError(VALUE, "settings takes the estimate of an id, since a formula is in no model.")
    end = labels.index(EQUATION)
    _, id, *held = table[end]
    entry = catalogue.find(cells.text([[id]], "The estimate's equation"))
    if not entry.coefficients:
        raise CellError(VALUE, f"{entry.id} has no coefficients.")
    found = {cells.text([row[:1]], "A coefficient's name"): cells.number(row[1], str(row[0])) for row in table[1:end]}
    split = {name.removesuffix(SPLIT): found.pop(name) for name in list(found) if name.endswith(SPLIT)}
    if split:
        found.pop("constant", None)
    series = entry.correction.g if split and entry.correction else None
    group = entry.coefficients.group
    values = {name if name == series else f"{group}.{name}": value for name, value in (found | split).items()}
    for typed in cells.texts([held[:1]], "The held coefficients"):
        pairs = (part.strip().partition("=") for part in typed.split(";"))
        values |= {name: parse_number(value, name) for name, _, value in pairs}
    return {EQUATION: entry.id, "values": values}
