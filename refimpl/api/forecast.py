"""From a databank as it is to a forecast and its scenarios."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from refimpl.api.forecast_view import default_series, outlook_of
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.revisions import Revision, revision_of
from refimpl.api.runs import Fan
from refimpl.api.scenarios import ScenarioSource, as_scenarios
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy, as_note
from refimpl.base.periods import Span, frequency_of, parse_span
from refimpl.base.text import short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.data.lookup import values_over
from refimpl.equations.declare.series import lag
from refimpl.forecasting.fan import Odds, odds
from refimpl.forecasting.forecast import Basis, Projection, project
from refimpl.forecasting.method import Method
from refimpl.forecasting.saved import saved_of, saved_text
from refimpl.forecasting.series import deflator, nominal_series
from refimpl.formats.banks import writing
from refimpl.formats.files import write_file
from refimpl.formats.models.frm import frm_text, write_frm
from refimpl.formats.selection import choose
from refimpl.formats.sources import as_bank, as_model, refuse_other_correction
from refimpl.graph.expression import Expr, variable
from refimpl.graph.model import Model
from refimpl.graph.structure import main_series
from refimpl.report import charts
from refimpl.report.drawing import MAX_PANELS
from refimpl.report.labels import Labels
from refimpl.report.memo import memo_bytes
from refimpl.report.outlook import MOST_LINES, Outlook, chart_of
from refimpl.report.tables import Rows, Summary, excerpt
from refimpl.simulation.runs import distance, left_empty
from refimpl.simulation.shocks.language import Shocks
from refimpl.simulation.shocks.scenarios import BASELINE
from refimpl.solver import EngineName

Show = Literal["level", "growth", "real", "diff", "pct"]
Language = Literal["en", "da"]
SHOWS = ("level", "growth", "real", "diff", "pct")


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """A baseline and its scenarios, with the history before them.

    In every frame the baseline has the plain names, and a scenario has `scenario:name`. `forecast["phk"]` and
    `forecast["high rates:phk"]` are arrays over the forecast's own periods.

    Attributes
    ----------
    steps : list of Note
        What was done and assumed, in order.
    warnings : list of Note
    fan : Fan or None
        Quantiles around the baseline, if draws were asked for.
    revision : Revision or None
        Why it differs from the previous forecast, if one was given.

    Examples
    --------
    >>> forecast = adamref.forecast("apr23", adamref.baseline("apr23", "2020:2030"), until=2035, calibrate="published")
    >>> forecast
    <Forecast of apr23, 2032:2035, with 0 scenarios>
    """

    projection: Projection
    chosen: Mapping[str, Expr]  # the series that were asked for, if any
    odds: Odds | None = None
    revision: Revision | None = None

    @cached_property
    def fan(self) -> Fan | None:
        return Fan(self.odds.levels) if self.odds else None

    @property
    def chances(self) -> Frame:
        """Of a fall from the last observation, as `phk_fall`, and of one by more than 10%, as `phk_fall10`."""
        if not self.odds:
            raise InputError("Chances need draws.", Remedy("Give {}.", Option("draws", 2000)))
        return self._chances(self.odds.chances).frame()

    def _chances(self, names: Iterable[str]) -> Bank:
        known = self.odds.chances if self.odds else {}
        return Bank(self.span, {f"{x}_{kind}": own for x in names for kind, own in known.get(x, {}).items()})

    @property
    def solved_by(self) -> str:
        """The engine of the baseline and the scenarios. A fan names its own."""
        return self.projection.log.solved_by

    def __repr__(self) -> str:
        count = len(self.scenarios) - 1
        return f"<Forecast of {self._name}, {self.span}, with {count} scenario{'s' * (count != 1)}>"

    def __getitem__(self, name: str) -> Array:
        scenario, _, series = name.rpartition(":")
        (expr,) = self._choose(series).values()
        return self._values(expr, self._scenario(scenario or BASELINE), self.span)

    @property
    def _name(self) -> str:
        return Path(self.projection.setup.model.name).name

    @property
    def span(self) -> Span:
        """The periods that are forecast."""
        return self.projection.setup.span

    @property
    def scenarios(self) -> list[str]:
        """Their names, with "baseline" first."""
        return list(self.projection.paths)

    @property
    def steps(self) -> list[Note]:
        return self.projection.log.notes

    @property
    def warnings(self) -> list[Note]:
        return list(self.projection.log.warnings)

    @property
    def notes(self) -> list[Note]:
        """The steps, what the model leaves out, and the warnings."""
        return [*self.steps, *self.caveats, *self.warnings]

    @property
    def caveats(self) -> list[Note]:
        return [*self.projection.caveats, *(map(as_note, self.fan.notes) if self.fan else [])]

    @property
    @job
    def levels(self) -> Frame:
        """The series that were asked for, or every endogenous and exogenous one."""
        return self.table().frame()

    frame = levels

    @property
    @job
    def growth(self) -> Frame:
        """In per cent over a year."""
        return self.table("growth").frame()

    @property
    @job
    def diff(self) -> Frame:
        """Each scenario's difference from the baseline."""
        return self.table("diff").frame()

    @property
    @job
    def pct(self) -> Frame:
        """Each scenario's difference from the baseline, in per cent."""
        return self.table("pct").frame()

    @job
    def select(self, series: Names, show: Show = "level") -> Frame:
        """Some series, in history, the baseline and every scenario.

        Parameters
        ----------
        series : str or list of str
            Names, patterns such as "fk*", and expressions such as "phk/pcpuxh".
        show : "level", "growth", "real", "diff" or "pct"
            "real" divides a vintage's prices and amounts by its consumer price.

        Returns
        -------
        DataFrame
        """
        return self.table(show, series).frame()

    @job
    def table(self, show: str = "level", series: Names = ()) -> Bank:
        """As `select`, but a databank. Levels, growth and real prices include the quantiles of any draws."""
        if show not in SHOWS:
            raise InputError(f"'{short(show)}' cannot be shown; choose one of {', '.join(SHOWS)}.")
        model = self.projection.setup.model
        chosen = self._choose(series) or self.chosen or {v: variable(v) for v in (*model.endogenous, *model.exogenous)}
        if show == "real":
            chosen = self._deflated(chosen)
        is_distance = show in ("diff", "pct")
        if is_distance and len(self.scenarios) == 1:
            raise InputError("There is no scenario to set beside the baseline.")
        span = self.span if is_distance else self.projection.whole_span
        columns = {
            label if scenario == BASELINE else f"{scenario}:{label}": self._shown(expr, scenario, span, show)
            for scenario in self.scenarios[is_distance:]
            for label, expr in chosen.items()
        }
        gaps = [
            label
            for label, expr in chosen.items()
            if expr.args and np.isnan(self._values(expr, BASELINE, self.span)).any()
        ]
        announce(left_empty(gaps))
        if self.odds and show == "level":
            columns |= self.odds.levels.table().updated(self._chances(list(self.odds.chances)[:1])).over(span).series
        if self.odds and show == "growth":
            columns |= replace(self.odds.levels, bands=self.odds.growth).table().over(span).series
        if self.odds and show == "real":
            real = {f"{name}/{deflator(model)}": band for name, band in self.odds.real.items()}
            columns |= replace(self.odds.levels, bands=real).table().over(span).series
        return Bank(span, columns).noting(*left_empty(gaps))

    @job
    def main_table(self, show: str) -> Bank:
        """The few series of the summary, from the last observations on."""
        table = self.table(show, main_series(self.projection.setup.model))
        return table.over(table.span._replace(first=max(table.first, self.span.first - 2)))

    def _choose(self, series: Names) -> dict[str, Expr]:
        setup = self.projection.setup
        available = dict.fromkeys([*setup.model.endogenous, *setup.model.exogenous, *setup.data])
        return choose(series, available, frequency=self.span.frequency, source=self._name)

    def _scenario(self, name: str) -> str:
        by_key = {scenario.casefold(): scenario for scenario in self.scenarios}
        if name.casefold() not in by_key:
            raise InputError(f"There is no scenario '{short(name)}'.{suggestion(name, self.scenarios)}")
        return by_key[name.casefold()]

    def _values(self, expr: Expr, scenario: str, span: Span) -> Array:
        return values_over(expr, span, self.projection.series(scenario).values)

    def _shown(self, expr: Expr, scenario: str, span: Span, show: str) -> Array:
        values = self._values(expr, scenario, span)
        if show == "growth":
            return distance(values, np.asarray(lag(values, span.frequency)), "pct")
        if show in ("diff", "pct"):
            return distance(values, self._values(expr, BASELINE, span), show)
        return values

    def _deflated(self, chosen: Mapping[str, Expr]) -> dict[str, Expr]:
        """The label says what was divided. Volumes, rates and expressions stay as they are."""
        model = self.projection.setup.model
        price = deflator(model)
        if not price:
            raise InputError(f"We know no consumer price in {self._name}. Ask for an expression, such as phk/pcp.")
        nominal = nominal_series(model) - {price}
        pairs = (
            (f"{label}/{price}", expr / variable(price)) if label in nominal else (label, expr)
            for label, expr in chosen.items()
        )
        return dict(pairs)

    def outlook(self, series: Names = (), language: str = "en", real: bool = False) -> Outlook:
        """The main series as plain values, for charts, memos and sheets."""
        chosen = self._choose(series) or self.chosen or default_series(self.projection.setup.model)
        return outlook_of(
            self.projection, self._deflated(chosen) if real else chosen, self.odds, self.caveats, Labels(language)
        )

    def summary(self) -> Summary:
        """What was done, the main series, the scenarios' effect on the first of them, and the warnings."""
        return Summary(*self.report(), "\n".join(f"Warning: {warning}" for warning in self.warnings))

    def report(self) -> list[str | Rows]:
        """The summary without the warnings."""
        outlook = self.outlook()
        span = self.span._replace(first=max(self.span.first - 2, outlook.span.first))
        rows = span.within(outlook.span)
        measures = outlook.measures[:MAX_PANELS]
        baseline = Bank(span, {measure.name: measure.paths[BASELINE][rows] for measure in measures})
        parts: list[str | Rows] = [outlook.title, "\n".join(f"- {step}" for step in self.steps)]
        parts += [f"The baseline, from {self.span.labels[0]} a forecast:", excerpt(baseline.rows(), most=16)]
        if outlook.scenarios:
            view = measures[0].distance(outlook.labels)
            shown = list(view.paths.items())[: MOST_LINES - 1]
            effects = Bank(outlook.span, {name: path.round(2) + 0 for name, path in shown}).over(self.span)
            parts += [f"{measures[0].name}, {view.unit}. {outlook.cut_note}".strip(), excerpt(effects.rows(), most=16)]
        if self.fan:
            parts += self.fan.summary().parts[:2]
        if (chances := self._chances([measures[0].name])).series:
            in_per_cent = Bank(
                self.span,
                dict(zip(("a fall", "a fall of over 10%"), np.round(100 * np.array(list(chances.series.values()))))),
            )
            parts += [
                f"{measures[0].name}, the chance in per cent, from its last observation:",
                excerpt(in_per_cent.rows(), most=16),
            ]
        if self.revision:
            parts += self.revision.report()
        return [*parts, "\n".join(self.caveats)]

    @job
    def chart(self, path: FilePath, show: Show = "level", series: Names = (), language: Language = "en") -> None:
        """Draws history and one line a scenario, to a .png, .svg or .pdf file."""
        outlook = self.outlook(series, language, real=show == "real")
        if len(outlook.measures) > MAX_PANELS:
            raise InputError(f"A chart holds {MAX_PANELS} series at most.")
        self.table(show, next(iter(self.projection.setup.model.endogenous)))  # it refuses what cannot be shown
        view = {"growth": "growth", "diff": "distance", "pct": "distance"}.get(show, "level")
        charts.save(chart_of(outlook, view), path=Path(path))

    @job
    def write_memo(self, path: FilePath, series: Names = (), language: Language = "en") -> None:
        """Writes two pages of plain words as .docx, or their appendix with every table and step as .xlsx."""
        suffix = Path(path).suffix.lower()
        if suffix == ".xlsx":
            write_file(Path(path), memo_bytes(self.outlook(series, language)))
        elif suffix == ".docx":
            from refimpl.api.forecast_brief import brief_of
            from refimpl.report.document import document_bytes

            revised = (self.revision.series, self.revision.split) if self.revision else None
            brief = brief_of(self.projection, {**(self._choose(series) or self.chosen)}, self.odds, revised, language)
            write_file(Path(path), document_bytes(brief))
        else:
            raise InputError(f"{path}: a memo's name must end in .docx or .xlsx.")

    @job
    def save(self, path: FilePath) -> None:
        """Stores all that the forecast rests on, and its baseline, for `revision` and `previous`."""
        write_file(Path(path), saved_text(saved_of(self.projection)))

    @job
    def write_bank(self, path: FilePath, layout: str | None = None) -> None:
        """Writes the baseline's whole databank. With the model of `write_frml`, `simulate` returns the baseline."""
        writing.write_bank(Path(path), self.projection.bank(), self.notes, layout)

    @job
    def write_frml(self, path: FilePath) -> None:
        """Writes the calibrated model as a .frm file."""
        setup = self.projection.setup
        remarks = [
            f"{self._name}, as used for a forecast of {self.span}. Written by adamref.",
            *self.projection.calibration_notes,
        ]
        write_frm(Path(path), frm_text(setup.model, setup.coefficients, remarks))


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
