"""Expressions as text. Gekko and spreadsheets agree on precedence, so one printer serves both."""

from collections.abc import Callable, Mapping

from refimpl.graph.expression import Expr, is_difference
from refimpl.graph.forms import natural

RANK = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "%": 2, "**": 3}
ATOM = 4
FRML = {"+": " + ", "-": " - "}


def _leaf(node: Expr) -> str:
    if node.op == "coef":
        return node.name.rpartition(".")[2]
    return f"{node.name}({node.shift:+d})" if node.shift else node.name


def _starts_with_power(node: Expr) -> bool:
    while node.op in ("*", "/", "%"):
        node = node.args[0]
    return node.op == "**"


def text(
    root: Expr, leaf: Callable[[Expr], str] = _leaf, spelling: Mapping[str, str] = FRML, differences: bool = True
) -> str:
    """`differences` writes dif() and dlog() where they fit; `spelling` renames operators and functions."""
    pieces: list[str] = []
    stack: list[str | tuple[Expr, int]] = [(root, 0)]  # a node, and the lowest rank that needs no brackets
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        node, lowest = item
        parts: list[str | tuple[Expr, int]]
        rank, symbol = RANK.get(node.op, ATOM), spelling.get(node.op, node.op)
        if not node.args:
            parts = [node.name if node.op == "num" else leaf(node)]
        elif differences and is_difference(node):
            inner, rank = node.args[0], ATOM
            parts = ["dlog(", (inner.args[0], 0), ")"] if inner.op == "log" else ["dif(", (inner, 0), ")"]
        elif node.op == "neg":  # the minus binds tighter than a power
            parts = ["-", (node.args[0], ATOM if _starts_with_power(node.args[0]) else 2)]
        elif rank < ATOM:
            parts = [(node.args[0], rank + (node.op == "**")), symbol, (node.args[1], rank + 1)]
        else:
            parts = [f"{symbol}(", (node.args[0], 0)]
            parts += [", ", (node.args[1], 0), ")"] if len(node.args) > 1 else [")"]
        stack += reversed(["(", *parts, ")"] if rank < lowest else parts)
    return "".join(pieces)


def brief(root: Expr, width: int = 160) -> str:
    whole = text(root)
    return whole if len(whole) <= width else f"{whole[: width - 3]}..."


def equation_text(name: str, level: Expr) -> str:
    form = natural(name, level)
    return f"{text(form.left)} = {text(form.right)}"
