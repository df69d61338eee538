"""The user-cost rate, term by term. The terms are cut from the equation itself, so they add up to it."""

from refimpl.equations.declare.parts import Entry
from refimpl.graph.expression import Expr, names, terms
from refimpl.graph.tracing import trace

USER_COST = "buibhx"
# A term belongs to the part whose series it reads.
PARTS = {
    "interest": {"iwb30"},
    "fee": {"iwbid"},
    "depreciation": {"bfinvbhe", "invbh"},
    "taxes": {"ssyej"},
    "repayment": {"bafd", "bafd1"},
    "inflation": {"rpibhe"},
}


def parts_of(entry: Entry) -> dict[str, Expr]:
    """In the order of `PARTS`. A term that is none of those is `other`."""
    found: dict[str, Expr] = {}
    for sign, size in terms(trace(entry), open_differences=True):
        term = size if sign > 0 else -size
        read = names(term)
        # From the end, since the term for inflation also reads the depreciation rate.
        part = next((part for part in reversed(PARTS) if PARTS[part] & read), "other")
        found[part] = found[part] + term if part in found else term
    return {part: found[part] for part in (*PARTS, "other") if part in found}
