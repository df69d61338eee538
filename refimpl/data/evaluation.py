"""One entry of the catalogue on the stored inputs: what `eval` and the worksheet functions compute."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from refimpl.data.bank import Bank, Framed
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.periods import Span, describe, parse_span
from refimpl.data.plausibility import check_levels, check_units
from refimpl.data.samples import Sample, choose_sample
from refimpl.data.settings import coefficient_named, stand_in_note, stand_ins
from refimpl.equations.registry import Entry
from refimpl.errors import InputError, Kind, Note, Remedy, Tool, warn
from refimpl.graph.model import coefficients_of
from refimpl.graph.tracing import trace


@dataclass(frozen=True, eq=False)
class Evaluation(Bank):
    """An entry's columns. A mean or a filter also has the sample that it ran over."""

    sample: Sample | None = None

    def frame(self) -> Framed:
        frame = super().frame()
        if self.sample:
            frame.attrs |= {"sample": str(self.sample.span), "note": self.sample.note}
        return frame


def frequency_needed(entry: Entry) -> int | None:
    return entry.frequency


def inputs_for(entry: Entry, bank: Bank, values: Mapping[str, float] | None, span: Span | None = None) -> Inputs:
    """The entry's inputs, all present."""
    if entry.kind not in ("equation", "method"):
        raise InputError(
            f"{entry.id} computes no series from a databank.", Remedy("See {}.", Tool("describe", entry.id))
        )
    require_frequency(frequency_needed(entry), bank, entry.id)
    inputs = Inputs.of(bank, values, [entry], span=span)
    inputs.require(entry.id, entry)
    return inputs


def check_data(entry: Entry, inputs: Inputs) -> None:
    entries = [entry, *(e for name, e in inputs.derivers.items() if not inputs.is_stored(name))]
    check_units(entries, inputs)
    check_levels(entries, inputs)


def evaluate_entry(
    entry: Entry, bank: Bank, period: str | None, values: Mapping[str, float] | None, stand_in: bool = False
) -> Evaluation:
    """Without a period, a value is left missing where an input is. With one, that is an error.

    A period is also the sample of a mean or a filter.
    """
    span = parse_span(period, bank.frequency, bank.span) if period else bank.span
    if stand_in:
        values = _with_stand_ins(entry, values or {})
    inputs = inputs_for(entry, bank, values, span)
    check_data(entry, inputs)
    sample = None
    if entry.takes("sample"):
        sample = choose_sample(entry, inputs, span.first, span.last) if period else choose_sample(entry, inputs)
    columns = inputs.compute(entry, sample.span if sample else None)
    result = Evaluation(inputs.span, columns, entry.id, sample=sample).over(span)
    _check_holes(entry, inputs, result, all_wanted=bool(period))
    if sample and sample.doubtful:
        warn(sample.note)
    return result


def _with_stand_ins(entry: Entry, values: Mapping[str, float]) -> Mapping[str, float]:
    coefficients = coefficients_of(entry)
    typed = {coefficient_named(name.lower(), coefficients) for name in values}
    borrowed = stand_ins(coefficients, typed)
    if borrowed:
        warn(stand_in_note(borrowed))
    return {**borrowed, **values}


def _check_holes(entry: Entry, inputs: Inputs, result: Bank, all_wanted: bool) -> None:
    span = result.span
    known = ~np.isnan(list(result.series.values())).all(axis=0)
    holes = [span.first + int(i) for i in np.flatnonzero(~known)]
    if entry.kind == "equation":
        for hole in holes:
            missing, cause = inputs.why(trace(entry), hole)
            if all_wanted or not missing or not known.any():
                raise InputError(f"{entry.id}: {cause}.")
    elif holes and (all_wanted or not known.any()):
        raise InputError(f"{entry.id} cannot be computed for {describe(holes, span.frequency)} on these data.")
    if late := [hole for hole in holes if hole > span.first + known.argmax()]:
        cause = f": {inputs.why(trace(entry), late[0])[1]}" if entry.kind == "equation" else ""
        text = f"{entry.id} has no value for {describe(late, span.frequency)}{cause}."
        warn(Note(Kind.GENERAL, text, names=[entry.variable]))
