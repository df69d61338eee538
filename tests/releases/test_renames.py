"""How far the search for renames goes, and how the entries of a report are made of what it finds."""

import pytest

from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import frame, model

# They read the same series, and have no number that would tell them apart.
LOOK_ALIKES = ["a + b", "a - b", "b - a", "a*b", "a/b", "b/a", "a**b", "b**a", "min(a, b)"]


def compared(old, new, **options):
    return check(model(*new), model(*old), **options)


def pairs(text):
    return dict(pair.split("=") for pair in text.split())


def entries(result):
    return [(group.cause, group.title, group.names, group.others) for group in result.groups]


@pytest.mark.parametrize(
    ("old", "new", "renames"),
    [
        # Four names are tried in every order, and more in that of the text and of the alphabet.
        (["y = a + 2*b + 3*c + 4*d"], ["y = 3*p + s + 4*q + 2*r"], "a=s b=r c=p d=q"),
        (["y = a + 2*b + 3*c + 4*d + 5*e"], ["y = 3*p + s + 4*q + 2*r + 5*t"], ""),
        (["y = a + 2*b + 3*c + 4*d + 5*e"], ["y = t + 2*s + 3*r + 4*q + 5*p"], "a=t b=s c=r d=q e=p"),
        # Another equation narrows the choice, wherever it stands.
        (["y = a + 2*b + 3*c + 4*d + 5*e", "z = e"], ["y = 3*p + s + 4*q + 2*r + 5*t", "z = t"], "a=s b=r c=p d=q e=t"),
        # What is certain comes before a likeness of names, and before the order of the text.
        (["y = a + b", "z = a - b"], ["y = a2 + b2", "z = b2 - a2"], "a=b2 b=a2"),
        (["y = a + b", "z = a + 2*b + 3*c"], ["y = a2 + b2", "z = b2 + 2*a2 + 3*c2"], "a=b2 b=a2 c=c2"),
        (["y = a + b + 2*c", "z = a*c + b"], ["y = p + q + 2*r", "z = q*r + p"], "a=q b=p c=r"),
        (["y = a + b + 2*c", "z = a + b + 3*d"], ["y = b2 + a2 + 2*p", "z = a2 + b2 + 3*q"], "a=a2 b=b2 c=p d=q"),
        (
            ["p = a + b + c + d + e", "z = 2*a + 3*b + 4*c + 5*d"],
            ["q = f + g + h + i + j", "z = 2*j + 3*i + 4*h + 5*g"],
            "p=q a=j b=i c=h d=g e=f",
        ),
        # One rename opens the way to the next, also through a helper.
        (["y = a*b + c", "z = a + e"], ["y = h + c", "h = w*b", "z = w + v"], "a=w e=v"),
        (["y = a*b + c", "z = 2*e*b"], ["y = h + c", "h = w*b", "z = 2*k", "k = v*b"], "a=w e=v"),
        (["y = h + c", "h = a*b"], ["y = w*b + c"], "a=w"),
        (["p = x", "q = x", "y = q"], ["r = x", "y = r"], "q=r"),
        (["p = x", "y = p"], ["r = x", "s = x", "y = s"], "p=s"),
        # Among equals, names that contain each other.
        (["y = aa + bb"], ["y = b + a"], "aa=a bb=b"),
        (["y = a + b"], ["y = c + aa"], "a=aa b=c"),
        # Only two dummies, or two exogenous series that we know, are told apart by name.
        (["y = 2*d06"], ["y = 2*boom"], "d06=boom"),
        (["y = 2*boom"], ["y = 2*d06"], "boom=d06"),
        (["y = 2*iwb30"], ["y = 2*rate"], "iwb30=rate"),
        (["phk = 2*x"], ["phgk = 2*x"], "phk=phgk"),
        (["y = 2*a"], ["y = 2*b", "b = x + w"], ""),
        (["y = 2*a", "a = x + w"], ["y = 2*b"], ""),
        (["y = 2*a + b"], ["y = 2*c + d06", "w = c"], "a=c b=d06"),
        # An equation that nothing reads is known by its looks.
        (["p = 2*a", "z = a"], ["q = 2*b", "z = b"], "a=b p=q"),
        (["p = 2*a(-1) + b"], ["q = d + c(-1)*2.0"], "a=c b=d p=q"),
        (["p = x"], ["q = 1*x"], "p=q"),
        (["_GJR p = 2*x"], ["q = 2*x*(1 + jrq)"], "p=q"),
        # An edit beside a rename does not undo it, unless it spells the series in a second way.
        (["y = a", "z = 2*a", "v = w"], ["y = b", "z = 2*w", "v = w"], "a=b"),
        (["y = a", "z = 2*w", "v = w"], ["y = b", "z = 2*b", "v = w"], "a=b"),
        (["y = a", "z = 2*a"], ["y = b", "z = 3*c"], "a=b"),
        (["y = a", "z = 2*c"], ["y = b", "z = 3*b"], "a=b"),
        (["y = a", "z = 2*a"], ["y = b", "z = c + d"], "a=b"),
        (["y = a", "z = c + d"], ["y = b", "z = 2*b"], "a=b"),
        (["y = a", "w = 3*c", "z = 2*a"], ["y = b", "w = 3*d", "z = 2*d"], "a=b c=d"),
        (["y = a", "w = 3*c", "z = 2*a"], ["y = b", "w = 3*d", "z = 2*e"], "c=d"),
        # What rested on a doubtful rename falls with it.
        (["y = a", "z = 2*a", "w = a + 3*c"], ["y = b", "z = 2*e", "w = b + 3*d"], ""),
    ],
)
def test_which_renames_are_found(old, new, renames):
    assert compared(old, new).renames == pairs(renames)


