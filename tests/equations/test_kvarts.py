import csv

import numpy as np
import pytest

import adamref
from adamref import kvarts, kvarts_methods
from tests.support.builders import assert_close


def test_printed_weights():
    impulse = np.eye(24)[12]
    e, f = kvarts.completions(impulse)[12:], kvarts.investment(1, impulse)[12:]
    assert (e.argmax(), *np.round([e[:5].sum(), e.sum(), f.sum()], 9)) == (2, 0.81, 1.008, 0.988)
    assert kvarts.investment(1, impulse, kvarts.INVESTMENT_REPAIRED)[12:].sum() == pytest.approx(0.9817)
    assert np.abs(kvarts_methods.quarterly_investment_weights(e)[:11] - f[:11]).max() < 0.025
    assert kvarts.annual_investment(0.002, 300, 100) == pytest.approx(0.4)


def test_how_the_data_were_made():
    assert kvarts_methods.trbol(0.08, 0.06, 0.75) == pytest.approx(0.075)
    assert_close(kvarts_methods.wba(np.arange(8.0), 1974 + np.arange(8) / 4), np.arange(8) / 5.5)
    assert kvarts_methods.quarters(np.arange(6.0)).tolist() == [3, 12]
    assert kvarts.real_rate(0.08, [100, 0, 0, 0, 105])[4] == pytest.approx(0.03)


@pytest.mark.parametrize("table", ["t51", "t52", "t53", "t54"])
def test_shift_tables(spec, table):
    shifts, names = adamref.kvarts_shifts(), {"starts": "starts", "invest": "investment", "stock": "stock"}
    with (spec / "published.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["id"].startswith(f"kvarts.{table}.sim.")]
    assert len(rows) == 27
    for row in rows:
        effect, quarter = row["id"].split(".")[3:]
        ours = shifts[f"{table}_{names[effect]}"].iloc[int(quarter[1:]) - 1]
        assert ours == pytest.approx(float(row["printed"]), rel=0.09 if table == "t51" else 0.03)
        # Our dvekt has four digits, so it is up to 2.7e-4 from the unrounded one used there.
        assert ours == pytest.approx(float(row["recomputed"]), rel=3e-4)
