import json
from xml.etree import ElementTree

import pytest

from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from refimpl.report.release import junit
from refimpl.report.release_page import html
from tests.support.builders import frame, model


def test_added_and_removed_equations_fail():
    small, large = model("a = x"), model("a = x", "b = 2*a")
    added, removed = check(large, small), check(small, large)
    assert (added.passed, added.failures) == (False, {"b": "added: a new variable"})
    assert (removed.passed, removed.failures) == (False, {"b": "removed: the variable is gone"})
    assert [(c.old, c.new) for c in added.differing + removed.differing] == [("", "b = 2*a"), ("b = 2*a", "")]
    assert not check(large, small, coefficient_tolerance=10).passed
    assert (added.verdict, check(small, small).verdict) == ("FAILED: 1 same, 1 added", "passed: 1 same")


def test_an_undecided_equation_fails():
    result = check(model("a = min(x, y) + max(x, y)"), model("a = x + y"))
    assert result.failures["a"].startswith("undecided: neither equality nor a difference could be shown; ")


@pytest.mark.parametrize("role", "TY")
def test_the_order_of_equations_that_are_computed_once_matters(role):
    first, second = f"{role} a = 2*x", f"{role} b = a + 1"
    old, new = model("x = z", first, second), model("x = z", second, first)
    result = check(new, old, coefficient_tolerance=0.1)
    assert result.failures == {"b": "changed: it is computed before a, which it uses, and was computed after it"}
    assert "computed after a, which it uses, and was computed before it" in check(old, new).failures["b"]


@pytest.mark.parametrize(
    "pair",
    [
        ("a = x", "b = a"),
        ("T a = x", "T b = a(-1)"),
        ("T a = x", "Y b = a"),
        ("T a = x", "T b = x + b"),
        ("P a = x", "P b = a"),
    ],
)
def test_any_other_order_does_not(pair):
    assert check(model(*pair), model(*reversed(pair))).passed


def test_a_new_role_has_an_effect_even_beside_an_edit_that_has_none():
    old = model("a = x + 0*y", "b = y + z")
    assert check(model("a = x + 0*z", "b = y + z"), old).failures == {"a": "changed: y → z (no numerical effect)"}
    assert not check(model("P a = x + 0*z"), old).equations[0].no_effect


def test_an_add_factor_written_by_hand_fails():
    result = check(model("a = x + ja", "_GJ b = x"), model("_GJ a = x", "_GJ b = x"))
    assert list(result.failures) == ["a"]


@pytest.mark.parametrize("section", ["RUNBEFORE", "RUNAFTER"])
def test_other_commands_around_a_simulation_fail(section):
    def release(commands):
        return parse_frm(f"FRML _I y = x $\n{section}$\n{commands}\n")

    old = release("x = 1;")
    assert check(release("// why\n\n  X  = 1;"), old).passed
    assert check(release("x = 2;"), old).failures == {section.lower(): f"the Gekko commands under {section} differ"}
    assert not check(model("y = x"), old).passed
    assert check(release("x = 2;"), old, only="y").passed


def test_another_frequency_fails():
    annual, quarterly = (parse_frm(f"// Freq: {letter}\nFRML _I y = x $") for letter in "aq")
    assert list(check(quarterly, annual).failures) == ["freq"]
    assert check(quarterly, quarterly).passed and check(quarterly, model("y = x")).passed
    assert check(model("y = x"), quarterly).passed


@pytest.mark.parametrize(
    ("header", "right", "passes"),
    [
        ("", "dif(x)", False),
        ("", "x - x(-4)", False),
        ("", "0 + dify(x)", True),
        ("// Freq: a\n", "dif(x)", True),
        ("// Freq: q\n", "dif(x)", False),
        ("// Freq: q\n", "x - x(-4)", True),
        ("// Freq: m\n", "x - x(-12)", True),
    ],
)
def test_a_yearly_change_is_a_change_over_one_period_on_annual_data_alone(header, right, passes):
    yearly, other = model("y = dify(x)"), parse_frm(f"{header}FRML _I y = {right} $")
    assert check(other, yearly).passed is check(yearly, other).passed is passes
    assert bool(check(other, yearly).notes) is (not header)


