"""Commands and a warm path beside the last release's, in turns. The other benchmarks check the answers' numbers."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

RELEASE, ROOT = "5976288", Path(__file__).parents[1]
ROUNDS = 5
JUL17X = "{data}/adam-jul17/jul17x.frm --data {data}/adam-jul17/invented-bank.csv"
COMMANDS = {  # each with a text that its answer holds
    "simulate": (f"simulate {JUL17X} --period 2020:2029 --fit --shock tg+0.01 --series fy --show pct", b"2029"),
    "check": (f"check {{data}}/adam-jul17/edited.frm --against {JUL17X} --period 2020:2021", b"accounts for: phk"),
    "forecast": (
        "forecast apr23 --data {data}/denmark/annual.csv --until 2028 --add-factors fade --out m.xlsx",
        b"2028",
    ),
}
WARM_PATH = """
import statistics, sys, timeit, adamref
simulator = adamref.Simulator(*sys.argv[1:], period="2020:2029", fit=True, engine="native")
answer = simulator.run("tg+0.01").pct["fy"].iloc[-1]
print(statistics.median(timeit.repeat(lambda: simulator.run("tg+0.01"), number=1, repeat=15)), answer)
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    if subprocess.run(["git", "archive", RELEASE, "--output", folder / "source.zip"], cwd=ROOT).returncode:
        pytest.skip(f"the history lacks {RELEASE}")
    subprocess.run([sys.executable, "-m", "zipfile", "--extract", folder / "source.zip", folder], check=True)
    return folder


def output_of(command, source, folder):
    """Both sides keep their bytecode after a first run, as an installed package does."""
    settings = {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True).stdout


@pytest.mark.parametrize("name", COMMANDS)
def test_command(record, data, released, tmp_path, name):
    words, expected = COMMANDS[name]
    command = [sys.executable, "-m", "adamref", *(word.format(data=data) for word in words.split())]
    seconds = {released: [], ROOT: []}

    def both():
        for source, times in seconds.items():
            start = time.perf_counter()
            printed = output_of(command, source, tmp_path)
            times.append(time.perf_counter() - start)
            assert expected in printed

    record(f"{name} in turns", both, ROUNDS)
    record.figures[f"released {name}"], record.figures[f"whole {name}"] = (
        statistics.median(times[1:]) for times in seconds.values()
    )


def test_a_warm_path_of_jul17x(record, data, released, tmp_path):
    command = [sys.executable, "-c", WARM_PATH, data / "adam-jul17/jul17x.frm", data / "adam-jul17/invented-bank.csv"]
    found = {released: [], ROOT: []}

    def both():
        for source, runs in found.items():
            runs.append([*map(float, output_of(command, source, tmp_path).split())])

    record("warm path in turns", both, ROUNDS, warm=False)
    (old_time, old_answer), (new_time, new_answer) = (np.median(runs, axis=0) for runs in found.values())
    record.figures["released warm path"], record.figures["warm path"] = old_time, new_time
    assert new_answer == pytest.approx(old_answer, rel=1e-7)
