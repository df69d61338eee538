"""KVARTS"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from adamref import dif, kvarts, kvarts_methods, lag
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import on, quarterly_economies
from tests.support.builders import N, assert_close, frame, numbers, series

SETS = [kvarts.OLS67, kvarts.OLS68, kvarts.TSLS67]
PRICE = kvarts.PRICE.replace(
    gamma0=2e-7, gamma1=1e-7, gamma2=5e-8, gamma3=2e-8, c1=40, c2=3e5, d1=0.01, d2=0, d3=0.02, d4=0
)
monthly = st.integers(3, 40).flatmap(lambda n: series(0.01, 1, n))


@holds("kvarts.desired_starts kvarts.desired_starts_log", Fault("kvarts.desired_starts_log", "+ c.delta", "- c.delta"))
@given(numbers(-0.05, 0.05))
def test_the_log_form_matches_to_first_order(gap):
    """Desired starts in logs equal those in levels, to first order in the gap."""
    kbol = np.full(2, 1e5)
    difference = (kvarts.desired_starts((1 + gap) * 1e5, kbol) - kvarts.desired_starts_log((1 + gap) * 1e5, kbol))[1]
    assert difference / (500 * 1e5) == pytest.approx(gap**2 / 2, abs=0.4 * abs(gap) ** 3 + 1e-14)


@holds(
    "kvarts.desired_consumption kvarts.desired_stock kvarts.starts_structural "
    "kvarts.starts kvarts.starts.ols67 kvarts.starts.tsls67",
    Fault("kvarts.starts", "np.log(lag(kbol))", "np.log(kbol)"),
)
@given(quarterly_economies(), st.sampled_from(SETS), numbers(0.5, 20))
def test_the_structural_form_gives_the_reduced_one(x, c, k):
    """The structural equations, put into each other, give the estimated equation for starts."""
    a1, a2, a3, a4, b1, b2 = kvarts.structural(c)
    demand = kvarts.DEMAND.replace(a1=a1, a2=a2, a3=a3, a4=a4, k=k)
    xsbolw = kvarts.desired_starts_log(
        kvarts.desired_stock(on(kvarts.desired_consumption, x, c=demand), demand), x["kbol"]
    )
    dummies = {f"b{i + 3}": getattr(c, f"dxsd{i}") - b1 * 500 * (np.log(k) + 0.004) for i in (1, 2, 3, 4)}
    adjustment = kvarts.ADJUSTMENT.replace(b1=b1, b2=b2, w0=c.w0, w1=c.w1, w2=c.w2, w3=c.w3, **dummies)
    assert_close(on(kvarts.starts_structural, x, xsbolw=xsbolw, c=adjustment) / on(kvarts.starts, x, c=c), 1, missing=4)


@holds("kvarts.partial_adjustment", Fault("kvarts.partial_adjustment", "(1 - c.a)", "c.a"))
@given(quarterly_economies(), numbers(0.01, 0.99))
def test_partial_adjustment(x, a):
    """Starts close a fixed share of the gap to desired starts."""
    starts = kvarts.partial_adjustment(9e5, x["xsbol"], kvarts.ADJUSTMENT.replace(a=a))
    assert_close((starts - lag(x["xsbol"])) / (9e5 - lag(x["xsbol"])), a, 1e-8, missing=1)


@holds(
    "kvarts.price kvarts.supply kvarts.price_reaction", Fault("kvarts.price", "+ c.gamma0 * c.c2", "- c.gamma0 * c.c2")
)
@given(quarterly_economies())
def test_the_price_equation_is_supply_put_into_the_reaction(x):
    """The price equation is supply put into the price's reaction."""
    x = x | {"pjbol": np.append(x["pjbol"][:-1], on(kvarts.price, x, c=PRICE)[-1])}
    reaction = on(kvarts.price_reaction, x, xsbols=on(kvarts.supply, x, c=PRICE), c=PRICE)
    assert reaction[-1] == pytest.approx(x["pjbol"][-1], rel=1e-12)


@holds("kvarts.starts kvarts.real_rate", Fault("kvarts.starts", "+ c.dxstr", "- c.dxstr"))
@given(quarterly_economies(), st.sampled_from(SETS))
def test_signs_in_the_starts_equation(x, c):
    """Starts rise with income, state loans and marriages, and fall with the interest rate and the stock."""

    def ratio(**changes):
        return on(kvarts.starts, x | changes, c=c)[-1] / (x | changes)["kbol"][-2]

    signs = {
        name: np.sign(ratio(**{name: 1.01 * x[name]}) - ratio())
        for name in ("rhtot", "blaanhus", "gift", "trbol", "kbol")
    }
    assert signs == {"rhtot": 1, "blaanhus": 1, "gift": 1, "trbol": -1, "kbol": -1}


@holds("kvarts.starts kvarts.stock", Fault("kvarts.stock", "c.dkk * ", ""))
@given(quarterly_economies())
def test_the_loan_shift_on_any_baseline(x):
    """A rise in state loans has the same first effect on any baseline, and the stock cumulates the investment."""
    data = frame("1968q1", dvekt=0.002, **x)
    run = adamref.simulate("kvarts", data, period="1971q1:1973q4", shocks=f"blaanhus+{100 * x['pjbol'][12]}").diff
    assert run.xsbol.iloc[0] == pytest.approx(13853.4)
    assert run.kbol.iloc[0] == pytest.approx(run.jbol.iloc[0])
    assert_close(run.kbol, 0.996 * run.kbol.shift(fill_value=0) + run.jbol, 1e-8)


