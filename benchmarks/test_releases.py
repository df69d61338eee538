"""The release check, on Jul17x against our edit of it, and against its edited rewrite in the other dialect."""

import json
import re
import subprocess
import sys

import pytest

import adamref
from tests.support.rewrites import native_text


@pytest.fixture(scope="module")
def texts(data):
    path = data / "adam-jul17/jul17x.frm"
    return path.read_text(), native_text(adamref.load_model(path)).replace("0.5*", "0.51*", 50)


def _written(folder, texts, copies=1):
    """Each copy has names of its own, with the same suffix on a variable and on its add-factor."""
    name = re.compile(r"(?<![\w.<,])(?!(?:frml|log|exp|dlog|dif)\b)[a-z]\w*", re.IGNORECASE)
    paths = folder / "old.frm", folder / "new.frm"
    for path, text in zip(paths, texts):
        path.write_text("".join(name.sub(rf"\g<0>_{i}", text) if i else text for i in range(copies)))
    return paths


def test_check_command(record, texts, tmp_path):
    old, new = _written(tmp_path, texts)
    command = [sys.executable, "-m", "adamref", "check", new, "--against", old]
    assert record("check", lambda: subprocess.run(command, capture_output=True), 5).returncode == 1


@pytest.mark.parametrize("name", ["check edited", "check edited with data"])
def test_check_sorts_by_cause(record, data, name):
    folder = data / "adam-jul17"
    command = [sys.executable, "-m", "adamref", "check", folder / "edited.frm", "--against", folder / "jul17x.frm"]
    if name.endswith("data"):
        command += ["--data", folder / "invented-bank.csv", "--period", "2020:2021"]
    printed = record(name, lambda: subprocess.run(command, capture_output=True), 3, warm=False).stdout
    assert b"6 edits, 2 restructurings, 3 renames" in printed
    assert (b"accounts for: phk" in printed) == name.endswith("data")


@pytest.mark.parametrize(("name", "copies"), [("check in process", 1), ("check x10", 10)])
def test_check_scales(record, texts, tmp_path, name, copies):
    old, new = _written(tmp_path, texts, copies)
    counts = record(name, lambda: adamref.check(new, old).counts, 3, warm=False)
    assert counts["same"] + counts["changed"] == 4124 * copies
    assert 0 < counts["changed"] <= 50 * copies


def test_gaps_command(record, data):
    command = [sys.executable, "-m", "adamref", "gaps", data / "adam-jul17/jul17x.frm"]
    assert b"74 error-correction" in record("gaps", lambda: subprocess.check_output(command), 5)


def test_a_release_of_smec_with_experiments_and_properties(record, data, tmp_path):
    old = data / "smec-f19/smec.frm"
    new, suite = tmp_path / "new.frm", tmp_path / "suite.csv"
    new.write_bytes(old.read_bytes().replace(b"0.77267", b"0.78").replace(b"0.30668", b"0.35"))
    shocks = [
        "tg+0.01",
        "iwbz+0.01",
        "iwbz+0.01; hold phk",
        "tg+0.01; hold lnap",
        "jrlnap+0.01@2020",
        "jrfcp+0.01@2020",
    ]
    shocks += ["jrphk+0.05@2020", "tsuih-0.05", "kbfcpw+0.01", "fy+1% by jrfcp"]
    suite.write_text("scenario,assumption\n" + "".join(f"no. {i},{shock}\n" for i, shock in enumerate(shocks)))
    command = [sys.executable, "-m", "adamref", "check", new, "--against", old, "--data", old.with_name("bank.csv")]
    command += ["--experiments", suite, "--nominal", "y", "--real", "fy", "--json"]
    found = json.loads(record("check smec", lambda: subprocess.run(command, capture_output=True), 3, warm=False).stdout)
    assert len(found["multipliers"]) == 10 and found["homogeneity"]["broken"] == ["peeiw"]
