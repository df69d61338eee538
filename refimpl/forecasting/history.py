"""What every step of a forecast works on: a model, its observations, and the record of what was done."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Note, Option, Remedy, Tool
from refimpl.base.periods import Span
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import last_known
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.forecasting.method import Calibrated, Calibration, Log, Method
from refimpl.forecasting.series import BY_RULE, VALUE, VOLUME, behavioural, has_values, is_closing, values_consumption
from refimpl.graph.expression import without
from refimpl.graph.model import Model, Relation
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.leads import refuse_leads
from refimpl.simulation.requirements import check_stale_readings, require_solvable
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers
from refimpl.simulation.shocks.language import require_exogenous
from refimpl.solver.backends import backend_for


@dataclass(frozen=True, eq=False)
class History:
    """In `setup`, the endogenous series end where the observations do, and nothing is extended yet."""

    setup: Setup
    inputs: Inputs
    method: Method
    log: Log
    calibrations: Sequence[Calibrated] = ()
    passed: Mapping[str, float] = field(default_factory=dict)  # of the first period, by series; under "" for any other
    as_begun: Mapping[str, float] = field(default_factory=dict)  # the drivers in that period, before any assumption

    @cached_property
    def last(self) -> int:
        """The period of the latest observation of an estimated equation's variable."""
        model = self.setup.model
        observed = [name for name in behavioural(model) if has_values(self.setup.data[name])]
        last = max(map(self.last_observed, observed or model.endogenous))
        if last < self.setup.window.first:
            raise InputError(f"{self.inputs.bank.source} holds none of the endogenous series of {model.name}.")
        return last

    def bound(self, setup: Setup) -> BoundModel:
        """A series that was completed counts as the bank's own, so that a message names its gaps."""
        present = {name: values for name, values in setup.data.items() if has_values(values)}
        bank = self.inputs.bank
        kept = {name: bank.series[name] for name in bank.series.keys() - setup.data.keys() - bank.problems.keys()}
        whole = Bank(setup.window, present | dict(Bank(bank.span, kept).over(setup.window).series), bank.source)
        inputs = replace(self.inputs, bank=whole, found={})
        bound = BoundModel(setup, inputs, engine=self.method.engine, allow=self.method.allow, fit=True)
        periods = max(self.setup.span.last - self.last, 1)  # the same for all single paths, so that they compare
        bound.backend = backend_for(self.method.engine, self.setup.model, periods)
        self.log.solved_by = bound.backend.name
        return bound

    def last_observed(self, name: str) -> int:
        """The period in which a series' own data end, or the one before the window."""
        return self.setup.window.first + last_known(self.setup.data[name])

    def origin_of(self, name: str) -> int:
        """The period from which its changes count: its last observation before the forecast, if it has one."""
        first = self.setup.window.first
        end = last_known(self.setup.data[name][: self.last + 1 - first])
        return first + end if end >= 0 else self.last

    @property
    def given(self) -> list[str]:
        """The model's series that the bank has."""
        return [name for name in self.setup.data if name in self.inputs.bank]

    @property
    def residual_rule(self) -> str:
        """A stock that is built by rule has a trend of its own, so its equation's miss lasts."""
        return (
            "lasting" if self.method.add_factors == "auto" and BY_RULE in self.inputs.bank else self.method.add_factors
        )

    @property
    def calibration(self) -> Calibration:
        corrections = {name: x for name, x in self.setup.data.items() if name.removeprefix("hp_") in TREND_CORRECTIONS}
        return Calibration(self.setup.coefficients, Bank(self.setup.window, corrections))

    @property
    def samples(self) -> dict[str, slice]:
        """Where in the window each equation was calibrated."""
        return {each.variable: each.sample.within(self.setup.window) for each in self.calibrations if each.sample}


def history_of(whole: Model, bank: Bank, method: Method, until: int | None = None) -> History:
    """The observations as they are. `until` is the last period to leave room for."""
    require_frequency(whole.frequency, bank, whole.name)
    model = _plain(whole)
    span = bank.span._replace(last=max(bank.last, until or bank.last))
    refuse_leads(model, "this job takes one period at a time", Remedy("{} solves it.", Tool("simulate")))
    require_solvable(model, len(span.periods))
    window = span.widened(max(model.reach[0], 2), model.reach[1] + 1)
    guides = [*levers(model), *([VOLUME] if values_consumption(model) and VOLUME in bank else [])]
    known = [*model.variables, *guides]
    inputs = Inputs.of(bank, method.values, model.entries, known, window)
    for name in inputs.settings.constants.keys() & model.relations.keys():
        require_exogenous(name, model, "set")
    log = Log(method.allow)
    log.add([*bank.notes, *model.notes, *inputs.settings.notes, *check_stale_readings(model), *_check_settings(inputs)])
    series = {name: _stored(name, inputs, model, window) for name in known}
    setup = Setup(model, series, _coefficients(model, inputs, log), span, window)
    return History(setup, inputs, method.for_model(model), log)


def as_of(bank: Bank, model: Model, origin: int, held: Collection[str] = ()) -> Bank:
    """The bank without what it tells of the endogenous series after `origin`. `held` names more that would."""
    hidden = {*model.relations, *model.adjustments, *model.switches.values(), *held}
    hidden |= {lever for lever, moved in levers(model).items() if not hidden.isdisjoint(moved)}
    if values_consumption(model) and VALUE in held:
        hidden.add(VOLUME)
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
        log.add([stand_in_note(borrowed)])
    coefficients = inputs.settings.coefficients | borrowed
    unprinted = [name for name in model.coefficients if name not in coefficients]
    if unprinted:
        raise inputs.request(model.name, unprinted)
    return coefficients


def _check_settings(inputs: Inputs) -> Iterator[Note]:
    for name, value in inputs.settings.constants.items():
        if name in inputs.bank.series and has_values(inputs.bank.series[name]) and name not in TREND_CORRECTIONS:
            text = f"{name} is set to {value:g} in history too, in place of the data, so it makes no change ahead."
            remedy = Remedy("{} changes it from now on.", Option("assume", f"{name}={value:g}"))
            yield warning("set-in-history", text, remedy, names=[name])
