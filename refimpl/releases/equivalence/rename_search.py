"""Finds renames: pairs of a name that is gone and one that is fresh, under which equations are proved equal."""

import itertools
import re
from collections import ChainMap, Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from refimpl.data.bank import Bank
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.graph.expression import Expr, names, nodes
from refimpl.graph.model import Model, Relation
from refimpl.releases.equivalence.adjustments import companion_names
from refimpl.releases.equivalence.meaning import proved_equal
from refimpl.releases.equivalence.renames import Renames, differ_in, mentioned, own_companions, renamed, stated_renames
from refimpl.releases.equivalence.substitution import Helpers

MOST_PERMUTED = 4  # names of one equation; more are tried in the order of the text and of the alphabet
MOST_RIVALS = 8  # added equations that look like a removed one; more are tried in the order of the files
DATED_DUMMY = re.compile(r"d[a-z_]*\d\d\w*")  # d06 against d07 is another year, not another name

Pairs = dict[str, str]
Levels = Callable[[str, str], tuple[Expr, Expr]]


class Case(NamedTuple):
    """An old equation, and the new ones that it may have become."""

    old: str
    news: Sequence[str]
    has_rivals: bool = False


def find_renames(old: Model, new: Model, stated: Mapping[str, str], banks: Sequence[Bank] = ()) -> Renames:
    """Each one that is not stated has a proof in some equation, and is spelt in no other way anywhere."""
    search = _Search(old, new, banks)
    given = stated_renames(stated, old, new)
    search.accept(given)
    search.run()
    found = search.found
    while doubtful := search.doubtful(found) - given.keys():
        found = {before: after for before, after in found.items() if before not in doubtful}
    return Renames(dict(sorted(found.items())), search.companions(found))


def _alone(model: Model, other: Model) -> set[str]:
    """The names that only this model has. Add-factors and switches follow their variable."""
    alone = model.variables - mentioned(other)
    if not alone:
        return alone
    users = (name for name, relation in model.relations.items() if not alone.isdisjoint(relation.inputs))
    return alone - {companion for name in users for companion in own_companions(model, name).values()}


def _in_order(level: Expr, among: set[str], but: Sequence[str]) -> list[str]:
    found = (node.name for node in nodes(level) if node.op == "var" and node.name in among and node.name not in but)
    return list(dict.fromkeys(found))


def _resemblance(pairs: Pairs) -> int:
    return sum(before in after or after in before for before, after in pairs.items())


