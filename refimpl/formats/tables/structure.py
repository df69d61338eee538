"""Makes sure that the cells hold one table, so that no value moves to another name or period, or is lost unseen."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.periods import parse_period
from refimpl.base.text import short
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.formats.tables import words
from refimpl.formats.tables.block import Block
from refimpl.formats.tables.cells import (
    Uncalculated,
    is_blank,
    is_error,
    is_figure,
    is_missing,
    is_numeric,
    is_same_time,
    label_of,
    looks_like_period,
    period_text,
    year_of,
)
from refimpl.formats.tables.layout import BOTH_SIDES, USUAL_YEARS, is_regular, names_in, rank_rows, ungrouped
from refimpl.formats.tables.long_form import check_labels
from refimpl.formats.tables.split_periods import part_of
from refimpl.formats.tables.words import word

ONE_TABLE = "Keep one table a sheet."
TIME_IN_TITLE = re.compile(r" (?:tid|time)\b(?P<before_others>,| og | and )?", re.IGNORECASE)


def check_structure(block: Block, label_rows: Collection[int], is_named: bool) -> None:
    """Raises what is surely wrong, and leaves the rest as the block's doubts and remarks.

    `is_named` says that there is no doubt about which rows hold the names.
    """
    columns = block.other_columns
    for j in columns:
        _check_parts_of_years(block, j)
    for j in columns:
        _check_second_periods(block, j, label_rows, is_named)
    _check_second_header(block)
    _check_other_lines(block, label_rows)
    for j in columns:
        check_labels(block, j)
        _check_named(block, j)
    _check_corner(block)
    if not is_named and block.layout.lines[0] > 1:
        _check_header(block)


def check_dated_labels(block: Block, title: str) -> None:
    """Labels such as years of construction may be the time. A title lists the variables with the heading's last."""
    layout = block.layout
    if not layout.turned:
        return
    time = TIME_IN_TITLE.search(title)
    for line in range(layout.lines[0]):
        labels = {cell for cell in layout.rows[line][layout.axis + 1 :] if not is_blank(cell)}
        if line == layout.header or not labels or not all(map(looks_like_period, labels)):
            continue
        corner, place = word(layout.cell(line, layout.axis)), block.place(line, layout.axis + 1)
        if corner in words.PERIOD_WORDS or (not corner and time and time["before_others"] and not layout.spent):
            raise InputError(f"{place}: these seem to be the time. {BOTH_SIDES}")
        if not corner and not time and len(labels) > 1 and is_regular(list(labels)):
            block.doubts.append(f"{place}: these are taken for labels. {BOTH_SIDES}")


def _check_parts_of_years(block: Block, j: int) -> None:
    """Quarters or months that could not be joined to their years would leave their values to the whole year."""
    layout, heading = block.layout, block.heading(j)
    if heading not in words.QUARTER_WORDS and heading not in words.MONTH_WORDS:
        return
    parts = [part_of(cell, heading) for cell in block.columns[j]]
    if not any(parts) or block.series == [j] or any(len(period_text(stamp)) != 4 for stamp in layout.stamps):
        return
    if all(parts):
        place = block.place(layout.header, j)
        raise InputError(f"{place}: it is not clear to which year each {heading} belongs. Give each its year.")
    line = layout.lines[parts.index(None)]
    raise InputError(
        f"{block.place(line, j)}: {label_of(layout.cell(line, j))!r} is no {heading}. "
        "Mend it, or move the figures for whole years to a table of their own."
    )


