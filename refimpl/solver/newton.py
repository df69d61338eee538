"""Newton's method on a block's unknowns, for one path.

The answer of `newton` from the first guess defines the solution where there are several. Every quicker route
must hand over unless it plainly heads for the same one.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.operations import FAULTS
from refimpl.solver.false_roots import Push, pushed
from refimpl.solver.precision import NEGLIGIBLE, SHARE_OF_TERMS, inverted, is_within, nonzero, term_sizes
from refimpl.solver.source import Block

NOISE = 1e-8  # the step that passes when rounding errors stop all progress
MAX_ITERATIONS = 80
SUBSTITUTIONS = 10
DOUBLINGS = 50
DAMPINGS = (1, 0.5, 0.2, 0.05, 0.01, 1e-3, 1e-4, 1e-6)
GOOD_PROGRESS = 0.2  # the share of a miss that a step may leave, for its Jacobian to be kept
SHORT_STEP = 1e-6  # relative; it cannot lead to another solution
LONG_STEP = 0.25  # relative; in a small block, it is not taken with a borrowed Jacobian
SMALL_BLOCK = 12  # unknowns; a larger one has some long step in most periods, and a costly Jacobian
PROBE = 1e-3  # the share of a step that shows the slope at its start
ILL_CONDITIONED = 1e6  # an inverse that magnifies the equations' terms more than this may be all error
UNDETERMINED = "the equations do not determine one solution"
AT_EDGE = "the search ends where an equation ceases to have a value"
NUDGES = (1e-7, 1e-4, 1e-1, 1e2, 1e5, 1e8)  # relative; the next is tried while rounding hides the effect


class NoSolutionError(Exception):
    """`x` is where the search ended; it is for the message only."""

    def __init__(self, reason: str, x: Array, residuals: Array | None = None) -> None:
        super().__init__(reason)
        self.x = x
        self.residuals = residuals
        self.feedback: Sequence[str] = ()


class Point(NamedTuple):
    x: Array
    residuals: Array
    others: tuple[float, ...]


class Solution(NamedTuple):
    """With the inverse Jacobian and the floors that the next period can start from."""

    point: Point
    inverse: Array
    floor: Array


def newton(block: Block, guess: Array) -> Solution:
    """Damped steps. A Jacobian is kept while it works well."""
    search = _Search(block, guess)
    inverse = None
    for _ in range(MAX_ITERATIONS):
        fresh = inverse is None
        if inverse is None:
            inverse = search.inverse_jacobian()
        if search.is_solved(inverse):
            if search.is_root(inverse, fresh=fresh):
                return search.solution(inverse)
            if fresh:
                raise search.failure(UNDETERMINED)
            inverse = None
            continue
        progress = search.advance(inverse, DAMPINGS if fresh else (1,))
        if progress == math.inf and fresh and not search.drop_guess():
            if search.is_at_rounding_level(inverse) and search.is_root(inverse, fresh=True):
                return search.solution(inverse)
            raise search.failure("no step brings it closer to a solution")
        if progress > GOOD_PROGRESS:
            inverse = None
    raise search.failure(f"it did not converge in {MAX_ITERATIONS} iterations")


def chord(block: Block, guess: Array, earlier: Solution) -> Solution | None:
    """Whole steps with an earlier period's Jacobian, or None as soon as that does not work well."""
    search = _Search(block, guess)
    search.floor = earlier.floor
    if not search.agrees_with(earlier.inverse):
        return None
    for _ in range(MAX_ITERATIONS):
        if search.is_solved(earlier.inverse):
            return Solution(search.point, earlier.inverse, search.floor)
        if search.advance(earlier.inverse, (1,)) > GOOD_PROGRESS:
            break
    return None


def is_too_long(step: Array, scale: Array) -> Any:
    """For each scenario, whether the step needs a Jacobian of its own."""
    return (len(step) <= SMALL_BLOCK) & (np.abs(step) > LONG_STEP * scale).any(axis=0)


def substituted(block: Block, guess: Array) -> Array:
    """Each unknown replaced by its right side, a few times over. That brings a guess to the right size."""
    point = _point(block, guess)
    for _ in range(SUBSTITUTIONS):
        if point is None:
            break
        guess = point.x
        point = _point(block, guess + point.residuals)
    return guess


def multiples(block: Block, guess: Array) -> Iterator[Array]:
    """The guess doubled, and then halved, until the block has a value, and once more."""
    for factor in (2.0, 0.5):
        scaled = (guess * factor**times for times in range(1, DOUBLINGS))
        yield from islice((x for x in scaled if _point(block, x)), 2)


def further(x: Array, direction: Array) -> Array:
    """A little along the way. An unknown that is exactly 0 may rightly be at an edge, and stays."""
    return np.where(x == 0, 0, x + NOISE * direction)


def _point(block: Block, x: Array) -> Point | None:
    try:
        values = block(*x.tolist())
    except FAULTS:
        return None
    residuals = np.array(values[: len(x)])
    return Point(x, residuals, values[len(x) :]) if np.isfinite(residuals).all() else None


