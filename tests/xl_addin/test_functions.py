"""The conversion layer and the functions, as every host calls them."""

import datetime
import os

import numpy as np
import pytest

import adamref
from refimpl.equations.declare import catalogue
from tests.support.builders import assert_close, frame
from xl_addin.workbooks.samples import is_quarterly, sample_bank, sample_numbers
from xl_addin.worksheet.equations import leaves, table_entries
from xl_addin.worksheet.functions import FUNCTIONS, call

EMPTY = [[None]]


def sheet(name, *arguments):
    """A plain value stands for one cell."""
    return call(
        name, [x if x is None or isinstance(x, list) else [[float(x) if type(x) is int else x]] for x in arguments]
    )


def table_of(data):
    periods = [float(p.year) if data.index.freqstr[0] == "Y" else str(p) for p in data.index]
    return [
        ["period", *data],
        *([p, *(None if np.isnan(x) else x for x in row)] for p, row in zip(periods, data.to_numpy().tolist())),
    ]


@pytest.fixture(scope="module")
def table(history):
    return table_of(history)


@pytest.mark.parametrize("name", [name for name, f in FUNCTIONS.items() if f.entry and f.entry.kind != "weights"])
def test_both_forms_compute_as_eval_does(name):
    entry = FUNCTIONS[name].entry
    data = sample_bank(is_quarterly(entry)).frame()
    if entry.takes("sample") and entry.coefficients and entry.coefficients.sample:
        data = data.loc[: entry.coefficients.sample.partition(":")[2]]  # where a mean on a table ends
    data.iloc[0] = np.nan if "gfkbh" in entry.id else data.iloc[0]  # on a table, the calendar would add a year
    data["tid"] = data.tid.fillna(data.tid.iloc[1] - 1)
    expected = adamref.evaluate(entry.id, data).to_numpy()[-2]
    if entry.kind == "equation":
        assert_close(sheet(name, *sample_numbers(entry).values()), [expected], 1e-12)
    else:
        cells = dict(zip(["period", *data], zip(*table_of(data)[1:])))
        columns = [
            [[x] for x in cells[n.rpartition(".")[2]][: 1 if "." in n else None]] for n, _ in leaves(entry).values()
        ]
        # Ranges have no periods, so a mean runs over all of them, not over the paper's sample.
        whole = {"glna": "2004:", "gfkbh": "2003:", "gphk": "2002:"}.get(entry.variable)
        of_ranges = adamref.evaluate(entry.id, data, period=whole).to_numpy()[-2]
        assert_close(sheet(name, *columns)[-2:][0], of_ranges, 1e-12)
    for short, entries in table_entries().items():
        if entry in entries.values():
            table = table_of(data)
            assert_close(sheet(short, table, table[-2][0], entry.vintage), [expected], 1e-12)


def test_every_entry_that_computes_has_a_function():
    assert {f.entry for f in FUNCTIONS.values() if f.entry} == {
        e for e in catalogue.ENTRIES.values() if e.kind != "tool"
    }
    assert [p.name for p in FUNCTIONS["FIBH_JUL17X"].parameters] == [
        "fkbh",
        "fkbh_1",
        "bfivbh",
        "pkbh_1",
        "pibh_1",
        "kpfkbh",
    ]


@pytest.mark.parametrize(
    ("cell", "error"),
    [
        (None, "#N/A"),
        ("", "#N/A"),
        ("#N/A", "#N/A"),
        ("1,5", "#VALUE!"),
        ("1.5", "#VALUE!"),
        (True, "#VALUE!"),
        ("#DIV/0!", "#VALUE!"),
        (datetime.datetime(2020, 1, 1), "#VALUE!"),
    ],
)
def test_only_a_number_is_read_as_a_number(cell, error):
    assert sheet("Q_FIT18", 1, 1, [[1.0, cell]]) == [[1.0, error]]
    assert sheet(
        "Q", [["t", "phk", "pibh", "phgk"], [2019.0, 1.0, 1.0, 1.0], [2020.0, 1.0, 1.0, cell]], 2020, "fit18"
    ) == [[error]]


