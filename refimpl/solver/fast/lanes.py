"""Solving one loop for a chunk of scenarios at once. Each scenario is a lane of the arrays.

A lane is accepted only if it meets the one-path solver's test, and got there as that solver would. The others are
left as NaN: first for Newton's method on arrays, if they are many, and then for the one-path solver.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.false_roots import has_leapt
from refimpl.solver.guesses import Guide, onward
from refimpl.solver.newton import GOOD_PROGRESS, LONG_STEP, NUDGES, PROBE, SHORT_STEP, SMALL_BLOCK, is_too_long
from refimpl.solver.plan import Loop
from refimpl.solver.precision import SHARE_OF_TERMS, TOLERANCE, inverted, is_within, nonzero, term_sizes
from refimpl.solver.source import Block

MAX_SWEEPS = 30
MAX_INVERSE = 1e6  # beyond it a slope may be rounding, which the one-path solver can tell
MAX_JACOBIAN_NUMBERS = 25_000_000
SURE_PROGRESS = 0.5  # the share of a miss that the first step with a shared Jacobian may leave
MAX_RENEWALS = 2


class Lanes(NamedTuple):
    """`x` and `residuals` are unknowns by lanes."""

    x: Array
    residuals: Array
    others: tuple[Any, ...]


class LaneSolver:
    def __init__(self, loop: Loop, guides: Sequence[Guide], now: Any, past: Any, alive: Any) -> None:
        self.slots = loop.slots
        self.exponents = loop.exponents
        self.guides = guides
        self.now, self.past = now, past
        self.alive = alive
        single = len(loop.slots) == 1
        self.quick = _Secant(loop.exponents) if single else _SharedJacobian(loop.exponents)
        self.few = len(alive) / (1000 if single else 20)  # so many are quicker to solve one by one

    def __call__(self, block: Block, t: int) -> tuple[Any, ...]:
        guess = np.empty((len(self.slots), len(self.alive)))
        for i in range(len(self.slots)):
            guess[i] = self._guess(i, t)
        x, others, solved = self.quick.solve(block, guess)
        leapt = has_leapt(others[self.exponents], self.quick.found_at)
        if np.any(leapt):
            solved = ~leapt if solved is None else solved & ~leapt
        if solved is None:
            return (*x, *others)
        wanted = self.alive & ~solved
        if wanted.any():
            self.quick.forget()
        count = int(wanted.sum())
        if count > self.few and count * len(x) ** 2 <= MAX_JACOBIAN_NUMBERS:
            (x, _, others), found = _newton(block, np.where(solved, x, guess), wanted)
            solved |= found
        return (*np.where(solved, x, np.nan), *others)

    def _guess(self, i: int, t: int) -> Any:
        slot = self.slots[i]
        last = self.past[slot][t - 1]
        guided = self.guides[i].guess(t, last) if self.guides else None
        return onward(last, self.past[slot][t - 2], self.now[slot][t]) if guided is None else guided


Attempt = tuple[Any, tuple[Any, ...], Any]  # the unknowns, the other variables, and the solved lanes, or None for all


class _Secant:
    """For one unknown. Each lane keeps its own slope, which is renewed only when it has stopped serving."""

    def __init__(self, exponents: slice) -> None:
        self.exponents = exponents
        self.inverse: Any = None
        self.found_at: Sequence[Any] = ()  # the exponents where the inverse was found
        self.reach = 1.0  # how much larger than a residual its step can be

    def forget(self) -> None:
        self.inverse = None

    def solve(self, block: Block, guess: Array) -> Attempt:
        (x,) = guess
        residual, *others = block(x)
        start = Lanes(x, residual, tuple(others))
        error, complete = _largest(residual / x)
        if self.inverse is not None and error * self.reach <= LONG_STEP:
            return self._iterate(block, start, error, complete)
        self._keep(_inverse_slope(block, x, residual))
        self.found_at = others[self.exponents]
        (x,), found, solved = self._iterate(block, start, error, complete)
        if not (np.abs(x - guess[0]) > LONG_STEP * np.abs(guess[0])).any():
            return (x,), found, solved
        sloping = np.abs(_inverse_slope(block, x, block(x)[0])) < MAX_INVERSE  # a long step can end on a plateau
        return (x,), found, sloping if solved is None else solved & sloping

    def _iterate(self, block: Block, start: Lanes, error: float, complete: bool) -> Attempt:
        x, residual = start.x, start.residuals
        others = list(start.others)
        earlier_error, earlier_residual, step = math.inf, residual, x
        for _ in range(MAX_SWEEPS):
            error *= self.reach
            if error <= TOLERANCE:
                if complete and self.complete:
                    return (x,), tuple(others), None
                break
            if error * error > TOLERANCE * earlier_error:  # at this pace, the next step would not be the last
                self._renew(step / (earlier_residual - residual), np.abs(residual) > TOLERANCE * np.abs(x))
            earlier_error, earlier_residual = error, residual
            step = residual * self.inverse
            x = x - step
            residual, *others = block(x)
            error, complete = _largest(residual / x)
        misses = np.abs(residual) * np.maximum(np.abs(self.inverse), 1)
        return x[None], tuple(others), misses <= TOLERANCE * np.abs(x)

    def _renew(self, inverse: Array, wanted: Any) -> None:
        """A slope that changes much is that of a step that made no good progress."""
        steady = np.abs(self.inverse / inverse - 1) < GOOD_PROGRESS
        self._keep(np.where(wanted, np.where(steady, inverse, np.nan), self.inverse))

    def _keep(self, inverse: Array) -> None:
        self.inverse = np.where(np.abs(inverse) < MAX_INVERSE, inverse, np.nan)
        largest, self.complete = _largest(self.inverse)
        self.reach = max(largest, 1)


class _SharedJacobian:
    """For several unknowns. All lanes take the inverse Jacobian of the median one."""

    def __init__(self, exponents: slice) -> None:
        self.exponents = exponents
        self.inverse: Any = None
        self.found_at: Sequence[Any] = ()  # the exponents where the inverse was found
        self.floor: Any = 0.0

    def forget(self) -> None:
        self.inverse = None

    def solve(self, block: Block, guess: Array) -> Attempt:
        start = _lanes(block, guess)
        computable: Any = np.isfinite(start.residuals).all(axis=0)
        if self.inverse is not None:
            lanes, sure = self._first_step(block, start)
            if sure[computable].all():
                return self._iterate(block, lanes, sure)
        if self._renew(block, start):
            return self._iterate(block, *self._first_step(block, start))
        return start.x, start.others, np.zeros_like(computable)

    def _scale(self, lanes: Lanes) -> Array:
        return nonzero(np.maximum(np.abs(lanes.x), self.floor))

    def _first_step(self, block: Block, start: Lanes) -> tuple[Lanes, Any]:
        """Where it leads, and the lanes that the shared Jacobian suits, both at the step's start and over all of it."""
        step = self.inverse @ start.residuals
        weights = np.maximum(self._scale(start), np.abs(step))
        length = np.linalg.norm(step / weights, axis=0)
        sure = np.isfinite(length) & ~is_too_long(step, self._scale(start))
        for share in (PROBE, 1):
            lanes = _lanes(block, start.x - share * step)
            surprise = self.inverse @ lanes.residuals - (1 - share) * step
            suits = np.linalg.norm(surprise / weights, axis=0) <= SURE_PROGRESS * share * length
            sure &= suits | (length <= SHORT_STEP)
        return lanes, sure

    def _iterate(self, block: Block, lanes: Lanes, sure: Any) -> Attempt:
        earlier_error, renewals = math.inf, 0
        for sweeps_left in reversed(range(MAX_SWEEPS)):
            step = self.inverse @ lanes.residuals
            misses = np.maximum(np.abs(step), np.abs(lanes.residuals))
            errors = (misses / self._scale(lanes)).max(axis=0)
            sure &= np.isfinite(errors)
            error = errors.max(where=sure, initial=0)
            if error <= TOLERANCE or not sweeps_left:
                solved = sure & self._solved(block, lanes.x, misses, sure)
                if solved[sure].all() or not sweeps_left:
                    break
            lanes = _lanes(block, lanes.x - step)
            if error > 0.3 * earlier_error and renewals < MAX_RENEWALS:
                renewals += 1
                self._renew(block, lanes)
            earlier_error = error
        return lanes.x, lanes.others, solved

    def _solved(self, block: Block, x: Array, misses: Array, sure: Any) -> Any:
        """The floors are found anew, if any lane needs them."""
        solved = is_within(misses, np.abs(x))
        if solved[sure].all():
            return solved
        self.floor = SHARE_OF_TERMS * term_sizes(block, x)
        return is_within(misses, np.maximum(np.abs(x), self.floor))

    def _renew(self, block: Block, lanes: Lanes) -> bool:
        """Whether a new inverse could be found."""
        self.floor = SHARE_OF_TERMS * term_sizes(block, lanes.x)
        scale = self._scale(lanes)
        usable: Any = np.isfinite(lanes.residuals).all(axis=0)
        if not usable.any():
            return False
        columns = [np.median(_slopes(block, lanes, scale, j)[:, usable], axis=1) for j in range(len(scale))]
        typical = np.median(scale[:, usable], axis=1)
        (inverse,) = _inverses(np.column_stack(columns)[None], typical[None])
        if np.isnan(inverse).any():
            return False
        self.inverse = inverse
        exponents = np.reshape(lanes.others[self.exponents], (-1, len(usable)))
        self.found_at = np.median(exponents[:, usable], axis=1).tolist()
        return True


