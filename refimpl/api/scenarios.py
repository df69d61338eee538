"""Shocks and scenarios, from whatever form a user gives them in."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from refimpl.api.types import FilePath
from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.formats.scenarios import read_scenarios, scenario_rows
from refimpl.formats.selection import typed_expression
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import ExpressionParser, Shocks, parse_shocks
from refimpl.simulation.shocks.scenarios import BASELINE, Row, Scenario, parse_scenarios

if TYPE_CHECKING:
    from pandas import DataFrame

ScenarioSource: TypeAlias = Union[FilePath, Mapping[str, Shocks], Sequence[Sequence[Any]], "DataFrame"]


def expression_parser(frequency: int) -> ExpressionParser:
    return partial(typed_expression, frequency=frequency)


def as_shocks(shocks: Shocks, frequency: int) -> list[Shock]:
    """Every form, expressions included."""
    return parse_shocks(shocks, expression_parser(frequency))


def as_scenarios(scenarios: ScenarioSource | None, assume: Shocks = (), *, frequency: int = 1) -> list[Scenario]:
    """From a file, a dict, a frame or rows of cells. The baseline comes first, and `assume` ends its assumptions."""
    assumed = [("An assumption", BASELINE, shock) for shock in as_shocks(assume, frequency)]
    parsed = parse_scenarios([*rows_of(scenarios), *assumed], expression_parser(frequency))
    if aiming := next((scenario for scenario in parsed if scenario.targets), None):
        raise InputError(
            f"The scenario '{short(aiming.name)}' aims at a target, which the scenarios of a forecast cannot.",
            Remedy("Use {} with {}.", Option("target"), Option("instrument")),
        )
    return parsed


def rows_of(scenarios: Any) -> Sequence[Row]:
    if scenarios is None:
        return []
    if isinstance(scenarios, str | PathLike):
        return read_scenarios(Path(scenarios))
    if isinstance(scenarios, Mapping):
        return [row for name, shocks in scenarios.items() for row in _own_rows(str(name), shocks)]
    if hasattr(scenarios, "columns"):
        cells = scenarios.astype(object).where(scenarios.notna(), None).to_numpy().tolist()
        return scenario_rows([list(scenarios.columns), *cells], "The scenarios")
    if isinstance(scenarios, list | tuple) and all(isinstance(row, list | tuple) for row in scenarios):
        return scenario_rows(scenarios, "The scenarios") if scenarios else []
    raise InputError("Scenarios are a file, a table, or a dict from each name to its assumptions.")


def _own_rows(name: str, shocks: Any) -> list[Row]:
    several = list(shocks) if isinstance(shocks, list | tuple) else [shocks]
    return [(f"The scenario '{short(name)}'", name, shock) for shock in several or [""]]
