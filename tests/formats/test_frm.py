import contextlib
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from adamref import DataWarning, InputError
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.evaluation import evaluate
from tests.support.findings import codes, warned

VALID = "VAL k = 2;\nFRML _SJRD dlog(x) = %k*dif(y[-1]) /* a /* b */ */ + movavg(z, 2)$ // c\n"
VALID += "FRML <_G,J> Y = X**2 + JY $\nAFTER $"


def value(statement, frequency=None, **known):
    """x(-k) is 10 - k, unless given."""
    level = parse_frm(statement, frequency=frequency).relations["y"].full
    return float(evaluate(level, lambda leaf: known.get(leaf.name, 10.0 + leaf.shift)))


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("2 - x**2", -98),
        ("x^-1 + 2*-3", -5.9),
        ("x(-1) + X[-2] + x(+1)", 28),
        ("x[-0.3]", 9.7),
        ("7 % 4 + 1. + .5 + 1E+1", 14.5),
        ("dlog(x) + diff(2*x) + pch(x)", math.log(10 / 9) + 2 + 100 / 9),
        ("lag(x*x(-1), 2) + movsum(x, 3) + movavg(x, 2)", 56 + 27 + 9.5),
        ("pow(2, 3) + min(x, 1) + max(x, 1) + abs(-x) + exp(-1)", 29 + math.exp(-1)),
        ("IF + IN + E + I + PI + M", 60),
        ("PCH(-1) + MIN(-2)", 17),
        ("x () comment $\n + 1 // another ;\n", 11),
    ],
)
def test_expressions(right, expected):
    assert value(f"FRML _I y = {right} $") == pytest.approx(expected)


@pytest.mark.parametrize(("right", "expected"), [("-x**2", 100), ("2**3**2", 64)])
def test_gekkos_precedence_is_followed_with_a_warning(right, expected, tmp_path):
    (path := tmp_path / "m.frm").write_text(f"FRML _I y = {right};")
    assert value(path.read_text()) == expected
    for job in (adamref.load_model, adamref.show):
        with pytest.warns(DataWarning):
            assert warned(job(path).notes) == {"power-order"}


@pytest.mark.parametrize(
    "text",
    [
        "VAL c = -2.5e-1\nVAL %d = 3 FRML _I y = %c*%d $",
        "VAL c = -.25 // a remark\nFRML _I y = %c*%d $ VAL d = 3",
        "VAL d = 3; FRML _I y = %c*%d $\nVAL c = -0.25\nAFTER$",
    ],
)
def test_a_val_needs_no_terminator(text):
    assert value(text) == -0.75


@pytest.mark.parametrize(
    "header", ["/* Freq: q */", "/*\n * Info: x\n * Freq: Q\n */", "/* /* */ Freq: q */", "() Freq: q"]
)
def test_the_frequency_is_found_in_any_comment(header):
    assert value(f"{header}\nFRML _I y = dify(x) $ // with Freq: m it would be 12") == 4


