"""The reverse step: the add-factors with which a model reproduces given values."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from refimpl.base.errors import SolveError
from refimpl.base.findings import refusal, warning
from refimpl.base.notes import Note
from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.graph.expression import Expr, number, variable
from refimpl.graph.model import Model, Relation
from refimpl.simulation import leads
from refimpl.simulation.setup import Data, Setup
from refimpl.solver.floats import solve_path
from refimpl.solver.lookahead.stack import Equation

ROUNDING = 1e-12  # a relative miss that needs no add-factor
WORTH_A_WARNING = 1e-4  # relative to the size of the equation's terms
REPRODUCED = 1e-7  # how near a fitted run must come to the data, likewise
TINY = number(1e-300)


def residual_name(name: str) -> str:
    """The series that carries the misses of an equation with no add-factor. No user's name has a dot."""
    return f"residual.{name}"


def add_factor(relation: Relation, actual: Array, computed: Array) -> Array:
    """What takes the equation's core from `computed` to `actual`; NaN where nothing does."""
    with np.errstate(all="ignore"):
        miss = actual / computed - 1 if relation.add_factor == "JR" else actual - computed
    miss[np.isinf(miss)] = np.nan
    miss[np.abs(actual - computed) <= ROUNDING * np.abs(actual)] = 0
    return miss


def reverse(setup: Setup) -> dict[str, Array]:
    """Each add-factor and Z series for the setup's endogenous values; NaN where those do not determine it."""
    setup = setup.with_series(_held_values(setup))
    history = _completed(setup)
    return _held_values(setup) | _add_factors(setup, history)


def fit(setup: Setup) -> tuple[Setup, list[Note]]:
    """The setup that reproduces the endogenous values at hand, over its run.

    An equation that misses, and has no add-factor that can mend it, gets a residual series of its own.
    """
    setup = setup.with_series(_in_run(setup, _held_values(setup)))
    try:
        history = _completed(setup)
    except SolveError:  # the run will say why, unless a shock supplies what is lacking
        history = setup.data
    add_factors = _in_run(setup, _add_factors(setup, history))
    return _with_residuals(setup.with_series(add_factors), {**history, **add_factors})


def check_reproduced(setup: Setup, solved: Data) -> Iterator[Note]:
    if missed := not_reproduced(setup, solved):
        text = f"No add-factors were found with which the model gives the data of {listed(missed)}."
        yield refusal("not-reproduced", text, names=missed)


def not_reproduced(setup: Setup, solved: Data) -> list[str]:
    """The variables in which a fitted run misses the data, by more than the rounding of their terms."""
    relations = setup.model.relations
    misses = {  # a terminal rule goes its own way
        name: np.abs(solved[name] - setup.data[name]) * setup.in_run / REPRODUCED
        for stage in setup.model.stages
        for name in stage.recursive + stage.feedback
        if relations[name].role != "Y"
    }
    off = [name for name, miss in misses.items() if (miss > np.abs(solved[name])).any()]
    read = {other for name in off for other in relations[name].inputs & misses.keys()}
    sizes = {name: setup.term_size(name, solved) for name in read if (misses[name] > 0).any()}
    sizes = {name: size for name, size in sizes.items() if (np.abs(solved[name]) < ROUNDING * size)[setup.rows].any()}
    missed = []
    for name in off:  # `sizes` has the variables that are mostly rounding
        size = setup.term_size(name, solved, sizes)
        if (misses[name] > size).any():
            missed.append(name)
            sizes.pop(name, None)
        else:
            sizes[name] = size
    return missed


def _in_run(setup: Setup, series: Data) -> dict[str, Array]:
    """The data, with these values wherever the run has them."""
    return {name: np.where(setup.in_run & ~np.isnan(x), x, setup.data[name]) for name, x in series.items()}


def _held_values(setup: Setup) -> dict[str, Array]:
    relations = (setup.model.relations[name] for name in setup.model.endogenous)
    return {relation.held_name: setup.data[relation.name].copy() for relation in relations if relation.switch}


def _adjustable(model: Model) -> list[Relation]:
    relations = (model.relations[name] for name in model.endogenous)
    return [relation for relation in relations if relation.add_factor_name in model.adjustments]


def _as_lagged(setup: Setup, history: Data) -> Data:
    """What the run reads as lags. A static one reads the data, and so only the add-factors of the history."""
    if not setup.static:
        return history
    return {**history, **{name: setup.data[name] for name in setup.model.relations}}


def _core_values(setup: Setup, history: Data) -> Callable[[Relation], Array]:
    """A Y equation is solved after its period, so the others read its result only with a lag."""
    current = {**history, **{name: setup.data[name] for name in setup.model.reversed_after}}
    lagged = _as_lagged(setup, history)
    return lambda relation: setup.value(relation.core, current, lagged)


def _add_factors(setup: Setup, history: Data) -> dict[str, Array]:
    core = _core_values(setup, history)
    found = {}
    for relation in _adjustable(setup.model):
        name = relation.add_factor_name
        if name in setup.model.read_by_cores:  # it was solved for, together with the equations that read it
            found[name] = history[name]
        else:
            found[name] = add_factor(relation, setup.data[relation.name], core(relation))
    return found