def test_data_give_the_frequency(tmp_path):
    (path := tmp_path / "m.frm").write_text("FRML _I y = dify(x) $")
    assert check(path, model("y = dif(x)"), data=frame(2020, x=[1, 2], y=1)).passed


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("y = 2*x + 1", "y = 2*x + 3", "constant 1 → 3"),
        ("y = x*2*3", "y = -x", "coefficient on x 6 → -1"),
        ("y = x + 2*x", "y = 4*x", "coefficient on x 3 → 4"),
        ("y = x", "y = x - z/w + 4", "new term -z/w; new term 4"),
        ("y = x + 2*(a - b)", "y = x", "dropped term 2*(a - b)"),
        ("y = x + 2*(a - b)", "y = x + 3*(a - b)", "coefficient on the bracket (a - b) 2 → 3"),
        ("y = 2*(a - b + d)", "y = 2*(a - b + d + c)", "inside the bracket, new term c"),
        ("y = 2*(a - b)", "y = 3*(c - d)", "new term 3*(c - d); dropped term 2*(a - b)"),
        ("y = x + 2*log(a/b)", "y = x + 3*log(a/c)", "coefficient on log(a/b) 2 → 3; in log(a/b): b → c"),
        ("y = log(a/b)", "y = 2*log(c/d)", "new term 2*log(c/d); dropped term log(a/b)"),
        ("y = a*b", "y = a*c", "b → c"),
        ("y = x + a*b*c + d*e*f", "y = x + d*e*g + a*b*h", "in a*b*c: c → h; in d*e*f: f → g"),
        ("y = 2*dif(a)", "y = 3*dif(a)", "coefficient on dif(a) 2 → 3"),
        ("y = 1e-20*x", "y = 0.00001*x", "coefficient on x 1E-20 → 0.00001"),
        ("dlog(y) = x", "log(y) = x", "left side dlog(y) → log(y)"),
        ("_G__D y = x", "_GJR y = x", "add-factor none → JR; exogenisation switch removed"),
        ("_GJ y = x", "_G__D y = x", "add-factor J → none; exogenisation switch added"),
        ("y = a*log(2)", "y = a*log(3)", "coefficient on a log(2) → log(3)"),
        ("y = a(-1)*a", "y = a(-2)*a", "a(-1) → a(-2)"),
        ("y = x + a(-1)", "y = x + a(-2)", "a(-1) → a(-2)"),
        ("y = x + log(2)", "y = x + log(3)", "constant log(2) → log(3)"),
        ("y = a*b*c", "y = a*d*e", "b → d; c → e"),
        ("y = a*log(a)", "y = a*log(b)", "a → b"),
        ("y = a*b*c", "y = a*b*x + a*y(-1)*z + a(-1)*b*c", "a → a(-1); new term a*b*x; new term a*y(-1)*z"),
        ("y = 2*(a + b)", "y = 2*(a + b + c + d)", "inside the bracket, new term c; inside the bracket, new term d"),
        ("y = 2*(a + b)", "y = 2*(a + c + d)", "new term 2*(a + c + d); dropped term 2*(a + b)"),
        ("y = 2*(a + b)", "y = 2*a*c", "new term 2*a*c; dropped term 2*(a + b)"),
        ("y = x", "y = x + 2*dif(a) + -z*w", "new term 2*dif(a); new term (-z)*w"),
        ("y = x", "y = x + 2/z + z*3/4", "new term 2/z; new term z*3/4"),
        ("y = 1e11*x", "y = 1e12*x", "coefficient on x 100000000000 → 1E+12"),
        ("y = a*b*z*w", "y = w*z*a*b(-1)", "b → b(-1)"),
        ("y = x + a*b/z", "y = b*a*w + x", "in a*b/z: new factor w; in a*b/z: dropped divisor z"),
        ("y = x + a*a*b", "y = x + a*b", "in a*a*b: dropped factor a"),
        ("y = x + a**0.3*b**0.7", "y = x + b**0.6*a**0.3", "in a**0.3*b**0.7: 0.7 → 0.6"),
        ("y = x + log(a)", "y = x + dlog(a)", "log(a) → dlog(a)"),
        ("y = x + dlog(a/b)", "y = x + dlog(a/b(-1))", "in dlog(a/b): b → b(-1)"),
        ("y = log(a + b)", "y = log(b + a + c)", "in log(a + b): new term c"),
        ("y = x + max(a, b)", "y = x + min(a, b)", "max(a, b) → min(a, b)"),
        ("y = x + 2*a + 3*b", "y = x + 2*c + 4*d", "a → c; new term 4*d; dropped term 3*b"),
        ("y = x + a + b", "y = x + c + d", "new term c; new term d; dropped term a; dropped term b"),
        ("y = (1 - 0.3)*x + z/100", "y = 0.7*x + z/10", "coefficient on z 1/100 → 1/10"),
        ("y = (1 - 0.3)*x", "y = (1 - 0.4)*x", "coefficient on x (1 - 0.3) → (1 - 0.4)"),
        ("y = 2*(a + b) + 5*c", "y = 2*a + 2*b + 6*c", "coefficient on c 5 → 6"),
        ("y = 2*(a + b - c + d)", "y = 2*a + 2*b - 3*c + 2*d", "coefficient on c -2 → -3"),
        ("y = 2*(a - b) + 3*(c - d)", "y = 2*(a - b) + 3*(c - d + 1)", "inside the bracket (c - d), new term 1"),
        ("y = 0.01*(tid - 2010)", "y = 0.01*(tid - 2030)", "inside the bracket, constant -2010 → -2030"),
        ("y = 0.5*x + y(-1)", "dif(y) = 0.6*x", "coefficient on x 0.5 → 0.6"),
        ("dlog(y) = 0.5*x", "log(y) = 0.6*x + log(y(-1))", "coefficient on x 0.5 → 0.6"),
        ("y = 2*x*(1 - y_d) + y_x*y_d", "y = 3*x*(1 - y_d) + y_x*y_d", "coefficient on x 2 → 3"),
        ("y = 2*x + log(a/b)", "y = 3*x + log(-a/b)", "coefficient on x 2 → 3; in log(a/b): coefficient on a/b 1 → -1"),
        ("y = 2*x + log(a/b)", "y = 3*x + log(a) - log(b)", "coefficient on x 2 → 3"),
        ("y = 2*x + a**0.5*b**0.5", "y = 3*x + (a*b)**0.5", "coefficient on x 2 → 3"),
        ("y = x + (1 - w)*(a + b + c)", "y = x + (1 - w)*h", "in (1 - w)*(a + b + c): (a + b + c) → h"),
        ("y = x + a*b*c*d", "y = x + a/b/c/d", "new term a/b/c/d; dropped term a*b*c*d"),
        ("dlog(y) = 2*(a + b) + a", "log(y) = 3*a + 2*b", "left side dlog(y) → log(y)"),
        ("T y = x", "Y y = x", "a table equation has become a reverse equation"),
    ],
)
def test_changes_in_words(old, new, words):
    everything = "keeps = a + b + c + d + e + f + g + h + w + x + z"  # so that nothing is a rename
    assert check(model(new, everything), model(old, everything)).equations[0].words == words