@holds("kvarts.investment kvarts.stock", Fault("kvarts.investment", "dvekt * ", "1.1 * dvekt * "))
@given(numbers(50, 500))
def test_the_model_settles_where_investment_replaces_wear(rise):
    """After a rise in income the model settles where investment replaces wear."""
    simulator = adamref.Simulator("kvarts", period="1970q1:2499q4", growth=0, inflation=0)
    run = simulator.run(f"rhtot+{rise}")
    starts, last = run.diff.xsbol, run.diff.iloc[-1]
    assert run["jbol"][-1] == pytest.approx(0.004 * run["kbol"][-1])
    assert starts.iloc[0] > starts.iloc[200] > 0
    assert last.xsbol == pytest.approx(0.004 * last.kbol / (0.002 * 0.988), rel=1e-6)


@holds("kvarts.lag_aggregation", Fault("kvarts_methods.lag_aggregation", "[2::3]", "[1::3]"))
@given(monthly)
def test_lag_aggregation(lam):
    """Monthly lag weights keep their sum as quarterly ones, and a third of their mean lag."""
    e = kvarts_methods.lag_aggregation(lam)
    assert_close([e[0], e.sum()], [lam[0] + 2 * lam[1] / 3 + lam[2] / 3, lam.sum()])
    assert kvarts_methods.mean_lag(e) == pytest.approx(kvarts_methods.mean_lag(lam) / 3)


@holds(
    "kvarts.investment_weights kvarts.investment_weights.quarterly",
    Fault("kvarts_methods.investment_weights", "len(completed) + 1)", "len(completed) + 1) ** 2"),
)
@given(monthly)
def test_investment_weights(lam):
    """All that is completed has been invested, and less is invested in each later quarter."""
    f = kvarts_methods.investment_weights(lam)
    assert f.sum() == pytest.approx(lam.sum())
    assert kvarts_methods.quarterly_investment_weights(lam).sum() == pytest.approx(lam.sum())
    assert (np.diff(f[1:]) <= 1e-15).all()


@holds("kvarts.almon", Fault("kvarts_methods.almon_basis", "(lags - i)", "(lags + 1 - i)"))
@given(series(-50, 50, 2), series(0.1, 2, 4))
def test_almon_lag(p, root):
    """The Almon weights lie on a parabola that ends in 0."""
    basis = kvarts_methods.almon_basis()
    w0, w1, w2, w3 = basis @ p
    assert_close([w2, w3], [4 * w1 / 3 - w0 / 2, w1 - w0 / 2])
    variances = np.square(basis @ root.reshape(2, 2)).sum(axis=1) / (4 - np.arange(4)) ** 2
    assert np.diff(variances, 3)[0] == pytest.approx(0, abs=1e-9)


@holds("kvarts.wharton", Fault("kvarts_methods.wharton", "k[last:] * smooth[last] / k[last]", "smooth[last]"))
@given(series(90, 110), series(200, 300), st.sets(st.integers(1, N - 2), min_size=1, max_size=4))
def test_wharton_capacity(output, capital, marked):
    """Capacity passes through the peaks, is straight between them, and follows capital outside them."""
    peaks, smooth = sorted(marked), (lag(output) + output + lag(output, -1)) / 3
    capacity = kvarts_methods.wharton(output, capital, np.isin(np.arange(N), peaks).astype(float))
    assert_close(capacity[peaks], smooth[peaks])
    for side, peak in ((slice(peaks[0] + 1), peaks[0]), (slice(peaks[-1], N), peaks[-1])):
        assert_close((capital / capacity)[side], capital[peak] / smooth[peak])
    bends = dif(dif(capacity))
    assert all(abs(bends[t + 1]) < 1e-9 for t in range(peaks[0], peaks[-1]) if t not in peaks)


@holds("kvarts.completions kvarts.annual_investment", Fault("kvarts.completions", "range(12)", "range(11)"))
@given(numbers(1e5, 1e6), numbers(0.001, 0.003))
def test_steady_starts(starts, value):
    """Steady starts give 1.008 times as many completions, as the printed weights sum, and investment of their value."""
    assert_close(kvarts.completions(np.full(N, starts)), 1.008 * starts, missing=11)
    assert_close(kvarts.annual_investment(value, starts, starts), value * starts)


@holds("kvarts.real_rate", Fault("kvarts.real_rate", "trbol -", "trbol +"))
@given(numbers(-0.02, 0.1), numbers(-0.05, 0.2))
def test_the_real_rate(real, inflation):
    """The real rate does not move if the nominal rate keeps up with inflation."""
    assert_close(kvarts.real_rate(real + inflation, (1 + inflation) ** (np.arange(N) / 4)), real, missing=4)


@holds("kvarts.data.trbol kvarts.data.wba kvarts.data.quarters", Fault("kvarts_methods.wba", "base.mean", "base.max"))
@given(series(0.01, 1), numbers(0, 1))
def test_how_the_data_are_made(x, share):
    """The lending rate lies between the banks' two, the wage index averages 1 in 1975, and quarters keep the total."""
    assert_close(kvarts_methods.trbol(x, x + 0.01, share), x + 0.01 * (1 - share))
    assert_close(kvarts_methods.wba(x, 1974 + np.arange(N) / 4)[4:8].mean(), 1)
    assert_close(kvarts_methods.quarters(x).sum(), x.sum())
