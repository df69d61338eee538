"""Drawn residuals: which equations get them, in what unit, and how large."""

import functools
import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import parse_span
from refimpl.base.text import listed
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array
from refimpl.data.settings import parse_number
from refimpl.graph.expression import Expr, variable, without
from refimpl.graph.forms import Form, as_written, natural
from refimpl.graph.model import Model, Relation
from refimpl.graph.printing import text
from refimpl.simulation.add_factors import residual_name
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.estimates import Estimated
from refimpl.solver.paths import Rows

Residuals = Mapping[int, float]  # by period
FEWEST_RESIDUALS = 8
STATE_SIZE = Remedy("State a size with {}.", Option("sd", {"NAME": "VALUE"}))


class Draws(NamedTuple):
    """The model with room for the draws, their values by name, and a note on them."""

    model: Model
    rows: dict[str, Rows]
    note: str


def generator(seed: int, name: str, period: int = 0) -> np.random.Generator:
    """A stream for each name and period, so that no draw depends on chunks or on what else is drawn."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), period])


def normal(
    bound: BoundModel,
    draws: int,
    seed: int,
    *,
    sd: Mapping[str, float],
    sample: str | None,
    estimates: Mapping[str, Estimated],
    rho: Mapping[str, float],
    starts: Mapping[str, int],
) -> Draws:
    """A size is the stated one, else that over the sample, else the user's estimate's, else the published one."""
    relations = bound.model.relations
    given = {bound.kept([name])[0]: parse_number(value, name) for name, value in sd.items()}
    if any(value < 0 for value in given.values()):
        raise InputError("A standard deviation cannot be negative.")
    estimated = _estimated(bound.model, required=not given)
    printed = {name: size for name in estimated if (size := _published_sd(relations[name]))}
    own = {name: estimate.ser for name, estimate in estimates.items() if estimate.ser is not None}
    sizes = given.copy() if sample else printed | own | given
    rest = [name for name in estimated if name not in sizes]
    has_data = bound.inputs.bank.source != CONSTRUCTED_SOURCE
    if rest and (sample or not sizes or (has_data and not printed and not given)):
        past = _centred(_past_residuals(bound, rest, sample))
        sizes |= dict(zip(rest, past.std(axis=1, ddof=1)))
        rest = []
    forms = {name: _form(relations[name], stated=name in given) for name in sizes}

    def row(name: str, t: int) -> Array:
        values = generator(seed, name, bound.window.first + t).standard_normal(draws)
        values *= sizes[name] if t >= starts.get(name, 0) else 0
        return values

    rows: dict[str, Rows] = {name: functools.partial(row, name) for name in sizes}
    rows |= {name: _lasting(rows[name], rho[name], start=bound.periods.start) for name in rho}
    deviations = listed(f"{size:.4g} in {text(forms[name].left)}" for name, size in sizes.items())
    note = f"Residuals are normal{'' if rho else ' and independent'}, with standard deviation {deviations}."
    if rho:
        note += f" Their autocorrelation is {listed(f'{value:.2f} for {name}' for name, value in rho.items())}."
    yours = [name for name in own if not sample and name not in given]
    if yours:
        note += f" From your estimates: {listed(yours)}."
    if rest:
        note += f" Not disturbed, for lack of one: {listed(rest)}."
    return disturbed(bound.model, forms, rows, note)


def _lasting(news: Rows, rho: float, start: int) -> Rows:
    """An AR(1) process that starts from a known value, and comes to have the size of `news`."""

    @functools.lru_cache(1)  # the periods are asked for in order
    def row(t: int) -> Array:
        before = row(t - 1) if t > start else 0.0
        return rho * before + math.sqrt(1 - rho**2) * news(t)

    return row


def bootstrap(
    bound: BoundModel, draws: int, seed: int, *, sample: str | None, estimates: Mapping[str, Estimated]
) -> Draws:
    """One period's residuals are drawn together, which keeps their correlation."""
    estimated = _estimated(bound.model, required=True)
    own = {name: estimate.residuals for name, estimate in estimates.items() if estimate.residuals and not sample}
    rest = [name for name in estimated if name not in own]
    past = own | (_past_residuals(bound, rest, sample) if rest else {})
    table = dict(zip(past, _centred(past)))
    count = len(table[estimated[0]])

    @functools.lru_cache(1)
    def picks(t: int) -> Any:
        return generator(seed, "", bound.window.first + t).integers(count, size=draws)

    def row(name: str, t: int) -> Array:
        return table[name][picks(t)]

    forms = {name: _form(bound.model.relations[name]) for name in estimated}
    note = f"Residuals of {listed(text(form.left) for form in forms.values())} are resampled from {count} periods."
    if own:
        note += f" From your estimates: {listed(own)}."
    return disturbed(bound.model, forms, {name: functools.partial(row, name) for name in estimated}, note)


