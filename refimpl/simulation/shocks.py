"""Shocks such as `iwbz+0.01@2025:`."""

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.data.periods import Span, parse_span
from refimpl.data.settings import NUMBER, parse_number
from refimpl.errors import InputError, Option, Remedy, short, suggestion
from refimpl.graph.model import Model

OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": lambda _, value: value,
}
SHOCK = re.compile(rf"([A-Za-z_]\w*)\s*([-+*=])\s*({NUMBER})\s*(?:@(.+))?", re.ASCII)


@dataclass(frozen=True)
class Shock:
    """A change to an exogenous series, over the whole run unless `period` says otherwise.

    For `Simulator.run_many`, `value` may hold one number a scenario, or be scenarios by shocked periods.
    """

    name: str
    operation: str
    value: Any
    period: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name.strip().lower())
        if self.operation not in OPERATIONS:
            raise InputError(f"The shock to {self.name} needs one of + - * =, not '{self.operation}'.")
        if np.asarray(self.value).dtype.kind not in "fiu" or not np.isfinite(self.value).all():
            raise InputError(f"The shock to {self.name} needs finite numbers.")

    def __str__(self) -> str:
        value = "..." if np.ndim(self.value) else f"{self.value:.10g}"
        return f"{self.name}{self.operation}{value}{f'@{self.period}' if self.period else ''}"

    def positions(self, run: Span, window: Span) -> slice:
        """Where in `window` it applies. With an open end it lasts, so that leads see it too."""
        whole = Span(run.first, window.last, run.frequency)
        span = parse_span(self.period, run.frequency, whole) if self.period else whole
        if not run.first <= span.first <= run.last:
            raise InputError(f"The shock {self} must start within the run, {run}.")
        return Span(span.first, min(span.last, window.last), run.frequency).within(window)


Shocks = str | Shock | Iterable[str | Shock]


def parse_shock(text: str | Shock) -> Shock:
    if isinstance(text, Shock):
        return text
    if not (match := SHOCK.fullmatch(text.strip().replace("−", "-"))):
        raise InputError(f"'{short(text)}' is no shock. Write a name, one of + - * =, and a number: iwbz+0.01@2025:")
    return Shock(match[1], match[2], parse_number(match[3], text), match[4] and match[4].strip())


def parse_shocks(shocks: Shocks) -> list[Shock]:
    return [parse_shock(shock) for shock in ([shocks] if isinstance(shocks, str | Shock) else shocks)]


def require_exogenous(name: str, model: Model, action: str) -> None:
    if (relation := model.relations.get(name)) and name in model.endogenous:
        cause = f"{name} is endogenous, and cannot be {action}."
        if relation.add_factor:
            cause += f" Its add-factor {relation.add_factor_name} can."
        raise InputError(cause, Remedy("To take it as given, use {}.", Option("exogenize", name)))
    if name not in model.variables:
        raise InputError(f"{model.name} does not use a series {name}.{suggestion(name, model.variables)}")
