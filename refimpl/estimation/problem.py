"""What is to be estimated: an equation of the catalogue, or a user's formula."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.settings import parse_number
from refimpl.equations import catalogue
from refimpl.equations.coefficients import Coefficient
from refimpl.equations.kvarts_methods import almon_basis
from refimpl.equations.registry import Entry
from refimpl.errors import InputError
from refimpl.formats.syntax import parse_equality, parse_expressions
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, fold, names, shifted, substitute, terms, total, without
from refimpl.graph.forms import natural
from refimpl.graph.model import coefficients_of
from refimpl.graph.printing import text
from refimpl.graph.tracing import trace

ALMON = re.compile(r"(.+?):(\d{1,2}):(\d)((?::(?:head|tail))*)")


@dataclass
class Restriction:
    """The weighted sum of some coefficients must equal `value`."""

    words: str
    weights: Mapping[str, float]
    value: float


@dataclass
class Problem:
    """`left = right`. Coefficients go by their nodes' names, and are shown by their `labels`."""

    title: str
    left: Expr
    right: Expr
    coefficients: dict[str, Coefficient]
    labels: dict[str, str]
    entry: Entry | None = None
    parts: tuple[Entry, ...] = ()  # long-run equations that were substituted in
    fixed: dict[str, float] = field(default_factory=dict)
    given: set[str] = field(default_factory=set)  # held, and no part of the estimation
    restrictions: list[Restriction] = field(default_factory=list)
    instruments: list[Expr] = field(default_factory=list)

    def find(self, typed: str) -> str:
        """By label, by name, or by a series that only one coefficient's term holds."""
        key = typed.lower().replace(" ", "").replace("[", "(").replace("]", ")")
        matches = [n for n, label in self.labels.items() if key == label.replace(" ", "")]
        matches = matches or [n for n in self.labels if key in (n, n.partition(".")[2])]
        if not matches:
            with_series = (names(term, "coef") for _, term in terms(self.right) if key in names(term))
            matches = list(set().union(*with_series) - self.given)
        if len(matches) != 1:
            raise InputError(f"'{typed}' names no one coefficient. They are: {', '.join(self.labels.values())}.")
        return matches[0]

    def restrict(self, typed: str) -> None:
        """A linear equation in the coefficients, such as `b1 + b2 = 0.8`."""
        left, (right, *more) = parse_equality(typed)
        used = sorted(names(left - right))
        if more or not used or degree(left - right, set(used)) != 1:
            raise InputError(f"The restriction '{typed}' must be one equation, linear in the coefficients.")
        unit = dict(zip(used, np.eye(len(used), len(used) + 1)))
        *at_one, at_zero = evaluate(left - right, lambda leaf: unit[leaf.name])
        weights = {self.find(name): value - at_zero for name, value in zip(used, at_one)}
        self.restrictions.append(Restriction(typed, weights, -at_zero))

    def adjust(self, fix: Mapping[str, float], free: Iterable[str], restrictions: Iterable[str]) -> None:
        for typed in free:
            if typed.lower() == "all":
                self.fixed, self.restrictions = {}, []
            else:
                self.fixed.pop(name := self.find(typed), None)
                self.given.discard(name)
        for typed, value in fix.items():
            self.fixed[self.find(typed)] = parse_number(value, typed)
        for typed in restrictions:
            self.restrict(typed)


def degree(expr: Expr, unknowns: set[str]) -> int:
    """0 if the unknowns are absent, 1 if the expression is linear in them, and more if it is not."""

    def visit(node: Expr, args: list[int]) -> int:
        if not args:
            return int(node.name in unknowns)
        if node.op in ("+", "-", "neg"):
            return max(args)
        return sum(args) if node.op == "*" else args[0] + 2 * args[1] if node.op == "/" else 2 * max(args)

    return fold(expr, visit)


def catalogue_problem(id: str) -> Problem:
    """The long-run equation is substituted in, and one constant is left of the two."""
    entry = catalogue.find(id)
    entry = catalogue.ENTRIES.get(entry.estimate_as, entry)
    if (
        entry.kind != "equation"
        or not (c := entry.coefficients)
        or all(x.status == "given" for x in c.entries.values())
    ):
        raise InputError(f"{entry.id} has no coefficients to estimate.")
    form = natural(entry.variable, trace(entry))
    parts = tuple(e for name in entry.inputs if (e := catalogue.deriver(name, entry)) and e.coefficients is c)
    right = substitute(form.right, {part.variable: trace(part) for part in parts})
    used = {name: x for e in (entry, *parts) for name, x in coefficients_of(e).items()}
    known = {name: used[name] for short in c if (name := f"{c.group}.{short}") in used}
    if (correction := entry.correction) and correction.constant:
        if correction.rho:
            right = without(right, {correction.g})
        else:  # as a short-run constant it keeps the equation linear
            longrun, constant = f"{c.group}.{correction.constant}", f"{c.group}.constant"
            right = substitute(without(right, {longrun}), {correction.g: Expr("coef", name=constant)})
            known = {name: x for name, x in known.items() if name != longrun} | {constant: Coefficient(None)}
    labels = {name: name.partition(".")[2] for name in known}
    left = substitute(form.left, {e.variable: trace(e) for e in map(catalogue.find, entry.uses)})
    problem = Problem(entry.id, left, right, known, labels, entry, parts)
    problem.fixed = {name: x.value for name, x in known.items() if x.status == "fixed"}
    problem.given = {name for name, x in known.items() if x.status == "given"}
    problem.instruments = parse_expressions(", ".join(entry.instruments)) if entry.instruments else []
    for restriction in entry.restrictions:
        problem.restrict(restriction)
    return problem


def formula_problem(formula: str, frequency: int, almon: Sequence[str] = (), constant: bool = True) -> Problem:
    """`Y = X1, X2`. The coefficients are b1, b2 and so on, then the Almon lags, then the constant."""
    left, regressors = parse_equality(formula, frequency)
    polynomials = []
    for typed in almon:
        if not (match := ALMON.fullmatch(typed.lower().replace(" ", ""))):
            raise InputError(f"'{typed}' is no Almon lag. Write TERM:LAGS:DEGREE, then :head or :tail if wanted.")
        term, count = parse_expressions(match[1], frequency)[0], int(match[2])
        regressors = [x for x in regressors if text(x) != text(term)]
        lags = [shifted(term, -i) for i in range(count)]
        polynomials.append((typed, lags, almon_basis(count, int(match[3]), "head" in match[4], "tail" in match[4])))
    regressors += [lag for _, lags, _ in polynomials for lag in lags]
    labels = {f"coef.b{i}": text(x) for i, x in enumerate(regressors, 1)}
    if twice := {label for label in labels.values() if list(labels.values()).count(label) > 1}:
        raise InputError(f"The regressors are collinear: {', '.join(twice)} is there twice.")
    summands = [Expr("coef", name=name) * x for name, x in zip(labels, regressors)]
    if constant:
        labels[name := f"coef.b{len(labels) + 1}"] = "constant"
        summands.append(Expr("coef", name=name))
    right = total([(1, summand) for summand in summands])
    problem = Problem(formula, left, right, dict.fromkeys(labels, Coefficient(None)), labels)
    for typed, lags, basis in polynomials:
        own = [problem.find(text(lag)) for lag in lags]
        problem.restrictions += [
            Restriction(f"Almon lag {typed}", dict(zip(own, row)), 0) for row in null_space(basis.T).T
        ]
    return problem


def null_space(matrix: Array) -> Array:
    from scipy import linalg

    return linalg.null_space(matrix) if matrix.size else np.eye(matrix.shape[1])
