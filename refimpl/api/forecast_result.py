"""What `forecast` returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from refimpl.api.forecast_view import default_series, outlook_of
from refimpl.api.jobs import announce, job
from refimpl.api.revisions import Revision
from refimpl.api.runs import Fan
from refimpl.api.types import FilePath, Frame, Names, Result
from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy, as_note
from refimpl.base.periods import Span
from refimpl.base.text import short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.data.lookup import values_over
from refimpl.equations.declare.series import lag
from refimpl.forecasting.fan import Odds
from refimpl.forecasting.forecast import Projection
from refimpl.forecasting.saved import saved_of, saved_text
from refimpl.forecasting.series import deflator, nominal_series
from refimpl.formats.banks import writing
from refimpl.formats.files import write_file
from refimpl.formats.models.frm_writing import frm_text, write_frm
from refimpl.formats.selection import choose
from refimpl.graph.expression import Expr, variable
from refimpl.graph.structure import main_series
from refimpl.report import charts
from refimpl.report.drawing import MAX_PANELS
from refimpl.report.labels import Labels
from refimpl.report.memo import memo_bytes
from refimpl.report.outlook import MOST_LINES, Outlook, chart_of
from refimpl.report.tables import Rows, Summary, excerpt
from refimpl.simulation.runs import distance, left_empty
from refimpl.simulation.shocks.scenarios import BASELINE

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
        elif self.odds and not is_distance:
            real = {f"{name}/{deflator(model)}": band for name, band in self.odds.real.items()}
            bands = real if show == "real" else self.odds.growth
            columns |= replace(self.odds.levels, bands=bands).table().over(span).series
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
