"""Estimates an equation, tests it, splits its constant, and makes a model of it."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS, admitted, refusal, remark, warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import Span, frequency_of, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.data.evaluation import frequency_needed
from refimpl.data.inputs import Inputs, derivers, require_frequency
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.data.units import check_units
from refimpl.equations import stat
from refimpl.estimation import diagnostics
from refimpl.estimation.diagnostics import p_value
from refimpl.estimation.error_correction import from_entry
from refimpl.estimation.formulas import parse_regressors
from refimpl.estimation.least_squares import Fit, Regression
from refimpl.estimation.problem import Problem, catalogue_problem, formula_problem
from refimpl.formats.sources import as_bank
from refimpl.graph.expression import ONE, Expr, names, rewrite, shifted, with_values
from refimpl.graph.forms import solved
from refimpl.graph.model import Model, Relation, relation_of
from refimpl.graph.printing import text

FIRST_GUESS = 0.1  # for a coefficient that no paper prints


@dataclass(frozen=True, eq=False, repr=False)
class Estimation:
    """`coef` and `se` are in the equation's order; a fixed coefficient has no standard error."""

    problem: Problem
    span: Span
    method: str
    coef: dict[str, float]
    se: dict[str, float | None]
    statistics: dict[str, float]
    tests: dict[str, stat.Test]
    restrictions: list[str]
    split: dict[str, float]  # the one constant as a trend correction and a long-run constant
    values: dict[str, float]  # for `values=` of a simulation
    fit: Bank  # actual, fitted and residual, to the end of the data
    notes: list[Note]

    @property
    def published(self) -> dict[str, tuple[float, float | None]]:
        """The paper's value and standard error, for what it prints; or a model file's value."""
        entry = self.problem.entry
        if not entry or not entry.coefficients:
            known = self.problem.coefficients.items()
            return {self.problem.labels[name]: (c.value, None) for name, c in known if c.value is not None}
        printed = {name: (c.value, c.se) for name, c in entry.coefficients.entries.items() if c.value is not None}
        return printed | {name: (value, None) for name, value in entry.printed.items()}

    def model(self) -> Model:
        """The estimated equation, with its long-run equation, ready to simulate.

        A stored long-run level was made with other coefficients, so its lags are written out, and none is read.
        """
        problem = self.problem
        if problem.entry:
            # ddloglna is only the variable's own lags, and must move with it.
            own_lags = [e for e in derivers((problem.entry,)).values() if e.inputs == [problem.entry.variable]]
            relations = [relation_of(entry) for entry in (*own_lags, *problem.parts, problem.entry)]
        else:
            name, level = solved(problem.left, problem.right)
            relations = [Relation(name, level, "JR" if level.op == "exp" else "J", switch=True)]
        levels = {level.name: level.core for level in self.lagged_levels}

        def written_out(leaf: Expr) -> Expr:
            return shifted(levels[leaf.name], leaf.shift) if leaf.shift and leaf.name in levels else leaf

        numbers = {}
        for r in relations:
            core = with_values(rewrite(r.core, written_out), self.values)
            if r.name in levels:  # it only shows the level now, so an add-factor or a switch would steer nothing
                numbers[r.name] = Relation(r.name, core)
            else:
                numbers[r.name] = Relation(r.name, core, r.add_factor, switch=True, code="_s")
        return Model(f"the estimate of {problem.title}", numbers, self.span.frequency)

    @property
    def lagged_levels(self) -> list[Relation]:
        """The long-run equations whose lags the estimated equation reads."""
        entry = self.problem.entry
        lagged = {name for name, shift in relation_of(entry).references if shift} if entry else set()
        return [relation_of(part) for part in self.problem.parts if part.variable in lagged]

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON, which a simulation takes as its `estimates`."""
        statistics = {name: value if math.isfinite(value) else None for name, value in self.statistics.items()}
        residuals = zip(self.fit.span.labels, self.fit.series["residual"].tolist())
        return {
            "equation": self.problem.title,
            "left": text(self.problem.left),
            "period": str(self.span),
            "method": self.method,
            "coef": self.coef,
            "se": self.se,
            **statistics,
            "see": statistics["ser"],  # Gekko's name for it
            "tests": {name: {"value": t.value, "df": t.df, "p": p_value(t)} for name, t in self.tests.items()},
            "restrictions": self.restrictions,
            "split": self.split,
            "published": {name: {"value": value, "se": se} for name, (value, se) in self.published.items()},
            "values": self.values,
            "residuals": {period: value for period, value in residuals if not math.isnan(value)},
            "notes": self.notes,
        }


def estimate(
    equation: str,
    data: Any,
    *,
    period: str,
    fix: Mapping[str, float] | None = None,
    free: Iterable[str] = (),
    restrict: Iterable[str] = (),
    almon: Sequence[str] = (),
    instruments: str | None = None,
    constant: bool = True,
    two_step: bool = False,
    stand_in: bool = False,
    test_periods: int = 3,
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
    starts: bool = True,
    allow: Collection[str] = (),
) -> Estimation:
    """An id is estimated under its paper's restrictions; `free` lifts some, or "all". A formula reads `Y = X1, X2`.

    Without `starts` there is one descent: no search for a rival, and none of the tests that estimate again.
    """
    if isinstance(fix, str):
        raise InputError(f"The coefficients to hold are a dict, such as {{'rho': 0.5}}, not '{short(fix)}'.")
    bank = as_bank(data, rename, frequency_of(period))
    span = parse_span(period, bank.frequency, bank.span)
    problem = _problem(equation, bank.frequency, almon=as_list(almon), instruments=instruments, constant=constant)
    notes = [*bank.notes, *problem.adjust(fix or {}, as_list(free), as_list(restrict))]
    inputs = _inputs(problem, bank, span, values)
    notes += _settle_trend(problem, inputs, span, two_step=two_step, stand_in=stand_in)
    _hold_what_is_set(problem, inputs, values or {}, fix or {})
    start = _starting_values(problem, inputs)
    return estimated(problem, inputs, span, start, notes=notes, test_periods=test_periods, starts=starts, allow=allow)


def estimated(
    problem: Problem,
    inputs: Inputs,
    span: Span,
    start: Mapping[str, float],
    *,
    notes: list[Note],
    test_periods: int,
    starts: bool,
    allow: Collection[str],
) -> Estimation:
    """The inputs hold the starting values, and get the estimates."""
    notes = [*notes, *_check_data(problem, inputs, span, allow)]
    regression = Regression(problem, inputs, span, start=start, held=problem.held, restrictions=problem.restrictions)
    fit = regression.fit(several_starts=starts)
    inputs.settings.coefficients.update(fit.values)
    for name in problem.coefficients:
        if name in problem.given:
            notes.append(remark("held-as-given", f"Held as given: {problem.labels[name]} = {fit.values[name]:.8g}"))
    notes += _check_minimum(problem, fit)
    notes += _check_gap_sign(problem, fit)
    return _result(regression, fit, notes=notes, test_periods=test_periods, refits=starts)


def as_list(typed: Iterable[str]) -> list[str]:
    return [typed] if isinstance(typed, str) else list(typed)


def _problem(equation: str, frequency: int, *, almon: list[str], instruments: str | None, constant: bool) -> Problem:
    if "~" in equation:
        raise InputError(f"'{short(equation)}' is R's way to write a formula. Here it reads y = a, b.")
    if "=" in equation:
        problem = formula_problem(equation, frequency, almon, constant)
    elif almon or not constant:
        raise InputError("Almon lags can be added, and the constant left out, only in a formula.")
    else:
        problem = catalogue_problem(equation)
    if instruments:
        problem.instruments = parse_regressors(instruments, frequency)
        if constant:
            problem.instruments.append(ONE)
    return problem


def _inputs(problem: Problem, bank: Bank, span: Span, values: Mapping[str, float] | None) -> Inputs:
    if problem.entry:
        require_frequency(frequency_needed(problem.entry), bank, short(problem.title))
    used = set().union(*map(names, problem.expressions))
    return Inputs.of(bank, values, problem.entries, variables=used, span=span)


def _starting_values(problem: Problem, inputs: Inputs) -> dict[str, float]:
    """They are written into the inputs too. An illegible trend gets none, and is asked for."""
    known = inputs.settings.coefficients
    known |= problem.fixed
    for name in problem.coefficients.keys() - _trend_coefficients(problem):
        known.setdefault(name, FIRST_GUESS)
    return {name: known[name] for name in problem.coefficients if name in known}


def _check_data(problem: Problem, inputs: Inputs, span: Span, allow: Collection[str]) -> list[Note]:
    title = short(problem.title)
    inputs.require(title, *problem.expressions)
    found = admitted(
        [*inputs.settings.notes, *(check_units(problem.entries, inputs) if problem.entries else [])], allow
    )
    inputs.complete(problem.left - problem.right, span, f"The sample {span} has a gap. {title}")
    return found


def _trend_coefficients(problem: Problem) -> list[str]:
    return [name for name in problem.coefficients if name.endswith((".t1", ".t2"))]


def _settle_trend(problem: Problem, inputs: Inputs, span: Span, *, two_step: bool, stand_in: bool) -> list[Note]:
    """Takes the logistic trend from a first step or a stand-in, if asked to, and gives the note that says so."""
    trend, known = _trend_coefficients(problem), inputs.settings.coefficients
    if two_step:
        if not trend:
            raise InputError(f"{short(problem.title)} has no logistic trend.")
        first_step = estimate("dec09.trend_input", inputs.bank, period=str(span), allow=REFUSALS).coef
        known |= {name: first_step[problem.labels[name]] for name in trend}
        return [
            remark("two-step", "The logistic trend is from a first step: log(fCp/U) on time, over the same sample.")
        ]
    borrowed = stand_ins({name: problem.coefficients[name] for name in trend}, known) if stand_in else {}
    known |= borrowed
    return [stand_in_note(borrowed)] if borrowed else []


def _hold_what_is_set(problem: Problem, inputs: Inputs, values: Iterable[str], fix: Iterable[str]) -> None:
    """A coefficient that is set is held, but for the logistic trend, where the value is a start once it is freed."""
    set_names = {typed.strip().lower() for typed in values} - inputs.settings.constants.keys()
    fixed_by_user = set(map(problem.find, fix))
    for name, label in problem.labels.items():
        if set_names.isdisjoint({name, label}) or name in _trend_coefficients(problem):
            continue
        value = inputs.settings.coefficients[name]
        if name in fixed_by_user and problem.fixed[name] != value:
            raise InputError(f"{label} is both fixed at {problem.fixed[name]:g} and set to {value:g}. Choose one.")
        problem.fixed[name] = value


def _check_minimum(problem: Problem, fit: Fit) -> Iterator[Note]:
    """Why a nonlinear estimate may not be the least-squares one."""
    doubt = f"The data do not pin down this estimate of {problem.title}."
    remedy = Remedy("Hold a coefficient with {}, or change the sample.", Option("fix"))
    if not fit.is_minimum:
        reason = "The search stopped in a valley that is almost flat, short of a minimum."
        yield refusal("no-minimum", f"{doubt} {reason}", remedy)
    if fit.rival:
        reason = f"Its SSR is {fit.ssr:.4g}, but another start reaches {fit.rival.ssr:.4g}, at {_moves(problem, fit)}."
        yield warning("several-minima", f"{doubt} {reason} The standard errors understate the doubt.", remedy)


def _check_gap_sign(problem: Problem, fit: Fit) -> Iterator[Note]:
    entry = problem.entry
    if not entry or not entry.coefficients or not entry.correction:
        return
    right_sign = 1 if entry.correction.actual == "phk" else -1  # a high price makes the stock grow
    if fit.values[f"{entry.coefficients.group}.{entry.correction.gap}"] * right_sign < 0:
        text = "The gap coefficient has the wrong sign: the equation moves away from its long-run level."
        yield warning("gap-sign", text)


def _moves(problem: Problem, fit: Fit) -> str:
    """Where the rival lies more than a standard error away, or else farthest."""
    assert fit.rival
    other = fit.rival.values
    distance = {name: abs(other[name] - fit.values[name]) / se for name, se in fit.se.items() if se}
    moved = [name for name in distance if distance[name] > 1] or [max(distance, key=distance.__getitem__)]
    return listed(f"{problem.labels[name]} = {other[name]:.4g} (here {fit.values[name]:.4g})" for name in moved)


def _result(regression: Regression, fit: Fit, *, notes: list[Note], test_periods: int, refits: bool) -> Estimation:
    problem, span = regression.problem, regression.span
    table = _actual_and_fitted(problem, regression.inputs, span)
    split = _split(problem, regression.inputs, span)
    n = len(span.periods)
    later = table.series["residual"][n:][:test_periods]
    shown = [name for name in problem.coefficients if name not in problem.given]
    fixed = [f"{problem.labels[name]} = {value:g}" for name, value in problem.fixed.items()]
    values = {name: value for name, value in fit.values.items() if not (split and name.endswith(".constant"))}
    return Estimation(
        problem=problem,
        span=span,
        method=fit.method,
        coef={problem.labels[name]: fit.values[name] for name in shown},
        se={problem.labels[name]: fit.se.get(name) for name in shown},
        statistics=diagnostics.statistics(fit, table.series["actual"][:n]),
        tests=diagnostics.tests(regression, fit, later, refits=refits),
        restrictions=fixed + list(dict.fromkeys(restriction.words for restriction in problem.restrictions)),
        split={name.rpartition(".")[2]: value for name, value in split.items()},
        values=values | split,
        fit=table,
        notes=notes,
    )


def _actual_and_fitted(problem: Problem, inputs: Inputs, span: Span) -> Bank:
    """From the sample's start to the end of the data."""
    actual, fitted = inputs.value(problem.left), inputs.value(problem.right)
    residual = actual - fitted
    last = inputs.span.first + int(np.flatnonzero(~np.isnan(residual))[-1])
    to_the_end = span._replace(last=max(min(last, inputs.bank.last), span.last))
    return Bank(inputs.span, {"actual": actual, "fitted": fitted, "residual": residual}).over(to_the_end)


def _split(problem: Problem, inputs: Inputs, span: Span) -> dict[str, float]:
    """The trend correction takes the mean of the short-run terms, and the long-run constant the rest."""
    entry, known = problem.entry, inputs.settings.coefficients
    if not entry or not entry.coefficients or not entry.correction or not entry.correction.constant:
        return {}
    parts, group = entry.correction, entry.coefficients.group
    relation = from_entry(entry, known)
    if not relation.gap:
        raise InputError("With a gap coefficient of 0 there is no long-run level. Estimate it as a formula.")
    g = float(inputs.complete(relation.corrected, span, problem.title).mean())
    longrun = f"{group}.{parts.constant}"
    if parts.rho:  # the one constant was estimated in the long-run equation
        return {parts.g: g, longrun: known[longrun] + g / relation.gap}
    return {parts.g: g, longrun: (g - known[f"{group}.constant"]) / relation.gap}
