import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from refimpl.formats.models.frm import parse_frm
from refimpl.graph.digest import digest
from refimpl.graph.evaluation import evaluate
from refimpl.releases.equivalence.meaning import exact_value, proved_equal, verdict
from tests.support.builders import expression
from tests.support.expressions import expressions, modelflow_expressions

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
        ("abs(x)**d", "x**d", "changed"),
        ("(x*x)**d", "x**(2*d)", "changed"),
        ("(x*x)**(d/2)", "x**d", "changed"),
        ("x**d + (x*x)**0.5", "x**d + x", "changed"),
        ("(-x)**d", "x**d", "changed"),
        ("abs(x)**(9**0.5)", "x**(9**0.5)", "changed"),
        ("abs(x)**10001", "x**10001", "changed"),
        ("2**127*x", "x", "changed"),
        ("x*0/0", "x", "changed"),
        ("x % y", "y % x", "changed"),
        ("log(x) + log(-x)", "log(-x*x) + 0", "undecided"),
        ("log(abs(x))", "log(x)", "undecided"),
        ("abs(x)**0.5", "x**0.5", "undecided"),
        ("(x**a)**b", "x**(a*b)", "undecided"),
        ("x**a*x**b", "x**(a + b)", "same"),
        ("x**a/x**b", "x**(a - b)", "same"),
        ("x**(1 - a)", "x/x**a", "same"),
        ("x**a*x**a/x**a", "x**a", "same"),
        ("x**0.5*x**0.5*exp(0) + log(1)", "x", "same"),
        ("x**a*exp(a - a) + log(x/x)", "x**a", "same"),
        ("x**10000", "(x*x)**5000", "same"),
        ("x**-10000", "(x*x)**-5000", "same"),
        ("(-x)**3*y", "-(x**3*y)", "same"),
        ("x - y", "-(y - x)", "same"),
        ("x % y + z", "z + x % y", "same"),
        ("max(a, b)", "max(b, a)", "same"),
        ("max(x, 2000) + 0*y", "0*y + 2000", "changed"),
        ("max(x, -2000) + y", "y + x", "changed"),
        ("x**(-a)", "1/x**a", "same"),
        ("(x/y)**a", "x**a/y**a", "same"),
        ("x**a", "exp(a*log(x))", "same"),
        ("dlog(x**a)", "a*log(x) - a(-1)*log(x(-1))", "same"),
        ("(x*x)**0.5*log(x)", "x*log(x)", "same"),
        ("x**(1/3)*x**(2/3)", "x", "same"),
        ("(-x)**3 + (-x)**2", "x*x - x*x*x", "same"),
        ("abs(x*y) + abs(z)**2", "abs(x)*abs(-y) + z*z", "same"),
        ("abs(x - x) + abs(-2)*y", "2*y", "same"),
        ("abs(x)**d*abs(y)**d", "abs(x*y)**d", "same"),
        ("log(abs(x*y))", "log(abs(x)) + log(abs(y))", "same"),
        ("y(-1)*exp(abs(x - z))", "exp(log(y(-1)) + abs(z - x))", "same"),
        ("(x*x)**0.5*x**0.7", "x*x**0.7", "same"),
        ("x**log(-1) + y", "z + x**log(-1)", "undecided"),
        ("x*x + 1", "1 + x*x + 1e-200", "changed"),
        ("4**0.5*x", "2*x", "undecided"),
        ("min(a, b) + max(a, b)", "a + b", "undecided"),
    ],
)
def test_verdicts(old, new, expected):
    assert verdict(expression(old), expression(new)) == verdict(expression(new), expression(old)) == (expected, False)


@pytest.mark.parametrize("new", [f"x + 0*{LOGISTIC.replace('902', '903')}", "x", "x + 0*y"])
def test_an_edit_behind_a_zero_has_no_numerical_effect(new):
    assert verdict(expression(f"x + 0*{LOGISTIC}"), expression(new)) == ("changed", True)


def test_a_logistic_trend_is_tried_where_it_is_not_flat():
    step = "1/(1 + exp(-50000*(tid - 1970.5)))"
    assert verdict(expression(f"max(min(tid - 1969, 1972 - tid), 0) + {step}"), expression(step))[0] == "changed"


def test_no_false_same_among_signs_and_powers():
    """Every pair of these forms that is called the same agrees on whole and half numbers of both signs."""
    bases = ["x", "(-x)", "abs(x)", "(x*x)", "(x*y)", "(x*x)**0.5", "(x**d)", "exp(log(x*x)/2)"]
    forms = [
        f"({base})**{power}" for base in bases for power in ("1", "d", "(2*d)", "(d/2)", "(d*d)", "(d + 1)/x", "0.5")
    ]
    grid = dict(zip("xyd", np.meshgrid([-2, -0.5, 3], [-3, 2], [-1, 0, 0.5, 1, 2, 3])))
    values = {form: evaluate(expression(form), lambda leaf: grid[leaf.name].astype(float)) for form in forms}
    same = [pair for pair in itertools.combinations(forms, 2) if proved_equal(*map(expression, pair))]
    assert len(same) > 20
    assert not [(a, b) for a, b in same if (np.abs(values[a] - values[b]) > 1e-9 * (1 + np.abs(values[a]))).any()]