def test_rows_stay_rows_and_columns_stay_columns(table):
    assert sheet("Q_PHK_FIT18", [[1.0], [1.0]], 1) == [[1.0], [1.0]]
    assert sheet("Q_PHK_FIT18", [[1.0], [1.0]], [[1.0, 1.0]]) == [["#VALUE!"]]
    down, across = sheet("BUIBHX", table), sheet("BUIBHX", [list(row) for row in zip(*table)])
    assert len(down) == len(table) - 1 and across == [[row[0] for row in down]] and down[0] == ["#N/A"]
    assert sheet("BUIBHX", [table[0], *table[:0:-1], [None] * len(table[0])]) == down[::-1]
    assert sheet("BUIBHX", table, [[2018.0, 1900.0]]) == [[down[52][0], "#N/A"]]
    assert np.shape(sheet("ADAM_HP", [[1.0, 2.0, 4.0]])) == (1, 3) and np.shape(
        sheet("ADAM_HP", [[1.0], [2.0], [4.0]])
    ) == (3, 1)


@pytest.mark.parametrize("vintage", [EMPTY, "", 0, 45017, datetime.datetime(2023, 4, 1), "apr24"])
def test_a_vintage_that_is_not_text_is_never_the_default(table, vintage):
    assert sheet("BUIBHX", table, 2018, vintage) == [["#VALUE!"]]
    assert (
        sheet("BUIBHX", table, 2018)
        == sheet("BUIBHX", table, 2018, " APR23 ")
        != sheet("BUIBHX", table, 2018, "jul17x")
    )


@pytest.mark.parametrize("period", [EMPTY, 2018.5, "2020:2025", 84.17, True, "2018q1"])
def test_a_bad_period(table, period):
    assert sheet("BUIBHX", table, period) == [["#VALUE!"]]


def test_what_the_apr23_model_solves_needs_no_vintage(table, history):
    for id in catalogue.BLOCKS["apr23"].closure:
        name = id.partition(".")[2].upper()
        own = sheet(name, table, 2018, id.partition(".")[0])
        assert sheet(name, table, 2018) == sheet(name, table, 2018, "apr23") == own and type(own[0][0]) is float
    assert_close(sheet("FIBH", table, 2018)[0], [history.fibh["2018"]], 1e-9)
    assert sheet("IWBFLX", table, 2018) == [["#VALUE!"]] and "jul17x" in sheet("ADAM_WHY")[0][0]


def test_table1_has_a_name_that_no_table_of_excels_takes():
    table = table_of(sample_bank(False).frame())
    assert sheet("ADAM_TABLE1", table, 2018, "fit18") == sheet("TABLE1", table, 2018, "fit18") != [["#VALUE!"]]


def test_why(table, history):
    assert sheet("PHKW_APR23", -1, -1) == [["#NUM!"]]
    assert "log of a non-positive" in sheet("ADAM_WHY")[0][0]
    assert "log of a non-positive" in sheet("ADAM_WHY", "=PHKW_APR23(A1;B1)")[0][0]
    assert "fknbh in 1964" in sheet("ADAM_WHY", "buibhx", table, 1966)[0][0]
    assert "[per-cent]" in sheet("ADAM_WHY", "BUIBHX", table_of(history.assign(iwb30=4.5)), 2018)[0][0]
    assert "[mixed-base-years]" in sheet("ADAM_WHY", "BUIBHX", table_of(history.assign(phk=2.0)), 2018)[0][0]
    assert "does not fail" in sheet("ADAM_WHY", "BUIBHX", table, 2018)[0][0]


def test_why_without_a_cell_doubts_a_failure_after_a_success():
    sheet("PHKW_APR23", -1, -1)
    assert "may be mended" not in sheet("ADAM_WHY")[0][0]
    sheet("PHKW_APR23", 1, 1)
    assert "may be mended" in sheet("ADAM_WHY")[0][0]


def test_why_says_what_it_leaves_out():
    why = sheet("ADAM_WHY", "Q_FIT18", [["a", "b", "c" * 500, "d", "e"]], 1, 1)[0][0]
    assert "c...c" in why and "2 more (5 in all" in why


