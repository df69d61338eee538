"""Models that look ahead: right answers."""

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import Shock, Simulator, SolveError, simulate
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.evaluation import evaluate
from tests.support.builders import assert_close, frame, model
from tests.support.findings import refused

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")  # test_horizon.py has the warnings
NAN = np.nan
PRICE = model("_GJDD p = 0.9*p(+1) + d")
YEARS = "2001:2010"


def present_values(dividends, terminal):
    """The closed form: discounted dividends and terminal value."""
    flows = np.append(dividends, terminal)
    return np.array([flows[t:] @ 0.9 ** np.arange(len(flows) - t) for t in range(len(dividends))])


def assert_equations_hold(run, tolerance=1e-10):
    """On the bank that the run writes, but with the add-factors and residuals that it ran on."""
    bank, span = run.whole_bank(), run.path.bound.span

    def read(leaf):
        is_reversed = leaf.name in run.path.bound.model.adjustments or leaf.name in run.path.bound.model.reversed_after
        if leaf.name not in bank or (is_reversed and not leaf.shift):
            return run.path.value(leaf, run.path.bound.data)
        return bank.values(leaf.name, span._replace(first=span.first + leaf.shift, last=span.last + leaf.shift))

    for name in run.path.bound.model.endogenous:
        assert np.isfinite(run[name]).all()
        assert_close(run[name], evaluate(run.path.bound.model.relations[name].full, read), tolerance)


def test_terminal_values_from_the_bank():
    d = np.random.default_rng(1).uniform(-1, 2, 12)
    run = simulate(PRICE, frame(2000, d=d, p=[NAN] * 11 + [7]), period=YEARS, terminal="bank")
    assert_close(run["p"], present_values(d[1:11], 7), 1e-13)
    assert any("terminal values of p are the bank's" in note for note in run.notes)


@pytest.mark.parametrize(("terminal", "growth", "words"), [("level", 1, "stay at"), ("growth", 1.03, "grow as")])
def test_a_terminal_rule_gives_the_endless_sum(terminal, growth, words):
    d = growth ** np.arange(11)
    run = simulate(PRICE, frame(2000, d=d), period=YEARS, terminal=terminal)
    assert_close(run["p"], d[1:] / (1 - 0.9 * growth), 1e-13)
    assert any(f"terminal values of p {words}" in note for note in run.notes)


def test_a_longer_lead_has_several_terminal_values():
    d = 1.03 ** np.arange(11)
    run = simulate(model("p = 0.5*p(+3) + 0.2*p(+1) + d"), frame(2000, d=d), period=YEARS, terminal="growth")
    assert_close(run["p"], d[1:] / (1 - 0.5 * 1.03**3 - 0.2 * 1.03))


@pytest.fixture(scope="module")
def steady():
    return Simulator(PRICE, frame(2000, 12, d=1, p=10), period=YEARS)


def test_a_shock_is_known_from_the_first_period(steady):
    assert_close(steady.run("d+1@2004").diff.p, [0.729, 0.81, 0.9, 1, 0, 0, 0, 0, 0, 0])


def test_each_surprise_comes_in_its_own_period(steady):
    run = steady.run(["d+1@2003:2005", "jdp+2@2005"], surprise=True)
    assert_close(run.diff.p, [0, 0, 2.71, 1.9, 3, 0, 0, 0, 0, 0])
    assert not run.diff.p.iloc[:2].any()


def test_a_lead_of_an_exogenous_series_can_be_surprised_too():
    simulator = Simulator(model("y = 0.5*y(-1) + x(+1)"), frame(2000, 6, x=1, y=2), period="2001:2004")
    assert_close(simulator.run("x+1@2003:").diff.y, [0, 1, 1.5, 1.75])
    assert_close(simulator.run("x+1@2003:", surprise=True).diff.y, [0, 0, 1, 1.5])


def test_a_switch_holds_the_price_and_is_foreseen(steady):
    assert_close(steady.run(["dp=1@2003", "zp=20@2003"])["p"][:4], [18.1, 19, 20, 10])


def test_a_target_is_foreseen_unless_it_is_a_surprise(steady):
    run = steady.run((), {"p=20@2003:2004": "d"})
    assert_close(run["p"][:5], [18.1, 19, 20, 20, 10])
    assert_close(run["d"][:5], [1, 1, 2, 11, 1])
    assert_close(steady.run((), {"p=20@2003:2004": "jdp"}, surprise=True)["p"][:5], [10, 10, 20, 20, 10])


def test_explain_gives_the_lead_its_part(steady):
    parts = steady.run("d+1@2003").contributions("p")
    assert_close(parts[["d", "p", "total"]].iloc[:3], [[0, 0.81, 0.81], [0, 0.9, 0.9], [1, 0, 1]])


