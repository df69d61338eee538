"""Newton's method on all periods at once, for equations that read later periods. It loads scipy's sparse solver.

Factorising is most of the work, so each factorisation is first used for as many steps as it is good for.
"""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import SolveError
from refimpl.data.bank import Array
from refimpl.solver.lookahead.stack import ROUNDING, Point, Stack
from refimpl.solver.newton import AT_EDGE, DAMPINGS, MAX_ITERATIONS, UNDETERMINED, further

PIVOT = 0.01  # an equation keeps its own unknown unless the slope is below this share of the largest
POOR_STEPS = 10  # that do not help at once, as across the kink of a max, or only when cut very short
VERY_SHORT = 0.1  # of a whole step
CANCELLED = 1e-13  # of an unknown's last value; a step that leaves less was heading for 0
MOVED_BY_ROUNDING = 1e-6  # relative; see `_require_determined`
FED_BACK = 1e-4
KEPT_STEPS, REMEMBERED = 40, 8  # on one factorisation: at most, and how many earlier ones are mixed into each
SLOWEST_FALL = 0.2  # of the worst miss, over three such steps
SUITED = 0.3  # of a response; other factors serve for it if they miss it by less
ONLY_ROUNDING = 1e-14  # of an equation's size


class Factors:
    """The Jacobian at a point, ready to solve with."""

    def __init__(self, stack: Stack, point: Point) -> None:
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        self.units, self.slopes, self.unknowns = point.units, point.slopes, stack.numbering
        scaled = point.slopes / self.units[stack.rows]
        self.matrix = csc_matrix((scaled, (stack.rows, stack.columns)), shape=(stack.count, stack.count))
        self.matrix.eliminate_zeros()
        unread = np.flatnonzero(np.diff(self.matrix.indptr) == 0)
        if unread.size:
            raise _undetermined(stack, int(unread[0]))
        try:  # in the order of time the factors stay within a band, so they grow only as the periods do
            self.lu = splu(self.matrix, permc_spec="NATURAL", diag_pivot_thresh=PIVOT)
        except RuntimeError:
            raise _undetermined(stack, None) from None

    def solve(self, residuals: Array) -> Array:
        return self.lu.solve(residuals / self.units)

    def reached_from(self, rows: Any) -> Any:
        """For each unknown, whether it can move when the marked equations do."""
        from scipy.sparse.csgraph import dijkstra

        return np.isfinite(dijkstra(abs(self.matrix).T, indices=np.flatnonzero(rows), unweighted=True, min_only=True))


@dataclass(frozen=True, eq=False)
class Solution:
    stack: Stack
    point: Point
    factors: Factors  # the last that were made, which may be another run's

    @cached_property
    def own_factors(self) -> Factors:
        slopes = self.factors.slopes
        are_own = slopes.shape == self.point.slopes.shape and np.allclose(slopes, self.point.slopes, rtol=1e-4)
        return self.factors if are_own else Factors(self.stack, self.point)

    def _first_order(self, misses: Array, names: Iterable[str]) -> dict[str, Array]:
        """By the slopes at this solution, since a shock can change what kind of model it is. `names` must be right."""
        stack = self.stack
        moves = self.factors.solve(misses)
        mended = np.bincount(stack.rows, self.point.slopes * moves[stack.columns], minlength=stack.count)
        correction = self.factors.solve(misses - mended)
        rough, error = (stack.series(np.abs(x), elsewhere=0) for x in (moves, correction))
        is_suited = all(error[name].sum() <= SUITED * rough[name].sum() for name in names)
        return stack.series(np.abs(moves + correction if is_suited else self.own_factors.solve(misses)), elsewhere=0)

    @property
    def series(self) -> dict[str, Array]:
        return self.stack.series(self.point.x)

    def moved_by(self, misses: Mapping[str, Array]) -> dict[str, Array]:
        """How far each series moves, to first order, when the equations for these series miss by so much."""
        stack = self.stack
        blank = np.zeros(stack.grid.shape[1])
        return self._first_order(stack.unknowns({name: misses.get(name, blank) for name in stack.slots}), misses)

    def response(self, periods: range, names: Iterable[str]) -> dict[str, Array]:
        """How far each series moves, to first order, when the equations of these periods are disturbed."""
        stack = self.stack
        is_disturbed = (stack.period_of >= periods.start) & (stack.period_of < periods.stop)
        return self._first_order(is_disturbed * _uneven(stack.count) * self.point.units, names)


def solve_stack(stack: Stack, starts: Iterable[Mapping[str, Array]], kept: Factors | None = None) -> Solution:
    """From the first start that leads to a solution. If none does, the error is that of the first.

    `kept` are the factors of a run near the first start.
    """
    if kept and kept.unknowns != stack.numbering:
        kept = None
    failures: dict[bytes, SolveError] = {}
    for start in starts:
        x = stack.unknowns(start)
        if x.tobytes() in failures:
            continue
        try:
            with np.errstate(all="ignore"):
                return _newton(stack, x, None if failures else kept)
        except SolveError as failure:
            failures[x.tobytes()] = failure.with_traceback(None)  # which would keep the factors alive
    raise next(iter(failures.values()))


