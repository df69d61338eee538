"""Follows a recipe."""

import contextlib
import graphlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from refimpl.banking.built import Built, Origin, Splice
from refimpl.banking.choosing import chosen
from refimpl.banking.recipe import Entry, Recipe, as_key
from refimpl.banking.statbank import StatBank
from refimpl.banking.steps import Series, joined, rebased, recent_bank, spliced
from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note
from refimpl.base.periods import DAILY, FREQUENCY_NAMES, Span, describe
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Array, Bank, require_room
from refimpl.data.labels import choices
from refimpl.data.lookup import values_over
from refimpl.formats.banks.reading import read_as_given, read_bank, without_days
from refimpl.formats.options import ReadOptions
from refimpl.formats.selection import typed_expression
from refimpl.graph.expression import names, nodes


def built_by(recipe: Recipe, offline: bool) -> Built:
    return _Builder(recipe, offline).build()


class _Builder:
    def __init__(self, recipe: Recipe, offline: bool) -> None:
        self.recipe = recipe
        self.notes: list[Note] = []
        self.statbank = StatBank(recipe.path_of(recipe.cache), self.notes, offline=offline)
        self.files: dict[tuple[str, ReadOptions], dict[int, Bank]] = {}
        self.made: dict[str, Series] = {}
        self.origins: dict[str, Origin] = {}
        self.splices: list[Splice] = []
        self.parts: list[Series] = []  # of years
        self.base: Bank | None = None

    @contextlib.contextmanager
    def _at(self, *keys: str) -> Iterator[None]:
        """Puts the recipe's line before an error. Its remedies are keys of the recipe, and no options of ours."""
        try:
            yield
        except InputError as error:
            remedies = (remedy.worded(as_key) for remedy in error.remedies)
            raise self.recipe.error(keys, " ".join(filter(None, [error.cause, *remedies]))) from error

    def build(self) -> Built:
        recipe = self.recipe
        if recipe.base:
            with self._at("base"):
                self.base = read_bank(recipe.path_of(recipe.base), ReadOptions(), likely=1)
            self.notes += self.base.notes
        unfilled = []
        for key in self._order():
            entry = recipe.entries[key]
            if entry.file or entry.table or entry.formula or (self.base and key in self.base):
                self._make(entry)
            else:
                unfilled.append(entry.name)
        if unfilled:
            text = f"Left out, since the recipe gives no source: {listed(unfilled, 30)}."
            self.notes.append(remark("no-source", text, names=map(str.lower, unfilled)))
        origins = [self.origins[key] for key in recipe.entries if key in self.origins]
        bank = self._assembled()
        kept = {key for key in self.made if recipe.entries[key].keep}
        from_base = [bank.spelling.get(name, name) for name in bank.series if name not in kept]
        origins += [Origin(name, recipe.base) for name in from_base]
        return Built({bank.frequency: bank}, origins, self.splices, self.notes, partial(recent_bank, self.parts))

    def _order(self) -> list[str]:
        """A series comes after those that it uses. Its own name means the base's series."""
        entries = self.recipe.entries
        uses = {}
        for key, entry in entries.items():
            with self._at("series", entry.name, "formula"):
                used = names(typed_expression(entry.formula.lower())) if entry.formula else []
            uses[key] = sorted({*used, entry.onto.lower()}.intersection(entries) - {key})
        try:
            return list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1]
            cause = f"these series are made of each other: {listed(circle[:-1])}."
            raise self.recipe.error(["series", entries[circle[0]].name], cause) from error

    def _make(self, entry: Entry) -> None:
        series, origin = self._source(entry)
        steps = list(origin.steps)
        at = "series", entry.name
        if entry.annual and series.span.frequency != 1:
            steps.append(f"Years by the {entry.annual} of {FREQUENCY_NAMES[series.span.frequency]} values.")
            if entry.keep and entry.annual in ("mean", "sum") and not series.bank.is_empty():
                self.parts.append(series._replace(values=series.values * entry.scale))
            years, notes = joined(series.bank, 1, entry.annual)
            series = Series.of(years, entry.name.lower(), entry.name)
            self.notes += notes
        if np.isnan(series.values).all():
            raise self.recipe.error(at, f"{entry.name} has no value{' for a whole year' if entry.annual else ''}.")
        if entry.scale != 1:
            series = series._replace(values=series.values * entry.scale)
            steps.append(f"Multiplied by {entry.scale:g}.")
        if entry.splice:
            with self._at(*at, "onto" if entry.onto else "splice"):
                old = self._named((entry.onto or entry.name).lower(), entry)
            with self._at(*at, "splice"):
                splice = spliced(series, old, entry.splice, entry.splice_by, entry.splice_level)
            series = splice.series
            steps.append(splice.step)
            self.splices.append(splice.shown)
            self.notes += splice.notes
        elif entry.keep and (entry.file or entry.table) and self.base and entry.name.lower() in self.base:
            steps.append("It replaces the base's series whole.")
        if entry.rebase:
            with self._at(*at, "rebase"):
                series, step = rebased(series, entry.rebase)
            steps.append(step)
        if not entry.keep and self.base and entry.name.lower() in self.base:
            steps.append("It only serves others, and the bank keeps the base's series of this name.")
        self.made[entry.name.lower()] = series
        self.origins[entry.name.lower()] = origin._replace(steps=tuple(steps))

    def _source(self, entry: Entry) -> tuple[Series, Origin]:
        at = "series", entry.name
        if entry.formula:
            with self._at(*at, "formula"):
                return self._computed(entry), Origin(entry.name, "a formula", entry.formula)
        if not entry.file and not entry.table:
            with self._at(*at):
                return self._named(entry.name.lower(), entry)._replace(name=entry.name), Origin(
                    entry.name, self.recipe.base
                )
        with self._at(*at, "file" if entry.file else "table"):
            banks = self._read(entry) if entry.file else self.statbank.fetch(entry)
        with self._at(*at, "select"):
            bank = _only_one(banks, entry)
            (key,) = bank.series
            series = Series.of(bank, key, entry.name)
        self.notes += bank.notes
        about = bank.described(key)
        return series, Origin(entry.name, entry.file or bank.source, about.name, about.unit, about.source)

    def _read(self, entry: Entry) -> dict[int, Bank]:
        key = entry.file, entry.read
        if key not in self.files:
            self.files[key] = read_as_given(self.recipe.path_of(entry.file), entry.read)
        return self.files[key]

    def _named(self, key: str, user: Entry) -> Series:
        if key in self.made and key != user.name.lower():
            return self.made[key]
        if self.base and key in self.base:
            return Series.of(self.base, key, f"the base's {self.base.spelling.get(key, key)}")
        known = [*self.made, *(self.base.series if self.base else [])]
        where = "neither the recipe nor its base has" if self.base else "the recipe has no base, and does not make"
        raise InputError(f"{where} a series {short(key)} for {user.name} to use.{suggestion(key, known)}")

    def _computed(self, entry: Entry) -> Series:
        used = {name: self._named(name, entry) for name in names(typed_expression(entry.formula.lower()))}
        spans = [series.span for series in used.values()] or ([self.base.span] if self.base else [])
        if not spans:
            raise InputError("a formula without series gets its periods from the base, and there is none.")
        if len({span.frequency for span in spans}) > 1:
            kinds = listed(f"{name} is {FREQUENCY_NAMES[series.span.frequency]}" for name, series in used.items())
            raise InputError(f"the formula's series must have one frequency, but {kinds}.")
        span = reduce(Span.covering, spans)
        formula = typed_expression(entry.formula.lower(), span.frequency)

        def lookup(name: str, over: Span) -> Array:
            return used[name].over(over)

        values = values_over(formula, span, lookup)
        inputs = [values_over(node, span, lookup) for node in nodes(formula) if node.op == "var"]
        failed = np.flatnonzero(np.isnan(values) & ~np.isnan(inputs).any(axis=0)) + span.first
        if failed.size:
            text = f"{entry.name}: the formula has no finite value in {describe(failed.tolist(), span.frequency)}."
            self.notes.append(warning("no-finite-value", text, names=[entry.name.lower()]))
        return Series(entry.name, span, values)

    def _assembled(self) -> Bank:
        recipe, base = self.recipe, self.base
        kept = {key: self.made[key] for key, entry in recipe.entries.items() if key in self.made and entry.keep}
        spans = [*([base.span] if base else []), *(series.span for series in kept.values())]
        if not spans:
            raise recipe.error(["series"], "no series has a source yet. Give each a file, a table or a formula.")
        frequency = base.frequency if base else min(span.frequency for span in spans)
        for series in kept.values():
            if series.span.frequency != frequency:
                cause = f"{series.name} is {FREQUENCY_NAMES[series.span.frequency]}, but the bank is"
                advice = ' Add annual = "mean", "sum" or "last".' if frequency == 1 else ""
                raise recipe.error(["series", series.name], f"{cause} {FREQUENCY_NAMES[frequency]}.{advice}")
        span = reduce(Span.covering, spans)
        bank = base.only({*base.series, *base.texts} - kept.keys()) if base else Bank(span, {})
        require_room(len(bank.series) + len(kept), span, str(recipe.path))
        with self._at("base"):
            columns = {name: bank.values(name, span) for name in (base.series if base else [])}  # in the base's order
        return replace(
            bank,
            span=span,
            series={**columns, **{key: series.over(span) for key, series in kept.items()}},
            source=str(recipe.path),
            spelling={**bank.spelling, **{key: series.name for key, series in kept.items()}},
            labels={**bank.labels, **{key: self.origins[key].label for key in kept}},
        ).trimmed()


def _only_one(banks: dict[int, Bank], entry: Entry) -> Bank:
    found = chosen(banks, entry.select, entry.read.frequency)
    name = entry.name.lower()
    if not entry.select and any(name in bank for bank in found.values()):  # a databank has its own names
        found = {frequency: bank.only([name]) for frequency, bank in found.items() if name in bank}
        for bank in found.values():
            bank.values(name)  # raises if it cannot be read
    several = [bank.described(key) for bank in found.values() for key in bank.series]
    if len(found) > 1 and len({about.name for about in several}) == 1:
        kinds = " and ".join(FREQUENCY_NAMES[frequency] for frequency in found)
        raise InputError(f'{entry.name} could be {kinds}. Add frequency = "a", "q" or "m".')
    if len(several) > 1:
        raise InputError(f"{entry.name} could be any of {len(several):,} series. Select one of: {choices(several)}.")
    if DAILY in found and not entry.annual:
        found = without_days(found, entry.read.frequency)
    bank = next(iter(found.values()))
    return bank.only(bank.series)
