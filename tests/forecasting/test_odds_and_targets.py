"""The fan, its chances, and what it would take."""

import numpy as np
import pytest
from scipy import stats

import adamref
from adamref import InputError
from tests.support.builders import assert_close, frame


@pytest.fixture(scope="module")
def fanned(danish):
    return adamref.forecast("apr23", danish, until=2023, draws=4000)


def width(result):
    low, *_, high = np.log(result.fan.bands["phk"][:, -1])
    return high - low


def test_drivers_and_coefficients_widen_the_fan_around_the_same_baseline(danish, fanned):
    narrow = adamref.forecast("apr23", danish, until=2023, draws=4000, fan="residuals")
    assert width(fanned) > 2 * width(narrow)
    assert_close(fanned.fan.bands["phk"][2] / fanned["phk"], 1, 0.02)


def test_the_slopes_covariance_is_that_of_the_estimate(danish, fanned):
    estimate = adamref.estimate(
        "apr23.phk", danish.drop(columns="buibhx").join(fanned.levels.buibhx), period="1974:2018"
    )
    slopes = fanned.projection.history.calibrations[0].slopes
    expected = [estimate.se[name.removeprefix("phk.")] for name in slopes.values]
    assert_close(np.sqrt(np.diag(slopes.covariance)) / expected, 1, 1e-4)


def test_chances_and_growth_are_those_of_a_random_walk(small_model):
    steps = np.resize([0.1, -0.1], 40)
    table = frame(1980, y=100 * np.exp(np.append(0, steps).cumsum()), x=0)
    result = adamref.forecast(small_model("_S dlog(y) = x"), table, until=2024, draws=40_000, add_factors="zero")
    sd = steps.std(ddof=1)
    assert_close(
        result.chances, np.transpose([[0.5] * 4, stats.norm.cdf(np.log(0.9) / sd / np.sqrt([1, 2, 3, 4]))]), 0.01
    )
    assert_close(result.growth.y_p95["2021":], 100 * np.expm1(1.645 * sd), 0.03)
    assert "narrow-fan" in [note.code for note in result.warnings]


def test_a_drawn_mortgage_rate_has_a_floor(danish):
    result = adamref.forecast("apr23", danish, until=2028, draws=500, series="bafd")
    at_the_floor = -0.01 * 0.99**30 / (0.99**30 - 1) + 0.01
    assert result.fan.bands["bafd"].max() == pytest.approx(at_the_floor)


@pytest.mark.parametrize("target", ["phk-20%@2022", "phk*0.8 by 2022"])
def test_one_lasting_rise_in_rates_reaches_the_target(danish, target):
    result = adamref.forecast("apr23", danish, until=2023, target=target, instrument="IWBZ")
    rise = result.diff["target:iwb30"]
    assert result.pct["target:phk"]["2022"] == pytest.approx(-20) and np.ptp(rise) < 1e-12
    again = adamref.forecast("apr23", danish, until=2023, scenarios={"a": f"iwbz+{rise.iloc[0]:.14f}"})
    assert_close(again["a:phk"], result["target:phk"], 1e-8)


def test_a_level_is_shifted_by_a_factor(small_model):
    table = frame(2000, y=[20] * 12, x=10)
    result = adamref.forecast(
        small_model("_S y = x + 0.5*y(-1)"), table, until=2014, target="y to 23 by 2013", instrument="x"
    )
    assert_close(result["target:x"], 12, 1e-8)


@pytest.mark.parametrize(
    ("target", "instrument"),
    [
        ("phk-20%", None),
        ("phk-20%@2020:", "iwbz"),
        ("iwbz+1pp", "tsuih"),
        ("phk-20%", "fkbh"),
        ("phk*1000", "tsuih"),
        ("phk-20%", "kyrphs"),
    ],
)
def test_a_target_that_no_one_shift_reaches_is_refused(danish, target, instrument):
    with pytest.raises(InputError):
        adamref.forecast("apr23", danish, until=2023, target=target, instrument=instrument)


@pytest.mark.parametrize("model", ["apr23", "jul17x", "dec09", "apr23.wage"])
def test_no_draw_fails_in_fifteen_years(danish, model):
    """Later, about one in a thousand has no solution: its price falls so far that the property tax drives it down."""
    assert not adamref.forecast(model, danish, until=2033, draws=1000).fan.failed
