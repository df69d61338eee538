import numpy as np
import pytest
from scipy import stats

from adamref import DataWarning, InputError, Simulator, SolveError
from tests.support.builders import assert_close, frame, model


def test_a_random_walk_has_the_known_quantiles():
    walk = Simulator(model("_S dlog(y) = 0.01"), frame(2000, 10, y=1), period="2001:2009")
    band = np.log(walk.stochastic(40_000, sd={"y": 0.1}).bands["y"][:, -1])
    assert band == pytest.approx(stats.norm.ppf([0.05, 0.25, 0.5, 0.75, 0.95], 0.09, 0.3), abs=0.01)


def test_draws_depend_on_the_seed_and_not_on_the_chunks():
    simulator, ticks = Simulator("apr23", period="2025:2034"), []
    fan = simulator.stochastic(300, seed=1, progress=ticks.append)
    assert_close(simulator.stochastic(300, seed=1, chunk=7).frame / fan.frame, 1, 1e-8)
    assert not simulator.stochastic(300, seed=2).frame.equals(fan.frame)
    assert sum(ticks) == 10 and "phk 0.03634" in fan.notes[-2]


def test_the_bootstrap_draws_whole_years_of_past_residuals():
    past = np.tile([1.0, -1.0], 6)
    data = frame(2000, a=[*past + 5, np.nan], b=[*-past, np.nan], x=0)
    both = Simulator(model("_S a = x", "_S b = x", "c = a + b"), data, period="2012")
    bands = both.stochastic(500, residuals="bootstrap", quantiles=[0, 1]).bands
    assert (bands["a"].ravel().tolist(), bands["c"].ravel().tolist()) == ([-1, 1], [0, 0])


def test_coefficient_draws_give_a_multipliers_uncertainty():
    simulator = Simulator("kvarts", period="1970q1")
    fan = simulator.stochastic(
        20_000, shocks="blaanhus+100", show="diff", residuals=None, coefficients=True, keep=["xsbol"]
    )
    assert fan.bands["xsbol"][[2, 4], 0] == pytest.approx(13853.4 * np.array([1, 1 + 1.645 / 2.40]), rel=0.015)
    with pytest.raises(InputError, match="No standard errors"):
        Simulator("apr23", period="2025").stochastic(10, coefficients=True)


def test_draws_with_no_per_cent_are_named():
    floored = Simulator(model("_S x = 1", "y = max(x, 0) + z"), frame(2000, 2, x=1, z=0), period="2001")
    with pytest.warns(DataWarning, match="unshocked value is 0: y[.]$"):
        fan = floored.stochastic(200, sd={"x": 1}, shocks="z+1", show="pct")
    assert fan.failed == 0


def test_failed_draws_are_counted_and_explained():
    risky = Simulator(model("_S x = 1", "y = log(x)"), frame(2000, 3, x=1), period="2001:2002")
    with pytest.warns(DataWarning, match=r"of 2,000 draws failed.*y fails in 2001, scenario \d+: the log"):
        fan = risky.stochastic(2000, sd={"x": 1})
    assert fan.failed / 2000 == pytest.approx(1 - stats.norm.cdf(1) ** 2, abs=0.03)
    assert np.isfinite(fan.frame).all(axis=None)
    with pytest.raises(SolveError, match="All 10 draws failed"):
        Simulator(model("_S x = -9", "y = log(x)"), frame(2000, 2, x=1), period="2001").stochastic(10, sd={"x": 1})
