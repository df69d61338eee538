"""A thin layer over XlsxWriter: the house style, and sheets of series whose formulas store their values."""

import io
import math
import re
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from refimpl.base.errors import SolveError
from refimpl.base.periods import Span
from refimpl.data.bank import Array, Bank
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.equations.declare.glossary import explain
from refimpl.formats.files import write_file
from refimpl.graph.evaluation import on_floats
from refimpl.graph.expression import Expr, references
from refimpl.graph.operations import FAULTS
from refimpl.report import xlsx
from xl_addin.excel import links
from xl_addin.lambdas.equations import formula_text
from xl_addin.lambdas.language import Lambda, with_attributes

COLOURS = ("#1F5FA8", "#D9730D", "#3D8B57", "#8E5BA6", "#B8372B", "#777777", "#111111")
# For history, a baseline and eight scenarios.
LINE_COLOURS = ("#111111", *COLOURS[:5], "#1FA3A8", "#B59B00", "#E377C2", "#777777")
STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "title": {"bold": True, "font_size": 15, "font_color": "#1F3A5F"},
    "heading": {"bold": True, "font_color": "#1F3A5F", "font_size": 12},
    "prose": {"text_wrap": True, "valign": "top"},
    "note": {"italic": True, "font_color": "#666666"},
    "header": {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF", "align": "right"},
    "label": {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"},
    "unit": {"font_size": 8, "font_color": "#666666", "text_wrap": True, "align": "right", "valign": "bottom"},
    "period": {"bold": True, "align": "left"},
    "input": {"bg_color": "#FFF8DC", "font_color": "#0B3FA8", "border": 1, "border_color": "#E6DDB8"},
    "warning": {"bold": True, "font_color": "#B8372B"},
}
STYLES["typed"] = STYLES["input"] | {"align": "right"}
STYLES["words"] = STYLES["input"] | {"align": "left"}
STYLES["used"] = STYLES["period"] | {"indent": 1}
STYLES["wrapped"] = STYLES["header"] | {"text_wrap": True}
STYLES["failure"] = STYLES["warning"] | STYLES["prose"]
HIGHLIGHTS: dict[str, dict[str, Any]] = {
    "alarm": STYLES["warning"],
    "sound": {"font_color": "#3D8B57"},
    "leftover": {"bg_color": "#FBC98E"},
    "unseen": {"font_color": "#FFFFFF", "bg_color": "#FFFFFF"},
}
CONSTRUCTED = "Constructed data, not observations."
NAME_ERROR_ADVICE = (
    "The add-in is not loaded, or the workbook has not found it. Run `adamref doctor`. In Excel, allow the links to be "
    "updated; under Data, Edit Links, the source must be adamref.xlam in your XLSTART folder. If that does not help, "
    "enter the formulas again by replacing = with =, and press Ctrl+Alt+F9. In Calc, open the .calc.xlsx copy."
)
WARNINGS = "Warnings"  # a heading in a guide
SPILT = "SPILT"  # a formula that `save` takes out again, so that its text is stored as a result and not as typed
GUIDE_WIDTH = 96  # characters; Calc does not shrink a single wider column to the page
HEADER_ROW = 3  # below a title, a note and the units


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int
    value: float

    def seen_from(self, sheet: str, fixed: bool = False) -> str:
        address = xl_rowcol_to_cell(self.row, self.column, fixed, fixed)
        return address if sheet == self.sheet else f"{quote_sheetname(self.sheet)}!{address}"


def filled_cells(ranges: Sequence[str]) -> str:
    """Their count. Calc 7.4's COUNTA counts wrongly in columns that it has not yet made room for."""
    return "+".join(f'SUMPRODUCT(1*({cells}<>""))' for cells in ranges)


def required(reference: str) -> str:
    """An empty cell would count as 0."""
    return f"IF(ISNUMBER({reference}),{reference},NA())"


def defined_name(coefficient: str) -> str:
    return "c_" + coefficient.replace(".", "_")  # without a prefix, b1 would be a cell


def number_format(values: Any) -> str:
    size = np.nan_to_num(np.abs(values)).max()
    if 1900 < size < 2300 and size == int(size):  # a year
        return "0"
    if size >= 1000:
        return "#,##0"
    return "0.00" if size >= 20 else "0.0000"


def place_charts(sheet: Any, row: int, column: int, charts: Sequence[Any]) -> None:
    """Two abreast."""
    for i, chart in enumerate(charts):
        sheet.insert_chart(row, column, chart, {"x_offset": 480 * (i % 2), "y_offset": 300 * (i // 2)})


class Book:
    """`prefix` goes before the add-in's functions, as Calc needs it to. Without it they are stored as Excel does."""

    def __init__(self, prefix: str = "") -> None:
        self.buffer, self.prefix = io.BytesIO(), prefix
        self.xlsx = xlsx.open_workbook(self.buffer)
        self.coefficients: dict[str, float] = {}
        self.notes: dict[Any, str] = {}  # what stands under each sheet's title
        self._addin_functions: set[str] = set()
        self._lambdas: Sequence[Lambda] = ()
        self._styles = xlsx.Styles(self.xlsx, STYLES)

    def style(self, name: str = "plain", numbers: str = "General") -> Any:
        return self._styles(name, number=numbers)

    def sheet(self, name: str, title: str, note: str = "") -> Any:
        sheet = self.xlsx.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 24)
        sheet.write_string(0, 0, title, self.style("title"))
        sheet.write_string(1, 0, note, self.style("note"))
        self.notes[sheet] = note
        return sheet

    def empty_sheet(self, name: str, title: str, message: str) -> Any:
        """For a user's table. The words show beside its first cell, and are no part of it."""
        sheet = self.xlsx.add_worksheet(name)
        sheet.data_validation("A1", {"validate": "any", "input_title": title, "input_message": message})
        return sheet

    def highlight(self, sheet: Any, corners: tuple[int, int, int, int], condition: str, look: str) -> None:
        rule = {"type": "formula", "criteria": condition, "format": self.xlsx.add_format(HIGHLIGHTS[look])}
        sheet.conditional_format(*corners, rule)

    def point_to_warnings(self, sheet: Any, count: int) -> None:
        if count:
            sheet.write_string(2, 0, f"{count} warning{'s' * (count > 1)}: see Guide.", self.style("warning"))

    def guide(self, title: str, note: str, sections: Mapping[str, str]) -> Any:
        sheet = self.sheet("Guide", title, note)
        sheet.set_column(0, 0, GUIDE_WIDTH)
        row = HEADER_ROW
        for heading, words in sections.items():
            if not words:
                continue
            sheet.write_string(row, 0, heading, self.style("warning" if heading == WARNINGS else "heading"))
            paragraphs = words.split("\n")  # a row each, since one can be only so high
            for i, paragraph in enumerate(paragraphs, 1):
                sheet.write_string(row + i, 0, paragraph, self.style("prose"))
                lines = math.ceil(len(paragraph) / GUIDE_WIDTH)
                sheet.set_row(row + i, 15 * lines + (12 if i == len(paragraphs) else 2))
            row += len(paragraphs) + 1
        return sheet

    def coefficient_sheet(self, rows: Mapping[str, tuple[float, Coefficient, str]]) -> None:
        """From each coefficient's value, its published form and its source."""
        sheet = self.sheet(
            "Coefficients", "Coefficients", "The formulas use these names. Change a value, and they follow."
        )
        sheet.write_row(HEADER_ROW, 0, ("name", "value", "s.e.", "  source"), self.style("header"))
        for column, title in ((0, "name"), (3, "  source")):
            sheet.write_string(HEADER_ROW, column, title, self.style("label"))
        for row, (name, (value, published, source)) in enumerate(rows.items(), HEADER_ROW + 1):
            error = published.se
            if value != published.value:
                source, error = "Not from the paper: fitted to the data, set by the user, or a stand-in", None
            sheet.write_row(row, 0, (defined_name(name), None, error, f"  {source}"), self.style(numbers="0.000000"))
            sheet.write_number(row, 1, value, self.style("input", "0.000000"))
            self.xlsx.define_name(defined_name(name), f"=Coefficients!$B${row + 1}")
        for column, width in enumerate((28, 14, 12, 80)):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(HEADER_ROW + 1, 0)

    def udf(self, formula: str, names: Container[str]) -> str:
        """The formula as a file stores it, where `names` are the add-in's functions."""

        def stored(match: re.Match[str]) -> str:
            if match[0] not in names:
                return match[0]
            self._addin_functions.add(match[0])
            return (self.prefix or links.PREFIX) + match[0]

        return re.sub(r"\b[A-Z]\w*(?=\()", stored, formula)

    def define(self, lambdas: Sequence[Lambda]) -> None:
        self._lambdas = lambdas
        for each in lambdas:
            self.xlsx.define_name(each.stored_name, f"={each.stored_formula}")

    def spill(
        self, sheet: Any, top: int, formula: str, rows: Sequence[Sequence[Any]], looks: Sequence[Any] = ()
    ) -> None:
        """A dynamic array from the first column, with its stored values. `looks` are those of its columns."""
        header = self.style("wrapped")
        sheet.write_dynamic_array_formula(top, 0, top + len(rows) - 1, len(rows[0]) - 1, formula, header, rows[0][0])
        for j, heading in enumerate(rows[0][1:], 1):
            sheet.write_formula(top, j, SPILT, header, heading)
        for i, row in enumerate(rows[1:], top + 1):
            for j, value in enumerate(row):
                sheet.write_number(i, j, value, looks[j] if looks else None)

    def after_array(self, value: Any) -> Any:
        """What to store for a formula that reads an array formula's cells.

        Calc would keep a stored value through the array's first change, so its copy of the file stores none.
        """
        return "" if self.prefix else value

    def chart(
        self,
        title: str,
        unit: str,
        lines: Sequence[tuple["SeriesSheet", str, Any]],
        stacked: int = 0,
        colours: Sequence[str] = COLOURS,
        numbers: str = "General",
    ) -> Any:
        """Each line is a sheet, its column, and a label or the label's cell. The first `stacked` ones are columns."""
        series = []
        for i, (sheet, name, label) in enumerate(lines):
            cells = list(sheet.columns[name].values())
            first, last, column = cells[0].row, cells[-1].row, cells[0].column
            places = [sheet.name, first, 0, last, 0], [sheet.name, first, column, last, column]
            colour = COLOURS[-1] if 0 < stacked <= i else colours[i % len(colours)]
            series.append(xlsx.Plotted(label, *places, colour, "bar" if i < stacked else "line"))
        step = 4 * math.ceil(len(cells) / 24) if sheet.span.frequency == 4 else 5 * math.ceil(len(cells) / 40)
        periods = {"interval_unit": step, "interval_tick": step}
        return xlsx.chart(self.xlsx, title, series, unit=unit, x_axis=periods, y_axis={"num_format": numbers})

    def save(self, path: Path) -> None:
        self.xlsx.close()
        content = self.buffer.getvalue()
        if self._addin_functions and not self.prefix:
            content = links.with_link(content, sorted(self._addin_functions))
        if self._lambdas:
            parts = with_attributes(xlsx.parts_of(content), self._lambdas)
            content = xlsx.from_parts({name: x.replace(f"<f>{SPILT}</f>".encode(), b"") for name, x in parts.items()})
        write_file(path, content)


class SeriesSheet:
    """Periods down the first column, and a series in each of the others."""

    def __init__(self, book: Book, name: str, title: str, note: str, span: Span) -> None:
        self.book, self.name, self.title, self.span = book, name, title, span
        self.sheet = book.sheet(name, title, note)
        self.columns: dict[str, dict[int, Cell]] = {}
        self.titles: list[str] = []
        self._places: dict[str, int] = {}
        self._functions: dict[Expr, Any] = {}
        self.sheet.write_string(HEADER_ROW, 0, "period", book.style("label"))
        self.sheet.write_column(HEADER_ROW + 1, 0, span.cells, book.style("period"))
        self.sheet.set_row(HEADER_ROW - 1, 46)
        self.sheet.freeze_panes(HEADER_ROW + 1, 1)

    def column(self, name: str, unit: str = "", title: str = "") -> None:
        title = title or (GLOSSARY[name].name if name in GLOSSARY else name)
        self.titles.append(title)
        place = self._places[name] = len(self._places) + 1
        self.columns[name] = {}
        self.sheet.set_column(place, place, min(max(14, len(title) + 2), 40))
        self.sheet.write_string(HEADER_ROW - 1, place, unit or explain(name), self.book.style("unit"))
        self.sheet.write_string(HEADER_ROW, place, title, self.book.style("header"))

    def heading(self, name: str) -> list[Any]:
        """As a chart's label. A user's text could be taken for a formula there, but its cell cannot."""
        return [self.name, HEADER_ROW, self._places[name]]

    def put(
        self, name: str, period: int, value: float, formula: str = "", numbers: str = "", style: str = "plain"
    ) -> Cell:
        cell = Cell(self.name, HEADER_ROW + 1 + period - self.span.first, self._places[name], value)
        look = self.book.style(style, numbers or number_format(value))
        if formula:
            self.sheet.write_formula(cell.row, cell.column, f"={formula}", look, value)
        else:
            self.sheet.write(cell.row, cell.column, None if math.isnan(value) else value, look)
        self.columns[name][period] = cell
        return cell

    def inputs(self, name: str, values: Array, unit: str = "", periods: range | None = None) -> None:
        self.column(name, unit)
        numbers = number_format(values)
        for period in periods or self.span.periods:
            self.put(name, period, float(values[period - self.span.first]), numbers=numbers, style="input")

    def fill(self, bank: Bank) -> None:
        for name in bank.series:
            self.inputs(name, bank.values(name, self.span))

    def compute(
        self, name: str, period: int, expr: Expr, source: Callable[[str, int], Cell], numbers: str = ""
    ) -> Cell:
        """Writes an expression as a formula, with its variables in the cells that `source` names."""
        if expr not in self._functions:
            keys = {key: i for i, key in enumerate(references(expr))}
            self._functions[expr] = keys, on_floats(expr, keys, self.book.coefficients)
        keys, function = self._functions[expr]
        cells = {(variable, shift): source(variable, period + shift) for variable, shift in keys}
        try:
            value = function([cell.value for cell in cells.values()])
        except FAULTS as error:
            raise SolveError(
                f"The workbook's cell for {name} in {self.span.labels[period - self.span.first]} fails: {error}."
            ) from error
        formula = formula_text(
            expr, lambda x: defined_name(x.name) if x.op == "coef" else cells[x.name, x.shift].seen_from(self.name)
        )
        return self.put(name, period, value, formula, numbers)

    def cell(self, name: str, period: int) -> Cell:
        return self.columns[name][period]

    def cells(self, name: str, seen_from: str) -> str:
        first, *_, last = [*self.columns[name].values()] * 2
        return f"{first.seen_from(seen_from, True)}:{last.seen_from(self.name, True)}"

    @property
    def table(self) -> str:
        """The whole table with its names, as an absolute reference."""
        corner = xl_rowcol_to_cell(HEADER_ROW + len(self.span.periods), len(self.columns), True, True)
        return f"{quote_sheetname(self.name)}!$A${HEADER_ROW + 1}:{corner}"
