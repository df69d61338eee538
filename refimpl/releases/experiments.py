"""The shocks that are run through both releases, so that each is the same experiment in the two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from refimpl.data.bank import Bank
from refimpl.data.periods import Span
from refimpl.graph.model import Model
from refimpl.releases.adjustments import with_switch
from refimpl.simulation.engine import Engine
from refimpl.simulation.runs import OneRun, one_run
from refimpl.simulation.shocks import Shock, parse_shock

BOND_RATE = "iwbz"
MORTGAGE_RATES = ("iwb30", "iwbflx")
RATES = (BOND_RATE, *MORTGAGE_RATES)
STANDARD_SHOCKS = ("iwbz+0.01", "tg+0.01", "cpuxh*1.01", "bulb+0.01", "trbol+0.01")


def is_rate_shock(shock: Shock) -> bool:
    return shock.name == BOND_RATE and shock.operation in ("+", "-")


def standard_shocks(old: Model, new: Model) -> list[str]:
    suitable = set(old.exogenous) & set(new.exogenous) - {BOND_RATE}
    if _rates(old) and _rates(new):
        suitable.add(BOND_RATE)
    return [shock for shock in STANDARD_SHOCKS if parse_shock(shock).name in suitable]


def _rates(model: Model) -> list[str]:
    return [rate for rate in RATES if rate in model.exogenous or rate in model.endogenous]


@dataclass(frozen=True, eq=False)
class Release:
    """A model with add-factors fitted to its own bank."""

    model: Model
    bank: Bank
    span: Span

    @cached_property
    def engine(self) -> Engine:
        return Engine(self.model, self.bank, self.span, fit=True)

    def run(self, text: str, moved_rates: Sequence[str]) -> OneRun:
        """`iwbz+x` adds x to each of `moved_rates`; one that has an equation is held at its baseline first."""
        shock = parse_shock(text)
        rates = [rate for rate in _rates(self.model) if rate in moved_rates]
        if not is_rate_shock(shock) or not rates:
            return one_run(self.engine, shock)
        engine = self._holding(rates)
        return one_run(engine, [replace(shock, name=rate) for rate in rates if rate in engine.model.variables])

    def _holding(self, rates: list[str]) -> Engine:
        held = [rate for rate in rates if rate in self.model.endogenous]
        if not held:
            return self.engine
        baseline = Bank(self.engine.window, {rate: self.engine.baseline[rate] for rate in held})
        return Engine(self.model.select(exogenize=held), self.bank.updated(baseline), self.span, fit=True)

    def follows_bond_rate(self, rate: str) -> bool:
        """Whether the rate's equation uses this period's iwbz, and is not switched off in the bank."""
        if rate not in self.model.endogenous:
            return False
        used = self.model.relations[rate].references
        switch = with_switch(rate).switch_name  # it may be written by hand
        is_held = (switch, 0) in used and np.nan_to_num(self.bank.values(switch, self.span)).any()
        return (BOND_RATE, 0) in used and not is_held


def directly_moved(old: Release, new: Release) -> list[str]:
    """iwbz, and each mortgage rate unless it follows iwbz in every release that has it."""
    moved = [BOND_RATE]
    for rate in MORTGAGE_RATES:
        users = [release for release in (old, new) if rate in _rates(release.model)]
        if not all(release.follows_bond_rate(rate) for release in users):
            moved.append(rate)
    return moved
