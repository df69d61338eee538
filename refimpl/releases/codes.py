"""What an equation's code decides besides its arithmetic: what is fitted, what is 0 by default, and what is drawn."""

from collections.abc import Iterator, Sequence

from refimpl.graph.expression import ONE
from refimpl.graph.model import Model, Relation
from refimpl.releases.changes import Change
from refimpl.releases.equivalence.adjustments import add_factor_names, with_switch
from refimpl.releases.signatures import Finding, signature

IDENTITY_TAGS = ("ident", "quasiident")  # in ModelFlow


def code_changes(old: Model, new: Model, changes: Sequence[Change]) -> list[Finding]:
    found: list[Finding] = []
    are_marked = marks_estimated(old) and marks_estimated(new)
    for change in changes:
        is_one_sided = change.status in ("added", "removed") and not change.other_name
        if change.is_old_name or (is_one_sided and change.cause == "edit"):
            continue
        before, after = old.relations.get(change.other_name or change.name), new.relations.get(change.name)
        if before and after and _settings(before) == _settings(after):
            continue
        plain = Relation(change.name, ONE)  # in place of a helper that the release lacks
        before, after = before or plain, after or plain
        found += _written_by_hand(before, after, is_edit=change.cause == "edit")
        if are_marked and before.is_estimated != after.is_estimated:
            found.append(_marked_otherwise(after))
    return found


def marks_estimated(model: Model) -> bool:
    """Whether its codes tell estimated equations from others. ModelFlow's may be mere labels, or empty."""
    return any(r.code.startswith("_") or r.code in IDENTITY_TAGS for r in model.relations.values())


def _settings(relation: Relation) -> tuple[str, bool, bool]:
    return relation.add_factor, relation.switch, relation.is_estimated


def _marked_otherwise(new: Relation) -> Finding:
    words = "it is no longer marked as estimated, so draws leave it alone"
    if new.is_estimated:
        words = "it is now marked as estimated, so draws disturb it"
    return Finding(new.name, "code", words, signature("estimated", str(new.is_estimated)))


def _written_by_hand(old: Relation, new: Relation, is_edit: bool) -> Iterator[Finding]:
    """In an edit, one that the code no longer gives may simply be gone, which the edit tells."""
    for part, before, after in (("add-factor", old.add_factor, new.add_factor), ("switch", old.switch, new.switch)):
        if bool(before) == bool(after):
            continue
        uncoded = new if before else old
        names = [with_switch(uncoded.name).switch_name] if part == "switch" else add_factor_names(uncoded.name)
        if is_edit and uncoded.inputs.isdisjoint(names):
            continue
        words = f"its {part} was written by hand, and now comes from the code, so runs treat it as one"
        if before:
            words = f"its {part} is now written by hand, so runs treat it as any other series"
        yield Finding(new.name, "code", words, signature(part, str(before), str(after)))
