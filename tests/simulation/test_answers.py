"""Results that others computed: ModelFlow, Gekko, and SMEC's own forecast."""

import numpy as np
import pytest

import adamref
from tests.support.builders import frame, model


@pytest.mark.parametrize("source", ["file", "jul17x"])
def test_housing_block_against_modelflow(data, source):
    folder = data / "housing-constructed"
    baseline, interest = (adamref.read_bank(folder / f"modelflow_{name}.csv") for name in ("baseline", "interest"))
    chosen = folder / "model.frm" if source == "file" else source
    simulator = adamref.Simulator(chosen, folder / "input.csv", period="2020:2119", only=list(baseline))
    run = simulator.run(["iwb30+0.01", "iwbflx+0,01@2020:"])
    assert len(run.levels.columns) == 13
    np.testing.assert_allclose(run.unshocked[baseline.columns], baseline, rtol=1e-8)
    np.testing.assert_allclose(run.levels[interest.columns], interest, rtol=1e-8)
    many = simulator.run_many([adamref.Shock(name, "+", [0, 0.01]) for name in ("iwb30", "iwbflx")])
    for name in baseline:
        np.testing.assert_allclose(many[name], [baseline[name], interest[name]], rtol=1e-8)


@pytest.fixture(scope="module")
def smec(data):
    return adamref.load_model(data / "smec-f19/smec.frm"), adamref.read_bank(data / "smec-f19/bank.csv")


@pytest.mark.parametrize("blanked", [False, True])
def test_smec_returns_its_own_forecast(smec, blanked):
    smec, bank = smec
    given = bank.copy()
    if blanked:
        given.loc["2020":, smec.endogenous] = np.nan
    solved = adamref.simulate(smec, given, period="2020:2025").levels
    forecast = bank.loc["2020":, solved.columns]
    misses = ((solved - forecast).abs() / (1 + forecast.abs())).max(skipna=False)
    assert misses[["fy", "fcp", "phk", "fkbh", "lnap", "ul"]].max() < 5e-6
    assert set(misses.index[~(misses < 1e-4)]) == {"tfon", "tion"}


def test_smec_vat_shock(smec, data):
    expected, simulator = (
        adamref.read_bank(data / "smec-f19/vat_shock.csv"),
        adamref.Simulator(*smec, period="2020:2025"),
    )
    np.testing.assert_allclose(simulator.run("tg+0.01").levels[expected.columns], expected, rtol=1e-6)
    many = simulator.run_many(adamref.Shock("tg", "+", np.linspace(0, 0.01, 30)), keep=list(expected))
    np.testing.assert_allclose(np.transpose([many[name][-1] for name in expected]), expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["static", "dynamic"])
def test_gekkos_static_and_dynamic_runs(cases, kind):
    case = cases["static_vs_dynamic"]
    keynes, bank = model("y = c + g", "c = 0.8*y + 0.5*y[-1]"), frame(2000, 4, **case["bank_2000_2003"])
    simulator = adamref.Simulator(keynes, bank, period="2001:2003", static=kind == "static")
    assert simulator.run()["y"] == pytest.approx(case[kind], rel=1e-10)
    assert simulator.run_many(adamref.Shock("g", "+", [0, 1]))["y"][0] == pytest.approx(case[kind], rel=1e-10)


def test_gekkos_quarterly_multiplier(cases):
    case = cases["quarterly_multiplier"]
    quarterly = model(*(f"{equation['code']} {equation['text']}" for equation in case["equations"]))
    run = adamref.simulate(quarterly, frame("1999q4", 5, y=100, i=10, g=10), period="2000", shocks="g+10@2000q1:")
    assert run.diff.y.round(4).tolist()[:2] == [0, case["difference_in_y_2000q2"]]
