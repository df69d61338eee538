"""From a databank as it is to a forecast and its scenarios."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

from refimpl.api.forecast_result import Forecast
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.revisions import revision_of
from refimpl.api.scenarios import ScenarioSource, as_scenarios
from refimpl.api.types import DataSource, FilePath, ModelSource, Names, Values
from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.forecasting.fan import odds
from refimpl.forecasting.forecast import Basis, project
from refimpl.forecasting.method import Method
from refimpl.forecasting.saved import saved_of
from refimpl.formats.selection import choose
from refimpl.formats.sources import as_bank, as_model, refuse_other_correction
from refimpl.graph.model import Model
from refimpl.graph.structure import main_series
from refimpl.simulation.shocks.language import Shocks
from refimpl.solver import EngineName

Calibrate: TypeAlias = Literal["estimate", "constants", "published"]
AddFactors: TypeAlias = Literal["auto", "fade", "hold", "mean", "zero"]
TrendMethod: TypeAlias = Literal["auto", "mean", "hp"]


@job
def forecast(
    model: ModelSource,
    data: DataSource,
    *,
    until: str | int,
    basic: bool = False,
    recent: DataSource | None = None,
    assume: Shocks = (),
    scenarios: ScenarioSource | None = None,
    target: str | None = None,
    instrument: str | None = None,
    calibrate: Calibrate = "estimate",
    add_factors: AddFactors = "auto",
    trend: TrendMethod = "auto",
    growth: float | None = None,
    inflation: float | None = None,
    start: str | int | None = None,
    sample: str | None = None,
    series: Names = (),
    draws: int = 0,
    seed: int = 0,
    fan: Literal["full", "residuals"] = "full",
    previous: FilePath | None = None,
    save: FilePath | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    engine: EngineName = "auto",
    allow: Names = (),
) -> Forecast:
    """Completes the bank, calibrates, extends the exogenous series, carries the residuals on, and solves.

    Each step is listed in the result, and each doubt is also a `DataWarning`.

    Parameters
    ----------
    model : str, path or Model
        A vintage such as "apr23", or a model file.
    data : DataFrame or path
        The history, with rates as fractions. Its series may end in different periods.
    until : str or int
        The last period to forecast.
    basic : bool
        Build the bank by rule from phk, iwbz, pcpuxh, fcpuxh and fibh, in any units and base years.
    recent : DataFrame or path, optional
        The quarters or months that are out, from the last whole year on, in any base.
    assume : str or list of str
        Such as "iwbz to 0.03 by 2023" or "cpuxh grows 3%". Without periods, it starts with the forecast.
    scenarios : path, dict or DataFrame, optional
        Such as {"high rates": "iwbz+2pp"}, or a table with the columns scenario and assumption. They start with the
        forecast, and come on top of the baseline.
    target, instrument : str, optional
        Such as "phk-20%@2029" and "iwbz". The scenario "target" is the one lasting shift that reaches it.
    calibrate : "estimate", "constants" or "published"
        Re-estimate a vintage under its paper's restrictions, fit only its constants, or change nothing.
    add_factors : "auto", "fade", "hold", "mean" or "zero"
        What becomes of each equation's last residual. With "auto" it fades, but an equation with an AR term drops it.
    trend : "auto", "mean" or "hp"
        How a vintage's trend corrections are found. "auto" is "hp" for wages, and otherwise "mean".
    growth, inflation : float, optional
        For a vintage's exogenous volumes and prices, as fractions a year. The defaults are 0.015 and 0.02.
    start : str or int, optional
        The first period to forecast, if the endogenous data from then on are to be left aside.
    sample : str, optional
        The periods to calibrate on, such as "1985:2018".
    series : str or list of str, optional
        Names, patterns and expressions for the tables, charts and memo.
    draws, seed : int
        For a fan around the baseline.
    fan : "full" or "residuals"
        What is drawn: the residuals, the drivers and the coefficients, or the residuals alone.
    previous : path, optional
        A saved forecast, to set this one beside.
    save : path, optional
        Where to store this one.
    values : dict, optional
        Constant series, and coefficients that no calibration changes.
    rename : dict, optional
        For each of our names, the name of the series in `data`.
    engine : "auto", "numpy" or "native"
        As in `Simulator`.
    allow : str or list of str, optional
        Codes of refusals, such as "per-cent", that are to be warnings instead.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2030")  # constructed data
    >>> result = adamref.forecast("apr23", history, until=2035, scenarios={"high": "iwbz+1pp"}, calibrate="published")
    >>> print(result.pct["high:phk"].iloc[0].round(2))
    -3.17
    """
    whole, bank = model_and_bank(model, data, rename, str(until))
    method = Method(
        calibrate=calibrate,
        add_factors=add_factors,
        trend=trend,
        growth=growth,
        inflation=inflation,
        sample=sample,
        values=values or {},
        engine=engine,
        allow=as_codes(allow),
        basic=basic,
    )
    if bool(target) != bool(instrument):
        raise InputError(
            "A target needs its instrument.", Remedy("Give both {} and {}.", Option("target"), Option("instrument"))
        )
    basis = Basis(
        whole,
        bank,
        method,
        until=_period(until, bank)[1],
        start=None if start is None else _period(start, bank)[0],
        scenarios=as_scenarios(scenarios, assume, frequency=bank.frequency),
        recent=None if recent is None else _recent(recent, rename or {}),
    )
    projection = project(basis, (target, instrument) if target and instrument else None)
    setup = projection.setup
    available = dict.fromkeys([*setup.model.endogenous, *setup.model.exogenous, *setup.data])
    chosen = choose(series, available, frequency=bank.frequency, source=whole.name)
    drawn = [name for name in chosen if name in setup.model.endogenous] or main_series(setup.model)
    drawn_odds = odds(projection.history, setup, draws, seed, drawn, fan) if draws else None
    revision = revision_of(previous, saved_of(projection), drawn[0]) if previous else None
    projection.log.add(revision.notes if revision else ())
    result = Forecast(projection, chosen, drawn_odds, revision)
    announce(projection.log.warnings)
    if save:
        result.save(save)
    return result


def _recent(recent: DataSource, rename: Mapping[str, str]) -> Bank:
    """It has only some of the series that the bank calls otherwise."""
    bank = as_bank(recent, likely=4)
    own = {ours: theirs for ours, theirs in rename.items() if theirs.lower() in bank}
    renamed = bank.renamed(own)
    return renamed.only({*renamed.series} - {theirs.lower() for theirs in own.values()} | {*map(str.lower, own)})


def model_and_bank(
    model: ModelSource, data: DataSource, rename: Mapping[str, str] | None, period: str | None = None
) -> tuple[Model, Bank]:
    bank = as_bank(data, rename, frequency_of(period))
    whole = as_model(model, bank.frequency)
    refuse_other_correction(whole, bank)
    return whole, bank


def _period(text: str | int, bank: Bank) -> tuple[int, int]:
    """Its first and last period, which differ for a year among quarters."""
    if ":" in str(text):
        raise InputError(f"Give one period, not the range '{short(text)}'.")
    span = parse_span(str(text), bank.frequency)
    return span.first, span.last