@settings(max_examples=300)
@given(expressions | modelflow_expressions, expressions | modelflow_expressions)
def test_no_false_same_and_no_false_changed(a, b):
    points = {
        (name, -lag): np.random.default_rng([ord(name), lag]).uniform(-3, 3, 200) for name in "abc" for lag in range(12)
    }
    if verdict(a, b)[0] == "same":
        x, y = (evaluate(expr, lambda leaf: points[leaf.name, leaf.shift]) for expr in (a, b))
        assert not np.any(np.abs(x - y) > 1e-6 * (1 + np.abs(x)))
    assert verdict(a + b, b + a)[0] != "changed"


def in_modelflow(text):
    return parse_frm(f"FRML <> out = {text} $").relations["out"].core


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("(a > b)*c + d", "d + c*(b < a)", "same"),
        ("(a + b >= 2.0) + (a == b)", "(b == a) + (2 <= b + a)", "same"),
        ("recode(a > 0, log(a/b), 2*c)", "recode(0 < a, log(a) - log(b), c + c)", "same"),
        ("y(-1)*exp(recode(a, b, c))", "exp(log(y(-1)) + recode(a, b, c))", "same"),
        ("sqrt(a)*sqrt(b)", "(a*b)**0.5", "same"),
        ("logit_inverse(a)", "1/(1 + exp(-a))", "same"),
        ("normcdf(a, 1, 2)", "normcdf(0.5*a - 0.5)", "same"),
        ("recode(a > 0, b, c)", "recode(a > 0, 2*b, c)", "changed"),
        ("recode(a > 0, b, c)", "recode(a > 0, c, b)", "changed"),
        ("recode(a > 0, b, c)", "recode(a < 0, b, c)", "changed"),
        ("recode(a > 0, log(a), sqrt(a*a))", "recode(a > 0, log(a), a)", "changed"),
        ("recode(a > 0, log(a), 0) + sqrt(a*a)", "recode(a > 0, log(a), 0) + a", "changed"),
        ("a > b", "b > a", "changed"),
        ("a > b", "a >= b", "changed"),
        ("tid > 2020.5", "tid >= 2020.5", "changed"),
        ("a > -77", "a >= -77", "changed"),
        ("a == 77", "a >= 77", "changed"),
        ("a == b", "a != b", "changed"),
        ("sqrt(a*a)", "a", "changed"),
        ("normcdf(a)", "logit_inverse(a)", "changed"),
        ("normcdf(a)", "normcdf(-a)", "changed"),
        ("normcdf(a)", "1 - normcdf(-a)", "undecided"),
        ("0.1*3*a > b", "0.3*a > b", "undecided"),  # the two round differently
        ("(a > b)*(a > b)", "a > b", "undecided"),
    ],
)
def test_verdicts_on_conditions_and_modelflows_functions(old, new, expected):
    old, new = in_modelflow(old), in_modelflow(new)
    assert verdict(old, new) == verdict(new, old) == (expected, False)
    assert expected != "changed" or digest(old) != digest(new)


@pytest.mark.parametrize(
    ("text", "value"), [("normcdf(1.959963984540054)", 0.975), ("logit_inverse(log(3))", 0.75), ("sqrt(6.25)", 2.5)]
)
def test_exact_values_of_the_functions(text, value):
    assert float(exact_value(in_modelflow(text), {}, 40)) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(("x", "value"), [(0, 0.5), (-1, 0.158655253931457), (12, 1), (12.5, None), (-12.5, None)])
def test_the_normal_distribution_has_a_value_but_in_its_flat_tails(x, value):
    found = exact_value(in_modelflow(f"normcdf({x})"), {}, 60)
    assert found is None if value is None else float(found) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("recode(1 > 0, 2, log(-1))", 2),
        ("recode(1 < 0, log(-1), 3)", 3),
        ("recode(log(-1) > 0, 2, 3)", None),
        ("log(0)", None),
        ("1/0", None),
        ("min(2, 3) + 10*max(2, 3) + abs(-100)", 132),
    ],
)
def test_only_the_branch_that_is_taken_needs_a_value(text, value):
    assert exact_value(in_modelflow(text), {}, 40) == value


