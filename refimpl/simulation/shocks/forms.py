"""What each form of shock means: the amounts that it adds to a series, multiplies it by, or sets it to."""

import operator
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import refusal
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span, describe, label, parse_span
from refimpl.base.text import short
from refimpl.data.bank import Array
from refimpl.data.continuation import SEASON_YEARS, is_seasonal
from refimpl.data.lookup import Lookup, values_over
from refimpl.equations.declare.timeline import are_periods
from refimpl.equations.declare.variables import HIGHEST_FRACTIONS
from refimpl.graph.expression import Expr

LARGEST_RATE, LARGEST_SHARE = HIGHEST_FRACTIONS["rate"], HIGHEST_FRACTIONS["share"]
GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,e%p])")  # 25.000 is 25, or 25 thousand
OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": lambda _, value: value,
}


class Subject(NamedTuple):
    """The series that is shocked, and its surroundings."""

    values: Array  # scenarios by the window's periods, as earlier shocks left it; one row serves all
    run: Span
    window: Span
    rate: bool | None  # None where only the values can tell
    lookup: Lookup  # the unshocked series

    def size(self) -> float:
        """Its largest absolute value in the run, or 0 if it has none."""
        return float(np.nan_to_num(np.abs(self.values[:, self.run.within(self.window)])).max())

    def periods_in_run(self, positions: slice) -> int:
        return int(min(positions.stop, self.run.within(self.window).stop) - positions.start)


class Amounts(NamedTuple):
    positions: slice  # in the window
    values: Array  # scenarios by periods; one row serves all, and the last column lasts


def _may_be_thousands(typed: str, size: float) -> bool:
    """By the size of the series. A program writes no comma and no last 0, so those are believed less."""
    value = float(typed.replace(",", "."))
    if "," in typed or typed.endswith("0"):
        return not 0 < size <= 100 * value
    return size >= 1000 * value


def _periods(shock: "Shock", run: Span) -> Span:
    endless = Span(run.first, sys.maxsize, run.frequency)
    return parse_span(shock.period, run.frequency, endless) if shock.period else endless


def last_turn(shock: "Shock", run: Span) -> int:
    """The last period in which it starts, stops, or its path takes another value."""
    span = _periods(shock, run)
    last_step = span.first + (len(shock.earlier) if isinstance(shock, Steps) else 0)
    return last_step if span.last == sys.maxsize else span.last + 1


def turns_after(shock: "Shock", run: Span) -> bool:
    return last_turn(shock, run) > run.last


def applied(series: Array, operation: str, positions: slice, values: Array) -> Array:
    """A copy of the series, as the first scenario changes it."""
    changed = series.astype(float)
    part = changed[positions]
    columns = np.minimum(np.arange(len(part)), values.shape[1] - 1)
    part[:] = OPERATIONS[operation](part, values[0, columns])
    return changed


@dataclass(frozen=True)
class Shock:
    """A change to an exogenous series, over the whole run unless `period` says otherwise.

    Parameters
    ----------
    name : str
        The series.
    operation : "+", "-", "*" or "="
        What is done with `value`.
    value : float or array
        Rates are fractions. For `Simulator.run_many`, one number a scenario, or scenarios by shocked periods.
    period : str, optional
        Such as "2025", "2025:2027" or "2025:".

    Examples
    --------
    >>> print(adamref.Shock("iwbz", "+", 0.01, "2025:"))
    iwbz+0.01@2025:
    """

    name: str
    operation: str
    value: Any
    period: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name.strip().lower())
        if self.operation not in OPERATIONS:
            raise InputError(f"The shock to {self.name} needs one of + - * =, not '{self.operation}'.")
        if hasattr(self.value, "axes") and are_periods(self.value.axes[0]):
            raise InputError(
                f"The shock to {self.name} has periods as its index, where it takes one row a scenario. Write a path "
                f"as '{self.name}+0.01 0.02 0.03@2025:', or give an array of scenarios by periods."
            )
        numbers = np.asarray(self.value)
        if numbers.dtype.kind not in "fiu" or not np.isfinite(numbers).all():
            raise InputError(f"The shock to {self.name} needs finite numbers.")

    def __str__(self) -> str:
        value = "..." if np.ndim(self.value) else f"{self.value:.10g}"
        return f"{self.name}{self.operation}{value}{self._at}"

    @property
    def _at(self) -> str:
        return f"@{self.period}" if self.period else ""

    def positions(self, run: Span, window: Span) -> slice:
        """Where in `window` it applies. With an open end it lasts, so that leads see it too."""
        span = _periods(self, run)
        if not run.first <= span.first <= run.last:
            raise InputError(f"The shock {short(self)} must start within the run, {run}.")
        return Span(span.first, min(span.last, window.last), run.frequency).within(window)

    def amounts(self, subject: Subject) -> Amounts:
        """Where it applies, and the right side of its operation there."""
        positions = self.positions(subject.run, subject.window)
        values = np.asarray(self.value, dtype=float)
        length = subject.periods_in_run(positions)
        if values.ndim > 2 or (values.ndim == 2 and values.shape[1] != length):
            raise InputError(f"The shock to {self.name} must be scenarios by {length} periods, not {values.shape}.")
        if not values.size:
            raise InputError(f"The shock to {self.name} has no values.")
        return Amounts(positions, values if values.ndim == 2 else values.reshape(-1, 1))

    def check(self, subject: Subject) -> Iterator[Note]:
        """Refusals of a size that, as it is typed, does not suit the series."""
        yield from ()


