"""What would it take? The one lasting shift of an instrument with which a series reaches a target."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import REFUSALS
from refimpl.base.periods import Span
from refimpl.base.text import short
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Log
from refimpl.forecasting.series import is_rate
from refimpl.forecasting.steps.assumptions import in_own_names, is_on_driver, under
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.forms import Ramp, Shock, Steps
from refimpl.simulation.shocks.interpreter import change_of, check_change
from refimpl.simulation.shocks.language import parse_shock

FIRST_STEP = 0.002  # in a rate, or in the log of a level
FURTHEST = {"+": 0.5, "*": 3.0}
MOST_TRIALS = 60
MET = 1e-9  # of the target
BY_PERIOD = re.compile(r"(?P<shock>(?!.* to ).+?) (?:by|in) (?P<period>\d\w*)\s*", re.IGNORECASE)


def lasting_shift(baseline: Setup, history: History, target: Shock, instrument: str) -> Shock:
    """A rate or an add-factor gets an amount added, and any other series a factor."""
    name, position, goal = _goal(baseline, history, target)
    (shift,) = in_own_names([Shock(instrument, "+", 0)], baseline, history.log)
    if not is_on_driver(shift, baseline) and shift.name not in baseline.model.adjustments:
        raise InputError(
            f"The instrument must be an exogenous series or an add-factor, and {short(instrument)} is not."
        )
    values = baseline.data.get(shift.name, np.ones(1))
    operation = "+" if is_rate(shift.name, values, baseline.model) else "*"
    trying = replace(history, log=Log(REFUSALS))

    def miss(size: float) -> float:
        shock = Shock(shift.name, operation, size if operation == "+" else np.exp(size))
        return float(under(baseline, [shock], trying, "the search for the target").data[name][position] - goal)

    size = _root(miss, FURTHEST[operation], MET * (abs(goal) or 1))
    if size is None:
        period = baseline.window.labels[position]
        raise InputError(f"No lasting shift of {shift.name} brings {name} to {goal:.6g} in {period}.")
    if operation == "+":
        return Steps(shift.name, "+", size, typed=f"{100 * size:+.3g}pp", unit="pp")
    return Steps(shift.name, "*", float(np.exp(size)), typed=f"*{np.exp(size):.4g}")


def parse_target(typed: str, span: Span) -> Shock:
    """A target is a shock to the baseline, by default in its last period."""
    dated = BY_PERIOD.fullmatch(typed)
    shock = parse_shock(f"{dated['shock']}@{dated['period']}" if dated else typed)
    if isinstance(shock, Ramp):
        shock = Shock(shock.name, "=", shock.value, shock.end)
    return replace(shock, period=shock.period or span.labels[-1])


def _goal(baseline: Setup, history: History, shock: Shock) -> tuple[str, int, float]:
    """The series, the position and the value."""
    if shock.name not in baseline.model.endogenous:
        raise InputError(f"A target must be endogenous, and {short(shock.name)} is not.")
    where = shock.positions(baseline.span, baseline.window)
    if min(where.stop, baseline.rows.stop) - where.start > 1:
        raise InputError(f"One shift reaches a target in one period. Write {shock.name}...@{baseline.span.labels[-1]}.")
    change = change_of(shock, baseline, history.bound(baseline).unshocked)
    history.log.add(check_change(change, baseline.data[shock.name], baseline.model))
    return shock.name, where.start, float(change.applied(baseline.data[shock.name])[where.start])


def _root(miss: Callable[[float], float], furthest: float, tolerance: float) -> float | None:
    """By the secant method from 0. A step that fails, or that gets no nearer, is halved."""
    size, off = 0.0, miss(0)
    if abs(off) <= tolerance:
        return size
    slope = (miss(FIRST_STEP) - off) / FIRST_STEP
    step = -off / slope if slope else 0
    for _ in range(MOST_TRIALS):
        trial = float(np.clip(size + step, -furthest, furthest))
        step = (trial - size) / 2
        with contextlib.suppress(SolveError):
            if trial != size and abs(nearer := miss(trial)) < abs(off):
                size, off, step = trial, nearer, -nearer * (trial - size) / (nearer - off)
        if abs(off) <= tolerance:
            return size
    return None
