"""Why a period has no solution, in words."""

import math
from typing import Any

import numpy as np

from refimpl.errors import SolveError
from refimpl.graph.evaluation import evaluate, fault
from refimpl.graph.expression import Expr
from refimpl.solver.newton import NoSolutionError
from refimpl.solver.plan import Plan

MISSES_SHOWN = 3


def diagnose(plan: Plan, now: Any, past: Any, t: int, *, failure: Exception, period: str, scenario: str) -> SolveError:
    """Goes through the failed period again, equation by equation, to find the first at fault."""
    place = f"{period}, {scenario}"
    current: dict[str, float] = {}

    def lookup(leaf: Expr) -> float:
        if leaf.name in current and not leaf.shift:
            return current[leaf.name]
        if leaf.name not in plan.slots:
            return plan.coefficients[leaf.name]
        side = past if leaf.shift < 0 else now
        return side[plan.slots[leaf.name]][t + leaf.shift]

    for feedback, recursive in plan.model.stages:
        stuck = failure if isinstance(failure, NoSolutionError) and failure.feedback == feedback else None
        for i, name in enumerate(feedback):
            slot = plan.slots[name]
            candidates = (stuck.x[i] if stuck else math.nan, now[slot][t], past[slot][t - 1], 1.0)
            current[name] = next(filter(math.isfinite, candidates))
        for name in recursive + feedback:
            if cause := fault(plan.equations[name], lookup):
                return SolveError(f"The equation for {name} fails in {place}: {cause}.", equation=name, period=period)
            current.setdefault(name, float(evaluate(plan.equations[name], lookup)))
        if stuck:
            return _largest_misses(stuck, period, place)
    return SolveError(f"No solution in {place}: a number grew too large to hold.", period=period)


def _largest_misses(stuck: NoSolutionError, period: str, place: str) -> SolveError:
    names = stuck.feedback
    misses = np.zeros(len(names)) if stuck.residuals is None else stuck.residuals
    worst = np.argsort(-np.abs(misses) / (np.abs(stuck.x) + 1e-9))[:MISSES_SHOWN]
    details = "; ".join(f"{names[i]} = {stuck.x[i]:.6g} misses by {misses[i]:.3g}" for i in worst)
    if len(names) > MISSES_SHOWN:
        details = f"the worst {MISSES_SHOWN} of {len(names)} unknowns: {details}"
    name = names[worst[0]]
    cause = f"No solution for the equation of {name} in {place}: {stuck} ({details})."
    return SolveError(cause, equation=name, period=period)
