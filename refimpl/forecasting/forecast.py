"""The forecast itself: the steps in their order, and then the scenarios."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from refimpl.base.errors import DataWarning, InputError, SolveError
from refimpl.base.notes import Kind, Note, Option, Remedy, as_note
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import CONSTRUCTED_SOURCE, Bank
from refimpl.forecasting import scenario_doubts
from refimpl.forecasting.history import History, as_of, history_of
from refimpl.forecasting.method import Log, Method, Stage
from refimpl.forecasting.series import behavioural
from refimpl.forecasting.steps import assumptions, residuals
from refimpl.forecasting.steps import checks as doubts
from refimpl.forecasting.steps.extension import extended
from refimpl.graph.model import Model
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.draws.quantiles import Drawing, Quantiles, stochastic
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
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
        found = [Note(Kind.GENERAL, note) for note in model.notes]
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
        """Around the baseline. Each calibrated equation's residuals are as large and lasting as in its own sample."""
        sd = {each.variable: each.sd for each in self.history.calibrations if each.sd}
        rho = {each.variable: each.autocorrelation for each in self.history.calibrations if each.autocorrelation}
        observed = {name: self.history.last_observed(name) for name in behavioural(self.setup.model)}
        doubts.check_fan(self.setup, observed, self.log)
        with self.log.listening():
            found = stochastic(self.engine(), Drawing(draws, seed, sd=sd, autocorrelation=rho), keep=names)
        notes = [note for note in map(as_note, found.notes) if note.kind is Kind.DRAWS]
        notes.append(Note(Kind.DRAWS, "The fan leaves out errors in the assumptions and in the coefficients."))
        return replace(found, notes=notes)

    def bank(self) -> Bank:
        """All that the model reads and gives, with room for its leads. On it, a plain run returns the baseline."""
        model, data = self.setup.model, self.setup.data
        unused = {name for switch, held in model.switches.items() if not data[switch].any() for name in (switch, held)}
        rest = sorted(data.keys() - {*model.endogenous, *model.exogenous} - unused)
        names = [name for name in (*model.endogenous, *model.exogenous, *rest) if not np.isnan(data[name]).all()]
        span = self.whole_span.widened(0, model.reach[1])
        return Bank(self.setup.window, data, self.history.inputs.bank.source).over(span, names)

    def engine(self) -> BoundModel:
        """For draws and live workbooks around the baseline."""
        setup = self.setup
        bank = Bank(setup.window, setup.data, self.history.inputs.bank.source)
        coefficients = {name: setup.coefficients[name] for name in setup.model.coefficients}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # the forecast has its own, on the same data
            return BoundModel(setup.model, bank, setup.span, values=coefficients, backend=self.history.engine)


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
        bank = as_of(bank, model, start - 1)
    history = history_of(model, bank, method, until)
    if start is not None:
        text = f"The endogenous data from {label(start, bank.frequency)} on are left aside. The exogenous are used."
        history.log.step(Stage.DATA, text)
    if until <= history.last:
        raise InputError(
            f"{bank.source} reaches {label(history.last, bank.frequency)} already, so there is nothing to forecast "
            f"until {label(until, bank.frequency)}.",
            Remedy("{} starts a forecast within the data.", Option("start")),
        )
    with history.log.listening():
        baseline = baseline_of(history, method, until, scenarios[0].shocks)
        paths = {scenarios[0].name: baseline.data}
        for scenario in scenarios[1:]:
            paths[scenario.name] = _scenario(baseline, scenario, history).data
    scenario_doubts.check_names(paths, history.log)
    if scenarios[1:]:
        scenario_doubts.check_held(baseline, scenarios[0].shocks, history.log)
    doubts.check_last_values(history.setup, history.given, history.log)
    doubts.check_later_data(history.setup, baseline, history.log)
    doubts.check_jumps(baseline, baseline.data, history.log)
    doubts.check_drift(baseline, history.samples, method.add_factors, history.log)
    doubts.check_signs(baseline, paths, history.log)
    return Projection(history, baseline, scenarios, paths)


def _require_start(start: int, until: int, bank: Bank) -> None:
    first, last = label(start, bank.frequency), label(until, bank.frequency)
    if start > until:
        raise InputError(f"The forecast would start in {first}, after its end in {last}.")
    if not bank.first < start <= bank.last + 1:
        raise InputError(f"{bank.source} covers {bank.span}, so a forecast cannot start in {first}.")


