"""The whole job, from the Danish table to a memo with three scenarios."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import adamref
from refimpl.forecasting.series import FIVE

SCENARIOS = "scenario,assumption\nrates,iwbz+2pp\ndeduction,tsuih=25%\ntaxes,tssyej*1.25\ntaxes,spzejh+25%\n"


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_forecast_command(record, data, tmp_path, vintage):
    (tmp_path / "scenarios.csv").write_text(SCENARIOS)
    flags = ["--data", data / "denmark/annual.csv", "--until", "2028", "--scenarios", "scenarios.csv"]
    command = [sys.executable, "-m", "adamref", "forecast", vintage, *flags, "--out", "memo.xlsx"]
    record(f"forecast {vintage}", lambda: subprocess.run(command, cwd=tmp_path, capture_output=True, check=True), 5)
    record.figures["forecast"] = max(record.figures.get("forecast", 0), record.figures[f"forecast {vintage}"])
    assert (tmp_path / "memo.xlsx").stat().st_size


def test_the_ragged_bank_to_a_memo(record, data, tmp_path):
    bank, recent, memo = (tmp_path / name for name in ("bank.csv", "recent.csv", "memo.docx"))
    adamref.bank(data / "denmark/ragged.toml", out=bank, recent_out=recent)
    command = [sys.executable, "-m", "adamref", "forecast", "apr23", "--data", bank, "--recent", recent]
    command += ["--until", "2030", "--draws", "2000", "--out", memo]
    assert b"known to 2026q1" in record("memo", lambda: subprocess.check_output(command), 3) and memo.exists()


@pytest.mark.parametrize("drivers", ["actual", "assumed"])
def test_the_panel(figures, data, drivers):
    """Not of speed, but too slow for the tests: the errors from every origin that has 20 years of history."""
    columns = dict(zip(("house_price", "rate", "consumer_prices", "consumption", "investment"), FIVE))
    table = pd.read_csv(data / "panel/countries.csv", index_col="year").rename(columns=columns)
    errors = []
    for _, rows in table.groupby("country"):
        origins, draws = f"{rows.index[19]}:{rows.index[-2]}", 500 * (drivers == "assumed")
        result = adamref.backtest("apr23", rows[list(FIVE)], origins=origins, basic=True, drivers=drivers, draws=draws)
        errors.append(result.trial.errors["phk"][:4])
    *misses, covered = np.concatenate(errors, axis=1)[..., ::2]
    model, walk, ar1 = np.sqrt(np.nanmean(np.square(misses), axis=1))
    found = {"model": model / walk, "AR(1)": ar1 / walk}
    if draws:
        found["coverage"] = np.nanmean(covered, axis=0)
    figures |= {f"Panel, {drivers} drivers, {name}": values.round(3) for name, values in found.items()}
    assert (model < walk).all()
