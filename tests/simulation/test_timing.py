import json
from pathlib import Path

import pytest

RELEASED = Path(__file__).parents[1] / "released/benchmark.json"  # by a35d41b; only the platform's name is shortened


def test_times_that_the_first_release_saved_stand_beside_new_ones(run):
    result = run("benchmark", "apr23", "--period", "2025:2030", "--scenarios", 10, "--compare", RELEASED)
    rows = {line.rsplit(maxsplit=3)[0]: line.split()[-2] for line in result.stdout.splitlines()[1:]}
    saved = json.loads(RELEASED.read_text())["seconds"]
    assert {step: float(ms) / 1000 for step, ms in rows.items()} == pytest.approx(saved, rel=1e-5)
