"""Turns expressions into a short list of operations.

Constants are folded and equal operations shared. Sums and products are regrouped by how often their
parts change, so that what stays the same inside a loop, or across scenarios, is computed outside it.
Conditions are left as written, since another rounding could tip them.
"""

from collections.abc import Callable, Sequence
from itertools import count, groupby
from typing import Any, NamedTuple

from refimpl.graph.expression import PRODUCT, SUM, Expr, factors, nodes_above, terms
from refimpl.graph.operations import COMPARISONS, FAULTS, FLOAT_FUNCTIONS
from refimpl.solver.plan import Constant, Load, Operation, Step, Value, Varies

FAMILY = dict.fromkeys(SUM, "sum") | dict.fromkeys(PRODUCT, "product")
CONDITIONAL = frozenset({"recode", *COMPARISONS})
FALLIBLE = {"log": 0, "exp": 0, "sqrt": 0, "**": 0, "/": 1, "%": 1}  # the argument that is safe when it is 1


class Linear(NamedTuple):
    """A constant plus a weighted sum of values."""

    constant: float
    weights: dict[Value, float]


def linear(value: Value | float) -> Linear:
    if isinstance(value, Value):
        return Linear(0.0, {value: 1.0})
    return Linear(value, {})


def add(parts: Sequence[tuple[float, Linear]]) -> Linear:
    """The sum of the parts, each times its factor."""
    constant = 0.0
    weights: dict[Value, float] = {}
    for factor, part in parts:
        constant += factor * part.constant
        for value, weight in part.weights.items():
            weights[value] = weights.get(value, 0.0) + factor * weight
    return Linear(constant, {value: weight for value, weight in weights.items() if weight})


def _heads(root: Expr) -> list[Expr]:
    """Every node but those in the middle of a chain, parents first."""
    heads = [root]
    for node in nodes_above(root, CONDITIONAL):
        if node.op in CONDITIONAL:
            continue
        family = FAMILY.get(node.op, "none")
        heads += [arg for arg in node.args if FAMILY.get(arg.op) != family]
        if node.op == "/":
            heads.append(node.args[1])
    return heads


