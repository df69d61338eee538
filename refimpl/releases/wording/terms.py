"""A sum as an economist reads it: terms, each with a coefficient and some factors."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, reduce
from typing import NamedTuple

from refimpl.graph.expression import ONE, Expr, is_difference, nodes, references, signed_factors, terms, total
from refimpl.graph.printing import text
from refimpl.releases.equivalence.fingerprint import Fingerprints
from refimpl.releases.equivalence.meaning import exact_value

DIGITS = 60
LONGEST_NAME = 100  # a longer term is known by its start


class Factor(NamedTuple):
    expr: Expr
    divides: bool


@dataclass(frozen=True, eq=False)
class Term:
    written: Expr  # with its sign
    coefficient: Expr  # all of it that has no variable, with the sign
    factors: list[Factor]

    def __str__(self) -> str:
        return text(self.written)

    @cached_property
    def body(self) -> Expr:
        return product(self.factors)

    @cached_property
    def references(self) -> set[tuple[str, int]]:
        return references(self.body)

    @cached_property
    def names(self) -> set[str]:
        return {name for name, _ in self.references}

    @cached_property
    def value(self) -> Decimal | None:
        return exact_value(self.coefficient, {}, DIGITS)

    @property
    def digits(self) -> str:
        """The coefficient. One that is a formula, such as (1 - 0.3), stays one."""
        value, parts = self.value, nodes(self.coefficient)
        if value is not None and all(node.op in ("num", "neg", "*", "+") for node in parts):
            return format(value, "f") if abs(value.adjusted()) < 12 else str(value)
        return f"({text(self.coefficient)})" if is_bracket(self.coefficient) else text(self.coefficient)

    @property
    def name(self) -> str:
        return name_of(self.body) if self.factors else "constant"


def is_bracket(expr: Expr) -> bool:
    """dif(x) is a function, though it is held as x - x(-1)."""
    return expr.op in ("+", "-") and not is_difference(expr)


def name_of(expr: Expr) -> str:
    """Enough to find a term or a bracket in its equation."""
    whole = text(expr)
    if is_bracket(expr) and len(whole) <= LONGEST_NAME // 2:
        return f"the bracket ({whole})"
    if not is_bracket(expr) and (len(whole) <= LONGEST_NAME or not expr.args):
        return whole
    start = next(terms(expr))[1]
    while start.args and len(text(start)) > LONGEST_NAME // 2:
        start = start.args[0]
    return f"the {'bracket' if is_bracket(expr) else 'term'} that starts with {text(start)}"


def product(factors: list[Factor]) -> Expr:
    above = [factor.expr for factor in factors if not factor.divides]
    below = [factor.expr for factor in factors if factor.divides]
    return reduce(Expr.__truediv__, below, reduce(Expr.__mul__, above or [ONE]))


def terms_of(expr: Expr, fingerprint: Fingerprints, opened: bool = False) -> dict[int, Term]:
    """With like terms gathered, under their fingerprints.

    `opened` multiplies a number into the bracket after it, and leaves out the terms that then cancel.
    """
    found: dict[int, Term] = {}
    pending = [_term(sign, part) for sign, part in terms(expr)][::-1]
    while pending:
        term = pending.pop()
        if opened and term.body.op in ("+", "-"):
            pending += _opened(term)[::-1]
            continue
        key = fingerprint(term.body)
        if key in found:
            earlier = found[key]
            written = total([*terms(earlier.written), *terms(term.written)])
            term = replace(earlier, written=written, coefficient=earlier.coefficient + term.coefficient)
            if opened and term.value == 0:
                del found[key]
                continue
        found[key] = term
    return found


def _opened(term: Term) -> list[Term]:
    first, second = term.body.args
    parts = [first, second if term.body.op == "+" else -second]
    if term.coefficient is not ONE:
        parts = [term.coefficient * part for part in parts]
    return [_term(1, part) for part in parts]


def _term(sign: int, expr: Expr) -> Term:
    written = expr if sign > 0 else -expr
    own_sign, parts = signed_factors(expr)
    factors = [Factor(node, divides=power < 0) for power, node in parts if references(node)]
    size = product([Factor(node, divides=power < 0) for power, node in parts if not references(node)])
    return Term(written, coefficient=size if sign * own_sign > 0 else -size, factors=factors)
