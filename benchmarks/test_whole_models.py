"""Whole models on both engines, beside ModelFlow with jit. Every answer is checked."""

import contextlib
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import adamref
from tests.support.builders import frame, model

SCENARIOS = 10_000
SMEC_DRAWS = {"all": {}, "one": {"sd": {"fcp": 0.01}}}  # as large as in the bank's history, or as stated
FIRST_PATH = """
import sys, time, warnings
import adamref

warnings.simplefilter("ignore")
options = {"period": "2020:2029", "fit": True}
model, bank = adamref.load_model(sys.argv[1]), adamref.read_bank(sys.argv[2])
simulator = adamref.Simulator(model, bank, engine="numpy", **options).bound
start = time.perf_counter()
from refimpl.solver.backends import backend_for
simulator.backend = backend_for("native", model, 10)
model.plans.clear()
simulator.solve(simulator.setup, simulator.periods, "the first run")
print(time.perf_counter() - start)
"""


class Peer(NamedTuple):
    file: str
    shocked: str  # gets 1 added in the first period
    damping: float  # ModelFlow's `alfa`


PEERS = {"FRB/US": Peer("frbus-2023", "rffintay_aerr", 1.0), "Pakistan": Peer("pakistan-2025", "wldfcrude_petro", 0.5)}


@pytest.fixture(scope="module", params=PEERS)
def case(request, data):
    """The model's title and file, its entry above, and ModelFlow's stored answer."""
    peer = PEERS[request.param]
    path = data / f"modelflow/{peer.file}.pcim"
    assert path.is_file()  # or ModelFlow would look for it on the internet
    return request.param, path, peer, pd.read_csv(data / f"modelflow/{peer.file}-shock.csv", index_col="period")


def shocked_columns(stored):
    return [name for name in stored if not name.endswith("_base")]


def test_modelflow_jit(record, modelflow, case, request, monkeypatch):
    title, path, peer, stored = case
    theirs, bank = modelflow.modelload(str(path))
    first, last = (bank.index[bank.index.astype(str) == str(period)][0] for period in stored.index[[0, -1]])
    bank.loc[first, peer.shocked.upper()] += 1
    options = {"relconv": 1e-9, "conv": "*", "alfa": peer.damping, "max_iterations": 500, "reset_options": True}
    compiled = request.config.cache.mkdir("modelflow")  # its jit takes minutes, and keeps its code here
    monkeypatch.syspath_prepend(compiled)
    with contextlib.chdir(compiled):
        solved = record(f"modelflow {title}", lambda: theirs(bank, first, last, ljit=True, silent=1, **options), 40)
    for name in shocked_columns(stored):
        np.testing.assert_allclose(solved.loc[first:last, name.upper()], stored[name], rtol=1e-7)


@pytest.mark.parametrize("engine", ["numpy", "auto"])
def test_one_path(record, case, engine):
    title, path, peer, stored = case
    first, last = stored.index[[0, -1]]
    simulator = adamref.Simulator(path, path, period=f"{first}:{last}", engine=engine)
    run = record(f"{engine} {title} path", lambda: simulator.run(f"{peer.shocked}+1@{first}:{first}"), 40)
    for name in shocked_columns(stored):
        np.testing.assert_allclose(run[name], stored[name], rtol=1e-7)


def test_many_scenarios(record, case, crew):
    """The shock's size runs from 0 to 1, so the first and the last scenario are the stored ones."""
    title, path, peer, stored = case
    first, last = stored.index[[0, -1]]
    simulator = adamref.Simulator(path, path, period=f"{first}:{last}", engine=crew.engine)
    shock = adamref.Shock(peer.shocked, "+", np.linspace(0, 1, SCENARIOS), f"{first}:{first}")
    name = shocked_columns(stored)[0]
    many = record(f"{crew} {title} scenario", lambda: simulator.run_many(shock, name), crew.rounds, per=SCENARIOS)
    np.testing.assert_allclose(many[name][[0, -1]], [stored[f"{name}_base"], stored[name]], rtol=1e-7)


@pytest.fixture(scope="module")
def first_fans():
    return {}


@pytest.mark.parametrize("which", SMEC_DRAWS)
def test_smec_draws(record, data, crew, which, first_fans):
    """The native engine's bands are held to those of numpy, which runs first."""
    files = (data / "smec-f19/smec.frm", data / "smec-f19/bank.csv")
    smec = adamref.Simulator(*files, period="2020:2025", engine=crew.engine)
    options = {"keep": ["fy", "phk", "ul"], **SMEC_DRAWS[which]}
    fan = record(f"{crew} {which} draws", lambda: smec.stochastic(SCENARIOS, **options), crew.rounds)
    first = first_fans.setdefault(which, fan)
    assert fan.failed == first.failed
    np.testing.assert_allclose(fan.frame, first.frame, rtol=1e-7)


@pytest.fixture(scope="module")
def jul17x(data):
    return data / "adam-jul17/jul17x.frm", data / "adam-jul17/invented-bank.csv"


def test_jul17x_one_path(record, jul17x, engine):
    """The bank is invented and has no known answer, so the run is put back into its equations."""
    simulator = adamref.Simulator(*jul17x, period="2020:2029", fit=True, engine=engine)
    run = record(f"{engine} Jul17x path", lambda: simulator.run("tg+0.01"), 5)
    setup = simulator.bound.setup
    assert (run["fy"] != run.unshocked.fy).all()
    for name, level in simulator.bound.task(setup).plan.equations.items():
        miss = np.abs(setup.value(level, run.path.solved) - run.path.solved[name])
        assert (miss <= 1e-8 * setup.term_size(name, run.path.solved) + 1e-12)[setup.rows].all(), name


def test_jul17x_first_native_path(record, jul17x):
    """In a process of its own: loading LLVM, compiling the solver, planning, and one run."""
    seconds, command = [], [sys.executable, "-c", FIRST_PATH, *jul17x]
    record("process", lambda: seconds.append(float(subprocess.check_output(command))), 3, warm=False)
    record.figures["native Jul17x first"] = np.median(seconds)


@pytest.mark.parametrize("blocks", [1_000, 10_000])
def test_many_small_blocks(record, engine, blocks):
    names = [f"y{i}" for i in range(blocks)]
    equations = [f"{name} = {name}**0.5 + 0.5*{other}" for name, other in zip(names, ["x", *names])]
    bank = frame(2000, 3, x=4, **dict.fromkeys(names, 4.4))

    def first_run():
        return adamref.simulate(model(*equations), bank, period="2002", engine=engine)

    adamref.Simulator(model("y = x"), bank, period="2002", engine=engine)  # the engine's own start is not counted
    run = record(f"{engine} {blocks} blocks", first_run, 1, warm=False)
    np.testing.assert_allclose(run[names[-1]], 4, rtol=1e-9)
