"""Splits a text file into rows of cells, within the limits of size."""

import csv
import re
import shlex
import sys
from collections.abc import Iterator

from refimpl.base.errors import InputError
from refimpl.data.bank import MAX_CELLS
from refimpl.formats.tables.cells import is_numeric, looks_like_period

MAX_LINES = 4_000_000
MAX_WIDTH = 1_000_000  # cells in a line
TALL = 20_000  # lines


def check_size(rows: int, columns: int, source: str) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(f"{source}: {rows:,} rows of {columns:,} cells pass the limit of {MAX_CELLS:,} cells.")


def lines_of(text: str, source: str) -> list[str]:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source}: it has more than the limit of {MAX_LINES:,} lines.")
    return text.split("\n")


def separators(lines: list[str]) -> list[str]:
    """From most to least likely. A comma may be a decimal mark, and a blank part of a name."""
    filled = [line for line in lines[:200] if line.strip()]
    if filled and re.fullmatch('sep=[^"]', filled[0], re.IGNORECASE):
        return [filled[0][4]]
    counts = {separator: sum(separator in line for line in filled) for separator in "\t;|,"}
    common = [separator for separator, count in counts.items() if 2 * count >= len(filled)]
    return [*common, *(s for s, count in counts.items() if count and s not in common), " "]


def split(lines: list[str], separator: str, source: str) -> list[list[str]]:
    rows: list[list[str]] = []
    width = 0
    for row in _blank_separated(lines, source) if separator == " " else _delimited(lines, separator, source):
        rows.append(row)
        width = max(width, len(row))
        check_size(len(rows), width, source)
    return rows


def split_tall(lines: list[str], separator: str) -> list[tuple[str, ...]] | None:
    """The quick way for a long download, whose labels are kept only once. None if it needs the care of `split`."""
    if len(lines) < TALL or separator == " ":
        return None
    width = max(line.count(separator) for line in lines) + 1
    if len(lines) * width > MAX_CELLS:
        return None
    reader = csv.reader([*lines, ""], delimiter=separator, skipinitialspace=True)
    try:
        rows = [tuple(map(sys.intern, row)) for row in reader]
    except csv.Error:
        return None
    return rows[:-1] if len(rows) > len(lines) else None  # else a quote has joined some lines


def _check_width(cells: int, number: int, source: str) -> None:
    if cells > MAX_WIDTH:
        raise InputError(f"{source}, line {number}: it has more than the limit of {MAX_WIDTH:,} cells.")


def _blank_separated(lines: list[str], source: str) -> Iterator[list[str]]:
    for number, line in enumerate(lines, 1):
        words = line.split(maxsplit=MAX_WIDTH)
        _check_width(len(words), number, source)
        try:
            yield shlex.split(line) if '"' in line else words
        except ValueError:  # a quote that is not closed reaches no further than its word
            yield words


def _delimited(lines: list[str], separator: str, source: str) -> Iterator[list[str]]:
    start = 0  # of the row that is being read

    def checked_lines() -> Iterator[str]:
        cells = 0
        for i, line in enumerate(lines):
            cells = line.count(separator) + (cells if i > start else 0)
            _check_width(cells, i + 1, source)
            yield f"{line}\n"
        yield "\n"  # only a quote that is never closed makes this part of a row

    reader = csv.reader(checked_lines(), delimiter=separator, skipinitialspace=True)
    unclosed = "a quote opens here and is not closed, so that later lines would be lost."
    try:
        for row in reader:
            if start == len(lines):
                return
            if reader.line_num > len(lines):
                is_last_note = not "".join(lines[start + 1 :]).strip() and not any(map(is_numeric, row))
                if not is_last_note or _holds_rows(row[-1], separator):
                    raise InputError(f"{source}, line {start + 1}: {unclosed}")
            elif reader.line_num > start + 1 and any("\n" in cell and _holds_rows(cell, separator) for cell in row):
                raise InputError(f"{source}, line {start + 1}: {unclosed}")
            yield row
            start = reader.line_num
    except csv.Error as error:
        cause = unclosed if reader.line_num > start + 1 else f"{error}."
        raise InputError(f"{source}, line {start + 1}: {cause}") from error


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a quoted cell has swallowed a part of the table, unlike a note that merely has line breaks."""
    for line in cell.split("\n"):
        fields = line.split(separator)
        numbers = [field for field in fields if is_numeric(field)]
        is_data = looks_like_period(fields[0]) or len(numbers) > 1 or not all(map(looks_like_period, numbers))
        if len(fields) > 1 and is_data:
            return True
    return False
