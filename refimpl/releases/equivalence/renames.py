"""Series that go by another name in the new release, or that only one release has."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Bank
from refimpl.graph.expression import Expr, rewrite, variable
from refimpl.graph.model import Model, Relation
from refimpl.releases.equivalence.adjustments import companion_names
from refimpl.releases.settings import command_words

WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
SAME_DATA = 1e-6


@dataclass(frozen=True)
class Renames:
    """From old names to new ones. No old name is in the new release, and no new name in the old one."""

    series: Mapping[str, str]
    companions: Mapping[str, str]  # their add-factors, switches and Z series

    @cached_property
    def every(self) -> dict[str, str]:
        return {**self.series, **self.companions}

    def __call__(self, name: str) -> str:
        return self.every.get(name, name)

    def old_name(self, name: str) -> str:
        return self._old_names.get(name, name)

    @cached_property
    def _old_names(self) -> dict[str, str]:
        return {after: before for before, after in self.every.items()}

    def owner(self, name: str) -> str:
        """The renamed series that a name is, or is a companion of."""
        return self._owners.get(name, name)

    @cached_property
    def _owners(self) -> dict[str, str]:
        return {other: name for name in self.series for other in companion_names(name) if other in self.companions}

    def in_text(self, text: str) -> str:
        return WORD.sub(lambda word: self.every.get(word[0].lower(), word[0]), text)

    def in_model(self, model: Model) -> Model:
        if not self.series:
            return model
        return replace(model, relations={self(name): self._in_relation(r) for name, r in model.relations.items()})

    def _in_relation(self, relation: Relation) -> Relation:
        if relation.name not in self.every and relation.inputs.isdisjoint(self.every):
            return relation
        moved = replace(relation, name=self(relation.name), core=renamed(relation.core, self.every), left=None)
        if moved.inputs == set(map(self, relation.inputs)):
            return moved
        # The code would give it other add-factors than it had.
        return replace(moved, core=renamed(relation.full, self.every), add_factor="", switch=False)

    def in_bank(self, bank: Bank, is_old: bool = False) -> Bank:
        """With each series under its new name. Where a bank has both names, each release reads its own."""
        pairs = {new: old for old, new in self.every.items() if old in bank.series and (is_old or new not in bank)}
        return bank.renamed(pairs) if pairs else bank


NO_RENAMES = Renames({}, {})


def renamed(expr: Expr, names: Mapping[str, str]) -> Expr:
    return rewrite(expr, lambda x: variable(names[x.name], x.shift) if x.op == "var" and x.name in names else x)


def differ_in(bank: Bank, a: str, b: str) -> bool:
    if a not in bank.series or b not in bank.series:
        return False
    x, y = bank.series[a], bank.series[b]
    return bool((np.abs(x - y) > SAME_DATA * np.abs(x)).any())


def mentioned(model: Model) -> set[str]:
    return model.variables | command_words(model)


def own_companions(model: Model, name: str) -> dict[int, str]:
    """The add-factors, switch and Z series that a variable's equation has, by their kind."""
    inputs = model.relations[name].inputs if name in model.relations else set()
    used = {kind: other for kind, other in enumerate(companion_names(name)) if other in inputs}
    return {k: other for k, other in used.items() if other not in model.relations or model.relations[other].role == "Y"}


def stated_renames(stated: Mapping[str, str], old: Model, new: Model) -> dict[str, str]:
    pairs = {str(before).strip().lower(): str(after).strip().lower() for before, after in stated.items()}
    for before, after in pairs.items():
        refusal = f"{short(before)} cannot have been renamed {short(after)}"
        for name, has, lacks in ((before, old, new), (after, new, old)):
            if name not in has.variables:
                raise InputError(f"{refusal}: {has.name} has no {short(name)}.{suggestion(name, has.variables)}")
            if name in mentioned(lacks):
                users = [user for user, r in lacks.relations.items() if name == user or name in r.inputs]
                where = f"the equations for {listed(map(short, users))}" if users else "its commands"
                raise InputError(f"{refusal}: {lacks.name} has {short(name)} too, in {where}.")
    if len(set(pairs.values())) < len(pairs):
        raise InputError("Two series cannot be renamed to one name.")
    return pairs


def lone_exogenous(model: Model, other: Model, edited: Sequence[str]) -> dict[str, list[str]]:
    """The exogenous series that `other` lacks, in order, each with the equations that read it.

    A misspelt name shows up as one. Add-factors and switches do not count.
    """
    edits = set(edited)
    readers = defaultdict(list)
    companions = set(model.adjustments)
    for name, relation in model.relations.items() if edits else ():
        for series in {series for series, _ in relation.references if series not in model.relations}:
            if series not in other.variables or series in other.relations:
                readers[series].append(name)
                companions.update(own_companions(model, name).values())
    concerned = (series for series, names in readers.items() if series in edits or edits.intersection(names))
    return {series: readers[series] for series in sorted(concerned) if series not in companions}
