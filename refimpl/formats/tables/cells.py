"""What a table's cells mean: numbers, missing values and periods, as people and programs write them."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from refimpl.base import stamps
from refimpl.base.periods import YEARS, parse_period

GEKKO_MISSING = 1e15
MISSING = frozenset(
    {"", ".", "..", "...", ":", "-", "--", "–", "—", "m", "na", "n/a", "nan", "-nan", "null", "none", "no data"}
    | {"#n/a", "#i/t", "#name?", "#navn?"}
)
NUMERIC = re.compile(r"[-+−–]?\s?[.,]?\d[\d.,'’ \u202f\u2009]*(?:[eE][-+]?\d+)?\s?%?")
ACCOUNTING = re.compile(r"\(([\d., ]+)\)|([\d., ]+)-")
ERROR = re.compile(r"#[^\W\d][\w/]*[!?].*|#(?:N/A|I/T|GETTING_DATA|#+)|(?:Err|Fejl):\d+", re.IGNORECASE)
# What was meant as a number: 133.2 p, kr. 5, <0.1, a formula, or a mark for missing that we do not know.
SPOILT = re.compile(
    r"(?:kr\.?|dkk|eur|usd|nok|ca\.?|[$€£<>~≈(])?\s?[-+−–]?[.,]?\d[\d.,' ]*+[^\d/:-]{0,4}|"
    r"=.*|[-+]?(?:inf|infinity|∞)|[.?]{4,}|\?+|n\.a\.?",
    re.IGNORECASE,
)
HOLDS_YEAR = re.compile(r"(?<!\d)[123]\d{3}")
DECIMAL = re.compile(r"-?\d+[.,]0*[1-9]\d*")
WHOLE = re.compile(r"(?:0|[1-9]\d*)[.,]0")  # as pandas writes a code
CODE = re.compile(r"\d{1,12}")


class Uncalculated(str):
    """Stands for a workbook's formula that has no stored value."""

    DESCRIPTION = "a formula with no stored value"
    REMEDY = "Open the workbook in Excel or Calc, recalculate it, and save it."

    def __new__(cls) -> "Uncalculated":
        return super().__new__(cls, "=...")


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(cell and (NUMERIC.fullmatch(cell) or NUMERIC.fullmatch(bare(cell))))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def has_number(cells: Iterable[Any]) -> bool:
    previous = None
    for cell in cells:
        if cell is not previous and cell != "" and is_numeric(cell):  # a label is often repeated
            return True
        previous = cell
    return False


def is_code(cell: Any) -> bool:
    """A whole number, which may stand for a place or a kind."""
    return bool(CODE.fullmatch(label_of(cell)))


def label_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else " ".join(unquoted(str(cell)).split())
    return text[:-2] if WHOLE.fullmatch(text) else text


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and bare(cell).lower() in MISSING)


def is_error(cell: Any) -> bool:
    return isinstance(cell, Uncalculated) or (isinstance(cell, str) and bool(ERROR.fullmatch(cell.strip())))


def is_figure(cell: Any) -> bool:
    """Whether the cell was meant as a number, be it readable or not. Words and missing values are not."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    if is_numeric(cell):
        return True
    if not cell or is_missing(cell):
        return False
    return is_error(cell) or bool(SPOILT.fullmatch(unquoted(cell)) and not looks_like_period(cell))


def unquoted(cell: str) -> str:
    return cell.strip().strip("'\"").strip()


def bare(cell: str) -> str:
    text = unquoted(cell).replace("\xa0", " ")  # a workbook keeps its non-breaking spaces
    negative = ACCOUNTING.fullmatch(text) if text.endswith((")", "-")) else None
    return f"-{negative[1] or negative[2]}" if negative else text


def period_text(cell: Any) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell.year}-{cell.month}-{cell.day}"
    return _period_text(str(cell))


@lru_cache(maxsize=1 << 14)
def _period_text(text: str) -> str:
    return stamps.respelt(re.sub(r"[.,]0+$|\*$", "", bare(text)).lower())


def looks_like_period(cell: Any) -> bool:
    if isinstance(cell, str):
        if not HOLDS_YEAR.search(cell) or DECIMAL.fullmatch(cell):  # nearly all cells end here
            return False
    elif cell is None or (isinstance(cell, float) and not (cell.is_integer() and cell >= YEARS[0])):
        return False
    return _is_period(period_text(cell))


_is_period = lru_cache(maxsize=1 << 14)(stamps.is_period)


def year_of(cell: Any) -> int:
    """The year of a cell that looks like a period."""
    return stamps.year_in(period_text(cell))


def is_same_time(first: Any, second: Any) -> bool:
    periods = [parse_period(period_text(cell)) for cell in (first, second)]
    if periods[0] and periods[1] and periods[0][1] == periods[1][1]:
        return periods[0] == periods[1]
    if not any(periods):
        return stamps.may_be_same_day(period_text(first), period_text(second))
    return year_of(first) == year_of(second)


def read_periods(cells: Sequence[Any], frequency: int | None, place: Callable[[int], str]) -> tuple[list[int], int]:
    """The periods and their frequency. `frequency` is needed only where the cells do not tell."""
    return stamps.periods_in([period_text(cell) for cell in cells], frequency, place)


def mixed_periods(
    cells: Iterable[Any], frequency: int | None, place: Callable[[Any], str]
) -> dict[Any, tuple[int, int]]:
    """The period and frequency of each distinct cell. One download may hold years, quarters and months."""
    kinds: dict[int | None, list[Any]] = {}
    for cell in dict.fromkeys(cells):
        parsed = parse_period(period_text(cell))
        kinds.setdefault(parsed[1] if parsed else None, []).append(cell)

    def read(alike: list[Any]) -> dict[Any, tuple[int, int]]:
        periods, found = read_periods(alike, frequency, lambda i: place(alike[i]))
        return {cell: (period, found) for cell, period in zip(alike, periods)}

    return {cell: period for alike in kinds.values() for cell, period in read(alike).items()}
