"""The new release with one old equation put back at a time.

One model holds both forms of each edited equation and a series that chooses between them, so one fit and one plan
serve all the edits, however many they are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from refimpl.data.bank import Array
from refimpl.graph.expression import Expr, call, variable, with_values
from refimpl.graph.model import Relation
from refimpl.releases.effects.experiments import Release, Run
from refimpl.simulation.setup import Data, Setup
from refimpl.solver.variants import Variants


def _is_old(name: str) -> str:
    return f"old.{name}"  # no user's name has a dot


def _given(name: str) -> str:
    return f"given.{name}"


class Attribution:
    def __init__(self, old: Release, new: Release, edited: Sequence[str]) -> None:
        self.old, self.new = old, new
        solved = {*old.model.endogenous, *new.model.endogenous}
        # A variable that only one release knows acts through the equations that read it, and goes with their edits.
        shared = old.model.variables & new.model.variables
        self.edited = [name for name in edited if name in solved and name in shared]
        self.window = old.bound.window.covering(new.bound.window)
        self.baseline = Setup(
            model=new.bound.model,
            data=self._merged(old.bound.baseline, new.bound.baseline),
            coefficients=new.bound.coefficients,
            span=new.span,
            window=self.window,
        )
        self.fitted: dict[str, Array] = {}  # what makes each old equation hold on the new baseline
        self.gone = self._gone_helpers()
        both_forms = {name: self._both_forms(name) for name in (*self.edited, *self.gone)}
        self.model = replace(new.bound.model, relations={**new.bound.model.relations, **both_forms})

    def _merged(self, old_run: Data, new_run: Data) -> dict[str, Array]:
        """The new run, and the old one for the series that only it has. A missing Z series is not in use."""
        merged: dict[str, Array] = {}
        for release, run in ((self.old, old_run), (self.new, new_run)):
            bound = release.bound
            is_wider = self.window != bound.window
            merged |= {name: bound.extended(run, name, self.window) for name in run} if is_wider else run
            for name in self.edited:
                if name in release.model.relations and (held := release.model.relations[name].held_name):
                    merged[held] = np.nan_to_num(merged[held])
        return merged

    def _gone_helpers(self) -> list[str]:
        """The variables that the old equations need, and that only the old release computes."""
        only_old = set(self.old.model.endogenous) - self.new.model.variables
        needed = [name for name in self.edited if name in self.old.model.relations]
        count = len(needed)
        for name in needed:
            more = self.old.model.relations[name].inputs & only_old
            only_old -= more
            needed += sorted(more)
        return needed[count:]

    def _both_forms(self, name: str) -> Relation:
        """A variable is given in the release that has no equation for it."""
        old = self.old.model.relations[name] if name in self.old.model.endogenous else None
        new = self.new.bound.model.relations[name] if name in self.new.model.endogenous else None
        old_level = self._fitted(old) if old else variable(_given(name))
        new_level = new.full if new else variable(_given(name))
        role = new.role if new else ""
        return Relation(name, call("recode", variable(_is_old(name)), old_level, new_level), role=role)

    def _fitted(self, relation: Relation) -> Expr:
        """As a fit would have it: times a factor if its add-factor is relative, and else plus a term."""
        name = relation.name
        level = with_values(relation.full, self.old.bound.coefficients) if relation.entry else relation.full
        actual, computed = self.baseline.data[name], self.baseline.value(level)
        with np.errstate(all="ignore"):
            ratio = actual / computed
        factor = np.where(np.isfinite(ratio) & (relation.add_factor == "JR"), ratio, 1.0)
        self.fitted |= {f"factor.{name}": factor, f"term.{name}": actual - factor * computed}
        return level * variable(f"factor.{name}") + variable(f"term.{name}")

    def _without_equation(self, name: str, old: Run, shocked: Data) -> Array:
        """A variable's path in the release that does not compute it."""
        if name in self.old.model.endogenous:
            return shocked[name]
        if name in old.result.solved:
            return self.old.bound.extended(old.result.solved, name, self.window)
        return self.baseline.data[name]

    def runs(self, old: Run, new: Run, shown: Sequence[str]) -> Iterator[tuple[str, Data | None]]:
        """For each edit, the shown series and its own variable when it is undone; None if that has no solution."""
        data = self._merged(old.result.solved, new.result.solved) | self.fitted
        held = {*old.given, *new.given}
        for name in (*self.edited, *self.gone):
            data[_given(name)] = self._without_equation(name, old, data)
            data[_is_old(name)] = np.full(len(self.window.periods), float(name in self.gone and name not in held))
        setup = replace(self.baseline, model=self.model, data=data)
        variants = Variants(setup.task(setup.zeros, known=data), setup.periods)
        for name in self.edited:
            yield name, variants.solve(_is_old(name), float(name not in held), kept=[*shown, name])
