"""Trend correction by the mean or the HP trend, and its way into a forecast."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, parse_span
from refimpl.base.text import short
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.units import check_units
from refimpl.equations import ecm
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.parts import Entry, Growth
from refimpl.equations.declare.series import dif, lag
from refimpl.estimation.error_correction import ErrorCorrection, from_entry, from_formula
from refimpl.estimation.gap_term import check_gap_term
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, names, references
from refimpl.graph.model import relation_of
from refimpl.graph.tracing import trace
from refimpl.simulation.constructed.baseline import steady_lookup, steady_paths
from refimpl.simulation.estimates import is_set

OWN_EQUATION = ("actual", "longrun", "gap", "rho")
NO_ADD_FACTOR = 1e-8  # a databank may hold no more digits
LAGS = 2  # a run from the period's start reads g and the long-run level this far back


@dataclass(frozen=True, eq=False, repr=False)
class Corrected:
    """A corrected equation. The arrays lie over `inputs.span`."""

    title: str
    method: str
    span: Span
    own_g: float
    mean_e: float  # before any recentring
    notes: list[Note]
    relation: ErrorCorrection
    entry: Entry | None
    inputs: Inputs
    g: Array
    recentring: float
    figures: Mapping[str, Array]  # the short-run terms, their mean and HP trend, the levels

    def shift(self, g: Array) -> Array:
        return ecm.longrun_shift(g, self.own_g, self.relation.gap) + self.recentring

    def _moved(self, shift: Array) -> Array:
        longrun = self.figures["uncorrected"]
        return longrun * np.exp(shift) if self.relation.logarithmic else longrun + shift

    def table(self) -> Bank:
        relation, actual, longrun = self.relation, self.figures["actual"], self._moved(self.shift(self.g))
        with np.errstate(all="ignore"):
            el = np.log(actual / longrun) if relation.logarithmic else actual - longrun
        ek = self.inputs.value(relation.short_run) - self.g
        columns = {"g": self.g, "longrun": longrun, "ek": ek, "el": el, "e": ek - relation.gap * lag(el)}
        if relation.rho is not None:
            columns["u"] = columns["e"] - relation.rho * lag(columns["e"])
        return Bank(self.inputs.span, columns).over(self.span)

    def steady_g(self, growth: float, inflation: float) -> float:
        """The short-run terms when the last period's values carry on at balanced growth."""
        blocks = (b for b in catalogue.BLOCKS.values() if self.entry and self.entry.id in b.equations)
        block = next(blocks, None)
        if not block:
            raise InputError(
                f"No balanced growth is known for {short(self.title)}.",
                Remedy("Give the steady-state correction itself with {}.", Option("steady")),
            )
        _, rates = steady_paths(block, Growth(growth, inflation), 1)
        last, expr = self.span.last - self.inputs.span.first, self.relation.corrected
        levels = {name: self.inputs[name][last] for name in names(expr) if name in rates}
        if "ddloglna" in levels:
            levels["ddloglna"] = 0.0
        return float(evaluate(expr, steady_lookup(levels, rates, self.inputs.settings.coefficients, 1)))

    def forecast_bank(
        self, until: str | None = None, steady: float | None = None, transition: int = 0, constant: str = "keep"
    ) -> Bank:
        """The data, with g, the long-run level and the add-factors written in under ADAM's names.

        Past the period, g moves to `steady` over `transition` periods. The long-run constant then keeps
        its last value, or with `constant="estimated"` moves so that the estimated equation stays intact.
        """
        frequency, whole = self.span.frequency, self.inputs.span
        end = projection_end(self.span, until, transition, constant)
        if until and steady is None:
            remedy = Remedy("Give {}, or {} and {}.", Option("steady"), Option("growth"), Option("inflation"))
            raise InputError("A projection needs the steady state.", remedy)
        past = self.span.last + 1 - whole.first
        ahead = end - self.span.last + 1  # one more, as the long-run level takes next period's g
        last_g = self.g[past - 1]
        onward = ecm.projection(last_g, last_g if steady is None else steady, ahead, transition)
        g = np.append(self.g[:past], onward)
        held = np.append(self.g[:past], np.full(ahead, last_g))
        shift = self.shift(g if constant == "estimated" else held)
        series = self._under_adam_names(g, shift, past) if self.entry else {"g": g, "longrun_shift": shift}
        first = max(self.span.first - LAGS, self.inputs.bank.first)
        written = Bank(whole._replace(last=end + 1), series).over(Span(first, end, frequency))
        self._refuse_lost_add_factors(written, Span(self.span.last + 1, end, frequency))
        return self.inputs.bank.updated(written).in_step(written.series)

    def _refuse_lost_add_factors(self, written: Bank, later: Span) -> None:
        """They may be the user's judgement, which must stay, or an earlier correction, which must go."""
        bank = self.inputs.bank

        def is_lost(name: str) -> bool:
            own, new = bank.values(name, later), written.values(name, later)
            return bool(((np.abs(own) > NO_ADD_FACTOR) & (np.abs(own - new) > NO_ADD_FACTOR)).any())

        lost = [name for name in written.series if name.startswith("j") and is_lost(name)]
        if lost:
            raise InputError(
                f"{bank.source} has its own {' and '.join(lost)} in {later}, which the correction would replace. "
                "Clear those values, and give what is your own judgement as shocks to the run."
            )

    def _under_adam_names(self, g: Array, shift: Array, past: int) -> dict[str, Array]:
        assert self.entry and self.entry.correction
        entry, parts, relation = self.entry, self.entry.correction, self.relation

        def over_history(values: Array) -> Array:
            return np.append(values[:past], np.full(len(self.g) - past, np.nan))

        def joined(history: Array, projection: Array) -> Array:
            return np.append(history[:past], projection[past:])

        series, inputs = {}, self.inputs
        if own := catalogue.deriver(parts.longrun, entry):
            level, fitted = self._moved(over_history(shift)), inputs.value(trace(own))
            inputs = replace(inputs, found={**inputs.found, parts.g: over_history(g), parts.longrun: level})
            adjustment = level / fitted - 1 if relation.logarithmic else level - fitted
            # Whatever else the bank's long-run level held beyond its equation is carried on.
            rest = (np.log1p(adjustment) if relation.logarithmic else adjustment)[past - 1] - shift[past - 1]
            later = np.expm1(shift + rest) if relation.logarithmic else shift + rest
            series = {parts.g: g, parts.longrun: joined(level, np.full(len(g), np.nan))}
            series[relation_of(own).add_factor_name] = joined(adjustment, later)
            # Where the AR bracket holds this year's g, it takes out too much as long as g moves.
            lagged = (parts.g, -1) in references(trace(entry))
            correction = np.zeros(len(g)) if lagged or relation.rho is None else relation.rho * dif(g)
        else:  # the equation has one constant and no long-run variable, so the add-factor carries both
            correction = g - self.own_g - relation.gap * lag(shift)
        history = inputs[entry.variable] / inputs.value(trace(entry)) - 1
        return series | {relation_of(entry).add_factor_name: joined(history, np.expm1(correction))}


