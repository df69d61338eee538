"""The new release with one old equation, or one old series, put back at a time.

One model holds both forms of each edited equation and a series that chooses between them, so one plan serves all the
edits, however many they are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from refimpl.base.errors import InputError
from refimpl.data.bank import Array
from refimpl.graph.expression import Expr, call, names, variable, with_values
from refimpl.graph.model import Relation
from refimpl.simulation import leads
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.runs import SolvedPath
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.targets import with_target


def _series(part: str, name: str) -> str:
    return f"{part}.{name}"  # no user's name has a dot


class Hybrid:
    def __init__(self, old: BoundModel, new: BoundModel, edited: Sequence[str]) -> None:
        self.old, self.new = old, new
        solved = {*old.model.endogenous, *new.model.endogenous}
        # A variable that only one release knows acts through the equations that read it, and goes with their edits.
        shared = old.model.variables & new.model.variables
        self.edited = [name for name in edited if name in solved and name in shared]
        self.window = old.window.covering(new.window)
        self.gone = self._gone_helpers()
        in_old = set(old.model.endogenous)
        self.old_levels = {name: self._old_level(name) for name in (*self.edited, *self.gone) if name in in_old}
        both_forms = {name: self._both_forms(name) for name in (*self.edited, *self.gone)}
        self.model = replace(new.model, relations={**new.model.relations, **both_forms}) if both_forms else new.model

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

    def _old_level(self, name: str) -> Expr:
        relation = self.old.model.relations[name]
        return with_values(relation.full, self.old.coefficients) if relation.entry else relation.full

    def _both_forms(self, name: str) -> Relation:
        """A variable is given in the release that has no equation for it."""
        is_old, given, factor, term = (variable(_series(part, name)) for part in ("old", "given", "factor", "term"))
        new = self.new.model.relations[name] if name in self.new.model.endogenous else None
        old_level = self.old_levels[name] * factor + term if name in self.old_levels else given
        return Relation(
            name, call("recode", is_old, old_level, new.full if new else given), role=new.role if new else ""
        )

    def over_window(self, bound: BoundModel, run: Data) -> dict[str, Array]:
        """One release's run, over the lags and leads of both. A missing Z series is not in use."""
        is_wider = self.window != bound.window
        series = {name: bound.extended(run, name, self.window) for name in run} if is_wider else dict(run)
        return series | {held: np.nan_to_num(series[held]) for held in bound.model.switch_of}

    def setup(self, old_run: Data, new_run: Data) -> Setup:
        """The new run, and the old one for the series that only it has."""
        old, new = self.over_window(self.old, old_run), self.over_window(self.new, new_run)
        data, ones = old | new, np.ones(len(self.window.periods))
        for name in (*self.edited, *self.gone):
            data[_series("given", name)] = data[name] if name in self.old_levels else old[name]
            data[_series("old", name)] = ones * (name in self.gone)
            data |= {_series("factor", name): ones, _series("term", name): 0 * ones}
        return replace(self.new.setup, model=self.model, data=data, window=self.window)

    @cached_property
    def fitted(self) -> dict[str, Array]:
        """What makes each old equation hold on the new baseline: a factor if its add-factor is relative, or a term."""
        setup = self.setup(self.old.baseline, self.new.baseline)
        found: dict[str, Array] = {}
        for name, level in self.old_levels.items():
            actual, computed = setup.data[name], setup.value(level)
            with np.errstate(all="ignore"):
                ratio = actual / computed
            factor = np.where(np.isfinite(ratio) & (self.old.model.relations[name].add_factor == "JR"), ratio, 1.0)
            found |= {_series("factor", name): factor, _series("term", name): actual - factor * computed}
        return found

    def old_equation(self, name: str, runs: Sequence[SolvedPath] = ()) -> dict[str, Array]:
        """The series that puts it back, but not in the periods in which either run holds its variable."""
        chosen = np.ones(len(self.window.periods))
        for run in runs:
            if name in run.bound.holdable:
                chosen *= run.bound.extended(run.solved, run.bound.model.relations[name].switch_name, self.window) != 1
        return {_series("old", name): chosen}


class Undoing:
    """Runs that each differ a little from one run of the new release."""

    def __init__(self, hybrid: Hybrid, setup: Setup, new: SolvedPath, others: Data) -> None:
        """`others` has every series that is to be put back."""
        for aim in new.aims:
            path = np.full(len(setup.window.periods), np.nan)
            path[new.bound.window.within(setup.window)] = aim.path
            setup = with_target(setup, aim._replace(path=path))
        self.hybrid, self.setup, self.new = hybrid, setup, new
        in_use = {name for name, values in others.items() if name in setup.zeros and values.any()}
        self.zeros = (setup.zeros & hybrid.new.setup.zeros) - in_use
        self.task = setup.task(self.zeros, known=setup.data)

    def values(self, changed: Data, chosen: Mapping[str, Expr]) -> dict[str, Array] | None:
        """Over the periods, or None if there is no solution."""
        setup, bound = self.setup.with_series(changed), self.hybrid.new
        task = replace(setup.task(self.zeros, known=self.setup.data), like=self.task)
        try:
            if leads.leads_of(setup.model):
                solved = leads.solve_ahead(setup, task, setup.periods, "").series
            else:
                solved = bound.backend.solve_path(task, setup.periods, "")
        except InputError:
            return None
        rows = bound.window.within(setup.window)
        read = {name for expr in chosen.values() for name in names(expr)}
        run = {name: solved.get(name, setup.data[name])[rows] for name in read}
        return {label: self.new.value(expr, run) for label, expr in chosen.items()}
