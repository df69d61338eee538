"""What a user asks of a check, and the files behind it."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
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
    watch: Iterable[str]
    values: Mapping[str, float] | None
    rename: Mapping[str, str] | None
    renamed: Mapping[str, str] | None
    accept: FilePath | None
    accept_equivalent: bool
    varlist: FilePath | None
    coefficient_tolerance: float
    residual_tolerance: float | None
    multiplier_tolerance: float | None
    engine: str
    allow: Collection[str]

    def __post_init__(self) -> None:
        self.shocks = [self.shocks] if isinstance(self.shocks, str) else list(self.shocks)
        self.watch, self.only = as_names(self.watch), as_names(self.only)
        tolerances = self.coefficient_tolerance, self.residual_tolerance, self.multiplier_tolerance
        if any(tolerance is not None and (math.isnan(tolerance) or tolerance < 0) for tolerance in tolerances):
            raise InputError("A tolerance must be a number, and cannot be negative.")

    def require_inputs(self, has_data: bool) -> None:
        needs_other = bool(self.shocks) or self.old_data is not None or self.multiplier_tolerance is not None
        asks_for_numbers = any((self.period, self.watch, self.values, self.rename))
        if not has_data and (needs_other or asks_for_numbers or self.residual_tolerance is not None):
            raise InputError(
                "Periods, shocks, a second bank and tolerances for numbers all need data.",
                Remedy("Give {}.", Option("data")),
            )
        if needs_other and self.against is None:
            raise InputError(
                "Multipliers and a second bank need a release or vintage to compare with.",
                Remedy("Give {}.", Option("against")),
            )


def file_of(argument: Any) -> str:
    """The file that a model or a bank comes from, if any."""
    if isinstance(argument, str | PathLike):
        return os.fspath(argument)
    if isinstance(argument, Model):
        return "" if argument.block else argument.name
    return argument.source if isinstance(argument, Bank) else ""
