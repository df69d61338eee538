"""An expression's partial derivatives at one point."""

from collections import defaultdict

import numpy as np

from refimpl.graph.evaluation import Lookup
from refimpl.graph.expression import Expr, fold, nodes
from refimpl.graph.operations import UFUNCS

NUDGE = 1e-6  # relative, for the operations that have no rule below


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
            own = _of_operation(node.op, [values[arg] for arg in node.args]) if node.args else []
            weights += [weight * slope if weight else 0.0 for slope in own]  # a branch not taken may be NaN
    return found


def _of_operation(op: str, args: list[float]) -> list[float]:
    a, b = args[0], args[-1]
    match op:
        case "+":
            return [1, 1]
        case "-":
            return [1, -1]
        case "neg":
            return [-1]
        case "*":
            return [b, a]
        case "/":
            return [1 / b, -a / b / b]
        case "log":
            return [1 / a]
        case "exp":
            return [np.exp(a)]
        case "recode":
            return [0, 1, 0] if a else [0, 0, 1]
    return [_by_difference(op, args, i) for i in range(len(args))]


def _by_difference(op: str, args: list[float], i: int) -> float:
    nudge = NUDGE * (abs(args[i]) or 1)
    above, below = (UFUNCS[op](*args[:i], args[i] + step, *args[i + 1 :]) for step in (nudge, -nudge))
    return (above - below) / (2 * nudge)
