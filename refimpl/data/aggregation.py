"""Turns days, months or quarters into longer periods."""

from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note
from refimpl.base.periods import DAILY, DAYS_A_MONTH, FREQUENCY_NAMES, Span, describe
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank

METHODS = ("mean", "sum", "last", "first")
PERIOD_NAMES = {1: "years", 4: "quarters", 12: "months"}
FEWEST_STEPS = 2  # of one length, to show a series' own frequency
LONGEST_BREAK = 7  # days without a value, as at Easter or Christmas


def aggregated(bank: Bank, frequency: int, method: str) -> tuple[Bank, list[Note]]:
    """The bank at a lower frequency, and notes on the periods that are left out as incomplete."""
    if method not in METHODS:
        raise InputError(f"'{short(method)}' is no way to join periods. Choose one of {', '.join(METHODS)}.")
    if bank.frequency == frequency:
        return bank, []
    if bank.frequency < frequency:
        raise InputError(
            f"{bank.source}: {PERIOD_NAMES[bank.frequency]} cannot be made into {PERIOD_NAMES[frequency]}."
        )
    size = bank.frequency // frequency
    span = Span(bank.first // size, bank.last // size, frequency)
    whole = Span(span.first * size, (span.last + 1) * size - 1, bank.frequency)
    readable = replace(bank, problems={})  # a fault stays with its series, until that is used
    series = {}
    left_out: dict[str, list[str]] = {}
    slower: dict[int, list[str]] = {}
    for name in bank.series:
        values = readable.values(name, whole)
        parts = values.reshape(-1, size)
        present = ~np.isnan(parts)
        spelt = short(bank.spelling.get(name, name))
        own = _own_frequency(values, bank.frequency)
        if frequency <= own < bank.frequency:
            complete = present.sum(axis=1) == own // frequency
            slower.setdefault(own, []).append(spelt)
        else:
            complete = _covered(values, whole, size) if bank.frequency == DAILY else present.all(axis=1)
        series[name] = np.where(complete, _joined(parts, present, method), np.nan)
        partial = np.flatnonzero(present.any(axis=1) & ~complete) + span.first
        if partial.size:
            left_out.setdefault(describe(partial.tolist(), frequency), []).append(spelt)
    sentences = [
        f"Left out as incomplete: {periods} of {listed(names, most=3, separator='; ')}."
        for periods, names in left_out.items()
    ]
    notes = [remark("incomplete-periods", listed(sentences, 3, " "))] if sentences else []
    for own, names in slower.items():
        text = f"Taken to be {FREQUENCY_NAMES[own]}, from the spacing of the values: {listed(names, 3, '; ')}."
        notes.append(remark("own-frequency", text))
    return replace(bank, span=span, series=series), notes


def _own_frequency(values: Array, frequency: int) -> int:
    """With one column of dates for all, a quarterly series has a value in every third month, and none between."""
    places = np.flatnonzero(~np.isnan(values))
    steps = np.diff(places * 12 // frequency)  # in months
    if len(steps) < FEWEST_STEPS or steps.min() != steps.max() or steps[0] not in (1, 3, 12):
        return frequency
    if frequency == DAILY and np.ptp(places % DAYS_A_MONTH) > 3:  # the ends of months differ by as much
        return frequency
    return 12 // int(steps[0])


def _joined(parts: Array, present: np.ndarray, method: str) -> Array:
    rows = np.arange(len(parts))
    if method == "first":
        return parts[rows, present.argmax(axis=1)]
    if method == "last":
        return parts[rows, -1 - present[:, ::-1].argmax(axis=1)]
    sums = np.nansum(parts, axis=1)
    return sums if method == "sum" else sums / np.maximum(present.sum(axis=1), 1)


def _dates(periods: np.ndarray) -> np.ndarray:
    months, days = np.divmod(periods, DAYS_A_MONTH)
    return (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]") + days


def _covered(values: Array, whole: Span, size: int) -> np.ndarray:
    """Which periods the days fill. Weekends and holidays may lack, but a series must reach both ends of a period."""
    starts = _dates(np.arange(whole.first, whole.last + 2, size))
    days = _dates(np.flatnonzero(~np.isnan(values)) + whole.first)
    complete = np.zeros(len(starts) - 1, dtype=bool)
    if len(days) < 2:
        return complete
    steps = np.diff(days).astype(int)
    slack = 4 if np.median(steps) > 3 else 1  # weekdays; weekly data lack four, and daily ones a holiday
    complete = (np.busday_count(starts[:-1], days[0]) <= slack) & (days[0] < starts[1:])
    complete &= (np.busday_count(days[-1] + 1, starts[1:]) <= slack) & (days[-1] >= starts[:-1])
    for i in np.flatnonzero(steps > LONGEST_BREAK + 1):
        lacking = np.busday_count(np.maximum(days[i] + 1, starts[:-1]), np.minimum(days[i + 1], starts[1:]))
        complete &= lacking <= slack
    return complete
