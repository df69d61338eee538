"""What a model needs before it can be solved, asked for by name."""

from collections.abc import Iterator

import numpy as np

from refimpl.base.errors import InputError, MissingDataError
from refimpl.base.findings import warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.inputs import Inputs
from refimpl.graph.model import Model
from refimpl.simulation.leads import leads_of
from refimpl.simulation.setup import Setup
from refimpl.solver.task import Task

MAX_PERIODS = 4_000
GAPS_SHOWN = 16


def require_solvable(model: Model, periods: int) -> None:
    if not model.endogenous:
        raise InputError(f"{model.name} has only Y and P equations, so there is nothing to solve.")
    if periods > MAX_PERIODS:
        raise InputError(f"A run of {periods:,} periods is longer than the limit of {MAX_PERIODS:,} periods.")


def check_stale_readings(model: Model) -> Iterator[Note]:
    """A T equation is computed after its period is solved, so the others cannot wait for it."""
    tables = {name for name, relation in model.relations.items() if relation.role == "T"}
    pairs = [
        f"{relation.name} reads {name}"
        for relation in model.relations.values()
        if tables and not relation.role
        for name in sorted(tables & relation.inputs)
        if (name, 0) in relation.references
    ]
    if pairs:
        text = f"A T variable is computed last, so within a period it is read from the data: {listed(pairs)}."
        yield warning("read-from-data", text)


def require_data(setup: Setup, task: Task, inputs: Inputs) -> None:
    holes = _holes(setup, task)
    if not holes:
        return
    model = setup.model
    lacking = inputs.absent(*holes)
    causes = []
    remedies: list[Remedy] = []
    if lacking:
        request = inputs.request(model.name, lacking)
        causes.append(request.cause)
        remedies += request.remedies
        if model.block and any(entry.id in model.block.closure for entry in model.entries):
            remedies.append(
                Remedy("{} leaves out the closing identities, and needs fewer series.", Option("paper", True))
            )
    gaps = {name: sorted(positions) for name, positions in holes.items() if not inputs.absent(name)}
    if gaps:
        places = (
            f"{name} in {setup.describe(gaps[name])} (for the equation of {_reader(model, name)})" for name in gaps
        )
        needs = "also needs" if lacking else "needs"
        causes.append(
            f"To solve {setup.span}, {inputs.bank.source} {needs} values of {listed(places, GAPS_SHOWN, '; ')}."
        )
    if any(max(holes[name]) >= setup.rows.stop for name in holes.keys() & leads_of(model)):
        advice = "For terminal values that follow the run instead, use {} or {}."
        remedies.append(Remedy(advice, Option("terminal", "level"), Option("terminal", "growth")))
    labels = setup.window.labels
    periods = {name: [labels[position] for position in positions] for name, positions in gaps.items()}
    raise MissingDataError(" ".join(causes), *remedies, series=lacking, gaps=periods)


def _holes(setup: Setup, task: Task) -> dict[str, set[int]]:
    """For each series, the positions at which it is read but missing."""
    run = setup.rows
    led = leads_of(setup.model)
    holes: dict[str, set[int]] = {}
    slots = list(task.plan.slots)
    incomplete = {slots[i] for i in np.flatnonzero(np.isnan(task.grid).any(axis=1))} & task.data.keys()
    for name, shift in task.plan.reads:
        if name not in incomplete:
            continue
        start, stop = run.start + shift, run.stop + shift
        if shift < 0 and name in task.plan.equations and not setup.static:
            stop = min(stop, run.start)
        if shift > 0 and name in led:  # only its terminal values are read, and only if they are the bank's
            start = max(start, run.stop) if setup.terminal in ("auto", "bank") else stop
        missing = np.isnan(task.data[name][start:stop])
        if missing.any():
            holes.setdefault(name, set()).update((start + np.flatnonzero(missing)).tolist())
    return dict(sorted(holes.items()))


def _reader(model: Model, name: str) -> str:
    return next(relation.name for relation in model.relations.values() if name in relation.inputs)
