"""A simulator goes to another process, and results come back from it. The data are constructed."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import pytest

import adamref
from tests.support.builders import assert_close


@pytest.fixture(scope="module")
def pool():
    """It spawns, as Windows and macOS do, so the worker inherits nothing."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module")
def simulator(history):
    simulator = adamref.Simulator("apr23", history, period="2015:2020", fit=True)
    simulator.run("cpuxh*1.01")  # what it has compiled must not be in the way
    return simulator


def test_a_run(pool, simulator):
    there, here = pool.submit(simulator.run, "iwbz+0.01").result(), simulator.run("iwbz+0.01")
    pd.testing.assert_frame_equal(there.pct, here.pct)
    assert there.pct.phk.iloc[0] < -1
    assert (repr(there), there.summary()) == (repr(here), here.summary())
    assert [note.kind for note in there.notes] == [note.kind for note in here.notes]


def test_many_runs(pool, simulator):
    shock = adamref.Shock("iwbz", "+", [-0.01, 0.0, 0.01])
    there = pool.submit(simulator.run_many, shock).result()
    assert_close(there["phk"], simulator.run_many(shock)["phk"])


def test_a_fan(pool, simulator):
    there = pool.submit(simulator.stochastic, 20, seed=1, keep=["phk"]).result()
    pd.testing.assert_frame_equal(there.frame, simulator.stochastic(20, seed=1, keep=["phk"]).frame)


def test_an_error_comes_back_with_its_fields(pool, history):
    error = pool.submit(adamref.evaluate, "jul17x.phgk", history[["phk"]]).exception()
    assert (type(error), error.series) == (adamref.MissingDataError, ["kphgk"])


def test_an_estimate_pickles(history):
    estimate = adamref.estimate("dlog(phk) = dlog(cpuxh)", history, period="1990:2019")
    assert pickle.loads(pickle.dumps(estimate)).as_dict() == estimate.as_dict()


def test_a_trend_correction_pickles(history):
    trend = adamref.trend("apr23.phk", history, period="1990:2019")
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(trend)).frame, trend.frame)
