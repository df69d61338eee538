import json

import numpy as np
import pandas as pd
import pytest

import adamref

# The papers' variables that the Danish table has, and a tax rate and a land price that are derived from them.
ENDOGENOUS = [
    "phk",
    "phgk",
    "fibh",
    "nbs",
    "fknbh",
    "fknbhe",
    "fkbh",
    "buibhx",
    "ssyej",
    "yrphs",
    "pkbh",
    "rpibhe",
    "bfinvbhe",
    "bafd",
    "fcpuxh",
]
DERIVED = ["kphgk", "tssyej", "bfivbh", "bfinvbh"]


@pytest.mark.parametrize("options", [{}, {"calibrate": "constants", "trend": "hp"}])
def test_endogenous_data_after_an_origin_cannot_reach_its_forecast(danish, forecast, options):
    data = danish.assign(**forecast.select("kphgk, tssyej")[:"2018"])
    changed = data.copy()
    noise = np.random.default_rng(1).uniform(0.8, 1.2, changed.loc["2005":, ENDOGENOUS + DERIVED].shape)
    changed.loc["2005":, ENDOGENOUS + DERIVED] *= noise

    def forecasts(bank):
        errors = adamref.backtest(
            "apr23", bank, origins="2004", series="phk, fibh", allow="mixed-base-years", **options
        ).errors
        return [errors(name).to_numpy()[0] / 100 + np.log(bank[name]["2005":"2009"]) for name in ("phk", "fibh")]

    np.testing.assert_allclose(forecasts(changed), forecasts(data), rtol=1e-12)


def test_each_origin_is_the_forecast_on_data_cut_by_hand(danish):
    cut = danish.copy()
    cut.loc["2009":, [*ENDOGENOUS, "bfivbh", "bfinvbh"]] = np.nan
    expected = 100 * np.log(adamref.forecast("apr23", cut, until=2011)["phk"] / danish.phk["2009":"2011"])
    errors = adamref.backtest("apr23", danish, origins="2008", horizon=3).errors("phk")
    np.testing.assert_allclose(errors.loc["2008"], expected, rtol=1e-9)


def test_errors_and_the_random_walk_by_hand(small_model):
    y = np.exp([0, 0.1, 0.2, 0.5, 0.6])
    data = pd.DataFrame({"y": y}, pd.period_range("2001", periods=5, freq="Y"))
    result = adamref.backtest(small_model("_S y = y(-1)"), data, origins="2003:2004", horizon=2, add_factors="zero")
    scores = result.as_dict()["series"]["y"]
    assert scores["count"] == [2, 1]
    assert scores["bias"] == pytest.approx([-20, -40])
    assert scores["rmse"] == pytest.approx([np.sqrt((30**2 + 10**2) / 2), 40])
    assert scores["naive_rmse"] == pytest.approx([np.sqrt((20**2 + (50 / 3 - 10) ** 2) / 2), 20])


def test_a_held_series_is_unknown_after_the_origin(small_model):
    data = pd.DataFrame({"x": [2.0, 2, 2, 4], "y": [2.0, 2, 2, 4]}, pd.period_range("2001", periods=4, freq="Y"))
    errors = [
        adamref.backtest(small_model("_I y = x"), data, origins="2003", horizon=1, hold=hold).frame.bias
        for hold in ((), "x")
    ]
    np.testing.assert_allclose(errors, [[0], [100 * np.log(0.5)]])


def test_origins_that_fall_back_are_reported_apart(danish):
    result = adamref.backtest("apr23", danish["1990":], origins="2005:2016", horizon=1).as_dict()
    scores = result["series"]["phk"]
    assert result["fallback_origins"][:3] == ["2005", "2006", "2007"]
    assert (scores["count"], scores["fallback"]["count"]) == (
        [len(result["origins"])],
        [len(result["fallback_origins"])],
    )
    assert len(result["origins"]) + len(result["fallback_origins"]) == 12


def test_an_origin_that_fails_is_named(danish):
    with pytest.warns(adamref.DataWarning, match="No forecast could be made from 1970:1971"):
        adamref.backtest("apr23", danish, origins="1970:1973", horizon=1)


def test_the_manuals_table(danish_file, run, pytestconfig):
    printed = run("backtest", "apr23", "--data", danish_file, "--origins", "1998:2017", "--json").stdout
    scores = json.loads(printed)["series"]["phk"]
    manual = (pytestconfig.rootpath / "docs/validation.md").read_text(encoding="utf-8")
    for key in ("rmse", "bias", "naive_rmse"):
        assert "".join(f"| {value:.1f} " for value in scores[key]).replace("-", "−") in manual


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"origins": "2010:2018"}, "within 1966:2017"),
        ({"series": "cpuxh"}, "cpuxh is not endogenous"),
        ({"hold": "phk"}, "phk is not exogenous"),
        ({"horizon": 0}, "from 1 to"),
    ],
)
def test_bad_choices_are_refused(danish, options, message):
    with pytest.raises(adamref.InputError, match=message):
        adamref.backtest("apr23", danish, **{"origins": "2010:2012", **options})


def test_drivers_that_end_early_are_named_and_the_walk_has_them_too(danish):
    with pytest.warns(adamref.DataWarning, match="had to extend them: pcpuxh after 2012"):
        short = adamref.backtest("apr23", danish.assign(pcpuxh=danish.pcpuxh[:"2012"]), origins="2010:2012").frame
    whole = adamref.backtest("apr23", danish, origins="2010:2012").frame
    np.testing.assert_allclose(short.naive_rmse, whole.naive_rmse, atol=7)  # inflation was below the assumed 2%
    assert (short.naive_rmse > 1).all()


def test_a_rates_error_is_in_percentage_points(danish):
    result = adamref.backtest("apr23", danish, origins="2017", horizon=1, series="buibhx")
    drift = danish.buibhx[:"2017"].diff().mean()
    miss = 100 * (danish.buibhx["2017"] + drift - danish.buibhx["2018"])
    assert result.frame.naive_rmse.item() == pytest.approx(abs(miss))
    assert result.as_dict()["series"]["buibhx"]["unit"] == "percentage points"
