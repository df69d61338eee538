"""What a table's cells mean: numbers, missing values and periods, as people and programs write them."""

import contextlib
import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.periods import parse_period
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
PLAIN = re.compile(r"[-+\d.eE\n]*", re.ASCII)
GROUP = "'’ \u202f\u2009"
SHAPES = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{GROUP}{other}]\d{{3}})+)(?:[{mark}]\d*)?(?:e[-+]?\d+)?")
    for mark, other in (".,", ",.")
}
DATE = re.compile(r"(\d{1,4})[-/. ] ?(\d{1,2}|[a-z]{3,9})[-/. ] ?(\d{1,4})(?:[ t]00:00(?::00(?:\.0+)?)?z?)?")
MONTHS = ("jan", "feb", "mar", "apr", "ma", "jun", "jul", "aug", "sep", "o", "nov", "de")  # in three languages
COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")

Fault = tuple[int, str]  # which cell, and what is wrong with it
Numbers = Callable[[Sequence[Any]], tuple[Array, Fault | None]]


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
        return bool(NUMERIC.fullmatch(_bare(cell)))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and _bare(cell).lower() in MISSING)


def is_error(cell: Any) -> bool:
    return isinstance(cell, Uncalculated) or (isinstance(cell, str) and bool(ERROR.fullmatch(cell.strip())))


def is_figure(cell: Any) -> bool:
    """Whether the cell was meant as a number, be it readable or not. Words and missing values are not."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    if is_numeric(cell):
        return True
    if is_missing(cell):
        return False
    return is_error(cell) or bool(SPOILT.fullmatch(unquoted(cell)) and not looks_like_period(cell))


def unquoted(cell: str) -> str:
    return cell.strip().strip("'\"").strip()


def _bare(cell: str) -> str:
    text = unquoted(cell).replace("\xa0", " ")  # a workbook keeps its non-breaking spaces
    negative = ACCOUNTING.fullmatch(text) if text.endswith((")", "-")) else None
    return f"-{negative[1] or negative[2]}" if negative else text


def _reading(cell: str, mark: str) -> float | None:
    """The text's value if `mark` is the decimal mark."""
    text = _bare(cell).lower()
    if not NUMERIC.fullmatch(text):
        return None
    digits = text.lstrip("-+−– ").rstrip("% ")
    if not SHAPES[mark].fullmatch(digits):
        return None
    value = float(re.sub(rf"[^-+\de{mark}]", "", digits).replace(mark, "."))
    return (-value if text[0] in "-−–" else value) / (100 if text[-1] == "%" else 1)


def _marks(columns: Sequence[Sequence[Any]]) -> Counter[str]:
    """How many cells can only be read with a decimal point, and how many only with a comma."""
    votes: Counter[str] = Counter()
    for cell in {cell for column in columns for cell in column if isinstance(cell, str)}:
        if len(possible := [mark for mark in ".," if _reading(cell, mark) is not None]) == 1:
            votes[possible[0]] += 1
    return votes


def number_reader(columns: Sequence[Sequence[Any]], decimal: str | None, points_likely: bool = False) -> Numbers:
    """Settles the decimal mark for the whole table. `points_likely` is for comma-separated files."""
    mark, certain = {"point": ".", "comma": ","}.get(decimal or "", "."), bool(decimal)
    if not decimal and points_likely and not any("," in "".join(filter(None, column)) for column in columns):
        certain = True
    elif not decimal and (votes := _marks(columns)):
        mark, certain = votes.most_common(1)[0][0], len(votes) == 1

    def from_text(cell: str) -> float:
        value, other = _reading(cell, mark), _reading(cell, "," if mark == "." else ".")
        if value is None and other is not None:
            raise ValueError(f"{short(cell)!r} has another decimal mark than the rest. Mend it, or see --decimal.")
        if value is None:
            raise ValueError(f"{short(cell)!r} is not a number.")
        if not certain and other not in (None, value):
            raise ValueError(
                f"{short(cell)!r} could be {value:g} or {other:g}. Say --decimal point or --decimal comma."
            )
        return value

    def read(cells: Sequence[Any]) -> tuple[Array, Fault | None]:
        if mark == "." and certain:
            with contextlib.suppress(TypeError, ValueError):
                if PLAIN.fullmatch("\n".join(cells)):
                    values = np.array([float(cell) if cell else math.nan for cell in cells])
                    if not (np.abs(values) >= GEKKO_MISSING).any():
                        return values, None
        return read_cells(cells, from_text)

    return read


def read_cells(cells: Sequence[Any], from_text: Callable[[str], float]) -> tuple[Array, Fault | None]:
    values, fault = [], None
    for i, cell in enumerate(cells):
        try:
            if is_missing(cell):
                value = math.nan
            elif isinstance(cell, Uncalculated):
                raise ValueError(f"it is {cell.DESCRIPTION}. {cell.REMEDY}")
            elif isinstance(cell, str):
                value = from_text(cell)
            elif isinstance(cell, int | float) and not isinstance(cell, bool):
                value = float(cell)
            else:
                raise ValueError(f"{short(cell)} is not a number.")
            if math.isinf(value):
                raise ValueError(f"{short(cell)} is too large.")
        except ValueError as error:
            value, fault = math.nan, fault or (i, str(error))
        values.append(math.nan if value == GEKKO_MISSING else value)
    return np.array(values), fault


def period_text(cell: Any) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell.year}-{cell.month}-{cell.day}"
    return re.sub(r"[.,]0+$|\*$", "", _bare(str(cell))).lower()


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
    if cell is None or (isinstance(cell, float) and not cell.is_integer()):
        return False
    text = period_text(cell)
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
                raise InputError(f"{place(i)}: {text} may be a quarter or a month. Say --frequency q or m.")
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
            raise InputError(f"{place}: one date does not tell the frequency. Say --frequency a, q or m.")
        found = frequency if not step and frequency else 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12
        readings.add((tuple(month * found // 12 for month in months), found))
    if len(readings) != 1:
        raise InputError(f"{place}: the dates fit no one order of day and month. Write periods as 2020q1.")
    periods, found = readings.pop()
    return list(periods), found
