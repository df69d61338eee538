"""Forecasts from past origins, set beside what happened and beside a random walk."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import admitted, refusal, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, describe, label
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.forecasting.forecast import baseline_of
from refimpl.forecasting.history import History, as_of, history_of
from refimpl.forecasting.method import Method
from refimpl.forecasting.series import deflator, is_rate, nominal_series
from refimpl.forecasting.steps.calibration import calibrated
from refimpl.forecasting.steps.checks import driver_ends
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.graph.model import Model
from refimpl.solver.backends import backend_for

MAX_FORECASTS = 1_000


class Errors(NamedTuple):
    """Forecast less outcome, as origins by horizons. NaN where there is no outcome yet."""

    model: Array
    naive: Array
    unit: str


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    model: Model
    method: Method
    frequency: int
    origins: Sequence[int]  # the last period that each forecast knew
    fell_back: Mapping[int, list[str]]  # the origins at which equations kept their published slopes, and which did
    errors: Mapping[str, Errors]
    notes: Sequence[Note]
    warnings: Sequence[Note]
    solved_by: str


def backtest(
    model: Model,
    bank: Bank,
    method: Method,
    *,
    origins: Span,
    horizon: int,
    names: Sequence[str],
    held: Collection[str],
) -> Trial:
    _require_known(names, held, model)
    published = Method(calibrate="published", values=method.values, allow=method.allow)
    actual = calibrated(completed(history_of(model, bank, published)))
    _require_room(origins, horizon, actual)
    method = replace(method, engine=backend_for(method.engine, model, len(origins.periods) * horizon).name)
    forecasts: dict[int, Bank] = {}
    fell_back: dict[int, list[str]] = {}
    failures: dict[int, InputError] = {}
    for origin in origins.periods:
        progress.report(f"the forecast from {label(origin, bank.frequency)}")
        until = min(origin + horizon, actual.last)
        try:
            history, setup = baseline_of(model, as_of(bank, model, origin, held), method, until)
        except InputError as error:
            failures[origin] = error
            continue
        forecasts[origin] = Bank(setup.window, setup.data)
        if kept := [calibration.variable for calibration in history.calibrations if calibration.fell_back]:
            fell_back[origin] = kept
    if not forecasts:
        origin, first_failure = next(iter(failures.items()))
        raise first_failure.within(f"No origin gave a forecast. From {label(origin, bank.frequency)}: ")
    found = [*_check_data(actual, min(origins.last + horizon, actual.last)), *_check_failures(failures, bank.frequency)]
    return Trial(
        model=model,
        method=method,
        frequency=bank.frequency,
        origins=list(forecasts),
        fell_back=fell_back,
        errors={name: _errors(name, forecasts, actual, horizon) for name in names},
        notes=_notes(model, method, held),
        warnings=admitted(found, method.allow),
        solved_by=method.engine,
    )


def _require_known(names: Sequence[str], held: Collection[str], model: Model) -> None:
    for name in names:
        if name not in model.endogenous:
            raise InputError(f"{short(name)} is not endogenous in {model.name}.{suggestion(name, model.endogenous)}")
    for name in held:
        if name not in model.exogenous:
            raise InputError(f"{short(name)} is not exogenous in {model.name}.{suggestion(name, model.exogenous)}")


def _require_room(origins: Span, horizon: int, actual: History) -> None:
    bank = actual.inputs.bank
    if not 1 <= horizon <= len(bank.span.periods):
        raise InputError(f"The horizon is a number of periods, from 1 to the {len(bank.span.periods)} of the data.")
    if len(origins.periods) > MAX_FORECASTS:
        raise InputError(f"{origins} has more origins than the limit of {MAX_FORECASTS:,}.")
    if origins.first < bank.first or origins.last >= actual.last:
        room = Span(bank.first, actual.last - 1, bank.frequency)
        raise InputError(f"An origin is the last period that a forecast knows. Here they must lie within {room}.")


def _errors(name: str, forecasts: Mapping[int, Bank], actual: History, horizon: int) -> Errors:
    setup = actual.setup
    data, frequency = Bank(setup.window, setup.data), setup.span.frequency
    observed = data.values(name)
    if np.isnan(observed).all():
        raise InputError(f"{actual.inputs.bank.source} has no values of {name} to set the forecasts beside.")
    in_points = bool(setup.model.block) and is_rate(name, observed, setup.model)
    in_logs = not in_points and not (observed <= 0).any()

    def scaled(values: Array) -> Array:
        with np.errstate(all="ignore"):
            return 100 * np.log(values) if in_logs else values * (100 if in_points else 1)

    price = deflator(setup.model) if in_logs and name in nominal_series(setup.model) else None
    by_model, by_walk = [], []
    for origin, forecast in forecasts.items():
        whole = Span(setup.window.first, origin + horizon, frequency)
        ahead = Span(origin + 1, origin + horizon, frequency)
        outcome = scaled(data.values(name, ahead))
        prices = scaled(forecast.values(price, whole)) if price else np.zeros(len(whole.periods))
        real = scaled(data.values(name, whole)) - prices
        by_model.append(scaled(forecast.values(name, ahead)) - outcome)
        by_walk.append(_random_walk(real[:-horizon], horizon) + prices[-horizon:] - outcome)
        lost = np.isnan(by_model[-1]) & ~np.isnan(outcome) & (np.array(ahead.periods) <= actual.last)
        if lost.any():
            raise InputError(
                f"From {label(origin, frequency)}, the forecast of {name} is not positive, so it has no log error."
            )
    unit = "100 × log points" if in_logs else "percentage points" if in_points else "its own unit"
    has_both = ~np.isnan(np.add(by_model, by_walk))
    return Errors(np.where(has_both, by_model, np.nan), np.where(has_both, by_walk, np.nan), unit)


def _random_walk(past: Array, horizon: int) -> Array:
    """From the last value, with the mean change so far."""
    changes = np.diff(past)
    changes = changes[~np.isnan(changes)]
    drift = changes.mean() if changes.size else 0.0
    return past[-1] + drift * np.arange(1, horizon + 1)


def _notes(model: Model, method: Method, held: Collection[str]) -> list[Note]:
    text = "The forecasts are conditional: they know the actual exogenous series, which a real forecast does not."
    notes = [Note(Kind.SCOPE, text)]
    if held:
        notes.append(Note(Kind.ASSUMED, f"Unknown after each origin, and extended: {listed(held)}.", names=held))
    if not model.block:
        text = "A model file's coefficients may have seen the future, and so may series derived from endogenous ones."
        notes.append(Note(Kind.SCOPE, text, Remedy("{} hides such series.", Option("hold"))))
        return notes
    text = "Factors that are derived from endogenous series, such as tssyej and kphgk, hold their value at the origin."
    notes.append(Note(Kind.ASSUMED, text))
    if method.calibrate != "estimate":
        notes.append(
            Note(Kind.SCOPE, "The published slopes were estimated on a sample that may include these periods.")
        )
    return notes


def _check_data(actual: History, last: int) -> list[Note]:
    """Those of the bank's units and settings, and of drivers that end before the forecasts do."""
    found = [note for note in actual.log.warnings if note.kind is not Kind.SAMPLE]
    ends = {name: end for name, end in driver_ends(actual.setup).items() if end < last}
    if ends:
        places = (f"{name} after {label(end, actual.setup.span.frequency)}" for name, end in ends.items())
        text = f"The data lack some exogenous series, so the forecasts had to extend them: {listed(places)}."
        found.append(warning("ragged-end", text, kind=Kind.ASSUMED, names=ends))
    return found


def _check_failures(failures: Mapping[int, InputError], frequency: int) -> list[Note]:
    """An origin with too few data says nothing of the model. One at which it has no solution is its worst forecast."""
    if not failures:
        return []
    unsolved = {origin: error for origin, error in failures.items() if isinstance(error, SolveError)}
    origin, error = next(iter((unsolved or failures).items()))
    text = (
        f"No forecast could be made from {describe(failures, frequency)}, so the errors leave that out. "
        f"From {label(origin, frequency)}: {error.cause}"
    )
    return [(refusal if unsolved else warning)("failed-origins", text, kind=Kind.SAMPLE)]
