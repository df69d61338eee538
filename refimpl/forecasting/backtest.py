"""Forecasts from past origins, set beside what happened and beside a random walk."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from refimpl.base import progress
from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import REFUSALS, admitted, refusal, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, describe, label
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.forecasting.fan import odds
from refimpl.forecasting.forecast import Basis, solved_baseline
from refimpl.forecasting.history import History, as_of, history_of
from refimpl.forecasting.method import Log, Method
from refimpl.forecasting.series import deflator, is_rate, nominal_series
from refimpl.forecasting.steps.basic import from_five, valued
from refimpl.forecasting.steps.calibration import calibrated
from refimpl.forecasting.steps.checks import driver_ends
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.graph.model import Model
from refimpl.solver.backends import backend_for

MAX_FORECASTS = 1_000
DRIVERS = ("actual", "assumed")
FEWEST_CHANGES = 4  # for an AR(1)


class Errors(NamedTuple):
    """Forecast less outcome, as origins by horizons. NaN where there is no outcome yet."""

    model: Array
    naive: Array
    ar1: Array
    covered: Array  # 1 where the outcome lay within the fan's 90%, and NaN throughout without draws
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
    drivers: str
    draws: int


def backtest(
    model: Model,
    bank: Bank,
    method: Method,
    *,
    origins: Span,
    horizon: int,
    names: Sequence[str],
    held: Collection[str],
    drivers: str = "actual",
    draws: int = 0,
    seed: int = 0,
) -> Trial:
    if drivers not in DRIVERS:
        raise InputError(f"drivers is {' or '.join(DRIVERS)}, not '{short(drivers)}'.")
    _require_known(names, held, model)
    bank = valued(bank) if method.basic else bank
    actual = _outcomes(model, bank, method)
    _require_room(origins, horizon, actual)
    method = replace(method, engine=backend_for(method.engine, model, len(origins.periods) * horizon).name)
    forecasts: dict[int, Bank] = {}
    bands: dict[int, Mapping[str, Array]] = {}
    fell_back: dict[int, list[str]] = {}
    failures: dict[int, InputError] = {}
    for origin in origins.periods:
        progress.report(f"the forecast from {label(origin, bank.frequency)}")
        until = min(origin + horizon, actual.last)
        try:
            known = as_of(bank, model, origin, held) if drivers == "actual" else _until(bank, origin)
            history, setup = solved_baseline(Basis(model, known, method, until))
            if draws:  # a draw that fails narrows the band, which counts against it
                lenient = replace(history, method=replace(history.method, allow=REFUSALS), log=Log(REFUSALS))
                found_bands = odds(lenient, setup, draws, seed, names).levels.bands
                bands[origin] = {name: band[:, origin - until :] for name, band in found_bands.items()}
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
        fell_back={} if method.basic else fell_back,
        errors={name: _errors(name, forecasts, bands, actual, horizon) for name in names},
        notes=[*_notes(model, method, held, drivers), *_borrowed(fell_back if method.basic else {})],
        warnings=admitted(found, method.allow),
        solved_by=method.engine,
        drivers=drivers,
        draws=draws,
    )


def _outcomes(model: Model, bank: Bank, method: Method) -> History:
    if method.basic:
        bank, method = from_five(model, bank, method)
    calibrate = "constants" if method.basic else "published"
    plain = replace(method, calibrate=calibrate, add_factors="auto", trend="auto")
    return calibrated(completed(history_of(model, bank, plain), offers_basic=True))


def _until(bank: Bank, origin: int) -> Bank:
    span = bank.span._replace(last=origin)
    return replace(bank, span=span, series={name: values[: len(span.periods)] for name, values in bank.series.items()})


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


def _errors(
    name: str, forecasts: Mapping[int, Bank], bands: Mapping[int, Mapping[str, Array]], actual: History, horizon: int
) -> Errors:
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
    by_model, by_walk, by_ar1, covered = [], [], [], []
    for origin, forecast in forecasts.items():
        whole = Span(setup.window.first, origin + horizon, frequency)
        ahead = Span(origin + 1, origin + horizon, frequency)
        outcome = scaled(data.values(name, ahead))
        prices = scaled(forecast.values(price, whole)) if price else np.zeros(len(whole.periods))
        real = scaled(data.values(name, whole)) - prices
        by_model.append(scaled(forecast.values(name, ahead)) - outcome)
        by_walk.append(_random_walk(real[:-horizon], horizon) + prices[-horizon:] - outcome)
        by_ar1.append(_autoregression(real[:-horizon], horizon) + prices[-horizon:] - outcome)
        covered.append(np.full(horizon, np.nan))
        if origin in bands:
            low, *_, high = bands[origin][name]
            values = data.values(name, ahead)[: len(low)]
            covered[-1][: len(low)] = (low <= values) & (values <= high)
        lost = np.isnan(by_model[-1]) & ~np.isnan(outcome) & (np.array(ahead.periods) <= actual.last)
        if lost.any():
            raise InputError(
                f"From {label(origin, frequency)}, the forecast of {name} is not positive, so it has no log error."
            )
    unit = "100 × log points" if in_logs else "percentage points" if in_points else "its own unit"
    has_both = ~np.isnan(np.add(by_model, by_walk))
    model, naive, ar1, within = (np.where(has_both, x, np.nan) for x in (by_model, by_walk, by_ar1, covered))
    return Errors(model, naive, ar1, within, unit)


def _random_walk(past: Array, horizon: int) -> Array:
    """From the last value, with the mean change so far."""
    changes = np.diff(past)
    changes = changes[~np.isnan(changes)]
    drift = changes.mean() if changes.size else 0.0
    return past[-1] + drift * np.arange(1, horizon + 1)


def _autoregression(past: Array, horizon: int) -> Array:
    """From the last value, with changes that follow an AR(1) by least squares on those so far."""
    changes = np.diff(past)
    is_pair = ~np.isnan(changes[1:] + changes[:-1])
    if is_pair.sum() < FEWEST_CHANGES or np.isnan(changes[-1]):
        return _random_walk(past, horizon)
    earlier, later = changes[:-1][is_pair], changes[1:][is_pair]
    spread = earlier - earlier.mean()
    rho = spread @ later / (spread @ spread) if np.ptp(earlier) > 1e-9 * np.abs(earlier).max() else 0
    path = [changes[-1]]
    for _ in range(horizon):
        path.append(later.mean() + rho * (path[-1] - earlier.mean()))
    return past[-1] + np.cumsum(path[1:])


def _notes(model: Model, method: Method, held: Collection[str], drivers: str) -> list[Note]:
    text = "The forecasts are conditional: they know the actual exogenous series, which a real forecast does not."
    if drivers == "assumed":
        text = "The forecasts know nothing after their origins, but they have the data as later revised."
    notes = [Note(Kind.SCOPE, text)]
    if held:
        notes.append(Note(Kind.ASSUMED, f"Unknown after each origin, and extended: {listed(held)}.", names=held))
    if not model.block:
        text = "A model file's coefficients may have seen the future, and so may series derived from endogenous ones."
        notes.append(Note(Kind.SCOPE, text, Remedy("{} hides such series.", Option("hold"))))
        return notes
    text = "Factors that are derived from endogenous series, such as tssyej and kphgk, hold their value at the origin."
    notes += [Note(Kind.ASSUMED, text)] if drivers == "actual" else []
    if method.calibrate != "estimate":
        notes.append(
            Note(Kind.SCOPE, "The published slopes were estimated on a sample that may include these periods.")
        )
    return notes


def _borrowed(fell_back: Mapping[int, list[str]]) -> list[Note]:
    """From five series that is usual, and for another country those slopes have seen nothing."""
    kept = listed(dict.fromkeys(name for names in fell_back.values() for name in names))
    text = (
        f"From {len(fell_back)} origins, {kept} had the published slopes, which have seen Danish data of those years."
    )
    return [Note(Kind.SCOPE, text, code="published-slopes")] if fell_back else []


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
