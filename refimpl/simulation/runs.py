"""One path and many paths, under shocks and targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, refusal, warning
from refimpl.base.notes import Note
from refimpl.base.periods import Span
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.data.lookup import values_over
from refimpl.graph.expression import Expr, variable
from refimpl.graph.model import Model
from refimpl.simulation.add_factors import reverse
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.contributions import Movement, contributions
from refimpl.simulation.leads import leads_of
from refimpl.simulation.lookahead.foresight import Outcome, foreseen_run, needs_foresight
from refimpl.simulation.lookahead.horizon import runaway_instrument
from refimpl.simulation.lookahead.many import many_ahead
from refimpl.simulation.lookahead.settling import Attempt, cut, needs_settling, reported, settled
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.interpreter import Experiment, levers, rows
from refimpl.simulation.shocks.language import ExpressionParser, Shocks, parse_shocks, require_exogenous
from refimpl.simulation.targets import (
    LARGEST_MISS,
    Target,
    require_met,
    require_not_held,
    target_of,
    with_delay,
    with_target,
)
from refimpl.solver.backends import NUMPY
from refimpl.solver.paths import CHUNK

MAX_KEPT = 500_000_000  # numbers in one result: 4 GB
ZERO = 1e-13  # below it, a value may be nothing but rounding, and has no per cent
SHOWS = {"level": "Level", "diff": "Difference from the unshocked run", "pct": "Per cent from the unshocked run"}


def distance(shocked: Array, unshocked: Array, show: str) -> Array:
    if show == "diff":
        return shocked - unshocked
    with np.errstate(all="ignore"):
        ratio = shocked / np.where(np.abs(unshocked) < ZERO, np.nan, unshocked)
    return np.where(shocked == unshocked, 0, 100 * (ratio - 1))


def left_empty(labels: Sequence[str], where: str = "a series is missing or a step is undefined") -> list[Note]:
    text = f"Left empty where {where}: {listed(map(short, labels))}."
    return [warning("left-empty", text, names=labels)] if labels else []


def require_show(show: str) -> None:
    if show not in SHOWS:
        raise InputError(f"'{short(show)}' cannot be shown; choose level, diff or pct.")


@dataclass(frozen=True, eq=False, repr=False)
class SolvedPath:
    bound: BoundModel
    solved: Data  # every series, over the window
    names: Sequence[str]  # those that are shown unasked
    shocks: Sequence[str]
    notes: list[Note]
    is_stacked: bool = False  # its periods were solved together
    further: "SolvedPath | None" = None  # the longer run of which it is the first part
    aims: Sequence[Target] = ()

    @property
    def solved_by(self) -> str:
        """The engine that ran: "numpy" or "native"."""
        return NUMPY.name if self.is_stacked else self.bound.backend.name

    def __getitem__(self, name: str) -> Array:
        return self.solved[name.lower()][self.bound.setup.rows].copy()

    def over_run(self, series: Data) -> Bank:
        return Bank(self.bound.window, series).over(self.bound.span)

    def table(self, show: str = "level", names: Sequence[str] = ()) -> Bank:
        names = [name.strip().lower() for name in names] or self.names
        unknown = [name for name in names if name not in self.solved]
        if unknown:
            raise InputError(f"{self.bound.model.name} has no series {listed(unknown)}.")
        return self.columns({name: variable(name) for name in names}, show)

    def columns(self, chosen: Mapping[str, Expr], show: str) -> Bank:
        """Expressions in the run's series, by label. A distance is that between an expression's two values."""
        require_show(show)
        span = self.bound.span
        levels = {label: self.value(expr, self.solved) for label, expr in chosen.items()}
        if show == "level":
            gaps = [label for label, expr in chosen.items() if expr.args and np.isnan(levels[label]).any()]
            return Bank(span, levels).noting(*left_empty(gaps))
        unshocked = {label: self.value(expr, self.bound.baseline) for label, expr in chosen.items()}
        table = Bank(span, {label: distance(levels[label], unshocked[label], show) for label in chosen})
        undefined = [name for name, values in table.series.items() if np.isnan(values).any()]
        return table.noting(*left_empty(undefined, "the unshocked run is 0 or missing"))

    def value(self, expr: Expr, run: Data) -> Array:
        if expr.op == "var" and not expr.shift:
            return run[expr.name][self.bound.setup.rows].copy()
        return values_over(expr, self.bound.span, partial(self._series, run))

    def _series(self, run: Data, name: str, span: Span) -> Array:
        """What the run solves or shocks is unknown after it, but for the values that its own leads have read."""
        bound, values = self.bound, self.bound.extended(run, name, span)
        is_shocked = not np.array_equal(self.solved[name], bound.data[name], equal_nan=True)
        if is_shocked or name in bound.model.relations:
            values[np.array(span.periods) > bound.span.last + leads_of(bound.model, [name]).get(name, 0)] = np.nan
        return values

    def whole_bank(self) -> Bank:
        """The data with this run written into them, add-factors and Z series reversed as in Gekko."""
        bound = self.bound
        if self.further:
            whole = self.further.whole_bank()
            return replace(whole.over(bound.inputs.bank.span.covering(bound.window)), notes=whole.notes)
        own = self.over_run({name: self.solved[name] for name in sorted(self.solved) if "." not in name})
        used = Bank(bound.window, {name: bound.given[name] for name in own.series})
        bank = bound.inputs.bank.updated(used).updated(own).updated(self._read_ahead()).updated(self.reversed())
        surprised = self._surprised()
        text = f"No bank repeats this run, since no add-factor can hold the surprise in {listed(surprised)}."
        found = admitted([refusal("not-repeated", text, names=surprised)] if surprised else [], bound.allow)
        return replace(bank.in_step(bound.whole.variables), notes=tuple(found))

    def _surprised(self) -> list[str]:
        """The equations without an add-factor that held with other leads than the run came to have."""
        if not self.is_stacked:
            return []
        setup, found = self.bound.setup, []
        for name in setup.model.endogenous:
            relation = setup.model.relations[name]
            if not relation.add_factor and any(shift > 0 for _, shift in relation.references):
                miss = np.abs(setup.value(relation.full, self.solved) - self.solved[name])
                if (miss > LARGEST_MISS * setup.term_size(name, self.solved))[setup.rows].any():
                    found.append(name)
        return found

    def _read_ahead(self) -> Bank:
        """The values after the run that its leads have read."""
        bound = self.bound
        after = np.arange(len(bound.window.periods)) >= bound.periods.stop
        led = leads_of(bound.model, bound.model.variables)
        return Bank(bound.window, {name: np.where(after, self.solved[name], np.nan) for name in led})

    def reversed(self) -> Bank:
        return self.over_run(reverse(replace(self.bound.setup, data=self.solved, static=False)))

    def explanation(self, name: str, depth: int = 1) -> Bank:
        """Against the unshocked run, or with no shock against the period before."""
        bound = self.bound
        (name,) = bound.kept([name])

        window = bound.window.widened(1, 0)  # the first period's change needs one more lag

        def over_window(run: Data) -> Data:
            return {series: bound.extended(run, series, window) for series in bound.model.variables}

        def with_lags(run: Data) -> tuple[Data, Data]:
            current = over_window(run)
            return current, over_window(bound.data) if bound.setup.static else current

        new = with_lags(self.solved)
        old = with_lags(bound.baseline) if self.shocks else None
        parts = contributions(Movement(bound.model, bound.coefficients, new, old), name, depth)
        return Bank(window, parts).over(bound.span)


@dataclass(frozen=True, eq=False, repr=False)
class ManyRuns:
    model: Model
    span: Span
    values: Mapping[str, Array]  # scenarios by periods
    notes: Sequence[Note]
    solved_by: str = "numpy"


def one_run(
    bound: BoundModel,
    shocks: Shocks = (),
    targets: Sequence[tuple[str | Shock, str]] = (),
    *,
    parser: ExpressionParser | None = None,
    surprise: bool = False,
) -> SolvedPath:
    """`targets` pairs each wanted path with its instrument."""
    parsed = parse_shocks(shocks, parser)
    steered = [(wanted, instrument.strip().lower()) for wanted, instrument in targets]
    moved = [levers(bound.model).get(instrument, [instrument]) for _, instrument in steered]
    instruments = [name for names in moved for name in names]
    if needs_settling(bound, instruments):
        return _settled_run(bound, parsed, steered, parser, surprise)
    experiment = bound.experiment(parsed, instruments)
    aims: list[Target] = []
    for (wanted, _), own in zip(steered, moved):
        aims.append(with_delay(bound.setup, _target(bound, wanted, own, instruments, parser), aims))
        require_not_held(experiment.setup, aims[-1])
    aimed = admitted([note for aim in aims for note in aim.notes], bound.allow)
    is_stacked = needs_foresight(experiment.setup, aims, surprise)
    outcome = foreseen_run(bound, experiment, aims, surprise) if is_stacked else in_turn(bound, experiment, aims)
    return SolvedPath(
        bound=bound,
        solved=outcome.solved,
        is_stacked=is_stacked,
        aims=aims,
        names=bound.model.endogenous + [name for name in instruments if name not in bound.model.endogenous],
        shocks=[*map(str, parsed), *(f"{wanted} by {instrument}" for wanted, instrument in steered)],
        notes=[*bound.notes, *experiment.notes, *aimed, *outcome.notes],
    )


def _settled_run(
    bound: BoundModel,
    shocks: list[Shock],
    targets: Sequence[tuple[str | Shock, str]],
    parser: ExpressionParser | None,
    surprise: bool,
) -> SolvedPath:
    """Shocks and targets with an open end last through the longer run. The bank's own path is a target as reported."""
    targets = [(f"{w}@{bound.span}" if str(w).strip().lower() in bound.data else w, by) for w, by in targets]
    _require_starts(bound, shocks)

    def attempt(longer: BoundModel) -> Attempt[SolvedPath]:
        path = one_run(longer, shocks, targets, parser=parser, surprise=surprise)
        return Attempt(longer, path, {name: path[name] for name in path.names}, path.notes)

    longer, path, _, notes = settled(bound, attempt, shocks)
    solved = cut(path.solved, longer, bound)
    notes = list(dict.fromkeys([*bound.notes, *notes]))
    return replace(path, bound=reported(longer, bound), solved=solved, notes=notes, further=path)


