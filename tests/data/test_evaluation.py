import warnings

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import DataWarning, InputError
from tests.support.builders import assert_close, frame


@pytest.mark.parametrize("id", ["jul17x.buibhx", "apr23.buibhx", "jul17x.rpibhe", "jul17x.bfinvbhe"])
def test_the_danish_table(danish, id):
    name = id.partition(".")[2]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = adamref.evaluate(id, danish)
    assert list(result) == [name]
    np.testing.assert_allclose(result[name][2:], danish[name][2:], rtol=0, atol=1e-8)


def test_only_a_long_run_variable_is_computed_and_only_if_absent(history):
    stored = adamref.evaluate("apr23.phk", history)
    assert_close(adamref.evaluate("apr23.phk", history.drop(columns="fkbhw")), stored)
    assert (adamref.evaluate("apr23.phk", history.assign(fkbhw=1.01 * history.fkbhw)) > stored).phk[2:].all()
    with pytest.raises(InputError, match="needs cpuxh, buibhx, gphk, which"):
        adamref.evaluate("apr23.phk", history.drop(columns=["fkbhw", "buibhx", "cpuxh", "gphk"]))


def test_set_and_map():
    data = frame(2020, pibh=[1, 2], Land=[1, 2])
    result = adamref.evaluate("APR23.PHKW", data, values={"markup": 0}, rename={"phgk": "LAND"})
    assert_close(result.phkw, [1, 2])
    assert_close(adamref.evaluate("apr23.phkw", data, values={"fkbh.markup": 0, "phgk": 6}).phkw, [2, 2.8])
    with pytest.raises(InputError, match="Did you mean"):
        adamref.evaluate("apr23.phkw", data, values={"markupp": 0})


def test_the_calendar_reaches_before_the_data():
    assert adamref.evaluate(
        "dec09.fkbh", frame(1970, 2, fkbh=1, phk=1, pibh=1, phgk=1, nbs=0)
    ).fkbh.notna().tolist() == [False, True]


def test_failures_name_series_and_year(history):
    broken = history.copy()
    broken.loc["1990", "cpuxh"] = 0
    with pytest.raises(InputError, match=r"log of a non-positive.*cpuxh = 0.*1990"):
        adamref.evaluate("apr23.fkbhw", broken)
    broken.loc["1990", "cpuxh"] = np.nan
    with pytest.warns(DataWarning, match="no value for 1990: .*cpuxh in 1990"):
        adamref.evaluate("apr23.fkbhw", broken)
    with pytest.raises(InputError, match="cpuxh in 1990"):
        adamref.evaluate("apr23.fkbhw", broken, period="1980:2000")
    with pytest.raises(InputError, match=r"for 1990, .*cpuxh"):
        adamref.evaluate("apr23.hp_gphk", broken)
    with pytest.raises(InputError, match="annual, but the data frame is quarterly"):
        adamref.evaluate("apr23.phkw", frame("2020q1", pibh=[1, 1], phgk=1))


@pytest.mark.parametrize(
    ("id", "change", "code"),
    [
        ("apr23.fkbhw", lambda d: {"fkbh": d.fknbh}, "long-run-gap"),
        ("apr23.phk", lambda d: {"gphk": 0.2}, "mean-residual"),
    ],
)
def test_data_that_do_not_suit_the_constants(danish, id, change, code):
    with pytest.warns(DataWarning) as caught:
        adamref.evaluate(id, danish.assign(**change(danish)))
    assert [warning.message.note.code for warning in caught] == [code]


def test_frames_of_all_kinds_and_none_is_changed():
    for index in ([2021, 2020], ["2021", "2020"], pd.to_datetime(["2021-01-01", "2020-01-01"])):
        data = pd.DataFrame({"PHK": [2, 1], "pibh": pd.array([1, 1], "Int64"), "note": ["a", "b"]}, index=index)
        before = data.copy()
        assert_close(adamref.evaluate("fit18.q_phk", data).q_phk, [1, 2 / 1.2])
        pd.testing.assert_frame_equal(data, before)
    with pytest.raises(InputError, match="index"):
        adamref.evaluate("fit18.q_phk", data.reset_index(drop=True))
