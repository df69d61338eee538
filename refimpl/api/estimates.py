"""A user's own estimates, from whatever form they are given in."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from refimpl.api.types import FilePath
from refimpl.base.errors import InputError
from refimpl.base.periods import parse_span
from refimpl.base.text import short
from refimpl.data.settings import parse_number
from refimpl.equations.declare import catalogue
from refimpl.formats.reading import decode, read_bytes
from refimpl.simulation.estimates import Estimated

SPLIT = ", split"  # in a table, it ends the label of a part of the one constant


class HasDict(Protocol):
    def as_dict(self) -> dict[str, Any]: ...


EstimateSource: TypeAlias = HasDict | Mapping[str, Any] | FilePath
Estimates: TypeAlias = EstimateSource | Iterable[EstimateSource]


def as_estimates(estimates: Estimates) -> list[Estimated]:
    if isinstance(estimates, str | PathLike | Mapping) or not isinstance(estimates, Iterable):
        return _estimated(estimates)
    return [each for source in estimates for each in _estimated(source)]


def _estimated(source: Any) -> list[Estimated]:
    is_file = isinstance(source, str | PathLike)
    try:
        if is_file:
            stored = json.loads(decode(read_bytes(Path(source))))
        else:
            stored = source if isinstance(source, Mapping) else source.as_dict()
        return [_from_dict(each) for each in stored.get("estimates", [stored])]
    except (json.JSONDecodeError, RecursionError, KeyError, TypeError, AttributeError) as error:
        what = source if is_file else f"A {type(source).__name__}"
        raise InputError(f"{what} is not a result of estimate, or its JSON.") from error


def _from_dict(stored: Mapping[str, Any]) -> Estimated:
    """Only `values` is required. Draws need the rest."""
    values = {name: parse_number(value, name) for name, value in stored["values"].items()}
    if "model" in stored:
        if not stored["model"]:
            raise InputError(
                f"The estimate of {short(stored['equation'])} cannot be put into its model. Its notes say why."
            )
        return Estimated(values, renewal=stored["model"])
    entry = catalogue.ENTRIES.get(stored.get("equation", ""))
    if not entry or not entry.coefficients:
        return Estimated(values)
    group, ser = entry.coefficients.group, stored.get("ser")
    errors = {name: se for name, se in stored.get("se", {}).items() if se}
    return Estimated(
        values,
        entry=entry,
        se={f"{group}.{name}": parse_number(se, f"The standard error of {name}") for name, se in errors.items()},
        ser=None if ser is None else parse_number(ser, "The estimate's ser"),
        residuals=_in_sample(stored, entry.frequency or 1) if "residuals" in stored else {},
    )


def _in_sample(stored: Mapping[str, Any], frequency: int) -> dict[int, float]:
    sample = parse_span(stored["period"], frequency)
    return {
        period: parse_number(stored["residuals"][label], f"The estimate's residual in {label}")
        for period, label in zip(sample.periods, sample.labels)
    }
