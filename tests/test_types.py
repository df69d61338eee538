"""What a type checker makes of a user's script, in a folder of its own."""

import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import require

ROOT = Path(__file__).parents[1]

RIGHT = """
import numpy as np

import adamref
from adamref import apr23

run = adamref.simulate("apr23", period="2025:2030", shocks="iwbz+1pp", fit=False)
print(run.pct, run.summary(), run.notes)
print(adamref.evaluate("apr23.buibhx", "bank.csv", values={"iwbid": 0.007}))
print(apr23.phkw(pibh=[1.0, 1.1], phgk=0.9, c=apr23.CAPITAL.replace(markup=-0.2))[0])
print(adamref.dlog(np.ones(3)).mean())
"""
MISTAKES = {
    'adamref.simulat("apr23", period="2025:2030")': "attr-defined",
    'adamref.simulate("apr23", period="2025:2030", shock="iwbz+1pp")': "call-arg",
    'adamref.simulate("apr23", period="2025:2030").levles': "attr-defined",
    'adamref.evaluate("apr23.phk", "bank.csv", standin=True)': "call-arg",
    "adamref.apr23.wages": "attr-defined",
    "adamref.apr23.phkw(pibh=1.0, phgk=1.0, phk=1.0)": "call-arg",
    'adamref.apr23.phkw(pibh="1.0", phgk=1.0)': "arg-type",
    'adamref.dlog("phk")': "arg-type",
}


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """One run of mypy, as (file, line, code). It finds adamref as an installed package, which needs py.typed."""
    require(importlib.util.find_spec("mypy"), "mypy is not installed")
    folder = tmp_path_factory.mktemp("user")
    (folder / "right.py").write_text(RIGHT)
    (folder / "wrong.py").write_text("\n".join(["import adamref", *MISTAKES]))
    command = [sys.executable, "-m", "mypy", "--cache-dir", ROOT / ".mypy_cache" / "user", "right.py", "wrong.py"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 1, result.stdout + result.stderr
    return re.findall(r"^(.+?):(\d+): error: .*\[([a-z-]+)\]$", result.stdout, re.MULTILINE)


def test_a_right_script_passes(errors):
    assert [error for error in errors if error[0] != "wrong.py"] == []


def test_each_mistake_is_caught(errors):
    expected = [("wrong.py", str(line), code) for line, code in enumerate(MISTAKES.values(), start=2)]
    assert [error for error in errors if error[0] == "wrong.py"] == expected
