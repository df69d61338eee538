"""Estimates an equation, tests it, splits its constant, and makes a model of it."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.data.bank import Bank, Framed
from refimpl.data.evaluation import frequency_needed
from refimpl.data.inputs import Inputs, derivers, require_frequency
from refimpl.data.periods import Span, frequency_of, parse_span
from refimpl.data.plausibility import check_units
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.equations import stat
from refimpl.errors import InputError, warn
from refimpl.estimation.error_correction import from_entry
from refimpl.estimation.least_squares import Fit, least_squares
from refimpl.estimation.problem import Problem, catalogue_problem, formula_problem
from refimpl.formats.files import write_file
from refimpl.formats.frm import frm_text
from refimpl.formats.sources import as_bank
from refimpl.formats.syntax import parse_expressions
from refimpl.graph.expression import ONE, names, with_values
from refimpl.graph.forms import solved
from refimpl.graph.model import Model, Relation, relation_of
from refimpl.graph.printing import text


def p_value(test: stat.Test) -> float:
    from scipy import special

    return float(special.chdtrc(*test.df, test.value) if len(test.df) == 1 else special.fdtrc(*test.df, test.value))


@dataclass(frozen=True, eq=False)
class Estimate:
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
    notes: list[str]

    def __repr__(self) -> str:
        return f"<Estimate of {self.problem.title}, {self.span}>"

    @property
    def residuals(self) -> Framed:
        return self.fit.frame()

    @property
    def published(self) -> dict[str, tuple[float, float | None]]:
        """The paper's value and standard error, for what it prints."""
        entry = self.problem.entry
        if not entry or not entry.coefficients:
            return {}
        printed = {name: (c.value, c.se) for name, c in entry.coefficients.entries.items() if c.value is not None}
        return printed | {name: (value, None) for name, value in entry.printed.items()}

    def model(self) -> Model:
        """The estimated equation, with its long-run equation, ready to simulate."""
        problem = self.problem
        if problem.entry:
            # ddloglna is only the variable's own lags, and must move with it.
            own_lags = [e for e in derivers((problem.entry,)).values() if e.inputs == [problem.entry.variable]]
            relations = [relation_of(entry) for entry in (*own_lags, *problem.parts, problem.entry)]
        else:
            name, level = solved(problem.left, problem.right)
            relations = [Relation(name, level, "JR" if level.op == "exp" else "J", switch=True)]
        numbers = [Relation(r.name, with_values(r.core, self.values), r.add_factor, True, code="_s") for r in relations]
        return Model(f"the estimate of {problem.title}", {r.name: r for r in numbers}, self.span.frequency)

    def write_frml(self, path: str | Path) -> None:
        remarks = [f"{self.problem.title}, estimated by {self.method} on {self.span}.", *self.notes]
        write_file(Path(path), frm_text(self.model(), {}, remarks))

    def chart(self, path: str | Path) -> None:
        from refimpl.report import charts

        charts.save(charts.fit_figure(self), Path(path))

    def as_dict(self) -> dict[str, Any]:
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
) -> Estimate:
    """An id is estimated under its paper's restrictions; `free` lifts some, or "all". A formula reads `Y = X1, X2`."""
    bank = as_bank(data, rename, frequency_of(period))
    span, notes = parse_span(period, bank.frequency, bank.span), []
    if "=" in equation:
        problem = formula_problem(equation, bank.frequency, almon, constant)
    elif almon or not constant:
        raise InputError("Almon lags can be added, and the constant left out, only in a formula.")
    else:
        problem = catalogue_problem(equation)
    if instruments:
        problem.instruments = [*parse_expressions(instruments, bank.frequency), *[ONE] * constant]
    problem.adjust(
        fix or {}, [free] if isinstance(free, str) else free, [restrict] if isinstance(restrict, str) else restrict
    )
    entries = [problem.entry, *problem.parts] if problem.entry else []
    expressions = [problem.left, problem.right, *problem.instruments]
    if problem.entry:
        require_frequency(frequency_needed(problem.entry), bank, problem.title)
    inputs = Inputs.of(bank, values, entries, set().union(*map(names, expressions)), span)
    known = inputs.settings.coefficients
    trend = {name: name.partition(".")[2] for name in problem.coefficients if name.endswith((".t1", ".t2"))}
    if two_step and not trend:
        raise InputError(f"{problem.title} has no logistic trend.")
    if two_step:
        first_step = estimate("dec09.trend_input", bank, period=period).coef
        known |= {name: first_step[short] for name, short in trend.items()}
        notes.append("The logistic trend is from a first step: log(fCp/U) on time, over the same sample.")
    elif stand_in and (borrowed := stand_ins({name: problem.coefficients[name] for name in trend}, known)):
        known |= borrowed
        notes.append(stand_in_note(borrowed))
    for typed in values or {}:
        if typed.lower() not in inputs.settings.constants and any(
            typed.lower() in (n, problem.labels[n]) for n in problem.labels
        ):
            name = problem.find(typed)
            problem.fixed |= {} if name in trend else {name: known[name]}
    known |= problem.fixed
    known |= {name: 0.1 for name in problem.coefficients if name not in known and name not in trend}  # a start
    inputs.require(problem.title, *expressions)
    if entries:
        check_units(entries, inputs)
    inputs.complete(problem.left - problem.right, span, f"The sample {span} has a gap. {problem.title}")

    start = {name: known[name] for name in problem.coefficients}
    fit = least_squares(problem, inputs, span, start, problem.given | problem.fixed.keys(), problem.restrictions)
    known |= fit.values
    actual, fitted = inputs.value(problem.left), inputs.value(problem.right)
    last = inputs.span.first + int(np.flatnonzero(~np.isnan(actual - fitted))[-1])
    columns = {"actual": actual, "fitted": fitted, "residual": actual - fitted}
    table = Bank(inputs.span, columns).over(Span(span.first, max(min(last, bank.last), span.last), span.frequency))
    split = _split(problem, inputs, span)
    shown = [name for name in problem.coefficients if name not in problem.given]
    notes += [
        f"Held as given: {problem.labels[n]} = {known[n]:.8g}" for n in problem.coefficients if n in problem.given
    ]
    restrictions = [f"{problem.labels[name]} = {value:g}" for name, value in problem.fixed.items()]
    return Estimate(
        problem,
        span,
        fit.method,
        {problem.labels[name]: fit.values[name] for name in shown},
        {problem.labels[name]: fit.se.get(name) for name in shown},
        _statistics(fit, table.series["actual"][: len(span.periods)]),
        _tests(problem, inputs, span, fit, table.series["residual"][len(span.periods) :][:test_periods]),
        restrictions + list(dict.fromkeys(r.words for r in problem.restrictions)),
        {name.rpartition(".")[2]: value for name, value in split.items()},
        {n: v for n, v in fit.values.items() if not (split and n.endswith(".constant"))} | split,
        table,
        notes,
    )


