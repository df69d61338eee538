"""The housing vintages are closed alike, and a rate shock moves both mortgage rates."""

import numpy as np
import pytest

import adamref
from adamref import InputError, Shock, Simulator, simulate
from refimpl.equations.declare import catalogue
from tests.support.builders import assert_close

PERIOD = "2025:2040"
HOUSING = [name for name in catalogue.BLOCKS if "phk" in adamref.load_model(name).endogenous]
BOTH_RATES = ["iwb30+0.01", "iwbflx+0.01"]


def as_released(name, *arguments, **options):
    """The release of a35d41b took these series as given."""
    return simulate(name, *arguments, exogenize=adamref.load_model(name).carried, **options)


@pytest.fixture(scope="module")
def rough(history):
    """Constructed data that satisfy none of the carried identities."""
    noise = np.random.default_rng(0).uniform(0.9, 1.1, (len(history), 5))
    rough = history.assign(yrphs=3000.0)
    rough[["pknbh", "rpibhe", "bfinvbhe", "yrphs", "invbh"]] *= noise
    return rough


@pytest.mark.parametrize("name", HOUSING)
def test_the_bond_rate_moves_both_mortgage_rates(name):
    simulator = Simulator(name, period=PERIOD)
    run = simulator.run("iwbz+0.01")
    assert run.levels.equals(simulator.run(BOTH_RATES).levels)
    assert not any("alone" in note for note in run.notes)
    assert_close(simulator.run_many(Shock("iwbz", "-", [0.01, -0.01]))["phk"][1] / run["phk"], 1, 1e-8)


def test_one_rate_alone_is_a_part_of_the_rise_and_says_so():
    simulator = Simulator("apr23", period=PERIOD)
    alone, both = simulator.run("iwb30+0.01"), simulator.run("iwbz+0.01")
    assert (round(alone.pct.phk.iloc[0], 2), round(both.pct.phk.iloc[0], 2)) == (-1.19, -3.17)
    assert "iwb30 moves alone, while iwbflx stays" in alone.notes[-1]
    assert "iwbflx moves alone" in simulator.run_many(Shock("iwbflx", "+", [0.01])).notes[-1]
    assert any("moves alone" in note for note in simulator.stochastic(5, shocks="iwb30+0.01").notes)
    assert not any("alone" in note for note in simulator.run().notes)


def test_the_bond_rate_is_set_or_scaled_only_where_the_data_hold_it(history):
    with pytest.raises(InputError, match="needs the level of iwbz"):
        simulate("apr23", history, period="2020:2024", shocks="iwbz=0.05")
    simulator = Simulator("apr23", history.assign(iwbz=0.04), period="2020:2024")
    expected = simulator.run(BOTH_RATES)["phk"]
    for shocks in (["iwbz=0.05"], ["iwbz*1.25"], ["iwbz+0.06", "iwbz*0.5"]):
        assert_close(simulator.run(shocks)["phk"], expected, 1e-9)
    assert_close(simulator.run_many(Shock("iwbz", "=", [0.04, 0.05]))["phk"][1], expected, 1e-9)


@pytest.mark.parametrize("name", HOUSING)
def test_no_housing_model_freezes_what_another_solves(name):
    solved_somewhere = {series for other in HOUSING for series in adamref.load_model(other).endogenous}
    assert not solved_somewhere & set(adamref.load_model(name).exogenous)


@pytest.mark.parametrize("name", ["dec09", "jul17x", "apr23", "apr23.kk", "apr23.hp", "fit18.col1"])
def test_dearer_building_shrinks_both_stocks_and_raises_the_price_at_once(name):
    effect = simulate(name, period="2025:2065", shocks="pibh*1.1").pct
    assert_close(effect.pknbh, 10, 1e-9)
    assert effect.fknbh.iloc[-1] == pytest.approx(effect.fkbh.iloc[-1], rel=0.25) and effect.fkbh.iloc[-1] < -1
    assert 5 < effect.phk.iloc[0] < 8


def test_expectations_follow_their_closed_form(rough):
    shocks = ["pibh*1.1", "bfinvbh+0.01"]
    run = simulate("apr23", rough, period="2015:2024", shocks=shocks)
    first_rise = 0.2 * 0.1 * rough.pibh["2015"] / rough.pibh["2014"]
    lasting = 0.8 ** np.arange(10)
    assert_close(run.diff.rpibhe, first_rise * lasting, 1e-12)
    assert_close(run.diff.bfinvbhe, 0.01 * (1 - 0.8 * lasting), 1e-12)
    assert_close(run.pct.nbs[1:], run.pct.fkbh[:-1], 1e-9)
    assert_close(run.pct.yrphs.iloc[0], run.pct.phv.iloc[0], 1e-9)


