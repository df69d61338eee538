"""A task's data as one table, which the machine code reads, and into which it solves what all scenarios share."""

from typing import Any

import numpy as np

from refimpl.solver.guesses import guide_growth
from refimpl.solver.native.frames import address_of, integers
from refimpl.solver.native.ir import WORD
from refimpl.solver.native.periods import Mode, Part
from refimpl.solver.native.program import Program
from refimpl.solver.task import Task


class Work:
    """A `Part` in memory, with the lists that it points to. Each move is a row of a place and an offset."""

    def __init__(self, tape: int, reads: Any, writes: Any, checks: Any) -> None:
        self.reads, self.writes = reads, writes
        self._record = integers(
            Part(
                tape=tape,
                reads=address_of(reads),
                read_count=len(reads),
                writes=address_of(writes),
                write_count=len(writes),
                checks=address_of(checks),
                check_count=len(checks),
            )
        )
        self.address = address_of(self._record)


class Table:
    """`now` and `past` are the program's rows by periods. They differ in a static run, whose lags stay as given."""

    def __init__(self, task: Task, program: Program, reads: Any) -> None:
        """`reads` are those of the program's that come from here."""
        self.program = program
        length = len(task.window.periods)
        self._sides = np.empty((1 + task.static, program.row_count, length))
        self.now, self.past = self._sides[0], self._sides[-1]
        self._fill(task)
        places, rows, shifts = reads.T
        if task.static:
            rows = rows + program.row_count * (shifts < 0)
        self.shared = np.flatnonzero(~program.is_own[: len(program.results)])  # the slots that are solved here
        self._work = Work(
            program.shared_tape,
            reads=np.column_stack([places, (rows * length + shifts) * WORD]),
            writes=np.column_stack([program.results[self.shared], self.shared * length * WORD]),
            checks=program.shared_checks,
        )

    def _fill(self, task: Task) -> None:
        series, guides = self.now[: len(task.plan.slots)], self.now[len(task.plan.slots) :]
        task.lay_out(series)
        if task.known_solution and self.program.guided:
            guides[::2] = [task.known_solution[name] for name in self.program.guided]
            guides[1::2] = guide_growth(guides[::2])
        else:
            guides.fill(np.nan)
        if task.static:
            self.past[:] = self.now

    def solve(self, frame: Any, start: int, stop: int, mode: Mode = Mode.ALONE) -> int:
        """The first period that is left unsolved, or `stop`."""
        solve_periods = self.program.kernel.solve_periods
        return solve_periods(address_of(frame), self._work.address, address_of(self._sides), start, stop, mode)

    def value(self, t: int, slot: int, shift: int) -> float:
        return (self.past if shift < 0 else self.now).item(slot, t + shift)