def projection_end(period: Span, until: str | None, transition: int, constant: str) -> int:
    end = parse_span(until, period.frequency).last if until else period.last
    if constant not in ("keep", "estimated") or transition < 0 or (until and end <= period.last):
        raise InputError("A projection ends after the period, and its constant is 'keep' or 'estimated'.")
    return end


class Samples(NamedTuple):
    period: Span
    mean: Span
    filter: Span

    @classmethod
    def of(cls, bank: Bank, period: str, mean: str | None, filter: str | None) -> "Samples":
        samples = cls(*(parse_span(p or period, bank.frequency, bank.span) for p in (period, mean, filter)))
        if samples.filter.first > samples.period.first or samples.filter.last < samples.period.last:
            raise InputError(f"The filter's sample {samples.filter} must cover the period {samples.period}.")
        return samples


class _OwnG(NamedTuple):
    """The constant that goes with the uncorrected long-run level, where it came from, and that level."""

    value: float | None
    origin: str
    longrun: Expr


def trend(
    equation: str,
    bank: Bank,
    samples: Samples,
    *,
    method: str = "hp",
    smoothing: float = ecm.SMOOTHING,
    recentre: bool = False,
    actual: str | None = None,
    longrun: str | None = None,
    gap: float | None = None,
    rho: float | None = None,
    g: float | None = None,
    values: Mapping[str, float] | None = None,
    allow: Collection[str] = (),
) -> Corrected:
    """`equation` is an id, or the short-run part of your own, which `actual`, `longrun` and `gap` complete."""
    span = samples.period
    cover = samples.filter.covering(samples.mean)
    entry = None
    if "=" in equation:
        relation = from_formula(equation, actual=actual, longrun=longrun, gap=gap, rho=rho, frequency=bank.frequency)
        used = names(relation.short_run) | names(relation.actual) | names(relation.longrun)
        inputs = Inputs.of(bank, values, variables=used, span=cover)
    elif actual or longrun or gap is not None or rho is not None:
        remedy = Remedy("{}, {}, {} and {} describe your own equation.", *map(Option, OWN_EQUATION))
        raise InputError("An equation with an id has its own gap and coefficients.", remedy)
    else:
        entry = catalogue.find(equation)
        require_frequency(1, bank, entry.id)
        inputs = Inputs.of(bank, values, [entry], span=cover)
        relation = from_entry(entry, inputs.settings.coefficients)
    title = entry.id if entry else equation
    if not relation.gap:
        raise InputError("A gap coefficient of 0 leaves no long-run level to correct.")

    own = _own_g(entry, inputs, span, given=g, longrun=relation.longrun, set_names=values or ())
    parts = [relation.short_run, relation.actual, own.longrun]
    inputs.require(short(title), *parts)
    notes = admitted([*bank.notes, *inputs.settings.notes, *(check_units([entry], inputs) if entry else [])], allow)
    for part in parts:
        inputs.complete(part, span, short(title))
    notes += [] if entry else check_gap_term(relation, inputs, span)
    figures = corrections(
        relation.corrected, relation.filtered, inputs, samples, method=method, smoothing=smoothing, title=short(title)
    )
    figures |= {"actual": inputs.value(relation.actual), "uncorrected": inputs.value(own.longrun)}
    own_g = float(figures["mean"][0]) if own.value is None else own.value
    origin = f"the mean over {samples.mean}" if own.value is None else own.origin
    result = Corrected(
        title=title,
        method=method,
        span=span,
        own_g=own_g,
        mean_e=0,
        notes=[*notes, remark("own-correction", f"The equation's own trend correction is {own_g:.6g}: {origin}.")],
        relation=relation,
        entry=entry,
        inputs=inputs,
        g=figures[method],
        recentring=0,
        figures=figures,
    )
    return _judged(result, recentre)


