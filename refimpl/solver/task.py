"""What a back end is asked to solve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from operator import is_not

import numpy as np

from refimpl.base.periods import Span, label
from refimpl.data.bank import Array
from refimpl.solver.guesses import Guide
from refimpl.solver.plan import Loop, Plan


def differing(data: Mapping[str, Array], origin: Mapping[str, Array]) -> Iterator[str]:
    """The series that are not the origin's own arrays. `data` derives from it, so its names mostly come in turn."""
    is_in_turn = len(data) == len(origin) and list(data) == list(origin)
    return compress(data, map(is_not, data.values(), origin.values() if is_in_turn else map(origin.get, data)))


@dataclass(frozen=True, eq=False)
class Task:
    plan: Plan
    data: Mapping[str, Array]  # every series over the window
    window: Span
    static: bool = False  # lags come from the data
    known_solution: Mapping[str, Array] | None = None
    like: "Task | None" = None  # with the same plan and window, and some of the series, mostly with the same values

    @cached_property
    def grid(self) -> Array:
        """The plan's slots by periods, to be read only."""
        grid = np.empty((len(self.plan.slots), len(self.window.periods)))
        self.lay_out(grid)
        return grid

    def lay_out(self, grid: Array) -> None:
        """Series by series, that would take a whole model half as long as solving it."""
        slots = self.plan.slots
        if self.like is None:
            blank = np.full(len(self.window.periods), np.nan)
            grid[:] = [self.data.get(name, blank) for name in slots]
            return
        grid[:] = self.like.grid
        for name in slots.keys() & differing(self.data, self.like.data):
            grid[slots[name]] = self.data[name]

    def guides(self, loop: Loop) -> list[Guide]:
        """One for each unknown, or none."""
        known = self.known_solution
        return [Guide(known[name]) for name in loop.feedback] if known else []

    def period(self, t: int) -> str:
        return label(self.window.first + t, self.window.frequency)