def _split(problem: Problem, inputs: Inputs, span: Span) -> dict[str, float]:
    """The trend correction takes the mean of the short-run terms, and the long-run constant the rest."""
    entry, known = problem.entry, inputs.settings.coefficients
    if not entry or not entry.coefficients or not (parts := entry.correction) or not parts.constant:
        return {}
    relation, group = from_entry(entry, known), entry.coefficients.group
    if not relation.gap:
        raise InputError("With a gap coefficient of 0 there is no long-run level. Estimate it as a formula.")
    if relation.gap * (-1 if parts.actual == "phk" else 1) > 0:
        warn("The gap coefficient has the wrong sign: the equation moves away from its long-run level.")
    g = float(inputs.complete(relation.corrected, span, problem.title).mean())
    longrun, old_g = (known[f"{group}.{parts.constant}"], 0) if parts.rho else (0, known[f"{group}.constant"])
    return {parts.g: g, f"{group}.{parts.constant}": longrun + (g - old_g) / relation.gap}


def _statistics(fit: Fit, y: Any) -> dict[str, float]:
    n, tss, ssr = len(y), np.sum((y - y.mean()) ** 2), np.float64(fit.ssr)
    with np.errstate(all="ignore"):
        ser = stat.ser(ssr, n, fit.k)
        return {
            "n": n,
            "k": fit.k,
            "ssr": fit.ssr,
            "ser": ser,
            "rvc": stat.rvc(ser, y),
            "sd_y": float(y.std(ddof=1)),
            "r2": float(1 - ssr / tss),
            "r2_corr": stat.r2(y, y - fit.residuals),
            "adj_r2": float(stat.adj_r2(ssr, tss, n, fit.k)),
            "loglik": stat.loglik(ssr, n),
            "dw": stat.dw(fit.residuals),
        }


def _tests(problem: Problem, inputs: Inputs, span: Span, fit: Fit, later: Any) -> dict[str, stat.Test]:
    n, held = len(span.periods), problem.given | problem.fixed.keys()
    if not fit.residuals.std():
        return {}
    tests = {"lm1": stat.lm1(fit.residuals, fit.regressors), "jb": stat.jb(fit.residuals)}
    later = later[np.logical_and.accumulate(~np.isnan(later))]
    if later.size:
        tests["forecast_chi2"] = stat.forecast_chi2(later, stat.ser(fit.ssr, n, fit.k))
    if problem.instruments:  # the rest compare sums of squares, which 2SLS does not minimise
        return tests
    # A wider or longer model may not be estimable; its test is then left out.
    with contextlib.suppress(InputError, ZeroDivisionError):
        if problem.fixed.keys() - problem.given or problem.restrictions:
            wide = least_squares(problem, inputs, span, fit.values, problem.given, [])
            tests["f"] = stat.f(fit.ssr, wide.ssr, wide.k - fit.k, n, wide.k)
            tests["lr"] = stat.lr(stat.loglik(wide.ssr, n), stat.loglik(fit.ssr, n), wide.k - fit.k)
    with contextlib.suppress(InputError):
        if later.size:
            longer = least_squares(problem, inputs, span.widened(0, later.size), fit.values, held, problem.restrictions)
            tests["chow"] = stat.chow(longer.ssr, fit.ssr, n, later.size, fit.k)
    return {name: stat.Test(max(test.value, 0.0), test.df) for name, test in tests.items()}
