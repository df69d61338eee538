"""Series that lose the sign that they have always had. That is news for a balance, and an error for a quantity."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from refimpl.base.findings import refusal, warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.equations.declare.glossary import declared, is_fraction
from refimpl.forecasting.series import is_rate
from refimpl.graph.expression import terms
from refimpl.graph.model import Model
from refimpl.simulation.setup import Data, Setup

EXPERIENCE_YEARS = 40
UNEMPLOYMENT = re.compile(r"^(u|ulb?|un|lur)$|unemp|ledig|arbejdsløs")  # the one difference that is no balance


def check_signs(setup: Setup, paths: Mapping[str, Data], assumed: Mapping[str, Collection[str]]) -> Iterator[Note]:
    """`assumed` has the series that each scenario's assumptions name. A scenario adds only what is its own."""
    model = setup.model
    in_baseline: Collection[str] = ()
    for place, (scenario, solved) in enumerate(paths.items()):
        turns = _turns(setup, solved)
        impossible = _impossible(setup, solved, turns, assumed[scenario])
        shown = [name for name in turns if name in model.endogenous or (model.block and is_fraction(name))]
        words = {name: f"{name} in {setup.span.labels[turns[name]]}" for name in shown if name not in in_baseline}
        where = f"In the scenario '{scenario}'" if place else "In the baseline"
        if negative := [name for name in words if name in impossible]:
            text = f"{where}, quantities that cannot be negative turn so: {listed(map(words.pop, negative))}."
            remedy = Remedy(
                "Give the series that drive them a path with {}, or end the forecast earlier.", Option("assume")
            )
            yield refusal("impossible-sign", text, remedy, names=negative)
        if words:
            text = f"{where}, these change sign, as they never did before: {listed(words.values())}."
            yield warning("new-sign", text, names=words)
        in_baseline = in_baseline if place else turns


def _past(setup: Setup, values: Array) -> Array:
    past = values[max(setup.rows.start - EXPERIENCE_YEARS * setup.span.frequency, 0) : setup.rows.start]
    return past[~np.isnan(past)]


def _turns(setup: Setup, solved: Data) -> dict[str, int]:
    """For each such series, how far into the forecast it turns. The earliest come first."""
    turns = {}
    for name in (*setup.model.endogenous, *setup.model.exogenous):
        past = _past(setup, solved[name])
        if past.size and (past * past[-1] > 0).all():
            is_turned = solved[name][setup.rows] * past[-1] < -1e-9 * past[-1] ** 2
            if is_turned.any():
                turns[name] = int(is_turned.argmax())
    return dict(sorted(turns.items(), key=lambda turn: turn[1]))


def _impossible(setup: Setup, solved: Data, turns: Collection[str], assumed: Collection[str]) -> set[str]:
    """A vintage declares its quantities. In a model file, what follows a rate, a balance or an assumption may turn."""
    model = setup.model
    pasts = {name: _past(setup, solved[name]) for name in turns if name in model.relations and name not in assumed}
    positive = {name for name, past in pasts.items() if past[-1] > 0 and not is_rate(name, past, model)}
    if model.block:
        return {name for name in positive if declared(name).is_level}
    unemployment = {name for name in positive if _is_unemployment(name, model)}
    quantities = {name for name in positive if name in unemployment or not _is_difference(name, model)}
    signed = {name for name in model.variables - quantities if (solved[name][setup.rows] < 0).any()} - model.adjustments
    while following := {name for name in quantities - unemployment if model.relations[name].inputs & signed}:
        quantities, signed = quantities - following, following
    return quantities


def _is_unemployment(name: str, model: Model) -> bool:
    return any(UNEMPLOYMENT.search(text.lower()) for text in (name, model.descriptions.get(name, "")))


def _is_difference(name: str, model: Model) -> bool:
    relation = model.relations[name]
    return not relation.is_behavioural and any(sign < 0 for sign, _ in terms(relation.core))
