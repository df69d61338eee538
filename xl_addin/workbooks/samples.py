"""Constructed arguments for every worksheet function, for the self-test and the LAMBDAs."""

import functools
import zlib

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import calendar_series
from refimpl.equations.declare.parts import Entry
from refimpl.forecasting.history import history_of
from refimpl.forecasting.method import Method
from refimpl.forecasting.series import is_closing
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.graph.model import coefficients_of, vintage_model
from refimpl.simulation.constructed.experiments import shift_baseline
from refimpl.simulation.constructed.history import constructed_history
from xl_addin.worksheet.cells import Grid
from xl_addin.worksheet.equations import leaves


def _filler(name: str, span: Span) -> Array:
    """A small, positive wave for a series that no baseline has."""
    phase = zlib.crc32(name.encode()) % 100
    return 0.2 + phase / 1000 + 0.01 * np.sin(np.array(span.periods) + phase)


def as_grid(rows: Grid) -> Grid:
    """As a host would pass them: whole numbers are floats too."""
    return [[float(cell) if isinstance(cell, int) else cell for cell in row] for row in rows]


def is_quarterly(entry: Entry) -> bool:
    return entry.frequency == 4


def _series(name: str, base: Bank, span: Span) -> Array:
    if name in base:
        return base.values(name, span)
    calendar = calendar_series(name, np.array(span.periods), span.frequency)
    return _filler(name, span) if calendar is None else calendar


def _realistic_coefficients() -> dict[str, float]:
    """The stand-ins that are fit for real data, under the names that a table gives them."""
    offered = [stand_in for stand_in in catalogue.stand_ins_for(catalogue.STAND_INS) if stand_in.in_place_of]
    return {name.partition(".")[2]: value for stand_in in offered for name, value in stand_in.values.items()}


def _history_with_factors() -> Bank:
    """With what its identities imply, so that a forecast finds them consistent."""
    history = constructed_history()
    setup = completed(history_of(vintage_model("apr23"), history, Method())).setup
    implied = [name for name in setup.model.exogenous if is_closing(name) and name not in history]
    return history.updated(Bank(setup.window, setup.data).over(history.span, implied))


@functools.cache
def sample_bank(quarterly: bool) -> Bank:
    """Every input of the catalogue, and every unprinted coefficient as a constant column."""
    base = shift_baseline() if quarterly else _history_with_factors()
    span = Span(base.last - 23, base.last, base.frequency)
    realistic = _realistic_coefficients()
    series: dict[str, Array] = {}
    for entry in catalogue.ENTRIES.values():
        if entry.kind == "tool" or is_quarterly(entry) != quarterly:
            continue
        for name in entry.inputs:
            series.setdefault(name, _series(name, base, span))
        unprinted = [name.partition(".")[2] for name, c in coefficients_of(entry).items() if c.value is None]
        for name in unprinted:
            series[name] = np.full(len(span.periods), realistic.get(name, _filler(name, span)[0]))
    series["peak"] = (np.arange(len(span.periods)) % 9 == 3).astype(float)
    return Bank(span, {name: np.round(series[name], 9) for name in sorted(series)}, CONSTRUCTED_SOURCE)


catalogue.on_change(sample_bank.cache_clear)


def sample_numbers(entry: Entry) -> dict[str, float]:
    """One number for each argument of an equation's NAME_VINTAGE function."""
    series = sample_bank(is_quarterly(entry)).series
    return {
        argument: float(series[name.rpartition(".")[2]][shift - 2]) for argument, (name, shift) in leaves(entry).items()
    }
