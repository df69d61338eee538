"""Why a period has no solution, in words."""

import math
from typing import Any

import numpy as np

from refimpl.graph.evaluation import evaluate, fault
from refimpl.graph.expression import Expr
from refimpl.solver.newton import NoSolutionError
from refimpl.solver.plan import Plan

MISSES_SHOWN = 3


def diagnose(plan: Plan, now: Any, past: Any, t: int, failure: Exception, place: str) -> str:
    """Goes through the failed period again, equation by equation, to find the first at fault."""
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
                return f"The equation for {name} fails in {place}: {cause}."
            current.setdefault(name, float(evaluate(plan.equations[name], lookup)))
        if stuck:
            return _largest_misses(stuck, place)
    return f"No solution in {place}: a number grew too large to hold."


def _largest_misses(stuck: NoSolutionError, place: str) -> str:
    names = stuck.feedback
    misses = np.zeros(len(names)) if stuck.residuals is None else stuck.residuals
    worst = np.argsort(-np.abs(misses) / (np.abs(stuck.x) + 1e-9))[:MISSES_SHOWN]
    details = "; ".join(f"{names[i]} = {stuck.x[i]:.6g} misses by {misses[i]:.3g}" for i in worst)
    if len(names) > MISSES_SHOWN:
        details = f"the worst {MISSES_SHOWN} of {len(names)} unknowns: {details}"
    return f"No solution for the equation of {names[worst[0]]} in {place}: {stuck} ({details})."
