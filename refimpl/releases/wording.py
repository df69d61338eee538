"""A change to an equation, as an economist would write it."""

from decimal import Decimal
from typing import NamedTuple

from refimpl.graph.expression import ONE, Expr, names, references, terms
from refimpl.graph.forms import natural
from refimpl.graph.model import Relation
from refimpl.graph.printing import brief, text
from refimpl.releases.fingerprint import Fingerprints
from refimpl.releases.meaning import edited_leaves, proved_equal

MAX_PAIRINGS = 400  # leftover terms are matched two by two only while they are few
ROLES = {"": "an ordinary equation", "T": "a table equation", "Y": "a reverse equation", "P": "a P equation"}


class Term(NamedTuple):
    coefficient: Decimal
    factor: Expr

    def __str__(self) -> str:
        if self.factor is ONE:
            return _digits(self.coefficient)
        factor = f"({brief(self.factor)})" if _is_bracket(self.factor) else brief(self.factor)
        return {"1": "", "-1": "-"}.get(digits := _digits(self.coefficient), f"{digits}*") + factor


def clipped(words: str, width: int) -> str:
    return words if len(words) <= width else f"{words[: width - 3]}..."


def _digits(number: Decimal) -> str:
    return format(number, "f") if abs(number.adjusted()) < 12 else str(number)


def _is_bracket(factor: Expr) -> bool:
    return factor.op in ("+", "-") and next(terms(factor))[1] is not factor


def _term(sign: int, expr: Expr) -> Term:
    """Takes the leading number off a product."""
    spine = []
    while expr.op in ("*", "/", "neg"):
        spine.append(expr)
        expr = expr.args[0]
    coefficient, factor = (Decimal(expr.name), ONE) if expr.op == "num" else (Decimal(1), expr)
    for node in reversed(spine):
        if node.op == "neg":
            sign = -sign
        elif node.op == "*" and node.args[1].op == "num":
            coefficient *= Decimal(node.args[1].name)
        else:
            factor = node.args[1] if factor is ONE and node.op == "*" else Expr(node.op, (factor, node.args[1]))
    return Term(coefficient if sign > 0 else coefficient.copy_negate(), factor)


def _terms(expr: Expr, fingerprint: Fingerprints) -> dict[int, Term]:
    found: dict[int, Term] = {}
    for sign, part in terms(expr):
        term = _term(sign, part)
        if earlier := found.get(key := fingerprint(term.factor)):
            term = Term(earlier.coefficient + term.coefficient, term.factor)
        found[key] = term
    return found


def _likeness(a: Expr, b: Expr) -> float:
    if edited_leaves(a, b) is not None and (a.size > 3 or names(a) == names(b)):
        shared = len(names(a) & names(b)) / max(len(names(a) | names(b)), 1)
        return 1 + shared if shared >= 0.3 or not names(a) else 0
    if _is_bracket(a) and _is_bracket(b):
        return len(references(a) & references(b)) / max(len(references(a) | references(b)), 1)
    return 0


def _coefficient_change(old: Term, new: Term) -> list[str]:
    if old.coefficient == new.coefficient:
        return []
    what = "constant" if old.factor is ONE else f"coefficient on {brief(old.factor, 90)}"
    if _is_bracket(old.factor):
        what = f"coefficient on the bracket ({brief(old.factor, 40)})"
    return [f"{what} {_digits(old.coefficient)} → {_digits(new.coefficient)}"]


def _sum_changes(old: Expr, new: Expr) -> list[str]:
    fingerprint = Fingerprints(keep_zeros=True)
    before, after = _terms(old, fingerprint), _terms(new, fingerprint)
    words = [w for key, term in before.items() if key in after for w in _coefficient_change(term, after[key])]
    dropped = [term for key, term in before.items() if key not in after]
    added = [term for key, term in after.items() if key not in before]
    for term in dropped[:] if len(dropped) * len(added) <= MAX_PAIRINGS else ():
        match = max(added, key=lambda other: _likeness(term.factor, other.factor), default=None)
        if not match or _likeness(term.factor, match.factor) < 0.5:
            continue
        dropped.remove(term)
        added.remove(match)
        words += _coefficient_change(term, match)
        if _is_bracket(term.factor):
            words += [f"inside the bracket, {change}" for change in _sum_changes(term.factor, match.factor)]
        else:
            edits = dict.fromkeys(f"{text(a)} → {text(b)}" for a, b in edited_leaves(term.factor, match.factor) or ())
            words.append(f"in {brief(term.factor, 90)}: " * bool(term.factor.args) + ", ".join(edits))
    return words + [f"new term {term}" for term in added] + [f"dropped term {term}" for term in dropped]


def level_changes(name: str, old: Expr, new: Expr) -> list[str]:
    if proved_equal(old, new):
        return []
    before, after = natural(name, old), natural(name, new)
    words = [] if text(before.left) == text(after.left) else [f"left side {text(before.left)} → {text(after.left)}"]
    return words + _sum_changes(before.right, after.right) or ["the right side is rewritten"]


def wrapper_changes(old: Relation, new: Relation) -> list[str]:
    words = []
    if old.add_factor != new.add_factor:
        words.append(f"add-factor {old.add_factor or 'none'} → {new.add_factor or 'none'}")
    if old.switch != new.switch:
        words.append(f"exogenisation switch {'added' if new.switch else 'removed'}")
    return words


def role_changes(old: Relation, new: Relation) -> list[str]:
    return [f"{ROLES[old.role]} has become {ROLES[new.role]}"] if old.role != new.role else []
