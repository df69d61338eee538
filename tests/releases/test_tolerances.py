import math

import pytest

from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import frame, model

NAN = math.nan
GAP = "0.2*log(y(-1)/x(-1))"


@pytest.mark.parametrize(
    ("old", "new", "move"),
    [
        ("y = 0.5*x", "y = 0.505*x", 0.01),
        ("y = x*0.5 - 2", "y = -2.01 + 0.5*x", 0.005),
        ("y = 0.5*x + 2*z", "y = 0.501*x + 3*z", 0.5),
        ("y = 0.5*x + 2*z", "y = 0.75*x + 2.01*z", 0.5),
        ("y = 0.5*x", "y = -0.5*x", 2),
        ("y = -2*x", "y = x*-2.5", 0.25),
        ("y = z - 2*x", "y = -(2.5*x - z)", 0.25),
        ("y = z + 2*x", "y = z - x*-2.5", 0.25),
        ("y = x/2", "y = 0.55*x", 0.1),
        ("y = x/(2*z)", "y = x/z/2.5", 0.2),
        ("y = 2*x*3", "y = 2.02*x*3.03", 0.0201),
        ("y = x/(1 - 0.995)", "y = x/(1 - 1.004)", 2.25),
        ("y = x + 1/(1 - 0.995)", "y = x + 1/(1 - 1.004)", 2.25),
        ("y = (1 - 0.001)*x", "y = (1 - 0.002)*x", 0.001 / 0.999),
        ("y = x - 0.995*x", "y = x - 1.004*x", 1.8),
        ("y = 0.995*x - x", "y = 1.004*x - x", 1.8),
        ("y = x - 0.995*(x + z)", "y = x - 1.004*(x + z)", 1.8),
        ("y = 100*(x + z) - 99*x", "y = 100.9*(x + z) - 99*x", 0.9),
        ("y = 1.0*(1.0*(1.0*x + z) + w)", "y = 1.009*(1.009*(1.009*x + z) + w)", 1.009**3 - 1),
        ("y = (2*a + b)*(3*c + d)", "y = (2.02*a + b)*(3.03*c + d)", 0.0201),
        ("y = x*w - 0.995*w*(x + z)", "y = x*w - 1.004*w*(x + z)", 1.8),
        ("y = x/w - 0.995*(x + z)/w", "y = x/w - 1.004*(x + z)/w", 1.8),
        ("y = 2/(2*a + 2*b) - 0.995/(a + b)", "y = 2/(2*a + 2*b) - 1.004/(a + b)", 1.8),
        ("y = 1/(-a) + 0.995/a", "y = 1/(-a) + 1.004/a", 1.8),
        ("y = (x + z)**2 - 0.995*x*x", "y = (x + z)**2 - 1.004*x*x", 1.8),
        ("y = (2*x)**5 - 31*x**5", "y = (2*x)**5 - 31.2*x**5", 0.2),
        ("y = x - 0.995*x**0.5*x**0.5", "y = x - 1.004*x**0.5*x**0.5", 1.8),
        ("y = exp(a + b) - 0.995*exp(a)*exp(b)", "y = exp(a + b) - 1.004*exp(a)*exp(b)", 1.8),
        ("y = exp(1 + 2*log(x)) - 2.7*x*x", "y = exp(1 + 2*log(x)) - 2.71*x*x", 0.01 / (math.e - 2.7)),
        ("y = x**(a + 1) - 0.995*x*x**a", "y = x**(a + 1) - 1.004*x*x**a", 1.8),
        ("y = log(2*x) - 0.69", "y = log(2*x) - 0.691", 0.001 / (math.log(2) - 0.69)),
        ("y = x - 0.995*dif(x)", "y = x - 1.004*dif(x)", 1.8),
        ("y = 100*(x + 1) - 99", "y = 100.9*(x + 1) - 99", 0.9),
        ("y = 0.995*y + x", "y = 1.004*y + x", 1.8),
        ("dlog(y) = x + 0.995*log(y/z)", "dlog(y) = x + 1.004*log(y/z)", 1.8),
        ("pch(y) = x + 0.995*pch(y)", "pch(y) = x + 1.004*pch(y)", 1.8),
        ("y = y(-1)*(1 + x + 0.995*y/y(-1))", "y = y(-1)*(1 + x + 1.004*y/y(-1))", 1.8),
        (f"dlog(y) = 0.199*log(y(-1)) - {GAP}", f"dlog(y) = 0.2009*log(y(-1)) - {GAP}", 1.9),
        ("dlog(y) = 0.2*log(x) - 0.199*log(x**2/z)/2", "dlog(y) = 0.2*log(x) - 0.2009*log(x**2/z)/2", 1.9),
        (f"dlog(y) = 0.9*dlog(x) - {GAP}", f"dlog(y) = 0.907*dlog(x) - {GAP}", 0.01),
        ("y = exp(0.5*x + 2)", "y = exp(0.505*x + 2)", 0.01),
        ("y = 100 + x - 99", "y = 100.5 + x - 99", 0.5),
        ("y = exp(5)*x", "y = exp(5.04)*x", math.expm1(0.04)),
        ("y = 0.5*(a - 0.2*b)*c", "y = 0.5*(a - 0.21*b)*c", 0.05),
        ("y = 2*x - 2*x(-1)", "y = 2*x - 2.2*x(-1)", 0.1),
        ("y = 0*z + 2*log(x)", "y = 0*z + 2.2*log(x)", 0.1),
        ("y = 0.01*(tid - 2010)", "y = 0.011*(tid - 2010)", 0.1),
        ("y = 0.01*tid - 20", "y = 0.01*tid - 22", 0.1),
        ("y = tid*x - 20", "y = tid*x - 22", 0.1),
        ("_SJRD dlog(y) = 0.5*x + 0.02", "_SJRD dlog(y) = 0.5*x + 0.021", 0.05),
        ("dlog(y) = x + 0.02", "y = exp(log(y(-1)) + x + 0.021)", 0.05),
        ("log(y) = x + 2", "log(y) = x + 2.1", 0.05),
        ("dif(y) = x + 2", "dif(y) = x + 2.1", 0.05),
        ("pch(y) = x + 2", "pch(y) = x + 2.1", 0.05),
        ("y = y(-1)*(1 + x + 0.02)", "y = y(-1)*(1 + x + 0.021)", 0.05),
    ],
)
def test_a_coefficient_is_judged_by_its_folded_value(old, new, move):
    old, new = model(old), model(new)
    assert check(new, old).equations[0].largest_edit == pytest.approx(move)
    assert check(new, old, coefficient_tolerance=move * 1.001).passed
    assert not check(new, old, coefficient_tolerance=move * 0.999).passed


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("y = 0.01*(tid - 2010)", "y = 0.01*(tid - 2030)"),
        ("y = tid - 2010", "y = tid - 2030"),
        ("y = x*(z - 1)", "y = x*(z - 1.001)"),
        ("y = x(-1)*(z - 1)", "y = x(-1)*(z - 1.001)"),
        ("y = x(-1)*(z/100 + 2)", "y = x(-1)*(z/100 + 2.001)"),
        ("y = x(-1)*((z + 2)/100 + 1)", "y = x(-1)*((z + 2.001)/100 + 1)"),
        ("y = y(-1)*(z/100 + 2)", "y = y(-1)*(z/100 + 2.001)"),
        ("y = y(-1)*(z/100 - 1)", "y = y(-1)*(z/100 + 1)"),
        ("y = x**2", "y = x**2.001"),
        ("y = 1.02**tid", "y = 1.021**tid"),
        ("y = x + exp(0.02*tid)", "y = x + exp(0.0201*tid)"),
        ("y = log(x - 0.995*z)", "y = log(x - 1.004*z)"),
        ("y = 1/(x - 0.995*z)", "y = 1/(x - 1.004*z)"),
        ("y = max(x, 100)", "y = max(x, 100.1)"),
        ("y = x % 100", "y = x % 100.1"),
        ("y = z + 0*x", "y = z + 0.0001*x"),
        ("y = x - 1.0*(x + z)", "y = x - 1.001*(x + z)"),
        ("y = 2*x/0", "y = 2*x"),
        ("y = x", "y = 1.001*x"),
        ("y = z + x", "y = z - x"),
        ("y = 2*x", "y = 2*x(-1)"),
        ("y = 2*x*z", "y = 2*x/z"),
        ("y = 2*x", "y = 2*x + 0.00001"),
        ("dif(y) = 2*x", "dlog(y) = 2*x"),
        ("y = 2*x", "_GJ y = 2.001*x"),
        ("y = 2*x", "P y = 2.001*x"),
    ],
)
def test_no_tolerance_covers_any_other_edit(old, new):
    assert not check(model(new), model(old), coefficient_tolerance=100).passed


