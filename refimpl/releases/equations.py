"""Which equations differ between two releases, or between a release and a vintage."""

import decimal
from collections.abc import Sequence
from typing import NamedTuple

from refimpl.equations.declare.catalogue import BLOCKS, vintage_of, vintages
from refimpl.formats.models.frm import unwrapped
from refimpl.graph.digest import digest
from refimpl.graph.expression import Expr, names, references
from refimpl.graph.model import Model, Relation, vintage_model
from refimpl.graph.printing import equation_text
from refimpl.releases.changes import Change
from refimpl.releases.equivalence.adjustments import bare, inside_modelflow_switch
from refimpl.releases.equivalence.coefficients import largest_move
from refimpl.releases.equivalence.meaning import verdict
from refimpl.releases.signatures import signature
from refimpl.releases.wording.formulas import plain_edit, role_changes, worded, wrapper_changes


class Side(NamedTuple):
    """An equation as it is compared."""

    relation: Relation
    level: Expr  # what must mean the same
    core: Expr  # what is shown
    sequence: dict[str, bool]  # see `sequences`
    wrapped: Relation | None = None  # with the add-factor and switch around `core`, where those are compared

    def signed_texts(self) -> list[str]:
        return [digest(self.level), self.relation.role, *(f"{n} {first}" for n, first in sorted(self.sequence.items()))]


def sequences(model: Model) -> dict[str, dict[str, bool]]:
    """For each equation, the others whose place in the file matters to it, and whether they come first.

    T equations, and then Y equations, are computed once, from the top. One that uses a later one gets its old value.
    """
    found: dict[str, dict[str, bool]] = {name: {} for name in model.relations}
    position = {name: i for i, name in enumerate(model.relations)}
    for name, relation in model.relations.items():
        if relation.role not in ("T", "Y"):
            continue
        for used, shift in relation.references:
            if not shift and used != name and used in position and model.relations[used].role == relation.role:
                found[name][used] = position[used] < position[name]
                found[used][name] = position[name] < position[used]
    return found


def timing_changes(old: Side, new: Side) -> list[str]:
    """Another order is said of the equation that uses the other, since its value is the one to change."""
    order = [
        f"it is computed {'after' if is_first else 'before'} {used}, which it uses, and was computed "
        f"{'before' if is_first else 'after'} it"
        for used, is_first in sorted(new.sequence.items())
        if old.sequence.get(used, is_first) != is_first and (used, 0) in new.relation.references
    ]
    return role_changes(old.relation, new.relation) + order


def _compared(old: Side, new: Side) -> Change:
    """Another role or order is a change even where the arithmetic is the same; another wrapper alone is not."""
    name = new.relation.name
    status, no_effect = verdict(old.level, new.level)
    timing = timing_changes(old, new)
    if status == "same" and not timing:
        return Change(name, "same")
    return Change(
        name,
        status="changed" if status == "same" else status,
        cause="edit",
        old=equation_text(name, old.core),
        new=equation_text(name, new.core),
        no_effect=no_effect and not timing,
        signature=signature("changed", *old.signed_texts(), "to", *new.signed_texts()),
    )


def describe(change: Change, old: Side, new: Side, first: Sequence[str] = ()) -> None:
    """Gives an edit its words, which follow `first`."""
    name = new.relation.name
    before, after = (inside_modelflow_switch(name, side.core) for side in (old, new))
    if not before or not after:
        before, after = old.core, new.core
    others = wrapper_changes(old.wrapped, new.wrapped) if old.wrapped and new.wrapped else []
    others += timing_changes(old, new)
    with decimal.localcontext(Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX):  # a product of numbers has any size
        edits, change.old_pieces, change.new_pieces = worded(name, before, after)
        change.largest_edit_beyond = None if others else largest_move(name, before, after)
    edits = [*edits, *map(plain_edit, others)] or [plain_edit("the add-factor or the switch is written otherwise")]
    if change.status == "undecided":
        first = ["neither equality nor a difference could be shown", *first]
    change.tell([*map(plain_edit, first), *edits])


