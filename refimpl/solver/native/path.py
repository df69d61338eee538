"""One path."""

from functools import partial

from refimpl.data.bank import Array
from refimpl.solver.native.program import program_of
from refimpl.solver.native.table import Table
from refimpl.solver.rescue import Rescuer
from refimpl.solver.task import Task

AT_ONCE = 5_000  # equations times periods; Ctrl-C is heard only between calls


def solve_path(task: Task, periods: range, scenario: str) -> dict[str, Array]:
    """Every solved series over the window, in which `periods` are positions."""
    program = program_of(task.plan)
    table = Table(task, program, program.reads)
    solved = table.now[: len(task.plan.equations)]
    rescuer = Rescuer(task)
    t = periods.start
    with program.frames.borrowed() as frame:
        while t < periods.stop:
            stop = min(t + 1 + AT_ONCE // len(solved), periods.stop)
            t = table.solve(frame, t, stop)
            if t < stop:
                solved[:, t] = rescuer.solve(t, partial(table.value, t), scenario)
                t += 1
    return dict(zip(task.plan.equations, solved))