def test_adam_simulate(table, history):
    header, *rows = sheet("ADAM_SIMULATE", "apr23", 2000, 2024, None, table)
    assert_close(np.array(rows)[:, 1:], history.loc["2000":, header[1:]], 1e-8)
    expected = adamref.simulate("apr23", period="2025:2030", shocks=["iwbz+0.01@2026:", "cpuxh*1.01"]).pct.phk
    for shocks in (
        [["iwbz+0,01@2026:"], [None], ["cpuxh*1.01"]],
        [["iwbz", "+", 0.01, 2026.0, None], ["cpuxh", "*", 1.01, None, None]],
    ):
        header, *rows = sheet("ADAM_SIMULATE", "apr23", 2025, 2030, shocks, None, "pct", "phk")
        assert header == ["period (constructed)", "phk"]
        assert_close(np.array(rows)[:, 1], expected)
    assert sheet("ADAM_SIMULATE", "apr23", 2025, 2030, "pcpuxh=0") == [["#NUM!"]]
    assert sheet("ADAM_SIMULATE", EMPTY, 2025, 2030) == [["#VALUE!"]]
    assert sheet("ADAM_SIMULATE", "apr23", 2025, 2030, "iwbz+2") == [["#NUM!"]]  # meant as per cent


def test_the_other_tools(table, history):
    rows = {row[0]: row[1] for row in sheet("ADAM_ESTIMATE", "apr23.phk", table, 1974, 2019, [["rho", 0.5]])}
    assert (
        rows["usercost"]
        == adamref.estimate("apr23.phk", history, period="1974:2019", fix={"rho": 0.5}).coef["usercost"]
    )
    corrected = sheet("ADAM_TRENDCORRECTION", "apr23.fkbh", table, 1974, 2019, "HP", 10)
    assert_close(
        np.array(corrected[1:])[:, 1:], adamref.trend("apr23.fkbh", history, period="1974:2019", smoothing=10).frame
    )
    assert sheet("ADAM_COEF", "dec09.phk", "aa2") == [[-6.16943]] and sheet("ADAM_COEF", "fit18.col6", "t1") == [
        ["#N/A"]
    ]
    assert ["aa2", -6.16943, 0.755183] in [row[:3] for row in sheet("ADAM_COEF", "dec09.phk")]


def test_adam_read_is_fresh(tmp_path):
    for value in (1.0, 2.0):
        adamref.write_bank(frame(2020, x=[value, np.nan], y=5), path := tmp_path / "bank.tsd")
        os.utime(path, (value, value))
        assert sheet("ADAM_READ", str(path), "X") == [["period", "X"], [2020, value], [2021, "#N/A"]]
    assert sheet("ADAM_READ", str(path), "y", 2021) == [["period", "Y"], [2021, 5]]
    assert sheet("ADAM_READ", f' "{path}" ') == sheet("ADAM_READ", str(path))


@pytest.mark.parametrize(
    ("path", "reason"),
    [("bank.tsd", "whole path"), ('"', "whole path"), ("https://example.invalid/bank.tsd", "synced copy")],
)
def test_adam_read_needs_a_whole_path(path, reason):
    assert sheet("ADAM_READ", path) == [["#VALUE!"]] and reason in sheet("ADAM_WHY")[0][0]


def test_a_model_that_looks_ahead_is_solved_past_the_table(tmp_path):
    (path := tmp_path / "model.frm").write_text("FRML _I p = 0.5*p(+1) + d $")
    data = [["period", "p", "d"], *([float(year), 2.0, 1.0] for year in range(2020, 2024))]
    header, *rows = sheet("ADAM_SIMULATE", str(path), 2021, 2022, "d+1", data)
    assert header[0] == "period"
    assert_close(rows, [[2021, 4], [2022, 4]])


def test_a_model_files_path_may_be_in_quotes(tmp_path):
    (path := tmp_path / "model.frm").write_text("FRML _I y = 2*x $")
    data = [["period", "x", "y"], [2020.0, 1.0, 2.0], [2021.0, 1.0, 2.0]]
    assert sheet("ADAM_SIMULATE", f'"{path}"', 2021, 2021, "x+1", data)[1] == [2021, 4]


def test_the_gaps_of_a_vintage_with_and_without_data(history):
    plain = {row[0]: row for row in sheet("ADAM_GAPS", "jul17x")}
    assert plain["phk"][1:4] == [-1.2684, "gphk", "fkbhw"]
    header, *rows = sheet("ADAM_GAPS", "jul17x", table_of(history), 1975, 2019)
    (last,) = (row[header.index("last")] for row in rows if row[0] == "phk")
    assert_close(last, np.log(history.fkbh / history.fkbhw)["2019"], 1e-8)
