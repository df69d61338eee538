"""The part of the check that solves both releases: their baselines, and the experiments."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import product
from typing import TypeVar

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS, remark, warning
from refimpl.base.notes import Note, Option, Remedy, Tool
from refimpl.base.text import listed, short
from refimpl.formats.selection import choose
from refimpl.graph.expression import Expr, names, variable
from refimpl.graph.structure import MOST_MAIN, usual_series
from refimpl.releases.effects import experiments
from refimpl.releases.effects.attribution import Hybrid
from refimpl.releases.effects.baseline import TOGETHER, Baseline, split
from refimpl.releases.effects.experiments import Release
from refimpl.releases.effects.measures import NOISE, Measure, Measures
from refimpl.releases.effects.multipliers import Multipliers, compared, unshocked, weigh_edits
from refimpl.releases.outcome import Outcome
from refimpl.releases.request import Request
from refimpl.simulation.runs import SolvedPath
from refimpl.simulation.shocks.scenarios import Scenario

Compared = TypeVar("Compared", Baseline, Multipliers)


class Results:
    """Each part adds what it finds to the outcome. One that cannot be run is an error only if it was asked for."""

    def __init__(
        self, outcome: Outcome, old: Release, new: Release, request: Request, suite: Sequence[Scenario]
    ) -> None:
        self.outcome, self.old, self.new, self.request, self.suite = outcome, old, new, request, suite
        self.hybrid = cache(partial(Hybrid, edited=outcome.edited))
        self.watched = self._watched()

    def check(self) -> None:
        request = self.request
        if request.baseline_tolerance is not None and not self.outcome.is_between_releases:
            raise InputError("A vintage has no baseline.", Remedy("{} writes it as a release.", Tool("export")))
        self._try("multipliers", self._check_multipliers, bool(self.suite) or request.multiplier_tolerance is not None)
        if self.outcome.is_between_releases:
            self._try("baseline", self._check_baseline, is_wanted=request.baseline_tolerance is not None)

    def _try(self, part: str, run: Callable[[], None], is_wanted: bool) -> None:
        try:
            run()
            self.outcome.solved_by = self.new.backend
        except InputError as error:
            if is_wanted:
                raise
            cause = error.within(f"No {part}. ").note
            self.outcome.notes.append(warning(f"no-{part}", cause.text, *cause.remedies))

    @cached_property
    def shared(self) -> dict[str, Expr]:
        """The series that are endogenous in both, in order."""
        in_old = set(self.old.model.endogenous)
        shared = {name: variable(name) for name in self.new.model.endogenous if name in in_old}
        if not shared:
            raise InputError("No series is endogenous in both releases.")
        return shared

    def _watched(self) -> dict[str, Expr]:
        if not self.request.watch:
            return {}
        known = dict.fromkeys([*self.shared, *sorted(self.old.model.variables & self.new.model.variables)])
        source = "What the two releases have in common"
        watched = choose(self.request.watch, known, frequency=self.new.span.frequency, source=source)
        solved = {*self.shared, *(instrument for each in self.suite for _, instrument in each.targets)}
        if given := [short(label) for label, expr in watched.items() if solved.isdisjoint(names(expr))]:
            raise InputError(f"{listed(given)} is not endogenous in both releases, so it cannot be watched.")
        return watched

    def _require_values(self, runs: Sequence[SolvedPath]) -> None:
        """A missing value would pass for no difference."""
        for run, (label, expr) in product(runs, self.watched.items()):
            if (missing := np.isnan(run.value(expr, run.solved))).any():
                period = run.bound.span.labels[missing.argmax()]
                raise InputError(f"{short(label)} has no value in {period} in {run.bound.model.name}. Watch another.")

    def _usual(self) -> dict[str, Expr]:
        renames, shared = self.new.renames, self.shared
        usual = [*map(renames, usual_series({*shared, *map(renames.old_name, shared)})), *self.outcome.edited]
        first = [name for name in dict.fromkeys(usual) if name in shared] or list(shared)
        return {name: shared[name] for name in first[:MOST_MAIN]}

    def _shown(self, compare: Callable[[dict[str, Measure]], Compared], measure: Measures, is_gated: bool) -> Compared:
        """Of the watched series, or else of a few usual ones. A gate adds to those the series with the largest gap."""
        shown = self.watched or self._usual()
        if is_gated and not self.watched:
            name, _, gap = compare({name: measure(expr) for name, expr in self.shared.items()}).worst
            shown |= {name: variable(name)} if abs(gap) > NOISE else {}
        return compare({label: measure(expr) for label, expr in shown.items()})

    def _check_baseline(self) -> None:
        progress.report("The two baselines")
        outcome, tolerance = self.outcome, self.request.baseline_tolerance
        old, new = self.old.unshocked(), self.new.unshocked()
        self._require_values((old, new))
        measure = Measures((old, new), outcome.descriptions)
        compare = partial(self._shown, partial(Baseline.of, old, new), measure)
        found = compare(is_gated=tolerance is not None)
        outcome.baseline = found = found if found.has_moved else compare(is_gated=True)  # another series may have
        if found.has_moved and (old.is_stacked or new.is_stacked):
            found.causes = [found.cause(TOGETHER, "remainder", {name: found.move(name) for name in found.new})]
        elif found.has_moved:
            split(found, self.hybrid(old.bound, new.bound), old, new)
        outcome.notes += _not_weighed("In the baseline", found.unsolved)
        if tolerance is not None and abs(found.worst[2]) > max(tolerance, NOISE):
            outcome.failures["baseline"] = found.move_words

    def _check_multipliers(self) -> None:
        outcome, old, new, tolerance = self.outcome, self.old, self.new, self.request.multiplier_tolerance
        suite = self.suite or experiments.standard_experiments(old, new)
        if not suite:
            remedy = Remedy("Give one with {}.", Option("shocks"))
            raise InputError("None of the standard shocks suits these models.", remedy)
        runs = [self._runs(experiment) for experiment in suite]
        measure = Measures([*map(unshocked, runs[0])], outcome.descriptions)
        for experiment, pair in zip(suite, runs):
            self._require_values([*pair, *map(unshocked, pair)])
            found = self._shown(partial(compared, experiment.name, *pair), measure, tolerance is not None)
            if outcome.edited and not any(run.is_stacked for run in pair):
                weigh_edits(
                    found, self.hybrid(old.bound, new.bound), pair, measure, {} if self.watched else self.shared
                )
            outcome.multipliers.append(found)
            outcome.notes += [*_run_notes(experiment, pair, new), *_not_weighed(f"Under {found.shock}", found.unsolved)]
            if tolerance is not None and abs(found.worst[2]) > max(tolerance, NOISE):
                outcome.failures[f"multiplier of {found.shock}"] = found.gap_words
        for change in outcome.differing:
            effects = (found.effects.get(new.renames(change.name)) for found in outcome.multipliers)
            change.multiplier_effect = max((effect for effect in effects if effect is not None), default=None)

    def _runs(self, experiment: Scenario) -> tuple[SolvedPath, SolvedPath]:
        progress.report(experiment.name)
        rates = experiments.directly_moved(self.old, self.new)
        try:
            return self.old.run(experiment, rates), self.new.run(experiment, rates)
        except InputError as error:
            raise (error.within(f"{short(experiment.name)}: ") if self.request.experiments else error) from None


def _run_notes(experiment: Scenario, runs: Sequence[SolvedPath], new: Release) -> Iterator[Note]:
    """A release's residuals have a table of their own."""
    for run in runs:
        yield from (
            note for note in run.notes if note.code in REFUSALS or (note.is_warning and note not in run.bound.notes)
        )
    named = {shock.name for shock in experiment.shocks}
    if len(named & {*map(new.renames, experiments.MORTGAGE_RATES)}) == 1 and new.bond_rate not in named:
        text = f"{experiment.name} moves one mortgage rate alone. {new.bond_rate}+0.01 raises both by a point."
        yield remark("one-mortgage-rate", text)


def _not_weighed(where: str, unsolved: Sequence[str]) -> Iterator[Note]:
    if unsolved:
        text = f"{where}, these cannot be put back alone: {listed(map(short, unsolved))}."
        yield warning("edit-not-weighed", text, names=unsolved)
