"""Error-correction equations in many spellings, on data that they made."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import assert_close, frame

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
YEARS, SAMPLE = 60, "1964:2019"
LEFT_SIDES = [
    "_SJRD dlog(c) = {}",
    "_SJ_ c = c(-1)*exp({})",
    "_S c = exp({} + log(c[-1]))",
    "_S log(c) = log(c(-1)) + {}",
    "_S c = p*exp(log(c(-1)/p(-1)) - dlog(p) + {})",
    "_S c = (exp(log(c(-1)) + {})*(1 + jrc))*(1 - off) + given*off",
]
GAPS = [
    "- {0}*log(c(-1)/w(-1))",
    "+ {0}*(log(w(-1)) - log(c(-1)))",
    "+ (log(c(-1)) - log(w(-1)))*(-{0})",
    "- {0}*log(c(-1)) + {0}*log(w(-1))",
]
LONG_RUNS = ["_D log(w) = {0}*log(y) + k", "_DJRD w = exp({0}*log(y) + 0.5)", "_D w = y**{0}*exp(0.5)*(1 + jrw)"]


@st.composite
def cases(draw):
    """A model's text with any numbers, its data, and the numbers that made them."""
    left, gap, longrun = (draw(st.sampled_from(each)) for each in (LEFT_SIDES, GAPS, LONG_RUNS))
    order, has_ar = draw(st.permutations(range(3))), draw(st.booleans())
    true = [draw(st.integers(low, low + 2000)) / 1e4 + 1e-5 for low in (5000, 1000, 8000)]

    def text(short, speed, elasticity):
        parts = [f"+ {short:.5f}*dlog(y)", gap.format(f"{speed:.5f}"), "+ trend"]
        right = " ".join(parts[i] for i in order).removeprefix("+ ")
        right += f" + 0.4*(dlog(c(-1)) - lag({right}, 1))" if has_ar else ""
        return f"FRML {left.format(f'({right})')} $\nFRML {longrun.format(f'{elasticity:.5f}')} $\n"

    noise = np.random.default_rng(draw(st.integers(0, 99))).normal(0.02, 0.03, (2, YEARS))
    y, p = np.exp(noise.cumsum(axis=1))
    start = frame(1960, y=y, p=p, c=1.5, w=y ** true[2] * np.exp(0.5), k=0.5, trend=0.01, jrc=0, jrw=0, off=0, given=1)
    data = adamref.simulate(parse_frm(text(*true)), start, period="1962:2019").whole_bank().frame()
    return text, data, true, has_ar


@given(cases())
def test_it_is_found(case):
    text, _, true, has_ar = case
    facts = adamref.gaps(parse_frm(text(*true))).equations["c"]
    assert (facts["correction"], facts["longrun"], facts["rho"]) == ("trend", "w", 0.4 if has_ar else None)
    assert_close(facts["gap"], -true[1])


@given(cases(), st.sampled_from(["mean", "hp"]))
def test_a_correction_moves_no_residual(case, method):
    text, data, true, _ = case
    model = parse_frm(text(*true))
    data = data.assign(c=data.c * np.exp(np.sin(np.arange(YEARS)) / 20))
    corrected = adamref.trend(model, data, period=SAMPLE, method=method).bank
    before, after = (adamref.simulate(model, bank, period="1963:2019", static=True) for bank in (data, corrected))
    assert_close(after["c"], before["c"])
    assert np.abs(corrected.trend / data.trend - 1).min() > 1e-6


@given(cases())
def test_data_return_the_coefficients_that_made_them(case):
    text, data, true, _ = case
    found = adamref.estimate(parse_frm(text(0.41234, 0.35432, 0.7123)), data, only="c w", period=SAMPLE)
    estimated = sorted(abs(found.coef[name]) for name, se in found.se.items() if se is not None and name != "trend")
    assert_close(estimated, sorted(true), 1e-7)
    again = adamref.simulate(parse_frm(text(0.41234, 0.35432, 0.7123)), data, period=SAMPLE, estimates=found)
    assert_close(again["c"], data.c["1964":], 1e-7)


@given(cases())
def test_a_long_run_equation_keeps_its_add_factor(case):
    """It holds the other half of an HP correction, or a judgement about the future."""
    text, data, true, _ = case
    model = parse_frm(text(*true))
    start = data.assign(jrw=np.sin(np.arange(YEARS) / 7) / 10)
    start["w"] *= 1 + start.jrw * ("jrw" in model.variables)
    data = adamref.simulate(model, start, period="1962:2019").whole_bank().frame()
    other = parse_frm(text(0.41234, 0.35432, 0.7123))
    found = adamref.estimate(other, data, only="c w", period=SAMPLE)
    again = adamref.simulate(other, data, period=SAMPLE, estimates=found)
    assert_close(again["c"], data.c["1964":], 1e-7)
    assert_close(again.whole_bank().frame().jrw, data.jrw, 1e-7)


FILE = (
    "// Ændret: 0.555\r\nFRML _S y = 0.555*x\r\n   - 0.222*z /* 0.222 */ + (-0.333)*v + x**0.444 $\r\n"
    "FRML _I u = 0.555*z $"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_only_the_numbers_are_written_anew(encoding, tmp_path):
    x, z, v = np.random.default_rng(1).uniform(1, 2, (3, 20))
    (tmp_path / "old.frm").write_bytes(FILE.encode(encoding))
    data = frame(2000, x=x, z=z, v=v, y=-1.5 * x + 0.25 * z + 2 * v + x**-0.5)
    options = {"only": "y", "period": "2000:2019", "fix": {"b4": -0.5}, "model_out": tmp_path / "new.frm"}
    found = adamref.estimate(tmp_path / "old.frm", data, **options)
    expected = FILE.replace("0.555*x", "-1.5*x").replace("- 0.222*z", "+ 0.25*z").replace("(-0.333)", "(2.0)")
    assert (tmp_path / "new.frm").read_bytes() == expected.replace("0.444", "(-0.5)").encode(encoding)
    assert [note.names for note in found.notes if note.code == "numbers-recur"] == [("u",)]


@pytest.mark.parametrize(
    "text",
    ["", "[c]", "[c]\nperiod = 2000", '[c]\nperiod = "1970:2000"\nfixed = 1', "format = 2", "[c]\nperiod = 1970:2000"],
)
def test_a_bad_list_of_equations_names_its_file(text, history, tmp_path):
    (tmp_path / "list.toml").write_text(text)
    with pytest.raises(adamref.InputError, match=r"list\.toml"):
        adamref.reestimate("jul17x", history, tmp_path / "list.toml")
