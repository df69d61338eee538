"""Lets expressions of any depth be pickled and copied, and models without their caches."""

import copyreg
import dataclasses
from typing import Any

from refimpl.graph.expression import Expr, no_collection

Row = tuple[str, tuple[int, ...], str, int]  # a node, with the rows of its arguments


def _rows(root: Expr) -> list[Row]:
    """Each node once, after its arguments. Left to itself, pickle would recurse down a long sum."""
    rows: list[Row] = []
    row_of: dict[Expr, int] = {}
    stack = [root]
    while stack:
        node = stack.pop()
        if node in row_of:
            continue
        waiting = [arg for arg in node.args if arg not in row_of]
        if waiting:
            stack += [node, *waiting]
        else:
            row_of[node] = len(rows)
            rows.append((node.op, tuple(row_of[arg] for arg in node.args), node.name, node.shift))
    return rows


def _from_rows(rows: list[Row]) -> Expr:
    built: list[Expr] = []
    with no_collection():
        for op, args, name, shift in rows:
            built.append(Expr(op, tuple(built[row] for row in args), name, shift))
    return built[-1]


def without_caches(instance: Any) -> tuple[Any, ...]:
    """A dataclass's `__reduce__` that keeps only what the instance was made from."""
    made_from = [field.name for field in dataclasses.fields(instance) if field.init]
    return type(instance), tuple(getattr(instance, name) for name in made_from)


copyreg.pickle(Expr, lambda root: (_from_rows, (_rows(root),)))
