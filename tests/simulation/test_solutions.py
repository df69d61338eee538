"""Whatever is returned is finite and satisfies its equations, and every route returns the same."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adamref import DataWarning, Shock, Simulator, SolveError
from tests.support.builders import assert_close, frame, model

pytestmark = pytest.mark.usefixtures("each_engine")

LANES = (1, 3, 200)  # few are solved one by one when the quick way fails, and many together


def routes(simulator, name="x"):
    """Each way to get the unshocked run, as a function that gives a series."""
    yield simulator.run().__getitem__
    for lanes in LANES:
        many = simulator.run_many(Shock(name, "*", np.ones(lanes)))
        yield lambda series, many=many: many[series][-1]


def assert_every_route_fails(simulator, message):
    with pytest.raises(SolveError, match=message):
        simulator.run()
    for lanes in LANES:
        with pytest.raises(SolveError, match=message):
            simulator.run_many(Shock("x", "*", np.ones(lanes)))


@pytest.mark.parametrize(
    "equations",
    [
        ["_S dlog(p) = 0.5*dlog(y/p) - 0.1*dlog(r)"],
        ["_S dlog(p) = 0.5*dlog(y/q) - 0.1*dlog(r)", "q = 0.5*q + 0.5*p"],
        ["_S dlog(p) = 0.3*dlog(y/q/p) - 0.1*dlog(r)", "q = 0.5*q + 0.5*p"],
        ["_S p = y + log(r) - log(r)"],
        ["_S p = y + log(r)**(y - 1)"],
        ["_S p = y + 0*r**0.5"],
    ],
)
def test_a_later_failure_is_never_taken_for_the_guess(equations):
    simulator = Simulator(model(*equations), frame(2000, 6, p=1, q=1, y=1, r=0.05), period="2001:2005")
    with pytest.raises(SolveError, match="fails in 2003"):
        simulator.run("r-0.1@2003:")
    with pytest.raises(SolveError, match="fails in 2003, scenario 2"):
        simulator.run_many(Shock("r", "-", [0, 0.1, 0], "2003:"))
    with pytest.raises(SolveError, match=r"All 100 draws failed.*fails in 2003"):
        simulator.stochastic(100, sd={"p": 0.01}, shocks="r-0.1@2003:")


@pytest.mark.parametrize("path", [[1e12, 1e12, 1], [1e12, 1e6, 1], [1, 1, 1e12], [1, 1e-9, 1e-15], [1e-8, 1e-8, 1e-8]])
@pytest.mark.parametrize("partner", [[], ["v = 0.5*v + y - u"]])
def test_a_solution_is_as_precise_after_a_fall_as_before(path, partner):
    own = "y = 0.5*(y*x)**0.5 + 0.25*x" + " + 0.1*(v - 2*y)" * bool(partner)
    data = frame(2000, x=[path[0], *path], y=0.65 * path[0], v=1.3 * path[0], u=0)
    share = (3 + math.sqrt(5)) / 8  # the root of (s - 1/4)**2 = s/4
    for series in routes(Simulator(model(own, *partner), data, period="2001:2003")):
        assert_close(series("y") / path, share, 1e-9)


@pytest.mark.parametrize("size", [1e-14, 1e-8, 1, 1e12])
@pytest.mark.parametrize("equations", [["y = y*y/x + x"], ["y = y*v/x + x", "v = 0.5*v + 0.5*y"], ["y = y + x*x/y"]])
def test_no_root_is_found_at_any_size(equations, size):
    simulator = Simulator(model(*equations), frame(2000, 3, x=size, y=size, v=size), period="2001:2002")
    assert_every_route_fails(simulator, "No solution")


def test_a_small_difference_of_large_terms_is_found_to_their_last_digits():
    """The balance is 0.002 at the solution, beside flows of a million."""
    economy = model("balance = exports - imports", "imports = x + 0.5*balance", "exports = x + 0.003")
    simulator = Simulator(economy, frame(2000, x=[1e6, 1.1e6, 1.3e6], balance=0, imports=1e6), period="2001:2002")
    for series in routes(simulator):
        assert series("balance") == pytest.approx(0.002, abs=1e-8)


@pytest.mark.parametrize("equations", [["y = 0.5*y + x"], ["y = 0.3*y + 0.1*y*y + x*v", "v = 0.5*v + y + 1"]])
def test_a_variable_returns_to_exactly_zero(equations):
    simulator = Simulator(model(*equations), frame(2000, x=[0.1, 0.1, 0, 0, 0.1], y=0.2, v=2), period="2001:2004")
    for series in routes(simulator):
        assert series("y")[1:3].tolist() == [0, 0]


@pytest.mark.parametrize(("before", "last"), [(1, 1.9), (3.5, 2.1), (1.7, 1.95), (0, 1.9), (np.nan, 2.2)])
def test_of_two_roots_every_route_finds_the_same(before, last):
    """The roots are x and 3x, and Newton's method goes to the one on the guess's side of 2x."""
    data = frame(1999, x=1, y=[before, last, np.nan])
    growth = last / before if before else np.nan
    guess = last * growth if 0.8 < growth < 1.25 else last
    for series in routes(Simulator(model("y = y + (y - x)*(y - 3*x)"), data, period="2001")):
        assert series("y") == pytest.approx(1 if guess < 2 else 3)


def test_a_failed_draw_stays_out():
    risky = Simulator(model("_S x = 1", "y = log(x)"), frame(2000, 31, x=1), period="2001:2030", allow="failed-draws")
    with pytest.warns(DataWarning):
        fan = risky.stochastic(12, sd={"x": 0.55}, quantiles=[0, 1])
    complete = Simulator(model("_S x = 1"), frame(2000, 31, x=1), period="2001:2030")
    every_draw = complete.stochastic(12, sd={"x": 0.55}, quantiles=[0, 1])
    assert 0 < fan.failed < 12
    assert (fan.bands["x"][1] < every_draw.bands["x"][1])[(every_draw.bands["x"][0] > 0)].any()


# Random models. Each equation is kept as Python too, so that the check shares no code with the product.

TERMS = (
    "{c}*{a}",
    "{c}*{a}_1",
    "{c}*({a}*{b})**0.5",
    "{c}*{a}*{b}/x",
    "{c}*x*log({a}/x)",
    "{c}*x*exp(-{a}/x)",
    "{c}*x*x/{a}",
    "{c}*max({a}, {b})",
    "{c}*abs({a} - x)",
    "{c}*({a} - {b})",
)
FUNCTIONS = {"log": math.log, "exp": math.exp}


@st.composite
def random_models(draw):
    """For each variable its terms, and data in which the size of everything may leap."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = [f"v{i}" for i in range(generator.integers(1, 6))]
    strength = generator.choice([0.15, 0.4, 1.0])

    def term():
        a, b = generator.choice(names, 2)
        return generator.choice(TERMS).format(a=a, b=b, c=f"({generator.uniform(-strength, strength):.3f})")

    terms = {name: ["x", *(term() for _ in range(generator.integers(1, 4)))] for name in names}
    size = 10.0 ** generator.integers(-10, 11)
    x = size * np.exp(generator.normal(0, generator.choice([0.02, 0.3, 5]), 7).cumsum())
    return terms, frame(2000, x=x, **dict.fromkeys(names, x[1]))


