"""A table of several dimensions, of which one is time, as PC-Axis and JSON-stat hold it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span, label
from refimpl.base.text import listed, short
from refimpl.data.bank import MAX_CELLS, Array, Bank, Record, by_frequency, require_room
from refimpl.data.labels import About
from refimpl.formats.options import ReadOptions
from refimpl.formats.tables import words
from refimpl.formats.tables.cells import label_of, looks_like_period, mixed_periods, period_text
from refimpl.formats.tables.split_periods import part_of

MAX_DIMENSIONS = 30
MAX_SERIES = 1_000_000


class Category(NamedTuple):
    text: str
    code: str = ""
    unit: str = ""


class Dimension(NamedTuple):
    name: str
    categories: Sequence[Category]
    is_time: bool = False  # the file says so


class Cube(NamedTuple):
    dimensions: Sequence[Dimension]
    values: Array  # the last dimension runs fastest
    title: str = ""
    unit: str = ""


def cell_count(dimensions: Sequence[Dimension], source: str) -> int:
    """To be called before the values are laid out."""
    count = math.prod(len(dimension.categories) for dimension in dimensions)
    if len(dimensions) > MAX_DIMENSIONS or count > MAX_CELLS:
        raise InputError(f"{source}: it passes the limit of {MAX_DIMENSIONS} dimensions or of {MAX_CELLS:,} values.")
    if not count or not dimensions:
        raise InputError(f"{source}: it holds no numbers.")
    return count


def cube_banks(cube: Cube, source: str, options: ReadOptions) -> dict[int, Bank]:
    count = cell_count(cube.dimensions, source)
    if len(cube.values) != count:
        raise InputError(f"{source}: it has {len(cube.values):,} values, but labels for {count:,}. Is it cut short?")
    times, stamps = _time(cube.dimensions, source)
    others = [i for i in range(len(cube.dimensions)) if i not in times]
    shaped = cube.values.reshape([len(dimension.categories) for dimension in cube.dimensions])
    table = shaped.transpose([*others, *times]).reshape(-1, len(stamps))
    if len(table) > MAX_SERIES:
        raise InputError(f"{source}: it has more than the limit of {MAX_SERIES:,} series.")
    described = _described(cube, [cube.dimensions[i] for i in others])
    found = mixed_periods(stamps, options.frequency, lambda stamp: source)
    records = []
    for frequency in {frequency for _, frequency in found.values()}:
        columns = [i for i, stamp in enumerate(stamps) if found[stamp][1] == frequency]
        periods = [found[stamps[i]][0] for i in columns]
        ((commonest, times_given),) = Counter(periods).most_common(1)
        if times_given > 1:
            raise InputError(f"{source}: the period {label(commonest, frequency)} occurs twice.")
        span = Span(min(periods), max(periods), frequency)
        require_room(len(table), span, source)
        laid_out = np.full((len(table), len(span.periods)), np.nan)
        laid_out[:, np.array(periods) - span.first] = table[:, columns]
        records += [Record(a.name, frequency, span.first, row, about=a) for a, row in zip(described, laid_out)]
    return by_frequency(records, source, options.duplicates)


def _stamps(dimension: Dimension) -> list[str] | None:
    for texts in zip(*((category.text, category.code) for category in dimension.categories)):
        if all(map(looks_like_period, texts)):
            return list(texts)
    return None


def _time(dimensions: Sequence[Dimension], source: str) -> tuple[list[int], list[str]]:
    """Which dimensions hold the periods, and the periods. Year and quarter may have one each."""
    dated = {i: stamps for i, dimension in enumerate(dimensions) if (stamps := _stamps(dimension))}
    marked = [i for i, dimension in enumerate(dimensions) if dimension.is_time]
    named = [i for i in dated if words.word(dimensions[i].name) in words.PERIOD_WORDS]
    candidates = [i for i in marked if i in dated] or marked or named or list(dated)
    if len(candidates) != 1:
        names = listed(short(dimensions[i].name) for i in candidates or range(len(dimensions)))
        raise InputError(f"{source}: {'several' if candidates else 'none'} of these could be its time: {names}.")
    (time,) = candidates
    if time not in dated:
        odd = next(category.text for category in dimensions[time].categories if not looks_like_period(category.text))
        raise InputError(f"{source}: {short(odd)!r} is no period. Years, quarters, months and dates can be read.")
    years = [period_text(stamp) for stamp in dated[time]]
    for i, dimension in enumerate(dimensions):
        parts = [part_of(category.text, words.word(dimension.name)) or "" for category in dimension.categories]
        is_part = all(part[:1] in ("q", "m") for part in parts) and not set(parts) <= {"m1", "m2", "m3"}
        if i != time and is_part and all(len(year) == 4 for year in years):
            return [time, i], [year + part for year in years for part in parts]
    return [time], dated[time]


def _distinct(dimension: Dimension) -> list[Category]:
    """A text that two categories share gets its code in front."""
    categories = [category._replace(text=label_of(category.text)) for category in dimension.categories]
    counts = Counter(category.text.lower() for category in categories)
    return [c._replace(text=f"{c.code} {c.text}".strip()) if counts[c.text.lower()] > 1 else c for c in categories]


def _described(cube: Cube, dimensions: Sequence[Dimension]) -> list[About]:
    described = []
    for categories in product(*map(_distinct, dimensions)):
        pairs = list(zip(dimensions, categories))
        labels = tuple(f"{d.name}={c.text}" if c.text.isdecimal() else c.text for d, c in pairs)
        aliases = tuple(f"{d.name}={text}" for d, c in pairs for text in (c.text, c.code) if text)
        unit = next((category.unit for category in categories if category.unit), cube.unit)
        described.append(About(labels or ("value",), aliases, unit=unit, source=cube.title))
    return described
