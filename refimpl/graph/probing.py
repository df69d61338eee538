"""An expression's values at arbitrary points, which tell what it is however it is written."""

import functools
import zlib
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np

from refimpl.graph.expression import Expr, fold, names
from refimpl.graph.operations import UFUNCS

POINTS = 6
NUDGE, FLAT = 1e-5, 1e-8


@functools.lru_cache(maxsize=100_000)
def arbitrary(name: str, shift: int = 0) -> Any:
    """The same values whenever they are asked for."""
    return np.random.default_rng([zlib.crc32(name.encode()), shift % 1000]).uniform(0.3, 0.7, POINTS)


def probe(root: Expr, coefficients: Mapping[str, float], timeless: Container[str] = (), shift: int = 0) -> Any:
    """`shift` moves it in time, and a `timeless` series has one value at all its lags."""

    def leaf(node: Expr) -> Any:
        if node.op == "coef":
            return coefficients[node.name]
        return arbitrary(node.name, 0 if node.name in timeless else node.shift + shift)

    return np.broadcast_to(_anywhere(root, leaf), POINTS)


def _anywhere(root: Expr, leaf: Callable[[Expr], Any]) -> Any:
    def visit(node: Expr, args: list[Any]) -> Any:
        if not args:
            return float(node.name) if node.op == "num" else leaf(node)
        value = UFUNCS[node.op](*args)
        # The points need not lie where a step is defined. Any function of its argument then does as well.
        return np.where(np.isfinite(value), value, 0.5 + 0.2 * np.sin(args[0]))

    with np.errstate(all="ignore"):
        return fold(root, visit)


def lasting_slopes(root: Expr) -> dict[str, Any]:
    """In each series that moves it, at each point, when all the series' lags move together. So changes vanish."""
    series = sorted(names(root))
    rows = np.arange(2 * len(series))[:, np.newaxis]

    def leaf(node: Expr) -> Any:
        i = series.index(node.name)
        return arbitrary(node.name) + NUDGE * ((rows == 2 * i) - 1.0 * (rows == 2 * i + 1))

    values = np.broadcast_to(_anywhere(root, leaf), (len(rows), POINTS))
    slopes = (values[::2] - values[1::2]) / (2 * NUDGE)
    return {name: slope for name, slope in zip(series, slopes) if (np.abs(slope) > FLAT).any()}


def ratio(values: Any, others: Any) -> float | None:
    """The one number, not 0, that the values are the others times."""
    if not (np.abs(others) > 1e-12).all():
        return None
    ratios = values / others
    return float(np.median(ratios)) if np.ptp(ratios) < 1e-6 * np.abs(ratios).min() else None
