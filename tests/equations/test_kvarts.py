import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from adamref import dif, kvarts, kvarts_methods, lag
from refimpl.equations.declare.calendar import calendar_series
from refimpl.equations.declare.catalogue import SEASONAL
from tests.support.builders import N, assert_close, frame, numbers, on, series

SETS = [kvarts.OLS67, kvarts.OLS68, kvarts.TSLS67]
LEVELS = {"xsbol": 8e5, "kbol": 1e5, "rhtot": 1.6e4, "pc99": 1, "pjbol": 1, "trbol": 0.07, "blaanhus": 1e3, "gift": 7}
LEVELS |= {"capba": 5e3, "wba": 1}
SEASON = {name: calendar_series(name, np.arange(N), 4) for name in SEASONAL}
economies = (
    st.integers(0, 2**32)
    .map(np.random.default_rng)
    .map(
        lambda generator: (
            {name: level * np.exp(generator.normal(0, 0.01, N).cumsum()) for name, level in LEVELS.items()} | SEASON
        )
    )
)
PRICE = kvarts.PRICE.replace(
    gamma0=2e-7, gamma1=1e-7, gamma2=5e-8, gamma3=2e-8, c1=40, c2=3e5, d1=0.01, d2=0, d3=0.02, d4=0
)
monthly = st.integers(3, 40).flatmap(lambda n: series(0.01, 1, n))


@given(numbers(-0.05, 0.05))
def test_the_log_form_matches_to_first_order(gap):
    kbol = np.full(2, 1e5)
    difference = (kvarts.desired_starts((1 + gap) * 1e5, kbol) - kvarts.desired_starts_log((1 + gap) * 1e5, kbol))[1]
    assert difference / (500 * 1e5) == pytest.approx(gap**2 / 2, abs=0.4 * abs(gap) ** 3 + 1e-14)


@given(economies, st.sampled_from(SETS), numbers(0.5, 20))
def test_the_structural_form_gives_the_reduced_one(x, c, k):
    a1, a2, a3, a4, b1, b2 = kvarts.structural(c)
    demand = kvarts.DEMAND.replace(a1=a1, a2=a2, a3=a3, a4=a4, k=k)
    xsbolw = kvarts.desired_starts_log(
        kvarts.desired_stock(on(kvarts.desired_consumption, x, c=demand), demand), x["kbol"]
    )
    dummies = {f"b{i + 3}": getattr(c, f"dxsd{i}") - b1 * 500 * (np.log(k) + 0.004) for i in (1, 2, 3, 4)}
    adjustment = kvarts.ADJUSTMENT.replace(b1=b1, b2=b2, w0=c.w0, w1=c.w1, w2=c.w2, w3=c.w3, **dummies)
    assert_close(on(kvarts.starts_structural, x, xsbolw=xsbolw, c=adjustment) / on(kvarts.starts, x, c=c), 1, missing=4)


@given(economies, numbers(0.01, 0.99))
def test_partial_adjustment(x, a):
    starts = kvarts.partial_adjustment(9e5, x["xsbol"], kvarts.ADJUSTMENT.replace(a=a))
    assert_close((starts - lag(x["xsbol"])) / (9e5 - lag(x["xsbol"])), a, 1e-8, missing=1)


@given(economies)
def test_the_price_equation_is_supply_put_into_the_reaction(x):
    x = x | {"pjbol": np.append(x["pjbol"][:-1], on(kvarts.price, x, c=PRICE)[-1])}
    reaction = on(kvarts.price_reaction, x, xsbols=on(kvarts.supply, x, c=PRICE), c=PRICE)
    assert reaction[-1] == pytest.approx(x["pjbol"][-1], rel=1e-12)


@given(economies, st.sampled_from(SETS))
def test_signs_in_the_starts_equation(x, c):
    def ratio(**changes):
        return on(kvarts.starts, x | changes, c=c)[-1] / (x | changes)["kbol"][-2]

    signs = {
        name: np.sign(ratio(**{name: 1.01 * x[name]}) - ratio())
        for name in ("rhtot", "blaanhus", "gift", "trbol", "kbol")
    }
    assert signs == {"rhtot": 1, "blaanhus": 1, "gift": 1, "trbol": -1, "kbol": -1}


@given(economies)
def test_the_loan_shift_on_any_baseline(x):
    data = frame("1968q1", dvekt=0.002, **x)
    run = adamref.simulate("kvarts", data, period="1971q1:1973q4", shocks=f"blaanhus+{100 * x['pjbol'][12]}").diff
    assert run.xsbol.iloc[0] == pytest.approx(13853.4)
    assert run.kbol.iloc[0] == pytest.approx(run.jbol.iloc[0])
    assert_close(run.kbol, 0.996 * run.kbol.shift(fill_value=0) + run.jbol, 1e-8)