def _completed(setup: Setup) -> Data:
    """The data, with what the add-factors depend on and the data do not hold.

    That is the holes in the endogenous series, the lagged results of Y equations, and those add-factors that an
    equation reads. They are solved together, in stretches of periods that have the same holes.
    """
    model, data = setup.model, setup.data
    missing = np.isnan([data[name] for name in model.endogenous])
    observed = np.flatnonzero(setup.in_run & ~missing.all(axis=0))
    if not observed.size:
        return data
    shared = [relation for relation in _adjustable(model) if relation.add_factor_name in model.read_by_cores]
    lagged = {name for relation in model.relations.values() for name, shift in relation.references if shift < 0}
    after = model.reversed_after if lagged.intersection(model.reversed_after) else []
    if leads.leads_of(model):
        return _completed_ahead(setup, shared, after)
    history = dict(data)

    def kind(t: int) -> int | bytes:
        return t if setup.static else missing[:, t].tobytes()

    for _, stretch in groupby(range(setup.rows.start, observed[-1] + 1), key=kind):
        periods = list(stretch)
        holes = {name for name, is_missing in zip(model.endogenous, missing[:, periods[0]]) if is_missing}
        relations = {name: r for name, r in model.relations.items() if name in holes or name in after}
        relations |= {r.add_factor_name: solved_for_add_factor(r) for r in shared if r.name not in holes}
        if relations:
            part = replace(setup, model=Model(model.name, relations), data=_as_lagged(setup, history))
            solved = _solved(part, periods)
            for name, values in solved.items():
                history[name] = history[name].copy()
                history[name][periods] = values[periods]
    return history


def _completed_ahead(setup: Setup, shared: list[Relation], after: list[str]) -> Data:
    """The last observations depend on what follows them, so all holes and the terminal values are solved at once."""
    model = setup.model
    task = setup.task(setup.zeros.difference(relation.add_factor_name for relation in shared))
    holes = {name: setup.in_run & np.isnan(setup.data[name]) for name in model.endogenous}
    holes |= dict.fromkeys(after, setup.in_run)
    equations = [
        equation._replace(periods=np.flatnonzero(holes[equation.unknown]))
        for equation in leads.model_equations(task, setup.periods)
        if equation.unknown in holes
    ]
    right_sides = leads.as_read(model, {relation.name: solved_for_add_factor(relation).core for relation in shared})
    for relation in shared:
        name, observed = relation.add_factor_name, np.flatnonzero(setup.in_run & ~holes[relation.name])
        equations.append(Equation(name, right_sides[relation.name] - variable(name), observed, f"equation for {name}"))
    if setup.terminal != "bank":
        equations += leads.terminal_equations(setup.terminal, leads.leads_of(model), setup.periods.stop)
    if not any(equation.periods.size for equation in equations):
        return setup.data
    return {**setup.data, **leads.solve_together(setup, task, equations, "the search for add-factors").series}


def _solved(setup: Setup, periods: list[int]) -> Data:
    first = setup.window.first
    setup = replace(setup, span=Span(first + periods[0], first + periods[-1], setup.span.frequency))
    return solve_path(setup.task(setup.zeros, known=setup.data), setup.periods, "the search for add-factors")


def solved_for_add_factor(relation: Relation) -> Relation:
    miss: Expr = variable(relation.name) - relation.core
    if relation.add_factor == "JR":  # miss/core, but 0 where the core is 0
        miss = miss * relation.core / (relation.core * relation.core + TINY)
    return Relation(relation.add_factor_name, miss)


def _with_residuals(setup: Setup, history: Data) -> tuple[Setup, list[Note]]:
    relations = dict(setup.model.relations)
    residuals = {}
    strained = []
    core = _core_values(setup, history)
    for name in setup.model.endogenous:
        relation = relations[name]
        if _is_mended(setup.model, relation):
            continue
        miss = _remaining_miss(setup, relation, core(relation), history)
        if miss.any():
            residuals[residual_name(name)] = miss
            relations[name] = replace(relation, core=relation.core + variable(residual_name(name)))
            if (np.abs(miss) > WORTH_A_WARNING * setup.term_size(name, history)).any():
                strained.append(name)
    if not residuals:
        return setup, []
    text = (
        f"The data do not satisfy the equations for {listed(strained)}, which have no add-factor that can "
        "make up for it. Their residuals are carried through both runs."
    )
    fitted = replace(setup.with_series(residuals), model=replace(setup.model, relations=relations))
    return fitted, [warning("identity-residual", text, names=strained)] if strained else []


def _is_mended(model: Model, relation: Relation) -> bool:
    """An additive add-factor that is this equation's alone can make up for any miss."""
    name = relation.add_factor_name
    return relation.add_factor in ("J", "JD") and name in model.own_add_factors and name not in model.read_by_cores


def _remaining_miss(setup: Setup, relation: Relation, core: Array, history: Data) -> Any:
    """What the core must gain, beyond rounding, for the equation to hold with its add-factor."""
    actual = setup.data[relation.name]
    needed = actual
    with np.errstate(all="ignore"):
        if relation.add_factor == "JR":
            needed = actual / (1 + history[relation.add_factor_name])
        elif relation.add_factor:
            needed = actual - history[relation.add_factor_name]
        miss = needed - core
        counts = (
            setup.in_run & np.isfinite(miss) & (np.abs(miss) > ROUNDING * np.maximum(np.abs(actual), np.abs(needed)))
        )
    return np.where(counts, miss, 0)
