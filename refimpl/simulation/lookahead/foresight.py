"""One path where the periods hang together: leads, surprises, and instruments that act in another period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.leads import carried_on, leads_of, model_equations, solve_together, terminal_equations
from refimpl.simulation.lookahead import horizon
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import turns_after
from refimpl.simulation.shocks.interpreter import Experiment
from refimpl.simulation.targets import Target, delay_note, require_met, target_equations
from refimpl.solver.lookahead.newton import Solution

TERMINAL_WORDS = {
    "auto": "are the bank's",  # in a vintage, whose instruments alone can have leads
    "bank": "are the bank's",
    "level": "stay at the last period's level",
    "growth": "grow as in the last period",
}


class Outcome(NamedTuple):
    solved: Data
    notes: Sequence[Note] = ()


def needs_foresight(setup: Setup, aims: Sequence[Target], surprise: bool) -> bool:
    """Whether the periods cannot simply be solved in turn."""
    model = setup.model
    steers_across = any(aim.delay or leads_of(model, aim.moved) for aim in aims)
    return steers_across or bool(leads_of(model)) or (surprise and model.reach[1] > 0)


def foreseen_run(bound: BoundModel, experiment: Experiment, aims: Sequence[Target], surprise: bool) -> Outcome:
    run = _Foresight(bound, experiment, aims, surprise)
    try:
        solution, solved = run.solve()
    except SolveError as error:
        steered = listed(f"{aim.instrument} steering {aim.name}" for aim in aims)
        raise error.within(f"With {steered}: " if aims else "") from None
    for aim in aims:
        require_met(experiment.setup, aim, solved)
    at_work = [aim.at_work(run.last_stage) for aim in aims]
    notes = [*run.assumptions(), *horizon.instabilities(solution, run.last_stage, run.watched, at_work)]
    return Outcome(solved, [*notes, *run.screens(solution, solved)])


@dataclass(frozen=True, eq=False)
class _Foresight:
    bound: BoundModel
    experiment: Experiment
    aims: Sequence[Target]
    surprise: bool

    @cached_property
    def starts(self) -> list[int]:
        """The positions at which a shock or a target begins."""
        shocks = (change.positions.start for change in self.experiment.changes)
        return sorted({*shocks, *(aim.start for aim in self.aims)})

    @cached_property
    def stages(self) -> list[range]:
        """The run is solved anew from each period that brings news."""
        periods = self.bound.periods
        return [range(start, periods.stop) for start in self.starts] if self.surprise and self.starts else [periods]

    @property
    def last_stage(self) -> range:
        return self.stages[-1]

    @cached_property
    def unshocked(self) -> Data | None:
        """None if it has no solution or lacks data, and the shocked run can do without it."""
        try:
            return self.bound.baseline
        except InputError:
            if not self.starts or self.stages[0] != self.bound.periods:
                raise
            return None

    @cached_property
    def leads(self) -> dict[str, int]:
        return _open_leads(self.experiment.setup, self.aims, self.bound.periods.stop)

    @cached_property
    def watched(self) -> list[str]:
        """The series through which the periods hang together. The others follow from them."""
        model = self.bound.model
        relations = (model.relations[name] for name in model.endogenous)
        readers = [r.name for r in relations if any(shift > 0 and name in self.leads for name, shift in r.references)]
        return list(dict.fromkeys([*self.leads, *readers, *(aim.instrument for aim in self.aims)]))

    @cached_property
    def prolonged(self) -> list[str]:
        """The shocked or steered series whose change turns after the run, where a terminal rule carries it on."""
        setup = self.bound.setup
        if setup.terminal == "bank" or not self.leads:
            return []
        shocked = [change.shock.name for change in self.experiment.changes if turns_after(change.shock, setup.span)]
        return list(dict.fromkeys([*shocked, *(aim.name for aim in self.aims if aim.turns_later)]))

    def solve(self) -> tuple[Solution, Data]:
        so_far = self.unshocked
        if not self.starts and leads_of(self.bound.model):
            return self.bound.stacked_baseline, self.bound.baseline
        for periods in self.stages:
            known_by = periods.start if self.surprise else periods.stop
            setup = self._known(known_by)
            aims = [aim for aim in self.aims if aim.start <= known_by]
            solution = self._solved(setup, aims, periods, so_far)
            so_far = {**setup.data, **solution.series}
        assert so_far
        return solution, so_far if self.starts else self.bound.baseline

    def _known(self, position: int) -> Setup:
        """With the shocks that have begun by then."""
        setup = self.experiment.unchanged
        for change in self.experiment.changes:
            if change.positions.start <= position:
                setup = setup.with_series({change.name: change.applied(setup.data[change.name])})
        return setup

    def _solved(self, setup: Setup, aims: Sequence[Target], periods: range, near: Data | None) -> Solution:
        """`near` is the start of the search, and gives what was solved before these periods."""
        moved = [name for aim in aims for name in aim.moved]
        if near and periods.start > setup.periods.start:
            names = [*setup.model.relations, *moved]
            setup = setup.with_series({n: _spliced(near[n], setup.data[n], periods.start) for n in names})
        steering = []
        for aim in aims:
            setup, own = target_equations(setup, aim, periods)
            steering += own
        terminal = terminal_equations(setup.terminal, _open_leads(setup, aims, periods.stop), periods.stop)
        for equation in [*steering, *terminal]:
            if equation.unknown in moved:  # the data need not hold what is solved for
                values = setup.data[equation.unknown].copy()
                values[equation.periods] = carried_on(values)[equation.periods]
                setup = setup.with_series({equation.unknown: values})
        task = self.bound.task(setup, frozenset(moved))
        equations = [*model_equations(task, periods), *steering, *terminal]
        kept = self.bound.stacked_baseline.own_factors if near and leads_of(setup.model) else None
        return solve_together(setup, task, equations, "the shocked run", near, kept)

    def assumptions(self) -> Iterator[Note]:
        setup = self.bound.setup
        if self.leads:
            text = (
                f"All periods are solved together. After {setup.span.labels[-1]}, the terminal values of "
                f"{listed(self.leads)} {TERMINAL_WORDS[setup.terminal]}."
            )
            yield remark("terminal", text, kind=Kind.ASSUMED, names=self.leads)
        if self.prolonged:
            text = (
                f"The change in {listed(self.prolonged)} stops or turns after the run, but the terminal values carry "
                "its effects on as if it lasted. If it is meant to last, leave the end of its periods open."
            )
            yield warning("horizon", text, horizon.SOLVE_FURTHER, kind=Kind.ASSUMED, names=self.prolonged)
        if self.surprise and self.starts:
            yield Note(Kind.SHOCK, "Each shock is a surprise in its first period, and from then on its path is known.")
        elif setup.model.reach[1] and self.starts and self.starts[-1] > setup.periods.start:
            text = f"The shocks are known from {setup.span.labels[0]}, so they can act before they begin."
            yield Note(Kind.SHOCK, text, Remedy("With {} they are not.", Option("surprise", True)))
        yield from (delay_note(setup, aim) for aim in self.aims if aim.delay)

    def screens(self, solution: Solution, solved: Data) -> Iterator[Note]:
        """Of the terminal values: in the unshocked run's levels, and in the effects."""
        setup, unshocked = self.bound.setup, self.unshocked
        if not self.leads:
            return
        screen = partial(horizon.screened, solution, setup, self.last_stage, self.watched)
        is_the_data = self.bound.fit and not any(np.isnan(setup.data[n][setup.rows]).any() for n in self.watched)
        if unshocked is None or (leads_of(setup.model) and not is_the_data):
            yield from screen(unshocked or solved, levels=None)
        if unshocked and self.starts:
            yield from screen({name: solved[name] - unshocked[name] for name in self.watched}, levels=unshocked)


def _open_leads(setup: Setup, aims: Sequence[Target], stop: int) -> dict[str, int]:
    """Those that need terminal values: of the endogenous series, and of instruments that work to the end."""
    to_the_end = [name for aim in aims if aim.delay == 0 and aim.on[stop - 1] for name in aim.moved]
    return leads_of(setup.model, [*setup.model.endogenous, *to_the_end])


def _spliced(early: Array, late: Array, position: int) -> Array:
    return np.append(early[:position], late[position:])
