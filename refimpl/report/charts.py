"""Charts, drawn without pyplot so that no window or global state is involved."""

import io
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from refimpl.data.bank import Bank
from refimpl.data.periods import Span
from refimpl.equations.glossary import GLOSSARY
from refimpl.errors import InputError
from refimpl.formats.files import write_file
from refimpl.graph.printing import text
from refimpl.simulation.results import SHOWS, Run

if TYPE_CHECKING:
    from refimpl.estimation.estimate import Estimate
    from refimpl.estimation.trend import Trend
    from refimpl.releases.multipliers import Multipliers
    from refimpl.simulation.stochastic import Fan

BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#777777"
FORMATS = (".png", ".svg", ".pdf")
MAX_PANELS = 12
FAVOURITES = ("phk", "fkbh", "fibh", "buibhx", "lna", "fy", "xsbol", "jbol", "kbol")


def _plain(words: str) -> str:
    return words.replace("$", r"\$")  # matplotlib would read it as mathematics


def _panels(count: int, title: str, notes: Sequence[str] = (), per_row: int = 3) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, per_row)
    rows, width = math.ceil(count / columns), max(4.0 * columns, 7.5)
    figure = Figure(figsize=(width, 2.9 * rows + 1), layout="constrained")
    figure.suptitle(_plain(textwrap.fill(title, int(width * 10))), fontweight="bold")
    if shown := [textwrap.fill(note, int(width * 16)) for note in notes if not note.startswith("Held fixed")]:
        figure.supxlabel(_plain("\n".join(shown)), fontsize=8, color=GREY)
    panels = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(useOffset=False)
    return figure, panels


def _years(span: Span) -> Any:
    return np.array(span.periods) / span.frequency


def _name(axes: Any, name: str) -> None:
    variable = GLOSSARY.get(name)
    axes.set_title(_plain(f"{variable.name}: {variable.meaning}" if variable else name), fontsize=10)


def _chosen(available: Sequence[str], asked: Sequence[str]) -> list[str]:
    if len(asked) > MAX_PANELS:
        raise InputError(f"A chart holds {MAX_PANELS} series at most.")
    favourites = [name for name in FAVOURITES if name in available]
    return list(asked or (available if len(available) <= 4 else favourites or available[:6]))


def run_figure(run: Run, show: str, names: Sequence[str]) -> Figure:
    table = run.table(show, _chosen(run.names, names))
    title = f"{Path(run.engine.model.name).name}: {', '.join(run.shocks) or 'no shock'}. {SHOWS[show]}"
    figure, panels = _panels(len(table.series), title, run.notes)
    for axes, (name, values) in zip(panels, table.series.items()):
        axes.plot(_years(table.span), values, color=BLUE, label="shocked", marker="o" if len(values) == 1 else "")
        if show != "level":
            axes.axhline(0, color=GREY, linewidth=0.8)
        elif run.shocks:
            unshocked = run.engine.baseline[name][table.span.within(run.engine.window)]
            axes.plot(_years(table.span), unshocked, color=GREY, linestyle="--", label="unshocked")
            panels[0].legend(frameon=False)
        _name(axes, name)
    return figure


def fan_figure(fan: "Fan") -> Figure:
    names = list(fan.bands) if len(fan.bands) <= MAX_PANELS else _chosen(list(fan.bands), ())
    figure, panels = _panels(len(names), f"Quantiles over {fan.draws:,} draws. {SHOWS[fan.show]}", fan.notes)
    levels = fan.quantiles
    for axes, name in zip(panels, names):
        band, years = fan.bands[name], _years(fan.span)
        for i in range(len(levels) // 2):
            label = f"{levels[i]:.0%} to {levels[-1 - i]:.0%}"
            axes.fill_between(years, band[i], band[-1 - i], color=BLUE, alpha=0.15 + 0.15 * i, linewidth=0, label=label)
        if len(levels) % 2:
            axes.plot(years, band[len(levels) // 2], color=BLUE, label=f"{levels[len(levels) // 2]:.0%}")
        _name(axes, name)
    panels[0].legend(frameon=False)
    return figure


def lines_figure(title: str, groups: dict[str, Bank], notes: Sequence[str]) -> Figure:
    """A panel for each group, with a line for each of its series."""
    figure, panels = _panels(len(groups), title, notes)
    for axes, (heading, bank) in zip(panels, groups.items()):
        for name, values in bank.series.items():
            axes.plot(_years(bank.span), values, label=_plain(name))
        axes.set_title(_plain(heading), fontsize=10)
        axes.legend(frameon=False, fontsize=8)
    return figure


def fit_figure(result: "Estimate") -> Figure:
    figure, (top, bottom) = _panels(2, f"{result.problem.title}, {result.method} on {result.span}", result.notes, 1)
    years, series = _years(result.fit.span), result.fit.series
    top.plot(years, series["actual"], color=BLUE, label="actual")
    top.plot(years, series["fitted"], color=ORANGE, label="fitted")
    top.set_title(_plain(text(result.problem.left)), fontsize=10)
    bottom.bar(years, series["residual"], 0.8 / result.span.frequency, color=GREY)
    bottom.set_title("Residual", fontsize=10)
    for axes in (top, bottom) if result.fit.last > result.span.last else ():
        edges = (np.array([result.span.last, result.fit.last]) + 0.5) / result.span.frequency
        axes.axvspan(*edges, color=ORANGE, alpha=0.12, linewidth=0, label="after the sample")
    top.legend(frameon=False)
    return figure


def trend_figure(result: "Trend") -> Figure:
    table, drawn = result.table().series, Bank(result.inputs.span, result.figures).over(result.span).series
    groups = {
        "The three residuals": {"e": table["e"], "ek, short run": table["ek"], "el, the gap": table["el"]},
        "Short-run terms": {"left side less the terms": drawn["terms"], "mean": drawn["mean"], "HP trend": drawn["hp"]},
        f"{text(result.relation.actual)} and its long-run level": {
            "actual": drawn["actual"],
            "long-run, corrected": table["longrun"],
            "long-run, before": drawn["uncorrected"],
        },
    }
    banks = {heading: Bank(result.span, series) for heading, series in groups.items()}
    return lines_figure(f"Trend correction of {result.title} by the {result.method} method", banks, result.notes)


def multiplier_figure(result: "Multipliers") -> Figure:
    figure, panels = _panels(len(result.new), f"{result.shock}: per cent from the baseline")
    for axes, name in zip(panels, result.new):
        axes.plot(_years(result.span), result.old[name], color=GREY, linestyle="--", marker=".", label="old")
        axes.plot(_years(result.span), result.new[name], color=BLUE, marker=".", label="new")
        _name(axes, name)
    panels[0].legend(frameon=False)
    return figure


def rendered(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix.lstrip("."), dpi=130)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a chart's name must end in one of {', '.join(FORMATS)}.")
    write_file(path, rendered(figure, path.suffix.lower()))
