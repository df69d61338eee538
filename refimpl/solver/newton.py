"""Newton's method on a block's feedback variables, for one path.

A block takes the feedback variables, and returns their residuals and then its other variables.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.evaluation import FAULTS

Block = Callable[..., tuple[Any, ...]]

TOLERANCE = 1e-10  # on the next Newton step, relative to the variable
NOISE = 1e-8  # the step that passes when rounding errors stop all progress
MAX_ITERATIONS = 60
DAMPINGS = (1, 0.5, 0.2, 0.05, 0.01, 1e-3, 1e-4, 1e-6)


class NoSolutionError(Exception):
    """`x` is where the search ended; it is for the message only."""

    def __init__(self, reason: str, x: Array, residuals: Array | None = None) -> None:
        super().__init__(reason)
        self.x, self.residuals = x, residuals
        self.feedback: Sequence[str] = ()


def _try(block: Block, x: Array) -> tuple[Array, tuple[float, ...]] | None:
    try:
        values = block(*x.tolist())
    except FAULTS:
        return None
    residuals = np.array(values[: len(x)])
    return (residuals, values[len(x) :]) if np.isfinite(residuals).all() else None


def _inverse_jacobian(block: Block, x: Array, residuals: Array, scale: Array) -> Array:
    jacobian = np.zeros((len(x), len(x)))
    rounding = 1e-15 * (np.abs(x) + np.abs(residuals))
    for j in range(len(x)):
        for step in np.array([1e-7, -1e-7]) * max(scale[j], 1e-4 * abs(residuals[j])):
            moved = x.copy()
            moved[j] += step
            if trial := _try(block, moved):
                change = trial[0] - residuals
                jacobian[:, j] = np.where(np.abs(change) > rounding, change / step, 0)
                break
    try:
        return np.linalg.inv(jacobian)
    except np.linalg.LinAlgError:
        raise NoSolutionError("the equations do not determine one solution", x, residuals) from None


def newton(block: Block, x: Array, floor: Array, inverse: Array | None) -> tuple[Array, tuple[float, ...], Array]:
    """The solution, the other variables, and an inverse Jacobian to start from next time.

    Errors are measured against the variable or its `floor`. A Jacobian is kept while it works well.
    """
    if not (start := _try(block, x)):
        raise NoSolutionError("it cannot be computed at the starting values", x)
    residuals, others = start
    for _ in range(MAX_ITERATIONS):
        scale = np.maximum(np.abs(x), floor)
        scale[scale == 0] = 1
        fresh = inverse is None
        if inverse is None:
            inverse = _inverse_jacobian(block, x, residuals, scale)
        step = inverse @ residuals
        size, balanced = np.max(np.abs(step) / scale), np.max(np.abs(residuals) / scale) <= NOISE
        if size <= TOLERANCE and balanced:
            return x, others, inverse
        length = np.linalg.norm(step / scale)
        for damping in DAMPINGS if fresh else (1,):
            trial = _try(block, x - damping * step)
            progress = np.linalg.norm(inverse @ trial[0] / scale) / length if trial else math.inf
            if trial and progress <= 1 - damping / 4:
                x, (residuals, others) = x - damping * step, trial
                break
        else:
            if fresh and size <= NOISE and balanced:
                return x, others, inverse
            if fresh:
                raise NoSolutionError("no step brings it closer to a solution", x, residuals)
        if progress > 0.2:
            inverse = None
    raise NoSolutionError(f"it did not converge in {MAX_ITERATIONS} iterations", x, residuals)


class PathSolver:
    """Solves one block in period after period, and remembers its slope from one to the next."""

    def __init__(self, feedback: Sequence[str], slots: Sequence[int], now: Any, past: Any) -> None:
        self.feedback, self.slots = feedback, slots
        self.inverse: Array | None = None
        self.slope = math.nan  # the same inverse for one variable, as a plain float
        self.floor = 0.0
        self.use(now, past)

    def use(self, now: Any, past: Any) -> None:
        self.now, self.past, self.history = now, past, past[self.slots[0]]

    def secant(self, block: Block, t: int) -> tuple[float, ...]:
        """The quick way for one feedback variable; it hands over when anything is amiss."""
        slope, last = self.slope, self.history[t - 1]
        if slope != slope:
            return self.solve(block, t)
        try:
            growth = last / self.history[t - 2]
            x = last * growth if 0.8 < growth < 1.25 else last
            limit = TOLERANCE * (abs(last) + self.floor)
            values = block(x)
            for _ in range(8):
                residual = values[0]
                step = slope * residual
                if -limit <= step <= limit and -limit <= residual <= limit:
                    self.slope = slope
                    return (x, *values[1:])
                x -= step
                values = block(x)
                slope = step / (residual - values[0])
        except FAULTS:
            pass
        return self.solve(block, t)

    def solve(self, block: Block, t: int) -> tuple[float, ...]:
        last, before = (np.array([self.past[slot][t - lag] for slot in self.slots]) for lag in (1, 2))
        stored = np.array([self.now[slot][t] for slot in self.slots])
        known = np.where(np.isfinite(last), last, np.where(np.isfinite(stored), stored, 1.0))
        failures = []
        with np.errstate(all="ignore"):
            growth = last / before
            onward = known * np.where((growth > 0.8) & (growth < 1.25), growth, 1)
            guesses = (onward, known, np.where(np.isfinite(stored), stored, known), np.ones(len(known)))
            # A variable near 0 cannot be found to ten digits of itself; then the floor of 1 applies.
            for guess in {tuple(guess): guess for guess in guesses}.values():
                for floor in sorted({self.floor, 1.0}):
                    try:
                        x, others, self.inverse = newton(block, guess, np.maximum(np.abs(known), floor), self.inverse)
                    except NoSolutionError as failure:
                        self.inverse = None
                        failures.append(failure)
                        if (np.abs(failure.x) < 1e-3).any():
                            continue
                        break
                    self.floor, self.slope = floor, float(self.inverse[0, 0])
                    return (*x.tolist(), *others)
        failures[0].feedback = self.feedback
        raise failures[0]
