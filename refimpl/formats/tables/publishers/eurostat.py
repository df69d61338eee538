"""Eurostat: a text file with all the codes in one cell, and a workbook with a column of flags after each period."""

import re

from refimpl.formats.tables import handmade
from refimpl.formats.tables.cells import label_of, looks_like_period
from refimpl.formats.tables.labels import Labelled, Labels, Sheet
from refimpl.formats.tables.layout import MAX_TITLE_ROWS, layout_at, transposed
from refimpl.formats.tables.words import word

FLAGS = re.compile(r"[a-z]{1,3}")


def read(sheet: Sheet) -> Labelled | None:
    for i, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        corner = word(row[0]) if len(row) > 1 else ""
        if "\\time" in corner:
            return _with_codes(sheet, i, corner.partition("\\")[0].split(","))
        periods = [j for j, cell in enumerate(row) if looks_like_period(cell)] if corner == "time" else []
        if len(periods) > 1 and periods == list(range(periods[0], periods[-1] + 1, 2)):
            return _without_flags(sheet, i, [j + 1 for j in periods])
    return None


def _with_codes(sheet: Sheet, header: int, headings: list[str]) -> Labelled | None:
    layout = layout_at(transposed(sheet.rows), True, header)
    if not layout:
        return None
    labels, about = Labels(sheet, layout), {}
    for j, name in labels.names.items():
        codes = name.split(",")
        about[j] = labels.about([name], [*codes, *(f"{heading}={code}" for heading, code in zip(headings, codes))])
    return labels.by_header(about)


def _without_flags(sheet: Sheet, header: int, columns: list[int]) -> Labelled:
    rows = [list(row) for row in sheet.rows]
    for row in rows[header:]:
        for j in columns:
            if j < len(row) and FLAGS.fullmatch(label_of(row[j]).lower()):
                row[j] = ""
    return handmade.read(sheet._replace(rows=rows))
