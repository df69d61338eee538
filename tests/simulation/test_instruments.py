"""What can be the instrument of a target."""

import numpy as np
import pytest

from adamref import DataWarning, InputError, Shock, Simulator
from tests.support.builders import assert_close, frame, model


def simulator(*equations, **options):
    return Simulator(model(*equations), frame(2000, 6, x=1, g=1, w=1), period="2001:2003", **options)


@pytest.mark.parametrize("equations", [["y = x + 0.5*x(+1)"], ["y = x + w", "w = 0.5*x(+1)"]])
def test_an_instrument_that_is_also_read_with_a_lead(equations):
    assert_close(simulator(*equations).run((), {"y=5@2001:2002": "x"})["x"], [2.75, 4.5, 1])
    with pytest.warns(DataWarning, match="horizon is too short"):
        assert_close(simulator(*equations, terminal="bank").run((), {"y=5": "x"})["x"], [3.625, 2.75, 4.5])
    assert_close(simulator(*equations).run((), {"y=5": "x"})["x"], 5 / 1.5)
    assert_close(simulator(*equations, terminal="level").run((), {"y=5": "x"})["x"], 5 / 1.5)


@pytest.mark.parametrize("reader", ["w = x(+1)", "T w = x(+1)"])
def test_another_equation_reads_the_lead_that_was_found(reader):
    assert_close(simulator("y = x", reader).run((), {"y=5@2002": "x"})["w"], [5, 1, 1])


def test_an_instrument_that_acts_only_through_a_lead():
    run = simulator("y = 2*x(+1)", terminal="bank").run((), {"y=5 6 7": "x"})
    assert_close(run.whole_bank().values("x")[1:], [1, 1, 2.5, 3, 3.5, 1])


def test_an_instrument_that_acts_with_a_lag():
    run = simulator("y = 0.5*w(-1) + g", "w = 4*x").run((), {"y=5 7@2002:": "x"})
    assert_close(run["x"], [2, 3, 1])
    assert_close(run["y"], [1.5, 5, 7])
    assert any("solved for in 2001:2002" in note for note in run.notes)


def test_a_lagged_instrument_cannot_steer_the_first_period():
    with pytest.raises(InputError, match="x acts on y only 2 periods later, so it cannot steer it before 2003"):
        simulator("y = w(-1)", "w = x(-1)").run((), {"y=5": "x"})


def test_an_instrument_that_must_swing_ever_wider_is_warned_of():
    steered = Simulator(model("y = x(-1) + 2*x(-2)"), frame(1999, 20, x=1), period="2001:2015")
    with pytest.warns(DataWarning, match="not stable"):
        assert_close(steered.run((), {"y=4@2002:": "x"})["x"][:4], [2, 0, 4, -4])


@pytest.mark.parametrize("periods", ["2005:", "2002:2012", "2015:2024"])
def test_wider_swings_are_warned_of_wherever_the_target_lies_in_the_run(periods):
    data, target = frame(1999, 40, x=1), {f"y=4@{periods}": "x"}
    with pytest.warns(DataWarning, match="not stable"):
        Simulator(model("y = x(-1) + 2*x(-2)"), data, period="2001:2030").run((), target)
    assert not Simulator(model("y = 2*x(-1) + x(-2)"), data, period="2001:2030").run((), target).doubts


def test_the_lagged_instrument_that_was_found_gives_the_target_period_by_period():
    housing = Simulator("jul17x", period="2025:2032")
    run = housing.run((), {"phk*1.02@2027:": "jrfkbhw"})
    assert_close(run.pct.phk["2027":], 2, 1e-8)
    assert not run.diff.phk[:"2026"].any()
    again = housing.run([f"jrfkbhw={value!r}@{year}" for year, value in run.levels.jrfkbhw.items()])
    assert_close(again.levels, run.levels[again.levels.columns], 1e-8)


def test_the_trend_of_the_hp_model_cancels_out_and_cannot_steer():
    with pytest.raises(InputError, match=r"With hp_gphk steering phk: .* do not determine one solution"):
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


def test_iwbz_moves_both_rates_alike_when_the_periods_are_solved_together():
    housing = Simulator("apr23.hp", period="2025:2030")
    in_turn, together = (housing.run((), {"phk*1.02@2026:": "iwbz"}, surprise=each) for each in (False, True))
    assert together.path.is_stacked
    assert_close(together.levels, in_turn.levels, 1e-8)


def test_a_rate_cannot_serve_a_second_target_beside_iwbz(housing):
    with pytest.raises(InputError, match="iwbflx can be the instrument of one target only"):
        housing.run((), {"phk*1.02": "iwbz", "fkbh*1.001": "iwbflx"})


def test_iwbz_needs_both_rates_in_the_data(history):
    gappy = history.copy()
    gappy.loc["2024", "iwb30"] = np.nan
    with pytest.raises(InputError, match="iwb30 and iwbflx both need values in 2024"):
        Simulator("apr23", gappy, period="2021:2024").run((), {"phk=1": "iwbz"})


def test_an_instrument_that_runs_away_is_warned_of():
    data = frame(2000, 13, x=1, y=1.1)
    with pytest.warns(DataWarning, match="not stable: an early change grows ever larger in x"):
        run = Simulator(model("y = 0.1*x + x(-1)"), data, period="2002:2012").run((), {"y+1@2003:": "x"})
    assert_close(run["x"][:4], [1, 11, -89, 911], 1e-8)
    assert not Simulator(model("y = x + 0.1*x(-1)"), data, period="2002:2012").run((), {"y grows 12%": "x"}).notes


def test_a_target_whose_equation_is_switched_off():
    held = Simulator(model("_G__D y = x"), frame(2000, 4, x=1, y=3, dy=[0, 0, 1, 0], zy=3), period="2001:2003")
    with pytest.raises(InputError, match="x cannot move y in 2002, where dy is 1 and holds it at zy"):
        held.run((), {"y+1": "x"})
    assert_close(held.run((), {"y=5@2003": "x"})["x"], [1, 1, 5])
    assert_close(held.run((), {"y=5@2002": "zy"})["zy"], [3, 5, 3])
