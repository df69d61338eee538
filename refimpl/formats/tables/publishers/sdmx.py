"""Long form from an API: SDMX's, the OECD's and StatBank's. Whatever stands before the values labels them."""

from refimpl.formats.tables import handmade, words
from refimpl.formats.tables.cells import label_of
from refimpl.formats.tables.labels import Labelled, Labels, Sheet
from refimpl.formats.tables.layout import MAX_LONG_WIDTH, MAX_TITLE_ROWS, long_layout

HEADERS = ({"time_period", "obs_value"}, {"location", "time", "value"}, {"tid", "indhold"})


def read(sheet: Sheet) -> Labelled | None:
    for i, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        plain = [label_of(cell).partition(":")[0] for cell in row[:MAX_LONG_WIDTH]]  # of `OBS_VALUE: Observation value`
        if any(header <= set(map(words.word, plain)) for header in HEADERS):
            return _read(
                sheet._replace(rows=[*sheet.rows[:i], plain, *sheet.rows[i + 1 :]]), list(map(words.word, plain))
            )
    return None


def _read(sheet: Sheet, headings: list[str]) -> Labelled | None:
    layout = long_layout(sheet.rows)
    if not layout:
        return None
    values = max(j for j, heading in enumerate(headings) if heading in words.VALUE_WORDS)
    keys = [j for j, heading in enumerate(headings) if heading and (j < values or words.is_technical(heading))]
    return handmade.named(Labels(sheet, layout, key_columns=keys), keeps_one=bool(sheet.options.duplicates))
