"""The back end for many scenarios: periods outside, and inside them numpy arrays that fit the processor's cache.

A scenario that the arrays leave unsolved is handed to the one-path solver, which solves or explains it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr
from refimpl.graph.operations import FAULTS, UFUNCS
from refimpl.solver.fast.lanes import LaneSolver
from refimpl.solver.paths import CHUNK, Paths, Rows
from refimpl.solver.source import namespace, runner
from refimpl.solver.task import Task

ON_ARRAYS = namespace(UFUNCS)


@dataclass(frozen=True)
class _Chunk:
    """`now[slot][t]` and `past[slot][t]` hold an array over the lanes, or one float for all."""

    lanes: slice
    now: list[list[Any]]
    past: list[list[Any]]
    solvers: list[LaneSolver]


class ManyPaths(Paths):
    def __init__(self, task: Task, varying: Mapping[str, Rows], count: int, chunk: int = CHUNK) -> None:
        super().__init__(task, varying, count)
        plan = task.plan
        self.loaded = dict.fromkeys(self.varying, -1)  # the last period that each has been given for
        self.solved = range(len(plan.equations))
        self.shifts = self.rescuer.shifts
        self.longest_lags = [(slot, min(self.shifts[slot])) for slot in {*self.solved, *self.varying}]
        self.on_arrays = runner(plan, ON_ARRAYS)
        self.guides = [task.guides(loop) for loop in plan.loops]
        common = task.grid.tolist()
        parts = np.array_split(np.arange(count), math.ceil(count / chunk))
        self.chunks = [self._chunk(slice(int(part[0]), int(part[-1]) + 1), common) for part in parts]

    def _chunk(self, lanes: slice, common: list[list[float]]) -> _Chunk:
        now = [series.copy() for series in common]
        past = now
        if self.task.static:
            past = [now[slot] if slot in self.varying else series for slot, series in enumerate(common)]
        alive = self.alive[lanes]
        solvers = [LaneSolver(loop, guides, now, past, alive) for loop, guides in zip(self.plan.loops, self.guides)]
        return _Chunk(lanes, now, past, solvers)

    def advance(self, t: int, names: Sequence[str], out: Array) -> None:
        self._load(t)
        kept = [self.plan.slots[name] for name in names]
        for chunk in self.chunks:
            given = [chunk.now[slot][t] for slot in self.solved]
            unsolved = self._sweep(t, chunk, given)
            if unsolved is not None:
                self._rescue(t, chunk, given, unsolved & self.alive[chunk.lanes])
            for row, slot in zip(out, kept):
                row[chunk.lanes] = chunk.now[slot][t]
            for slot, lag in self.longest_lags:  # only what is still needed stays in memory
                chunk.now[slot][t + lag] = math.nan
        if self.first_failure:
            out[:, ~self.alive] = np.nan

    def _load(self, t: int) -> None:
        for slot, rows in self.varying.items():
            ahead = t + max(self.shifts[slot])
            for period in range(max(self.loaded[slot] + 1, t), ahead + 1):
                row = rows(period)
                for chunk in self.chunks:
                    chunk.now[slot][period] = row[chunk.lanes] if np.ndim(row) else float(row)
            self.loaded[slot] = ahead

    def _sweep(self, t: int, chunk: _Chunk, given: list[Any]) -> Any:
        """Which scenarios have no solution, or None if all have."""
        faults: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda kind, _: faults.append(kind)):
            try:
                self.on_arrays((t,), chunk.now, chunk.past, chunk.solvers)
            except FAULTS:  # in a float that all scenarios share
                return np.True_
        with np.errstate(all="ignore"):
            results = [chunk.now[slot][t] for slot in self.solved]
            if faults:  # it need not show: exp(log(0)) is 0
                results += self._right_sides(t, chunk, given)
            if math.isfinite(sum(x.dot(x) if np.ndim(x) else x for x in results)):
                return None
            return ~np.isfinite(sum(0 * x for x in results))

    def _right_sides(self, t: int, chunk: _Chunk, given: list[Any]) -> list[Any]:
        """Each equation once more, as NaN wherever any step of it fails."""
        plan = self.plan
        pending = set(plan.equations)

        def lookup(leaf: Expr) -> Any:
            if leaf.name not in plan.slots:
                return plan.coefficients[leaf.name]
            slot = plan.slots[leaf.name]
            if leaf.name in pending and not leaf.shift:
                return given[slot]
            side = chunk.past if leaf.shift < 0 else chunk.now
            return side[slot][t + leaf.shift]

        values = []
        for feedback, recursive in plan.model.stages:
            pending.difference_update(feedback)
            for name in recursive + feedback:
                values.append(evaluate(plan.equations[name], lookup))
                pending.discard(name)
        return values

    def _rescue(self, t: int, chunk: _Chunk, given: list[Any], unsolved: Any) -> None:
        results = np.array([np.broadcast_to(chunk.now[slot][t], unsolved.shape) for slot in self.solved])
        for slot in self.solved:
            chunk.now[slot][t] = given[slot]
        for lane in np.flatnonzero(unsolved).tolist():
            known = partial(self._known, t, chunk, lane)
            results[:, lane] = self._solve_alone(t, chunk.lanes.start + lane, known) or np.nan
        results[:, ~self.alive[chunk.lanes]] = np.nan
        for slot in self.solved:
            chunk.now[slot][t] = results[slot]

    def _known(self, t: int, chunk: _Chunk, lane: int, slot: int, shift: int) -> float:
        value = (chunk.past if shift < 0 else chunk.now)[slot][t + shift]
        return float(value[lane] if np.ndim(value) else value)