def test_the_reports_of_a_small_change():
    old, new = model("a = x", "b = 2*x", "c = 2*x + 0*z"), model("a = x", "b = 2.01*x", "c = 2*x + 0*z(-1)")
    result = check(new, old, coefficient_tolerance=0.01)
    assert result.report().split("\n")[2:] == [
        "c: z → z(-1) (no numerical effect) [changed]",
        "b: coefficient on x 2 → 2.01 [changed, accepted]",
        "",
        "Check FAILED: 1 same, 2 changed (1 accepted)",
    ]
    assert [change.fails for change in result.equations] == [False, False, True]
    assert ElementTree.fromstring(junit(result._outcome)).attrib["failures"] == "1"
    assert "b = <ins>2.01</ins>*x" in html(result._outcome)
    entry = json.loads(json.dumps(result.as_dict()))["equations"][1]
    assert len(entry.pop("signature")) == 16
    assert entry == {
        "name": "b",
        "status": "changed",
        "details": ["coefficient on x 2 → 2.01"],
        "old": "b = 2*x",
        "new": "b = 2.01*x",
        "no_effect": False,
        "largest_edit": 0.005,
        "vintage": "",
        "description": "",
        "accepted": True,
        "cause": "edit",
        "other_name": "",
        "renames": [],
        "helpers": [],
        "own_effect": None,
        "multiplier_effect": None,
        "coefficients": [{"place": "", "term": "x", "old": "2", "new": "2.01", "change": 0.005}],
    }


def test_the_part_that_differs_is_shown_however_long_the_term():
    factors = "*".join(f"log(series{i})" for i in range(40))
    old, new = model(f"y = x + 2*{factors}*a"), model(f"y = x + 3*{factors}*a(-1)")
    start = "the term that starts with log(series0)*log(series1)*log(series2)"
    assert check(new, old).equations[0].details == [f"coefficient on {start} 2 → 3", f"in {start}: a → a(-1)"]


def test_an_edit_at_any_depth_is_told():
    old, new = (model(f"y = {'log(1 + ' * 45}{last}{')' * 45}") for last in ("x", "x(-1)"))
    before, after = check(new, old).equations[0].words.split(" → ")
    assert "x(-1)" in after and "x(-1)" not in before


def test_a_negated_factor_is_no_bracket():
    assert check(model("y = x + 2*-a"), model("y = x")).equations[0].words == "new term 2*(-a)"


