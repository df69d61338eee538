"""Linear restrictions: read from what a user typed, and solved for some of the coefficients."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.formats.models.syntax import TypedParser, lower_ascii, parse_expressions
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, fold, names, nodes
from refimpl.graph.printing import text

CANCELLED = 1e-11  # a sum this small beside its terms is rounding


@dataclass
class Restriction:
    """The weighted sum of some coefficients must equal `value`."""

    words: str
    weights: Mapping[str, float]
    value: float


class Feasible(NamedTuple):
    """The coefficients that satisfy the restrictions: `origin + basis @ parameters`, for any parameters."""

    origin: Array
    basis: Array

    def nearest(self, coefficients: Array) -> Array:
        """The parameters that come closest to these coefficients."""
        return np.linalg.solve(self.basis.T @ self.basis, self.basis.T @ (coefficients - self.origin))


def degree(expr: Expr, unknowns: set[str]) -> int:
    """0 if the unknowns are absent, 1 if the expression is linear in them, and more if it is not."""

    def visit(node: Expr, args: list[int]) -> int:
        if not args:
            return int(node.name in unknowns)
        if node.op in ("+", "-", "neg"):
            return max(args)
        if node.op == "*":
            return sum(args)
        if node.op == "/":
            return args[0] + 2 * args[1]
        return 2 * max(args)

    return fold(expr, visit)


class _TermParser(TypedParser):
    """Remembers what was typed as one term: dif(x) names one regressor, where x - x(-1) may name two."""

    terms: set[Expr]

    def function(self, name: str) -> Expr:
        self.terms.add(term := super().function(name))
        return term

    def lagged(self, name: str, closing: str) -> Expr:
        self.terms.add(term := super().lagged(name, closing))
        return term


def read_restriction(
    typed: str, frequency: int, regressors: Mapping[str, str], find: Callable[[str], str]
) -> Restriction:
    """`regressors` has each coefficient's, as `text` writes it. `find` gives the coefficient that a term stands for."""
    what = f"The restriction '{short(typed)}'"
    left, right, terms = _sides(typed, frequency, what)
    spellings: dict[str, str] = {}
    unknowns: dict[Expr, Expr] = {}
    for node in _named_parts([left, right], terms, set(regressors.values()), what):
        name = find(text(node))
        if spellings.setdefault(name, text(node)) != text(node):
            both = short(f"{spellings[name]} and {text(node)}")
            raise InputError(f"{what} names one coefficient in two ways: {both}.")
        unknowns[node] = Expr("coef", name=name)
    equation = fold(left - right, lambda node, args: unknowns.get(node) or Expr(node.op, tuple(args), node.name))
    if degree(equation, set(spellings)) != 1:
        raise InputError(f"{what} must be one equation, linear in the coefficients.")

    # An imaginary unit keeps a weight apart from the constant, however unlike they are in size.
    unit = dict(zip(spellings, 1j * np.eye(len(spellings))))
    at_unit = evaluate(equation, lambda leaf: unit[leaf.name])
    if np.isnan(at_unit).any():
        raise InputError(f"{what} cannot be computed: see to its numbers.")
    if not at_unit.imag.any():
        raise InputError(f"{what} restricts nothing: its coefficients cancel.")
    weights = dict(zip(spellings, at_unit.imag.tolist()))
    for name, weight in weights.items():
        if name in regressors and _may_mean_the_whole(spellings[name], weight, regressors[name]):
            raise InputError(
                f"{what} is ambiguous: {spellings[name]} alone could be the coefficient of {short(regressors[name])}, "
                f"here times {weight:g}. Put the whole regressor in brackets, or write {name.partition('.')[2]}."
            )
    return Restriction(typed, weights, -float(at_unit.real[0]))


