"""A workbook that calls every function, and shows at a glance whether the add-in works."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, NAME_ERROR_ADVICE, Book, SeriesSheet
from xl_addin.workbooks.samples import is_quarterly, sample_bank
from xl_addin.worksheet.cells import Grid
from xl_addin.worksheet.equations import Function, leaves, table_entries
from xl_addin.worksheet.functions import FUNCTIONS, call

Argument = tuple[str, Grid | None]  # as typed in the formula, and as it arrives

GUIDE = {
    "What this is": "The sheet Test calls every function of the add-in once, and sets its result beside the number "
    "that Python gave when the file was written. It also checks that failures are real error values.",
    "Run it": "Press Ctrl+Alt+F9 in Excel, or Ctrl+Shift+F9 in Calc. The top of Test then says whether all is well. "
    "Until then it says NOT RUN, since the stored results are planted.",
    "If it fails": "#VALUE! everywhere means that Python cannot be reached: =ADAM_WHY() says why, and so does "
    "`adamref doctor`. ADAM_READ needs a file of yours, so only its failure is tested.",
    "If you see #NAME?": NAME_ERROR_ADVICE,
}
PLANTED = -999
OMITTED: Argument = ("", None)


def _literal(value: Any) -> Argument:
    return (f'"{value}"', [[value]]) if isinstance(value, str) else (repr(value), [[float(value)]])


def _cases(sheets: dict[bool, SeriesSheet]) -> Iterator[tuple[Function, list[Argument], tuple[int, int]]]:
    """Each function with its arguments, and the row and column of the result to look at."""
    tables: dict[bool, Argument] = {
        q: (sheet.table, [[float(x) if isinstance(x, int) else x for x in row] for row in sample_bank(q).rows()])
        for q, sheet in sheets.items()
    }

    def argument(sheet: SeriesSheet, name: str, shift: int, whole: bool) -> Argument:
        if whole and "." not in name:
            return sheet.cells(name, "Test"), [[cell.value] for cell in sheet.columns[name].values()]
        cell = sheet.cell(name.rpartition(".")[2], sheet.span.last - 1 + shift)
        return cell.seen_from("Test"), [[cell.value]]

    for function in FUNCTIONS.values():
        if entry := function.entry:
            sheet = sheets[is_quarterly(entry)]
            arguments = [argument(sheet, *key, entry.kind != "equation") for key in leaves(entry).values()]
            yield function, arguments, (len(call(function.name, [grid for _, grid in arguments])) - 1, 0)
    for name, entries in table_entries().items():
        vintage, entry = next(iter(entries.items()))
        span = sheets[is_quarterly(entry)].span
        period = span.labels[-2] if is_quarterly(entry) else span.last - 1
        yield FUNCTIONS[name], [tables[is_quarterly(entry)], _literal(period), _literal(vintage)], (0, 0)
    data, (first, last) = (tables[False], (_literal(sheets[False].span.first + 3), _literal(sheets[False].span.last)))
    yield FUNCTIONS["BUIBHX"], [data], (5, 0)
    yield FUNCTIONS["FIBH"], [data, last], (0, 0)
    for name in ("GLNA", "HP_GLNA"):
        yield FUNCTIONS[name], [data, last, _literal("apr23"), _literal(sheets[False].span.first + 8), last], (0, 0)
    yield FUNCTIONS["ADAM_SIMULATE"], list(map(_literal, ("apr23", 2025, 2030, "iwbz+0.01"))), (3, 1)
    yield (FUNCTIONS["ADAM_ESTIMATE"], [_literal("dlog(phk) = dlog(cpuxh), dif(buibhx)"), data, first, last], (1, 1))
    yield FUNCTIONS["ADAM_HP"], [argument(sheets[False], "phk", 0, True)], (5, 0)
    yield (FUNCTIONS["ADAM_TRENDCORRECTION"], [_literal("apr23.phk"), data, first, last, _literal("hp")], (5, 1))
    yield FUNCTIONS["ADAM_GAPS"], [_literal("apr23")], (1, 1)
    yield FUNCTIONS["ADAM_COEF"], [_literal("apr23.phk"), _literal("rho")], (0, 0)
    model, until = _literal("apr23"), _literal(sheets[False].span.last + 3)
    # The sample is short, and its estimates would not be the same to nine digits on every machine.
    constants = _literal("constants")
    yield FUNCTIONS["ADAM_CHECK"], [data, _literal("jul17x.wage")], (3, 1)
    yield FUNCTIONS["ADAM_FORECAST"], [model, data, until, *[OMITTED] * 4, until, OMITTED, constants], (1, 1)
    yield FUNCTIONS["ADAM_DECOMPOSE"], [model, _literal("phk"), data, last, last, *[OMITTED] * 4, constants], (1, 1)
    yield FUNCTIONS["ADAM_VALUATION"], [model, data, OMITTED, constants], (5, 2)
    yield FUNCTIONS["ADAM_USERCOST"], [data], (5, 1)


# Formulas that are true when a failure is reported as it should be. ISERROR would be true of #NAME? too.
FAILURES = {
    "an empty cell gives #N/A": "ISNA(Q_FIT18(1,1,Z1))",
    "text gives #VALUE!": 'ERROR.TYPE(SUM(Q_FIT18(1,1,"1,5")))=3',
    "the log of a negative number gives #NUM!": "ERROR.TYPE(SUM(PHKW_APR23(-1,-1)))=6",
    "an error inside an array is real": "ISNA(INDEX(BUIBHX({table}),1,1))",
    "ADAM_READ of no file gives #N/A": 'ISNA(ADAM_READ("~/adamref has no such file.csv"))',
    "ADAM_WHY explains": 'ISNUMBER(SEARCH("log",ADAM_WHY("PHKW_APR23",-1,-1)))',
}


def write_self_test(path: Path, prefix: str = "") -> None:
    book = Book(prefix)
    book.guide("Self-test of the add-in", CONSTRUCTED, GUIDE)
    test = book.sheet("Test", "Does every function work?", CONSTRUCTED)
    sheets = {}
    for quarterly, name in ((False, "Annual"), (True, "Quarterly")):
        bank = sample_bank(quarterly)
        sheets[quarterly] = SeriesSheet(book, name, f"{name} inputs", f"{CONSTRUCTED} Do not change them.", bank.span)
        sheets[quarterly].fill(bank)
    rows = [(what, f"1*({formula.format(table=sheets[False].table)})", 1.0) for what, formula in FAILURES.items()]
    for function, arguments, (i, j) in _cases(sheets):
        formula = f"INDEX({function.name}({','.join(typed for typed, _ in arguments)}),{i + 1},{j + 1})"
        rows.append((function.name, formula, call(function.name, [grid for _, grid in arguments])[i][j]))
    top, numbers = HEADER_ROW + 2, book.style(numbers="0.000000E+00")
    for column, title in enumerate(("function", "result", "expected", "verdict")):
        test.write_string(top, column, title, book.style("header" if column else "label"))
    for row, (name, formula, expected) in enumerate(rows, top + 1):
        test.write_string(row, 0, name)
        test.write_array_formula(row, 1, row, 1, f"{{={book.udf(formula, FUNCTIONS)}}}", numbers, PLANTED)
        test.write_number(row, 2, expected, numbers)
        agrees = f"ABS(B{row + 1}-C{row + 1})<=1E-9*ABS(C{row + 1})+1E-13"
        test.write_formula(
            row, 3, f'=IF(ISNUMBER(B{row + 1}),IF({agrees},"ok","FAILS"),"FAILS")', book.style("right"), "not run"
        )
    verdicts = f"D{top + 2}:D{top + 1 + len(rows)}"
    passed, failed = (f'COUNTIF({verdicts},"{word}")' for word in ("ok", "FAILS"))
    summary = f'=IF({passed}={len(rows)},"All {len(rows)} tests pass",{failed}&" tests FAIL")'
    test.write_formula(HEADER_ROW, 0, summary, book.style("title"), "NOT RUN: recalculate")
    for word, colour in (("FAIL", "#F8CBCB"), ("pass", "#CDEBD3")):
        look = book.xlsx.add_format({"bg_color": colour})
        test.conditional_format(
            HEADER_ROW, 0, top + len(rows), 3, {"type": "text", "criteria": "containing", "value": word, "format": look}
        )
    test.set_column(0, 0, 44)
    test.set_column(1, 3, 17)
    test.freeze_panes(top + 1, 0)
    book.save(path)