@given(numbers(50, 500))
def test_the_model_settles_where_investment_replaces_wear(rise):
    simulator = adamref.Simulator("kvarts", period="1970q1:2499q4", growth=0, inflation=0)
    run = simulator.run(f"rhtot+{rise}")
    starts, last = run.diff.xsbol, run.diff.iloc[-1]
    assert run["jbol"][-1] == pytest.approx(0.004 * run["kbol"][-1])
    assert starts.iloc[0] > starts.iloc[200] > 0
    assert last.xsbol == pytest.approx(0.004 * last.kbol / (0.002 * 0.988), rel=1e-6)


def test_printed_weights():
    impulse = np.eye(24)[12]
    e, f = kvarts.completions(impulse)[12:], kvarts.investment(1, impulse)[12:]
    assert (e.argmax(), *np.round([e[:5].sum(), e.sum(), f.sum()], 9)) == (2, 0.81, 1.008, 0.988)
    assert kvarts.investment(1, impulse, kvarts.INVESTMENT_REPAIRED)[12:].sum() == pytest.approx(0.9817)
    assert np.abs(kvarts_methods.quarterly_investment_weights(e)[:11] - f[:11]).max() < 0.025
    assert kvarts.annual_investment(0.002, 300, 100) == pytest.approx(0.4)


@given(monthly)
def test_lag_aggregation(lam):
    e = kvarts_methods.lag_aggregation(lam)
    assert_close([e[0], e.sum()], [lam[0] + 2 * lam[1] / 3 + lam[2] / 3, lam.sum()])
    assert kvarts_methods.mean_lag(e) == pytest.approx(kvarts_methods.mean_lag(lam) / 3)


@given(monthly)
def test_investment_weights(lam):
    f = kvarts_methods.investment_weights(lam)
    assert f.sum() == pytest.approx(lam.sum())
    assert (np.diff(f[1:]) <= 1e-15).all()


@given(series(-50, 50, 2), series(0.1, 2, 4))
def test_almon_lag(p, root):
    basis = kvarts_methods.almon_basis()
    w0, w1, w2, w3 = basis @ p
    assert_close([w2, w3], [4 * w1 / 3 - w0 / 2, w1 - w0 / 2])
    variances = np.square(basis @ root.reshape(2, 2)).sum(axis=1) / (4 - np.arange(4)) ** 2
    assert np.diff(variances, 3)[0] == pytest.approx(0, abs=1e-9)


@given(series(90, 110), series(200, 300), st.sets(st.integers(1, N - 2), min_size=1, max_size=4))
def test_wharton_capacity(output, capital, marked):
    peaks, smooth = sorted(marked), (lag(output) + output + lag(output, -1)) / 3
    capacity = kvarts_methods.wharton(output, capital, np.isin(np.arange(N), peaks).astype(float))
    assert_close(capacity[peaks], smooth[peaks])
    for side, peak in ((slice(peaks[0] + 1), peaks[0]), (slice(peaks[-1], N), peaks[-1])):
        assert_close((capital / capacity)[side], capital[peak] / smooth[peak])
    bends = dif(dif(capacity))
    assert all(abs(bends[t + 1]) < 1e-9 for t in range(peaks[0], peaks[-1]) if t not in peaks)


def test_how_the_data_were_made():
    assert kvarts_methods.trbol(0.08, 0.06, 0.75) == pytest.approx(0.075)
    assert_close(kvarts_methods.wba(np.arange(8.0), 1974 + np.arange(8) / 4), np.arange(8) / 5.5)
    assert kvarts_methods.quarters(np.arange(6.0)).tolist() == [3, 12]
    assert kvarts.real_rate(0.08, [100, 0, 0, 0, 105])[4] == pytest.approx(0.03)


@pytest.mark.parametrize("table", ["t51", "t52", "t53", "t54"])
def test_shift_tables(spec, table):
    shifts, names = adamref.kvarts_shifts(), {"starts": "starts", "invest": "investment", "stock": "stock"}
    with (spec / "published.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["id"].startswith(f"kvarts.{table}.sim.")]
    assert len(rows) == 27
    for row in rows:
        effect, quarter = row["id"].split(".")[3:]
        ours = shifts[f"{table}_{names[effect]}"].iloc[int(quarter[1:]) - 1]
        assert ours == pytest.approx(float(row["printed"]), rel=0.09 if table == "t51" else 0.03)
        # Our dvekt has four digits, so it is up to 2.7e-4 from the unrounded one used there.
        assert ours == pytest.approx(float(row["recomputed"]), rel=3e-4)
