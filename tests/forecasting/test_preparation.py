"""Completing the bank, and calibrating."""

import numpy as np
import pytest

import adamref
from refimpl.equations.declare import catalogue
from refimpl.forecasting.steps.fill_gaps import needed_series
from tests.support.findings import codes, refused

HOUSING = [name for name in catalogue.BLOCKS if "phk" in adamref.load_model(name).endogenous]


def steps_of(result):
    return " ".join(result.steps)


def test_identities_are_solved_backwards(forecast, danish):
    bank = forecast.select("kphgk, tssyej, fknbhl")["1970":"2018"]
    data = danish["1969":]
    assessed = (data.phk + data.phk.shift()) / 2
    np.testing.assert_allclose(bank.kphgk, (data.phgk / data.phk)[1:])
    np.testing.assert_allclose(bank.tssyej, (data.ssyej / data.fknbhe.shift() / assessed)[1:])
    np.testing.assert_allclose(bank.fknbhl, (data.fknbh - data.fknbhe)[1:])


def test_history_is_the_data(forecast, danish):
    shared = [name for name in danish if name in forecast.levels]
    np.testing.assert_array_equal(forecast.levels[shared][:"2018"], danish[shared])


def test_expectations_start_from_the_data(danish):
    """The Danish table built its own in the same way."""
    result = adamref.forecast("apr23", danish.drop(columns=["rpibhe", "bfinvbhe"]), until=2020)
    np.testing.assert_allclose(result.levels.rpibhe[:"2018"], danish.rpibhe, rtol=1e-7)
    np.testing.assert_allclose(result.levels.bfinvbhe[:"2018"], danish.bfinvbhe, rtol=1e-7)


@pytest.mark.parametrize("driver", ["cpuxh", "tsuih", "pibh", "spzejh", "phk", "nbs"])
def test_a_real_driver_is_asked_for_by_name(danish, driver):
    data = danish.drop(columns=[driver, "fcpuxh"])
    with pytest.raises(adamref.MissingDataError) as caught:
        adamref.forecast("apr23", data, until=2020)
    assert caught.value.series == [driver]


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_the_needed_series_are_enough(danish, vintage):
    needed = needed_series(adamref.load_model(vintage))
    lean = adamref.forecast(vintage, danish[needed], until=2023)
    np.testing.assert_allclose(lean["phk"], adamref.forecast(vintage, danish, until=2023)["phk"], rtol=0.01)


def test_rates_in_per_cent_are_refused(danish):
    assert refused(adamref.forecast, "apr23", danish.assign(iwb30=100 * danish.iwb30), until=2020) == "per-cent"


@pytest.mark.parametrize("equation", ["phk", "fkbh"])
@pytest.mark.parametrize("calibrate", ["estimate", "constants"])
def test_calibration_is_what_estimate_gives(danish, calibrate, equation):
    result = adamref.forecast("apr23", danish, until=2020, calibrate=calibrate, sample="1975:2018")
    (fit,) = (each for each in result.projection.history.calibrations if each.variable == equation)
    fix = fit.published if calibrate == "constants" else {}
    expected = adamref.estimate(f"apr23.{equation}", danish, period="1975:2018", fix=fix)
    setup = result.projection.setup
    used = {**setup.coefficients, f"g{equation}": setup.data[f"g{equation}"][-1]}
    assert {name: used[name] for name in expected.values} == pytest.approx(expected.values, rel=1e-5)
    assert fit.sd == pytest.approx(expected.statistics["ser"], rel=1e-5)


def test_published_changes_nothing_and_warns_of_the_drift(danish):
    with pytest.warns(adamref.DataWarning, match="constants do not suit"):
        result = adamref.forecast("apr23", danish, until=2020, calibrate="published")
    coefficients = result.projection.setup.coefficients
    assert (coefficients["phk.level"], coefficients["fkbh.markup"]) == (0.90301672, -0.25100425)


def test_a_short_sample_falls_back_to_constants(danish):
    with pytest.warns(adamref.DataWarning, match="phk keeps its published slopes.*fewer than"):
        short = adamref.forecast("apr23", danish["2006":], until=2022)
    np.testing.assert_array_equal(
        short.levels, adamref.forecast("apr23", danish["2006":], until=2022, calibrate="constants").levels
    )


