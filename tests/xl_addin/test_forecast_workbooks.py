"""A forecast in Calc's cells, in the live workbook and in Python, and the example for one's own table."""

import numpy as np
import openpyxl
import pytest
from xlsxwriter.utility import xl_range

import adamref
from refimpl.forecasting.series import FIVE
from tests.support.builders import assert_close, frame
from tests.xl_addin.test_functions import table_of
from tests.xl_addin.test_workbooks import (
    EXAMPLES,
    assert_recalculates_to_its_stored_values,
    assert_same_cells,
    columns,
    stored,
)
from xl_addin.workbooks.own_data import SCENARIOS

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
EXAMPLE = EXAMPLES / "forecast.calc.xlsx"


def shown(calc, sheet, address):
    """A table, without its unused cells."""
    header, *rows = (row for row in calc.read(sheet, address) if row[0] != "")
    cells = np.array([[np.nan if cell == "" else cell for cell in row] for row in rows])
    return {name: cells[:, j] for j, name in enumerate(header) if isinstance(name, str) and name}


def assert_sheet_is(calc, sheet, forecast, scenario="baseline"):
    cells = columns(calc, sheet)
    ahead = np.isin(cells["period"], forecast.span.periods)
    for name in forecast.projection.setup.model.endogenous:
        assert_close(cells[name][ahead], forecast[f"{scenario}:{name}"], 1e-8)


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_calc_the_live_workbook_and_python_agree(calc, run, danish, danish_file, tmp_path, vintage):
    assumption = "iwbz to 3% by 2023"
    expected = adamref.forecast(vintage, danish, until=2028, assume=assumption, scenarios=SCENARIOS)
    (tmp_path / "s.csv").write_text("\n".join(["scenario,assumption", *map(",".join, SCENARIOS.items())]))
    choices = ("--until", 2028, "--assume", assumption, "--scenarios", "s.csv")
    run("forecast", vintage, "--data", danish_file, *choices, "--workbook", "live.xlsx")
    assert_recalculates_to_its_stored_values(calc, "live.xlsx")
    for i, scenario in enumerate(expected.scenarios):
        assert_sheet_is(calc, f"Scenario {i}" if i else "Baseline", expected, scenario)

    calc.open(EXAMPLE)
    calc.type("Choices", "B5", vintage)
    calc.type("Choices", "B18", assumption)
    calc.paste("Your data", "A1", table_of(danish))
    cells = shown(calc, "Forecast table", "A4:R30")
    assert len(cells) == 17 and cells["period (warning: see ADAM_WHY)" if expected.warnings else "period"][-1] == 2028
    for name in list(cells)[1:]:
        assert_close(cells[name][-10:], expected[name], 1e-10)
    assert bool(calc.read("Forecast", "A3")[0][0]) == bool(expected.warnings)


@pytest.mark.parametrize("vintage", ["apr23", "apr23.hp", "fit18", "apr23.wage"])
def test_the_live_forecast_follows_its_cells(calc, danish, tmp_path, vintage):
    held, driver = ("lna", "pcpn") if "wage" in vintage else ("phk", "cpuxh")
    choices = {"until": 2026, "assume": f"{held} grows 1%@2019", "trend": "hp" if "hp" in vintage else "mean"}
    scenarios = {"=1+1": f"{held} grows 0%@2021:2022", "own": f"{driver}+2%@2020:"}
    forecast = adamref.forecast(vintage, danish, scenarios=scenarios, **choices)
    adamref.workbook(forecast, path := tmp_path / "live.xlsx")
    assert_recalculates_to_its_stored_values(calc, path)
    assert_sheet_is(calc, "Scenario 1", forecast, "=1+1")
    assert calc.read("Scenario 1", "A1") == [["=1+1"]]
    row = [row[0] for row in calc.read("Shocks")].index(driver) + 1
    calc.type("Shocks", f"C{row}", "'2%")
    calc.type("Shocks", f"D{row}", 2020)
    assert_sheet_is(calc, "Your shocks", forecast, "own")
    history = [row[1] for row in calc.read("Levels")[4:24]]
    assert_close(history, danish[held]["1999":], 1e-12)


