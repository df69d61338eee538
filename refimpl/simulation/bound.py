"""A model bound to its data and period, ready for any number of runs."""

import contextlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, remark
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.levels import check_levels
from refimpl.data.units import check_units
from refimpl.equations.declare.parts import Growth
from refimpl.graph.model import Model
from refimpl.simulation import add_factors, closing, leads
from refimpl.simulation.requirements import check_stale_readings, require_data, require_solvable
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.holding import held, with_switch
from refimpl.simulation.shocks.interpreter import Experiment, interpreted, levers
from refimpl.simulation.shocks.language import require_exogenous
from refimpl.solver.backends import Backend, backend_for, require_engine
from refimpl.solver.lookahead.newton import Solution
from refimpl.solver.paths import Paths, Rows
from refimpl.solver.plan import Plan
from refimpl.solver.task import Task, differing


class BoundModel:
    """Runs leave it as it was, so their order never matters. `bound_to` makes one from a model and a bank."""

    def __init__(
        self,
        setup: Setup,
        inputs: Inputs,
        *,
        engine: str = "auto",
        allow: Collection[str] = (),
        notes: Iterable[Note] = (),
        fit: bool = False,
    ) -> None:
        """With `fit`, the setup's endogenous data are the solution, from which every search starts."""
        self.setup, self.inputs = setup, inputs
        self.span, self.window = setup.span, setup.window
        self.engine, self.allow, self.fit = engine, allow, fit
        self.notes = admitted(notes, allow)
        self.whole = setup.model  # with every carried identity, also those that the data leave no room for
        self.given = setup.data  # before the carried identities add their stand-ins
        self.closed: list[str] = []  # the carried series that the unshocked run takes from the data
        self.holdable: set[str] = set()  # the endogenous series that a shock may hold, besides the carried
        self.growth: Growth | None = None  # the shape of the data, if they are a constructed baseline
        self.longer: dict[int, BoundModel] = {}  # by how many periods, where the horizon is still to be found
        self._checked: set[Plan] = set()  # plans for which the data are known to be complete
        self._unchanged: Task | None = None  # the latest plan on its own data

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if name != "stacked_baseline"}
        return kept | {"_checked": set(), "_unchanged": None, "longer": {}}  # plans and factors are made anew

    @property
    def model(self) -> Model:
        return self.setup.model

    @property
    def data(self) -> Data:
        return self.setup.data

    @property
    def coefficients(self) -> Mapping[str, float]:
        return self.setup.coefficients

    @property
    def periods(self) -> range:
        return self.setup.periods

    @cached_property
    def backend(self) -> Backend:
        """One for all single paths, so that they compare."""
        return backend_for(self.engine, self.whole, len(self.span.periods))

    def note(self, notes: Iterable[Note]) -> None:
        """Adds what holds for every run. A refusal is raised, unless it is allowed."""
        self.notes = admitted([*self.notes, *notes], self.allow)

    def make_holdable(self, names: Iterable[str]) -> None:
        """Lets shocks hold these endogenous series. With their switches in the model, one plan serves all runs."""
        for name in names:
            self.setup = with_switch(self.setup, name)
            self.setup = replace(self.setup, live=self.setup.live | {self.model.relations[name].switch_name})
            self.holdable.add(name)

    def close(self, waiting: list[str]) -> None:
        """Adds the carried identities that waited for the unshocked run."""
        unshocked = self.baseline
        solved = {name: unshocked[name] for name in self.model.relations}
        self.setup = closing.closed(self.setup, self.whole, waiting, unshocked)
        self.closed = [name for name in waiting if name in self.model.relations]
        self.baseline = {**self.data, **solved}

    @cached_property
    def baseline(self) -> Data:
        """Every series of the unshocked run, over the window."""
        if leads.leads_of(self.model):
            return {**self.data, **self.stacked_baseline.series}
        return self.solve(self.setup, self.periods, "the unshocked run")

    @cached_property
    def stacked_baseline(self) -> Solution:
        """Of a model that looks ahead. Its factors serve the shocked runs too."""
        return leads.solve_ahead(self.setup, self.task(self.setup), self.periods, "the unshocked run")

    def unshocked(self, name: str, span: Span) -> Array:
        """A series of the unshocked run or of the data, over any periods. The run is solved only if it is needed."""
        bank, moved = self.inputs.bank, levers(self.model)
        if name in moved and name not in bank and bank.source == CONSTRUCTED_SOURCE:
            name = moved[name][0]  # a constructed baseline has one long rate
        if name not in self.data:
            if name not in bank and name not in moved:
                raise InputError(f"There is no series {short(name)}.{suggestion(name, self.model.variables)}")
            return bank.values(name, span)
        is_given = name not in self.model.relations or name in self.closed
        return self.extended(self.data if is_given else self.baseline, name, span)

    def extended(self, run: Data, name: str, span: Span) -> Array:
        """A series of a run over any periods, with the data outside the window."""
        values = np.full(len(span.periods), self.inputs.settings.constants.get(name, np.nan))
        if name in self.inputs.bank.series and name not in self.inputs.settings.constants:
            values = Bank(self.inputs.bank.span, self.inputs.bank.series).values(name, span)
        values[self.window.within(span)] = run[name][span.within(self.window)]
        return values

    def experiment(self, shocks: Sequence[Shock], instruments: Collection[str] = (), many: bool = False) -> Experiment:
        """A shocked series with a carried identity is held throughout the run."""
        for shock in shocks:
            if np.ndim(shock.value) and not many:
                raise InputError(f"The shock to {shock.name} has several values: that is for run_many.")
            if shock.name in self.model.endogenous and shock.name not in {*self.model.carried, *self.holdable}:
                require_exogenous(shock.name, self.model, "shocked")
        named = [*(shock.name for shock in shocks), *instruments]
        given = self._held({moved for name in named for moved in levers(self.model).get(name, [name])})
        setup, notes = self.setup, []
        for name in given:
            setup = held(setup, name, slice(None), self._given(name))
        if given:
            text = f"Taken as given in this run, since it sets one of them: {listed(given)}."
            notes.append(remark("taken-as-given", text, kind=Kind.SHOCK, names=given))
        experiment = interpreted(shocks, setup, partial(self._as_held, setup, given))
        return experiment._replace(notes=admitted([*experiment.notes, *notes], self.allow))

    def _as_held(self, setup: Setup, given: Collection[str], name: str, span: Span) -> Array:
        """As `unshocked`, but a series that is taken as given needs no unshocked run."""
        if name in given:
            return self.extended({name: setup.data[self.exogenous_name(name)]}, name, span)
        return self.unshocked(name, span)

    def _given(self, name: str) -> Array:
        """The path at which a carried series is held: the data's or, where they have gaps, the unshocked run's."""
        if np.isnan(self.data[name][self.setup.rows]).any():
            with contextlib.suppress(InputError):  # the shocks may supply what the unshocked run lacks
                return self.baseline[name]
        return self.data[name]

    def _held(self, changed: set[str]) -> list[str]:
        """Of those with an identity here. One with gaps in the data is held only if it is changed itself."""
        names = closing.held_by(self.whole, changed | self.inputs.settings.constants.keys())
        present = [name for name in names if name in self.model.relations]
        return [name for name in present if name in changed or not np.isnan(self.data[name][self.setup.rows]).any()]

    def exogenous_name(self, name: str) -> str:
        """The series through which this one is changed."""
        return self.model.relations[name].held_name if name in self.model.carried else name

    def solve(self, setup: Setup, periods: range, scenario: str) -> Data:
        if leads.leads_of(setup.model):
            return {
                **setup.data,
                **leads.solve_ahead(setup, self.task(setup), periods, scenario, self.stacked_baseline).series,
            }
        return {**setup.data, **self.backend.solve_path(self.task(setup), periods, scenario)}

    def task(self, setup: Setup, varying: frozenset[str] = frozenset()) -> Task:
        """For a setup that derives from its own. It asks for any data that are missing."""
        own = self.data
        changed = set(differing(setup.data, own))
        in_use = {name for name in changed & self.setup.zeros if setup.data[name].any()}
        zeros = self.setup.zeros - varying - in_use if varying or in_use else self.setup.zeros
        if setup.model is not self.model:
            zeros = zeros.difference(setup.model.endogenous)
        task = setup.task(zeros, varying, known=self.data if self.fit else None)
        unchanged = self._unchanged
        if unchanged and unchanged.plan is task.plan:
            task = replace(task, like=unchanged)
        else:
            self._unchanged = Task(task.plan, own, self.window)
        has_gaps = any(np.isnan(setup.data[name]).any() for name in changed)
        if task.plan not in self._checked or has_gaps or not zeros.issuperset(setup.model.switches):
            require_data(setup, task, self.inputs)
            if not any(np.isnan(self.data[name]).any() for name in changed & self.data.keys()):
                self._checked.add(task.plan)
        return task

    def paths(self, setup: Setup, varying: Mapping[str, Rows], count: int, chunk: int) -> Paths:
        if count < 1 or chunk < 1:
            raise InputError("There must be at least one scenario, and one in a chunk.")
        return self.backend_for(count).paths(self.task(setup, frozenset(varying)), varying, count, chunk)

    def backend_for(self, scenarios: int) -> Backend:
        return backend_for(self.engine, self.whole, len(self.span.periods), scenarios)

    def kept(self, names: Iterable[str]) -> list[str]:
        """These endogenous series, or with no names all of them."""
        chosen = list(dict.fromkeys(name.strip().lower() for name in names))
        unknown = [name for name in chosen if name not in self.model.endogenous]
        if unknown:
            raise InputError(f"{listed(unknown)} is not endogenous in {self.model.name}.")
        return chosen or self.model.endogenous


