"""The catalogue's functions on pandas frames and Series. All data are constructed."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.series import observed

YEARS = pd.period_range("2020", periods=3, freq="Y")
FRAME = pd.DataFrame({"a": [1, 2, 8], "b": [100, 110, 99]}, YEARS)
NAN = math.nan


@pytest.mark.parametrize("dtype", [int, float, object, "Float64"])
@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("lag", [NAN, 1, 2], [NAN, 100, 110]),
        ("lead", [2, 8, NAN], [110, 99, NAN]),
        ("dif", [NAN, 1, 6], [NAN, 10, -11]),
        ("dlog", [NAN, math.log(2), math.log(4)], [NAN, math.log(1.1), math.log(0.9)]),
    ],
)
def test_time_runs_down_a_frame(name, a, b, dtype):
    function, data = getattr(adamref, name), FRAME.astype(dtype)
    expected = pd.DataFrame({"a": a, "b": b}, YEARS)
    pd.testing.assert_frame_equal(function(data).astype(float), expected)
    pd.testing.assert_frame_equal(function(data.T).astype(float), expected.T)
    np.testing.assert_allclose(pd.Series(function(data.b)).astype(float), b)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2020q3", periods=4, freq="Q"),
        pd.date_range("2020-07-01", periods=4, freq="QS"),
        pd.date_range("2020-10-31", periods=4, freq="ME"),
        [2019, 2020, 2021, 2022],
        [2020.5, 2020.75, 2021, 2021.25],
        ["2020K3", "2020K4", "2021K1", "2021K2"],
        ["2020-07-01", "2020-10-01", "2021-01-01", "2021-04-01"],
        range(4),
    ],
)
def test_a_lag_needs_periods_that_rise_one_by_one(index):
    x = pd.Series([1.0, 2, 4, 8], index)
    np.testing.assert_array_equal(adamref.lag(x), [NAN, 1, 2, 4])
    for rows in ([3, 2, 1, 0], [0, 1, 3], [0, 1, 1]):
        with pytest.raises(InputError, match="one by one"):
            adamref.dif(x.iloc[rows])


def arguments_of(entry):
    index = pd.period_range("2000", periods=12, freq="Y")
    random = np.random.default_rng(1)
    return {name: pd.Series(random.uniform(0.4, 0.6, 12), index) for name in entry.inputs}


ON_SERIES = [entry for entry in catalogue.ENTRIES.values() if entry.kind in ("equation", "method")]


@pytest.mark.parametrize("entry", [e for e in ON_SERIES if len(e.inputs) > 1], ids=lambda entry: entry.id)
def test_series_with_different_indexes_are_never_combined(entry):
    arguments = arguments_of(entry)
    last = arguments[entry.inputs[-1]]
    last.index += 1
    with pytest.raises(InputError, match="different indexes"):
        entry.function(**arguments)


@pytest.mark.parametrize("id", ["apr23.phk", "apr23.gphk", "apr23.hp_gphk", "apr23.phk.residuals"])
def test_each_column_of_a_frame_is_a_path(id):
    entry = catalogue.find(id)
    arguments = arguments_of(entry)
    paths = pd.DataFrame({"low": arguments["phk"], "high": arguments["phk"] ** 2})
    result = entry.function(**arguments | {"phk": paths})
    for column in paths:
        arrays = {name: x.to_numpy() for name, x in (arguments | {"phk": paths[column]}).items()}
        expected = entry.function(**arrays)
        pairs = zip(result, expected) if isinstance(result, tuple) else [(result, expected)]
        for framed, plain in pairs:
            np.testing.assert_allclose(framed[column], plain)


def test_frames_with_different_columns_are_never_combined():
    with pytest.raises(InputError, match="different columns"):
        adamref.ecm.mean_correction(FRAME, FRAME[["b", "a"]])


def test_tools():
    with pytest.raises(InputError, match="different indexes"):
        adamref.stat.r2(FRAME.a, FRAME.b[::-1])
    with pytest.raises(InputError, match="one series"):
        adamref.stat.dw(FRAME)
    assert adamref.stat.dw(FRAME[["a"]]) == pytest.approx((1 + 36) / (1 + 4 + 64))


def test_the_equations_load_no_pandas():
    program = "import sys, refimpl.equations.declare.catalogue; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_frame_with_floats_beside_other_numbers():
    mixed = pd.DataFrame({"a": [1.0, 2.0], "b": pd.array([3, None], dtype="Int64"), "c": np.array([1, 4], object)})
    np.testing.assert_allclose(adamref.dlog(mixed).iloc[1], [math.log(2), math.nan, math.log(4)])


def test_a_whole_sample_method_refuses_a_plain_number():
    with pytest.raises(InputError, match="needs a series, not a plain number"):
        observed(3.0)