def _require_starts(bound: BoundModel, shocks: Sequence[Shock]) -> None:
    for shock in shocks:
        shock.positions(bound.span, bound.window)


def in_turn(
    bound: BoundModel, experiment: Experiment, aims: Sequence[Target] = (), title: str = "the shocked run"
) -> Outcome:
    """One period after another."""
    setup = experiment.setup
    for aim in aims:
        setup = with_target(setup, aim)
    solved = _solve_from(bound, setup, _first_change(experiment, aims), title)
    notes: list[Note] = []
    for aim in aims:
        require_met(setup, aim, solved)
        notes += runaway_instrument(aim.instrument, solved[aim.instrument], aim.at_work(bound.periods))
        # It is exactly as given where it is not at work, without the solver's rounding.
        solved = {**solved, **{name: np.where(aim.on == 1, solved[name], setup.data[name]) for name in aim.moved}}
    return Outcome(solved, notes)


def _target(
    bound: BoundModel, wanted: str | Shock, moved: list[str], instruments: list[str], parser: ExpressionParser | None
) -> Target:
    """`moved` is the instrument, or the series that a lever moves."""
    instrument, *followers = moved
    target = target_of(wanted, bound.exogenous_name(instrument), bound.setup, unshocked=bound.unshocked, parser=parser)
    require_exogenous(target.instrument, bound.model, "an instrument")
    for name in moved:
        if instruments.count(name) > 1:
            raise InputError(f"{name} can be the instrument of one target only.")
    return target._replace(followers=followers)


