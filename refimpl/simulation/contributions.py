"""Why did it move? An equation's change, split over its variables."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.equations.series import lag
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr
from refimpl.graph.model import Relation

Paths = tuple[Mapping[str, Array], Mapping[str, Array]]  # current values, and the source of lags
Ends = dict[tuple[str, int], tuple[Array, Array]]  # for each variable and shift, where it starts and ends
STEPS = 64
NEGLIGIBLE = 1e-8  # relative; what the solver's own tolerance can leave


def contributions(
    relation: Relation, coefficients: Mapping[str, float], new: Paths, old: Paths | None
) -> dict[str, Array]:
    """Moves all inputs together from `old` (by default the period before) to `new`, in small steps.

    A variable gets the sum of its own effects along the way, all its lags together, so no order is
    favoured. `residual` appears where the stored values do not satisfy the equation.
    """
    ends = _ends(relation, new, old)

    def level(share: Any, mover: str = "", nudge: float = 0) -> Any:
        """When every input has gone `share` of its way, and `mover` a little further."""

        def lookup(leaf: Expr) -> Any:
            if leaf.op == "coef":
                return coefficients[leaf.name]
            start, end = ends[leaf.name, leaf.shift]
            return start + (share + nudge * (leaf.name == mover)) * (end - start)

        return evaluate(relation.full, lookup)

    value = new[0][relation.name]
    total = value - (old[0][relation.name] if old else lag(value))
    explained = level(1.0) - level(0.0)
    residual = total - explained
    negligible = np.abs(residual) <= NEGLIGIBLE * np.abs(value)
    parts = _adding_up(_effects(level, ends), np.where(negligible, total, explained))
    if (~negligible & ~np.isnan(residual)).any():
        parts["residual"] = np.where(negligible, 0, residual)
    return parts | {"total": total}


def _ends(relation: Relation, new: Paths, old: Paths | None) -> Ends:
    def read(paths: Paths, name: str, shift: int) -> Array:
        current, lagged = paths
        values = lag((lagged if shift < 0 else current)[name], -shift)
        return np.nan_to_num(values) if name == relation.held_name else values  # Z may be missing while it is unused

    ends = {}
    for name, shift in relation.references:
        end = read(new, name, shift)
        ends[name, shift] = (read(old, name, shift) if old else lag(end), end)
    return ends


def _effects(level: Callable[..., Any], ends: Ends) -> dict[str, Array]:
    middles = (np.arange(STEPS)[:, None] + 0.5) / STEPS
    half = 0.5 / STEPS
    movers = sorted({name for (name, _), (start, end) in ends.items() if (np.abs(end - start) > 0).any()})
    return {name: (level(middles, name, half) - level(middles, name, -half)).sum(axis=0) for name in movers}


def _adding_up(effects: dict[str, Array], total: Array) -> dict[str, Array]:
    """The steps leave a remainder of the second order, which is shared out by size."""
    remainder = total - sum(effects.values())
    weight = sum(np.abs(effect) for effect in effects.values())
    weight = np.where(weight == 0, 1, weight)
    parts = {name: effect + remainder * np.abs(effect) / weight for name, effect in effects.items()}
    return {name: part for name, part in parts.items() if np.nan_to_num(part).any()}
