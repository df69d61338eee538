"""Reads tables in text files (CSV and .prn), and writes them and workbooks."""

import csv
import io
import shlex
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from refimpl.data.bank import Bank
from refimpl.errors import InputError
from refimpl.formats.cells import number_reader
from refimpl.formats.files import write_file
from refimpl.formats.grid import Table, read_grid
from refimpl.formats.layout import NoTableError
from refimpl.formats.options import ReadOptions
from refimpl.formats.splitting import lines_of, separators, split

MAX_SHEET = (1_048_576, 16_384)


def read_text_table(text: str, source: str, options: ReadOptions) -> Bank:
    lines = ["" if line.lstrip().startswith("//") else line for line in lines_of(text, source)]
    failure = None
    for separator in separators(lines):
        rows = split(lines, separator, source)
        numbers = partial(number_reader, decimal=options.decimal, points_likely=separator in ", ")
        try:
            table = read_grid(rows, source, options, numbers)
        except NoTableError as error:
            failure = error
            continue
        _check_lengths(table, rows, source)
        if separator == ",":
            _check_split_numbers(table, rows, source)
        return table.warned()
    assert failure
    raise failure


def _check_lengths(table: Table, rows: list[list[str]], source: str) -> None:
    """A short line has lost a cell somewhere, and its other values may have moved."""
    layout = table.layout
    lines, width = (layout.names, layout.lines[-1]) if layout.turned else (layout.lines, max(layout.names))
    for line in lines:
        if len(rows[line]) <= width and (len(rows[line]) > 1 or not layout.turned):
            raise InputError(
                f"{source}, line {line + 1}: {len(rows[line])} cells where the table has {width + 1}. "
                "Is the file cut short? A missing value needs its empty cell."
            )


def _check_split_numbers(table: Table, rows: list[list[str]], source: str) -> None:
    """A decimal comma between commas moves the later values along, which an empty last cell would hide."""
    layout = table.layout
    header, lines = (layout.axis, list(layout.names)) if layout.turned else (layout.header, layout.lines)
    usual = max(len(rows[header]), min(len(rows[line]) for line in lines))
    for line in lines:
        cells = rows[line][1:]
        if len(rows[line]) > usual and any(a.lstrip("-").isdecimal() and b.isdecimal() for a, b in pairwise(cells)):
            table.doubts.append(
                f"{source}, line {line + 1}: {len(rows[line])} cells where the table has {usual}. "
                "If one of the commas is a decimal mark, values have moved."
            )


def _cell_text(cell: Any, missing: str = "") -> str:
    if isinstance(cell, float):
        return missing if cell != cell else repr(cell)
    text = str(cell)
    return f"'{text}" if isinstance(cell, str) and text.startswith(("=", "+", "-", "@")) else text


def write_csv(path: Path, rows: Sequence[Sequence[Any]]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(_cell_text, row) for row in rows])
    write_file(path, buffer.getvalue())


def write_prn(path: Path, rows: Sequence[Sequence[Any]]) -> None:
    header = [
        "date",
        *(shlex.quote(name) if '"' in name else f'"{name}"' if " " in name else name for name in rows[0][1:]),
    ]
    lines = [header, *([_cell_text(cell, "M") for cell in row] for row in rows[1:])]
    write_file(path, "".join(" ".join(f"{cell:>24}" for cell in line) + "\n" for line in lines))


def write_xlsx(path: Path, rows: Sequence[Sequence[Any]], notes: Sequence[str] = ()) -> None:
    import xlsxwriter

    if len(rows[0]) > MAX_SHEET[1]:
        rows = list(zip(*rows))
    if len(rows) > MAX_SHEET[0] or len(rows[0]) > MAX_SHEET[1]:
        raise InputError(f"{path}: the table does not fit on a sheet. Write a .csv file.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet("Data")
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, len(rows[0]) - 1, 13)
        bold = book.add_format({"bold": True})
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell == cell:  # a missing value leaves its cell empty
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(i, j, cell, None if i else bold)
        if notes:
            book.add_worksheet("Notes").write_column(0, 0, notes)
    write_file(path, buffer.getvalue())
