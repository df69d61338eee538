"""A self-test's rows: each formula beside the number that Python gave, and one verdict on them all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xl_addin.workbooks.book import HEADER_ROW, Book

PLANTED = -999
NOT_RUN = "NOT RUN: recalculate"
TOP = HEADER_ROW + 2


class Case(NamedTuple):
    title: str
    formula: str  # as the file stores it
    expected: float


def write_verdicts(book: Book, sheet: Any, cases: Sequence[Case]) -> None:
    """The stored results are planted, so only a program that has computed them can pass."""
    numbers = book.style(numbers="0.000000E+00")
    for column, title in enumerate(("function", "result", "expected", "verdict")):
        sheet.write_string(TOP, column, title, book.style("header" if column else "label"))
    for row, case in enumerate(cases, TOP + 1):
        sheet.write_string(row, 0, case.title)
        sheet.write_array_formula(row, 1, row, 1, f"{{={case.formula}}}", numbers, PLANTED)
        sheet.write_number(row, 2, case.expected, numbers)
        agrees = f"ABS(B{row + 1}-C{row + 1})<=1E-9*ABS(C{row + 1})+1E-13"
        verdict = f'=IF(ISNUMBER(B{row + 1}),IF({agrees},"ok","FAILS"),"FAILS")'
        sheet.write_formula(row, 3, verdict, book.style("right"), "not run")
    verdicts = f"D{TOP + 2}:D{TOP + 1 + len(cases)}"
    passed, failed = (f'COUNTIF({verdicts},"{word}")' for word in ("ok", "FAILS"))
    summary = f'=IF({passed}={len(cases)},"All {len(cases)} tests pass",{failed}&" tests FAIL")'
    sheet.write_formula(HEADER_ROW, 0, summary, book.style("title"), NOT_RUN)
    for word, colour in (("FAIL", "#F8CBCB"), ("pass", "#CDEBD3")):
        look = book.xlsx.add_format({"bg_color": colour})
        rule = {"type": "text", "criteria": "containing", "value": word, "format": look}
        sheet.conditional_format(HEADER_ROW, 0, TOP + len(cases), 3, rule)
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, 3, 17)
    sheet.freeze_panes(TOP + 1, 0)
