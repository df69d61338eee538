"""The smallest parts in which two expressions differ, whatever the order of their terms and factors."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from refimpl.graph.expression import Expr, identical, is_difference, names, nodes, total
from refimpl.graph.printing import text
from refimpl.releases.equivalence.coefficients import NEGLIGIBLE
from refimpl.releases.equivalence.fingerprint import Fingerprints
from refimpl.releases.equivalence.meaning import edited_leaves, proved_equal
from refimpl.releases.wording.terms import Factor, Term, is_bracket, name_of, product, terms_of

T = TypeVar("T")
MAX_PAIRINGS = 2500  # leftovers are matched two by two only while they are few
MANY_WEIGHTS = 8
MAX_DEPTH = 30  # below it, a part is shown whole
ARITHMETIC = ("+", "-", "*", "/", "neg")


class Move(NamedTuple):
    """A row in the table of old and new coefficients."""

    place: str  # empty at the top of the equation
    term: str
    old: str
    new: str
    change: float | None  # relative

    @property
    def is_in_last_digits(self) -> bool:
        return self.change is not None and abs(self.change) <= NEGLIGIBLE


class Edit(NamedTuple):
    place: str  # such as "in log(a/b): "
    what: str
    gist: str  # what it has in common with the same edit elsewhere
    old: Sequence[Expr] = ()  # the parts to mark
    new: Sequence[Expr] = ()
    move: Move | None = None
    kind: str = "other change"

    @property
    def words(self) -> str:
        return self.place + self.what


def edits_between(old: Expr, new: Expr) -> list[Edit]:
    """If terms were regrouped as well as edited, it may take fewer words with the brackets opened."""
    as_written = _Comparer(opened=False).sums(old, new, place="", depth=0)
    if all(edit.old and edit.new for edit in as_written):
        return as_written
    opened = _Comparer(opened=True).sums(old, new, place="", depth=0)
    is_shorter = len(opened) < len(as_written) and 2 * _length(opened) < _length(as_written)
    return opened if is_shorter or _is_reweighted(opened) > _is_reweighted(as_written) else as_written


def _is_reweighted(edits: list[Edit]) -> bool:
    """As an index is, of which a few parts may also come and go."""
    weights = sum(bool(edit.move) for edit in edits)
    return weights >= MANY_WEIGHTS and weights > len(edits) / 2


def _length(edits: list[Edit]) -> int:
    return sum(len(edit.gist) for edit in edits)


def _sum_of(terms: list[Term]) -> Expr:
    return total([(1, term.written) for term in terms])


def _leftovers(before: dict[int, Term], after: dict[int, Term]) -> tuple[list[Term], list[Term]]:
    """The terms that only one side has, unless they add up to the same."""
    dropped = [term for key, term in before.items() if key not in after]
    added = [term for key, term in after.items() if key not in before]
    if dropped and added and proved_equal(_sum_of(dropped), _sum_of(added)):
        return [], []
    return dropped, added


def _reads_better_whole(old: Term, new: Term, edits: list[Edit]) -> bool:
    return len(edits) > 2 and _length(edits) > len(str(old)) + len(str(new))


def _has_moved_part(edits: list[Edit]) -> bool:
    """As when a bracket has moved, and the same factor would be told as both dropped and new."""
    added = {edit.what.removeprefix("new ") for edit in edits if edit.kind in ("new factor", "new divisor")}
    return any(edit.what.removeprefix("dropped ") in added for edit in edits if edit.kind.startswith("dropped"))


def _overlap(a: set, b: set) -> float:
    return 2 * len(a & b) / (len(a) + len(b) or 1)


def _matched(olds: list[T], news: list[T], likeness: Callable[[T, T], float]) -> list[tuple[T, T]]:
    """Takes the pairs that are at all alike out of both lists, the most alike first."""
    if len(olds) * len(news) > MAX_PAIRINGS:
        return []
    scores = [(-likeness(a, b), i, j) for i, a in enumerate(olds) for j, b in enumerate(news)]
    chosen: dict[int, int] = {}
    for score, i, j in sorted(scores):
        if score and i not in chosen and j not in chosen.values():
            chosen[i] = j
    pairs = [(olds[i], news[j]) for i, j in sorted(chosen.items())]
    olds[:] = [a for i, a in enumerate(olds) if i not in chosen]
    news[:] = [b for j, b in enumerate(news) if j not in chosen.values()]
    return pairs


def _term_likeness(a: Term, b: Term, is_only_pair: bool) -> float:
    if not a.factors or not b.factors:
        return 0
    shared = _overlap(a.names, b.names)
    has_same_shape = edited_leaves(a.body, b.body) is not None
    has_same_coefficient = a.value == b.value and (is_only_pair or shared > 0 or a.value not in (1, -1))
    shares_a_factor = is_only_pair and any(identical(x.expr, y.expr) for x in a.factors for y in b.factors)
    if shared < _overlap_needed(a.body, b.body) and not (has_same_coefficient and (has_same_shape or shares_a_factor)):
        return 0
    return shared + 2 * _overlap(a.references, b.references) + (has_same_shape + has_same_coefficient) / 2


def _overlap_needed(a: Expr, b: Expr) -> float:
    """The share of their series that two terms must have in common to be one term, edited."""
    if is_bracket(a) != is_bracket(b):
        return 0.8
    is_same_function = a.op == b.op and (a.op not in ARITHMETIC or is_difference(a))
    return 0.35 if is_same_function else 0.5


def _factor_likeness(a: Factor, b: Factor) -> float:
    if a.divides != b.divides:
        return 0
    return 0.1 + _overlap(names(a.expr), names(b.expr)) + (a.expr.op == b.expr.op) / 2


def _swap(place: str, old: Expr, new: Expr) -> Edit:
    what = f"{_as_factor(old)} → {_as_factor(new)}"
    return Edit(place, what, gist=what, old=[old], new=[new], kind="replacement")


def _as_factor(expr: Expr) -> str:
    return f"({text(expr)})" if is_bracket(expr) else text(expr)


def _added(place: str, noun: str, part: Expr) -> Edit:
    what = f"new {noun} {text(part) if noun == 'term' else _as_factor(part)}"
    return Edit(place, what, gist=what, new=[part], kind=f"new {noun}")


def _dropped(place: str, noun: str, part: Expr) -> Edit:
    what = f"dropped {noun} {text(part) if noun == 'term' else _as_factor(part)}"
    return Edit(place, what, gist=what, old=[part], kind=f"dropped {noun}")


def _noun(factor: Factor) -> str:
    return "divisor" if factor.divides else "factor"


def _relative_change(old: Term, new: Term) -> float | None:
    if not old.value or new.value is None:
        return None
    change = float(new.value / old.value - 1)
    return change if math.isfinite(change) else None


class _Comparer:
    def __init__(self, opened: bool) -> None:
        self.opened = opened
        self.fingerprint = Fingerprints(keep_zeros=True, open_abs=True)  # so log(-x) is not taken for log(x)

    def sums(self, old: Expr, new: Expr, place: str, depth: int) -> list[Edit]:
        before, after = (terms_of(expr, self.fingerprint, self.opened) for expr in (old, new))
        dropped, added = _leftovers(before, after)
        is_only_pair = len(dropped) == len(added) == 1
        counterparts = dict(_matched(dropped, added, lambda a, b: _term_likeness(a, b, is_only_pair)))
        brackets = sum(is_bracket(factor.expr) for term in before.values() for factor in term.factors)

        edits = []
        for key, term in before.items():
            if key in after:
                edits += self._coefficients(term, after[key], place)
            elif other := counterparts.get(term):
                is_plain = _is_plain(term, other, is_alone=len(before) == 1)
                inside = place if is_plain else _place_in(term, is_only_bracket=brackets == 1 and not place)
                inner = self._factors(term, other, inside, depth)
                if _has_moved_part(inner):
                    edits.append(_swap(place, term.written, other.written))
                elif _reads_better_whole(term, other, inner):
                    dropped.append(term)
                    added.append(other)
                else:
                    edits += self._coefficients(term, other, place) + inner
        if depth and len(before) == len(after) == len(dropped) == 1:
            return [_swap(place, old, new)]
        edits += [_added(place, "term", term.written) for term in added]
        return edits + [_dropped(place, "term", term.written) for term in dropped]

    def _coefficients(self, old: Term, new: Term, place: str) -> list[Edit]:
        if proved_equal(old.coefficient, new.coefficient, keep_zeros=False) or old.digits == new.digits:
            return []
        numbers = f"{old.digits} → {new.digits}"
        subject = f"coefficient on {old.name}" if old.factors else "constant"
        move = Move(place.rstrip(":, "), old.name, old.digits, new.digits, _relative_change(old, new))
        gist = f"{'coefficient' if old.factors else 'constant'} {numbers}"
        what = f"{subject} in its last digits" if move.is_in_last_digits else f"{subject} {numbers}"
        return [Edit(place, what, gist, old=_marks(old), new=_marks(new), move=move, kind="coefficient")]

    def _factors(self, old: Term, new: Term, place: str, depth: int) -> list[Edit]:
        dropped, added = self._lacking(old.factors, new.factors), self._lacking(new.factors, old.factors)
        if proved_equal(product(dropped), product(added)):
            return []
        edits = []
        for a, b in _matched(dropped, added, _factor_likeness):
            edits += self._parts(a.expr, b.expr, place, depth + 1)
        edits += [_added(place, _noun(factor), factor.expr) for factor in added]
        return edits + [_dropped(place, _noun(factor), factor.expr) for factor in dropped]

    def _lacking(self, factors: list[Factor], others: list[Factor]) -> list[Factor]:
        """The factors that the others do not have."""
        unused = Counter((self.fingerprint(other.expr), other.divides) for other in others)
        found = []
        for factor in factors:
            key = self.fingerprint(factor.expr), factor.divides
            unused[key] -= 1
            if unused[key] < 0:
                found.append(factor)
        return found

    def _parts(self, old: Expr, new: Expr, place: str, depth: int) -> list[Edit]:
        if proved_equal(old, new):
            return []
        is_unrelated = names(old).isdisjoint(names(new)) and edited_leaves(old, new) is None
        if is_unrelated or depth > MAX_DEPTH:
            return [_swap(place, old, new)]
        if is_difference(old) and is_difference(new):
            return self._parts(old.args[0], new.args[0], place, depth + 1)
        if any(part.op in ARITHMETIC and not is_difference(part) for part in (old, new)):
            return self.sums(old, new, place, depth) or [_swap(place, old, new)]
        if old.args and old.op == new.op:
            inner = [edit for a, b in zip(old.args, new.args) for edit in self._parts(a, b, place, depth + 1)]
            return inner or [_swap(place, old, new)]
        return [_swap(place, old, new)]


def _is_plain(old: Term, new: Term, is_alone: bool) -> bool:
    """Whether an edit of the term is clear without naming the term: it stands alone, or is exchanged whole."""
    is_one_factor = all(len(term.factors) == 1 and not is_bracket(term.body) for term in (old, new))
    if is_one_factor and (not old.body.args or old.body.op != new.body.op):
        return True
    return is_alone and not any(is_bracket(node) for term in (old, new) for node in nodes(term.body))


def _place_in(term: Term, is_only_bracket: bool) -> str:
    if is_bracket(term.body):
        return "inside the bracket, " if is_only_bracket else f"inside {name_of(term.body)}, "
    return f"in {term.name}: "


def _marks(term: Term) -> list[Expr]:
    """The coefficient, or the whole term where none is written."""
    return [term.written] if abs(term.value or 0) == 1 else [term.coefficient]
