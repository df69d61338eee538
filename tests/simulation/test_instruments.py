"""What can be the instrument of a target."""

import numpy as np
import pytest

from adamref import InputError, Shock, Simulator
from tests.support.builders import assert_close, frame, model


def simulator(*equations):
    return Simulator(model(*equations), frame(2000, 6, x=1, g=1), period="2001:2003")


@pytest.mark.parametrize(
    ("equations", "reader"),
    [
        (["y = x + 0.5*x(+1)"], "y"),
        (["y = x + w", "w = x(+1)"], "w"),
        (["y = x", "w = x(+1)"], "w"),
        (["y = x", "T w = x(+1)"], "w"),
        (["y = x(+1)"], "y"),
    ],
)
def test_an_instrument_with_a_lead_is_refused(equations, reader):
    with pytest.raises(InputError, match=rf"x cannot be an instrument.* for {reader} has the lead x\(\+1\)"):
        simulator(*equations).run((), {"y=5": "x"})


def test_the_trend_of_the_hp_model_is_refused():
    with pytest.raises(InputError, match="hp_gphk cannot be an instrument"):
        Simulator("apr23.hp", period="2025:2030").run((), {"phk*1.02": "hp_gphk"})


def test_other_leads_and_the_instruments_lags_do_no_harm():
    run = simulator("y = x + 0.5*x(-1) + g(+1)", "P w = x(+1)").run((), {"y=5": "x"})
    assert_close(run["x"], [3.5, 2.25, 2.875])


@pytest.fixture(scope="module")
def housing(history):
    return Simulator("apr23", history.assign(iwbflx=history.iwb30 - 0.013), period="2021:2024")


def test_iwbz_steers_by_moving_both_rates_alike(housing):
    shifts = np.array([0, 0.01, -0.004, 0])
    shocked = housing.run([Shock("iwbz", "+", shift, str(year)) for year, shift in enumerate(shifts, 2021)])
    targets = {"phk={:.17g} {:.17g}@2022:2023".format(*shocked["phk"][1:3]): "IWBZ"}
    run = housing.run((), targets)
    assert_close(run.diff[["iwb30", "iwbflx"]].T, shifts, 1e-8)
    assert not run.diff.iwbflx.iloc[[0, 3]].any()
    assert_close(run["fkbh"], shocked["fkbh"], 1e-8)


def test_a_rate_cannot_serve_a_second_target_beside_iwbz(housing):
    with pytest.raises(InputError, match="iwbflx can be the instrument of one target only"):
        housing.run((), {"phk*1.02": "iwbz", "fkbh*1.001": "iwbflx"})


def test_iwbz_needs_both_rates_in_the_data(history):
    gappy = history.copy()
    gappy.loc["2024", "iwb30"] = np.nan
    with pytest.raises(InputError, match="iwb30 and iwbflx both need values in 2024"):
        Simulator("apr23", gappy, period="2021:2024").run((), {"phk=1": "iwbz"})
