"""The World Bank's and the IMF's files: a row for each country and subject, with the years across."""

from refimpl.formats.tables import handmade
from refimpl.formats.tables.labels import Labelled, Labels, Sheet
from refimpl.formats.tables.layout import MAX_LABEL_COLUMNS, MAX_TITLE_ROWS, layout_at, transposed
from refimpl.formats.tables.words import word

HEADERS = ({"country name", "country code"}, {"country", "subject descriptor"})
ASIDE = ("estimates start after", "weo country code", "subject notes", "country/series-specific notes")


def read(sheet: Sheet) -> Labelled | None:
    for i, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        if any(header <= set(map(word, row[:MAX_LABEL_COLUMNS])) for header in HEADERS):
            columns = [() if word(column[i]) in ASIDE else column for column in transposed(sheet.rows)]
            layout = layout_at(columns, True, i)
            return handmade.named(Labels(sheet, layout), keeps_one=bool(sheet.options.duplicates)) if layout else None
    return None
