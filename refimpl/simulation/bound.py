"""A model bound to its data and period, ready for any number of runs."""

import contextlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError, warn
from refimpl.base.findings import admitted
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.levels import check_levels
from refimpl.data.units import check_units, in_per_cent
from refimpl.equations.declare.parts import Growth
from refimpl.graph.model import Model
from refimpl.simulation import add_factors
from refimpl.simulation import closing as carried
from refimpl.simulation.lookahead import leads
from refimpl.simulation.requirements import require_data, require_solvable
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks import interpreter as changes
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.interpreter import Change
from refimpl.simulation.shocks.language import require_exogenous
from refimpl.solver.backends import Backend, backend_for
from refimpl.solver.paths import Paths, Rows
from refimpl.solver.plan import Plan
from refimpl.solver.task import Task


class Experiment(NamedTuple):
    """What a set of shocks comes to."""

    setup: Setup  # as the first scenario has it
    unchanged: Setup  # with the same series held, but none changed
    changes: list[Change]
    notes: list[str]


class BoundModel:
    """Runs leave the engine as it was, so their order never matters."""

    def __init__(
        self,
        model: Model,
        bank: Bank,
        span: Span,
        *,
        values: Mapping[str, float] | None = None,
        static: bool = False,
        fit: bool = False,
        notes: Sequence[str] = (),
        terminal: str = "bank",
        backend: str = "auto",
    ) -> None:
        require_frequency(model.frequency, bank, model.name)
        require_solvable(model, len(span.periods))
        leads.require_terminal(terminal)
        self.span, self.static, self.fit, self.terminal = span, static, fit, terminal
        self.wanted_backend = backend
        if backend == "auto" and leads.leads_of(model):  # its periods are solved together, in numpy and scipy
            backend = "numpy"
        self.backend = backend_for(backend, model, len(span.periods))  # one for all single paths, so that they compare
        self.window = span.widened(max(model.reach[0], 2), model.reach[1])
        self.whole = model  # with every carried identity, also those that the data leave no room for
        self.growth: Growth | None = None  # the shape of the data, if they are a constructed baseline
        self.notes = [*notes, *model.notes]
        self.inputs = Inputs.of(bank, values, model.entries, model.variables, self.window)
        self._checked: set[Plan] = set()  # plans for which the data are known to be complete
        self._unchanged: Task | None = None  # the latest plan on the engine's own data
        self.setup, waiting = carried.started(self._bound(), self.inputs, fit)
        self._check_inputs()
        if fit:
            self.setup = add_factors.fit(self.setup)
        self.given = self.setup.data  # before the carried identities add their stand-ins
        self.closed: list[str] = []  # the carried series that the unshocked run takes from the data
        if waiting:
            self._close(waiting)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_checked": set(), "_unchanged": None}  # plans are made anew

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

    def _bound(self) -> Setup:
        model, inputs = self.whole, self.inputs
        cut = self.window.within(inputs.span)
        data = {name: inputs[name][cut] for name in model.variables}
        for name in model.adjustments:
            data[name] = np.where(np.isnan(data[name]), 0, data[name])
        return Setup(model, data, inputs.settings.coefficients, self.span, self.window, self.static, self.terminal)

    def _check_inputs(self) -> None:
        model, inputs = self.model, self.inputs
        for name in inputs.settings.constants.keys() & model.relations.keys():
            require_exogenous(name, model, "set")
        unprinted = [name for name in model.coefficients if name not in self.coefficients]
        if unprinted:
            raise inputs.request(model.name, inputs.absent(*model.exogenous) + unprinted)
        if model.entries and inputs.bank.source != CONSTRUCTED_SOURCE:
            unfitted = [entry for entry in model.entries if not self.fit]
            for note in admitted([*check_units(model.entries, inputs), *check_levels(unfitted, inputs)]):
                warn(note)

    def _close(self, waiting: list[str]) -> None:
        try:
            unshocked = self.baseline
        except InputError:  # a run says so, unless its shocks supply what is lacking
            return
        solved = {name: unshocked[name] for name in self.model.relations}
        self.setup = carried.closed(self.setup, self.whole, waiting, unshocked)
        self.closed = [name for name in waiting if name in self.model.relations]
        self.baseline = {**self.data, **solved}

    @cached_property
    def baseline(self) -> Data:
        """Every series of the unshocked run, over the window."""
        solved = self.solve(self.setup, self.periods, "the unshocked run")
        missed = add_factors.not_reproduced(self.setup, solved) if self.fit else []
        if missed:
            warn(f"No add-factors were found with which the run reproduces the data for {listed(missed)}.")
        return solved

    def unshocked(self, name: str, span: Span) -> Array:
        """A series of the unshocked run or of the data, over any periods. The run is solved only if it is needed."""
        bank, levers = self.inputs.bank, changes.levers(self.model)
        if name in levers and name not in bank and bank.source == CONSTRUCTED_SOURCE:
            name = levers[name][0]  # a constructed baseline has one long rate
        if name not in self.data:
            if name not in bank and name not in levers:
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
        """A series with a carried identity is changed through its switch, which holds it."""
        for shock in shocks:
            if np.ndim(shock.value) and not many:
                raise InputError(f"The shock to {shock.name} has several values: that is for run_many.")
        resolved = changes.resolve(shocks, self.setup, self.inputs, self.unshocked)
        notes = changes.remarks(self.model, resolved)
        held = self._held({*(change.name for change in resolved), *instruments})
        unchanged = self.setup
        for name in held:
            relation = self.model.relations[name]
            on = np.ones(len(self.window.periods))
            unchanged = unchanged.with_series({relation.switch_name: on, relation.held_name: self._given(name)})
        if held:
            text = f"Taken as given in this run, since it sets one of them: {listed(held)}."
            notes.append(Note(Kind.SHOCK, text, names=held))
        resolved = [change._replace(name=self.exogenous_name(change.name)) for change in resolved]
        data = dict(unchanged.data)
        for change in resolved:
            changes.warn_of_leap(change, data[change.name], self.model)
            data[change.name] = change.applied(data[change.name])
        self._check_changes(resolved, data)
        return Experiment(replace(unchanged, data=data), unchanged, resolved, notes)

    def _given(self, name: str) -> Array:
        """The path at which a carried series is held: the data's or, where they have gaps, the unshocked run's."""
        if np.isnan(self.data[name][self.setup.rows]).any():
            with contextlib.suppress(InputError):  # the shocks may supply what the unshocked run lacks
                return self.baseline[name]
        return self.data[name]

    def _held(self, changed: set[str]) -> list[str]:
        """Of those with an identity here. One with gaps in the data is held only if it is changed itself."""
        names = carried.held_by(self.whole, changed | self.inputs.settings.constants.keys())
        present = [name for name in names if name in self.model.relations]
        return [name for name in present if name in changed or not np.isnan(self.data[name][self.setup.rows]).any()]

    def exogenous_name(self, name: str) -> str:
        """The series through which this one is changed."""
        return self.model.relations[name].held_name if name in self.model.carried else name

    def _check_changes(self, resolved: Sequence[Change], data: Data) -> None:
        switches = {held: switch for switch, held in self.model.switches.items()} if resolved else {}
        for change in resolved:
            meant = change.shock.name if change.shock.name in self.model.carried else change.name
            if self.model.entries and in_per_cent(meant, data[change.name]):
                warn(f"After {change.shock}, {meant} seems to be in per cent. One point is 0.01.")
            if change.name in switches and not data[switches[change.name]].any():
                warn(f"{change.shock} has no effect while {switches[change.name]} is 0.")

    def solve(self, setup: Setup, periods: range, scenario: str) -> Data:
        if leads.leads_of(setup.model):
            return {**setup.data, **leads.solve_ahead(setup, self.task(setup), periods, scenario)}
        return {**setup.data, **self.backend.solve_path(self.task(setup), periods, scenario)}

    def task(self, setup: Setup, varying: frozenset[str] = frozenset()) -> Task:
        """For a setup that derives from the engine's own. It asks for any data that are missing."""
        own = self.data
        changed = {name for name, values in setup.data.items() if values is not own.get(name)}
        in_use = {name for name in changed & self.setup.zeros if setup.data[name].any()}
        zeros = self.setup.zeros - varying - in_use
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
        leads.refuse_many(setup.model)
        if count < 1 or chunk < 1:
            raise InputError("There must be at least one scenario, and one in a chunk.")
        return self.backend_for(count).paths(self.task(setup, frozenset(varying)), varying, count, chunk)

    def backend_for(self, scenarios: int) -> Backend:
        return backend_for(self.wanted_backend, self.whole, len(self.span.periods), scenarios)

    def kept(self, names: Iterable[str]) -> list[str]:
        """These endogenous series, or with no names all of them."""
        chosen = list(dict.fromkeys(name.strip().lower() for name in names))
        unknown = [name for name in chosen if name not in self.model.endogenous]
        if unknown:
            raise InputError(f"{listed(unknown)} is not endogenous in {self.model.name}.")
        return chosen or self.model.endogenous
