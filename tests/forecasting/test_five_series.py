"""A forecast from five series, and how good it is on other countries."""

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.forecasting.series import FIVE
from tests.support.builders import assert_close, frame

COLUMNS = dict(zip(("house_price", "rate", "consumer_prices", "consumption", "investment"), FIVE))


@pytest.fixture(scope="module")
def panel(data):
    table = pd.read_csv(data / "panel/countries.csv", index_col="year").rename(columns=COLUMNS)
    return {country: rows[list(FIVE)].dropna() for country, rows in table.groupby("country")}


@pytest.fixture
def five(danish):
    return danish[list(FIVE)].copy()


def basic(table, model="apr23", until=2023, **options):
    return adamref.forecast(model, table, until=until, basic=True, **options)


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize("model", ["apr23", "jul17x", "dec09"])
def test_units_and_base_years_drop_out(five, model):
    factors = np.array([100, 1, 37, 1e-3, 1e3])
    plain, scaled = (basic(table, model, scenarios={"r": "iwbz+2pp"}) for table in (five, five * factors))
    assert_close(scaled["phk"] / 100 / plain["phk"], 1, 1e-7)
    assert_close(scaled["r:fibh"] / 1e3 / plain["r:fibh"], 1, 1e-7)


def test_the_prototypes_figures_on_danish_data_come_out(five):
    assert basic(five, scenarios={"r": "iwbz+2pp"}).pct["r:phk"].iloc[-1] == pytest.approx(-11.5, abs=0.05)


def test_the_rules_are_as_stated(five):
    made = basic(five).levels[:"2018"]
    growth = np.log(five.fcpuxh).diff().mean()
    assert_close((made.fkbh - 0.99 * made.fkbh.shift() - five.fibh)[1:] / made.fkbh[1:], 0)
    assert_close((made.fknbh - 0.978 * made.fknbh.shift() - five.fibh)[1:] / made.fknbh[1:], 0)
    assert_close(made.fknbh.iloc[0] / made.fkbh.iloc[0], (growth + 0.01) / (growth + 0.022))
    assert_close([made.fknbhe / made.fknbh, made.tsuih, made.tssyej, made.d06], [[0.6], [0.33], [0.016], [0]])
    assert_close(made.phgk / made.phk, five.pcpuxh.iloc[-1] / five.phk.iloc[-1])
    assert_close(made.rpibhe.iloc[1], five.pcpuxh.pct_change()[1:6].mean())
    gap = (np.log(made.fkbh / five.fcpuxh) + 0.3 * np.log(made.phk / made.pcpuxh * made.buibhx.clip(0.01))).dropna()
    assert abs(np.polyfit(range(len(gap)), gap, 1)[0]) < 1e-5


def test_a_real_series_takes_the_place_of_its_rule(five, danish):
    made = basic(five.assign(fkbh=danish.fkbh, tsuih=danish.tsuih, pibh=danish.pibh)).levels[:"2018"]
    assert_close(made[["fkbh", "tsuih", "pibh"]], danish[["fkbh", "tsuih", "pibh"]])
    assert_close(basic(five, values={"tsuih": 0.2}).levels.tsuih, 0.2)


def test_a_real_tax_ties_the_prices_to_their_base(five, danish):
    with pytest.raises(InputError) as refused:
        basic(five.assign(ssyej=danish.ssyej, phk=100 * five.phk))
    assert refused.value.code in ("index-at-100", "amount-unit")


def test_ragged_ends_are_filled_before_calibrating(five):
    five.loc["2015":, "fibh"] = five.loc["2017":, "fcpuxh"] = np.nan
    result = basic(five)
    made = result.levels
    assert_close(made.fcpuxh["2018"] / made.fcpuxh["2016"], 1.015**2)
    assert_close((made.fibh / made.fcpuxh)["2015":"2018"], five.fibh["2014"] / five.fcpuxh["2014"])
    assert {str(each.sample)[-4:] for each in result.projection.history.calibrations} == {"2018"}
    assert "ragged-end" in codes(result)


def test_what_five_series_cannot_do_is_refused(five, tmp_path):
    with pytest.raises(InputError) as short:
        basic(five[-17:])
    assert short.value.code == "short-history" and basic(five[-18:]) and basic(five[-14:], allow="short-history")
    for table, options in (
        (five, {"calibrate": "published"}),
        (five, {"model": "apr23.wage"}),
        (five.drop(columns="fibh"), {}),
    ):
        with pytest.raises(InputError):
            basic(table, **options)
    with pytest.raises(InputError, match="1990"):
        basic(five.assign(fibh=five.fibh.drop(pd.Period("1990"))))
    basic(five).write_bank(tmp_path / "bank.csv")
    with pytest.raises(InputError, match="no evidence"):
        adamref.valuation("apr23", tmp_path / "bank.csv")


def test_the_error_for_missing_series_offers_it(five):
    with pytest.raises(adamref.MissingDataError, match="basic=True"):
        adamref.forecast("apr23", five, until=2023)


@pytest.mark.parametrize("is_basic", [True, False])
def test_nothing_after_an_origin_reaches_its_forecast_or_its_fan(danish, is_basic):
    table = danish[list(FIVE)] if is_basic else danish
    other = table.copy()
    other.loc["2001":, [name for name in table if name != "phk"]] *= 1.05
    options = {
        "origins": "2000:2000",
        "drivers": "assumed",
        "basic": is_basic,
        "draws": 200,
        "allow": "mixed-base-years",
    }
    honest, tampered = (adamref.backtest("apr23", each, **options).trial.errors["phk"] for each in (table, other))
    assert_close(tampered[:4], honest[:4], 0)
    alone = adamref.forecast("apr23", table[:"2000"], until=2005, basic=is_basic, draws=200)
    outcome, (low, *_, high) = table.phk["2001":"2005"].to_numpy(), alone.fan.bands["phk"]
    assert_close(honest.model[0], 100 * np.log(alone["phk"] / outcome))
    assert_close(honest.covered[0], (low <= outcome) & (outcome <= high))


def test_the_ar1_is_least_squares_on_the_changes_so_far(small_model):
    changes = 0.02 + 0.1 * 0.5 ** np.arange(12)
    table = frame(2000, y=np.exp(changes.cumsum()), x=1)
    scores = adamref.backtest(small_model("_S y = y(-1)*x"), table, origins="2007:2008", horizon=3).frame
    assert_close(scores.ar1_rmse, 0, 1e-8)
    assert (scores.naive_rmse > 0.1).all()


def test_on_three_countries_it_beats_a_random_walk_and_its_fan_holds(panel):
    """The whole panel is a benchmark."""
    options = {"origins": "1990:2013", "basic": True, "drivers": "assumed", "draws": 200}
    trials = [adamref.backtest("apr23", panel[country], **options).trial for country in ("DNK", "GBR", "USA")]
    model, naive, _, covered = np.concatenate([trial.errors["phk"][:4] for trial in trials], axis=1)
    assert ((model**2).mean(axis=0) < (naive**2).mean(axis=0))[:3].all() and covered.mean() > 0.8


def test_a_unit_does_not_choose_between_two_minima(panel, data):
    table = pd.read_csv(data / "panel/countries.csv", index_col="year")
    uk = panel["GBR"].assign(pibh=table[table.country == "GBR"].building_costs)
    own, scaled = (adamref.forecast("dec09", x, until=2026, basic=True) for x in (uk, uk.assign(fibh=1000 * uk.fibh)))
    assert_close(scaled["phk"], own["phk"], 1e-6)
