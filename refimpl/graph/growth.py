"""An equation as an estimator sees it: without add-factor and switch, and with its growth on the left."""

from collections import Counter
from collections.abc import Container
from functools import reduce
from typing import NamedTuple

from refimpl.graph.expression import ONE, Expr, Signed, call, factors, names, nodes, terms, total, variable, without
from refimpl.graph.model import Model, Relation

ADD_FACTOR_ENDINGS = ("_a", "_aerr", "_j", "_jr")  # ModelFlow's
COPY = "_fitted"  # ModelFlow repeats an equation under this ending


def without_copies(model: Model) -> list[Relation]:
    """The solved equations, but for ModelFlow's x_fitted, which only repeats that of x."""
    copies = {name + COPY for name in model.relations}
    return [model.relations[name] for name in model.endogenous if name not in copies]


def private_series(model: Model) -> set[str]:
    """The exogenous series that one equation alone reads."""
    readers = Counter(name for relation in without_copies(model) for name in relation.inputs)
    return {name for name in model.exogenous if readers[name] == 1}


def is_add_factor(name: str, user: str) -> bool:
    """By its name. ADAM has irregular ones, such as jrsssyej."""
    is_gekkos = name.startswith("j") and name.endswith(user) and name != user
    return is_gekkos or (name.startswith(user) and name[len(user) :] in ADD_FACTOR_ENDINGS)


def add_factor_names(relation: Relation) -> list[str]:
    """Its code's, and those that are written by hand."""
    return sorted(name for name in relation.inputs if is_add_factor(name, relation.name))


class Bare(NamedTuple):
    level: Expr
    switches: set[str]  # those that are written by hand


def bare(relation: Relation, exogenous: Container[str]) -> Bare:
    """An add-factor that is written by hand goes by its name, and a switch by its form."""
    add_factors = {name for name in relation.inputs if name in exogenous and is_add_factor(name, relation.name)}
    level, switches = without(relation.core, add_factors) if add_factors else relation.core, set()
    while found := _switches(relation.name, level, exogenous):
        switches |= found
        level = product([part for part in factors(without(level, found)) if not part[1].is_number(1)])
    return Bare(level, switches)


def _switches(name: str, level: Expr, exogenous: Container[str]) -> set[str]:
    """The d of f*(1 - d) + z*d. In place of z may stand more, if f alone has the variable's lag under an exp."""
    signed = [term for _, term in terms(level)]
    if len(signed) < 2:
        return set()
    for free in signed:
        others = [term for term in signed if term is not free]
        offs = [part.args[1] for _, part in factors(free) if part.op == "-" and part.args[0].is_number(1)]
        found = {part.name for off in offs for _, part in factors(off) if part.op == "var" and part.name in exogenous}
        are_held = all(found & {part.name for _, part in factors(term)} for term in others)
        is_plain = len(others) == 1 and others[0].size == 3 and len(names(others[0])) == 2 and free.size > 5
        is_dynamic = name in names(free) and any(node.op == "exp" for node in nodes(free))
        if found and are_held and name not in names(total([(1, term) for term in others])) and (is_plain or is_dynamic):
            return found
    return set()


class Growth(NamedTuple):
    """`left` is the sum of the terms."""

    left: Expr
    terms: list[Signed]
    is_log: bool
    is_change: bool  # the left side holds the variable's own lag


def growth_form(name: str, level: Expr) -> Growth:
    """The left side is a change wherever the equation carries the variable's lag on with a weight of 1."""
    x, signed = variable(name), list(terms(level))
    own = [part for part in signed if name in names(part[1])]
    if len(signed) > 1 and len(own) == 1 and own[0][0] > 0 and any(part.op == "exp" for _, part in factors(own[0][1])):
        x = total([(1, x), *((-sign, term) for sign, term in signed if term is not own[0][1])])
        level = own[0][1]
    parts = list(factors(level))
    lag = next((part for power, part in parts if power > 0 and _is_lag(part, name)), None)
    if any(part.op == "exp" for _, part in parts):
        logs = [(power, part) for power, part in parts if part.op != "exp"]
        inside = [(power * sign, t) for power, part in parts if part.op == "exp" for sign, t in terms(part.args[0])]
        left = total([(1, call("log", x)), *((-power, call("log", part)) for power, part in logs)])
        return Growth(left, inside, True, True) if lag else _carrying(left, inside, name, is_log=True)
    if lag and len(parts) == 2 and (rate := _rate(next(part for _, part in parts if part is not lag))):
        scale, rates = rate
        change = x / lag - ONE
        return Growth(change * scale if scale else change, rates, False, True)
    return _carrying(x, signed, name, is_log=False)


def _is_lag(expr: Expr, name: str) -> bool:
    return expr.op == "var" and expr.name == name and expr.shift < 0


def _rate(factor: Expr) -> tuple[Expr | None, list[Signed]] | None:
    """The terms of r in 1 + r, or in 1 + r/100 with that scale."""
    signed = list(terms(factor))
    rest = [(sign, term) for sign, term in signed if sign < 0 or not term.is_number(1)]
    if len(rest) != len(signed) - 1 or not rest:
        return None
    sign, term = rest[0]
    if len(rest) == 1 and sign > 0 and term.op == "/" and term.args[1].is_number(100):
        return term.args[1], list(terms(term.args[0]))
    return None, rest


def _carrying(left: Expr, signed: list[Signed], name: str, is_log: bool) -> Growth:
    """The lag may hide in a ratio, as in log(x(-1)/p(-1))."""

    def is_carried(term: Expr) -> bool:
        if is_log and term.op != "log":
            return False
        parts = list(factors(term.args[0])) if is_log else [(1, term)]
        is_plain = all(part.op == "var" and part.shift < 0 for _, part in parts)
        return is_plain and any(power > 0 and _is_lag(part, name) for power, part in parts)

    for i, (sign, term) in enumerate(signed):
        if sign > 0 and is_carried(term) and len(signed) > 1:
            return Growth(left - term, signed[:i] + signed[i + 1 :], is_log, True)
    return Growth(left, signed, is_log, False)


def product(parts: list[Signed]) -> Expr:
    """Of factors, each with its power."""
    first, rest = (parts[0][1], parts[1:]) if parts and parts[0][0] > 0 else (ONE, parts)
    return reduce(lambda so_far, part: so_far * part[1] if part[0] > 0 else so_far / part[1], rest, first)
