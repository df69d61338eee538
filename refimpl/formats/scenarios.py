"""A table of scenarios: the columns `scenario` and `assumption`, in a text file, a workbook or a range of cells."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short
from refimpl.formats.banks.xlsx import damaged, mark_unreadable, sheet_parts, sheet_rows, survey_xlsx
from refimpl.formats.reading import MEGABYTE, decode, read_bytes, unpack
from refimpl.formats.tables.splitting import lines_of, separators, split

Cells = Sequence[Sequence[Any]]
MAX_TEXT = 4 * MEGABYTE
MAX_ROWS = 10_000
SCENARIO = ("scenario", "scenarios", "scenarie", "scenarier")
ASSUMPTION = ("assumption", "assumptions", "shock", "shocks", "antagelse", "antagelser")
REMARKS = (
    *("comment", "comments", "note", "notes", "remark", "remarks", "description", "source", "reason", "author"),
    *("kommentar", "kommentarer", "noter", "bemærkning", "bemærkninger", "beskrivelse", "kilde", "begrundelse"),
    *("#", "id", "no", "no.", "nr", "nr."),
)
COMMENT = re.compile(r"\s*(?://|#(?!\d))")  # #2 is a number
NAME_OR_COMMENT = re.compile(r"#\s+\d|#[^\W\d]")
SHOCK_START = re.compile(r"\w+\s*(?:[-+*=−–×]|(?:grows?|to)\b).*\d", re.IGNORECASE)
NO_HEADER = "no row has the headings scenario and assumption"


class ScenarioRow(NamedTuple):
    place: str
    scenario: str
    assumption: str


class Header(NamedTuple):
    row: int
    headings: list[str]
    scenario: int
    assumption: int


def read_scenarios(path: Path) -> list[ScenarioRow]:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, str(path))
    if len(content) > MAX_TEXT:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_TEXT // MEGABYTE} MB for scenarios.")
    return _from_text(decode(content), str(path))


def scenario_rows(cells: Cells, source: str) -> list[ScenarioRow]:
    """From a range of cells. One of two columns needs no headings."""
    header = _header(cells)
    if not header and any(len(row) != 2 for row in cells):
        raise InputError(f"{source}: give two columns, the scenario and its assumption, or headings with those names.")
    return _rows(cells, header or Header(-1, ["scenario", "assumption"], scenario=0, assumption=1), source)


def _from_workbook(content: bytes, source: str) -> list[ScenarioRow]:
    sheets = _sheet_cells(content, source)
    headers = {name: _header(cells) for name, cells in sheets.items()}
    found = {name: header for name, header in headers.items() if header}
    if not found:
        raise InputError(f"{source}: {NO_HEADER}.")
    if len(found) > 1:
        raise InputError(f"{source}: there are scenarios on the sheets {listed(found)}. Keep them on one.")
    name, header = found.popitem()
    return _rows(sheets[name], header, f"{source}, sheet {name}" if len(sheets) > 1 else source)


def _sheet_cells(content: bytes, source: str) -> dict[str, Cells]:
    """As for a databank: the sheets' sizes are checked first, and errors in cells come as their text."""
    members = {name.lower().replace("\\", "/"): member for name, member in unpack(content, source).items()}
    if "xl/workbook.xml" not in members:
        raise InputError(f"{source}: the archive is no .xlsx workbook. Save it as .xlsx or .csv.")
    try:
        parts, awaits_calculation = sheet_parts(members)
    except (ParseError, LookupError, ValueError) as error:
        raise damaged(source, error) from error
    surveys = {name: survey_xlsx(xml, source, awaits_calculation) for name, xml in parts.items()}
    sheets: dict[str, Cells] = {}
    for name, cells in sheet_rows(content, list(parts), source):
        mark_unreadable(cells, surveys[name])
        sheets[name] = cells
    return sheets


def _from_text(text: str, source: str) -> list[ScenarioRow]:
    typed = lines_of(text, source)
    lines = ["" if COMMENT.match(line) else line for line in typed]
    if sum(map(bool, lines)) > MAX_ROWS:
        raise InputError(f"{source}: it has more than the limit of {MAX_ROWS:,} rows for scenarios.")
    for separator in separators(lines):
        if separator == " ":  # which assumptions have inside them
            continue
        cells = split(lines, separator, source)
        header = _header(cells)
        if header and separator == ",":
            cells = [_rejoined(row, header, lines, f"{source}, row {i}") for i, row in enumerate(cells, 1)]
        if header:
            _refuse_doubtful_comments(typed, separator, header, source)
            return _rows(cells, header, source)
    raise InputError(f"{source}: {NO_HEADER}, with a comma, a semicolon or a tab between them.")


