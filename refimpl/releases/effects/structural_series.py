"""The series that are part of a release, though its bank stores them: switches, trend corrections and constants."""

from collections.abc import Iterator

from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.graph.expression import SUM, Expr, factors, names, nodes, terms
from refimpl.graph.gaps import find_gaps
from refimpl.graph.growth import add_factor_names, is_add_factor, private_series, without_copies
from refimpl.graph.model import Model, Relation
from refimpl.releases.equivalence.adjustments import companion_names
from refimpl.releases.equivalence.renames import Renames

SWITCHES = (("d{}", "z{}"), ("{}_d", "{}_x"))  # each with the series that it holds at, in Gekko and in ModelFlow


def switch_pairs(model: Model) -> list[tuple[str, str]]:
    """Each switch that holds a variable, whether a code gives it or it is written out, and its Z series."""
    solved = set(model.endogenous)
    pairs = (
        (r, switch.format(r.name), held.format(r.name)) for r in without_copies(model) for switch, held in SWITCHES
    )
    return [(switch, held) for r, switch, held in pairs if {switch, held} <= r.inputs and switch not in solved]


def selectors(model: Model) -> set[str]:
    """The exogenous series that are read as 1 - d, or in a condition. One that is only ever 0 or 1 is a switch."""
    found = set()
    for node in (node for relation in without_copies(model) for node in nodes(relation.core)):
        if node.op == "recode":
            found |= names(node.args[0])
        elif node.op == "-" and node.args[0].is_number(1) and node.args[1].op == "var":
            found.add(node.args[1].name)
    return found - set(model.endogenous)


def trend_corrections(model: Model, renames: Renames) -> set[str]:
    """The exogenous series that we know as such, or that are named g and their equation's variable, or once were."""
    old_name = renames.old_name
    return {
        name
        for user, relation in model.relations.items()
        for name, _ in relation.references
        if name not in model.relations
        and (_is_correction(name, user) or _is_correction(old_name(name), old_name(user)))
    }


def constants(model: Model) -> set[str]:
    """The exogenous series, but for add-factors, that one equation alone reads, as a bare term in logs or growth."""
    alone = private_series(model)
    found = set()
    for relation in without_copies(model):
        if own := {name for name in alone & relation.inputs if not _is_adjustment(name, relation.name)}:
            sums = [*_sums_in_logs(relation.core), *_growth_rates(relation)]
            parts = (term for total in sums for _, term in terms(total))
            found |= {term.name for term in parts if term.op == "var" and term.name in own}
    return found


def constants_in_add_factors(model: Model) -> set[str]:
    """Where a corrected equation's long-run level has no constant that is a series, its add-factor serves as one."""
    corrected = (gap for gap in find_gaps(model).values() if gap.correction_name and gap.longrun)
    lacking = (gap for gap in corrected if not (gap.constant and gap.constant[1].op == "var"))
    return {name for gap in lacking for name in add_factor_names(model.relations[gap.longrun])}


def _is_correction(name: str, user: str) -> bool:
    return name in TREND_CORRECTIONS or name == f"g{user}"


def _is_adjustment(name: str, user: str) -> bool:
    """Whether it is named as an add-factor, a switch or a Z series."""
    return is_add_factor(name, user) or name in companion_names(user)


def _sums_in_logs(level: Expr) -> Iterator[Expr]:
    """What stands under exp, and each sum that has a logarithm for a term, such as a gap."""
    inner: set[Expr] = set()  # the middle of a sum, which is seen from its top
    for node in nodes(level):
        if node.op == "exp":
            yield node.args[0]
        elif node.op in SUM:
            if node not in inner and any(_is_log(term) for _, term in terms(node)):
                yield node
            inner.update(node.args)


def _is_log(term: Expr) -> bool:
    return any(factor.op == "log" and power > 0 for power, factor in factors(term))


def _growth_rates(relation: Relation) -> Iterator[Expr]:
    """The r of x(-1)*(1 + r), of x(-1)*(1 + r/100) and of x(-1) + x(-1)*r, at any lag, if that is all of x."""

    def is_own_lag(part: Expr) -> bool:
        return part.op == "var" and part.name == relation.name and part.shift < 0

    def is_adjustment(term: Expr) -> bool:
        return all(_is_adjustment(name, relation.name) for name in names(term))

    rest = [term for _, term in terms(relation.core) if not is_own_lag(term) and not is_adjustment(term)]
    parts = [factor for power, factor in factors(rest[0]) if power > 0] if len(rest) == 1 else []
    if not any(map(is_own_lag, parts)):
        return
    for bracket in (part for part in parts if part.op in SUM):
        yield bracket
        yield from (term.args[0] for _, term in terms(bracket) if term.op == "/" and term.args[1].is_number(100))
