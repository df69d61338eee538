"""What a forecast once got wrong by default. The right values were found apart from this code."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pytest

import adamref
from tests.support.builders import frame, model
from tests.support.findings import codes, refused, warned

RATES = ["iwbz", "iwb30", "iwbflx"]


@pytest.fixture(scope="module")
def ragged(data):
    return adamref.bank(data / "denmark/ragged.toml").frame


def faded(vintage, table, **options):
    return adamref.forecast(vintage, table, add_factors="fade", **options)


def test_a_stored_definition_does_not_undo_a_revision(danish):
    revised = danish.copy()
    revised.loc["1990":, RATES] += 0.01
    result = faded("apr23", revised, until=2028)
    assert result["phk"][-1] == pytest.approx(1.6284, abs=5e-5)
    (note,) = (note for note in result.steps if note.code == "computed-anew")
    assert set(note.names) == {"bafd", "buibhx"}
    np.testing.assert_array_equal(result.levels[["fibh", "rpibhe"]][:"2018"], danish[["fibh", "rpibhe"]])


def test_a_setting_reaches_the_definitions(danish):
    stored, lacking = (
        faded("apr23", x, until=2028, values={"tsuih": 0.25}) for x in (danish, danish.drop(columns="buibhx"))
    )
    np.testing.assert_allclose(stored["phk"], lacking["phk"], rtol=1e-9)


def test_a_model_files_data_stay():
    result = adamref.forecast(model("buibhx = 2*x"), frame(2000, 3, x=1, buibhx=5), until=2003, add_factors="hold")
    assert result.levels.buibhx.tolist() == [5] * 4


def test_observed_real_consumption_is_used_in_every_vintage(ragged):
    assert faded("jul17x", ragged, until=2030)["phk"][-1] == pytest.approx(1.590, abs=5e-4)
    for vintage in ("jul17x", "dec09"):
        levels = faded(vintage, ragged, until=2030).levels["2018":"2022"]
        real = levels.cpuxh / levels.pcpuxh
        np.testing.assert_allclose(real.pct_change()[1:], ragged.fcpuxh["2018":"2022"].pct_change()[1:])


def test_an_undated_assumption_leaves_history_alone(ragged):
    plain, assumed = (adamref.forecast("apr23", ragged, until=2028, assume=x).levels for x in ((), "iwb30+1pp"))
    np.testing.assert_array_equal(assumed[:"2025"], plain[:"2025"])
    np.testing.assert_allclose((assumed.iwb30 - plain.iwb30)["2026":], 0.01)


def test_a_scenario_moves_what_the_baseline_assumes(danish):
    result = faded("apr23", danish, until=2022, assume="phk grows 2%@2019:2020", scenarios={"x": "iwbz+2pp"})
    np.testing.assert_allclose(result["phk"][:2], danish.phk["2018"] * 1.02 ** np.array([1, 2]))
    assert result.pct["x:phk"].round(1).tolist()[:3] == [-5.7, -8.7, -10.8]


def test_a_series_without_a_switch_can_be_assumed_and_held():
    economy, data = model("y = 2*x", "z = y + 1"), frame(2000, 3, x=1, y=2, z=3)
    result = adamref.forecast(economy, data, until=2004, assume="y=5@2003", scenarios={"a": "x+1", "b": "y=0@2004"})
    assert [result[name].tolist() for name in ("z", "a:z", "b:z")] == [[6, 3], [8, 5], [6, 1]]


def test_only_an_equation_with_an_ar_term_drops_its_residual(danish):
    by_default, zero, fade = (
        adamref.forecast("apr23", danish, until=2022, **rule).select("jrphk, jrfkbh")["2019":]
        for rule in ({}, {"add_factors": "zero"}, {"add_factors": "fade"})
    )
    assert fade.all(axis=None) and not zero.any(axis=None)
    np.testing.assert_array_equal(by_default, fade.assign(jrphk=0.0))


def test_an_ar_term_in_a_model_file_is_found():
    economy = model("_SJ_ y = 2*x + 0.5*(y(-1) - 2*x(-1))", "_SJ_ w = 2*x + 0.5*w(-1)")
    result = adamref.forecast(economy, frame(2000, x=1, y=[2, 2, 3], w=[4, 4, 5]), until=2003)
    assert (result["y"][0], result["w"][0]) == (2 + 0.5, 2 + 2.5 + 0.5)


@pytest.mark.parametrize("vintage", ["apr23.wage", "jul17x.wage"])
def test_wages_take_the_hp_correction(danish, vintage):
    result = adamref.forecast(vintage, danish, until=2028)
    np.testing.assert_array_equal(result["lna"], adamref.forecast(vintage, danish, until=2028, trend="hp")["lna"])
    assert 0.025 < result["bulbw"][0] < 0.07
    assert adamref.forecast(vintage, danish, until=2028, trend="mean")["bulbw"][0] < 0.01


def test_the_hp_correction_on_a_ragged_end(ragged):
    assert np.isfinite(adamref.forecast("apr23", ragged, until=2030, trend="hp")["phk"]).all()


def test_the_draws_start_where_the_data_end(danish):
    table = danish.assign(phk=danish.phk[:"2014"])
    result = adamref.forecast("apr23", table, until=2020, draws=4000, fan="residuals")
    low, *_, high = result.fan.bands["phk"][:, 0]
    assert result.fan.span == result.span and 100 * (high - low) / result["phk"][0] == pytest.approx(25, abs=2)


@pytest.mark.parametrize(
    ("equations", "assume", "is_refused"),
    [
        (["ul = 100 - q"], (), True),
        (["_S m = 100 + (-1)*q", "n = 2*m"], (), True),
        (["balance = 100 - q", "interest = 3*balance"], (), False),
        (["rate = 0.001*(100 - q)"], (), False),
        (["y = 2*x"], "x=-5", False),
        (["y = 2*x"], "y=-5", False),
    ],
)
def test_only_a_quantity_must_keep_its_sign(equations, assume, is_refused):
    economy, data = model(*equations), frame(2000, q=[50, 60, 70, 80, 90], x=9)
    history = adamref.simulate(economy, data, period="2000:2004").whole_bank().frame()
    if is_refused:
        assert refused(adamref.forecast, economy, history, until=2008, assume=assume) == "impossible-sign"
    else:
        assert "new-sign" in warned(adamref.forecast(economy, history, until=2008, assume=assume).notes)


def test_forecasts_on_several_threads_keep_their_own_warnings(danish):
    def found(assume):
        return adamref.forecast("apr23", danish, until=2022, assume=assume).warnings

    assumptions = ["iwb30+1pp", "pcpuxh+1%", "iwbz+1pp", "fkbhw+1%"] * 3
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(found, assumptions))
    assert together == list(map(found, assumptions)) and len(set(map(tuple, together))) == 4


def test_what_the_reader_found_is_in_the_memo(danish_file, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text(f"{danish_file.read_text()}mean{',1' * danish_file.read_text().splitlines()[0].count(',')}\n")
    result = adamref.forecast("apr23", table, until=2020)
    result.write_memo(tmp_path / "memo.xlsx")
    (note,) = (note for note in result.warnings if note.code == "cells-left-out")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "memo.xlsx") for row in sheet.values for cell in row]
    assert "cells-left-out" in codes(result.notes) and any(note.text in str(cell) for cell in cells)


def test_a_stale_expectation_is_not_fed_in_again(danish):
    revised = danish.assign(pibh=danish.pibh * np.where(danish.index.year == 2018, 1.05, 1))
    expected = 0.02 + (danish.rpibhe["2018"] - 0.02) * 0.8 ** np.arange(1, 7)
    assert adamref.forecast("apr23", revised, until=2024)["rpibhe"] == pytest.approx(expected)


def test_imputed_rent_in_billions_is_refused(danish):
    assert refused(adamref.forecast, "apr23", danish.assign(yrphs=danish.yrphs / 1000), until=2024) == "amount-unit"


def test_recent_figures_that_change_their_unit_are_refused(danish):
    recent = frame("2018q1", phk=[97, 99, 101, 103, 1.05])
    assert refused(adamref.forecast, "apr23", danish, until=2024, recent=recent) == "unit-break"


def test_the_chance_of_a_fall_counts_from_the_last_observation(danish):
    result = adamref.forecast("apr23", danish.assign(phk=danish.phk[:"2014"]), until=2019, draws=2000, fan="residuals")
    assert result.table().values("phk_p5")[-1] > danish.phk["2014"]
    assert result.chances.phk_fall.iloc[0] < 0.05


def test_real_prices_have_quantiles_too(danish):
    result = adamref.forecast("apr23", danish, until=2020, draws=500, fan="residuals")
    level, real = result.table(), result.table("real")
    assert real.values("phk/pcpuxh_p5")[-2:] == pytest.approx((level.values("phk_p5") / level.values("pcpuxh"))[-2:])