@pytest.mark.parametrize("terminal", ["bank", "level", "growth"])
@pytest.mark.parametrize("observed", [10, 4])
def test_a_fit_returns_the_data(terminal, observed):
    p = np.append(np.random.default_rng(2).uniform(8, 12, 11), 5)
    p[observed + 1 : 11] = NAN
    equations = model("_GJD p = 0.9*p(+1) + d", "_GJR q = 0.5*q(+1) + p + jdp", "w = 0.1*w(+1) + q")
    data = frame(2000, d=1, p=p, q=3 * p, w=p + 1)
    run = simulate(equations, data, period=YEARS, fit=True, terminal=terminal)
    assert_close(run.levels.iloc[:observed], data[["p", "q", "w"]].iloc[1 : observed + 1])
    assert not run["jdp"][observed:].any()
    assert_equations_hold(run)


@pytest.mark.parametrize("surprise", [False, True])
def test_the_written_bank_repeats_the_run(surprise):
    equations = model("_GJD p = 0.9*p(+1) + d(+1)")
    run = simulate(
        equations, frame(2000, 12, d=1), period=YEARS, shocks="d+1@2005:", terminal="level", surprise=surprise
    )
    assert_close(run["p"][-1], 20)
    for terminal in ("bank", "level"):
        assert_close(simulate(equations, run.whole_bank(), period=YEARS, terminal=terminal)["p"], run["p"])


def test_t_and_y_equations_take_their_turns_as_without_leads():
    equations = ["a = x + r + r(-1)", "T s = a + u + s", "T u = s + r", "Y r = u + r(+1)"]
    data = frame(2000, 6, x=1, r=np.arange(6), s=2, u=3, p=0)
    plain = simulate(model(*equations), data, period="2001:2004")
    ahead = simulate(model(*equations, "p = s(+1)"), data, period="2001:2004", terminal="bank")
    assert_close([ahead[name] for name in "asur"], [plain[name] for name in "asur"])
    assert_close(ahead["p"], [*plain["s"][1:], 2])


def test_a_growth_model_as_modelflow_solves_it():
    """The figures are from `newtonstack` of ModelFlow 2.82, with newton_absconv=1e-13, on the same model and data."""
    equations = model(
        "c = c(+1)*(0.96*(0.3*a(+1)*k**(-0.7) + 0.9))**(-0.5)", "y = a*k(-1)**0.3", "k = y + 0.9*k(-1) - c"
    )
    data = frame(2000, 32, a=1, c=1.09, k=[2.5] + [2.9] * 31, y=1.38)
    run = simulate(equations, data, period="2001:2030", shocks="a=1.05@2005:2008", terminal="bank")
    theirs = [
        [1.032194041056, 2.534188163278, 1.316382204334],
        [1.052547409828, 2.605418622617, 1.329917905931],
        [1.062338913103, 2.681972272113, 1.399434424861],
        [1.083354200219, 2.896132713625, 1.375385974830],
        [1.089511165262, 2.893503587454, 1.375868329701],
    ]
    assert_close(run.levels[["c", "k", "y"]].iloc[[0, 3, 4, 8, 29]], theirs, 1e-12)


def test_the_lower_bound_on_the_interest_rate():
    equations = model("y = y(+1) - (i - q(+1) - r)", "q = 0.99*q(+1) + 0.02*y", "i = max(0, 0.01 + 1.5*q + 0.5*y)")
    run = simulate(
        equations, frame(2000, 32, r=0.01, y=0, q=0), period="2001:2030", shocks="r=-0.01@2001:2008", terminal="bank"
    )
    assert not run["i"][:7].any()
    assert not run["y"][8:].any()
    assert_equations_hold(run, 1e-14)


def test_the_housing_block_with_a_foreseen_house_price(data):
    folder = data / "housing-constructed"
    text = (folder / "model.frm").read_text().replace("*RPIBHE +", "*(0.9*RPIBHE + 0.1*(PHK(+1)/PHK-1)) +")
    simulator = Simulator(parse_frm(text), folder / "input.csv", period="2020:2080", terminal="growth")
    run = simulator.run(["iwb30+0.01@2025:", "iwbflx+0.01@2025:"])
    assert run.pct.phk["2024"] < -0.1
    assert_equations_hold(run, 1e-12)
    # With the foreseen price as data, the solver for one period at a time must find the same.
    foreseen = run.whole_bank().frame().assign(foreseen=lambda bank: bank.phk.shift(-1))
    in_turn = simulate(parse_frm(text.replace("PHK(+1)", "FORESEEN")), foreseen, period="2020:2080")
    assert_close(in_turn.levels, run.levels, 1e-8)


