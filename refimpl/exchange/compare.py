"""Differences between two databanks, by the rules of Gekko's COMPARE."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Note
from refimpl.base.periods import Span, frequency_of, parse_span
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.equations.declare.series import dif, lag
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank

SUFFIXES = {1: "", 4: "!q", 12: "!m"}
HISTORY = 3  # periods that the two latest changes reach back


class Difference(NamedTuple):
    """The largest absolute and relative differences, which may lie in different periods."""

    name: str
    absolute: float
    relative: float
    period: str  # of the largest absolute one
    working: float
    reference: float


@dataclass
class Differences:
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    only_working: list[str] = field(default_factory=list)
    only_reference: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def equal(self) -> bool:
        return not (self.differences or self.only_working or self.only_reference)


def _banks(data: Any) -> dict[int, Bank]:
    if isinstance(data, dict):
        return data
    if isinstance(data, str | PathLike):
        from refimpl.formats.banks.reading import read_banks

        return read_banks(Path(data), ReadOptions())
    bank = as_bank(data)
    return {bank.frequency: bank}


def compare(
    working: Any,
    reference: Any,
    *,
    absolute: float = 0,
    relative: float = 0,
    period: str | None = None,
    missing_as_zero: bool = False,
    historical: bool = False,
    sort: str = "alpha",
) -> Differences:
    """A series is listed if it passes both tolerances. Missing on one side only is an infinite difference.

    `historical` measures against the reference's two latest changes instead of its level.
    """
    if sort not in ("alpha", "abs", "rel") or not (absolute >= 0 and relative >= 0):
        raise InputError("Tolerances cannot be negative, and the order is alpha, abs or rel.")
    ours, theirs = _banks(working), _banks(reference)
    frequencies = _frequencies({*ours, *theirs}, period)
    compared = [banks[frequency] for banks in (ours, theirs) for frequency in frequencies if frequency in banks]
    result = Differences(notes=admitted(note for bank in compared for note in bank.notes))
    for frequency in frequencies:
        a, b = ours.get(frequency), theirs.get(frequency)
        suffix = SUFFIXES[frequency] if len(frequencies) > 1 else ""
        result.only_working += [name + suffix for name in sorted(_names(a) - _names(b))]
        result.only_reference += [name + suffix for name in sorted(_names(b) - _names(a))]
        if not a or not b:
            continue
        span = _span(a, b, period)
        for name in sorted(_names(a) & _names(b)):
            result.compared += 1
            if name in a.texts or name in b.texts:
                found = _difference_in_words(name, a, b, span)
            else:
                found = _difference(name, a, b, span, missing_as_zero=missing_as_zero, historical=historical)
            if found and found.absolute > absolute and found.relative > relative:
                result.differences.append(found._replace(name=name + suffix))
    if sort != "alpha":
        result.differences.sort(key=lambda d: -(d.absolute if sort == "abs" else d.relative))
    return result


def _frequencies(present: set[int], period: str | None) -> list[int]:
    """Quarters or months choose their own frequency; years suit all."""
    asked = frequency_of(period)
    if asked not in (4, 12):
        return sorted(present)
    if asked not in present:
        raise InputError(f"Neither databank has series of the frequency of {short(period)}.")
    return [asked]


def _names(bank: Bank | None) -> set[str]:
    return {*bank.series, *bank.texts} if bank else set()


def _span(a: Bank, b: Bank, period: str | None) -> Span:
    whole = a.span.covering(b.span)
    span = parse_span(period, a.frequency, whole) if period else whole
    if span.last < whole.first or span.first > whole.last:
        raise InputError(f"The period {span} lies outside both databanks, which cover {whole}.")
    return span


def _difference(name: str, a: Bank, b: Bank, span: Span, *, missing_as_zero: bool, historical: bool) -> Difference:
    x, y = (bank.values(name, span.widened(HISTORY, 0)) for bank in (a, b))
    if missing_as_zero:
        x, y = np.nan_to_num(x), np.nan_to_num(y)
    base = (np.abs(lag(dif(y))) + np.abs(lag(dif(y), 2))) / 2 if historical else np.abs(y)
    x, y, base = x[HISTORY:], y[HISTORY:], base[HISTORY:]
    gaps = np.where(np.isnan(x) != np.isnan(y), np.inf, np.nan_to_num(np.abs(x - y)))
    with np.errstate(all="ignore"):
        ratios = np.where(gaps == 0, 0, np.nan_to_num(gaps / base, nan=np.inf, posinf=np.inf))
    at = int(gaps.argmax())
    return Difference(name, float(gaps[at]), float(ratios.max()), span.labels[at], float(x[at]), float(y[at]))


def _difference_in_words(name: str, a: Bank, b: Bank, span: Span) -> Difference | None:
    """A column with no number that can be read equals nothing but the same words."""
    x, y = (bank.values(name, span) if name in bank.series else np.full(len(span.periods), np.nan) for bank in (a, b))
    for i, period in enumerate(span.periods):
        if a.texts.get(name, {}).get(period) != b.texts.get(name, {}).get(period) or not np.isnan([x[i], y[i]]).all():
            return Difference(name, np.inf, np.inf, span.labels[i], float(x[i]), float(y[i]))
    return None
