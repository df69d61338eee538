"""The one kit for writing workbooks: the file, cell formats, and native charts in the house style."""

import datetime
import io
import math
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array

CHART_SIZE = (470, 290)  # pixels
SMALL = {"size": 9, "bold": False}
Cells = str | list[Any]  # a formula, or a sheet's name with the corners' rows and columns


class Plotted(NamedTuple):
    label: str | list[Any]  # a text, or a sheet's name with a cell's row and column
    periods: Cells
    values: Cells
    colour: str
    form: Literal["line", "dashed", "bar"] = "line"  # bars are stacked


def open_workbook(buffer: io.BytesIO, title: str = "") -> Any:
    """A text in it is never taken for a formula or a link. Its date is fixed, so the same input gives the same file."""
    import xlsxwriter

    book = xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    book.set_properties({"title": title, "author": "adamref", "created": datetime.datetime(2026, 1, 1)})
    return book


def parts_of(workbook: bytes) -> dict[str, bytes]:
    """For what XlsxWriter cannot write."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def from_parts(parts: Mapping[str, bytes]) -> bytes:
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # ZipInfo has a fixed date
    return workbook.getvalue()


class Styles:
    """Cell formats from named looks, each made once."""

    def __init__(self, book: Any, looks: Mapping[str, Mapping[str, Any]]) -> None:
        self._book = book
        self._looks = looks
        self._made: dict[tuple[tuple[str, ...], str], Any] = {}

    def __call__(self, *looks: str, number: str = "General") -> Any:
        if (looks, number) not in self._made:
            settings = {key: value for look in looks if look for key, value in self._looks[look].items()}
            self._made[looks, number] = self._book.add_format(settings | {"num_format": number})
        return self._made[looks, number]


def chart(
    book: Any,
    title: str,
    series: Sequence[Plotted],
    *,
    unit: str = "",
    scatter: bool = False,
    x_axis: Mapping[str, Any] | None = None,
    y_axis: Mapping[str, Any] | None = None,
    size: tuple[int, int] = CHART_SIZE,
) -> Any:
    """A `scatter` chart takes its periods as numbers. It skips unused rows, and its lines may differ in length."""
    lines = book.add_chart({"type": "scatter", "subtype": "straight"} if scatter else {"type": "line"})
    has_bars = any(each.form == "bar" for each in series)
    whole = book.add_chart({"type": "column", "subtype": "stacked"}) if has_bars else lines
    for each in series:
        places = {"name": _as_text(each.label), "categories": each.periods, "values": each.values}
        (whole if each.form == "bar" else lines).add_series(places | _look(each))
    if has_bars:
        whole.combine(lines)
    grid = {"visible": True, "line": {"color": "#E3E3E3"}}
    whole.set_title({"name": _as_text(title), "name_font": {"size": 11, "bold": True}})
    whole.set_x_axis({"label_position": "low", "num_format": "0", "num_font": SMALL, **(x_axis or {})})
    whole.set_y_axis({"name": unit, "name_font": SMALL, "num_font": SMALL, "major_gridlines": grid, **(y_axis or {})})
    whole.set_legend({"position": "bottom", "font": SMALL} if len(series) > 1 else {"none": True})
    whole.set_chartarea({"border": {"color": "#D9D9D9"}})
    whole.set_size({"width": size[0], "height": size[1]})
    return whole


def _look(series: Plotted) -> dict[str, Any]:
    if series.form == "bar":
        return {"fill": {"color": series.colour}, "gap": 40}
    stroke = {"width": 0.75, "dash_type": "dash"} if series.form == "dashed" else {"width": 2}
    return {"line": {"color": series.colour, **stroke}}


def _as_text(label: str | list[Any]) -> str | list[Any]:
    """XlsxWriter reads a label that starts with =, or that looks like Sheet!A1, as a formula."""
    if isinstance(label, str) and (label.startswith("=") or "!" in label):
        return f" {label}".replace("!", "ǃ")
    return label


def year_axis(span: Span) -> dict[str, Any]:
    """For a scatter chart."""
    first, last = span.first // span.frequency, math.ceil(span.last / span.frequency)
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 500) if (last - first) / step <= 10)
    return {"min": first // step * step, "max": math.ceil(last / step) * step, "major_unit": step}


def value_axis(values: Array) -> dict[str, Any]:
    """Round ends near the data, since a spreadsheet would start many axes at 0."""
    known = values[~np.isnan(values)]
    if not known.size or np.ptp(known) < 1e-9 * np.abs(known).max() or not known.any():
        return {}
    rough = np.ptp(known) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return {
        "min": math.floor(known.min() / step) * step,
        "max": math.ceil(known.max() / step) * step,
        "major_unit": step,
        "num_format": "#,##0" + ("." + "0" * decimals if decimals else ""),
    }
