"""A databank in memory: series of one frequency over one span, under lower-case names."""

from collections import Counter
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import FREQUENCY_NAMES, YEARS, Span, say_frequency
from refimpl.base.text import listed, short
from refimpl.data.labels import About, choices, matching

Array: TypeAlias = NDArray[np.floating[Any]]
Framed: TypeAlias = Any  # a pandas frame with a PeriodIndex; pandas loads only when one is asked for
PANDAS_CODES = {1: "Y", 4: "Q", 12: "M"}
PANDAS_EPOCH = 1970  # where pandas counts periods from
MAX_CELLS = 20_000_000  # series times periods; ADAM's bank has about a million
CONSTRUCTED_SOURCE = "the constructed baseline"
KEEP_ONE = Remedy("Or keep just one, with {} or {}.", Option("duplicates", "first"), Option("duplicates", "last"))


@lru_cache(64)
def _overlap(own: Span, wanted: Span) -> tuple[int, slice, slice]:
    """The wanted span's length, and where the common periods lie in it and in one's own. Every series asks alike."""
    return len(wanted.periods), own.within(wanted), wanted.within(own)


@lru_cache(8)
def _axes(span: Span, names: tuple[str, ...]) -> tuple[Any, Any]:
    """A frame's index and columns. Making them takes pandas longer than a small model takes to solve."""
    import pandas as pd

    ordinals = np.array(span.periods) - PANDAS_EPOCH * span.frequency
    index = pd.PeriodIndex.from_ordinals(ordinals, freq=PANDAS_CODES[span.frequency], name="period")
    return index, pd.Index(names)


@dataclass(frozen=True, eq=False)
class Bank:
    span: Span
    series: Mapping[str, Array]
    source: str = "the data"
    labels: Mapping[str, str] = field(default_factory=dict)
    spelling: Mapping[str, str] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)  # why a series cannot be used; a Note keeps its remedies
    texts: Mapping[str, Mapping[int, str]] = field(default_factory=dict)  # columns of words, by period
    about: Mapping[str, About] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()  # what its reader found
    mapped: Mapping[str, str] = field(default_factory=dict)  # the bank's own name for each series that `renamed` made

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
        length, target, source = _overlap(self.span, span)
        values = np.empty(length)
        values.fill(np.nan)
        if name in self.series:
            values[target] = self.series[name][source]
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
        return replace(self, span=span, series=series).noting(*other.notes)

    def with_constants(self, constants: Mapping[str, float]) -> Self:
        series = {name: np.full(len(self.span.periods), value) for name, value in constants.items()}
        problems = {name: problem for name, problem in self.problems.items() if name not in constants}
        return replace(self, series={**self.series, **series}, problems=problems)

    def renamed(self, rename: Mapping[str, str]) -> Self:
        """`rename` maps our names to the bank's, or to a whole label that only one of its series has."""
        mapped = {ours.lower(): self._known_as(theirs, ours) for ours, theirs in rename.items()}
        series = {ours: self.values(theirs) for ours, theirs in mapped.items()}
        problems = {name: problem for name, problem in self.problems.items() if name not in mapped}
        return replace(self, series={**self.series, **series}, problems=problems, mapped={**self.mapped, **mapped})

    def in_step(self, read: Container[str]) -> Self:
        """With the new values of a mapped series under its own name too, unless that is read or serves several."""
        uses = Counter(self.mapped.values())
        own = {theirs: ours for ours, theirs in self.mapped.items() if uses[theirs] == 1 and theirs not in read}
        return replace(self, series={name: self.series.get(own.get(name, name), x) for name, x in self.series.items()})

    def _known_as(self, theirs: str, ours: str) -> str:
        found = [theirs.lower()] if theirs.lower() in self else matching(self.about, [theirs], whole_only=True)
        if len(found) == 1:
            return found[0]
        if found:
            several = choices([self.about[name] for name in found])
            raise InputError(f"{self.source} has several series with the label {short(theirs)}: {several}.")
        raise InputError(f"{self.source} has no series {short(theirs)} to use as {short(ours)}.")

    def described(self, name: str) -> About:
        label = self.labels.get(name)
        return self.about.get(name) or About((self.spelling.get(name, name),), (label,) if label else ())

    def rekeyed(self, new: Mapping[str, str]) -> Self:
        """The series that `new` names, with all that is known of them, under their new names."""

        def moved(facts: Mapping[str, Any]) -> dict[str, Any]:
            return {new[name]: fact for name, fact in facts.items() if name in new}

        return replace(
            self,
            series=moved(self.series),
            labels=moved(self.labels),
            spelling=moved(self.spelling),
            problems=moved(self.problems),
            texts=moved(self.texts),
            about=moved(self.about),
        )

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def only(self, names: Collection[str]) -> Self:
        return self.rekeyed({name: name for name in names})

    def is_empty(self) -> bool:
        return all(np.isnan(values).all() for values in self.series.values())

    def trimmed(self) -> Self:
        """Without the periods at either end in which no series has a value."""
        if self.is_empty():
            return self
        filled = np.flatnonzero(~np.isnan(list(self.series.values())).all(axis=0)).tolist()
        span = Span(self.first + filled[0], self.first + filled[-1], self.frequency)
        return replace(self, span=span, series={name: x[span.within(self.span)] for name, x in self.series.items()})

    def frame(self) -> Framed:
        import pandas as pd

        index, columns = (axis.copy(deep=True) for axis in _axes(self.span, tuple(self.series)))
        values = np.array([self.values(name) for name in self.series]).reshape(-1, len(index))
        frame = pd.DataFrame(values.T, index, columns, copy=False)
        if self.notes:
            frame.attrs["notes"] = list(self.notes)
        return frame

    def rows(self) -> list[list[Any]]:
        """A header, then one row a period."""
        columns = [self.values(name).tolist() for name in self.series]
        header = ["period", *(self.spelling.get(name, name) for name in self.series)]
        return [header, *map(list, zip(self.span.cells, *columns))]


