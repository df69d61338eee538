"""Periods as tables write them: 2020K1, 2020Jan, 1990:1, dates and days."""

import datetime
import math
import re
import statistics
from collections.abc import Callable, Sequence
from itertools import pairwise

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import DAILY, YEARS, day_period, parse_period, say_frequency
from refimpl.base.text import short

Date = tuple[int, int, int]  # year, month and day
MONTH_NAMES = (  # in English, Danish and Norwegian
    "january februar(?:y)? mar(?:ch|ts|s) april ma[yji] jun[ei] jul[yi] august september o[ck]tober november "
    "de[cs]ember"
)
MONTHS = ("jan", "feb", "mar", "apr", "ma", "jun", "jul", "aug", "sep", "o", "nov", "de")  # how they start
MONTH = re.compile(MONTH_NAMES.replace(" ", "|") + "|januar|jan|feb|mar|apr|jun|jul|aug|sept?|o[ck]t|nov|de[cs]")
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/ .,]{0,2}(?P<part>\w[\w. ]{0,11})")
YEAR_LAST = re.compile(r"(?P<part>\w[\w. ]{0,11}?)[-/ .,]{1,2}(?P<year>\d{4})")
QUARTER = re.compile(r"(?:q|kv?\.?|t|qtr|quarter|kvartal) ?0?([1-4]|i{1,3}|iv)|([1-4])\.? ?(?:q|kvt?|kvartal|quarter)")
STATBANK_DAY = re.compile(r"(\d{4})m(\d\d?)d(\d\d?)")
DATE = re.compile(r"(\d{1,4})[-/. ] ?(\d{1,2}|[a-z]{3,9})[-/. ] ?(\d{1,4})(?:[ t]00:00(?::00(?:\.0+)?)?z?)?")
COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
COLON = re.compile(r"((?:1[89]|2[01])\d\d):(0?[1-9]|1[0-2])")
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
TWICE = re.compile(r"(\d{4}[-\w]{0,6})(?: |: ?)(\d{4}[-\w]{0,6})")  # a period's code, and then its text
BRACKETED = re.compile(r"(\d{4}\w{0,3}) \[(?:yr)?\1\]")  # as the World Bank writes it
FOOTNOTED = re.compile(r"(.{4,12}?)(?: ?[¹²³⁴-⁹]\)?| \(?\d\))")
QUARTER_FIRST = re.compile(r"([1-4])q(\d{4})")
PART_FIRST = re.compile(r"(0?[1-9]|1[0-2])[-/](\d{4})")
DASHED = re.compile(r"(\d{4})-0([1-4])")
LONGEST_STEP = 7  # days; weekly data are read as days, too


def month_number(name: str) -> int:
    return next((i for i, start in enumerate(MONTHS, 1) if name.startswith(start)), 0)


def part_of_year(text: str) -> str | None:
    """q1 or m1, for a quarter or month that is given in letters."""
    text = text.rstrip(".")
    quarter = QUARTER.fullmatch(text)
    if quarter:
        number = quarter[1] or quarter[2]
        return f"q{ROMAN.get(number, number)}"
    return f"m{month_number(text)}" if MONTH.fullmatch(text) else None


def respelt(text: str) -> str:
    """The usual spelling of 2020jan, jan 2020, 2005tiii, 1q2020 and 2020m01d31. Other texts stay."""
    if ISO_DATE.fullmatch(text):  # there may be thousands
        return text
    if (twice := TWICE.fullmatch(text)) and twice[1].replace("k", "q") == twice[2].replace("k", "q"):
        text = twice[1]
    if bracketed := BRACKETED.fullmatch(text):
        return bracketed[1]
    if (noted := FOOTNOTED.fullmatch(text)) and parse_period(noted[1]):
        return noted[1]
    if swapped := QUARTER_FIRST.fullmatch(text):
        return f"{swapped[2]}q{swapped[1]}"
    if numbered := PART_FIRST.fullmatch(text):  # a month or a quarter, as 2021:10 is
        return f"{numbered[2]}:{numbered[1]}"
    day = STATBANK_DAY.fullmatch(text)
    if day:
        return "-".join(day.groups())
    match = YEAR_FIRST.fullmatch(text) or YEAR_LAST.fullmatch(text)
    part = part_of_year(match["part"]) if match else None
    return match["year"] + part if match and part else text


def _dates(text: str) -> dict[str, Date]:
    """The date under each order of day and month that fits it."""
    compact = COMPACT.fullmatch(text)
    match = DATE.fullmatch("-".join(compact.groups()) if compact and compact[3] else text)
    if not match:
        return {}
    a, b, c = match.groups()
    if b.isalpha():
        b = str(month_number(b) if MONTH.fullmatch(b) else 0)
        readings = dict.fromkeys(("dmy", "mdy"), (a, b, c) if len(a) == 4 else (c, b, a))
    elif len(a) == 4:
        readings = dict.fromkeys(("dmy", "mdy"), (a, b, c))
    else:
        readings = {"dmy": (c, b, a), "mdy": (c, a, b)}
    return {
        order: (int(year), int(month), int(day))
        for order, (year, month, day) in readings.items()
        if int(year) in YEARS and 1 <= int(month) <= 12 and 1 <= int(day) <= 31
    }


