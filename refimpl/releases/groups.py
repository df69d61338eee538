"""The differences as a maintainer reads them: one entry for each cause, however many equations it touches."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from refimpl.graph.growth import COPY
from refimpl.releases.changes import Change


@dataclass
class Group:
    """The `changes` that have this `cause`. A rename may also occur in `others`, beside another cause.

    `helpers` are the added and removed equations that belong with an edit, since it reads them.
    """

    cause: str
    title: str  # the first equation, the helper variable, or "old → new"
    changes: list[Change]
    others: list[str] = field(default_factory=list)
    helpers: list[Change] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [change.name for change in self.changes]

    @property
    def fails(self) -> bool:
        return any(change.fails for change in (*self.changes, *self.helpers))

    @property
    def is_uniform(self) -> bool:
        """Whether the first equation's details are those of all."""
        return all(set(change.details) == set(self.changes[0].details) for change in self.changes)

    @property
    def multiplier_effect(self) -> float | None:
        return max((c.multiplier_effect for c in self.changes if c.multiplier_effect is not None), default=None)

    @property
    def own_effect(self) -> float | None:
        return max((c.own_effect for c in self.changes if c.own_effect is not None), default=None)


def edit_groups(changes: list[Change]) -> list[Group]:
    """The largest effect first, and else in the order of the file. What is accepted comes last."""
    alike: dict[object, list[Change]] = defaultdict(list)
    edits = {c.name: c for c in changes if c.cause == "edit" and not c.is_old_name and not c.is_helper}
    for change in sorted(edits.values(), key=lambda change: change.name.endswith(COPY)):
        original = edits.get(change.name.removesuffix(COPY), change)
        is_one_sided = original.status in ("added", "removed")
        key = frozenset(original.gist), original.status, change.accepted, original.no_effect, original.vintage
        alike[original.name if is_one_sided else key].append(change)
    groups = [Group("edit", members[0].name, members) for members in alike.values()]
    groups.sort(key=lambda group: (-(group.multiplier_effect or 0), -(group.own_effect or 0)))
    helpers = {change.name: change for change in changes if change.is_helper}
    for group in groups:  # a helper goes with the first that reads it
        read = (name for change in group.changes for name in change.lone_helpers)
        group.helpers = [helpers.pop(name) for name in read if name in helpers]
    groups += [Group("edit", name, [helper]) for name, helper in helpers.items()]  # chosen without their readers
    return sorted(groups, key=lambda group: not group.fails)


def rename_groups(changes: list[Change], renames: Mapping[str, str]) -> list[Group]:
    """Each rename, with the equations in which renames are all that differs."""
    users: dict[str, list[Change]] = defaultdict(list)
    edited: dict[str, list[str]] = defaultdict(list)
    for change in changes:
        for name in change.renames:
            if change.cause == "rename":
                users[name].append(change)
            elif change.status != "removed":
                edited[name].append(change.name)
    return [
        Group("rename", f"{old} → {new}", users[old], others=edited[old])
        for old, new in renames.items()
        if users[old] or edited[old]
    ]


def restructure_groups(changes: list[Change]) -> list[Group]:
    """Each helper variable with its users, after its own equation if only one release has that."""
    members: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        for helper in change.helpers if change.cause == "restructure" else ():
            members[helper].insert(0 if change.name == helper else len(members[helper]), change)
    return [Group("restructure", helper, users) for helper, users in members.items()]
