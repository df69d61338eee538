"""Extending, carrying residuals on, assumptions, scenarios and warnings."""

import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf

import adamref
from tests.support.findings import codes, refused


def years(first, **series):
    length = len(next(iter(series.values())))
    return pd.DataFrame(series, pd.period_range(str(first), periods=length, freq="Y"), dtype=float)


def test_rates_hold_and_volumes_and_prices_grow(danish):
    result = adamref.forecast("apr23", danish, until=2021, growth=0.01, inflation=0.03)
    last, ahead = danish.iloc[-1], np.arange(1, 4)
    np.testing.assert_allclose(result["pibh"], last.pibh * 1.03**ahead)
    np.testing.assert_allclose(result["cpuxh"], last.cpuxh * (1.03 * 1.01) ** ahead)
    np.testing.assert_allclose(result["iwb30"], last.iwb30)
    np.testing.assert_allclose(result["tid"], 2018 + ahead)


def test_a_balanced_path_goes_on():
    whole = adamref.baseline("apr23", "2040:2070")
    result = adamref.forecast("apr23", whole[:"2060"], until=2070, calibrate="constants")
    for name in ("phk", "fkbh", "fibh", "buibhx", "ssyej"):
        np.testing.assert_allclose(result[name], whole[name]["2061":"2070"], rtol=1e-7)
    assert not result.warnings


def test_a_model_files_series_follow_their_own_past(small_model):
    model = small_model("_I y = growing + level + rate + year")
    growing, year = 100 * 1.05 ** np.arange(7), np.arange(2001, 2008)
    data = years(2001, growing=growing, level=[5, 9, 4, 8, 3, 9, 6], rate=np.arange(7) / 100, year=year)
    result = adamref.forecast(model, data.assign(y=data.sum(axis=1)), until=2009)
    np.testing.assert_allclose(result["y"], 100 * 1.05 ** np.array([7, 8]) + 6 + 0.06 + [2008, 2009])


@pytest.mark.parametrize(
    ("rule", "expected"), [("fade", [12, 11]), ("hold", [14, 14]), ("mean", [12, 12]), ("zero", [10, 10])]
)
def test_the_last_residual_is_carried_on(small_model, rule, expected):
    data = years(2001, x=[10, 10, 10], y=[11, 11, 14])
    np.testing.assert_allclose(
        adamref.forecast(small_model("_S y = x"), data, until=2005, add_factors=rule)["y"], expected
    )


def test_a_residual_that_has_lasted_fades_slowly(small_model):
    data = years(2001, x=np.full(12, 10), y=10 + 0.8 ** np.arange(12))
    np.testing.assert_allclose(
        adamref.forecast(small_model("_S y = x"), data, until=2014)["y"], 10 + 0.8 ** np.array([12, 13])
    )


def test_data_are_used_as_far_as_each_goes(danish):
    later = years(2019, phk=[1.22, 1.28, 1.42], iwbz=[0.001, -0.001, 0.002])
    with pytest.warns(adamref.DataWarning, match="reach 2021, but these drivers are assumed: .*cpuxh after 2018"):
        result = adamref.forecast("apr23", pd.concat([danish, later]), until=2025)
    assert str(result.span) == "2022:2025"
    np.testing.assert_allclose(result.levels.phk["2019":"2021"], later.phk, rtol=1e-9)
    np.testing.assert_allclose(result.levels.iwb30["2019":"2022"], [0.001, -0.001, 0.002, 0.002], atol=1e-12)


def test_a_driver_that_ends_early_is_extended_before_the_residuals_are_found(danish):
    short = danish.assign(pibh=danish.pibh[:"2017"])
    by_hand = danish.copy()
    by_hand.loc["2018", "pibh"] = 1.02 * danish.pibh["2017"]
    options = {"until": 2022, "sample": "1975:2017"}
    early, filled = (adamref.forecast("apr23", data.assign(pknbh=danish.pibh), **options) for data in (short, by_hand))
    np.testing.assert_allclose(early["phk"], filled["phk"], rtol=1e-3)


def test_an_assumed_path_leaves_what_is_observed(danish):
    data = pd.concat([danish, years(2019, iwbz=[0.01])])
    result = adamref.forecast("apr23", data, until=2024, assume=["iwbz to 0.03 by 2023", "cpuxh grows 1%"])
    np.testing.assert_allclose(result["iwb30"], [0.01, 0.015, 0.02, 0.025, 0.03, 0.03])
    np.testing.assert_allclose(result["cpuxh"], danish.cpuxh.iloc[-1] * 1.01 ** np.arange(1, 7))


