import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import lag
from refimpl.equations.declare import catalogue
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import factors, identical, signed_factors, terms, variable
from refimpl.graph.forms import natural, solved
from refimpl.graph.operations import SLOPES, UFUNCS
from refimpl.graph.ordering import order
from refimpl.graph.printing import text
from refimpl.graph.tracing import Symbol, trace
from refimpl.releases.equivalence.meaning import verdict
from tests.support.builders import assert_close, expression
from tests.support.expressions import expressions
from xl_addin.workbooks.samples import is_quarterly, sample_bank

EQUATIONS = [id for id, entry in catalogue.ENTRIES.items() if entry.kind == "equation"]


@pytest.mark.parametrize("id", EQUATIONS)
def test_the_graph_computes_what_the_function_does(id):
    entry = catalogue.find(id)
    series = sample_bank(is_quarterly(entry)).series
    arguments = {name: series[name] for name in entry.inputs}
    if c := entry.coefficients:
        c = arguments["c"] = c.replace(
            **{n: series[n][0] for n, x in c.entries.items() if x.value is None and n in series}
        )
    traced = evaluate(
        trace(entry),
        lambda x: getattr(c, x.name.partition(".")[2]) if x.op == "coef" else lag(series[x.name], -x.shift),
    )
    assert_close(traced, entry.function(**arguments), 1e-14)
    form = natural(entry.variable, trace(entry))
    assert verdict(form.solve(form.right), trace(entry))[0] == "same"


@pytest.mark.parametrize(
    "mistake",
    [
        lambda x: np.where(x, 1, 2),
        lambda x: max(x, 0),
        lambda x: np.clip(x, 0, 1),
        lambda x: 1 if x else 2,
        np.mean,
        np.sin,
        np.asarray,
    ],
)
def test_what_would_mistrace_raises(mistake):
    with pytest.raises(TypeError):
        mistake(Symbol(variable("x")))


@given(expressions, st.booleans())
def test_printed_text_reads_back_with_the_same_meaning(expr, differences):
    again = expression(text(expr, differences=differences))
    assert verdict(expr, again)[0] == "same"
    assert identical(expression(text(again)), again)


@pytest.mark.parametrize(
    ("left", "level"),
    [
        ("dlog(x)", "x(-1)*exp(r)"),
        ("x/k(-1)", "r*k(-1)"),
        ("dif(x)/x(-1) + y(-1)", "x(-1)*(1 + r - y(-1))"),
        ("1/x", "1/r"),
    ],
)
def test_a_left_side_is_solved_for_its_variable(left, level):
    name, found = solved(expression(left), variable("r"))
    assert (name, verdict(found, expression(level))[0]) == ("x", "same")


@given(st.lists(st.sets(st.integers(0, 14), max_size=4), min_size=15, max_size=15))
def test_every_variable_comes_after_what_it_needs(graph):
    needs, known = {str(i): set(map(str, others)) for i, others in enumerate(graph)}, set()
    for feedback, recursive in order(needs):
        known |= set(feedback)
        for name in recursive:
            assert needs[name] <= known and name not in known
            known.add(name)
        assert all(needs[name] <= known for name in feedback)
    assert known == set(needs)


def test_jul17x_has_the_published_core(jul17x_file):
    from adamref import load_model

    (core,) = (stage for stage in load_model(jul17x_file).stages if stage.feedback)
    assert len(core.feedback + core.recursive) == 1716
    assert len(core.feedback) < 195  # ModelFlow finds 195 to 206


def test_terms_and_factors():
    def shown(parts):
        return [(sign, text(part)) for sign, part in parts]

    total = expression("a - (b - dif(c))")
    assert shown(terms(total)) == [(1, "a"), (-1, "b"), (1, "dif(c)")]
    assert shown(terms(total, open_differences=True))[2:] == [(1, "c"), (-1, "c(-1)")]
    product = expression("a/(b/(-(c*d)))")
    assert shown(factors(product)) == [(1, "a"), (-1, "b"), (1, "-c*d")]
    assert shown(factors(product, open_divisors=False)) == [(1, "a"), (-1, "b/(-c*d)")]
    sign, parts = signed_factors(product)
    assert (sign, shown(parts)) == (-1, [(1, "a"), (-1, "b"), (1, "c"), (1, "d")])


@pytest.mark.parametrize("op", UFUNCS)
def test_each_slope_is_that_of_a_small_step(op):
    point = np.array([0.7, 1.9, 2.3][: SLOPES[op].__code__.co_argcount - 1])
    steps = 1e-6 * np.eye(len(point))
    expected = [(UFUNCS[op](*point + step) - UFUNCS[op](*point - step)) / 2e-6 for step in steps]
    assert np.array(SLOPES[op](UFUNCS[op](*point), *point), dtype=float) == pytest.approx(expected, abs=1e-8)
