"""A model and a bank, made ready: the bank completed, and the equations calibrated."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy, Tool
from refimpl.base.periods import Span
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.forecasting.method import Calibrated, Log, Method, Stage
from refimpl.forecasting.series import behavioural, has_values, last_known
from refimpl.forecasting.steps import implied_units as units
from refimpl.forecasting.steps import residuals
from refimpl.forecasting.steps.calibration import calibrated
from refimpl.forecasting.steps.fill_gaps import completed, is_closing, with_completed
from refimpl.graph.expression import without
from refimpl.graph.model import Model, Relation
from refimpl.simulation.lookahead.leads import refuse_leads
from refimpl.simulation.requirements import require_data, require_solvable
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers
from refimpl.simulation.shocks.language import require_exogenous
from refimpl.solver.backends import Backend, backend_for
from refimpl.solver.task import Task


@dataclass(frozen=True, eq=False)
class History:
    """In `setup`, the endogenous series end where the observations do, and nothing is extended yet."""

    setup: Setup
    inputs: Inputs
    calibrations: list[Calibrated]
    log: Log
    last: int  # the period of the latest observation of an estimated equation's variable
    engine: str = "auto"

    def backend(self, scenarios: int | None = None) -> Backend:
        """The same for all single paths, so that they compare."""
        periods = len(self.setup.span.periods) if scenarios else max(self.setup.span.last - self.last, 1)
        chosen = backend_for(self.engine, self.setup.model, periods, scenarios)
        self.log.solved_by = chosen.name
        return chosen

    def require_data(self, setup: Setup, task: Task) -> None:
        """A series that was completed counts as the bank's own, so that a message names its gaps."""
        require_data(setup, task, with_completed(self.inputs, setup))

    def last_observed(self, name: str) -> int:
        """The period in which a series' own data end, or the one before the window."""
        return self.setup.window.first + last_known(self.setup.data[name])

    @property
    def given(self) -> list[str]:
        """The model's series that the bank has."""
        return [name for name in self.setup.data if name in self.inputs.bank]

    @property
    def samples(self) -> dict[str, slice]:
        """Where in the window each equation was calibrated."""
        return {each.variable: each.sample.within(self.setup.window) for each in self.calibrations if each.sample}


def history_of(whole: Model, bank: Bank, method: Method, until: int | None = None) -> History:
    """`until` is the last period to leave room for."""
    require_frequency(whole.frequency, bank, whole.name)
    model = _plain(whole)
    span = bank.span._replace(last=max(bank.last, until or bank.last))
    refuse_leads(model, "this job takes one period at a time", Remedy("{} solves it.", Tool("simulate")))
    require_solvable(model, len(span.periods))
    log = Log()
    window = span.widened(max(model.reach[0], 2), model.reach[1] + 1)
    known = [*model.variables, *levers(model)]
    inputs = Inputs.of(bank, method.values, model.entries, known, window)
    for name in inputs.settings.constants.keys() & model.relations.keys():
        require_exogenous(name, model, "set")
    _check_settings(inputs, log)
    series = {name: _stored(name, inputs, model, window) for name in known}
    setup = Setup(model, series, _coefficients(model, inputs, log), span, window)
    calibrations: list[Calibrated] = []
    if model.block:
        units.check_given(setup, inputs, log)
        setup = completed(setup, inputs, log)
        units.check_completed(setup, inputs, log)
        setup, calibrations = calibrated(setup, bank, method, _held(inputs, method), log)
    elif method.trend != "mean" or method.sample or method.calibrate == "constants":
        raise InputError("A model file is used with its own coefficients, so it cannot be calibrated.")
    else:
        log.step(Stage.CALIBRATION, "A model file keeps its own coefficients.")
    last = _last_observed(setup, bank)
    return History(setup, inputs, calibrations, log, last, method.engine)