def _first_change(experiment: Experiment, aims: Sequence[Target]) -> int | None:
    """The first position at which the run can differ from the unshocked one."""
    differing = [aim.on == 1 for aim in aims]
    for change in experiment.changes:
        new, old = experiment.setup.data[change.name], experiment.unchanged.data[change.name]
        differing.append((new != old) & ~(np.isnan(new) & np.isnan(old)))
    starts = [int(differs.argmax()) for differs in differing if differs.any()]
    longest_lead = experiment.setup.model.reach[1]
    return min(starts) - longest_lead if starts else None


def _solve_from(bound: BoundModel, setup: Setup, first: int | None, title: str) -> Data:
    """Until the first change the two runs are one, to the last digit."""
    if first is None:
        return bound.baseline
    if first <= bound.periods.start or bound.setup.static:
        return bound.solve(setup, bound.periods, title)
    unshocked = bound.baseline
    shared = {name: np.append(unshocked[name][:first], setup.data[name][first:]) for name in bound.model.relations}
    return bound.solve(setup.with_series(shared), range(first, bound.periods.stop), title)


def many_runs(bound: BoundModel, shocks: Shocks, keep: Sequence[str] = (), chunk: int = CHUNK) -> ManyRuns:
    """One scenario for each of the shocks' values. If any has no solution, that is an error."""
    parsed, names = parse_shocks(shocks), bound.kept(keep)
    counts = {len(shock.value) for shock in parsed if np.ndim(shock.value)}
    if len(counts) != 1:
        raise InputError("run_many needs shocks with one value for each scenario, and equally many.")
    count = counts.pop()
    if len(names) * len(bound.periods) * count > MAX_KEPT:
        raise InputError(f"The result would pass the limit of {MAX_KEPT:,} numbers. Keep fewer series.")
    if needs_settling(bound):
        return _settled_runs(bound, parsed, names, chunk)
    experiment = bound.experiment(parsed, many=True)
    varying = {}
    for name in {change.name for change in experiment.changes if np.ndim(change.shock.value)}:
        own = [change for change in experiment.changes if change.name == name]
        varying[name] = rows(experiment.unchanged.data[name], own)
    values: Array = np.empty((len(bound.periods), len(names), count))
    notes = [*bound.notes, *experiment.notes]
    if leads_of(bound.model):
        notes += many_ahead(bound, experiment, varying, names, values)
    else:
        paths = bound.paths(experiment.setup, varying, count, chunk)
        paths.stops_at_failure = True
        for t, out in zip(bound.periods, values):
            paths.advance(t, names, out)
    return ManyRuns(
        model=bound.model,
        span=bound.span,
        values=dict(zip(names, values.transpose(1, 2, 0))),
        notes=notes,
        solved_by=bound.backend_for(count).name,
    )


def _settled_runs(bound: BoundModel, shocks: list[Shock], names: Sequence[str], chunk: int) -> ManyRuns:
    _require_starts(bound, shocks)

    def attempt(longer: BoundModel) -> Attempt[ManyRuns]:
        runs = many_runs(longer, [_lasting(shock, bound, longer) for shock in shocks], names, chunk)
        values = {name: paths[:, : len(bound.periods)].copy() for name, paths in runs.values.items()}
        return Attempt(longer, replace(runs, values=values), values, runs.notes)

    _, runs, _, notes = settled(bound, attempt, shocks)
    return replace(runs, span=bound.span, notes=list(dict.fromkeys([*bound.notes, *notes])))


def _lasting(shock: Shock, bound: BoundModel, longer: BoundModel) -> Shock:
    """A path for each scenario covers the reported periods, and its last value holds."""
    if np.ndim(shock.value) != 2:
        return shock
    own, further = (min(shock.positions(b.span, b.window).stop, b.periods.stop) for b in (bound, longer))
    return replace(shock, value=np.pad(shock.value, ((0, 0), (0, further - own)), mode="edge"))
