"""Why did it move? An equation's change, split over its variables, and theirs over their own."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np

from refimpl.base.errors import InputError
from refimpl.data.bank import Array
from refimpl.equations.declare.series import lag
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model, Relation

Paths = tuple[Mapping[str, Array], Mapping[str, Array]]  # current values, and the source of lags
Leaf = tuple[str, int]  # a variable and its shift
Ends = dict[Leaf, tuple[Array, Array]]  # where each starts and ends
Parts = dict[Leaf, Array]
Key = TypeVar("Key")
RESIDUAL = ("residual", 0)  # it appears where the stored values do not satisfy an equation
STEPS = 64
NEGLIGIBLE = 1e-8  # relative; what the solver's own tolerance can leave
MAX_DEPTH = 20


class Movement(NamedTuple):
    """A model's move from `old`, by default the period before, to `new`."""

    model: Model
    coefficients: Mapping[str, float]
    new: Paths
    old: Paths | None

    def change(self, name: str) -> Array:
        value = self.new[0][name]
        return value - (self.old[0][name] if self.old else lag(value))


def contributions(movement: Movement, name: str, depth: int = 1) -> dict[str, Array]:
    """The parts of a variable's change by series, all lags together, and their `total`.

    Each step of `depth` beyond the first splits the endogenous series' parts by their own equations. The variable
    itself is never split again, so its column holds its feedback and its lags.
    """
    if not isinstance(depth, Integral) or not 1 <= depth <= MAX_DEPTH:
        raise InputError(f"The depth must be a whole number from 1 to {MAX_DEPTH}.")
    followed = set(movement.model.endogenous) - {name}
    shares = cache(lambda other: _shares(movement, other) if other in followed else {})
    parts = _split(movement, name)
    for _ in range(depth - 1):
        parts = _one_deeper(parts, shares, lags_are_data=movement.new[1] is not movement.new[0])
    columns: dict[str, Any] = defaultdict(float)
    for (series, _), part in sorted(parts.items(), key=lambda item: (item[0] == RESIDUAL, item[0])):
        columns[series] += part
    moved = [series for series, column in columns.items() if np.nan_to_num(column).any()]
    if depth > 1:  # there may be hundreds
        moved.sort(key=lambda series: -np.nansum(np.abs(columns[series])))
    return {series: columns[series] for series in moved} | {"total": movement.change(name)}


def _split(movement: Movement, name: str) -> Parts:
    """Moves all the equation's inputs together in small steps, so that no order is favoured."""
    relation = movement.model.relations[name]
    ends = _ends(relation, movement.new, movement.old)

    def level(share: Any, movers: Collection[Leaf] = (), nudge: float = 0) -> Any:
        """When every input has gone `share` of its way, and the `movers` a little further."""

        def lookup(node: Expr) -> Any:
            if node.op == "coef":
                return movement.coefficients[node.name]
            leaf = (node.name, node.shift)
            start, end = ends[leaf]
            return start + (share + nudge * (leaf in movers)) * (end - start)

        return evaluate(relation.full, lookup)

    total = movement.change(name)
    explained = level(1.0) - level(0.0)
    residual = total - explained
    negligible = np.abs(residual) <= NEGLIGIBLE * np.abs(movement.new[0][name])
    parts = _effects(level, ends, np.where(negligible, total, explained))
    if (~negligible & ~np.isnan(residual)).any():
        parts[RESIDUAL] = np.where(negligible, 0, residual)
    return parts


def _ends(relation: Relation, new: Paths, old: Paths | None) -> Ends:
    def read(paths: Paths, name: str, shift: int) -> Array:
        current, lagged = paths
        values = lag((lagged if shift < 0 else current)[name], -shift)
        return np.nan_to_num(values) if name == relation.held_name else values  # Z may be missing while it is unused

    ends = {}
    for name, shift in sorted(relation.references):
        end = read(new, name, shift)
        ends[name, shift] = (read(old, name, shift) if old else lag(end), end)
    return ends


def _effects(level: Callable[..., Any], ends: Ends, total: Array) -> Parts:
    """The total is split over the series, and then each series' part over its lags."""
    middles = (np.arange(STEPS)[:, None] + 0.5) / STEPS
    half = 0.5 / STEPS

    def effect(movers: Collection[Leaf]) -> Array:
        return (level(middles, movers, half) - level(middles, movers, -half)).sum(axis=0)

    moving: dict[str, list[Leaf]] = defaultdict(list)
    for leaf, (start, end) in ends.items():
        if (np.abs(end - start) > 0).any():
            moving[leaf[0]].append(leaf)
    by_series = _adding_up({name: effect(leaves) for name, leaves in moving.items()}, total)
    parts: Parts = {}
    for name, leaves in moving.items():
        if len(leaves) == 1:
            parts[leaves[0]] = by_series[name]
        else:
            parts |= _adding_up({leaf: effect([leaf]) for leaf in leaves}, by_series[name])
    return parts


def _adding_up(effects: dict[Key, Array], total: Array) -> dict[Key, Array]:
    """The steps leave a remainder of the second order, which is shared out by size."""
    remainder = total - sum(effects.values())
    weight = sum(np.abs(effect) for effect in effects.values())
    weight = np.where(weight == 0, 1, weight)
    return {key: effect + remainder * np.abs(effect) / weight for key, effect in effects.items()}


def _shares(movement: Movement, name: str) -> Parts:
    """Each part of a variable's change, over that change. They are NaN where the change may be mere rounding."""
    change = movement.change(name)
    is_real = np.abs(change) > NEGLIGIBLE * np.abs(movement.new[0][name])
    return {leaf: part / np.where(is_real, change, np.nan) for leaf, part in _split(movement, name).items()}


def _one_deeper(parts: Parts, shares_of: Callable[[str], Parts], lags_are_data: bool) -> Parts:
    """A part stays with its series in the periods where that series' own change cannot be split."""
    deeper: dict[Leaf, Any] = defaultdict(float)
    for (name, shift), part in parts.items():
        shares = {} if shift and lags_are_data else shares_of(name)
        shares = {leaf: lag(share, -shift) for leaf, share in shares.items()}
        is_split = np.isfinite(sum(shares.values())) if shares else False
        deeper[name, shift] += np.where(is_split, 0, part)
        for (inner, further), share in shares.items():
            deeper[inner, shift + further] += np.where(is_split, part * share, 0)
    return {leaf: part for leaf, part in deeper.items() if np.nan_to_num(part).any()}
