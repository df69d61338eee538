"""Where a series comes from: a setting, the bank, the calendar, a printed value, or its own equation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from refimpl.base.errors import GapError, InputError, MissingDataError
from refimpl.base.notes import Option, Remedy, Tool
from refimpl.base.periods import FREQUENCY_NAMES, Span, label
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.settings import Settings, settle
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.equations.declare.glossary import calendar_series, declared
from refimpl.equations.declare.parts import Entry
from refimpl.equations.declare.series import TREND_CORRECTIONS, lag
from refimpl.graph.evaluation import evaluate, fault
from refimpl.graph.expression import Expr, names, references
from refimpl.graph.model import Model, coefficients_of
from refimpl.graph.tracing import trace

MARGIN = 12  # periods around the bank, so that the calendar and constants can be lagged from its start


@cache
def derivers(entries: tuple[Entry, ...]) -> dict[str, Entry]:
    """For each input that has an equation to fall back on, that equation."""
    found: dict[str, Entry] = {}
    pending = list(entries)
    for user in pending:
        for name in user.inputs:
            if name not in found and (entry := catalogue.deriver(name, user)):
                found[name] = entry
                pending.append(entry)
    return found


def require_frequency(needed: int | None, bank: Bank, user: str) -> None:
    if needed and needed != bank.frequency:
        raise InputError(
            f"{user} is {FREQUENCY_NAMES[needed]}, but {bank.source} is {FREQUENCY_NAMES[bank.frequency]}."
        )


@dataclass
class Inputs:
    """Series over `span`, found when first asked for."""

    bank: Bank
    span: Span
    settings: Settings
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)
    printed: Mapping[str, float] = field(default_factory=dict)
    derivers: Mapping[str, Entry] = field(default_factory=dict)
    found: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        bank: Bank,
        values: Mapping[str, float] | None,
        entries: Iterable[Entry] = (),
        variables: Iterable[str] = (),
        span: Span | None = None,
    ) -> "Inputs":
        entries = tuple(entries)
        fallback = derivers(entries)
        every = [*fallback.values(), *entries]
        coefficients = {name: c for entry in every for name, c in coefficients_of(entry).items()}
        settings = settle(values, {*variables, *(name for entry in every for name in entry.inputs)}, coefficients)
        for name in coefficients.keys() - settings.coefficients.keys():  # unprinted, but perhaps in the table
            column = bank.values(name.rpartition(".")[2])
            distinct = np.unique(column[~np.isnan(column)])
            if len(distinct) == 1:
                settings.coefficients[name] = float(distinct[0])
        printed = {name: value for entry in every for name, value in entry.printed.items()}
        whole = bank.span.covering(span or bank.span)
        return cls(
            bank=bank,
            span=whole.widened(MARGIN, 1),
            settings=settings,
            coefficients=coefficients,
            printed=printed,
            derivers=fallback,
        )

    @cached_property
    def periods(self) -> Any:
        return np.arange(self.span.first, self.span.last + 1)

    def _stored(self, name: str) -> Array | None:
        if name in self.settings.constants:
            return np.full(len(self.span.periods), self.settings.constants[name])
        stored = self.bank.values(name, self.span) if name in self.bank else None
        calendar = calendar_series(name, self.periods, self.span.frequency)
        if calendar is not None and stored is not None:  # the calendar serves only beyond the bank's ends
            calendar[self.bank.span.within(self.span)] = self.bank.values(name)
        if calendar is not None:
            return calendar
        if stored is None and name in self.printed:
            return np.full(len(self.span.periods), self.printed[name])
        return stored

    def is_stored(self, name: str) -> bool:
        return name in self.settings.constants or name in self.bank or self._stored(name) is not None

    def __getitem__(self, name: str) -> Array:
        if name not in self.found:
            values = self._stored(name)
            if values is None and name in self.derivers and not self.absent(self.derivers[name]):
                values = self.compute(self.derivers[name])[name]
            self.found[name] = np.full(len(self.span.periods), np.nan) if values is None else values
        return self.found[name]

    def absent(self, *users: Entry | Expr | str) -> list[str]:
        """The series and coefficients that equations, expressions or names need, and that nothing supplies."""
        lacking: list[str] = []
        for user in users:
            if isinstance(user, Entry):
                lacking += self.absent(*user.inputs, *coefficients_of(user))
            elif isinstance(user, Expr):
                lacking += self.absent(*sorted(names(user)), *sorted(names(user, "coef")))
            elif user not in self.settings.coefficients and not self.is_stored(user):
                lacking += self.absent(self.derivers[user]) if user in self.derivers else [user]
        return list(dict.fromkeys(lacking))

    def require(self, user: str, *needs: Entry | Expr | str) -> None:
        if lacking := self.absent(*needs):
            raise self.request(user, lacking)

    def request(self, user: str, lacking: list[str]) -> MissingDataError:
        series = [name for name in lacking if name not in self.coefficients]
        unprinted = [name for name in lacking if name in self.coefficients]
        causes, remedies = [], []
        if series:
            causes.append(f"{user} needs {listed(series, most=40)}, which {self.bank.source} lacks.")
            remedies.append(Remedy("If yours has another name, use {}.", Option("rename", {"OURS": "THEIRS"})))
        if unprinted:
            causes.append(f"The paper prints no value for {listed(unprinted)}.")
        remedies.append(Remedy("A constant can be given with {}.", Option("values", {"NAME": "VALUE"})))
        factors = [name for name in series if declared(name).unit == "factor" and declared(name).if_absent]
        if factors:
            causes.append(f"For no correction, let {listed(factors)} be 1.")
        corrections = sorted(TREND_CORRECTIONS.intersection(series))
        if corrections:
            remedies.append(Remedy(f"{{}} computes {' and '.join(corrections)} from history.", Tool("trend")))
        for stand_in in catalogue.stand_ins_for(unprinted):
            if stand_in.in_place_of:
                advice = f"{{}} uses {stand_in.origin} in place of {stand_in.in_place_of}."
                remedies.append(Remedy(advice, Option("stand_in", True)))
        return MissingDataError(" ".join(causes), *remedies, series=series, coefficients=unprinted)

    def lookup(self, leaf: Expr) -> Any:
        if leaf.op == "coef":
            return self.settings.coefficients[leaf.name]
        return lag(self[leaf.name], -leaf.shift) if leaf.shift else self[leaf.name]

    def value(self, expr: Expr) -> Array:
        return np.broadcast_to(evaluate(expr, self.lookup), len(self.span.periods)).copy()

    def compute(self, entry: Entry, sample: Span | None = None) -> dict[str, Array]:
        """An equation's variable, or a method's columns."""
        if entry.kind == "equation":
            return {entry.variable: self.value(trace(entry))}
        arguments: dict[str, Any] = {name: self[name] for name in entry.inputs}
        if c := entry.coefficients:
            arguments["c"] = c.replace(**{name: self.settings.coefficients[f"{c.group}.{name}"] for name in c})
        if sample and entry.takes("sample"):
            arguments["sample"] = sample.within(self.span)
        try:
            with np.errstate(all="ignore"):
                result = entry.function(**arguments)
        except GapError as gap:
            raise self._gap_error(entry, gap.position) from gap
        columns = result._asdict() if hasattr(result, "_asdict") else {entry.variable: result}
        blank = np.full(len(self.span.periods), np.nan)
        return {name: np.where(np.isfinite(values), values, blank) for name, values in columns.items()}

    def _gap_error(self, entry: Entry, position: int) -> InputError:
        """Points to the inputs that are missing or not positive in that period, or in its lags."""
        period = label(self.span.first + position, self.span.frequency)
        with_lags = slice(max(position - 3, 0), position + 1)
        suspects = [name for name in entry.inputs if not (self[name][with_lags] > 0).all()]
        return InputError(
            f"{entry.id} cannot be computed for {period}, which is in the sample. "
            f"See to the values up to then of {listed(suspects or entry.inputs)}."
        )

    def why(self, expr: Expr, period: int) -> tuple[bool, str]:
        """Why an expression has no value in a period: whether data are missing, and the words."""
        position, frequency = period - self.span.first, self.span.frequency
        missing = []
        for name, shift in sorted(references(expr)):
            if 0 <= position + shift < len(self.span.periods) and not np.isnan(self[name][position + shift]):
                continue
            entry = self.derivers.get(name)
            if entry and entry.kind == "equation" and not self.is_stored(name):
                return self.why(trace(entry), period + shift)
            missing.append(f"{name} in {label(period + shift, frequency)}")
        if missing:
            return True, f"{self.bank.source} has no value for {listed(missing)}"
        cause = fault(expr, lambda leaf: np.broadcast_to(self.lookup(leaf), len(self.span.periods))[position])
        return False, f"{cause} in {label(period, frequency)}"

    def complete(self, expr: Expr, span: Span, user: str) -> Array:
        """The expression over `span`, where it must have a value in every period."""
        values = self.value(expr)[span.within(self.span)]
        if (holes := np.flatnonzero(np.isnan(values))).size:
            period = span.first + int(holes[0])
            raise InputError(f"{user}, {label(period, span.frequency)}: {self.why(expr, period)[1]}.")
        return values


def inputs_of(model: Model, bank: Bank, span: Span) -> Inputs:
    """As in Gekko, a missing add-factor or switch is 0, and a Z series is needed only while its switch is on."""
    inputs = Inputs.of(bank, None, model.entries, span=span)
    inputs.found |= {name: np.nan_to_num(inputs[name]) for name in model.adjustments}
    for relation in model.relations.values():
        if relation.switch:
            z, d = inputs[relation.held_name], inputs[relation.switch_name]
            inputs.found[relation.held_name] = np.where(np.isnan(z) & (d == 0), 0, z)
    return inputs
