"""The multipliers and baselines of two releases as a workbook. Its numbers are not rounded."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.report import release_results as results
from refimpl.report.release import notes_text, title
from refimpl.report.xlsx import Styles, open_workbook

LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 12},
    "head": {"bold": True, "bottom": 1},
    "right": {"align": "right"},
    "quiet": {"font_color": "#566170"},
}
LABELS = ("series", "unit", "description")
MOST_COLUMNS = 16_384


class _Sheet:
    """Is filled from the top."""

    def __init__(self, book: Any, name: str, styles: Styles) -> None:
        self.cells, self.styles, self.row = book.add_worksheet(name), styles, 0
        for column, width in enumerate((20, 11, 32)):
            self.cells.set_column(column, column, width)
        self.cells.set_column(len(LABELS), MOST_COLUMNS - 1, 10)
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def line(self, texts: Sequence[str], numbers: Sequence[Any] = (), look: str = "") -> None:
        self.cells.write_row(self.row, 0, texts, self.styles(look))
        size = max((abs(x) for x in numbers if not isinstance(x, str) and math.isfinite(x)), default=1)
        form = "#,##0" if size >= 1000 else "0.00000" if 0 < size < 0.01 else "0.000"
        known = [x if isinstance(x, str) or math.isfinite(x) else None for x in numbers]
        self.cells.write_row(self.row, len(LABELS), known, self.styles(look, "right", number=form))
        self.row += 1


def workbook(check: Any) -> bytes:
    if not check.multipliers and not check.baseline:
        remedy = Remedy("They need {} and {}.", Option("against"), Option("data"))
        raise InputError("There are no multipliers and no baseline to write.", remedy)
    buffer = io.BytesIO()
    heading = title(Path(check.new).name, Path(check.against).name)
    with open_workbook(buffer, heading) as book:
        styles = Styles(book, LOOKS)
        if check.multipliers:
            _multipliers(_Sheet(book, "Multipliers", styles), check, years=results.YEARS)
            _multipliers(_Sheet(book, "Every period", styles), check, years=None)
        if check.baseline:
            _baseline(_Sheet(book, "Baseline", styles), check)
        about = _Sheet(book, "Notes", styles)
        about.line([heading], look="title")
        for text in (f"Check {check.verdict}", f"Data: {check.data}, {check.period}", *results.property_lines(check)):
            about.line([text])
        for text in notes_text(check.notes).splitlines():
            about.line([text], look="quiet")
    return buffer.getvalue()


def _multipliers(sheet: _Sheet, check: Any, years: Sequence[int] | None) -> None:
    for result in check.multipliers:
        labels = result.span.labels
        positions = results.positions_of(result.span, years)
        sheet.line([results.heading(result)], look="title")
        sheet.line(LABELS, [f"{labels[i]} {side}" for i in positions for side in ("old", "new")], look="head")
        for name, unit in result.units.items():
            effects = [float(side[i]) for i in positions for side in result.shown(name)]
            sheet.line([name, unit, check.descriptions.get(name, "")], effects)
        sheet.line([results.multiplier_verdict(result)], look="quiet")
        sheet.row += 1


def _baseline(sheet: _Sheet, check: Any) -> None:
    baseline = check.baseline
    for name, unit in baseline.units.items():
        sheet.line([f"{name} {check.descriptions.get(name, '')}"], look="title")
        sheet.line(["", "unit", ""], baseline.span.labels, look="head")
        sheet.line(["old", "level"], baseline.old[name].tolist())
        sheet.line(["new", "level"], baseline.new[name].tolist())
        sheet.line(["move", unit, ""], baseline.move(name).tolist(), look="head")
        for cause in baseline.causes:
            sheet.line([cause.name, unit, cause.kind], cause.effects[name].tolist())
        sheet.row += 1