@pytest.mark.parametrize(("count", "turn", "found"), [(8, 1, 8), (9, 1, 0), (9, 0, 9)])
def test_more_than_eight_look_alikes_are_paired_in_the_order_of_the_files(count, turn, found):
    old, new = ([f"{name}{i} = {right}" for i, right in enumerate(LOOK_ALIKES[:count])] for name in "pq")
    assert compared(old, new[turn:] + new[:turn]).renames == {f"p{i}": f"q{i}" for i in range(found)}


@pytest.mark.parametrize("right", ["{}*x", "x(-{})", "x{}", "own(-{})"])
def test_a_number_a_series_or_a_lag_tells_any_number_of_equations_apart(right):
    old, new = ([f"{p}{i} = {right.format(i).replace('own', f'{p}{i}')}" for i in range(2, 12)] for p in "pq")
    assert len(compared(old, new[1:] + new[:1]).renames) == 10


def test_a_stated_rename_stands_without_a_proof_and_helps_to_find_others():
    assert compared(["y = 2*a", "z = a"], ["y = 2*b", "z = c"], renamed={" A ": " B "}).renames == {"a": "b"}
    assert compared(["y = a + b"], ["y = a2 + b2"], renamed={"a": "b2"}).renames == {"a": "b2", "b": "a2"}


def test_where_a_stated_rename_is_not_carried_out():
    with pytest.raises(InputError, match=r"has a too, in the equations for a, z\.$"):
        compared(["a = x", "y = a"], ["b = x", "y = b", "a = x", "z = a"], renamed={"a": "b"})
    old, new = (parse_frm(f"FRML _I y = {name} $\nRUNAFTER$\na = 1;\n") for name in "ab")
    with pytest.raises(InputError, match="has a too, in its commands"):
        check(new, old, renamed={"a": "b"})


@pytest.mark.parametrize(
    ("a", "b", "is_rename"),
    [
        ([1, 1000], [1, 1000.00095], True),
        ([1, 1000], [1, 1000.00105], False),
        ([1, 1000], [1, 999.99895], False),
        ([0, -1000], [0, -1000], True),
    ],
)
def test_a_bank_tells_two_series_apart_in_the_seventh_digit(a, b, is_rename):
    alone, both = frame(2020, y=1, x=1, b=b), frame(2020, y=1, x=1, a=a, b=b)
    for banks in ({"data": both}, {"data": alone, "old_data": both}):
        assert bool(compared(["y = a + x"], ["y = b + x"], shocks="x+1", **banks).renames) is is_rename


@pytest.mark.parametrize(
    ("old", "new", "failures"),
    [
        (["_GJ p = x", "y = p + jq"], ["_GJ q = x", "y = q + jq"], {"p", "q"}),  # jq was something else
        (["_GJ p = x", "y = p + jp"], ["_GJ q = x", "y = q + jp"], {"p", "q"}),  # jp is still there
        (["_GJ p = x", "_GJR s = 2*x", "y = p - s"], ["_GJ rq = x", "_GJR q = 2*x", "y = rq - q"], {*"psq", "rq"}),
        (["p = x + jp", "y = p", "Y jp = p - x"], ["q = x + jq", "y = q", "Y jq = q - x"], set()),
        (["_GJ p = x", "y = p", "jp = 2*x"], ["_GJ q = x", "y = q", "jq = 2*x"], set()),
    ],
)
def test_an_add_factor_follows_its_variable_only_to_a_free_name(old, new, failures):
    assert set(compared(old, new, accept_equivalent=True).failures) == failures


