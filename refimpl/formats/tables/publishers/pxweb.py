"""PxWeb, as Statistics Norway and Sweden have it, heads a column with both a label and a period: `Index 2020K1`."""

from typing import Any

from refimpl.formats.tables.cells import is_blank, label_of, looks_like_period
from refimpl.formats.tables.labels import Labelled, Labels, Sheet
from refimpl.formats.tables.layout import MAX_TITLE_ROWS, Rows, layout_at, transposed


def read(sheet: Sheet) -> Labelled | None:
    rows = sheet.rows
    header = next((i for i in range(min(len(rows) - 1, MAX_TITLE_ROWS)) if _is_header(rows, i)), None)
    if header is None:
        return None
    names, periods = zip(*map(_label_and_period, rows[header]))
    stamps = [period or cell for period, cell in zip(periods, rows[header])]
    layout = layout_at(transposed([*rows[:header], stamps, *rows[header + 1 :], names]), True, header)
    if not layout:
        return None
    labels = Labels(sheet, layout, key_columns=[len(rows)])
    if not labels.is_one_row and not labels.are_names_distinct and (joined := labels.joined()):
        return labels.by_labels(joined)
    return labels.by_header(labels.described(set(labels.rows) - labels.remark_rows))


def _is_header(rows: Rows, i: int) -> bool:
    """Where periods run down the side, `built 2015` is a name."""
    last = next((cell for cell in reversed(rows[i]) if not is_blank(cell)), None)
    if not _label_and_period(last)[0]:
        return False
    filled = [j for j, cell in enumerate(rows[i]) if not is_blank(cell)]
    dated = [j for j in filled if _label_and_period(rows[i][j])[0]]
    beside = (cell for row in rows[i + 1 : i + MAX_TITLE_ROWS] for cell in row[: dated[0]])
    return len(dated) > 1 and filled[-len(dated) :] == dated and not any(map(looks_like_period, beside))


def _label_and_period(cell: Any) -> tuple[str, str]:
    """Of `Index 2020K1` or `2020K1 Index`. Both are empty for any other cell."""
    if looks_like_period(cell):
        return "", ""
    label, _, last = label_of(cell).rpartition(" ")
    if label and looks_like_period(last):
        return label, last
    first, _, label = label_of(cell).partition(" ")
    return (label, first) if label and looks_like_period(first) else ("", "")
