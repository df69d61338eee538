"""A model workbook treats the carried identities as the simulator does."""

import numpy as np
import pytest

import adamref
from tests.support.builders import assert_close

PERIOD = "2012:2020"


@pytest.mark.parametrize("name", ["apr23", "dec09"])
def test_shock_cells_move_or_hold_the_carried_series(calc, tmp_path, history, name):
    path = tmp_path / "model.xlsx"
    adamref.workbook(name, path, data=history, period=PERIOD, add={"nbs": 500})
    calc.open(path)
    calc.recalculate()
    rows = {row[0]: i for i, row in enumerate(calc.read("Shocks"), 1)}
    simulator = adamref.Simulator(name, history, period=PERIOD, fit=True)
    steps = [
        ("iwbz", "B", 0.01, ["nbs+500", "iwbz+0.01"]),
        ("pibh", "C", 10, ["nbs+500", "iwbz+0.01", "pibh*1.1"]),
        ("nbs", "B", 0, ["iwbz+0.01", "pibh*1.1"]),
        ("rpibhe", "B", 0.01, ["iwbz+0.01", "pibh*1.1", "rpibhe+0.01"]),
    ]
    for series, column, content, shocks in steps:
        calc.type("Shocks", f"{column}{rows[series]}", content)
        header, *table = calc.read("Scenario")[3:]
        run = simulator.run(shocks)
        for variable in run.names:
            place = [str(title).lower() for title in header].index(variable)
            assert_close(np.array([row[place] for row in table[-9:]]), run[variable], 1e-9)
