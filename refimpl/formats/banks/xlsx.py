"""Reads a workbook. calamine gives the values, but shows errors and formulas without a value as empty cells."""

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.formats.banks.sheet_survey import (
    NOT_AVAILABLE,
    OLD_MISSING,
    Position,
    Survey,
    error_text,
    survey_ods,
    survey_xlsb,
    xlsb_links,
)
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables.cells import Uncalculated
from refimpl.formats.tables.layout import NO_HEADER, NoTableError
from refimpl.formats.tables.numbers import NumberReader
from refimpl.formats.tables.table import Table, read_grid

COLUMN = re.compile(r"[A-Za-z]{1,3}")
PLAIN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})([1-9]\d*)"(?: s="\d+")?(?:(?: t="[ns]")?><v>[^<]*| t="e">(?:<f>NA\(\)</f>)?<v>#N/A)</v></c>'
)
EMPTY_CELL = re.compile(rb'<c r="[A-Z]{1,3}\d+"(?: s="\d+")?/>')
UNADDRESSED = re.compile(rb'<c(?! r=")[\s>/]')
PREFIXED = re.compile(rb":c[\s>/]")
DAMAGE = (ElementTree.ParseError, LookupError, ValueError, struct.error)


def read_workbook(content: bytes, members: dict[str, bytes], source: str, options: ReadOptions) -> dict[int, Bank]:
    members = {name.lower().replace("\\", "/"): member for name, member in members.items()}
    try:  # the survey comes first, since one stray cell far away would make calamine claim all the memory
        surveys = _surveys(members, source, options.sheet)
    except InputError:
        raise
    except DAMAGE as error:
        raise damaged(source, error) from error
    found: dict[str, Table | InputError] = {}
    for name, rows in sheet_rows(content, list(surveys), source):
        mark_unreadable(rows, surveys[name])
        try:
            found[name] = read_grid(rows, surveys[name].place, options, partial(NumberReader, decimal=options.decimal))
        except NoTableError as error:
            found[name] = _no_table(error, surveys[name])
        except InputError as error:
            found[name] = error
    tables = {name: result for name, result in found.items() if not isinstance(result, NoTableError)}
    named = {name: t for name, t in tables.items() if not isinstance(t, Table) or t.layout.header != NO_HEADER}
    tables = named or tables
    if len(tables) > 1:
        raise InputError(
            f"{source}: there are tables on {listed(tables)}.", Remedy("Choose one with {}.", Option("sheet"))
        )
    fullest = max(found, key=lambda name: surveys[name].height)
    result = next(iter(tables.values()), found[fullest])
    if isinstance(result, InputError):
        raise result
    return result.banks


def _surveys(members: dict[str, bytes], source: str, sheet: str | None) -> dict[str, Survey]:
    """A survey of the sheet that was asked for, or of them all."""
    if "xl/workbook.xml" in members:
        parts, awaits_calculation = sheet_parts(members)
        places = _places(list(parts), source, sheet)
        return {name: survey_xlsx(parts[name], place, awaits_calculation) for name, place in places.items()}
    if "xl/workbook.bin" in members:
        parts = _linked_parts(members, "workbook.bin", xlsb_links(members["xl/workbook.bin"]))
        return {name: survey_xlsb(parts[name], place) for name, place in _places(list(parts), source, sheet).items()}
    if "content.xml" in members:
        surveys = survey_ods(members["content.xml"], source)
        places = _places(list(surveys), source, sheet)
        return {name: replace(surveys[name], place=place) for name, place in places.items()}
    raise InputError(f"{source}: the archive is neither a databank nor a workbook. Unpack it, or save it as .xlsx.")


def _places(names: list[str], source: str, sheet: str | None) -> dict[str, str]:
    """What a message calls each sheet that is wanted."""
    if not names:
        raise InputError(f"{source}: the workbook has no sheets.")
    wanted = [name for name in names if name.lower() == (sheet or name).lower()]
    if not wanted:
        raise InputError(f"{source}: no sheet '{short(sheet)}'. There are: {listed(names)}.")
    return {name: f"{source}, sheet {name}" if len(names) > 1 else source for name in wanted}


def damaged(source: str, error: Exception) -> InputError:
    return InputError(f"{source}: the workbook cannot be read ({short(error)}).")


def _no_table(error: NoTableError, survey: Survey) -> NoTableError:
    if any(isinstance(cell, Uncalculated) for cell in survey.unreadable.values()):
        return NoTableError(f"{survey.place}: no table found, but formulas with no stored value. {Uncalculated.REMEDY}")
    return error


def sheet_rows(content: bytes, names: list[str], source: str) -> Iterator[tuple[str, list[list[Any]]]]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in names:
            sheet = book.get_sheet_by_name(name, load_merged_cells=False)  # a merged value is in its first cell anyway
            yield name, sheet.to_python(skip_empty_area=False)
    except Exception as error:  # the library's errors share no base class
        raise damaged(source, error) from error