def as_of(bank: Bank, model: Model, origin: int, held: Collection[str] = ()) -> Bank:
    """The bank without what it tells of the endogenous series after `origin`. `held` names more that would."""
    hidden = {*model.relations, *model.adjustments, *model.switches.values(), *held}
    if model.block:
        hidden |= {name for name in bank.series if is_closing(name) or name in TREND_CORRECTIONS}
    later = np.array(bank.span.periods) > origin
    cut = {name: np.where(later, np.nan, bank.series[name]) for name in hidden & bank.series.keys()}
    for switch in model.switches.keys() & bank.series.keys():  # it stays as it was
        cut[switch] = np.where(later, bank.series[switch][origin - bank.first], bank.series[switch])
    return replace(bank, series={**bank.series, **cut})


def _plain(model: Model) -> Model:
    """Every identity is an ordinary equation here, and every equation has one add-factor for its residual."""
    relations = {name: _with_add_factor(relation, model) for name, relation in model.relations.items()}
    block = replace(model.block, carried=()) if model.block else None
    return replace(model, relations=relations, block=block)


def _with_add_factor(relation: Relation, model: Model) -> Relation:
    inner = relation.entry.inner_add_factor if relation.entry else None
    if inner and relation.entry:
        kind, name = inner
        entry = replace(relation.entry, inner_add_factor=None)
        add_factor = "J" if kind == "J" else relation.add_factor
        return replace(relation, core=without(relation.core, {name}), add_factor=add_factor, entry=entry)
    if relation.add_factor or relation.role not in ("", "T"):
        return relation
    unused = (replace(relation, add_factor=kind) for kind in ("J", "JD"))
    return next((other for other in unused if other.add_factor_name not in model.variables), relation)


def _stored(name: str, inputs: Inputs, model: Model, window: Span) -> Array:
    """A series as the bank, a setting, the calendar or a definition gives it."""
    deriver = inputs.derivers.get(name)
    if deriver and deriver.coefficients and not inputs.is_stored(name):  # it waits for the calibration
        return np.full(len(window.periods), np.nan)
    values = inputs[name][window.within(inputs.span)]
    if name in model.adjustments and name not in model.switches:
        return np.nan_to_num(values)
    if name in model.switches:  # one that is on at the end of the data stays on
        return np.where(np.isnan(values) & (np.array(window.periods) <= inputs.bank.last), 0, values)
    return values


def _coefficients(model: Model, inputs: Inputs, log: Log) -> dict[str, float]:
    borrowed = stand_ins(model.coefficients, inputs.settings.coefficients)
    if borrowed:
        log.step(Stage.DATA, stand_in_note(borrowed), borrowed)
    coefficients = inputs.settings.coefficients | borrowed
    unprinted = [name for name in model.coefficients if name not in coefficients]
    if unprinted:
        raise inputs.request(model.name, unprinted)
    return coefficients


def _held(inputs: Inputs, method: Method) -> Mapping[str, float]:
    """The coefficients and constant series that the user has set."""
    typed = {name.strip().lower() for name in method.values}
    own = {name: value for name, value in inputs.settings.coefficients.items() if {name, name.split(".")[-1]} & typed}
    return own | inputs.settings.constants


def _check_settings(inputs: Inputs, log: Log) -> None:
    """A setting rewrites history too, where the residuals may then undo it."""
    for name, value in inputs.settings.constants.items():
        if name in inputs.bank.series and has_values(inputs.bank.series[name]) and name not in TREND_CORRECTIONS:
            text = f"{name} is set to {value:g} in history too, in place of the data, so the forecast sees no change."
            log.doubt(text, Remedy("{} changes it from now on.", Option("assume", f"{name}={value:g}")), names=[name])


def _last_observed(setup: Setup, bank: Bank) -> int:
    ends = residuals.ends(setup)
    observed = [name for name in behavioural(setup.model) if has_values(setup.data[name])]
    last = max(ends[name] for name in observed or ends)
    if last < 0:
        raise InputError(f"{bank.source} holds none of the endogenous series of {setup.model.name}.")
    return setup.window.first + last
