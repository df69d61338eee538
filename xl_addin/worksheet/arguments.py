"""The arguments that several tools take, and a bank as their result."""

from typing import Any

from refimpl.api.scenarios import as_shocks
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.data.settings import parse_number
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import split_shocks
from xl_addin.worksheet import cells
from xl_addin.worksheet.cells import Grid

Argument = Grid | None


def period_of(first: Argument, last: Argument, frequency: int) -> str:
    return ":".join(
        cells.period(cells.single(grid, name), name, frequency) for name, grid in (("first", first), ("last", last))
    )


def filled_rows(grid: Argument) -> list[Any]:
    return [row for row in grid or () if any(cell not in (None, "") for cell in row)]


def parts_of(grid: Argument, name: str) -> list[str]:
    """One cell may hold several texts, with semicolons between them."""
    return [part for whole in cells.texts(grid, name) for part in whole.split(";")]


def pairs_of(grid: Argument, name: str) -> dict[str, float]:
    pairs = {}
    for row in filled_rows(grid):
        if len(row) == 2 and isinstance(row[0], str) and "=" not in row[0]:
            pairs[row[0]] = cells.number(row[1], row[0])
            continue
        for typed in parts_of([row], name):
            key, _, value = typed.rpartition("=")
            pairs[key] = parse_number(value, f"{name}, {short(typed)!r}")
    return pairs


def shocks_of(grid: Argument, frequency: int, name: str = "shocks") -> list[Shock]:
    shocks = []
    for row in filled_rows(grid):
        if len(row) >= 3 and row[1] in ("+", "-", "*", "="):
            ends = [
                cells.period(cell, "A shock's period", frequency) if cell not in (None, "") else "" for cell in row[3:5]
            ]
            period = ":".join([*ends, "", ""][:2]) if any(ends) else None
            shocks.append(
                Shock(cells.text([row[:1]], "A shock's name"), row[1], cells.number(row[2], "A shock's size"), period)
            )
        else:
            shocks += as_shocks([part for text in cells.texts([row], name) for part in split_shocks(text)], frequency)
    return shocks


def as_cells(bank: Bank, turned: bool, corner: str = "period") -> Grid:
    header, *rows = bank.rows()
    return cells.oriented([[corner, *header[1:]], *rows], turned)
