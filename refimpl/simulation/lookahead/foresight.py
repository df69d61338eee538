"""One path where the periods hang together: leads, surprises, and instruments that act in another period."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.leads import carried_on, leads_of, model_equations, solve_together, terminal_equations
from refimpl.simulation.lookahead import horizon
from refimpl.simulation.lookahead.horizon import Reach
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import turns_after
from refimpl.simulation.shocks.interpreter import Experiment
from refimpl.simulation.targets import Target, delay_note, require_met, target_equations
from refimpl.solver.lookahead.newton import Solution

TERMINAL_WORDS = {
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
    for reach, periods, of_effects in run.reaches(solved):
        notes.append(horizon.reach_note(bound.setup, reach, periods, of_effects=of_effects))
    return Outcome(solved, notes)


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
        return solve_together(setup, task, equations, "the shocked run" if self.starts else "the unshocked run", near)

    def assumptions(self) -> Iterator[Note]:
        setup = self.bound.setup
        if self.leads:
            text = (
                f"All periods are solved together. After {setup.span.labels[-1]}, the terminal values of "
                f"{listed(self.leads)} {TERMINAL_WORDS[setup.terminal]}."
            )
            yield Note(Kind.ASSUMED, text, Remedy("{} chooses them.", Option("terminal")), names=self.leads)
        if self.prolonged:
            text = (
                f"The change in {listed(self.prolonged)} stops or turns after the run, but the terminal values carry "
                "its effects on as if it lasted. If it is meant to last, leave the end of its periods open."
            )
            yield Note(Kind.ASSUMED, text, names=self.prolonged)
        if self.surprise and self.starts:
            yield Note(Kind.SHOCK, "Each shock is a surprise in its first period, and from then on its path is known.")
        elif setup.model.reach[1] and self.starts and self.starts[-1] > setup.periods.start:
            text = f"The shocks are known from {setup.span.labels[0]}, so they can act before they begin."
            yield Note(Kind.SHOCK, text, Remedy("With {} they are not.", Option("surprise", True)))
        yield from (delay_note(setup, aim) for aim in self.aims if aim.delay)

    def reaches(self, solved: Data) -> Iterator[tuple[Reach, range, bool]]:
        """Of the terminal values: into the unshocked run's levels, and into the effects."""
        if not self.leads:
            return
        if self.unshocked is None:
            reach = self._in_levels(self.experiment.setup, self.aims, self.last_stage, solved)
            yield from [(reach, self.last_stage, False)] if reach else []
            return
        setup = self.bound.setup
        is_the_data = self.bound.fit and not any(np.isnan(setup.data[n][setup.rows]).any() for n in self.watched)
        if leads_of(setup.model) and not is_the_data:
            reach = self._in_levels(setup, (), setup.periods, self.unshocked)
            yield from [(reach, setup.periods, False)] if reach else []
        trials = [self._in_effects, self._in_prolonged] if self.starts else []
        reaches = [reach for trial in trials if (reach := trial(solved, self.unshocked))]
        if reaches:
            yield min(reaches), self.last_stage, True

    def _in_levels(self, setup: Setup, aims: Sequence[Target], periods: range, run: Data) -> Reach | None:
        """A rule is tried on a shorter run. The bank's values pass if either rule would give the same."""
        if setup.terminal != "bank":
            shorter = _shortened(periods, periods.start)
            trial = self._trial(setup, aims, shorter, run)
            return _lengthened(self._reach(run, trial, shorter), shorter, periods)
        reaches = []
        for rule in ("level", "growth"):
            reach = self._reach(run, self._trial(replace(setup, terminal=rule), aims, periods, run), periods)
            if not reach:
                return None
            reaches.append(reach)
        return max(reaches)

    def _in_effects(self, shocked: Data, unshocked: Data) -> Reach | None:
        """Both runs are tried on a shorter horizon, where the unshocked run stands in for the bank."""
        periods = self.last_stage
        shorter = _shortened(periods, self.starts[-1])
        ends = {n: _spliced(self.bound.data[n], unshocked[n], shorter.stop) for n in leads_of(self.bound.model)}
        without = self._trial(self.bound.setup.with_series(ends), (), shorter, unshocked)
        with_shocks = self._trial(self.experiment.setup.with_series(ends), self.aims, shorter, shocked)
        effects = {name: shocked[name] - unshocked[name] for name in self.watched}
        trial = {name: with_shocks[name] - without[name] for name in self.watched} if with_shocks and without else None
        return _lengthened(self._reach(effects, trial, shorter, levels=unshocked), shorter, periods)

    def _in_prolonged(self, shocked: Data, unshocked: Data) -> Reach | None:
        """A shorter run cannot see that a shock stops later. So its effects are tried as ending with the run."""
        if not self.prolonged:
            return None
        periods, setup = self.last_stage, self.experiment.setup
        ends = {name: _spliced(setup.data[name], carried_on(unshocked[name]), periods.stop) for name in self.leads}
        ended = self._trial(replace(setup.with_series(ends), terminal="bank"), self.aims, periods, shocked)
        effects = {name: shocked[name] - unshocked[name] for name in self.watched}
        trial = {name: ended[name] - unshocked[name] for name in self.watched} if ended else None
        return self._reach(effects, trial, periods, levels=unshocked)

    def _trial(self, setup: Setup, aims: Sequence[Target], periods: range, near: Data) -> Data | None:
        if periods:
            with contextlib.suppress(SolveError):
                return {**setup.data, **self._solved(setup, aims, periods, near).series}
        return None

    def _reach(self, run: Data, trial: Data | None, periods: range, levels: Data | None = None) -> Reach | None:
        """Without a trial that could be solved, nothing is vouched for."""
        if trial is None:
            return Reach(periods.start, list(self.leads))
        return horizon.reach_of(run, trial, periods, self.watched, levels=levels)


def _open_leads(setup: Setup, aims: Sequence[Target], stop: int) -> dict[str, int]:
    """Those that need terminal values: of the endogenous series, and of instruments that work to the end."""
    to_the_end = [name for aim in aims if aim.delay == 0 and aim.on[stop - 1] for name in aim.moved]
    return leads_of(setup.model, [*setup.model.endogenous, *to_the_end])


def _spliced(early: Array, late: Array, position: int) -> Array:
    return np.append(early[:position], late[position:])


def _shortened(periods: range, last_start: int) -> range:
    """By a quarter of the periods after the last shock begins. In a short run, that would show too little."""
    left = periods.stop - last_start
    return range(periods.start, periods.stop - max(1, left // 4, min(left // 2, 3)))


def _lengthened(reach: Reach | None, shorter: range, periods: range) -> Reach | None:
    """The terminal values reach as far back from the end of the whole run as from that of the shorter."""
    if not reach or reach.first == shorter.start:
        return reach
    return reach._replace(first=reach.first + periods.stop - shorter.stop)