def _check_second_periods(block: Block, j: int, label_rows: Collection[int], is_named: bool) -> None:
    """A column of other periods starts a second table. One that repeats the table's own, as tid does, is harmless."""
    layout, cells = block.layout, block.columns[j]
    heading = block.heading(j) or word(layout.names.get(j))
    names_periods = heading in words.PERIOD_WORDS - {"tid"} or heading == layout.corner  # in ADAM, tid is a series
    if names_periods or not heading:
        cells = [ungrouped(cell) for cell in cells]
    dated = _dated(cells, slips=len(cells) // 4 if names_periods else 0)
    if not dated or all(is_same_time(*pair) for pair in {(cells[i], layout.stamps[i]) for i in dated}):
        return
    stamps = [cells[i] for i in dated]
    place = block.place(layout.lines[dated[0]], j)
    second_table = InputError(f"{place}: a second table, with periods of its own, starts here. {ONE_TABLE}")
    if heading and heading == layout.corner:
        raise second_table
    could_own_series = max(block.series[-1:], default=0) > j if j > layout.axis else layout.axis > 1
    if not could_own_series or len(set(stamps)) < len(stamps):
        return
    says_periods = words.names_periods(heading) or (
        words.begins_with(heading, words.STAGE_WORDS) and _is_in_order(stamps)
    )
    is_headed = names_periods or not heading or says_periods
    before = (layout.cell(line, j - 1) for line in (*label_rows, layout.header, *layout.lines))
    stands_apart = j > 0 and all(map(is_blank, before))
    is_unmistakable = all(not is_numeric(stamp) and parse_period(period_text(stamp)) for stamp in stamps)
    if is_headed or is_unmistakable or (stands_apart and _is_in_order(stamps)):
        raise second_table
    is_run = _is_run(stamps)
    has_title = layout.corner not in words.PERIOD_WORDS and heading != "tid"  # as the first table has in that place
    if has_title and (is_run or (_are_round_years(stamps) and heading not in GLOSSARY)):
        raise second_table
    is_surely_series = is_named or heading in GLOSSARY
    if is_run or (len(stamps) > 1 and _is_in_order(stamps) and not is_surely_series):
        block.doubts.append(
            f"{place}: {short(heading)} is read as a series, but looks like the years of a second table. {ONE_TABLE}"
        )


def _are_round_years(stamps: Sequence[Any]) -> bool:
    return len(stamps) > 2 and _is_in_order(stamps) and all(year_of(stamp) % 5 == 0 for stamp in stamps)


def _is_in_order(stamps: Sequence[Any]) -> bool:
    years = [year_of(stamp) for stamp in stamps]
    return years in (sorted(years), sorted(years, reverse=True)) and all(year in USUAL_YEARS for year in years)


def _is_run(stamps: Sequence[Any]) -> bool:
    """Whether the periods follow each other at the pace of data, and not of chance."""
    periods = [parse_period(period_text(stamp)) for stamp in stamps]
    if not any(periods):  # dates
        return len(stamps) > 1 and not any(map(is_numeric, stamps)) and len({year_of(x) for x in stamps}) == len(stamps)
    steps = {b[0] - a[0] if a and b else None for a, b in pairwise(periods)}
    return steps in ({1}, {-1}) and year_of(stamps[0]) in USUAL_YEARS


def _dated(cells: Sequence[Any], slips: int) -> list[int]:
    """Where a column holds periods, unless it has more other numbers than `slips`."""
    dated = []
    for i, cell in enumerate(cells):
        if cell == "":
            continue
        if looks_like_period(cell):
            dated.append(i)
        elif is_numeric(cell):
            slips -= 1
            if slips < 0:
                return []
    return dated


def _texts(row: Sequence[Any]) -> tuple[str, ...]:
    return tuple(word(cell) for cell in row if not is_blank(cell))


def _check_second_header(block: Block) -> None:
    """Between the periods may stand the heading once more, or a note, but not other names."""
    layout = block.layout
    if layout.lines[-1] - layout.lines[0] < len(layout.lines):
        return
    heading = {_texts(row) for row in layout.rows[: layout.lines[0]]}
    has_subtitle = any(len(_texts(row)) == 1 for row in layout.rows[: layout.lines[0]])
    for above, below in pairwise(layout.lines):
        if below == above + 1:
            continue
        in_use = {j for j in layout.names if is_figure(layout.cell(below, j))}
        for line in range(above + 1, below):
            row = layout.rows[line]
            names = {j: name for j, name in names_in(row, layout.axis).items() if not is_missing(name)}
            is_own = all(name.lower() == layout.names.get(j, "").lower() for j, name in names.items())
            is_repeat = _texts(row) in heading and _texts(row) != _texts(layout.rows[layout.header])
            is_outer_label = all(j in layout.spent for j, cell in enumerate(row) if not is_blank(cell))
            is_outer_label = is_outer_label or (layout.turned and not _texts(row[layout.axis :]))  # or a title
            if is_repeat or (names and is_own) or is_outer_label or any(map(is_figure, row)):
                continue
            corner = word(layout.cell(line, layout.axis))
            is_headed = corner in words.PERIOD_WORDS or (corner and corner == layout.corner)
            place = block.place(line, layout.axis)
            if names and (is_headed or (in_use and in_use <= names.keys())):
                raise InputError(f"{place}: a second table starts here. {ONE_TABLE}")
            text = next(iter(_texts(row)))
            if not words.begins_with(text, words.STAGE_WORDS | words.REMARK_WORDS):
                (block.doubts if has_subtitle else block.remarks).append(
                    f"{place}: {short(text)!r} stands between the periods. The same series are taken to go on after "
                    f"it, which is wrong if it starts a second table. {ONE_TABLE}"
                )


def _check_other_lines(block: Block, label_rows: Collection[int]) -> None:
    """Titles and footnotes pass, but numbers must not be dropped unseen."""
    layout = block.layout
    with_period = {*layout.lines, *label_rows}
    for line, row in enumerate(layout.rows):
        if line in with_period or line == layout.header:
            continue
        cells = [row[j] for j in layout.names if j < len(row) and not is_missing(row[j])]
        if line < layout.lines[0] and _counts_the_series(cells):
            continue
        figures = sum(map(is_figure, cells))
        is_values = 2 * figures > len(cells) or (figures and _fills_the_series(block, line))
        stamp = layout.cell(line, layout.axis)
        text = "" if is_blank(stamp) else str(stamp)
        place = block.place(line, layout.axis)
        if line < layout.header and figures and looks_like_period(stamp):
            raise InputError(f"{place}: there are numbers for {short(text)} before the names. {ONE_TABLE}")
        is_dated = is_error(stamp) or bool(re.search(r"\d\d", text))
        is_inside = layout.lines[0] < line < layout.lines[-1]
        if line > layout.header and (is_values or (figures and is_dated and is_inside)):
            if is_error(stamp):
                raise InputError(f"{place}: the period cannot be read, since it is {_described(stamp)}.")
            message = f"{place}: {short(text)!r} is no period, yet there are numbers beside it."
            if line < layout.lines[-1] or not text or is_dated:
                raise InputError(f"{message} Periods read 2020, 2020q1 or 2020m1.")
            block.remarks.append(f"{message} They are left out.")
        elif sum(map(is_numeric, row)) > 1:
            first = next(j for j, cell in enumerate(row) if is_numeric(cell))
            block.remarks.append(f"{block.place(line, first)}: numbers outside the table are left out.")


def _counts_the_series(cells: Sequence[Any]) -> bool:
    return len(cells) > 2 and all(label_of(cell) == str(number) for number, cell in enumerate(cells, 1))


def _fills_the_series(block: Block, line: int) -> bool:
    """Words under the names of remarks do not make a line of values into a footnote."""
    cells = [cell for j in block.series if not is_missing(cell := block.layout.cell(line, j))]
    return 2 * sum(map(is_figure, cells)) > len(cells)


def _described(error: Any) -> str:
    return Uncalculated.DESCRIPTION if isinstance(error, Uncalculated) else f"the error {error}"


def _check_named(block: Block, j: int) -> None:
    """Before the periods may stand row numbers and codes. All other numbers need a name."""
    layout, cells = block.layout, block.columns[j]
    if j in layout.names or not any(map(is_figure, cells)):
        return
    if list(cells) == layout.stamps:  # the periods once more
        return
    heading = layout.cell(layout.header, j)
    if is_error(heading):
        raise InputError(
            f"{block.place(layout.header, j)}: the name cannot be read, since it is {_described(heading)}."
        )
    first = next(i for i, cell in enumerate(cells) if is_figure(cell))
    message = f"{block.place(layout.lines[first], j)}: {short(cells[first])!r} stands under no name"
    if j > layout.axis:
        raise InputError(f"{message}. Is a name missing, or is the separator also the decimal mark?")
    numbers = [period_text(cell) for cell in cells if is_numeric(cell)]
    if not all(number.isdecimal() for number in numbers):
        block.remarks.append(f"{message}, and its {block.column_word} is left out.")


def _check_corner(block: Block) -> None:
    layout = block.layout
    corner = layout.cell(layout.header, layout.axis)
    if looks_like_period(corner) and _is_run([corner, layout.stamps[0]]):
        place = block.place(layout.header, layout.axis)
        block.remarks.append(f"{place}: the cells beside {short(corner)} are taken for names, and not for its values.")


def _check_header(block: Block) -> None:
    """Units, descriptions and titles may look as much like names as the names do."""
    layout = block.layout
    ranks = rank_rows(layout.rows[: layout.lines[0]], layout.axis)
    if layout.header not in ranks:  # its names are codes
        return
    chosen = ranks.pop(layout.header)
    for line, rank in ranks.items():
        names = names_in(layout.rows[line], layout.axis)
        is_rival = rank.is_main and chosen.proper_names > 0 and all(j in names for j in block.series)
        differs = [j for j in block.series if names.get(j, "").lower() != layout.names[j].lower()]
        is_settled = chosen.known_names > rank.known_names or chosen.corner == 2 > rank.corner
        corners = [word(layout.cell(i, layout.axis)) for i in (line, layout.header)]
        is_settled = is_settled or (all(corners) and any(text.endswith(words.CODE_ENDINGS) for text in corners))
        is_close = rank.proper_names == chosen.proper_names or rank.corner > chosen.corner == 1
        if is_rival and differs and is_close and not is_settled:
            j = differs[0]
            message = (
                f"{block.place(layout.header, j)}: the name could be {short(layout.names[j])} or {short(names[j])}"
            )
            remedy = "Head the names with 'name', and the others with 'unit' or 'label'."
            if rank == chosen and abs(line - layout.header) == 1 and len(block.series) > 1:
                raise InputError(f"{message}. {remedy}")
            block.doubts.append(f"{message}, and the first is taken. {remedy}")
