"""The workbook to hand to a colleague: the functions as LAMBDAs, at work on a table that is pasted in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from refimpl.equations.declare.catalogue import find_block
from refimpl.report import xlsx
from xl_addin.lambdas.language import stored
from xl_addin.lambdas.public import every_lambda
from xl_addin.workbooks import own_table
from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, LINE_COLOURS, Book
from xl_addin.workbooks.lambda_test import SHEET, LambdaTest
from xl_addin.workbooks.samples import as_grid
from xl_addin.workbooks.verdicts import NOT_RUN
from xl_addin.worksheet.cells import Grid
from xl_addin.worksheet.functions import call

READ = "As read"
TABLE = f"_xlfn.ANCHORARRAY('{READ}'!$A${HEADER_ROW + 1})"  # a formula bar shows it as 'As read'!$A$4#
TOP = HEADER_ROW + 7  # of each sheet's result, under its choices
GUIDE = {
    "What this is": "ADAM's housing and wage equations as worksheet functions, with no add-in and nothing to "
    "install. They need Excel 365 or 2024, on Windows, a Mac or the web. If Excel shows a yellow bar, press Enable "
    "Editing. The line above says whether every function gives Python's result in your Excel.",
    "1. Paste your table": f"Paste it as values into the empty sheet {own_table.OWN}. It needs ADAM's names and years, "
    "either way round and in any order, with rates as fractions. Example shows the names and their units. Until then, "
    "all results are those of that constructed table. Clear the sheet before you paste another.",
    "2. Read the results": "User cost, Gaps, Trend correction and Rate shock each have a table and charts. The yellow "
    "cells are yours to change. If a sheet has no numbers, a red line names the series that is missing or in another "
    "unit. Years at either end may lack values. The coefficients are the published ones.",
    "3. Write your own formulas": "=BUIBHX(A1:AM54, 2018) is the user cost in 2018, from a table in A1:AM54. Without "
    'the year it gives the whole series, and with "dec09" after the year, that vintage\'s. With Danish settings, write '
    'semicolons for the commas. If a formula fails, =ADAM_WHY("BUIBHX", A1:AM54, 2018) says why. '
    f"The sheet {SHEET} lists them all.",
    "In another workbook": f"Right-click the tab {SHEET}, choose Move or Copy, pick your workbook, and tick Create a "
    "copy. The functions come along, and the copy shows whether they work there. On the web, copy your own sheets into "
    "this workbook instead. Keep them out of a workbook that uses the add-in, since the names are the same.",
    "What the add-in adds": "Forecasts, estimation, your own coefficients, every form of shock, and warnings where a "
    "result is in doubt.",
}
SHOCK_HINTS = (
    "or: tsuih=25%, or: iwbz+1pp@2010:2012, or: cpuxh-2%; fcpuxh-2%",
    "a year; if empty, the last 20 years are taken",
    "a year; if empty, the last one that has all series",
    "the whole block needs the factors that `adamref forecast --bank-out` writes",
    "the fit makes up for these constants",
)


class Chart(NamedTuple):
    title: str
    columns: Sequence[int]
    numbers: str


def write_lambdas(path: Path, vintage: str | None = None) -> None:
    """It has every function. With a vintage, its self-test calls only that vintage's."""
    tested = find_block(vintage).vintage if vintage else None
    book = Book()
    book.define(every_lambda())
    guide = book.guide("ADAM's equations in Excel", f"{CONSTRUCTED} That holds until you paste yours.", GUIDE)
    guide.write_formula(2, 0, f'="Self-test: "&{SHEET}!$A${HEADER_ROW + 1}', book.style("warning"), NOT_RUN)
    book.highlight(guide, (2, 0, 2, 0), '=ISNUMBER(FIND("pass",$A$3))', "sound")
    own_table.write_empty(book).activate()
    _Results(book).write()
    LambdaTest(book).write(tested)
    book.save(path)