def _sides(typed: str, frequency: int, what: str) -> tuple[Expr, Expr, set[Expr]]:
    """The left and the right side, and their parts that were typed as one term."""
    if typed.count("=") != 1:
        raise InputError(f"{what} must be one equation, linear in the coefficients.")
    parser = _TermParser(lower_ascii(typed), what, frequency)
    parser.terms = set()
    parser.start(0, len(typed))
    left = parser.expression()
    parser.expect("=")
    right = parser.expression()
    if parser.accept(","):
        raise InputError(f"{what} must be one equation. Write decimals with a point.")
    parser.finish()
    return left, right, parser.terms


def _may_mean_the_whole(series: str, weight: float, regressor: str) -> bool:
    """Of such as x/100 or -x. 2*x/100 does not hold the first, since that is (2*x)/100, nor does y - x the second."""
    expr = parse_expressions(regressor)[0]
    if names(expr) != {series} or degree(expr, {series}) != 1:
        return False
    return weight < 0 if expr.op == "neg" else expr.op in ("*", "/") and abs(weight) != 1


def _named_parts(sides: list[Expr], terms: set[Expr], regressors: set[str], what: str) -> list[Expr]:
    """The largest parts that each stand for one coefficient: a name, a lag, a function, or a whole regressor."""
    longest = max(map(len, regressors), default=0)
    found, pending = [], list(sides)
    for node in pending:
        if node.op == "var" or (node in terms and names(node)):
            found.append(node)
        elif node.size <= 2 * longest and text(node) in regressors and names(node):
            series = [text(leaf) for leaf in nodes(node) if leaf.op == "var"]
            if regressors.issuperset(series) and degree(node, names(node)) == 1:
                raise InputError(
                    f"{what} is ambiguous: {short(text(node))} is a regressor, and so are its parts. "
                    "Name the coefficients as b1, b2 and so on."
                )
            found.append(node)
        else:
            pending += node.args
    return found


def feasible(
    restrictions: Sequence[Restriction], free: list[str], held: Mapping[str, float], lengths: Array
) -> Feasible:
    """Solves each restriction for one coefficient. `lengths` are those of the free coefficients' regressors.

    The one whose regressor is smallest beside its weight is solved for, so that no regressor drowns another.
    """
    solved: dict[int, Array] = {}  # a coefficient's position, and its row: the weights, then the value
    for restriction in restrictions:
        row = np.array([*(restriction.weights.get(name, 0.0) for name in free), restriction.value])
        size = np.abs(row)
        for name in restriction.weights.keys() & held.keys():
            row[-1] -= restriction.weights[name] * held[name]
            size[-1] = max(size[-1], abs(restriction.weights[name] * held[name]))
        for position, other in solved.items():
            size = np.maximum(size, np.abs(row[position] * other))
            row = row - row[position] * other
        row[np.abs(row) <= CANCELLED * size] = 0
        if not row[:-1].any():
            if row[-1]:
                raise _contradiction(restriction, held)
            continue
        pivot = int(np.argmax(np.abs(row[:-1]) / np.maximum(lengths, 1e-150)))
        row = row / row[pivot]
        solved = {position: _less(other, other[pivot] * row) for position, other in solved.items()}
        solved[pivot] = row
    origin, basis = np.zeros(len(free)), np.eye(len(free))
    for position, row in solved.items():
        origin[position], basis[position] = row[-1], -row[:-1]
    return Feasible(origin, np.delete(basis, list(solved), axis=1))


def _less(row: Array, other: Array) -> Array:
    difference = row - other
    return np.where(np.abs(difference) <= CANCELLED * np.abs(row), 0, difference)


def _contradiction(restriction: Restriction, held: Mapping[str, float]) -> InputError:
    message = f"The restrictions contradict each other: '{short(restriction.words)}' cannot hold with the rest."
    values = [f"{name.partition('.')[2]} = {held[name]:g}" for name in restriction.weights if name in held]
    if not values:
        return InputError(message)
    remedy = Remedy("What the paper holds is released by {}.", Option("free"))
    return InputError(f"{message} It meets {listed(values)}, held by the paper or by you.", remedy)
