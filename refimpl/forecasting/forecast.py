"""The forecast itself: the manual's five steps, and then the scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import CONSTRUCTED_SOURCE, Bank
from refimpl.forecasting.history import History, as_of, history_of
from refimpl.forecasting.method import Calibration, Log, Method, Stage
from refimpl.forecasting.series import BY_RULE
from refimpl.forecasting.steps import assumptions, basic, checks, recent
from refimpl.forecasting.steps.assumptions import blaming_the_data, under, with_solution
from refimpl.forecasting.steps.calibration import calibrated, calibrated_as
from refimpl.forecasting.steps.extension import extended
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.forecasting.steps.residuals import with_residuals
from refimpl.forecasting.steps.signs import check_signs
from refimpl.forecasting.target import lasting_shift, parse_target
from refimpl.graph.model import Model
from refimpl.simulation.add_factors import check_reproduced
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.scenarios import BASELINE, Scenario

TARGET = "target"  # the scenario


@dataclass(frozen=True, eq=False)
class Basis:
    """All that a forecast rests on. Without `start`, it begins after the latest observation."""

    model: Model
    bank: Bank
    method: Method
    until: int
    start: int | None = None
    scenarios: Sequence[Scenario] = (Scenario(BASELINE),)
    recent: Bank | None = None


@dataclass(frozen=True, eq=False)
class Projection:
    """`setup` is the baseline, solved. Its span is the forecast, and its data hold the history too."""

    basis: Basis
    history: History
    setup: Setup
    scenarios: Sequence[Scenario]  # the baseline first
    paths: Mapping[str, Data]  # by scenario
    aim: Shock | None = None  # what the scenario TARGET reaches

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

    def bank(self) -> Bank:
        """All that the model reads and gives, with room for its leads. On it, a plain run returns the baseline."""
        model, data = self.setup.model, self.setup.data
        unused = {name for switch, held in model.switches.items() if not data[switch].any() for name in (switch, held)}
        rest = sorted(data.keys() - {*model.endogenous, *model.exogenous} - unused)
        names = [name for name in (*model.endogenous, *model.exogenous, *rest) if not np.isnan(data[name]).all()]
        span = self.whole_span.widened(0, model.reach[1])
        observed = self.history.inputs.bank
        whole = Bank(self.setup.window, data, observed.source).over(span, names)
        return whole.with_constants({BY_RULE: 1}) if BY_RULE in observed else whole


def solved_baseline(basis: Basis, calibration: Calibration | None = None) -> tuple[History, Setup]:
    """The data as far as each series goes, and the model's solution from there. `until` may lie within the data."""
    history, latest = _observed(basis)
    until, assumed = basis.until, assumptions.in_own_names(basis.scenarios[0].shocks, history.setup, history.log)
    on_drivers = [shock for shock in assumed if assumptions.is_on_driver(shock, history.setup)]

    history = completed(history, offers_basic=True)
    history = calibrated_as(history, calibration) if calibration else calibrated(history)
    _require_room(history, until, assumed)
    begun = recent.begun(history, latest) if latest and until > history.last else {}
    history = replace(history, passed=recent.shares_known(begun, history.setup.model) if begun else {})
    setup = extended(history, until, assumed={shock.name for shock in assumed})
    setup = recent.with_recent_drivers(setup, begun)
    history = replace(history, as_begun=recent.drivers_as_begun(setup) if begun else {})
    setup = assumptions.with_drivers(setup, on_drivers, history)
    setup = with_residuals(setup, history)
    setup = _solved(setup, history, [shock for shock in assumed if shock not in on_drivers])
    return history, recent.with_recent_results(setup, begun, history)


def _observed(basis: Basis) -> tuple[History, Bank | None]:
    """The bank as the forecast may know it, and the recent figures."""
    model, bank, method, latest = basis.model, basis.bank, basis.method, basis.recent
    if latest:
        bank, latest = recent.prepared(model, bank, latest)
    if method.basic:
        bank = basic.valued(bank)
    if basis.start is not None:
        _require_start(basis.start, basis.until, bank)
        text = (
            f"The endogenous data from {label(basis.start, bank.frequency)} on are left aside. The exogenous are used."
        )
        bank = as_of(bank, model, basis.start - 1).noting(remark("left-aside", text, kind=Kind.ASSUMED))
    if method.basic:
        bank, method = basic.from_five(model, bank, method)
    return history_of(model, bank, method, basis.until), latest


def project(basis: Basis, target: tuple[str, str] | None = None) -> Projection:
    """`target` is what is to be reached, and the instrument. It adds a scenario."""
    bank, until, scenarios = basis.bank, basis.until, list(basis.scenarios)
    history, baseline = solved_baseline(basis)
    if until <= history.last:
        raise InputError(
            f"{bank.source} reaches {label(history.last, bank.frequency)} already, so there is nothing to forecast "
            f"until {label(until, bank.frequency)}.",
            Remedy("{} starts a forecast within the data.", Option("start")),
        )
    aim = None
    if target:
        if TARGET in (scenario.name.casefold() for scenario in scenarios):
            raise InputError(f"The target's scenario is called {TARGET}, so no other can be.")
        aim = parse_target(target[0], baseline.span)
        scenarios.append(Scenario(TARGET, (lasting_shift(baseline, history, aim, target[1]),)))
    paths = {scenarios[0].name: baseline.data}
    for scenario in scenarios[1:]:
        paths[scenario.name] = _scenario(baseline, scenario, history).data
    assumed = {each.name: [shock.name for shock in (*scenarios[0].shocks, *each.shocks)] for each in scenarios}
    history.log.add(
        [
            *checks.check_last_values(history.setup, history.given),
            *checks.check_later_data(history.setup, baseline),
            *checks.check_jumps(baseline, baseline.data),
            *checks.check_drift(baseline, history.samples, history.residual_rule),
            *check_signs(baseline, paths, assumed),
        ]
    )
    return Projection(basis, history, baseline, scenarios, paths, aim)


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
    with blaming_the_data(history):
        solved = history.bound(setup).solve(setup, setup.periods, "the baseline")
    log.add([*check_reproduced(setup, solved), *checks.check_ragged_end(history.setup, history.last)])
    _report_early_ends(history)
    baseline = replace(with_solution(setup, solved), span=ahead)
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