class _Results:
    """The stored values are the add-in's, on the example."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.example = own_table.write_example(book)
        self.bank = own_table.example_bank()
        self.table = as_grid(self.bank.rows())

    def write(self) -> None:
        self._user_cost()
        self._gaps()
        self._trend_correction()
        self._rate_shock()
        self._as_read()

    def _as_read(self) -> None:
        sheet = self.book.sheet(READ, "The table that the results are computed from")
        source = own_table.source_formula(f"COUNTA({own_table.ROOM})>0")
        sheet.write_formula(1, 0, source, self.book.style("note"), CONSTRUCTED)
        sheet.write_string(2, 0, "buibhx is computed anew where the table has its parts.", self.book.style("note"))
        read = stored("_as_read(IF(COUNTA(OWN) > 0, _grid(OWN), _grid(EXAMPLE)))")
        read = read.replace("OWN", own_table.ROOM).replace("EXAMPLE", self.example.table)
        self.book.spill(sheet, HEADER_ROW, f'=IF(ISNUMBER(FIND("IS CUT",$A$2)),$A$2,{read})', self.table)
        sheet.set_column(0, own_table.SIZE, 11)
        sheet.fit_to_pages(1, 1)

    def _sheet(self, name: str, title: str, note: str) -> Any:
        sheet = self.book.sheet(name, title)
        sheet.write_formula(1, 0, f"='{READ}'!$A$2", self.book.style("note"), CONSTRUCTED)
        sheet.merge_range(2, 0, 2, 12, note, self.book.style("prose"))
        sheet.set_row(2, 32)
        sheet.fit_to_pages(1, 1)
        return sheet

    def _choice(self, sheet: Any, row: int, title: str, value: Any, options: Sequence[str] = ()) -> str:
        row += HEADER_ROW
        sheet.write_string(row, 0, title)
        sheet.merge_range(row, 1, row, 2, value, self.book.style("words"))
        if options:
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(options)})
        return xl_rowcol_to_cell(row, 1, True, True)

    def _result(self, sheet: Any, formula: str, why: str, rows: Grid, numbers: str, charts: Sequence[Chart]) -> None:
        """In `formula` and `why`, DATA stands for the table. `why` is shown if the result has no first row."""
        book = self.book
        formula, why = (stored(each).replace("DATA", TABLE) for each in (f"_complete({formula})", why))
        looks = [book.style("period"), *[book.style(numbers=numbers)] * (len(rows[0]) - 1)]
        for column, look in enumerate(looks):
            sheet.set_column(column, column, 13, look)
        complete = [row for row in rows if not any(isinstance(cell, str) for cell in row[1:])]
        self.book.spill(sheet, TOP, formula, [rows[0], *complete], looks)
        sheet.set_row(TOP, 32)
        unread = f"'{READ}'!$A${HEADER_ROW + 1}"
        status = f'=IF(ISNUMBER($B${TOP + 2}),"",IF({unread}="period",{why},{unread}))'
        sheet.write_dynamic_array_formula(TOP - 1, 0, TOP - 1, 0, status, book.style("warning"), "")
        for i, chart in enumerate(charts):
            sheet.insert_chart(TOP, len(rows[0]), self._chart(sheet.name, chart), {"x_offset": 20, "y_offset": 330 * i})

    def _chart(self, sheet: str, chart: Chart) -> Any:
        def cells(column: int) -> list[Any]:
            return [sheet, TOP + 1, column, TOP + own_table.SIZE, column]

        lines = [
            xlsx.Plotted([sheet, TOP, j], cells(0), cells(j), colour) for j, colour in zip(chart.columns, LINE_COLOURS)
        ]
        axis = {"num_format": chart.numbers}
        return xlsx.chart(self.book.xlsx, chart.title, lines, scatter=True, y_axis=axis, size=(560, 320))

    def _values(self, function: str) -> list[Any]:
        return [row[0] for row in call(function, [self.table])]

    def _by_period(
        self, sheet: Any, columns: Mapping[str, tuple[str, Sequence[Any]]], why: str, charts: Sequence[Chart]
    ) -> None:
        """Each column has a heading, a formula, and its values on the example."""
        headings = ", ".join(f'"{heading}"' for heading in ("period", *columns))
        formula = f"VSTACK({{{headings}}}, HSTACK(_span(DATA), {', '.join(x for x, _ in columns.values())}))"
        rows = [["period", *columns], *zip(self.bank.span.cells, *(values for _, values in columns.values()))]
        self._result(sheet, formula, why, rows, "0.00%", charts)

    def _user_cost(self) -> None:
        note = "The yearly cost of owning a dwelling, as a share of its value. The parts add up to buibhx."
        sheet = self._sheet("User cost", "What does it cost to own a dwelling?", note)
        arguments = f"DATA, {self._choice(sheet, 0, 'vintage', 'apr23', ['apr23', 'jul17x', 'dec09'])}"
        rows = call("ADAM_USERCOST", [self.table])
        charts = [Chart("The user cost, and its parts", [len(rows[0]) - 1, *range(1, len(rows[0]) - 1)], "0%")]
        self._result(sheet, f"ADAM_USERCOST({arguments})", _why("ADAM_USERCOST", arguments), rows, "0.00%", charts)

    def _gaps(self) -> None:
        note = (
            "Apr23's two gaps, in logs. A stock above the desired one pulls the price down, and a price above the cost "
            "of building speeds building up. The constants are the paper's, so trust the movement more than the level."
        )
        sheet = self._sheet("Gaps", "How far are stock and price from their long run?", note)
        columns = {
            f"{actual} over {longrun}": (
                f'LN(_series(DATA, "{actual}") / {longrun.upper()}(DATA))',
                np.log(self.bank.series[actual] / self._values(longrun.upper())).tolist(),
            )
            for actual, longrun in (("fkbh", "fkbhw"), ("phk", "phkw"))
        }
        why = _first_reason(["FKBHW", "PHKW"], '"It needs fkbh and phk."')
        self._by_period(sheet, columns, why, [Chart("The stock's gap", [1], "0%"), Chart("The price's gap", [2], "0%")])

    def _trend_correction(self) -> None:
        note = (
            "The yearly growth that Apr23's short-run terms leave unexplained: its mean over the paper's sample, as "
            "far as the table has it, and its HP trend."
        )
        sheet = self._sheet("Trend correction", "The trend corrections, by the mean and by HP", note)
        functions = ("GPHK", "HP_GPHK", "GFKBH", "HP_GFKBH")
        columns = {name.lower(): (f"{name}(DATA)", self._values(name)) for name in functions}
        charts = [Chart("Of the house price", [1, 2], "0.0%"), Chart("Of the housing stock", [3, 4], "0.0%")]
        self._by_period(sheet, columns, _first_reason(functions, '""'), charts)

    def _rate_shock(self) -> None:
        note = (
            "Per cent from the table's history, to which the model is fitted. With the paper's equations, land prices "
            "and taxes stay as they were; the whole block needs more series. Consumption never responds, so these "
            "are not the full model's multipliers."
        )
        sheet = self._sheet("Rate shock", "What would higher rates have done?", note)
        shock = self._choice(sheet, 0, "shock", "iwbz+1pp")
        start = self._choice(sheet, 1, "from", "")
        end = self._choice(sheet, 2, "to", "")
        equations = self._choice(sheet, 3, "equations", "paper", ["paper", "whole block"])
        settings = self._choice(sheet, 4, "settings", "gphk=0; gfkbh=0")
        sheet.write_column(HEADER_ROW, 3, [f"  {hint}" for hint in SHOCK_HINTS], self.book.style("note"))
        complete = 'IFERROR(_span(DATA) + 0 * (BUIBHX(DATA) + PHKW(DATA) + _series(DATA, "fkbh") + FKBHW(DATA)), "")'
        last = f'IF({end} = "", IF(MAX(complete) = 0, MAX(_span(DATA)), MAX(complete)), {end})'
        first = f'IF({start} = "", MAX(last - 19, MIN(complete) + 2, MIN(_span(DATA))), {start})'
        with_periods = f"LET(complete, {complete}, last, {last}, first, {first}, {{}})".format
        chosen = f'IF({equations} = "paper", "paper", "")'
        arguments = f'"apr23", first, last, {shock}, DATA, "pct", "phk fkbh", {settings}, {chosen}'
        typed = [
            "apr23",
            self.bank.last - 19,
            self.bank.last,
            "iwbz+1pp",
            None,
            "pct",
            "phk fkbh",
            "gphk=0;gfkbh=0",
            "paper",
        ]
        rows = call("ADAM_SIMULATE", [self.table if x is None else as_grid([[x]]) for x in typed])
        charts = [Chart("The house price, per cent", [1], "0.0"), Chart("The housing stock, per cent", [2], "0.0")]
        formula, why = with_periods(f"ADAM_SIMULATE({arguments})"), with_periods(_why("ADAM_SIMULATE", arguments))
        self._result(sheet, formula, why, rows, "0.00", charts)


def _why(function: str, arguments: str) -> str:
    return f'ADAM_WHY("{function}", {arguments})'


def _first_reason(functions: Sequence[str], otherwise: str) -> str:
    """Of the first function that has no value in any period."""
    for name in reversed(functions):
        otherwise = f"IF(SUM(IFERROR(0 * {name}(DATA) + 1, 0)) = 0, {_why(name, 'DATA')}, {otherwise})"
    return otherwise
