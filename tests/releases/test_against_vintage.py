import pytest

from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm

PHKW = "log(0.8*pibh + 0.2*phgk) - 0.25100425"  # Apr23's log(phkw)


def status(*equations):
    text = "".join(f"FRML {equation} $\n" for equation in equations)
    return check(parse_frm(text), "apr23", only="phkw").equations[0].status


@pytest.mark.parametrize(
    "equation",
    [
        f"_I log(phkw) = {PHKW}",
        f"_SJRD log(phkw) = {PHKW}",
        f"_SJDD log(phkw) = {PHKW}",
        f"_I log(phkw) = {PHKW} + jrphkw",
        f"_SJRD log(phkw) = jphkw + {PHKW}",
        f"_I phkw = jdphkw + exp({PHKW})",
        f"_I phkw = zphkw*dphkw + (1 - dphkw)*(jrphkw + 1)*(exp({PHKW}) + jphkw)",
        f"<_S,JR,EXO> phkw = exp({PHKW})*(1 + jrphkw)*(1 - dphkw) + zphkw*dphkw",
    ],
)
def test_add_factors_and_switches_make_no_difference(equation):
    assert status(equation) == "same"


@pytest.mark.parametrize("code", ["_I", "_SJRD"])
@pytest.mark.parametrize(
    "term",
    ["5*jobsphkw", "jobsphkw", "0.05*dphkw", "dphkw", "5*jrphkw", "jphkw*pibh", "jphkw(-1)", "dif(jphkw)", "-jphkw"],
)
def test_a_term_that_only_looks_like_an_adjustment_is_a_change(code, term):
    assert status(f"{code} log(phkw) = {PHKW} + {term}") == "changed"


@pytest.mark.parametrize(
    "equations",
    [
        [f"_SJRD log(phkw) = {PHKW} + jrphkw"],
        [f"_I phkw = exp({PHKW})*(1 - dphkw)"],
        [f"_I phkw = exp({PHKW})*(1 - dphkw) + 2*zphkw*dphkw"],
        [f"_SJRD log(phkw) = {PHKW}", "_I jrphkw = 0.1*pibh"],
        [f"_SJRD log(phkw) = {PHKW}", "T dphkw = 1"],
        [f"_I log(phkw) = {PHKW} + jdphkw", "_GJ dphkw = pibh"],
        [f"P log(phkw) = {PHKW}"],
    ],
)
def test_an_adjustment_that_does_something_else_is_a_change(equations):
    assert status(*equations) == "changed"


def test_a_reverse_equation_leaves_an_add_factor_free():
    assert status(f"_I log(phkw) = {PHKW} + jphkw", f"Y jphkw = log(phkw) - ({PHKW})") == "same"


def test_an_add_factor_in_the_units_of_a_relative_change(released):
    text = (released / "apr23.frm").read_text().replace("+ gfkbh", "+ gfkbh + jfkbh")
    assert check(parse_frm(text), "apr23").passed


def test_jul17xs_irregular_add_factor_is_known():
    release = parse_frm("FRML _KJ_D ssyej = fknbhe(-1)*phv*tssyej*kssyej*(1 + jrsssyej) $")
    assert check(release, "jul17x", only="ssyej").passed


@pytest.mark.parametrize("against", ["apr23", None])
@pytest.mark.parametrize("term", ["5*jobsphk", "0.05*dphk"])
def test_a_look_alike_in_the_house_price_is_named(released, against, term):
    text = (released / "apr23.frm").read_text().replace("dlog(phk) = ", f"dlog(phk) = {term} + ")
    assert check(parse_frm(text), against).failures == {"phk": f"changed: new term {term}"}


@pytest.mark.parametrize("vintage", ["jul17x", "apr23", "dec09", "fit18", "kvarts", "jul17x.wage"])
def test_an_export_of_the_released_version_still_matches_its_vintage(released, vintage):
    assert check(f"{vintage}.frm", vintage).passed