def test_a_long_change_is_whole_but_for_its_comment_in_the_accepted_file(tmp_path):
    result = check(model(f"y = x + {' + '.join(f'log({name * 300})' for name in 'abc')}"), model("y = x"))
    assert result.equations[0].details[0] == f"new term log({'a' * 300})"
    result.write_accepted(path := tmp_path / "a.txt")
    comment = path.read_text().splitlines()[1].partition("# ")[2]
    assert comment == result.failures["y"][:197] + "..."


def test_long_lists_are_cut_aloud():
    names = [f"x{i}" for i in range(500)]
    report = check(model(f"y = {' + '.join(names)}"), model("y = x0")).report()
    assert "499 in all" in report and len(report) < 1200
    with pytest.raises(InputError, match="501 in all") as error:
        check(model("y = x"), model("y = x"), only=["a" * 5000, *names])
    assert len(str(error.value)) < 400
    many = model("y = x", *(f"{name} = z" for name in names))
    report = check(many, many, data=frame(2020, x=[1], y=1), residual_tolerance=1).report()
    assert report.count("500 in all") == 2


@pytest.mark.parametrize(
    "options",
    [
        {"old_data": "b.csv"},
        {"period": "2020"},
        {"shocks": "x+1"},
        {"watch": "y"},
        {"values": {"x": 1}},
        {"rename": {"x": "z"}},
        {"residual_tolerance": 0},
        {"multiplier_tolerance": 0},
    ],
)
def test_an_option_for_numbers_is_never_ignored(options):
    with pytest.raises(InputError, match="Give data="):
        check(model("y = x"), model("y = x"), **options)


@pytest.mark.parametrize("options", [{"old_data": frame(2020, x=[1])}, {"shocks": "x+1"}, {"multiplier_tolerance": 0}])
def test_multipliers_need_two_models(options):
    with pytest.raises(InputError, match="Give against="):
        check(model("y = x"), data=frame(2020, x=[1]), **options)


def test_descriptions_come_from_the_model_then_the_list_then_the_glossary(tmp_path):
    path = tmp_path / "m.frm"
    path.write_text("FRML _I a = x $ FRML _I b = x $ FRML _I phk = x $\nVARLIST$\na\nown\n---\n")
    (tmp_path / "varlist.txt").write_text("")
    (tmp_path / "varlist.dat").write_text("a\nbeside\n---\nb\nbeside\n---\n")
    (tmp_path / "given.txt").write_text("b\ngiven\n---\n")
    own, beside, known = (change.description for change in check(path, path).equations)
    assert (own, beside) == ("own", "beside") and "price" in known
    assert check(path, path, varlist=tmp_path / "given.txt").equations[1].description == "given"
    (tmp_path / "given.txt").write_text("a\ngiven\n---\n")
    assert check(path, path, varlist=tmp_path / "given.txt").equations[0].description == "given"


def test_descriptions_may_come_from_a_pcim(data):
    release = model("idnneconprvtkn = x")
    result = check(release, release, varlist=data / "modelflow/indonesia-2025.pcim")
    assert result.equations[0].description == "Private_consumption"


def test_an_equation_that_differs_only_by_years_or_only_by_quarters_is_told_as_it_differs():
    yearly = model("y = dify(x)")
    assert check(model("y = x - x(-4)"), yearly).equations[0].words == "dif(x) → x; new term -x(-4)"
    assert "x(-4)" in check(model("y = dif(x)"), yearly).equations[0].old
    assert not check(model("y = dif(x)"), model("y = dif(x)")).notes


def test_the_order_is_told_only_of_the_equation_that_uses_the_other():
    old, new = model("T a = x + b(-1)", "T b = a"), model("T b = a", "T a = x + b(-1)")
    assert list(check(new, old).failures) == ["b"]
    assert check(model("T b = a", "T a = x"), model("T b = x", "T a = x")).failures == {"b": "changed: x → a"}


def test_a_changed_add_factor_is_not_noted_as_written_by_hand():
    assert not check(model("_GJ a = x"), model("a = x")).notes


def test_the_json_of_an_equation_that_is_the_same_has_no_cause():
    (entry,) = check(model("y = x"), model("y = x")).as_dict()["equations"]
    assert (entry["status"], entry["accepted"], entry["no_effect"]) == ("same", False, False) and "cause" not in entry


def test_only_between_releases_do_coefficients_get_a_table(released):
    release = parse_frm((released / "apr23.frm").read_text().replace("5.69049", "6"))
    assert (
        "old" in check(release, "apr23.frm").report().split() and "old" not in check(release, "apr23").report().split()
    )
    assert "old" not in check(release).report().split()


def test_a_renamed_variable_keeps_its_description():
    old = parse_frm("FRML _I p = 2*x $\nVARLIST$\np\nprice\n---\n")
    assert [change.description for change in check(model("q = 2*x"), old).equations] == ["price", "price"]
