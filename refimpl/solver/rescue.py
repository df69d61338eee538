"""What the quicker back ends leave unsolved goes to the one-path solver, one period of one scenario at a time."""

import math
from collections.abc import Callable
from functools import cached_property

from refimpl.solver.diagnosis import diagnose
from refimpl.solver.floats import FAILURES, ON_FLOATS, PathSolver
from refimpl.solver.plan import Plan
from refimpl.solver.source import runner
from refimpl.solver.task import Task

Known = Callable[[int, int], float]  # a scenario's value by slot and shift, before the period is solved


def shifts_of(plan: Plan) -> list[set[int]]:
    """For each slot, the lags and leads at which it is read."""
    shifts = [{0} for _ in plan.slots]
    for name, shift in plan.reads:
        shifts[plan.slots[name]].add(shift)
    for loop in plan.loops:
        for slot in loop.slots:
            shifts[slot].update((-1, -2))  # for the first guess
    return shifts


class Rescuer:
    """It costs nothing until it is needed."""

    def __init__(self, task: Task) -> None:
        self.task = task

    @cached_property
    def shifts(self) -> list[set[int]]:
        return shifts_of(self.task.plan)

    @cached_property
    def solvers(self) -> list[PathSolver]:
        return [PathSolver(loop, self.task.guides(loop), None, None) for loop in self.task.plan.loops]

    @cached_property
    def run(self) -> Callable[..., None]:
        return runner(self.task.plan, ON_FLOATS)

    def solve(self, t: int, known: Known, scenario: str | None) -> list[float] | None:
        """Every solved series. A failure is raised and explained if the scenario is named, and is otherwise None."""
        plan = self.task.plan
        values = [{t + shift: known(slot, shift) for shift in shifts} for slot, shifts in enumerate(self.shifts)]
        for solver in self.solvers:
            solver.now = solver.past = values
        try:
            self.run((t,), values, values, [solver.entry for solver in self.solvers])
            results = [series[t] for series in values[: len(plan.equations)]]
            if not all(map(math.isfinite, results)):
                raise OverflowError
        except FAILURES as failure:
            if scenario is None:
                return None
            period = self.task.period(t)
            raise diagnose(plan, values, values, t, failure=failure, period=period, scenario=scenario) from None
        return results
