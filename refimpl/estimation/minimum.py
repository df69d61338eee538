"""The least sum of squares of an equation that is not linear in its coefficients, from several starts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array

DISTANCES = (-30, -10, -3, 3, 10, 30)  # of the other starts from the first minimum, in standard errors
SCREENING_ROUNDS = 40
RESTARTS = 4
POLISHING_STEPS = 30
FLAT = 1e-5  # the share of the residuals that the derivatives may still explain at a minimum
ROUNDING = 1e-12  # of the left side's length
BETTER = 1e-5  # the share by which another minimum's residuals must be shorter to count


class Surface(NamedTuple):
    """`fitted` takes parameters along the last axis, with any axes before it."""

    y: Array
    fitted: Callable[[Array], Array]

    def residuals(self, at: Array) -> Array:
        return self.y - self.fitted(at)

    def length(self, at: Array) -> Array:
        """Of the residuals; infinite where the equation cannot be computed."""
        return np.nan_to_num(np.linalg.norm(self.residuals(at), axis=-1), nan=np.inf, posinf=np.inf)

    def jacobian(self, at: Array) -> Array:
        """Periods by parameters. Complex steps lose no digits."""
        nudged = at[..., None, :] + 1e-100j * np.eye(at.shape[-1])
        return np.swapaxes(self.fitted(nudged).imag, -1, -2) / 1e-100

    def gauss_newton(self, at: Array) -> tuple[Array, float]:
        """The step from here, and the length of what it explains of the residuals, which is 0 at a minimum."""
        x, lengths = unit_columns(self.jacobian(at))
        step = np.linalg.lstsq(x, self.residuals(at))[0]
        return step / lengths, float(np.linalg.norm(x @ step))

    def is_minimum(self, at: Array) -> bool:
        _, explained = self.gauss_newton(at)
        return bool(explained <= FLAT * np.linalg.norm(self.residuals(at)) + self.rounding)

    def is_better(self, at: Array, than: Array) -> bool:
        return bool(self.length(at) < (1 - BETTER) * self.length(than) - self.rounding)

    @property
    def rounding(self) -> float:
        return ROUNDING * float(np.linalg.norm(self.y))


def unit_columns(x: Array) -> tuple[Array, Array]:
    """The columns scaled to length 1, and their lengths. One that is 0, or cannot be computed, becomes 0."""
    lengths = np.linalg.norm(x, axis=-2)
    usable = np.isfinite(lengths) & (lengths > 0)
    lengths = np.where(usable, lengths, 1)
    return np.where(usable[..., None, :], x, 0) / lengths[..., None, :], lengths


def with_constants_fitted(surface: Surface, start: Array) -> Array:
    """A constant takes up the data's units, which would otherwise decide where the descent ends."""
    x = surface.jacobian(start)
    is_constant = np.ptp(x, axis=0) < ROUNDING * np.abs(x).max(axis=0)
    moved = start.copy()
    moved[is_constant] += np.linalg.lstsq(x[:, is_constant], surface.residuals(start))[0]
    return moved if surface.is_better(moved, than=start) else start


class Descent(NamedTuple):
    at: Array
    stopped: bool  # for want of progress, not of patience; in a flat valley that can be short of a minimum


def descend(surface: Surface, start: Array) -> Descent:
    """Downhill from `start`. Steps are added to it, so a distant start costs digits, which a restart wins back."""
    from scipy import optimize

    at, stopped = start, False
    for _ in range(RESTARTS):
        found = optimize.least_squares(
            lambda step, origin: -surface.residuals(origin + step),
            np.zeros(len(at)),
            lambda step, origin: np.nan_to_num(surface.jacobian(origin + step)),
            args=(at,),
            x_scale="jac",
            ftol=1e-15,
            xtol=1e-15,
            gtol=None,
            max_nfev=2000,
        )
        if not found.success:
            break
        at, stopped = at + found.x, True
        if surface.is_minimum(at):
            return Descent(_polished(surface, at), stopped)
    return Descent(at, stopped)


def _polished(surface: Surface, minimum: Array) -> Array:
    """Rounding hides the fall in the sum of squares from the eighth digit on. Its slope shows the way further."""
    at = minimum
    step, explained = surface.gauss_newton(at)
    for _ in range(POLISHING_STEPS):
        trial = at + step
        if surface.is_better(minimum, than=trial):
            break
        step, left = surface.gauss_newton(trial)
        if left >= explained:
            break
        at, explained = trial, left
    return at


def best_of_other_starts(surface: Surface, first: Array) -> Array:
    """The lowest point reached from 0, and from near and far along each parameter's valley around `first`."""
    x, lengths = unit_columns(surface.jacobian(first))
    inverse = np.linalg.pinv(x)
    covariance = inverse @ inverse.T
    ser = surface.length(first) / np.sqrt(len(surface.y) - len(first))
    valleys = np.nan_to_num(ser * covariance / np.sqrt(np.diag(covariance))[:, None] / lengths)
    starts = np.vstack([np.zeros(len(first)), *(first + distance * valleys for distance in DISTANCES)])
    ends = _screen(surface, starts)
    return ends[np.argmin(surface.length(ends))]


def _screen(surface: Surface, starts: Array) -> Array:
    """Levenberg-Marquardt steps from all starts at once, which scipy would take one start at a time."""
    points, heights = starts.copy(), surface.length(starts)
    damping = np.full(len(starts), 1e-3)
    for _ in range(SCREENING_ROUNDS):
        x, lengths = unit_columns(surface.jacobian(points))
        turned = np.swapaxes(x, 1, 2)
        normal = turned @ x + damping[:, None, None] * np.eye(x.shape[2])
        gradient = turned @ np.nan_to_num(surface.residuals(points))[..., None]
        trials = points + np.linalg.solve(normal, gradient)[..., 0] / lengths
        trial_heights = surface.length(trials)
        lower = trial_heights < heights
        points[lower], heights[lower] = trials[lower], trial_heights[lower]
        damping = np.where(lower, np.maximum(damping / 10, 1e-12), damping * 10)
    return points
