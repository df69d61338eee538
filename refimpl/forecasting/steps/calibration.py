"""Coefficients and constants that suit the data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS, warning
from refimpl.base.notes import Kind, Option, Remedy
from refimpl.base.periods import Span, describe, parse_span
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import Rule, continued, last_known, last_stretch
from refimpl.data.inputs import Inputs
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.catalogue import SEASONAL
from refimpl.equations.declare.parts import Entry
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.estimation.estimate import estimate
from refimpl.estimation.problem import Problem, catalogue_problem
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Calibrated, Calibration, Log, Method, Slopes, Stage
from refimpl.forecasting.series import behavioural, has_values, unit
from refimpl.forecasting.steps.corrections import with_correction, with_long_run, with_values
from refimpl.graph.expression import Expr, names, nodes
from refimpl.graph.printing import text
from refimpl.simulation.setup import Setup

FEWEST_PERIODS = 15  # to estimate slopes on, and at least three for each
FEWEST_FOR_CONSTANTS = 3
GAP_RANGE = 5  # a gap coefficient this many times the published one, or as much smaller, is not believed
SLOPE_RANGE = 10  # nor is another slope that has the other sign, or is this many times as large
LARGEST_RHO = 0.95  # nearer to 1, the data no longer tell the long-run level
LASTING = 0.4  # a residual's autocorrelation; less may be chance in a sample of 25
NUDGE = 1e-6
FLAT = 1e-10  # a regressor that moves less is a constant
FLAT_TREND = 0.01  # the logistic trend is over in a sample where it moves less


def calibrated(history: History) -> History:
    """No estimate replaces the user's own coefficients and constant series."""
    setup, bank, method, log = history.setup, history.inputs.bank, history.method, history.log
    if not setup.model.block:
        if method.trend != "mean" or method.sample or method.calibrate == "constants":
            raise InputError("A model file is used with its own coefficients, so it cannot be calibrated.")
        log.step(Stage.CALIBRATION, "not-calibrated", "A model file keeps its own coefficients.")
        return history
    held = _held(history.inputs, method)
    stored = {name for name, values in setup.data.items() if has_values(values)}
    setup = before = with_long_run(setup, keep=stored)
    results = []
    for name in behavioural(setup.model):
        entry = setup.model.relations[name].entry
        assert entry
        equation = _Equation(setup, bank, _estimable(entry), method, held)
        values, result = equation.fit(log)
        setup = with_correction(with_values(setup, values), equation.entry, result, method, log)
        results.append(result)
    is_as_published = setup.coefficients == before.coefficients and not held
    setup = with_long_run(setup, keep=stored if is_as_published else ())
    return replace(history, setup=setup, calibrations=results)


def calibrated_as(history: History, calibration: Calibration) -> History:
    """With the coefficients and trend corrections of an earlier forecast."""
    if history.method.calibrate == "published" or not history.setup.model.block:
        return calibrated(history)
    setup = with_values(history.setup, calibration.coefficients)
    corrections = calibration.corrections.over(setup.window).series
    setup = setup.with_series({name: continued(values, Rule(), frequency=1) for name, values in corrections.items()})
    return replace(history, setup=with_long_run(setup, keep=()))


def _held(inputs: Inputs, method: Method) -> Mapping[str, float]:
    """The coefficients and constant series that the user has set."""
    typed = {name.strip().lower() for name in method.values}
    own = {name: value for name, value in inputs.settings.coefficients.items() if {name, name.split(".")[-1]} & typed}
    return own | inputs.settings.constants


def _estimable(entry: Entry) -> Entry:
    """A variant that only splits its constant otherwise is estimated as the equation that it varies."""
    if entry.correction or not TREND_CORRECTIONS.intersection(entry.inputs):
        return entry
    return next(e for e in catalogue.ENTRIES.values() if e.correction and e.coefficients is entry.coefficients)


