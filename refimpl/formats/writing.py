"""Writes databanks as CSV, .prn, .tsd and workbooks."""

import csv
import io
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from refimpl.data.bank import Bank, pick
from refimpl.errors import InputError
from refimpl.formats import tsd
from refimpl.formats.files import write_file

WRITABLE = (".csv", ".xlsx", ".tsd", ".prn")
MAX_SHEET = (1_048_576, 16_384)


def write_banks(path: Path, banks: dict[int, Bank], notes: Sequence[str] = ()) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITABLE:
        raise InputError(f"{path}: the name must end in one of {', '.join(WRITABLE)}.")
    for bank in banks.values():
        bank.warn_of_text()
    if suffix == ".tsd":  # the only one that holds several frequencies
        write_file(path, tsd.tsd_text(banks.values()).encode("cp1252", "replace"))
    elif suffix == ".xlsx":
        write_xlsx(path, pick(banks, None).rows(), notes)
    else:
        (write_csv if suffix == ".csv" else write_prn)(path, pick(banks, None).rows())


def write_bank(path: Path, bank: Bank, notes: Sequence[str] = ()) -> None:
    write_banks(path, {bank.frequency: bank}, notes)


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
