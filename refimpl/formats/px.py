"""PC-Axis (.px): keywords that describe a table, and then its values."""

import math
import re

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.text import short
from refimpl.data.bank import MAX_CELLS, Array, Bank, noted
from refimpl.formats.cube import Category, Cube, Dimension, cell_count, cube_banks
from refimpl.formats.options import ReadOptions

START = re.compile(r'\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|MATRIX|SUBJECT-AREA|SUBJECT-CODE|LANGUAGE|TITLE) ?= ?"')
KEYWORD = re.compile(r'\s*+([\w-]++)(\[[\w-]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+=')
CONTENT = re.compile(r'((?:"[^"]*+"|[^";])*+);')
TEXT = re.compile(r'(?:"[^"]*+"\s*+)++')  # a long one goes on in new quotes on the next line
NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)
Keywords = dict[tuple[str, ...], list[str]]  # by the keyword, and what stands in brackets after it


def is_px(text: str) -> bool:
    return bool(START.match(text))


def read_px(text: str, source: str, options: ReadOptions) -> dict[int, Bank]:
    """In the file's first language."""
    keywords, data = _keywords(text, source)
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
        at = content.end()
    line = text.count("\n", 0, len(text) - len(text[at:].lstrip())) + 1
    raise InputError(f"{source}, line {line}: the PC-Axis file is damaged, or cut short before its DATA.")


def _dimension(keywords: Keywords, name: str, source: str) -> Dimension:
    texts = keywords.get(("VALUES", name))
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