class _Equation:
    def __init__(self, setup: Setup, bank: Bank, entry: Entry, method: Method, held: Mapping[str, float]) -> None:
        self.setup = setup
        self.bank = bank  # it may hold instruments that the model lacks
        self.entry = entry
        self.method = method
        self.problem: Problem = catalogue_problem(entry.id)
        self.held = {name: value for name, value in held.items() if name in self.problem.coefficients}
        assert entry.coefficients
        self.group, parts = entry.coefficients.group, entry.correction
        self.has_own_constant = bool(parts and {parts.g, f"{self.group}.{parts.constant}"} & held.keys())
        self.published = {name: setup.coefficients.get(name, 0.0) for name in self.problem.coefficients}
        self.sample = self._sample()

    def _value(self, expr: Expr, coefficients: Mapping[str, float] | None = None) -> Array:
        return replace(self.setup, coefficients={**self.published, **(coefficients or {})}).value(expr)

    def _sample(self) -> Span | None:
        """The last unbroken stretch of data, but from no earlier than the paper's own sample."""
        window = self.setup.window
        residual = self._value(self.problem.left - self.problem.right)
        last = last_known(residual)
        if last < 0:
            return None
        stretch = Span(window.first + last_stretch(~np.isnan(residual[:last])), window.first + last, window.frequency)
        if self.method.sample:
            return self._within(parse_span(self.method.sample, window.frequency, stretch), residual)
        assert self.entry.coefficients
        if self.entry.coefficients.sample:
            start = parse_span(self.entry.coefficients.sample, window.frequency).first
            if stretch.first < start <= stretch.last - FEWEST_PERIODS:
                return stretch._replace(first=start)
        return stretch

    def _within(self, asked: Span, residual: Array) -> Span:
        """The part of the user's sample that has data. A hole inside it is an error."""
        window = self.setup.window
        periods = [p for p, miss in zip(window.periods, residual) if p in asked.periods and not np.isnan(miss)]
        if not periods or len(periods) <= periods[-1] - periods[0]:
            raise InputError(
                f"The equation of {self.entry.variable} cannot be calibrated on {asked}: with its lags, the data give "
                f"{describe(periods, window.frequency) or 'none of those periods'}."
            )
        return Span(periods[0], periods[-1], window.frequency)

    def fit(self, log: Log) -> tuple[dict[str, float], Calibrated]:
        """The new coefficients, in which the long run has all of the constant, and an account of them."""
        wanted, name = self.method.calibrate, self.entry.variable
        self._check_holes(log)
        if wanted == "published" or self.has_own_constant:
            source = (
                "the coefficients that were set" if self.held or self.has_own_constant else "its published coefficients"
            )
            log.step(Stage.CALIBRATION, "not-calibrated", f"{name} is not calibrated, and keeps {source}.", [name])
            return {}, self._result("published", self.published)
        if not self.sample or len(self.sample.periods) < FEWEST_FOR_CONSTANTS * self.setup.span.frequency:
            raise self._too_short()
        if wanted == "estimate":
            try:
                return self._estimated(log)
            except _NotBelievedError as reason:
                text = f"{name} keeps its published slopes, and only its constants are fitted: {reason}"
                log.add([warning("published-slopes", text, kind=Kind.SAMPLE, names=[name])])
        return self._constants(log)

    def _too_short(self) -> InputError:
        count = len(self.sample.periods) if self.sample else 0
        cause = f"The data give {count} complete periods for the equation of {self.entry.variable}, with its lags"
        remedies = [Remedy("{} needs none.", Option("calibrate", "published"))]
        if holes := self._holes(self._lost()):
            cause += f", after the hole in {listed(holes.values())}"
            remedies.insert(0, Remedy("Fill it, or choose the periods before it with {}.", Option("sample")))
        return InputError(f"{cause}. That is too few to fit even its constant.", *remedies)

    def _check_holes(self, log: Log) -> None:
        """One before the sample throws the earlier data away, and one after it the later."""
        if not self.sample or self.method.sample:
            return
        window, lost = self.setup.window, self._lost()
        after = range(self.sample.within(window).stop, len(window.periods))
        holes = self._holes(lost) | self._holes(after)
        if holes or lost:
            cause = f"there is no value of {listed(holes.values())}" if holes else "it cannot be computed just before"
            text = f"The equation of {self.entry.variable} is calibrated only on {self.sample}, since {cause}."
            log.add([warning("sample-cut", text, kind=Kind.SAMPLE, names=holes)])

    def _lost(self) -> range:
        """From the last position before the sample that has all the data, if a hole parts it from the sample."""
        if not self.sample or self.method.sample:
            return range(0)
        start = self.sample.within(self.setup.window).start
        last = last_known(self._value(self.problem.left - self.problem.right)[:start])
        return range(0) if last in (-1, start - 1) else range(last, start)

    def _holes(self, positions: range) -> dict[str, str]:
        """The series that lack a value at these positions, and have one later."""
        window, holes = self.setup.window, {}
        for name in sorted(names(self.problem.left) | names(self.problem.right)):
            values = self.setup.data[name]
            stop = min(positions.stop, last_known(values) + 1)
            missing = np.flatnonzero(np.isnan(values[positions.start : stop])) + positions.start
            if missing.size:
                holes[name] = f"{name} in {describe((window.first + missing).tolist(), window.frequency)}"
        return holes

    def _estimated(self, log: Log) -> tuple[dict[str, float], Calibrated]:
        assert self.sample
        lacking = dict(self._flat_terms())
        free = self._free()
        needed = _periods_needed(free)
        if len(self.sample.periods) < needed:
            raise _NotBelievedError(f"{self.sample} has fewer than the {needed} periods that its slopes need.")
        try:
            fitted = self._regress(lacking | self.held)
        except InputError as error:
            raise _NotBelievedError(error.cause) from error
        self._require_plausible({name: fitted[name] for name in free})
        done = f"{self.entry.variable} is re-estimated on {self.sample}, under the paper's restrictions."
        dropped = [self.problem.labels[name] for name, value in lacking.items() if value == 0]
        kept = [self.problem.labels[name] for name, value in lacking.items() if value != 0]
        if dropped:
            done += f" Dropped, as its series does not vary in that sample: {listed(dropped)}."
        if kept:
            done += f" As published, since its series hardly varies in that sample: {listed(kept)}."
        log.step(Stage.CALIBRATION, "estimated", done, [self.entry.variable])
        return self._in_long_run(fitted), self._result("estimate", fitted, free)

    def _constants(self, log: Log) -> tuple[dict[str, float], Calibrated]:
        """By least squares. The equation is linear in its constants, so a unit step in each gives its regressor."""
        assert self.sample
        name, problem = self.entry.variable, self.problem
        constants = [each for each in self.published if self._is_constant(each) and each not in self.held]
        if not constants:
            log.step(
                Stage.CALIBRATION,
                "not-calibrated",
                f"{name} has no constant to fit, and keeps its published coefficients.",
                [name],
            )
            return {}, self._result("published", self.published)
        rows, miss = self.sample.within(self.setup.window), problem.left - problem.right
        misses = self._value(miss)[rows]
        regressors = [misses - self._value(miss, {each: self.published[each] + 1})[rows] for each in constants]
        steps = np.linalg.lstsq(np.transpose(regressors), misses, rcond=1e-10)[0]
        fitted = {each: self.published[each] + float(step) for each, step in zip(constants, steps)}
        log.step(
            Stage.CALIBRATION,
            "constants-fitted",
            f"{name} has its published slopes, with constants fitted on {self.sample}.",
            [name],
        )
        fitted = self.published | fitted
        return self._in_long_run(fitted), self._result("constants", fitted, constants)

    def _in_long_run(self, fitted: dict[str, float]) -> dict[str, float]:
        """A regression without AR errors has its one constant in the short run, which keeps it linear."""
        parts, group = self.entry.correction, self.group
        if not parts or f"{group}.constant" not in fitted or not parts.constant:
            return fitted
        return fitted | {f"{group}.{parts.constant}": -fitted[f"{group}.constant"] / fitted[f"{group}.{parts.gap}"]}

    def _regress(self, fixed: Mapping[str, float]) -> dict[str, float]:
        setup, problem = self.setup, self.problem
        used = {name for expr in problem.expressions for name in names(expr)}
        series = {name: self.bank.values(name, setup.window) for name in used if name in self.bank.series}
        series |= {name: setup.data[name] for name in used if name in setup.data}
        given = {name: self.published[name] for name in problem.given}
        bank = Bank(setup.window, series, self.bank.source)
        result = estimate(
            self.entry.id, bank, period=str(self.sample), fix=fixed, values=given, starts=False, allow=REFUSALS
        )
        if any(note.code == "no-minimum" for note in result.notes):
            raise _NotBelievedError(f"on {self.sample}, the search for its coefficients finds no minimum.")
        return given | {name: result.coef[label] for name, label in problem.labels.items() if label in result.coef}

    def _factors(self) -> Iterator[tuple[str, Expr]]:
        """Each coefficient that multiplies or divides series alone, with what it multiplies."""
        for node in nodes(self.problem.right):
            is_scaled = node.op in ("*", "/") and node.args[0].op == "coef"
            if is_scaled and self.problem.given >= names(node.args[1], "coef"):
                yield node.args[0].name, node.args[1]

    def _flat_terms(self) -> Iterator[tuple[str, float]]:
        """The coefficients that the sample says nothing of: a dummy's is 0, and another's as published."""
        assert self.sample
        rows, right = self.sample.within(self.setup.window), self.problem.right
        for name, factor in self._factors():
            if name in self.problem.held or self._is_constant(name):
                continue
            spread = np.ptp(self._value(factor)[rows])
            regressor = (self._value(right, {name: self.published[name] + 1}) - self._value(right))[rows]
            units = {unit(series) for series in names(factor)}
            if units == {"dummy"}:
                if spread == 0 and all(node.shift == 0 for node in nodes(factor)):
                    yield name, 0.0
            elif np.ptp(regressor) <= FLAT or (units == {"year"} and spread <= FLAT_TREND):
                yield name, self.published[name]

    def _is_constant(self, name: str) -> bool:
        parts = self.entry.correction
        if self.problem.labels[name] in ("constant", *((parts.constant, parts.g) if parts else ())):
            return True
        return any(own == name and names(factor) <= set(SEASONAL) for own, factor in self._factors())

    def _believed(self, name: str) -> tuple[float, float]:
        """The lowest and the highest value."""
        parts, label, published = self.entry.correction, self.problem.labels[name], self.published[name]
        calendar = {name for name, factor in self._factors() if {*map(unit, names(factor))} <= {"dummy", "year"}}
        if parts and label == parts.rho:
            return -LARGEST_RHO, LARGEST_RHO
        if name in calendar or self._is_constant(name) or not published:
            return -np.inf, np.inf
        factors = (1 / GAP_RANGE, GAP_RANGE) if parts and label == parts.gap else (0, SLOPE_RANGE)
        lowest, highest = sorted(factor * published for factor in factors)
        return lowest, highest

    def _require_plausible(self, estimated: Mapping[str, float]) -> None:
        for name, value in estimated.items():
            lowest, highest = self._believed(name)
            if not lowest <= value <= highest:
                raise _NotBelievedError(
                    f"on {self.sample}, its coefficient {self.problem.labels[name]} comes out as {value:.3g}, against "
                    f"the published {self.published[name]:.3g}."
                )

    def _result(self, method: str, fitted: Mapping[str, float], free: Sequence[str] = ()) -> Calibrated:
        labels = {name: label for name, label in self.problem.labels.items() if name not in self.problem.given}
        shown = {name: label for name, label in labels.items() if not self._is_constant(name)}
        residual = self._value(self.problem.left - self.problem.right, fitted)
        residuals = residual[self.sample.within(self.setup.window)] if self.sample else residual[:0]
        sd = float(residuals.std(ddof=len(free))) if residuals.size > len(free) else 0.0
        return Calibrated(
            variable=self.entry.variable,
            equation=self.entry.id,
            method=method,
            fell_back=method == "constants" and self.method.calibrate == "estimate",
            sample=self.sample,
            coefficients={label: fitted[name] for name, label in shown.items()},
            published={label: self.published[name] for name, label in shown.items()},
            left=text(self.problem.left),
            sd=sd,
            autocorrelation=_autocorrelation(residuals),
            slopes=self._slopes(fitted, sd),
        )

    def _slopes(self, fitted: Mapping[str, float], sd: float) -> Slopes:
        """As well as these data could tell them, also if they are the published ones. Failing that, as published."""
        known = self.problem.coefficients
        order = self._free() if self.sample else []
        if self.sample and len(self.sample.periods) >= _periods_needed(order):
            covariance = sd**2 * self._precision(fitted, order)
        else:
            order = [name for name in known if known[name].se and name not in self.held]
            covariance = np.diag(np.array([known[name].se for name in order], dtype=float) ** 2)
        kept = [i for i, name in enumerate(order) if name in self.setup.coefficients and not self._is_constant(name)]
        values = {order[i]: fitted[order[i]] for i in kept}
        return Slopes(values, covariance[np.ix_(kept, kept)], {name: self._believed(name) for name in values})

    def _free(self) -> list[str]:
        fixed = {*self.problem.held, *dict(self._flat_terms()), *self.held}
        return [name for name in self.problem.coefficients if name not in fixed]

    def _precision(self, fitted: Mapping[str, float], free: Sequence[str]) -> Array:
        """The covariance for residuals of size 1."""
        assert self.sample
        rows, right = self.sample.within(self.setup.window), self.problem.right
        moved = [self._value(right, {**fitted, name: fitted[name] + NUDGE})[rows] for name in free]
        slopes = (np.transpose(moved) - self._value(right, fitted)[rows, np.newaxis]) / NUDGE
        bound = np.array([[each.weights.get(name, 0) for name in free] for each in self.problem.restrictions])
        allowed = np.eye(len(free)) - (np.linalg.pinv(bound) @ bound if bound.size else 0)
        inverse = np.linalg.pinv(slopes @ allowed, rcond=1e-9)
        return inverse @ inverse.T


def _periods_needed(free: Sequence[str]) -> int:
    return max(FEWEST_PERIODS, 3 * len(free))


def _autocorrelation(residuals: Array) -> float:
    """0 unless it is plain to see."""
    if residuals.size < FEWEST_PERIODS or np.ptp(residuals) < FLAT:
        return 0.0
    centred = residuals - residuals.mean()
    rho = float(centred[1:] @ centred[:-1] / (centred @ centred))
    return rho if rho > LASTING else 0.0


class _NotBelievedError(Exception):
    """Why an estimate is not used."""
