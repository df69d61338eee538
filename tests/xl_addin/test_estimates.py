"""ADAM_ESTIMATE's table as the settings of other functions. The data are the constructed history."""

from itertools import zip_longest

import pytest

import adamref
from tests.support.builders import assert_close
from tests.support.sheets import sheet, table_of


@pytest.fixture(scope="module")
def table(history):
    return table_of(history)


@pytest.fixture(scope="module")
def price(table):
    return sheet("ADAM_ESTIMATE", "apr23.phk", table, 1974, 2019)


@pytest.fixture(scope="module")
def capital(table):
    return sheet("ADAM_ESTIMATE", "apr23.fkbh", table, 1974, 2019)


def arguments(table, settings, model="apr23"):
    return model, 2015, 2024, None, table, None, "phk", settings, None, False


def simulated(table, settings, model="apr23"):
    return [row[1] for row in sheet("ADAM_SIMULATE", *arguments(table, settings, model))[1:]]


def test_the_table_says_which_constants_to_use_and_keeps_its_released_shape(price, capital):
    assert (len(price), len(price[0])) == (27, 6)
    assert [row[0] for row in price if "use this" in row] == ["gphk, split", "level, split"]
    assert [row[0] for row in price + capital if "do not use: see the split" in row] == ["level", "constant"]


def test_tables_beside_each_other_with_other_settings(history, table, price, capital):
    blank = [None] * 6
    beside = [[*left, None, *right] for left, right in zip_longest(price, capital, fillvalue=blank)]
    settings = [*beside, [None] * 13, [None, "tsuih", 0.25, *[None] * 10], ["iwbid=0.01", *[None] * 12]]
    estimates = [adamref.estimate(id, history, period="1974:2019") for id in ("apr23.phk", "apr23.fkbh")]
    run = adamref.simulate(
        "apr23", history, period="2015:2024", estimates=estimates, values={"tsuih": 0.25, "iwbid": 0.01}
    )
    assert_close(simulated(table, settings), run["phk"])


@pytest.mark.parametrize(("id", "values"), [("apr23.fkbh", {"t2": -37.6}), ("dec09.fkbh", {}), ("dec09.phk", {})])
def test_it_carries_all_that_the_estimate_rests_on(history, table, id, values):
    model = id.partition(".")[0]
    cells = sheet("ADAM_ESTIMATE", id, table, 1974, 2019, None, None, [list(pair) for pair in values.items()])
    result = adamref.estimate(id, history, period="1974:2019", values=values)
    run = adamref.simulate(model, history, period="2015:2024", estimates=result)
    assert_close(simulated(table, cells, model), run["phk"])


@pytest.mark.parametrize("rows", [slice(15), slice(1, None)], ids=["no end", "no header"])
def test_part_of_the_table_is_refused(table, price, rows):
    assert sheet("ADAM_SIMULATE", *arguments(table, price[rows])) == [["#VALUE!"]]


def test_a_formula_is_in_no_model(table):
    cells = sheet("ADAM_ESTIMATE", "dlog(phk) = dlog(cpuxh)", table, 1974, 2019)
    assert "a formula is in no model" in sheet("ADAM_WHY", "ADAM_SIMULATE", *arguments(table, cells))[0][0]
