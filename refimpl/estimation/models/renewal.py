"""What an estimate changes in a model file and in its bank, as plain values, and how that is put in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.data.inputs import inputs_of
from refimpl.data.settings import parse_number
from refimpl.estimation.models.long_run import edges_held, level_of
from refimpl.estimation.models.numbers import Number, numbers_of, recurrences
from refimpl.formats.models.frm import ModelFile
from refimpl.formats.models.renumbering import Numbered
from refimpl.graph.digest import digest
from refimpl.graph.expression import Expr
from refimpl.graph.growth import bare

FORMAT = 1


class Renewal(NamedTuple):
    equations: Sequence[str]  # the estimated one, and perhaps its long-run equation
    longrun: str  # the long-run variable, if there is one
    digests: Mapping[str, str]  # of those equations as they were, by name
    numbers: Mapping[str, tuple[float, float]]  # by label: the old value and the new, with their signs
    series: Bank | None  # the trend correction, and the long-run constant or add-factor

    def as_dict(self) -> dict[str, Any]:
        series = self.series.series if self.series else {}
        return {
            "format": FORMAT,
            "equations": list(self.equations),
            "longrun": self.longrun,
            "digests": dict(self.digests),
            "numbers": {label: {"old": old, "new": new} for label, (old, new) in self.numbers.items()},
            "periods": str(self.series.span) if self.series else None,
            "series": {name: [None if np.isnan(x) else x for x in path.tolist()] for name, path in series.items()},
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], frequency: int) -> "Renewal":
        if stored["format"] != FORMAT:
            raise InputError(f"The estimate's format needs a newer adamref. This one reads format {FORMAT}.")
        numbers = {label: (each["old"], parse_number(each["new"], label)) for label, each in stored["numbers"].items()}
        series = None
        if stored["periods"]:
            span = parse_span(stored["periods"], frequency)
            paths = {
                name: np.array(path, dtype=float).reshape(len(span.periods)) for name, path in stored["series"].items()
            }
            series = Bank(span, paths)
        return cls(stored["equations"], stored["longrun"], stored["digests"], numbers, series)


def bare_levels(file: Numbered, equations: Sequence[str]) -> dict[str, Expr]:
    exogenous = set(file.model.exogenous)
    return {name: bare(file.model.relations[name], exogenous).level for name in equations}


def digests_of(file: Numbered, equations: Iterable[str]) -> dict[str, str]:
    levels = bare_levels(file, [name for name in equations if name in file.model.relations])
    return {name: digest(level) for name, level in levels.items()}


def renewed_model(model: ModelFile, renewals: Sequence[Renewal]) -> ModelFile:
    file = Numbered(model)
    values: dict[Expr, float] = {}
    for renewal in renewals:
        numbers = _own_numbers(file, renewal)
        followers = recurrences(file, numbers, renewal.equations, renewal.longrun).followers
        for each in numbers:
            value = each.sign * renewal.numbers[each.label][1]
            for node in (*each.places, *followers.get(each.label, ())):
                if values.setdefault(node, value) != value:
                    raise InputError(f"Two estimates give the number {each.text} other values. Fix it in one of them.")
    return file.with_values(values)


def _own_numbers(file: Numbered, renewal: Renewal) -> list[Number]:
    """Those that it changes. A label goes by the order of the terms, and a value by the sign before it."""
    is_same = digests_of(file, renewal.digests) == renewal.digests
    numbers = numbers_of(file, bare_levels(file, renewal.equations)) if is_same else []
    own = [each for each in numbers if renewal.numbers.get(each.label, [None])[0] == each.value]
    if not is_same or len(own) != len(renewal.numbers):
        names = listed(map(short, renewal.equations))
        raise InputError(
            f"The estimate of {names} was made on another equation than {file.file.name} has, or on another "
            "spelling of it. Estimate it again."
        )
    return own


def renewed_bank(bank: Bank, old: ModelFile, new: ModelFile, renewals: Sequence[Renewal]) -> Bank:
    """A run reads the lags of a long-run level from the bank, so those follow its new equation."""
    before = inputs_of(old, bank, bank.span)
    for series in (renewal.series for renewal in renewals if renewal.series):
        whole = series.over(series.span.covering(bank.span))
        paths = {name: edges_held(path) for name, path in whole.series.items()}
        bank = bank.updated(Bank(whole.span, paths).over(bank.span))
    after, rows = inputs_of(new, bank, bank.span), bank.span.within(before.span)
    levels = {}
    for renewal in (renewal for renewal in renewals if renewal.longrun):
        name = renewal.longrun
        level = level_of(new.relations[name], after)
        if (
            name not in renewal.equations and name in bank
        ):  # the estimate read the stored one, with any miss that it has
            level = level + np.nan_to_num(before[name] - level_of(old.relations[name], before))
        levels[name] = level[rows]
    return replace(bank, series={**bank.series, **levels}).in_step(new.variables)