class _Search:
    def __init__(self, old: Model, new: Model, banks: Sequence[Bank]) -> None:
        self.old, self.new, self.banks = old, new, banks
        self.in_new = mentioned(new)
        self.gone, self.fresh = _alone(old, new), _alone(new, old)  # those that are not yet paired
        self.found: Pairs = {}
        self.targets: set[str] = set()  # the new names in `found`
        self.every: Pairs = {}  # with the companions
        self.tried: dict[tuple[object, ...], list[Pairs]] = {}

    def accept(self, pairs: Pairs) -> None:
        self.found |= pairs
        self.targets.update(pairs.values())
        self.every |= self.companions(pairs) | pairs
        self.gone.difference_update(pairs)
        self.fresh.difference_update(pairs.values())

    def companions(self, pairs: Pairs) -> Pairs:
        twins = {
            companion: companion_names(after)[kind]
            for before, after in pairs.items()
            for kind, companion in own_companions(self.old, before).items()
            if companion not in self.in_new and companion not in self.found
        }
        claims = Counter(twins.values())  # jrx is J for rx, and JR for x
        is_free = {twin: twin not in self.old.variables and twin not in self.targets for twin in claims}
        return {companion: twin for companion, twin in twins.items() if is_free[twin] and claims[twin] == 1}

    def run(self) -> None:
        """What is certain comes first, then a choice among equals, and last what shows only after substitution."""
        while self.gone and self.fresh:
            if self._round(self._as_written, may_choose=False) or self._round(self._as_written, may_choose=True):
                continue
            self.tried.clear()
            if not self._round(self._substituted(self.found), may_choose=True):
                return
            self.tried.clear()

    def _as_written(self, before: str, after: str) -> tuple[Expr, Expr]:
        return self.old.relations[before].full, self.new.relations[after].full

    def _substituted(self, pairs: Pairs) -> Levels:
        old_helpers = Helpers(self.old, self.old.relations.keys() - self.in_new - pairs.keys())
        new_helpers = Helpers(self.new, self.new.relations.keys() - self.old.variables - set(pairs.values()))

        def levels(before: str, after: str) -> tuple[Expr, Expr]:
            a, b = self._as_written(before, after)
            return old_helpers.opened(a, compared_with=b).level, new_helpers.opened(b, compared_with=a).level

        return levels

    def _round(self, levels: Levels, may_choose: bool) -> bool:
        """Whether it found anything."""
        count = len(self.found)
        for case in [*self._one_sided_cases(), *self._two_sided_cases()]:
            if case.has_rivals and not may_choose:
                continue
            solutions, are_all = self._solutions(case, levels)
            if solutions and may_choose:
                self.accept(max(solutions, key=_resemblance))
            elif solutions and are_all:
                self.accept({a: b for a, b in solutions[0].items() if all(s.get(a) == b for s in solutions)})
        return len(self.found) > count

    def _two_sided_cases(self) -> list[Case]:
        """Those with the fewest open names first."""
        counted = []
        for name, relation in self.old.relations.items():
            after = self.found.get(name, name)
            if after in self.new.relations and not self.gone.isdisjoint(relation.inputs):
                counted.append((len(relation.inputs & self.gone), Case(name, [after])))
        return [case for _, case in sorted(counted, key=lambda pair: pair[0])]

    def _one_sided_cases(self) -> Iterator[Case]:
        alike: dict[object, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for name, relation in self.old.relations.items():
            if name in self.gone:
                alike[_looks(self.old, relation, self.gone, self.every)][0].append(name)
        for name, relation in self.new.relations.items():
            if name in self.fresh:
                alike[_looks(self.new, relation, self.fresh, {})][1].append(name)
        for olds, news in alike.values():
            if len(news) > MOST_RIVALS:
                yield from (Case(before, [after], has_rivals=True) for before, after in zip(olds, news))
            else:
                yield from (Case(before, news, has_rivals=len(olds) > 1) for before in olds)

    def _solutions(self, case: Case, levels: Levels) -> tuple[list[Pairs], bool]:
        """The pairings under which the equations are proved equal, and whether every pairing was tried."""
        solutions, are_all = [], True
        for after in case.news:
            is_paired = self.found.get(case.old, case.old) == after
            if not is_paired and (case.old not in self.gone or after not in self.fresh):
                continue
            own = {} if is_paired else {case.old: after}
            a, b = levels(case.old, after)
            olds, news = _in_order(a, self.gone, but=[case.old]), _in_order(b, self.fresh, but=[after])
            if len(olds) != len(news) or not (olds or own):
                continue
            are_all &= len(olds) <= MOST_PERMUTED
            key = case.old, after, is_paired, len(olds)
            if key not in self.tried:
                self.tried[key] = [pairs for pairs in _pairings(own, olds, news) if self._proves(pairs, a, b)]
            solutions += self.tried[key]
        return solutions, are_all

    def _proves(self, pairs: Pairs, old: Expr, new: Expr) -> bool:
        if not all(itertools.starmap(self._may_pair, pairs.items())):
            return False
        return proved_equal(renamed(old, ChainMap(pairs, self.companions(pairs), self.every)), new)

    def _may_pair(self, before: str, after: str) -> bool:
        if before in self.old.relations or after in self.new.relations:
            return before in self.old.relations and after in self.new.relations
        if DATED_DUMMY.fullmatch(before) and DATED_DUMMY.fullmatch(after):
            return re.findall(r"\d+", before) == re.findall(r"\d+", after)
        if before in GLOSSARY and after in GLOSSARY:  # two concepts that we know
            return False
        return not any(differ_in(bank, before, after) for bank in self.banks)

    def doubtful(self, pairs: Pairs) -> set[str]:
        """Those that no equation bears out, and those that some equation spells in another way."""
        if not pairs:
            return set()
        every, levels = self.companions(pairs) | pairs, self._substituted(pairs)
        old_names = {after: before for before, after in pairs.items()}
        proved, disputed = set(), set()
        for name in self.old.relations:
            after = every.get(name, name)
            if after not in self.new.relations or not self._has_lone_names(name):
                continue
            a, b = self._as_written(name, after)
            if not proved_equal(renamed(a, every), b):
                a, b = levels(name, after)
            moved = renamed(a, every)
            if proved_equal(moved, b):
                proved |= {name, *names(a)}
            else:
                disputed |= {old_names[name] for name in self._spelt_twice(moved, b, old_names)}
        return (pairs.keys() - proved) | disputed

    def _has_lone_names(self, name: str) -> bool:
        return name not in self.in_new or not self.old.relations[name].inputs <= self.in_new

    def _spelt_twice(self, old: Expr, new: Expr, targets: Mapping[str, str]) -> set[str]:
        """The new name, if the equation differs only in that one series became two, or two became one."""
        dropped, added = names(old) - names(new), names(new) - names(old)
        if len(dropped) != 1 or len(added) != 1:
            return set()
        (before,), (after,) = dropped, added
        is_split = before in targets and after not in targets and after not in self.old.variables
        is_merger = after in targets and before not in targets and before not in self.in_new
        if (is_split or is_merger) and proved_equal(renamed(old, {before: after}), new):
            return {before if is_split else after}
        return set()


def _looks(model: Model, relation: Relation, open_names: set[str], known: Mapping[str, str]) -> object:
    """What an equation has in common with any rename of itself, in either dialect."""
    companions = set(own_companions(model, relation.name).values())
    read = [(name, shift) for name, shift in relation.references if name not in companions]
    settled = frozenset((known.get(name, name), shift) for name, shift in read if name not in open_names)
    shifts = sorted(shift for name, shift in read if name in open_names)
    numbers = frozenset(map(Decimal, names(relation.core, "num"))) - {1}
    return settled, tuple(shifts), numbers


def _pairings(own: Pairs, olds: list[str], news: list[str]) -> list[Pairs]:
    if len(olds) <= MOST_PERMUTED:
        return [own | dict(zip(olds, order)) for order in itertools.permutations(news)]
    return [own | dict(zip(olds, news)), own | dict(zip(sorted(olds), sorted(news)))]
