"""The one check of units, behind every job and both forms of worksheet function. The limits are the variables' own."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from refimpl.base.findings import refusal
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, label
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import declared, is_fraction
from refimpl.equations.declare.parts import Entry
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr
from refimpl.graph.forms import natural
from refimpl.graph.tracing import trace

LOW_INDEX, HIGHEST_INDEX = 4, 50  # an index that is never below the one, and passes the other, is 100 in its base year
BREAK = 50  # times; a step of that size in a price or a stock is a change of unit
EXACTLY_1 = 1e-5
SAME_BASE = 0.02


class Limit(NamedTuple):
    """The bounds of one value that is not 0, over the product of the series `of`."""

    name: str
    of: tuple[str, ...]
    lowest: float
    highest: float

    def refused(self, value: float, when: str = "") -> Note:
        """`value` lies outside the bounds."""
        if self.of:
            text = (
                f"{self.name} is {value:.2g} times {'*'.join(self.of)}{when}, outside {self.lowest:g} to "
                f"{self.highest:g}. Amounts and stocks must be in mill. kr, and prices 1 in the base year."
            )
            return refusal("amount-unit", text, kind=Kind.UNITS, names=[self.name, *self.of])
        if is_fraction(self.name):
            text = f"{self.name} is {value:g}{when}, so it seems to be in per cent. Rates are fractions: 0.05 for 5%."
            return refusal("per-cent", text, kind=Kind.UNITS, names=[self.name])
        text = f"{self.name} is {value:g}{when}, so it seems to be 100 in its base year. Divide it by 100."
        return refusal("index-at-100", text, kind=Kind.UNITS, names=[self.name])


def limits(entries: Iterable[Entry]) -> list[Limit]:
    """Those that bear on the entries' results: rates first, then indices, and then amounts."""
    entries = list(entries)
    read = {name: declared(name) for entry in entries for name in entry.inputs}
    rates = [Limit(name, (), 0, variable.limit) for name, variable in read.items() if variable.limit]
    indices = [Limit(name, (), 0, HIGHEST_INDEX) for name in indices_in_levels(entries)]
    amounts = [Limit(name, *v.size) for name, v in read.items() if v.size and read.keys() >= set(v.size.of)]
    return [*rates, *indices, *amounts]


def in_per_cent(name: str, values: Array) -> bool:
    limit = declared(name).limit
    return limit is not None and bool((np.abs(values) > limit).any())


def indices_in_levels(entries: Iterable[Entry]) -> list[str]:
    """The indices whose base matters, unlike those of which only the growth is read."""
    return list(dict.fromkeys(name for entry in entries for name in _indices_in_levels(entry)))


@cache
def _indices_in_levels(entry: Entry) -> list[str]:
    indices = [name for name in entry.inputs if declared(name).is_index]
    if entry.kind != "equation" or not indices:
        return []
    form = natural(entry.variable, trace(entry))
    if form.left.op == "var" and declared(entry.variable).unit == "index":
        return indices if entry.coefficients else []  # a price that only follows others takes their base

    def right_side(doubled: str) -> float:
        def value(leaf: Expr) -> float:
            arbitrary = 0.5 + sum(map(ord, leaf.name)) / 1e4 + leaf.shift / 100
            return arbitrary * (2 if leaf.name == doubled else 1)

        return float(evaluate(form.right, value))

    return [name for name in indices if not np.isclose(right_side(name), right_side(""), rtol=1e-9, atol=0)]


def check_units(entries: Iterable[Entry], inputs: Inputs) -> list[Note]:
    """Refusals, where the data give evidence of another unit than the equations take."""
    entries = list(entries)
    bounds = [limit for limit in limits(entries) if all(map(inputs.is_stored, (limit.name, *limit.of)))]
    found = [note for limit in bounds for note in _beyond(limit, inputs)]
    return [*found, *_breaks(entries, inputs), *_mixed_bases(entries, inputs)]


def _beyond(limit: Limit, inputs: Inputs) -> Iterator[Note]:
    with np.errstate(all="ignore"):
        values = inputs[limit.name] / np.prod([inputs[name] for name in limit.of], axis=0)
    known = np.flatnonzero(np.isfinite(values) & (values != 0))
    sizes = np.abs(values[known])
    is_outside = (sizes < limit.lowest) | (sizes > limit.highest)
    if not is_outside.any():
        return
    if limit.of and not is_outside.all():  # a tax may be brought in slowly
        return
    if declared(limit.name).is_index and sizes.min() <= LOW_INDEX:
        return
    worst = known[-1 if limit.of else sizes.argmax()]
    when = "" if limit.name in inputs.settings.constants else f" in {_period(inputs, worst)}"
    yield limit.refused(float(values[worst]), when)


