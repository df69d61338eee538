"""What a back end is asked to solve."""

from collections.abc import Mapping
from dataclasses import dataclass

from refimpl.data.bank import Array
from refimpl.data.periods import Span, label
from refimpl.solver.guesses import Guide
from refimpl.solver.plan import Loop, Plan


@dataclass(frozen=True, eq=False)
class Task:
    plan: Plan
    data: Mapping[str, Array]  # every series over the window
    window: Span
    static: bool = False  # lags come from the data
    known_solution: Mapping[str, Array] | None = None

    def guides(self, loop: Loop) -> list[Guide]:
        """One for each unknown, or none."""
        known = self.known_solution
        return [Guide(known[name]) for name in loop.feedback] if known else []

    def period(self, t: int) -> str:
        return label(self.window.first + t, self.window.frequency)
