"""The sheet that calls every LAMBDA. It refers to no other sheet, so a copy of it takes them all along."""

from collections.abc import Iterator, Sequence
from typing import Any

from xlsxwriter.utility import xl_range

from refimpl.base.periods import Span
from refimpl.data.bank import Bank
from refimpl.data.inputs import derivers
from refimpl.equations.declare.parts import Entry
from xl_addin.lambdas.equations import unprinted
from xl_addin.lambdas.models import offered
from xl_addin.workbooks.book import CONSTRUCTED, Book
from xl_addin.workbooks.samples import as_grid, is_quarterly, sample_bank, sample_numbers
from xl_addin.workbooks.verdicts import TOP, Case, write_verdicts
from xl_addin.worksheet.equations import table_entries
from xl_addin.worksheet.functions import FUNCTIONS, call

SHEET = "Functions"
TABLES = 7  # the column in which the examples' tables begin
PERIODS = {False: Span(2007, 2013, 1), True: Span(4 * 1973, 4 * 1976 + 3, 4)}  # they hold the base years
NUM_ERROR = 6  # as ERROR.TYPE counts


class LambdaTest:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.sheet = book.sheet(SHEET, "Every function, and whether it works here", CONSTRUCTED)
        self.free_row = TOP

    def write(self, vintage: str | None) -> None:
        """Of one vintage's functions, or of all."""
        cases = [*self._tools(), *self._on_tables(vintage), *self._input_by_input(vintage)]
        write_verdicts(self.book, self.sheet, cases)
        self.sheet.write_string(TOP, 4, "  what it gives", self.book.style("label"))
        for row, case in enumerate(cases, TOP + 1):
            self.sheet.write_string(row, 4, f"  {FUNCTIONS[case.title.split()[0]].help}", self.book.style("note"))
        self.sheet.set_column(4, 4, 110)
        self.sheet.set_column(TABLES, TABLES + 60, 11)
        self.sheet.write_string(TOP - 1, TABLES, f"The calls' tables. {CONSTRUCTED}", self.book.style("note"))
        self.sheet.print_area(0, 0, TOP + len(cases), 4)

    def _table(self, entries: Sequence[Entry], bank: Bank) -> tuple[str, Any]:
        """No more than the entries read, as an address and as an argument."""
        used = [*entries, *derivers(tuple(entries)).values()]
        wanted = {name.rpartition(".")[2] for entry in used for name in (*entry.inputs, *unprinted([entry]))}
        rows = bank.over(bank.span, sorted(wanted & bank.series.keys())).rows()
        top = self.free_row = self.free_row + 1
        for self.free_row, row in enumerate(rows, top):
            self.sheet.write_row(self.free_row, TABLES, row)
        address = xl_range(top, TABLES, self.free_row, TABLES + len(rows[0]) - 1)
        self.free_row += 1
        return address, as_grid(rows)

    def _case(self, name: str, arguments: Sequence[Any], row: int = 0, column: int = 0) -> Case:
        """An argument is a table with its address, a text, a number, or None."""
        typed = [_typed(argument) for argument in arguments]
        grids = [x[1] if isinstance(x, tuple) else None if x is None else as_grid([[x]]) for x in arguments]
        result = call(name, grids)
        formula = f"{name}({','.join(typed)})"
        is_table = len(result) * len(result[0]) > 1
        return Case(name, f"INDEX({formula},{row + 1},{column + 1})" if is_table else formula, result[row][column])

    def _tools(self) -> Iterator[Case]:
        model = offered()["apr23"]
        table = self._table(model.entries, sample_bank(False).over(PERIODS[False]))
        yield self._case("ADAM_SIMULATE", ["apr23", 2011, 2013, "iwbz+1pp", table, "pct", "phk"], 3, 1)
        yield self._case("ADAM_USERCOST", [table], 5, 1)
        yield Case("ADAM_WHY", f'1*ISNUMBER(SEARCH("lna",ADAM_WHY("GLNA",{table[0]})))', 1)
        yield Case("BUIBHX before the table's lags", f"1*ISNA(BUIBHX({table[0]},2007))", 1)
        yield Case("PHKW_APR23 of negative prices", "ERROR.TYPE(PHKW_APR23(-1,-1))", NUM_ERROR)

    def _on_tables(self, vintage: str | None) -> Iterator[Case]:
        for name, entries in table_entries().items():
            if chosen := next((each for each in entries if vintage in (None, each)), None):
                quarterly = is_quarterly(entries[chosen])
                table = self._table([entries[chosen]], sample_bank(quarterly).over(PERIODS[quarterly]))
                yield self._case(name, [table, PERIODS[quarterly].cells[-2], chosen])

    def _input_by_input(self, vintage: str | None) -> Iterator[Case]:
        for name, function in FUNCTIONS.items():
            if function.entry and function.entry.kind == "equation" and vintage in (None, function.entry.vintage):
                yield self._case(name, list(sample_numbers(function.entry).values()))


def _typed(argument: Any) -> str:
    if isinstance(argument, tuple):
        return str(argument[0])
    return f'"{argument}"' if isinstance(argument, str) else repr(argument)
