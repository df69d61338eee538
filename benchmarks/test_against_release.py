"""Whole commands beside those of the last release, in turns. The other benchmarks check the answers' numbers."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest

RELEASE, ROOT = "5976288", Path(__file__).parents[1]
ROUNDS = 3
JUL17X = "{data}/adam-jul17/jul17x.frm --data {data}/adam-jul17/invented-bank.csv"
COMMANDS = {  # each with a text that its answer holds
    "simulate": (f"simulate {JUL17X} --period 2020:2029 --fit --shock tg+0.01 --series fy --show pct", b"2029"),
    "check": (f"check {{data}}/adam-jul17/edited.frm --against {JUL17X} --period 2020:2021", b"accounts for: phk"),
    "forecast": (
        "forecast apr23 --data {data}/denmark/annual.csv --until 2028 --add-factors fade --out m.xlsx",
        b"2028",
    ),
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    if subprocess.run(["git", "archive", RELEASE, "--output", folder / "source.zip"], cwd=ROOT).returncode:
        pytest.skip(f"the history lacks {RELEASE}")
    subprocess.run([sys.executable, "-m", "zipfile", "--extract", folder / "source.zip", folder], check=True)
    return folder


@pytest.mark.parametrize("name", COMMANDS)
def test_command(record, data, released, tmp_path, name):
    words, expected = COMMANDS[name]
    command = [sys.executable, "-m", "adamref", *(word.format(data=data) for word in words.split())]
    seconds = {released: [], ROOT: []}

    def both():
        for source, times in seconds.items():
            start = time.perf_counter()
            done = subprocess.run(
                command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(source)}, capture_output=True
            )
            times.append(time.perf_counter() - start)
            assert expected in done.stdout

    record(f"{name} in turns", both, ROUNDS)
    record.figures[f"released {name}"], record.figures[f"whole {name}"] = (
        statistics.median(times[1:]) for times in seconds.values()
    )
