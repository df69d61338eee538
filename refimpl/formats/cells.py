"""What a table's cells mean: numbers, missing values and periods, as people and programs write them."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from refimpl.data.bank import say_frequency
from refimpl.data.periods import YEARS, parse_period
from refimpl.errors import InputError, short

GEKKO_MISSING = 1e15
MISSING = frozenset(
    {"", "..", "...", ":", "-", "–", "—", "m", "na", "n/a", "nan", "-nan", "null", "none"}
    | {"#n/a", "#i/t", "#name?", "#navn?"}
)
NUMERIC = re.compile(r"[-+−–]?\s?[.,]?\d[\d.,'’ \u202f\u2009]*(?:[eE][-+]?\d+)?\s?%?")
ACCOUNTING = re.compile(r"\(([\d., ]+)\)|([\d., ]+)-")
ERROR = re.compile(r"#[^\W\d][\w/]*[!?].*|#(?:N/A|I/T|GETTING_DATA|#+)|(?:Err|Fejl):\d+", re.IGNORECASE)
# What was meant as a number: 133.2 p, kr. 5, <0.1, a formula, or a mark for missing that we do not know.
SPOILT = re.compile(
    r"(?:kr\.?|dkk|eur|usd|nok|ca\.?|[$€£<>~≈(])?\s?[-+−–]?[.,]?\d[\d.,' ]*+[^\d/:-]{0,4}|"
    r"=.*|[-+]?(?:inf|infinity|∞)|[.?]+|n\.a\.?",
    re.IGNORECASE,
)
DATE = re.compile(r"(\d{1,4})[-/. ] ?(\d{1,2}|[a-z]{3,9})[-/. ] ?(\d{1,4})(?:[ t]00:00(?::00(?:\.0+)?)?z?)?")
MONTHS = ("jan", "feb", "mar", "apr", "ma", "jun", "jul", "aug", "sep", "o", "nov", "de")  # in three languages
HOLDS_YEAR = re.compile(r"(?<!\d)[123]\d{3}")
COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")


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
    return re.sub(r"[.,]0+$|\*$", "", bare(str(cell))).lower()


def _months(text: str) -> dict[str, int]:
    """A date's month, counted from the year 0, under each order of day and month that fits it."""
    if (compact := COMPACT.fullmatch(text)) and compact[3]:
        text = "-".join(compact.groups())
    if not (match := DATE.fullmatch(text)):
        return {}
    a, b, c = match.groups()
    if b.isalpha():
        month = str(next((i for i, name in enumerate(MONTHS, 1) if b.startswith(name)), 0))
        readings = dict.fromkeys(("dmy", "mdy"), (c, month, a))
    else:
        readings = dict.fromkeys(("dmy", "mdy"), (a, b, c)) if len(a) == 4 else {"dmy": (c, b, a), "mdy": (c, a, b)}
    return {
        order: int(year) * 12 + int(month) - 1
        for order, (year, month, day) in readings.items()
        if 1500 <= int(year) <= 3000 and 1 <= int(month) <= 12 and 1 <= int(day) <= 31
    }


def looks_like_period(cell: Any) -> bool:
    if isinstance(cell, str):
        if not HOLDS_YEAR.search(cell):  # nearly all cells end here
            return False
    elif cell is None or (isinstance(cell, float) and not (cell.is_integer() and cell >= YEARS[0])):
        return False
    return _is_period(period_text(cell))


@lru_cache(maxsize=1 << 14)
def _is_period(text: str) -> bool:
    return bool(parse_period(text) or _months(text) or COMPACT.fullmatch(text))


def year_of(cell: Any) -> int:
    """The year of a cell that looks like a period."""
    text = period_text(cell)
    months = list(_months(text).values())
    period = parse_period(text)
    return period[0] // period[1] if period else months[0] // 12 if months else int(text[:4])


def _is_split_year(text: str) -> bool:
    """Such as 2010-11."""
    match = re.fullmatch(r"\d\d(\d\d)-(\d\d)", text)
    return bool(match and int(match[1]) + 1 == int(match[2]))


def read_periods(cells: Sequence[Any], frequency: int | None, place: Callable[[int], str]) -> tuple[list[int], int]:
    """The periods and their frequency. `frequency` is needed only where the cells do not tell."""
    texts = [period_text(cell) for cell in cells]
    if all(dates := [_months(text) for text in texts]):
        return _from_dates(dates, frequency, place(0))
    if len(set(texts)) > 1 and all(map(_is_split_year, texts)):
        raise InputError(f"{place(0)}: {texts[0]} may be a month or a split year. Write periods as 2010 or 2010m11.")
    periods = []
    for i, text in enumerate(texts):
        if (compact := COMPACT.fullmatch(text)) and not compact[3]:
            if frequency not in (4, 12):
                raise InputError(f"{place(i)}: {text} may be a quarter or a month.", say_frequency(4, 12))
            text = f"{compact[1]}{'q' if frequency == 4 else 'm'}{compact[2]}"
        periods.append(parse_period(text) or (0, 0))
        if periods[-1][1] != periods[0][1] or not periods[-1][1]:
            raise InputError(f"{place(i)}: {short(text)} is not the same kind of period as the others.")
    return [period for period, _ in periods], periods[0][1]


def _from_dates(dates: list[dict[str, int]], frequency: int | None, place: str) -> tuple[list[int], int]:
    orders = [order for order in ("dmy", "mdy") if all(order in date for date in dates)]
    readings = set()
    for order in orders:
        months = [date[order] for date in dates]
        if len(set(months)) < len({tuple(date.values()) for date in dates}):
            continue  # several dates would fall in one month
        step = math.gcd(*(month - months[0] for month in months))
        if not step and not frequency:
            raise InputError(f"{place}: one date does not tell the frequency.", say_frequency(1, 4, 12))
        found = frequency if not step and frequency else 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12
        readings.add((tuple(month * found // 12 for month in months), found))
    if len(readings) != 1:
        raise InputError(f"{place}: the dates fit no one order of day and month. Write periods as 2020q1.")
    periods, found = readings.pop()
    return list(periods), found
