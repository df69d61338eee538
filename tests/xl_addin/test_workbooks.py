from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import adamref
from refimpl.equations.declare import catalogue
from refimpl.solver import floats, precision
from tests.support.builders import assert_close
from xl_addin.workbooks.examples import WITH_ADDIN, WITHOUT_ADDIN, write_examples
from xl_addin.worksheet.functions import FUNCTIONS

EXAMPLES = Path(__file__).parents[2] / "workbooks"
FOR_CALC = [f"{name}.calc" for name in WITH_ADDIN if name not in ("self_test", "forecast")] + [
    n for n in WITHOUT_ADDIN if n != "lambdas"
]


def columns(calc, sheet):
    header, *rows = calc.read(sheet)[3:]
    return {
        str(name).lower(): np.array([np.nan if row[j] == "" else row[j] for row in rows])
        for j, name in enumerate(header)
    }


def stored(path):
    return {
        sheet.title: [["" if x is None else x for x in row] for row in sheet.values]
        for sheet in openpyxl.load_workbook(path, data_only=True)
    }


def assert_same_cells(ours, theirs, place):
    """An add-factor such as jnbs may be 0 but for its variable's rounding, which differs between platforms."""
    assert len(ours) <= len(theirs)
    names = theirs[3] if len(theirs) > 3 else []
    variables = {j: names.index(name[1:]) for j, name in enumerate(names) if name in (f"j{x}" for x in names)}
    for row, other in zip(ours, theirs):
        for j, (value, expected) in enumerate(zip(row, other)):
            if isinstance(expected, int | float):
                rounding = 1e-13 * abs(other[variables[j]] or 0) if j in variables else 0
                expected = pytest.approx(expected, rel=1e-9, abs=1e-10 + rounding)
            assert value == expected, place


def assert_recalculates_to_its_stored_values(calc, path):
    calc.open(path)
    calc.recalculate()
    for name, rows in stored(path).items():
        assert_same_cells(calc.read(name), rows, name)


def test_the_committed_examples_are_current(tmp_path):
    written = write_examples(tmp_path)
    assert {path.name for path in written} == {path.name for path in EXAMPLES.glob("*.xlsx")}
    for path in written:
        new, old = stored(path), stored(EXAMPLES / path.name)
        assert list(new) == list(old) and next(iter(new)) == "Guide" and "Constructed" in new["Guide"][1][0]
        for name in new:
            assert_same_cells(new[name], old[name], f"{path.name}, {name}: run workbooks/build.py")


@pytest.mark.parametrize("name", FOR_CALC)
def test_examples_in_calc(calc, name):
    assert_recalculates_to_its_stored_values(calc, EXAMPLES / f"{name}.xlsx")


def test_the_self_test_passes_only_once_it_has_run(calc):
    assert stored(EXAMPLES / "self_test.calc.xlsx")["Test"][3][0].startswith("NOT RUN")
    for name, verdict in (
        ("self_test.calc", "tests pass"),
        ("self_test", "tests FAIL"),
    ):  # Calc cannot read Excel's names
        calc.open(EXAMPLES / f"{name}.xlsx")
        calc.recalculate()
        rows = calc.read("Test")
        assert rows[3][0].endswith(verdict)
    assert not any(row[3] == "ok" for row in rows)  # every case can fail
    assert FUNCTIONS.keys() - {row[0] for row in rows} == {"ADAM_READ", "ADAM_WHY"}  # those two go by longer titles


@pytest.fixture
def as_exact_as_a_workbook(monkeypatch):
    """The solver stops at ten digits of a stock, which leaves investment, its change, with fewer than nine."""
    monkeypatch.setattr(floats, "TOLERANCE", 1e-13)
    monkeypatch.setattr(precision.is_within, "__defaults__", (1e-13,))