@pytest.mark.parametrize("options", [{}, {"fit": True}, {"static": True}])
@pytest.mark.parametrize("name", ["dec09", "jul17x", "apr23"])
def test_the_unshocked_run_takes_them_from_the_data(rough, name, options):
    data = rough.assign(bnbs=0.001, tsdl=0.0, kyrphs=1.0) if name == "jul17x" else rough.copy()
    data.loc[:"2009", ["yrphs", "invbh"] + ["rpibhe", "bfinvbhe"] * (name != "jul17x")] = np.nan
    simulator = Simulator(name, data, period="2010:2024", **options)
    released = as_released(name, data, period="2010:2024", **options).levels
    assert simulator.run().levels[released.columns].equals(released)
    assert set(simulator.model.carried) == set(adamref.load_model(name).carried)
    solved_afresh = simulator.run_many(Shock("pibh", "*", [1.0]))
    for series in simulator.model.carried:
        assert_close(solved_afresh[series][0] / data[series]["2010":], 1, 1e-9)


@pytest.mark.parametrize("name", ["dec09", "apr23"])
@pytest.mark.parametrize(
    "options",
    [
        {"shocks": "rpibhe+0.01"},
        {"shocks": ["nbs+1000@2020:", "iwbz+0.01"]},
        {"shocks": "pknbh*1.1"},
        {"values": {"rpibhe": 0.03}, "shocks": "cpuxh*1.01"},
        {"targets": {"phk*1.02@2018:2020": "rpibhe"}},
    ],
)
def test_a_change_to_one_of_them_gives_the_released_result(rough, name, options):
    run = simulate(name, rough, period="2015:2024", **options)
    released = as_released(name, rough, period="2015:2024", **options).levels
    np.testing.assert_allclose(run.levels[released.columns], released, rtol=1e-8)
    assert "Taken as given in this run" in run.notes[-1]


def test_the_released_numbers():
    run = simulate("dec09", period=PERIOD, shocks="rpibhe+0.01")
    assert run["phk"][[0, -1]] == pytest.approx([1.0332402316608909, 1.3796717632677042], rel=1e-9)


def test_one_that_another_shock_moves_still_follows():
    simulator = Simulator("apr23", period=PERIOD)
    run = simulator.run(["rpibhe+0.01", "pibh*1.1"])
    assert_close(run.pct.pknbh, 10, 1e-9)
    assert_close(run.diff.rpibhe, 0.01, 1e-12)
    many = simulator.run_many([Shock("rpibhe", "+", [0, 0.01]), "pibh*1.1"])
    assert_close(many["phk"][1] / run["phk"], 1, 1e-8)
    assert_close(simulate("apr23", period=PERIOD, values={"rpibhe": 0.02}, shocks="pibh*1.1").pct.pknbh, 10, 1e-9)


def test_a_setting_moves_the_identity_that_reads_it(rough):
    steady = simulate("apr23", period=PERIOD, values={"bfinvbh": 0.03})
    assert_close(steady["bfinvbhe"], 0.03, 1e-9)
    run = simulate("apr23", rough, period="2015:2024", values={"bfinvbh": 0.03})
    assert_close(run["bfinvbhe"] - rough.bfinvbhe["2015":], 0.01 * (1 - 0.8 ** np.arange(1, 11)), 1e-12)
    share = simulate("apr23", rough, period="2015:2024", values={"bnbs": 0.002})
    assert_close(share["nbs"][1:] / share["fkbh"][:-1], 0.002)


def test_where_the_data_end_the_identity_takes_over(rough):
    data = rough.copy()
    data.loc["2022":, ["pknbh", "nbs"]] = np.nan
    with pytest.raises(InputError, match="nbs in 2022:2024"):
        simulate("apr23", data, period="2015:2024")
    pknbh = simulate("apr23", data.assign(nbs=rough.nbs), period="2015:2024").levels.pknbh
    assert_close(pknbh[:"2021"], rough.pknbh["2015":"2021"])
    assert_close(pknbh["2024"] / pknbh["2021"], rough.pibh["2024"] / rough.pibh["2021"])


@pytest.mark.parametrize(("name", "words"), [("apr23.wage", "btyde stays"), ("jul17x.wage", "btyde follows")])
def test_a_shock_to_the_replacement_rate_says_what_its_baseline_does(name, words):
    assert words in simulate(name, period=PERIOD, shocks="btyd+0.01").notes[-1]
    assert not any(words in note for note in simulate(name, period=PERIOD, shocks="bulb+0.01").notes)


def test_the_wage_baseline_names_its_stand_ins():
    assert "rdagp = 0, rdagpe = 0. The baseline's bulb = 0.0826" in simulate("apr23.wage", period=PERIOD).notes[1]
    given = simulate("apr23.wage", period=PERIOD, values={"rdagp": 0.5, "rdagpe": 0.5})
    assert not any("Stand-in" in note for note in given.notes)


def test_an_export_has_them_on_request(tmp_path):
    bank = adamref.baseline("apr23", PERIOD).assign(bnbs=0.001, tsdl=0, kyrphs=1)
    adamref.export("apr23", tmp_path / "closed.frm", closed=True)
    housing = adamref.load_model("apr23").endogenous
    exported = simulate(tmp_path / "closed.frm", bank, period=PERIOD, only=housing, fit=True, shocks="pibh*1.1")
    assert_close(exported.levels[housing], simulate("apr23", bank, period=PERIOD, shocks="pibh*1.1").levels, 1e-9)
    adamref.export("apr23", tmp_path / "open.frm")
    assert "do not follow a shock to pibh or the stock: pknbh, rpibhe" in (tmp_path / "open.frm").read_text()
