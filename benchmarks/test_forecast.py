"""The whole job, from the Danish table to a memo with three scenarios."""

import subprocess
import sys

import pytest

SCENARIOS = "scenario,assumption\nrates,iwbz+2pp\ndeduction,tsuih=25%\ntaxes,tssyej*1.25\ntaxes,spzejh+25%\n"


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_forecast_command(record, data, tmp_path, vintage):
    (tmp_path / "scenarios.csv").write_text(SCENARIOS)
    flags = ["--data", data / "denmark/annual.csv", "--until", "2028", "--scenarios", "scenarios.csv"]
    command = [sys.executable, "-m", "adamref", "forecast", vintage, *flags, "--out", "memo.xlsx"]
    record(f"forecast {vintage}", lambda: subprocess.run(command, cwd=tmp_path, capture_output=True, check=True), 5)
    record.figures["forecast"] = max(record.figures.get("forecast", 0), record.figures[f"forecast {vintage}"])
    assert (tmp_path / "memo.xlsx").stat().st_size