def _one_sided(side: Side, status: str, other: Model) -> Change:
    name = side.relation.name
    is_used = name in other.variables
    change = Change(name, status, cause="edit", signature=signature(status, *side.signed_texts()))
    if status == "added":
        change.tell([plain_edit("was exogenous, and is now endogenous" if is_used else "a new variable")])
        change.new = equation_text(name, side.core)
    else:
        change.tell([plain_edit("was endogenous, and is now exogenous" if is_used else "the variable is gone")])
        change.old = equation_text(name, side.core)
    return change


def between_releases(old: Model, new: Model) -> list[Change]:
    """Name for name, and without the words for an equation that both have."""
    old_sequences, new_sequences = sequences(old), sequences(new)
    changes = []
    for name, relation in new.relations.items():
        if name in old.relations:
            before, after = whole(old.relations[name], old_sequences[name]), whole(relation, new_sequences[name])
            changes.append(_compared(before, after))
        else:
            changes.append(_one_sided(Side(relation, relation.full, relation.core, new_sequences[name]), "added", old))
    for name, relation in old.relations.items():
        if name not in new.relations:
            changes.append(_one_sided(Side(relation, relation.full, relation.core, {}), "removed", new))
    return changes


def whole(relation: Relation, sequence: dict[str, bool]) -> Side:
    wrapped = unwrapped(relation)
    return Side(relation, level=relation.full, core=wrapped.core, sequence=sequence, wrapped=wrapped)


def against_vintage(vintage: Model, release: Model) -> list[Change]:
    """Only the vintage's own equations are compared; the release may hold any others."""
    changes, release_sequences = [], sequences(release)
    for name, reference in vintage.relations.items():
        expected = bare(reference, vintage, reference)
        old = Side(reference, expected, expected, {})
        if name not in release.relations:
            changes.append(_one_sided(old, "removed", release))
            continue
        relation = release.relations[name]
        found = bare(relation, release, reference)
        new = Side(relation, found, found, release_sequences[name])
        change = _compared(old, new)
        if change.status != "same":
            describe(change, old, new)
            change.largest_edit = change.largest_edit_beyond
        changes.append(change)
    return changes


def reference_model(name: str) -> Model:
    """A vintage's own equations, without the identities that we borrow or add to close it."""
    model = vintage_model(name, other_equations=True)
    assert model.block
    vintage = vintage_of(model.block)
    own = vintage.entries if vintage.is_release else {}
    closing = {entry.variable for entry in model.entries if entry.id in model.block.closure and entry.id not in own}
    return model.select(exogenize=closing)


def _distance(a: Expr, b: Expr) -> float:
    """First by the variables and lags, then by the numbers."""
    ours, theirs = ({float(digits) for digits in names(x, "num")} for x in (a, b))
    apart = sum(min((abs(x - y) / (x + y or 1) for y in theirs), default=1) for x in ours)
    return len(references(a) ^ references(b)) / max(len(references(a) | references(b)), 1) + apart / 10


def nearest_vintages(release: Model) -> list[Change]:
    """For each housing and wage equation of the release, the vintage that it matches or is nearest to."""
    best: dict[str, tuple[float, Change]] = {}
    for name in [*vintages(), *(name for name in BLOCKS if "." in name)]:
        vintage = reference_model(name)
        shared = [e.variable for e in vintage.entries if e.variable in release.relations and ".box1" not in e.id]
        if not shared:
            continue
        for change in against_vintage(vintage.select(shared), release):
            change.vintage, distance = name, -1.0
            if change.status != "same":
                reference, relation = vintage.relations[change.name], release.relations[change.name]
                distance = _distance(bare(reference, vintage, reference), bare(relation, release, reference))
            if change.name not in best or distance < best[change.name][0]:
                best[change.name] = (distance, change)
    return [change for _, change in best.values()]
