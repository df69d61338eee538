"""An expression's values at arbitrary points, which tell what it is however it is written."""

import functools
import zlib
from collections.abc import Container, Mapping
from typing import Any

import numpy as np

from refimpl.graph.expression import Expr, fold
from refimpl.graph.operations import UFUNCS

POINTS = 6


@functools.lru_cache(maxsize=100_000)
def arbitrary(name: str, shift: int = 0) -> Any:
    """The same values whenever they are asked for."""
    return np.random.default_rng([zlib.crc32(name.encode()), shift % 1000]).uniform(0.3, 0.7, POINTS)


def probe(root: Expr, coefficients: Mapping[str, float], timeless: Container[str] = (), shift: int = 0) -> Any:
    """`shift` moves it in time, and a `timeless` series has one value at all its lags."""

    def visit(node: Expr, args: list[Any]) -> Any:
        if node.op == "var":
            return arbitrary(node.name, 0 if node.name in timeless else node.shift + shift)
        if not args:
            return float(node.name) if node.op == "num" else coefficients[node.name]
        value = UFUNCS[node.op](*args)
        # The points need not lie where a step is defined. Any function of its argument then does as well.
        return np.where(np.isfinite(value), value, 0.5 + 0.2 * np.sin(args[0]))

    with np.errstate(all="ignore"):
        return np.broadcast_to(fold(root, visit), POINTS)


def ratio(values: Any, others: Any) -> float | None:
    """The one number, not 0, that the values are the others times."""
    if not (np.abs(others) > 1e-12).all():
        return None
    ratios = values / others
    return float(np.median(ratios)) if np.ptp(ratios) < 1e-6 * np.abs(ratios).min() else None
