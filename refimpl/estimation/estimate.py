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
from refimpl.errors import InputError, listed, short, warn
from refimpl.estimation.error_correction import from_entry
from refimpl.estimation.least_squares import Fit, Regression, projected
from refimpl.estimation.problem import Problem, catalogue_problem, formula_problem
from refimpl.formats.files import write_file
from refimpl.formats.frm import frm_text
from refimpl.formats.sources import as_bank
from refimpl.formats.syntax import parse_expressions
from refimpl.graph.expression import ONE, names, with_values
from refimpl.graph.forms import solved
from refimpl.graph.model import Model, Relation, relation_of
from refimpl.graph.printing import text

FIRST_GUESS = 0.1  # for a coefficient that no paper prints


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
        from refimpl.report.drawing import Chart, Panel, Shade, lines

        span, series = self.fit.span, self.fit.series
        later = Span(self.span.last + 1, span.last, span.frequency)
        shade = Shade("after the sample", later) if later.periods else None
        paths = lines({"actual": series["actual"], "fitted": series["fitted"]})
        top = Panel(text(self.problem.left), span, paths, shade=shade)
        bottom = Panel("Residual", span, bars={"residual": series["residual"]}, shade=shade)
        title = f"{self.problem.title}, {self.method} on {self.span}"
        charts.save(Chart(title, [top, bottom], self.notes, per_row=1), Path(path))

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
    starts: bool = True,
) -> Estimate:
    """An id is estimated under its paper's restrictions; `free` lifts some, or "all". A formula reads `Y = X1, X2`.

    Without `starts` there is one descent: no search for a rival, and none of the tests that estimate again.
    """
    bank = as_bank(data, rename, frequency_of(period))
    span = parse_span(period, bank.frequency, bank.span)
    problem = _problem(equation, bank.frequency, almon=_as_list(almon), instruments=instruments, constant=constant)
    problem.adjust(fix or {}, _as_list(free), _as_list(restrict))
    title = short(problem.title)
    entries = [problem.entry, *problem.parts] if problem.entry else []
    expressions = [problem.left, problem.right, *problem.instruments]
    if problem.entry:
        require_frequency(frequency_needed(problem.entry), bank, title)
    inputs = Inputs.of(bank, values, entries, set().union(*map(names, expressions)), span)

    notes = _settle_trend(problem, inputs, span, two_step=two_step, stand_in=stand_in)
    _hold_what_is_set(problem, inputs, values or {}, fix or {})
    known = inputs.settings.coefficients
    known |= problem.fixed
    for name in problem.coefficients.keys() - _trend_coefficients(problem):
        known.setdefault(name, FIRST_GUESS)
    inputs.require(title, *expressions)
    if entries:
        check_units(entries, inputs)
    inputs.complete(problem.left - problem.right, span, f"The sample {span} has a gap. {title}")

    start = {name: known[name] for name in problem.coefficients}
    regression = Regression(problem, inputs, span, start=start, held=problem.held, restrictions=problem.restrictions)
    fit = regression.fit(several_starts=starts)
    known |= fit.values
    for name in problem.coefficients:
        if name in problem.given:
            notes.append(f"Held as given: {problem.labels[name]} = {known[name]:.8g}")
    if doubt := _doubt(problem, fit):
        warn(doubt)
        notes.append(doubt)
    return _result(problem, inputs, span, fit, notes=notes, test_periods=test_periods, refits=starts)


def _as_list(typed: Iterable[str]) -> list[str]:
    return [typed] if isinstance(typed, str) else list(typed)


def _problem(equation: str, frequency: int, *, almon: list[str], instruments: str | None, constant: bool) -> Problem:
    if "=" in equation:
        problem = formula_problem(equation, frequency, almon, constant)
    elif almon or not constant:
        raise InputError("Almon lags can be added, and the constant left out, only in a formula.")
    else:
        problem = catalogue_problem(equation)
    if instruments:
        problem.instruments = parse_expressions(instruments, frequency)
        if constant:
            problem.instruments.append(ONE)
    return problem


def _trend_coefficients(problem: Problem) -> list[str]:
    return [name for name in problem.coefficients if name.endswith((".t1", ".t2"))]


def _settle_trend(problem: Problem, inputs: Inputs, span: Span, *, two_step: bool, stand_in: bool) -> list[str]:
    """Takes the logistic trend from a first step or a stand-in, if asked to, and gives the note that says so."""
    trend, known = _trend_coefficients(problem), inputs.settings.coefficients
    if two_step:
        if not trend:
            raise InputError(f"{short(problem.title)} has no logistic trend.")
        first_step = estimate("dec09.trend_input", inputs.bank, period=str(span)).coef
        known |= {name: first_step[problem.labels[name]] for name in trend}
        return ["The logistic trend is from a first step: log(fCp/U) on time, over the same sample."]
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


