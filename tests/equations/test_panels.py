"""A lag never runs from one group into the next, or over a period that is left out. All data are constructed."""

import math

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import InputError, adam, jul17x
from refimpl.equations.declare import catalogue
from refimpl.graph.expression import references
from refimpl.graph.tracing import trace

NAN = math.nan
INDEX = pd.MultiIndex.from_product([["east", "west"], [2020, 2021, 2022]], names=["region", "year"])
PANEL = pd.Series([1.0, 2, 4, 100, 110, 99], INDEX, name="phk")
SHIFTS = [adamref.lag, adamref.lead, adamref.dif, adamref.dlog]
PANELS = {
    "group, then year": PANEL,
    "year, then group": PANEL.swaplevel().sort_index(),
    "a frame": PANEL.to_frame(),
    "across a frame": PANEL.to_frame().T,
    "one year of each group": PANEL.iloc[[0, 3]],
    "groups that follow each other in time": PANEL.iloc[[0, 1, 5]],
    "numbered groups in one year": PANEL.rename({"east": 1, "west": 2}).iloc[[0, 3]],
    "numbered groups, like quarters": pd.Series(1.0, pd.MultiIndex.from_product([[2020, 2021], [1, 2, 3, 4]])),
    "flattened": PANEL.set_axis(INDEX.to_flat_index()),
    "years alone": PANEL.droplevel("region"),
    "groups alone": PANEL.droplevel("year"),
    "joined, and sorted by year": PANEL.set_axis([f"{year} {region}" for region, year in INDEX]).sort_index(),
    "joined to one text": PANEL.set_axis([f"{region} {year}" for region, year in INDEX]),
}


@pytest.mark.parametrize("panel", PANELS.values(), ids=PANELS)
def test_a_panel_is_refused(panel):
    for shift in SHIFTS:
        with pytest.raises(InputError, match=r"several groups|one by one"):
            shift(panel)


def test_the_remedies_work():
    growth = [NAN, math.log(2), math.log(2), NAN, math.log(1.1), math.log(0.9)]
    np.testing.assert_allclose(PANEL.groupby("region").transform(adamref.dlog), growth)
    np.testing.assert_allclose(adamref.dlog(PANEL.unstack("region")).T.to_numpy().ravel(), growth)
    for across in (PANEL.unstack("year"), PANEL.to_frame().unstack("year")):
        np.testing.assert_allclose(adamref.dlog(across).to_numpy().ravel(), growth)


def has_lags(entry):
    return entry.kind == "method" or (entry.kind == "equation" and any(s for _, s in references(trace(entry))))


def test_no_equation_or_method_with_a_lag_takes_a_panel():
    for entry in filter(has_lags, catalogue.ENTRIES.values()):
        with pytest.raises(InputError, match="several groups"):
            entry.function(**dict.fromkeys(entry.inputs, PANEL))
    with pytest.raises(InputError, match="several groups"):
        adamref.stat.dw(PANEL)


def test_shared_terms_check_their_data_too():
    with pytest.raises(InputError, match="several groups"):
        adam.housing_taxes(*[PANEL.to_frame()] * 7)
    east = PANEL["east"]
    with pytest.raises(InputError, match="different indexes"):
        adam.housing_taxes(*[east] * 4, east.rename(lambda year: year + 1), east, east)


