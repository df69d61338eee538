"""Many scenarios, as every back end offers them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from refimpl.base.errors import SolveError
from refimpl.data.bank import Array
from refimpl.solver.rescue import Known, Rescuer
from refimpl.solver.task import Task

CHUNK = 10_000
Rows = Callable[[int], Any]  # a period's values: one for each scenario, or one for all


class Paths(ABC):
    """Call `advance` for one period after another. `alive` marks the scenarios that still have a solution."""

    def __init__(self, task: Task, varying: Mapping[str, Rows], count: int) -> None:
        self.task = task
        self.plan = plan = task.plan
        self.varying = {plan.slots[name]: rows for name, rows in varying.items() if name in plan.slots}
        self.alive = np.ones(count, dtype=bool)
        self.first_failure: SolveError | None = None
        self.stops_at_failure = False  # if so, `advance` raises it and spends no time on the other scenarios
        self.rescuer = Rescuer(task)

    @abstractmethod
    def advance(self, t: int, names: Sequence[str], out: Array) -> None:
        """Solves period `t`, and writes the named ones of its solved series to the rows of `out`; NaN for a failure."""

    def _solve_alone(self, t: int, scenario: int, known: Known) -> list[float] | None:
        """Every solved series, or None for a scenario that fails. Only the first failure is explained."""
        try:
            results = self.rescuer.solve(t, known, None if self.first_failure else f"scenario {scenario + 1}")
        except SolveError as failure:
            self.first_failure, results = failure, None
        self.alive[scenario] = results is not None
        if self.first_failure and self.stops_at_failure:
            raise self.first_failure
        return results