class _Search:
    """Steps are measured against each unknown, its floor, and at first its guess, since it may pass through 0."""

    def __init__(self, block: Block, guess: Array) -> None:
        point = _point(block, guess)
        if point is None:
            raise NoSolutionError("it cannot be computed at the starting values", guess)
        self.block = block
        self.point = point
        self.guess_size: Any = nonzero(np.abs(guess))
        self.floor: Any = 0.0
        self.peak = np.abs(guess)
        self.beyond: Array | None = None  # the latest trial at which the block could not be computed

    @property
    def own_scale(self) -> Array:
        return np.maximum(np.abs(self.point.x), self.floor)

    @property
    def scale(self) -> Array:
        return nonzero(np.maximum(self.own_scale, self.guess_size))

    def failure(self, reason: str) -> NoSolutionError:
        return NoSolutionError(reason, self.point.x, self.point.residuals)

    def drop_guess(self) -> bool:
        """Stops measuring against the guess, and says whether that makes a difference."""
        differs = bool((self.guess_size > 10 * nonzero(self.own_scale)).any())
        self.guess_size = 0.0
        return differs

    def is_solved(self, inverse: Array) -> bool:
        x, residuals, _ = self.point
        misses = np.maximum(np.abs(residuals), np.abs(inverse @ residuals))
        if is_within(misses, np.abs(x)):
            return True
        if not is_within(misses, self.scale):
            return False
        self.floor = SHARE_OF_TERMS * term_sizes(self.block, x)
        self.drop_guess()
        return bool(is_within(misses, self.own_scale))

    def is_at_rounding_level(self, inverse: Array) -> bool:
        """The equations hold, though an ill-conditioned block turns their last digits into larger steps."""
        residuals = self.point.residuals
        balanced = is_within(np.abs(residuals), self.own_scale, NOISE / 10)
        return bool(balanced and is_within(np.abs(inverse @ residuals), self.own_scale, NOISE))

    def is_root(self, inverse: Array, *, fresh: bool) -> bool:
        """Whether the equations, which hold here, cease to hold beside it. `fresh` says that `inverse` is from here."""
        x = self.point.x
        terms = np.abs(inverse) @ term_sizes(self.block, x)  # in each unknown's units
        push = pushed(self._change_by, inverse, nonzero(np.maximum(np.abs(x), SHARE_OF_TERMS * terms)))
        if push is Push.WENT_ASTRAY and fresh:  # as it can from a true root, at a kink or at the edge of the domain
            return bool((terms <= ILL_CONDITIONED * self.scale).all())
        return push is Push.CAME_BACK

    def solution(self, inverse: Array) -> Solution:
        if self._is_at_edge():
            raise self.failure(AT_EDGE)
        return Solution(self.point, inverse, self.floor)

    def _is_at_edge(self) -> bool:
        """Whether the search has crept up to where a logarithm or root fails, without the equations quite holding."""
        if self.beyond is None or not self.point.residuals.any():
            return False
        x = self.point.x
        toward = self.beyond - x
        length = np.abs(toward / self.scale).max()
        return _point(self.block, further(x, toward / length)) is None

    def _change_by(self, distance: Array) -> Array | None:
        moved = _point(self.block, self.point.x + distance)
        return moved.residuals - self.point.residuals if moved else None

    def agrees_with(self, inverse: Array) -> bool:
        """Whether the residuals respond here as `inverse` expects, at the start of the step that it proposes."""
        step, scale = inverse @ self.point.residuals, self.scale
        length = np.linalg.norm(step / scale)
        if length <= SHORT_STEP:
            return True
        if is_too_long(step, scale):
            return False
        trial = _point(self.block, self.point.x - PROBE * step)
        if trial is None:
            return False
        surprise = inverse @ trial.residuals - (1 - PROBE) * step
        return bool(np.linalg.norm(surprise / scale) <= GOOD_PROGRESS * PROBE * length)

    def advance(self, inverse: Array, dampings: Sequence[float]) -> float:
        """Takes the longest step that helps, and returns the share of the miss that is left; infinity if none does."""
        step, scale = inverse @ self.point.residuals, self.scale
        length = np.linalg.norm(step / scale)
        for damping in dampings:
            x = self.point.x - damping * step
            x[np.abs(x) < NEGLIGIBLE * self.peak] = 0
            trial = _point(self.block, x)
            if trial is None:
                self.beyond = x
                continue
            progress = np.linalg.norm(inverse @ trial.residuals / scale) / length
            if progress <= 1 - damping / 4:
                self.point = trial
                self.peak = np.maximum(self.peak, np.abs(x))
                return float(progress)
        return math.inf

    def inverse_jacobian(self) -> Array:
        sizes = term_sizes(self.block, self.point.x)
        self.floor = SHARE_OF_TERMS * sizes
        units = nonzero(np.maximum(self.own_scale, 1e-4 * np.abs(self.point.residuals)))
        columns = [self._slopes(j, unit, sizes) for j, unit in enumerate(units)]
        try:
            inverse = inverted(np.column_stack(columns), self.scale)
        except np.linalg.LinAlgError:
            raise self.failure(UNDETERMINED) from None
        # Far out along an asymptote, the residuals' last digits would decide where the search ends.
        reach = np.maximum(self.scale, np.abs(inverse @ self.point.residuals))
        if not is_within(np.abs(inverse) @ (1e-16 * sizes), reach, tolerance=1e-4):
            raise self.failure(UNDETERMINED)
        return inverse

    def _slopes(self, j: int, unit: float, sizes: Array) -> Array:
        """How the residuals move with one unknown. A change that may be rounding counts as none."""
        slopes = np.zeros(len(sizes))
        for nudge, moved in self._nudged(j, unit):
            if abs(nudge) > NUDGES[0] * unit:
                sizes = np.maximum(sizes, term_sizes(self.block, moved.x))
            change = moved.residuals - self.point.residuals
            slopes = np.where(np.abs(change) > 1e-15 * sizes, change / nudge, 0)
            if (np.abs(change) > 1e-12 * sizes).any():
                break
        return slopes

    def _nudged(self, j: int, unit: float) -> Iterator[tuple[float, Point]]:
        """Ever further points along one unknown, on a side where the block can be computed."""
        for size in NUDGES:
            for nudge in (size * unit, -size * unit):
                x = self.point.x.copy()
                x[j] += nudge
                if moved := _point(self.block, x):
                    yield nudge, moved
                    break
