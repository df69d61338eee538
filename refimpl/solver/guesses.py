"""Where the search starts. Every back end starts at the same place, so that all find the same solution."""

from typing import Any

import numpy as np

from refimpl.data.bank import Array

SLOWEST, FASTEST = 0.8, 1.25  # the growth factors that are carried on


def onward(last: Any, before: Any, stored: Any) -> Any:
    """The last value, grown as it did then. With none, the value that the data hold for this period, or 1."""
    growth = last / np.asarray(before)
    guess = last * np.where((growth > SLOWEST) & (growth < FASTEST), growth, 1)
    if np.isfinite(guess).all():
        return guess
    return np.where(np.isfinite(guess), guess, np.where(np.isfinite(stored), stored, 1.0))


def guide_growth(paths: Array) -> Array:
    """The factor by which a distance from a guide is carried into each period, which is the last axis."""
    growth = np.ones(paths.shape)
    with np.errstate(all="ignore"):
        np.divide(paths[..., 1:], paths[..., :-1], out=growth[..., 1:])
    return np.where(np.isnan(growth), 1, growth.clip(0, FASTEST))


class Guide:
    """A path that is known to solve the model, such as fitted data. A run starts from it, and stays on its branch."""

    def __init__(self, path: Array) -> None:
        self.path: list[float] = path.tolist()
        self.growth: list[float] = guide_growth(path).tolist()

    def guess(self, t: int, last: Any) -> Any | None:
        """The path, plus the run's last distance from it; None where it has no value."""
        now, then = self.path[t], self.path[t - 1]
        if now != now:
            return None
        if then != then:
            return now
        return now + (last - then) * self.growth[t]
