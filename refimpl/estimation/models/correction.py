"""Trend-corrects a model's equations, so that no residual of the model moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note, Option, Remedy, Tool
from refimpl.base.periods import Span
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.equations import ecm
from refimpl.equations.declare.series import lag
from refimpl.estimation.models.long_run import LongRun, edges_held, model_inputs, with_series
from refimpl.estimation.trend import Samples, corrections, projection_end
from refimpl.graph.gaps import Gap
from refimpl.graph.growth import bare
from refimpl.graph.model import Model

MOVED = 1e-9  # of a value; a correction moves nothing but by rounding


class Correction(NamedTuple):
    """The arrays are the correction's term, with its sign, over the inputs' span."""

    gap: Gap
    old: Array
    new: Array
    terms: Array  # the short-run terms that it is the trend of

    def shift(self, inputs: Inputs, new: Array | None = None) -> Array:
        """What the long-run level must gain, so that the equation's residual stays."""
        with np.errstate(all="ignore"):
            moves = ((self.new if new is None else new) - self.old) / edges_held(inputs.value(self.gap.speed))
        for _ in range(self.gap.lag):
            moves = ecm.longrun_shift(moves, 0, 1)
        return np.where(np.isinf(moves), np.nan, moves)

    def series(self, values: Array) -> dict[str, Array]:
        assert self.gap.correction
        sign, term = self.gap.correction
        return {term.name: sign * values}


def correction_of(gap: Gap, inputs: Inputs, samples: Samples, method: str, smoothing: float) -> Correction:
    """Where the bank lacks the correction, the old one is taken to be the mean."""
    inputs.require(gap.name, gap.short_run)
    figures = corrections(
        gap.short_run, gap.short_run, inputs, samples, method=method, smoothing=smoothing, title=gap.name
    )
    old = gap.correction[0] * edges_held(inputs[gap.correction_name]) if gap.correction else figures["mean"] * np.nan
    return Correction(gap, figures["mean"] if np.isnan(old).all() else old, figures[method], figures["terms"])


@dataclass(frozen=True, eq=False, repr=False)
class CorrectedModel:
    model: Model
    method: str
    span: Span
    before: Inputs
    corrections: Mapping[str, Correction]
    series: Mapping[str, Array]  # all that the corrections change
    left_out: Mapping[str, str]  # each with its reason
    notes: list[Note]

    def table(self) -> Bank:
        names = [each.gap.correction_name for each in self.corrections.values()]
        return Bank(self.before.span, self.series).over(self.span, names)

    def gaps(self, name: str) -> tuple[Array, Array]:
        """Over the period: before the correction, and after it."""
        gap, rows = self.corrections[name].gap, self.span.within(self.before.span)
        before, after = (lag(x.value(gap.gap), -gap.lag) for x in (self.before, with_series(self.before, self.series)))
        return before[rows], after[rows]

    def forecast_bank(
        self, until: str | None = None, steady: float | None = None, transition: int = 0, constant: str = "keep"
    ) -> Bank:
        """The bank with the corrections. Without `until`, its projection stays what it was.

        With it, each correction moves to its steady state, and the long-run constant is moved no further.
        """
        bank, whole = self.before.bank, self.before.span
        end = projection_end(self.span, until, transition, constant)
        if steady is not None and len(self.corrections) > 1:
            raise InputError("A steady state is one equation's.", Remedy("Choose it with {}.", Option("only")))
        if not until:
            return bank.updated(Bank(whole, self.series).over(bank.span)).in_step(self.model.variables)
        span = bank.span._replace(last=max(bank.last, end))
        inputs = model_inputs(self.model, bank, (each.gap for each in self.corrections.values()), span)
        for each in self.corrections.values():
            longer = Correction(each.gap, *(_padded(path, inputs) for path in each[1:]))
            bank = bank.updated(
                Bank(inputs.span, self._ahead(longer, inputs, end, steady, transition, constant)).over(span)
            )
        return bank.in_step(self.model.variables)

    def _ahead(
        self, each: Correction, inputs: Inputs, end: int, steady: float | None, transition: int, constant: str
    ) -> dict[str, Array]:
        past = self.span.last + 1 - inputs.span.first
        target = self.steady_of(each.gap.name, end) if steady is None else steady
        onward = ecm.projection(each.new[past - 1], target, len(each.new) - past, transition)
        path = np.append(each.new[:past], onward)
        shift = each.shift(inputs, path if constant == "estimated" else None)
        if constant == "keep":
            shift[past:] = shift[past - 1]
        return each.series(path) | LongRun(each.gap, self.model).series(shift, inputs)

    def steady_of(self, name: str, end: int) -> float:
        """What the short-run terms leave unexplained where the bank's own projection ends."""
        first = self.before.span.first
        ahead = self.corrections[name].terms[self.span.last + 1 - first : end + 1 - first]
        if np.isnan(ahead).all():
            cause = (
                f"{self.before.bank.source} has no projection of {name} after {self.span} to take a steady state from."
            )
            raise InputError(cause, Remedy("Give it with {}.", Option("steady")))
        return float(ahead[~np.isnan(ahead)][-1])


