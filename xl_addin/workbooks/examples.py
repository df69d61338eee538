"""The ready examples, on constructed data."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from refimpl.api.simulation import Simulator
from refimpl.base.periods import Span
from refimpl.data.inputs import Inputs
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.parts import STAND_INS
from refimpl.formats.files import make_folder
from refimpl.formats.models.syntax import parse_expressions
from refimpl.graph.expression import Expr, names, rewrite
from refimpl.graph.forms import natural
from refimpl.graph.model import coefficients_of, vintage_model
from refimpl.graph.printing import text
from refimpl.graph.tracing import trace
from refimpl.simulation.bound import bound_to
from refimpl.simulation.constructed import experiments
from refimpl.simulation.constructed.history import constructed_history
from xl_addin.calc.extension import SERVICE
from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, NAME_ERROR_ADVICE, Book, SeriesSheet
from xl_addin.workbooks.lambdas import write_lambdas
from xl_addin.workbooks.model import ModelBook
from xl_addin.workbooks.own_data import write_own_data
from xl_addin.workbooks.pasting import watch
from xl_addin.workbooks.self_test import write_self_test
from xl_addin.workbooks.shock_cells import Scenario
from xl_addin.worksheet.equations import leaves
from xl_addin.worksheet.functions import FUNCTIONS, call

NEEDS_ADDIN = (
    "Run `adamref install excel` or `adamref install libreoffice` once. In Calc, open the copy whose name ends in "
    ".calc.xlsx. With Danish settings, type ; between arguments and a decimal comma."
)
OWN_DATA = (
    "Paste them over all the yellow cells of Data, in the units shown above each column, with rates as fractions. "
    "Keep its names and periods. The line under each title turns red if those change, or if constructed cells are "
    "left among yours. The example forecast.xlsx takes a table with any years and columns."
)
USER_COST_PARTS = {
    "interest after tax": "(1 - tsuih)*(bobl30*iwb30 + (1 - bobl30)*iwbflx)",
    "mortgage fee": "(1 - tsuih)*iwbid",
    "depreciation": "bfinvbhe",
    "housing taxes": "(tsuih*yrphs + ssyej + spzejh*fknbhe(-2)/fknbh(-2))/fknbhe/phk",
    "half of repayment": "0.5*bafd",
    "half of inflation": "-0.5*(1 - bfinvbhe)*rpibhe",
}


def _data_sheet(book: Book, used: list[str]) -> tuple[SeriesSheet, list[list[object]]]:
    """The sheet, and its table as the add-in receives it."""
    bank = constructed_history().over(constructed_history().span, used)
    sheet = SeriesSheet(book, "Data", "Data", f"{CONSTRUCTED} Paste your own over the yellow cells.", bank.span)
    sheet.fill(bank)
    return sheet, [[float(x) if isinstance(x, int) else x for x in row] for row in bank.rows()]


def user_cost(path: Path, prefix: str = "") -> None:
    book, entry = Book(prefix), catalogue.find("apr23.buibhx")
    book.guide(
        "The user cost of housing, part by part",
        CONSTRUCTED,
        {
            "What this is": "ADAM Apr23's user-cost rate buibhx. The sheet User cost builds it from six parts in "
            "plain formulas, and computes it again with the add-in's two forms.",
            "The functions": "=BUIBHX(table, 2018) takes a table with names and periods. Leave out the year for the "
            'whole series, or add "jul17x" for another vintage.\n'
            "=BUIBHX_APR23(tsuih, bobl30, ...) takes each input by itself, lags too.\n"
            "=ADAM_USERCOST(table) gives the parts from any table, for any housing vintage.",
            "Your own data": OWN_DATA,
            "The add-in": NEEDS_ADDIN,
            "If you see #NAME?": NAME_ERROR_ADVICE,
        },
    )
    span = constructed_history().span.widened(-2, 0)
    sheet = SeriesSheet(book, "User cost", "The user-cost rate and its parts", CONSTRUCTED, span)
    data, table = _data_sheet(book, entry.inputs)
    for part, formula in USER_COST_PARTS.items():
        sheet.column(part, "share of the dwelling's value")
        (expr,) = parse_expressions(formula)
        for period in span.periods:
            sheet.compute(part, period, expr, data.cell, "0.00%")
    for name, unit in (
        ("sum", "of the parts"),
        ("BUIBHX", "add-in, on the table"),
        ("BUIBHX_APR23", "add-in, input by input"),
    ):
        sheet.column(name, unit)
    for period in span.periods:
        first, *_, last = parts = [sheet.cell(part, period) for part in USER_COST_PARTS]
        total = f"SUM({first.seen_from(sheet.name)}:{last.seen_from(sheet.name)})"
        sheet.put("sum", period, sum(part.value for part in parts), total, "0.00%")
        value = call("BUIBHX", [table, [[float(period)]]])[0][0]
        cells = ",".join(
            data.cell(name, period + shift).seen_from(sheet.name) for name, shift in leaves(entry).values()
        )
        for name, arguments in (("BUIBHX", f"{data.table},A{first.row + 1}"), ("BUIBHX_APR23", cells)):
            sheet.put(name, period, value, book.udf(f"{name}({arguments})", FUNCTIONS), "0.00%")
    lines = [*((sheet, part, part) for part in USER_COST_PARTS), (sheet, "sum", "user cost")]
    chart = book.chart(
        "The user-cost rate (constructed data)", "share of the dwelling's value", lines, len(USER_COST_PARTS)
    )
    chart.set_size({"width": 700, "height": 400})
    sheet.sheet.insert_chart(HEADER_ROW + 1, len(sheet.columns) + 1, chart, {"x_offset": 15})
    watch(data, CONSTRUCTED)
    book.save(path)


def housing_scenarios(path: Path) -> None:
    bound = Simulator("apr23", period="2025:2065").bound
    guide = {
        "The scenario": "The shock to iwbz makes both mortgage rates one percentage point higher from 2025. Set it "
        "back to 0 to try another."
    }
    ModelBook(bound, [Scenario("Scenario", {"iwbz": 0.01})]).write(path, "Housing scenarios in ADAM Apr23", guide)


def kvarts_shifts(path: Path) -> None:
    notes = [experiments.CONSTRUCTED]
    bound = bound_to(vintage_model("kvarts"), experiments.shift_baseline(), experiments.SHIFT_SPAN, notes=notes)
    shifts = experiments.SHIFTS.values()
    scenarios = [
        Scenario(name, {shift.name: shift.size}, [shift.name])
        for name, shift in zip(("Income", "Loans", "Interest", "Marriages"), shifts)
    ]
    guide = {
        "The four shifts": "From 1970q2, as in tables 5.1 to 5.4 of the report: "
        + "; ".join(shift.title for shift in shifts)
        + "."
    }
    ModelBook(bound, scenarios, show="diff").write(path, "The shift experiments of KVARTS", guide)


def trend_correction(path: Path, prefix: str = "") -> None:
    book = Book(prefix)
    book.guide(
        "Trend correction by the mean and by the HP trend",
        CONSTRUCTED,
        {
            "What this is": "Apr23's house-price relation with its constant split in two ways. g takes the "
            "short-run terms' mean, or their HP trend, and the desired stock takes the rest. The split moves ek and "
            "el, but never the residuals e and u.",
            "Try it": "Change lambda in the yellow cell of Correction. Each table there is one array formula, "
            "=ADAM_TRENDCORRECTION(...).",
            "Your own data": OWN_DATA,
            "The add-in": NEEDS_ADDIN,
            "If you see #NAME?": NAME_ERROR_ADVICE,
        },
    )
    span = constructed_history().span.widened(-2, 0)
    sheet = SeriesSheet(book, "Correction", "The house price, trend-corrected", CONSTRUCTED, span)
    data, table = _data_sheet(book, ["phk", "cpuxh", "pcpuxh", "buibhx", "fkbh"])
    sheet.sheet.write_string(1, 4, "lambda", book.style("header"))
    sheet.sheet.write_number(1, 5, 100, book.style("input"))
    units = {
        "g": "trend correction",
        "longrun": "desired stock (mill. kr, volume)",
        "ek": "short-run residual",
        "el": "long-run gap",
    }
    units |= {"e": "residual", "u": "residual after the AR term"}
    for method in ("mean", "hp"):
        arguments: list[Any] = [[["apr23.phk"]], table, [[float(span.first)]], [[float(span.last)]], [[method]]]
        header, *rows = call("ADAM_TRENDCORRECTION", arguments)
        left, top = len(sheet.columns) + 1, HEADER_ROW
        columns = [f"{name} {method}" for name in ("period", *header[1:])]
        for name, own in zip(columns, header):
            sheet.column(name, f"{units[own]}, by {method}" if own in units else " ")
        formula = f'ADAM_TRENDCORRECTION("apr23.phk",{data.table},A{top + 2},A{top + 1 + len(rows)},"{method}",$F$2)'
        sheet.sheet.write_array_formula(
            top, left, top + len(rows), left + 6, f"{{={book.udf(formula, FUNCTIONS)}}}", book.style("label"), header[0]
        )
        sheet.sheet.write_row(top, left + 1, header[1:], book.style("header"))
        sheet.sheet.set_column(left, left, 22)
        for period, row in zip(span.periods, rows):
            for name, value in zip(columns, row):
                sheet.put(name, period, value, numbers="0" if name.startswith("period") else "")
    charts = book.sheet("Charts", "The two methods compared", CONSTRUCTED)
    for i, name in enumerate(("g", "ek", "el", "e")):
        title = f"{name}: {units[name]}" + ", the same by both methods" * (name == "e")
        chart = book.chart(
            title, "log points", [(sheet, f"{name} {method}", f"by {method}") for method in ("mean", "hp")]
        )
        charts.insert_chart(HEADER_ROW, 0, chart, {"x_offset": 480 * (i % 2), "y_offset": 300 * (i // 2)})
    watch(data, CONSTRUCTED)
    book.save(path)


def capital_specifications(path: Path) -> None:
    book, history = Book(), constructed_history()
    book.guide(
        "The 2018 study's six capital specifications",
        CONSTRUCTED,
        {
            "What this is": "The right side of each column in the study's table 2, as plain formulas, beside the "
            "left side that it explains. Columns 1 and 2 explain the growth of the stock, and 3 to 6 investment "
            "relative to the stock. The data are constructed from another equation, so the fit says nothing about "
            "Denmark.",
            "A stand-in": "The logistic trend of columns 4 to 6 is illegible in the paper. Apr23's trend stands in "
            "for it; see Coefficients.",
            "Your own data": f"{OWN_DATA} `adamref eval fit18.phgkx` and `adamref eval fit18.depreciation` compute "
            "phgkx and deprate.",
        },
    )
    entries = [catalogue.find(f"fit18.col{i}") for i in range(1, 7)]
    forms = {entry.id[-4:]: natural(entry.variable, trace(entry)) for entry in entries}
    span = Span(history.first + 2, history.last, 1)
    sheet = SeriesSheet(book, "Fit", "Actual and fitted values", CONSTRUCTED, span)
    data = SeriesSheet(book, "Data", "Data", f"{CONSTRUCTED} Paste your own over the yellow cells.", history.span)
    inputs = Inputs.of(history, None, entries)
    for name in sorted({name for form in forms.values() for name in names(form.left - form.right)}):
        data.inputs(name, inputs[name][history.span.within(inputs.span)])
    rows = {
        f"{entry.id[-4:]}.{name.partition('.')[2]}": (
            STAND_INS[name] if c.value is None else c.value,
            c,
            entry.coefficients.source,
        )
        for entry in entries
        for name, c in coefficients_of(entry).items()
        if entry.coefficients
    }
    book.coefficients = {name: row[0] for name, row in rows.items()}
    book.coefficient_sheet(rows)
    groups = {
        "Growth of the stock": ("col1", "col2"),
        "Investment relative to the stock": ("col3", "col4", "col5", "col6"),
    }
    for i, (title, columns) in enumerate(groups.items()):
        left = forms[columns[0]].left
        series = {text(left): left} | {column: _regrouped(forms[column].right, column) for column in columns}
        for name, expr in series.items():
            sheet.column(name, "fitted" if name in forms else f"{title.lower()}, actual")
            for period in span.periods:
                sheet.compute(name, period, expr, data.cell, "0.00%")
        chart = book.chart(
            f"{title} (constructed data)",
            "fraction a year",
            [(sheet, name, name if name in forms else "actual") for name in series],
        )
        chart.set_size({"width": 620, "height": 310})
        sheet.sheet.insert_chart(HEADER_ROW + 1, 9, chart, {"x_offset": 15, "y_offset": 320 * i})
    watch(data, CONSTRUCTED)
    book.save(path)


def _regrouped(expr: Expr, group: str) -> Expr:
    return rewrite(expr, lambda x: Expr("coef", name=f"{group}.{x.name.partition('.')[2]}") if x.op == "coef" else x)


WITH_ADDIN: dict[str, Callable[[Path, str], None]] = {
    "forecast": write_own_data,
    "user_cost": user_cost,
    "trend_correction": trend_correction,
    "self_test": write_self_test,
}
WITHOUT_ADDIN: dict[str, Callable[[Path], None]] = {
    "housing_scenarios": housing_scenarios,
    "capital_specifications": capital_specifications,
    "kvarts_shifts": kvarts_shifts,
    "lambdas": write_lambdas,
}


def write_examples(folder: Path) -> list[Path]:
    """Calc cannot read the formula text that Excel needs for an add-in's function, so it gets copies."""
    make_folder(folder)
    written = []
    for name, write in WITH_ADDIN.items():
        for suffix, prefix in ((".xlsx", ""), (".calc.xlsx", f"{SERVICE}.")):
            write(path := folder / f"{name}{suffix}", prefix)
            written.append(path)
    for name, write_plain in WITHOUT_ADDIN.items():
        write_plain(path := folder / f"{name}.xlsx")
        written.append(path)
    return written
