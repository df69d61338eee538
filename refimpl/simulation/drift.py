"""Why a vintage's run on data may be a poor forecast: it drifts, or it jumps where the data end."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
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
OTHER_CONSTANTS = 0.01  # the mean gap between a stored long-run variable and its equation
JOINED = 1e-6  # how near a run must be to the last observation to start from it


def drifts(engine: BoundModel) -> Iterator[Note]:
    """For each equation whose constants do not suit the data."""
    for relation in _behavioural(engine):
        assert relation.entry
        for note in check_levels([relation.entry], engine.inputs):
            if not note.is_refusal:
                yield _with_consequence(note, engine, relation.name)


def _with_consequence(note: Note, engine: BoundModel, name: str) -> Note:
    if not engine.fit:
        return note
    if not leaves_the_data(engine, [name]):
        return Note(note.kind, f"{note.text} The fitted add-factors make up for it in this run.", names=note.names)
    text = f"{note.text} The fitted add-factors make up for it only where there are data: after them, the run drifts."
    return Note(note.kind, text, Remedy("{} fits the constants.", Tool("forecast")), names=note.names)


def other_constants(engine: BoundModel) -> Iterator[Note]:
    """A bank's long-run variables show which constants it was made with. Without a fit, the run goes by its own."""
    setup = engine.setup
    for name, relation in engine.model.relations.items():
        if engine.fit or not relation.is_long_run or name not in engine.inputs.bank.series:
            continue
        with np.errstate(all="ignore"):
            gaps = (setup.data[name] / setup.value(replace(relation, switch=False).full) - 1)[setup.rows]
        if not np.isnan(gaps).all() and abs(gap := np.nanmean(gaps)) > OTHER_CONSTANTS:
            text = (
                f"In {engine.inputs.bank.source}, {name} is {gap:+.1%} from what its equation gives. The bank was made "
                "with other coefficients, so this run does not repeat it. A forecast's bank has its own model file."
            )
            yield Note(Kind.CONSTANTS, text, names=[name])


def leaves_the_data(engine: BoundModel, names: Iterable[str]) -> bool:
    return any(np.isnan(engine.given[name][engine.setup.rows]).any() for name in names)


def jumps(engine: BoundModel) -> Iterator[Note]:
    """Where dropping an equation's last residual moves some series far in the first period without data."""
    for relation in _behavioural(engine):
        with contextlib.suppress(InputError):  # the run itself will say what is lacking
            yield from _jump(engine, relation)


def _behavioural(engine: BoundModel) -> list[Relation]:
    relations = engine.model.relations.values()
    return [r for r in relations if r.entry and r.entry.coefficients and not r.entry.derived]


def _jump(engine: BoundModel, relation: Relation) -> Iterator[Note]:
    observed = engine.given[relation.name]
    first = next((t for t in engine.periods if np.isnan(observed[t]) and not np.isnan(observed[t - 1])), None)
    if first is None or not relation.add_factor:
        return
    run = engine.baseline
    if not np.isclose(run[relation.name][first - 1], observed[first - 1], rtol=JOINED):
        return
    computed = engine.inputs.value(relation.core)[engine.window.within(engine.inputs.span)]
    residual = add_factor(relation, observed, computed)[first - 1]
    if np.isnan(residual):
        return
    name = relation.add_factor_name
    carried = run[name].copy()
    carried[first] = residual
    solved = {other: run[other] for other in engine.model.relations}
    joined = engine.solve(engine.setup.with_series({**solved, name: carried}), range(first, first + 1), "a trial run")
    moved = dict(_jumping(engine, run, joined, first))
    if moved:
        before, after = (label(engine.window.first + t, engine.span.frequency) for t in (first - 1, first))
        text = (
            f"The run jumps in {after}: {listed(moved.values(), most=4, separator='; ')}. It takes {name} = "
            f"{residual:.3g} to fit {before}, and the run steps from that to {run[name][first]:.3g}."
        )
        remedy = Remedy("{} lets the last residuals fade.", Tool("forecast"))
        yield Note(Kind.CONSTANTS, text, remedy, names=[relation.name, *moved])


def _jumping(engine: BoundModel, run: Data, joined: Data, t: int) -> Iterator[tuple[str, str]]:
    """`joined` is the run with the last residual carried on. Only a positive level has a telling per cent."""
    for name in engine.model.endogenous:
        last = run[name][t - 1]
        if is_fraction(name) or not last > 0 or (engine.inputs[name] <= 0).any():
            continue
        change, otherwise = run[name][t] / last - 1, joined[name][t] / last - 1
        if abs(change) > max(LARGEST_JUMP, abs(otherwise) + LARGEST_STEP):
            yield name, f"{name} by {change:+.0%}, against {otherwise:+.0%} with the last residual carried on"
