"""Calc hands an add-in 0 for a reference to an empty cell, and 1 for TRUE. This puts back what they were.

An add-in is not told which cell calls it. So when a 0 or 1 arrives, we look through the document for
formulas that point at such cells, and see whether this call is one of them. This file runs inside
LibreOffice's Python.
"""

from __future__ import annotations

import functools
import re
import time
from typing import Any

BOOLEANS = {"TRUE": True, "=TRUE()": True, "FALSE": False, "=FALSE()": False}
REFERENCE = re.compile(
    r"(?:\$?('(?:[^']|'')+'|[^.'$]+)\.)?\$?([A-Z]{1,3})\$?(\d+)(?::(?:[^:]*\.)?\$?([A-Z]{1,3})\$?(\d+))?"
)
ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")
PUNCTUATION = re.compile(r"\"[^\"]*\"|'[^']*'|[(){};]")
PAUSE = 0.02  # seconds without a call, after which the document may have been edited
FORMULA_CELLS = 16
ANYTHING = object()


@functools.lru_cache(maxsize=None)  # noqa: UP033 (Python 3.8)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _arguments(formula: str, start: int) -> list[str]:
    """The arguments of the call whose bracket opens just before `start`."""
    inner = formula[start : formula.find(")", start)]
    if not re.search("[({\"']", inner):
        return inner.split(";")
    found, depth = [], 0
    for mark in PUNCTUATION.finditer(formula, start):
        if not depth and mark[0] in ";)":
            found.append(formula[start : mark.start()])
            start = mark.end()
            if mark[0] == ")":
                break
        else:
            depth += (mark[0] in "({") - (mark[0] in ")}")
    return found


class Survey:
    """The calls in a document that refer to an empty cell or a boolean."""

    def __init__(self, document: Any, service: str) -> None:
        self.document = document
        self.suspects: dict[str, list[Any]] = {}
        self.sheets: dict[str, tuple[Any, dict[tuple[int, int], bool]]] = {}
        self.seen: dict[tuple[str, str], Any] = {}
        call = re.compile(re.escape(service) + r"\.(\w+)\(", re.IGNORECASE)
        for sheet in document.Sheets.ElementNames:
            if not document.Sheets.getByName(sheet).queryContentCells(FORMULA_CELLS).Count:
                continue
            for formula in {cell for row in self.sheet(sheet)[0] for cell in row if cell[:1] in "={"}:
                for match in call.finditer(formula):
                    arguments = _arguments(formula, match.end())
                    if self._all_filled(sheet, arguments):
                        continue
                    looks = [self.look(sheet, text) for text in arguments]
                    if any(patches for _, patches in looks):
                        self.suspects.setdefault(match[1].upper(), []).append(looks)

    def _all_filled(self, sheet: str, arguments: list[str]) -> bool:
        """The quick answer for the usual call: plain addresses of filled cells on its own sheet."""
        rows, booleans = self.sheets[sheet]
        try:
            found = (ADDRESS.fullmatch(text) for text in arguments)
            return not booleans and all(match and rows[int(match[2]) - 1][_column(match[1])] for match in found)
        except IndexError:
            return False

    def sheet(self, name: str) -> tuple[Any, dict[tuple[int, int], bool]]:
        """A sheet's contents as typed, and where its booleans are."""
        if name not in self.sheets:
            cursor = self.document.Sheets.getByName(name).createCursor()
            cursor.gotoEndOfUsedArea(False)
            end = cursor.RangeAddress
            rows = cursor.Spreadsheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow).FormulaArray
            marked = (i for i, row in enumerate(rows) if not BOOLEANS.keys().isdisjoint(row))
            self.sheets[name] = (
                rows,
                {(i, j): BOOLEANS[x] for i in marked for j, x in enumerate(rows[i]) if x in BOOLEANS},
            )
        return self.sheets[name]

    def look(self, sheet: str, text: str) -> tuple[Any, dict[tuple[int, int], Any]]:
        """The number that the argument is known to be, and what to put back at which of its cells."""
        if (sheet, text) not in self.seen:
            self.seen[sheet, text] = self._look(sheet, text.strip())
        return self.seen[sheet, text]

    def _look(self, sheet: str, text: str) -> tuple[Any, dict[tuple[int, int], Any]]:
        if match := REFERENCE.fullmatch(text):
            sheet = match[1].strip("'").replace("''", "'") if match[1] else sheet
            if sheet not in self.sheets and not self.document.Sheets.hasByName(sheet):
                return ANYTHING, {}
            (rows, booleans), top, left = self.sheet(sheet), int(match[3]) - 1, _column(match[2])
            if match[4] and match.group(2, 3) != match.group(4, 5):  # A1:A1 arrives as one value
                down, across = range(top, int(match[5])), range(left, _column(match[4]) + 1)
                return ANYTHING, {(i - top, j - left): x for (i, j), x in booleans.items() if i in down and j in across}
            text = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
            if not text:
                return 0.0, {(0, 0): ""}
        elif text.isidentifier() and self.document.NamedRanges.hasByName(text):
            return self._look(sheet, self.document.NamedRanges.getByName(text).Content.replace(text, "?"))
        if (boolean := BOOLEANS.get(text, BOOLEANS.get("=" + text))) is not None:
            return float(boolean), {(0, 0): boolean}
        try:
            return float(text), {}
        except ValueError:
            return ANYTHING, {}


def _fits(looks: Any, arguments: Any) -> bool:
    for (known, patches), value in zip(looks, arguments):
        if known is not ANYTHING and not (type(value) is float and abs(value - known) <= 1e-13 * abs(known)):
            return False
        if known is ANYTHING and not all(_cell(value, i, j) == x for (i, j), x in patches.items()):
            return False
    return True


def _cell(value: Any, i: int, j: int) -> Any:
    return value[i][j] if type(value) is tuple and i < len(value) and j < len(value[i]) else None


def _doubtful(value: Any) -> bool:
    return any(0.0 in row or 1.0 in row for row in value) if type(value) is tuple else value in (0.0, 1.0)


class Blanks:
    """A survey lasts until the document changes or the calls pause, since the news of a change can come late."""

    def __init__(self, service: str, watch: Any) -> None:
        self.service, self.watch, self.expiry = service, watch, 0.0
        self.survey: Survey | None = None

    def finished(self) -> None:
        self.expiry = time.monotonic() + PAUSE

    def restored(self, document: Any, name: str, arguments: Any) -> Any:
        if time.monotonic() > self.expiry:
            self.survey = None
        if document is None or not any(map(_doubtful, arguments)):
            return arguments
        if self.survey is None or self.survey.document != document:
            self.watch(document)
            self.survey = Survey(document, self.service)
        for looks in self.survey.suspects.get(name, ()):
            if _fits(looks, arguments):
                patched = [_patched(value, patches) for (_, patches), value in zip(looks, arguments)]
                return (*patched, *arguments[len(patched) :])
        return arguments


def _patched(value: Any, patches: dict[tuple[int, int], Any]) -> Any:
    if not patches or type(value) is not tuple:
        return patches.get((0, 0), value)
    return tuple(tuple(patches.get((i, j), x) for j, x in enumerate(row)) for i, row in enumerate(value))
