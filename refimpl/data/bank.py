"""A databank in memory: series of one frequency over one span, under lower-case names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from refimpl.data.periods import YEARS, Span
from refimpl.errors import InputError

Array: TypeAlias = NDArray[np.floating[Any]]
Framed: TypeAlias = Any  # a pandas frame with a PeriodIndex; pandas loads only when one is asked for
MAX_CELLS = 20_000_000  # series times periods; ADAM's bank has about a million


@dataclass(frozen=True, eq=False)
class Bank:
    span: Span
    series: Mapping[str, Array]
    source: str = "the data"
    labels: Mapping[str, str] = field(default_factory=dict)
    spelling: Mapping[str, str] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)  # why a series cannot be used

    @property
    def first(self) -> int:
        return self.span.first

    @property
    def last(self) -> int:
        return self.span.last

    @property
    def frequency(self) -> int:
        return self.span.frequency

    def __contains__(self, name: str) -> bool:
        return name in self.series or name in self.problems

    def values(self, name: str, span: Span | None = None) -> Array:
        """A copy of a series over any span, NaN where the bank has no value."""
        if name in self.problems:
            raise InputError(self.problems[name])
        span = span or self.span
        values = np.full(len(span.periods), np.nan)
        if name in self.series:
            values[self.span.within(span)] = self.series[name][span.within(self.span)]
        return values

    def over(self, span: Span, names: Sequence[str] | None = None) -> Self:
        return replace(self, span=span, series={name: self.values(name, span) for name in names or self.series})

    def updated(self, other: "Bank") -> Self:
        """This bank with the other's values written over it, except where those are missing."""
        span = self.span.covering(other.span)
        series = dict(self.over(span).series)
        for name in other.series:
            new = other.values(name, span)
            series[name] = np.where(np.isnan(new), series.get(name, np.nan), new)
        return replace(self, span=span, series=series)

    def with_constants(self, constants: Mapping[str, float]) -> Self:
        series = {name: np.full(len(self.span.periods), value) for name, value in constants.items()}
        return replace(self, series={**self.series, **series})

    def renamed(self, rename: Mapping[str, str]) -> Self:
        """`rename` maps our names to the bank's."""
        series, problems = dict(self.series), dict(self.problems)
        for ours, theirs in rename.items():
            if theirs.lower() not in self:
                raise InputError(f"{self.source} has no series {theirs} to use as {ours}.")
            series[ours.lower()] = self.values(theirs.lower())
            problems.pop(ours.lower(), None)
        return replace(self, series=series, problems=problems)

    def frame(self) -> Framed:
        from refimpl.data.frames import to_frame

        return to_frame(self)

    def rows(self) -> list[list[Any]]:
        """A header, then one row a period."""
        columns = [self.values(name).tolist() for name in self.series]
        header = ["period", *(self.spelling.get(name, name) for name in self.series)]
        return [header, *map(list, zip(self.span.cells, *columns))]


class Record(NamedTuple):
    """One series as a file gives it."""

    name: str
    frequency: int
    first: int
    values: Array
    label: str = ""
    timeless: bool = False
    problem: str = ""


def bank_of(records: Sequence[Record], source: str, duplicates: str | None) -> Bank:
    """Records of one frequency. `duplicates` keeps the first or last of two that differ."""
    dated = [record for record in records if record.values.size and not record.timeless]
    if not dated:
        raise InputError(f"{source}: it holds no numbers.")
    frequency = dated[0].frequency
    span = Span(min(r.first for r in dated), max(r.first + len(r.values) for r in dated) - 1, frequency)
    if span.first // frequency not in YEARS or span.last // frequency not in YEARS:
        raise InputError(f"{source}: its periods lie outside the years {YEARS[0]} to {YEARS[-1]}.")
    if len(span.periods) * len(records) > MAX_CELLS:
        raise InputError(f"{source}: {len(records):,} series over {span} pass the limit of {MAX_CELLS:,} values.")
    series: dict[str, Array] = {}
    labels, spelling, problems = {}, {}, {}
    for record in records:
        name = record.name.lower()
        values = np.full(len(span.periods), record.values[0] if record.timeless else np.nan)
        if record.values.size and not record.timeless:
            values[record.first - span.first :][: len(record.values)] = record.values
        if name in series and duplicates != "last":
            if not duplicates and not np.array_equal(series[name], values, equal_nan=True):
                raise InputError(
                    f"{source}: {record.name} occurs twice, with different values (names ignore case). Remove "
                    "one, or choose with --duplicates first or last."
                )
            continue
        problems[name], labels[name], spelling[name] = record.problem, record.label, record.name
        if record.values.size or not record.problem:
            series[name] = values
    return Bank(span, series, source, labels, spelling, {name: p for name, p in problems.items() if p})
