"""Why a period has no solution, in words."""

import math
from typing import Any

import numpy as np

from refimpl.base.errors import SolveError
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.graph.evaluation import Lookup, evaluate, fault
from refimpl.graph.expression import Expr
from refimpl.graph.ordering import Stage
from refimpl.solver.dependence import Dependence, dependence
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

    for stage in plan.model.stages:
        feedback, recursive = stage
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
            last = np.array([past[plan.slots[name]][t - 1] for name in feedback], dtype=float)
            found = _lasting_dependence(plan, stage, [stuck.x, _beside(last)], lookup)
            if found:
                return _dependent_equations(plan, *found, period=period, place=place)
            return _largest_misses(stuck, stage, period, place)
    return SolveError(f"No solution in {place}: a number grew too large to hold.", period=period)


def _beside(last: Array) -> Array:
    """An arbitrary point of a likely size."""
    usable = np.where(np.isfinite(last) & (last != 0), last, 1)
    return usable * np.linspace(1.013, 1.031, len(last))


def _lasting_dependence(plan: Plan, stage: Stage, points: list[Array], lookup: Lookup) -> list[Dependence]:
    """It must show at every point. Where a search gives up, even sound equations often have no slope."""
    found = [dependence(stage, plan.equations, x, lookup) for x in points]
    lasting = list(filter(None, found)) if all(found) else []
    relations = [plan.model.relations[name] for each in lasting for name in each.weights]
    is_the_users = all(relation.line or relation.entry for relation in relations)  # and none stands for a target
    return lasting if is_the_users else []


def _dependent_equations(plan: Plan, here: Dependence, there: Dependence, *, period: str, place: str) -> SolveError:
    names = [name for name in plan.model.relations if name in here.weights]
    is_redundant = not here.miss and not there.miss
    is_contradictory = not is_redundant and math.isclose(here.miss, there.miss, rel_tol=1e-6)
    left_over = f"a miss of {abs(here.miss):.6g} is left"
    if len(names) == 1:
        cause = f"{names[0]} cancels out of its own equation{_line(plan, names[0])}"
        cause += f", and {left_over}" if is_contradictory else ""
    else:
        cause = f"Those for {listed(name + _line(plan, name) for name in names)} "
        if is_redundant:
            cause += "are redundant: one of them only repeats the rest"
        elif is_contradictory:
            cause += f"contradict each other: their variables cancel out, and {left_over}"
        else:
            cause += "repeat or contradict each other: their variables cancel out"
    text = f"In {place}, the equations do not determine one solution. {cause}."
    remedy = Remedy("Rewrite one, or take its variable from the data with {}.", Option("exogenize"))
    note = Note(Kind.GENERAL, text, remedy, names=names)
    return SolveError(note, equation=next(iter(here.weights)), period=period)


def _line(plan: Plan, name: str) -> str:
    relation = plan.model.relations[name]
    return f" (line {relation.line})" if relation.line else ""


def _largest_misses(stuck: NoSolutionError, stage: Stage, period: str, place: str) -> SolveError:
    names = stuck.feedback
    misses = np.zeros(len(names)) if stuck.residuals is None else stuck.residuals
    worst = np.argsort(-np.abs(misses) / (np.abs(stuck.x) + 1e-9))[:MISSES_SHOWN]
    details = "; ".join(f"{names[i]} = {stuck.x[i]:.6g} misses by {misses[i]:.3g}" for i in worst)
    if len(names) > MISSES_SHOWN:
        details = f"the worst {MISSES_SHOWN} of {len(names)} unknowns: {details}"
    name = names[worst[0]]
    text = f"No solution for the equation of {name} in {place}: {stuck} ({details})."
    others = [other for other in (*stage.feedback, *stage.recursive) if other != name]
    if others:
        text += f" It is solved together with {listed(others)}."
    return SolveError(Note(Kind.GENERAL, text, names=[name, *others]), equation=name, period=period)