def bound_to(
    model: Model,
    bank: Bank,
    span: Span,
    *,
    values: Mapping[str, float] | None = None,
    static: bool = False,
    fit: bool = False,
    notes: Sequence[Note] = (),
    terminal: str = "bank",
    engine: str = "auto",
    allow: Collection[str] = (),
    holdable: Iterable[str] = (),
) -> BoundModel:
    """With `fit`, the add-factors are set so that the unshocked run reproduces the data."""
    require_frequency(model.frequency, bank, model.name)
    require_solvable(model, len(span.periods))
    require_engine(engine)
    leads.require_terminal(terminal)
    window = span.widened(max(model.reach[0], 2), model.reach[1])
    inputs = Inputs.of(bank, values, model.entries, model.variables, window)
    whole = Setup(model, _series(model, inputs, window), inputs.settings.coefficients, span, window, static, terminal)
    setup, waiting = closing.started(whole, inputs, fit)
    found = [*notes, *model.notes, *bank.notes, *inputs.settings.notes, *check_stale_readings(model)]
    found = admitted([*found, *_check_inputs(setup, inputs, fit)], allow)
    is_unsettled = terminal == "auto" and bool(leads.leads_of(model))  # each horizon that is tried gets its own fit
    if fit and not is_unsettled:
        setup, strained = add_factors.fit(setup)
        found += strained
    bound = BoundModel(setup, inputs, engine=engine, allow=allow, notes=found, fit=fit)
    bound.whole = model
    bound.make_holdable(holdable)
    if (fit or waiting) and not is_unsettled and _has_baseline(bound):
        bound.note(add_factors.check_reproduced(setup, bound.baseline) if fit else ())
        if waiting:
            bound.close(waiting)
    return bound


def _series(model: Model, inputs: Inputs, window: Span) -> Data:
    cut = window.within(inputs.span)
    data = {name: inputs[name][cut] for name in model.variables}
    return data | {name: np.where(np.isnan(data[name]), 0, data[name]) for name in model.adjustments}


def _check_inputs(setup: Setup, inputs: Inputs, fit: bool) -> list[Note]:
    model = setup.model
    for name in inputs.settings.constants.keys() & model.relations.keys():
        require_exogenous(name, model, "set")
    unprinted = [name for name in model.coefficients if name not in setup.coefficients]
    if unprinted:
        raise inputs.request(model.name, inputs.absent(*model.exogenous) + unprinted)
    if not model.entries or inputs.bank.source == CONSTRUCTED_SOURCE:
        return []
    return [*check_units(model.entries, inputs), *([] if fit else check_levels(model.entries, inputs))]


def _has_baseline(bound: BoundModel) -> bool:
    """If it has none, a run says why, unless its shocks supply what is lacking."""
    try:
        return bool(bound.baseline)
    except InputError:
        return False
