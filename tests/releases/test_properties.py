"""Money illusion and error correction in a user's release."""

import re

import numpy as np
import pytest

import adamref
from adamref import InputError, check
from refimpl.base.periods import Span
from refimpl.formats.models.frm import parse_frm
from refimpl.formats.sources import as_bank
from refimpl.releases.properties.homogeneity import TOLERANCE, rows_of
from tests.support.builders import frame, model

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
GDP = {"nominal": "y", "real": "fy"}
BANK = frame(2018, 4, y=240, fy=200, p=1.2, w=1.5, pm=0.9, fc=120, fg=80, k=1, tax=0)


def economy(price="w**0.75*pm**0.25", *others):
    return model("y = p*fy", "fy = fc + fg", "_SJRD fc = 0.5*y/p + 20", f"_GJ_D p = {price}", *others)


def broken(new, old=None, bank=BANK):
    return check(new, old, data=bank, **GDP).homogeneity.broken


def test_the_degrees_follow_from_the_two_anchors():
    found = check(economy(), data=BANK, **GDP)
    assert found.passed and found.as_dict()["homogeneity"]["degrees"] == {"y": 1, "p": 1, "w": 1, "pm": 1}


def test_an_edit_that_breaks_a_degree_is_named_with_its_degree():
    result = check(economy("w**0.76*pm**0.25"), economy(), data=BANK, **GDP)
    assert result.as_dict()["homogeneity"]["broken"] == ["p"]
    assert result.homogeneity.broken["p"] == pytest.approx(1.01)
    assert not broken(economy("w**0.7*pm**0.3"), economy())
    assert broken(economy("w**0.76*pm**0.25")) == {"p": pytest.approx(1.01)}


def test_a_new_series_takes_the_degree_that_suits_it():
    assert not broken(economy("w**0.75*pm**0.25 + tax", "v = y/pm*k"), economy(), BANK.assign(tax=0.1, v=1))


def test_two_anchors_are_needed_and_must_be_in_the_model():
    for anchors in ({"nominal": "y"}, {"nominal": "y", "real": "y"}, {"nominal": "gdp", "real": "fy"}):
        with pytest.raises(InputError):
            check(economy(), data=BANK, **anchors)


def correcting(speed=-0.3, elasticity=1, rate=-2):
    return model(
        f"dlog(c) = 0.5*dlog(y) + {speed}*log(c(-1)/cw(-1))", f"log(cw) = {elasticity}*log(y) + {rate}*r", "y = p*fy"
    )


def test_a_gap_that_pulls_the_wrong_way_is_reported_and_with_the_anchors_it_fails():
    bank = frame(2018, 4, c=1, cw=1, y=1, r=0.01, p=1, fy=1)
    assert list(check(correcting(0.3), correcting()).open_gaps) == ["c"]
    assert not check(correcting(-0.4), correcting()).open_gaps
    for against in (correcting(), None):
        result = check(correcting(0.3), against, data=bank, coefficient_tolerance=3, **GDP)
        assert [(found.name, found.kind) for found in result.other_differences] == [("c", "gap")] and not result.passed


def test_a_changed_long_run_elasticity_is_reported():
    found = check(correcting(-0.2, 0.9, -3), correcting()).elasticities
    assert found == [("c", "r", -2, -3, True), ("c", "y", 1, 0.9, False)]


@pytest.fixture(scope="module")
def smec(data):
    return (data / "smec-f19/smec.frm").read_text("cp1252"), as_bank(data / "smec-f19/bank.csv")


def test_smec_has_no_money_illusion_and_one_weight_gives_it_some(smec):
    text, bank = smec
    edited = parse_frm(text.replace("0.77267", "0.78"))
    result = check(edited, parse_frm(text), data=bank, coefficient_tolerance=0.01, **GDP)
    assert result.homogeneity.broken == {"peeiw": pytest.approx(1.00733)} and list(result.failures) == ["peeiw"]
    assert result.homogeneity.is_clean and set(result.homogeneity.degrees.values()) == {0, 1}
    assert broken(edited, bank=bank).keys() == {"peeiw"}


def test_120_edits_of_smec_raise_an_alarm_just_where_scaling_the_prices_shows_one(smec):
    """The judge here is the definition: the right side on the bank, before and after all prices are doubled."""
    text, bank = smec
    degrees = check(parse_frm(text), data=bank, **GDP).homogeneity.degrees
    doubled = {name: values * 2.0 ** degrees.get(name, 0) for name, values in bank.series.items()}
    span = Span(2020, 2025, 1)
    equations = [found[0] for found in re.finditer(r"(?im)^frml\s+_[sd]\w*\s[^$;]*[$;]", text)]
    numbers = [(equation, found) for equation in equations for found in re.finditer(r"\d\.\d{3,}", equation)]
    verdicts = []
    for i in np.random.default_rng(0).permutation(len(numbers)):
        equation, found = numbers[i]
        edited = parse_frm(f"{equation[: found.start()]}{1.1 * float(found[0]):.7f}{equation[found.end() :]}")
        if len(verdicts) == 120 or not (found := rows_of(edited, bank, span)):  # some are 0 in these years
            continue
        ((name, rows),) = found.items()
        before, after = (
            adamref.simulate(edited, frame(1966, **series), period="2020:2025", static=True)[name]
            for series in (bank.series, doubled)
        )
        is_broken = np.abs(after / before / 2 ** degrees.get(name, 0) - 1).max() > TOLERANCE
        verdicts.append((bool(is_broken), rows.miss(name, degrees) > TOLERANCE))
    assert len(verdicts) == 120 and set(verdicts) == {(False, False), (True, True)}
