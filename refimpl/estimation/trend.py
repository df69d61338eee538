"""Trend correction by the mean or the HP trend, and its way into a forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.data.bank import Array, Bank, Framed
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.periods import Span, frequency_of, parse_span
from refimpl.data.plausibility import check_units
from refimpl.equations import catalogue, ecm
from refimpl.equations.registry import Entry
from refimpl.equations.series import dif, lag
from refimpl.errors import InputError, short, warn
from refimpl.estimation.error_correction import ErrorCorrection, from_entry, from_formula
from refimpl.formats.sources import as_bank
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, names, references
from refimpl.graph.model import relation_of
from refimpl.graph.tracing import trace
from refimpl.simulation.baseline import Growth, steady_lookup, steady_paths

LAGS = 2  # a run from the period's start reads g and the long-run level this far back


@dataclass(frozen=True, eq=False)
class Trend:
    """A corrected equation. The arrays lie over `inputs.span`."""

    title: str
    method: str
    span: Span
    own_g: float
    mean_e: float  # before any recentring
    notes: list[str]
    relation: ErrorCorrection
    entry: Entry | None
    inputs: Inputs
    g: Array
    recentring: float
    figures: Mapping[str, Array]  # the short-run terms, their mean and HP trend, the levels

    def __repr__(self) -> str:
        return f"<Trend correction of {self.title} by {self.method}, {self.span}>"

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

    @property
    def frame(self) -> Framed:
        return self.table().frame()

    def chart(self, path: str | Path) -> None:
        from refimpl.graph.printing import text
        from refimpl.report import charts
        from refimpl.report.drawing import Chart, Panel, lines

        table, drawn = self.table().series, Bank(self.inputs.span, self.figures).over(self.span).series
        groups = {
            "The three residuals": {"e": table["e"], "ek, short run": table["ek"], "el, the gap": table["el"]},
            "Short-run terms": {
                "left side less the terms": drawn["terms"],
                "mean": drawn["mean"],
                "HP trend": drawn["hp"],
            },
            f"{text(self.relation.actual)} and its long-run level": {
                "actual": drawn["actual"],
                "long-run, corrected": table["longrun"],
                "long-run, before": drawn["uncorrected"],
            },
        }
        panels = [Panel(heading, self.span, lines(series)) for heading, series in groups.items()]
        title = f"Trend correction of {self.title} by the {self.method} method"
        charts.save(Chart(title, panels, self.notes), Path(path))

    def steady_g(self, growth: float, inflation: float) -> float:
        """The short-run terms when the last period's values carry on at balanced growth."""
        blocks = (b for b in catalogue.BLOCKS.values() if self.entry and self.entry.id in b.equations)
        if not (block := next(blocks, None)):
            raise InputError(f"For {short(self.title)}, give the steady-state correction itself with --steady.")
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
        end = parse_span(until, frequency).last if until else self.span.last
        if constant not in ("keep", "estimated") or transition < 0 or (until and end <= self.span.last):
            raise InputError("A projection ends after the period, and its constant is 'keep' or 'estimated'.")
        if until and steady is None:
            raise InputError("A projection needs the steady state: give --steady, or --growth and --inflation.")
        past = self.span.last + 1 - whole.first
        ahead = end - self.span.last
        onward = ecm.projection(self.g[past - 1], self.g[past - 1] if steady is None else steady, ahead + 1, transition)
        g = np.append(self.g[:past], onward)
        held = np.append(self.g[:past], np.full(ahead + 1, self.g[past - 1]))
        shift = self.shift(g if constant == "estimated" else held)
        grid = Span(whole.first, end + 1, frequency)
        series = self._under_adam_names(g, shift, past) if self.entry else {"g": g, "longrun_shift": shift}
        written = Bank(grid, series).over(Span(max(self.span.first - LAGS, self.inputs.bank.first), end, frequency))
        later = Span(self.span.last + 1, end, frequency)
        if lost := [v for v in series if v[0] == "j" and np.nan_to_num(self.inputs.bank.values(v, later)).any()]:
            warn(f"The databank's own {' and '.join(lost)} in {later} are replaced. Add back what you want to keep.")
        return self.inputs.bank.updated(written)

    def forecast(self, *args: Any, **options: Any) -> Framed:
        """`forecast_bank` as a frame."""
        return self.forecast_bank(*args, **options).frame()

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


