import numpy as np
import pytest
from hypothesis import given, settings

from refimpl.graph.evaluation import evaluate
from refimpl.releases.meaning import verdict
from tests.support.builders import expression
from tests.support.expressions import expressions

LOGISTIC = "1/(1 + (exp(0.022902*tid - 40.86210)/exp(4.3))**(-25))"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("a + b*c", "C * B + (A) + 0", "same"),
        ("a*(b + c)/d", "a*b/d + c/d*a", "same"),
        ("0.1*x + 0.20*x", ".3*x", "same"),
        ("x(-1)*exp(r + dlog(p))", "exp(log(x[-1]) + r + log(p) - log(p[-1]))", "same"),
        ("exp(log(0.8*a + 0.2*b) - 0.37) + j", "j + (0.8*a + 0.2*b)*exp(-0.37)", "same"),
        ("dlog(p**0.5*q**0.5)", "0.5*dlog(p) + dlog(q)/2", "same"),
        ("log(a/b)", "-log(b/a)", "same"),
        ("x**2 + x**-1", "x*x + 1/x", "same"),
        ("abs(a - b) + min(a, b)", "min(b, a) + abs(b - a)", "same"),
        ("y - 0*x", "-0.00*x + y", "same"),
        (LOGISTIC, "1/(1 + exp(-25*(0.022902*tid - 45.1621)))", "same"),
        ("0.3*x", "0.30000000000000000001*x", "changed"),
        (f"x + 0.1*{LOGISTIC}", f"0.1*{LOGISTIC.replace('86210', '86211')} + x", "changed"),
        ("x + 1/(1 + exp(90000 + y))", "x + 1/(1 + exp(90001 + y))", "changed"),
        ("log(a - b)", "log(b - a)", "changed"),
        ("log(x)", "log(-x)", "changed"),
        ("log(-1 - x*x) + 1", "log(-1 - x*x) + 2", "changed"),
        ("(x**2)**0.5", "x", "changed"),
        ("(x*y*x*y)**0.5", "x*y", "changed"),
        ("abs(x)", "x", "changed"),
        ("min(a, b)", "max(a, b)", "changed"),
        ("a + 2*d06", "a + 2*d06(-1)", "changed"),
        ("4**0.5*x", "2*x", "undecided"),
        ("min(a, b) + max(a, b)", "a + b", "undecided"),
    ],
)
def test_verdicts(old, new, expected):
    assert verdict(expression(old), expression(new)) == verdict(expression(new), expression(old)) == (expected, False)


@pytest.mark.parametrize("new", [f"x + 0*{LOGISTIC.replace('902', '903')}", "x", "x + 0*y"])
def test_an_edit_behind_a_zero_has_no_numerical_effect(new):
    assert verdict(expression(f"x + 0*{LOGISTIC}"), expression(new)) == ("changed", True)


@settings(max_examples=300)
@given(expressions, expressions)
def test_no_false_same_and_no_false_changed(a, b):
    points = {
        (name, -lag): np.random.default_rng([ord(name), lag]).uniform(-3, 3, 200) for name in "abc" for lag in range(12)
    }
    if verdict(a, b)[0] == "same":
        x, y = (evaluate(expr, lambda leaf: points[leaf.name, leaf.shift]) for expr in (a, b))
        assert not np.any(np.abs(x - y) > 1e-6 * (1 + np.abs(x)))
    assert verdict(a + b, b + a)[0] != "changed"