def test_an_assumption_replaces_a_path_that_the_bank_has(danish):
    data = pd.concat([danish, years(2019, tsuih=[0.3, 0.3])])
    np.testing.assert_allclose(adamref.forecast("apr23", data, until=2020, assume="tsuih=25%")["tsuih"], 0.25)


def test_a_scenario_comes_on_top_of_the_baseline(danish):
    scenarios = {"baseline": "iwbz=2%", "higher": "iwbz+1pp", "ramp": "iwbz to 4% by 2021@2020:"}
    result = adamref.forecast("apr23", danish, until=2021, scenarios=scenarios)
    np.testing.assert_allclose(result["higher:iwbflx"], 0.03)
    np.testing.assert_allclose(result["ramp:iwb30"], [0.02, 0.03, 0.04])
    assert result["ramp:phk"][0] == result["phk"][0]


def test_an_endogenous_series_is_held_only_where_it_is_assumed(danish, forecast):
    result = adamref.forecast("apr23", danish, until=2028, scenarios={"fall": "phk-10%@2019:2020"})
    gap = result.pct["fall:phk"]
    np.testing.assert_allclose(gap[:2], -10)
    assert -10 < gap.iloc[2] < gap.iloc[-1]
    assert (result["fall:fkbh"] < forecast["fkbh"]).all()


def test_an_add_factor_is_changed_after_its_residual_is_carried_on(danish, forecast):
    result = adamref.forecast("apr23", danish, until=2020, assume="jrphk+0.01@2019")
    np.testing.assert_allclose(result["jrphk"] - forecast["jrphk"][:2], [0.01, 0])


def test_the_first_year_of_a_rate_rise_follows_from_the_user_cost(forecast):
    """In the first year nothing else in the price equation has moved."""
    coefficient = forecast.projection.setup.coefficients["phk.usercost"]
    for scenario in forecast.scenarios[1:]:
        rise = forecast[f"{scenario}:buibhx"][0] - forecast["buibhx"][0]
        assert rise > 0
        assert forecast[f"{scenario}:phk"][0] == pytest.approx(forecast["phk"][0] * np.exp(coefficient * rise))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assume": "tsuih=25"}, "tsuih reaches 25, which seems to be in per cent"),
        ({"scenarios": {"a": "iwbz+2"}}, "In the scenario 'a': After iwbz\\+2, iwb30 reaches 2.01"),
        ({"scenarios": {"a": "iwbz+1pp@2010:"}}, "must start within the run, 2019:2020"),
        ({"scenarios": {"a": "cpuhx+1%"}}, "not use a series cpuhx"),
        ({"until": 2018}, "reaches 2018 already"),
        ({"until": "2019:2020"}, "one period"),
        ({"start": 2020}, "cannot start in 2020"),
        ({"growth": 2}, "write 0.02 for 2%"),
        ({"sample": "1900:1950"}, "cannot be calibrated on 1900:1950"),
        ({"calibrate": "all"}, "estimate or constants or published"),
    ],
)
def test_bad_choices_are_refused(danish, options, message):
    with pytest.raises(adamref.InputError, match=message):
        adamref.forecast("apr23", danish, **{"until": 2020, **options})


def test_a_sound_forecast_has_no_warning(forecast):
    assert forecast.warnings == []


def test_a_jump_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="change in 2019 is outside past experience: phk -"):
        adamref.forecast("apr23", danish, until=2020, assume="iwbz+10pp")


def test_a_long_miss_to_one_side_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="fkbh has been below its equation for 11 periods"):
        adamref.forecast("dec09", danish, until=2020)


def test_a_scenario_without_effect_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="The scenario 'same' changes nothing"):
        adamref.forecast("apr23", danish, until=2020, scenarios={"same": "cpuxh*1"})


def rerun(result, folder, shocks=()):
    result.write_bank(folder / "bank.csv")
    result.write_frml(folder / "model.frm")
    bank = adamref.read_bank(folder / "bank.csv")
    bank.loc[result.span.labels[0] :, result.projection.setup.model.endogenous] = np.nan
    return adamref.simulate(folder / "model.frm", bank, period=str(result.span), shocks=shocks).levels


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09", "apr23.hp", "apr23.wage"])
def test_simulate_returns_the_baseline(danish, tmp_path, vintage):
    assume = [] if "wage" in vintage else ["iwbz to 0.03 by 2023", "phk grows 2%@2019"]
    result = adamref.forecast(vintage, danish, until=2028, assume=assume)
    again = rerun(result, tmp_path)
    np.testing.assert_allclose(again, result.levels["2019":][again.columns], rtol=1e-8, atol=1e-12)


