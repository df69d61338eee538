"""The command, Python and the worksheet functions give the same answers. The data are the constructed history."""

import json
from pathlib import Path

import pytest

import adamref
from tests.support.builders import assert_close
from tests.support.sheets import sheet, table_of

DATA = ("--data", "constructed.csv")
SAMPLES = {"apr23.phk": (1974, 2019), "apr23.fkbh": (1969, 2019)}


@pytest.fixture(autouse=True)
def databank(run, history):
    adamref.write_bank(history, "constructed.csv")


@pytest.fixture(scope="module")
def table(history):
    return table_of(history)


@pytest.fixture(scope="module")
def estimates(history):
    return [adamref.estimate(id, history, period=f"{first}:{last}") for id, (first, last) in SAMPLES.items()]


@pytest.fixture(scope="module")
def estimate_cells(table):
    return [sheet("ADAM_ESTIMATE", id, table, *sample) for id, sample in SAMPLES.items()]


def estimate_flags(run):
    flags = []
    for id, (first, last) in SAMPLES.items():
        Path(f"{id}.json").write_text(run("estimate", id, *DATA, "--period", f"{first}:{last}", "--json").stdout)
        flags += ["--estimates", f"{id}.json"]
    return flags


def assert_same(frame, file, cells):
    written = adamref.read_bank(file)
    assert list(written) == list(frame) == [name.lower() for name in cells[0][1:]]
    assert [period.year for period in frame.index] == [row[0] for row in cells[1:]]
    assert_close(written, frame, 1e-12)
    assert_close([row[1:] for row in cells[1:]], frame, 1e-12)


@pytest.mark.parametrize("own", [False, True], ids=["published", "estimates"])
@pytest.mark.parametrize("shocks", [(), ("iwbz+1pp@2017:", "cpuxh+2%")], ids=["unshocked", "shocked"])
@pytest.mark.parametrize(("on_data", "fit"), [(False, False), (True, False), (True, True)])
def test_simulate(run, history, table, estimates, estimate_cells, own, shocks, on_data, fit):
    flags = [*(f"--shock={shock}" for shock in shocks), *DATA * on_data, *["--fit"] * fit]
    run("simulate", "apr23", "--period", "2015:2024", "--out", "out.csv", *flags, *(estimate_flags(run) if own else ()))
    result = adamref.simulate(
        "apr23", history if on_data else None, period="2015:2024", shocks=shocks, fit=fit, estimates=estimates * own
    )
    settings = [row for cells in estimate_cells for row in cells] if own else None
    arguments = [[list(shocks)], table if on_data else None, None, None, settings, None, fit]
    assert_same(result.levels, "out.csv", sheet("ADAM_SIMULATE", "apr23", 2015, 2024, *arguments))


def test_the_constructed_baseline_stays_balanced_under_estimates(estimates):
    """With the estimated gphk it would not."""
    phk = adamref.simulate("apr23", period="2025:2040", estimates=estimates).levels.phk
    assert_close(phk.pct_change(), 0.02, 1e-8, missing=1)


def test_estimate(run, history, table):
    result = adamref.estimate("apr23.phk", history, period="1974:2019", fix={"rho": 0.5}, free="elasticity")
    flags = ("--period", "1974:2019", "--fix", "rho=0.5", "--free", "elasticity", "--json")
    printed = json.loads(run("estimate", "apr23.phk", *DATA, *flags).stdout)
    cells = {row[0]: row for row in sheet("ADAM_ESTIMATE", "apr23.phk", table, 1974, 2019, "rho=0.5", "elasticity")}
    assert printed["values"] == pytest.approx(result.values)
    assert printed["se"] == pytest.approx(result.se)
    assert {name: cells[name][1] for name in result.coef} == pytest.approx(result.coef)
    assert {name: cells[name][2] for name in result.se} == pytest.approx(result.se | {"rho": "fixed"})
    assert cells["standard error"][1] == pytest.approx(result.statistics["ser"])


@pytest.mark.parametrize("own", [False, True], ids=["published", "estimates"])
@pytest.mark.parametrize(("method", "recentre"), [("mean", False), ("hp", True)])
def test_trend(run, history, table, estimates, estimate_cells, own, method, recentre):
    flags = ["--method", method, *["--recentre"] * recentre, *(estimate_flags(run)[:2] if own else ())]
    run("trend", "apr23.phk", *DATA, "--period", "1980:2019", "--out", "out.csv", *flags)
    result = adamref.trend(
        "apr23.phk", history, period="1980:2019", method=method, recentre=recentre, estimates=estimates[:own]
    )
    settings = estimate_cells[0] if own else None
    cells = sheet("ADAM_TRENDCORRECTION", "apr23.phk", table, 1980, 2019, method, None, settings, recentre)
    assert_same(result.frame, "out.csv", cells)


@pytest.mark.parametrize(("id", "function"), [("apr23.phk", "PHK"), ("apr23.buibhx", "BUIBHX")])
def test_eval(run, history, table, id, function):
    run("eval", id, *DATA, "--period", "2015", "--out", "out.csv")
    value = adamref.evaluate(id, history, period="2015").iloc[0, 0]
    assert_close([adamref.read_bank("out.csv").iloc[0, 0], sheet(function, table, 2015)[0][0]], value, 1e-12)


def test_explain_says_what_it_does(run):
    said = run("simulate", "apr23", "--period", "2025:2026", "--explain", "phk").stderr
    assert "terms of one equation" in said and "taken as given" in said and "`adamref decompose`" in said
