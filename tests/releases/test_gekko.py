"""To Gekko and back. Gekko 3.1.13 wrote the files in gekko/written; it does not run in these tests."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import adamref
from adamref import DataWarning, InputError
from refimpl.equations.declare.catalogue import BLOCKS
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import assert_close, frame, model
from tests.support.findings import refused


def test_smec_on_gekkos_bank_gives_gekkos_solution(data):
    theirs = adamref.read_bank(data / "gekko/written/smec_vat.csv")
    smec, bank = data / "smec-f19/smec.frm", data / "gekko/written/smec.gbk"
    ours = adamref.simulate(smec, bank, period="2020:2025", shocks="tg+0.01").levels
    assert ours.shape == (6, 973)
    misses = (ours - theirs[ours.columns]).abs() / (1 + ours.abs())
    assert misses.max(skipna=False).max(skipna=False) < 1e-6


def test_gekkos_precedence_functions_and_reverse_step(data):
    folder = data / "gekko/written"
    theirs = adamref.read_bank(folder / "syntax_solved.csv")
    with pytest.warns(DataWarning, match="as in Gekko"):
        run = adamref.simulate(folder / "syntax.frm", folder / "syntax_input.csv", period="2001:2003")
    assert_close(run.whole_bank().frame().loc[theirs.index, theirs.columns], theirs, 1e-13)


def test_gekkos_banks_hold_what_went_into_them(data):
    folder = data / "gekko/written"
    for name in ("a_b.gbk", "a_comma.csv"):
        assert_close(adamref.read_bank(folder / name).x, [1.234, -2.5e-7, np.nan, 1234567.891], 1e-15)
    theirs, given = (adamref.read_bank(path) for path in (folder / "smec.gbk", data / "smec-f19/bank.csv"))
    assert_close(theirs.loc[given.index, given.columns], given, 1e-14)


@pytest.mark.parametrize("name", BLOCKS)
def test_an_exported_vintage_runs_on_the_bank_of_its_run(name, tmp_path):
    period = "1971q1:1972q4" if name.startswith("kvarts") else "2025:2030"
    shocks = "iwbz+1pp" if BLOCKS[name].levers else ()
    run = adamref.simulate(name, period=period, shocks=shocks, inflation=0.03)
    bank = run.whole_bank().frame()
    adamref.export(name, tmp_path / "m.frm", stand_in=True)
    again = adamref.simulate(tmp_path / "m.frm", bank, period=period).levels
    assert_close(again, bank.loc[again.index, again.columns], 1e-9)
    assert_close(bank.loc[again.index, run.names], run.levels, 0)


def test_real_data_get_nothing_constructed(history):
    housing = history.drop(columns=["lna", "d8587"], errors="ignore")
    bank = adamref.simulate("apr23", housing, period="2020:2022").whole_bank()
    assert "d8587" in bank and "lna" not in bank


def test_the_banks_columns_have_one_order(tmp_path):
    (tmp_path / "m.frm").write_text("".join(f"FRML _GJRD {name} = x $" for name in "abcefg"))
    (tmp_path / "b.csv").write_text("period,x\n2000,1\n")
    for seed in "12":
        command = f"-m adamref simulate m.frm --data b.csv --period 2000 --bank-out {seed}.csv".split()
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, *command], cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert (tmp_path / "1.csv").read_text() == (tmp_path / "2.csv").read_text()


def solved_from_files(folder, bank, period, names):
    """Without the results that the bank holds."""
    given = adamref.read_bank(folder / bank)
    given.loc[period.partition(":")[0] :, names] = np.nan
    return adamref.simulate(folder / "model.frm", given, period=period).levels[names]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "period", "options"),
    [
        ("apr23", "2025:2030", {"shocks": ["iwbz+1pp", "nbs+10%"], "values": {"usercost": -4}}),
        ("jul17x", "2025:2030", {"targets": {"phk*1.02": "jrphk"}}),
        ("kvarts", "1971q1:1972q4", {"shocks": "gift+1"}),
    ],
)
def test_the_files_for_gekko_give_both_paths(tmp_path, name, period, options):
    run = adamref.simulate(name, period=period, **options)
    run.write_gekko(tmp_path)
    names = run.path.bound.model.endogenous
    assert_close(solved_from_files(tmp_path, "baseline.csv", period, names), run.unshocked[names], 1e-8)
    assert_close(solved_from_files(tmp_path, "scenario.csv", period, names), run.levels[names], 1e-8)


def test_a_fits_residuals_become_series_with_free_names(tmp_path):
    data = frame(2000, x=[1, 2], y=[5, 9], y_residual=1)
    with pytest.warns(DataWarning, match="residuals are carried"):
        run = adamref.simulate(model("y = x + y_residual"), data, period="2001", fit=True, shocks="x+1")
    run.write_gekko(tmp_path)
    assert adamref.read_bank(tmp_path / "scenario.csv").y_residual_["2001"] == 6
    assert solved_from_files(tmp_path, "scenario.csv", "2001", ["y"]).y.item() == 10


def test_modelflows_functions_are_written_in_gekkos_or_refused(tmp_path):
    data = frame(2000, x=[4, 4], pch=3)
    text = "FRML <> Y = SQRT(X) + LOGIT_INVERSE(1000) + LOGIT_INVERSE(-LOG(3)) + PCH(-1) $"
    adamref.simulate(parse_frm(text), data, period="2001").write_gekko(tmp_path)
    assert "pch[-1]" in (tmp_path / "model.frm").read_text()
    assert solved_from_files(tmp_path, "baseline.csv", "2001", ["y"]).y.item() == pytest.approx(6.25)
    with pytest.raises(InputError, match="cannot hold the equations for c"):
        adamref.simulate(parse_frm(text + "FRML <> C = X > 1 $"), data, period="2001").write_gekko(tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_a_second_solution_that_gekko_may_find_is_refused(tmp_path):
    data = frame(1999, x=2, y=[1, 1, 2])  # y is 1 or 2
    run = adamref.simulate(model("y = (y*y + x)/3"), data, period="2001", fit=True)
    assert refused(run.write_gekko, tmp_path) == "not-repeated" and not list(tmp_path.iterdir())


def test_the_command_writes_a_folder_but_never_over_its_input(run):
    run("simulate", "kvarts", "--period", "1971q1:1971q4", "--gekko", "g")
    commands = Path("g/run.gcm").read_text()
    assert "option freq = q;" in commands and "time 1971q1 1971q4;" in commands and "scenario" not in commands
    assert "Constructed data" in commands
    with pytest.raises(InputError, match="would be overwritten"):
        adamref.simulate("g/model.frm", "g/baseline.csv", period="1971q1").write_gekko("g")
    again = ["simulate", "g/model.frm", "--data", "g/baseline.csv", "--period", "1971q1"]
    assert "would be overwritten" in run(*again, "--gekko", "g", status=2).stderr
    assert "Leave out --static" in run(*again, "--gekko", "h", "--static", status=2).stderr


def test_an_export_asks_for_what_the_paper_does_not_print(run):
    assert "prints no value for" in run("export", "fit18", "--out", "m.frm", status=2).output
    assert not Path("m.frm").exists()


def test_an_export_names_the_calendar_series_that_gekko_needs(run):
    run("export", "apr23", "--out", "m.frm")
    assert "calendar series in the databank: d06, d6608, d8587, tid." in Path("m.frm").read_text()


def test_a_run_replaces_the_files_of_an_earlier_one(tmp_path):
    adamref.simulate("apr23", period="2025:2026", shocks="iwbz+1pp").write_gekko(tmp_path)
    written = adamref.simulate("apr23", period="2025:2027").write_gekko(tmp_path)
    assert set(tmp_path.iterdir()) == set(written) and "2027" in (tmp_path / "run.gcm").read_text()


@pytest.mark.parametrize("name", ["model.frm", "baseline.csv", "run.gcm"])
@pytest.mark.parametrize("was_ours", [False, True])
def test_no_file_of_the_users_is_replaced(tmp_path, name, was_ours):
    run = adamref.simulate("apr23", period="2025:2026")
    if was_ours:
        run.write_gekko(tmp_path)
    with (tmp_path / name).open("a") as file:
        file.write("// my own work\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(adamref.InputError, match=name):
        run.write_gekko(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