@pytest.mark.usefixtures("as_exact_as_a_workbook")
@pytest.mark.parametrize(
    "name", [name for name in catalogue.BLOCKS if name not in ("fit18.col4", "fit18.col5", "fit18.col6")]
)
def test_a_model_workbook_follows_its_cells(calc, tmp_path, name):
    quarterly = name.startswith("kvarts")
    period = "2030q1:2033q4" if quarterly else "2030:2041"
    adamref.workbook(name, path := tmp_path / "model.xlsx", period=period)
    assert_recalculates_to_its_stored_values(calc, path)
    first, second = (row[0] for row in calc.read("Shocks")[7:9])
    start, end = ("2031q1", "2032q2") if quarterly else (2032, 2035)
    for address, content in {"B8": 0.01, "D8": start, "C9": 2, "E9": end}.items():
        calc.type("Shocks", address, content)
    run = adamref.simulate(name, period=period, shocks=[f"{second}*1.02@:{end}", f"{first}+0.01@{start}:"])
    scenario, offset = columns(calc, "Scenario"), run.path.bound.periods
    for variable in run.names:
        assert_close(scenario[variable][offset.start : offset.stop], run[variable], 1e-10)
    assert calc.read("Shocks", "B5") == [["Converged"]]


def test_a_model_workbook_on_a_users_data(calc, run, danish_file, danish):
    run(
        "workbook",
        "apr23",
        "--data",
        danish_file,
        "--paper",
        "--set",
        "gphk=0",
        "--set",
        "gfkbh=0",
        "--add",
        "iwbz=0.01",
        "--out",
        "m.xlsx",
    )
    assert_recalculates_to_its_stored_values(calc, "m.xlsx")
    baseline = columns(calc, "Baseline")
    assert_close(baseline["phk"], danish.phk[-len(baseline["phk"]) :], 1e-9)
    assert len(baseline["phk"]) > 45


def test_a_model_workbook_shows_no_number_without_a_solution(calc):
    text = "TYPE A PLAIN NUMBER under add, such as 0.01 (iwbz)"
    cases = [("Shocks", "B8", -5, "NO SOLUTION"), ("Inputs", "B12", "", "NO SOLUTION"), ("Shocks", "B8", "'1,5", text)]
    for sheet, address, content, status in cases:
        calc.open(EXAMPLES / "housing_scenarios.xlsx")
        calc.type(sheet, address, content)
        assert calc.read("Shocks", "B5") == [[status]]
        assert "error" in calc.read("Multipliers", "B45")[0][0]


def test_the_examples_follow_their_inputs(calc):
    def data():
        return pd.DataFrame(columns(calc, "Data")).set_index("period")

    def changed(name, sheet="Data", address="C40", value=0.7):
        calc.open(EXAMPLES / f"{name}.xlsx")
        calc.type(sheet, address, value)

    changed("user_cost.calc")
    for form in ("sum", "buibhx", "buibhx_apr23"):
        assert_close(columns(calc, "User cost")[form], adamref.evaluate("apr23.buibhx", data()).buibhx[2:], 1e-9)
    changed("trend_correction.calc", "Correction", "F2", 10)
    expected = adamref.trend("apr23.phk", data(), period="1968:2024", smoothing=10).frame
    assert_close([row[9:15] for row in calc.read("Correction")[4:]], expected, 1e-9)
    changed("capital_specifications", address="E40", value=7e5)
    for i in range(1, 7):
        level = adamref.evaluate(f"fit18.col{i}", data(), stand_in=True).iloc[2:, 0] / data().fkbh.to_numpy()[1:-1]
        assert_close(columns(calc, "Fit")[f"col{i}"], np.log(level) if i < 3 else level, 1e-9)
    changed("kvarts_shifts", "Shocks", "B8", 0)
    effects = columns(calc, "Multipliers")
    assert not effects["xsbol income"].any()
    assert_close(effects["kbol loans"], adamref.kvarts_shifts().t52_stock, 1e-9)
    changed("housing_scenarios", "Coefficients", "B8", -4)
    run = adamref.Simulator(
        "apr23", adamref.baseline("apr23", "2025:2065"), period="2025:2065", values={"usercost": -4}
    )
    assert_close(columns(calc, "Multipliers")["phk"], run.run(["iwb30+0.01", "iwbflx+0.01"]).pct.phk, 1e-7)