def is_date(text: str) -> bool:
    return bool(_dates(text))


def may_be_same_day(first: str, second: str) -> bool:
    return first == second or not set(_dates(first).values()).isdisjoint(_dates(second).values())


def is_period(text: str) -> bool:
    return bool(parse_period(text) or _dates(text) or COMPACT.fullmatch(text) or COLON.fullmatch(text))


def year_in(text: str) -> int:
    period = parse_period(text)
    if period:
        return period[0] // period[1]
    return next((date[0] for date in _dates(text).values()), None) or int(text[:4])


def _is_split_year(text: str) -> bool:
    """Such as 2010-11."""
    match = re.fullmatch(r"\d\d(\d\d)-(\d\d)", text)
    return bool(match and int(match[1]) + 1 == int(match[2]))


def periods_in(texts: Sequence[str], frequency: int | None, place: Callable[[int], str]) -> tuple[list[int], int]:
    """The periods and their frequency. `frequency` is needed only where the texts do not tell."""
    if all(map(_dates, texts)):
        return _from_dates([_dates(text) for text in texts], frequency, place(0))
    if all(map(COLON.fullmatch, texts)):
        return _from_colons(texts, frequency, place(0))
    if all(map(DASHED.fullmatch, texts)) and _wrap_after_four(texts):
        if frequency not in (4, 12):
            raise InputError(f"{place(0)}: {texts[0]} may be a quarter or a month.", say_frequency(4, 12))
        return _from_colons(texts, frequency, place(0))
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
    found = [period for period, _ in periods]
    if (periods[0][1], frequency) == (12, 4) and len({month % 3 for month in found}) == 1:  # quarters, by one month
        return [month // 3 for month in found], 4
    return found, periods[0][1]


def _wrap_after_four(texts: Sequence[str]) -> bool:
    """Whether a new year follows on part 4, in texts such as 1990:4 and 1990-04."""
    pairs = {(int(text[:4]), int(text[5:])) for text in texts}
    return any(part == 4 and (year + 1, 1) in pairs for year, part in pairs)


def _from_colons(texts: Sequence[str], frequency: int | None, place: str) -> tuple[list[int], int]:
    """1990:1 is a month if some number passes 4, and a quarter if a new year follows on 4."""
    pairs = [(int(text[:4]), int(text[5:])) for text in texts]
    highest = max(part for _, part in pairs)
    if highest > 4:
        frequency = 12
    elif not frequency and _wrap_after_four(texts):
        frequency = 4
    if not frequency or frequency < highest:
        raise InputError(f"{place}: {texts[0]} may be a quarter or a month.", say_frequency(4, 12))
    return [year * frequency + part - 1 for year, part in pairs], frequency


def _from_dates(dates: list[dict[str, Date]], frequency: int | None, place: str) -> tuple[list[int], int]:
    orders = {tuple(date[order] for date in dates) for order in ("dmy", "mdy") if all(order in d for d in dates)}
    one_a_month = [days for days in orders if len({day[:2] for day in days}) == len(set(days))]
    readings = {_by_spacing(days, frequency, place) for days in one_a_month}
    if not readings:
        readings = {(tuple(day_period(*day) for day in days), DAILY) for days in orders if _is_daily(days)}
    if len(orders) == 1 and not readings:
        raise InputError(f"{place}: the dates are not a day, week, month, quarter or year apart.")
    if len(readings) != 1:
        raise InputError(f"{place}: the dates fit no one order of day and month. Write periods as 2020q1.")
    periods, found = readings.pop()
    return list(periods), found


def _by_spacing(days: Sequence[Date], frequency: int | None, place: str) -> tuple[tuple[int, ...], int]:
    months = [year * 12 + month - 1 for year, month, _ in days]
    step = math.gcd(*(month - months[0] for month in months))
    if step:
        found = 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12
        if not frequency and found > 1:
            _check_pace(sorted(set(months)), found, place)
        frequency = found
    if not frequency:
        raise InputError(f"{place}: one date does not tell the frequency.", say_frequency(1, 4, 12))
    return tuple(month * frequency // 12 for month in months), frequency


def _check_pace(months: Sequence[int], frequency: int, place: str) -> None:
    """Half-years are no quarters, and the days on which a rate changed are no months."""
    steps = [later - earlier for earlier, later in pairwise(months)]
    if 2 * steps.count(12 // frequency) < len(steps):
        period = "quarter" if frequency == 4 else "month"
        raise InputError(
            f"{place}: most dates are more than a {period} apart, so a value may not be that of its {period}.",
            Remedy("If it is, say {}.", Option("frequency", frequency)),
        )


def _is_daily(days: Sequence[Date]) -> bool:
    try:
        ordinals = sorted({datetime.date(*day).toordinal() for day in days})
    except ValueError:  # such as 30 February
        return False
    return statistics.median(later - earlier for earlier, later in pairwise(ordinals)) <= LONGEST_STEP
