"""A forecast as plain values, and its chart. The memo is drawn from the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.equations.declare.series import lag
from refimpl.report.drawing import Band, Chart, Line, Panel, Shade
from refimpl.report.labels import Labels

HISTORY_YEARS = 20  # in a chart
MOST_LINES = 9  # the baseline and eight scenarios
LONGEST_LABEL = 30
BASELINE = "baseline"


class View(NamedTuple):
    """One way to show a series: its values by scenario, and their unit."""

    paths: Mapping[str, Array]
    unit: str


@dataclass(frozen=True)
class Measure:
    """A series or an expression, over history and forecast."""

    name: str
    meaning: str
    unit: str
    paths: Mapping[str, Array]  # by scenario, the baseline first
    observed: int  # the last period of its own data, which is before the forecast
    is_rate: bool = False
    quantiles: Mapping[float, Array] = field(default_factory=dict)  # of the baseline's draws
    growth_quantiles: Mapping[float, Array] = field(default_factory=dict)  # in per cent

    @property
    def title(self) -> str:
        return f"{self.meaning} ({self.name})" if self.meaning else self.name

    @property
    def is_positive(self) -> bool:
        return not any((path <= 0).any() for path in self.paths.values())

    def levels(self, labels: Labels) -> View:
        factor = 100 if self.is_rate else 1
        unit = labels("rate" if self.is_rate else self.unit or "level")
        return View({scenario: factor * path for scenario, path in self.paths.items()}, unit)

    def growth(self, labels: Labels, frequency: int) -> View:
        """Over a year."""
        pairs = {scenario: (path, np.asarray(lag(path, frequency))) for scenario, path in self.paths.items()}
        return self._between(pairs, [labels("change, points"), labels("growth, %"), labels("change")])

    def distance(self, labels: Labels) -> View:
        baseline, *_ = self.paths.values()
        pairs = {scenario: (path, baseline) for scenario, path in list(self.paths.items())[1:]}
        units = ["points from the baseline", "% from the baseline", "difference from the baseline"]
        return self._between(pairs, list(map(labels, units)))

    def _between(self, pairs: Mapping[str, tuple[Array, Array]], units: Sequence[str]) -> View:
        """In points for a rate, in per cent where the series is positive, and else as a plain difference."""
        points, per_cent, plain = units
        if self.is_rate:
            return View({scenario: 100 * (new - old) for scenario, (new, old) in pairs.items()}, points)
        if self.is_positive:
            return View({scenario: 100 * (new / old - 1) for scenario, (new, old) in pairs.items()}, per_cent)
        return View({scenario: new - old for scenario, (new, old) in pairs.items()}, plain)


@dataclass(frozen=True)
class Outlook:
    model: str
    source: str
    span: Span  # history and forecast
    forecast: Span
    measures: Sequence[Measure]
    drivers: Sequence[Measure]
    main_drivers: Sequence[Measure]  # the few that a reader asks for first
    assumed: str  # in the baseline
    scenarios: Mapping[str, str]  # what each assumes, without the baseline
    steps: Sequence[tuple[str, str]]  # the stage, and what was done
    coefficients: Sequence[Sequence[Any]]  # equation, sample, coefficient, used, published
    warnings: Sequence[str]
    caveats: Sequence[str]  # what goes under every table and chart
    labels: Labels

    @property
    def title(self) -> str:
        return f"{self.labels('Forecast')} {str(self.forecast).replace(':', '–')}: {self.model}"

    @property
    def charted(self) -> Span:
        first = max(self.span.first, self.forecast.first - HISTORY_YEARS * self.span.frequency)
        return self.span._replace(first=first)

    @property
    def cut_note(self) -> str:
        count = len(self.scenarios)
        words = "{} of {} scenarios are shown; the tables have all."
        return self.labels(words, MOST_LINES - 1, count) if count >= MOST_LINES else ""

    def scenario_label(self, scenario: str) -> str:
        return self.labels("Baseline") if scenario == BASELINE else scenario

    def legend_label(self, scenario: str) -> str:
        """A long name would leave a chart no room. Its end may be what tells it from the next."""
        name = self.scenario_label(scenario)
        return name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 11]}…{name[-10:]}"


def chart_of(outlook: Outlook, show: str) -> Chart:
    """`show` is level, growth or distance."""
    warned = [f"{outlook.labels('Warnings')}: {warning}" for warning in outlook.warnings[:3]]
    panels = [_panel(outlook, measure, show) for measure in outlook.measures]
    source = f"{outlook.labels('Data')}: {outlook.source}. {outlook.cut_note}"
    return Chart(outlook.title, panels, [source, *outlook.caveats, *warned])


def _panel(outlook: Outlook, measure: Measure, show: str) -> Panel:
    labels, start = outlook.labels, measure.observed + 1
    views = {
        "level": measure.levels(labels),
        "growth": measure.growth(labels, outlook.span.frequency),
        "distance": measure.distance(labels),
    }
    view = views[show]
    span = outlook.forecast.widened(1, 0) if show == "distance" else outlook.charted
    rows, periods = span.within(outlook.span), np.array(span.periods)
    paths = list(view.paths.items())[: MOST_LINES - (show == "distance")]
    lines = [Line(outlook.legend_label(name), np.where(periods >= start - 1, x[rows], np.nan)) for name, x in paths]
    if show != "distance":
        lines.insert(0, Line(labels("History"), np.where(periods < start, paths[0][1][rows], np.nan), "history"))
    factor, has_per_cent = 100 if measure.is_rate else 1, measure.is_positive and not measure.is_rate
    quantiles = {
        "level": {level: factor * path for level, path in measure.quantiles.items()},
        "growth": measure.growth_quantiles if has_per_cent else {},
    }
    bands = bands_of(quantiles.get(show, {}), rows, labels)
    shade = Shade("", outlook.forecast) if show != "distance" else None
    return Panel(f"{measure.title}, {view.unit}", span, lines, bands, shade=shade, zero_line=show != "level")


def bands_of(quantiles: Mapping[float, Array], rows: slice, labels: Labels) -> list[Band]:
    levels = sorted(quantiles)
    return [
        Band(labels("{} to {} of the draws", f"{low:.0%}", f"{high:.0%}"), quantiles[low][rows], quantiles[high][rows])
        for low, high in zip(levels[: len(levels) // 2], reversed(levels))
    ]