class Record(NamedTuple):
    """One series as a file gives it."""

    name: str
    frequency: int  # 0 for what is no series of a frequency that we read
    first: int
    values: Array
    label: str = ""
    timeless: bool = False
    problem: str = ""
    texts: Mapping[int, str] | None = None  # of a column that holds words instead of numbers
    about: About | None = None


def require_room(count: int, span: Span, source: str) -> None:
    """To be called before `count` series are laid out over the span."""
    if span.first // span.frequency not in YEARS or span.last // span.frequency not in YEARS:
        raise InputError(f"{source}: its periods lie outside the years {YEARS[0]} to {YEARS[-1]}.")
    if len(span.periods) * count > MAX_CELLS:
        raise InputError(f"{source}: {count:,} series over {span} pass the limit of {MAX_CELLS:,} values.")


def _laid_out(record: Record, span: Span) -> Array:
    if len(record.values) == span.last + 1 - span.first and record.first == span.first and not record.timeless:
        return record.values.astype(float)
    values = np.full(len(span.periods), record.values[0] if record.timeless else np.nan)
    if record.values.size and not record.timeless:
        values[record.first - span.first :][: len(record.values)] = record.values
    return values


def _chosen(
    records: Sequence[Record], span: Span, source: str, duplicates: str | None
) -> tuple[dict[str, Record], list[Note]]:
    """One record for each name. Of two that agree, one that cannot be read is kept, so that its fault shows."""
    chosen: dict[str, Record] = {}
    clashing: dict[str, str] = {}
    for record in records:
        name = record.name.lower()
        earlier = chosen.setdefault(name, record)
        if earlier is record:
            continue
        agree = np.array_equal(_laid_out(earlier, span), _laid_out(record, span), equal_nan=True)
        if not agree:
            clashing[name] = short(record.name)
        is_telling = (record.problem and not earlier.problem and not record.texts) or earlier.texts
        if duplicates == "last" or (not duplicates and is_telling):
            chosen[name] = record
    names = listed(clashing.values())
    if clashing and not duplicates:
        cause = "occurs twice, with different values (names ignore case)"
        if len(clashing) == 1:
            raise InputError(f"{source}: {names} {cause}. Rename or remove one.", KEEP_ONE)
        raise InputError(f"{source}: each of {names} {cause}. Rename or remove one of each.")
    text = f"{source}: of different series with one name, only the {duplicates} is kept: {names}."
    return chosen, [remark("duplicate-dropped", text, names=clashing)] if clashing else []


def bank_of(records: Sequence[Record], source: str, duplicates: str | None) -> Bank:
    """Records of one frequency. `duplicates` keeps the first or last of two that differ."""
    dated = [record for record in records if record.values.size and not record.timeless]
    if not dated:
        raise InputError(next((r.problem for r in records if r.problem), f"{source}: it holds no numbers."))
    span = Span(min(r.first for r in dated), max(r.first + len(r.values) for r in dated) - 1, dated[0].frequency)
    require_room(len(records), span, source)
    by_name, notes = _chosen(records, span, source, duplicates)
    chosen = by_name.items()
    if words := [name for name, record in chosen if record.texts]:
        text = f"{source}: no series, since they hold only text: {listed(map(short, words))}."
        notes.append(remark("only-text", text, names=words))
    return Bank(
        span,
        series={name: _laid_out(record, span) for name, record in chosen if not record.texts},
        source=source,
        labels={name: record.label for name, record in chosen},
        spelling={name: record.name for name, record in chosen},
        problems={name: record.problem for name, record in chosen if record.problem},
        texts={name: record.texts for name, record in chosen if record.texts},
        about={name: record.about for name, record in chosen if record.about},
        notes=tuple(notes),
    )


def by_frequency(records: Sequence[Record], source: str, duplicates: str | None) -> dict[int, Bank]:
    frequencies = sorted({record.frequency for record in records})
    return {f: bank_of([r for r in records if r.frequency == f], source, duplicates) for f in frequencies}


def noted(banks: Mapping[int, Bank], *notes: Note) -> dict[int, Bank]:
    """What is found about a file holds for each of its frequencies."""
    return {frequency: bank.noting(*notes) for frequency, bank in banks.items()}


def pick(banks: dict[int, Bank], frequency: int | None) -> Bank:
    if frequency in banks:
        return banks[frequency]
    first = next(iter(banks.values()))
    if len(banks) == 1 and not frequency:
        return first
    held = " and ".join(FREQUENCY_NAMES[f] for f in banks)
    if frequency:
        raise InputError(f"{first.source} holds {held} series, but {FREQUENCY_NAMES[frequency]} ones are needed.")
    raise InputError(f"{first.source} holds {held} series.", say_frequency(*banks))
