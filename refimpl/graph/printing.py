"""Expressions as text. Brackets stand wherever Gekko, ModelFlow and spreadsheets could read it differently."""

import re
from collections.abc import Callable, Mapping

from refimpl.graph.expression import Expr, is_difference
from refimpl.graph.forms import natural
from refimpl.graph.operations import COMPARISONS

COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)
RANK = {
    **dict.fromkeys(COMPARISONS, COMPARISON),
    **dict.fromkeys(("+", "-", "neg"), SUM),
    **dict.fromkeys(("*", "/", "%"), PRODUCT),
    "**": POWER,
}
FRML = {op: f" {op} " for op in ("+", "-", *COMPARISONS)}
Part = str | tuple[Expr, int]  # text, or a node with the lowest rank that needs no brackets


def _leaf(node: Expr) -> str:
    if node.op == "coef":
        return node.name.rpartition(".")[2]
    return f"{node.name}({node.shift:+d})" if node.shift else node.name


def text(
    root: Expr, leaf: Callable[[Expr], str] = _leaf, spelling: Mapping[str, str] = FRML, differences: bool = True
) -> str:
    """`differences` writes dif() and dlog() where they fit; `spelling` renames operators and functions."""
    pieces: list[str] = []
    stack: list[Part] = [(root, SUM)]
    while stack:
        part = stack.pop()
        if isinstance(part, str):
            pieces.append(part)
            continue
        node, lowest = part
        if not node.args:
            pieces.append(node.name if node.op == "num" else leaf(node))
        elif differences and is_difference(node):
            stack += reversed(_difference(node.args[0]))
        else:
            parts = _operation(node, spelling.get(node.op, node.op))
            if RANK.get(node.op, ATOM) < lowest:
                parts = ["(", *parts, ")"]
            stack += reversed(parts)
    return "".join(pieces)


def _difference(of: Expr) -> list[Part]:
    return _call("dlog", of.args) if of.op == "log" else _call("dif", (of,))


def _operation(node: Expr, symbol: str) -> list[Part]:
    if node.op not in RANK:
        return _call(symbol, node.args)
    if node.op == "neg":  # in Gekko, the minus binds tighter than a power
        (operand,) = node.args
        return ["-", (operand, ATOM if _starts_with_power(operand) else PRODUCT)]
    left, right = node.args
    rank = RANK[node.op]
    groups_from_left = rank in (SUM, PRODUCT)
    return [(left, rank if groups_from_left else rank + 1), symbol, (right, rank + 1)]


def _call(function: str, args: tuple[Expr, ...]) -> list[Part]:
    parts: list[Part] = [f"{function}(", (args[0], COMPARISON)]
    for arg in args[1:]:
        parts += [", ", (arg, COMPARISON)]
    return [*parts, ")"]


def _starts_with_power(node: Expr) -> bool:
    while node.op in ("*", "/", "%"):
        node = node.args[0]
    return node.op == "**"


def clipped(words: str, width: int) -> str:
    return words if len(words) <= width else f"{words[: width - 3]}..."


def brief(root: Expr, width: int = 160) -> str:
    return clipped(text(root), width)


def equation_text(name: str, level: Expr) -> str:
    form = natural(name, level)
    return f"{text(form.left)} = {text(form.right)}"


def wrapped_terms(statement: str, width: int = 100) -> list[str]:
    """Lines that break before a plus or a minus."""
    lines = [""]
    for term in re.split(r"(?= [-+] )", statement):
        if lines[-1].strip() and len(lines[-1]) + len(term) > width:
            lines.append("   ")
        lines[-1] += term
    return lines
