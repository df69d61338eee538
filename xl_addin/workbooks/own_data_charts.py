"""The charts of the example for one's own table, which must follow tables of any length."""

import math
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from refimpl.report import xlsx
from xl_addin.workbooks.book import HEADER_ROW, LINE_COLOURS, Book
from xl_addin.worksheet.cells import NA, Grid

SHEET = "Chart data"
FORECAST_TITLES = {
    "phk": ("House price", "index"),
    "phk/pcpuxh": ("Real house price", "index"),
    "fibh": ("Housing investment", "mill. kr, volume"),
    "buibhx": ("User-cost rate", ""),
}
VALUATION_TITLES = {
    "gap_pct": ("Above the fundamental price", "per cent"),
    "cost_gap_pct": ("Above the cost-based price", "per cent"),
    "real_price": ("Real house price", "index"),
    "price_to_consumption": ("Price over consumption", "mean = 100"),
}
CAUSES = ("rates", "income", "inflation", "taxes", "building_costs", "supply", "momentum", "unexplained")
CAUSE_COLOURS = (*LINE_COLOURS[1:8], "#C8C8C8", "#777777")
BARS = 15
ROWS = {"Forecast": 31, "Causes": 22, "Valuation": 31}  # that each sheet's charts cover
FORMATS = {  # of a table's columns, over and over
    "Forecast": ("0.000", "0.000", "#,##0", "0.00%"),
    "Causes": ("0.0",),
    "Valuation": ("0.000", "0.000", "0.0", "0.000", "0.0", "0.000", "0.0"),
}


class Block(NamedTuple):
    """An array formula's range, from A1, and what it holds when the file is written."""

    sheet: str
    size: tuple[int, int]
    rows: Grid

    def value(self, i: int, j: int) -> Any:
        return self.rows[i][j] if i < len(self.rows) and j < len(self.rows[i]) else NA

    def shown(self, i: int, j: int) -> Any:
        return "" if self.value(i, j) == NA else self.value(i, j)

    def at(self, i: int, j: int) -> str:
        return f"'{self.sheet}'!{xl_rowcol_to_cell(i, j, True, True)}"

    def cells(self, first_row: int, first_column: int, last_row: int, last_column: int) -> str:
        return f"'{self.sheet}'!{xl_range_abs(first_row, first_column, last_row, last_column)}"

    def column(self, j: int) -> str:
        """Without its heading."""
        return self.cells(1, j, self.size[0] - 1, j)


def _line(table: Block, label: Any, column: int, colour: str) -> xlsx.Plotted:
    return xlsx.Plotted(label, f"={table.column(0)}", f"={table.column(column)}", colour)


