"""Takes the values of a table's cells, under one decimal mark for the whole table."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy, as_note
from refimpl.base.text import short
from refimpl.data.bank import Array
from refimpl.formats.tables.cells import GEKKO_MISSING, NUMERIC, Uncalculated, bare, is_missing

GEKKO_MISSING_TEXT = re.compile(r"1[.,]0+e\+0?15", re.IGNORECASE)  # it has a point also among decimal commas
GROUP = "'’ \u202f\u2009"
SHAPES = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{GROUP}{other}]\d{{3}})+)(?:[{mark}]\d*)?(?:e[-+]?\d+)?")
    for mark, other in (".,", ",.")
}
# Most cells are no more than this, and take a shorter way.
SIMPLE = re.compile(r"-?(?:[1-9]\d{0,2}(?P<either>[.,])\d{3}|\d+(?:(?P<mark>[.,])\d+)?)", re.ASCII)
PLAIN = {mark: re.compile(rf"[-+\deE\n{mark}]*", re.ASCII) for mark in (".", ",", "")}
TWO_MARKS = re.compile(r"[.,]\d*[.,]")
GAPS = dict.fromkeys((None, "", "..", "#N/A"), math.nan)
# Eurostat's letters. Its m and c mark only gaps; after a number, m would more likely mean million.
FLAGGED = re.compile(r"([^a-z]{0,40}\d)(?:\s([bdefiprsu]{1,3}|n)|\s?\(([bdefiprsu]{1,3}|n)\)|\s?(\*))")
FLAGGED_GAP = re.compile(r":\s?[a-z@]{1,3}", re.IGNORECASE)
BATCH = 5_000  # cells
SAY_DECIMAL = Remedy("Say {} or {}.", Option("decimal", "point"), Option("decimal", "comma"))


class Fault(NamedTuple):
    """The first cell that cannot be read."""

    position: int
    cause: Note

    def at(self, place: str) -> Note:
        return InputError(self.cause).within(f"{place}: ").note


def _unflagged(cell: str) -> tuple[str, str]:
    """The number, and the flag that a statistical office has put after it."""
    match = FLAGGED.fullmatch(cell.strip())
    flag = (match[2] or match[3] or match[4]) if match else ""
    return (match[1], flag) if match and len(set(flag)) == len(flag) else (cell, "")


def _reading(cell: str, mark: str) -> float | None:
    """The text's value if `mark` is the decimal mark."""
    text = bare(_unflagged(cell)[0]).lower()
    if GEKKO_MISSING_TEXT.fullmatch(text):
        return GEKKO_MISSING
    if not NUMERIC.fullmatch(text):
        return None
    digits = text.lstrip("-+−– ").rstrip("% ")
    if not SHAPES[mark].fullmatch(digits):
        return None
    value = float(re.sub(rf"[^-+\de{mark}]", "", digits).replace(mark, "."))
    return (-value if text[0] in "-−–" else value) / (100 if text[-1] == "%" else 1)


def _only_mark(cell: str) -> str | None:
    """The decimal mark that the text needs, if it can be read with just one."""
    simple = SIMPLE.fullmatch(cell)
    if simple:
        return simple["mark"]
    possible = [mark for mark in ".," if _reading(cell, mark) is not None]
    return possible[0] if len(possible) == 1 else None


def _decimal_mark(columns: Sequence[Sequence[Any]], points_likely: bool) -> tuple[str, bool]:
    """The mark that most cells need, and whether it is certain."""
    if points_likely and not any("," in "".join(filter(None, column)) for column in columns):
        return ".", True
    texts = [cell for cell in chain.from_iterable(columns) if isinstance(cell, str) and cell not in GAPS]
    joined = "\n".join(texts)
    for mark in ".,":  # where no other sign occurs, one telling cell settles it
        is_plain = mark in joined and PLAIN[mark].fullmatch(joined) and not TWO_MARKS.search(joined)
        if is_plain and mark in map(_only_mark, texts):
            return mark, True
    votes = Counter(filter(None, map(_only_mark, set(texts))))
    return ("," if votes[","] > votes["."] else "."), len(votes) == 1