def sheet_parts(members: dict[str, bytes]) -> tuple[dict[str, bytes], bool]:
    """Each sheet's XML by its name, and whether the workbook asks to be calculated when it is opened."""
    book = ElementTree.fromstring(members["xl/workbook.xml"])
    links = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        links[sheet.attrib["name"]] = {_local(key): value for key, value in sheet.items()}["id"]
    parts = _linked_parts(members, "workbook.xml", links)
    return parts, any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))


def _linked_parts(members: dict[str, bytes], book: str, links: dict[str, str]) -> dict[str, bytes]:
    relations = ElementTree.fromstring(members[f"xl/_rels/{book}.rels"])
    targets = {relation.get("Id"): relation.get("Target", "").lower() for relation in relations}
    parts = {}
    for name, link in links.items():
        path = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
        parts[name] = members[path] if path in members else members[targets[link]]
    return parts


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    if not COLUMN.fullmatch(letters):
        raise ValueError(f"{letters} is no column")
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - 64
    return column - 1


def _position(address: str) -> Position:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column(letters)


def _cells(xml: bytes) -> Iterator[tuple[Position, Element]]:
    """The filled cells. A row or cell without an address follows the one before it."""
    row, column = -1, -1
    for event, element in ElementTree.iterparse(io.BytesIO(xml), events=("start", "end")):
        tag = _local(element.tag)
        if tag == "row" and event == "start":
            row, column = int(element.get("r", row + 2)) - 1, -1
        elif tag == "c" and event == "end":
            address = element.get("r")
            row, column = _position(address) if address else (row, column + 1)
            if len(element) or element.get("t") == "e":
                yield (row, column), element
            element.clear()
        elif tag == "row":
            element.clear()


def _without_plain_cells(xml: bytes, survey: Survey) -> bytes:
    """Takes out the cells that only add to the sheet's size, since parsing all of them is slow."""
    if UNADDRESSED.search(xml) or PREFIXED.search(xml):  # their neighbours tell where they are
        return xml
    pieces = PLAIN_CELL.split(xml)
    columns, rows = set(pieces[1::3]), set(pieces[2::3])
    if columns:
        survey.extend((max(map(int, rows)) - 1, max(_column(letters.decode()) for letters in columns)))
    return EMPTY_CELL.sub(b"", b"".join(pieces[::3]))


def survey_xlsx(xml: bytes, place: str, awaits_calculation: bool) -> Survey:
    survey = Survey(place)
    try:
        for position, cell in _cells(_without_plain_cells(xml, survey)):
            if not (0 <= position[0] < survey.height and position[1] < survey.width):
                survey.extend(position)
            if len(cell) != 1 or cell.get("t") == "e" or _local(cell[0].tag) == "f":
                _inspect(survey, position, cell)
    except InputError:
        raise
    except DAMAGE as error:
        raise damaged(place, error) from error
    if awaits_calculation and not survey.is_calculated:  # some programs store 0 for every formula
        survey.unreadable |= dict.fromkeys(survey.zeros, Uncalculated())
    return survey


def _inspect(survey: Survey, position: Position, cell: Element) -> None:
    """Notes an error, or a formula whose value is not to be trusted."""
    children = {_local(child.tag): child for child in cell}
    formula = children.get("f")
    value = (children["v"].text or "") if "v" in children else None
    if formula is not None and NOT_AVAILABLE.fullmatch(formula.text or ""):
        survey.unreadable[position] = "#N/A"
    elif cell.get("t") == "e":
        is_computed = formula is not None and formula.text != OLD_MISSING
        survey.unreadable[position] = error_text(value or "", is_computed)
    elif formula is None:
        return
    elif value == "0":
        survey.zeros += _covered(survey, position, formula)
    elif value or "is" in children or (value == "" and cell.get("t") == "str"):  # the last gave an empty text
        survey.is_calculated = True
    else:
        survey.unreadable |= dict.fromkeys(_covered(survey, position, formula), Uncalculated())


def _covered(survey: Survey, position: Position, formula: Element) -> list[Position]:
    """The cells that a formula fills; only the first of an array formula's is written as a formula."""
    if formula.get("t") != "array" or ":" not in formula.get("ref", ""):
        return [position]
    last = _position(formula.attrib["ref"].partition(":")[2])
    survey.extend(last)
    return [(i, j) for i in range(position[0], last[0] + 1) for j in range(position[1], last[1] + 1)]


def mark_unreadable(rows: list[list[Any]], survey: Survey) -> None:
    if not survey.unreadable:
        return
    rows += [[] for _ in range(survey.height - len(rows))]
    for row in rows:
        row += [""] * (survey.width - len(row))
    for (i, j), cell in survey.unreadable.items():
        rows[i][j] = cell