def test_a_renamed_add_factor_counts_for_its_variable():
    result = compared(["_GJ p = x", "y = 2*jp"], ["_GJ q = x", "y = 2*jq"])
    assert entries(result) == [("rename", "p → q", ["q", "y", "p"], [])]
    assert [change.other_name for change in result.equations] == ["p", "", "q"]


def test_each_bank_is_read_by_its_own_releases_name():
    bank = frame(2020, y=[10], x=1, a=2, b=3)
    options = {"renamed": {"a": "b"}, "shocks": "x+1"}
    (found,) = compared(["y = a*x"], ["y = b*x"], data=bank, old_data=bank.assign(a=4), **options).multipliers
    assert [*found.old["y"], *found.new["y"]] == pytest.approx([40, 30])


def test_a_constant_may_be_set_by_its_old_name():
    result = compared(["y = a*x"], ["y = b*x"], data=frame(2020, y=[10], x=1), values={"A": 5}, shocks="x+1")
    assert result.multipliers[0].new["y"] == pytest.approx([50])


def test_the_entries_of_an_equation_that_is_renamed_and_edited():
    result = compared(["p = 2*x", "y = p", "gone = w"], ["q = 3*x", "y = q"])
    assert entries(result) == [
        ("edit", "q", ["q"], []),
        ("edit", "gone", ["gone"], []),
        ("rename", "p → q", ["y"], ["q"]),
    ]
    assert result._outcome.edited == ["q", "gone"]
    assert entries(compared(["y = 2*a"], ["y = 3*b"], renamed={"a": "b"}))[1] == ("rename", "a → b", [], ["y"])


def test_added_equations_have_an_entry_each_and_accepted_edits_their_own(tmp_path):
    (path := tmp_path / "a.txt").write_text("a\n")
    result = compared(["a = x", "b = x", "c = x"], ["a = 2*x", "b = 2*x", "c = 2*x", "d = x", "e = x"], accept=path)
    assert [group.names for group in result.groups] == [["b", "c"], ["d"], ["e"], ["a"]]


def test_a_helpers_entry_starts_with_its_own_equation():
    result = compared(["y = a*b", "z = 2*a*b"], ["y = h", "z = 2*h", "h = a*b"])
    assert entries(result) == [("restructure", "h", ["h", "y", "z"], [])]
    assert result.equations[2].words == "split out of y, z"


def test_a_renamed_user_of_a_helper_is_named_once():
    result = compared(["p = a*b + 1", "y = p"], ["q = h + 1", "y = q", "h = a*b"], accept_equivalent=True)
    words = {change.name: change.words for change in result.equations}
    assert result.passed and words["h"] == "split out of q"
    assert words["p"] == "renamed to q; the same after substituting h"


def test_an_entry_fails_while_any_of_its_equations_does(tmp_path):
    (path := tmp_path / "a.txt").write_text("y\n")
    assert compared(["y = a", "z = 2*a"], ["y = b", "z = 2*b"], accept=path).groups[0].fails


@pytest.mark.parametrize(
    ("only", "names"),
    [("p", {"p", "q"}), ("q", {"p", "q"}), ("y", {"y", "h"}), ("h", {"h"}), ("z", {"z", "k"}), ("w", {"w"})],
)
def test_a_chosen_equation_brings_its_other_name_and_its_proved_helpers(only, names):
    old = ["p = 2*x", "y = a*b", "z = 2*log(a + b + c) + 5*x", "w = p"]
    new = ["q = 2*x", "y = h", "h = a*b", "z = 2*log(k) + 6*x", "k = a + b + c", "w = q"]
    result = compared(old, new, only=only)
    assert {change.name for change in result.equations} == names
    assert result.renames == ({"p": "q"} if only in "pqw" else {})


@pytest.mark.parametrize(
    ("old", "new", "has_no_effect"),
    [
        ("y = a + 0*x", "y = b + 0*x(-1)", True),
        ("y = a + 0*x", "T y = b + 0*x(-1)", False),
        ("y = a + x", "y = b + x(-1)", False),
    ],
)
def test_an_edit_behind_a_zero_has_no_effect_beside_a_rename_either(old, new, has_no_effect):
    assert compared([old, "z = a"], [new, "z = b"]).equations[0].no_effect is has_no_effect


