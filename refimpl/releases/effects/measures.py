"""The unit that suits each series: per cent for a level, and a difference for a rate, a ratio or a balance.

Gaps are in points. Those of a difference are in per cent of the series' scale, which is 1 for a fraction, 100 for a
rate in per cent, and for a balance the largest of the amounts that it nets.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.equations.declare.variables import HIGHEST_FRACTIONS
from refimpl.graph.expression import SUM, Expr, factors, names, nodes, terms, variable
from refimpl.simulation.runs import ZERO, SolvedPath, distance
from refimpl.simulation.shocks.language import is_rate

NOISE = 1e-6  # in points
SMALLEST_REMAINDER = 0.1  # of its largest term; a smaller sum is a balance, though it is positive
DEEPEST = 20  # balances within balances
RATE_WORDS = re.compile(r"%|\b(per ?cent|pct|procent)|(?<!exchange.)(?<!wage.)(?<![a-z])rate(?![a-z])", re.IGNORECASE)


class Measure(NamedTuple):
    expr: Expr
    scale: float | None  # None for a level

    @property
    def unit(self) -> str:
        return "%" if self.scale is None else "difference"

    def move(self, values: Array, origin: Array) -> Array:
        return distance(values, origin, "pct" if self.scale is None else "diff")

    def points(self, gap: Array, *effects: Array) -> Array:
        """`gap` is in the unit. On a scale of 0, only the `effects` that it lies between can measure it."""
        if self.scale is None:
            return np.nan_to_num(gap)
        scale = max(self.scale, *(np.nan_to_num(np.abs(effect)).max() for effect in effects))
        return np.nan_to_num(100 * gap / (scale if scale > ZERO else np.inf))


def largest(gaps: Mapping[str, Array]) -> tuple[str, int, float]:
    """The series, position and size of the largest gap."""
    name = max(gaps, key=lambda name: np.abs(gaps[name]).max())
    position = int(np.abs(gaps[name]).argmax())
    return name, position, float(gaps[name][position])


class Measures:
    """By the two releases' unshocked runs and banks. A scale is the old release's."""

    def __init__(self, unshocked: Sequence[SolvedPath], descriptions: Mapping[str, str]) -> None:
        self.runs, self.descriptions = unshocked, descriptions
        self.old = unshocked[0]
        self.sizes: dict[str, Array] = {}

    def __call__(self, expr: Expr) -> Measure:
        if expr.op != "var":
            return Measure(expr, self._expression_scale(expr))
        name, highest = expr.name, np.nanmax(np.abs(self._known(expr.name)), initial=0)
        declared = any(is_rate(name, run.bound.model) for run in self.runs)
        if declared or 0 < highest < HIGHEST_FRACTIONS["rate"] or RATE_WORDS.search(self.descriptions.get(name, "")):
            return Measure(expr, 1.0 if highest <= HIGHEST_FRACTIONS["share"] else 100.0)
        size = self._own_size(name, depth=0)
        is_remainder = (self.old[name] < SMALLEST_REMAINDER * size).any() and not self._is_flow(name)
        return Measure(expr, float(size.max()) if is_remainder or self._is_signed(name) else None)

    def _is_flow(self, name: str) -> bool:
        """Such as investment, which is small beside the stock that it changes."""
        relation = self.old.bound.model.relations.get(name)
        return bool(relation and any((other, 0) in relation.references for other, lag in relation.references if lag))

    def _expression_scale(self, expr: Expr) -> float | None:
        """Sums and products of levels are levels."""
        is_plain = all(node.op in ("+", "*", "var", "num") for node in nodes(expr))
        if is_plain and all(self(variable(name)).scale is None for name in names(expr)):
            return None
        return max(float(self._size(expr, depth=0).max()), 1.0)

    def _known(self, name: str) -> Array:
        in_banks = (run.bound.inputs.bank.series.get(name, ()) for run in self.runs)
        return np.concatenate([*in_banks, *(run[name] for run in self.runs if name in run.solved)])

    def _is_signed(self, name: str) -> bool:
        in_run = (run[name] for run in self.runs if name in run.solved)
        return bool((self._known(name) < 0).any()) or any((np.abs(values) < ZERO).any() for values in in_run)

    def _own_size(self, name: str, depth: int) -> Array:
        if name not in self.sizes:
            self.sizes[name] = np.abs(np.nan_to_num(self.old[name]))  # as a loop that leads back here finds it
            if relation := self.old.bound.model.relations.get(name):
                self.sizes[name] = np.fmax(self.sizes[name], self._size(relation.core, depth + 1))
        return self.sizes[name]

    def _size(self, expr: Expr, depth: int) -> Array:
        """The value that it would have, in each period, if nothing in it cancelled."""
        if depth < DEEPEST and expr.op in SUM:
            return np.max([self._size(term, depth + 1) for _, term in terms(expr, open_differences=True)], axis=0)
        if depth < DEEPEST and expr.op in ("*", "/"):
            parts = factors(expr, open_divisors=False)
            with np.errstate(all="ignore"):
                sizes = [self._size(part, depth + 1) if power > 0 else 1 / self._value(part) for power, part in parts]
                return np.nan_to_num(np.prod(sizes, axis=0), posinf=0)
        if depth < DEEPEST and expr.op == "var" and self._is_signed(expr.name):
            return self._own_size(expr.name, depth)
        return self._value(expr)

    def _value(self, expr: Expr) -> Array:
        setup = self.old.bound.setup
        return np.nan_to_num(np.abs(setup.value(expr, self.old.solved)[setup.rows]))
