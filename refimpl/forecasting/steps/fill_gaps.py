"""Completes a bank for a vintage: what its identities determine, and stated values for what is only technical."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refimpl.base.errors import MissingDataError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.data.units import check_units
from refimpl.equations.declare.glossary import defaults
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.equations.declare.variables import Default
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Stage
from refimpl.forecasting.series import (
    FIVE,
    RULES_OF_THUMB,
    has_own_lag,
    has_values,
    is_closing,
    is_expectation,
    is_static_identity,
    takes_five,
    unit,
)
from refimpl.forecasting.steps.implied_units import check_implied
from refimpl.graph.expression import Expr, names, nodes, rewrite, variable
from refimpl.graph.forms import solved
from refimpl.graph.model import Model, Relation
from refimpl.simulation.definitions import renewed
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers

OF_BASES = ("index-at-100", "mixed-base-years")
FIRST_EXPECTATION = 5  # years, where a bank from five series starts it


def _stated() -> dict[str, Default]:
    """The defaults that are taken before any identity is used."""
    return {name: default for name, default in defaults().items() if not default.is_last_resort}


def completed(history: History, offers_basic: bool = False) -> History:
    """A vintage gets every series that can be had. Of those in the data, only a stale definition is replaced."""
    setup, inputs, log = history.setup, history.inputs, history.log
    if not setup.model.block:
        return history
    method = history.method
    log.add(
        note for note in check_units(setup.model.entries, inputs) if not (method.in_any_units and note.code in OF_BASES)
    )
    completion = _Completion(setup, inputs, FIRST_EXPECTATION if method.basic else 1)
    completion.state(_stated())
    completion.use_identities()
    for name, default in defaults().items():
        if default.is_last_resort:
            completion.state({name: default})
            completion.use_identities()
    completion.fill_starts()
    completion.fill_holes()
    completion.state_levers()
    for text, series in completion.report():
        log.step(Stage.DATA, "completed", text, series)
    lacking = completion.lacking()
    if lacking:
        error = inputs.request(setup.model.name, lacking)
        if offers_basic and takes_five(setup.model) and not method.basic:
            remedy = Remedy(f"{{}} needs only {listed(FIVE)}.", Option("basic", True))
            error = MissingDataError(error.cause, remedy, *error.remedies, series=lacking)
        raise error
    setup, stale = renewed(completion.setup)
    log.add([*stale, *check_implied(setup, inputs.bank.source)])
    return replace(history, setup=setup)


def _with_completed(inputs: Inputs, setup: Setup) -> Inputs:
    """As if the bank held all the setup's series."""
    present = {name: values for name, values in setup.data.items() if has_values(values)}
    return replace(inputs, bank=Bank(setup.window, present, inputs.bank.source), found={})


def needed_series(model: Model) -> list[str]:
    """A set of observed series from which the bank can be completed."""
    factors = [name for name in model.exogenous if is_closing(name) and name not in ("bfinvbh", "bfivbh", "deprate")]
    implying = [name for name in model.endogenous if model.relations[name].inputs.intersection(factors)]
    own = [name for name in model.endogenous if not _is_derived(model.relations[name]) or name in implying]
    supplied = {*factors, *_stated(), *TREND_CORRECTIONS, "phv", "phgkx", "fknbhl", "deprate"} - {"iwb30", "iwbflx"}
    candidates = dict.fromkeys([*own, *(["fknbhe"] if "fknbhe" in model.endogenous else []), *model.exogenous])
    return [name for name in candidates if name not in supplied and unit(name) not in ("dummy", "year")]


def _is_derived(relation: Relation) -> bool:
    """Whether the series follows from others, with no observation of its own."""
    return is_static_identity(relation) or is_expectation(relation) or relation.name in ("invbh", "fibhl")


