"""The NAME_VINTAGE functions as named LAMBDAs, for Excel 365 on a Mac or the web."""

from pathlib import Path

from refimpl.data.units import Limit
from refimpl.equations.declare.catalogue import find_block
from refimpl.graph.expression import with_values
from refimpl.graph.tracing import trace
from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, Book, Cell, formula_text, number_format
from xl_addin.workbooks.samples import sample_numbers
from xl_addin.worksheet.equations import Function, bounds_of, leaves, printed
from xl_addin.worksheet.functions import FUNCTIONS, call

GUIDE = {
    "What this is": "Each equation is a named LAMBDA, with the same name and arguments as the add-in's NAME_VINTAGE "
    "function. They need Excel 365 or 2024, on any system, and neither macros nor Python. LibreOffice cannot "
    "compute them. The whole-sample methods, such as the HP correction, have no LAMBDA.",
    "Try it": "The sheet Functions calls each one. Change a yellow cell, and the result beside it follows. An "
    "argument that is empty or text gives #N/A, and one in the wrong unit, such as a rate in per cent, gives #NUM!.",
    "Your own data": "Add a sheet to this workbook and call the functions there, or copy the sheet Functions into "
    "your own workbook, which brings the names along. Do not use them in a workbook that also uses the add-in.",
}


def lambda_formula(function: Function) -> str:
    """Parameters get a prefix, since d06 is a cell and phk may be a name."""
    assert function.entry
    names = {key: f"_xlpm.p_{argument}" for argument, key in leaves(function.entry).items()}
    body = formula_text(with_values(trace(function.entry), printed(function.entry)), lambda x: names[x.name, x.shift])
    checks = [f"ISNUMBER({name})" for name in names.values()]
    arguments = list(names.values())
    bounds = bounds_of(function.entry, list(names))
    in_unit = [_within(limit, arguments[own], [arguments[i] for i in others]) for limit, own, others in bounds]
    if in_unit:
        body = f"IF({'*'.join(in_unit)},{body},#NUM!)"
    return f"=_xlfn.LAMBDA({','.join(arguments)},IF({'*'.join(checks)},{body},NA()))"


def _within(limit: Limit, argument: str, others: list[str]) -> str:
    if not others:
        return f"(ABS({argument})<={limit.highest})"
    size, whole = f"ABS({argument})", f"ABS({'*'.join(others)})"
    return f"((({argument}=0)+({size}>={limit.lowest:f}*{whole})*({size}<={limit.highest}*{whole}))>0)"


def write_lambdas(path: Path, vintage: str | None = None) -> None:
    """For one vintage, or for all."""
    prefix = find_block(vintage).vintage if vintage else None
    book = Book()
    book.guide("ADAM's equations as LAMBDAs", CONSTRUCTED, GUIDE)
    sheet = book.sheet(
        "Functions", "Each function, with an example", f"{CONSTRUCTED} The names stand above the arguments."
    )
    sheet.write_row(HEADER_ROW, 0, ("function", "result", "arguments"), book.style("label"))
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 40, 13)
    sheet.freeze_panes(HEADER_ROW + 1, 2)
    chosen = [
        f for f in FUNCTIONS.values() if f.entry and f.entry.kind == "equation" and prefix in (None, f.entry.vintage)
    ]
    for i, function in enumerate(chosen):
        assert function.entry
        book.xlsx.define_name(function.name, lambda_formula(function))
        row, numbers = HEADER_ROW + 2 + 2 * i, sample_numbers(function.entry)
        sheet.write_row(row - 1, 2, list(numbers), book.style("unit"))
        for column, value in enumerate(numbers.values(), 2):
            sheet.write_number(row, column, value, book.style("input", number_format(value)))
        cells = ",".join(Cell("", row, 2 + j, 0).seen_from("") for j in range(len(numbers)))
        value = call(function.name, [[[x]] for x in numbers.values()])[0][0]
        sheet.write_string(row, 0, function.name, book.style("period"))
        sheet.write_dynamic_array_formula(
            row, 1, row, 1, f"={function.name}({cells})", book.style(numbers=number_format(value)), value
        )
    book.save(path)
