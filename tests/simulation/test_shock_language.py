"""Each form of shock, against values worked out by hand, and the choice of series."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import adamref
from adamref import InputError, Shock, Simulator, simulate
from refimpl.base.periods import Span
from refimpl.data.bank import Bank
from refimpl.formats.models.frm import parse_frm
from refimpl.formats.selection import selected
from tests.support.findings import refused


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.frm"
    path.write_text("FRML _I y = 2*x + r $")
    data = {"x": [100.0, 100, 110, 120, 130, 140], "r": 0.04, "y": 200.0, "other": 7.0}
    return Simulator(path, pd.DataFrame(data, index=range(2018, 2024)), period="2020:2023")


@pytest.mark.parametrize(
    ("shocks", "expected"),
    [
        ("x+10%", [121, 132, 143, 154]),
        (" X − 10,0 Pct. @ 2021 : 2022 ", [110, 108, 117, 140]),
        ("x+0 10%", [110, 132, 143, 154]),
        ("r+2pp", [0.06] * 4),
        ("r - 0,5 %-point@2023", [0.04, 0.04, 0.04, 0.035]),
        ("r=25%", [0.25] * 4),
        ("r=0.25 0.26 0.27@2021:", [0.04, 0.25, 0.26, 0.27]),
        ("r=0,25; 0,26", [0.25, 0.26, 0.26, 0.26]),
        ("r=0.1, -0.2", [0.1, -0.2, -0.2, -0.2]),
        ("r=1% 2% 3% 4% 5%", [0.01, 0.02, 0.03, 0.04]),
        ("x=4,500", [4.5] * 4),
        ("x+-1", [109, 119, 129, 139]),
        ("x grows 10%", [110, 121, 133.1, 146.41]),
        ("x Grows by 0,1 a year@2022:", [110, 120, 132, 145.2]),
        ("x grows 0%@2020:2021", [100, 100, 100 * 130 / 120, 100 * 140 / 120]),
        ("x grows 10% 0%", [110] * 4),
        (["x+10", "x grows 0%@2022:"], [120, 130, 130, 130]),
        ("r to 0.01 by 2022", [0.03, 0.02, 0.01, 0.01]),
        ("r to 8% by 2025@2022:", [0.04, 0.04, 0.05, 0.06]),
        ("r+0,001*x", [0.15, 0.16, 0.17, 0.18]),
        ("x-0.5*y+5", [4.98] * 4),
        ("x+1%*y@2020", [112.2004, 120, 130, 140]),
        ("x*(1+r)", [114.4, 124.8, 135.2, 145.6]),
        ("x=x(-2)+other", [107, 107, 117, 127]),
        ("r=-other**2", [-49] * 4),
        ("x=max(x,125)", [125, 125, 130, 140]),
    ],
)
def test_forms(small, shocks, expected):
    name = "".join(shocks).strip()[0].lower()
    run = small.run(shocks)
    assert_allclose(run[name], expected)
    assert_allclose(run["y"], 2 * run["x"] + run["r"])
    assert_allclose(pickle.loads(pickle.dumps(small)).run(run.shocks)[name], expected)
    others = [shocks] if isinstance(shocks, str) else shocks
    assert_allclose(small.run_many([Shock("x", "+", [0, 0]), *others])["y"][1], run["y"])


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ("r+2%", r"ambiguous.*r\+2pp.*r\*1.02"),
        ("x=4 500", "4500"),
        ("x=1 200,5", "4500"),
        ("x*2%", "no unit"),
        ("x*1.01+5", "one number or a bracket"),
        ("x*(r)+(r)", "one number or a bracket"),
        ("r=25 26 27%", "same unit"),
        ("r=2pp", "a level or a rise"),
        ("x grows 3.5", "3.5%"),
        ("x grows -100%", "above -100%"),
        ("r=0.1 0.2 0.3@2020", "@2020:2022"),
        ("r to 0.1 by 2019", "after it should be complete"),
        ("r to 0.1 by 2023@2020", "stops before"),
        ("x+0.1*yy", "no series yy"),
        ("x+log(r-1)", "no value in 2020:2023"),
        ("x+r+2%", "0.02 for 2%"),
        ("x+__import__('os')", "no function"),
        ("x rises", "is no shock"),
        ("x=" + "1 " * 6000, "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(small, shock, message):
    with pytest.raises(InputError, match=message):
        small.run(shock)


def test_points_on_a_level_are_refused(small):
    assert refused(small.run, "x+2pp") == "shock-unit"


def test_growth_starts_from_each_scenarios_own_level(small):
    many = small.run_many([Shock("x", "+", [0, 10]), "x grows 0%@2021:"])
    assert_allclose(many["y"][:, -1], [220.04, 240.04])


def test_quarterly_growth_is_a_year():
    data = pd.DataFrame({"x": 1.0, "y": 1.0}, index=pd.period_range("2019Q4", "2020Q4", freq="Q"))
    run = adamref.simulate(parse_frm("FRML _I y = x $", frequency=4), data, period="2020", shocks="x grows 4%")
    assert run["y"][-1] == pytest.approx(1.04)


def test_the_lever_and_carried_series():
    simulator = Simulator("apr23", period="2025:2028")
    rise = simulator.run("iwbz to 6.5% by 2026").select("iwb30 iwbflx", "diff")
    assert_allclose(rise.to_numpy().T, [[0.01, 0.02, 0.02, 0.02]] * 2)
    assert_allclose(simulator.run("rpibhe to 0 by 2026")["rpibhe"], [0.01, 0, 0, 0], atol=1e-12)
    assert_allclose(simulator.run("nbs+10%").pct.nbs, 10)
    for ambiguous in ("iwbz+1%", "rpibhe+1%", "tsuih grows 1%"):
        with pytest.raises(InputError, match="is a rate"):
            simulator.run(ambiguous)


@pytest.mark.parametrize("target", ["phk grows 5%@2026:", "phk=1.05*phk(-1)@2026"])
def test_targets(target):
    run = simulate("apr23", period="2025:2028", targets={target: "jrphk"})
    assert run.select("pch(phk)").iloc[1, 0] == pytest.approx(5)


def test_draws_take_the_forms_and_patterns():
    simulator = Simulator("apr23", period="2025:2027")
    fan = simulator.stochastic(3, shocks="cpuxh+0.01*cpuxh", sd={"phk": 0, "fkbh": 0}, keep="fkbh*")
    assert_allclose(fan.bands["fkbh"][0], simulator.run("cpuxh+1%")["fkbh"])


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ("0,5*max(1,2*y) min(y,(0,5)) log(0,5*fca)", {"0,5*max(1,2*y)": 3, "min(y,(0,5))": 0.5, "log(0,5*fca)": 0}),
        ("FC*", {"fca": 2, "fcb": 6}),
        ("fc? y", {"fca": 2, "fcb": 6, "y": 3}),
        ("f*a; *b", {"fca": 2, "fcb": 6}),
        ("fca*y 100*y", {"fca*y": 6, "100*y": 300}),
        ("fcb / y, fca * y y", {"fcb/y": 2, "fca*y": 6, "y": 3}),
        (["pch(y)", "0,5*y,max(y, fcb)"], {"pch(y)": 50, "0,5*y": 1.5, "max(y,fcb)": 6}),
    ],
)
def test_choosing_series(series, expected):
    bank = Bank(Span(2000, 2001, 1), {"fca": np.array([1.0, 2]), "fcb": np.array([1.0, 6]), "y": np.array([2.0, 3])})
    chosen = selected(bank, series, Span(2001, 2001, 1))
    assert {label: values[0] for label, values in chosen.series.items()} == expected


def test_an_expression_is_compared_between_the_runs(small, tmp_path):
    run = small.run("x+10@2020")
    assert_allclose(run.select("pch(x)", "diff").iloc[:2, 0], [10, -100 * 10 / 110])
    run.chart(tmp_path / "growth.svg", names="pch(x)")
    for series, message in (("q*", "matches q"), ("x/q", "no series q")):
        with pytest.raises(InputError, match=message):
            run.select(series)


def test_a_shock_takes_scenarios_from_pandas_but_no_periods(small):
    sizes = pd.DataFrame([[1.0] * 4, [2.0] * 4], index=["low", "high"])
    assert_allclose(small.run_many(Shock("x", "+", sizes))["y"], small.run_many(Shock("x", "+", [1, 2]))["y"])
    with pytest.raises(InputError, match="has periods as its index"):
        Shock("x", "+", pd.Series([1.0, 2], pd.period_range("2020", periods=2, freq="Y")))
