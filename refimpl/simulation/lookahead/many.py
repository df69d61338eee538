"""Many scenarios of a model that looks ahead.

With the series that have leads taken as given, the engines solve all scenarios period by period. What they give is
compared with what was expected, and one Jacobian mends the expectations. A scenario that this leaves is solved alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import SolveError
from refimpl.base.notes import Note
from refimpl.data.bank import Array
from refimpl.graph.expression import Expr, rewrite, variable
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.leads import leads_of
from refimpl.simulation.lookahead.foresight import Outcome, foreseen_run
from refimpl.simulation.lookahead.settling import OF_NO_ONE_ANSWER
from refimpl.simulation.setup import Data
from refimpl.simulation.shocks.interpreter import Experiment
from refimpl.solver.backends import Backend
from refimpl.solver.paths import Rows

FEWEST_SCENARIOS = 10  # that repay the Jacobian
MOST_EXPECTATIONS = 12_000  # series times periods; the Jacobian has the square of it
AT_ONCE = 2_000  # scenarios
MAX_STEPS = 30
NUDGE, TOLERANCE = 1e-6, 1e-8  # of a series' size; a growth rate has no more digits after a period is solved


def many_ahead(
    bound: BoundModel, experiment: Experiment, varying: Mapping[str, Rows], names: Sequence[str], out: Array
) -> Sequence[Note]:
    """Fills `out`, which is periods by names by scenarios. The notes are those of the middle scenario.

    The scenarios with the smallest and the largest shocks say too whether the model has one answer.
    """
    count = out.shape[-1]
    middle = _alone(bound, experiment, count // 2)
    left = np.arange(count)
    if count >= FEWEST_SCENARIOS and len(leads_of(bound.model)) * len(bound.periods) <= MOST_EXPECTATIONS:
        sweeps = _Sweeps(bound, experiment, varying, middle.solved, bound.backend_for(count))
        factors = sweeps.jacobian(count // 2)
        parts = np.array_split(left, -(-count // AT_ONCE))
        left = np.concatenate([sweeps.solve(part, factors, names, out) for part in parts])
    for scenario in left.tolist():
        progress.report(f"scenario {scenario + 1:,} of {count:,}")
        solved = _alone(bound, experiment, scenario).solved
        out[:, :, scenario] = np.transpose([solved[name][bound.setup.rows] for name in names])
    sizes = [change.values.sum(axis=1) for change in experiment.changes if len(change.values) > 1]
    extremes = {int(end(size)) for size in sizes for end in (np.argmin, np.argmax)} - {count // 2}
    doubts = (note for scenario in sorted(extremes) for note in _alone(bound, experiment, scenario).notes)
    return list(dict.fromkeys([*middle.notes, *(note for note in doubts if note.code in OF_NO_ONE_ANSWER)]))


def _alone(bound: BoundModel, experiment: Experiment, scenario: int) -> Outcome:
    changes = [c._replace(values=c.values[[scenario % len(c.values)]]) for c in experiment.changes]
    setup = experiment.unchanged
    for change in changes:
        setup = setup.with_series({change.name: change.applied(setup.data[change.name])})
    try:
        return foreseen_run(bound, experiment._replace(setup=setup, changes=changes), aims=(), surprise=False)
    except SolveError as error:
        raise error.within(f"In scenario {scenario + 1}: ") from None


def _expected(name: str) -> str:
    return f"expected.{name}"  # no user's name has a dot


class _Sweeps:
    """Expectations are periods by series by scenarios, as distances from `near` in each series' size."""

    def __init__(
        self, bound: BoundModel, experiment: Experiment, varying: Mapping[str, Rows], near: Data, backend: Backend
    ) -> None:
        self.bound, self.varying, self.backend = bound, varying, backend
        self.led = list(leads_of(bound.model))
        self.near = np.transpose([near[name] for name in self.led])[..., np.newaxis]
        levels = np.abs(self.near[bound.setup.rows])
        sizes = np.maximum(levels, np.median(levels, axis=0))
        self.sizes = np.where(sizes, sizes, levels.max(axis=0) + ~levels.any(axis=0))  # where it is 0: its peak, or 1

        def as_expected(node: Expr) -> Expr:
            return variable(_expected(node.name), node.shift) if node.shift > 0 and node.name in self.led else node

        model = experiment.setup.model
        relations = {name: replace(r, core=rewrite(r.core, as_expected)) for name, r in model.relations.items()}
        setup = experiment.setup.with_series({_expected(name): near[name] for name in self.led})
        self.setup = replace(setup, model=replace(model, relations=relations))

    def jacobian(self, scenario: int) -> Any:
        """Single precision is enough to steer by."""
        from scipy.linalg import lu_factor

        count = self.sizes.size
        matrix = np.empty((count, count), dtype=np.float32, order="F")
        for columns in np.array_split(np.arange(count), -(-count // AT_ONCE)):
            nudges = np.zeros((count, len(columns)))
            nudges[columns, np.arange(len(columns))] = NUDGE
            misses, _ = self._sweep(nudges, np.full(len(columns), scenario), names=())
            matrix[:, columns] = np.nan_to_num(misses) / NUDGE
        with np.errstate(all="ignore"):
            return lu_factor(matrix, overwrite_a=True, check_finite=False)

    def solve(self, scenarios: Any, factors: Any, names: Sequence[str], out: Array) -> Any:
        """Writes to `out` those whose expectations come true, and returns the others."""
        from scipy.linalg import lu_solve

        distances = np.zeros((self.sizes.size, len(scenarios)))
        lost = []
        for _ in range(MAX_STEPS):
            misses, values = self._sweep(distances, scenarios, names)
            worst = np.abs(misses).max(axis=0)
            is_solved, goes_on = worst <= TOLERANCE, worst > TOLERANCE
            out[:, :, scenarios[is_solved]] = values[:, :, is_solved]
            lost.append(scenarios[np.isnan(worst)])
            scenarios = scenarios[goes_on]
            if not scenarios.size:
                break
            steps = lu_solve(factors, misses[:, goes_on].astype(np.float32), check_finite=False)
            distances = distances[:, goes_on] - steps
        return np.concatenate([*lost, scenarios])

    def _sweep(self, distances: Array, scenarios: Any, names: Sequence[str]) -> tuple[Array, Array]:
        """How far the expectations miss, and the named series. A scenario that fails has NaN."""
        bound, count = self.bound, len(scenarios)
        expected = self._expectations(distances.reshape(*self.sizes.shape[:2], count))
        varying = {name: _of_scenarios(rows, scenarios) for name, rows in self.varying.items()}
        varying |= {_expected(name): expected[:, i].__getitem__ for i, name in enumerate(self.led)}
        paths = self.backend.paths(bound.task(self.setup, frozenset(varying)), varying, count, count)
        values = np.empty((len(bound.periods), len(self.led) + len(names), count))
        for t, row in zip(bound.periods, values):
            paths.advance(t, [*self.led, *names], row)
        misses = (values[:, : len(self.led)] - expected[bound.setup.rows]) / self.sizes
        return misses.reshape(-1, count), values[:, len(self.led) :]

    def _expectations(self, distances: Array) -> Array:
        """Over the window, with the terminal values."""
        setup = self.setup
        expected = np.repeat(self.near, distances.shape[-1], axis=-1)
        expected[setup.rows] += distances * self.sizes
        for t in range(setup.rows.stop, len(expected)) if setup.terminal != "bank" else ():
            last, before = expected[t - 1], expected[t - 2]
            grows = (before != 0) & (setup.terminal == "growth")
            expected[t] = last * np.divide(last, before, out=np.ones_like(last), where=grows)
        return expected


def _of_scenarios(rows: Rows, scenarios: Any) -> Rows:
    def at(t: int) -> Any:
        row = rows(t)
        return row[scenarios] if np.ndim(row) else row

    return at
