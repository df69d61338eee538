"""Which terms are taken for one term, edited; what is marked; and where the limits lie."""

import pytest

from adamref import check
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import frame, model

KEEPS = "keeps = a + b + c + d + e + f + g + h + w + x + z"  # so that nothing is a rename


def change(old, new):
    old, new = (text if "=" in text else f"y = {text}" for text in (old, new))
    return check(model(new, KEEPS), model(old, KEEPS)).equations[0]


def marked(pieces):
    return "".join(f"[{piece}]" if i % 2 else piece for i, piece in enumerate(pieces))


@pytest.mark.parametrize(
    ("old", "new", "is_one_term"),
    [
        ("2*a*b", "3*a*c", True),  # half of their series in common
        ("2*a*b*c", "3*a*d", False),  # 2 in 5
        ("2*log(a*b*c)", "3*log(a*d)", True),
        ("2*dif(a*b*c)", "3*dif(a*d)", True),
        ("2*log(a*b*c)", "3*exp(a*d)", False),
        ("2*log(a*b*c*d*e)", "3*log(a*b*f*g*h*w)", True),  # 4 in 11
        ("2*log(a*b*c)", "3*log(a*d*e)", False),  # 2 in 6
        ("2*(a + b)", "3*log(a*b*c)", True),  # 4 in 5
        ("2*(a + b)", "3*log(a)", False),  # 2 in 3
        ("2*a*b*c", "2*a*log(d*e)", True),  # the same coefficient, and a factor in common
        ("2*a*b*c", "3*a*log(d*e)", False),
        ("2*a*b*c", "2*a(-1)*log(d*e)", False),
        ("2*a*b*c", "2*a*log(d*e) + z", False),
        ("a*b*c", "a*d*e + z", True),  # the same shape, and a series in common
        ("a*b", "c*d + z", False),
        ("-a*b", "-c*d + z", False),
        ("-2*a*b", "-2*c*d + z", True),
        ("a*b + z", "c*d", False),
        ("2", "2*a", False),
        ("2*a", "2", False),
    ],
)
def test_terms_are_paired_where_they_are_alike_enough(old, new, is_one_term):
    dropped = [words for words in change(f"x + {old}", f"x + {new}").details if words.startswith("dropped term")]
    assert (not dropped) is is_one_term


