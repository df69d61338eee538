"""A user's own estimates, as a simulation takes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.text import listed
from refimpl.equations.declare.parts import Entry
from refimpl.graph.model import Model


@dataclass(frozen=True)
class Estimated:
    """One equation's result. In `values`, a coefficient's name has a dot, and a trend correction's has none."""

    values: Mapping[str, float]
    entry: Entry | None = None
    se: Mapping[str, float] = field(default_factory=dict)  # of the free coefficients, under their whole names
    ser: float | None = None  # the standard error of the regression, in the unit of its left side
    residuals: Mapping[int, float] = field(default_factory=dict)  # over its sample, by period
    renewal: Mapping[str, Any] | None = None  # of an equation in a model file: what changes there and in its bank


def estimated_values(estimates: Iterable[Estimated], constructed: bool) -> dict[str, float]:
    """A constructed baseline has its own trend corrections, so there only the coefficients are taken."""
    values = {name: value for estimated in estimates for name, value in estimated.values.items()}
    return {name: value for name, value in values.items() if "." in name or not constructed}


def by_variable(estimates: Iterable[Estimated]) -> dict[str, Estimated]:
    """Those that name their equation."""
    return {estimated.entry.variable: estimated for estimated in estimates if estimated.entry}


def require_own(estimates: Iterable[Estimated], model: Model) -> None:
    """Variants and vintages share their coefficients' names, so one's estimate would pass for another's."""
    entries = [estimated.entry for estimated in estimates if estimated.entry]
    variables = [entry.variable for entry in entries]
    if twice := sorted({name for name in variables if variables.count(name) > 1}):
        raise InputError(f"There are several estimates for {listed(twice)}. Give one.")
    for entry in entries:
        relation = model.relations.get(entry.variable)
        own = relation.entry if relation else None
        if own and own.coefficients is not entry.coefficients:
            raise InputError(
                f"The estimate is of {entry.id}, but {model.name} has {own.id}. Estimate that one instead."
            )


def is_set(name: str, typed: Iterable[str]) -> bool:
    """Whether a series or coefficient is among the names that a user has set, such as `level` for `phk.level`."""
    spellings = {name, name.rpartition(".")[2]}
    return any(key.strip().lower() in spellings for key in typed)
