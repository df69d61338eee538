"""Why each equation of two releases differs: a rename, a restructuring, or an edit."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from refimpl.base.text import listed, short
from refimpl.graph.expression import Expr, names, substitute
from refimpl.graph.model import Model
from refimpl.releases import equations
from refimpl.releases.changes import Change
from refimpl.releases.equations import Side
from refimpl.releases.equivalence.meaning import proved_equal, verdict
from refimpl.releases.equivalence.renames import Renames, mentioned
from refimpl.releases.equivalence.substitution import Helpers, can_stand_in, suits
from refimpl.releases.wording.edits import Edit
from refimpl.releases.wording.formulas import plain_edit, worded, wrapper_changes


class Attempt(NamedTuple):
    old: Expr
    new: Expr
    helpers: list[str]


def sorted_by_cause(old: Model, new: Model, renames: Renames) -> list[Change]:
    """Every equation's status and signature, name for name, and the cause and the words for those that differ."""
    changes = equations.between_releases(old, new)
    differing = [change for change in changes if change.status != "same"]
    if not differing:
        return changes
    sorter = _Sorter(old, new, renames)
    one_sided = [change for change in differing if not sorter.is_in_both(change.name)]
    for change in differing:
        if sorter.is_in_both(change.name):
            sorter.explain(change)
    for change in one_sided:
        sorter.explain_helper(change)
    return changes


def _is_shorter(edits: list[Edit], than: list[str]) -> bool:
    return len("".join({edit.gist for edit in edits})) < len("".join(than))


