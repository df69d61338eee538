"""Helper variables, replaced by their equations."""

from collections.abc import Iterable
from typing import NamedTuple

from refimpl.graph.expression import Expr, names, nodes, nodes_above, substitute
from refimpl.graph.model import Model, Relation
from refimpl.graph.ordering import components

MOST_GROWTH = 20  # times the size of the two equations that are compared, since substitution can double it each step
SPARE_NODES = 2000
RISKY_ARGUMENT = {"log": 0, "sqrt": 0, "**": 0, "/": 1, "%": 1}


class Opened(NamedTuple):
    level: Expr
    helpers: list[str]  # those that were put in


class Helpers:
    """Those of some variables that are equal to their right sides, wherever and whenever they are read."""

    def __init__(self, model: Model, candidates: Iterable[str]) -> None:
        self.model = model
        usable = {name for name in candidates if can_stand_in(model, name)}
        needs = {name: model.relations[name].inputs & usable for name in sorted(usable)}
        groups = (members for members in components(needs) if len(members) == 1)
        self.levels = {name: model.relations[name].full for (name,) in groups if name not in needs[name]}  # in order

    def opened(self, level: Expr, compared_with: Expr) -> Opened:
        """Without any helper, unless that would make it far larger than the equation `beside` it."""
        limit = SPARE_NODES + MOST_GROWTH * (level.size + compared_with.size)
        result, used = level, set()
        while present := [node.name for node in nodes(result) if node.op == "var" and node.name in self.levels]:
            if result.size + sum(self.levels[name].size for name in present) > limit:
                return Opened(level, [])
            used.update(present)
            result = substitute(result, self.levels)
        return Opened(result, sorted(used))


def shifted_readings(model: Model, helpers: set[str]) -> set[tuple[str, int]]:
    """Each lag and lead with which the model reads one of the helpers."""
    relations = model.relations.values() if helpers else ()
    return {(name, shift) for relation in relations for name, shift in relation.references if shift and name in helpers}


def can_stand_in(model: Model, name: str) -> bool:
    """T and Y equations are computed after their period, so it matters who reads them, and when."""
    relation = model.relations.get(name)
    if not relation or relation.role:
        return False
    current = (model.relations.get(other) for other, shift in relation.references if not shift)
    return not any(other and other.role in ("T", "Y") for other in current)


def suits(user: Relation, model: Model, helpers: list[str]) -> bool:
    """A Y equation reads the add-factors and Z series once they are reversed, and a helper reads them before."""
    if user.role != "Y":
        return True
    reversed_first = model.adjustments | set(model.switches.values())
    return not any(names(model.relations[helper].full) & reversed_first for helper in helpers)


def freed_from_branches(model: Model, helpers: set[str]) -> list[str]:
    """The helpers that can lack a value, and that only branches of recode read. Put in, they fail only if taken."""
    readers = [r for r in model.relations.values() if not helpers.isdisjoint(r.inputs)] if helpers else []
    always = {name for relation in readers for name in _always_read(relation.full)}
    found = Helpers(model, helpers)
    in_branches = (helpers & found.levels.keys() & {name for r in readers for name in r.inputs}) - always
    levels = {name: found.levels[name] for name in sorted(in_branches)}
    return [name for name, level in levels.items() if _can_fail(found.opened(level, compared_with=level).level)]


def _always_read(level: Expr) -> set[str]:
    found = set()
    for node in nodes_above(level, ("recode",)):
        if node.op == "recode":
            condition, first, second = map(_always_read, node.args)
            found |= condition | (first & second)
        elif node.op == "var":
            found.add(node.name)
    return found


def _can_fail(level: Expr) -> bool:
    return any(node.op in RISKY_ARGUMENT and names(node.args[RISKY_ARGUMENT[node.op]]) for node in nodes(level))
