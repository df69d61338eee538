"""The example for one's own table: its check, a forecast, the causes of the past and a valuation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from refimpl.data.bank import Bank
from refimpl.equations.declare.parts import Growth
from xl_addin.workbooks import own_data_charts as charts
from xl_addin.workbooks import own_table
from xl_addin.workbooks.book import (
    CONSTRUCTED,
    HEADER_ROW,
    NAME_ERROR_ADVICE,
    Book,
    place_charts,
)
from xl_addin.workbooks.own_data_charts import Block
from xl_addin.workbooks.own_table import OWN, ROOM
from xl_addin.workbooks.samples import as_grid
from xl_addin.worksheet.cells import Grid
from xl_addin.worksheet.functions import FUNCTIONS, call

RECENT = "This year"
SOURCE, IS_OWN, IS_ACROSS = "Choices!$A$2", "adam_own_data", "Check!$C$1"
FIRST_PERIOD, OBSERVED = (f"Check!$B${HEADER_ROW + row}" for row in (2, 4))
NOTE_ROWS, LIST_ROWS = 60, 10
NO_REASON = f"Clear any cell with an error, such as #N/A, on {OWN} and Choices. If there is none, see Guide."
SCENARIOS = {"Rates +2 points": "iwbz+2pp", "Deduction 25%": "tsuih=25%", "Value tax +25%": "tssyej*1.25"}
GUIDE = {
    "What this is": "From your own table to a forecast with scenarios, the causes of past prices, and a valuation. "
    "Until you paste a table, it runs on the constructed one on the sheet Example.",
    "1. Paste your table": f"Paste it as values into the empty sheet {OWN}. It needs ADAM's names and years, either "
    "way round, with any years and in any order, and rates as fractions. Example shows the names and their units. "
    "Clear the sheet before you paste another. If you have only phk, iwbz, pcpuxh, fcpuxh and fibh, say so on "
    f"Choices; there are then no causes and no valuation. Quarters or months that are out go on the sheet {RECENT}, "
    "from the last whole year on.",
    "2. Read Check": "It says which vintage the table suits, what is missing, and what is in doubt.",
    "3. Make your choices": "On Choices, type assumptions for the baseline, such as iwbz to 3% by 2030 or cpuxh grows "
    "3%, and scenarios on top of it, such as iwbz+2pp, cpuxh-1%@2030: or tsuih=25%. The charts draw the first three "
    "scenarios, and the table has all.",
    "4. Read the results": "Forecast, Causes and Valuation have charts, and under them the warnings and every step "
    "that was taken. A red line at the top tells of a warning or a failure. Each has a table too. The calls of "
    "the add-in stand on hidden sheets.",
    "If you see #NAME?": f"Run `adamref install excel` or `adamref install libreoffice` once. {NAME_ERROR_ADVICE}",
}


class Given(NamedTuple):
    """An argument as it is typed in a formula, and as it arrives when the file is written."""

    typed: str
    grid: Grid | None


def _literal(text: str) -> Given:
    return Given(f'"{text}"', [[text]])


def write_own_data(path: Path, prefix: str = "") -> None:
    _Example(Book(prefix), own_table.example_bank()).write(path)


class _Example:
    def __init__(self, book: Book, bank: Bank) -> None:
        self.book, self.bank = book, bank
        book.guide("From your own table to a forecast", f"{CONSTRUCTED} That holds until you paste yours.", GUIDE)
        own_table.write_empty(book)
        book.empty_sheet(RECENT, "If you have them", "Quarters or months of some series, from the last whole year on.")
        titles = {
            "Check": "Will the table do?",
            "Choices": "Choices, assumptions and scenarios",
            "Forecast": "The forecast and its scenarios",
            "Causes": "Why did the house price move?",
            "Valuation": "Is the house price too high?",
            "Forecast table": "History, forecast and scenarios",
            "Causes table": "The change in the house price by cause, in 100 × log points",
            "Valuation table": "The house price beside its fundamental and cost-based prices",
        }
        self.sheets = {name: book.sheet(name, title) for name, title in titles.items()}
        self.example = own_table.write_example(book)
        for sheet in self.sheets.values():
            sheet.fit_to_pages(1, 1)
        self.table = as_grid(bank.rows())
        self.choice_row = HEADER_ROW

    def write(self, path: Path) -> None:
        self._write_source()
        check = self._words("Check", HEADER_ROW, "ADAM_CHECK", {})
        self._status("Check", "ADAM_CHECK", {}, check.at(0, 0))
        is_across = f'=1*($B${HEADER_ROW + 5}="across")'
        self.sheets["Check"].write_formula("C1", is_across, self.book.style(numbers=";;;"), self.book.after_array(0))
        forecast, causes, valuation = self._write_choices()
        book = self.book
        ahead = self._result("Forecast", "ADAM_FORECAST", forecast, (120, 1 + 4 * (1 + LIST_ROWS)), forecast["until"])
        past = self._result("Causes", "ADAM_DECOMPOSE", causes, (120, 14), causes["last"])
        gaps = self._result("Valuation", "ADAM_VALUATION", valuation, (200, 8))
        helper = charts.ChartData(book)
        outlook = helper.forecast(ahead, len(SCENARIOS), OBSERVED, self.bank.last)
        place_charts(self.sheets["Forecast"], HEADER_ROW, 0, outlook)
        place_charts(self.sheets["Causes"], HEADER_ROW, 0, [helper.causes(past)])
        place_charts(self.sheets["Valuation"], HEADER_ROW, 0, helper.valuation(gaps))
        book.save(path)

    def _write_source(self) -> None:
        book = self.book
        book.xlsx.define_name(IS_OWN, f"=COUNTA({ROOM})>0")
        source = own_table.source_formula(IS_OWN)
        for name, sheet in self.sheets.items():
            sheet.write_formula(1, 0, source if name == "Choices" else f"={SOURCE}", book.style("note"), CONSTRUCTED)
            book.highlight(sheet, (1, 0, 1, 0), '=ISNUMBER(FIND("IS CUT",$A$2))', "alarm")

    def _write_choices(self) -> list[dict[str, Given]]:
        """The arguments of the forecast, the decomposition and the valuation."""
        sheet, last = self.sheets["Choices"], float(self.bank.last)
        for column, (title, width) in enumerate({"choice": 34, "yours": 40, "  used": 14, "": 60}.items()):
            sheet.write_string(HEADER_ROW, column, title, self.book.style("label"))
            sheet.set_column(column, column, width)
        model = self._choice("Vintage", "apr23", ["apr23", "jul17x", "dec09", "fit18"])
        calibrate = self._choice("Calibration", "estimate", ["estimate", "constants", "published"])
        residuals = self._choice("The last residuals", "auto", ["auto", "fade", "hold", "mean", "zero"])
        until = self._period("Forecast until", f"{OBSERVED}+10", last + 10, "ten years on")
        first = self._period("Show history from", f"{OBSERVED}-14", last - 14, "the last 15 years")
        since = self._period("Causes from", f"MAX({OBSERVED}-14,{FIRST_PERIOD}+5)", last - 14, "the last 15 years")
        to = self._period("Causes to", OBSERVED, last, "the last observation")
        trend = self._choice("Trend correction", "auto", ["auto", "mean", "hp"])
        growth = self._rate("Real growth a year", Growth().growth)
        inflation = self._rate("Inflation a year", Growth().inflation)
        has_five = self._choice("Only five series", "no", ["no", "yes"])
        assume = self._list(["Assumptions for the baseline"], [], left=1)
        hint = "  such as: iwbz to 3% by 2030, or: cpuxh grows 3%"
        sheet.write_string(self.choice_row - LIST_ROWS + 1, 2, hint, self.book.style("note"))
        scenarios = self._list(["Scenario", "Its assumptions"], [list(row) for row in SCENARIOS.items()], left=0)
        common = {"model": model, "calibrate": calibrate}
        forecast = {"until": until, "assume": assume, "scenarios": scenarios, "first": first, "add_factors": residuals}
        forecast |= {"trend": trend, "growth": growth, "inflation": inflation}
        forecast["basic"] = Given(f'MATCH({has_five.typed},{{"no","yes"}},0)=2', [[False]])
        forecast["recent"] = Given(f"'{RECENT}'!$A$1:$CV$100", None)
        return [
            common | forecast | {"series": _literal(" ".join(charts.FORECAST_TITLES))},
            common | {"series": _literal("phk"), "first": since, "last": to},
            common,
        ]

    def _choice(self, title: str, default: str, options: list[str]) -> Given:
        used = self._setting(title, f'"{default}"', default, " or ".join(options))
        self.sheets["Choices"].data_validation(f"B{self.choice_row + 1}", {"validate": "list", "source": options})
        return used

    def _period(self, title: str, default: str, value: float, meaning: str) -> Given:
        return self._setting(title, default, value, f"a year; if empty, {meaning}")

    def _rate(self, title: str, default: float) -> Given:
        return self._setting(title, repr(default), default, "such as 2%, for the drivers without an assumption", "0.0%")

    def _setting(self, title: str, default: str, value: Any, hint: str, numbers: str = "General") -> Given:
        book, sheet = self.book, self.sheets["Choices"]
        row = self.choice_row = self.choice_row + 1
        sheet.write_string(row, 0, title)
        sheet.write_blank(row, 1, None, book.style("words", numbers))
        sheet.write_formula(
            row, 2, f'=IF(B{row + 1}="",{default},B{row + 1})', book.style("used", numbers), book.after_array(value)
        )
        sheet.write_string(row, 3, hint, book.style("note"))
        return Given(f"Choices!$C${row + 1}", [[value]])

    def _list(self, titles: list[str], filled: list[list[str]], left: int) -> Given:
        book, sheet = self.book, self.sheets["Choices"]
        top = self.choice_row + 3
        self.choice_row = top + LIST_ROWS - 1
        sheet.write_row(top - 1, left, titles, book.style("label"))
        rows = [*filled, *[[""] * len(titles)] * (LIST_ROWS - len(filled))]
        for row, texts in enumerate(rows, top):
            sheet.write_row(row, left, texts, book.style("words", "@"))
        corners = (xl_rowcol_to_cell(*at, True, True) for at in ((top, left), (self.choice_row, 1)))
        return Given(f"Choices!{':'.join(corners)}", rows)

    def _formula(self, function: str, given: dict[str, Given], why: bool = False, down: bool = False) -> str:
        """The call on the user's table if there is one, and otherwise on the example.

        A result lies as its table does, unless `down` turns it so that its periods are in rows.
        """
        names = [parameter.name for parameter in FUNCTIONS[function].parameters]

        def on(table: str) -> str:
            typed = {name: argument.typed for name, argument in given.items()} | {"data": table}
            arguments = ",".join(typed.get(name, "") for name in names).rstrip(",")
            return f'ADAM_WHY("{function}",{arguments})' if why else f"{function}({arguments})"

        own = f"IF({IS_ACROSS},TRANSPOSE({on(ROOM)}),{on(ROOM)})" if down else on(ROOM)
        return self.book.udf(f"IF({IS_OWN},{own},{on(self.example.table)})", FUNCTIONS)

    def _array(self, title: str, size: tuple[int, int], function: str, given: dict[str, Given]) -> Block:
        """One array formula with room to spare. It has a hidden sheet, since its unused cells hold #N/A.

        Calc 7.4 finds a text in it equal to no other, until `&""` has made it anew.
        """
        grids = {key: argument.grid for key, argument in given.items()} | {"data": self.table}
        rows = call(function, [grids.get(parameter.name) for parameter in FUNCTIONS[function].parameters])
        assert len(rows) > 1, call("ADAM_WHY", [])
        block = Block(f"{title} call", size, rows)
        sheet = self.book.xlsx.add_worksheet(block.sheet)
        sheet.hide()
        formula = f"{{={self._formula(function, given, down=size[1] > 2)}}}"
        sheet.write_array_formula(0, 0, size[0] - 1, size[1] - 1, formula, None, rows[0][0])
        for i in range(size[0]):
            for j in range(i == 0, size[1]):
                sheet.write(i, j, block.shown(i, j), self.book.style())
        return block

    def _show(self, block: Block, name: str, top: int, looks: Sequence[Any], header: Any) -> None:
        for i in range(block.size[0]):
            for j in range(block.size[1]):
                cell = block.at(i, j)
                formula = f'=IF(ISNUMBER({cell}),{cell},IFERROR({cell}&"",""))'
                value = self.book.after_array(block.shown(i, j))
                self.sheets[name].write_formula(top + i, j, formula, looks[j] if i else header, value)

    def _words(self, name: str, top: int, function: str, given: dict[str, Given]) -> Block:
        book, sheet = self.book, self.sheets[name]
        block = self._array(name, (NOTE_ROWS, 2), function, given)
        self._show(block, name, top, [book.style("period"), book.style("left")], book.style("period"))
        is_grave = ",".join(f'A{top + 1}="{heading}"' for heading in ("warning", "missing"))
        book.highlight(sheet, (top, 0, top + NOTE_ROWS - 1, 0), f"=OR({is_grave})", "alarm")
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, 122)
        sheet.set_portrait()
        sheet.print_area(0, 0, top + NOTE_ROWS - 1, 1)
        return block

    def _result(
        self, name: str, function: str, given: dict[str, Given], size: tuple[int, int], end: Given | None = None
    ) -> Block:
        """The table on its own sheet, and the notes under the charts. The table must reach the period `end`."""
        book, table = self.book, f"{name} table"
        self._words(name, HEADER_ROW + charts.ROWS[name], function, given | {"show": _literal("notes")})
        block = self._array(table, size, function, given)
        formats = charts.FORMATS[name]
        looks = [book.style("period"), *(book.style(numbers=formats[j % len(formats)]) for j in range(size[1] - 1))]
        self._show(block, table, HEADER_ROW, looks, book.style("wrapped"))
        book.highlight(self.sheets[table], (HEADER_ROW, 0, HEADER_ROW, size[1] - 1), f'=A{HEADER_ROW + 1}=""', "unseen")
        self.sheets[table].set_column(0, 0, 17)
        self.sheets[table].set_column(1, size[1] - 1, 15 if name == "Causes" else 21)
        self.sheets[table].set_row(HEADER_ROW, 32)
        if name == "Valuation":
            self.sheets[table].set_portrait()
        self.sheets[table].freeze_panes(HEADER_ROW + 1, 1)
        self.sheets[table].print_area(0, 0, HEADER_ROW + size[0] // 2, min(size[1] - 1, 4 * (1 + len(SCENARIOS))))
        corner = block.at(0, 0)
        verdict = f'IF({corner}&""="period","","There are warnings: read them under the charts on {name}.")'
        if end:
            verdict = (
                f'IF(COUNTIF({block.column(0)},{end.typed})=0,"The table is cut: ask for fewer periods.",{verdict})'
            )
        self._status(name, function, given, corner, verdict)
        self.sheets[table].write_formula(2, 0, f"={name}!$A$3", book.style("warning"), "")
        return block

    def _status(self, name: str, function: str, given: dict[str, Given], corner: str, otherwise: str = '""') -> None:
        """In red under the title: why the function failed, or what else to know first."""
        sheet, look = self.sheets[name], self.book.style("failure")
        sheet.merge_range(2, 0, 2, 1, "", look)
        sheet.set_row(2, 32)
        why = f'IFERROR({self._formula(function, given, why=True)},"{NO_REASON}")'
        sheet.write_formula(2, 0, f"=IF(ISERROR({corner}),{why},{otherwise})", look, "")
