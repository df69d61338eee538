"""Reads tables in text files (CSV and .prn)."""

from functools import partial
from itertools import pairwise

from refimpl.base.errors import InputError
from refimpl.data.bank import Bank
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables.layout import NoTableError, Rows
from refimpl.formats.tables.numbers import NumberReader
from refimpl.formats.tables.splitting import lines_of, separators, split, split_tall
from refimpl.formats.tables.table import Table, read_grid


def read_text_table(text: str, source: str, options: ReadOptions) -> dict[int, Bank]:
    lines = lines_of(text, source)
    if "//" in text:
        lines = ["" if line.lstrip().startswith("//") else line for line in lines]
    failure = None
    for separator in separators(lines):
        unpadded = _unpadded(lines, separator)
        rows: Rows = split_tall(unpadded, separator) or split(unpadded, separator, source)
        numbers = partial(NumberReader, decimal=options.decimal, points_likely=separator in ", ")
        try:
            table = read_grid(rows, source, options, numbers)
        except NoTableError as error:
            failure = failure or error
            continue
        _check_lengths(table, rows, source)
        if separator == ",":
            _check_split_numbers(table, rows, source)
        return table.banks
    assert failure
    raise failure


def _unpadded(lines: list[str], separator: str) -> list[str]:
    """Excel pads the lines with its own separator when it saves a file that it did not split."""
    sample = [line for line in lines[:200] if line]
    for other in ";,\t".replace(separator, ""):
        if separator != " " and 2 * sum(line.endswith(other) for line in sample) > len(sample):
            return [line.rstrip(other) for line in lines]
    return lines


def _check_lengths(table: Table, rows: Rows, source: str) -> None:
    """A short line has lost a cell somewhere, and its other values may have moved."""
    layout = table.layout
    lines, width = (layout.names, layout.lines[-1]) if layout.turned else (layout.lines, max(layout.names))
    for line in lines:
        if len(rows[line]) <= width and (len(rows[line]) > 1 or not layout.turned):
            raise InputError(
                f"{source}, line {line + 1}: {len(rows[line])} cells where the table has {width + 1}. "
                "Is the file cut short? A missing value needs its empty cell."
            )


def _check_split_numbers(table: Table, rows: Rows, source: str) -> None:
    """A decimal comma between commas moves the later values along, which an empty last cell would hide."""
    layout = table.layout
    header, lines = (layout.axis, list(layout.names)) if layout.turned else (max(layout.header, 0), layout.lines)
    usual = max(len(rows[header]), min(len(rows[line]) for line in lines))
    for line in lines:
        if len(rows[line]) <= usual:
            continue
        if any(a.lstrip("-").isdecimal() and b.isdecimal() for a, b in pairwise(rows[line][1:])):
            raise InputError(
                f"{source}, line {line + 1}: {len(rows[line])} cells where the table has {usual}. "
                "If one of the commas is a decimal mark, values have moved."
            )
