"""Draws a chart, without pyplot so that no window or global state is involved. matplotlib loads only then."""

import io
import itertools
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.formats.files import write_file
from refimpl.report.drawing import Chart, Panel, years

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
LONGEST_INSIDE = 5  # entries of a legend
BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#777777"
COLOURS = (BLUE, ORANGE, "#2e8b57", "#b2182b", "#7b4fa3", "#8c6d31", "#17a2b8", "#d45fa0", "#999933", "#555555")
ROLES: dict[str, dict[str, Any]] = {"reference": {"color": GREY, "linestyle": "--"}, "history": {"color": "black"}}


def save(chart: Chart, path: str | Path) -> None:
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a chart's name must end in one of {', '.join(FORMATS)}.")
    write_file(path, rendered(chart, path.suffix.lower()))


def rendered(chart: Chart, suffix: str, dpi: int = 130) -> bytes:
    buffer = io.BytesIO()
    figure_of(chart).savefig(buffer, format=suffix.lstrip("."), dpi=dpi)
    return buffer.getvalue()


def figure_of(chart: Chart) -> "Figure":
    from matplotlib.figure import Figure

    count = len(chart.panels)
    columns = 2 if count == 4 else min(count, chart.per_row)
    rows = math.ceil(count / columns)
    width = max(4.0 * columns, 7.5)
    footnotes = [line for note in chart.footnotes for line in textwrap.wrap(note, int(width * 16))]
    figure = Figure(figsize=chart.size or (width, 2.9 * rows + 0.8 + 0.14 * len(footnotes)), layout="constrained")
    if chart.title:
        figure.suptitle(_plain(textwrap.fill(chart.title, int(width * 10))), fontweight="bold")
    if footnotes:
        figure.supxlabel(_plain("\n".join(footnotes)), fontsize=8, color=GREY)
    for place, panel in enumerate(chart.panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw(axes, panel, title_width=int(width / columns * 12))
    _add_legends(figure, chart.panels)
    return figure


def _add_legends(figure: "Figure", panels: Sequence[Panel]) -> None:
    """Panels that are alike share one. Bars leave no room for it inside, and nor is there any for a long one."""
    legends = [axes.get_legend_handles_labels() for axes in figure.axes]
    handles, longest = max(legends, key=lambda legend: len(legend[1]))
    is_shared = len({(*(panel.bars or ()), *(line.label for line in panel.lines)) for panel in panels}) == 1
    if is_shared and len(longest) > LONGEST_INSIDE:
        figure.legend(handles, longest, frameon=False, fontsize=8, loc="outside right center")
        return
    earlier: list[str] = []
    for axes, panel, (_, labels) in zip(figure.axes, panels, legends):
        if len(labels) > 1 and not set(labels) <= set(earlier):
            beside = (1, 1) if panel.bars or len(labels) > LONGEST_INSIDE else None
            axes.legend(frameon=False, fontsize=8, loc="upper left" if beside else "best", bbox_to_anchor=beside)
        earlier = labels


def _draw(axes: Any, panel: Panel, title_width: int) -> None:
    from matplotlib.ticker import MaxNLocator

    x = years(panel.span)
    colours = itertools.cycle(COLOURS)
    for i, band in enumerate(panel.bands):
        opacity = min(0.15 + 0.15 * i, 1)
        axes.fill_between(x, band.low, band.high, color=BLUE, alpha=opacity, linewidth=0, label=_plain(band.label))
    above, below = np.zeros(len(x)), np.zeros(len(x))
    for label, values in (panel.bars or {}).items():
        heights = np.nan_to_num(values)
        base = np.where(heights > 0, above, below)
        axes.bar(x, heights, 0.8 / panel.span.frequency, base, color=next(colours), label=_plain(label))
        above, below = above + heights.clip(min=0), below + heights.clip(max=0)
    for line in panel.lines:
        look = ROLES.get(line.role) or {"color": next(colours)}
        marker = "o" if np.isfinite(line.values).sum() == 1 else ""
        axes.plot(x, line.values, label=_plain(line.label), marker=marker, **look)
    if panel.shade:
        edges = years(panel.shade.span)[[0, -1]] + np.array([-0.5, 0.5]) / panel.span.frequency
        axes.axvspan(*edges, color=ORANGE, alpha=0.1, linewidth=0, label=_plain(panel.shade.label))
    if panel.zero_line:
        axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_title(_plain(textwrap.fill(panel.title, title_width)), fontsize=10)
    axes.use_sticky_edges = False
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 9))


def _plain(words: str) -> str:
    return words.replace("$", r"\$")  # matplotlib would read it as mathematics
