"""The value of an expression on arrays, and in words why it has none."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from refimpl.errors import listed
from refimpl.graph.expression import Expr, fold, nodes
from refimpl.graph.printing import brief, text

UFUNCS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.true_divide,
    "%": np.fmod,
    "**": np.power,
    "neg": np.negative,
    "log": np.log,
    "exp": np.exp,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
}


def _smaller(a: float, b: float) -> float:
    return a if a <= b or a != a else b  # unlike min, it hides no NaN


def _larger(a: float, b: float) -> float:
    return a if a >= b or a != a else b


FLOAT_FUNCTIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,  # unlike the operator, it refuses a negative base instead of going complex
    "neg": operator.neg,
    "log": math.log,
    "exp": math.exp,
    "abs": abs,
    "min": _smaller,
    "max": _larger,
}
FAULTS = (ValueError, ZeroDivisionError, OverflowError)
OnFloats = Callable[[Sequence[float]], float]
Lookup = Callable[[Expr], Any]  # the value of a variable or a coefficient


def evaluate(root: Expr, lookup: Lookup) -> Any:
    """NaN wherever any step is not finite, so that exp(log(0)) cannot pass for 0."""

    def visit(node: Expr, args: list[Any]) -> Any:
        if not args:
            return float(node.name) if node.op == "num" else lookup(node)
        result = UFUNCS[node.op](*args)
        if node.op == "**":  # numpy makes 1 of nan**0
            result = result + 0 * (args[0] + args[1])
        return np.where(np.isinf(result), np.nan, result)

    with np.errstate(all="ignore"):
        return fold(root, visit)


def fault(root: Expr, lookup: Lookup) -> str | None:
    """The first step that fails on these single, finite values, with the values at fault."""
    values: dict[Expr, float] = {}
    for node in reversed(nodes(root)):
        if not node.args:
            values[node] = float(node.name) if node.op == "num" else float(lookup(node))
            continue
        args = [values[arg] for arg in node.args]
        with np.errstate(all="ignore"):
            values[node] = float(UFUNCS[node.op](*args))
        if not np.isfinite(values[node]):
            return _describe(node, values)
    return None


def _describe(node: Expr, values: dict[Expr, float]) -> str:
    culprit = node.args[0]
    if node.op in ("/", "%") and values[node.args[1]] == 0:
        cause, culprit = "division by zero", node.args[1]
    elif node.op == "log":
        cause = "the log of a non-positive number"
    elif node.op == "**" and values[culprit] <= 0:
        cause = f"a non-positive number to the power {values[node.args[1]]:g}"
    else:
        cause = "a number too large to hold"
    inputs = {text(x): values[x] for x in nodes(culprit) if x.op == "var" and x is not culprit}
    given = listed(f"{name} = {value:.6g}" for name, value in inputs.items())
    return f"{cause}: {brief(culprit)} = {values[culprit]:.6g}" + (f", with {given}" if given else "")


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
        function, first, second = FLOAT_FUNCTIONS[node.op], args[0], args[-1]
        return (lambda x: function(first(x))) if len(args) == 1 else (lambda x: function(first(x), second(x)))

    return fold(root, visit)
