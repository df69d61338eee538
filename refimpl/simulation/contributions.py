"""Why did it move? An equation's change, split over its variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.equations.series import lag
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, references

Paths = tuple[Mapping[str, Array], Mapping[str, Array]]  # current values, and the source of lags
STEPS = 64


def contributions(
    name: str, level: Expr, coefficients: Mapping[str, float], new: Paths, old: Paths | None
) -> dict[str, Array]:
    """Moves all inputs together from `old` (by default the period before) to `new`, in small steps.

    A variable gets the sum of its own effects along the way, all its lags together, so no order is
    favoured. `residual` appears where the stored values do not satisfy the equation.
    """

    def read(paths: Paths, key: tuple[str, int], back: int = 0) -> Array:
        return lag(paths[key[1] < 0][key[0]], back - key[1])

    ends = {key: (read(old, key) if old else read(new, key, 1), read(new, key)) for key in references(level)}
    if held := ends.get((f"z{name}", 0)):  # Z may be missing where its switch is off
        ends[f"z{name}", 0] = np.nan_to_num(held[0]), np.nan_to_num(held[1])

    def value(share: Any, mover: str = "", nudge: float = 0) -> Any:
        def lookup(leaf: Expr) -> Any:
            if leaf.op == "coef":
                return coefficients[leaf.name]
            start, end = ends[leaf.name, leaf.shift]
            return start + (share + nudge * (leaf.name == mover)) * (end - start)

        return evaluate(level, lookup)

    middles, half = (np.arange(STEPS)[:, None] + 0.5) / STEPS, 0.5 / STEPS
    movers = sorted({key[0] for key, (start, end) in ends.items() if (np.abs(end - start) > 0).any()})
    parts = {v: (value(middles, v, half) - value(middles, v, -half)).sum(axis=0) for v in movers}
    total = new[0][name] - (old[0][name] if old else lag(new[0][name]))
    explained, weight = value(1.0) - value(0.0), sum(np.abs(part) for part in parts.values())
    residual = total - explained
    negligible = np.abs(residual) <= 1e-8 * np.abs(new[0][name])  # the solver's own tolerance
    # The steps leave a remainder of the second order, which is shared out so that the parts add up.
    remainder = np.where(negligible, total, explained) - sum(parts.values())
    parts = {v: part + remainder * np.abs(part) / np.where(weight == 0, 1, weight) for v, part in parts.items()}
    parts = {v: part for v, part in parts.items() if np.nan_to_num(part).any()}
    if (~negligible & ~np.isnan(residual)).any():
        parts["residual"] = np.where(negligible, 0, residual)
    return parts | {"total": total}
