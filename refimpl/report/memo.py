"""A forecast as a workbook to read: a summary, native charts, the tables behind them, assumptions and warnings."""

import io
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.report import xlsx
from refimpl.report.charts import COLOURS
from refimpl.report.memo_sheet import LOOKS, Column, Page
from refimpl.report.outlook import BASELINE, MOST_LINES, Measure, Outlook, View

MAX_COLUMNS = 16_000
MOST_PERIODS = 12  # side by side in the summary
MOST_CHARTED = 12
LONGEST_SAID = 150  # characters of a scenario in the summary
SUMMARY_ROWS = 6  # series
LEGEND_WIDTH = 90  # characters
CHART_SIZE = (590, 270)  # pixels; two fill the width of the summary


def memo_bytes(outlook: Outlook) -> bytes:
    if len(outlook.measures) * (len(outlook.scenarios) + 7) > MAX_COLUMNS:
        raise InputError(f"The memo would pass the limit of {MAX_COLUMNS:,} columns. Choose fewer series.")
    buffer = io.BytesIO()
    with xlsx.open_workbook(buffer, outlook.title) as book:
        _Memo(book, outlook).write()
    return buffer.getvalue()


class _Memo:
    def __init__(self, book: Any, outlook: Outlook) -> None:
        self.book = book
        self.outlook = outlook
        self.labels = labels = outlook.labels
        styles = xlsx.Styles(book, LOOKS)
        names = ["Summary", "Charts", "Assumptions", "Warnings", "Levels", "Growth"]
        if outlook.scenarios:
            names.append("Distance")
        self.pages = {name: Page(book.add_worksheet(labels(name)), styles, outlook) for name in names}
        self.columns: dict[tuple[str, str, str | float], Column] = {}  # by sheet, series, and scenario or quantile

    def write(self) -> None:
        labels, frequency = self.labels, self.outlook.span.frequency
        self._table("Levels", lambda measure: measure.levels(labels), self.outlook.span)
        self._table("Growth", lambda measure: measure.growth(labels, frequency), self.outlook.span)
        if self.outlook.scenarios:
            self._table("Distance", lambda measure: measure.distance(labels), self.outlook.forecast.widened(1, 0))
        self._summary()
        self._charts()
        self._assumptions()
        self._warnings()

    def _table(self, name: str, view_of: Callable[[Measure], View], span: Span) -> None:
        """Periods in rows. A scenario starts at the last observation, so that its line joins history."""
        outlook, page = self.outlook, self.pages[name]
        rows = span.within(outlook.span)
        is_past = np.array(span.periods) < outlook.forecast.first - 1
        page.start_table(self.labels("Period"), span)
        for measure in outlook.measures:
            view = view_of(measure)
            paths: dict[str | float, tuple[str, Array]] = {
                scenario: (
                    outlook.scenario_label(scenario),
                    path[rows] if scenario == BASELINE else np.where(is_past, np.nan, path[rows]),
                )
                for scenario, path in view.paths.items()
            }
            if name == "Levels":
                factor = 100 if measure.is_rate else 1
                paths |= {level: (f"{level:.0%}", factor * path[rows]) for level, path in measure.quantiles.items()}
            written = page.add_columns(
                f"{measure.title}, {view.unit}", list(paths.values()), measure.observed, plain=name != "Levels"
            )
            self.columns |= {(name, measure.name, key): column for key, column in zip(paths, written)}

    def _summary(self) -> None:
        outlook, labels, page = self.outlook, self.labels, self.pages["Summary"]
        periods = _shown_periods(outlook)
        page.lay_out(_widths(len(periods)), one_page=True)
        page.title(outlook.title)
        page.paragraph(
            f"{labels('Data')}: {outlook.source}. {labels('Shaded cells are forecast or assumed.')}", "quiet"
        )
        if outlook.warnings:
            page.paragraph(labels("Read the sheet Warnings first ({}).", len(outlook.warnings)), "warning")
        first = outlook.measures[0]
        page.period_header(labels("Baseline"), periods)
        for measure in outlook.measures[:SUMMARY_ROWS]:
            view = measure.levels(labels)
            page.period_row(f"{measure.title}, {view.unit}", view.paths[BASELINE], periods, measure.observed)
            if measure is first:
                growth = measure.growth(labels, outlook.span.frequency)
                page.period_row(f"    {growth.unit}", growth.paths[BASELINE], periods, measure.observed, plain=True)
        if outlook.scenarios:
            distance = first.distance(labels)
            page.period_header(f"{labels('Scenarios')}: {first.name}, {distance.unit}", periods)
            is_past = np.array(outlook.span.periods) < outlook.forecast.first
            for scenario, path in list(distance.paths.items())[: MOST_LINES - 1]:
                page.period_row(
                    scenario, np.where(is_past, np.nan, path), periods, outlook.forecast.first - 1, plain=True
                )
        second = self._chart("Distance" if outlook.scenarios else "Growth", first)
        page.place_charts([self._chart("Levels", first), second], self._chart_size())
        if assumed := self._in_brief():
            page.paragraph(assumed)
        for caveat in filter(None, [outlook.cut_note, *outlook.caveats]):
            page.paragraph(caveat, "quiet")

    def _charts(self) -> None:
        outlook, page = self.outlook, self.pages["Charts"]
        page.lay_out([85, 85])
        page.title(self.labels("Charts"))
        beside = "Distance" if outlook.scenarios else "Growth"
        for i, measure in enumerate(outlook.measures[:MOST_CHARTED]):
            if i and i % 2 == 0:
                page.new_page()
            page.place_charts([self._chart("Levels", measure), self._chart(beside, measure)], self._chart_size())
        if outlook.cut_note:
            page.paragraph(outlook.cut_note, "quiet")

    def _in_brief(self) -> str:
        """What the baseline and each charted scenario assume."""
        assumed = {self.labels("Baseline"): self.outlook.assumed, **self.outlook.scenarios}
        brief = {name: textwrap.shorten(text, LONGEST_SAID, placeholder=" ...") for name, text in assumed.items()}
        return "   ".join(f"{name}: {text}" for name, text in list(brief.items())[:MOST_LINES] if text)

    def _chart_size(self) -> tuple[int, int]:
        """Higher where the legend needs more than two lines."""
        outlook, (width, height) = self.outlook, CHART_SIZE
        names = list(map(outlook.legend_label, [BASELINE, *outlook.scenarios][:MOST_LINES]))
        entries = 1 + len(names) + len(_outer(outlook.measures[0].quantiles))
        lines = math.ceil(entries / (LEGEND_WIDTH // (max(map(len, names)) + 8)))
        return width, height + 20 * max(lines - 2, 0)

    def _chart(self, sheet: str, measure: Measure) -> Any:
        outlook = self.outlook
        span = outlook.forecast.widened(1, 0) if sheet == "Distance" else outlook.charted
        ahead = outlook.forecast.widened(1, 0)
        colours = dict(zip([BASELINE, *outlook.scenarios][:MOST_LINES], COLOURS))
        drawn: list[Array] = []
        series: list[xlsx.Plotted] = []

        def add(key: str | float, name: str, part: Span, colour: str) -> None:
            column = self.columns.get((sheet, measure.name, key))
            if column:
                form: Literal["line", "dashed"] = "line" if isinstance(key, str) else "dashed"
                series.append(xlsx.Plotted(name, *column.cells(part), colour, form))
                drawn.append(column.values[part.within(column.span)])

        if sheet != "Distance" and measure.observed >= span.first:
            add(BASELINE, self.labels("History"), span._replace(last=measure.observed), "black")
        for scenario, colour in colours.items():
            part = span._replace(first=max(measure.observed, span.first)) if scenario == BASELINE else ahead
            add(scenario, outlook.legend_label(scenario), part, colour)
        for level in _outer(measure.quantiles):
            add(level, f"{level:.0%}", ahead, colours[BASELINE])
        title = next(
            column.title for (where, name, _), column in self.columns.items() if (where, name) == (sheet, measure.name)
        )
        years, values = xlsx.year_axis(span), xlsx.value_axis(np.concatenate(drawn))
        return xlsx.chart(self.book, title, series, scatter=True, x_axis=years, y_axis=values, size=self._chart_size())

    def _assumptions(self) -> None:
        outlook, labels, page = self.outlook, self.labels, self.pages["Assumptions"]
        periods = _shown_periods(outlook)
        page.lay_out(_widths(len(periods)))
        page.title(labels("Assumptions"))
        if outlook.drivers:
            page.period_header(f"{labels('Exogenous series')}: {labels('Baseline').lower()}", periods)
        for measure in outlook.drivers:
            view = measure.levels(labels)
            page.period_row(f"{measure.title}, {view.unit}", view.paths[BASELINE], periods, measure.observed)
        if outlook.scenarios:
            page.heading(labels("Scenarios"))
        for scenario, assumed in outlook.scenarios.items():
            page.labelled(scenario, assumed)
        page.heading(labels("What was done"))
        for stage, text in outlook.steps:
            page.labelled(labels(stage), text)
        if outlook.coefficients:
            page.heading(labels("Coefficients"), columns=[labels("Used"), labels("Published")])
        for equation, sample, coefficient, used, published in outlook.coefficients:
            page.figures(
                f"{equation} ({sample}): {coefficient}" if sample else f"{equation}: {coefficient}", [used, published]
            )

    def _warnings(self) -> None:
        page = self.pages["Warnings"]
        page.lay_out([140])
        page.title(self.labels("Warnings"))
        for warning in self.outlook.warnings:
            page.paragraph(warning, "warning")
        if not self.outlook.warnings:
            page.paragraph(self.labels("No warnings."))
        for caveat in self.outlook.caveats:
            page.paragraph(caveat, "quiet")


def _shown_periods(outlook: Outlook) -> list[int]:
    """The last two observed, and the forecast's. Of a long one, the first few and then even steps to its end."""
    past = [
        period for period in range(outlook.forecast.first - 2, outlook.forecast.first) if period >= outlook.span.first
    ]
    ahead = list(outlook.forecast.periods)
    room = MOST_PERIODS - len(past)
    if len(ahead) <= room:
        return past + ahead
    step = math.ceil((len(ahead) - 3) / (room - 3))
    return past + ahead[:3] + ahead[:2:-step][::-1]


def _widths(periods: int) -> list[float]:
    """In characters: a label, and the periods. Together they fit a screen of 1,280 pixels."""
    return [50, *[110 / periods] * periods]


def _outer(levels: Iterable[float]) -> Sequence[float]:
    ordered = sorted(levels)
    return ordered[:1] + ordered[1:][-1:]
