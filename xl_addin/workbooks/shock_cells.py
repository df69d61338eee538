"""The sheet Shocks: for each series, cells for what to add, for a change in per cent, and for the periods."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from refimpl.base.periods import Span
from refimpl.equations.declare.catalogue import ANNUAL
from refimpl.equations.declare.glossary import explain, is_low_rate
from refimpl.graph.model import Model
from refimpl.simulation.shocks.interpreter import LARGEST_STEP, levers
from xl_addin.workbooks.book import HEADER_ROW, Book

FIRST_SHOCKS = ["iwbz", "iwb30", "iwbflx", "cpuxh", "pibh", "nbs", "tsuih", "bulb", "pcpn"]
FIRST_SHOCKS += ["rhtot", "blaanhus", "trbol", "gift"]
SHOCK_ROW = 6
COLUMNS = {"series": 12, "add": 11, "per cent": 9, "from": 8, "to": 8, "read as": 10}  # with their widths
FAULTS, DOUBTS = "HI"  # unseen columns: what is amiss in each row, or else in the first such row below
READING = "JKLM"  # unseen columns: the steps from a typed per cent to its number
HOW = (
    "On the sheet Shocks, type in a yellow cell: 0.01 under 'add' raises a rate by one point, and 1 or 1% under "
    "'per cent' raises a series by 1%. Type the per cent, do not paste it: a pasted 0.01 could be 1% or 0.01%, so it "
    "gives #N/A until you type it again after an apostrophe, as '1%. So does 1.500, which could be 1.5 or 1500."
)


class Scenario(NamedTuple):
    """`presets` are what is added to each series at first; the series in `offered` have shock cells."""

    name: str
    presets: Mapping[str, float]
    offered: Sequence[str] = ()


class ShockCell(NamedTuple):
    row: int  # as in an address
    added: float  # at first

    @property
    def tests(self) -> list[str]:
        """One of them is true if the series is shocked."""
        return [f"Shocks!${column}${self.row}<>0" for column in "BF"]


ShockCells = Mapping[str, ShockCell]  # by series


def in_order(inputs: Iterable[str]) -> list[str]:
    """The usual suspects first, and the calendar last."""
    return sorted(inputs, key=lambda name: (name not in FIRST_SHOCKS, name in ANNUAL, name))


def shockable(model: Model, given: Sequence[str]) -> list[str]:
    offered = {*given, *levers(model)} - ANNUAL.keys()
    return [name for name in dict.fromkeys([*FIRST_SHOCKS, *given]) if name in offered]


class ShockSheet:
    """The sheets that it shocks, and Inputs, have the periods of `window`."""

    def __init__(self, book: Book, sheet: Any, model: Model, span: Span, window: Span) -> None:
        self.book, self.sheet, self.model = book, sheet, model
        self.span, self.window = span, window
        self.levers = levers(model)
        self.last_row = SHOCK_ROW

    def write(self, scenarios: Sequence[Scenario]) -> dict[str, ShockCells]:
        book, sheet = self.book, self.sheet
        for column, (title, width) in enumerate(COLUMNS.items()):
            sheet.write_string(SHOCK_ROW, column, title, book.style("header" if column else "label"))
            sheet.set_column(column, column, width)
        sheet.write_blank(SHOCK_ROW, 6, None, book.style("label"))
        sheet.set_column(6, 6, 52)
        sheet.set_column(7, 7, 2)
        found: dict[str, ShockCells] = {}
        for scenario in scenarios:
            whose = f"{scenario.name}: " if len(scenarios) > 1 else ""
            found[scenario.name] = {
                name: self._add_row(name, scenario.presets.get(name, 0), whose) for name in scenario.offered
            }
        first = HEADER_ROW + 2 + self.span.first - self.window.first
        periods = f"=Inputs!$A${first}:$A${HEADER_ROW + 1 + len(self.window.periods)}"
        sheet.data_validation(SHOCK_ROW + 1, 3, self.last_row, 4, {"validate": "list", "source": periods})
        sheet.ignore_errors({"number_stored_as_text": f"C{SHOCK_ROW + 2}:C{self.last_row + 1}"})
        return found

    def _add_row(self, name: str, added: float, whose: str) -> ShockCell:
        """The per cent is kept as typed, in a text cell. As a number, 1% could not be told from 0.01."""
        book, sheet = self.book, self.sheet
        row = self.last_row = self.last_row + 1
        sheet.write_string(row, 0, name, book.style("period"))
        sheet.write_row(row, 1, (added, None, self.span.cells[0], self.window.cells[-1]), book.style("input"))
        sheet.write_blank(row, 2, None, book.style("typed", "@"))
        self._write_per_cent(row + 1)
        self._write_checks(name, row + 1)
        sheet.write_string(row, 6, f"  {whose}{self._meaning(name)}", book.style("note"))
        return ShockCell(row + 1, added)

    def _write_per_cent(self, row: int) -> None:
        """VALUE gets digits alone, since it follows the locale: it may take 1-2 for a date, and 1.500 for 1,500."""
        typed, signed, plain, decimals, digits = (f"{column}{row}" for column in f"C{READING}")
        steps = {
            signed: f'SUBSTITUTE(TRIM(SUBSTITUTE({typed},"%","")),",",".")',
            plain: f'IF(OR(LEFT({signed})="-",LEFT({signed})="+"),MID({signed},2,99),{signed})',
            decimals: f'IFERROR(LEN({plain})-FIND(".",{plain}),0)',
            digits: f'SUBSTITUTE({plain},".","",1)',
        }
        for cell, formula in steps.items():
            self.sheet.write_formula(cell, f"={formula}", self.book.style(numbers=";;;"), 0 if cell == decimals else "")
        are_digits = f'TEXT(VALUE({digits}),REPT("0",LEN({digits})))={digits}'
        may_be_thousands = f'AND({decimals}=3,LEFT({plain})<>"0",LEFT({plain})<>".")'
        number = f'IF(LEFT({signed})="-",-1,1)*VALUE({digits})/10^{decimals}'
        as_text = f'IF(TRIM({typed})="",0,IF(AND({are_digits},NOT({may_be_thousands})),{number},NA()))'
        as_number = f"IF(AND({typed}<>0,ABS({typed})<1),NA(),{typed})"
        fraction = f"=IF(ISNUMBER({typed}),{as_number},{as_text})/100"
        self.sheet.write_formula(f"F{row}", fraction, self.book.style(numbers="+0.00%;-0.00%;"), 0)

    def _write_checks(self, name: str, row: int) -> None:
        first, last = (f"MATCH({column}{row},Inputs!{self._periods},0)" for column in "DE")
        faults = {
            f"ISTEXT(B{row})": "TYPE A PLAIN NUMBER under add, such as 0.01",
            f"ISERROR(F{row})": "RETYPE THE PER CENT: see Guide",
            f"ISERROR({first}+{last})": "CHOOSE from AND to from their lists",
            f"{first}>{last}": "THE PERIODS ARE REVERSED",
        }
        warnings = {}
        if self.model.block and is_low_rate(name):
            warnings[f"ABS(N(B{row}))>={LARGEST_STEP}"] = "Ten points or more? One point is 0.01"
        if any(name in (lever, *moved) for lever, moved in self.levers.items()):
            warnings[f"IFERROR(F{row},0)<>0"] = "A per cent of the rate? For one point, add 0.01"
        for column, checks in ((FAULTS, faults), (DOUBTS, warnings)):
            formula = f'{column}{row + 1}&""'
            for test, words in reversed(checks.items()):
                formula = f'IF({test},"{words} ({name})",{formula})'
            self.sheet.write_formula(f"{column}{row}", f"={formula}", self.book.style(numbers=";;;"), "")

    @property
    def _periods(self) -> str:
        return f"$A${HEADER_ROW + 2}:$A${HEADER_ROW + 1 + len(self.window.periods)}"

    def _meaning(self, name: str) -> str:
        if name in self.levers:
            return f"moves {' and '.join(self.levers[name])} together"
        for relation in self.model.relations.values():
            if name in relation.adjustments:
                return f"add-factor of {relation.name}"
        if any(name in moved for moved in self.levers.values()):
            return f"{explain(name)}, alone"
        return explain(name)

    def shocked(self, series: str, period: int, reference: str, cells: ShockCells) -> tuple[str, float]:
        """What the cells add to the series at `reference`: as terms of a formula, and their value at first."""
        movers = [series, *(lever for lever, moved in self.levers.items() if series in moved)]
        own = [cells[name] for name in movers if name in cells and period >= self.span.first]
        return "".join(self._term(reference, cell.row, period) for cell in own), sum(cell.added for cell in own)

    def _term(self, reference: str, row: int, period: int) -> str:
        """Periods are compared by their place in the first column, so that quarters work too."""
        first, last = (f"MATCH(Shocks!${column}${row},{self._periods},0)" for column in "DE")
        place = period - self.window.first + 1
        return f"+IF(AND({place}>={first},{place}<={last}),Shocks!$B${row}+{reference}*Shocks!$F${row},0)"

    def write_status(self, misses: str, largest: float, tolerance: float, alarm: str = '""') -> None:
        """`misses` are ranges. `alarm` is a formula for what is wrong with the data, if anything."""
        book, sheet = self.book, self.sheet
        sheet.write_string(3, 0, "Largest miss", book.style("period"))
        sheet.write_formula(3, 1, f"=MAX({misses})", book.style(numbers="0.0E+00"), largest)
        solved = f'IF(ISNUMBER(B4),IF(B4<={tolerance:.0E},"Converged","NOT CONVERGED"),"NO SOLUTION")'
        sheet.write_formula(3, 3, f"={DOUBTS}{SHOCK_ROW + 2}", book.style("warning"), "")
        fault = f"{FAULTS}{SHOCK_ROW + 2}"
        verdict = f'=IF({fault}<>"",{fault},IF(AND(ISNUMBER(B4),{alarm}<>""),{alarm},{solved}))'
        sheet.write_string(4, 0, "Status", book.style("period"))
        sheet.write_formula(4, 1, verdict, book.style("heading"), "Converged")
        book.highlight(sheet, (4, 1, 4, 1), '=$B$5<>"Converged"', "alarm")
        book.xlsx.define_name("adam_convergence", "=Shocks!$B$4")
