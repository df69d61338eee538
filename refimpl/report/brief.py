"""The two-page memo as sentences and tables, made from a forecast's numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refimpl.base.notes import Note
from refimpl.data.bank import Array, Bank
from refimpl.formats.banks import frames
from refimpl.graph.printing import clipped
from refimpl.report.drawing import Chart, Line, Panel
from refimpl.report.outlook import BASELINE, Measure, Outlook, bands_of
from refimpl.report.plain_words import Words

MOST_PERIODS, MOST_SCENARIOS, MOST_DRIVERS, MOST_WARNINGS = 7, 5, 4, 5
CHARTED_YEARS = 15
SLIGHT = 0.5  # of a point, below which a cause is not worth a line
Rows = list[list[str]]  # the first is the header


class Assumption(NamedTuple):
    name: str
    change: str  # as it was typed
    period: str


class Previous(NamedTuple):
    parts: Bank
    values: Array
    in_logs: bool


@dataclass(frozen=True)
class Brief:
    """About the outlook's first measure."""

    outlook: Outlook
    model: str
    is_block: bool
    is_constructed: bool
    is_basic: bool
    share_known: float  # of the first period
    assumptions: Mapping[str, Sequence[Assumption]]  # by scenario, the baseline first
    projected: Sequence[str]  # the drivers whose data reach into the forecast
    observed_to: int  # the period of the last observation
    aim: Assumption | None  # of the scenario "target"
    chances: Mapping[str, Array]
    has_full_fan: bool
    driving: Mapping[str, float]
    sensitivity: Mapping[str, float]
    previous: Previous | None
    warnings: Sequence[Note]
    descriptions: Mapping[str, str]


class Section(NamedTuple):
    heading: str
    parts: Sequence[str | Rows | Chart]  # a text that starts with "- " is an item of a list


def _to_per_cent(total: float) -> float:
    """The factor with which parts in 100 times log points add up to the change in per cent."""
    return float(100 * np.expm1(total / 100) / total) if total else 1