def _doubt(problem: Problem, fit: Fit) -> str | None:
    """Why a nonlinear estimate may not be the least-squares one."""
    if fit.rival:
        reason = f"Its SSR is {fit.ssr:.4g}, but another start reaches {fit.rival.ssr:.4g}, at {_moves(problem, fit)}."
    elif not fit.is_minimum:
        reason = "The search stopped in a valley that is almost flat, short of a minimum."
    else:
        return None
    return (
        f"The data do not pin down this estimate of {problem.title}. {reason} The standard errors understate the "
        "doubt. Hold a coefficient with --fix, or change the sample."
    )


def _moves(problem: Problem, fit: Fit) -> str:
    """Where the rival lies more than a standard error away, or else farthest."""
    assert fit.rival
    other = fit.rival.values
    distance = {name: abs(other[name] - fit.values[name]) / se for name, se in fit.se.items() if se}
    moved = [name for name in distance if distance[name] > 1] or [max(distance, key=distance.__getitem__)]
    return listed(f"{problem.labels[name]} = {other[name]:.4g} (here {fit.values[name]:.4g})" for name in moved)


def _result(
    problem: Problem, inputs: Inputs, span: Span, fit: Fit, *, notes: list[str], test_periods: int, refits: bool
) -> Estimate:
    actual, fitted = inputs.value(problem.left), inputs.value(problem.right)
    last = inputs.span.first + int(np.flatnonzero(~np.isnan(actual - fitted))[-1])
    to_the_end = Span(span.first, max(min(last, inputs.bank.last), span.last), span.frequency)
    table = Bank(inputs.span, {"actual": actual, "fitted": fitted, "residual": actual - fitted}).over(to_the_end)
    n, split = len(span.periods), _split(problem, inputs, span)
    shown = [name for name in problem.coefficients if name not in problem.given]
    fixed = [f"{problem.labels[name]} = {value:g}" for name, value in problem.fixed.items()]
    values = {name: value for name, value in fit.values.items() if not (split and name.endswith(".constant"))}
    return Estimate(
        problem=problem,
        span=span,
        method=fit.method,
        coef={problem.labels[name]: fit.values[name] for name in shown},
        se={problem.labels[name]: fit.se.get(name) for name in shown},
        statistics=_statistics(fit, table.series["actual"][:n]),
        tests=_tests(problem, inputs, span, fit, table.series["residual"][n:][:test_periods], refits=refits),
        restrictions=fixed + list(dict.fromkeys(restriction.words for restriction in problem.restrictions)),
        split={name.rpartition(".")[2]: value for name, value in split.items()},
        values=values | split,
        fit=table,
        notes=notes,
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


def _autocorrelation(fit: Fit) -> stat.Test:
    """An endogenous regressor explains the residuals by itself, so under 2SLS only its instrumented part may enter."""
    if fit.instruments is None:
        return stat.lm1(fit.residuals, fit.regressors)
    lagged = np.append(0, fit.residuals[:-1])
    instrumented = projected(fit.regressors, on=np.column_stack([fit.instruments, lagged]))
    without_lag = projected(fit.residuals, on=instrumented)
    value = stat.lm1(fit.residuals, instrumented).value - len(lagged) * (without_lag @ without_lag) / fit.ssr
    return stat.Test(max(float(value), 0.0), (1,))


def _tests(problem: Problem, inputs: Inputs, span: Span, fit: Fit, later: Any, *, refits: bool) -> dict[str, stat.Test]:
    n = len(span.periods)
    if not fit.residuals.std():
        return {}
    tests = {"lm1": _autocorrelation(fit), "jb": stat.jb(fit.residuals)}
    later = later[np.logical_and.accumulate(~np.isnan(later))]
    if later.size:
        tests["forecast_chi2"] = stat.forecast_chi2(later, stat.ser(fit.ssr, n, fit.k))
    if problem.instruments or not refits:  # the rest compare sums of squares, which 2SLS does not minimise
        return tests
    # A wider or longer model may not be estimable; its test is then left out.
    with contextlib.suppress(InputError, ZeroDivisionError):
        if problem.fixed.keys() - problem.given or problem.restrictions:
            wide = Regression(problem, inputs, span, start=fit.values, held=problem.given, restrictions=[]).fit()
            tests["f"] = stat.f(fit.ssr, wide.ssr, wide.k - fit.k, n, wide.k)
            tests["lr"] = stat.lr(stat.loglik(wide.ssr, n), stat.loglik(fit.ssr, n), wide.k - fit.k)
    with contextlib.suppress(InputError):
        if later.size:
            whole = span.widened(0, later.size)
            longer = Regression(
                problem, inputs, whole, start=fit.values, held=problem.held, restrictions=problem.restrictions
            ).fit()
            tests["chow"] = stat.chow(longer.ssr, fit.ssr, n, later.size, fit.k)
    return {name: stat.Test(max(test.value, 0.0), test.df) for name, test in tests.items()}
