"""PC-Axis (.px): keywords that describe a table, and then its values."""

import contextlib
import math
import re

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.periods import Span, parse_period
from refimpl.base.text import short
from refimpl.data.bank import MAX_CELLS, Array, Bank, noted
from refimpl.formats.banks.cube import Category, Cube, Dimension, cell_count, cube_banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.reading import decode

START = re.compile(r'\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|MATRIX|SUBJECT-AREA|SUBJECT-CODE|LANGUAGE|TITLE) ?= ?"')
KEYWORD = re.compile(r'\s*+([\w-]++)(\[[\w-]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+=')
CONTENT = re.compile(r'((?:"[^"]*+"|[^";]|;(?=\s*+"))*+);')  # a note may go on after a semicolon
CODEPAGE = re.compile(rb'^CODEPAGE ?= ?"([-\w]{1,20})"', re.MULTILINE)
TIME_SCALE = re.compile(r"TLIST\(\s*([A-Z])1", re.IGNORECASE)
PERIOD_LETTERS = {"A": "", "Q": "q", "M": "m"}  # half-years and weeks are refused as any such period is
TEXT = re.compile(r'(?:"[^"]*+"\s*+)++')  # a long one goes on in new quotes on the next line
NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)
Keywords = dict[tuple[str, ...], list[str]]  # by the keyword, and what stands in brackets after it


def is_px(text: str) -> bool:
    return bool(START.match(text))


def read_px(content: bytes, source: str, options: ReadOptions) -> dict[int, Bank]:
    """In the file's first language."""
    keywords, data = _keywords(_decoded(content), source)
    if any(key[0] == "KEYS" for key in keywords):
        raise InputError(f"{source}: PC-Axis files with KEYS cannot be read. Download the table as CSV or JSON-stat.")
    names = keywords.get(("STUB",), []) + keywords.get(("HEADING",), [])
    dimensions = [_dimension(keywords, name, source) for name in names]
    cell_count(dimensions, source)
    title = keywords.get(("TITLE",), [])[:1] + keywords.get(("SOURCE",), [])[:1]
    cube = Cube(dimensions, _values(data, source), "; ".join(title), unit="".join(keywords.get(("UNITS",), [])))
    banks = cube_banks(cube, source, options)
    if '"-"' in data:
        return noted(banks, warning("dash-as-missing", f'{source}: "-" is read as missing, but may stand for nil.'))
    return banks


def _decoded(content: bytes) -> str:
    """By its CODEPAGE, unless it has since been saved as UTF-8, which no other text is by chance."""
    stated = CODEPAGE.search(content)
    if stated and content.decode(errors="ignore").encode() != content:
        with contextlib.suppress(LookupError, ValueError):
            content = content.decode(stated[1].decode()).encode()
    return decode(content)


def _texts(content: str) -> list[str]:
    return ["".join(text.split('"')[1::2]) for text in TEXT.findall(content)]


def _keywords(text: str, source: str) -> tuple[Keywords, str]:
    """The keywords, and the text of the values."""
    keywords: Keywords = {}
    at = 0
    while keyword := KEYWORD.match(text, at):
        name, language, subject = keyword.groups()
        if name.upper() == "DATA":
            return keywords, text[keyword.end() :]
        content = CONTENT.match(text, keyword.end())
        if not content:
            break
        if not language:
            keywords[name.upper(), *_texts(subject or "")] = _texts(content[1])
        if not language and name.upper() == "TIMEVAL" and (scale := TIME_SCALE.search(content[1])):
            keywords["TLIST", *_texts(subject or "")] = [scale[1].upper()]
        at = content.end()
    line = text.count("\n", 0, len(text) - len(text[at:].lstrip())) + 1
    raise InputError(f"{source}, line {line}: the PC-Axis file is damaged, or cut short before its DATA.")


def _periods(keywords: Keywords, name: str) -> list[str]:
    """Those that TIMEVAL states, one by one or as a range, such as "20201" under TLIST(Q1)."""
    (scale,), count = keywords.get(("TLIST", name), [""]), len(keywords.get(("VALUES", name), []))
    stated = [part for text in keywords.get(("TIMEVAL", name), []) for part in text.split("-")]
    if scale not in PERIOD_LETTERS or not stated or not all(map(str.isdecimal, stated)):
        return []
    stamps = [text[:4] + PERIOD_LETTERS[scale] + text[4:] for text in stated]
    first, last = parse_period(stamps[0]), parse_period(stamps[-1])
    if len(stamps) == 2 != count and first and last:
        stamps = Span(first[0], last[0], first[1]).labels
    return stamps if count in (0, len(stamps)) else []


def _dimension(keywords: Keywords, name: str, source: str) -> Dimension:
    texts = _periods(keywords, name) or keywords.get(("VALUES", name))
    if not texts:
        raise InputError(f"{source}: it gives no VALUES for {short(name)!r}.")
    codes = keywords.get(("CODES", name), [])
    if len(codes) != len(texts):
        codes = [""] * len(texts)
    has_units = keywords.get(("CONTVARIABLE",)) == [name]
    units = ["".join(keywords.get(("UNITS", text), [])) if has_units else "" for text in texts]
    return Dimension(name, list(map(Category, texts, codes, units)), is_time=("TIMEVAL", name) in keywords)


def _values(data: str, source: str) -> Array:
    cells = data.replace(";", " ").replace(",", " ").split(maxsplit=MAX_CELLS)
    numbers = {cell: _number(cell.strip('"'), source) for cell in set(cells)}
    return np.fromiter(map(numbers.__getitem__, cells), float, len(cells))


def _number(cell: str, source: str) -> float:
    if NUMBER.fullmatch(cell) and math.isfinite(float(cell)):
        return float(cell)
    if cell.strip(".") and cell not in ("-", ":"):
        raise InputError(f"{source}: {short(cell)!r} in its DATA is not a number.")
    return math.nan
