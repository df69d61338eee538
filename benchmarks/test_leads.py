"""FRB/US with leads over 84 quarters, beside ModelFlow's stacked Newton. Both are held to its stored solution."""

import numpy as np
import pandas as pd
import pytest

import adamref

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
SHOCKED, FIRST, LAST = "rffintay_aerr", "2020q1", "2040q4"
SHOCK, SIZES = f"{SHOCKED}+1@{FIRST}", 1_000
STACKED = {"solver": "newtonstack", "max_iterations": 30, "nonlin": 5, "newton_absconv": 1e-7, "silent": 1}
STACKED |= {"newtonalfa": 1.0, "newtonnodamp": 20}


@pytest.fixture(scope="module")
def files(data):
    return data / "frbus-leads/ffrbusmce.txt", data / "frbus-leads/bank.csv"


@pytest.fixture(scope="module")
def stored(data):
    return pd.read_csv(data / "frbus-leads/modelflow-shock.csv", index_col=0)


def assert_is_stored(run, stored):
    for name in (name for name in stored if not name.endswith("_base")):
        np.testing.assert_allclose(run(name), stored[name], rtol=1e-7)


def simulator(files):
    return adamref.Simulator(*files, period=f"{FIRST}:{LAST}", terminal="bank")


def modelflow_shock(theirs, baseline):
    shocked = baseline.copy()
    shocked.loc[FIRST, SHOCKED.upper()] += 1
    return theirs(shocked, FIRST, LAST, **STACKED)


def modelflow_baseline(modelflow, files):
    theirs, bank = modelflow.from_eq(files[0].read_text()), pd.read_csv(files[1], index_col=0).rename(columns=str.upper)
    bank.index = pd.PeriodIndex(bank.index, freq="Q")
    return theirs, theirs(bank, FIRST, LAST, **STACKED)


def test_modelflow_from_the_files(record, modelflow, files, stored):
    solved = record("modelflow leads", lambda: modelflow_shock(*modelflow_baseline(modelflow, files)), 3, warm=False)
    assert_is_stored(lambda name: solved.loc[FIRST:LAST, name.upper()], stored)


def test_modelflow_a_further_shock(record, modelflow, files, stored):
    theirs, baseline = modelflow_baseline(modelflow, files)
    solved = record("modelflow further shock", lambda: modelflow_shock(theirs, baseline), 5)
    assert_is_stored(lambda name: solved.loc[FIRST:LAST, name.upper()], stored)


def test_from_the_files(record, files, stored):
    assert_is_stored(record("leads", lambda: simulator(files).run(SHOCK), 3).__getitem__, stored)


def test_a_further_shock(record, files, stored):
    ours = simulator(files)
    assert_is_stored(record("further shock", lambda: ours.run(SHOCK), 5).__getitem__, stored)


def test_many_sizes_of_the_shock(record, files, stored):
    ours, shock = simulator(files), adamref.Shock(SHOCKED, "+", np.linspace(0, 1, SIZES), FIRST)
    many = record("one of many shocks", lambda: ours.run_many(shock, "rff"), 3, per=SIZES, warm=False)
    np.testing.assert_allclose(many["rff"][[0, -1]], [stored.rff_base, stored.rff], rtol=1e-7)


def test_the_default_horizon(record, files):
    options = {"fit": True, "shocks": SHOCK}
    run = record("leads, auto", lambda: adamref.simulate(*files, period=f"{FIRST}:2029q4", **options), 1, warm=False)
    longest = adamref.simulate(*files, period=f"{FIRST}:2119q4", terminal="bank", **options).diff[:40]
    for name in ("rff", "lur", "xgdp", "picxfe", "pcnia"):
        assert np.abs(run.diff[name] - longest[name]).max() < 0.02 * np.abs(longest[name]).max()