class Writer:
    def __init__(self, brief: Brief) -> None:
        self.brief, self.outlook = brief, brief.outlook
        self.words = Words(self.outlook.labels.is_danish, brief.descriptions, brief.is_block)
        self.main = self.outlook.measures[0]
        self.subject = self.words.name(self.main.name)
        self.labels = self.outlook.span.labels
        ahead = self.outlook.forecast.within(self.outlook.span)
        self.origin = max(brief.observed_to - self.outlook.span.first, 0)
        self.start, self.end = ahead.start, ahead.stop - 1
        step = -(-(self.end - self.start - 1) // (MOST_PERIODS - 2))
        self.columns = sorted(
            {ahead.start, min(ahead.start + 1, self.end), *range(self.end, ahead.start, -max(step, 1))}
        )

    @property
    def title(self) -> str:
        return self.words("title", subject=self.subject, span=str(self.outlook.forecast).replace(":", "–"))

    @property
    def source(self) -> str:
        named = self.words("unnamed") if self.outlook.source == frames.SOURCE else self.outlook.source
        data = self.words("constructed") if self.brief.is_constructed else named
        return self.words("source", model=self.brief.model, data=data)

    def sections(self) -> Iterator[Section]:
        words = self.words
        yield Section(words("outlook"), [" ".join(self._sentences()), self._chart(), self._figures()])
        if self.brief.previous:
            yield Section(words("previous"), self._revision(self.brief.previous))
        yield Section(words("assumptions"), self._assumptions())
        if self.outlook.scenarios:
            yield Section(words("scenarios"), self._scenarios())
        if self.brief.driving:
            yield Section(words("driving"), [self._driving()])
        if self.brief.sensitivity:
            yield Section(words("resting"), [self._sensitivity()])
        yield Section(words("reservations"), [f"- {text}" for text in self._reservations()])

    def _in_per_cent(self, measure: Measure) -> bool:
        return measure.is_positive and not measure.is_rate

    def _change(self, measure: Measure, path: Array, start: int, end: int) -> float:
        if self._in_per_cent(measure):
            return float(100 * (path[end] / path[start] - 1))
        return float(path[end] - path[start]) * (100 if measure.is_rate else 1)

    def _move(self, measure: Measure, size: float) -> str:
        unit = "per cent" if self._in_per_cent(measure) else "points" if measure.is_rate else "plain"
        amount = self.words(unit, size=self.words.number(abs(size), 1 if abs(size) < 10 else 0))
        return self.words("rise" if size >= 0 else "fall", amount=amount)

    def _sentences(self) -> Iterator[str]:
        words, main, first, last = self.words, self.main, self.labels[self.origin], self.labels[self.end]
        path = main.paths[BASELINE]
        whole = self._move(main, self._change(main, path, self.origin, self.end))
        yield words("whole", subject=self.subject, move=whole, first=first, last=last)
        if self.end > self.origin + 1:
            move = self._move(main, self._change(main, path, self.origin, self.origin + 1))
            yield words("first", move=move, period=self.labels[self.origin + 1])
        for real in (each for each in self.outlook.measures[1:2] if each.name.startswith(f"{main.name}/")):
            yield words("real", move=self._move(real, self._change(real, real.paths[BASELINE], self.origin, self.end)))
        if main.quantiles and self._in_per_cent(main):
            low, *_, high = (
                words.number(100 * (x[self.end] / path[self.origin] - 1), 0, True) for x in main.quantiles.values()
            )
            yield words("band" if self.brief.has_full_fan else "narrow band", low=low, high=high)
        if self.brief.chances and self._in_per_cent(main):
            fall, deep = (words.chance(values[-1]) for values in self.brief.chances.values())
            yield words("odds", fall=fall, deep=deep, first=first, last=last)

    def _chart(self) -> Chart:
        outlook, words, panels = self.outlook, self.words, []
        span = outlook.span._replace(
            first=max(outlook.span.first, outlook.forecast.first - CHARTED_YEARS * outlook.span.frequency)
        )
        rows = span.within(outlook.span)
        is_past = np.arange(len(self.labels)) <= self.origin
        for measure in outlook.measures[:2]:
            path = measure.paths[BASELINE]
            is_index = self._in_per_cent(measure)
            scale = 100 / path[self.origin] if is_index else 100 if measure.is_rate else 1
            ahead = np.where(np.roll(is_past, -1), np.nan, scale * path)
            ahead[-1] = scale * path[-1]
            lines = [
                Line(words("history"), np.where(is_past, scale * path, np.nan)[rows], "history"),
                Line(words("forecast"), ahead[rows]),
            ]
            if self.brief.previous and measure is self.main:
                old = Bank(self.brief.previous.parts.span, {"old": self.brief.previous.values}).values("old", span)
                lines.append(Line(words("previous forecast"), scale * old, "reference"))
            bands = bands_of({level: scale * x for level, x in measure.quantiles.items()}, rows, outlook.labels)
            bands = [band._replace(label=words("chance of", size=size)) for band, size in zip(bands, (90, 50))]
            unit = f", {self.labels[self.origin]} = 100" if is_index else ""
            panels.append(Panel(f"{words.title(measure.name)}{unit}", span, lines, bands))
        return Chart("", panels, size=(8.4, 3.0))

    def _row(self, title: str, values: Array, digits: int = 1, signed: bool = False) -> list[str]:
        return [title, *(self.words.number(values[i], digits, signed) for i in self.columns)]

    def _header(self, title: str = "") -> list[str]:
        return [title, *(self.labels[i] for i in self.columns)]

    def _course(self, measure: Measure) -> list[str]:
        """A rate's level, and another series' growth."""
        title, path = self.words.title(measure.name), measure.paths[BASELINE]
        if measure.is_rate:
            return self._row(self.words("rate row", name=title), 100 * path, 2)
        if not measure.is_positive:
            return self._row(title, path)
        growth = measure.growth(self.outlook.labels, self.outlook.span.frequency).paths[BASELINE]
        return self._row(self.words("growth row", name=title), growth)

    def _figures(self) -> Rows:
        rows = [self._header(), *map(self._course, self.outlook.measures[:3])]
        for kind, chances in self.brief.chances.items() if self._in_per_cent(self.main) else ():
            values = np.append(np.full(self.start, np.nan), 100 * chances)
            rows.append(self._row(self.words(f"{kind} row", first=self.labels[self.origin]), values, 0))
        return rows

    def _revision(self, previous: Previous) -> list[str | Rows]:
        words, at = self.words, previous.parts.last - self.outlook.span.first
        old, new = previous.values[-1], self.main.paths[BASELINE][at]
        gap = words.number(100 * (new / old - 1), 1, True)
        text = words("revised", period=self.labels[at], old=words.level(old), new=words.level(new), gap=gap)
        parts = previous.parts.series
        header = ["", *(words(f"part {name}") for name in parts)]
        unit = words("contribution" if previous.in_logs else "own unit")
        factor = _to_per_cent(parts["total"][-1]) if previous.in_logs else 1
        return [text, [header, [unit, *(words.number(factor * values[-1], 1, True) for values in parts.values())]]]

    def _said(self, scenario: str) -> str:
        return "; ".join(self.words.assumption(*each) for each in self.brief.assumptions[scenario])

    def _assumptions(self) -> list[str | Rows]:
        said = self._said(BASELINE)
        own = [self.words("projected", names=self.words.some(self.brief.projected))] if self.brief.projected else []
        said = "; ".join(filter(None, [clipped(said, 300), *own]))
        texts = [self.words("assumed", said=said) if said else self.words("defaults")]
        if self.brief.share_known:
            months = self.words.number(12 * self.brief.share_known, 0)
            texts.append(self.words("begun", period=self.labels[self.start], months=months))
        drivers = self.outlook.main_drivers[:MOST_DRIVERS]
        return [" ".join(texts), *([[self._header(), *map(self._course, drivers)]] if drivers else [])]

    def _scenarios(self) -> list[str | Rows]:
        words, effects = self.words, self.main.distance(self.outlook.labels)
        rows = [self._header(f"{words.title(self.main.name)}, {effects.unit}")]
        for name, path in list(effects.paths.items())[:MOST_SCENARIOS]:
            aim = self.brief.aim if name == "target" else None
            title = words("target", aim=clipped(words.assumption(*aim), 50)) if aim else clipped(name, 40)
            rows.append(self._row(f"{title}: {clipped(self._said(name), 90)}", path, 1, True))
        more = len(effects.paths) - MOST_SCENARIOS
        return [rows, *([words("more scenarios", count=more)] if more > 0 else [])]

    def _driving(self) -> Rows:
        words, parts = self.words, dict(self.brief.driving)
        total = parts.pop("total")
        factor = _to_per_cent(total)
        slight = [name for name, size in list(parts.items())[1:] if abs(factor * size) < SLIGHT]
        rest = sum(map(parts.pop, slight))
        parts |= {"rest": rest} if abs(factor * rest) >= 0.05 else {}
        header = [
            words("from to", first=self.labels[self.start - 1], last=self.labels[self.end]),
            words("contribution"),
        ]
        return [
            header,
            *(
                [words.driver(name), words.number(factor * x, 1, True)]
                for name, x in (parts | {"total": total}).items()
            ),
        ]

    def _sensitivity(self) -> Rows:
        words = self.words
        header = [words("instead"), words("effect in", period=self.labels[self.end])]
        return [
            header,
            *([words(f"if {name}"), words.number(x, 1, True)] for name, x in self.brief.sensitivity.items()),
        ]

    def _reservations(self) -> Iterator[str]:
        brief, words = self.brief, self.words
        warnings = list(dict.fromkeys(map(words.warning, brief.warnings)))
        yield from warnings[:MOST_WARNINGS]
        if warnings[MOST_WARNINGS:]:
            yield words("more warnings", count=len(warnings) - MOST_WARNINGS)
        if brief.is_basic:
            yield words("basic")
        if brief.is_block:
            yield words("block")
        if brief.has_full_fan or not self.main.quantiles:
            yield words("fan" if brief.has_full_fan else "no fan")
