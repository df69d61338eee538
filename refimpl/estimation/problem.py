"""What is to be estimated: an equation of the catalogue, or a user's formula."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.data.settings import parse_number
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.equations.declare.parts import Entry
from refimpl.equations.kvarts_methods import almon_basis
from refimpl.estimation.formulas import RegressorParser
from refimpl.estimation.restrictions import Restriction, degree, read_restriction
from refimpl.formats.models.syntax import parse_equality, parse_expressions
from refimpl.graph.expression import Expr, fold, names, shifted, substitute, terms, total, without
from refimpl.graph.forms import natural
from refimpl.graph.model import coefficients_of
from refimpl.graph.printing import text
from refimpl.graph.tracing import trace

ALMON = re.compile(r"(.+?):(\d{1,2}):(\d)((?::(?:head|tail))*)")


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
    frequency: int = 1
    is_formula: bool = False  # its labels are its regressors

    @property
    def held(self) -> set[str]:
        return self.given | self.fixed.keys()

    @property
    def entries(self) -> list[Entry]:
        return [self.entry, *self.parts] if self.entry else []

    @property
    def expressions(self) -> list[Expr]:
        return [self.left, self.right, *self.instruments]

    @cached_property
    def regressors(self) -> dict[str, str]:
        """For each coefficient that has a term to itself, what it multiplies, as `text` writes it."""
        if self.is_formula:
            return self.labels
        found = {}
        for _, term in terms(self.right):
            own = {name for name in names(term, "coef") if self.coefficients[name].status != "given"}
            if len(own) == 1 and degree(term, own) == 1:
                found[min(own)] = text(_less_factor(term, min(own)))
        return found

    def find(self, typed: str) -> str:
        """By label, by name, by regressor however it is spelt, or by a series that only one term holds."""
        key = self._spelt(typed)
        by_label = [name for name, label in self.labels.items() if key == label]
        by_name = [name for name in self.labels if key in (name, name.partition(".")[2])]
        by_regressor = [name for name, regressor in self.regressors.items() if key == regressor]
        with_series = (names(term, "coef") for _, term in terms(self.right) if key in names(term))
        matches = by_label or by_name or by_regressor or list(set().union(*with_series) - self.given)
        if len(matches) != 1:
            known = listed(map(short, self.labels.values()))
            raise InputError(f"'{short(typed)}' names no one coefficient. They are: {known}.")
        if by_label and by_name and by_label != by_name:
            raise InputError(
                f"{key} could be the regressor of that name, or regressor number {key[1:]}. Write "
                f"{by_label[0].partition('.')[2]} for the first, or {short(self.labels[by_name[0]])} for the second."
            )
        return matches[0]

    def _spelt(self, typed: str) -> str:
        """lag(x, 1) and X[-1] as x(-1). What is no expression, such as phk.rho, stays as it is."""
        try:
            return ", ".join(map(text, parse_expressions(typed, self.frequency)))
        except InputError:
            return typed.lower().replace(" ", "")

    def restrict(self, typed: str) -> None:
        """A linear equation in the coefficients, such as `b1 + b2 = 0.8` or `x + x(-1) = 1`."""
        self.restrictions.append(read_restriction(typed, self.frequency, self.regressors, self.find))

    def adjust(self, fix: Mapping[str, float], free: Iterable[str], restrictions: Iterable[str]) -> list[Note]:
        held = self.held
        notes = []
        for typed in sorted(free, key=lambda typed: typed.strip().lower() != "all"):
            if typed.strip().lower() == "all":
                self.fixed, self.restrictions = {}, []
            else:
                notes += self._release(self.find(typed), held)
        chosen: dict[str, float] = {}
        for typed, number in fix.items():
            name, value = self.find(typed), parse_number(number, short(typed))
            if chosen.setdefault(name, value) != value:
                label = short(self.labels[name])
                raise InputError(f"The coefficient of {label} is fixed twice, at {chosen[name]:g} and {value:g}.")
        self.fixed |= chosen
        for typed in restrictions:
            self.restrict(typed)
        return notes

    def _release(self, name: str, held: set[str]) -> list[Note]:
        self.fixed.pop(name, None)
        self.given.discard(name)
        if name in held:
            return []
        label = short(self.labels[name])
        if any(restriction.weights.get(name) for restriction in self.restrictions):
            remedy = Remedy("{} lifts that.", Option("free", "all"))
            raise InputError(f"{label} cannot be freed alone: a restriction binds it to other coefficients.", remedy)
        return [remark("already-free", f"{label} is estimated anyway, so freeing it changes nothing.")]


def _less_factor(term: Expr, coefficient: str) -> Expr:
    def visit(node: Expr, args: list[Expr]) -> Expr:
        if node.op == "*" and args[0].name == coefficient:
            return args[1]
        if node.op == "*" and args[1].name == coefficient:
            return args[0]
        return Expr(node.op, tuple(args)) if args else node

    return fold(term, visit)


def catalogue_problem(id: str) -> Problem:
    """The long-run equation is substituted in, and one constant is left of the two."""
    entry = catalogue.find(id)
    entry = catalogue.ENTRIES.get(entry.estimate_as, entry)
    c = entry.coefficients
    if entry.kind != "equation" or not c or all(x.status == "given" for x in c.entries.values()):
        raise InputError(f"{entry.id} has no coefficients to estimate.")
    form = natural(entry.variable, trace(entry))
    derivers = (catalogue.deriver(name, entry) for name in entry.inputs)
    parts = tuple(part for part in derivers if part and part.coefficients is c)
    used = {name: x for e in (entry, *parts) for name, x in coefficients_of(e).items()}
    in_order = [f"{c.group}.{own}" for own in c]
    right, known = _with_one_constant(
        entry,
        right=substitute(form.right, {part.variable: trace(part) for part in parts}),
        known={name: used[name] for name in in_order if name in used},
    )
    problem = Problem(
        title=entry.id,
        left=substitute(form.left, {e.variable: trace(e) for e in map(catalogue.find, entry.uses)}),
        right=right,
        coefficients=known,
        labels={name: name.partition(".")[2] for name in known},
        entry=entry,
        parts=parts,
        fixed={name: x.value for name, x in known.items() if x.status == "fixed"},
        given={name for name, x in known.items() if x.status == "given"},
        instruments=parse_expressions(", ".join(entry.instruments)) if entry.instruments else [],
        frequency=entry.frequency or 1,
    )
    for restriction in entry.restrictions:
        problem.restrict(restriction)
    return problem


def _with_one_constant(entry: Entry, right: Expr, known: dict[str, Coefficient]) -> tuple[Expr, dict[str, Coefficient]]:
    """The data cannot tell the trend correction from the long-run constant."""
    correction = entry.correction
    if not correction or not correction.constant or not entry.coefficients:
        return right, known
    if correction.rho:
        return without(right, {correction.g}), known
    # As a short-run constant it keeps the equation linear.
    group = entry.coefficients.group
    longrun, constant = f"{group}.{correction.constant}", f"{group}.constant"
    right = substitute(without(right, {longrun}), {correction.g: Expr("coef", name=constant)})
    slopes = {name: x for name, x in known.items() if name != longrun}
    return right, slopes | {constant: Coefficient(None)}


class Almon(NamedTuple):
    typed: str
    lags: list[Expr]
    excluded: Array  # rows that are at right angles to every polynomial allowed


def _almon(typed: str, frequency: int) -> Almon:
    match = ALMON.fullmatch(typed.lower().replace(" ", ""))
    found = parse_expressions(match[1], frequency) if match else []
    if not match or len(found) != 1:
        raise InputError(f"'{short(typed)}' is no Almon lag. Write TERM:LAGS:DEGREE, then :head or :tail if wanted.")
    count = int(match[2])
    basis = almon_basis(count, int(match[3]), head="head" in match[4], tail="tail" in match[4])
    # The powers differ vastly in size. A QR decomposition minds that less than a test of rank would.
    orthogonal = np.linalg.qr(basis, mode="complete").Q
    return Almon(typed, [shifted(found[0], -i) for i in range(count)], orthogonal[:, basis.shape[1] :].T)


def formula_problem(formula: str, frequency: int, almon: Sequence[str] = (), constant: bool = True) -> Problem:
    """`Y = X1, X2`. The coefficients are b1, b2 and so on, then the Almon lags, then the constant."""
    left, regressors = parse_equality(formula, frequency, RegressorParser)
    polynomials = [_almon(typed, frequency) for typed in almon]
    distributed = {text(polynomial.lags[0]) for polynomial in polynomials}
    regressors = [x for x in regressors if text(x) not in distributed]
    regressors += [lag for polynomial in polynomials for lag in polynomial.lags]
    labels = {f"coef.b{i}": text(x) for i, x in enumerate(regressors, 1)}
    if twice := [short(label) for label, count in Counter(labels.values()).items() if count > 1]:
        raise InputError(f"The regressors are collinear: {listed(twice)} is there twice.")
    summands = [Expr("coef", name=name) * x for name, x in zip(labels, regressors)]
    if constant:
        if "constant" in labels.values():
            remedy = Remedy("Or give {}.", Option("constant", False))
            raise InputError("A regressor is named constant, like the one added. Rename it.", remedy)
        name = f"coef.b{len(labels) + 1}"
        labels[name] = "constant"
        summands.append(Expr("coef", name=name))
    right = total([(1, summand) for summand in summands])
    problem = Problem(
        formula,
        left,
        right,
        coefficients=dict.fromkeys(labels, Coefficient(None)),
        labels=labels,
        frequency=frequency,
        is_formula=True,
    )
    by_label = {label: name for name, label in labels.items()}
    for polynomial in polynomials:
        own = [by_label[text(lag)] for lag in polynomial.lags]
        for row in polynomial.excluded:
            problem.restrictions.append(Restriction(f"Almon lag {polynomial.typed}", dict(zip(own, row)), 0))
    return problem
