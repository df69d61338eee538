"""An equation's left side as economists write it, such as dlog(x), recovered from its level."""

from collections.abc import Callable
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.graph.expression import ONE, Expr, call, nodes, rewrite, terms, total, variable


class Form(NamedTuple):
    """`left = right`; `solve` turns a right side into the level of the variable."""

    left: Expr
    right: Expr
    solve: Callable[[Expr], Expr]


def _take(expr: Expr, wanted: Callable[[Expr], bool]) -> Expr | None:
    """The sum without its first term, if that is the wanted one."""
    (sign, first), *rest = terms(expr)
    return total(rest) if rest and sign > 0 and wanted(first) else None


def natural(name: str, level: Expr) -> Form:
    x, last = variable(name), variable(name, -1)

    def dlog(right: Expr) -> Form:
        return Form(call("log", x) - call("log", last), right, lambda r: last * call("exp", r))

    if level.op == "exp":
        growth = _take(level.args[0], lambda term: term.op == "log" and term.args[0].is_variable(name, -1))
        return dlog(growth) if growth else Form(call("log", x), level.args[0], lambda r: call("exp", r))
    if level.op == "*" and level.args[0].op == "var" and level.args[0].shift == -1:
        base, factor = level.args
        if base.name == name and factor.op == "exp":
            return dlog(factor.args[0])
        if base.name == name and (growth := _take(factor, lambda term: term.is_number(1))):
            return Form((x - last) / last, growth, lambda r: last * (ONE + r))
        if factor.op in ("+", "-"):
            return Form(x / base, factor, lambda r: base * r)
    if change := _take(level, lambda term: term.is_variable(name, -1)):
        return Form(x - last, change, lambda r: last + r)
    return Form(x, level, lambda r: r)


def as_written(name: str, left: Expr, level: Expr) -> Form:
    """The equation `name = level`, with `left` as its left side."""
    right = rewrite(left, lambda leaf: level if leaf.is_variable(name) else leaf)
    return Form(left, right, lambda other: solved(left, other)[1])


def solved(left: Expr, right: Expr) -> tuple[str, Expr]:
    """`left = right` as a variable and its level. The variable is the first unlagged one on the left."""

    def current(expr: Expr) -> list[str]:
        return [node.name for node in nodes(expr) if node.op == "var" and not node.shift]

    whole = current(left)
    while left.op != "var" and whole:
        side = 0 if current(left.args[0]) else 1
        other = left.args[1 - side] if len(left.args) == 2 else ONE
        inverses = {
            "+": right - other,
            "-": other - right if side else other + right,
            "*": right / other,
            "/": other / right if side else other * right,
            "neg": -right,
            "log": call("exp", right),
            "exp": call("log", right),
        }
        if left.op not in inverses:
            break
        left, right = left.args[side], inverses[left.op]
    if left.op != "var" or whole.count(left.name) != 1:
        raise InputError("The left side cannot be solved for its variable, so it makes no model equation.")
    return left.name, right