class _Sorter:
    def __init__(self, old: Model, new: Model, renames: Renames) -> None:
        self.original, self.renames = old, renames
        self.old, self.new = renames.in_model(old), new  # both under the new names
        self.old_sequences, self.new_sequences = equations.sequences(self.old), equations.sequences(new)
        self.old_helpers = Helpers(self.old, self.old.relations.keys() - mentioned(new))
        self.new_helpers = Helpers(new, new.relations.keys() - mentioned(self.old))
        self.users: dict[str, list[str]] = defaultdict(list)  # of each helper, those that are proved the same
        self.read_by_edits: set[str] = set()  # the helpers

    def is_in_both(self, name: str) -> bool:
        return self.renames(name) in self.old.relations and self.renames(name) in self.new.relations

    def _sides(self, name: str) -> tuple[Side, Side]:
        old = equations.whole(self.old.relations[name], self.old_sequences[name])
        return old, equations.whole(self.new.relations[name], self.new_sequences[name])

    def explain(self, change: Change) -> None:
        name = self.renames(change.name)
        old_name = self.renames.old_name(name)
        old, new = self._sides(name)
        change.renames = self._renames_in([name])
        if name != old_name:
            change.other_name = name if change.name == old_name else old_name
        keeps_timing = not equations.timing_changes(old, new)
        if keeps_timing and change.renames and proved_equal(old.level, new.level):
            self._as_rename(change, old_name)
        elif keeps_timing and (proof := self._restructuring(old, new)):
            self._as_restructuring(change, name, proof)
        else:
            self._as_edit(change, old, new)
        change.renames = self._renames_in([name, *change.helpers])

    def _renames_in(self, variables: list[str]) -> list[str]:
        """The renamed series in the old equations of these variables, by their old names."""
        relations = (self.original.relations.get(self.renames.old_name(name)) for name in variables)
        met = {name for relation in relations if relation for name in (relation.name, *relation.inputs)}
        return sorted({self.renames.owner(name) for name in met if name in self.renames.every})

    def _own_rename(self, change: Change) -> list[str]:
        direction = "to" if change.status == "removed" else "from"
        return [f"renamed {direction} {change.other_name}"] if change.other_name else []

    def _as_rename(self, change: Change, old_name: str) -> None:
        read = [f"{name} → {self.renames(name)}" for name in change.renames if name != old_name]
        change.cause = "rename"
        change.tell([*map(plain_edit, self._own_rename(change) + read)])

    def _as_restructuring(self, change: Change, name: str, proof: Attempt) -> None:
        change.cause, change.helpers = "restructure", proof.helpers
        words = f"the same after substituting {listed(map(short, proof.helpers))}"
        change.tell([*map(plain_edit, [*self._own_rename(change), words])])
        old, new = self._sides(name)
        _, change.old_pieces, change.new_pieces = worded(name, old.core, new.core)
        for helper in proof.helpers:
            if name not in self.users[helper][-1:]:
                self.users[helper].append(name)

    def _restructuring(self, old: Side, new: Side) -> Attempt | None:
        for attempt in self._attempts(old.level, new.level):
            is_safe = all(
                suits(new.relation, model, [name for name in attempt.helpers if name in model.relations])
                for model in (self.old, self.new)
            )
            if attempt.helpers and is_safe and proved_equal(attempt.old, attempt.new):
                return attempt
        return None

    def _opened(self, old: Expr, new: Expr) -> Attempt:
        before, after = self.old_helpers.opened(old, compared_with=new), self.new_helpers.opened(new, compared_with=old)
        return Attempt(before.level, after.level, before.helpers + after.helpers)

    def _attempts(self, old: Expr, new: Expr) -> Iterator[Attempt]:
        """Without the helpers that only one release has, and then without those that only one side reads."""
        opened = self._opened(old, new)
        yield opened
        before, after = names(opened.old), names(opened.new)
        for alone in (before - after, after - before):
            shared = {name: self.new.relations[name].full for name in sorted(alone) if self._is_unchanged(name)}
            if shared:
                yield Attempt(
                    substitute(opened.old, shared), substitute(opened.new, shared), [*opened.helpers, *shared]
                )

    def _is_unchanged(self, name: str) -> bool:
        if not (can_stand_in(self.old, name) and can_stand_in(self.new, name)):
            return False
        return proved_equal(self.old.relations[name].full, self.new.relations[name].full)

    def _as_edit(self, change: Change, old: Side, new: Side) -> None:
        """Where a helper was split out or inlined too, the edit may show better without it."""
        first = self._own_rename(change)
        if change.renames:
            change.no_effect = verdict(old.level, new.level)[1] and not equations.timing_changes(old, new)
        if self._has_other_companions(new.relation.name):
            old, new = (side._replace(core=side.level, wrapped=None) for side in (old, new))
        equations.describe(change, old, new, first)
        change.lone_helpers = self._opened(old.level, new.level).helpers
        self.read_by_edits.update(change.lone_helpers)
        opened = self._opened(old.core, new.core)
        if opened.helpers and _is_shorter(worded(new.relation.name, opened.old, opened.new).edits, than=change.gist):
            change.helpers = opened.helpers
            first.append(f"after substituting {listed(map(short, opened.helpers))}")
            equations.describe(change, old._replace(core=opened.old), new._replace(core=opened.new), first)
        change.largest_edit = None if change.renames or change.helpers else change.largest_edit_beyond

    def _has_other_companions(self, name: str) -> bool:
        """Whether a renamed equation has the code that it had, but an add-factor or switch could not follow it."""
        original = self.original.relations[self.renames.old_name(name)]
        has_its_code = not wrapper_changes(original, self.new.relations[name])
        return has_its_code and bool(wrapper_changes(original, self.old.relations[name]))

    def explain_helper(self, change: Change) -> None:
        """An added or removed equation is an edit, unless some other is proved the same with it put in."""
        name = self.renames(change.name)
        is_added = change.status == "added"
        if name not in (self.new_helpers if is_added else self.old_helpers).levels:
            return
        if not self.users[name]:
            change.is_helper = name in self.read_by_edits
            return
        change.cause, change.helpers = "restructure", [name]
        words = [f"{'split out of' if is_added else 'inlined into'} {listed(map(short, self.users[name]))}"]
        change.tell([*map(plain_edit, words)])