def test_smec_to_2060(data, tmp_path):
    """Its Y equations overwrite add-factors after each run, which must not reach the next."""
    files = data / "smec-f19/smec.frm", data / "smec-f19/bank.csv"
    assert refused(adamref.forecast, *files, until=2060) == "impossible-sign"
    result = adamref.forecast(*files, until=2060, scenarios={"vat": "tg+1pp"}, allow="impossible-sign")
    baseline, shocked = rerun(result, tmp_path), rerun(result, tmp_path, "tg+0.01")
    for name in ("fy", "phk", "lnap"):
        np.testing.assert_allclose(baseline[name], result[name], rtol=1e-8)
        np.testing.assert_allclose(shocked[name], result[f"vat:{name}"], rtol=1e-8)


def test_a_quarterly_file_keeps_its_seasons(small_model):
    x = np.tile([90.0, 100, 120, 110], 6) * np.repeat(1.04 ** np.arange(6), 4)
    data = pd.DataFrame({"x": x, "y": 2 * x}, pd.period_range("2000Q1", periods=24, freq="Q"))
    result = adamref.forecast(small_model("_I y = 2*x"), data, until=2006)
    np.testing.assert_allclose(result["y"], 2 * 1.04 * x[-4:])
    np.testing.assert_allclose(result.growth.y["2001":], 4)


def test_the_fan_has_the_runs_own_residuals(danish):
    result = adamref.forecast("apr23", danish, until=2019, draws=20_000, seed=1, fan="residuals")
    ser = adamref.estimate("apr23.phk", danish, period="1974:2018").statistics["ser"]
    low, *_, high = np.log(result.fan.bands["phk"][:, 0])
    feedback = (high - low) / (2 * 1.645 * ser)  # a higher price lowers the tax rate in the user cost
    assert 1.05 < feedback < 1.15
    assert any("dlog(phk)" in note and "dif(fkbh)/fkbh(-1)" in note for note in result.notes)


def test_the_fan_keeps_the_autocorrelation_of_the_residuals(danish):
    result = adamref.forecast("apr23.wage", danish, until=2019, draws=20_000, fan="residuals")
    (calibrated,) = result.projection.history.calibrations
    stated, unseen = {"rdagp": 0, "rdagpe": 0}, {"b_rdagp": 0, "b_rdagpe": 0}
    residuals = adamref.estimate(
        "apr23.wage", danish, period=str(calibrated.sample), values=stated, fix=unseen
    ).residuals
    rho = acf(residuals["residual"], nlags=1)[1]
    low, *_, high = np.log(result.fan.bands["lna"][:, 0])
    assert (high - low) / (2 * 1.645) == pytest.approx(calibrated.sd * np.sqrt(1 - rho**2), rel=0.02)
    assert any(f"Their autocorrelation is {rho:.2f} for lna." in note for note in result.notes)


def test_a_forecast_pickles(forecast):
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(forecast)).levels, forecast.levels)


def test_a_switch_that_is_left_on_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="switch off the equations of these.*: phk"):
        result = adamref.forecast("apr23", danish.assign(dphk=1.0, zphk=danish.phk), until=2020)
    np.testing.assert_allclose(result["phk"], danish.phk.iloc[-1] * np.array([1.02, 1.02**2]))


def test_an_earlier_start_keeps_a_switch_as_it_was(small_model):
    data = years(2001, x=[1, 1, 1, 1], y=[5, 5, 5, 9], dy=[1, 1, 1, 0], zy=[5, 5, 5, 9])
    assert adamref.forecast(small_model("_SJ_D y = x"), data, start=2004, until=2004)["y"] == [5]


def test_without_a_bond_rate_the_long_mortgage_rate_stands_for_it(danish):
    data = danish.drop(columns="iwbz").assign(iwbflx=danish.iwb30 - 0.01)
    result = adamref.forecast("apr23", data, until=2020, assume="iwbz=3%")
    np.testing.assert_allclose([result["iwb30"], result["iwbflx"]], [[0.03, 0.03], [0.02, 0.02]])


def quarters(**series):
    length = len(next(iter(series.values())))
    return pd.DataFrame(series, pd.period_range("2010Q1", periods=length, freq="Q"), dtype=float)


def test_seasons_stay_without_a_trend_and_under_assumed_growth(small_model):
    g, d1 = np.tile([40, 55, 50, 55], 5), np.tile([1, 0, 0, 0], 5)
    model, data = small_model("_SJRD c = g - 20*d1"), quarters(g=g, d1=d1, c=g - 20 * d1)
    result = adamref.forecast(model, data, until=2016, scenarios={"up": "g grows 10%"})
    np.testing.assert_allclose(result["c"], [20, 55, 50, 55] * 2)
    np.testing.assert_allclose(result["up:g"], np.append(1.1 * g[:4], 1.21 * g[:4]))