def test_a_whole_model_with_a_lead(data):
    text = (
        (data / "smec-f19/smec.frm")
        .read_text("latin-1")
        .replace("(pcp/pcp[-1]-1) + Jgpcpe", "(pcp[+1]/pcp-1) + Jgpcpe")
    )
    bank = adamref.read_bank(data / "smec-f19/bank.csv")
    run = simulate(
        parse_frm(text),
        bank,
        period="2020:2024",
        values={"dgpcpe": 0},
        shocks="tg+0.01@2022:",
        terminal="bank",
        allow="not-repeated",
    )
    assert run.pct.phk["2021"] > 0.5
    assert_equations_hold(run, 1e-9)


def random_model(generator):
    """A contraction in logs, so that it has one solution, which substitution finds. The sizes differ widely."""
    names = [f"v{i}" for i in range(generator.integers(1, 7))]
    sizes = dict(zip(names, 10.0 ** generator.integers(-6, 7, len(names))))
    terms = {}
    for name in names:
        shifts = [1, *generator.integers(-2, 4, 3)]
        terms[name] = list(zip(generator.choice(names, 4), shifts, generator.uniform(-0.22, 0.22, 4).round(3)))
    equations = [
        f"{name} = {sizes[name]}*x" + "".join(f"*({v}({shift:+d})/{sizes[v]})**({power})" for v, shift, power in own)
        for name, own in terms.items()
    ]
    return model(*(equation.replace("(+0)", "") for equation in equations)), sizes, terms


@pytest.mark.parametrize("seed", range(30))
def test_random_models_against_substitution(seed):
    generator = np.random.default_rng(seed)
    equations, sizes, terms = random_model(generator)
    terminal, stop = ("bank", "level")[seed % 2], 2 + generator.integers(1, 25)
    x = np.exp(generator.normal(0, 0.5, stop + 3))
    logs = {name: generator.normal(0, 0.5, stop + 3) for name in sizes}
    data = frame(1999, x=x, **{name: sizes[name] * np.exp(logs[name]) for name in sizes})
    run = simulate(
        equations, data, period=f"2001:{1998 + stop}", shocks=Shock("x", "*", 3.0, "2001"), terminal=terminal
    )
    x[2] *= 3
    for _ in range(250):
        for name, own in terms.items():
            logs[name][2:stop] = np.log(x[2:stop]) + sum(power * logs[v][2 + k : stop + k] for v, k, power in own)
            if terminal == "level":
                logs[name][stop:] = logs[name][stop - 1]
    assert_close(np.log(run.levels / pd.Series(sizes)).T, [logs[name][2:stop] for name in sizes], 1e-11)


def test_small_differences_and_series_that_die_out():
    equations = model("a = 0.5*a(+1) + 1e9*x", "b = a*3/3", "gap = a - b", "z = 2*gap + 0.5*z(+1)", "w = 0.01*w(-1)")
    run = simulate(equations, frame(2000, 301, x=1.1, w=1), period="2001:2300", terminal="level")
    assert_close(run["a"], 2.2e9)
    assert_close(run["z"], 0, 1e-5)
    assert_close(np.log10(run["w"][:40]), -2 * np.arange(1, 41))


def test_a_start_that_cannot_be_computed_is_replaced():
    run = simulate(model("p = 0.5*p(+1) + log(k - 5)", "k = 6*x"), frame(2000, 5, x=1, k=0, p=0), period="2001:2003")
    assert_close(run.levels, [0, 6])


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["p = 0.5*p(+1) + log(2 - d)"], "p fails in 2004, the shocked run: the log of a non-positive number"),
        (["p = p(+1) + d"], "do not determine one solution"),
        (["p = 3*q + 0*d*p(+1)", "q = p/3"], "do not determine one solution"),
        (["p = p + exp(-p)", "q = d*p(+1)**2"], "do not determine one solution"),
        (["p = p*p/(d*1e-8) + d*1e-8 + 0.01*p(+1)"], "No solution.*equation for p is furthest off"),
    ],
)
def test_failures_are_explained(equations, message):
    with pytest.raises(SolveError, match=message):
        simulate(model(*equations), frame(2000, 7, d=1), period="2001:2006", shocks="d=3@2004", terminal="level")


def test_a_bank_that_cannot_hold_a_surprise_is_refused():
    def bank(code, surprise):
        data = frame(2020, 7, p=10, d=1)
        simulator = adamref.Simulator(model(f"{code} p = 0.9*p(+1) + d"), data, period="2021:2025", terminal="level")
        return simulator.run("d+1@2023:", surprise=surprise).whole_bank()

    assert not bank("_S", surprise=False).notes and not bank("_SJ_", surprise=True).notes
    assert refused(bank, "_S", surprise=True) == "not-repeated"
