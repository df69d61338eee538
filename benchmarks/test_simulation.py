"""Our simulator beside ModelFlow, each checked against the same answers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import adamref

SHOCKS = ["iwb30+0.01", "iwbflx+0.01"]
SCENARIOS = 10_000
MODELFLOW_SMEC = """
import sys
import pandas as pd
from modelclass import model

smec = model(open(sys.argv[1]).read())
bank = pd.read_csv(sys.argv[2], index_col=0).rename(columns=str.upper)
bank = bank.reindex(columns=bank.columns.union(smec.allvar)).fillna(0.0)
bank.loc[2020:, "TG"] += 0.01
solved = smec(bank, 2020, 2025, solver="newton", newton_absconv=1e-6, max_iterations=100, nonlin=5, silent=1)
solved.loc[2020:].rename(columns=str.lower).to_csv(sys.argv[3])
"""
DRAWS = """
import sys, time
from tests.support.memory import peak_megabytes
import adamref

simulator = adamref.Simulator("apr23", period="2025:2124", engine=sys.argv[2])
start = time.perf_counter()
fan = simulator.stochastic(int(sys.argv[1]), keep=["phk", "fkbh", "fibh"])
seconds = time.perf_counter() - start
assert fan.failed == 0 and abs(fan.bands["phk"][2] / simulator.run()["phk"] - 1).max() < 0.02  # the median
print(seconds, peak_megabytes())
"""


@pytest.fixture(scope="module")
def housing(data):
    folder = data / "housing-constructed"
    return (
        folder / "model.frm",
        adamref.read_bank(folder / "input.csv"),
        adamref.read_bank(folder / "modelflow_interest.csv"),
    )


def test_housing_modelflow_jit(record, modelflow, housing):
    path, bank, expected = housing
    model, shocked = modelflow(path.read_text()), bank.rename(columns=str.upper).set_axis(bank.index.year)
    shocked.loc[2020:, ["IWB30", "IWBFLX"]] += 0.01
    options = {"relconv": 1e-10, "absconv": 1e-12, "max_iterations": 200, "silent": 1, "reset_options": True}
    solved = record("modelflow housing", lambda: model(shocked, 2020, 2119, ljit=True, stringjit=True, **options), 100)
    np.testing.assert_allclose(solved.loc[2020:, expected.columns.str.upper()], expected, rtol=1e-9)


def test_housing_one_path(record, housing, engine):
    path, bank, expected = housing
    simulator = adamref.Simulator(path, bank, period="2020:2119", engine=engine)
    run = record(f"{engine} housing path", lambda: simulator.run(SHOCKS), 500)
    np.testing.assert_allclose(run.levels[expected.columns], expected, rtol=1e-9)


def test_housing_one_path_from_frame_to_frame(record, housing, engine):
    path, bank, expected = housing
    model = adamref.load_model(path)
    options = {"period": "2020:2119", "shocks": SHOCKS, "engine": engine}
    levels = record(f"{engine} housing frames", lambda: adamref.simulate(model, bank, **options).levels, 200)
    np.testing.assert_allclose(levels[expected.columns], expected, rtol=1e-9)


def test_housing_many_scenarios(record, housing, crew):
    path, bank, expected = housing
    simulator = adamref.Simulator(path, bank, period="2020:2119", engine=crew.engine)
    shifts = np.linspace(-0.01, 0.01, SCENARIOS)
    shocks = [adamref.Shock(name, "+", shifts) for name in ("iwb30", "iwbflx")]
    result = record(f"{crew} housing scenario", lambda: simulator.run_many(shocks), 20, per=SCENARIOS)
    np.testing.assert_allclose(np.transpose([result[name][-1] for name in expected]), expected, rtol=1e-9)


def test_read_and_order(record, data):
    stages = record("read", lambda: adamref.load_model(data / "adam-jul17/jul17x.frm").stages, 7)
    assert max(len(stage.feedback + stage.recursive) for stage in stages) == 1716


def test_read_and_order_modelflow(record, modelflow, data):
    core = record("modelflow read", lambda: modelflow((data / "adam-jul17/jul17x.frm").read_text()).coreorder, 3)
    assert len(core) == 1716


def _check_smec(path, data):
    expected = pd.read_csv(data / "smec-f19/vat_shock.csv", index_col=0)
    np.testing.assert_allclose(pd.read_csv(path, index_col=0)[expected.columns], expected, rtol=1e-6)


def test_smec(record, data, tmp_path):
    smec, out = data / "smec-f19", tmp_path / "out.csv"
    arguments = [
        smec / "smec.frm",
        "--data",
        smec / "bank.csv",
        "--period",
        "2020:2025",
        "--shock",
        "tg+0.01",
        "--out",
        out,
    ]
    record("smec", lambda: subprocess.run([sys.executable, "-m", "adamref", "simulate", *arguments], check=True), 5)
    _check_smec(out, data)


def test_smec_modelflow(record, modelflow, data, tmp_path):
    """ModelFlow cannot read Gekko's dialect, so it is handed the equations written out, outside the timing."""
    from refimpl.graph.printing import text

    relations = adamref.load_model(data / "smec-f19/smec.frm").relations.values()
    lines = (f"FRML <> {r.name} = {text(r.full, differences=False)} $\n" for r in relations if not r.role)
    (path := tmp_path / "smec.frm").write_text("".join(lines).upper())
    command = [sys.executable, "-c", MODELFLOW_SMEC, path, data / "smec-f19/bank.csv", tmp_path / "out.csv"]
    record("modelflow smec", lambda: subprocess.run(command, check=True, cwd=tmp_path), 3)
    _check_smec(tmp_path / "out.csv", data)


@pytest.mark.parametrize("draws", [100_000, 1_000_000])
def test_quantile_bands(record, draws, engine):
    pytest.importorskip("resource")
    results = []
    command = [sys.executable, "-c", DRAWS, str(draws), engine]
    record("process", lambda: results.append([*map(float, subprocess.check_output(command).split())]), 3, warm=False)
    name = f"{engine} {draws} draws"
    record.figures[name], record.figures[f"{name} MB"] = np.median(results, axis=0)
