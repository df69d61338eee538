"""The identities that carry the data's residuals, in Apr23 on constructed data."""

import numpy as np
import pytest

import adamref
from adamref import InputError, Simulator
from refimpl.simulation.closing import held_by, moved_by
from tests.support.builders import assert_close

PERIOD = "2021:2024"
ALL = ["pknbh", "rpibhe", "bfinvbhe", "nbs", "yrphs"]


@pytest.fixture(scope="module")
def rough(history):
    """Data that satisfy none of the identities."""
    rough = history.assign(yrphs=3000.0)
    rough[ALL] *= np.random.default_rng(0).uniform(0.9, 1.1, (len(history), len(ALL)))
    return rough


@pytest.mark.parametrize(
    ("name", "changed", "moved"),
    [
        ("apr23", ["pibh"], {"pknbh", "rpibhe"}),
        ("apr23", ["pibh", "rpibhe"], {"pknbh"}),
        ("apr23", ["iwb30"], set()),
        ("dec09", ["pibh"], {"pknbh", "rpibhe", "invbh"}),
        ("dec09", ["pknbh"], set()),
    ],
)
def test_a_change_moves_the_identities_that_read_it(name, changed, moved):
    assert moved_by(adamref.load_model(name), changed) == moved


def test_a_change_to_one_holds_all_that_nothing_else_moves():
    whole = adamref.load_model("apr23")
    assert held_by(whole, {"pibh"}) == []
    assert held_by(whole, {"nbs"}) == ALL
    assert held_by(whole, {"nbs", "pibh"}) == ["bfinvbhe", "nbs", "yrphs"]


def test_they_return_the_data_and_act_on_a_runs_distance(rough):
    simulator = Simulator("apr23", rough, period=PERIOD)
    assert simulator.bound.closed == ALL
    run = simulator.run("pibh*1.1@2022:")
    assert_close(run.unshocked[ALL], rough.loc["2021":, ALL])
    assert_close(run.pct.pknbh, [0, 10, 10, 10])
    assert_close(run.pct.nbs[1:], run.pct.fkbh[:-1])
    assert_close(run.pct.yrphs.iloc[1], run.pct.phv.iloc[1])
    for name in ALL:
        assert_close(run.path.solved[f"z{name}"][-4:], rough[name]["2021":])
    assert not run.path.solved["jrpknbh"][:-4].any()


def test_a_factor_in_the_data_is_kept(rough):
    run = Simulator("apr23", rough.assign(bnbs=0.002, tsdl=0.003, kyrphs=2.0), period=PERIOD).run("pibh*1.1")
    assert_close(run.diff.nbs[1:], 0.002 * run.diff.fkbh[:-1])
    assert_close(run.diff.yrphs.iloc[0], 0.006 * run.diff.phv.iloc[0] * rough.fknbhe["2020"])


def test_stand_ins_fill_only_what_is_missing(rough):
    data = rough.copy()
    data.loc[:"2020", "rpibhe"] = np.nan
    series = Simulator("apr23", data, period=PERIOD).bound.data
    assert_close(series["rpibhe"][-6:], [np.nan, rough.rpibhe["2021"], *rough.rpibhe["2021":]])
    assert_close(series["kyrphs"][-5:], [np.nan, 1, 1, 1, 1])


@pytest.mark.parametrize("fit", [False, True])
def test_a_setting_moves_the_identity_that_reads_it_unless_the_run_is_fitted(rough, fit):
    run = Simulator("apr23", rough, period=PERIOD, values={"bfinvbh": 0.03}, fit=fit).run()
    rise = 0 if fit else 0.01 * (1 - 0.8 ** np.arange(1, 5))
    assert_close(run["bfinvbhe"] - rough.bfinvbhe["2021":], rise)
    assert_close(run["pknbh"], rough.pknbh["2021":])


def test_a_set_factor_or_add_factor_is_used_as_it_is(rough):
    run = Simulator("apr23", rough, period=PERIOD, values={"bnbs": 0.002, "jrpknbh": 0.01}).run()
    assert_close(run["nbs"][1:] / run["fkbh"][:-1], 0.002)
    assert_close(run["pknbh"][0], 1.01 * rough.pknbh["2020"] * rough.pibh["2021"] / rough.pibh["2020"])


def test_a_series_that_is_set_has_no_identity(rough):
    simulator = Simulator("apr23", rough, period=PERIOD, values={"rpibhe": 0.02})
    assert "rpibhe" not in simulator.model.relations
    assert simulator.model is Simulator("apr23", rough, period=PERIOD, values={"rpibhe": 0.03}).model


def test_where_the_data_end_the_identity_takes_over_if_it_has_its_inputs(rough):
    data = rough.copy()
    data.loc["2023":, "pknbh"] = np.nan
    run = Simulator("apr23", data, period=PERIOD).run()
    assert_close(
        run["pknbh"], [*rough.pknbh["2021":"2022"], *rough.pknbh["2022"] * rough.pibh["2023":] / rough.pibh["2022"]]
    )
    data.loc["2023":, "nbs"] = np.nan
    simulator = Simulator("apr23", data, period=PERIOD)
    assert "nbs" not in simulator.model.relations
    with pytest.raises(InputError, match="nbs in 2023:2024"):
        simulator.run()
