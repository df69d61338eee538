"""The periods that a mean or an HP filter runs over, when it is computed on a table."""

from typing import NamedTuple

from refimpl.base.errors import GapError, InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, label, parse_span
from refimpl.data.inputs import Inputs
from refimpl.equations.declare.parts import Entry

SHORT = 10  # periods; a mean over fewer tells more of the cycle than of the trend


class Sample(NamedTuple):
    span: Span
    note: Note  # which periods, and why


def choose_sample(entry: Entry, inputs: Inputs, first: int | None = None, last: int | None = None) -> Sample:
    """A mean defaults to the table's part of the paper's sample, and a filter to all that the table allows.

    An end that is not given keeps its default, or is the table's where that would leave no period.
    """
    frequency = inputs.span.frequency
    if first is not None and last is not None:
        if first > last:
            raise InputError(f"The sample's first period, {label(first, frequency)}, is after its last.")
        return _described(entry, Span(first, last, frequency), "as asked")
    whole = _computable(entry, inputs)
    paper = _papers_sample(entry, frequency)
    default, reason, apart = whole, "all that the table allows", False
    if paper and max(paper.first, whole.first) <= min(paper.last, whole.last):
        default = Span(max(paper.first, whole.first), min(paper.last, whole.last), frequency)
        reason = "the paper's sample" if default == paper else f"the table's part of the paper's sample, {paper}"
    elif paper:
        reason, apart = f"the whole table, since it has no part in the paper's sample, {paper}", True
    if first is not None:
        end = default.last if first <= default.last else max(whole.last, first)
        return _described(entry, Span(first, end, frequency), "from the period asked for")
    if last is not None:
        start = default.first if default.first <= last else min(whole.first, last)
        return _described(entry, Span(start, last, frequency), "up to the period asked for")
    return _described(entry, default, reason, doubtful=apart)


def _described(entry: Entry, span: Span, reason: str, doubtful: bool = False) -> Sample:
    text = f"{entry.id} is {'filtered' if entry.is_filter else 'averaged'} over {span}: {reason}."
    if len(span.periods) < SHORT and not entry.is_filter:
        text += " That is a short sample for a trend correction."
        doubtful = True
    finding = warning if doubtful else remark
    return Sample(span, finding("sample", text, kind=Kind.SAMPLE, names=[entry.variable]))


def _papers_sample(entry: Entry, frequency: int) -> Span | None:
    if entry.is_filter or not entry.coefficients or not entry.coefficients.sample:
        return None
    return parse_span(entry.coefficients.sample, frequency)


def _computable(entry: Entry, inputs: Inputs) -> Span:
    """From the first to the last period in which the method's terms have a value; their lags cost the first few."""
    frequency = inputs.span.frequency

    def has_value(period: int) -> bool:
        try:
            inputs.compute(entry, Span(period, period, frequency))
        except InputError as error:  # one period is too few for a filter, but that is no gap
            return not isinstance(error.__cause__, GapError)
        return True

    first = next(filter(has_value, inputs.span.periods), None)
    if first is None:
        raise InputError(f"{entry.id}: {inputs.bank.source} holds no complete observation, with its lags.")
    return Span(first, next(filter(has_value, reversed(inputs.span.periods))), frequency)
