"""Models that look ahead: their equations for all periods, the terminal values, and where the search starts."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.data.bank import Array
from refimpl.graph.expression import Expr, call, rewrite, variable
from refimpl.graph.model import Model
from refimpl.simulation.setup import Data, Setup
from refimpl.solver.floats import solve_path
from refimpl.solver.lookahead.newton import Factors, Solution, solve_stack
from refimpl.solver.lookahead.stack import Equation, Stack
from refimpl.solver.task import Task

Terminal: TypeAlias = Literal["auto", "bank", "level", "growth"]
MAX_UNKNOWNS = 250_000  # periods times equations


def leads_of(model: Model, names: Iterable[str] | None = None) -> dict[str, int]:
    """The longest lead of each of these series that has one; by default of the endogenous."""
    if not model.reach[1]:
        return {}
    wanted = set(model.endogenous if names is None else names)
    solved = (relation for relation in model.relations.values() if relation.role != "P")
    return dict(sorted((name, shift) for r in solved for name, shift in r.references if shift > 0 and name in wanted))


def refuse_leads(model: Model, consequence: str, *remedies: Remedy) -> None:
    """For a job that takes one period at a time, and so would read a lead before it is solved."""
    for name, shift in leads_of(model).items():
        reader = next(r.name for r in model.relations.values() if (name, shift) in r.references and r.role != "P")
        cause = f"The equation for {reader} has the lead {name}(+{shift}) of an endogenous variable"
        raise InputError(f"{cause}, and {consequence}.", *remedies)


def refuse_draws(model: Model) -> None:
    refuse_leads(model, "such a model takes no draws: in each, the future would have to be foreseen anew")


def require_terminal(terminal: str) -> None:
    if terminal not in get_args(Terminal):
        raise InputError(f"Terminal values cannot be '{short(terminal)}'; choose auto, bank, level or growth.")


def solve_ahead(setup: Setup, task: Task, periods: range, scenario: str, like: Solution | None = None) -> Solution:
    """With the terminal values. `like` is the solution of a run that differs little."""
    equations = model_equations(task, periods) + terminal_equations(setup.terminal, leads_of(setup.model), periods.stop)
    near = {**task.data, **like.series} if like else None
    return solve_together(setup, task, equations, scenario, near, like.own_factors if like else None)


def model_equations(task: Task, periods: range) -> list[Equation]:
    model, positions = task.plan.model, np.array(periods)
    names = [name for stage in model.stages for name in (*stage.recursive, *stage.feedback)]
    misses = as_read(model, {name: task.plan.equations[name] for name in names})
    return [Equation(name, miss - variable(name), positions, f"equation for {name}") for name, miss in misses.items()]


def as_read(model: Model, right_sides: Mapping[str, Expr]) -> dict[str, Expr]:
    """T and then Y equations follow each period in turn. What is read before its turn comes from the data."""
    after = [name for role in "TY" for name, relation in model.relations.items() if relation.role == role]
    turns = {name: turn for turn, name in enumerate(after)}

    def read_by(reader: str, right_side: Expr) -> Expr:
        def leaf(node: Expr) -> Expr:
            if node.name not in turns or node.shift < 0:
                return node
            is_early = (
                model.relations[node.name].role == "Y" if node.shift else turns[node.name] >= turns.get(reader, 0)
            )
            return variable(_given(node.name), node.shift) if is_early else node

        return rewrite(right_side, leaf)

    return {name: read_by(name, right_side) if turns else right_side for name, right_side in right_sides.items()}


def _given(name: str) -> str:
    return f"given.{name}"


def terminal_equations(terminal: str, leads: Mapping[str, int], stop: int) -> list[Equation]:
    """For the periods from `stop` on that the leads reach."""
    equations = []
    for name, lead in leads.items():
        last, before = variable(name, -1), variable(name, -2)
        rules = {"level": last, "growth": call("recode", before, last * (last / before), last)}
        onward = rules.get(terminal, variable(_given(name)))
        periods = np.arange(stop, stop + lead)
        equations.append(Equation(name, onward - variable(name), periods, f"terminal condition for {name}"))
    return equations


def solve_together(
    setup: Setup,
    task: Task,
    equations: Sequence[Equation],
    scenario: str,
    near: Data | None = None,
    kept: Factors | None = None,
) -> Solution:
    """`near` is a run to start from, and `kept` its factors."""
    if setup.static:
        cause = "A static run takes one period at a time, but here the periods must be solved together."
        raise InputError(cause, Remedy("Leave out {}.", Option("static", True)))
    count = len(setup.periods) * len(task.plan.equations)
    if count > MAX_UNKNOWNS:
        raise InputError(
            f"To be solved together, periods times equations must be within the limit of {MAX_UNKNOWNS:,}, "
            f"and here they are {count:,}. Choose fewer periods."
        )
    given = {_given(name): values for name, values in task.data.items()}
    stack = Stack(replace(task, data={**task.data, **given}), equations, scenario)
    return solve_stack(stack, _starts(setup, stack, near or task.data), kept)


def _starts(setup: Setup, stack: Stack, near: Data) -> Iterator[Data]:
    """The first guess, and then those to fall back on."""
    known = {name: carried_on(near[name]) for name in stack.slots}
    yield known
    with contextlib.suppress(SolveError):
        myopic = _myopic(setup.with_series(stack.task.data), stack)
        yield {name: carried_on(myopic.get(name, known[name])) for name in stack.slots}
    yield {name: carried_on(values) for name, values in stack.series(np.full(stack.count, np.nan)).items()}
    yield stack.series(np.ones(stack.count))


def carried_on(values: Array) -> Array:
    """Each gap filled with the last value before it, or else the first after it, or else 1."""
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        return np.ones(len(values))
    latest = np.searchsorted(known, np.arange(len(values)), side="right") - 1
    return values[known[np.maximum(latest, 0)]]


def _myopic(setup: Setup, stack: Stack) -> Data:
    """A run, period by period, in which nobody expects the endogenous series to change."""
    led = leads_of(setup.model)

    def unchanged(node: Expr) -> Expr:
        return variable(node.name) if node.shift > 0 and node.name in led else node

    relations = {name: replace(r, core=rewrite(r.core, unchanged)) for name, r in setup.model.relations.items()}
    myopic = replace(setup, model=replace(setup.model, relations=relations))
    periods = range(int(stack.period_of[0]), min(int(stack.period_of[-1]) + 1, setup.periods.stop))
    solved = solve_path(myopic.task(myopic.zeros), periods, stack.scenario)
    return {name: np.where(np.arange(len(x)) < periods.stop, x, np.nan) for name, x in solved.items()}
