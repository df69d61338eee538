"""A workbook that calls every function, and shows at a glance whether the add-in works."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from xl_addin.workbooks.book import CONSTRUCTED, NAME_ERROR_ADVICE, Book, SeriesSheet
from xl_addin.workbooks.samples import as_grid, is_quarterly, sample_bank
from xl_addin.workbooks.verdicts import Case, write_verdicts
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
OMITTED: Argument = ("", None)


def _literal(value: Any) -> Argument:
    return (f'"{value}"', [[value]]) if isinstance(value, str) else (repr(value), [[float(value)]])


def _cases(sheets: dict[bool, SeriesSheet]) -> Iterator[tuple[Function, list[Argument], tuple[int, int]]]:
    """Each function with its arguments, and the row and column of the result to look at."""
    tables: dict[bool, Argument] = {q: (sheet.table, as_grid(sample_bank(q).rows())) for q, sheet in sheets.items()}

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
    write_verdicts(book, test, [Case(name, book.udf(formula, FUNCTIONS), value) for name, formula, value in rows])
    book.save(path)