def test_an_identity_of_jul17x_cannot_go_unnoticed(released):
    text = (released / "jul17x.frm").read_text().replace("FRML _DJ_D phgk = phk*kphgk $", "FRML _I other = 1 $")
    result = check(parse_frm(text), "jul17x")
    assert result.failures == {"phgk": "removed: was endogenous, and is now exogenous"}
    assert result.notes == ["The release's other equations (1) are not compared with the vintage."]


def test_another_frequency_than_the_vintages_fails(released):
    result = check(parse_frm("// Freq: q\n" + (released / "apr23.frm").read_text()), "apr23")
    assert result.failures == {"freq": "the model was annual, and is now quarterly"}


@pytest.mark.parametrize(
    ("constant", "vintage", "expected"),
    [
        ("0.37103", "jul17x", "same"),
        ("0.36", "jul17x", "changed"),
        ("0.25100425", "apr23", "same"),
        ("0.26", "apr23", "changed"),
    ],
)
def test_the_nearest_vintage_goes_by_the_numbers(constant, vintage, expected):
    (change,) = check(parse_frm(f"FRML _I log(phkw) = log(0.8*pibh + 0.2*phgk) - {constant} $")).equations
    assert (change.vintage, change.status) == (vintage, expected)


def test_the_nearest_vintage_goes_first_by_the_variables():
    release = parse_frm("FRML _I bulbw = 0.70661*btyde + 0.1*btyd - rdagpe - rdagp - 0.3513708 $")
    assert check(release).equations[0].vintage == "apr23"


def test_an_equation_without_numbers_has_a_nearest_vintage():
    (change,) = check(parse_frm("FRML _I bulbw = btyde + btyd $")).equations
    assert (change.vintage, change.status) == ("jul17x", "changed")


def test_the_nearest_numbers_are_measured_relatively():
    """Jul17x's constant is 0.371 and Apr23's 0.251: 0.308 is nearer the first by ratio, the second by difference."""
    release = parse_frm("FRML _I log(phkw) = log(0.8*pibh + 0.2*phgk) - 0.308 $")
    assert check(release).equations[0].vintage == "jul17x"


def test_a_match_comes_before_a_likeness():
    (change,) = check(parse_frm("FRML _I log(phkw) = log(0.8*pibh + 0.2*phgk) - 0.37103 + 0.12002575 $")).equations
    assert (change.vintage, change.status) == ("apr23", "same")


def test_the_letters_of_a_stylised_model_are_not_housing_equations():
    release = parse_frm("FRML _I h = 1 $ FRML _I p = 1 $ FRML _I i = 1 $ FRML _I phgk = phk*kphgk $")
    assert [change.name for change in check(release).equations] == ["phgk"]


def test_borrowed_identities_are_no_part_of_a_vintage(released):
    assert "phgk" not in {change.name for change in check("apr23.frm", "apr23").equations}
    assert "btyde" in {change.name for change in check("jul17x.wage.frm", "jul17x.wage").equations}


def test_a_stand_in_is_named(released):
    assert any("fibh.t1" in note for note in check("fit18.frm", "fit18").notes)


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(InputError, match="no housing or wage equation"):
        check(parse_frm("FRML _I y = x $"))
    with pytest.raises(InputError, match="must be a model file"):
        check("apr23", "jul17x")


def test_a_tolerance_covers_a_coefficient_of_a_vintage():
    release = parse_frm(f"FRML _SJRD log(phkw) = {PHKW.replace('0.25100425', '0.252')} $")
    assert check(release, "apr23", only="phkw", coefficient_tolerance=0.004).passed
    assert not check(release, "apr23", only="phkw", coefficient_tolerance=0.0039).passed


def test_the_nearest_vintage_weighs_each_number_by_its_nearest_counterpart():
    for constant, vintage in (("0.30", "apr23"), ("0.31", "jul17x")):  # the two are as near at 0.305
        release = parse_frm(f"FRML _I log(phkw) = log(0.8*pibh + 0.2*phgk) - {constant} + 0*pibh $")
        assert check(release).equations[0].vintage == vintage