def _newton(stack: Stack, x: Array, kept: Factors | None) -> Solution:
    """It goes on until only rounding is left, since equations also nearly hold on a plateau."""
    start = point = stack.point(x)
    undefined = np.flatnonzero(~np.isfinite(point.residuals))
    if undefined.size:
        raise stack.undefined(x, int(undefined[0]))
    if kept and (root := _on_same_factors(stack, start, kept)):
        return _checked(stack, start, root, kept)
    held_to = np.inf  # the worst miss when the equations last held
    poor_steps = 0
    for step in range(MAX_ITERATIONS):
        progress.report(f"{stack.scenario}, as far as {stack.task.window.labels[-1]}, step {step + 1}")
        factors = Factors(stack, point)
        if root := _on_same_factors(stack, point, factors):
            return _checked(stack, start, root, factors)
        if point.holds:
            if point.worst >= held_to / 2:
                return _checked(stack, start, point, factors)
            held_to = point.worst
        x, helps = _advanced(stack, point, factors)
        poor_steps += not helps
        if poor_steps > POOR_STEPS:
            _require_determined(stack, point, factors)  # rounding may stand in for a slope of 0
            raise _stuck(stack, point, "no step brings it closer to a solution")
        del factors  # before the next are made
        point = stack.point(x)
    raise _stuck(stack, point, f"it did not converge in {MAX_ITERATIONS} iterations")


def _on_same_factors(stack: Stack, point: Point, factors: Factors) -> Point | None:
    """The root that whole steps reach, each mixed with the last ones by Anderson's method; None if they fall slowly."""
    if point.holds and point.worst < ONLY_ROUNDING:
        return point
    x, residuals, worst = point.x, point.misses, [np.inf] * 3
    units = np.maximum(point.units, np.abs(factors.solve(residuals)))
    misses: deque[Array] = deque(maxlen=REMEMBERED)
    ends: deque[Array] = deque(maxlen=REMEMBERED)
    for _ in range(KEPT_STEPS):
        misses.append(residuals / units)
        worst.append(np.abs(misses[-1]).max())
        if not 2 * ROUNDING < worst[-1] < SLOWEST_FALL * worst[-4]:
            break
        ends.append(x - factors.solve(residuals))
        weights = np.linalg.lstsq(np.diff(misses, axis=0).T, misses[-1])[0]
        x = ends[-1] - weights @ np.diff(ends, axis=0)
        residuals = stack.residuals(x)
    if not worst[-1] < ONLY_ROUNDING:
        return None
    root = stack.point(x)
    return root if root.holds and root.worst < ONLY_ROUNDING else None


def _checked(stack: Stack, start: Point, root: Point, factors: Factors) -> Solution:
    _require_determined(stack, root, factors)
    _require_inside(stack, start, root)
    return Solution(stack, _unstirred(stack, start, root, factors), factors)


def _advanced(stack: Stack, point: Point, factors: Factors) -> tuple[Array, bool]:
    """Where the longest step that helps leads, or else the longest that is defined; and whether it was a good one."""
    step = np.where(factors.reached_from(point.misses), factors.solve(point.misses), 0)  # or rounding stirs a 0
    scale = np.maximum(point.units, np.abs(step))
    length, miss = np.linalg.norm(step / scale), np.linalg.norm(point.misses / point.units)
    defined = []
    for damping in DAMPINGS:
        x = point.x - damping * step
        x[np.abs(x) < CANCELLED * np.abs(point.x)] = 0
        residuals = stack.residuals(x)
        if not np.isfinite(residuals).all():
            continue
        step_left = np.linalg.norm(factors.solve(residuals) / scale) / length
        miss_left = np.linalg.norm(residuals / point.units) / miss
        if min(step_left, miss_left) <= 1 - damping / 4 or point.holds:
            return x, damping > VERY_SHORT
        defined.append(x)
    return (defined[0] if defined else point.x), False


def _unstirred(stack: Stack, start: Point, point: Point, factors: Factors) -> Point:
    """What a shock cannot reach keeps the unshocked run's last digits, if the equations still hold then."""
    if start.holds:
        return point
    x = np.where(factors.reached_from(start.is_off), point.x, start.x)
    restored = point if np.array_equal(x, point.x) else stack.point(x)
    return restored if restored.holds else point


def _require_determined(stack: Stack, point: Point, factors: Factors) -> None:
    """Refuses a solution that rounding errors move visibly, if the rounding of that move does so again."""
    uneven = ROUNDING * _uneven(stack.count)
    first = np.abs(factors.solve(uneven * point.units))
    terms = np.bincount(stack.rows, np.abs(point.slopes) * first[stack.columns], minlength=stack.count)
    second = np.abs(factors.solve(uneven * terms))
    is_firm = (first <= MOVED_BY_ROUNDING * np.maximum(point.units, np.abs(point.x))) | (second <= FED_BACK * first)
    if not is_firm.all():
        raise _undetermined(stack, int(is_firm.argmin()))


def _require_inside(stack: Stack, start: Point, point: Point) -> None:
    """Refuses a point that the search has crept up to, just short of where a logarithm or root fails."""
    if point.worst and not np.isfinite(stack.residuals(further(point.x, point.x - start.x))).all():
        raise _stuck(stack, point, AT_EDGE)


def _uneven(count: int) -> Any:
    """Weights near 1 that do not cancel in a difference."""
    return 1 + np.sin(np.arange(count)) / 2


def _undetermined(stack: Stack, row: int | None) -> SolveError:
    text = f"In {stack.scenario}, with all periods solved together, {UNDETERMINED}"
    if row is None:
        return SolveError(f"{text}.")
    equation, period = stack.place(row)
    return SolveError(
        f"{text}: nothing fixes {equation.unknown} in {period}.", equation=equation.unknown, period=period
    )


def _stuck(stack: Stack, point: Point, reason: str) -> SolveError:
    row = int(np.abs(point.misses / point.units).argmax())
    equation, period = stack.place(row)
    text = (
        f"No solution for {stack.scenario}, with all periods solved together: {reason}. The {equation.title} is "
        f"furthest off: in {period}, {equation.unknown} = {point.x[row]:.6g} misses by {point.residuals[row]:.3g}."
    )
    return SolveError(text, equation=equation.unknown, period=period)