def test_like_terms_are_gathered_across_branches_and_roots():
    for right, move in (("recode(z > 0, x, 3*x) - {}*x", 0.2), ("3*sqrt(x) - {}*x**0.5", 0.2)):
        old, new = (parse_frm(f"FRML <> y = {right.format(c)} $") for c in (2.9, 2.92))
        assert check(new, old).equations[0].largest_edit == pytest.approx(move)


def test_what_is_too_large_to_multiply_out_is_not_covered():
    old, new = (model(f"y = {c}*" + "*".join(f"(a{i} + b{i} + c{i})" for i in range(40))) for c in (2, 2.001))
    assert not check(new, old, coefficient_tolerance=0.01).passed


def test_a_move_to_zero_and_no_move():
    assert check(model("y = z + 0*x"), model("y = z + 2*x")).equations[0].largest_edit == 1
    assert check(model("y = 4**0.5*x"), model("y = 2*x")).equations[0].largest_edit == 0


def test_numbers_of_any_size_can_be_compared():
    huge = "*1e300" * 3400
    assert check(model(f"y = 3*x{huge}"), model(f"y = 2*x{huge}")).equations[0].largest_edit == 0.5
    assert check(model("y = 1e300*x"), model("y = 1e-300*x")).equations[0].largest_edit is None