@pytest.mark.parametrize(
    ("stranger", "heir"),
    [
        ("3*a(-1)*b(-1)", "2*a(-2)*b(-2)"),  # the coefficient
        ("3*a(-1)/b(-1)", "4*a(-2)*b(-2)"),  # the shape
        ("3*a(-1)*b(-1)", "4*a*b(-1)"),  # the lags
        ("3*a(-1)*c", "4*a(-1)*b(-1)"),  # the series
        ("2*a(-1)*b(-1)", "3*a*b*c"),  # lags count for more than coefficient and shape
        ("3*a*b*c*d*e*f", "2*a(-1)*b(-1)"),  # but not where most of the term is new
        ("3*a*b*c*d", "2*a*b(-1)"),
    ],
)
def test_the_most_alike_of_two_terms_is_the_edited_one(stranger, heir):
    for new in (f"{stranger} + {heir}", f"{heir} + {stranger}"):
        assert change("x + 2*a*b", f"x + {new}").details[-1] == f"new term {stranger}"
        assert change(f"x + {new}", "x + 2*a*b").details[-1] == f"dropped term {stranger}"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a*b", "b(-1)*a(-1)", "a → a(-1); b → b(-1)"),
        ("w*x*log(a)*b", "w*x*c*log(d)", "a → d; b → c"),
        ("w*log(a)*b", "w*log(b)*a", "log(a) → a; b → log(b)"),
        ("w*x/a", "w*x/b", "a → b"),
        ("w*x", "w*x/(a + b)", "in w*x: new divisor (a + b)"),
        ("w*x*(a + b)", "w*x", "in w*x*(a + b): dropped factor (a + b)"),
        ("x", "x + (a + b)*c", "new term (a + b)*c"),
        ("a*b*c*d", "a*b(-1)*c(-1)*d(-1)", "new term a*b(-1)*c(-1)*d(-1); dropped term a*b*c*d"),
        ("a*e*b*c*d", "a*e*b(-1)*c(-1)*d(-1)", "b → b(-1); c → c(-1); d → d(-1)"),
        (
            "2*b*c*d",
            "10*b(-1)*c(-1)*d(-1)",
            "coefficient on b*c*d 2 → 10; b → b(-1); c → c(-1); d → d(-1)",
        ),
        ("log(2*a*b*c*w)", "log(3*a*b*d*e*f*g*h)", "2*a*b*c*w → 3*a*b*d*e*f*g*h"),
        ("x + w*log(a)", "x + w*log(b)", "in w*log(a): a → b"),
        ("x + w*log(a*b)", "x + w*log(c + d)", "in w*log(a*b): log(a*b) → log(c + d)"),
        ("x + w*log(a + b)", "x + w*log(c + b)", "in w*log(a + b): a → c"),
        ("x + w*log(a)", "x + w*log(a + b)", "in w*log(a): new term b"),
        ("x + w*log(a + b)", "x + w*log(a)", "in w*log(a + b): dropped term b"),
        ("x + w*dif(a)", "x + w*a", "in w*dif(a): dif(a) → a"),
        ("x + w*a", "x + w*dif(a)", "in w*a: a → dif(a)"),
        ("x + w*log(a)", "x + w*exp(a)", "in w*log(a): log(a) → exp(a)"),
        ("x + a", "x + a*b", "in a: new factor b"),
        ("x + a*b", "x + a", "in a*b: dropped factor b"),
        ("x + a/(b/c)", "x + a/b/c", "in a*c/b: new divisor c; in a*c/b: dropped factor c"),
        ("x + 2*(a + 3*(b + c))", "x + 2*(a + 3*(b + 4*c))", "inside the bracket (b + c), coefficient on c 1 → 4"),
        ("x + 2*(a + b) + w*dif(c)", "x + 2*(a + 3*b) + w*dif(c)", "inside the bracket, coefficient on b 1 → 3"),
        ("x - (a + b)*2", "x - a*2 - b*3", "coefficient on b -2 → -3"),
        ("x + 2*(a - 3*(b - c))", "x + 2*a - 6*b + 7*c", "coefficient on c 6 → 7"),
        ("x + dif(a)", "x + a - a(-1) + w", "new term w"),
        ("x + 2*a**0.5*b**0.5", "x + 3*(a*b)**0.5", "coefficient on a**0.5*b**0.5 2 → 3"),
        ("x + max(a, b)", "x + max(a, c)", "in max(a, b): b → c"),
        ("x + w*dif(a + b)", "x + w*dif(a + 2*b)", "in w*dif(a + b): coefficient on b 1 → 2"),
        ("w*log(a + b)", "w*log(a + c)", "in w*log(a + b): b → c"),
        ("x + log(a)", "x + log(a)*b", "in log(a): new factor b"),
        ("x + (a + b)*2", "x + log(a*b)*2", "inside the bracket, a → log(a*b); inside the bracket, dropped term b"),
        ("x", "x + 2*a - 2*a + b", "new term b"),
        ("x + log(2*a)", "x + log(3*a)", "in log(2*a): coefficient on a 2 → 3"),
        ("x + log(a + b)", "x + log(a + c + d)", "new term log(a + c + d); dropped term log(a + b)"),
        ("x + 0.1*3*a + 2*b", "x + 0.3*a + 3*b", "coefficient on b 2 → 3"),
        ("x + 1/2*a + 2*b", "x + 0.5*a + 3*b", "coefficient on b 2 → 3"),
        ("x + 0*2*a + 2*b", "x + 0*a + 3*b", "coefficient on b 2 → 3"),
        ("x + 0*a", "x - 0*a", "the right side is rewritten (no numerical effect)"),
        ("x + w*log(a)", "x + w*log(2*a)", "in w*log(a): coefficient on a 1 → 2"),
        ("x + w*log(a*b)", "x + w*log(c*d)", "in w*log(a*b): a → c; in w*log(a*b): b → d"),
        ("x + w*log(a*b)", "x + w*log(a + c)", "in w*log(a*b): dropped factor b; in w*log(a*b): new term c"),
        ("x + w*dif(a)", "x + w*dif(b)", "in w*dif(a): a → b"),
        ("x + w*dif(a)", "x + w*log(a)", "in w*dif(a): dif(a) → log(a)"),
        ("x + w*log(a)", "x + w*dif(a)", "in w*log(a): log(a) → dif(a)"),
        ("x + a", "x + log(a)", "a → log(a)"),
        ("x + a/-b", "x + a/b", "coefficient on a/b -1 → 1"),
        ("x + 2/a", "x + 3/a", "coefficient on 1/a 2 → 3"),
        # Brackets are opened where that takes fewer edits, and less than half the words.
        ("x", "x + 2*(a + vvvvvvv) - 2*a", "new term 2*vvvvvvv"),
        ("x", "x + 2*(a + vvvvvvvv) - 2*a", "new term 2*(a + vvvvvvvv); new term -2*a"),
        ("x + 2*(a + b) - 2*a", "x", "dropped term 2*b"),
        ("x", "x + 2*(a + b + c + d - a - b - c)", "new term 2*(a + b + c + d - a - b - c)"),
        ("x", "x + 2*(a + b - c) + 2*(c - a)", "new term 2*b"),
        ("dif(y) = x", "y = y(-1)", "left side dif(y) → y; x → y(-1)"),
        ("x + a + 2*a", "x", "dropped term a + 2*a"),
        ("x - a", "x", "dropped term -a"),
        ("1e-11*x", "1e-12*x", "coefficient on x 0.00000000001 → 1E-12"),
        ("-2/3*x", "2*-3*-1*x", "coefficient on x -2/3 → 6"),
        ("dif(y) = 0.5*x", "y = 0.6*x - y(-1)", "left side dif(y) → y; coefficient on x 0.5 → 0.6; new term -y(-1)"),
        ("dif(y) = 0.5*x", "y = 0.6*x + y(-1) + w", "coefficient on x 0.5 → 0.6; new term w"),
        ("y = 2*x*(1 - y_d) + y_x*y_d", "y = 2*x", "in x*(1 - y_d): dropped factor (1 - y_d); dropped term y_x*y_d"),
    ],
)
def test_the_words(old, new, words):
    assert change(old, new).words == words


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ("x + 2*a", "x + 3*a", "y = x + [2]*a", "y = x + [3]*a"),
        ("x + a*b", "x + 3*a*b", "y = x + [a*b]", "y = x + [3]*a*b"),
        ("x - a", "x - 3*a", "y = x - [a]", "y = x - [3]*a"),
        ("x + 0*a", "x + 3*a", "y = x + [0]*a", "y = x + [3]*a"),
        ("x + a*b", "x + a*b(-1)", "y = x + a*[b]", "y = x + a*[b(-1)]"),
        ("x + w", "x + 2*a*b + 3*c + w", "y = x + w", "y = x + [2*a*b] + [3*c] + w"),
        ("x + a*w*b", "x + c*w*d", "y = x + [a]*w*[b]", "y = x + [c]*w*[d]"),
        ("x + dif(a*b)", "x + dif(a*c)", "y = x + dif(a*[b])", "y = x + dif(a*[c])"),
        ("log(y) = x", "y = x", "log([y]) = x", "[y] = x"),
        ("dlog(y) = 2*x", "dlog(y) = 3*x", "dlog(y) = [2]*x", "dlog(y) = [3]*x"),
    ],
)
def test_the_marks(old, new, before, after):
    found = change(old, new)
    assert (marked(found.old_pieces), marked(found.new_pieces)) == (before, after)


