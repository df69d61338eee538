"""The add-in in LibreOffice Calc. These figures say nothing about Excel."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

import adamref
from refimpl.graph.tracing import trace
from tests.support.calc import is_available, running_calc
from tests.support.engines import IronCalc
from tests.xl_addin.test_functions import table_of
from tests.xl_addin.test_workbooks import EXAMPLES
from xl_addin.calc.extension import SERVICE
from xl_addin.lambdas.equations import formula_text
from xl_addin.workbooks.lambdas import TOP
from xl_addin.workbooks.samples import sample_numbers
from xl_addin.worksheet.equations import leaves
from xl_addin.worksheet.functions import FUNCTIONS, call
from xl_addin.worksheet.tools import read_version

CELLS = 10_000
NAME = "BUIBHX_APR23"


@pytest.fixture(scope="module")
def calc():
    if not is_available():
        pytest.skip("LibreOffice is not installed")
    with running_calc() as running:
        yield running


@pytest.mark.parametrize("kind", ["plain cells", "add-in cells"])
def test_ten_thousand_cells(record, calc, tmp_path, kind):
    """Every row has inputs of its own, and one of them is 0, which makes the add-in survey the document."""
    entry = FUNCTIONS[NAME].entry
    numbers = np.outer(np.linspace(0.9, 1.1, CELLS), list(sample_numbers(entry).values())).tolist()
    with xlsxwriter.Workbook(path := tmp_path / "cells.xlsx") as book:
        sheet = book.add_worksheet()
        for row, values in enumerate(numbers):
            cells = {key: xl_rowcol_to_cell(row, j) for j, key in enumerate(leaves(entry).values(), 1)}
            plain = formula_text(trace(entry), lambda x, cells=cells: cells[x.name, x.shift])
            sheet.write_formula(
                row, 0, plain if kind == "plain cells" else f"{SERVICE}.{NAME}({','.join(cells.values())})"
            )
            sheet.write_row(row, 1, values)
    calc.open(path)
    times = []
    record(kind, lambda: times.append(calc.pause() or calc.recalculate()), 7)
    record.figures[kind] = np.median(times[1:])
    assert calc.read("", f"A{CELLS}")[0][0] == pytest.approx(call(NAME, [[[x]] for x in numbers[-1]])[0][0], rel=1e-12)


@pytest.mark.parametrize("kind", ["ADAM_READ, table", "ADAM_READ, version"])
def test_adam_read_of_an_unchanged_bank(record, tmp_path, kind):
    """Python's part of a recalculation, on a bank of ADAM's size: Calc asks for the table, Excel for its version."""
    values = np.random.default_rng(0).random((60, 4600))
    years = pd.period_range("1966", periods=len(values), freq="Y")
    adamref.write_bank(pd.DataFrame(values, years).add_prefix("x"), path := tmp_path / "bank.csv")
    arguments = [[[str(path)]], *[None] * 5]
    if kind.endswith("table"):
        assert len(record(kind, lambda: call("ADAM_READ", arguments), 10)) == len(values) + 1
    else:
        assert record(kind, lambda: read_version(*arguments), 10)


def test_adam_simulate(record, calc):
    calc.open()
    calc.type("", "B1:R101", '=ADAM_SIMULATE("apr23";2025;2124;A1;;"pct")')
    sizes, times = itertools.count(1), []

    def new_shock():
        calc.type("", "A1", f"iwbz+{next(sizes) / 1000}")
        times.append(calc.recalculate())

    record("ADAM_SIMULATE", new_shock, 10)
    record.figures["ADAM_SIMULATE"] = np.median(times[1:])
    assert calc.read("", "E2")[0][0] < 0


def test_the_lambda_workbook_in_ironcalc(record, data):
    """A full recalculation of the Danish table, with the self-test."""
    engine = IronCalc(EXAMPLES / "lambdas.xlsx")
    engine.paste(1, table_of(adamref.read_bank(data / "denmark/annual.csv")))
    record("lambdas.xlsx in ironcalc", engine.calculate, rounds=3)
    assert engine.get(0, 2, 0).endswith("tests pass") and engine.get(6, TOP + 20, 0) == 2018
