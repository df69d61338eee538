"""Reads a workbook. calamine gives the values, but shows errors and formulas without a value as empty cells."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from refimpl.data.bank import Bank
from refimpl.errors import InputError, Option, Remedy, listed, short
from refimpl.formats.cells import Uncalculated
from refimpl.formats.grid import Table, read_grid
from refimpl.formats.layout import NoTableError
from refimpl.formats.numbers import NumberReader
from refimpl.formats.options import ReadOptions
from refimpl.formats.splitting import check_size

Position = tuple[int, int]  # row and column, counted from 0
COLUMN = re.compile(r"[A-Za-z]{1,3}")
PLAIN_CELL = re.compile(rb'<c r="([A-Z]{1,3})([1-9]\d*)"(?: s="\d+")?(?: t="[ns]")?><v>[^<]*</v></c>')
EMPTY_CELL = re.compile(rb'<c r="[A-Z]{1,3}\d+"(?: s="\d+")?/>')
UNADDRESSED = re.compile(rb'<c(?! r=")[\s>/]')
PREFIXED = re.compile(rb":c[\s>/]")
NOT_AVAILABLE = re.compile(r"=?\s*(?:na\(\s*\)|#n/a)\s*", re.IGNORECASE)  # Gekko writes this, and stores no value
OLD_MISSING = "#NAME?"  # Gekko's older mark; from a formula, it is a function that was not found


@dataclass
class Survey:
    """What a sheet's XML tells beyond its values."""

    height: int = 0
    width: int = 0
    unreadable: dict[Position, str] = field(default_factory=dict)
    zeros: list[Position] = field(default_factory=list)  # formulas whose stored value is 0
    is_calculated: bool = False  # some formula has another value


def read_workbook(content: bytes, members: dict[str, bytes], source: str, options: ReadOptions) -> Bank:
    members = {name.lower().replace("\\", "/"): member for name, member in members.items()}
    if "xl/workbook.xml" not in members:
        raise InputError(f"{source}: the archive is neither a databank nor an .xlsx workbook. Save it as .xlsx.")
    try:
        parts, awaits_calculation = _sheet_parts(members)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _damaged(source, error) from error
    wanted = [name for name in parts if name.lower() == (options.sheet or name).lower()]
    if not wanted:
        raise InputError(f"{source}: no sheet '{short(options.sheet)}'. There are: {listed(parts)}.")
    places = {name: f"{source}, sheet {name}" if len(parts) > 1 else source for name in wanted}
    # The survey comes first, since one stray cell far away would make calamine claim all the memory.
    surveys = {name: _survey(parts[name], places[name], awaits_calculation) for name in wanted}
    found: dict[str, Table | InputError] = {}
    for name, rows in _sheets(content, wanted, source):
        _mark(rows, surveys[name])
        try:
            found[name] = read_grid(rows, places[name], options, partial(NumberReader, decimal=options.decimal))
        except NoTableError as error:
            found[name] = _no_table(error, surveys[name], places[name])
        except InputError as error:
            found[name] = error
    tables = {name: result for name, result in found.items() if not isinstance(result, NoTableError)}
    if len(tables) > 1:
        raise InputError(
            f"{source}: there are tables on {listed(tables)}.", Remedy("Choose one with {}.", Option("sheet"))
        )
    result = next(iter((tables or found).values()))
    if isinstance(result, InputError):
        raise result
    return result.warned()


def _damaged(source: str, error: Exception) -> InputError:
    return InputError(f"{source}: the workbook cannot be read ({short(error)}).")


def _no_table(error: NoTableError, survey: Survey, place: str) -> NoTableError:
    if any(isinstance(cell, Uncalculated) for cell in survey.unreadable.values()):
        return NoTableError(f"{place}: no table found, but formulas with no stored value. {Uncalculated.REMEDY}")
    return error


def _sheets(content: bytes, names: list[str], source: str) -> Iterator[tuple[str, list[list[Any]]]]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in names:
            yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except Exception as error:  # the library's errors share no base class
        raise _damaged(source, error) from error