def simulator_of(terms, data):
    equations = [f"{name} = {' + '.join(own).replace('_1', '(-1)')}" for name, own in terms.items()]
    return Simulator(model(*equations), data, period="2002:2006")


def largest_miss(terms, data, paths, factor):
    """Relative to each equation's largest term in that period."""
    series = {name: [data[name].iloc[1], *paths[name]] for name in terms}
    misses = []
    for t in range(1, 6):
        values = {name: float(series[name][t]) for name in terms}
        values |= {f"{name}_1": float(series[name][t - 1]) for name in terms}
        values["x"] = factor * float(data.x.iloc[t + 1])
        for name, own in terms.items():
            parts = [-values[name], *(eval(term, FUNCTIONS, values) for term in own)]
            misses.append(abs(math.fsum(parts)) / max(map(abs, parts)))
    return max(misses)


def one_path(simulator, factor):
    try:
        return simulator.run(Shock("x", "*", factor))
    except SolveError:
        return None


@settings(max_examples=150)
@given(random_models())
def test_random_models_satisfy_their_equations_and_the_routes_agree(case):
    terms, data = case
    simulator = simulator_of(terms, data)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        runs = {factor: one_path(simulator, factor) for factor in (0.7, 0.95, 1.0, 1.02, 1.5)}
        solvable = [factor for factor, run in runs.items() if run]
        if len(solvable) < len(runs):
            with pytest.raises(SolveError):
                simulator.run_many(Shock("x", "*", list(runs)))
        if not solvable:
            return
        many = simulator.run_many(Shock("x", "*", solvable))
    for lane, factor in enumerate(solvable):
        assert largest_miss(terms, data, runs[factor], factor) < 1e-9
        assert largest_miss(terms, data, {name: many[name][lane] for name in terms}, factor) < 1e-9
        for name in terms:
            np.testing.assert_allclose(many[name][lane], runs[factor][name], rtol=1e-5)


@pytest.mark.parametrize(
    ("equation", "data", "target", "instrument", "expected"),
    [
        ("_GJ_ y = 0.5*y + x", {"x": 1e9, "y": 2e9}, "y*1.01", "jy", 1e7),
        ("_GJR y = 0.5*y + x", {"x": 1e12, "y": 2e12}, "y*1.01", "jry", 1.01 / 1.005 - 1),
        ("y = g/x", {"x": 1e13, "g": 1e12}, "y=0.12", "g", 1.2e12),
        ("y = g*x", {"x": 1e-9, "g": 1e-9}, "y=2e-18", "g", 2e-9),
        ("y = g - x", {"x": 1.3e6, "g": 1e6}, "y=0", "g", 1.3e6),
    ],
)
def test_a_target_is_met_in_any_units(equation, data, target, instrument, expected):
    run = Simulator(model(equation), frame(2000, 3, **data), period="2001:2002").run((), {target: instrument})
    assert run[instrument] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("equation", "target"), [("y = 1 - 1/g", "y=1"), ("y = exp(-g)", "y=0"), ("y = g*g", "y=-1")])
def test_a_target_beyond_reach_is_an_error(equation, target):
    with pytest.raises(SolveError):
        Simulator(model(equation), frame(2000, 2, g=1), period="2001").run((), {target: "g"})
