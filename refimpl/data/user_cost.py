"""The user-cost rate, term by term. The terms are cut from the equation itself, so they add up to it."""

from collections.abc import Iterator

from refimpl.equations.registry import Entry
from refimpl.graph.expression import Expr, names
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
    for term in _terms(trace(entry)):
        read = names(term)
        # From the end, since the term for inflation also reads the depreciation rate.
        part = next((part for part in reversed(PARTS) if PARTS[part] & read), "other")
        found[part] = found[part] + term if part in found else term
    return {part: found[part] for part in (*PARTS, "other") if part in found}


def _terms(expr: Expr) -> Iterator[Expr]:
    if expr.op not in ("+", "-"):
        yield expr
        return
    left, right = expr.args
    yield from _terms(left)
    yield from (term if expr.op == "+" else -term for term in _terms(right))