def _newton(block: Block, guess: Array, wanted: Any) -> tuple[Lanes, Any]:
    """Whole steps, each lane with its own Jacobian, for as long as the one-path solver would not damp them.

    That solver keeps a Jacobian that made good progress. So does this one for a long step, which can decide the root.
    """
    lanes = _lanes(block, guess)
    searching, solved = wanted.copy(), np.zeros_like(wanted)
    kept_step = np.zeros_like(guess)  # what each lane's last Jacobian proposes, if it made good progress
    kept = np.zeros((len(wanted), len(guess), len(guess))) if len(guess) <= SMALL_BLOCK else None
    for _ in range(MAX_SWEEPS):
        floor = SHARE_OF_TERMS * term_sizes(block, lanes.x)
        own_scale = np.maximum(np.abs(lanes.x), floor)
        scale = nonzero(own_scale)
        chosen = np.flatnonzero(searching)
        columns = [_slopes(block, lanes, scale, j)[:, chosen] for j in range(len(scale))]
        inverses = _inverses(np.transpose(columns, (2, 1, 0)), scale[:, chosen].T)
        step = np.zeros_like(lanes.x)
        step[:, chosen] = _times(inverses, lanes.residuals[:, chosen])
        solved |= searching & is_within(np.maximum(np.abs(step), np.abs(lanes.residuals)), own_scale)
        searching &= ~solved
        if not searching.any():
            break
        keeps = kept_step.any(axis=0) & is_too_long(np.maximum(np.abs(step), np.abs(kept_step)), scale)
        if kept is not None:
            inverses = kept[chosen] = np.where(keeps[chosen, None, None], kept[chosen], inverses)
        step = np.where(keeps, kept_step, step)
        start, lanes = lanes, _lanes(block, np.where(searching, lanes.x - step, lanes.x))
        left = np.zeros_like(step)
        left[:, chosen] = _times(inverses, lanes.residuals[:, chosen])
        weights = np.maximum(scale, np.abs(guess))
        progress = np.linalg.norm(left / weights, axis=0) / np.linalg.norm(step / weights, axis=0)
        kept_step = np.where(progress <= GOOD_PROGRESS, left, 0)
        retries = searching & keeps & ~(progress <= 0.75)  # from the same point, with a new Jacobian
        if retries.any():
            lanes = _lanes(block, np.where(retries, start.x, lanes.x))
        searching &= retries | (progress <= 0.75)
        if not searching.any():
            break
    return lanes, solved


