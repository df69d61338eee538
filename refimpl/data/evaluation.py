"""One entry of the catalogue on the stored inputs: what `eval` and the worksheet functions compute."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, warning
from refimpl.base.notes import Note, Remedy, Tool
from refimpl.base.periods import Span, describe, parse_span
from refimpl.data.bank import Bank, Framed
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.levels import check_levels
from refimpl.data.samples import Sample, choose_sample
from refimpl.data.settings import coefficient_named, stand_in_note, stand_ins
from refimpl.data.units import check_units
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import declared
from refimpl.equations.declare.parts import Entry
from refimpl.graph.model import coefficients_of
from refimpl.graph.tracing import trace

ROUNDING = 5e-5  # of a rate with four decimals


@dataclass(frozen=True, eq=False)
class Evaluation(Bank):
    """An entry's columns. A mean or a filter also has the sample that it ran over."""

    sample: Sample | None = None

    def frame(self) -> Framed:
        frame = super().frame()
        frame.attrs["notes"] = list(self.notes)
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


def entries_in_use(entry: Entry, inputs: Inputs) -> list[Entry]:
    """The entry, and those that compute what the data lack of its inputs."""
    used = [entry]
    for user in used:
        lacking = (name for name in user.inputs if name in inputs.derivers and not inputs.is_stored(name))
        used += [inputs.derivers[name] for name in lacking if inputs.derivers[name] not in used]
    return used


def check_data(entry: Entry, inputs: Inputs, allow: Collection[str] = ()) -> list[Note]:
    """A method's mean or filter takes up any constant, so only an equation needs constants that suit the data."""
    entries = entries_in_use(entry, inputs)
    found = admitted([*inputs.bank.notes, *inputs.settings.notes, *check_units(entries, inputs)], allow)
    if entry.kind == "equation":
        found += admitted(check_levels(entries, inputs), allow)
    return [*found, *other_definitions(entries, inputs)]


def other_definitions(entries: Sequence[Entry], inputs: Inputs) -> Iterator[Note]:
    """One equation takes its inputs as given, since the user may be trying another measure of the user cost."""
    own = catalogue.vintage_of(*entries).entries.values()
    read = {name for entry in entries for name in entry.inputs if declared(name).is_definition}
    for name in sorted(read & inputs.bank.series.keys() - inputs.settings.constants.keys()):
        definition = next((e for e in own if e.variable == name and e.kind == "equation"), None)
        if not definition or inputs.absent(definition) or inputs.bank.problems.keys() & definition.inputs:
            continue
        difference = np.nan_to_num(np.abs(inputs[name] - inputs.value(trace(definition))))
        if difference.max() > ROUNDING:
            text = (
                f"{name} is taken from {inputs.bank.source}, where it differs by up to {difference.max():.2g} from "
                f"what {definition.id} gives."
            )
            remedy = Remedy("{} computes it anew.", Tool("evaluate", definition.id))
            yield warning("other-definition", text, remedy, names=[name])


def evaluate_entry(
    entry: Entry,
    bank: Bank,
    period: str | None,
    values: Mapping[str, float] | None,
    stand_in: bool = False,
    allow: Collection[str] = (),
) -> Evaluation:
    """Without a period, a value is left missing where an input is. With one, that is an error.

    A period is also the sample of a mean or a filter.
    """
    span = parse_span(period, bank.frequency, bank.span) if period else bank.span
    borrowed = _stand_ins(entry, values or {}) if stand_in else {}
    inputs = inputs_for(entry, bank, {**borrowed, **(values or {})}, span)
    notes = check_data(entry, inputs, allow)
    if borrowed:
        notes.append(stand_in_note(borrowed).changed(is_warning=True))
    sample = None
    if entry.takes("sample"):
        sample = choose_sample(entry, inputs, span.first, span.last) if period else choose_sample(entry, inputs)
        notes.append(sample.note)
    columns = inputs.compute(entry, sample.span if sample else None)
    result = Evaluation(inputs.span, columns, entry.id, sample=sample).over(span)
    return result.noting(*notes, *_check_holes(entry, inputs, result, all_wanted=bool(period)))


def _stand_ins(entry: Entry, values: Mapping[str, float]) -> dict[str, float]:
    coefficients = coefficients_of(entry)
    return stand_ins(coefficients, {coefficient_named(name.lower(), coefficients) for name in values})


def _check_holes(entry: Entry, inputs: Inputs, result: Bank, all_wanted: bool) -> Iterator[Note]:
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
        yield warning("left-empty", text, names=[entry.variable])