def _refuse_doubtful_comments(lines: list[str], separator: str, header: Header, source: str) -> None:
    """A comment may be a row that is switched off. It must not be a name, nor hand its rows to another scenario."""
    current = ""
    switched_off = ""
    for number, line in enumerate(lines[header.row + 1 :], header.row + 2):
        place = f"{source}, row {number}"
        cells = dict(enumerate(cell.strip('" ') for cell in line.lstrip("#/ ").split(separator)))
        name, assumption = cells.get(header.scenario, ""), cells.get(header.assumption, "")
        if not COMMENT.match(line):
            if assumption and not name and switched_off.casefold() not in ("", current.casefold()):
                raise InputError(
                    f"{place}: this row could belong to '{short(current)}', or to '{short(switched_off)}', which is "
                    "in a comment. Write its scenario's name."
                )
            if name:
                current, switched_off = name, ""
        elif SHOCK_START.match(assumption):
            if NAME_OR_COMMENT.match(line.lstrip()):
                raise InputError(
                    f"{place}: '{short(line)}' could be a scenario or a comment. Begin a comment with //, "
                    "or take the # out of the name."
                )
            switched_off = name or switched_off


def _rejoined(row: list[str], header: Header, lines: list[str], place: str) -> list[str]:
    """An assumption with commas in it and no quotes around it has been split over several cells."""
    at = header.assumption
    if len(row) <= at + 1:
        return row
    is_open = row[at].count("(") > row[at].count(")")
    splits_number = row[at][-1:].isdecimal() and row[at + 1][:1].isdecimal()
    if not is_open and not splits_number:
        return row
    if any(header.headings[at + 1 :]):
        raise InputError(f"{place}: a comma may be a decimal mark here. Save the file with semicolons between cells.")
    rest = [cell for cell in row[at:] if cell]
    joined = ",".join(rest)
    has_decimal_commas = all(" " in cell for cell in rest[1:-1]) and any(joined in line for line in lines)
    if not (is_open or has_decimal_commas or all("." in cell for cell in rest)):
        raise InputError(f"{place}: the commas could be decimal marks or separate values. Put blanks between values.")
    return [*row[:at], joined]


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _header(cells: Cells) -> Header | None:
    for i, row in enumerate(cells):
        headings = [_text(cell).lower().strip(":'\" ") for cell in row]
        scenario = [j for j, heading in enumerate(headings) if heading in SCENARIO]
        assumption = [j for j, heading in enumerate(headings) if heading in ASSUMPTION]
        if scenario and assumption:
            return Header(i, headings, scenario=scenario[0], assumption=assumption[0])
    return None


def _rows(cells: Cells, header: Header, source: str) -> list[ScenarioRow]:
    """A row without a name continues the scenario above it, as under a merged cell."""
    rows = []
    name = ""
    for number, row in enumerate(cells[header.row + 1 :], header.row + 2):
        place = f"{source}, row {number}"
        filled = {j: _text(cell) for j, cell in enumerate(row) if _text(cell)}
        own_name, assumption = filled.pop(header.scenario, ""), filled.pop(header.assumption, "")
        if own_name.lower() in SCENARIO and assumption.lower() in ASSUMPTION:
            continue
        for j, text in filled.items():
            heading = header.headings[j] if j < len(header.headings) else ""
            if heading and heading not in REMARKS:
                raise InputError(
                    f"{place}: '{short(text)}' would have no effect, as the column '{short(heading)}' is not read. Put "
                    "it into the assumption, as in iwbz+1pp@2025:2030, or head the column 'note' if it is only that."
                )
            if not heading and j > min(header.scenario, header.assumption):
                raise InputError(f"{place}: '{short(text)}' has no heading. Write each assumption in one cell.")
        name = own_name or name
        if own_name or assumption:
            rows.append(ScenarioRow(place, name, assumption))
    if not rows:
        raise InputError(f"{source}: there are no scenarios under the headings.")
    return rows
