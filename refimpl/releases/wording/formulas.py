"""A change to an equation, as an economist would write it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from refimpl.graph.expression import Expr, fold, identical, is_difference, nodes, shifted, terms, total, variable
from refimpl.graph.forms import Form, natural
from refimpl.graph.growth import COPY
from refimpl.graph.model import Relation
from refimpl.graph.printing import text
from refimpl.releases.equivalence.meaning import proved_equal
from refimpl.releases.wording.edits import Edit, edits_between

ROLES = {"": "an ordinary equation", "T": "a table equation", "Y": "a reverse equation", "P": "a P equation"}
START, END = "\x02", "\x03"  # around a marked name or number
BETWEEN_MARKS = re.compile(f"{END}([^{START}]*){START}")
PARTING = re.compile(r" [-+] |\w(?![\w(])|\w\([-+]\d+\)")
LAG = re.compile(rf"{END}(\([-+]\d+\))")


class Wording(NamedTuple):
    """`old` and `new` hold the equations in pieces, of which every second one differs."""

    edits: list[Edit]
    old: list[str]
    new: list[str]


def plain_edit(words: str) -> Edit:
    """An edit that lies in no one part of the equation."""
    return Edit("", words, gist=words)


def worded(name: str, old: Expr, new: Expr) -> Wording:
    before, after = _forms(name, old, new)
    edits = []
    if not proved_equal(old, new):
        if not identical(before.left, after.left):
            words = f"left side {text(before.left)} → {text(after.left)}"
            edits.append(Edit("", words, gist=words, old=[before.left], new=[after.left]))
        edits += edits_between(before.right, after.right)
        edits = edits or [plain_edit("the right side is rewritten")]
    return Wording(
        edits,
        old=_pieces(before, (part for edit in edits for part in edit.old)),
        new=_pieces(after, (part for edit in edits for part in edit.new)),
    )


def _forms(name: str, old: Expr, new: Expr) -> tuple[Form, Form]:
    """With the same left side, where the term that makes the difference merely stands elsewhere."""
    before, after = _form(name, old), _form(name, new)
    if {before.left.op, after.left.op} == {"var", "log"} and not proved_equal(before.right, after.right):
        return Form(variable(name), old, lambda x: x), Form(variable(name), new, lambda x: x)  # an exp came or went
    return _like(before, after.left), _like(after, before.left)


def _form(name: str, level: Expr) -> Form:
    """ModelFlow's x_fitted repeats the equation of x, with the lags of x."""
    form = natural(name.removesuffix(COPY), level)

    def own(node: Expr, args: list[Expr]) -> Expr:
        if node.is_variable(name.removesuffix(COPY)):
            return variable(name)
        return Expr(node.op, tuple(args)) if args else node

    return form._replace(left=fold(form.left, own))


def _like(form: Form, left: Expr) -> Form:
    if left.op != "-" or not identical(left.args[0], form.left):
        return form
    signed = list(terms(form.right))
    rest = [(sign, term) for sign, term in signed if sign < 0 or not identical(term, left.args[1])]
    return form._replace(left=left, right=total(rest)) if 0 < len(rest) == len(signed) - 1 else form


def _pieces(form: Form, parts: Iterable[Expr]) -> list[str]:
    leaves = {node for part in parts for node in nodes(part) if not node.args}

    def marked(node: Expr, args: list[Expr]) -> Expr:
        if not args:
            return Expr(node.op, name=f"{START}{node.name}{END}", shift=node.shift) if node in leaves else node
        if is_difference(node):  # it prints as dif() only if both halves are marked alike
            return args[0] - shifted(args[0], -1)
        return Expr(node.op, tuple(args))

    left, right = (LAG.sub(rf"\1{END}", text(fold(side, marked))) for side in (form.left, form.right))
    return re.split(f"[{START}{END}]", f"{left} = {_joined(right)}")


def _joined(marked: str) -> str:
    """The marks within a term become one, unless a name or a number stands between them."""
    return BETWEEN_MARKS.sub(lambda gap: gap[0] if PARTING.search(gap[1]) else gap[1], marked)


def wrapper_changes(old: Relation, new: Relation) -> list[str]:
    words = []
    if old.add_factor != new.add_factor:
        words.append(f"add-factor {old.add_factor or 'none'} → {new.add_factor or 'none'}")
    if old.switch != new.switch:
        words.append(f"exogenisation switch {'added' if new.switch else 'removed'}")
    return words


def role_changes(old: Relation, new: Relation) -> list[str]:
    return [f"{ROLES[old.role]} has become {ROLES[new.role]}"] if old.role != new.role else []
