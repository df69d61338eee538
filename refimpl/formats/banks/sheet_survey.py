"""What calamine does not tell of a sheet: its size before it is laid out, and the cells that it shows as empty."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from refimpl.formats.tables.cells import Uncalculated
from refimpl.formats.tables.splitting import check_size

Position = tuple[int, int]  # row and column, counted from 0
OLD_MISSING = "#NAME?"  # Gekko's older mark; from a formula, it is a function that was not found

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
NOT_AVAILABLE = re.compile(r"(?:\w+:)?=?\s*(?:na\(\s*\)|#n/a)\s*", re.IGNORECASE)  # Gekko stores no value for it

# Records of an .xlsb file.
ROW, ERROR_CELL, ERROR_FORMULA, SHEET = 0, 3, 11, 156
FILLED_CELLS = range(2, 12)
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: OLD_MISSING, 36: "#NUM!", 42: "#N/A"}


@dataclass
class Survey:
    place: str
    height: int = 0
    width: int = 0
    unreadable: dict[Position, str] = field(default_factory=dict)
    zeros: list[Position] = field(default_factory=list)  # formulas whose stored value is 0
    is_calculated: bool = False  # some formula has another value

    def extend(self, position: Position) -> None:
        if position[0] < 0:
            raise ValueError("a cell stands above the first row")
        self.height = max(self.height, position[0] + 1)
        self.width = max(self.width, position[1] + 1)
        check_size(self.height, self.width, self.place)


def error_text(error: str, is_computed: bool) -> str:
    return f"{error} from a formula" if is_computed and error == OLD_MISSING else error or "#VALUE!"


def survey_ods(xml: bytes, source: str) -> dict[str, Survey]:
    """Every sheet, since calamine lays them all out when it opens the file."""
    surveys: dict[str, Survey] = {}
    survey, row = Survey(source), 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), events=("start", "end")):
        if event == "start" and element.tag == f"{TABLE}table":
            survey, row = Survey(source), 0
            surveys[element.get(f"{TABLE}name", "")] = survey
        elif event == "end" and element.tag == f"{TABLE}table-row":
            rows = range(row, row + int(element.get(f"{TABLE}number-rows-repeated", 1)))
            _survey_ods_rows(survey, rows, element)
            row = rows.stop
            element.clear()
    return surveys


def _survey_ods_rows(survey: Survey, rows: range, cells: Element) -> None:
    column = 0
    for cell in cells:
        columns = range(column, column + int(cell.get(f"{TABLE}number-columns-repeated", 1)))
        column = columns.stop
        formula = cell.get(f"{TABLE}formula")
        kind = cell.get(f"{CALC}value-type") or cell.get(f"{OFFICE}value-type")
        if not (formula or kind):
            continue
        survey.extend((rows[-1], columns[-1]))
        if formula and NOT_AVAILABLE.fullmatch(formula):
            fault = "#N/A"
        elif kind == "error":
            fault = error_text("".join(cell.itertext()).strip(), is_computed=bool(formula))
        elif not kind and not len(cell):  # a formula that gave an empty text has an empty paragraph
            fault = Uncalculated()
        else:
            continue
        survey.unreadable |= {(i, j): fault for i in rows for j in columns}


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record starts with its kind and its length, both seven bits a byte."""
    at = 0

    def number(most_bytes: int) -> int:
        nonlocal at
        value = 0
        for shift in range(0, 7 * most_bytes, 7):
            byte = part[at]
            at += 1
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value

    while at < len(part):
        kind, length = number(2), number(4)
        yield kind, part[at : at + length]
        at += length


def xlsb_links(book: bytes) -> dict[str, str]:
    """The id of each sheet's link, by the sheet's name."""

    def text(record: bytes, at: int) -> tuple[str, int]:
        end = at + 4 + 2 * struct.unpack_from("<I", record, at)[0]
        return record[at + 4 : end].decode("utf-16-le"), end

    links = {}
    for kind, record in _records(book):
        if kind == SHEET:
            link, end = text(record, 8)
            links[text(record, end)[0]] = link
    return links


def survey_xlsb(part: bytes, place: str) -> Survey:
    survey, row = Survey(place), 0
    for kind, record in _records(part):
        if kind == ROW:
            row = int.from_bytes(record[:4], "little")
        elif kind in FILLED_CELLS:
            column = int.from_bytes(record[:4], "little")
            if row >= survey.height or column >= survey.width:
                survey.extend((row, column))
            if kind in (ERROR_CELL, ERROR_FORMULA):
                survey.unreadable[row, column] = error_text(ERRORS.get(record[8], ""), kind == ERROR_FORMULA)
    return survey
