"""The back end for one path: plain floats, which are many times faster than numpy at this size."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.operations import FAULTS, FLOAT_FUNCTIONS
from refimpl.solver.diagnosis import diagnose
from refimpl.solver.false_roots import LEAP, has_leapt
from refimpl.solver.guesses import FASTEST, SLOWEST, Guide, onward
from refimpl.solver.newton import (
    GOOD_PROGRESS,
    LONG_STEP,
    NoSolutionError,
    Solution,
    chord,
    multiples,
    newton,
    substituted,
)
from refimpl.solver.plan import Loop
from refimpl.solver.precision import TOLERANCE
from refimpl.solver.source import Block, namespace, runner
from refimpl.solver.task import Task

ON_FLOATS = namespace(FLOAT_FUNCTIONS)
FAILURES = (*FAULTS, NoSolutionError)
MAX_SECANT_STEPS = 8


def solve_path(task: Task, periods: range, scenario: str) -> dict[str, Array]:
    """Every solved series over the window, in which `periods` are positions."""
    plan = task.plan
    now = task.grid.tolist()
    past = [series.copy() for series in now] if task.static else now
    solvers = [PathSolver(loop, task.guides(loop), now, past).entry for loop in plan.loops]
    remaining = iter(periods)
    failure: Exception | None = None
    stop = periods.stop
    try:
        runner(plan, ON_FLOATS)(remaining, now, past, solvers)
    except FAILURES as error:
        failure = error
        stop = next(remaining, periods.stop) - 1
    solved = np.array(now[: len(plan.equations)])
    finite = np.isfinite(solved[:, periods.start : stop]).all(axis=0)
    if not finite.all():  # a product can overflow without raising
        failure = OverflowError()
        stop = periods.start + int(finite.argmin())
    if failure:
        raise diagnose(plan, now, past, stop, failure=failure, period=task.period(stop), scenario=scenario)
    return dict(zip(plan.equations, solved))


class PathSolver:
    """Solves one loop in period after period, and remembers its slope from one to the next."""

    def __init__(self, loop: Loop, guides: Sequence[Guide], now: Any, past: Any) -> None:
        self.loop = loop
        self.guides = guides
        self.now, self.past = now, past
        self.earlier: Solution | None = None
        self.inverse_slope = math.nan  # the inverse Jacobian of one unknown, as a plain float
        self.exponents: Sequence[float] = ()  # at the last solution by Newton's method
        self.bounds: Sequence[tuple[int, float, float]] = ()  # on each, with its place from the end of a block's values

    @property
    def entry(self) -> Callable[[Block, int], tuple[float, ...]]:
        return self.secant if len(self.loop.slots) == 1 else self.solve

    def secant(self, block: Block, t: int) -> tuple[float, ...]:
        """The quick way for one unknown. It hands over unless every step makes good progress."""
        inverse = self.inverse_slope
        if inverse != inverse:
            return self.solve(block, t)
        history = self.past[self.loop.slots[0]]
        last = history[t - 1]
        try:
            x = self.guides[0].guess(t, last) if self.guides else None
            if x is None:  # as `onward`, without the cost of numpy
                growth = last / history[t - 2]
                x = last * growth if SLOWEST < growth < FASTEST else last
            values = block(x)
            residual = values[0]
            if abs(inverse * residual) > LONG_STEP * abs(x):
                return self.solve(block, t)
            for _ in range(MAX_SECANT_STEPS):
                step = inverse * residual
                limit = TOLERANCE * abs(x)
                if -limit <= step <= limit and -limit <= residual <= limit:
                    for place, low, high in self.bounds:  # as `has_leapt`, without the cost of a call
                        if not low <= values[place] <= high:
                            return self.solve(block, t)
                    self.inverse_slope = inverse
                    return (x, *values[1:])
                x -= step
                values = block(x)
                if not -GOOD_PROGRESS < values[0] / residual < GOOD_PROGRESS:
                    break
                inverse = step / (residual - values[0])
                residual = values[0]
        except FAULTS:
            pass
        return self.solve(block, t)

    def solve(self, block: Block, t: int) -> tuple[float, ...]:
        with np.errstate(all="ignore"):
            self.earlier = solution = self._search(block, t)
        self.inverse_slope = float(solution.inverse[0, 0])
        return (*solution.point.x.tolist(), *solution.point.others)

    def _search(self, block: Block, t: int) -> Solution:
        failures: dict[bytes, NoSolutionError] = {}  # by guess
        for guess in self._guesses(block, t):
            if guess.tobytes() in failures:
                continue
            try:
                quick = None if failures else self._chord(block, guess)
                return quick or self._newton(block, guess)
            except NoSolutionError as failure:
                failures[guess.tobytes()] = failure
        first_failure = next(iter(failures.values()))
        first_failure.feedback = self.loop.feedback
        raise first_failure

    def _chord(self, block: Block, guess: Array) -> Solution | None:
        solution = chord(block, guess, self.earlier) if self.earlier else None
        if solution and has_leapt(solution.point.others[self.loop.exponents], self.exponents):
            return None
        return solution

    def _newton(self, block: Block, guess: Array) -> Solution:
        solution = newton(block, guess)
        self.exponents = solution.point.others[self.loop.exponents]
        self.bounds = [(i, e - LEAP, e + LEAP) for i, e in enumerate(self.exponents, -len(self.exponents))]
        return solution

    def _guesses(self, block: Block, t: int) -> Iterator[Array]:
        """The first guess, and then those to fall back on."""
        slots = self.loop.slots
        last = np.array([self.past[slot][t - 1] for slot in slots])
        before = np.array([self.past[slot][t - 2] for slot in slots])
        stored = np.array([self.now[slot][t] for slot in slots])
        grown = onward(last, before, stored)
        if self.guides:
            guided = [guide.guess(t, value) for guide, value in zip(self.guides, last)]
            yield np.array([plain if guess is None else guess for guess, plain in zip(guided, grown)])
        yield grown
        unchanged = onward(last, last, stored)
        yield unchanged
        yield np.where(np.isfinite(stored), stored, unchanged)
        yield np.ones(len(slots))
        yield substituted(block, unchanged)
        yield from multiples(block, unchanged)