def test_a_quarterly_series_without_seasons_holds_its_last_value(small_model):
    r = np.round(0.05 + 0.002 * np.random.default_rng(1).normal(size=20).cumsum(), 4)
    np.testing.assert_allclose(adamref.forecast(small_model("_I y = r"), quarters(r=r, y=r), until=2015)["y"], r[-1])


def test_steep_growth_in_a_model_file_is_warned_of(small_model):
    r = [1, 0.6, 0.7, 1, 2, 3, 4.5]
    with pytest.warns(adamref.DataWarning, match="can hardly last: r \\+49.6%"):
        adamref.forecast(small_model("_I y = r"), years(2001, r=r, y=r), until=2010)


@pytest.mark.parametrize("vintage", ["apr23", "jul17x"])
def test_real_consumption_can_be_assumed(danish, vintage):
    scenarios = {"real": "fcpuxh+5%", "nominal": "cpuxh+5%", "prices": "pcpuxh+3%; fcpuxh*1"}
    result = adamref.forecast(
        vintage, danish, until=2021, scenarios=scenarios, assume=["fcpuxh grows 1%", "pcpuxh grows 5%"]
    )
    np.testing.assert_allclose(result["cpuxh"], danish.cpuxh.iloc[-1] * (1.01 * 1.05) ** np.arange(1, 4))
    np.testing.assert_allclose(result["real:phk"], result["nominal:phk"])
    np.testing.assert_allclose(result["prices:cpuxh"], 1.03 * result["cpuxh"])


def test_prices_alone_are_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="real consumption moves the other way"):
        adamref.forecast("apr23", danish, until=2020, assume="pcpuxh grows 5%")


@pytest.mark.parametrize(("vintage", "name", "twin"), [("apr23", "fibh", "fkbh"), ("fit18", "fkbh", "fibh")])
def test_what_only_follows_the_building_equation_cannot_be_assumed(danish, vintage, name, twin):
    with pytest.raises(adamref.InputError, match=f"only follows {twin}"):
        adamref.forecast(vintage, danish, until=2020, assume=f"{name}+1%")


def test_one_year_without_drivers_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="reach 2019, but these drivers are assumed"):
        adamref.forecast("apr23", pd.concat([danish, years(2019, phk=[1.05])]), until=2021)


def test_a_bond_rate_that_ends_early_follows_the_mortgage_rate(danish):
    result = adamref.forecast("apr23", danish.assign(iwbz=danish.iwbz[:"2010"]), until=2020, assume="iwbz=3%")
    np.testing.assert_allclose(result["iwb30"], 0.03)


def test_the_property_tax_goes_by_either_of_its_names(danish):
    result = adamref.forecast("dec09", danish, until=2020, scenarios={"old": "siqejh+25%", "new": "spzejh+25%"})
    np.testing.assert_array_equal(result["new:phk"], result["old:phk"])
    assert "This vintage calls spzejh siqejh." in result.steps


def test_every_assumption_is_a_step(danish):
    steps = adamref.forecast("apr23", danish, until=2020, assume=["tsuih=25%", "phk+1%@2019"]).steps
    assert "Assumed from 2019: tsuih=25%" in steps
    assert "Assumed: phk+1%@2019" in steps and "by-add-factor" in codes(steps)


def test_an_assumption_can_supply_a_series_that_the_bank_lacks(small_model):
    result = adamref.forecast(small_model("_I y = y(-1) + x"), years(2001, y=[1, 2]), until=2004, assume="x=3")
    np.testing.assert_allclose(result["y"], [5, 8])


def test_an_add_factor_that_another_equation_reads_is_carried_on(small_model):
    model = small_model("_GJD am = am(-1)", "_GJD ax = ax(-1) - jdam")
    result = adamref.forecast(model, years(2001, am=[1, 2, 3], ax=[5, 4, 3]), until=2005, add_factors="hold")
    np.testing.assert_allclose([result["am"], result["ax"]], [[4, 5], [2, 1]])


def test_the_mean_residual_leaves_out_what_the_bank_gives_for_later(small_model):
    data = years(2001, x=[10, 10, 10, 10], y=[11, 13, np.nan, np.nan], jy=[0, 0, 8, 0])
    result = adamref.forecast(small_model("_SJ y = x"), data, until=2004, add_factors="mean")
    np.testing.assert_allclose(result["y"], [18, 12])
