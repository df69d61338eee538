"""A sheet that no publisher wrote. A new shape gets a reader of its own or a refusal, and no condition here."""

from refimpl.formats.tables.cells import is_blank
from refimpl.formats.tables.labels import Labelled, Labels, Sheet
from refimpl.formats.tables.layout import IDENTIFIER
from refimpl.formats.tables.search import find_layout
from refimpl.formats.tables.split_periods import with_decimal_years


def read(sheet: Sheet) -> Labelled:
    layout = find_layout(with_decimal_years(sheet.rows), sheet.source)
    return named(Labels(sheet, layout), keeps_one=bool(sheet.options.duplicates))


def named(labels: Labels, keeps_one: bool) -> Labelled:
    """Where one row names all the series, those stay their names. With `keeps_one`, a name may recur."""
    if labels.is_one_row:
        if sections := labels.in_sections(all_recur=True):
            return labels.by_labels(sections)
        return labels.by_header(labels.described() if labels.caption.unit else {})
    needs_all = not _has_names(labels, keeps_one) or (not keeps_one and _are_in_steps(labels))
    if needs_all and (joined := labels.joined()):
        return labels.by_labels(joined)
    if all(map(IDENTIFIER.fullmatch, labels.names.values())):  # a proper name is enough
        return labels.by_header(labels.described())
    return labels.by_header(labels.described(labels.unheaded_rows(labels.layout.header)))  # units stand below


def _has_names(labels: Labels, keeps_one: bool) -> bool:
    """Among proper names, one that is repeated or absent is a slip."""
    if labels.are_names_distinct:
        return True
    names = [labels.names[j].lower() for j in labels.columns if j in labels.names]
    if not all(map(IDENTIFIER.fullmatch, names)):
        return False
    return 3 * len(set(names)) > 2 * len(labels.columns) or (keeps_one and bool(labels.layout.corner))


def _are_in_steps(labels: Labels) -> bool:
    """Whether a name recurs after an outer label that has a line to itself, which is no slip."""
    layout, columns = labels.layout, labels.columns
    outer = [line for line in labels.rows if line < layout.header]
    seen: set[str] = set()
    earlier: set[str] = set()  # the names before the latest such label
    for j in range(layout.axis + 1, max(columns, default=0) + 1):
        name = labels.names.get(j, "").lower()
        if name in earlier:
            return True
        if name:
            seen.add(name)
        elif any(not is_blank(layout.cell(line, j)) for line in outer):
            earlier |= seen
            seen = set()
    return False
