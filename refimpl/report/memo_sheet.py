"""One sheet of a memo, written from the top down, and laid out for a laptop's screen and for A4."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.report.outlook import Outlook
from refimpl.report.xlsx import Styles

A4 = 9
LINE = 15  # points; a row of the default height has 20 pixels
LONGEST_CELL = 32_000
TABLE_WIDTH = 104  # characters
PRINTED_FROM, PRINTED_ROWS = 3, 24  # the column before which a printed series starts, and its rows
TOP = 2  # rows of headings above a table
LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": "#1f3864"},
    "heading": {"bold": True, "font_color": "white", "bg_color": "#1f3864"},
    "right": {"align": "right"},
    "bold": {"bold": True},
    "text": {"text_wrap": True, "valign": "top"},
    "shrunk": {"shrink": True},
    "quiet": {"font_color": "#666666", "font_size": 9},
    "warning": {"font_color": "#b2182b", "bold": True},
    "forecast": {"bg_color": "#e8f0fa"},
}


class Column(NamedTuple):
    """Where a series stands, for a chart to point to."""

    sheet: str
    place: int
    span: Span
    title: str
    values: Array

    def cells(self, part: Span) -> tuple[list[Any], list[Any]]:
        """Of the periods, and of the values."""
        rows = part.within(self.span)
        first, last = TOP + rows.start, TOP + rows.stop - 1
        years = 0 if self.span.frequency == 1 else 1
        return [self.sheet, first, years, last, years], [self.sheet, first, self.place, last, self.place]


def number_format(values: Array, plain: bool = False) -> str:
    """About four digits. A `plain` series is in per cent, where two decimals do."""
    size = np.nanmax(np.abs(values), initial=0)
    if size >= 1000:
        return "#,##0"
    if size >= 100:
        return "0.0"
    return "0.00" if plain or size >= 4 or not size else "0.000" if size >= 0.1 else "0.00E+00"


def _shade(period: int, observed: int) -> str:
    return "forecast" if period > observed else ""


class Page:
    def __init__(self, sheet: Any, styles: Styles, outlook: Outlook) -> None:
        self.sheet = sheet
        self.outlook = outlook
        self.style = styles
        self.row = 0
        self.widths: Sequence[float] = ()
        self.breaks: list[int] = []
        sheet.hide_gridlines(2)
        sheet.set_paper(A4)
        sheet.set_landscape()
        sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
        sheet.set_footer(f"&L&8 {outlook.title[:100].replace('&', '&&')}&R&8 &P/&N")

    def lay_out(self, widths: Sequence[float], one_page: bool = False) -> None:
        self.widths = widths
        for index, width in enumerate(widths):
            self.sheet.set_column(index, index, width)
        self.sheet.fit_to_pages(1, int(one_page))

    def title(self, text: str) -> None:
        self.sheet.write_string(self.row, 0, text, self.style("title"))
        self.sheet.set_row(self.row, 22)
        self.row += 1

    def paragraph(self, text: str, look: str = "") -> None:
        self._wrapped(0, text, look)

    def labelled(self, label: str, text: str) -> None:
        self.sheet.write_string(self.row, 0, label, self.style("text"))
        self._wrapped(1, text, "")

    def _wrapped(self, first: int, text: str, look: str) -> None:
        """Merged cells do not grow with their text, so the height is worked out here."""
        text, last, style = text[:LONGEST_CELL], len(self.widths) - 1, self.style("text", look)
        if last > first:
            self.sheet.merge_range(self.row, first, self.row, last, "", style)
        self.sheet.write_string(self.row, first, text, style)
        room = sum(self.widths[first:]) * (1.25 if look == "quiet" else 1)
        self.sheet.set_row(self.row, min(LINE * math.ceil((len(text) + 5) / room), 400))
        self.row += 1

    def heading(self, text: str, columns: Sequence[str] = ()) -> None:
        self._gap()
        self.sheet.write_row(self.row, 0, [text, *[""] * (len(self.widths) - 1)], self.style("heading"))
        for place, words in enumerate(columns):
            self._over_two(place, words, self.style("heading", "right"))
        self.row += 1

    def figures(self, label: str, values: Sequence[float]) -> None:
        self.sheet.write_string(self.row, 0, label)
        for place, value in enumerate(values):
            self._over_two(place, value, self.style(number="0.0000"))
        self.row += 1

    def _over_two(self, place: int, value: str | float, style: Any) -> None:
        """Two of the narrow columns, where the sheet has enough of them."""
        if len(self.widths) < 7:
            self.sheet.write(self.row, 1 + place, value, style)
        else:
            self.sheet.merge_range(self.row, 1 + 2 * place, self.row, 2 + 2 * place, value, style)

    def _gap(self) -> None:
        self.sheet.set_row(self.row, 6)
        self.row += 1

    def period_header(self, text: str, periods: Sequence[int]) -> None:
        self._gap()
        span = self.outlook.span
        self.sheet.write_string(self.row, 0, text, self.style("heading", "shrunk"))
        cells = [span.cells[period - span.first] for period in periods]
        self.sheet.write_row(self.row, 1, cells, self.style("heading", "right"))
        self.row += 1

    def period_row(self, label: str, path: Array, periods: Sequence[int], observed: int, plain: bool = False) -> None:
        values = path[np.array(periods) - self.outlook.span.first]
        self.sheet.write_string(self.row, 0, label, self.style("shrunk"))
        for index, (period, value) in enumerate(zip(periods, values), 1):
            style = self.style(_shade(period, observed), "shrunk", number=number_format(values, plain))
            self._number(self.row, index, value, style)
        self.row += 1

    def _number(self, row: int, column: int, value: float, style: Any) -> None:
        if np.isfinite(value):
            self.sheet.write_number(row, column, value, style)
        else:
            self.sheet.write_blank(row, column, None, style)

    def place_charts(self, charts: Sequence[Any], size: tuple[int, int]) -> None:
        """Side by side."""
        width, height = size
        self._gap()
        for place, chart in enumerate(charts):
            self.sheet.insert_chart(self.row, 0, chart, {"x_offset": place * (width + 8)})
        self.row += math.ceil(height / 20)

    def new_page(self) -> None:
        self.breaks.append(self.row)
        self.sheet.set_h_pagebreaks(self.breaks)

    def start_table(self, corner: str, span: Span) -> None:
        """Periods in rows. Beside quarters and months, a narrow column has them as years, for the charts."""
        sheet, forecast = self.sheet, self.outlook.forecast
        self.span = span
        self.next_column = 1 if span.frequency == 1 else 2
        for index in range(self.next_column):
            sheet.write_column(0, index, ["", "" if index else corner], self.style("heading"))
        for row, (period, cell) in enumerate(zip(span.periods, span.cells), TOP):
            sheet.write(row, 0, cell, self.style("bold", _shade(period, forecast.first - 1)))
            if span.frequency > 1:
                sheet.write_number(row, 1, period / span.frequency, self.style("quiet", number="0.00"))
        sheet.set_row(0, 3 * LINE)
        sheet.set_row(1, 2 * LINE)
        sheet.freeze_panes(TOP, 1, max(TOP, TOP + forecast.first - span.first - 10), 1)
        sheet.repeat_rows(0, TOP - 1)
        sheet.repeat_columns(0)
        sheet.fit_to_pages(1, 1)

    def add_columns(self, title: str, paths: Sequence[tuple[str, Array]], observed: int, plain: bool) -> list[Column]:
        sheet, first = self.sheet, self.next_column
        last = first + len(paths) - 1
        if last > first:
            sheet.merge_range(0, first, 0, last, "", self.style("heading", "text"))
        sheet.write_string(0, first, title, self.style("heading", "text"))
        width = min(13, max(10, TABLE_WIDTH // len(paths))) if last > first else 22  # to keep to one page
        sheet.set_column(first, last, width)
        if first < PRINTED_FROM:  # on paper, the first series over the forecast's first periods will do
            start = TOP + max(self.outlook.forecast.first - self.span.first - 2, 0)
            sheet.print_area(start, 0, min(start + PRINTED_ROWS, TOP + len(self.span.periods)) - 1, last)
        number = number_format(np.concatenate([values for _, values in paths]), plain)
        for index, (name, values) in enumerate(paths, first):
            sheet.write_string(1, index, name, self.style("heading", "text", "right"))
            for row, (period, value) in enumerate(zip(self.span.periods, values), TOP):
                self._number(row, index, value, self.style(_shade(period, observed), number=number))
        self.next_column = last + 1
        return [Column(sheet.name, index, self.span, title, values) for index, (_, values) in enumerate(paths, first)]
