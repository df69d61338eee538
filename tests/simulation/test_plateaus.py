"""A root that exists only by rounding fails by every route, and a true one near a plateau does not."""

import math

import numpy as np
import pytest

from adamref import Shock, Simulator, SolveError
from tests.support.builders import assert_close, frame, model

pytestmark = pytest.mark.usefixtures("each_engine")

# A function of u, a start, its value there, and a value that it only nears.
CURVES = [
    ("1/(1 + exp(-u))", 0, 0.5, 1),
    ("1/(1 + exp(-u))", -5, 1 / (1 + math.exp(5)), 1),  # the first step leaps onto the plateau
    ("1/(1 + exp(1000 - u))", 995, 1 / (1 + math.exp(5)), 1),  # and here it is a short one
    ("1/(1 + 2**(1000 - u))", 993, 1 / 129, 1),
    ("1 + exp(u)", 1, 1 + math.e, 1),
    ("1 - 1/(1 + u**20)", 0.8, 1 - 1 / (1 + 0.8**20), 1),
    ("log(exp(u) + 1) - u", 1, math.log(math.e + 1) - 1, 0),
]
every_curve = pytest.mark.parametrize(("curve", "start", "value", "limit"), CURVES)
at_once_or_later = pytest.mark.parametrize("year", [2001, 2003])


def simulator(*equations, **series):
    return Simulator(model(*equations), frame(1999, 6, **series), period="2001:2004")


@every_curve
@at_once_or_later
def test_a_target_on_an_asymptote_is_not_met(curve, start, value, limit, year):
    goal = np.where(np.arange(1999, 2005) < year, value, limit)
    with pytest.raises(SolveError, match=str(year)):
        simulator(f"y = {curve}", u=start, y=goal).run((), {"y": "u"})


@every_curve
@at_once_or_later
@pytest.mark.parametrize("partner", [[], ["v = 0.5*v + 1 + 1e-3*(u - u(-1))"]])
def test_an_equation_that_holds_only_on_an_asymptote_fails_by_every_route(curve, start, value, limit, year, partner):
    own = f"u = u + {curve} - g" + " + 1e-30*v" * bool(partner)
    one = simulator(own, *partner, "_S w = 0", u=start, v=2, g=value)
    assert_close(one.run()["u"], start, 1e-8)
    with pytest.raises(SolveError, match=str(year)):
        one.run(Shock("g", "=", limit, f"{year}:"))
    for goals in ([value, value, limit], [limit] * 50):
        with pytest.raises(SolveError, match=str(year)):
            one.run_many(Shock("g", "=", goals, f"{year}:"))
    with pytest.raises(SolveError, match="All 2 draws failed"):
        one.stochastic(2, sd={"w": 1}, shocks=Shock("g", "=", limit, f"{year}:"))


@pytest.mark.parametrize("start", [1, 30, 500])
@pytest.mark.parametrize("equations", [["y = log(exp(y) + x)"], ["y = log(exp(v) + x)", "v = 0.5*v + 0.5*y*y/v"]])
def test_a_term_that_is_lost_in_rounding_makes_no_root(equations, start):
    one = simulator(*equations, "_S w = 0", y=start, v=start, x=1)
    for route in (one.run, lambda: one.run_many(Shock("x", "*", [1, 2])), lambda: one.stochastic(2, sd={"w": 1})):
        with pytest.raises(SolveError, match="2001"):
            route()


@pytest.mark.parametrize("partner", [[], ["v = 0.5*v + 1 + 1e-3*u"]])
def test_a_shift_that_puts_the_guess_on_the_plateau_makes_no_root(partner):
    own = "u = u + 1/(1 + exp(-u - z)) - g" + " + 1e-30*v" * bool(partner)
    one = simulator(own, *partner, u=1, v=2, z=-1, g=0.5)
    with pytest.raises(SolveError, match="2003"):
        one.run(["z=50@2003", "g=1@2003"])
    for year in ("2001", "2003"):
        with pytest.raises(SolveError, match=f"{year}, scenario 3"):
            one.run_many([Shock("z", "=", [-1, -1, 50], year), Shock("g", "=", [0.5, 0.5, 1], year)])


def test_a_true_root_near_the_plateau_is_found():
    shares = np.array([0.5, 0.5, 0.5, 0.9999, 1e-4, 0.999999])
    logits = np.log(shares / (1 - shares))[2:]
    assert_close(simulator("y = 1/(1 + exp(-u))", u=0, y=shares).run((), {"y": "u"})["u"], logits, 1e-8)
    one = simulator("u = u + 1/(1 + exp(-u)) - g", u=0, g=shares)
    assert_close(one.run()["u"], logits, 1e-8)
    assert_close(one.run_many(Shock("g", "+", [0, 0]))["u"], logits, 1e-8)


@pytest.mark.parametrize(
    ("equations", "root"),
    [
        (["y = 0.9*max(y, v) + 0.1*x", "v = 0.9*max(y, v) + 0.1*x"], 1),
        (["y = x + 3*abs(y - v)", "v = x - abs(y - v)"], 1),
        (["y = x + 0.5*(x - y)**0.5"], 1),
        (["y = x*y**0.5"], 0),
        (["y = y + x*y*y"], 0),
        (["y = 0.9999999*y + 1e-7*x"], 1),
    ],
)
def test_a_true_root_at_a_kink_or_an_edge_or_on_a_gentle_slope_is_kept(equations, root):
    one = simulator(*equations, y=root, v=root, x=1)
    assert_close(one.run()["y"], root, 1e-8)
    assert_close(one.run_many(Shock("x", "*", [1, 1]))["y"], root, 1e-8)


@pytest.mark.parametrize("lead", ["", " + 0*y(+1)"])
@pytest.mark.parametrize("size", [50, 100, 140, 148, 200, 5000])
def test_a_balanced_budget_does_not_end_at_the_edge_of_a_logarithm(lead, size):
    """Consumption is exp(5) whatever the budget's size. Near 0 its equation nearly holds too."""
    c = math.exp(5)
    equations = model("y = c + g", f"log(c) = 0.9*log(y - t) + 0.5{lead}")
    budget = Simulator(equations, frame(1999, 7, y=200 + c, c=c, g=200, t=200), period="2001:2004")
    assert_close(budget.run([f"t+{size}", f"g+{size}"])["c"], c, 1e-7)
    if not lead:
        sizes = np.linspace(0, size, 40)
        assert_close(budget.run_many([Shock(name, "+", sizes) for name in "tg"])["c"], c, 1e-7)


def test_a_block_with_no_start_of_a_likely_size():
    budget = simulator("y = c + g", "log(c) = 0.9*log(y - t) + 0.5", g=200, t=200)
    assert_close(budget.run()["c"], math.exp(5), 1e-6)


def test_the_edge_is_no_solution_where_there_is_no_other():
    with pytest.raises(SolveError, match="ceases to have a value"):
        simulator("y = t - exp(0.9*log(y - t))", y=9, t=5).run()


@pytest.mark.parametrize("lead", ["", " + 0*b(+1)"])
def test_an_unknown_that_comes_to_rest_at_0_under_a_root(lead):
    equations = model("a = 0.2*a - 0.3*b*a**0.5", f"b = 0.3*b**0.7 + a + x{lead}")
    run = Simulator(equations, frame(1999, 7, a=1, b=2, x=0.7), period="2001:2004").run()
    assert_close([run["a"], run["b"] - 1], 0, 1e-9)