def test_a_restructuring_is_marked_and_a_rename_is_told():
    split, helper = check(model("y = x + h", "h = a*b"), model("y = x + a*b")).equations
    assert (marked(split.old_pieces), marked(split.new_pieces)) == ("y = x + [a*b]", "y = x + [h]")
    assert (split.words, helper.words) == ("the same after substituting h", "split out of y")
    assert check(model("y = x + a*b"), model("y = x + h", "h = a*b")).equations[1].words == "inlined into y"
    renamed = check(model("q = 2*b", "y = q + b"), model("p = 2*a", "y = p + a"))
    assert {c.name: c.words for c in renamed.equations} == {
        "q": "renamed from p; a → b",
        "y": "a → b; p → q",
        "p": "renamed to q; a → b",
    }


@pytest.mark.parametrize(
    ("old", "new", "row"),
    [
        ("x + 4*a", "x + 5*a", ("", "a", "4", "5", 0.25)),
        ("x + 4*a", "x - 2*a", ("", "a", "4", "-2", -1.5)),
        ("x + 4", "x + 3", ("", "constant", "4", "3", -0.25)),
        ("x + 0*a", "x + 5*a", ("", "a", "0", "5", None)),
        ("x + 2*a", "x + log(0)*a", ("", "a", "2", "log(0)", None)),
        ("1e-300*a", "1e300*a", ("", "a", "1E-300", "1E+300", None)),
        ("x + 2*(a + 4*b)", "x + 2*(a + 5*b)", ("inside the bracket", "b", "4", "5", 0.25)),
    ],
)
def test_a_row_of_the_table_of_coefficients(old, new, row):
    assert change(old, new).coefficients == [row]


