"""Watches a sheet that users paste data into, and says on every sheet what the numbers then rest on."""

import math
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, Cell, SeriesSheet, filled_cells

COPY = "As written"  # a hidden sheet
ALARM = f"'{COPY}'!$A$1"  # empty while all is well
MOVED, MIXED = "DATA OUT OF PLACE", "MIXED DATA"
MARGIN = 3  # rows and columns past the table in which a larger one would show


def watch(data: SeriesSheet, source: str) -> None:
    """Call it last. Each sheet's note that begins with `source` then follows the state of the data."""
    book = data.book
    bottom, right = HEADER_ROW + len(data.span.periods), len(data.columns)
    copy = _copy(data, with_values=source == CONSTRUCTED)

    def both(*corners: int) -> tuple[str, str]:
        cells = xl_range_abs(*corners)
        return f"{quote_sheetname(data.name)}!{cells}", f"'{COPY}'!{cells}"

    names, periods = both(HEADER_ROW, 1, HEADER_ROW, right), both(HEADER_ROW + 1, 0, bottom, 0)
    below = both(bottom + 1, 0, bottom + MARGIN, right)[0]
    beside = both(HEADER_ROW, right + 1, bottom, right + MARGIN)[0]
    now, then = both(HEADER_ROW + 1, 1, bottom, right)
    counts = {
        "B1": "+".join([*(f"SUMPRODUCT(1*({a}<>{b}))" for a, b in (names, periods)), filled_cells([below, beside])]),
        "C1": f"SUMPRODUCT(ISNUMBER({then})*({now}<>{then}))",
    }
    for address, formula in counts.items():
        copy.write_formula(address, f"=IFERROR({formula},1)", None, 0)
    copy.write_formula("D1", f"=COUNT({then})-C1", None, len(_telltales(data)) * (source == CONSTRUCTED))
    copy.write_formula("A1", f'=IF(B1>0,"{MOVED}",IF(C1*D1>0,"{MIXED}",""))', None, "")
    moved = f'": the names or periods on {data.name} have changed, but the formulas go by position."'
    mixed = f'": "&C1&" changed on {data.name}, but "&D1&" cells there, in orange, are still constructed."'
    copy.write_string("B2", source)
    copy.write_formula("A2", f'=IF(B1>0,A1&{moved},IF(C1=0,B2,IF(D1>0,A1&{mixed},"Your own data.")))', None, source)
    # A conditional format reaches another sheet only through a name.
    book.xlsx.define_name("adam_alarm", f"={ALARM}")
    book.xlsx.define_name("adam_as_written", f"={then}")
    own, written = f"B{HEADER_ROW + 2}", f"INDEX(adam_as_written,ROW()-{HEADER_ROW + 1},COLUMN()-1)"
    is_left = f'=AND(adam_alarm="{MIXED}",ISNUMBER({written}),{own}={written})'
    book.highlight(data.sheet, (HEADER_ROW + 1, 1, bottom, right), is_left, "leftover")
    for sheet, note in book.notes.items():
        if note.startswith(source) and sheet.name != "Guide":
            rest = note.removeprefix(source)
            sheet.write_formula(1, 0, f'=\'{COPY}\'!$A$2&IF({ALARM}="","{rest}","")', book.style("note"), note)
            book.highlight(sheet, (1, 0, 1, 0), '=adam_alarm<>""', "alarm")


def _copy(data: SeriesSheet, with_values: bool) -> Any:
    copy = data.book.xlsx.add_worksheet(COPY)
    copy.hide()
    copy.write_row(HEADER_ROW, 1, data.titles)
    copy.write_column(HEADER_ROW + 1, 0, data.span.cells)
    for cell in _telltales(data) if with_values else ():
        copy.write_number(cell.row, cell.column, cell.value)
    return copy


def _telltales(data: SeriesSheet) -> list[Cell]:
    """Whole numbers, such as dummies and years, are the same in anyone's data."""
    cells = (cell for column in data.columns.values() for cell in column.values())
    return [cell for cell in cells if not math.isnan(cell.value) and abs(cell.value - round(cell.value)) > 1e-9]
