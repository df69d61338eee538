"""A range that holds a table with names and periods."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.periods import DAILY
from refimpl.data.bank import Array
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables.numbers import Fault, NumberReader, read_cells
from refimpl.formats.tables.splitting import check_size
from refimpl.formats.tables.table import Table, read_grid
from xl_addin.worksheet import cells
from xl_addin.worksheet.cells import Grid

REMEMBERED = 8
_recent: list[tuple[str, Table]] = []


class _StoredNumbers(NumberReader):
    """In a sheet, a number that is stored as text is a fault."""

    def __call__(self, column: Sequence[Any]) -> tuple[Array, Fault | None]:
        return read_cells(column, self.from_text)

    def from_text(self, cell: str) -> float:
        raise InputError(f"{cells.described(cell)} is not a number.")


def read_table(grid: Grid | None) -> Table:
    """Thousands of cells may pass the same table, so the latest ones are kept."""
    if grid is None:
        raise cells.CellError(cells.VALUE, "data is missing.")
    rows = list(grid)
    while rows and all(cell in (None, "") for cell in rows[-1]):  # whole columns were selected
        rows.pop()
    check_size(len(rows), max(map(len, rows), default=0), "the table")
    content = repr(rows)  # as text, since TRUE equals 1.0
    for known, table in _recent:
        if known == content:
            return table
    table = read_grid(rows, "the table", ReadOptions(), partial(_StoredNumbers, decimal="point"), is_range=True)
    if table.bank.frequency == DAILY:
        raise cells.CellError(cells.VALUE, "the table holds days, but years, quarters or months are needed.")
    _recent[:] = [(content, table), *_recent[: REMEMBERED - 1]]
    return table