def _times(inverses: Array, residuals: Array) -> Array:
    return np.einsum("lij,jl->il", inverses, residuals)


def _inverses(jacobians: Array, scales: Array) -> Array:
    """Lanes by unknowns by residuals; NaN for a lane whose Jacobian is singular, or nearly."""
    relative = jacobians * scales[:, None, :] / scales[:, :, None]
    usable = np.isfinite(np.linalg.slogdet(np.nan_to_num(relative)).logabsdet) & np.isfinite(relative).all(axis=(1, 2))
    inverses = np.full(jacobians.shape, np.nan)
    inverses[usable] = inverted(jacobians[usable], scales[usable, None, :])
    inverses[np.abs(np.einsum("lii->li", inverses)).max(axis=1) > MAX_INVERSE] = np.nan
    return inverses


def _lanes(block: Block, x: Array) -> Lanes:
    values = block(*x)
    residuals = np.empty(x.shape)
    for i in range(len(x)):
        residuals[i] = values[i]
    return Lanes(x, residuals, values[len(x) :])


def _slopes(block: Block, lanes: Lanes, scale: Array, j: int) -> Array:
    """How each lane's residuals move with one unknown."""
    nudge = NUDGES[0] * scale[j]
    moved = lanes.x.copy()
    moved[j] += nudge
    return (_lanes(block, moved).residuals - lanes.residuals) / nudge


def _inverse_slope(block: Block, x: Array, residual: Array) -> Array:
    nudge = NUDGES[0] * nonzero(np.abs(x))
    return np.divide(nudge, block(x + nudge)[0] - residual)


def _largest(values: Array) -> tuple[float, bool]:
    """The largest size apart from NaNs, and whether there are none."""
    largest = max(values.max(), -values.min())
    if largest == largest:
        return largest, True
    return np.fmax.reduce(np.abs(values), initial=0), False
