"""Files that the first release wrote with `estimate --json`, on its constructed history, and what it made of them."""

import json
from pathlib import Path

import pytest

import adamref

RELEASED = Path(__file__).parents[1] / "released"
PHK, FKBH = RELEASED / "estimate_phk.json", RELEASED / "estimate_fkbh.json"


def simulated(run, *options):
    run("simulate", "apr23", "--estimates", PHK, "--estimates", FKBH, "--out", "out.csv", *options)
    return adamref.read_bank("out.csv")


def test_on_the_constructed_baseline(run):
    as_released = ("--exogenize", "nbs")  # that release held it fixed
    result = simulated(run, "--period", "2025:2035", "--shock", "iwb30+0.01", "--show", "pct", *as_released)
    assert result.phk.iloc[[0, 4, 10]].tolist() == pytest.approx([-1.2232289048, -2.7522774506, -1.9237785910], 1e-7)
    assert result.fkbh.iloc[[0, 4, 10]].tolist() == pytest.approx([-0.0181108133, -0.2273870089, -0.5326668615], 1e-7)


def test_on_a_databank_where_the_trend_corrections_count_too(run, history):
    """The numbers are that release's without the bank's fkbhw and phkw, which it wrongly read as lags."""
    adamref.write_bank(history, "constructed.csv")
    result = simulated(run, "--data", "constructed.csv", "--period", "2015:2024")
    assert result.phk.iloc[[0, 9]].tolist() == pytest.approx([1.4196388560, 1.7131946260], 1e-8)
    assert result.fkbh.iloc[[0, 9]].tolist() == pytest.approx([4677866.8088, 5483706.0304], 1e-8)


@pytest.mark.parametrize("path", [PHK, FKBH], ids=["phk", "fkbh"])
def test_the_same_estimate_has_the_same_keys_and_numbers(history, path):
    released = json.loads(path.read_text())
    today = adamref.estimate(released["equation"], history, period=released["period"]).as_dict()
    assert today.keys() >= released.keys()
    for key in ("coef", "se", "split", "values", "r2"):
        assert today[key] == pytest.approx(released[key])
