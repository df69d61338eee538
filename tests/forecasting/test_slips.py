"""Tables and assumptions with the slips that users make. Each gets the right forecast, a warning or a refusal."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.equations.declare.catalogue import GLOSSARY
from tests.support.findings import codes, refused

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
    assert refused(warned, danish.assign(**{name: danish[name] * factor for name in amounts}), vintage) == "amount-unit"


def test_a_small_rate_in_per_cent(danish):
    assert refused(warned, danish.assign(iwbid=0.45).drop(columns="buibhx")) == "per-cent"
    assert refused(warned, danish, assume="iwbz=0.5") == "per-cent"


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


@pytest.mark.parametrize(
    "shock",
    [
        "spzejh=25.000",
        "spzejh=25,000",
        "spzejh=25.123",
        "spzejh+2.500",
        "spzejh+2.512",
        "cpuxh+2pp",
        "iwbz+0,25",
        "iwb30+0.1",
    ],
)
def test_a_size_in_another_unit_is_refused_in_every_job(danish, shock):
    assert refused(warned, danish, assume=shock) == "shock-unit"
    assert refused(warned, danish, scenarios={"x": shock}) == "shock-unit"
    assert refused(adamref.simulate, "apr23", period="2025:2026", shocks=shock) == "shock-unit"


@pytest.mark.parametrize("wanted", ["phk=3%", "phk=100", "phk+2pp"])
def test_a_held_series_or_a_target_in_another_unit_is_refused(danish, wanted):
    assert refused(warned, danish, assume=wanted) == "shock-unit"
    assert refused(adamref.simulate, "apr23", period="2025:2026", targets={wanted: "jrphk"}) == "shock-unit"


@pytest.mark.parametrize("shock", ["spzejh=25000", "spzejh=0", "spzejh+2.5000", "phk=1.250@2019", "iwbz+0.25pp"])
def test_a_size_with_one_reading_passes(danish, shock):
    assert "shock-unit" not in codes(adamref.forecast("apr23", danish, until=2020, assume=shock).notes)


def test_the_real_price_has_a_fan_that_keeps_to_one_page(danish, tmp_path):
    scenarios = {f"up {i}": f"iwbz+{i}pp" for i in range(1, 4)}
    result = adamref.forecast("apr23", danish, until=2020, draws=20, fan="residuals", scenarios=scenarios)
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


def test_a_decomposition_of_prices_that_were_not_observed(danish):
    ragged = with_cells(danish, "phk", y2017=np.nan, y2018=np.nan)

    def doubts(period):
        return " ".join(adamref.decompose("apr23", "phk/pcpuxh", ragged, period=period).warnings)

    assert "not history, for phk after 2016" in doubts("2010:2018")
    assert "not history" not in doubts("2010:2016")


def test_a_long_run_level_that_was_made_with_other_coefficients_is_computed_anew(danish, tmp_path):
    adamref.forecast("apr23", danish, until=2028).write_bank(path := tmp_path / "bank.csv")
    bank = adamref.read_bank(path)
    stored, without = (adamref.simulate("apr23", x, period="2019:2028") for x in (bank, bank.drop(columns="fkbhw")))
    np.testing.assert_allclose(stored["phk"], without["phk"], rtol=1e-9)
    assert "computed-anew" in codes(stored.notes)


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
    assert refused(warned, danish.assign(**{name: danish[name] * factor})) in ("index-at-100", "amount-unit")


def test_a_price_with_another_base_year_than_its_volume(danish):
    assert refused(warned, danish.assign(phk=danish.phk / danish.phk["2000"])) == "mixed-base-years"


@pytest.mark.parametrize(
    ("assumption", "words"),
    [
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
