"""A model bound to its data and period, ready for any number of runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.periods import Span, describe
from refimpl.data.plausibility import check_levels, check_units, in_per_cent
from refimpl.errors import InputError, SolveError, warn
from refimpl.graph.expression import ONE, variable
from refimpl.graph.model import Model, Relation
from refimpl.simulation import add_factors
from refimpl.simulation.baseline import SOURCE
from refimpl.simulation.results import Run, Scenarios
from refimpl.simulation.shocks import OPERATIONS, Shock, parse_shock, parse_shocks, require_exogenous
from refimpl.solver.arrays import CHUNK, ManyPaths, Rows
from refimpl.solver.floats import solve_path
from refimpl.solver.plan import Plan
from refimpl.solver.planner import plan_of
from refimpl.solver.task import Task

Shocks = str | Shock | Iterable[str | Shock]
Data = Mapping[str, Array]
MAX_PERIODS = 4_000
MAX_KEPT = 500_000_000  # numbers in one result: 4 GB


class Engine:
    """Runs leave the engine as it was, so their order never matters."""

    def __init__(
        self,
        model: Model,
        bank: Bank,
        span: Span,
        values: Mapping[str, float] | None = None,
        static: bool = False,
        fit: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        require_frequency(model.frequency, bank, model.name)
        _refuse_leads(model)
        if not model.endogenous:
            raise InputError(f"{model.name} has only Y and P equations, so there is nothing to solve.")
        if len(span.periods) > MAX_PERIODS:
            raise InputError(f"{span} is longer than the limit of {MAX_PERIODS:,} periods.")
        self.span, self.static, self.fit = span, static, fit
        self.window = span.widened(max(model.reach[0], 2), model.reach[1])
        self.periods = range(span.first - self.window.first, span.last + 1 - self.window.first)
        self.inputs = inputs = Inputs.of(bank, values, model.entries, model.variables, self.window)
        for name in inputs.settings.constants.keys() & model.relations.keys():
            require_exogenous(name, model, "set")
        self.coefficients = inputs.settings.coefficients
        if unprinted := [name for name in model.coefficients if name not in self.coefficients]:
            raise InputError(inputs.request(model.name, inputs.absent(*model.exogenous) + unprinted))
        if model.entries and bank.source != SOURCE:
            check_units(model.entries, inputs)
            check_levels([e for e in model.entries if e.derived or not fit], inputs)
        cut = self.window.within(inputs.span)
        self.data = {name: inputs[name][cut] for name in model.variables}
        self.data |= {name: np.where(np.isnan(x := self.data[name]), 0, x) for name in model.adjustments}
        self.model, self.notes = model, [*notes, *model.notes]
        if fit:
            run = span.within(self.window)
            self.model, self.data = add_factors.fit(model, self.data, self.coefficients, run)
        self.zeros = frozenset(name for name in model.adjustments if not self.data[name].any())
        self._checked: set[Plan] = set()

    # One path

    @cached_property
    def baseline(self) -> Data:
        """Every series of the unshocked run, over the window."""
        solved = self._solve(self.model, self.data, self.periods, "the unshocked run")
        if self.fit:
            run = self.span.within(self.window)
            missed = [
                name
                for name in self.model.endogenous
                if (np.abs(solved[name] - self.data[name])[run] > 1e-6 * (1 + np.abs(solved[name][run]))).any()
            ]
            if missed:
                warn(f"With too few data to fit on, the run does not reproduce {', '.join(missed[:10])}.")
        return solved

    def run(self, shocks: Shocks = (), targets: Mapping[str | Shock, str] | None = None) -> Run:
        """`targets` maps a path to its instrument: `{"phk*1.01@2025:": "jrphk"}`, or `{"phk": ...}` for the bank's."""
        parsed = parse_shocks(shocks)
        model, data = self.model, self.shocked(parsed)
        changed = {shock.name for shock in parsed}
        instruments = [instrument.strip().lower() for instrument in (targets or {}).values()]
        if targets:
            model, data = self._with_targets(data, list(targets), instruments)
            changed |= {f"target.on.{name}" for name in instruments}
        # Until the first change the two runs are one, to the last digit.
        moved = [np.flatnonzero(_differs(data[name], self.data.get(name, 0.0))) for name in changed]
        first = min((int(positions[0]) - model.reach[1] for positions in moved if positions.size), default=None)
        if first is None:
            solved = self.baseline
        elif first <= self.periods.start or self.static:
            solved = self._solve(model, data, self.periods, "the shocked run")
        else:
            shared = {v: np.append(self.baseline[v][:first], data[v][first:]) for v in self.model.relations}
            solved = self._solve(model, {**data, **shared}, range(first, self.periods.stop), "the shocked run")
        for name in instruments:  # exactly as given where it is not at work, without the solver's rounding
            solved = {**solved, name: np.where(data[f"target.on.{name}"] == 1, solved[name], data[name])}
        shown = [*self.model.endogenous, *instruments]
        return Run(self, solved, shown, [*map(str, parsed), *(f"{t} by {i}" for t, i in (targets or {}).items())])

    def shocked(self, shocks: Sequence[Shock]) -> Data:
        data = dict(self.data)
        for shock in shocks:
            require_exogenous(shock.name, self.model, "shocked")
            if np.ndim(shock.value):
                raise InputError(f"The shock to {shock.name} has several values: that is for run_many.")
            positions = shock.positions(self.span, self.window)
            values = data[shock.name] = data[shock.name].copy()
            values[positions] = OPERATIONS[shock.operation](values[positions], shock.value)
            if self.model.entries and in_per_cent(shock.name, values):
                warn(f"After {shock}, {shock.name} seems to be in per cent. One point is 0.01.")
        for shock in shocks:
            held = self.model.relations.get(shock.name[1:])
            if shock.name[0] == "z" and held and held.switch and not data[f"d{held.name}"].any():
                warn(f"{shock} has no effect while d{held.name} is 0.")
        return data

    def _with_targets(self, data: Data, targets: list[str | Shock], instruments: list[str]) -> tuple[Model, Data]:
        """Each instrument gets an equation that holds when the target is met, or keeps it as it was."""
        relations, data = dict(self.model.relations), dict(data)
        for target, instrument in zip(targets, instruments):
            name, _, period = str(target).lower().partition("@")
            from_bank = name.strip() in self.model.variables
            shock = Shock(name, "+", 0, period or None) if from_bank else parse_shock(target)
            if shock.name not in self.model.endogenous:
                raise InputError(f"A target must be endogenous, and {shock.name} is not.")
            require_exogenous(instrument, self.model, "an instrument")
            if instruments.count(instrument) > 1:
                raise InputError(f"{instrument} can be the instrument of one target only.")
            on, path = np.zeros(len(self.window.periods)), np.zeros(len(self.window.periods))
            where = shock.positions(self.span, self.window)
            origin = self.data if from_bank or shock.operation == "=" else self.baseline
            on[where], path[where] = 1, OPERATIONS[shock.operation](origin[shock.name][where], shock.value)
            if (holes := np.flatnonzero(np.isnan(path[: self.periods.stop]))).size:
                raise InputError(f"The target {shock.name} has no value in {self._periods(holes)}.")
            extra = {
                "on": on,
                "path": path,
                "size": np.where(path == 0, 1, np.abs(path)),
                "given": np.where(on == 1, 0, data[instrument]),
            }
            data |= {f"target.{part}.{instrument}": values for part, values in extra.items()}
            is_on, goal, size, given = (variable(f"target.{part}.{instrument}") for part in extra)
            own = variable(instrument)
            level = own + is_on * (variable(shock.name) - goal) / size + (ONE - is_on) * (given - own)
            relations[instrument] = Relation(instrument, level)
            model = replace(self.model, relations=relations)
            if not any(instrument in s.feedback and shock.name in s.feedback + s.recursive for s in model.stages):
                raise InputError(f"{instrument} has no effect on {shock.name} within the period, so cannot steer it.")
        return model, data

    def _solve(self, model: Model, data: Data, periods: range, scenario: str) -> Data:
        plan, ready = self.prepare(model, data)
        return {**data, **solve_path(Task(plan, ready, self.window, self.static), periods, scenario)}

    def prepare(self, model: Model, data: Data, varying: frozenset[str] = frozenset()) -> tuple[Plan, Data]:
        """The plan for these data, and the data with Z filled in where its switch is off."""
        changed = {name for name, values in data.items() if values is not self.data.get(name)}
        zeros = self.zeros - varying - {name for name in changed & self.zeros if data[name].any()}
        if model is not self.model:
            zeros = zeros.difference(model.endogenous)
        plan = plan_of(model, zeros, self.coefficients, varying)
        switches = {f"z{name[1:]}": name for name in self.model.adjustments - zeros - varying if name[0] == "d"}
        filled = {z: np.where((data[d] == 0) & np.isnan(data[z]), 0, data[z]) for z, d in switches.items()}
        data = {**data, **filled}
        if plan not in self._checked or filled or any(np.isnan(data[name]).any() for name in changed):
            self._require_data(plan, data, varying)
            if not any(np.isnan(self.data.get(name, 0.0)).any() for name in changed):
                self._checked.add(plan)
        return plan, data

    def _require_data(self, plan: Plan, data: Data, varying: frozenset[str]) -> None:
        holes: dict[str, set[int]] = {}
        for name, shift in plan.reads:
            start, stop = self.periods.start + shift, self.periods.stop + shift
            if shift < 0 and name in plan.equations and not self.static:
                stop = min(stop, self.periods.start)
            if name in data and (missing := np.isnan(data[name][start:stop])).any():
                holes.setdefault(name, set()).update((start + np.flatnonzero(missing)).tolist())
        if not holes:
            return
        names = sorted(holes)
        lacking = self.inputs.absent(*names)
        message = [self.inputs.request(self.model.name, lacking)] if lacking else []
        if lacking and self.model.block and any(e.id in self.model.block.closure for e in self.model.entries):
            message.append("--paper leaves out the closing identities, and needs fewer series.")
        if gaps := [name for name in names if not self.inputs.absent(name)]:
            listed = "; ".join(
                f"{name} in {self._periods(holes[name])} (for the equation of {_reader(plan, name)})"
                for name in gaps[:30]
            )
            more = f"; and {', '.join(gaps[30:])}" if gaps[30:] else ""
            message.append(f"To solve {self.span}, {self.inputs.bank.source} also needs values of {listed}{more}.")
        raise InputError(" ".join(message) if lacking else message[0].replace(" also needs", " needs"))

    def _periods(self, positions: Iterable[Any]) -> str:
        return describe(sorted(self.window.first + int(i) for i in positions), self.span.frequency)

    # Many paths

    def paths(self, model: Model, data: Data, varying: Mapping[str, Rows], count: int, chunk: int) -> ManyPaths:
        if count < 1 or chunk < 1:
            raise InputError("There must be at least one scenario, and one in a chunk.")
        plan, data = self.prepare(model, data, frozenset(varying))
        return ManyPaths(Task(plan, data, self.window, self.static), varying, count, chunk)

    def kept(self, names: Iterable[str] | str | None) -> list[str]:
        chosen = [name.strip().lower() for name in ([names] if isinstance(names, str) else names or ())]
        if unknown := [name for name in chosen if name not in self.model.endogenous]:
            raise InputError(f"{', '.join(unknown)} is not endogenous in {self.model.name}.")
        return list(dict.fromkeys(chosen)) or self.model.endogenous

    def run_many(self, shocks: Shocks, keep: Iterable[str] | None = None, chunk: int = CHUNK) -> Scenarios:
        """One scenario for each of the shocks' values. If any has no solution, that is an error."""
        parsed, names = parse_shocks(shocks), self.kept(keep)
        counts = {len(shock.value) for shock in parsed if np.ndim(shock.value)}
        if len(counts) != 1:
            raise InputError("run_many needs shocks with one value for each scenario, and equally many.")
        count = counts.pop()
        if len(names) * len(self.periods) * count > MAX_KEPT:
            raise InputError(f"The result would pass the limit of {MAX_KEPT:,} numbers. Keep fewer series.")
        first_scenario = [replace(shock, value=np.ravel(shock.value)[0]) for shock in parsed] if count else []
        varying = {s.name: self._rows([x for x in parsed if x.name == s.name]) for s in parsed if np.ndim(s.value)}
        paths = self.paths(self.model, self.shocked(first_scenario), varying, count, chunk)
        values = np.empty((len(self.periods), len(names), count))
        for t, out in zip(self.periods, values):
            paths.advance(t, names, out)
            if paths.first_failure:
                raise SolveError(paths.first_failure)
        return Scenarios(self.span, dict(zip(names, values.transpose(1, 2, 0))), self.notes)

    def _rows(self, shocks: list[Shock]) -> Rows:
        steps = []
        for shock in shocks:
            where, values = shock.positions(self.span, self.window), np.asarray(shock.value, dtype=float)
            shocked = min(where.stop, self.periods.stop) - where.start
            if values.ndim > 2 or (values.ndim == 2 and values.shape[1] != shocked):
                raise InputError(
                    f"The shock to {shock.name} must be scenarios by {shocked} periods, not {values.shape}."
                )
            steps.append((range(where.start, where.stop), OPERATIONS[shock.operation], values))

        def rows(t: int) -> Any:
            row = self.data[shocks[0].name][t]
            for where, operation, values in steps:
                if t in where:
                    row = operation(
                        row, values[:, min(t - where.start, values.shape[1] - 1)] if values.ndim == 2 else values
                    )
            return row

        return rows


def _differs(a: Array, b: Any) -> Any:
    return (a != b) & ~(np.isnan(a) & np.isnan(b))


def _reader(plan: Plan, name: str) -> str:
    return next(r.name for r in plan.model.relations.values() if any(name == other for other, _ in r.references))


def _refuse_leads(model: Model) -> None:
    for relation in model.relations.values() if model.reach[1] else ():
        for name, shift in relation.references:
            if shift > 0 and name in model.endogenous and relation.role != "P":
                raise InputError(
                    f"The equation for {relation.name} has the lead {name}(+{shift}) of an endogenous variable. "
                    "Models that look ahead cannot be solved here."
                )