@pytest.mark.parametrize(
    ("low", "high"),
    [(0.001, 0.1), (0.55, 0.9), (1.01, 1.99), (2.01, 2.99), (-0.99, -0.01), (10, 3000), (-3000, -10)]
    + [(x - 1e-9, x + 1e-9) for x in (-3, -2, -1, 0.5, 1, 2, 3)],
)
def test_a_difference_is_found_among_rates_shares_levels_and_round_numbers(low, high):
    bump = expression(f"x + max(min(x - ({low}), {high} - x), 0)")
    assert verdict(bump, expression("x")) == ("changed", False)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("x + log(x) + 1e-140", "log(x) + x", "changed"),
        ("max(x, 1e9) + y + 0.1*10", "y + 1 + 1e9", "undecided"),
        ("max(x, 1e9) + 1.0", "max(x, 2e9) + 1", "changed"),
        ("min(x, 1e9) + 1.0", "min(x, 2e9) + 1", "changed"),  # one number, though no point tried shows it
        ("min(x, 1e9) + min(y, 1e9)", "min(x, 2e9) + min(y, 2e9)", "undecided"),
        ("min(x, 1e9)", "min(x, 1e9 + 1)", "undecided"),
        ("min(x, max(1e9, a))", "min(x, max(1e9, 2))", "changed"),
        ("min(x, max(1e9, a))", "min(x, 1e9 + a)", "undecided"),
        ("x + log(-1)", "x", "changed"),
        ("log(x) + log(-x)", "log(-x) + log(x)", "undecided"),  # neither has a value anywhere
        ("log(x) + (x*x)**0.5", "(x*x)**0.5 + log(x)", "same"),
        ("((x*x)**0.5 + y)*log(x)", "log(x)*(x + y)", "same"),
        ("x + log(0)", "log(0) + x", "undecided"),
        ("x + y/0", "y/0 + x", "undecided"),
        ("x + 0**y", "0**y + x", "same"),
        ("x + 0**y", "x + 0**z", "changed"),
        ("x**0*y", "y", "changed"),
        ("x**0.5*x**1.5", "x*x", "same"),
        ("(x*x)**0.5*x**1.00000105", "x*x**1.00000105", "same"),
        ("(x*x)**0.5*x**1.00000095", "x*x**1.00000095", "undecided"),  # it may be a whole number, rounded
        ("x**10001", "x*x**10000", "undecided"),
        ("x**-10001", "x**-10000/x", "undecided"),
        ("x**a*x**b/x**c*x**(c - a)", "x**b", "same"),
        ("(-2)**3*x + (-2)**2", "4 - 8*x", "same"),
        ("(x*y)**a*log(y)", "x**a*y**a*log(y)", "same"),
        ("(x*y)**a", "x**a*(y*y)**(a/2)", "changed"),
        ("abs(x) + (y*y)**0.5*y**0.5", "abs(x) + y**1.5", "same"),
        ("x*x/x + 0", "x + 1e-400", "changed"),
        ("(x*x)**0.5*x**0.99999", "x*x**0.99999", "same"),
        ("(x*x)**0.5*x**(1/3*3)", "x*x", "undecided"),
        ("(x*x)**0.5*x**(0.5*d)", "x*x**(0.5*d)", "changed"),
        ("(-x)**(a + 1)", "-x*(-x)**a", "same"),
        ("x**a*x**b*x**c", "x**(a + b)*x**c", "same"),
        ("x**a/x**b", "x**(b - a)", "changed"),
        ("log(x*y) + log(x) + (y*y)**0.5", "log(x*y) + log(x) + y", "same"),
        ("log(x*y) + (y*y)**0.5", "log(x*y) + y", "changed"),
        ("(exp(x)*exp(x))**0.5 + (4*4)**0.5", "exp(x) + 4", "same"),
        ("(a - b)*(b - a)", "-((a - b)**2)", "same"),
        ("log((a - b)/(b - a)*-c)", "log(c)", "same"),
        ("(abs(x)*abs(x))**0.5*log(y/z)", "abs(x)*(log(y) - log(z))", "same"),
        ("abs(exp(x)) + log(exp(y))", "exp(x) + y", "same"),
        ("abs(x) + log(y)", "abs(x) + log(-y)", "changed"),
        ("x + 0*y", "x - 0*y", "changed"),
        ("x + 0/y", "x + 0/z", "changed"),
    ],
)
def test_verdicts_at_the_edges(old, new, expected):
    old, new = expression(old), expression(new)
    assert verdict(old, new)[0] == verdict(new, old)[0] == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("a*b > max(c, d)", "max(d, c) < b*a", "same"),
        ("a - b > c", "b - a > c", "changed"),
        ("a > b", "a > b(-1)", "changed"),
        ("(a > 7000)*(a < 7002) + b", "b + 0", "changed"),
        ("(a > 7000)*(a < 7001.5) + b", "b + 0", "changed"),
        ("recode(a > 0, b, c) + d", "d + recode(e > 0, b, c)", "changed"),
        ("recode(a > 0, b, c) + d", "d + recode(a > 0, b, e)", "changed"),
        ("(tid(-1) > 1969)*(tid(-1) < 1970)*(tid > 1970) + b", "b + 0", "changed"),
    ],
)
def test_conditions_at_the_edges(old, new, expected):
    assert verdict(in_modelflow(old), in_modelflow(new))[0] == expected


@pytest.mark.parametrize(("count", "expected"), [(20, "changed"), (21, "undecided")])
def test_the_twenty_lowest_thresholds_are_tried(count, expected):
    others = " + ".join(f"(a > {i})" for i in range(1, count))
    assert verdict(in_modelflow(f"{others} + (a > 7000)"), in_modelflow(f"{others} + (a >= 7000)"))[0] == expected
