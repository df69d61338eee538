"""A user's own estimates, from whatever form they are given in."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from refimpl.api.types import FilePath
from refimpl.errors import InputError
from refimpl.formats.files import decode, read_bytes
from refimpl.simulation.estimates import Estimated


class HasDict(Protocol):
    def as_dict(self) -> dict[str, Any]: ...


EstimateSource: TypeAlias = HasDict | Mapping[str, Any] | FilePath
Estimates: TypeAlias = EstimateSource | Iterable[EstimateSource]


def as_estimates(estimates: Estimates) -> list[Estimated]:
    if isinstance(estimates, str | PathLike | Mapping) or not isinstance(estimates, Iterable):
        return [_estimated(estimates)]
    return [_estimated(source) for source in estimates]


def _estimated(source: Any) -> Estimated:
    is_file = isinstance(source, str | PathLike)
    try:
        if is_file:
            stored = json.loads(decode(read_bytes(Path(source))))
        else:
            stored = source if isinstance(source, Mapping) else source.as_dict()
        return Estimated(values=dict(stored["values"].items()))
    except (json.JSONDecodeError, RecursionError, KeyError, TypeError, AttributeError) as error:
        what = source if is_file else f"A {type(source).__name__}"
        raise InputError(f"{what} is not a result of estimate, or its JSON.") from error