def _period(inputs: Inputs, position: int | np.integer) -> str:
    return label(inputs.span.first + int(position), inputs.span.frequency)


def _breaks(entries: list[Entry], inputs: Inputs) -> Iterator[Note]:
    for name in dict.fromkeys(name for entry in entries for name in entry.inputs):
        if inputs.is_stored(name):
            yield from check_break(name, inputs[name], inputs.span)


def check_break(name: str, series: Array, span: Span) -> Iterator[Note]:
    """As where the latest years were pasted in from a source with another unit."""
    positions = np.flatnonzero(series > 0)
    values = series[positions]
    is_break = np.abs(np.diff(np.log(values))) > np.log(BREAK)
    if declared(name).is_level and is_break.any():
        i = is_break.argmax()
        text = (
            f"{name} goes from {values[i]:.6g} to {values[i + 1]:.6g} in {span.labels[positions[i + 1]]}, "
            "so it seems to change its unit there."
        )
        yield refusal("unit-break", text, kind=Kind.UNITS, names=[name])


def yearly_indices(entries: list[Entry], inputs: Inputs) -> dict[str, dict[int, float]]:
    """The means by year of those indices in the data whose base matters anywhere in the entries' vintage."""
    frequency, span = inputs.span.frequency, inputs.bank.span
    years = range(-(-span.first // frequency), (span.last + 1) // frequency)
    whole_years = span._replace(first=years.start * frequency, last=years.stop * frequency - 1)
    found = {}
    for name in indices_in_levels([*entries, *catalogue.vintage_of(*entries).entries.values()]):
        if years and name in inputs.bank.series and name not in inputs.bank.problems:
            means = inputs.bank.values(name, whole_years).reshape(-1, frequency).mean(axis=1)
            found[name] = {year: mean for year, mean in zip(years, means.tolist()) if mean > 0}
    return found


def is_multiple(index: Mapping[int, float], other: Mapping[int, float]) -> bool:
    """In most years. Such an index is a level that someone chose, as in constructed data, and has no base year."""
    ratios = [index[year] / other[year] for year in index if year in other]
    return len(ratios) > 1 and bool(np.median(np.abs(np.diff(np.log(ratios)))) < 1e-6)


def _base_year(index: Mapping[int, float]) -> int | None:
    years = [year for year, mean in index.items() if abs(mean - 1) < EXACTLY_1]
    return years[0] if len(years) == 1 else None


def _may_be_chance(index: Mapping[int, float], year: int) -> bool:
    """Any index may pass close by 1, and with few digits it may hit it."""
    return abs(index[year] - 1) > 1e-9 or all(mean == round(mean, 4) for mean in index.values())


def _mixed_bases(entries: list[Entry], inputs: Inputs) -> Iterator[Note]:
    """Where some index is exactly 1, the others must be near it. Data that reach no base year give no evidence."""
    needed = indices_in_levels(entries)
    indices = yearly_indices(entries, inputs) if needed else {}
    bases = {name: year for name, index in indices.items() if (year := _base_year(index))}
    if not bases:
        return
    usual, votes = catalogue.vintage_of(*entries).base_year, Counter(bases.values())
    year = max(votes, key=lambda year: (votes[year], year == usual))
    based = [name for name in bases if bases[name] == year]
    if len(based) == 1 and year != usual and _may_be_chance(indices[based[0]], year):
        return
    odd = [
        name
        for name, index in indices.items()
        if abs(index.get(year, 1) - 1) > SAME_BASE
        and (name in bases or not any(is_multiple(index, indices[other]) for other in based))
    ]
    if set(odd) & set(needed) or len(odd) >= len(based):
        others = listed(f"{name} is {indices[name][year]:.4g}" for name in odd)
        text = (
            f"In {inputs.bank.source}, {listed(based)} is 1 in {year}, where {others}. Prices and volumes must share "
            "one base year: divide each index by its value in the year whose prices the volumes are in."
        )
        yield refusal("mixed-base-years", text, kind=Kind.UNITS, names=[*odd, *based])