def test_a_move_of_exactly_the_tolerance_is_accepted_but_no_tolerance_accepts_nothing():
    assert check(model("y = 0.505*x"), model("y = 0.5*x"), coefficient_tolerance=0.01).passed
    assert not check(model("y = 4**0.5*x"), model("y = 2*x")).passed


@pytest.mark.parametrize("name", ["coefficient_tolerance", "residual_tolerance", "multiplier_tolerance"])
@pytest.mark.parametrize("value", [NAN, -0.1])
def test_a_tolerance_that_means_nothing_is_refused(name, value):
    with pytest.raises(InputError, match="cannot be negative"):
        check(model("y = x"), model("y = x"), data=frame(2020, x=[1], y=1), **{name: value})


def gap(old, new, tolerance, bank=None, **options):
    """The shock raises x from 1 to 2."""
    bank = frame(2020, x=[1, 1], y=0) if bank is None else bank
    options = {"shocks": "x+1", "multiplier_tolerance": tolerance} | options
    result = check(model(*new), model(*old), data=bank, **options)
    return result.failures.get("multiplier of x+1")


def test_the_multiplier_tolerance_is_in_percentage_points():
    pair = ["y = 2*x"], ["y = 1.5*x"], frame(2020, x=[1, 1], y=[100, 10])
    assert gap(*pair[:2], 4.9, pair[2]) == "y differs by -5 points in 2021"
    assert gap(*pair[:2], 5.1, pair[2]) is None


def test_rounding_passes_a_multiplier_tolerance_of_zero():
    assert gap(["y = 0.1*x + 0.2*x"], ["y = 0.3000000000001*x"], 0, frame(2020, x=[1], y=0.3)) is None


def test_on_a_zero_baseline_the_effects_themselves_are_compared():
    old, new = ["y = x - 1"], ["y = 100*(x - 1)"]
    assert gap(old, new, 98)
    assert gap(new, old, 98) and gap(["y = 0*x"], ["y = 1e-9*(x - 1)"], 98)
    assert gap(old, new, 99.5) is gap(old, old, 0) is gap(["y = 0*x"], ["y = 1e-15*(x - 1)"], 0) is None


def test_a_baseline_that_is_zero_in_one_bank_only():
    assert gap(["y = x - 1"], ["y = 100*(x - 1)"], 1, old_data=frame(2020, x=[1, 1], y=5))


def test_the_multiplier_tolerance_covers_series_that_are_not_shown():
    old, new = (["phk = x", f"y = 100 + {c}*x", "w = (y/101)**101"] for c in (1, 2))
    bank = frame(2020, x=[1], phk=1, y=101, w=1)
    assert gap(old, new, 10, bank).startswith("w ")
    assert gap(old, new, 10, bank, watch="phk,y") is None
    assert list(check(model(*new), model(*old), data=bank, shocks="x+1").multipliers[0].new) == ["phk", "y"]


