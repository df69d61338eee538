"""The shocks that are run through both releases, so that each is the same experiment in the two."""

import contextlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.data.bank import Bank
from refimpl.graph.model import Model
from refimpl.releases.equivalence.adjustments import with_switch
from refimpl.releases.equivalence.renames import NO_RENAMES, Renames
from refimpl.simulation.bound import BoundModel, bound_to
from refimpl.simulation.leads import leads_of
from refimpl.simulation.runs import SolvedPath, one_run
from refimpl.simulation.shocks.language import ExpressionParser, parse_shock
from refimpl.simulation.shocks.scenarios import Row, Scenario, parse_scenarios

BOND_RATE = "iwbz"
MORTGAGE_RATES = ("iwb30", "iwbflx")
POLICY_SHOCK = "rffintay_aerr+1"  # to the Taylor rule of FRB/US; foreseen to last for ever, it has no solution
STANDARD_SHOCKS = (
    *("iwbz+0.01", "tg+0.01", "cpuxh*1.01", "bulb+0.01", "trbol+0.01"),
    "wldfcrude_petro*1.1",  # the price of oil, in the World Bank's models
    POLICY_SHOCK,
)


@dataclass(frozen=True, eq=False)
class Release:
    """A model and its own bank. Both go by the new release's names."""

    model: Model
    bank: Bank
    span: Span
    renames: Renames = NO_RENAMES
    backend: str = "auto"
    allow: Collection[str] = ()
    held: Collection[str] = ()  # the series that the experiments set, whether they have an equation or not

    def without(self, equations: Iterable[str]) -> Self:
        return replace(self, model=self.model.select(exogenize=self.model.relations.keys() & equations))

    @property
    def bond_rate(self) -> str:
        return self.renames(BOND_RATE)

    @cached_property
    def rates(self) -> list[str]:
        known = map(self.renames, (BOND_RATE, *MORTGAGE_RATES))
        return [rate for rate in known if rate in self.model.exogenous or rate in self.model.endogenous]

    @cached_property
    def bound(self) -> BoundModel:
        """With add-factors fitted to the bank."""
        return self._bound(fit=True)

    @cached_property
    def unfitted(self) -> BoundModel:
        return self._bound(fit=False)

    def _bound(self, fit: bool) -> BoundModel:
        holdable = sorted({*self.rates, *self.held}.intersection(self.model.endogenous))
        return bound_to(
            self.model,
            self.bank,
            self.span,
            fit=fit,
            terminal="auto",
            engine=self.backend,
            allow=self.allow,
            holdable=holdable,
        )

    @cached_property
    def planned(self) -> BoundModel:
        """That whose plan solves the unfitted run. Planning takes longer than solving, so the fitted one is best."""
        with contextlib.suppress(InputError):
            return self.bound
        return self.unfitted

    def unshocked(self) -> SolvedPath:
        """On the bank as it is."""
        if leads_of(self.model):
            return one_run(self.unfitted)
        bound = self.planned
        no_residuals = {name: np.zeros(len(bound.window.periods)) for name in bound.data}
        setup = bound.setup.with_series(no_residuals | dict(self.unfitted.data))
        solved = bound.solve(setup, bound.periods, f"the baseline of {self.model.name}")
        return SolvedPath(bound, solved, names=(), shocks=(), notes=[])

    def run(self, experiment: Scenario, moved_rates: Sequence[str]) -> SolvedPath:
        """`iwbz+x` adds x to each of `moved_rates`; one that has an equation is held at its baseline first."""
        rates = [rate for rate in self.rates if rate in moved_rates]
        named = {shock.name for shock in experiment.shocks}
        shocks = []
        for shock in experiment.shocks:
            is_general = shock.name == self.bond_rate and shock.operation in ("+", "-") and rates
            others = [rate for rate in rates if rate == shock.name or rate not in named]
            shocks += [replace(shock, name=rate) for rate in others] if is_general else [shock]
        return one_run(self.bound, shocks, experiment.targets)

    def follows_bond_rate(self, rate: str) -> bool:
        """Whether the rate's equation uses this period's iwbz, and is not switched off in the bank."""
        if rate not in self.model.endogenous:
            return False
        used = self.model.relations[rate].references
        switch = with_switch(rate).switch_name  # it may be written by hand
        is_held = (switch, 0) in used and np.nan_to_num(self.bank.values(switch, self.span)).any()
        return (self.bond_rate, 0) in used and not is_held


def standard_experiments(old: Release, new: Release) -> list[Scenario]:
    suitable = set(old.model.exogenous) & set(new.model.exogenous) - {new.bond_rate}
    if old.rates and new.rates:
        suitable.add(new.bond_rate)
    typed = [f"{x}@{new.span}" if x == POLICY_SHOCK and leads_of(new.model) else x for x in STANDARD_SHOCKS]
    shocks = {text: parse_shock(text) for text in map(new.renames.in_text, typed)}
    return [Scenario(text, (shock,)) for text, shock in shocks.items() if shock.name in suitable]


def suite(rows: Sequence[Row], renames: Renames, parser: ExpressionParser) -> list[Scenario]:
    """The experiments of a scenario file, in which a series may go by its old name."""
    renamed = [(place, name, renames.in_text(own) if isinstance(own, str) else own) for place, name, own in rows]
    baseline, *others = parse_scenarios(renamed, parser)
    if baseline.shocks or baseline.targets:
        raise InputError(
            "A release's baseline is its bank. Give the baseline's assumptions in each experiment instead."
        )
    return others


def directly_moved(old: Release, new: Release) -> list[str]:
    """iwbz, and each mortgage rate unless it follows iwbz in every release that has it."""
    moved = [new.bond_rate]
    for rate in map(new.renames, MORTGAGE_RATES):
        users = [release for release in (old, new) if rate in release.rates]
        if not all(release.follows_bond_rate(rate) for release in users):
            moved.append(rate)
    return moved
