"""The quarters and months that are out."""

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.data.seasons import without_seasons
from tests.support.builders import assert_close, frame

LAST_YEAR = [97, 99, 101, 103]


def outlook(bank, recent=None, **options):
    return adamref.forecast("apr23", bank, until=2023, recent=recent, **options)


@pytest.mark.parametrize("out", [[], [110], [110, 112, 111]])
def test_the_year_goes_on_from_its_last_quarter_at_the_models_pace(danish, out):
    pace = (outlook(danish)["phk"][0] / danish.phk["2018"]) ** 0.25
    quarters = [*out, *([*LAST_YEAR, *out][-1] * pace ** np.arange(1, 5 - len(out)))]
    result = outlook(danish, frame("2018q1", phk=[*LAST_YEAR, *out]))
    assert_close(result["phk"][0], danish.phk["2018"] * np.mean(quarters) / 100, 1e-8)
    assert str(result.span) == "2019:2023"


def test_a_whole_year_becomes_data(danish):
    result = outlook(danish, frame("2018q1", phk=[*LAST_YEAR, 104, 105, 105, 106, 108]))
    assert str(result.span) == "2020:2023" and result.levels.phk["2019"] == pytest.approx(1.05 * danish.phk["2018"])


def test_a_rate_is_linked_by_its_difference_and_stays_at_its_latest(danish):
    months = pd.DataFrame({"iwbz": [0.05] * 12 + [0.05, 0.06, 0.07]}, pd.period_range("2018-01", periods=15, freq="M"))
    result = outlook(danish, months)
    assert_close(result["iwb30"][:2] - danish.iwb30["2018"], [(0.01 + 10 * 0.02) / 12, 0.02])


def test_volumes_and_prices_of_consumption_and_investment_are_met(danish):
    recent = frame("2018q1", **{name: [100] * 4 + [110] * 3 for name in ("fcpuxh", "pcpuxh", "fibh")})
    plain, result = outlook(danish).levels, outlook(danish, recent).levels
    for name in recent:
        pace = (plain[name]["2019"] / plain[name]["2018"]) ** 0.25
        assert result[name]["2019"] / result[name]["2018"] == pytest.approx(
            1.1 * (3 + pace) / 4, rel=1e-8 if name != "fibh" else 0.02
        )


def test_a_scenario_moves_what_is_left_of_the_year(danish):
    result = outlook(
        danish, frame("2018q1", phk=[*LAST_YEAR, 104, 105, 106]), scenarios={"r": "iwbz+2pp", "p": "phk-10%"}
    )
    assert_close(result.diff["r:iwb30"][:2], [0.005, 0.02])
    assert_close(result.pct["p:phk"][:2], [-2.5, -10])


def test_the_fan_narrows_with_each_quarter(danish):
    recents = (frame("2018q1", phk=[*LAST_YEAR, *[104] * count]) for count in (0, 1, 3))
    widths = [np.ptp(outlook(danish, recent, draws=400).fan.bands["phk"][:, 0]) for recent in recents]
    assert_close(np.divide(widths[1:], widths[0]), [0.75**1.5, 0.25**1.5], 0.05)


@pytest.mark.parametrize(
    "recent",
    [
        frame("2018q3", phk=[1, 1, 1]),
        frame("2018q1", phk=[1, 1, 1, 1, np.nan, 1]),
        frame("2018q1", iwbz=[3, 3, 3, 3, 4]),
        frame("2018q1", houses=[1, 1, 1, 1, 1]),
        frame(2018, phk=[1, 1]),
    ],
)
def test_figures_that_cannot_be_linked_are_refused(danish, recent):
    with pytest.raises(InputError):
        outlook(danish, recent)


def test_plain_seasons_are_taken_out_and_noise_is_left():
    trend, noise = 100 * 1.01 ** np.arange(22), np.random.default_rng(0).normal(1, 0.01, 22)
    assert_close(without_seasons(trend * np.exp(np.resize([-0.02, 0.03, 0.01, -0.02], 22)), 4), trend)
    assert without_seasons(trend * noise, 4) is None


def test_with_two_quarters_of_ej121_the_years_mean_is_nearly_known(data, tmp_path):
    bank = adamref.bank(data / "denmark/ragged.toml").frame
    select = ["All Denmark", "One-family houses", "Priceindex"]
    index = adamref.convert(data / "downloads/statbank-long-EJ121.csv", tmp_path / "q.csv", select=select).frame
    index = index.iloc[:, 0].rename("phk")
    misses = []
    for year in range(2007, 2026):
        result = adamref.forecast("apr23", bank[: str(year - 1)], until=year, recent=index[: f"{year}q2"].to_frame())
        growth = index[str(year)].mean() / index[str(year - 1)].mean()
        misses.append(100 * np.log(result["phk"][0] / bank.phk[str(year - 1)] / growth))
    print("RMSE", np.sqrt(np.mean(np.square(misses))))
    assert np.sqrt(np.mean(np.square(misses))) <= 1.8


@pytest.mark.parametrize("assumption", ["iwbz=4%", "iwbz to 4% by 2021", "tsuih=25%", "fcpuxh grows 0%"])
def test_a_scenario_that_repeats_the_baselines_assumption_is_the_baseline(danish, assumption):
    recent = frame("2018q1", phk=[100, 101, 102, 103, 108, 110], iwbz=[0.01] * 4 + [0.015, 0.02])
    result = adamref.forecast(
        "apr23", danish, until=2022, recent=recent, assume=assumption, scenarios={"same": assumption}
    )
    assert_close(result["same:phk"], result["phk"])