def test_an_edit_is_shown_with_the_helper_where_that_is_shorter():
    (found, _) = compared(["y = x + 2*a"], ["y = x + 2*h", "h = a*b + c*d + e*f"]).equations
    assert (found.words, found.helpers) == ("a → h", [])


def test_a_tolerance_overlooks_a_helper_only_where_restructurings_are_accepted():
    pair = ["y = 2*log(a*b + c) + 0.5*x", "z = a*b"], ["y = 2*log(h + c) + 0.501*x", "z = h", "h = a*b"]
    assert "y" in compared(*pair, coefficient_tolerance=0.01).failures
    assert compared(*pair, coefficient_tolerance=0.01, accept_equivalent=True).passed


@pytest.mark.parametrize(
    ("old", "new", "is_proved"),
    [
        (["T t = x", "y = 2*t(-1)"], ["T t = x", "y = h", "h = 2*t(-1)"], True),
        (["Y t = x", "y = 2*t"], ["Y t = x", "y = h", "h = 2*t"], False),
        (["_GJ a = x", "T y = 2*ja"], ["_GJ a = x", "T y = h", "h = 2*ja"], True),
        (["_G__D a = x", "Y y = 2*za"], ["_G__D a = x", "Y y = h", "h = 2*za"], False),
        (["_GJ a = x", "Y y = 2*ja + 3*x"], ["_GJ a = x", "Y y = h + k", "h = 2*ja", "k = 3*x"], False),
        (["T h = a*b", "y = a*b"], ["h = a*b", "y = h"], False),
        (["h = a*b", "y = a*b"], ["T h = a*b", "y = h"], False),
        (["h = a*b", "y = a*b"], ["h = a*b", "T y = h"], False),
    ],
)
def test_a_helper_must_be_computed_when_its_user_would_have_been(old, new, is_proved):
    for result in (compared(old, new, accept_equivalent=True), compared(new, old, accept_equivalent=True)):
        assert ("y" not in result.failures) is is_proved


@pytest.mark.parametrize(("terms", "is_proved"), [(1019, True), (1020, False)])
def test_a_helper_far_larger_than_its_user_is_not_put_in(terms, is_proved):
    """The limit is 2,000 nodes and 20 for each of the two that are compared. The helper has 2*terms + 1."""
    new = ["y = h", f"h = x{' + 0' * terms}"]
    assert compared(["y = x"], new, accept_equivalent=True).passed is is_proved


@pytest.mark.parametrize(
    ("old", "new", "only", "fresh", "dropped"),
    [
        (["y = a", "z = 2*b"], ["y = a + c", "z = 3*d"], (), ["c", "d"], ["b"]),
        (["y = a", "z = 2*b"], ["y = a + c", "z = 3*d"], "y", ["c"], []),
        (["y = a"], ["y = a + jy + y_a + c"], (), ["c"], []),
        (["y = a", "z = jw", "_GJ w = a"], ["y = 2*a", "w = a", "z = a"], (), [], []),
    ],
)
def test_the_exogenous_series_of_the_edits_are_listed(old, new, only, fresh, dropped):
    result = compared(old, new, only=only)
    assert (result.new_exogenous, result.dropped_exogenous) == (fresh, dropped)


def test_an_equation_that_nothing_reads_is_known_under_a_stated_rename():
    assert compared(["p = 2*a"], ["q = 2*b"], renamed={"a": "b"}).renames == {"a": "b", "p": "q"}


def test_a_stated_name_for_an_add_factor_comes_before_the_usual_one():
    assert compared(["p = x + jp"], ["q = x + extra"], renamed={"p": "q", "jp": "extra"}, accept_equivalent=True).passed
    taken = compared(["_GJ p = x", "z = w"], ["_GJ q = x", "z = jq"], renamed={"p": "q", "w": "jq"})
    assert taken._outcome.edited == ["q"]


def test_a_renamed_equation_with_another_code_is_told_by_its_code():
    result = compared(["_GJ p = x", "y = p + jp"], ["q = x", "y = q + jp"])
    assert result.equations[0].words == "renamed from p; dropped term jp"
    assert compared(["_GJ p = 2*x", "y = p"], ["_GJ q = 3*x", "y = q"]).equations[0].new_pieces == ["q = ", "3", "*x"]
