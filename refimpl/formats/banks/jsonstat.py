"""JSON-stat 1 and 2, as StatBank, PxWeb and Eurostat give it."""

import json
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.formats.banks.cube import Category, Cube, Dimension, cell_count, cube_banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables.cells import is_missing


def is_json(text: str) -> bool:
    return text[:1000].lstrip().startswith("{") and '":' in text[:1000].replace(" ", "")


def read_jsonstat(text: str, source: str, options: ReadOptions) -> dict[int, Bank]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: the JSON is damaged or cut short ({short(error)}).") from error
    try:
        cube = _cube(_dataset(document, source), source)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{source}: it does not follow JSON-stat ({type(error).__name__}: {short(error)}).") from error
    return cube_banks(cube, source, options)


def _dataset(document: Any, source: str) -> dict[str, Any]:
    """Version 1 wraps its datasets in a bundle."""
    bundle = document if isinstance(document, dict) else {}
    if "dimension" in bundle:
        return bundle
    found = {name: part for name, part in bundle.items() if isinstance(part, dict) and "dimension" in part}
    if not found:
        raise InputError(f"{source}: it is JSON, but no table in JSON-stat. Download it as JSON-stat or CSV.")
    if len(found) > 1:
        raise InputError(f"{source}: it holds several tables, {listed(map(short, found))}. Keep one a file.")
    return next(iter(found.values()))


def _cube(dataset: dict[str, Any], source: str) -> Cube:
    index = dataset if "id" in dataset else dataset["dimension"]
    times = (index.get("role") or {}).get("time") or []
    dimensions = [Dimension(str(name), _categories(dataset["dimension"][name]), name in times) for name in index["id"]]
    if [len(dimension.categories) for dimension in dimensions] != index["size"]:
        raise InputError(f"{source}: the sizes that it gives are not those of its dimensions.")
    title = "; ".join(str(dataset[key]) for key in ("label", "source") if dataset.get(key))
    return Cube(dimensions, _values(dataset["value"], cell_count(dimensions, source), source), title)


def _categories(dimension: dict[str, Any]) -> list[Category]:
    category = dimension["category"]
    texts, units = category.get("label") or {}, category.get("unit") or {}
    index = category["index"] if len(texts) != 1 else category.get("index", list(texts))
    if isinstance(index, dict):
        if sorted(index.values()) != list(range(len(index))):
            raise ValueError("the categories are not numbered from 0")
        index = sorted(index, key=index.__getitem__)

    def unit(code: str) -> str:
        given = units.get(code) or {}
        return str(given.get("base") or given.get("label") or "")

    return [Category(str(texts.get(code, code)), str(code), unit(code)) for code in index]


def _values(given: list[Any] | dict[str, Any], count: int, source: str) -> Array:
    """A sparse table gives each value under its position."""
    cells = list(given.values() if isinstance(given, dict) else given)
    if not set(map(type, cells)) <= {int, float, type(None)}:
        for cell in cells:
            if type(cell) not in (int, float) and not is_missing(cell):
                raise InputError(f"{source}: the value {short(cell)!r} is not a number.")
        cells = [None if isinstance(cell, str) else cell for cell in cells]
    numbers = np.array(cells, dtype=float)
    if np.isinf(numbers).any():
        raise InputError(f"{source}: a value is too large.")
    if not isinstance(given, dict):
        return numbers
    positions = np.array(list(map(int, given)), dtype=np.intp)
    if (positions < 0).any():
        raise ValueError("a value has a negative position")
    values = np.full(count, np.nan)
    values[positions] = numbers
    return values