def test_the_kinds_of_edit_are_counted():
    found = change("2*a + 3*b + c*d + e/f + 7*g", "_GJ y = 4*a + 5*b + c*d(-1) + e + 9")
    kinds = ("replacement", "dropped divisor", "new term", "dropped term", "other change")
    assert found.tally == {"coefficient": 2} | dict.fromkeys(kinds, 1)
    assert len(found.other_details) == 5 and len(found.details) == 7


@pytest.mark.parametrize(("olds", "news", "pairs"), [(50, 50, 50), (41, 61, 0)])
def test_terms_are_paired_up_to_fifty_by_fifty(olds, news, pairs):
    old, new = (" + ".join(f"v{i}{lag}" for i in range(count)) for count, lag in ((olds, ""), (news, "(-1)")))
    assert change(old, new).tally.get("replacement", 0) == pairs


@pytest.mark.parametrize("outermost", ["log", "dif"])
@pytest.mark.parametrize(("depth", "words"), [(30, "x → x(-1)"), (31, "log(x) → log(x(-1))")])
def test_thirty_functions_deep_a_part_is_shown_whole(outermost, depth, words):
    old, new = (f"w + {outermost}({'log(' * (depth - 1)}{x}{')' * depth}" for x in ("x", "x(-1)"))
    assert change(old, new).gist[-1] == words


@pytest.mark.parametrize(
    ("term", "name"),
    [
        (f"(a + {'v' * 46})", f"the bracket (a + {'v' * 46})"),
        (f"(a + {'v' * 47})", "the bracket that starts with a"),
        (f"a*{'v' * 98}", f"a*{'v' * 98}"),
        (f"a*{'v' * 99}", "the term that starts with a"),
        ("v" * 101, "v" * 101),
        (f"a*{'v' * 48}*{'u' * 60}", f"the term that starts with a*{'v' * 48}"),
        (f"a*{'v' * 49}*{'u' * 60}", "the term that starts with a"),
        (f"({'v' * 60} + a)", f"the bracket that starts with {'v' * 60}"),
    ],
)
def test_a_long_term_is_known_by_its_start(term, name):
    assert change(f"x + 2*{term}", f"x + 3*{term}").words == f"coefficient on {name} 2 → 3"


