"""Tables in text files (CSV and .prn) and in workbooks."""

import csv
import io
import re
import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from refimpl.data.bank import MAX_CELLS, Bank
from refimpl.errors import InputError
from refimpl.formats.cells import number_reader
from refimpl.formats.files import write_file
from refimpl.formats.grid import NoTableError, Table, read_grid
from refimpl.formats.options import ReadOptions

MAX_SHEET = (1_048_576, 16_384)
FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def _split(lines: list[str], separator: str, source: str) -> list[list[str]]:
    if separator == " ":
        return [_words(line) for line in lines]
    reader = csv.reader([f"{line}\n" for line in lines], delimiter=separator, skipinitialspace=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}.") from error


def _words(line: str) -> list[str]:
    try:
        return shlex.split(line) if '"' in line else line.split()
    except ValueError:
        return line.split()


def _separators(lines: list[str]) -> list[str]:
    """From most to least likely. A comma may be a decimal mark, and a blank part of a name."""
    filled = [line for line in lines[:200] if line.strip()]
    if stated := next((line[4] for line in filled[:1] if re.fullmatch('sep=[^"]', line.lower())), None):
        return [stated]
    counts = {separator: sum(separator in line for line in filled) for separator in "\t;|,"}
    common = [separator for separator, count in counts.items() if 2 * count >= len(filled)]
    return [*common, *(s for s, count in counts.items() if count and s not in common), " "]


def read_text_table(text: str, source: str, options: ReadOptions) -> Bank:
    lines = ["" if line.lstrip().startswith("//") else line for line in text.split("\n")]
    failure = None
    for separator in _separators(lines):
        rows = _split(lines, separator, source)
        _check_size(len(rows), max(map(len, rows)), source)
        numbers = partial(number_reader, decimal=options.decimal, points_likely=separator in ", ")
        try:
            table = read_grid(rows, source, options, numbers)
        except NoTableError as error:
            failure = error
            continue
        _check_lengths(table, rows, source)
        return table.bank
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


def _check_size(rows: int, columns: int, source: str) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(f"{source}: {rows:,} rows of {columns:,} cells pass the limit of {MAX_CELLS:,} cells.")


def read_workbook(content: bytes, members: dict[str, bytes], source: str, options: ReadOptions) -> Bank:
    from python_calamine import CalamineWorkbook

    for name, member in members.items():  # one stray cell far away would claim all the memory
        if name.startswith("xl/worksheets/") and (cells := FILLED_CELL.findall(member)):
            letters = max({letters for letters, _ in cells}, key=lambda x: (len(x), x))
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
            _check_size(max(int(row) for _, row in cells), columns, source)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        wanted = [name for name in names if name.lower() == (options.sheet or name).lower()]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted}
    except Exception as error:  # the library's errors share no base class
        raise InputError(f"{source}: the workbook cannot be read ({error}).") from error
    if not sheets:
        raise InputError(f"{source}: no sheet '{options.sheet}'. There are: {', '.join(names)}.")
    found: dict[str, Bank | InputError] = {}
    for name, rows in sheets.items():
        try:
            place = f"{source}, sheet {name}" if len(names) > 1 else source
            found[name] = read_grid(rows, place, options, partial(number_reader, decimal=options.decimal)).bank
        except InputError as error:
            found[name] = error
    tables = {name: result for name, result in found.items() if not isinstance(result, NoTableError)}
    if len(tables) > 1:
        raise InputError(f"{source}: there are tables on {', '.join(tables)}. Choose one with --sheet.")
    result = next(iter((tables or found).values()))
    if isinstance(result, InputError):
        raise result
    return result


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
