"""Floats, arrays and machine code on random models: the same roots, the same failures, and equations that hold.

Each equation is kept as Python too, so that the check shares no code with the product.
"""

import math
from collections import Counter

import numpy as np
import pytest

from adamref import Shock, Simulator, SolveError
from refimpl.formats.models.frm import parse_frm
from refimpl.solver.native import many
from refimpl.solver.rescue import Rescuer
from tests.support.builders import frame

TERMS = (
    "{a}",
    "{a}_1",
    "{a}_2",
    "({a}*{b})**0.5",
    "x*({a}/x)**({b}/x)",
    "{a}*{b}/x",
    "x*log({a}/x)",
    "x*exp(-{a}/x)",
    "x*x/{a}",
    "x*sqrt({a}_1/x)",
    "max({a}, {b})",
    "min({a}, 1.1*x_1)",
    "abs({a} - x)",
    "({a} - {b})",
    "recode(x > x_1, {a}, x*log({b}/x))",
    "u*({a}/x - 1)",
)
FUNCTIONS = {"log": math.log, "exp": math.exp, "sqrt": math.sqrt}
FACTORS = (0.7, 0.9, 0.99, 1.0, 1.01, 1.1, 1.5)
PERIODS = 5
SEEDS = 20
LEAPS_OVER_A_POLE = 1074  # here a Jacobian that is renewed too soon leads to another root


def random_model(seed):
    """For each variable its terms, and data in which the size of everything may leap. `s` is the same in all runs."""
    generator = np.random.default_rng(seed)
    names = [f"v{i}" for i in range(generator.choice([1, 2, 3, 5, 8, 60]))]
    strength = generator.choice([0.15, 0.4, 1.0]) if len(names) < 60 else 0.1

    def term():
        a, b = generator.choice([*names, *names, "s"], 2)
        return f"({generator.uniform(-strength, strength):.3f})*" + generator.choice(TERMS).format(a=a, b=b)

    terms = {name: ["x", *(term() for _ in range(generator.integers(1, 4 + len(names) // 15)))] for name in names}
    terms["s"] = ["u", "0.2*(s*s_1)**0.5"]
    size = 10.0 ** generator.integers(-10, 11)
    x = size * np.exp(generator.normal(0, generator.choice([0.02, 0.02, 0.3, 3]), PERIODS + 2).cumsum())
    return terms, frame(2000, x=x, u=0.8 * x, **dict.fromkeys(terms, x[1]))


def simulators(terms, data):
    text = "".join(f"FRML <> {name} = {' + '.join(own)} $\n" for name, own in terms.items())
    model = parse_frm(text.replace("_1", "(-1)").replace("_2", "(-2)"))
    return [Simulator(model, data, period="2002:2006", engine=engine) for engine in ("numpy", "native")]


def largest_miss(terms, data, paths, factor):
    """Relative to each equation's largest term in that period."""
    series = {name: [*data[name].iloc[:2], *map(float, paths[name])] for name in terms}
    series |= {"u": data.u.tolist(), "x": [*data.x.iloc[:2], *(factor * data.x.iloc[2:])]}
    misses = []
    for t in range(2, PERIODS + 2):
        values = {name + end: own[t - lag] for name, own in series.items() for lag, end in enumerate(("", "_1", "_2"))}
        for name, own in terms.items():
            parts = [-values[name], *(eval(as_python(term), FUNCTIONS, values) for term in own)]
            misses.append(abs(math.fsum(parts)) / max(map(abs, parts)))
    return max(misses)


def as_python(term):
    head, _, branches = term.partition("recode(x > x_1, ")
    if not branches:
        return term
    first, second = branches.removesuffix(")").split(", ")
    return f"{head}({first} if x > x_1 else {second})"


def outcome(solve, *arguments):
    try:
        return solve(*arguments)
    except SolveError as error:
        return error


def check(seed):
    """Returns how many of the runs have a solution."""
    terms, data = random_model(seed)
    reference, native = simulators(terms, data)
    runs = {factor: outcome(reference.run, Shock("x", "*", factor)) for factor in FACTORS}
    solvable = [factor for factor, run in runs.items() if not isinstance(run, SolveError)]
    for factor in runs.keys() - solvable:
        failure = outcome(native.run, Shock("x", "*", factor))
        assert (failure.period, failure.equation) == (runs[factor].period, runs[factor].equation)
        with pytest.raises(SolveError, match=f"{failure.period}, scenario {len(solvable) + 1}"):
            native.run_many(Shock("x", "*", [*solvable, factor]))
    if not solvable:
        return 0
    lanes = Shock("x", "*", solvable)
    crowds = [simulator.run_many(lanes) for simulator in (reference, native)]
    for lane, factor in enumerate(solvable):
        found = [
            native.run(Shock("x", "*", factor)),
            *({name: crowd[name][lane] for name in terms} for crowd in crowds),
        ]
        for paths in found:
            assert largest_miss(terms, data, paths, factor) < 1e-9
            for name in terms:
                np.testing.assert_allclose(paths[name], runs[factor][name], rtol=1e-5)
    return len(solvable)


@pytest.mark.parametrize("seed", [*range(SEEDS), LEAPS_OVER_A_POLE])
def test_all_back_ends_agree_and_satisfy_the_equations(seed, monkeypatch):
    monkeypatch.setattr(many, "FUSED_FROM", 0 if seed % 2 else math.inf)
    check(seed)


def test_the_machine_code_solves_most_of_them_itself(monkeypatch):
    """Or the test above would compare the Python solver with itself."""
    counts = Counter()
    solve = Rescuer.solve
    monkeypatch.setattr(Rescuer, "solve", lambda *arguments: counts.update(["handed over"]) or solve(*arguments))
    for seed in range(SEEDS):
        native, before = simulators(*random_model(seed))[1], counts["handed over"]
        if not isinstance(outcome(native.run_many, Shock("x", "*", FACTORS)), SolveError):
            counts.update(["solvable", *["unaided"] * (counts["handed over"] == before)])
    assert counts["unaided"] > 0.8 * counts["solvable"] > 8