class NumberReader:
    """Reads a table's columns. `points_likely` is for comma-separated files."""

    def __init__(self, columns: Sequence[Sequence[Any]], decimal: str | None, points_likely: bool = False) -> None:
        self.flags: set[str] = set()  # those that stood after a number
        if decimal:
            self.mark, self.is_certain = {"point": ".", "comma": ","}[decimal], True
        else:
            self.mark, self.is_certain = _decimal_mark(columns, points_likely)

    def __call__(self, cells: Sequence[Any]) -> tuple[Array, Fault | None]:
        with contextlib.suppress(TypeError, ValueError, KeyError):
            values = np.array(self._all_at_once(cells), dtype=float)
            if not (np.abs(values) >= GEKKO_MISSING).any():
                return values, None
        values, fault = read_cells(cells, self.from_text)
        return values, fault or _odd_per_cent(cells, values)

    def columns(self, columns: Sequence[Sequence[Any]]) -> list[tuple[Array, Fault | None]]:
        """Many columns of one length. Short ones are quicker to read together."""
        batch = max(1, BATCH // len(columns[0])) if columns else 1
        found: list[tuple[Array, Fault | None]] = []
        for start in range(0, len(columns), batch):
            some = columns[start : start + batch]
            values, fault = self(list(chain.from_iterable(some)))
            found += map(self, some) if fault else ((row, None) for row in values.reshape(len(some), -1))
        return found

    def _all_at_once(self, cells: Sequence[Any]) -> list[float]:
        """Raises if any cell is more than a plain number or a usual gap."""
        if float in map(type, cells):  # a workbook
            return [cell if type(cell) is float else GAPS[cell] for cell in cells]
        text = "\n".join(cells)
        if not PLAIN[self.mark if self.is_certain else ""].fullmatch(text.replace("..", "")):
            raise ValueError
        if self.mark == ",":
            return [float(cell.replace(",", ".")) if cell and cell != ".." else math.nan for cell in cells]
        return [float(cell) if cell and cell != ".." else math.nan for cell in cells]

    def from_text(self, cell: str) -> float:
        simple = SIMPLE.fullmatch(cell)
        if simple and not simple["either"] and simple["mark"] in (None, self.mark):
            return float(cell.replace(",", "."))
        if FLAGGED_GAP.fullmatch(cell.strip()):
            return math.nan
        value = _reading(cell, self.mark)
        other = _reading(cell, "," if self.mark == "." else ".")
        if value is None and other is not None:
            raise InputError(f"{short(cell)!r} has another decimal mark than the rest. Mend it.")
        if value is None:
            raise InputError(f"{short(cell)!r} is not a number.")
        if not self.is_certain and other not in (None, value):
            raise InputError(f"{short(cell)!r} could be {value:g} or {other:g}.", SAY_DECIMAL)
        self.flags.update(_unflagged(cell)[1])
        return value


def _odd_per_cent(cells: Sequence[Any], values: Array) -> Fault | None:
    """Among 3,5% and 2,9%, a bare 3,1 may be either."""
    known = np.flatnonzero(np.nan_to_num(values)).tolist()
    signed = [i for i in known if isinstance(cells[i], str) and "%" in cells[i]]
    if len(signed) in (0, len(known)):
        return None
    odd = min(signed, sorted(set(known).difference(signed)), key=len)[0]
    cause = f"{short(cells[odd])!r} has {'a' if odd in signed else 'no'} per cent sign, unlike others of its series."
    return Fault(odd, as_note(f"{cause} Give all of them one, or none."))


def read_cells(cells: Sequence[Any], from_text: Callable[[str], float]) -> tuple[Array, Fault | None]:
    values, fault = [], None
    for i, cell in enumerate(cells):
        try:
            value = _value(cell, from_text)
        except InputError as error:
            value, fault = math.nan, fault or Fault(i, error.note)
        values.append(math.nan if value == GEKKO_MISSING else value)
    return np.array(values), fault


def _value(cell: Any, from_text: Callable[[str], float]) -> float:
    if is_missing(cell):
        return math.nan
    if isinstance(cell, Uncalculated):
        raise InputError(f"it is {cell.DESCRIPTION}. {cell.REMEDY}")
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise InputError(f"{short(cell)} is not a number.")
    value = from_text(cell) if isinstance(cell, str) else float(cell)
    if math.isinf(value):
        raise InputError(f"{short(cell)} is too large.")
    return value
