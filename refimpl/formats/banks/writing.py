"""Writes databanks as CSV, .prn, .tsd, .gbk and workbooks."""

import codecs
import csv
import io
import math
import re
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank, pick
from refimpl.formats.banks.gbk_writing import gbk_bytes
from refimpl.formats.banks.tsd import tsd_text
from refimpl.formats.files import write_file

WRITABLE = (".csv", ".xlsx", ".tsd", ".prn", ".gbk")
LAYOUTS = ("standard", "gekko", "danish")  # the first is the default
MAX_SHEET = (1_048_576, 16_384)
GEKKO_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
Rows = Sequence[Sequence[Any]]


def write_banks(path: Path, banks: dict[int, Bank], notes: Sequence[str] = (), layout: str | None = None) -> None:
    """`layout` shapes a CSV file, and "gekko" a workbook too. The other formats have only one."""
    suffix = path.suffix.lower()
    if suffix not in WRITABLE:
        raise InputError(f"{path}: the name must end in one of {', '.join(WRITABLE)}.")
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"'{short(layout)}' is no layout; choose one of {', '.join(LAYOUTS)}.")
    if suffix in (".tsd", ".gbk") or layout == "gekko":
        _require_gekko_names(path, banks.values())
    if suffix == ".tsd":
        write_file(path, tsd_text(banks.values()).encode("cp1252", "replace"))
    elif suffix == ".gbk":
        write_file(path, gbk_bytes(banks.values(), " ".join(["Written by adamref.", *notes[:1]])))
    else:
        _write_table(path, pick(banks, None).rows(), notes, layout)


def write_bank(path: Path, bank: Bank, notes: Sequence[str] = (), layout: str | None = None) -> None:
    write_banks(path, {bank.frequency: bank}, notes, layout)


def _require_gekko_names(path: Path, banks: Iterable[Bank]) -> None:
    """Gekko stops at a name such as X[A,B]."""
    unfit = [repr(short(name)) for bank in banks for name in bank.series if not GEKKO_NAME.fullmatch(name)]
    if unfit:
        raise InputError(
            f"{path}: a file for Gekko cannot hold the name {listed(unfit)}. Its names have only the letters a to z, "
            "digits and underscores, and start with no digit. Rename the series, or write a plain .csv or .xlsx file."
        )


def _write_table(path: Path, rows: Rows, notes: Sequence[str], layout: str | None) -> None:
    suffix = path.suffix.lower()
    if suffix == ".prn":
        write_file(path, prn_text(rows))
    elif suffix == ".xlsx":
        write_xlsx(path, _series_in_rows(rows) if layout == "gekko" else rows, notes)
    elif layout == "gekko":
        write_file(path, csv_text(_series_in_rows(rows), delimiter=";", missing="M"))
    elif layout == "danish":  # without the mark, Excel would not take it for UTF-8
        write_file(path, codecs.BOM_UTF8 + csv_text(rows, delimiter=";", decimal=",").encode())
    else:
        write_csv(path, rows)


def _series_in_rows(rows: Rows) -> Rows:
    """As Gekko has it: the periods in the first row, after an empty corner."""
    (_, *periods), *series = zip(*rows)
    return [["", *periods], *series]


def _cell_text(cell: Any, missing: str = "", decimal: str = ".") -> str:
    if isinstance(cell, float):
        return missing if math.isnan(cell) else repr(cell).replace(".", decimal)
    could_be_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@"))
    return f"'{cell}" if could_be_formula else str(cell)


def csv_text(rows: Rows, delimiter: str = ",", decimal: str = ".", missing: str = "") -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    for row in rows:
        writer.writerow(_cell_text(cell, missing, decimal) for cell in row)
    return buffer.getvalue()


def write_csv(path: Path, rows: Rows) -> None:
    write_file(path, csv_text(rows))


def prn_text(rows: Rows) -> str:
    header = ["date", *map(_prn_name, rows[0][1:])]
    body = [[_cell_text(cell, missing="M") for cell in row] for row in rows[1:]]
    return "".join(" ".join(f"{cell:>24}" for cell in line) + "\n" for line in [header, *body])


def _prn_name(name: str) -> str:
    if '"' in name:
        return shlex.quote(name)
    return f'"{name}"' if " " in name else name


def write_xlsx(path: Path, rows: Rows, notes: Sequence[str] = ()) -> None:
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
                if cell == cell and cell != "":  # a missing value leaves its cell empty
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(i, j, cell, None if i else bold)
        if notes:
            book.add_worksheet("Notes").write_column(0, 0, notes)
    write_file(path, buffer.getvalue())
