"""One path in plain floats, which are many times faster than numpy at this size."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.periods import Span, label
from refimpl.errors import SolveError
from refimpl.graph.evaluation import FAULTS, FLOAT_FUNCTIONS, evaluate, fault
from refimpl.graph.expression import Expr
from refimpl.solver.newton import NoSolutionError, PathSolver
from refimpl.solver.plan import Plan
from refimpl.solver.source import namespace, runner

ON_FLOATS = namespace(FLOAT_FUNCTIONS)


def path_solvers(plan: Plan, now: Any, past: Any) -> list[PathSolver]:
    slots = plan.slots
    return [PathSolver(b.feedback, [slots[name] for name in b.feedback], now, past) for b in plan.loops]


def entry_points(solvers: list[PathSolver]) -> list[Callable[..., Any]]:
    return [solver.secant if len(solver.slots) == 1 else solver.solve for solver in solvers]


def solve_path(
    plan: Plan, data: Mapping[str, Array], window: Span, periods: range, static: bool, scenario: str
) -> dict[str, Array]:
    """Every solved series over `window`, in which `periods` are positions."""
    now = [data[name].tolist() for name in plan.slots]
    past = [series.copy() for series in now] if static else now
    remaining = iter(periods)
    failure: Exception | None = None
    try:
        runner(plan, ON_FLOATS)(remaining, now, past, entry_points(path_solvers(plan, now, past)))
    except (*FAULTS, NoSolutionError) as error:
        failure = error
    solved = np.array(now[: len(plan.equations)])
    stop = next(remaining, periods.stop) - 1 if failure else periods.stop
    sound = np.isfinite(solved[:, periods.start : stop]).all(axis=0)
    if not sound.all():  # a product can overflow without raising
        stop, failure = periods.start + int(sound.argmin()), OverflowError()
    if failure:
        period = label(window.first + stop, window.frequency)
        raise SolveError(diagnose(plan, now, past, stop, failure, f"{period}, {scenario}"))
    return dict(zip(plan.equations, solved))


def diagnose(plan: Plan, now: Any, past: Any, t: int, failure: Exception, place: str) -> str:
    """Goes through the failed period again, equation by equation, to find the first at fault."""
    stuck = failure if isinstance(failure, NoSolutionError) else None
    current: dict[str, float] = {}

    def lookup(leaf: Expr) -> float:
        if leaf.name in current and not leaf.shift:
            return current[leaf.name]
        if leaf.name not in plan.slots:  # a folded coefficient, or a factor of a literal zero
            return plan.coefficients.get(leaf.name, 1.0)
        return (past if leaf.shift < 0 else now)[plan.slots[leaf.name]][t + leaf.shift]

    for feedback, recursive in plan.model.stages:
        failed_here = stuck is not None and feedback == stuck.feedback
        for i, name in enumerate(feedback):
            slot = plan.slots[name]
            known = [*([stuck.x[i]] if stuck and failed_here else []), now[slot][t], past[slot][t - 1], 1.0]
            current[name] = next(filter(math.isfinite, known))
        for name in recursive + feedback:
            if cause := fault(plan.equations[name], lookup):
                return f"The equation for {name} fails in {place}: {cause}."
            current.setdefault(name, float(evaluate(plan.equations[name], lookup)))
        if stuck and failed_here:
            misses = np.zeros(len(feedback)) if stuck.residuals is None else stuck.residuals
            worst = np.argsort(-np.abs(misses) / (np.abs(stuck.x) + 1e-9))[:3]
            listed = "; ".join(f"{feedback[i]} = {stuck.x[i]:.6g} misses by {misses[i]:.3g}" for i in worst)
            return f"No solution for the equation of {feedback[worst[0]]} in {place}: {stuck} ({listed})."
    return f"No solution in {place}: a number grew too large to hold."
