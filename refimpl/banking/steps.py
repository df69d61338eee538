"""The steps of a recipe that need more than arithmetic. A series is a bank of that one series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refimpl.banking.built import Splice, observed
from refimpl.base.errors import InputError
from refimpl.base.findings import refusal, remark, warning
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import DAILY, FREQUENCY_NAMES, Span, label, parse_span
from refimpl.data.aggregation import aggregated
from refimpl.data.bank import Array, Bank
from refimpl.data.seasons import without_seasons

SHOWN = 2  # periods on each side of a splice
USUAL_RATIOS = (0.1, 10)  # of two series in the same unit


class Series(NamedTuple):
    name: str
    span: Span
    values: Array

    @classmethod
    def of(cls, bank: Bank, key: str, name: str) -> "Series":
        return cls(name, bank.span, bank.values(key))

    @property
    def bank(self) -> Bank:
        key = self.name.lower()
        return Bank(self.span, {key: self.values}, self.name, spelling={key: self.name})

    def over(self, span: Span) -> Array:
        return self.bank.values(self.name.lower(), span)

    def mean(self, span: Span, called: str) -> float:
        values = self.over(span)
        if np.isnan(values).any():
            raise InputError(f"{called} has no value in {span}, but in {observed(self.bank, self.name.lower())}.")
        return float(values.mean())


def joined(bank: Bank, frequency: int, method: str) -> tuple[Bank, list[Note]]:
    """The bank in longer periods, with notes. A holiday cannot be told from a lost day, and a sum feels the loss."""
    longer, notes = aggregated(bank, frequency, method)
    if bank.frequency == DAILY and method == "sum":
        notes = [*notes, warning("daily-sums", f"{bank.source}: in the sums, a day without a value counts as 0.")]
    return longer, notes


def rebased(series: Series, period: str) -> tuple[Series, str]:
    span = parse_span(period, series.span.frequency)
    level = series.mean(span, series.name)
    if level <= 0:
        raise InputError(f"{series.name} is {level:g} in {span}, and cannot be made 1 there.")
    return series._replace(values=series.values / level), f"Divided by {level:.8g}, so that it is 1 in {span}."


class Spliced(NamedTuple):
    series: Series
    step: str
    shown: Splice
    notes: list[Note]


def spliced(new: Series, old: Series, period: str, method: str, level: str) -> Spliced:
    """The old series to the end of the period, and the new one after it. The one without the `level` is moved."""
    frequency = new.span.frequency
    if old.span.frequency != frequency:
        kinds = FREQUENCY_NAMES[frequency], FREQUENCY_NAMES[old.span.frequency]
        raise InputError(f'the new series is {kinds[0]}, and the old one {kinds[1]}. Is annual = "mean" missing?')
    joint = parse_span(period, frequency)
    span = new.span.covering(old.span)
    moved, how, notes = _moved(new, old, joint, method, level)
    earlier, later = (old, moved) if level == "old" else (moved, new)
    is_later = np.array(span.periods) > joint.last
    result = Series(new.name, span, np.where(is_later, later.over(span), earlier.over(span)))
    if np.isnan(result.values[is_later]).all():
        raise InputError(f"the new series has no value after {joint}.")
    if not np.isnan(old.over(span)[is_later]).all():
        notes.append(remark("old-values-unused", f"{new.name}: the old series' values after {joint} are not used."))
    around = joint.widened(SHOWN, SHOWN)
    columns = [series.over(around).tolist() for series in (old, new, result)]
    shown = Splice(new.name, [["period", "old", "new", "spliced"], *map(list, zip(around.labels, *columns))])
    return Spliced(result, f"Spliced onto {old.name} in {joint}: {how}.", shown, notes)


def _moved(new: Series, old: Series, joint: Span, method: str, level: str) -> tuple[Series, str, list[Note]]:
    before = old.mean(joint, "the old series")
    if method == "level":  # they need not overlap
        joint = Span(joint.last + 1, joint.last + 1, joint.frequency)
    after = new.mean(joint, "the new series")
    series, goal, start, which = (new, before, after, "later") if level == "old" else (old, after, before, "earlier")
    if method == "ratio":
        if before * after <= 0:
            raise InputError(f'the series are {before:g} and {after:g} in {joint}. Try splice_by = "difference".')
        return (
            series._replace(values=series.values * (goal / start)),
            f"{which} values are multiplied by {goal / start:.8g}",
            [],
        )
    notes = []
    if before and not USUAL_RATIOS[0] < abs(after / before) < USUAL_RATIOS[1]:
        at = label(joint.last, joint.frequency)
        text = f"{new.name}: the new series is {after:g} in {at}, and the old {before:g}. Is a scale missing?"
        notes.append(refusal("splice-scale", text, kind=Kind.UNITS, names=[new.name.lower()]))
    if method == "level":
        return series, "later values are taken as they are", notes
    return (
        series._replace(values=series.values + (goal - start)),
        f"{which} values are moved by {goal - start:+.8g}",
        notes,
    )


def recent_bank(parts: Sequence[Series]) -> tuple[Bank | None, list[Note]]:
    """The quarters or months behind the years, from the last whole year on. If there are both, all are quarters.

    A series that has ended more than a year before the latest is left out.
    """
    if not parts:
        return None, []
    frequency = min(12, *(series.span.frequency for series in parts))
    columns, notes = {}, []
    years = [(series.bank.trimmed().last + 1) // series.span.frequency for series in parts]  # after the last whole one
    for series in (series for series, year in zip(parts, years) if year >= max(years) - 1):
        bank = aggregated(series.bank, frequency, "mean")[0].trimmed()
        values = bank.values(series.name.lower())
        if (adjusted := without_seasons(values, frequency)) is not None:
            values = adjusted
            notes.append(
                remark("seasons-removed", f"In the recent figures, the seasons are taken out of {series.name}.")
            )
        columns[series.name.lower()] = Series(series.name, bank.span, values)
    ends = [series.span.last for series in columns.values()]
    span = Span(((min(ends) + 1) // frequency - 1) * frequency, max(ends), frequency)
    spelling = {key: series.name for key, series in columns.items()}
    return Bank(span, {key: series.over(span) for key, series in columns.items()}, spelling=spelling), notes
