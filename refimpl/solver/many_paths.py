"""Many scenarios at once: years outside, and inside them chunks that fit the processor's cache.

A scenario that the arrays leave unsolved is handed to the one-path solver, which solves or explains it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.periods import Span, label
from refimpl.graph.evaluation import FAULTS, UFUNCS
from refimpl.solver.newton import TOLERANCE, Block, NoSolutionError
from refimpl.solver.one_path import ON_FLOATS, diagnose, entry_points, path_solvers
from refimpl.solver.plan import Plan
from refimpl.solver.source import namespace, runner

ON_ARRAYS = namespace(UFUNCS)
CHUNK = 10_000
MAX_SWEEPS = 30
Rows = Callable[[int], Any]  # a period's values: one for each scenario, or one for all


def _largest(values: Array) -> float:
    """NaN aside, since that is dealt with afterwards."""
    largest = max(values.max(), -values.min())
    return largest if largest == largest else np.fmax.reduce(np.abs(values), axis=None, initial=0)


class ChunkSolver:
    """Solves one block for a chunk of scenarios, and leaves NaN where it cannot."""

    def __init__(self, slots: Sequence[int], now: Any, past: Any, size: int) -> None:
        self.slots, self.now, self.past, self.size = slots, now, past, size
        self.inverse: Any = None

    def start(self, slot: int, t: int) -> Array:
        last, before = self.past[slot][t - 1], self.past[slot][t - 2]
        if isinstance(last, float):
            last = np.full(self.size, next(filter(math.isfinite, (last, np.ravel(self.now[slot][t])[0], 1.0))))
        with np.errstate(all="ignore"):
            guess = last / before
        np.fmin(np.fmax(guess, 0.8, out=guess), 1.25, out=guess)
        guess *= last
        return guess

    def one(self, block: Block, t: int) -> tuple[Any, ...]:
        """Each scenario keeps its own slope, which is renewed only when it has stopped serving."""
        x = self.start(self.slots[0], t)
        scale = np.abs(x)
        if not scale.all():
            scale[scale == 0] = 1
        values = block(x)
        if self.inverse is None:
            self.renew(-1e-7 * scale, values[0] - block(x + 1e-7 * scale)[0], np.nan)
        earlier, step, previous = math.inf, x, x
        for _ in range(MAX_SWEEPS):
            error = _largest(values[0] / scale) * self.reach
            if error <= TOLERANCE:
                return (x if self.sound else x + 0 * self.inverse, *values[1:])
            if error * error > TOLERANCE * earlier:
                self.renew(step, previous - values[0], self.inverse, np.abs(values[0]) > TOLERANCE * scale)
            earlier, previous, step = error, values[0], values[0] * self.inverse
            x = x - step
            values = block(x)
        unsolved = np.abs(values[0]) * np.maximum(np.abs(self.inverse), 1) > TOLERANCE * scale
        x, self.inverse = np.where(unsolved, np.nan, x + 0 * self.inverse), None
        return (x, *values[1:])

    def renew(self, step: Array, change: Array, otherwise: Any, wanted: Any = True) -> None:
        with np.errstate(all="ignore"):
            inverse = step / change
        self.inverse = np.where(wanted & (np.abs(inverse) < 1e6), inverse, otherwise)
        self.reach = max(_largest(self.inverse), 1)  # how much larger than a residual its step can be
        self.sound = not np.isnan(self.inverse).any()

    def several(self, block: Block, t: int) -> tuple[Any, ...]:
        """All scenarios share the inverse Jacobian of the median one."""
        count = len(self.slots)
        x = np.array([self.start(slot, t) for slot in self.slots])
        scale = np.where(x == 0, 1, np.abs(x))

        def residuals_at(point: Array) -> tuple[Array, tuple[Any, ...]]:
            values = block(*point)
            return np.array(np.broadcast_arrays(point[0], *values[:count])[1:]), values[count:]

        residuals, others = residuals_at(x)
        earlier, renewals, errors = math.inf, 0, np.full(self.size, np.inf)
        for _ in range(MAX_SWEEPS):
            if self.inverse is None:
                renewals += 1
                nudges = (1e-7 * scale * (np.arange(count) == j)[:, None] for j in range(count))
                slopes = [(residuals_at(x + n)[0] - residuals) / n[j] for j, n in enumerate(nudges)]
                usable = np.isfinite(sum(slopes)).all(axis=0)
                if not usable.any():
                    break
                try:
                    self.inverse = np.linalg.inv(np.transpose([np.median(s[:, usable], axis=1) for s in slopes]))
                except np.linalg.LinAlgError:
                    break
            step = self.inverse @ residuals
            errors = (np.maximum(np.abs(step), np.abs(residuals) / 100) / scale).max(axis=0)
            if (error := _largest(errors)) <= TOLERANCE:
                break
            if error > 0.3 * earlier and renewals < 2:
                self.inverse = None
            earlier, x = error, x - step
            residuals, others = residuals_at(x)
        return (*np.where(errors <= TOLERANCE, x, np.nan), *others)


class ManyPaths:
    """Call `advance` for one period after another. `alive` marks the scenarios that still have a solution."""

    def __init__(
        self,
        plan: Plan,
        data: Mapping[str, Array],
        varying: Mapping[str, Rows],
        count: int,
        window: Span,
        static: bool,
        chunk: int = CHUNK,
    ) -> None:
        self.plan, self.window = plan, window
        self.varying = {plan.slots[name]: rows for name, rows in varying.items() if name in plan.slots}
        self.alive = np.ones(count, dtype=bool)
        self.first_failure = ""
        self.solved = range(len(plan.equations))
        self.shifts = [{0} for _ in plan.slots]
        for name, shift in plan.reads:
            self.shifts[plan.slots[name]].add(shift)
        feedback = [[plan.slots[name] for name in block.feedback] for block in plan.loops]
        for slot in (slot for slots in feedback for slot in slots):
            self.shifts[slot].update((-1, -2))
        self.expiry = [(slot, min(self.shifts[slot])) for slot in {*self.solved, *self.varying}]
        common = [data[name].tolist() if name in data else [math.nan] * len(window.periods) for name in plan.slots]
        self.chunks = []
        for lanes in np.array_split(np.arange(count), math.ceil(count / chunk)):
            now: list[list[Any]] = [series.copy() for series in common]
            past = [own if i in self.varying else common[i] for i, own in enumerate(now)] if static else now
            solvers = [ChunkSolver(slots, now, past, len(lanes)) for slots in feedback]
            entries = [solver.one if len(solver.slots) == 1 else solver.several for solver in solvers]
            self.chunks.append((slice(int(lanes[0]), int(lanes[-1]) + 1), now, past, entries))
        self.loaded = dict.fromkeys(self.varying, -1)
        self.rescuers = path_solvers(plan, common, common)

    def advance(self, t: int, names: Sequence[str], out: Array) -> None:
        """Solves period `t`, and writes the named series to the rows of `out`."""
        for slot, rows in self.varying.items():
            ahead = t + max(self.shifts[slot])
            for period in range(max(self.loaded[slot] + 1, t), ahead + 1):
                row = rows(period)
                for lanes, now, _, _ in self.chunks:
                    now[slot][period] = row[lanes] if np.ndim(row) else float(row)
            self.loaded[slot] = ahead
        kept = [self.plan.slots[name] for name in names]
        for lanes, now, past, solvers in self.chunks:
            given = [now[slot][t] for slot in self.solved]
            if (unsolved := self._sweep(t, now, past, solvers)) is not None:
                self._rescue(t, lanes, now, past, given, unsolved & self.alive[lanes])
            for row, slot in zip(out, kept):
                row[lanes] = now[slot][t]
            for slot, shift in self.expiry:
                now[slot][t + shift] = math.nan

    def _sweep(self, t: int, now: Any, past: Any, solvers: Any) -> Any:
        """Which scenarios have no value, or None if all have."""
        # A NaN shows in the results. The -inf of log(0) might not, so that one raises.
        with np.errstate(all="ignore", divide="raise"):
            try:
                runner(self.plan, ON_ARRAYS)((t,), now, past, solvers)
            except (FloatingPointError, *FAULTS):
                return np.True_
            results = [now[slot][t] for slot in self.solved]
            if math.isfinite(sum(x.dot(x) if isinstance(x, np.ndarray) else x for x in results)):
                return None
            return ~np.isfinite(sum(0 * x for x in results))

    def _rescue(self, t: int, lanes: slice, now: Any, past: Any, given: list[Any], unsolved: Any) -> None:
        results = np.array([np.broadcast_to(now[slot][t], unsolved.shape) for slot in self.solved])
        for slot in self.solved:
            now[slot][t] = given[slot]
        for lane in np.flatnonzero(unsolved).tolist():
            own_now, own_past = (self._lane(side, t, lane) for side in (now, past))
            for solver in self.rescuers:
                solver.use(own_now, own_past)
            try:
                runner(self.plan, ON_FLOATS)((t,), own_now, own_past, entry_points(self.rescuers))
                results[:, lane] = [own_now[slot][t] for slot in self.solved]
                if not np.isfinite(results[:, lane]).all():
                    raise OverflowError
            except (*FAULTS, NoSolutionError) as failure:
                self.alive[lanes.start + lane] = False
                if not self.first_failure:
                    place = f"{label(self.window.first + t, self.window.frequency)}, scenario {lanes.start + lane + 1}"
                    self.first_failure = diagnose(self.plan, own_now, own_past, t, failure, place)
        results[:, ~self.alive[lanes]] = np.nan
        for slot in self.solved:
            now[slot][t] = results[slot]

    def _lane(self, side: Any, t: int, lane: int) -> list[dict[int, float]]:
        return [
            {t + s: float(x[lane] if isinstance(x := series[t + s], np.ndarray) else x) for s in shifts}
            for series, shifts in zip(side, self.shifts)
        ]
