"""Finds the equations of a block that repeat or contradict each other.

Both faults show as a weighted sum of equations in which all the block's variables cancel. What is left of that sum
is 0 where one equation is redundant, and a miss that nothing can mend where they contradict each other.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.evaluation import Lookup, evaluate, slopes
from refimpl.graph.expression import Expr
from refimpl.graph.ordering import Stage

CANCELLED = 1e-8  # what may be left of terms that cancel, relative to their size
NOISE = (1e-3, 1e-6, 1e-9)  # a weight below it may be rounding; the fewest equations that cancel are taken
Slopes = Mapping[str, Mapping[str, list[float]]]  # by equation and variable


class Dependence(NamedTuple):
    weights: dict[str, float]  # of the equations at fault; the first has weight 1
    miss: float  # of their weighted sum; exactly 0 where it is only rounding


def dependence(stage: Stage, equations: Mapping[str, Expr], x: Array, outside: Lookup) -> Dependence | None:
    """At the feedback variables' values `x`. `outside` gives lags, and whatever is not solved in the block."""
    values = dict(zip(stage.feedback, x.tolist()))

    def lookup(leaf: Expr) -> float:
        return values[leaf.name] if leaf.name in values and not leaf.shift else outside(leaf)

    for name in stage.recursive:
        values[name] = float(evaluate(equations[name], lookup))
    misses = {name: float(evaluate(equations[name], lookup)) - values[name] for name in stage.feedback}
    inner = {name: {v: s for v, s in slopes(equations[name], lookup).items() if v in values} for name in values}
    sizes = np.array([max(abs(values[name]), abs(misses[name])) or 1 for name in stage.feedback])
    with np.errstate(all="ignore"):
        scaled = _jacobian(stage, inner) * sizes / sizes[:, None]
    if not np.isfinite(scaled).all() or not all(map(math.isfinite, misses.values())):
        return None
    weakest = np.linalg.svd(scaled)[0][:, -1]
    for noise in NOISE:
        kept = np.where(np.abs(weakest) > noise, weakest / sizes, 0)
        kept /= kept[np.flatnonzero(kept)[0]]
        weights = _cancelling(stage, inner, dict(zip(stage.feedback, kept.tolist())))
        if weights:
            break
    else:
        return None
    miss = sum(weights.get(name, 0) * misses[name] for name in stage.feedback)
    size = sum(abs(weight * values[name]) for name, weight in weights.items())
    return Dependence(weights, miss if abs(miss) > 1e-12 * size else 0.0)


def _jacobian(stage: Stage, inner: Slopes) -> Array:
    """How each feedback equation's miss moves with each feedback variable, through the recursive equations."""
    count = len(stage.feedback)
    moves: dict[str, Array] = dict(zip(stage.feedback, np.eye(count)))

    def through(name: str) -> Array:
        return sum((sum(each) * moves[other] for other, each in inner[name].items()), np.zeros(count))

    for name in stage.recursive:
        moves[name] = through(name)
    return np.array([through(name) for name in stage.feedback]) - np.eye(count)


def _cancelling(stage: Stage, inner: Slopes, of_feedback: Mapping[str, float]) -> dict[str, float]:
    """Adds the recursive equations that cancel their own variables. Empty unless the feedback variables cancel too."""
    weights: dict[str, float] = {}
    terms: dict[str, list[float]] = defaultdict(list)  # each variable's, in the weighted sum so far

    def include(name: str, weight: float) -> None:
        weights[name] = weight
        terms[name].append(-weight)
        for other, each in inner[name].items():
            terms[other] += [weight * slope for slope in each]

    def cancels(name: str) -> bool:
        return abs(sum(terms[name])) <= CANCELLED * sum(map(abs, terms[name]))

    for name, weight in of_feedback.items():
        if weight:
            include(name, weight)
    for name in reversed(stage.recursive):
        if not cancels(name):
            include(name, sum(terms[name]))
    return weights if all(map(cancels, stage.feedback)) else {}
