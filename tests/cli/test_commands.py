import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import adamref


@pytest.fixture
def bank(run, history):
    adamref.write_bank(history, "bank.csv")
    return "bank.csv"


def test_list(run):
    assert "kvarts.starts.tsls67" in run("list").stdout
    one = run("list", "DEC09.PHK").stdout
    assert all(part in one for part in ("dlog(phk) =", "-6.16943", "0.755183", "index", "table 3", "E6"))
    assert "Did you mean apr23.phk" in run("list", "apr23.phkk", status=2).stderr


def test_eval_writes_the_agreed_csv(run, danish_file, danish):
    run("eval", "jul17x.buibhx", "--data", danish_file, "--out", "out.csv")
    assert Path("out.csv").read_text().startswith("period,buibhx\n1966,\n1967,\n1968,0.0814513025")
    np.testing.assert_allclose(pd.read_csv("out.csv").buibhx, danish.buibhx, atol=1e-8)
    assert "2018  0.0492" in run("eval", "dec09.buibhx", "--data", danish_file).stdout


def test_simulate(run, bank):
    result = run(
        "simulate",
        "apr23",
        "--period",
        "2025:2030",
        "--shock",
        "iwb30+0,01",
        "--show",
        "pct",
        "--out",
        "o.csv",
        "--chart",
        "c.png",
    )
    assert all(words in result.stderr for words in ("Constructed", "Held fixed", "not the full model's"))
    assert pd.read_csv("o.csv").phk[0] < 0 and Path("c.png").read_bytes().startswith(b"\x89PNG")
    common = ["simulate", "apr23", "--data", bank, "--period", "2015:2024"]
    assert (
        "phk_p95"
        in run(*common, "--draws", 50, "--residuals", "bootstrap", "--series", "phk", "--chart", "f.svg").stdout
    )
    assert "total" in run(*common, "--explain", "phk", "--chart", "e.pdf").stdout
    run(*common, "--target", "phk", "--instrument", "jrphk", "--bank-out", "after.csv")
    run("simulate", "apr23", "--data", "after.csv", "--period", "2015:2024", "--out", "again.csv")
    np.testing.assert_allclose(pd.read_csv("again.csv").phk, pd.read_csv(bank).phk[-10:], rtol=1e-8)


def test_estimate_then_simulate(run, bank):
    command = ["estimate", "apr23.phk", "--data", bank, "--period", "1974:2019"]
    assert "After the sample" in run(*command, "--chart", "fit.png", "--frml", "new.frm").stdout
    Path("new.json").write_text(run(*command, "--fix", "usercost=-3", "--json").stdout)
    assert json.loads(Path("new.json").read_text())["coef"]["usercost"] == -3
    options = ["--period", "2025", "--only", "phk", "--shock", "buibhx+0.01", "--show", "pct"]
    assert "-2.95545" in run("simulate", "apr23", "--estimates", "new.json", *options).stdout


def test_trend(run, bank):
    ahead = ["--forecast", "f.tsd", "--until", "2030", "--growth", "0.015", "--inflation", "0.02"]
    result = run(
        "trend", "apr23.wage", "--data", bank, "--period", "1983:2019", "--method", "hp", "--chart", "t.png", *ahead
    )
    assert result.stdout.split()[:6] == ["period", "g", "longrun", "ek", "el", "e"]
    assert adamref.read_bank("f.tsd").glna["2030"] == pytest.approx(np.log(1.015) + 0.7 * np.log(1.02))


def test_convert_and_compare(run, data):
    run("convert", data / "gekko/demo.gbk", "all.tsd")
    assert "6 series" in run("compare", "all.tsd", data / "gekko/demo.gbk").stdout
    assert "--frequency" in run("convert", "all.tsd", "q.csv", status=2).stderr
    run("convert", "all.tsd", "q.csv", "--frequency", "q")
    assert json.loads(run("compare", "q.csv", "all.tsd", "--json", status=1).stdout)["only_reference"]


def test_experiments_and_benchmark(run):
    assert "13.9" in run("experiment", "kvarts", "--chart", "k.png").stdout
    assert "Stand-in" in run("experiment", "depreciation", "--chart", "d.png").stderr
    run("benchmark", "apr23", "--period", "2025:2030", "--save", "times.json")
    assert "speed-up" in run("benchmark", "apr23", "--period", "2025:2030", "--compare", "times.json").stdout


def test_demo_keeps_what_the_user_changed(run):
    assert "constructed" in run("demo").stdout
    assert {"user_cost.xlsx", "interest_shock.png", "constructed.csv"} <= {
        path.name for path in Path("adamref-demo").iterdir()
    }
    Path("adamref-demo/user_cost.xlsx").write_text("mine")
    run("demo")
    assert Path("adamref-demo/user_cost.xlsx").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("eval apr23.buibhx --data nowhere.csv", "nowhere.csv: No such file"),
        ("eval apr23.buibhx --data bank.csv --out bank.csv", "overwritten"),
        ("eval apr23.buibhx --data bank.csv --out x.doc", "must end in"),
        ("eval apr23.buibhx --data bank.csv --out no/x.csv", "no folder"),
        ("eval apr23.buibhx --data bank.csv --set iwbid=x", "not a number"),
        ("eval buibhx --data bank.csv", "apr23.buibhx"),
        ("simulate apr24 --period 2020", "The models are"),
        ("simulate apr23 --period 2030:2020", "ends before it starts"),
        ("simulate apr23 --period 2020 --rate 4.5", "write 0.02 for 2%"),
        ("simulate apr23 --period 2020 --seed 1", "--draws"),
        ("simulate apr23 --period 2020 --set gap=1", "phk.gap or fkbh.gap"),
        ("simulate apr23 --period 2020 --shock pcpuxh=0", "2020, the shocked run"),
        ("check bank.csv --against apr23", "line 1"),
        ("export fit18 --out x.frm", "--stand-in"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(run, bank, arguments, message):
    result = run(*arguments.split(), status=2)
    assert message in result.stderr and not result.stdout
    assert [path.name for path in Path().iterdir()] == ["bank.csv"]
