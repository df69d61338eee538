"""Differences between two databanks, by the rules of Gekko's COMPARE."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from refimpl.data.bank import Bank
from refimpl.data.periods import frequency_of, parse_span
from refimpl.equations.series import dif, lag
from refimpl.errors import InputError
from refimpl.formats.banks import read_banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank
from refimpl.formats.syntax import shortened


class Difference(NamedTuple):
    """The largest absolute and relative differences, which may lie in different periods."""

    name: str
    absolute: float
    relative: float
    period: str  # of the largest absolute one
    working: float
    reference: float


@dataclass
class Comparison:
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    only_working: list[str] = field(default_factory=list)
    only_reference: list[str] = field(default_factory=list)

    @property
    def equal(self) -> bool:
        return not (self.differences or self.only_working or self.only_reference)


def _banks(data: Any) -> dict[int, Bank]:
    if isinstance(data, dict):
        return data
    if isinstance(data, str | Path):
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
) -> Comparison:
    """A series is listed if it passes both tolerances. Missing on one side only is an infinite difference.

    `historical` measures against the reference's two latest changes instead of its level.
    """
    if sort not in ("alpha", "abs", "rel") or not (absolute >= 0 and relative >= 0):
        raise InputError("Tolerances cannot be negative, and the order is alpha, abs or rel.")
    ours, theirs, result = _banks(working), _banks(reference), Comparison()
    frequencies = sorted(ours.keys() | theirs.keys())
    if period and len(frequencies) > 1 and (asked := frequency_of(period)) != 1:
        if asked not in frequencies:
            raise InputError(f"Neither databank has series of the frequency of {shortened(period)}.")
        frequencies = [f for f in frequencies if f == asked]
    for frequency in frequencies:
        a, b = ours.get(frequency), theirs.get(frequency)
        suffix = {1: "", 4: "!q", 12: "!m"}[frequency] if len(frequencies) > 1 else ""
        left, right = (set(bank.series) if bank else set() for bank in (a, b))
        result.only_working += [name + suffix for name in sorted(left - right)]
        result.only_reference += [name + suffix for name in sorted(right - left)]
        if not a or not b:
            continue
        whole = a.span.covering(b.span)
        span = parse_span(period, frequency, whole) if period else whole
        if span.last < whole.first or span.first > whole.last:
            raise InputError(f"The period {span} lies outside both databanks, which cover {whole}.")
        for name in sorted(left & right):
            result.compared += 1
            x, y = (bank.values(name, span.widened(3, 0)) for bank in (a, b))
            if missing_as_zero:
                x, y = np.nan_to_num(x), np.nan_to_num(y)
            base = ((np.abs(lag(dif(y))) + np.abs(lag(dif(y), 2))) / 2 if historical else np.abs(y))[3:]
            x, y = x[3:], y[3:]
            gaps = np.where(np.isnan(x) != np.isnan(y), np.inf, np.nan_to_num(np.abs(x - y)))
            with np.errstate(all="ignore"):
                ratios = np.where(gaps == 0, 0, np.nan_to_num(gaps / base, nan=np.inf, posinf=np.inf))
            if gaps.max() > absolute and ratios.max() > relative:
                at = int(gaps.argmax())
                sizes = float(gaps[at]), float(ratios.max())
                result.differences.append(
                    Difference(name + suffix, *sizes, span.labels[at], float(x[at]), float(y[at]))
                )
    if sort != "alpha":
        result.differences.sort(key=lambda d: -(d.absolute if sort == "abs" else d.relative))
    return result