def test_the_residual_tolerance():
    release, bank = model("y = x", "w = x"), frame(2020, x=[1, 1], y=[1, 3], w=[1.01, 1])
    result = check(release, release, data=bank, residual_tolerance=0.49)
    assert result.failures == {"residual of y": "0.5 in 2021"}
    assert [r.name for r in result.residuals] == ["y", "w"]
    assert check(release, release, data=bank, residual_tolerance=0.5).passed


@pytest.mark.parametrize(("x", "y"), [([1, NAN, 1], [1, 1, 1]), ([1, 1, 1], [1, 1, NAN])])
def test_a_period_without_data_cannot_pass_the_residual_tolerance(x, y):
    release, bank = model("y = x(-1)"), frame(2020, x=x, y=y)
    result = check(release, release, data=bank, residual_tolerance=1)
    assert result.failures == {"residual of y": "the bank lacks the data in 2022"}
    lenient = check(release, release, data=bank)
    assert lenient.passed and lenient.notes[0].endswith("in some or all periods: y.")


def test_a_release_alone_has_residuals():
    result = check(model("phgk = phk*kphgk"), data=frame(2020, phgk=[3], phk=1, kphgk=1), residual_tolerance=0.1)
    assert result.failures == {"residual of phgk": "0.5 in 2020"} and not result.multipliers


def test_an_equation_that_fails_on_the_data_fails_the_residual_tolerance():
    release = model("y = log(x)")
    result = check(release, release, data=frame(2020, x=[1, -1], y=0), residual_tolerance=1e9)
    assert "log of a non-positive" in result.failures["residual of y"]
    assert result.as_dict()["residuals"][0] | {"cause": ""} == {
        "name": "y",
        "size": None,
        "period": "2021",
        "cause": "",
    }


def test_residuals_use_the_banks_add_factors_and_switches():
    release = model("_GJ_D y = x")
    bank = frame(2020, x=1, y=[1, 3, 7, 1], jy=[NAN, 2, 0, 0], dy=[NAN, 0, 1, 1], zy=[NAN, NAN, 7, NAN])
    result = check(release, release, data=bank, residual_tolerance=0)
    assert result.failures == {"residual of y": "the bank lacks the data in 2023"}