def test_an_equation_without_lags_takes_a_panel():
    np.testing.assert_allclose(jul17x.phgk(PANEL, 2), [2, 4, 8, 200, 220, 198])


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_product([["east"], range(2019, 2023)]),
        pd.MultiIndex.from_arrays([[2020, 2020, 2021, 2021], [3, 4, 1, 2]], names=["year", "Quarter"]),
        pd.MultiIndex.from_arrays([[2020] * 4, [3, 4, 5, 6]], names=["år", "måned"]),
        pd.date_range("2020-01-01", periods=4, freq="W"),
        pd.date_range("2020-01-03", periods=4, freq="D"),
        pd.to_timedelta([1, 2, 3, 4], unit="D"),
        pd.CategoricalIndex([2019, 2020, 2021, 2022]),
        [20203, 20204, 20211, 20212],
        [202003, 202004, 202101, 202102],
        [202011, 202012, 202101, 202102],
        ["202011", "202012", "202101", "202102"],
        [20200930, 20201231, 20210331, 20210630],
        ["2020 Q3", "2020 Q4", "2021 Q1", "2021 Q2"],
        ["2020-11", "2020-12", "2021-01", "2021-02"],
        ["2020-01-06", "2020-01-13", "2020-01-20", "2020-01-27"],
        ["2020", " 2021", "2022*", "2023*"],
        ["FY2020", "FY2021", "FY2022", "FY2023"],
        ["2019/20", "2020/21", "2021/22", "2022/23"],
        ["Nov 2020", "Dec 2020", "Jan 2021", "Feb 2021"],
        ["3. kvartal 2020", "4. kvartal 2020", "1. kvartal 2021", "2. kvartal 2021"],
        ["01.07.2020", "01.10.2020", "01.01.2021", "01.04.2021"],
        ["9/30/2020", "12/31/2020", "3/31/2021", "6/30/2021"],
        range(5000, 5004),
    ],
    ids=lambda index: str(index[0]),
)
def test_unsorted_repeated_and_missing_periods_are_refused(index):
    x = pd.Series([1.0, 2, 4, 8], index)
    np.testing.assert_array_equal(adamref.lag(x), [NAN, 1, 2, 4])
    for rows in ([3, 2, 1, 0], [1, 0, 2, 3], [0, 1, 3], [0, 1, 1]):
        with pytest.raises(InputError, match="one by one"):
            adamref.dif(x.iloc[rows])


@pytest.mark.parametrize(
    "index",
    [
        pd.PeriodIndex(["2020", None, "2022"], freq="Y"),
        pd.to_datetime(["2020-01-01", None, "2022-01-01"]),
        [2020, NAN, 2022],
        ["2020", "2021", "Total"],
    ],
)
def test_a_row_without_a_period_is_refused(index):
    with pytest.raises(InputError, match=r"blank|followed by Total"):
        adamref.dlog(pd.Series([1.0, 2, 4], index))


@pytest.mark.parametrize("index", [pd.bdate_range("2020-01-02", periods=3), ["first", "second", "third"]])
def test_trading_days_and_labels_that_say_nothing_of_time_pass(index):
    np.testing.assert_array_equal(adamref.dif(pd.Series([1.0, 2, 4], index)), [NAN, 1, 2])


def test_objects_that_are_plain_numbers_are_numbers():
    column = pd.Series([1, 2.0, None, 4], range(2020, 2024), dtype=object)
    for x in (column, column.to_numpy()):
        assert adamref.dif(x).dtype == float
        np.testing.assert_allclose(adamref.dlog(x), [NAN, math.log(2), NAN, NAN])
        np.testing.assert_allclose(jul17x.phv(x, 1), [NAN, 1.5, NAN, NAN])
    table = pd.DataFrame({"phk": column[:2], "kphgk": 2}, dtype=object)
    assert adamref.evaluate("jul17x.phgk", table).phgk.tolist() == [2, 4]


def test_years_and_quarters_among_other_levels():
    index = pd.MultiIndex.from_tuples([(7, 2020, 3), (7, 2020, 4), (7, 2021, 1)], names=["code", "year", "quarter"])
    assert adamref.dif(pd.Series([1.0, 2, 4], index))[1:].tolist() == [1, 2]


def test_one_group_whose_periods_are_numbered():
    index = pd.MultiIndex.from_product([["east"], [1, 2, 3]])
    assert adamref.dif(pd.Series([1.0, 2, 4], index))[1:].tolist() == [1, 2]


def test_days_that_pass_into_another_month():
    days = pd.Series([1.0, 2, 4, 8], pd.date_range("2020-01-30", periods=4))
    assert adamref.dif(days)[1:].tolist() == [1, 2, 4]


def test_quarters_of_several_groups_are_no_one_series():
    index = pd.MultiIndex.from_tuples([("east", 2020, 3), ("east", 2020, 4), ("west", 2021, 1)])
    with pytest.raises(InputError, match="several groups"):
        adamref.lag(pd.Series(1.0, index.set_names(["region", "year", "quarter"])))


@pytest.mark.parametrize("labels", [["2020", "2021q2"], ["2020m1", "2020m3", "2020m5"], ["2020q4", "2021m1"]])
def test_labels_that_skip_or_change_their_kind(labels):
    with pytest.raises(InputError, match="one by one"):
        adamref.lag(pd.Series(1.0, labels))
