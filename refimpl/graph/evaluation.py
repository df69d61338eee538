"""The value of an expression on arrays, and in words why it has none."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from refimpl.base.text import listed
from refimpl.graph.expression import Expr, fold, nodes
from refimpl.graph.operations import FLOAT_FUNCTIONS, SLOPES, UFUNCS
from refimpl.graph.printing import brief, text

OnFloats = Callable[[Sequence[float]], float]
Lookup = Callable[[Expr], Any]  # the value of a variable or a coefficient


def evaluate(root: Expr, lookup: Lookup) -> Any:
    """NaN wherever any step is not finite, so that exp(log(0)) cannot pass for 0."""

    def visit(node: Expr, args: list[Any]) -> Any:
        if not args:
            return float(node.name) if node.op == "num" else lookup(node)
        result = UFUNCS[node.op](*args)
        return result + 0 * (args[0] + args[1]) if node.op == "**" else result  # numpy makes 1 of nan**0

    def with_care(node: Expr, args: list[Any]) -> Any:
        result = visit(node, args)
        return np.where(np.isinf(result), np.nan, result) if args else result

    try:
        with np.errstate(all="ignore", over="raise", divide="raise"):  # the two ways to infinity
            return fold(root, visit)
    except FloatingPointError:
        with np.errstate(all="ignore"):
            return fold(root, with_care)


def fault(root: Expr, lookup: Lookup) -> str | None:
    """The first step that fails on these single, finite values, with the values at fault."""
    values: dict[Expr, float] = {}

    def first_failure(node: Expr, failures: list[Expr | None]) -> Expr | None:
        if not node.args:
            values[node] = float(node.name) if node.op == "num" else float(lookup(node))
            return None
        args = [values[arg] for arg in node.args]
        values[node] = float(UFUNCS[node.op](*args))
        if node.op == "recode":  # only the branch that is taken counts
            condition, if_true, if_false = failures
            failures = [condition, if_true if args[0] else if_false]
        own = None if math.isfinite(values[node]) else node
        return next(filter(None, failures), own)

    with np.errstate(all="ignore"):
        failed = fold(root, first_failure)
    return _describe(failed, values) if failed else None


def _describe(node: Expr, values: dict[Expr, float]) -> str:
    culprit = node.args[0]
    if node.op in ("/", "%") and values[node.args[1]] == 0:
        cause = "division by zero"
        culprit = node.args[1]
    elif node.op == "log":
        cause = "the log of a non-positive number"
    elif node.op == "sqrt":
        cause = "the square root of a negative number"
    elif node.op == "**" and values[culprit] <= 0:
        cause = f"a non-positive number to the power {values[node.args[1]]:g}"
    else:
        cause = "a number too large to hold"
    words = f"{cause}: {brief(culprit)} = {values[culprit]:.6g}"
    inputs = {text(x): values[x] for x in nodes(culprit) if x.op == "var" and x is not culprit}
    if not inputs:
        return words
    return f"{words}, with {listed(f'{name} = {value:.6g}' for name, value in inputs.items())}"


def on_floats(root: Expr, leaves: Mapping[tuple[str, int], int], constants: Mapping[str, float]) -> OnFloats:
    """A quick function of a list of floats, in which `leaves` gives each variable's position.

    It raises ValueError, ZeroDivisionError or OverflowError where a step fails.
    """

    def visit(node: Expr, args: list[OnFloats]) -> OnFloats:
        if (node.name, node.shift) in leaves:
            return operator.itemgetter(leaves[node.name, node.shift])
        if not args:
            value = float(node.name) if node.op == "num" else constants[node.name]
            return lambda x: value
        if node.op == "recode":
            return _one_branch(*args)
        function = FLOAT_FUNCTIONS[node.op]
        first, second = args[0], args[-1]
        if len(args) == 1:
            return lambda x: function(first(x))
        return lambda x: function(first(x), second(x))

    return fold(root, visit)


def _one_branch(condition: OnFloats, if_true: OnFloats, if_false: OnFloats) -> OnFloats:
    def recode(x: Sequence[float]) -> float:
        holds = condition(x)
        if math.isnan(holds):
            return math.nan
        return if_true(x) if holds else if_false(x)

    return recode


def slopes(root: Expr, lookup: Lookup) -> dict[str, list[float]]:
    """For each variable, the slope through every place where it stands unlagged. Their sum is the derivative."""
    values: dict[Expr, float] = {}

    def visit(node: Expr, args: list[float]) -> float:
        if args:
            values[node] = UFUNCS[node.op](*args)
        else:
            values[node] = np.float64(node.name if node.op == "num" else lookup(node))
        return values[node]

    found = defaultdict(list)
    with np.errstate(all="ignore"):
        fold(root, visit)
        weights = [1.0]  # of the root on each node, in the order of `nodes`
        for position, node in enumerate(nodes(root)):
            weight = weights[position]
            if node.op == "var" and not node.shift:
                found[node.name].append(float(weight))
            own = SLOPES[node.op](values[node], *(values[arg] for arg in node.args)) if node.args else ()
            weights += [weight * slope if weight else 0.0 for slope in own]  # a branch not taken may be NaN
    return found