def _sheet_parts(members: dict[str, bytes]) -> tuple[dict[str, bytes], bool]:
    """Each sheet's XML by its name, and whether the workbook asks to be calculated when it is opened."""
    book = ElementTree.fromstring(members["xl/workbook.xml"])
    links = ElementTree.fromstring(members["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = {_local(key): value for key, value in sheet.items()}["id"]
        path = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/").lower()
        parts[sheet.attrib["name"]] = members[path] if path in members else members[targets[link].lower()]
    return parts, any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))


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


def _without_plain_cells(xml: bytes, survey: Survey, place: str) -> bytes:
    """Takes out the cells that only add to the sheet's size, since parsing all of them is slow."""
    if UNADDRESSED.search(xml) or PREFIXED.search(xml):  # their neighbours tell where they are
        return xml
    pieces = PLAIN_CELL.split(xml)
    columns, rows = set(pieces[1::3]), set(pieces[2::3])
    if columns:
        _extend(survey, (max(map(int, rows)) - 1, max(_column(letters.decode()) for letters in columns)), place)
    return EMPTY_CELL.sub(b"", b"".join(pieces[::3]))


def _survey(xml: bytes, place: str, awaits_calculation: bool) -> Survey:
    survey = Survey()
    try:
        for position, cell in _cells(_without_plain_cells(xml, survey, place)):
            if not (0 <= position[0] < survey.height and position[1] < survey.width):
                _extend(survey, position, place)
            if len(cell) != 1 or cell.get("t") == "e" or _local(cell[0].tag) == "f":
                _inspect(survey, position, cell, place)
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _damaged(place, error) from error
    if awaits_calculation and not survey.is_calculated:  # some programs store 0 for every formula
        survey.unreadable |= dict.fromkeys(survey.zeros, Uncalculated())
    return survey


def _extend(survey: Survey, position: Position, place: str) -> None:
    if position[0] < 0:
        raise ValueError("a cell stands above the first row")
    survey.height = max(survey.height, position[0] + 1)
    survey.width = max(survey.width, position[1] + 1)
    check_size(survey.height, survey.width, place)


def _inspect(survey: Survey, position: Position, cell: Element, place: str) -> None:
    """Notes an error, or a formula whose value is not to be trusted."""
    children = {_local(child.tag): child for child in cell}
    formula = children.get("f")
    value = (children["v"].text or "") if "v" in children else None
    if formula is not None and NOT_AVAILABLE.fullmatch(formula.text or ""):
        survey.unreadable[position] = "#N/A"
    elif cell.get("t") == "e":
        is_failed_call = value == OLD_MISSING and formula is not None and formula.text != OLD_MISSING
        survey.unreadable[position] = f"{value} from a formula" if is_failed_call else value or "#VALUE!"
    elif formula is None:
        return
    elif value == "0":
        survey.zeros += _covered(survey, position, formula, place)
    elif value or "is" in children or (value == "" and cell.get("t") == "str"):  # the last gave an empty text
        survey.is_calculated = True
    else:
        survey.unreadable |= dict.fromkeys(_covered(survey, position, formula, place), Uncalculated())


def _covered(survey: Survey, position: Position, formula: Element, place: str) -> list[Position]:
    """The cells that a formula fills; only the first of an array formula's is written as a formula."""
    if formula.get("t") != "array" or ":" not in formula.get("ref", ""):
        return [position]
    last = _position(formula.attrib["ref"].partition(":")[2])
    _extend(survey, last, place)
    return [(i, j) for i in range(position[0], last[0] + 1) for j in range(position[1], last[1] + 1)]


def _mark(rows: list[list[Any]], survey: Survey) -> None:
    if not survey.unreadable:
        return
    rows += [[] for _ in range(survey.height - len(rows))]
    for row in rows:
        row += [""] * (survey.width - len(row))
    for (i, j), cell in survey.unreadable.items():
        rows[i][j] = cell