class Builder:
    """Collects operations in `outside` or `inside`, as they depend on the loop being built."""

    def __init__(self) -> None:
        self.outside: list[Step] = []
        self.inside: list[Operation] = []
        self._known: dict[tuple[Any, ...], Value] = {}
        self._numbers = count(1)

    def supplied(self, varies: Varies) -> Value:
        return Value(next(self._numbers), varies)

    def load(self, slot: int, shift: int, varies: Varies) -> Load:
        load = Load(next(self._numbers), varies, slot, shift)
        self.outside.append(load)
        return load

    def constant(self, number: float) -> Value:
        key = (number,)
        if key not in self._known:
            self._known[key] = Constant(next(self._numbers), Varies.NEVER, number)
        return self._known[key]

    def operation(self, op: str, *args: Value) -> Value:
        key = (op, *args)
        if key not in self._known:
            varies = max([arg.varies for arg in args])
            operation = self._known[key] = Operation(next(self._numbers), varies, op, args)
            if varies is Varies.BY_ITERATION:
                self.inside.append(operation)
            else:
                self.outside.append(operation)
        return self._known[key]

    def build(self, root: Expr, leaf: Callable[[Expr], Linear]) -> Linear:
        built: dict[Expr, Linear] = {}
        for node in reversed(_heads(root)):
            if node.op == "num":
                built[node] = linear(float(node.name))
            elif not node.args:
                built[node] = leaf(node)
            elif node.op in CONDITIONAL:
                built[node] = linear(self._as_written(node, leaf, taken=None))
            elif node.op in SUM:
                built[node] = add([(sign, built[term]) for sign, term in terms(node, open_differences=True)])
            elif node.op in PRODUCT:  # a divisor stays whole, or a/(b/c) would hide a c of 0
                parts = factors(node, open_divisors=False)
                built[node] = self._multiply([(power, built[factor]) for power, factor in parts])
            else:
                built[node] = self._call(node.op, [built[arg] for arg in node.args])
        return built[root]

    def value(self, form: Linear) -> Value:
        """Adds up from the parts that change least; parts with one weight share the multiplication."""
        if not form.weights:
            return self.constant(form.constant)
        total = self.constant(form.constant) if form.constant else None
        parts = sorted(form.weights.items(), key=lambda part: (part[0].varies, abs(part[1]), -part[1], part[0].number))
        for _, group in groupby(parts, key=lambda part: (part[0].varies, abs(part[1]))):
            (term, weight), *others = group
            for other, other_weight in others:
                term = self.operation("+" if other_weight == weight else "-", term, other)
            if total is None:
                total = self._scaled(weight, term)
            else:
                total = self.operation("+" if weight > 0 else "-", total, self._scaled(abs(weight), term))
        assert total
        return total

    def _as_written(self, root: Expr, leaf: Callable[[Expr], Linear], taken: Value | None) -> Value:
        """In a branch, `taken` is 0 where it is not taken. Steps that could fail then get a harmless argument."""
        built: dict[Expr, Value] = {}
        for node in reversed(nodes_above(root, ("recode",))):
            if node.op == "num":
                built[node] = self.constant(float(node.name))
            elif not node.args:
                built[node] = self.value(leaf(node))
            elif node.op == "recode":
                built[node] = self._recode(node, leaf, taken)
            elif node.op == "neg":
                built[node] = self._scaled(-1, built[node.args[0]])
            else:
                args = [built[arg] for arg in node.args]
                if taken and node.op in FALLIBLE:
                    risky = FALLIBLE[node.op]
                    args[risky] = self.operation("recode", taken, args[risky], self.constant(1))
                built[node] = self.operation(node.op, *args)
        return built[root]

    def _recode(self, node: Expr, leaf: Callable[[Expr], Linear], taken: Value | None) -> Value:
        condition = self._as_written(node.args[0], leaf, taken)
        zero = self.constant(0)
        first_taken = self.operation("recode", condition, taken, zero) if taken else condition
        second_taken = self.operation("recode", condition, zero, taken or self.constant(1))
        first = self._as_written(node.args[1], leaf, first_taken)
        second = self._as_written(node.args[2], leaf, second_taken)
        return self.operation("recode", condition, first, second)

    def _scaled(self, weight: float, value: Value) -> Value:
        return value if weight == 1 else self.operation("*", self.constant(weight), value)

    def _call(self, function: str, args: list[Linear]) -> Linear:
        if not any(arg.weights for arg in args):
            try:
                return linear(FLOAT_FUNCTIONS[function](*(arg.constant for arg in args)))
            except FAULTS:
                pass  # it fails again when solving, and is explained then
        return linear(self.operation(function, *map(self.value, args)))

    def _multiply(self, parts: list[tuple[int, Linear]]) -> Linear:
        """`parts` have the power 1 or -1."""
        scale = 1.0
        factors = []
        for power, part in parts:
            divides_by_zero = power < 0 and not part.constant
            if part.weights or divides_by_zero:
                factors.append((power, part))
            elif power > 0:
                scale *= part.constant
            else:
                scale /= part.constant
        if not factors or (scale == 0 and all(part.weights for _, part in factors)):
            return linear(scale)
        if len(factors) == 1 and factors[0][0] > 0:
            return add([(scale, factors[0][1])])
        return self._product(scale, [(power, self.value(part)) for power, part in factors])

    def _product(self, scale: float, factors: list[tuple[int, Value]]) -> Linear:
        """Multiplies up from the factors that change least, and takes the scale in early where that is cheaper."""
        (power, product), *rest = sorted(factors, key=lambda pair: (pair[1].varies, -pair[0], pair[1].number))
        if not rest or (scale != 1 and product.varies < rest[-1][1].varies):
            product = self.operation("*" if power > 0 else "/", self.constant(scale), product)
            power, scale = 1, 1.0
        for next_power, value in rest:  # while power is -1, the product so far is a denominator
            if power == next_power:
                product = self.operation("*", product, value)
            elif power > 0:
                product = self.operation("/", product, value)
            else:
                product, power = self.operation("/", value, product), 1
        if power < 0:
            return linear(self.operation("/", self.constant(scale), product))
        return Linear(0.0, {product: scale})
