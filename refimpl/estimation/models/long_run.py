"""Moves the long-run level of an error-correction equation, under the model's own names."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs, inputs_of
from refimpl.graph.gaps import Gap
from refimpl.graph.growth import add_factor_names, bare, growth_form
from refimpl.graph.model import Model, Relation
from refimpl.graph.probing import arbitrary, lasting_slopes, ratio


def model_inputs(model: Model, bank: Bank, gaps: Iterable[Gap], span: Span) -> Inputs:
    """A long-run level that the bank lacks comes from its equation."""
    inputs = inputs_of(model, bank, span)
    for name in {gap.longrun for gap in gaps if gap.longrun and gap.longrun not in bank}:
        inputs.found[name] = level_of(model.relations[name], inputs)
    return inputs


def level_of(relation: Relation, inputs: Inputs) -> Array:
    """What the equation gives. An add-factor that is written by hand is 0 too, where it is missing."""
    adjustments = {name: np.nan_to_num(inputs[name]) for name in add_factor_names(relation)}
    return with_series(inputs, adjustments).value(relation.full)


def with_series(inputs: Inputs, series: Mapping[str, Array]) -> Inputs:
    return replace(inputs, found={**inputs.found, **series})


def edges_held(values: Array) -> Array:
    """With its first and last value repeated outward."""
    known = np.flatnonzero(~np.isnan(values))
    return values[np.clip(np.arange(len(values)), known[0], known[-1])] if known.size else values


class LongRun:
    """A shift is in the gap's own scale, and makes the gap so much smaller."""

    def __init__(self, gap: Gap, model: Model) -> None:
        if not gap.longrun:
            raise InputError("there is no long-run variable")
        self.gap, self.relation = gap, model.relations[gap.longrun]
        slopes = -lasting_slopes(gap.gap)[gap.longrun]
        in_logs, in_levels = ratio(slopes, 1 / arbitrary(gap.longrun)), ratio(slopes, np.ones(len(slopes)))
        if not (weight := in_logs or in_levels):
            raise InputError(f"its gap is linear neither in {gap.longrun} nor in its logarithm")
        self.weight, self.is_log = round(weight, 8), bool(in_logs)
        form = growth_form(gap.longrun, bare(self.relation, set(model.exogenous)).level)
        self.constant = gap.constant if form.is_log == self.is_log else None  # else it has another scale than the gap

    def moved(self, level: Array, shift: Array) -> Array:
        return level * np.exp(shift / self.weight) if self.is_log else level + shift / self.weight

    def miss(self, inputs: Inputs) -> Array:
        """Of its own equation."""
        stored, computed = inputs[self.gap.longrun], level_of(self.relation, inputs)
        with np.errstate(all="ignore"):
            return stored / computed - 1 if self.is_log else stored - computed

    def series(self, shift: Array, inputs: Inputs) -> dict[str, Array]:
        """The stored level, since a run reads its lag from the bank, and what makes its equation give that."""
        return {self.gap.longrun: self.moved(inputs[self.gap.longrun], shift), **self.carrier(shift, inputs)}

    def carrier(self, shift: Array, inputs: Inputs) -> dict[str, Array]:
        """The long-run constant, if it is a series, and else the add-factor."""
        relation = self.relation
        if self.constant and self.constant[1].op == "var":
            sign, constant = self.constant
            return {constant.name: _onward(inputs[constant.name]) + sign * shift / self.weight}
        if not (names := add_factor_names(relation)):
            raise InputError(f"{relation.name} has neither a constant that is a series nor an add-factor")
        name = relation.add_factor_name or names[0]
        old = np.nan_to_num(inputs[name])
        if relation.add_factor and self.is_log == (relation.add_factor == "JR"):
            return {name: self.moved(old + self.is_log, shift) - self.is_log}
        level = level_of(relation, inputs)
        with np.errstate(all="ignore"):
            slope = level_of(relation, with_series(inputs, {name: old + 1})) - level
            return {name: old + (self.moved(level, shift) - level) / np.where(slope, slope, np.nan)}


def _onward(values: Array) -> Array:
    return np.where(np.isnan(np.fmax.accumulate(values)), np.nan, edges_held(values))