def test_a_live_forecast_tells_what_it_cannot_hold(history, tmp_path):
    scenarios = {f"s{i}": f"iwbz+{i / 1000}" for i in range(1, 10)}
    forecast = adamref.forecast("jul17x", history, until=2026, scenarios=scenarios, calibrate="published")
    with pytest.warns(adamref.DataWarning, match="leaves out s9"):
        adamref.workbook(forecast, path := tmp_path / "live.xlsx")
    book = openpyxl.load_workbook(path)
    guide = [cell.value for cell in book["Guide"]["A"]]
    assert forecast.warnings[0].text in guide and "warnings: see Guide" in book["Forecast"]["A3"].value
    with pytest.raises(adamref.InputError, match="takes no period"):
        adamref.workbook(forecast, path, period="2025:2026")
    (model := tmp_path / "m.frm").write_text("FRML _i phk = 2*pibh $")
    with pytest.raises(adamref.InputError, match="model file"):
        adamref.workbook(adamref.forecast(model, history, until=2026), path)


@pytest.mark.parametrize("across", [False, True])
def test_the_example_takes_other_years_and_another_order(calc, danish, across):
    own = danish.loc["1980":"2015"].iloc[:, ::-1]
    calc.open(EXAMPLE)
    calc.type("Choices", "B10", 1990)
    calc.paste("Your data", "B3", list(zip(*table_of(own))) if across else table_of(own))
    assert calc.read("Valuation", "A2") == [["Your own data."]]
    assert [row[0] for row in calc.read("Check", "B5:B7")] == [1980, 2015, 2015]
    causes = adamref.decompose("apr23", "phk", own, period="1990:2015").frame
    for sheet, expected in (("Causes table", causes), ("Valuation table", adamref.valuation("apr23", own).frame)):
        assert_close(np.transpose(list(shown(calc, sheet, "A4:L41").values())[1:]), expected, 1e-9)
    assert calc.read("Causes", "A3") == [[""]]
    bars = np.array(calc.read("Chart data", "B5:L17"))
    assert_close(bars[:, [0, 1, -1]], np.c_[1991:2016:2, causes[["rates", "total"]].iloc[1::2]], 1e-9)


def test_the_example_takes_growth_five_series_and_this_years_quarters(calc, danish):
    five = danish.assign(iwbz=danish.iwb30, fcpuxh=danish.cpuxh / danish.pcpuxh)[list(FIVE)]
    recent = frame("2018q1", phk=[100, 101, 102, 103, 108, 110])
    calc.open(EXAMPLE)
    for address, content in {"B12": "hp", "B13": 0.01, "B14": 0.03, "B15": "yes"}.items():
        calc.type("Choices", address, content)
    calc.paste("This year", "A1", [["period", "phk"], *([str(t), x] for t, x in recent.phk.items())])
    calc.paste("Your data", "A1", table_of(five))
    choices = {"trend": "hp", "growth": 0.01, "inflation": 0.03, "basic": True, "recent": recent}
    expected = adamref.forecast("apr23", five, until=2028, **choices)
    assert_close(shown(calc, "Forecast table", "A4:E30")["phk"][-10:], expected["phk"], 1e-10)
    history = np.array(calc.read("Chart data", "A22:B45"))
    assert_close(history[14:], [[2018, danish.phk.iloc[-1]]] * 10)
    for sheet in ("Check", "Choices", "Forecast", "Forecast table", "Causes table", "Valuation table"):
        assert not any(isinstance(cell, dict) for row in calc.read(sheet) for cell in row)


def test_the_example_recalculates_to_its_stored_values(calc):
    """Those of Excel's copy, which stores them all."""
    calc.open(EXAMPLE)
    calc.recalculate()
    for name, rows in stored(EXAMPLES / "forecast.xlsx").items():
        filled = [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell != ""]
        if filled:
            found = calc.read(name, xl_range(0, 0, *np.max(filled, axis=0).tolist()))
            found = [["" if cell == {"error": "#N/A"} else cell for cell in row] for row in found]  # stored as empty
            assert_same_cells(found, rows, name)


def test_the_example_says_why_it_has_no_numbers(calc, danish):
    calc.open(EXAMPLE)
    calc.paste("Your data", "A1", table_of(danish.drop(columns="tsuih")))
    for sheet in ("Forecast", "Causes table", "Valuation"):
        assert "needs tsuih" in calc.read(sheet, "A3")[0][0]
    assert all(cell == "" for row in calc.read("Forecast table", "A4:E9") for cell in row)
    calc.type("Your data", "A201", 2166)
    assert "IS CUT" in calc.read("Check", "A2")[0][0]


def test_the_example_tells_of_an_error_among_the_data(calc, danish):
    calc.open(EXAMPLES / "forecast.calc.xlsx")
    calc.paste("Your data", "A1", [["" if cell is None else cell for cell in row] for row in table_of(danish)])
    calc.type("Your data", "Q6", "=NA()")
    assert calc.read("Forecast", "A3")[0][0].startswith("Clear any cell with an error")
