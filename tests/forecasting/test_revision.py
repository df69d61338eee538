"""Saved forecasts, and why one differs from the last."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import adamref
from adamref import InputError
from refimpl.forecasting.series import FIVE
from tests.support.builders import assert_close, frame

PARTS = ["data", "calibration", "assumptions", "residuals"]


@pytest.fixture
def saved(tmp_path):
    numbers = itertools.count()

    def save(table, model="apr23", until=2025, **options):
        path = tmp_path / f"{next(numbers)}.json"
        return path, adamref.forecast(model, table, until=until, save=path, **options)

    return save


def moved(old, new, series="phk"):
    """The parts that are not 0, once they are seen to add up to the change."""
    result = adamref.revision(old[0], new[0], series=series)
    table = result.frame
    change = 100 * np.log(new[1].levels[series] / old[1].levels[series])[table.index]
    assert_close(table[PARTS].sum(axis=1), change, 1e-5)
    assert_close(table.total, change, 1e-5)
    assert not result.notes
    return [part for part in PARTS if table[part].any()]


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"assume": "iwbz+1pp"}, "assumptions"),
        ({"growth": 0.01}, "assumptions"),
        ({"calibrate": "constants"}, "calibration"),
        ({"sample": "1980:2018"}, "calibration"),
        ({"model": "jul17x"}, "calibration"),
        ({"add_factors": "hold"}, "residuals"),
        ({"assume": "jrphk+0.01@2020"}, "residuals"),
        ({"recent": frame("2018q1", phk=[1, 1, 1, 1, 1.1])}, "data"),
    ],
)
def test_one_change_lands_in_its_own_column(danish, saved, options, part):
    assert moved(saved(danish), saved(danish, **options)) == [part]


@pytest.mark.parametrize(
    ("model", "series", "basic"), [("apr23", "phk", False), ("apr23", "phk", True), ("apr23.wage", "lna", False)]
)
def test_a_year_more_is_data_and_calibration(danish, saved, model, series, basic):
    table = danish[list(FIVE)] if basic else danish
    old, new = (saved(each, model, basic=basic) for each in (table[:"2017"], table))
    assert moved(old, new, series) == ["data", "calibration"]
    assert moved(old, old, series) == []


def test_an_old_assumption_counts_as_far_as_it_is_still_ahead(danish, saved):
    old = saved(danish[:"2016"], assume=["tsuih=30%@2017", "iwbz+1pp 2pp 3pp@2017:2020"], calibrate="published")
    assert moved(old, saved(danish, assume="iwbz+3pp@2019:2020", calibrate="published")) == ["data"]


def test_a_model_file_is_saved_with_its_equations(small_model, saved):
    table = frame(2000, y=[20] * 12, x=10, secret=1)
    old = saved(table, small_model("_S y = x + 0.5*y(-1)"), until=2013, add_factors="zero")
    new = saved(table, small_model("_S y = x + 0.6*y(-1)"), until=2013, add_factors="zero")
    assert moved(old, new, "y") == ["calibration"] and "secret" not in old[0].read_text()


def test_another_base_year_is_no_revision(danish, saved):
    five = danish[list(FIVE)]
    with pytest.raises(InputError, match="base year"):
        adamref.revision(saved(five, basic=True)[0], saved(five.assign(phk=(74 * five.phk).round(1)), basic=True)[0])
    rebased = five.assign(phk=(0.9 * five.phk).round(2))
    with pytest.raises(InputError, match="base year"):
        adamref.revision(saved(five, basic=True)[0], saved(rebased, basic=True)[0])


@pytest.mark.parametrize(
    "change", [{"format": 2}, {"kind": "x"}, {"data": None}, {"options": {"x": 1}}, {"until": "soon"}]
)
def test_a_damaged_file_is_refused(danish, saved, change):
    path, _ = saved(danish)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=path.name):
        adamref.revision(path, path)


def test_format_1_is_read():
    """Of constructed data."""
    path = Path(__file__).with_name("saved-format-1.json")
    result = adamref.revision(path, path)
    assert not result.notes and len(result.frame) == 3