def test_the_ces_functions_describe_one_cheapest_way_to_produce():
    def ces(call):
        return value(f"FRML _I y = ces_{call} $")

    output, p1, p2, kappa, phi, sigma = arguments = (5, 2, 3, 1.2, 0.4, 0.6)
    x1, x2 = ces(f"factor1{arguments}"), ces(f"factor2{arguments}")
    delta, rho = math.exp(phi / sigma) / (1 + math.exp(phi / sigma)), 1 - 1 / sigma
    assert kappa * (delta * x1**rho + (1 - delta) * x2**rho) ** (1 / rho) == pytest.approx(output)
    assert delta / (1 - delta) * (x1 / x2) ** (rho - 1) == pytest.approx(p1 / p2)
    assert [ces(f"costs{arguments}"), output * ces(f"ac{arguments[1:]}")] == pytest.approx([p1 * x1 + p2 * x2] * 2)
    x1, x2 = ces("xl(5, 2, 3, 0.3, 0.6)"), ces("xr(5, 2, 3, 0.3, 0.6)")
    assert (0.3 * x1**rho + 0.7 * x2**rho) ** (1 / rho) == pytest.approx(output)
    assert 0.3 * p1 * x1 + 0.7 * p2 * x2 == pytest.approx(output * ces("uc(2, 3, 0.3, 0.6)"))


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("_I log(y)", math.exp(0.5)),
        ("_GJ dlog(y)", 9 * math.exp(0.5) + 1),
        ("_GJD dif(y)", 11.5),
        ("_SJR pch(y)", 9 * 1.005 * 1.1),
        ("_SJRDFZ y", 0.55 * 0.75 + 2),
        ("_D__D y", 0.5 * 0.75 + 2),
        ("_D____Z dify(y)", 6.5),
        ("_SJRDFZ_old2 y", 0.55 * 0.75 + 2),
        ("_GJ____JRD y", 1.5),
        ("<_GJ> y", 0.5),
    ],
)
def test_left_sides_and_codes(head, expected):
    assert value(f"FRML {head} = 0.5 $", 4, jy=1, jdy=2, jry=0.1, dy=0.25, zy=8) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("FRML _I y = x +\n  * 2 $", "line 2, column 3: expected a number"),
        ("FRML _I y = sqrt(x) $", "line 1, column 13: sqrt is no function"),
        ("FRML _I y = x(1) $", "column 13: .* a lag needs its sign"),
        ("FRML _I y = (x $", "column 16: expected '\\)'"),
        ("FRML _I y = x\nFRML _I z = x $", "line 2, column 1: .* missing before it"),
        ("FRML _I y = x $\nFRML _I z = x", "line 2, column 1: .* no closing"),
        ("FRML _I phk = 1 $\n\nFRML _I PHK = 2 $", "line 3, column 1: phk has an equation already, in line 1"),
        ("FRML _SXX y = 1 $", "column 6: _SXX is no equation code"),
        ("FRML _SJRDFX_ y = 1 $", "is no equation code"),
        ("VAL c = 1 + 2\nFRML _I y = %c $", "column 11: expected an operator or the end"),
        ("// Freq: a\n/* Freq: q */ FRML _I y = x $", "both Freq: a and Freq: q"),
        ("year,y\n2020,1\n", "no closing"),
        ("y = x\n  + z\n", "line 2, column 3: expected a name"),
        ("y = x\n<EXO> z = y\n", "line 2, column 1: .* tag EXO"),
        ("FRML y = 1 $", "needs a code"),
        ("FRML _I y = %c $", "%c has no VAL"),
        ("FRML _I y = 1 $ /* open", "column 17: this comment is never closed"),
        ("FRML _GJ y = 1 $ FRML Y jy = 2 $", "cannot have a Y equation"),
        ("FRML _I y = 1e999 $", "out of range"),
        ("FRML _I y = æ $", "column 13"),
        ("// nothing", "no FRML"),
        ("FRML _I y = x $\nVARLIST$\ny\nincome\n---\nFRML _I z = y $", "line 6, column 1: .* after VARLIST"),
        ("FRML _I y = x $\nvarlist; frml <_G,J>\n z = y $", "line 2, column 10: .* after VARLIST"),
        ("FRML _I y = x $\nRUNAFTER$\n/* a */ prt x; FRML _S dlog(z) = y;", "line 3, column 16: .* after RUNAFTER"),
        (f"FRML _I y = {'(' * 5000}x{')' * 5000} $", "limit of 100"),
        (f"FRML _I y = {'dlog(' * 60}x{')' * 60} $", "limit of 200,000"),
    ],
)
def test_errors_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        parse_frm(text)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_sections_and_encodings(tmp_path, encoding):
    text = f"// Ændret\n{VALID}\nAFTER2$\nRUNBEFORE$\nprt x;\nVARLIST$\nx{{i}} i=a,b\nPris på {{i}}\n(kr)\n---\n"
    (path := tmp_path / "m.frm").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    model = adamref.load_model(path)
    assert (model.endogenous, model.descriptions["xb"]) == (["x", "y"], "Pris på b (kr)")
    assert warned(model.notes) == {"commands-not-run"}


def test_a_section_may_speak_of_equations_and_may_come_twice():
    text = "FRML _I y = x $\nVARLIST$\ny\nFRML for income\n---\n// FRML _I y = 1 $\n/*\nFRML _I y = 2 $\n*/\n---\n"
    descriptions = parse_frm(f"{text}VARLIST$\nx\nprice\n").descriptions
    assert (descriptions["y"], descriptions["x"]) == ("FRML for income", "price")


@pytest.mark.parametrize(
    "text", ["FRML _I y = {0}(x) $", "FRML _I {0} = 1 $ FRML _I {0} = 1 $", "FRML _{0} y = %{0} $"]
)
def test_a_long_name_is_shortened_in_a_message(text):
    with pytest.raises(InputError) as error:
        parse_frm(text.format("n" * 30_000))
    assert len(str(error.value)) < 400


def test_many_p_equations_are_counted():
    notes = parse_frm("".join(f"FRML P y{i} = x $" for i in range(40))).notes
    assert (codes(notes), len(notes[0].names)) == ({"p-equations"}, 40)


def test_the_real_models(data, jul17x_file):
    adam, smec = adamref.load_model(jul17x_file), adamref.load_model(data / "smec-f19/smec.frm")
    assert (len(adam.relations), len(adam.variables), adam.reach) == (4124, 8748, (3, 0))
    assert sum(r.add_factor == "JR" for r in adam.relations.values()) == 374
    assert (len(smec.endogenous), len(smec.relations)) == (973, 998)


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.integers(0, 70), st.sampled_from([*"$;()[]<>,=%*^-+./0\n æ\0", "", "frml", "1e", "val"])),
        max_size=5,
    )
)
def test_fuzzing_yields_only_input_errors(edits):
    tokens = re.findall(r"\w+|\W", VALID)
    for position, token in edits:
        tokens[position] = token
    with contextlib.suppress(InputError):
        assert parse_frm("".join(tokens)).stages
