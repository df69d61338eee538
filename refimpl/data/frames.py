"""Between banks and pandas frames."""

from typing import Any

import numpy as np
import pandas as pd

from refimpl.data.bank import Bank, Record, bank_of
from refimpl.data.periods import Span, label
from refimpl.errors import InputError
from refimpl.formats.cells import looks_like_period, read_periods

CODES = {1: "Y", 4: "Q", 12: "M"}
PANDAS_FREQUENCIES = {"Y-DEC": 1, "Q-DEC": 4, "M": 12}
EPOCH = 1970  # where pandas counts periods from


def index_of(span: Span) -> pd.PeriodIndex:
    ordinals = np.arange(span.first, span.last + 1) - EPOCH * span.frequency
    return pd.PeriodIndex.from_ordinals(ordinals, freq=CODES[span.frequency], name="period")


def to_frame(bank: Bank) -> pd.DataFrame:
    values = np.array([bank.values(name) for name in bank.series]).reshape(-1, len(bank.span.periods))
    return pd.DataFrame(values.T, index_of(bank.span), list(bank.series))


def _periods(index: Any) -> tuple[Any, int]:
    if isinstance(index, pd.PeriodIndex) and (frequency := PANDAS_FREQUENCIES.get(index.freqstr)):
        if index.hasnans:
            raise InputError("The frame's index has a missing period.")
        return index.asi8 + EPOCH * frequency, frequency
    if isinstance(index, pd.PeriodIndex) or not all(map(looks_like_period, index)):
        raise InputError("The frame needs calendar years, quarters or months as its index, best as a PeriodIndex.")
    periods, frequency = read_periods(list(index), None, lambda i: f"The frame's index, position {i}")
    return np.array(periods), frequency


def from_frame(frame: pd.DataFrame) -> Bank:
    if frame.empty:
        raise InputError("The frame is empty.")
    periods, frequency = _periods(frame.index)
    distinct, counts = np.unique(periods, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"The frame has {label(int(distinct[counts.argmax()]), frequency)} twice in its index.")
    first = int(distinct[0])
    numeric = np.array([dtype.kind in "fiu" for dtype in frame.dtypes])
    table = np.full((frame.shape[1], distinct[-1] - first + 1), np.nan)
    usable = frame if numeric.all() else frame.loc[:, numeric]
    table[np.ix_(numeric, periods - first)] = usable.to_numpy(float, na_value=np.nan).T
    sound = numeric & ~np.isinf(table).any(axis=1)
    records = [
        Record(name, frequency, first, values, problem="" if ok else f"The column {name} must hold finite numbers.")
        for name, values, ok in zip((str(name).strip() for name in frame.columns.tolist()), table, sound)
    ]
    return bank_of(records, "the data frame", None)