@dataclass(frozen=True, kw_only=True)
class Steps(Shock):
    """`iwbz+2pp`, `tsuih=25%` or `tg=0.25 0.26 0.27`: the values in `earlier`, and then `value`, which holds."""

    typed: str  # what stands between the name and the periods
    earlier: tuple[float, ...] = ()
    unit: str = ""  # % or pp, if the values were typed as hundredths

    def __str__(self) -> str:
        return f"{self.name}{self.typed}{self._at}"

    def amounts(self, subject: Subject) -> Amounts:
        positions, last = super().amounts(subject)
        self._require_room(subject.run.frequency, subject.window.first + positions.start)
        return Amounts(positions, np.hstack([np.tile(self.earlier, (len(last), 1)), last]))

    def check(self, subject: Subject) -> Iterator[Note]:
        size, grouped = subject.size(), GROUPED.search(self.typed)
        is_level = size > LARGEST_SHARE if subject.rate is None else not subject.rate
        if self.unit and is_level:
            yield self._refused(
                f"1{self.unit} is 0.01, but {self.name} does not seem to be a fraction. For a relative change, write "
                f"{self.name}+2% or {self.name} grows 2%."
            )
        elif grouped and self.operation != "*":
            number = grouped[0].replace(",", ".")
            if _may_be_thousands(grouped[0], size):
                thousands = number.replace(".", "")
                yield self._refused(f"{grouped[0]} can be read in two ways. Write {thousands}, or {number}0.")

    def _refused(self, cause: str) -> Note:
        return refusal("shock-unit", f"In {short(self)}, {cause}", kind=Kind.UNITS, names=[self.name])

    def _require_room(self, frequency: int, first: int) -> None:
        """A path may outlast the run, but not its own periods."""
        count = len(self.earlier) + 1
        needed = Span(first, first + count - 1, frequency)
        if self.period and parse_span(self.period, frequency, needed).last < needed.last:
            raise InputError(f"{short(self)} has {count} values, too many for its periods. Write @{needed}.")

    def _start(self, subject: Subject, positions: slice) -> Array:
        """For each scenario, the value before the first period that is changed."""
        start = subject.values[:, max(positions.start - 1, 0) : positions.start]
        if not start.size or np.isnan(start).any():
            before = label(subject.window.first + positions.start - 1, subject.run.frequency)
            raise InputError(f"{short(self)} starts from {self.name} in {before}, which is missing.")
        return start


@dataclass(frozen=True, kw_only=True)
class PerCent(Steps):
    """`cpuxh+2%`, held as the factor 1.02."""

    def amounts(self, subject: Subject) -> Amounts:
        if subject.rate or (subject.rate is None and subject.size() <= LARGEST_RATE):
            reason = "is a rate" if subject.rate else f"lies within ±{LARGEST_RATE}, like a rate"
            in_points = short(self.name + self.typed.replace("%", "pp"))
            raise InputError(
                f"{short(self)} is ambiguous, since {self.name} {reason}. Write {in_points} for percentage points, "
                f"or {self.name}*{np.ravel(self.value)[0]:.10g} for per cent of its value."
            )
        return super().amounts(subject)


