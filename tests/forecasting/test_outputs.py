"""The commands, their files, and the memo."""

import csv
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import adamref
from refimpl.report.charts import figure_of
from refimpl.report.outlook import chart_of

SCENARIOS = "scenario,assumption\nrates,iwbz+2pp\ndeduction,tsuih=25%\ntaxes,tssyej*1.25\ntaxes,spzejh+25%\n"


@pytest.fixture
def command(run, danish_file):
    Path("scenarios.csv").write_text(SCENARIOS)

    def invoke(*flags, **options):
        return run(
            "forecast",
            "apr23",
            "--data",
            danish_file,
            "--until",
            2028,
            "--scenarios",
            "scenarios.csv",
            *flags,
            **options,
        )

    return invoke


def test_the_table_has_history_baseline_and_scenarios(command, forecast):
    printed = command("--out", "table.csv").stdout
    table = pd.read_csv("table.csv", index_col="period")
    assert (table.index[0], table.index[-1]) == (1966, 2028)
    assert {"phk", "iwb30", "rates:phk", "taxes:fibh"} <= set(table)
    np.testing.assert_allclose(table, forecast.levels, rtol=1e-12)
    assert "phk is re-estimated on 1974:2018" in printed


def test_growth_real_prices_and_distance(forecast):
    phk, prices, high = forecast["phk"], forecast["pcpuxh"], forecast["rates:phk"]
    np.testing.assert_allclose(forecast.growth.phk["2020":], 100 * (phk[1:] / phk[:-1] - 1))
    np.testing.assert_allclose(forecast.pct["rates:phk"], 100 * (high / phk - 1))
    np.testing.assert_allclose(forecast.diff["rates:phk"], high - phk)
    real = forecast.select("phk, fkbh", "real")["2019":]
    assert list(real)[:3] == ["phk/pcpuxh", "fkbh", "rates:phk/pcpuxh"]
    np.testing.assert_allclose(real["phk/pcpuxh"], phk / prices)


def test_series_take_patterns_and_expressions(command):
    command("--series", "fkbh*, pch(phk)", "--show", "diff", "--out", "table.csv")
    header = next(csv.reader(Path("table.csv").read_text().splitlines()))
    assert header[:4] == ["period", "rates:fkbhw", "rates:fkbh", "rates:pch(phk)"]


def rows_of(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.iter_rows(values_only=True)]


def test_the_memo(command, forecast):
    command("--out", "memo.xlsx")
    book = openpyxl.load_workbook("memo.xlsx")
    assert book.sheetnames == ["Summary", "Charts", "Assumptions", "Warnings", "Levels", "Growth", "Distance"]
    summary = {row[0]: row[1:] for row in rows_of(book["Summary"]) if row}
    assert summary["Baseline"] == list(range(2017, 2029))
    np.testing.assert_allclose(summary["Cash price of single-family houses (phk), index"][2:], forecast["phk"])
    np.testing.assert_allclose(summary["User-cost rate of housing (buibhx), %"][2:], 100 * forecast["buibhx"])
    np.testing.assert_allclose(summary["rates"], forecast.pct["rates:phk"])
    assert ["taxes", "tssyej*1.25; spzejh+25%"] in rows_of(book["Assumptions"])
    assert all(sheet.page_setup.paperSize == 9 for sheet in book)


def test_the_memos_charts_point_at_history_and_each_scenario(forecast, tmp_path):
    forecast.write_memo(tmp_path / "memo.xlsx")
    book = openpyxl.load_workbook(tmp_path / "memo.xlsx")
    drawn = {}
    for series in book["Summary"]._charts[0].series:
        sheet, cells = series.yVal.numRef.f.replace("$", "").split("!")
        drawn[series.tx.v] = [row[0].value for row in book[sheet][cells]]
    assert list(drawn) == ["History", "Baseline", "rates", "deduction", "taxes"]
    np.testing.assert_allclose(drawn["History"], forecast.levels.phk["1999":"2018"])
    np.testing.assert_allclose(drawn["taxes"], forecast.levels["taxes:phk"]["2018":])


def test_the_memo_shows_warnings_and_speaks_danish(danish, tmp_path):
    adamref.forecast("apr23", danish, until=2060, calibrate="published", draws=50).write_memo(
        tmp_path / "m.xlsx", language="da"
    )
    book = openpyxl.load_workbook(tmp_path / "m.xlsx")
    summary = rows_of(book["Sammenfatning"])
    assert ["Læs først arket Advarsler (1)."] in summary
    years = next(row[1:] for row in summary if row[:1] == ["Grundforløb"])
    assert (len(years), years[:3], years[-1]) == (12, [2017, 2018, 2019], 2060)
    assert "The constants do not suit" in rows_of(book["Advarsler"])[1][0]


