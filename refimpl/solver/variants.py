"""Runs that each differ a little from one task, solved one by one with one Jacobian a period."""

import contextlib
import math
from collections.abc import Iterable

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.floats import FAILURES, ON_FLOATS, PathSolver
from refimpl.solver.newton import SMALL_BLOCK, Solution
from refimpl.solver.precision import is_within
from refimpl.solver.source import Block, runner
from refimpl.solver.task import Task

MAX_STEPS = 60


class _Patient(PathSolver):
    """In a large block, it keeps the first run's Jacobian through slow progress, and else searches as usual."""

    def solve(self, block: Block, t: int) -> tuple[float, ...]:
        if self.earlier and len(self.loop.slots) > SMALL_BLOCK:
            with contextlib.suppress(*FAILURES), np.errstate(all="ignore"):
                if found := _by_whole_steps(block, self.earlier):
                    return found
        return super().solve(block, t)


def _by_whole_steps(block: Block, earlier: Solution) -> tuple[float, ...] | None:
    x = earlier.point.x
    for _ in range(MAX_STEPS):
        values = block(*x.tolist())
        residuals = np.array(values[: len(x)])
        step = earlier.inverse @ residuals
        if is_within(np.maximum(np.abs(step), np.abs(residuals)), np.maximum(np.abs(x), earlier.floor)):
            return (*x.tolist(), *values[len(x) :])
        x = x - step
    return None


class Variants:
    """In a large block, a Jacobian costs as much as many runs that can do without one of their own."""

    def __init__(self, task: Task, periods: range) -> None:
        self.plan, self.periods = task.plan, periods
        self.given = task.grid.tolist()
        self.now = list(self.given)
        guides = {loop: task.guides(loop) for loop in self.plan.loops}
        self.solvers = {t: [_Patient(loop, guides[loop], self.now, self.now).entry for loop in guides] for t in periods}

    def solve(self, series: str, value: float, kept: Iterable[str]) -> dict[str, Array] | None:
        """The kept series over the periods, when one exogenous series has this value. None if there is no solution."""
        slots, solved = self.plan.slots, len(self.plan.equations)
        self.now[:] = [values.copy() for values in self.given[:solved]] + self.given[solved:]
        self.now[slots[series]] = [value] * len(self.given[0])
        try:
            for t in self.periods:
                runner(self.plan, ON_FLOATS)((t,), self.now, self.now, self.solvers[t])
        except FAILURES:
            return None
        if not all(math.isfinite(values[t]) for values in self.now[:solved] for t in self.periods):
            return None
        return {name: np.array(self.now[slots[name]])[self.periods] for name in kept}
