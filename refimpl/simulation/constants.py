"""Makes a databank agree with a user's own constants.

An error-correction equation has one constant, split into a trend correction and a long-run constant. A databank holds
parts of it too: the long-run level, which a run reads as a lag, and after a trend correction that level's add-factor.
Where they were made for another constant, they must not be added to the user's.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.base.findings import refusal, remark, warning
from refimpl.base.notes import Kind, Note, Remedy, Tool
from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.parts import Correction
from refimpl.graph.model import Model, Relation
from refimpl.simulation.estimates import is_set

SAME = 1e-6  # relative; a databank may hold no more than seven digits
NO_SHIFT = 1e-9
KEEP_IT_MOVING = Remedy("For a correction that moves, give the same estimates to {}.", Tool("trend"))
IN_ONE_STEP = Remedy("{} estimates, corrects and forecasts in one step.", Tool("forecast"))


class Agreed(NamedTuple):
    bank: Bank
    estimated: Mapping[str, float]  # the estimates' values, less a trend correction whose path the bank gives
    notes: list[Note]


class _Equation(NamedTuple):
    relation: Relation
    longrun: Relation | None  # None if the equation holds its long-run level itself
    parts: Correction
    constants: list[str]


def agreed(
    model: Model, bank: Bank, span: Span, *, estimated: Mapping[str, float], values: Mapping[str, float]
) -> Agreed:
    """For each equation whose constants are all estimated or set. `values` are those that are set, and win."""
    result = Agreed(bank, estimated, [])
    for equation in _corrected_equations(model):
        if all(is_set(name, [*estimated, *values]) for name in equation.constants):
            result = _agreed_on(equation, result, span, values)
    return result


def unsolved_levels(whole: Model, chosen: Model, bank: Bank, values: Mapping[str, float]) -> Iterator[Note]:
    """A long-run level that the run takes from the data has the constant that it was made with, whatever is set."""
    for relation, longrun, _, constants in _corrected_equations(whole):
        if not longrun or relation.name not in chosen.relations or longrun.name in chosen.relations:
            continue
        if not is_set(constants[-1], values):
            continue
        computed = _computed_level(longrun, bank, values)
        if computed is not None and (np.abs(bank.values(longrun.name) / computed - 1) > SAME).any():
            text = (
                f"{longrun.name} comes from {bank.source}, where it was made with another constant than yours. So "
                f"{relation.name} is steered to another level. Solve {longrun.name} too, or remove it from the data."
            )
            yield refusal("other-constants", text, kind=Kind.CONSTANTS, names=[longrun.name])


def _corrected_equations(model: Model) -> Iterator[_Equation]:
    for relation in model.relations.values():
        c = relation.entry.coefficients if relation.entry and not relation.entry.derived else None
        if not c:
            continue
        # A variant that only splits the constant otherwise has the parts of the equation that it varies.
        parts = next((e.correction for e in catalogue.ENTRIES.values() if e.coefficients is c and e.correction), None)
        if not parts:
            continue
        if not parts.constant:
            yield _Equation(relation, None, parts, [f"{c.group}.{parts.g}"])
            continue
        constant = f"{c.group}.{parts.constant}"
        for longrun in model.relations.values():
            if constant in longrun.inputs:
                yield _Equation(relation, longrun, parts, [parts.g, constant])


def _agreed_on(equation: _Equation, so_far: Agreed, span: Span, values: Mapping[str, float]) -> Agreed:
    bank, estimated, notes = so_far
    longrun, g = equation.longrun, equation.parts.g
    if not longrun:
        return so_far._replace(notes=[*notes, *_kept_add_factors(equation, bank, span)])
    computed = _computed_level(longrun, bank, {**estimated, **values})
    if computed is None:
        return so_far
    shift = np.nan_to_num(bank.values(longrun.add_factor_name))
    shifted = computed * (1 + shift) if longrun.add_factor == "JR" else computed + shift
    is_shifted = (np.abs(shift) > NO_SHIFT) & ~np.isnan(computed)

    offers_a_path = g in estimated and not is_set(g, values) and not np.isnan(bank.values(g, span)).all()
    if offers_a_path:
        has_the_level = np.isclose(bank.values(longrun.name), shifted, rtol=SAME, atol=0)
        has_the_constant = is_shifted | np.isclose(bank.values(g), estimated[g], rtol=SAME, atol=0)
        if (has_the_level & has_the_constant).any():
            text = f"The path of {g} in {bank.source} was made with these estimates, and is used."
            rest = {name: value for name, value in estimated.items() if name != g}
            used = remark("own-path", text, kind=Kind.ASSUMED, names=[g])
            return Agreed(_with_level(bank, longrun, shifted), rest, [*notes, used])

    if is_shifted.any():
        stale = [name for name in (longrun.add_factor_name, equation.relation.add_factor_name) if name in bank]
        bank = replace(bank, series={name: x for name, x in bank.series.items() if name not in stale})
        remarks = [_counted_twice(equation, bank, stale)]
    else:
        remarks = [*_replaced_path(g, bank, span, values), *_kept_add_factors(equation, bank, span)]
    return Agreed(_with_level(bank, longrun, computed), estimated, [*notes, *remarks])


def _computed_level(longrun: Relation, bank: Bank, values: Mapping[str, float]) -> Array | None:
    """Over the bank's span, with these values. None if an input is absent."""
    assert longrun.entry
    used = {typed: value for typed, value in values.items() if any(is_set(name, [typed]) for name in longrun.inputs)}
    inputs = Inputs.of(bank, used, [longrun.entry])
    if inputs.absent(longrun.core):
        return None
    return inputs.value(longrun.core)[bank.span.within(inputs.span)]


def _with_level(bank: Bank, longrun: Relation, values: Array) -> Bank:
    return bank.updated(Bank(bank.span, {longrun.name: values})) if longrun.name in bank.series else bank


def _counted_twice(equation: _Equation, bank: Bank, stale: list[str]) -> Note:
    assert equation.longrun
    names = [name for name in (equation.parts.g, equation.longrun.name) if name in bank] + stale
    text = (
        f"In {bank.source}, the equation for {equation.relation.name} has a correction that was made for other "
        f"coefficients. On top of your own constants it would count twice, so these are set aside: {listed(names)}."
    )
    return remark("set-aside", text, KEEP_IT_MOVING, IN_ONE_STEP, kind=Kind.CONSTANTS, names=names)


def _replaced_path(g: str, bank: Bank, span: Span, values: Mapping[str, float]) -> Iterator[Note]:
    path = bank.values(g, span)
    path = path[~np.isnan(path)]
    if path.size and np.ptp(path) > NO_SHIFT and not is_set(g, values):
        text = f"In {bank.source}, {g} moves over {span}. The estimate's constant takes the place of that path."
        yield warning("path-replaced", text, KEEP_IT_MOVING, IN_ONE_STEP, kind=Kind.CONSTANTS, names=[g])


def _kept_add_factors(equation: _Equation, bank: Bank, span: Span) -> Iterator[Note]:
    """They may be the user's own judgement."""
    name = equation.relation.add_factor_name
    if (np.abs(bank.values(name, span)) > NO_SHIFT).any():
        text = (
            f"The add-factor {name} in {bank.source} is kept. If it was set for other coefficients, as a "
            "trend correction sets it, it counts twice: remove it."
        )
        yield warning("add-factor-kept", text, IN_ONE_STEP, kind=Kind.CONSTANTS, names=[name])
