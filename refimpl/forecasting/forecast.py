"""The forecast itself: the manual's five steps, and then the scenarios."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import remark, warnings_among
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import CONSTRUCTED_SOURCE, Bank
from refimpl.data.continuation import last_known
from refimpl.forecasting.history import History, as_of, history_of
from refimpl.forecasting.method import Log, Method, Stage
from refimpl.forecasting.series import behavioural
from refimpl.forecasting.steps import assumptions, checks
from refimpl.forecasting.steps.calibration import calibrated
from refimpl.forecasting.steps.extension import extended
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.forecasting.steps.residuals import with_residuals
from refimpl.forecasting.steps.signs import check_signs
from refimpl.graph.model import Model
from refimpl.simulation.add_factors import check_reproduced
from refimpl.simulation.draws.quantiles import Drawing, Quantiles, stochastic
from refimpl.simulation.runs import in_turn
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.holding import held
from refimpl.simulation.shocks.scenarios import BASELINE, Scenario


@dataclass(frozen=True, eq=False)
class Projection:
    """`setup` is the baseline, solved. Its span is the forecast, and its data hold the history too."""

    history: History
    setup: Setup
    scenarios: Sequence[Scenario]  # the baseline first
    paths: Mapping[str, Data]  # by scenario

    @property
    def log(self) -> Log:
        return self.history.log

    @property
    def whole_span(self) -> Span:
        return self.setup.span._replace(first=self.history.inputs.bank.first)

    @property
    def caveats(self) -> list[Note]:
        """What holds for every figure."""
        model, bank = self.setup.model, self.history.inputs.bank
        found = []
        if bank.source == CONSTRUCTED_SOURCE:
            found.append(Note(Kind.CONSTRUCTED, "Constructed data, not observations."))
        if model.block:
            text = "This is one block of the model: the rest of the economy is assumed, and does not respond."
            found.append(Note(Kind.SCOPE, text))
        return found

    @property
    def calibration_notes(self) -> list[Note]:
        return [step.note for step in self.log.steps if step.stage is Stage.CALIBRATION]

    def series(self, scenario: str) -> Bank:
        return Bank(self.setup.window, self.paths[scenario])

    def quantiles(self, draws: int, seed: int, names: Sequence[str]) -> Quantiles:
        """Around the baseline. Each calibrated equation's residuals are as large and lasting as in its own sample.

        They are drawn from where its own data end. Until then its variable is held at them.
        """
        history, ahead = self.history, self.setup.span
        sd = {each.variable: each.sd for each in history.calibrations if each.sd}
        rho = {each.variable: each.autocorrelation for each in history.calibrations if each.autocorrelation}
        ends = {name: last_known(history.setup.data[name]) for name in behavioural(self.setup.model)}
        starts = {name: end + 1 for name, end in ends.items() if end >= 0}
        first = min(self.setup.rows.start, *starts.values(), self.setup.rows.stop)
        setup = replace(self.setup, span=ahead._replace(first=self.setup.window.first + first))
        for name in (name for name in starts if starts[name] > first):
            setup = held(setup, name, slice(first, starts[name]), setup.data[name])
        drawing = Drawing(draws, seed, sd=sd, autocorrelation=rho, starts=starts)
        found = stochastic(history.bound(setup), drawing, keep=names)
        self.log.add(warnings_among(found.notes))
        notes = [note for note in found.notes if not note.is_warning]
        notes.append(Note(Kind.DRAWS, "The fan leaves out errors in the assumptions and in the coefficients."))
        bands = {name: band[:, ahead.within(found.span)] for name, band in found.bands.items()}
        return replace(found, span=ahead, bands=bands, notes=notes)

    def bank(self) -> Bank:
        """All that the model reads and gives, with room for its leads. On it, a plain run returns the baseline."""
        model, data = self.setup.model, self.setup.data
        unused = {name for switch, held in model.switches.items() if not data[switch].any() for name in (switch, held)}
        rest = sorted(data.keys() - {*model.endogenous, *model.exogenous} - unused)
        names = [name for name in (*model.endogenous, *model.exogenous, *rest) if not np.isnan(data[name]).all()]
        span = self.whole_span.widened(0, model.reach[1])
        return Bank(self.setup.window, data, self.history.inputs.bank.source).over(span, names)


def baseline_of(
    model: Model, bank: Bank, method: Method, until: int, assumed: Sequence[Shock] = ()
) -> tuple[History, Setup]:
    """The data as far as each series goes, and the model's solution from there. `until` may lie within the data."""
    history = history_of(model, bank, method, until)
    assumed = assumptions.in_own_names(assumed, history.setup, history.log)
    on_drivers = [shock for shock in assumed if assumptions.is_on_driver(shock, history.setup)]

    history = completed(history)
    history = calibrated(history)
    _require_room(history, until, assumed)
    setup = extended(history, until, assumed={shock.name for shock in assumed})
    setup = assumptions.with_drivers(setup, on_drivers, history)
    setup = with_residuals(setup, history)
    setup = _solved(setup, history, [shock for shock in assumed if shock not in on_drivers])
    return history, setup


