"""Expression nodes, and the walks over them. Nothing here recurses, so depth is no limit."""

import contextlib
import gc
from collections.abc import Callable, Container, Iterator, Mapping
from typing import Any, TypeVar

T = TypeVar("T")


class Expr:
    """An immutable node: `num`, `coef`, `var`, or an operation on `args`.

    A number keeps its digits in `name`, and is never negative. `size` counts the nodes of the whole tree.
    """

    __slots__ = ("args", "name", "op", "shift", "size")
    size: int

    def __init__(self, op: str, args: tuple["Expr", ...] = (), name: str = "", shift: int = 0) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.shift = shift
        size = 1
        for arg in args:
            size += arg.size
        self.size = size

    def __add__(self, other: "Expr") -> "Expr":
        return Expr("+", (self, other))

    def __sub__(self, other: "Expr") -> "Expr":
        return Expr("-", (self, other))

    def __mul__(self, other: "Expr") -> "Expr":
        return Expr("*", (self, other))

    def __truediv__(self, other: "Expr") -> "Expr":
        return Expr("/", (self, other))

    def __pow__(self, other: "Expr") -> "Expr":
        return Expr("**", (self, other))

    def __neg__(self) -> "Expr":
        return Expr("neg", (self,))

    def is_number(self, value: float) -> bool:
        return self.op == "num" and float(self.name) == value

    def is_variable(self, name: str, shift: int = 0) -> bool:
        return self.op == "var" and self.name == name and self.shift == shift


def number(value: float) -> Expr:
    magnitude = Expr("num", name=repr(abs(float(value))).removesuffix(".0"))
    return -magnitude if value < 0 else magnitude


def variable(name: str, shift: int = 0) -> Expr:
    return Expr("var", (), name, shift)


def call(function: str, *args: Expr) -> Expr:
    return Expr(function, args)


ONE = number(1)
Signed = tuple[int, Expr]  # a term with its sign, or a factor with its power
SUM = {"+": 1, "-": -1, "neg": -1}
PRODUCT = {"*": 1, "/": -1}


@contextlib.contextmanager
def no_collection() -> Iterator[None]:
    """Expressions hold no cycles, and scanning them again and again would make big files slow."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def nodes(root: Expr) -> list[Expr]:
    """Every node, parents before their children."""
    found = [root]
    for node in found:
        found += node.args
    return found


def nodes_above(root: Expr, ends: Container[str]) -> list[Expr]:
    """As `nodes`, but without the arguments of the operations in `ends`."""
    found = [root]
    for node in found:
        if node.op not in ends:
            found += node.args
    return found


def fold(root: Expr, visit: Callable[[Expr, list[Any]], T]) -> T:
    """Calls `visit(node, results of its arguments)` from the leaves up."""
    results: dict[Expr, T] = {}
    for node in reversed(nodes(root)):
        if node not in results:
            results[node] = visit(node, [results[arg] for arg in node.args])
    return results[root]


def references(root: Expr) -> set[tuple[str, int]]:
    """The variables, each with its shift."""
    return {(node.name, node.shift) for node in nodes(root) if node.op == "var"}


def names(root: Expr, op: str = "var") -> set[str]:
    return {node.name for node in nodes(root) if node.op == op}


def rewrite(root: Expr, leaf: Callable[[Expr], Expr]) -> Expr:
    """The expression with `leaf` applied to each leaf."""
    return fold(root, lambda node, args: Expr(node.op, tuple(args)) if args else leaf(node))


def shifted(root: Expr, periods: int) -> Expr:
    """Moves every variable in time; -1 is a lag. Coefficients stay as they are."""
    if not periods:
        return root
    return rewrite(root, lambda x: variable(x.name, x.shift + periods) if x.op == "var" else x)


def substitute(root: Expr, replacements: Mapping[str, Expr]) -> Expr:
    """Replaces variables, at whatever lag they stand, and coefficients."""
    return rewrite(root, lambda x: shifted(replacements[x.name], x.shift) if x.name in replacements else x)


def identical(a: Expr, b: Expr, shift: int = 0) -> bool:
    """Whether `b` is written exactly as `a`, moved by `shift`."""
    return a.size == b.size and all(
        x.op == y.op and x.name == y.name and y.shift == x.shift + (shift if x.op == "var" else 0)
        for x, y in zip(nodes(a), nodes(b))
    )


def is_difference(node: Expr) -> bool:
    """Whether the node is dif(e), written out."""
    return node.op == "-" and identical(node.args[0], node.args[1], -1) and bool(names(node.args[0]))


def _flattened(root: Expr, chain: Mapping[str, int], stays_whole: Callable[[int, Expr], bool]) -> Iterator[Signed]:
    """The operands of a chain of operations, from the left. `chain` has the sign that each gives its last argument."""
    stack = [(1, root)]
    while stack:
        sign, node = stack.pop()
        if node.op not in chain or stays_whole(sign, node):
            yield sign, node
            continue
        stack.append((sign * chain[node.op], node.args[-1]))
        if len(node.args) == 2:
            stack.append((sign, node.args[0]))


def terms(root: Expr, open_differences: bool = False) -> Iterator[Signed]:
    """The signed terms of a sum. A difference over time counts as one term, unless it is opened."""
    return _flattened(root, SUM, lambda sign, node: not open_differences and is_difference(node))


def factors(root: Expr, open_divisors: bool = True) -> Iterator[Signed]:
    """The factors of a product, each with its power of 1 or -1."""
    return _flattened(root, PRODUCT, lambda power, node: power < 0 and not open_divisors)


def signed_factors(root: Expr) -> tuple[int, list[Signed]]:
    """The sign that the minuses in a product come to, and its factors without them."""
    sign, found = 1, []
    pending = list(factors(root))[::-1]
    while pending:
        power, node = pending.pop()
        if node.op == "neg":
            sign = -sign
            pending += [(power * inner, factor) for inner, factor in factors(node.args[0])][::-1]
        else:
            found.append((power, node))
    return sign, found


def total(signed: list[Signed]) -> Expr:
    """The sum of signed terms."""
    (sign, first), *rest = signed
    result = first if sign > 0 else -first
    for sign, term in rest:
        result = result + term if sign > 0 else result - term
    return result


def with_values(root: Expr, values: Mapping[str, float]) -> Expr:
    """Numbers in place of the named coefficients and variables, with their signs moved into the sums."""

    def visit(node: Expr, args: list[Expr]) -> Expr:
        if not args:
            return number(values[node.name]) if node.name in values else node
        if node.op in ("*", "/") and args[0].op == "neg":
            return -Expr(node.op, (args[0].args[0], args[1]))
        if node.op in ("+", "-") and args[1].op == "neg":
            return Expr("-" if node.op == "+" else "+", (args[0], args[1].args[0]))
        return Expr(node.op, tuple(args))

    return fold(root, visit)


def without(root: Expr, zeros: Container[str]) -> Expr:
    """The expression when the named variables are 0. Zeros written in it stay."""
    gone = Expr("num", name="0")

    def visit(node: Expr, args: list[Expr]) -> Expr:
        if not args:
            return gone if node.name in zeros else node
        if (node.op == "*" and gone in args) or (node.op in ("/", "neg") and args[0] is gone):
            return gone
        if node.op in ("+", "-") and args[1] is gone:
            return args[0]
        if node.op in ("+", "-") and args[0] is gone:
            return args[1] if node.op == "+" else -args[1]
        if node.op == "*" and args[1].is_number(1):
            return args[0]
        return Expr(node.op, tuple(args))

    return fold(root, visit)
