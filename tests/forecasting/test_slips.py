"""Tables and assumptions with the slips that users make. Each gets the right forecast, a warning or a refusal."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import adamref
from adamref import DataWarning, InputError
from refimpl.equations.declare.catalogue import GLOSSARY

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")


def with_cells(table, name, **by_year):
    changed = table.reindex(pd.period_range(table.index[0], "2020", freq="Y"))
    for year, value in by_year.items():
        changed.loc[year.removeprefix("y"), name] = value
    return changed.dropna(how="all")


def warned(table, vintage="apr23", **options):
    return " ".join(adamref.forecast(vintage, table, until=2024, **options).warnings)


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_amounts_that_are_not_in_millions(danish, vintage, factor):
    amounts = [name for name in danish if name in GLOSSARY and "mill. kr" in GLOSSARY[name].unit]
    assert {"fibh", "cpuxh", "fkbh"} <= set(amounts)
    with pytest.raises(InputError, match=r"Amounts must be in mill\. kr"):
        adamref.forecast(vintage, danish.assign(**{name: danish[name] * factor for name in amounts}), until=2024)


def test_a_small_rate_in_per_cent(danish):
    with pytest.raises(InputError, match="iwbid seems to be in per cent"):
        adamref.forecast("apr23", danish.assign(iwbid=0.45).drop(columns="buibhx"), until=2024)
    with pytest.raises(InputError, match=r"iwb30 reaches 0\.5, which seems to be in per cent"):
        adamref.forecast("apr23", danish, until=2024, assume="iwbz=0.5")


def test_real_consumption_in_the_table_acts_as_the_same_assumption(danish):
    low, lower = danish.fcpuxh.iloc[-1] * np.array([0.95, 0.9])
    in_table = adamref.forecast("apr23", with_cells(danish, "fcpuxh", y2019=low, y2020=lower), until=2022)
    assumed = adamref.forecast("apr23", danish, until=2020, assume=f"fcpuxh={low:.6f} {lower:.6f}")
    np.testing.assert_allclose(in_table["phk"][:2], assumed["phk"], rtol=1e-7)
    np.testing.assert_allclose(in_table["fcpuxh"], [low, lower, lower * 1.015, lower * 1.015**2])


def test_an_assumption_on_real_consumption_starts_after_its_data(danish):
    table = with_cells(danish, "fcpuxh", y2019=700_000)
    result = adamref.forecast("apr23", table, until=2021, assume="fcpuxh grows 10%")
    np.testing.assert_allclose(result["cpuxh"] / result["pcpuxh"], [700_000, 770_000, 847_000])


def test_nominal_consumption_that_ends_early_follows_from_volume_and_price(danish):
    short = adamref.forecast("apr23", with_cells(danish, "cpuxh", y2018=np.nan), until=2021)
    np.testing.assert_allclose(short.levels.cpuxh["2018"], danish.cpuxh["2018"])
    assert not any("these drivers are assumed" in warning for warning in short.warnings)


def test_later_data_that_an_identity_does_not_give(danish):
    usual = adamref.forecast("apr23", danish, until=2019)["fibh"][0]
    assert "than the equations give for fibh" in warned(with_cells(danish, "fibh", y2019=0.8 * usual))
    assert "than the equations give" not in warned(with_cells(danish, "fibh", y2019=usual))


def test_the_baseline_by_its_danish_name(danish):
    def forecast(name):
        return adamref.forecast("apr23", danish, until=2021, scenarios={name: "iwbz+1pp", "tax": "tsuih=25%"})

    assert forecast("Grundforløb").levels.equals(forecast("baseline").levels)
    assert "'Basis' is taken for one scenario among others" in " ".join(forecast("Basis").warnings)


def test_a_thousands_separator_in_an_assumption(danish):
    assert "spzejh=25 replaces 21706" in warned(danish, assume="spzejh=25.000")
    assert "replaces" not in warned(danish, assume="spzejh=25000") + warned(danish, assume="spzejh=0")
    with pytest.warns(DataWarning, match=r"In spzejh\+2\.500, the size is 2\.5\."):
        adamref.simulate("apr23", period="2025:2026", shocks="spzejh+2.500")
    with pytest.warns(DataWarning, match="spzejh=25 replaces"):
        adamref.simulate("apr23", period="2025:2026", shocks="spzejh=25,000")


def test_a_fan_says_where_its_width_is_wrong(danish):
    assert "fan" not in warned(danish, draws=20)
    ragged = with_cells(danish, "phk", y2017=np.nan, y2018=np.nan)
    assert "too narrow: it takes the model's solution for known, for phk after 2016" in warned(ragged, draws=20)


def test_the_real_price_has_a_fan_that_keeps_to_one_page(danish, tmp_path):
    scenarios = {f"up {i}": f"iwbz+{i}pp" for i in range(1, 4)}
    result = adamref.forecast("apr23", danish, until=2020, draws=20, scenarios=scenarios)
    nominal, real = result.outlook().measures[:2]
    np.testing.assert_allclose(real.quantiles[0.95][-2:], nominal.quantiles[0.95][-2:] / result["pcpuxh"])
    result.write_memo(tmp_path / "memo.xlsx")
    assert 9 * openpyxl.load_workbook(tmp_path / "memo.xlsx")["Levels"].column_dimensions["B"].width < 110  # 9 columns


def test_a_hole_near_the_end_is_named(danish):
    assert "only on 1974:2015, since there is no value of cpuxh in 2016" in warned(
        with_cells(danish, "cpuxh", y2016=np.nan)
    )
    with pytest.raises(InputError, match="after the hole in phk in 2016"):
        warned(with_cells(danish, "phk", y2016=np.nan))


@pytest.mark.parametrize(("name", "factor"), [("fibh", 0), ("cpuxh", 0.5)])
def test_a_failed_run_names_a_wild_last_value(danish, name, factor):
    table = with_cells(danish, name, y2018=factor * danish[name].iloc[-1])
    with pytest.raises(adamref.SolveError, match=f"Check the data: {name} goes from .* in 2018"):
        adamref.forecast("apr23", table, until=2026)


def test_the_steps_say_that_an_assumption_follows_the_rule(danish):
    steps = adamref.forecast("apr23", danish, until=2020, assume="pibh grows 5%").steps
    assert "After 2018, these grow 2.00% a year: pcpuxh, pibh. Assumptions then change pibh." in steps


def test_growth_and_inflation_in_per_cent(run, danish_file):
    command = ("forecast", "apr23", "--data", danish_file, "--until", 2020)
    assert run(*command, "--inflation", "2,5%").output == run(*command, "--inflation", 0.025).output


def test_a_revised_rate_under_a_stored_user_cost(danish):
    revised = with_cells(with_cells(danish, "iwb30", y2018=0.02), "iwbflx", y2018=0.02)
    assert "remove buibhx from the data" in warned(revised)
    assert "remove buibhx" not in warned(revised.drop(columns="buibhx")) + warned(danish, "dec09")


def test_a_decomposition_of_prices_that_were_not_observed(danish):
    ragged = with_cells(danish, "phk", y2017=np.nan, y2018=np.nan)

    def doubts(period):
        return " ".join(adamref.decompose("apr23", "phk/pcpuxh", ragged, period=period).warnings)

    assert "not history, for phk after 2016" in doubts("2010:2018")
    assert "not history" not in doubts("2010:2016")


def test_a_forecasts_bank_under_the_published_coefficients(danish, tmp_path):
    adamref.forecast("apr23", danish, until=2028).write_bank(bank := tmp_path / "bank.csv")
    with pytest.warns(DataWarning, match="The bank was made with other coefficients"):
        assert adamref.Simulator("apr23", bank, period="2019:2028").doubts
    assert not any(
        "other coefficients" in note for note in adamref.Simulator("apr23", bank, period="2019:2028", fit=True).doubts
    )


@pytest.mark.parametrize("dropped", [[], ["fcpuxh"]])
def test_consumer_prices_that_run_ahead_leave_real_growth_alone(danish, dropped):
    prices = danish.pcpuxh.iloc[-1] * np.array([1.08, 1.12])
    table = with_cells(danish.drop(columns=dropped), "pcpuxh", y2019=prices[0], y2020=prices[1])
    result = adamref.forecast("apr23", table, until=2021)
    np.testing.assert_allclose(result["pcpuxh"], [*prices, prices[1] * 1.02])
    real = danish.cpuxh.iloc[-1] / danish.pcpuxh.iloc[-1]
    np.testing.assert_allclose(result["cpuxh"] / result["pcpuxh"], real * 1.015 ** np.arange(1, 4))


@pytest.mark.parametrize("name", ["ssyej", "spzejh", "tsuih", "phgk"])
@pytest.mark.parametrize("zeros", [{"y2018": 0}, {"y2017": 0, "y2018": 0}])
def test_a_series_that_ends_in_zeros(danish, name, zeros):
    assert re.search(rf"{name} goes from \S+ to 0 in {min(zeros)[1:]}", warned(with_cells(danish, name, **zeros)))


def test_a_last_value_with_a_digit_too_many(danish):
    assert "nbs goes from" in warned(with_cells(danish, "nbs", y2018=10 * danish.nbs.iloc[-1]))


@pytest.mark.parametrize(("name", "factor"), [("phk", 100), ("ssyej", 1e-3), ("spzejh", 1e-3)])
def test_units_that_take_the_taxes_out_of_the_user_cost(danish, name, factor):
    assert "taxes all but drop out" in warned(danish.assign(**{name: danish[name] * factor}))


def test_a_price_with_another_base_year_than_its_volume(danish):
    assert "must share one base year" in warned(danish.assign(phk=danish.phk / danish.phk["2000"]))


def test_what_the_baseline_holds_no_scenario_moves(danish):
    choices = {"until": 2022, "scenarios": {"rates": "iwbz+2pp"}}
    held = adamref.forecast("apr23", danish, assume="phk grows 3%@2019:2020", **choices)
    (warning,) = held.warnings
    assert "holds phk in 2019:2020, so there no scenario can move it" in warning
    freed = adamref.forecast("apr23", danish, assume=warning.remedies[0].mentions[0].value, **choices)
    np.testing.assert_allclose(freed["phk"], held["phk"], rtol=1e-7)
    assert freed.levels["rates:phk"]["2019"] < 0.96 * freed["phk"][0] and not freed.warnings


@pytest.mark.parametrize(
    ("assumption", "words"),
    [
        ("iwbz+0,25", "is 25 percentage points"),
        ("iwbid+0.1", "is 10 percentage points"),
        ("tsuih-0.5", "change sign, as they never did before: tsuih in 2019"),
        ("cpuxh+2", "changes almost nothing"),
        ("fkbhw+5%", "change its add-factor jrfkbhw"),
    ],
)
def test_a_scenario_that_is_likely_meant_otherwise(danish, assumption, words):
    assert words in warned(danish, scenarios={"x": assumption})


@pytest.mark.parametrize("assumption", ["iwbz+0.05", "tsuih-0.1", "cpuxh+0.1%", "jrfkbhw+0.05"])
def test_its_sound_twin_passes(danish, assumption):
    assert warned(danish, scenarios={"x": assumption}) == ""
