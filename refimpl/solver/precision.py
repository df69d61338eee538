"""When a block counts as solved.

Each unknown is found to ten digits of itself. One that is a small difference of large terms cannot be, so it is
measured against a share of those terms instead. Both are taken at the solution, never from an earlier period.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from refimpl.graph.expression import Expr, fold
from refimpl.graph.operations import UFUNCS
from refimpl.solver.source import Block, Functions, namespace, rebound

TOLERANCE = 1e-10  # on the residual and on the next step
SHARE_OF_TERMS = 1e-5  # with the tolerance, a few units in the terms' last digit
NEGLIGIBLE = 1e-20  # of an unknown's largest value in a search; below it, the search is heading for 0


class Sized:
    """A value, and how large its terms are together when all brackets are multiplied out."""

    __slots__ = ("size", "value")
    __array_ufunc__ = None  # so that arrays leave the arithmetic to us

    def __init__(self, value: Any, size: Any) -> None:
        self.value = value
        self.size = size

    def __add__(self, other: Any) -> "Sized":
        other = _sized(other)
        return Sized(self.value + other.value, self.size + other.size)

    def __sub__(self, other: Any) -> "Sized":
        other = _sized(other)
        return Sized(self.value - other.value, self.size + other.size)

    def __rsub__(self, other: Any) -> "Sized":
        return _sized(other) - self

    def __mul__(self, other: Any) -> "Sized":
        if isinstance(other, Sized):
            return Sized(self.value * other.value, self.size * abs(other.value) + other.size * abs(self.value))
        return Sized(self.value * other, self.size * abs(other))

    def __truediv__(self, other: Any) -> "Sized":
        divisor = _sized(other).value
        return Sized(self.value / divisor, self.size / abs(divisor))

    def __rtruediv__(self, other: Any) -> "Sized":
        return _sized(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def _sized(x: Any) -> Sized:
    return x if isinstance(x, Sized) else Sized(x, abs(x))


def _on_sized(op: str) -> Any:
    def function(*operands: Any) -> Sized:
        first, last = _sized(operands[0]), _sized(operands[-1])
        value = UFUNCS[op](*(_sized(operand).value for operand in operands))
        if op in ("abs", "%"):
            return Sized(value, first.size)
        if op in ("min", "max"):
            return Sized(value, np.where(value == first.value, first.size, last.size))
        if op == "recode":
            return Sized(value, UFUNCS[op](first.value, _sized(operands[1]).size, last.size))
        if op == "log":  # near 0, it is the difference of its argument and 1
            return Sized(value, abs(value) + 1)
        return _sized(value)

    return function


SIZED_FUNCTIONS: Functions = {
    **{op: _on_sized(op) for op in UFUNCS},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": lambda x: Sized(-x.value, x.size),
}
ON_SIZED = namespace(SIZED_FUNCTIONS)


def expression_size(root: Expr, leaf: Callable[[Expr], Sized]) -> Any:
    def visit(node: Expr, args: list[Sized]) -> Sized:
        if args:
            return SIZED_FUNCTIONS[node.op](*args)
        return _sized(np.float64(node.name)) if node.op == "num" else leaf(node)

    with np.errstate(all="ignore"):
        return fold(root, visit).size


def term_sizes(block: Block, x: Any) -> Any:
    """The size of the terms in each residual at `x`, which holds a number or a row of scenarios for each unknown."""
    unknowns = x.tolist() if x.ndim == 1 else x
    residuals = rebound(block, ON_SIZED)(*map(_sized, unknowns))[: len(x)]
    sizes = np.empty(x.shape)
    for i, residual in enumerate(residuals):
        sizes[i] = _sized(residual).size
    return np.where(np.isfinite(sizes), sizes, 0)


def is_within(misses: Any, scale: Any, tolerance: float = TOLERANCE) -> Any:
    """For each scenario, whether all its misses are small. A NaN never is."""
    return (misses <= tolerance * scale).all(axis=0)


def nonzero(scale: Any) -> Any:
    return np.where(scale == 0, 1, scale)


def inverted(jacobian: Any, scale: Any) -> Any:
    """The inverse without its rounding noise, which would stir an unknown that is exactly 0."""
    inverse = np.linalg.inv(jacobian)
    relative = np.abs(inverse) * scale
    return np.where(relative < 1e-15 * relative.max(axis=-1, keepdims=True), 0, inverse)