@dataclass(frozen=True, kw_only=True)
class Growth(Steps):
    """`cpuxh grows 3.5%`, a year. After its periods the series grows as it did, from the level that it has reached."""

    def amounts(self, subject: Subject) -> Amounts:
        if subject.rate:
            raise InputError(
                f"{short(self)} is ambiguous, since {self.name} is a rate. Give its level, as in "
                f"{self.name} to 3% by {subject.run.labels[-1]}, or its change, as in {self.name}+1pp."
            )
        positions, rates = super().amounts(subject)
        columns = np.minimum(np.arange(positions.stop - positions.start), rates.shape[1] - 1)
        with np.errstate(all="ignore"):
            levels = self._grown(subject, positions, 1 + rates[:, columns])
            before = subject.values[:, positions.stop - 1 :]
            afterwards = levels[:, -1:] * before[:, 1:] / before[:, :1]
        if not np.isfinite(levels).all() or np.isinf(afterwards).any():
            raise InputError(f"{short(self)} gives numbers too large to hold.")
        return Amounts(slice(positions.start, len(subject.window.periods)), np.hstack([levels, afterwards]))

    def _grown(self, subject: Subject, positions: slice, factors: Array) -> Array:
        """From the last value or, for a series with seasons, from the same period a year before."""
        frequency, first = subject.run.frequency, subject.window.first + positions.start
        start = self._start(subject, positions)
        past = subject.lookup(self.name, Span(first - SEASON_YEARS * frequency - 1, first - 1, frequency))
        if not is_seasonal(past, frequency):
            return start * np.cumprod(factors ** (1 / frequency), axis=1)
        last_year = np.tile(past[-frequency:], (len(start), 1))
        in_window = min(positions.start, frequency)  # earlier shocks may have changed these
        last_year[:, -in_window:] = subject.values[:, positions.start - in_window : positions.start]
        levels = np.empty((max(len(start), len(factors)), factors.shape[1]))
        for season in range(frequency):
            levels[:, season::frequency] = last_year[:, [season]] * np.cumprod(factors[:, season::frequency], axis=1)
        return levels


@dataclass(frozen=True, kw_only=True)
class Ramp(Steps):
    """`iwbz to 0.03 by 2023`: a straight line from the last value, then level."""

    end: str

    def amounts(self, subject: Subject) -> Amounts:
        positions, goal = super().amounts(subject)
        first, frequency = subject.window.first + positions.start, subject.run.frequency
        end = parse_span(self.end, frequency).last
        if end < first:
            raise InputError(f"{short(self)} starts in {label(first, frequency)}, after it should be complete.")
        if self.period and parse_span(self.period, frequency, Span(first, end, frequency)).last < end:
            raise InputError(f"{short(self)} stops before it is complete. Write @{label(first, frequency)}:")
        share = np.minimum(np.arange(1, positions.stop - positions.start + 1) / (end - first + 1), 1)
        return Amounts(positions, (1 - share) * self._start(subject, positions) + share * goal)


@dataclass(frozen=True, kw_only=True)
class Formula(Steps):
    """`fvo+0.01*y`: `value` times an expression in the unshocked run's series."""

    expression: Expr

    def check(self, subject: Subject) -> Iterator[Note]:
        """In the model language a point is always a decimal point."""
        yield from ()

    def amounts(self, subject: Subject) -> Amounts:
        positions, scale = super().amounts(subject)
        first, frequency = subject.window.first + positions.start, subject.run.frequency
        span = Span(first, subject.window.first + positions.stop - 1, frequency)
        try:
            values = values_over(self.expression, span, subject.lookup)
        except InputError as error:
            raise error.within(f"In {short(self)}: ") from None
        gaps = np.flatnonzero(np.isnan(values))
        in_run = gaps[gaps < subject.periods_in_run(positions)]
        if in_run.size:
            where = describe((first + in_run).tolist(), frequency)
            raise InputError(f"{short(self)} has no value in {where}: a series is missing, or a step is undefined.")
        known = values[: gaps[0]] if gaps.size else values  # after the run, leads see the last value
        return Amounts(positions, scale * known)