def _own_g(
    entry: Entry | None, inputs: Inputs, span: Span, *, given: float | None, longrun: Expr, set_names: Iterable[str]
) -> _OwnG:
    if not entry or not entry.correction or not entry.coefficients:
        return _OwnG(given, "as given", longrun)
    parts, group, settings = entry.correction, entry.coefficients.group, inputs.settings
    stored = inputs.bank.values(parts.g, span)
    stored = stored[~np.isnan(stored)]
    varies = bool(stored.size and np.ptp(stored) > 1e-9)
    given = settings.constants.get(parts.g, given)
    if given is not None:
        # A stored long-run level goes with neither a varying correction nor another long-run constant.
        is_stale = varies or is_set(f"{group}.{parts.constant}", set_names)
        own = catalogue.deriver(parts.longrun, entry)
        return _OwnG(given, "as given", trace(own) if is_stale and own else longrun)
    if varies:
        advice = f"Give the constant that the equation was estimated with, as {{}}; {parts.longrun} is then computed"
        raise InputError(
            f"{parts.g} varies in {inputs.bank.source} over {span}, so it may be trend-corrected already.",
            Remedy(f"{advice} afresh from its equation.", Option("values", {parts.g: "VALUE"})),
        )
    if stored.size:
        return _OwnG(float(stored[0]), "the databank's", longrun)
    printed = entry.printed.get(parts.g, settings.coefficients.get(f"{group}.{parts.g}"))
    return _OwnG(printed, "the printed value", longrun)


def corrections(
    terms: Expr, moving: Expr, inputs: Inputs, samples: Samples, *, method: str, smoothing: float, title: str
) -> dict[str, Array]:
    """The short-run terms, with their mean and their HP trend. Only the `moving` part of them is filtered."""
    length = len(inputs.span.periods)
    mean = inputs.complete(terms, samples.mean, title).mean()
    cyclical = inputs.complete(terms - moving, samples.mean, title).mean()
    filtered = inputs.complete(moving, samples.filter, title)
    smooth = np.full(length, np.nan)
    if method == "hp" or len(filtered) > 2:
        before = samples.filter.first - inputs.span.first
        after = inputs.span.last - samples.filter.last
        smooth = np.pad(ecm.hp_filter(filtered, smoothing) + cyclical, (before, after), "edge")
    return {"terms": inputs.value(terms), "mean": np.full(length, mean), "hp": smooth}


def _judged(result: Corrected, recentre: bool) -> Corrected:
    """With the mean of its residual, which is either taken out or, if it is far from 0, warned of."""
    e = _residuals(result)
    mean_e = float(e.mean())
    notes = [*result.notes, remark("mean-residual", f"The residual e averages {mean_e:.4g} over {result.span}.")]
    if recentre:
        move = -mean_e / result.relation.gap
        text = f"Recentred: the long-run constant is moved by {move:.6g}, so that e averages 0."
        notes.append(remark("recentred", text))
        return replace(result, mean_e=mean_e, recentring=move, notes=notes)
    memory = min(abs(result.relation.rho or 0), 0.9)
    standard_error = e.std() * np.sqrt((1 + memory) / (1 - memory) / e.size)
    if abs(mean_e) > max(2 * standard_error, 1e-9):
        doubt = (
            f"The residual e of {short(result.title)} averages {mean_e:.3g}, not 0: the long-run constant does not "
            "suit these data, and a forecast would drift."
        )
        remedy = Remedy("{} moves the constant so that it does.", Option("recentre", True))
        notes.append(warning("off-centre", doubt, remedy, kind=Kind.CONSTANTS))
    return replace(result, mean_e=mean_e, notes=notes)


def _residuals(result: Corrected) -> Array:
    title, table = short(result.title), result.table().series
    holes = np.flatnonzero(np.isnan(table["el"]))
    if holes.size:
        period = result.span.labels[holes[0]]
        raise InputError(f"{title}: the gap cannot be computed in {period}; a level is not positive.")
    e = table["e"][~np.isnan(table["e"])]
    if not e.size:
        raise InputError(f"{title}: the period {result.span} is too short to give a residual.")
    return e
