"""Reads the labels of a pandas index as time, to see whether each row is the period after the one above."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from refimpl.base import periods, stamps
from refimpl.base.errors import InputError
from refimpl.base.text import short

YEAR_IN_TEXT = re.compile(r"(?<!\d)(?:1[5-9]|2\d)\d\d(?!\d)")
PARTS_OF_A_YEAR = {"quarter": "q", "kvartal": "q", "q": "q", "month": "m", "måned": "m"}  # by a level's name
LONGEST_HOLIDAY = 6  # days between two days of trading

# How many periods lie between each label and the next.
Steps = list[float]


def are_periods(index: Any) -> bool:
    """Of an index with several levels, one level is enough."""
    return any(all(map(_is_period, level)) for level in _levels(index))


def require_consecutive(name: str, index: Any) -> None:
    """The row above is the period before only if there is one series, whose periods rise with none left out."""
    if len(index) < 2:
        return
    if any(level.hasnans for level in _levels(index)):
        raise InputError(f"In the index of {name}, a period is blank. Give each row its period, or drop the row.")
    labels = _labels(name, index)
    for (earlier, later), step in zip(pairwise(labels), _steps(labels)):
        if not abs(step - 1) < 0.05:  # a twelfth of a year is often rounded
            raise InputError(
                f"In the index of {name}, {short(earlier)} is followed by {short(later)}. The periods must "
                "rise one by one: sort the index, and give a period without data a row of NaN."
            )
    if index.has_duplicates:
        repeated = index[index.duplicated()][0]
        raise InputError(f"In the index of {name}, {short(repeated)} comes twice. The periods must rise one by one.")


def _is_period(label: Any) -> bool:
    return isinstance(label, datetime.date) or stamps.is_period(_stamp(label))


def _stamp(label: Any) -> str:
    return stamps.respelt(str(label).strip().lower().removesuffix(".0"))


def _levels(index: Any) -> list[Any]:
    return [index.get_level_values(i) for i in range(index.nlevels)]


def _labels(name: str, index: Any) -> list[Any]:
    """One label a row. Several levels must amount to one series, such as one group of a panel."""
    levels = _levels(index)
    if len(levels) == 1:
        if isinstance(index[0], tuple):  # levels that have been flattened
            raise _panel(name)
        return index.tolist()
    changing = [level for level in levels if level.nunique() > 1] or levels[:1]
    if len(changing) == 1 and (are_periods(changing[0]) or not are_periods(index)):
        return changing[0].tolist()
    if dated := _dated(levels, changing):
        return dated
    raise _panel(name)


def _dated(levels: Sequence[Any], changing: Sequence[Any]) -> list[str]:
    """Labels such as 2020q1, if nothing changes but a level of years and one that is named for quarters or months."""
    years = [level for level in levels if level.dtype.kind in "iu" and are_periods(level)]
    parts = [level for level in levels if level.dtype.kind in "iu" and str(level.name).lower() in PARTS_OF_A_YEAR]
    if not years or not parts or any(level is not years[0] and level is not parts[0] for level in changing):
        return []
    letter = PARTS_OF_A_YEAR[parts[0].name.lower()]
    return [f"{year}{letter}{part}" for year, part in zip(years[0], parts[0])]


def _panel(name: str) -> InputError:
    return InputError(
        f"The index of {name} holds several groups, so a lag would run from one into the next. Give each group a "
        "column, with unstack(), or take one group at a time, with groupby()."
    )


def _steps(labels: Sequence[Any]) -> Steps:
    if all(hasattr(label, "ordinal") for label in labels):
        return np.diff([label.ordinal for label in labels]).tolist()
    if all(isinstance(label, datetime.date) for label in labels):
        return _date_steps(labels)
    if all(isinstance(label, datetime.timedelta) for label in labels):
        return _in_smallest_steps([label.total_seconds() for label in labels])
    if all(isinstance(label, Real) for label in labels):
        return _number_steps(labels)
    return _text_steps([str(label).strip().lower() for label in labels])


def _in_smallest_steps(points: Sequence[float], at_most: float = np.inf) -> Steps:
    steps = np.diff(np.array(points, dtype=float))
    return (steps / np.abs(steps[steps != 0]).min(initial=at_most)).tolist()


def _date_steps(dates: Sequence[datetime.date]) -> Steps:
    months = np.diff([date.year * 12 + date.month for date in dates])
    if months.all():
        length = next(length for length in (12, 3, 1) if not (months % length).any())
        return (months / length).tolist()
    days = np.diff([date.toordinal() for date in dates])
    if not days.all():  # hours, in which only the order is judged
        return [float(earlier < later) for earlier, later in pairwise(dates)]
    if days.min() == 1 and all(date.weekday() < 5 for date in dates):
        return np.where(days <= LONGEST_HOLIDAY, 1, days).tolist()
    return _in_smallest_steps([date.toordinal() for date in dates], at_most=7)


def _number_steps(numbers: Sequence[float]) -> Steps:
    """Years, fractions of years, positions, or codes: 20204 for a quarter, 202012 for a month, 20201231 for a day."""
    steps = _in_smallest_steps(numbers, at_most=1)
    if all(step == 1 for step in steps):
        return steps
    codes = list(map(_stamp, numbers))
    if all(re.fullmatch(r"[12]\d{3}0?[1-4]", code) for code in codes):
        codes = [f"{code[:4]}q{code[4:]}" for code in codes]
    return _period_steps(codes) or steps


def _text_steps(texts: Sequence[str]) -> Steps:
    if all(text.isdecimal() for text in texts):
        return _number_steps([int(text) for text in texts])
    return _period_steps(list(map(_stamp, texts))) or _steps_in_words(texts)


def _period_steps(texts: Sequence[str]) -> Steps:
    """By the grammar of tables. Only the order matters here, so what may be quarters or months is read as either."""
    if not all(map(stamps.is_period, texts)):
        return []
    for frequency in (None, 4, 12):
        with contextlib.suppress(InputError):
            found, kind = stamps.periods_in(texts, frequency, str)
            if kind == periods.DAILY:
                return _date_steps([datetime.date.fromisoformat(periods.label(day, kind)) for day in found])
            return np.diff(np.array(found, dtype=float)).tolist()
    return [np.nan] * (len(texts) - 1)  # periods of several kinds


def _steps_in_words(texts: Sequence[str]) -> Steps:
    """Periods that no table has, such as "2020H1" or "2021/22". Labels without any year are taken as they come."""
    years = [float(match[0]) if (match := YEAR_IN_TEXT.search(text)) else np.nan for text in texts]
    if np.isnan(years).all():
        return []
    parts = np.array([_part_of_year(YEAR_IN_TEXT.sub(" ", text, count=1)) for text in texts])
    two_years = all(part in ((year + 1) % 100, year // 100) for year, part in zip(years, parts))  # 2021/22, 2021/2022
    if two_years or len(set(parts)) == 1:
        return np.diff(years).tolist()
    per_year = next((count for count in (2, 4, 12) if parts.max() <= count), parts.max())
    return np.diff(np.array(years) * per_year + parts).tolist()


def _part_of_year(text: str) -> int:
    """A month by its name, or else the first number. It is 0 if there is neither."""
    for word in re.findall(r"[a-z]+", text):
        if stamps.MONTH.fullmatch(word):
            return stamps.month_number(word)
    number = re.search(r"\d{1,2}", text)
    return int(number[0]) if number else 0