def test_a_scenarios_name_stays_text(danish, tmp_path):
    names = ["=1+1", "Levels!$A$1", "{=A1}", "http://example.invalid"]
    result = adamref.forecast("apr23", danish, until=2020, scenarios=dict.fromkeys(names, "iwbz+1pp"))
    result.write_memo(tmp_path / "memo.xlsx")
    with zipfile.ZipFile(tmp_path / "memo.xlsx") as memo:
        sheets = [memo.read(name) for name in memo.namelist() if "worksheets/sheet" in name and name.endswith("xml")]
        charts = [memo.read(name) for name in memo.namelist() if "charts/chart" in name]
    assert not any(b"<f" in sheet.replace(b"<fit", b"") or b"hyperlink" in sheet for sheet in sheets)
    assert not any(b"strRef" in chart for chart in charts)


def test_many_scenarios_are_cut_only_in_the_pictures(danish, tmp_path):
    result = adamref.forecast("apr23", danish, until=2020, scenarios={f"s{i}": f"cpuxh+{i}%" for i in range(1, 13)})
    result.write_memo(tmp_path / "memo.xlsx")
    book = openpyxl.load_workbook(tmp_path / "memo.xlsx")
    assert ["8 of 12 scenarios are shown; the tables have all."] in rows_of(book["Summary"])
    assert "s12" in rows_of(book["Levels"])[1]


def test_nothing_is_written_after_a_refusal(run, danish_file):
    flags = ["--until", 2020, "--show", "pct", "--bank-out", "b.csv", "--chart", "c.png"]
    assert "no scenario" in run("forecast", "apr23", "--data", danish_file, *flags, status=2).output
    assert not list(Path().iterdir())


def test_an_input_is_never_overwritten(command):
    assert "is an input" in command("--out", "scenarios.csv", status=2).output


@pytest.mark.parametrize(
    "words",
    [
        "forecast apr23 --until 2022 --draws 20 --language da",
        "backtest apr23 --origins 2015:2016 --horizon 2",
        "decompose apr23 phk --period 2000:2005",
        "valuation dec09",
    ],
)
def test_every_command_draws_its_chart(run, danish_file, words):
    run(*words.split(), "--data", danish_file, "--chart", "chart.svg")
    assert Path("chart.svg").read_text().count("<path") > 20


def test_decompose_and_valuation_write_what_python_gives(run, danish_file, danish):
    run("decompose", "apr23", "phk", "--data", danish_file, "--period", "2000:2005", "--out", "parts.csv")
    run("valuation", "apr23", "--data", danish_file, "--calibrate", "constants", "--out", "gaps.csv")
    pd.testing.assert_frame_equal(
        adamref.read_bank("parts.csv"), adamref.decompose("apr23", "phk", danish, period="2000:2005").frame
    )
    pd.testing.assert_frame_equal(
        adamref.read_bank("gaps.csv"), adamref.valuation("apr23", danish, calibrate="constants").frame
    )


def test_what_the_model_filled_in_is_not_shown_as_history(danish, tmp_path):
    later = pd.DataFrame({"phk": [1.22, 1.28]}, pd.period_range("2019", periods=2, freq="Y"))
    result = adamref.forecast("apr23", pd.concat([danish, later]), until=2023, series="phk, fibh")
    assert any("After 2018, these are the model's solution, not data" in step for step in result.steps)
    result.write_memo(tmp_path / "memo.xlsx")
    summary = openpyxl.load_workbook(tmp_path / "memo.xlsx")["Summary"]
    in_2020 = {row[0].value: row[2].fill.fill_type for row in summary.iter_rows() if row[0].value}
    assert in_2020["Cash price of single-family houses (phk), index"] is None
    assert in_2020["Gross housing investment (fibh), mill. kr, volume"] == "solid"


@pytest.mark.parametrize(
    "words", ["forecast apr23 --until 2020", "decompose apr23 phk --period 2018", "valuation apr23"]
)
def test_a_table_for_danish_excel(run, danish_file, words):
    run(*words.split(), "--data", danish_file, "--out", "table.csv", "--layout", "danish")
    last = Path("table.csv").read_text(encoding="utf-8").splitlines()[-1]
    assert ";" in last
    assert "." not in last


def test_the_summary_says_what_is_assumed(danish, tmp_path):
    result = adamref.forecast("apr23", danish, until=2020, assume="iwbz=2%", scenarios={"tax": "tsuih=25%"})
    result.write_memo(tmp_path / "memo.xlsx")
    book = openpyxl.load_workbook(tmp_path / "memo.xlsx")
    assert ["Baseline: iwbz=2%   tax: tsuih=25%"] in rows_of(book["Summary"])


def test_a_long_legend_covers_no_panel(danish):
    result = adamref.forecast("apr23", danish, until=2020, scenarios={f"up {i}": f"iwbz+{i}pp" for i in range(1, 7)})
    figure = figure_of(chart_of(result.outlook(), "level"))
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert not any(legend.get_window_extent().overlaps(axes.get_tightbbox()) for axes in figure.axes)
    assert min(axes.get_tightbbox().x0 for axes in figure.axes) >= 0
