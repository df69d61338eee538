"""The shocks that are run through both releases, so that each is the same experiment in the two."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from refimpl.base.notes import Remedy, Tool
from refimpl.base.periods import Span
from refimpl.data.bank import Bank
from refimpl.graph.model import Model
from refimpl.releases.equivalence.adjustments import with_switch
from refimpl.releases.equivalence.renames import NO_RENAMES, Renames
from refimpl.simulation.bound import BoundModel, bound_to
from refimpl.simulation.leads import refuse_leads
from refimpl.simulation.runs import SolvedPath, one_run
from refimpl.simulation.shocks.language import parse_shock

BOND_RATE = "iwbz"
MORTGAGE_RATES = ("iwb30", "iwbflx")
STANDARD_SHOCKS = ("iwbz+0.01", "tg+0.01", "cpuxh*1.01", "bulb+0.01", "trbol+0.01")


class Run(NamedTuple):
    result: SolvedPath
    given: Sequence[str] = ()  # the rates that the shock sets, whatever their equations say


@dataclass(frozen=True, eq=False)
class Release:
    """A model with add-factors fitted to its own bank. Both go by the new release's names."""

    model: Model
    bank: Bank
    span: Span
    renames: Renames = NO_RENAMES
    backend: str = "auto"
    allow: Collection[str] = ()

    @property
    def bond_rate(self) -> str:
        return self.renames(BOND_RATE)

    @cached_property
    def rates(self) -> list[str]:
        known = map(self.renames, (BOND_RATE, *MORTGAGE_RATES))
        return [rate for rate in known if rate in self.model.exogenous or rate in self.model.endogenous]

    @cached_property
    def bound(self) -> BoundModel:
        advice = Remedy("{} gives them for each release.", Tool("simulate"))
        refuse_leads(self.model, "its multipliers depend on the horizon and the terminal values", advice)
        bound = bound_to(self.model, self.bank, self.span, fit=True, engine=self.backend, allow=self.allow)
        bound.make_holdable([rate for rate in self.rates if rate in self.model.endogenous])
        return bound

    def run(self, text: str, moved_rates: Sequence[str]) -> Run:
        """`iwbz+x` adds x to each of `moved_rates`; one that has an equation is held at its baseline first."""
        shock = parse_shock(text)
        rates = [rate for rate in self.rates if rate in moved_rates]
        if shock.name != self.bond_rate or shock.operation not in ("+", "-") or not rates:
            return Run(one_run(self.bound, shock))
        return Run(one_run(self.bound, [replace(shock, name=rate) for rate in rates]), given=rates)

    def follows_bond_rate(self, rate: str) -> bool:
        """Whether the rate's equation uses this period's iwbz, and is not switched off in the bank."""
        if rate not in self.model.endogenous:
            return False
        used = self.model.relations[rate].references
        switch = with_switch(rate).switch_name  # it may be written by hand
        is_held = (switch, 0) in used and np.nan_to_num(self.bank.values(switch, self.span)).any()
        return (self.bond_rate, 0) in used and not is_held


def standard_shocks(old: Release, new: Release) -> list[str]:
    suitable = set(old.model.exogenous) & set(new.model.exogenous) - {new.bond_rate}
    if old.rates and new.rates:
        suitable.add(new.bond_rate)
    shocks = map(new.renames.in_text, STANDARD_SHOCKS)
    return [shock for shock in shocks if parse_shock(shock).name in suitable]


def directly_moved(old: Release, new: Release) -> list[str]:
    """iwbz, and each mortgage rate unless it follows iwbz in every release that has it."""
    moved = [new.bond_rate]
    for rate in map(new.renames, MORTGAGE_RATES):
        users = [release for release in (old, new) if rate in release.rates]
        if not all(release.follows_bond_rate(rate) for release in users):
            moved.append(rate)
    return moved