@pytest.mark.parametrize(("length", "end"), [(182, "vvv"), (183, "...")])
def test_a_comment_in_the_accepted_file_has_200_letters(tmp_path, length, end):
    check(model(f"y = x + {'v' * length}"), model("y = x")).write_accepted(path := tmp_path / "a.txt")
    comment = path.read_text().splitlines()[1].partition("# ")[2]
    assert (len(comment), comment[-3:]) == (200, end)


def test_a_fitted_copy_is_shown_like_its_equation():
    old, new = (parse_frm(f"FRML <> y_fitted = y(-1)*exp({c}*x) $") for c in (2, 3))
    (found,) = check(new, old).equations
    assert marked(found.new_pieces) == "log(y_fitted) - log(y(-1)) = [3]*x"


def test_short_remarks_are_the_headline():
    result = check(model("T y = q", "T q = x", "_GJ w = x"), model("T p = x", "T z = p", "w = x"))
    assert "y: renamed from z; it is computed before q, which it uses, and was computed after it [" in result.report()


def test_one_residual_is_not_counted():
    one, two, bank = model("a = x"), model("a = x", "b = x"), frame(2020, a=[1], b=1, x=1)
    assert "Largest residual in 2020," in check(one, one, data=bank, shocks="x+1").report()
    assert "Largest of 2 residuals in 2020," in check(two, two, data=bank, shocks="x+1").report()


def test_brackets_stay_shut_where_every_part_has_a_counterpart():
    found = change("x + 2*(a + b + c)", "x + 4*(0.5*a + 0.5*b + c)")
    assert [(move.old, move.new) for move in found.coefficients] == [("2", "4"), ("1", "0.5"), ("1", "0.5")]


def test_a_constant_is_the_same_edit_as_another_constant_but_not_as_a_coefficient():
    result = check(model("a = x + 3", "b = 3*x", "c = w + 3"), model("a = x + 2", "b = 2*x", "c = w + 2"))
    assert [group.names for group in result.groups] == [["a", "c"], ["b"]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("dif(a*b) + c", "dif(a)*b + c", "dif(a*b) → dif(a)*b"),
        ("log(a/b) + c", "log(a)/b + c", "log(a/b) → log(a)/b"),
        ("exp(a)*b", "exp(a*b)", "exp(a)*b → exp(a*b)"),
    ],
)
def test_a_moved_bracket_is_shown_whole(old, new, words):
    assert change(old, new).details == [words]


@pytest.mark.parametrize(
    ("old", "new", "printed"),
    [
        ("0.112315017631781", "0.114936169182265", ("0.112315", "0.114936")),
        ("0.299450710783048", "0.299450731783048", ("0.299450711", "0.299450732")),
        ("16993494.5473244", "12591539.3732345", ("16993494.5", "12591539.4")),
    ],
)
def test_coefficients_are_printed_to_the_digits_that_differ(old, new, printed):
    (change,) = check(model(f"y = {new}*x"), model(f"y = {old}*x")).differing
    assert (change.printed[0][2:4], change.coefficients[0][2:4]) == (printed, (old, new))


def test_a_move_in_the_last_digits_is_called_that():
    result = check(model("y = 0.299450710783195*x"), model("y = 0.299450710783048*x"))
    assert "last digits" in result.report() and "0.299" not in result.report()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("{}", "{}"),
        ("({})/0.97", "({})/0.98"),
        ("100*({})/0.97", "{}"),
        ("{}", "100*({})/0.98"),
        ("({})/0.97", "{} + 0.1*new"),
    ],
)
def test_an_index_with_new_weights_is_one_line(old, new):
    before, after = (" + ".join(f"0.0{i + start}*p{i}/q{i}" for i in range(30)) for start in (11, 23))
    result = check(model(f"y = {new.format(after)}"), model(f"y = {old.format(before)}"))
    assert result.differing[0].is_reweighted and len(result.differing[0].coefficients) >= 30
    assert len(result.report().splitlines()) < 10
