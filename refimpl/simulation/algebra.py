"""Turns expressions into a short list of operations.

Constants are folded and equal operations shared. Sums and products are regrouped by how often their
parts change, so that what stays the same inside a loop, or across scenarios, is computed outside it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from refimpl.graph.evaluation import FAULTS, FLOAT_FUNCTIONS
from refimpl.graph.expression import Expr, nodes

CONSTANT, COMMON, SCENARIO, LOOP = range(4)  # how often a value changes

FAMILY = {"+": "sum", "-": "sum", "neg": "sum", "*": "product", "/": "product"}
CALLS = {"**": "pow", "%": "fmod", **{name: name for name in ("log", "exp", "abs", "min", "max")}}


@dataclass(eq=False, slots=True)
class Value:
    """An operation on other values, or with no `args` a piece of code that needs none."""

    number: int
    level: int
    op: str
    args: tuple["Value", ...] = ()
    uses: int = 0
    pinned: bool = False  # it needs a name of its own


class Linear(NamedTuple):
    constant: float
    weights: dict[Value, float]


def linear(value: Value | float) -> Linear:
    return Linear(0.0, {value: 1.0}) if isinstance(value, Value) else Linear(value, {})


def _operands(root: Expr) -> Iterator[tuple[int, Expr]]:
    """The parts of a chain of sums or of products; -1 marks what is subtracted, or divided by."""
    stack = [(1, root)]
    while stack:
        sign, node = stack.pop()
        # A denominator stays whole, or a/(b/c) would hide a c of 0.
        if FAMILY.get(node.op) != FAMILY[root.op] or (sign < 0 and FAMILY[root.op] == "product"):
            yield sign, node
        elif node.op == "neg":
            stack.append((-sign, node.args[0]))
        else:
            left, right = node.args
            stack.append((sign if node.op in "+*" else -sign, right))
            stack.append((sign, left))


class Builder:
    """Collects operations in `outside` or `inside`, as they depend on the loop being built."""

    def __init__(self) -> None:
        self.outside: list[Any] = []
        self.inside: list[Value] = []
        self._known: dict[tuple[Any, ...], Value] = {}
        self._count = 0

    def named(self, level: int, code: str = "") -> Value:
        self._count += 1
        return Value(self._count, level, code)

    def operation(self, op: str, *args: Value) -> Value:
        if (value := self._known.get((op, *args))) is None:
            value = self._known[op, *args] = self.named(max(arg.level for arg in args), op)
            value.args = args
            for arg in args:
                arg.uses += 1
                arg.pinned |= arg.level < LOOP == value.level
            (self.inside if value.level == LOOP else self.outside).append(value)
        return value

    def constant(self, number: float) -> Value:
        if (value := self._known.get((number,))) is None:
            value = self._known[number,] = self.named(CONSTANT, f"({number!r})")
        return value

    def build(self, root: Expr, leaf: Callable[[Expr], Linear]) -> Linear:
        heads = [root]  # every node but those in the middle of a chain
        for node in nodes(root):
            family = FAMILY.get(node.op, "none")
            heads += [arg for arg in node.args if FAMILY.get(arg.op) != family]
            heads += node.args[1:] if node.op == "/" else ()
        built: dict[Expr, Linear] = {}
        for node in reversed(heads):
            if not node.args:
                built[node] = linear(float(node.name)) if node.op == "num" else leaf(node)
            elif node.op in FAMILY:
                parts = [(sign, built[part]) for sign, part in _operands(node)]
                built[node] = add(parts) if FAMILY[node.op] == "sum" else self._multiply(parts)
            else:
                built[node] = self._call(node.op, [built[arg] for arg in node.args])
        return built[root]

    def _call(self, function: str, args: list[Linear]) -> Linear:
        if not any(arg.weights for arg in args):
            try:
                return linear(FLOAT_FUNCTIONS[function](*(arg.constant for arg in args)))
            except FAULTS:
                pass  # it fails again when solving, and is explained then
        return linear(self.operation(CALLS[function], *map(self.value, args)))

    def _multiply(self, parts: list[tuple[int, Linear]]) -> Linear:
        scale, factors = 1.0, []
        for power, part in parts:
            if part.weights or (power < 0 and not part.constant):
                factors.append((power, part))
            else:
                scale = scale * part.constant if power > 0 else scale / part.constant
        if not factors or (not scale and all(part.weights for _, part in factors)):
            return linear(scale)
        if len(factors) == 1 and factors[0][0] > 0:
            return add([(scale, factors[0][1])])
        values = [(power, self.value(part)) for power, part in factors]
        (power, product), *rest = sorted(values, key=lambda pair: (pair[1].level, -pair[0], pair[1].number))
        if not rest or (scale != 1 and product.level < rest[-1][1].level):
            product = self.operation("*" if power > 0 else "/", self.constant(scale), product)
            power, scale = 1, 1.0
        for next_power, value in rest:  # while power is -1, the product so far is a denominator
            if power == next_power:
                product = self.operation("*", product, value)
            else:
                product = self.operation("/", *((product, value) if power > 0 else (value, product)))
                power = 1
        if power < 0:
            return linear(self.operation("/", self.constant(scale), product))
        return Linear(0.0, {product: scale})

    def value(self, form: Linear) -> Value:
        """Adds up from the parts that change least; parts with one weight share the multiplication."""
        if not form.weights:
            return self.constant(form.constant)
        total = self.constant(form.constant) if form.constant else None
        parts = sorted(form.weights.items(), key=lambda part: (part[0].level, abs(part[1]), -part[1], part[0].number))
        for _, group in groupby(parts, key=lambda part: (part[0].level, abs(part[1]))):
            (term, weight), *others = group
            for other, other_weight in others:
                term = self.operation("+" if other_weight == weight else "-", term, other)
            if total is None:
                total = term if weight == 1 else self.operation("*", self.constant(weight), term)
            else:
                term = term if abs(weight) == 1 else self.operation("*", self.constant(abs(weight)), term)
                total = self.operation("+" if weight > 0 else "-", total, term)
        assert total
        return total


def add(parts: list[tuple[Any, Linear]]) -> Linear:
    constant, weights = 0.0, dict[Value, float]()
    for factor, part in parts:
        constant += factor * part.constant
        for value, weight in part.weights.items():
            weights[value] = weights.get(value, 0.0) + factor * weight
    return Linear(constant, {value: weight for value, weight in weights.items() if weight})