def project(
    model: Model,
    bank: Bank,
    method: Method,
    *,
    until: int,
    start: int | None = None,
    scenarios: Sequence[Scenario] = (Scenario(BASELINE),),
) -> Projection:
    """Without `start`, the forecast begins after the latest observation of an estimated equation's variable."""
    if start is not None:
        _require_start(start, until, bank)
        text = f"The endogenous data from {label(start, bank.frequency)} on are left aside. The exogenous are used."
        bank = as_of(bank, model, start - 1).noting(remark("left-aside", text, kind=Kind.ASSUMED))
    history, baseline = baseline_of(model, bank, method, until, scenarios[0].shocks)
    if until <= history.last:
        raise InputError(
            f"{bank.source} reaches {label(history.last, bank.frequency)} already, so there is nothing to forecast "
            f"until {label(until, bank.frequency)}.",
            Remedy("{} starts a forecast within the data.", Option("start")),
        )
    paths = {scenarios[0].name: baseline.data}
    for scenario in scenarios[1:]:
        paths[scenario.name] = _scenario(baseline, scenario, history).data
    assumed = {each.name: [shock.name for shock in (*scenarios[0].shocks, *each.shocks)] for each in scenarios}
    history.log.add(
        [
            *checks.check_last_values(history.setup, history.given),
            *checks.check_later_data(history.setup, baseline),
            *checks.check_jumps(baseline, baseline.data),
            *checks.check_drift(baseline, history.samples, method.add_factors),
            *check_signs(baseline, paths, assumed),
        ]
    )
    return Projection(history, baseline, scenarios, paths)


def _require_start(start: int, until: int, bank: Bank) -> None:
    first, last = label(start, bank.frequency), label(until, bank.frequency)
    if start > until:
        raise InputError(f"The forecast would start in {first}, after its end in {last}.")
    if not bank.first < start <= bank.last + 1:
        raise InputError(f"{bank.source} covers {bank.span}, so a forecast cannot start in {first}.")


def _require_room(history: History, until: int, assumed: Sequence[Shock]) -> None:
    if assumed and until <= history.last:
        raise InputError(
            f"Assumptions shape a forecast, and the data reach {label(history.last, history.setup.span.frequency)}.",
            Remedy("To ask what a change would have done in history, use {}.", Option("shocks")),
        )


def _solved(setup: Setup, history: History, assumed: Sequence[Shock]) -> Setup:
    """From where the first series ends. `assumed` are the assumptions on the equations and their results."""
    ahead, log = setup.span._replace(first=history.last + 1), history.log
    if not setup.span.periods:
        return replace(setup, span=ahead)
    with _blaming_the_data(history):
        solved = history.bound(setup).solve(setup, setup.periods, "the baseline")
    log.add([*check_reproduced(setup, solved), *checks.check_ragged_end(history.setup, history.last)])
    _report_early_ends(history)
    baseline = replace(_with_solution(setup, solved), span=ahead)
    for shock in assumed:
        log.step(Stage.ASSUMPTION, "assumed", f"Assumed: {shock}", [shock.name])
    if not assumed:
        return baseline
    return assumptions.released(under(baseline, assumed, history, "the baseline"), baseline, assumed, log)


def _report_early_ends(history: History) -> None:
    model, frequency = history.setup.model, history.setup.span.frequency
    ends = {name: history.last_observed(name) for name in model.endogenous}
    for end in sorted({end for end in ends.values() if history.setup.window.first <= end < history.last}):
        names = [name for name in ends if ends[name] == end]
        text = f"After {label(end, frequency)}, these are the model's solution, not data: {listed(names, most=30)}."
        history.log.step(Stage.DATA, "solved-not-observed", text, names)


def _scenario(baseline: Setup, scenario: Scenario, history: History) -> Setup:
    held = dict.fromkeys(shock.name for shock in scenario.shocks if assumptions.is_holding(shock, baseline))
    remarks = "".join(f" (the equation of {name} is off in those periods)" for name in held)
    text = f"The scenario '{scenario.name}': {'; '.join(map(str, scenario.shocks))}{remarks}"
    history.log.step(Stage.SCENARIO, "scenario", text, [shock.name for shock in scenario.shocks])
    solved = under(baseline, scenario.shocks, history, f"the scenario '{short(scenario.name)}'")
    history.log.add(checks.check_scenario(scenario.name, solved, baseline))
    return solved


def under(baseline: Setup, shocks: Sequence[Shock], history: History, title: str) -> Setup:
    """The solved setup, solved again under the shocks."""
    try:
        experiment = assumptions.experiment_of(baseline, shocks, history)
    except InputError as error:
        raise error.within(f"In {title}: ") from None
    bound = history.bound(baseline)
    bound.baseline = baseline.data
    with _blaming_the_data(history):
        return _with_solution(experiment.setup, in_turn(bound, experiment, title=title).solved)


def _with_solution(setup: Setup, solved: Data) -> Setup:
    """Y equations overwrite add-factors after the run, and the next run must read what this one read."""
    return setup.with_series({name: solved[name] for name in setup.model.endogenous})


@contextlib.contextmanager
def _blaming_the_data(history: History) -> Iterator[None]:
    """Where the model has no solution, a slip in some last value is the likeliest cause."""
    try:
        yield
    except SolveError as error:
        if wild := checks.wild_last_values(history.setup, history.given):
            raise error.within(f"Check the data: {listed(wild.values(), most=4, separator='; ')}. ") from None
        raise
