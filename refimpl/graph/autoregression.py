"""Finds the term by which an equation carries its own last residual on: AR(1) errors, written out."""

from collections.abc import Mapping

from refimpl.graph.expression import Signed, references
from refimpl.graph.growth import Growth, growth_form
from refimpl.graph.model import Relation
from refimpl.graph.probing import probe, ratio


def has_ar_term(relation: Relation, coefficients: Mapping[str, float]) -> bool:
    return ar_term(relation.name, growth_form(relation.name, relation.bare), coefficients) is not None


def ar_term(name: str, form: Growth, coefficients: Mapping[str, float]) -> tuple[Signed, float] | None:
    """The term that is a constant, rho, times the lagged residual of the others; and rho."""
    signed = form.terms
    candidates = [i for i, (_, term) in enumerate(signed) if {(name, -1)} < references(term)]
    if not candidates:
        return None
    bare = {term.name for _, term in signed if term.op == "var"} - {name}  # a trend correction may not be lagged there
    lagged = [sign * probe(term, coefficients, bare, shift=-1) for sign, term in signed]
    residual = probe(form.left, coefficients, bare, shift=-1) - sum(lagged)
    for i in candidates:
        sign, term = signed[i]
        if rho := ratio(sign * probe(term, coefficients, bare), residual + lagged[i]):
            return signed[i], rho
    return None
