"""An expression over many periods at once, with its exact slopes and the size of its rounding errors."""

import operator
from collections.abc import Callable, Container
from typing import Any, NamedTuple

import numpy as np

from refimpl.graph.expression import SUM, Expr, fold
from refimpl.graph.operations import SLOPES, UFUNCS


class Linearised(NamedTuple):
    value: Any
    slopes: list[Any]  # one for each of the tape's leaves
    size: Any  # of all its steps together, so that rounding changes the value by about 1e-16 of this


class Tape:
    """The steps that depend on the `unknown` series. The rest is computed once, from what `known` gives.

    Its methods take a value for each of `leaves`. They leave numpy's warnings to the caller.
    """

    def __init__(self, root: Expr, unknown: Container[str], known: Callable[[Expr], Any]) -> None:
        self.leaves: list[Expr] = []
        self._leaf_places: list[int] = []
        self._fixed: list[Any] = []  # by place; None for what depends on the unknowns
        self._steps: list[tuple[int, str, list[int]]] = []

        def visit(node: Expr, args: list[int]) -> int:
            place, value = len(self._fixed), None
            if node.op == "var" and node.name in unknown:
                self.leaves.append(node)
                self._leaf_places.append(place)
            elif not args:
                value = float(node.name) if node.op == "num" else known(node)
            elif any(self._fixed[arg] is None for arg in args):
                self._steps.append((place, node.op, args))
            else:
                value = _computed(node.op, [self._fixed[arg] for arg in args])
            self._fixed.append(value)
            return place

        fold(root, visit)

    def value(self, leaves: list[Any]) -> Any:
        return self._values(leaves)[-1]

    def linearised(self, leaves: list[Any]) -> Linearised:
        values = self._values(leaves)
        plain = self._backwards(values, operator.mul)
        return plain if np.isfinite(plain.size).all() else self._backwards(values, _finite_product)

    def _backwards(self, values: list[Any], times: Callable[[Any, Any], Any]) -> Linearised:
        """Every weight enters the size, so that is finite only if they all are."""
        weights: list[Any] = [0.0] * len(values)  # the root's slope in each place
        weights[-1] = 1.0
        size = 0.0
        for place, op, args in reversed(self._steps):
            weight = weights[place]
            size = size + abs(times(weight, values[place]))
            slopes = SLOPES[op](values[place], *(values[arg] for arg in args))
            for arg, slope in zip(args, slopes):
                if self._fixed[arg] is None:
                    weights[arg] = weights[arg] + (weight * slope if op in SUM else times(weight, slope))
        for place in self._leaf_places:
            size = size + abs(times(weights[place], values[place]))
        return Linearised(values[-1], [weights[place] for place in self._leaf_places], size)

    def _values(self, leaves: list[Any]) -> list[Any]:
        values = self._fixed.copy()
        for place, value in zip(self._leaf_places, leaves):
            values[place] = value
        try:  # nearly always every step is finite, and needs no guard of its own
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                for place, op, args in self._steps:
                    operands = [values[arg] for arg in args]
                    values[place] = _computed(op, operands) if op == "**" else UFUNCS[op](*operands)
        except FloatingPointError:
            for place, op, args in self._steps:
                values[place] = _computed(op, [values[arg] for arg in args])
        return values


def _computed(op: str, args: list[Any]) -> Any:
    """As `evaluate`, NaN where a step is not finite."""
    result = UFUNCS[op](*args)
    if op == "**":
        result = result + 0 * (args[0] + args[1])
    return result + 0 * result


def _finite_product(a: Any, b: Any) -> Any:
    """0 where it is not finite, as in a branch that is not taken, or at the root of 0."""
    product = a * b
    return np.where(np.isfinite(product), product, 0.0)
