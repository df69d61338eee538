"""StatBank's sheets, also those of Finans Danmark and the central bank: a title, a line with the unit, and labels."""

from refimpl.formats.tables.cells import is_blank, is_code, label_of, looks_like_period
from refimpl.formats.tables.labels import Labelled, Labels, Sheet, caption_of
from refimpl.formats.tables.layout import MAX_TITLE_ROWS, Layout, Rows, extent, layout_at, nameless_layout, transposed


def read(sheet: Sheet) -> Labelled | None:
    layout = _layout(sheet.rows) if caption_of(sheet.rows).has_unit_line else None
    if not layout:
        return None
    labels = Labels(sheet, layout, are_codes_labels=True)
    if labels.is_one_row:
        sections = labels.in_sections(all_recur=bool(sheet.options.duplicates))
        return labels.by_labels(sections or {j: labels.about([name]) for j, name in _names(labels).items()})
    if not labels.are_names_distinct and (joined := labels.joined()):
        return labels.by_labels(joined)
    return labels.by_header(labels.described(labels.unheaded_rows(labels.rows[-1])), is_sure=True)


def _layout(rows: Rows) -> Layout | None:
    """The time runs along the first row that ends in a period, or down the first column that holds one."""
    top = rows[:MAX_TITLE_ROWS]
    ends = [next((cell for cell in reversed(row[1:]) if not is_blank(cell)), None) for row in top]
    across = [i for i, cell in enumerate(ends) if looks_like_period(cell)][:1]
    down = sorted({j for row in top for j, cell in enumerate(row[:-1]) if looks_like_period(cell)})[:1]
    places = [*((transposed(rows), True, i) for i in across), *((rows, False, j) for j in down)]
    found = [layout_at(*place) or nameless_layout(*place) for place in places]
    return max(filter(None, found), key=extent, default=None)


def _names(labels: Labels) -> dict[int, str]:
    """Also those such as the 2015 between `Before 2015` and `Unknown`."""
    layout = labels.layout
    cells = {j: layout.cell(layout.header, j) for j in labels.block.measures if j > layout.axis}
    numbered = {j: label_of(cell) for j, cell in cells.items() if is_code(cell)}
    return dict(sorted((numbered | labels.names).items()))
