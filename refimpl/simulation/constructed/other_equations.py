"""Series for a vintage's other equations, which its exported file holds but a run of its block does not solve."""

from dataclasses import replace

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Bank
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import calendar_series
from refimpl.equations.declare.parts import Block, Growth
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.add_factors import reverse
from refimpl.simulation.constructed.baseline import constructed_bank, steady_paths
from refimpl.simulation.setup import Setup


def with_other_equations(bank: Bank, block: Block, span: Span, growth: Growth | None) -> Bank:
    """A run's bank, with their calendar series. A constructed one, which has a `growth`, gets all that they need."""
    whole = vintage_model(block.name, other_equations=True, carried=True)
    others = whole.select(catalogue.find(id).variable for id in block.other_equations)
    periods = np.array(bank.span.periods)
    calendar = {name: calendar_series(name, periods, bank.frequency) for name in others.exogenous if name not in bank}
    bank = _extended(bank, Bank(bank.span, {name: x for name, x in calendar.items() if x is not None}))
    if growth is None:
        return bank
    for part in catalogue.BLOCKS.values():
        if part is block or set(part.equations) <= set(block.other_equations):
            bank = _extended(bank, _constructed(part, others, span, growth))
    data = {name: bank.values(name) for name in others.variables}
    printed = {name: c.value for name, c in others.coefficients.items() if c.value is not None}
    add_factors = reverse(Setup(others, data, printed, bank.span, bank.span))
    return bank.updated(Bank(bank.span, add_factors))


def _constructed(block: Block, others: Model, span: Span, growth: Growth) -> Bank:
    """The block's baseline, and its balanced paths for the inputs of the other equations."""
    baseline = constructed_bank(block.name, span, growth)
    levels, rates = steady_paths(block, growth, span.frequency)
    elapsed = np.array(baseline.span.periods) - span.first
    paths = {name: levels[name] * rates[name] ** elapsed for name in sorted(others.variables) if name in levels}
    return _extended(baseline, Bank(baseline.span, paths))


def _extended(bank: Bank, more: Bank) -> Bank:
    added = {name: more.values(name, bank.span) for name in more.series if name not in bank}
    return replace(bank, series={**bank.series, **added})
