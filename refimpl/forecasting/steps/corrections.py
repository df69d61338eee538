"""Splits an equation's one constant between its trend correction and its long run."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.data.bank import Array
from refimpl.data.continuation import last_known
from refimpl.equations import ecm
from refimpl.equations.declare.parts import Entry
from refimpl.estimation.error_correction import from_entry
from refimpl.forecasting.method import Calibrated, Log, Method, Stage
from refimpl.forecasting.series import has_values
from refimpl.simulation.setup import Setup


def with_values(setup: Setup, values: Mapping[str, float]) -> Setup:
    coefficients = {name: value for name, value in values.items() if name in setup.coefficients}
    return replace(setup, coefficients={**setup.coefficients, **coefficients})


def with_correction(setup: Setup, entry: Entry, fit: Calibrated, method: Method, log: Log) -> Setup:
    """The correction is the mean of the short-run terms' miss, or where its HP trend ends.

    Under published coefficients, one that the data or the paper give stays.
    """
    parts = entry.correction
    if not parts or parts.g not in setup.model.variables:
        return setup
    g, is_fitted = parts.g, fit.method != "published"
    if not fit.sample:
        if has_values(setup.data[g]):
            return setup
        cause = f"The data are too short to compute the trend correction {g}."
        raise InputError(cause, Remedy("Give it with {}.", Option("values", {g: "VALUE"})))
    relation, rows = from_entry(entry, setup.coefficients), fit.sample.within(setup.window)
    terms = setup.value(relation.corrected)[rows]
    if is_fitted or not has_values(setup.data[g]):
        mean = float(terms.mean())
        setup = _split_at(_level(setup, g, 0), entry, mean) if is_fitted else _level(setup, g, mean)
        log.step(
            Stage.CALIBRATION,
            "trend-correction",
            f"The trend correction {g} is {mean:.4g}, by the mean over {fit.sample}.",
            [g],
        )
    has_own_series = f"hp_{g}" in setup.model.variables
    if not has_own_series and method.trend != "hp":
        return setup
    smooth = _smoothed(terms, setup.value(relation.filtered)[rows], rows, len(setup.window.periods))
    if has_own_series:
        log.step(
            Stage.CALIBRATION,
            "trend-correction",
            f"hp_{g} is the HP trend over {fit.sample}, and keeps its last value.",
        )
        return setup.with_series({f"hp_{g}": smooth})
    log.step(
        Stage.CALIBRATION, "trend-correction", f"{g} then moves to {smooth[-1]:.4g}, where its HP trend ends.", [g]
    )
    return _split_at(setup, entry, float(smooth[-1]))


def _smoothed(terms: Array, filtered: Array, rows: slice, length: int) -> Array:
    """Over the window. Outside the sample it keeps its first and last values."""
    trend = np.asarray(ecm.hp_filter(filtered)) + (terms - filtered).mean()
    return np.pad(trend, (rows.start, length - rows.stop), mode="edge")


def _level(setup: Setup, name: str, value: float) -> Setup:
    return setup.with_series({name: np.full(len(setup.window.periods), value)})


def _split_at(setup: Setup, entry: Entry, correction: float) -> Setup:
    """The same equation, with another part of its one constant in the trend correction."""
    parts, coefficients = entry.correction, entry.coefficients
    assert parts and coefficients
    constant, gap = (f"{coefficients.group}.{name}" for name in (parts.constant, parts.gap))
    before = setup.data[parts.g][last_known(setup.data[parts.g])]
    moved = setup.coefficients[constant] + (correction - before) / setup.coefficients[gap]
    return with_values(_level(setup, parts.g, correction), {constant: float(moved)})


def with_long_run(setup: Setup, keep: Collection[str]) -> Setup:
    """A long-run variable goes with its coefficients, so it is computed anew unless it is to be kept."""
    for name, relation in setup.model.relations.items():
        if relation.is_long_run and name not in keep:
            setup = setup.with_series({name: np.array(setup.value(relation.core))})
    return setup
