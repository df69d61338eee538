"""Periods as whole numbers: the year times the frequency, plus the sub-period counted from 0."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short

DAYS_A_MONTH = 31  # each month has room for as many, so that days can be counted like other periods
DAILY = 12 * DAYS_A_MONTH  # only a download has days; they are made into longer periods before any work
FREQUENCY_NAMES = {1: "annual", 4: "quarterly", 12: "monthly", DAILY: "daily"}
FREQUENCY_LETTERS = {"a": 1, "q": 4, "m": 12}
YEARS = range(1500, 3001)
PERIOD = re.compile(r"(?P<year>\d{4})(?:a1?|y|[-_ .:]?(?P<kind>q|kv?|m)(?P<sub>\d\d?)|-(?P<month>\d\d))?", re.ASCII)
QUARTER_FIRST = re.compile(r"(?:[qk](\d)|(\d)\. ?kv(?:artal|t?\.)?)[-/ ]?(\d{4})", re.ASCII)


def parse_period(text: str) -> tuple[int, int] | None:
    """The period and its frequency, or None."""
    text = text.strip().lower()
    if swapped := QUARTER_FIRST.fullmatch(text):
        text = f"{swapped[3]}q{swapped[1] or swapped[2]}"
    if not (match := PERIOD.fullmatch(text)) or int(match["year"]) not in YEARS:
        return None
    frequency = 12 if match["month"] or match["kind"] == "m" else 4 if match["kind"] else 1
    sub = int(match["sub"] or match["month"] or 1)
    return (int(match["year"]) * frequency + sub - 1, frequency) if 1 <= sub <= frequency else None


def day_period(year: int, month: int, day: int) -> int:
    return year * DAILY + (month - 1) * DAYS_A_MONTH + day - 1


def label(period: int, frequency: int) -> str:
    year, sub = divmod(period, frequency)
    if frequency == DAILY:
        return f"{year}-{sub // DAYS_A_MONTH + 1:02}-{sub % DAYS_A_MONTH + 1:02}"
    return f"{year}" if frequency == 1 else f"{year}{'q' if frequency == 4 else 'm'}{sub + 1}"


def describe(periods: Iterable[int], frequency: int) -> str:
    """Sorted periods as ranges: 1966:1967, 1970."""
    runs: list[list[int]] = []
    for period in periods:
        if runs and period == runs[-1][1] + 1:
            runs[-1][1] = period
        else:
            runs.append([period, period])
    return listed((str(Span(first, last, frequency)) for first, last in runs), most=4)


class Span(NamedTuple):
    """Periods from `first` to `last`, both included."""

    first: int
    last: int
    frequency: int

    def __str__(self) -> str:
        first, last = label(self.first, self.frequency), label(self.last, self.frequency)
        return first if first == last else f"{first}:{last}"

    @property
    def periods(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def labels(self) -> list[str]:
        return [label(period, self.frequency) for period in self.periods]

    @property
    def cells(self) -> Sequence[int | str]:
        """The periods as a table shows them: years as numbers, and the others as text."""
        return self.periods if self.frequency == 1 else self.labels

    def covering(self, other: "Span") -> "Span":
        return Span(min(self.first, other.first), max(self.last, other.last), self.frequency)

    def widened(self, before: int, after: int) -> "Span":
        return Span(self.first - before, self.last + after, self.frequency)

    def within(self, outer: "Span") -> slice:
        """Where these periods lie in an array over `outer`."""
        return slice(max(self.first - outer.first, 0), max(self.last + 1 - outer.first, 0))


def _ends(text: str) -> list[str]:
    ends = [end.strip() for end in re.split(r":|(?<=\d)\s*[-–]\s*(?=\d{4})", str(text))]
    if len(ends) > 2 or not any(ends) or not all(parse_period(end) for end in ends if end):
        raise InputError(f"'{short(text)}' is no period. Write 2020, 2020:2025 or 1970q2:1976q4.")
    return ends


def frequency_of(text: str | None) -> int | None:
    found = [parse_period(end) for end in _ends(text)] if text else []
    return max((period[1] for period in found if period), default=None)


def parse_span(text: str, frequency: int, default: Span | None = None) -> Span:
    """An open end is that of `default`. Among quarters or months, a year stands for all of its own."""
    ends = _ends(text)
    bounds = []
    for side, end in enumerate((ends[0], ends[-1])):
        if not (parsed := parse_period(end)):
            if default is None:
                raise InputError(f"The period '{short(text)}' needs both its ends.")
            bounds.append(default[side])
        elif parsed[1] == 1:
            bounds.append(parsed[0] * frequency + side * (frequency - 1))
        elif parsed[1] == frequency:
            bounds.append(parsed[0])
        else:
            raise InputError(f"{end} is {FREQUENCY_NAMES[parsed[1]]}, but the data are {FREQUENCY_NAMES[frequency]}.")
    if bounds[0] > bounds[1]:
        open_end = "" if all(ends) else f"; its open end is that of {default}"
        raise InputError(f"The period '{short(text)}' ends before it starts{open_end}.")
    return Span(bounds[0], bounds[1], frequency)


def say_frequency(*choices: int) -> Remedy:
    return Remedy(f"Say {' or '.join('{}' for _ in choices)}.", *(Option("frequency", choice) for choice in choices))
