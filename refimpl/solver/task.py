"""What a back end is asked to solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count
from operator import is_not

import numpy as np

from refimpl.base.periods import Span, label
from refimpl.data.bank import Array
from refimpl.solver.guesses import Guide
from refimpl.solver.plan import Loop, Plan


@dataclass(frozen=True, eq=False)
class Task:
    plan: Plan
    data: Mapping[str, Array]  # every series over the window
    window: Span
    static: bool = False  # lags come from the data
    known_solution: Mapping[str, Array] | None = None
    like: "Task | None" = None  # with the same plan and window, and mostly the same series

    @cached_property
    def _series(self) -> list[Array | None]:
        return list(map(self.data.get, self.plan.slots))

    @cached_property
    def grid(self) -> Array:
        """The plan's slots by periods, to be read only. Laying out a whole model takes half as long as solving it."""
        if self.like is None:
            blank = np.full(len(self.window.periods), np.nan)
            return np.array([blank if values is None else values for values in self._series], dtype=float)
        grid = self.like.grid.copy()
        for slot in compress(count(), map(is_not, self._series, self.like._series)):
            values = self._series[slot]
            grid[slot] = np.nan if values is None else values
        return grid

    def guides(self, loop: Loop) -> list[Guide]:
        """One for each unknown, or none."""
        known = self.known_solution
        return [Guide(known[name]) for name in loop.feedback] if known else []

    def period(self, t: int) -> str:
        return label(self.window.first + t, self.window.frequency)
