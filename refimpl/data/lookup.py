"""The value of an expression over some periods, wherever its series come from."""

from collections.abc import Callable

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr

Lookup = Callable[[str, Span], Array]  # a series over any periods, NaN where it has no value, as `Bank.values` gives it


def values_over(expr: Expr, span: Span, lookup: Lookup) -> Array:
    def series(leaf: Expr) -> Array:
        return lookup(leaf.name, span.widened(-leaf.shift, leaf.shift))

    return np.array(np.broadcast_to(evaluate(expr, series), len(span.periods)), dtype=float)
