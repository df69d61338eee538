"""What a user asks of a check, and the files behind it."""

import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.data.bank import Bank
from refimpl.formats.sources import as_names
from refimpl.graph.model import Model

FilePath = str | PathLike[str]


@dataclass(kw_only=True)
class Request:
    """The arguments of the public `check`, which explains them. A series may go by its old name or its new one."""

    release: FilePath | Model
    against: FilePath | Model | None
    data: Any
    old_data: Any
    period: str | None
    only: Iterable[str]
    shocks: Iterable[str]
    experiments: Sequence[tuple[str, str, Any]]  # the rows of a scenario file
    watch: Iterable[str]
    exogenize: Iterable[str]
    nominal: str | None
    real: str | None
    values: Mapping[str, float] | None
    rename: Mapping[str, str] | None
    renamed: Mapping[str, str] | None
    accept: FilePath | None
    accept_equivalent: bool
    varlist: FilePath | None
    coefficient_tolerance: float
    residual_tolerance: float | None
    multiplier_tolerance: float | None
    baseline_tolerance: float | None
    engine: str
    allow: Collection[str]

    def __post_init__(self) -> None:
        self.shocks, self.watch = (
            [texts] if isinstance(texts, str) else list(texts) for texts in (self.shocks, self.watch)
        )
        self.only, self.exogenize = as_names(self.only), as_names(self.exogenize)
        self.nominal, self.real = (name and name.strip().lower() for name in (self.nominal, self.real))
        if bool(self.nominal) != bool(self.real) or (self.nominal and self.nominal == self.real):
            remedy = Remedy("Give both {} and {}.", Option("nominal", "y"), Option("real", "fy"))
            raise InputError("Degrees are measured from two series: GDP in current prices, and its volume.", remedy)
        tolerances = (
            self.coefficient_tolerance,
            self.residual_tolerance,
            self.multiplier_tolerance,
            self.baseline_tolerance,
        )
        if any(tolerance is not None and (math.isnan(tolerance) or tolerance < 0) for tolerance in tolerances):
            raise InputError("A tolerance must be a number, and cannot be negative.")

    def require_inputs(self, has_data: bool) -> None:
        given = (self.old_data, self.multiplier_tolerance, self.baseline_tolerance)
        needs_other = bool(self.shocks or self.experiments) or any(each is not None for each in given)
        asks_for_numbers = any((self.period, self.watch, self.values, self.rename, self.exogenize, self.nominal))
        if not has_data and (needs_other or asks_for_numbers or self.residual_tolerance is not None):
            raise InputError(
                "Periods, experiments, degrees, a second bank and tolerances for numbers all need data.",
                Remedy("Give {}.", Option("data")),
            )
        if needs_other and self.against is None:
            raise InputError(
                "Multipliers, a baseline and a second bank need a release or vintage to compare with.",
                Remedy("Give {}.", Option("against")),
            )


def file_of(argument: Any) -> str:
    """The file that a model or a bank comes from, if any."""
    if isinstance(argument, str | PathLike):
        return os.fspath(argument)
    if isinstance(argument, Model):
        return "" if argument.block else argument.name
    return argument.source if isinstance(argument, Bank) else ""