def _padded(values: Array, inputs: Inputs) -> Array:
    return np.pad(values, (0, max(len(inputs.span.periods) - len(values), 0)), "edge")[: len(inputs.span.periods)]


def corrected_model(
    model: Model,
    bank: Bank,
    gaps: Mapping[str, Gap],
    only: Sequence[str],
    *,
    samples: Samples,
    method: str,
    smoothing: float,
) -> CorrectedModel:
    """The chosen equations, or all that can be corrected."""
    require_gaps(model, gaps, only)
    before = model_inputs(model, bank, gaps.values(), bank.span)
    done: dict[str, Correction] = {}
    series: dict[str, Array] = {}
    left_out = {}
    for name in only or gaps:
        progress.report(f"the correction of {name}")
        try:
            correction, own = _corrected(model, gaps[name], with_series(before, series), samples, method, smoothing)
        except InputError as error:
            if only:
                raise error.within(f"{name} cannot be corrected: ") from None
            left_out[name] = error.cause.rstrip(".")
        else:
            done[name] = correction
            series |= own
    by_reason = {reason: [name for name in left_out if left_out[name] == reason] for reason in left_out.values()}
    reasons = [f"{listed(names)}: {reason}" for reason, names in by_reason.items()]
    if not done:
        raise InputError(f"No equation of {model.name} can be corrected. {listed(reasons, most=3, separator='; ')}.")
    notes = [remark("corrected", f"Corrected, with no residual moved: {listed(done, most=40)}.", names=done)]
    if left_out:
        notes.append(
            warning("left-out", f"Left as they were: {listed(reasons, most=10, separator='; ')}.", names=left_out)
        )
    if lacking := [each.gap.correction_name for each in done.values() if each.gap.correction_name not in bank]:
        text = f"The bank lacks {listed(lacking)}, so the old correction is taken to be the mean."
        notes.append(remark("own-correction", text, names=lacking))
    return CorrectedModel(model, method, samples.period, before, done, series, left_out, notes)


def require_gaps(model: Model, gaps: Mapping[str, Gap], names: Sequence[str]) -> None:
    for name in names:
        if name not in model.relations:
            raise InputError(f"{model.name} has no equation for {short(name)}.{suggestion(name, model.relations)}")
        if name not in gaps:
            remedy = Remedy("{} lists those that are, and {} names a gap.", Tool("gaps"), Option("override"))
            raise InputError(f"{name} is no error-correction equation.", remedy)
    if not gaps:
        raise InputError(f"{model.name} has no error-correction equation.")


def _corrected(
    model: Model, gap: Gap, inputs: Inputs, samples: Samples, method: str, smoothing: float
) -> tuple[Correction, dict[str, Array]]:
    if not gap.correction:
        raise InputError("there is no series for a trend correction")
    longrun = LongRun(gap, model)
    correction = correction_of(gap, inputs, samples, method, smoothing)
    inputs = with_series(inputs, correction.series(correction.old))
    series = correction.series(correction.new) | longrun.series(correction.shift(inputs), inputs)
    if moved := moved_equations(model, longrun, inputs, series):
        cause = ", as when an AR term does not lag the correction" if moved == [gap.name] and gap.rho else ""
        raise InputError(f"that would move the residual of {listed(moved, most=4)}{cause}")
    return correction, series


def moved_equations(model: Model, longrun: LongRun, inputs: Inputs, series: Mapping[str, Array]) -> list[str]:
    """Of all that read the series. One whose data are lacking counts as moved, since nothing shows otherwise."""
    after, exogenous = with_series(inputs, series), set(model.exogenous)
    rows = inputs.bank.span.within(inputs.span)
    moved = []
    for name, relation in model.relations.items():
        if name == longrun.gap.longrun:
            old, new = 1 + longrun.miss(inputs), 1 + longrun.miss(after)
        elif relation.inputs.isdisjoint(series):
            continue
        else:
            level = bare(relation, exogenous).level
            old, new = inputs.value(level), after.value(level)
        known = ~np.isnan(old[rows])
        if not known.any() or not np.allclose(new[rows][known], old[rows][known], rtol=MOVED, atol=MOVED**2):
            moved.append(name)
    return moved