@pytest.mark.parametrize(
    ("old", "new", "move"),
    [
        ("(x + z)**4 - 5.9*x*x*z*z", "(x + z)**4 - 5.92*x*x*z*z", 0.2),  # 0.1 of that term is left
        ("(x + z)**5 - 0.9*x**5", "(x + z)**5 - 0.909*x**5", 0.01),  # a higher power is not opened
        ("(x + z)**0*w - 0.9*w", "(x + z)**0*w - 0.92*w", 0.2),
        ("(4*x)**0.5 - 1.9*x**0.5", "(4*x)**0.5 - 1.92*x**0.5", 0.2),
        ("(4*x + 4*z)**0.5 - 1.9*(x + z)**0.5", "(4*x + 4*z)**0.5 - 1.92*(x + z)**0.5", 0.2),
        ("log(2*x - 4*z) - 1.3", "log(2*x - 4*z) - 1.31", 0.01 / (math.log(4) - 1.3)),
        ("log(x*z) - 0.9*log(x)", "log(x*z) - 0.92*log(x)", 0.2),
        ("exp(log(x) + z) - 0.9*x*exp(z)", "exp(log(x) + z) - 0.92*x*exp(z)", 0.2),
        ("exp(x) - 0.9*exp(z)", "exp(x) - 0.909*exp(z)", 0.01),
        ("-(x + z)*w + 0.9*x*w", "-(x + z)*w + 0.92*x*w", 0.2),
        ("max(x, z) - 0.9*max(x, w)", "max(x, z) - 0.909*max(x, w)", 0.01),
        ("x - 0.9*x(-1)", "x - 0.909*x(-1)", 0.01),
        ("x*z/z - 0.9*x", "x*z/z - 0.92*x", 0.2),
        ("(x + z - z)**-1 - 0.9/x", "(x + z - z)**-1 - 0.92/x", 0.2),
        ("2*(x + z) - 1.9*x + 0*w", "2*(x + z) - 1.92*x + 0*w", 0.2),
        ("w/(x/(2*z))", "w*z/x*2.2", 0.1),
        ("-(2*x - 4*z)", "4.4*z - 2*x", 0.1),
        ("x + 2*x + z", "z + 3.3*x", 0.1),
        ("2*x + x + z", "z + 3.3*x", 0.1),
        ("2*x/z + 3*x/w", "3.3*x/w + 2*x/z", 0.1),
        ("x + 20", "x + 22", 0.1),
        ("2*(a + 3/x)", "2*(a + 3.3/x)", 0.1),
        ("(x + z)**2.5 - 0.9*x*x", "(x + z)**2.5 - 0.909*x*x", 0.01),
        ("(x + z)**-1 - 0.9", "(x + z)**-1 - 0.909", 0.01),
        ("(-x)**5 + 0.9*x**5", "(-x)**5 + 0.92*x**5", 0.2),
        ("(-x)**0.5 + 0.9*x**0.5", "(-x)**0.5 + 0.909*x**0.5", 0.01),
        ("(x + z) - 0.9*x - 0.5*z", "(x + z) - 0.9*x - 0.55*z", 0.1),
        ("x*tid + 20", "x*tid + 22", 0.1),
        ("2*(a + b)*(c + 4*d)", "2*(c + 4.4*d)*(a + b)", 0.1),
    ],
)
def test_like_terms_are_gathered_and_unlike_ones_are_not(old, new, move):
    assert check(model(f"y = {new}"), model(f"y = {old}")).equations[0].largest_edit == pytest.approx(move)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x + tid - 2010", "x + tid - 2011"),
        ("2*x + z + z", "2*x + z + z + z"),
        ("2*(x + 1)", "2*(x + 1.001)"),
        ("y(-1)*((z + 2)/50 + 1)", "y(-1)*((z + 2.001)/50 + 1)"),
        ("y(-1)*((z + 2)*100 + 1)", "y(-1)*((z + 2.001)*100 + 1)"),
        ("y(-1)*((z + 2)/100 + 2)", "y(-1)*((z + 2.001)/100 + 2)"),
        ("y(-1)*((z + 2)/100 - 1)", "y(-1)*((z + 2.001)/100 - 1)"),
        ("y(-2)*((z + 2)/100 + 1)", "y(-2)*((z + 2.001)/100 + 1)"),
        ("2*x/z", "2*x/w + 0*z"),
        ("2*x/(z + 3*w)", "2*x/(z + 3.001*w)"),
    ],
)
def test_what_is_not_a_coefficient_has_no_size(old, new):
    assert check(model(f"y = {new}"), model(f"y = {old}")).equations[0].largest_edit is None


@pytest.mark.parametrize(
    ("old", "new", "move"),
    [
        ("dif(y) = x + 0.9*y", "dif(y) = x + 0.92*y", 0.2),
        ("log(y) = x + 0.9*log(y)", "log(y) = x + 0.92*log(y)", 0.2),
        ("pch(y) = x + 90*y/y(-1)", "pch(y) = x + 90.2*y/y(-1)", 0.02),
    ],
)
def test_the_variable_on_the_right_is_gathered_with_the_left(old, new, move):
    assert check(model(new), model(old)).equations[0].largest_edit == pytest.approx(move)


def test_a_branch_is_gathered_only_with_those_of_the_same_condition():
    for right, move in (
        ("recode(z > 0, x, 0) - {}*recode(z > 0, x, 0*w)", 0.2),
        ("recode(z > 0, x, 0) - {}*recode(w > 0, x, 0)", 0.02 / 0.9),
        ("recode(z > 0, 2*x, x) - {}*recode(z > 0, x, 0)", 0.2),
    ):
        old, new = (parse_frm(f"FRML <> y = {right.format(c)} $") for c in (0.9, 0.92))
        assert check(new, old).equations[0].largest_edit == pytest.approx(move)


@pytest.mark.parametrize(
    ("power", "move"), [(919, math.expm1(0.001)), (-918, math.expm1(0.001)), (922, None), (-920, None)]
)
def test_a_constant_of_400_digits_is_not_folded(power, move):
    old, new = (model(f"y = exp({value})*x") for value in (power, power + 0.001))
    assert check(new, old).equations[0].largest_edit == pytest.approx(move)
