"""A pandas frame as a bank."""

import contextlib
import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from refimpl.base.errors import InputError
from refimpl.base.notes import Note
from refimpl.base.periods import DAILY, Span, label
from refimpl.base.text import short
from refimpl.data.bank import PANDAS_EPOCH, Array, Bank, Record, bank_of, require_room
from refimpl.formats.tables.cells import looks_like_period, read_periods

SOURCE = "the data frame"
NUMERIC = "fiu"  # numpy's kinds
PANDAS_FREQUENCIES = {"Y-DEC": 1, "Q-DEC": 4, "M": 12}


def _periods(index: Any) -> tuple[Any, int]:
    if isinstance(index, pd.PeriodIndex) and (frequency := PANDAS_FREQUENCIES.get(index.freqstr)):
        if index.hasnans:
            raise InputError("The frame's index has a missing period.")
        return index.asi8 + PANDAS_EPOCH * frequency, frequency
    if isinstance(index, pd.PeriodIndex) or not all(map(looks_like_period, index)):
        raise InputError("The frame needs calendar years, quarters or months as its index, best as a PeriodIndex.")
    periods, frequency = read_periods(list(index), None, lambda i: f"The frame's index, position {i}")
    if frequency == DAILY:
        raise InputError("The frame's index holds days. Resample it to years, quarters or months.")
    return np.array(periods), frequency


def from_frame(frame: pd.DataFrame) -> Bank:
    if frame.empty:
        raise InputError("The frame is empty.")
    periods, frequency = _periods(frame.index)
    distinct, counts = np.unique(periods, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"The frame has {label(int(distinct[counts.argmax()]), frequency)} twice in its index.")
    span = Span(int(distinct[0]), int(distinct[-1]), frequency)
    require_room(frame.shape[1], span, SOURCE)
    table = np.full((frame.shape[1], len(span.periods)), np.nan)
    table[:, periods - span.first] = _numbers(frame)
    records = []
    unreadable = set(np.flatnonzero(np.isinf(table).any(axis=1)).tolist())
    for j, column in enumerate(frame.columns.tolist()):
        name, problem = str(column).strip(), ""
        if j in unreadable:
            i = np.isinf(table[j, periods - span.first]).argmax()
            found = f"{short(frame.iloc[i, j])!r} in {label(int(periods[i]), frequency)}"
            problem = f"The column {short(name)} must hold finite numbers, but has {found}."
        records.append(Record(name, frequency, span.first, table[j], problem=problem))
    return bank_of(records, SOURCE, None).noting(*_notes(frame))


def _notes(frame: pd.DataFrame) -> list[Note]:
    """What the frame's reader found. A user may keep something else under that key."""
    kept = frame.attrs.get("notes")
    return [note for note in kept if isinstance(note, Note)] if isinstance(kept, list | tuple) else []


def _numbers(frame: pd.DataFrame) -> Array:
    """A row for each column."""
    cells = frame.to_numpy().T
    if cells.dtype.kind in NUMERIC:  # as most frames are, and much quicker
        return cells
    numeric = np.array([dtype.kind in NUMERIC for dtype in frame.dtypes])
    numbers = np.empty(cells.shape)
    numbers[numeric] = frame.loc[:, numeric].to_numpy(float, na_value=np.nan).T
    for j in np.flatnonzero(~numeric).tolist():
        numbers[j] = list(map(_number, frame.iloc[:, j].tolist()))
    return numbers


def _number(cell: Any) -> float:
    """A cell of an object column. What is no number becomes infinite, and so spoils its series."""
    if cell is None or cell is pd.NA:
        return math.nan
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        with contextlib.suppress(OverflowError, ValueError):
            return float(cell)
    return math.inf
