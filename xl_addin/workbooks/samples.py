"""Constructed arguments for every worksheet function, for the self-test and the LAMBDAs."""

import functools
import zlib

import numpy as np

from refimpl.data.bank import Array, Bank
from refimpl.data.periods import Span
from refimpl.equations import catalogue
from refimpl.equations.calendar import calendar_series
from refimpl.equations.registry import STAND_INS, Entry
from refimpl.graph.model import coefficients_of
from refimpl.simulation.baseline import SOURCE
from refimpl.simulation.experiments import shift_baseline
from refimpl.simulation.history import constructed_history
from xl_addin.equations import leaves


def _filler(name: str, span: Span) -> Array:
    """A small, positive wave for a series that no baseline has."""
    phase = zlib.crc32(name.encode()) % 100
    return 0.2 + phase / 1000 + 0.01 * np.sin(np.array(span.periods) + phase)


def is_quarterly(entry: Entry) -> bool:
    return entry.frequency == 4


@functools.cache
def sample_bank(quarterly: bool) -> Bank:
    """Every input of the catalogue, and every unprinted coefficient as a constant column."""
    base = shift_baseline() if quarterly else constructed_history()
    span = Span(base.last - 23, base.last, base.frequency)
    series: dict[str, Array] = {}
    for entry in catalogue.ENTRIES.values():
        if entry.kind == "tool" or is_quarterly(entry) != quarterly:
            continue
        for name in entry.inputs:
            calendar = calendar_series(name, np.array(span.periods), span.frequency)
            series.setdefault(
                name, base.values(name, span) if name in base else _filler(name, span) if calendar is None else calendar
            )
        for name, c in coefficients_of(entry).items():
            if c.value is None:
                short = name.partition(".")[2]
                series[short] = np.full(len(span.periods), STAND_INS.get(f"fibh.{short}", _filler(short, span)[0]))
    series["peak"] = (np.arange(len(span.periods)) % 9 == 3).astype(float)
    return Bank(span, {name: np.round(series[name], 9) for name in sorted(series)}, SOURCE)


def sample_numbers(entry: Entry) -> dict[str, float]:
    """One number for each argument of an equation's NAME_VINTAGE function."""
    series = sample_bank(is_quarterly(entry)).series
    return {
        argument: float(series[name.rpartition(".")[2]][shift - 2]) for argument, (name, shift) in leaves(entry).items()
    }