def trend(
    equation: str,
    data: Any,
    *,
    period: str,
    method: str = "hp",
    mean_period: str | None = None,
    filter_period: str | None = None,
    smoothing: float = ecm.SMOOTHING,
    recentre: bool = False,
    actual: str | None = None,
    longrun: str | None = None,
    gap: float | None = None,
    rho: float | None = None,
    g: float | None = None,
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
) -> Trend:
    """`equation` is an id, or the short-run part of your own, which `actual`, `longrun` and `gap` complete."""
    if method not in ("mean", "hp"):
        raise InputError(f"The method is mean or hp, not '{short(method)}'.")
    bank = as_bank(data, rename, frequency_of(period))
    span, mean_span, filter_span = (
        parse_span(p or period, bank.frequency, bank.span) for p in (period, mean_period, filter_period)
    )
    if filter_span.first > span.first or filter_span.last < span.last:
        raise InputError(f"The filter's sample {filter_span} must cover the period {span}.")
    cover = filter_span.covering(mean_span)
    entry = None
    if "=" in equation:
        relation = from_formula(equation, actual, longrun, gap, rho, bank.frequency)
        used = set().union(*map(names, (relation.short_run, relation.actual, relation.longrun)))
        inputs = Inputs.of(bank, values, variables=used, span=cover)
    elif actual or longrun or gap is not None or rho is not None:
        raise InputError("--actual, --longrun, --gap and --rho describe your own equation, not one with an id.")
    else:
        entry = catalogue.find(equation)
        require_frequency(1, bank, entry.id)
        inputs = Inputs.of(bank, values, [entry], span=cover)
        relation = from_entry(entry, inputs.settings.coefficients)
    title = entry.id if entry else short(equation)
    if not relation.gap:
        raise InputError("A gap coefficient of 0 leaves no long-run level to correct.")
    own_g, origin, longrun_level = _own_g(entry, inputs, span, g, relation.longrun)
    inputs.require(title, relation.short_run, relation.actual, longrun_level)
    if entry:
        check_units([entry], inputs)
    for part in (relation.short_run, relation.actual, longrun_level):
        inputs.complete(part, span, title)

    mean = float(inputs.complete(relation.corrected, mean_span, title).mean())
    cyclical = inputs.complete(relation.corrected - relation.filtered, mean_span, title).mean()
    filtered = inputs.complete(relation.filtered, filter_span, title)
    before, after = filter_span.first - inputs.span.first, inputs.span.last - filter_span.last
    smooth = np.full(len(inputs.span.periods), np.nan)
    if method == "hp" or len(filtered) > 2:
        smooth = np.pad(ecm.hp_filter(filtered, smoothing) + cyclical, (before, after), "edge")
    figures = {
        "terms": inputs.value(relation.corrected),
        "mean": np.full(len(smooth), mean),
        "hp": smooth,
        "actual": inputs.value(relation.actual),
        "uncorrected": inputs.value(longrun_level),
    }
    if own_g is None:
        own_g, origin = mean, f"the mean over {mean_span}"
    notes = [f"The equation's own trend correction is {own_g:.6g}: {origin}."]
    result = Trend(
        title=entry.id if entry else equation,
        method=method,
        span=span,
        own_g=own_g,
        mean_e=0,
        notes=notes,
        relation=relation,
        entry=entry,
        inputs=inputs,
        g=figures[method],
        recentring=0,
        figures=figures,
    )
    table = result.table().series
    if (holes := np.flatnonzero(np.isnan(table["el"]))).size:
        raise InputError(f"{title}: the gap cannot be computed in {span.labels[holes[0]]}; a level is not positive.")
    e = table["e"][~np.isnan(table["e"])]
    if not e.size:
        raise InputError(f"{title}: the period {span} is too short to give a residual.")
    mean_e, memory = float(e.mean()), min(abs(relation.rho or 0), 0.9)
    noise = e.std() * np.sqrt((1 + memory) / (1 - memory) / e.size)  # the standard error of that mean
    notes.append(f"The residual e averages {mean_e:.4g} over {span}.")
    if recentre:
        notes.append(
            f"Recentred: the long-run constant is moved by {-mean_e / relation.gap:.6g}, so that e averages 0."
        )
    elif abs(mean_e) > max(2 * noise, 1e-9):
        warn(
            f"The residual e of {title} averages {mean_e:.3g}, not 0: the long-run constant does not suit these "
            "data, and a forecast would drift. --recentre moves the constant so that it does."
        )
    return replace(result, mean_e=mean_e, recentring=-mean_e / relation.gap if recentre else 0)


def _own_g(
    entry: Entry | None, inputs: Inputs, span: Span, given: float | None, longrun: Expr
) -> tuple[float | None, str, Expr]:
    """The constant that goes with the uncorrected long-run level, where it came from, and that level."""
    if not entry or not entry.correction or not entry.coefficients:
        return given, "as given", longrun
    name, settings = entry.correction.g, inputs.settings
    stored = inputs.bank.values(name, span)
    stored = stored[~np.isnan(stored)]
    varies = bool(stored.size and np.ptp(stored) > 1e-9)
    if (given := settings.constants.get(name, given)) is not None:
        own = catalogue.deriver(entry.correction.longrun, entry)
        return given, "as given", trace(own) if varies and own else longrun
    if varies:
        raise InputError(
            f"{name} varies in {inputs.bank.source} over {span}, so it may be trend-corrected already. Give the "
            f"constant that the equation was estimated with, as --set {name}=VALUE; {entry.correction.longrun} is "
            "then computed afresh from its equation."
        )
    if stored.size:
        return float(stored[0]), "the databank's", longrun
    printed = entry.printed.get(name, settings.coefficients.get(f"{entry.coefficients.group}.{name}"))
    return printed, "the printed value", longrun