class _Completion:
    def __init__(self, setup: Setup, inputs: Inputs, first_news: int) -> None:
        self.setup = setup
        self.first_news = first_news
        self.inputs = inputs
        self.model = model = setup.model
        self.known = {name for name, values in setup.data.items() if has_values(values)}
        assert model.block
        self.identities = [r for r in model.relations.values() if not r.is_behavioural and not r.is_long_run]
        # A paper's own definition, such as the user cost, must not soak up a driver that is missing.
        exact = (r for r in self.identities if r.name not in RULES_OF_THUMB)
        self.closing = [r for r in exact if r.entry and r.entry.id not in model.block.equations]
        self.stated: dict[str, list[str]] = {}
        self.backwards: list[str] = []
        self.forwards: list[str] = []
        self.started: list[str] = []
        self.late = [name for name in model.exogenous if name in self.known and np.isnan(inputs.bank.values(name)[0])]
        self.filled: list[str] = []
        self.mended: list[str] = []

    def _add(self, name: str, values: Array) -> bool:
        if not has_values(values):
            return False
        self.setup = self.setup.with_series({name: np.array(values)})
        self.known.add(name)
        return True

    def state(self, table: dict[str, Default]) -> None:
        window = self.setup.window
        for name, (value, meaning, _) in table.items():
            if name not in self.model.variables or name in self.known:
                continue
            if isinstance(value, str):
                values = self.setup.data.get(value, self.inputs.bank.values(value, window))
            else:
                values = np.full(len(window.periods), float(value))
            if self._add(name, values):
                self.stated.setdefault(meaning, []).append(f"{name} = {value}")

    def use_identities(self) -> None:
        """What observations imply comes before what an identity would compute."""
        while self._solve_backwards() or self._solve_forwards() or self._derive():
            pass

    def _solve_backwards(self) -> bool:
        for relation in self.closing:
            unknown = self._unknown(relation)
            if relation.name in self.known and len(unknown) == 1:
                (name,) = unknown
                if self._determines(relation, name) and self._add(name, self._implied(relation, name)):
                    self.backwards.append(f"{name} from {relation.name}")
                    return True
        return False

    def _determines(self, relation: Relation, name: str) -> bool:
        """A factor belongs to the first identity that reads it. A later one may hold what was only computed."""
        return not is_closing(name) or relation is next(each for each in self.closing if name in each.inputs)

    def _implied(self, relation: Relation, name: str) -> Array:
        """The one series that makes the identity hold, if it stands in it once and without a lag."""
        uses = [node for node in nodes(relation.core) if node.op == "var" and node.name == name]
        if len(uses) != 1 or uses[0].shift:
            return np.array([np.nan])

        def aside(leaf: Expr) -> Expr:
            """As a coefficient, it is no candidate for the variable to solve for."""
            return Expr("coef", name=leaf.name, shift=leaf.shift) if leaf.op == "var" and leaf.name != name else leaf

        def back(leaf: Expr) -> Expr:
            return variable(leaf.name, leaf.shift) if leaf.op == "coef" else leaf

        _, level = solved(rewrite(relation.core, aside), variable(relation.name))
        return self.setup.value(rewrite(level, back))

    def _solve_forwards(self) -> bool:
        for relation in self.identities:
            name = relation.name
            if name in self.known or self._unknown(relation) - {name}:
                continue
            if is_expectation(relation) and self._add(name, self._expectation(relation)):
                self.started.append(name)
                return True
            if not has_own_lag(relation) and self._add(name, self.setup.value(relation.core)):
                self.forwards.append(name)
                return True
        return False

    def _derive(self) -> bool:
        """An exogenous series that the paper defines, once what it is defined by has been completed."""
        inputs = _with_completed(self.inputs, self.setup)
        for name in sorted(inputs.derivers.keys() & set(self.model.exogenous) - self.known):
            if self._add(name, inputs[name][self.setup.window.within(inputs.span)]):
                self.forwards.append(name)
                return True
        return False

    def _expectation(self, relation: Relation) -> Array:
        """It starts at the value that its first observations would keep it at."""
        length = len(self.setup.window.periods)
        news = self.setup.value(relation.core, {**self.setup.data, relation.name: np.zeros(length)})
        memory = self.setup.value(relation.core, {**self.setup.data, relation.name: np.ones(length)}) - news
        values = news / (1 - memory)
        first = int(np.isnan(values).argmin())
        values[first] = values[first : first + self.first_news].mean()
        for t in range(1, length):
            if not np.isnan(values[t - 1]):
                values[t] = news[t] + memory[t] * values[t - 1]
        return values

    def state_levers(self) -> None:
        for lever, (guide, *_) in levers(self.model).items():
            if lever not in self.known and self._add(lever, self.setup.data[guide]):
                self.stated["an assumption on it moves both mortgage rates"] = [f"{lever} = {guide}"]

    def fill_starts(self) -> None:
        """A technical factor that starts late in the bank had its first value before, or what its identity implies."""
        stated = _stated()
        for name in (name for name in self.late if name in stated and not isinstance(stated[name].value, str)):
            values = self.setup.data[name]
            self._fill_start(name, np.full(len(values), values[~np.isnan(values)][0]))
        for name in (name for name in self.late if is_closing(name) and name not in stated):
            for relation in (relation for relation in self.closing if name in relation.inputs):
                self._fill_start(name, self._implied(relation, name))

    def _fill_start(self, name: str, values: Array) -> None:
        stored = self.setup.data[name]
        is_new = np.logical_and.accumulate(np.isnan(stored)) & ~np.isnan(values)
        if is_new.any():
            self.setup = self.setup.with_series({name: np.where(is_new, values, stored)})
            self.filled.append(name)

    def fill_holes(self) -> None:
        """Inside a defined series' data, by its identity and the residual around the hole."""
        for relation in filter(is_static_identity, self.identities):
            stored, computed = self.setup.data[relation.name], self.setup.value(relation.core)
            known = np.flatnonzero(~np.isnan(stored - computed))
            if not known.size:
                continue
            residuals = np.interp(np.arange(len(stored)), known, (stored - computed)[known], np.nan, np.nan)
            is_hole = np.isnan(stored) & ~np.isnan(computed + residuals)
            if is_hole.any():
                self.setup = self.setup.with_series({relation.name: np.where(is_hole, computed + residuals, stored)})
                self.mended.append(relation.name)

    def _unknown(self, relation: Relation) -> set[str]:
        return names(relation.core) - self.known

    def lacking(self) -> list[str]:
        """The observations that are missing, without all that would follow from them."""
        model = self.model
        long_run = {r.name for r in model.relations.values() if r.is_long_run}
        absent = {*model.exogenous, *model.endogenous} - self.known - long_run - TREND_CORRECTIONS
        observed = [name for name in needed_series(model) if name in absent]
        return observed or sorted(absent.intersection(model.exogenous))

    def report(self) -> Iterator[tuple[str, list[str]]]:
        for meaning, values in self.stated.items():
            yield f"Not in the data, so set: {', '.join(values)} ({meaning}).", _first_words(values)
        if self.backwards:
            yield f"Solved backwards from identities: {listed(self.backwards, 20)}.", _first_words(self.backwards)
        if self.forwards:
            yield f"Computed by their identities: {listed(self.forwards, 20)}.", self.forwards
        if self.mended:
            yield f"Holes filled by their identities: {listed(self.mended)}.", self.mended
        if self.filled:
            yield f"Carried back to before their data start: {listed(self.filled)}.", self.filled
        if self.started:
            yield f"Expectations, started from the first observations: {listed(self.started)}.", self.started


def _first_words(texts: list[str]) -> list[str]:
    return [text.split()[0] for text in texts]
