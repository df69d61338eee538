"""Why a vintage's run on data may be a poor forecast: it drifts, or it jumps where the data end."""

import contextlib
from collections.abc import Iterator

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note, Remedy, Tool
from refimpl.base.periods import label
from refimpl.base.text import listed
from refimpl.data.levels import check_levels
from refimpl.equations.declare.glossary import is_fraction
from refimpl.graph.model import Relation
from refimpl.simulation.add_factors import add_factor
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.setup import Data

LARGEST_JUMP = 0.1  # of a series, in the first period without data
LARGEST_STEP = 0.05  # how much of that a dropped residual may cause
JOINED = 1e-6  # how near a run must be to the last observation to start from it


def drifts(bound: BoundModel) -> Iterator[Note]:
    """Fitted add-factors make up for constants that do not suit the data, but only where there are data."""
    if not bound.fit:
        return
    for relation in _behavioural(bound):
        if np.isnan(bound.given[relation.name][bound.setup.rows]).any():
            read = [r.entry for r in bound.model.relations.values() if r.is_long_run and r.name in relation.inputs]
            for note in check_levels(filter(None, [relation.entry, *read]), bound.inputs):
                text = f"{note.text} The fitted add-factors make up for it only where there are data."
                yield note.changed(text=text, remedies=[Remedy("{} fits the constants.", Tool("forecast"))])


def jumps(bound: BoundModel) -> Iterator[Note]:
    """Where dropping an equation's last residual moves some series far in the first period without data."""
    for relation in _behavioural(bound):
        with contextlib.suppress(InputError):  # the run itself will say what is lacking
            yield from _jump(bound, relation)


def _behavioural(bound: BoundModel) -> list[Relation]:
    relations = bound.model.relations.values()
    return [r for r in relations if r.entry and r.entry.coefficients and not r.entry.derived]


def _jump(bound: BoundModel, relation: Relation) -> Iterator[Note]:
    observed = bound.given[relation.name]
    first = next((t for t in bound.periods if np.isnan(observed[t]) and not np.isnan(observed[t - 1])), None)
    if first is None or not relation.add_factor:
        return
    run = bound.baseline
    if not np.isclose(run[relation.name][first - 1], observed[first - 1], rtol=JOINED):
        return
    computed = bound.inputs.value(relation.core)[bound.window.within(bound.inputs.span)]
    residual = add_factor(relation, observed, computed)[first - 1]
    if np.isnan(residual):
        return
    name = relation.add_factor_name
    kept = run[name].copy()
    kept[first] = residual
    solved = {other: run[other] for other in bound.model.relations}
    joined = bound.solve(bound.setup.with_series({**solved, name: kept}), range(first, first + 1), "a trial run")
    moved = dict(_jumping(bound, run, joined, first))
    if moved:
        before, after = (label(bound.window.first + t, bound.span.frequency) for t in (first - 1, first))
        text = (
            f"The run jumps in {after}: {listed(moved.values(), most=4, separator='; ')}. It takes {name} = "
            f"{residual:.3g} to fit {before}, and the run steps from that to {run[name][first]:.3g}."
        )
        remedy = Remedy("{} lets the last residuals fade.", Tool("forecast"))
        yield warning("jump", text, remedy, kind=Kind.CONSTANTS, names=[relation.name, *moved])


def _jumping(bound: BoundModel, run: Data, joined: Data, t: int) -> Iterator[tuple[str, str]]:
    """`joined` is the run with the last residual carried on. Only a positive level has a telling per cent."""
    for name in bound.model.endogenous:
        last = run[name][t - 1]
        if is_fraction(name) or not last > 0 or (bound.inputs[name] <= 0).any():
            continue
        change, otherwise = run[name][t] / last - 1, joined[name][t] / last - 1
        if abs(change) > max(LARGEST_JUMP, abs(otherwise) + LARGEST_STEP):
            yield name, f"{name} by {change:+.0%}, against {otherwise:+.0%} with the last residual carried on"