def test_an_implausible_estimate_falls_back_to_constants(danish):
    with pytest.warns(adamref.DataWarning, match="published slopes.*acceleration comes out as -0.018"):
        adamref.forecast("jul17x.wage", danish, until=2020)


def test_a_dummy_that_the_sample_lacks_is_dropped(danish):
    result = adamref.forecast("apr23", danish, start=2004, until=2008)
    assert result.projection.setup.coefficients["phk.dummy06"] == 0
    assert "Dropped, as its series does not vary in that sample: dummy06" in steps_of(result)


@pytest.mark.parametrize("name", ["phk.usercost", "phk.level", "fkbh.markup"])
def test_a_coefficient_that_is_set_stays(danish, name):
    value = {"phk.usercost": -5.0, "phk.level": 0.95, "fkbh.markup": -0.3}[name]
    result = adamref.forecast("apr23", danish, until=2020, values={name: value})
    assert result.projection.setup.coefficients[name] == value


def test_the_hp_correction_ends_in_the_steady_state(danish):
    """On a balanced path the price grows with inflation, so gphk must offset real consumption's term."""
    result = adamref.forecast("apr23", danish, until=2030, trend="hp")
    consumption = result.projection.setup.coefficients["phk.consumption"]
    assert result["gphk"][-1] == pytest.approx(-consumption * np.log(1.015))


@pytest.mark.parametrize("vintage", HOUSING)
def test_every_housing_vintage_runs_on_the_danish_table(danish, vintage):
    values = {"akreal": 0} if "akreal" in adamref.load_model(vintage).exogenous else {}
    result = adamref.forecast(vintage, danish, until=2028, values=values)
    assert result["fibh"][0] == pytest.approx(danish.fibh.iloc[-1], rel=0.1)
    assert result["phk"][0] == pytest.approx(danish.phk.iloc[-1], rel=0.1)


def test_missing_investment_follows_from_the_stock(danish):
    """The table's retirement rate is the one that closes the stock's identity."""
    result = adamref.forecast("apr23", danish.drop(columns="fibh"), until=2020)
    np.testing.assert_allclose(result.levels.fibh["1970":"2018"], danish.fibh["1970":], rtol=1e-6)


def test_a_hole_in_a_definition_is_filled(danish, forecast):
    result = adamref.forecast(
        "apr23", danish.assign(buibhx=danish.buibhx.drop(danish["2012":"2012"].index)), until=2028
    )
    np.testing.assert_allclose(result["phk"], forecast["phk"], rtol=1e-6)


def test_a_hole_that_cuts_the_sample_is_named(danish):
    with pytest.warns(adamref.DataWarning, match="phk is calibrated only on 1993:2018, since .* pcpuxh in 1990"):
        adamref.forecast("apr23", danish.assign(pcpuxh=danish.pcpuxh.drop(danish["1990":"1990"].index)), until=2020)


@pytest.mark.parametrize(("name", "factor"), [("ssyej", 1e3), ("spzejh", 1e3), ("fibh", 1e-3)])
def test_amounts_in_different_units_do_not_pass(danish, name, factor):
    table = danish.assign(**{name: factor * danish[name]})
    assert refused(adamref.forecast, "apr23", table, until=2020) == "amount-unit"
    assert refused(adamref.valuation, "apr23", table.drop(columns="buibhx")) == "amount-unit"


def test_a_setting_that_rewrites_history_is_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="tsuih is set to 0.25 in history too.*assume='tsuih=0.25'"):
        adamref.forecast("apr23", danish, until=2020, values={"tsuih": 0.25})


def test_errors_that_never_fade_are_not_believed(history):
    result = adamref.valuation("apr23", history["2001":])
    assert "published-slopes" in codes(result.warnings) and np.isfinite(result.frame.fundamental).all()


def test_a_papers_own_definitions_use_what_was_completed(danish):
    lean = adamref.forecast("fit18", danish.drop(columns=["pkbh", "buibhx", "bfinvbhe"]), until=2022)
    np.testing.assert_allclose(lean["phk"], adamref.forecast("fit18", danish, until=2022)["phk"], rtol=1e-6)