def disturbed(model: Model, forms: Mapping[str, Form], rows: Mapping[str, Rows], note: str) -> Draws:
    key = frozenset(f"{name} drawn in {text(form.left)}" for name, form in forms.items())
    if key not in model.parts:  # the same model for the same draws, so that it is compiled once
        relations = dict(model.relations)
        for name, form in forms.items():
            relations[name] = replace(relations[name], core=form.solve(form.right + variable(f"draw.{name}")))
        model.parts[key] = replace(model, relations=relations)
    cached: dict[str, Rows] = {f"draw.{name}": functools.lru_cache(1)(row) for name, row in rows.items()}
    return Draws(model.parts[key], cached, note)


def _form(relation: Relation, stated: bool = False, core: Expr | None = None) -> Form:
    """The left side as written, or as the paper has it.

    A file may write every equation in levels. Residuals that come from the data then take the unit that the right
    side suggests, but a size that the user states never rests on such a guess.
    """
    core = core or relation.core
    left = relation.left
    if left and (stated or left.op != "var"):
        return as_written(relation.name, left, core)
    return natural(relation.name, core)


def _estimated(model: Model, required: bool) -> list[str]:
    names = [name for name in model.endogenous if model.relations[name].is_behavioural]
    if required and not names:
        raise InputError(f"{model.name} has no estimated equation (code _S).", STATE_SIZE)
    return names


def _published_sd(relation: Relation) -> float | None:
    c = relation.entry and relation.entry.coefficients
    if not c:
        return None
    if "ser" in c.statistics or "loglik" not in c.statistics:
        return c.statistics.get("ser")
    observations = len(parse_span(c.sample, 1).periods)
    estimated = sum(coefficient.status == "estimated" for coefficient in c.entries.values())
    variance = math.exp(-2 * c.statistics["loglik"] / observations - 1) / (2 * math.pi)
    return math.sqrt(variance * observations / (observations - estimated))


def _past_residuals(bound: BoundModel, names: list[str], sample: str | None) -> dict[str, Residuals]:
    """By default from every period before the run that has them."""
    inputs = bound.inputs
    if inputs.bank.source == CONSTRUCTED_SOURCE:
        raise InputError(
            f"A constructed baseline has no residuals to draw on for {listed(names)}.",
            Remedy("Give {}.", Option("data")),
            STATE_SIZE,
        )
    residuals = {}
    for name in names:
        relation = bound.model.relations[name]
        form = _form(relation, core=without(relation.core, {residual_name(name)}))
        residuals[name] = form.left - form.right
    if sample:
        span = parse_span(sample, bound.span.frequency, inputs.bank.span)
        values = {name: inputs.complete(expr, span, f"The residual of {name}") for name, expr in residuals.items()}
    else:
        span = inputs.span._replace(last=bound.span.first - 1)
        values = {name: inputs.value(expr)[: len(span.periods)] for name, expr in residuals.items()}
    return {name: {t: x for t, x in zip(span.periods, row) if not math.isnan(x)} for name, row in values.items()}


def _centred(residuals: Mapping[str, Residuals]) -> Array:
    """Equations by the periods that they all have."""
    names = list(residuals)
    periods = sorted(set.intersection(*map(set, residuals.values())))
    table = np.array([[residuals[name][t] for t in periods] for name in names])
    if table.shape[1] < FEWEST_RESIDUALS:
        raise InputError(
            f"The data give {table.shape[1]} periods of residuals for {listed(names)}, and "
            f"{FEWEST_RESIDUALS} are needed.",
            Remedy("Choose them with {}.", Option("sample")),
            STATE_SIZE,
        )
    return table - table.mean(axis=1, keepdims=True)