def baseline_of(history: History, method: Method, until: int, assumed: Sequence[Shock] = ()) -> Setup:
    """The data as far as each series goes, and the model's solution from there. `until` may lie within the data."""
    observed, log = history.setup, history.log
    if assumed and until <= history.last:
        raise InputError(
            f"Assumptions shape a forecast, and the data reach {label(history.last, observed.span.frequency)}.",
            Remedy("To ask what a change would have done in history, use {}.", Option("shocks")),
        )
    frequency = observed.span.frequency
    setup = replace(observed, span=Span(history.last + 1, until, frequency))
    assumed = assumptions.in_own_names(assumed, setup, log)
    setup = extended(setup, method, log, assumed={shock.name for shock in assumed})
    on_drivers = [shock for shock in assumed if assumptions.is_on_driver(shock, setup)]
    setup = assumptions.with_drivers(setup, observed, on_drivers, history.inputs, log)
    setup = residuals.with_history(setup)
    first_gap = observed.window.first + residuals.first_end(observed) + 1
    if until < first_gap:
        return setup
    setup = replace(setup, span=Span(first_gap, until, frequency))
    setup = residuals.carried_on(setup, method.add_factors, log)
    solved = _solved(setup, history, "the baseline")
    doubts.check_observations(setup, solved.data, log)
    doubts.check_ragged_end(observed, history.last, log)
    _report_early_ends(history)
    baseline = replace(solved, span=Span(history.last + 1, until, frequency))
    others = [shock for shock in assumed if shock not in on_drivers]
    for shock in others:
        log.step(Stage.ASSUMPTION, f"Assumed: {shock}{_held_remark(shock, setup)}", [shock.name])
    return under(baseline, others, history, "the baseline") if others else baseline


def _report_early_ends(history: History) -> None:
    model, frequency = history.setup.model, history.setup.span.frequency
    ends = {name: history.last_observed(name) for name in model.endogenous}
    for end in sorted({end for end in ends.values() if history.setup.window.first <= end < history.last}):
        names = [name for name in ends if ends[name] == end]
        text = f"After {label(end, frequency)}, these are the model's solution, not data: {listed(names, most=30)}."
        history.log.step(Stage.DATA, text, names)


def _held_remark(shock: Shock, setup: Setup) -> str:
    is_held = shock.name in setup.model.endogenous and not assumptions.is_on_driver(shock, setup)
    return f" (the equation of {shock.name} is off in those periods)" if is_held else ""


def _scenario(baseline: Setup, scenario: Scenario, history: History) -> Setup:
    remarks = dict.fromkeys(_held_remark(shock, baseline) for shock in scenario.shocks)
    text = f"The scenario '{scenario.name}': {'; '.join(map(str, scenario.shocks))}{''.join(remarks)}"
    history.log.step(Stage.SCENARIO, text, [shock.name for shock in scenario.shocks])
    title = f"the scenario '{short(scenario.name)}'"
    solved = under(baseline, scenario.shocks, history, title)
    scenario_doubts.check_effect(scenario.name, solved, baseline, history.log)
    return solved


def under(baseline: Setup, shocks: Sequence[Shock], history: History, title: str) -> Setup:
    """The solved setup, solved again under the shocks."""
    try:
        setup = assumptions.shocked(baseline, shocks, history.inputs, history.log)
    except InputError as error:
        raise error.within(f"In {title}: ") from None
    solved = _solved(setup, history, title)
    return _unchanged_until_shocked(solved, baseline)


def _solved(setup: Setup, history: History, title: str) -> Setup:
    task = setup.task(setup.zeros, known=setup.data)
    history.require_data(setup, task)
    try:
        solved = history.backend().solve_path(task, setup.periods, title)
    except SolveError as error:
        if wild := doubts.wild_last_values(history.setup, history.given):
            raise error.within(f"Check the data: {listed(wild.values(), most=4, separator='; ')}. ") from None
        raise
    # Y equations overwrite add-factors after the run, and the next run must read what this one read.
    return setup.with_series({name: solved[name] for name in setup.model.endogenous})


def _unchanged_until_shocked(solved: Setup, baseline: Setup) -> Setup:
    """Before any input differs, the two runs are one, without the solver's rounding."""
    inputs = solved.data.keys() - set(solved.model.endogenous)
    differs = np.zeros(len(solved.window.periods), dtype=bool)
    for name in inputs:
        new, old = solved.data[name], baseline.data[name]
        differs |= (new != old) & ~(np.isnan(new) & np.isnan(old))
    first = int(differs.argmax()) - solved.model.reach[1] if differs.any() else len(differs)
    later = np.arange(len(differs)) >= first
    return solved.with_series({v: np.where(later, solved.data[v], baseline.data[v]) for v in solved.model.endogenous})
