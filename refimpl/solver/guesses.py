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


class Guide:
    """A path that is known to solve the model, such as fitted data. A run starts from it, and stays on its branch."""

    def __init__(self, path: Array) -> None:
        with np.errstate(all="ignore"):
            growth = np.clip(np.nan_to_num(path[1:] / path[:-1], nan=1), 0, FASTEST)
        self.path: list[float] = path.tolist()
        self.growth: list[float] = [1.0, *growth.tolist()]

    def guess(self, t: int, last: Any) -> Any | None:
        """The path, plus the run's last distance from it; None where it has no value."""
        now, then = self.path[t], self.path[t - 1]
        if now != now:
            return None
        if then != then:
            return now
        return now + (last - then) * self.growth[t]
