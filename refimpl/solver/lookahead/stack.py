"""The equations of all periods as one system, with an unknown for each series in each period in which it is solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from refimpl.base.errors import SolveError
from refimpl.base.periods import label
from refimpl.data.bank import Array
from refimpl.graph.evaluation import fault
from refimpl.graph.expression import Expr, references
from refimpl.solver.precision import SHARE_OF_TERMS, TOLERANCE
from refimpl.solver.tape import Tape
from refimpl.solver.task import Task

Positions = NDArray[np.intp]
ROUNDING = 2e-16  # of an equation's size; a smaller residual counts as none
TINY = 1e-100  # a path that dies out is not followed below it


class Equation(NamedTuple):
    """`unknown` is found in each of `periods`, which are positions in the window, so that `miss` is 0 there."""

    unknown: str
    miss: Expr
    periods: Positions
    title: str  # for messages, such as "equation for phk"


@dataclass(frozen=True, eq=False)
class Point:
    x: Array
    residuals: Array
    sizes: Array
    slopes: Array  # at the stack's `rows` and `columns`

    @cached_property
    def misses(self) -> Array:
        """The residuals that are more than rounding."""
        return np.where(np.abs(self.residuals) <= ROUNDING * self.sizes + TINY, 0, self.residuals)

    @cached_property
    def units(self) -> Array:
        """What each residual is measured against."""
        return np.where(self.sizes > TINY, self.sizes, 1)

    @property
    def worst(self) -> float:
        return float(np.abs(self.misses / self.units).max())

    @cached_property
    def is_off(self) -> NDArray[np.bool_]:
        """For each equation, whether it misses by more than the tolerance."""
        scale = np.clip(np.abs(self.x), SHARE_OF_TERMS * self.sizes, self.sizes)
        return ~(np.abs(self.misses) <= TOLERANCE * scale)

    @property
    def holds(self) -> bool:
        return not self.is_off.any()


class Stack:
    """The unknowns are numbered period by period, and within a period in the equations' order."""

    def __init__(self, task: Task, equations: Sequence[Equation], scenario: str) -> None:
        self.task, self.scenario = task, scenario
        self.equations = [equation for equation in equations if equation.periods.size]
        self.slots = {name: slot for slot, name in enumerate(dict.fromkeys(e.unknown for e in self.equations))}
        self.grid = np.array([task.data[name] for name in self.slots])  # series by periods
        solved = np.zeros(self.grid.shape, dtype=bool)
        for equation in self.equations:
            solved[self.slots[equation.unknown], equation.periods] = True
        self.period_of, self.slot_of = np.nonzero(solved.T)
        self.count = len(self.slot_of)
        self._numbers = np.full(self.grid.shape, -1)
        self._numbers[self.slot_of, self.period_of] = np.arange(self.count)
        self._own_rows = [self._numbers[self.slots[e.unknown], e.periods] for e in self.equations]
        with np.errstate(all="ignore"):
            self._tapes = [Tape(e.miss, self.slots, partial(self._known, e.periods)) for e in self.equations]
        self._reads = [self._cells(tape, e.periods) for tape, e in zip(self._tapes, self.equations)]
        rows = np.concatenate([np.tile(own, len(cells)) for own, cells in zip(self._own_rows, self._reads)])
        columns = self._numbers.take(np.concatenate([cells.ravel() for cells in self._reads]))
        self._is_unknown = columns >= 0
        self.rows, self.columns = rows[self._is_unknown], columns[self._is_unknown]

    @property
    def numbering(self) -> tuple[tuple[str, ...], bytes]:
        """Stacks with the same one have the same unknowns."""
        return tuple(self.slots), self._numbers.tobytes()

    def is_solved(self, name: str, t: int) -> bool:
        return name in self.slots and t < self.grid.shape[1] and self._numbers[self.slots[name], t] >= 0

    def _known(self, periods: Any, leaf: Expr) -> Any:
        if leaf.op == "coef":
            return self.task.plan.coefficients[leaf.name]
        return self.task.data[leaf.name][periods + leaf.shift]

    def _cells(self, tape: Tape, periods: Positions) -> Positions:
        """Where in the flattened grid the tape reads: leaves by periods."""
        width = self.grid.shape[1]
        starts = [self.slots[leaf.name] * width + leaf.shift for leaf in tape.leaves]
        return np.array(starts, dtype=np.intp)[:, np.newaxis] + periods

    def unknowns(self, series: Mapping[str, Array]) -> Array:
        return np.array([series[name] for name in self.slots])[self.slot_of, self.period_of]

    def series(self, x: Array, elsewhere: float | None = None) -> dict[str, Array]:
        """Over the window. Where they are not solved for, they have the data's values unless another is given."""
        grid = self._filled(x, self.grid if elsewhere is None else np.full_like(self.grid, elsewhere))
        return dict(zip(self.slots, grid))

    def _filled(self, x: Array, grid: Array) -> Array:
        grid = grid.copy()
        grid[self.slot_of, self.period_of] = x
        return grid

    def residuals(self, x: Array) -> Array:
        grid, residuals = self._filled(x, self.grid), np.empty(self.count)
        for tape, rows, cells in zip(self._tapes, self._own_rows, self._reads):
            residuals[rows] = tape.value(list(grid.take(cells)))
        return residuals

    def point(self, x: Array) -> Point:
        grid, residuals, sizes = self._filled(x, self.grid), np.empty(self.count), np.empty(self.count)
        slopes = []
        for tape, rows, cells in zip(self._tapes, self._own_rows, self._reads):
            residuals[rows], by_leaf, sizes[rows] = tape.linearised(list(grid.take(cells)))
            block = np.empty(cells.shape)
            for row, slope in zip(block, by_leaf):
                row[:] = slope
            slopes.append(block.ravel())
        return Point(x, residuals, sizes, np.concatenate(slopes)[self._is_unknown])

    def place(self, row: int) -> tuple[Equation, str]:
        """A row's equation and period."""
        equation = next(equation for equation, rows in zip(self.equations, self._own_rows) if row in rows)
        return equation, self._label(self.period_of[row])

    def _label(self, t: int) -> str:
        return label(self.task.window.first + int(t), self.task.window.frequency)

    def undefined(self, x: Array, row: int) -> SolveError:
        """Why a row cannot be computed."""
        equation, period = self.place(row)
        data, t = {**self.task.data, **self.series(x)}, self.period_of[row]
        read = sorted(references(equation.miss))
        missing = [f"{name} in {self._label(t + shift)}" for name, shift in read if np.isnan(data[name][t + shift])]

        def lookup(leaf: Expr) -> Any:
            return self._known(t, leaf) if leaf.op == "coef" else data[leaf.name][t + leaf.shift]

        cause = f"there is no value of {missing[0]}" if missing else fault(equation.miss, lookup)
        text = f"The {equation.title} fails in {period}, {self.scenario}: {cause}."
        return SolveError(text, equation=equation.unknown, period=period)
