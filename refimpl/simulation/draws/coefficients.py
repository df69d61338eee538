"""Drawn coefficients. Each draw is recentred, as least squares would recentre it through the constant."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, variable
from refimpl.graph.forms import natural
from refimpl.graph.model import Model
from refimpl.graph.tracing import trace
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.draws.residuals import Draws, generator
from refimpl.simulation.estimates import Estimated
from refimpl.simulation.setup import Data
from refimpl.solver.paths import Rows


def coefficients(
    bound: BoundModel, model: Model, draws: int, seed: int, *, estimates: Mapping[str, Estimated]
) -> Draws:
    """`model` is the bound's, perhaps with room for drawn residuals."""
    drawn = {
        name: bound.coefficients[name] + se * generator(seed, name).standard_normal(draws)
        for name, se in _standard_errors(model, estimates).items()
    }
    if not drawn:
        cause = f"No standard errors are published for the coefficients of {model.name}."
        remedies = [Remedy("Your own have them: give {}.", Option("estimates"))] if model.block else []
        raise InputError(cause, *remedies)
    note = (
        f"{len(drawn)} coefficients are drawn from their standard errors, and each draw's constants are moved so that "
        "its equations fit the periods before the run as well on average. No covariances are used, so the "
        "draws are independent, and the bands can be too wide or too narrow."
    )
    yours = [name for name, estimate in estimates.items() if estimate.se]
    if yours:
        note += f" From your estimates: {listed(yours)}."
    return recentred(bound, model, drawn, note)


def recentred(bound: BoundModel, model: Model, drawn: Mapping[str, Array], note: str) -> Draws:
    rows = {name: _by_season([values], bound) for name, values in drawn.items()}
    relations = dict(model.relations)
    for name, relation in model.relations.items():
        if relation.entry and relation.inputs & drawn.keys():
            form = natural(name, relation.core)
            relations[name] = replace(relation, core=form.solve(form.right + variable(f"centre.{name}")))
            right = natural(name, trace(relation.entry)).right
            rows[f"centre.{name}"] = _by_season(_centring(bound, right, drawn), bound)
    return Draws(replace(model, relations=relations), rows, note)


def _standard_errors(model: Model, estimates: Mapping[str, Estimated]) -> dict[str, float]:
    """The published ones go with the published coefficients alone."""
    errors = {name: c.se for name, c in model.coefficients.items()}
    for estimate in estimates.values():
        errors |= {name: estimate.se.get(name) for name in estimate.values if name in errors}
    return {name: se for name, se in errors.items() if se}


def _by_season(values: list[Array], bound: BoundModel) -> Rows:
    return lambda t: values[(bound.window.first + t) % len(values)]


def _centring(bound: BoundModel, right: Expr, drawn: Mapping[str, Array]) -> list[Array]:
    """For each season, since seasonal terms are constants too: what restores the right side's mean in each draw."""
    frequency = bound.span.frequency
    series, first, positions = _history(bound, right)
    shifts: list[Any] = []
    for season in range(frequency):
        own = [t for t in positions if (first + t) % frequency == season] or positions
        gaps = (
            _at(right, series, t, bound.coefficients) - _at(right, series, t, bound.coefficients, drawn) for t in own
        )
        shifts.append(sum(gaps) / len(own))
    return shifts


def _history(bound: BoundModel, right: Expr) -> tuple[Any, int, list[int]]:
    """The series, their first period, and the positions to centre on: before the run, or else its first year."""
    inputs, frequency = bound.inputs, bound.span.frequency
    before = inputs.value(right)[: bound.span.first - inputs.span.first]
    positions = np.flatnonzero(np.isfinite(before)).tolist()
    if len(positions) >= frequency:
        return inputs, inputs.span.first, positions
    return bound.baseline, bound.window.first, list(bound.periods[:frequency])


def _at(expr: Expr, series: Data, t: int, values: Mapping[str, float], drawn: Mapping[str, Array] | None = None) -> Any:
    coefficients = {**values, **(drawn or {})}

    def lookup(leaf: Expr) -> Any:
        return coefficients[leaf.name] if leaf.op == "coef" else series[leaf.name][t + leaf.shift]

    return evaluate(expr, lookup)
