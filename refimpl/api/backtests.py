"""Can the forecast be trusted? Its errors from past origins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from refimpl.api.forecast import AddFactors, Calibrate, TrendMethod, model_and_bank
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Note
from refimpl.base.periods import Span, describe, label, parse_span
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.forecasting import backtest as core
from refimpl.forecasting.method import Method
from refimpl.formats.sources import as_names
from refimpl.graph.structure import main_series
from refimpl.report import charts
from refimpl.report.drawing import MAX_PANELS, Chart, Line, Panel
from refimpl.report.tables import Rows, Summary
from refimpl.solver import EngineName

TITLES = {
    "rmse": "RMSE",
    "bias": "bias",
    "naive_rmse": "random walk's RMSE",
    "ar1_rmse": "AR(1)'s RMSE",
    "ratio": "ratio",
    "coverage90": "within the 90% band",
    "count": "forecasts",
}


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """Errors by horizon, as forecast less outcome. Origins that fell back to published slopes are counted apart.

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2040")  # constructed data, so the errors are 0
    >>> adamref.backtest("apr23", history, origins="2030:2035", horizon=2, calibrate="published")
    <Backtest of apr23: 6 origins, 2 periods ahead>
    """

    trial: core.Trial
    beside: "Backtest | None" = None  # with the drivers assumed, unless one kind was asked for

    def __repr__(self) -> str:
        name = Path(self.trial.model.name).name
        return f"<Backtest of {name}: {len(self.trial.origins)} origins, {self._horizon} periods ahead>"

    @property
    def _horizon(self) -> int:
        return int(next(iter(self.trial.errors.values())).model.shape[1])

    @property
    def solved_by(self) -> str:
        """The engine that ran."""
        return self.trial.solved_by

    @property
    def notes(self) -> list[Note]:
        return list(
            dict.fromkeys([*self.trial.notes, *self.trial.warnings, *(self.beside.notes if self.beside else ())])
        )

    @property
    def _own(self) -> list[int]:
        return [origin for origin in self.trial.origins if origin not in self.trial.fell_back]

    def _scores(self, name: str, origins: Sequence[int]) -> dict[str, Array]:
        errors, rows = self.trial.errors[name], np.isin(self.trial.origins, origins)
        model, naive = errors.model[rows], errors.naive[rows]
        count = (~np.isnan(model)).sum(axis=0)
        with np.errstate(all="ignore"):
            rmse, naive_rmse, ar1_rmse = (
                np.sqrt(np.nansum(x**2, axis=0) / count) for x in (model, naive, errors.ar1[rows])
            )
            coverage = {"coverage90": np.nansum(errors.covered[rows], axis=0) / count} if self.trial.draws else {}
            bias = np.nansum(model, axis=0) / count
            ratio = np.where(naive_rmse > 0, rmse / naive_rmse, np.nan)
        return {
            "rmse": rmse,
            "bias": bias,
            "naive_rmse": naive_rmse,
            "ar1_rmse": ar1_rmse,
            "ratio": ratio,
            **coverage,
            "count": count,
        }

    @property
    def frame(self) -> Frame:
        """By series and horizon: rmse, bias, naive_rmse, ar1_rmse, ratio, count, and with draws coverage90."""
        import pandas as pd

        horizons = pd.RangeIndex(1, self._horizon + 1, name="horizon")
        scores = {name: pd.DataFrame(self._scores(name, self._own), horizons) for name in self.trial.errors}
        return pd.concat(scores, names=["series"])

    def errors(self, name: str) -> Frame:
        """Every error of one series, as origins by horizons."""
        import pandas as pd

        if name.lower() not in self.trial.errors:
            raise InputError(f"The back-test has only {listed(self.trial.errors)}.")
        origins = pd.Index(self._labels(self.trial.origins), name="origin")
        return pd.DataFrame(self.trial.errors[name.lower()].model, origins, range(1, self._horizon + 1))

    def _labels(self, origins: Sequence[int]) -> list[str]:
        return [label(origin, self.trial.frequency) for origin in origins]

    def as_dict(self) -> dict[str, Any]:
        """Plain lists by horizon, as in the command's JSON."""

        def plain(name: str, origins: Sequence[int]) -> dict[str, Any]:
            scores = self._scores(name, origins).items()
            return {key: [None if np.isnan(x) else x for x in values.tolist()] for key, values in scores}

        fell_back = list(self.trial.fell_back)
        series = {
            name: plain(name, self._own)
            | {"unit": errors.unit, "fallback": plain(name, fell_back) if fell_back else None}
            for name, errors in self.trial.errors.items()
        }
        return {
            "model": self.trial.model.name,
            "calibrate": self.trial.method.calibrate,
            "drivers": self.trial.drivers,
            "origins": self._labels(self._own),
            "fallback_origins": self._labels(fell_back),
            "series": series,
            **({"assumed": self.beside.as_dict()} if self.beside else {}),
            "notes": [note.text for note in self.notes],
        }

    def report(self) -> list[str | Rows]:
        """The summary without the notes."""
        trial = self.trial
        parts: list[str | Rows] = []
        kept = listed(dict.fromkeys(name for names in trial.fell_back.values() for name in names))
        groups = {"": self._own, f", where {kept} fell back to published slopes": list(trial.fell_back)}
        for name, errors in trial.errors.items():
            for remark, origins in groups.items():
                if origins:
                    known = f"from {describe(origins, trial.frequency)} with the {trial.drivers} drivers"
                    parts.append(f"{name}, errors in {errors.unit}, {known}{remark}:")
                    scores = self._scores(name, origins).items()
                    rows = [[TITLES[key], *(_rounded(key, x) for x in values.tolist())] for key, values in scores]
                    parts.append([["horizon", *range(1, self._horizon + 1)], *rows])
        return parts + (self.beside.report() if self.beside else [])

    def summary(self) -> Summary:
        """Error and bias by horizon, beside the random walk, and the notes."""
        return Summary(*self.report(), "\n".join(self.notes))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws the errors by horizon, to a .png, .svg or .pdf file."""
        panels = []
        for name, errors in list(self.trial.errors.items())[:MAX_PANELS]:
            scores = self._scores(name, self._own or self.trial.origins)
            lines = [
                Line(TITLES[key], scores[key], "reference" if key == "naive_rmse" else "series")
                for key in ("rmse", "bias", "naive_rmse")
            ]
            panels.append(Panel(f"{name} by horizon, {errors.unit}", Span(1, self._horizon, 1), lines, zero_line=True))
        charts.save(Chart(f"Back-test of {Path(self.trial.model.name).name}", panels, self.notes), Path(path))


def _rounded(key: str, value: float) -> float:
    return value if key == "count" else float(f"{value:.3g}") if abs(value) >= 100 else round(value, 2) + 0


@job
def backtest(
    model: ModelSource,
    data: DataSource,
    *,
    origins: str,
    horizon: int = 5,
    series: Names = (),
    calibrate: Calibrate = "estimate",
    add_factors: AddFactors = "auto",
    trend: TrendMethod = "auto",
    hold: Names = (),
    basic: bool = False,
    drivers: Literal["actual", "assumed"] | None = None,
    draws: int = 0,
    seed: int = 0,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    engine: EngineName = "auto",
    allow: Names = (),
) -> Backtest:
    """Forecasts from past origins, calibrating only on the data up to each.

    Parameters
    ----------
    model : str, path or Model
    data : DataFrame or path
    origins : str
        The last period that each forecast knows, such as "1998:2017".
    horizon : int
        Periods ahead.
    series : str or list of str, optional
        Endogenous series; by default the main one.
    hold : str or list of str, optional
        Exogenous series that would give the outcome away. After each origin they are extended, not known.
    drivers : "actual" or "assumed", optional
        Whether the forecasts know the exogenous series. By default they do, and the result's `beside` does not.
    draws, seed : int
        For each forecast's fan, to see how many outcomes its 90% band holds.
    basic, calibrate, add_factors, trend, values, rename, engine, allow
        As in `forecast`.

    Returns
    -------
    Backtest
        Errors are in 100 times log points. The yardstick is a random walk with drift, for a price in real terms.

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2040")  # constructed data, so the errors are 0
    >>> result = adamref.backtest("apr23", history, origins="2030:2035", horizon=2, calibrate="published")
    >>> result.frame.rmse.round(6).tolist()
    [0.0, 0.0]
    """
    whole, bank = model_and_bank(model, data, rename, str(origins))
    method = Method(
        calibrate=calibrate,
        add_factors=add_factors,
        trend=trend,
        values=values or {},
        engine=engine,
        allow=as_codes(allow),
        basic=basic,
    )
    run = partial(
        core.backtest,
        whole,
        bank,
        origins=parse_span(str(origins), bank.frequency),
        horizon=horizon,
        names=list(dict.fromkeys(as_names(series))) or main_series(whole)[:1],
        held=as_names(hold),
        draws=draws,
        seed=seed,
    )
    trial = run(method, drivers=drivers or "actual")
    beside = None
    if not drivers:
        try:
            beside = Backtest(run(method, drivers="assumed"))
        except InputError as error:
            text = f"There are no errors with the drivers assumed. {error.cause}"
            trial = replace(trial, warnings=[*trial.warnings, warning("no-assumed-drivers", text)])
    result = Backtest(trial, beside)
    announce(result.notes)
    return result