class ChartData:
    """A sheet with what the charts cannot take from the tables themselves."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.sheet = book.sheet(SHEET, "For the charts")
        self.sheet.set_column(0, len(CAUSES) + 3, 16)
        self.sheet.hide()

    def _put(self, row: int, column: int, formula: str, value: Any) -> None:
        self.sheet.write_formula(row, column, formula, None, self.book.after_array(value))

    def forecast(self, table: Block, scenarios: int, observed: str, last: int) -> list[Any]:
        """History ends at the period in the cell `observed`. It is drawn first and last, to be on top in any host."""
        count = len(FORECAST_TITLES)
        self.sheet.write_string(2, 0, "Baseline forecast")
        for i in range(1, scenarios + 1):
            heading, name = table.at(0, 1 + i * count), table.value(0, 1 + i * count).removesuffix(":phk")
            self._put(2, i, f'=IFERROR(LEFT({heading},LEN({heading})-4)," ")', name)
        periods, *past = self._write_history(table, observed, last)
        charts = []
        for j, (name, (title, unit)) in enumerate(FORECAST_TITLES.items()):
            history = xlsx.Plotted("History", periods, past[j], LINE_COLOURS[0])
            ahead = [_line(table, [SHEET, 2, i], 1 + j + i * count, LINE_COLOURS[i + 1]) for i in range(scenarios + 1)]
            charts.append(self._chart([history, *ahead, history], f"{title} ({name})", unit))
            charts[-1].set_legend({"position": "bottom", "delete_series": [scenarios + 2]})
        return charts

    def _write_history(self, table: Block, observed: str, last: int) -> list[list[Any]]:
        """The periods and the baseline's columns, with the last observation repeated to the end."""
        end = [row[0] for row in table.rows].index(last)
        place = f"MATCH({observed},{table.column(0)},0)"
        top, length = HEADER_ROW + BARS + 2, table.size[0] - 1
        for j in range(1 + len(FORECAST_TITLES)):
            for i in range(1, length + 1):
                self._put(top + i, j, f"=INDEX({table.column(j)},MIN({i},{place}))", table.value(min(i, end), j))
        return [[SHEET, top + 1, j, top + length, j] for j in range(1 + len(FORECAST_TITLES))]

    def valuation(self, table: Block) -> list[Any]:
        return [
            self._chart([_line(table, name, list(table.rows[0]).index(name), LINE_COLOURS[1])], title, unit)
            for name, (title, unit) in VALUATION_TITLES.items()
        ]

    def _chart(self, series: list[xlsx.Plotted], title: str, unit: str) -> Any:
        numbers = "[>=1000]#,##0;General" if unit else "0.0%"
        return xlsx.chart(self.book.xlsx, title, series, unit=unit, scatter=True, y_axis={"num_format": numbers})

    def causes(self, table: Block) -> Any:
        """Stacked bars. Of a longer table, every second or third period is drawn, with the last among them."""
        self._write_bars(table)
        first, last = HEADER_ROW + 1, HEADER_ROW + BARS

        def places(j: int) -> tuple[list[Any], list[Any], list[Any]]:
            return [SHEET, HEADER_ROW, j], [SHEET, first, 1, last, 1], [SHEET, first, j, last, j]

        bars = [xlsx.Plotted(*places(j), colour, "bar") for j, colour in enumerate(CAUSE_COLOURS, 2)]
        total = xlsx.Plotted(*places(len(CAUSES) + 3), LINE_COLOURS[0])
        title = "The house price's change since the year before the first, by cause"
        return xlsx.chart(self.book.xlsx, title, [*bars, total], unit="100 × log points", size=(950, 420))

    def _write_bars(self, table: Block) -> None:
        sheet, header, length = self.sheet, list(table.rows[0]), len(table.rows) - 1
        sheet.write_row(HEADER_ROW, 0, ["row", "period", *(x.replace("_", " ") for x in CAUSES), "other", "total"])
        count = f"COUNT({table.column(0)})"
        step = f"MAX(1,ROUNDUP({count}/{BARS},0))"
        for j in range(table.size[1]):  # as new texts, which Calc's MATCH can find
            name = header[j] if j < len(header) else ""
            self._put(1, j, f'=IFERROR({table.at(0, j)}&"","")', name)
        names = xl_range_abs(1, 0, 1, table.size[1] - 1)
        figures = table.cells(1, 0, table.size[0] - 1, table.size[1] - 1)
        stride = math.ceil(length / BARS)
        for k in range(BARS):
            row, i = HEADER_ROW + 1 + k, (length - 1) % stride + 1 + k * stride
            place, total = f"$A{row + 1}", xl_rowcol_to_cell(row, len(CAUSES) + 3)
            self._put(row, 0, f"=MOD({count}-1,{step})+1+{k}*{step}", i)
            self._put(row, 1, f'=IFERROR(INDEX({figures},{place},1),"")', table.value(i, 0))
            values = {name: table.value(i, header.index(name)) for name in (*CAUSES, "total")}
            found = {name: f'INDEX({figures},{place},MATCH("{name}",{names},0))' for name in values}
            for j, name in enumerate(CAUSES, 2):
                self._put(row, j, f"=IFERROR({found[name]},0)", values[name])
            parts = f"C{row + 1}:{xl_rowcol_to_cell(row, len(CAUSES) + 1)}"
            other = values["total"] - sum(values[name] for name in CAUSES)
            self._put(row, len(CAUSES) + 2, f"=IFERROR({total}-SUM({parts}),0)", other)
            self._put(row, len(CAUSES) + 3, f"={found['total']}", values["total"])
