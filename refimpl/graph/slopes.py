"""An expression's partial derivatives at one point."""

from collections import defaultdict

import numpy as np

from refimpl.graph.evaluation import Lookup
from refimpl.graph.expression import Expr, fold, nodes
from refimpl.graph.operations import SLOPES, UFUNCS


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
