import json
import random
import re

import pytest

from adamref import InputError, check, load_model
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.printing import text as printed
from tests.support.builders import frame, model
from tests.support.findings import codes


def causes(result):
    return {change.name: change.cause for change in result.differing}


def compared(old, new, **options):
    return check(model(*new), model(*old), **options)


def test_jul17x_and_our_edit_of_it(data, jul17x_file, run):
    edited = data / "adam-jul17/edited.frm"
    report = json.loads(
        run("check", edited, "--against", jul17x_file, "--json", "--accept-equivalent", status=1).stdout
    )
    found = {entry["name"]: entry.get("cause") for entry in report["equations"]}
    assert report["renames"] == {"tsuih": "tsuibh", "pcpuxh": "pcpuexh", "tg": "tmoms"}
    assert {name for name in found if found[name] == "edit"} == {"phk", "fkbhw", "lna", "cpuxh", "q", "fy"}
    assert report["failures"].keys() == {"phk", "fkbhw", "lna", "cpuxh", "q", "fy"}
    assert [g["title"] for g in report["groups"] if g["cause"] == "restructure"] == ["iwbh", "kfmz01"]
    assert [found[name] for name in ("buibhx", "iwbh", "kfmz01", "am01_vma")] == ["restructure"] * 4
    assert [found[name] for name in ("pcpuxh", "pcpuexh", "ucb", "pcf", "fkbh")] == ["rename"] * 4 + [None]
    assert (report["new_exogenous"], report["dropped_exogenous"]) == ([], ["qres"])
    assert report["counts"] == {"same": 4016, "changed": 106, "added": 2, "removed": 2, "undecided": 0}
    assert report["failures"]["fy"] == "changed: in fco*pco(-1): pco(-1) → pco"


def test_every_entry_on_indonesia_says_what_changed(data):
    result = check(data / "modelflow/indonesia-2025.pcim", data / "modelflow/indonesia-2024.pcim")
    assert (len(result.differing), len(result.groups), result.renames) == (33, 17, {})
    assert not re.search(
        r"\.\.\.|rewritten|written otherwise", result.report().partition("\n")[2].partition("Warning")[0]
    )
    rule = next(group for group in result.groups if group.title == "idnfmlblpolyfr")
    assert rule.names == ["idnfmlblpolyfr", "idnfmlblpolyfr_fitted"]
    moves = [(move.old, move.new) for move in rule.changes[0].coefficients]
    assert moves == [("0.112315017631781", "0.114936169182265"), ("1.0", "1.3")]


@pytest.mark.parametrize(
    ("old", "new", "renames"),
    [
        (["y = a*x", "z = x(-1)"], ["y = w*a", "z = w(-1)"], {"x": "w"}),
        (["_GJRD p = a", "y = p + jrp"], ["_GJRD q = a", "y = q + jrq"], {"p": "q"}),
        (["p = (a + p_a)*(1 - p_d) + p_x*p_d"], ["q = (a + q_a)*(1 - q_d) + q_x*q_d"], {"p": "q"}),
        (["dlog(p) = dlog(a)"], ["q = exp(log(q(-1)) + log(a/a(-1)))"], {"p": "q"}),
        (["y = a + b", "z = a/b"], ["y = d + c", "z = c/d"], {"a": "c", "b": "d"}),
        (["y = a + b"], ["y = b_new + a_new"], {"a": "a_new", "b": "b_new"}),
        (["p = x", "q = x", "y = p - q"], ["s = x", "r = x", "y = r - s"], {"p": "r", "q": "s"}),
        (["p = 2*q(-1) + a", "q = p*b"], ["s = r*d", "r = c + 2*s(-1)"], {"p": "r", "q": "s", "a": "c", "b": "d"}),
        (["y = a - b*c + d/e"], ["y = f - g*h + i/j"], dict(zip("abcde", "fghij"))),
        (["y = a - b*c + d/e"], ["y = i/j + f - g*h"], dict(zip("abcde", "fghij"))),
        (["T p = x", "T y = p"], ["T q = x", "T y = q"], {"p": "q"}),
        (["y = 2*rate"], ["y = 2*iwb30"], {"rate": "iwb30"}),
        (["y = x + d06"], ["y = x + dum06"], {"d06": "dum06"}),
    ],
)
def test_renames_are_found(old, new, renames):
    result = compared(old, new)
    assert (result.renames, set(causes(result).values())) == (renames, {"rename"})
    assert not result.passed and not result.new_exogenous and not result.dropped_exogenous
    assert compared(old, new, accept_equivalent=True).passed


def test_a_whole_model_under_other_names(data):
    old = load_model(data / "smec-f19/smec.frm")
    lines = (f"FRML {r.role or '_I'} {r.name} = {printed(r.full)} $" for r in old.relations.values())
    text = "\n".join(lines)
    suffixed = re.sub(r"(?<![\w.])(?!(?:log|exp|dlog|dif|abs|min|max)\()[a-z]\w*", r"\g<0>_n", text)
    result = check(parse_frm(suffixed), parse_frm(text), accept_equivalent=True)
    assert result.passed and all(new == f"{old}_n" for old, new in result.renames.items())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["y = fcp", "z = fcp"], ["y = fpc", "z = fcp"]),
        (["y = x", "z = 2*x", "w = 3*x"], ["y = a", "z = 2*a", "w = 3*b"]),
        (["y = a", "z = 2*b"], ["y = c", "z = 2*c"]),
        (["y = a", "z = b"], ["y = b", "z = b"]),
        (["y = a - b"], ["y = b - a"]),
        (["y = 2*a"], ["y = 3*b"]),
        (["y = a"], ["y = b(-1)"]),
        (["y = x + d06"], ["y = x + d07"]),
        (["y = x + during_2009"], ["y = x + during_2010"]),
        (["y = x + d06"], ["y = x + tid"]),
        (["y = 2*iwb30"], ["y = 2*iwbflx"]),
        (["_GJ y = x"], ["_GJD y = x"]),
        (["y = x + jy"], ["y = x + w"]),
        (["p = x", "y = p", "z = x"], ["y = q", "z = x"]),
        (["p = x", "y = p", "z = p"], ["q = x", "y = q(-1)", "z = p"]),
        (["p = 2*x"], ["q = 3*x"]),
    ],
)
def test_what_only_looks_like_a_rename_is_an_edit(old, new):
    result = compared(old, new, accept_equivalent=True)
    assert not result.renames and set(causes(result).values()) == {"edit"} and not result.passed


def test_a_slip_in_a_name_is_named_near_the_top():
    result = compared(["fcp = x", "fy = fcp + fi + z", "z = fcp"], ["fcp = x", "fy = fpc + fi", "z = fcp"])
    assert (result.new_exogenous, result.dropped_exogenous) == (["fpc"], [])
    assert result.report().split("\n")[2] == "New exogenous series: fpc (in fy)"


def test_series_that_become_or_cease_to_be_exogenous_are_listed_but_add_factors_are_not():
    result = compared(["a = x", "y = a + b", "_GJ z = x"], ["b = w", "y = a + b", "_GJRD z = x"])
    assert (result.new_exogenous, result.dropped_exogenous) == (["a", "w"], ["b"])


def test_against_a_vintage_every_difference_is_an_edit(released):
    release = parse_frm((released / "apr23.frm").read_text().replace("gphk", "gpkh"))
    result = check(release, "apr23", accept_equivalent=True)
    assert (causes(result), result.new_exogenous, result.dropped_exogenous) == ({"phk": "edit"}, ["gpkh"], ["gphk"])
    with pytest.raises(InputError, match="between two model files"):
        check(release, "apr23", renamed={"gphk": "gpkh"})


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ("_GJR q = 3*x", "renamed from p; coefficient on x 2 → 3"),
        ("_GJD q = 2*x", "renamed from p; add-factor JR → JD"),
        ("P q = 2*x*(1 + jrq)", "renamed from p; an ordinary equation has become a P equation"),
    ],
)
def test_an_equation_that_is_renamed_and_edited_is_one_edit(new, words):
    result = compared(["_GJR p = 2*x", "y = p"], [new, "y = q"], accept_equivalent=True)
    assert causes(result) == {"q": "edit", "y": "rename", "p": "edit"} and set(result.failures) == {"p", "q"}
    assert [group.title for group in result.groups] == ["q", "p → q"] and result.differing[0].words == words


def test_two_equations_cannot_both_become_one():
    result = compared(["p = x", "q = x"], ["r = x"], accept_equivalent=True)
    assert (result.renames, list(result.failures)) == ({"p": "r"}, ["q"])


def test_edited_variables_that_are_read_alike_are_paired_by_their_names():
    result = compared(["a = 2*x", "b = 3*x", "y = a + b"], ["a_new = 4*x", "b_new = 5*x", "y = b_new + a_new"])
    assert result.renames == {"a": "a_new", "b": "b_new"} and result._outcome.edited == ["a_new", "b_new"]


def test_a_rename_hides_no_new_order():
    result = compared(["T p = x", "T y = p"], ["T y = q", "T q = x"], accept_equivalent=True)
    assert list(result.failures) == ["y"] and "computed before q" in result.failures["y"]


def test_a_name_that_the_commands_still_use_is_not_renamed():
    old, new = (parse_frm(f"FRML _I y = {name} $\nRUNBEFORE$\na = 1;\n") for name in "ab")
    assert causes(check(new, old)) == {"y": "edit"}


def test_a_tolerance_overlooks_a_rename_only_where_renames_are_accepted():
    pair = ["y = 2*a", "z = a"], ["y = 2.01*b", "z = b"]
    assert set(compared(*pair, coefficient_tolerance=0.01).failures) == {"y", "z"}
    assert list(compared(*pair, coefficient_tolerance=0.001, accept_equivalent=True).failures) == ["y"]
    assert compared(*pair, coefficient_tolerance=0.01, accept_equivalent=True).passed


def test_a_stated_rename(run, tmp_path):
    (tmp_path / "old.frm").write_text("FRML _I y = 2*a $ FRML _I z = d06 $")
    (tmp_path / "new.frm").write_text("FRML _I y = 3*b $ FRML _I z = d07 $")
    stated = ["--renamed", "A=b", "--renamed", "d06=D07", "--accept-equivalent", "--json"]
    report = json.loads(run("check", "new.frm", "--against", "old.frm", *stated, status=1).stdout)
    assert report["failures"] == {"y": "changed: coefficient on b 2 → 3"}


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"x": "b"}, "has x too, in the equations for y"),
        ({"a": "x"}, "has x too"),
        ({"aa": "b"}, "has no aa"),
        ({"a": "bb"}, "has no bb"),
        ({"a": "b", "c": "b"}, "renamed to one name"),
    ],
)
def test_a_stated_rename_must_hold_everywhere(stated, message):
    with pytest.raises(InputError, match=message):
        compared(["y = a + c + x"], ["y = b + x"], renamed=stated)


def test_two_series_that_a_bank_tells_apart_are_not_one():
    pair = ["y = a"], ["y = b"]
    assert not compared(*pair, data=frame(2020, y=[1], a=1, b=1.001)).renames
    assert compared(*pair, data=frame(2020, y=[1], a=1, b=1)).renames == {"a": "b"}


@pytest.mark.parametrize("bank_names", [("tg", "p"), ("vat", "q")])
@pytest.mark.parametrize("options", [{}, {"shocks": "TG+0.01", "watch": "p"}, {"shocks": "vat+0.01", "only": "p"}])
def test_banks_and_shocks_follow_a_rename(bank_names, options):
    rate, price = bank_names
    bank = frame(2020, **{rate: [0.25], price: 2.5, f"jr{price}": 1})
    result = compared(["_GJR p = 1 + tg"], ["_GJR q = 1 + vat"], data=bank, **options)
    (found,) = result.multipliers
    assert (found.shock, result.residuals[0].size, found.causes) == ("vat+0.01", 0, {})
    assert [found.old["q"][0], found.new["q"][0]] == pytest.approx([0.8, 0.8])


def test_the_rate_shock_and_trend_corrections_follow_a_rename():
    old, new = ["phk = 1 - 2*iwb30 + gphk", "iwb30 = iwbz"], ["phk = 1 - 2*long + trend", "long = bond"]
    old_bank = frame(2020, phk=[0.9], iwb30=0.05, iwbz=0.05, gphk=0)
    result = compared(old, new, old_data=old_bank, data=frame(2020, phk=[1], long=0.05, bond=0.05, trend=0.1))
    assert result.multipliers[0].shock == "bond+0.01" and result.multipliers[0].new["phk"] == pytest.approx([-2])
    assert result.corrections == [("trend", "2020", 0, 0.1)]


RESTRUCTURED = [
    (["y = a*b + c"], ["y = h + c", "h = a*b"]),
    (["y = a(-1)*b(-2) + c"], ["y = h(-1) + c", "h = a*b(-1)"]),
    (["y = (a + b)*c"], ["y = k", "k = h*c", "h = a + b"]),
    (["y = h*c", "h = a*b"], ["y = a*k", "k = b*c"]),
    (["dlog(y) = dlog(a/b)"], ["dlog(y) = dlog(h)", "h = a/b"]),
    (["y = a*b + c", "h = a*b"], ["y = h + c", "h = a*b"]),
    (["y = a*b + c", "h = a*b", "a = x"], ["y = h + c", "h = a*b", "a = x"]),
    (["T y = a*b"], ["T y = h", "h = a*b"]),
    (["Y y = a*b"], ["Y y = h", "h = a*b"]),
    (["y = 0.5*y + a"], ["y = h + a", "h = 0.5*y"]),
]


@pytest.mark.parametrize(("old", "new"), RESTRUCTURED + [pair[::-1] for pair in RESTRUCTURED])
def test_helpers_are_split_out_and_inlined(old, new):
    result = compared(old, new)
    assert set(causes(result).values()) == {"restructure"} and not result.passed and not result.renames
    assert compared(old, new, accept_equivalent=True, only="y").passed


NOT_RESTRUCTURED = [
    (["y = a*b + c"], ["y = h + c", "h = a/b"]),
    (["y = a(-1)*b + c"], ["y = h(-1) + c", "h = a*b"]),
    (["y = a*b"], ["y = h", "_GJ h = a*b"]),
    (["y = a*b"], ["y = h", "_G__D h = a*b"]),
    (["y = a*b"], ["y = h", "T h = a*b"]),
    (["y = a*b"], ["y = h", "P h = a*b"]),
    (["y = a*b"], ["T y = h", "h = a*b"]),
    (["T t = x", "T y = 2*t"], ["T t = x", "T y = h", "h = 2*t"]),
    (["_GJ a = x", "Y y = 2*ja"], ["_GJ a = x", "Y y = h", "h = 2*ja"]),
    (["y = y(-1) + a"], ["y = h", "h = h(-1) + a"]),
    (["y = a"], ["y = h", "h = k", "k = h"]),
    (["y = a*b", "z = h"], ["y = h", "z = h", "h = a*b"]),
    (["y = a*b", "h = a"], ["y = h", "h = a*b"]),
    (["y = a"], ["y = a", "h = a*b"]),
]


@pytest.mark.parametrize(("old", "new"), NOT_RESTRUCTURED + [pair[::-1] for pair in NOT_RESTRUCTURED])
def test_what_only_looks_like_a_restructuring_is_an_edit(old, new):
    assert set(causes(compared(old, new)).values()) == {"edit"}


def test_a_rename_inside_a_new_helper():
    result = compared(["y = a*b + c"], ["y = h + c", "h = w*b"], accept_equivalent=True)
    assert result.passed and result.renames == {"a": "w"}


def test_an_edit_beside_a_split_is_shown_without_the_split():
    result = compared(["y = 2*log(a*b + c) + 0.5*x", "z = a*b"], ["y = 2*log(h + c) + 0.6*x", "z = h", "h = a*b"])
    assert causes(result) == {"y": "edit", "z": "restructure", "h": "restructure"}
    assert result.differing[0].words == "after substituting h; coefficient on x 0.5 → 0.6"


def test_helpers_that_double_at_each_step_are_left_alone():
    chain = [f"h{i} = h{i + 1}*h{i + 1}(-1)" for i in range(60)]
    assert set(causes(compared(["y = x"], ["y = h0", *chain, "h60 = x"])).values()) == {"edit"}


def test_a_helper_needs_no_data_and_its_lag_is_remarked_on():
    bank = frame(2020, 3, a=2, b=3, y=6)
    result = compared(["y = a(-1)*b(-1)"], ["y = h(-1)", "h = a*b"], data=bank, shocks="a+1", only="y")
    assert result.multipliers[0].new["y"] == pytest.approx([0, 50]) and not result.multipliers[0].differ
    assert codes(compared(["y = a(-1)*b(-1)"], ["y = h(-1)", "h = a*b"]).notes) == {"helper-lag"}
    assert not compared(["y = a(-1)*b"], ["y = h", "h = a(-1)*b"]).notes


def test_a_yearly_change_must_be_harmless_at_either_frequency():
    for old in ("y = dif(a)", "y = a - a(-4)"):
        assert causes(compared([old, "z = a"], ["y = dify(b)", "z = b"])) == {"y": "edit", "z": "rename"}
    assert causes(compared(["y = dify(a)"], ["y = dify(b)"])) == {"y": "rename"}


def test_the_report_has_one_entry_for_each_cause():
    old = ["y = 2*a + 3*(b - c) + 1", "p = x*t", "o = 0.5*a", "v = 0.5*b", "w = t(-1)*log(c + 1)", "m = a", "n = a"]
    new = ["y = 2.5*a + 3*(b - 2*c) + 1 + b", "p = x*s", "o = 0.6*a", "v = 0.6*b", "w = s(-1)*h", "h = log(c + 1)"]
    assert compared(old, [*new, "m = a(-1)", "n = a(-1)"]).report().split("\n")[2:] == [
        "8 equations differ: 3 edits, 1 restructuring, 1 rename.",
        "",
        "Edits:",
        "",
        "y: 2 coefficients, 1 new term [changed]",
        "    new term b",
        "    coefficient on       old  new  change",
        "    a                    2    2.5  +25%",
        "    inside the bracket:",
        "      c                  -1   -2   +100%",
        "",
        "o: coefficient on a 0.5 → 0.6 [changed]",
        "    The same edit (coefficient 0.5 → 0.6) in 1 more: v",
        "",
        "m: a → a(-1) [changed]",
        "    The same edit in 1 more: n",
        "",
        "Restructured, and the same after substitution:",
        "",
        "h is split out of w",
        "",
        "Renamed:",
        "",
        "t → s in 2 equations",
        "    Otherwise the same: p",
        "    Also edited or restructured: w",
        "",
        "Check FAILED: 7 changed, 1 added",
    ]


class RandomRelease:
    """A model as a sum of products for each variable, to be edited, restructured and renamed in that order."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.series = [f"v{i}" for i in range(12)] + [f"x{i}" for i in range(5)]
        self.terms = {name: [self.term() for _ in range(self.random.randint(2, 4))] for name in self.series[:12]}
        self.codes = {name: self.random.choice(["_I", "_I", "_GJ", "_SJRD"]) for name in self.terms}

    def term(self):
        a, b = (name + self.random.choice(["", "", "(-1)"]) for name in self.random.sample(self.series, 2))
        shape = self.random.choice(["{}*{}", "{}/{}", "log({}/{})", "({} - {})", "{}**0.3*{}"])
        return f"{self.random.randint(101, 999) / 1000}*{shape.format(a, b)}"

    def model(self):
        orders = {name: self.random.sample(terms, len(terms)) for name, terms in self.terms.items()}
        return model(*(f"{self.codes[name]} {name} = {' + '.join(terms)}" for name, terms in orders.items()))

    def edit(self, name):
        terms = self.terms[name]
        number, _, rest = terms[0].partition("*")
        series = re.search(r"[vx]\d+(\(-1\))?", rest)
        others = [other for other in self.series if not re.search(rf"{other}\b", rest)]
        terms[:1] = self.random.choice(
            [
                [f"{number}1*{rest}"],
                [f"-{terms[0]}"],
                [],
                [terms[0], self.term()],
                [f"{number}*{rest[: series.start()]}{series[0].partition('(')[0]}(-2){rest[series.end() :]}"],
                [f"{number}*{rest[: series.start()]}{self.random.choice(others)}{rest[series.end() :]}"],
            ]
        )

    def split(self, name):
        terms, helper = self.terms[name], f"h_{name}"
        position = self.random.randrange(len(terms))
        self.terms[helper], self.codes[helper], terms[position] = [terms[position]], "_I", helper

    def rename(self, old, new):
        self.codes = {new if name == old else name: code for name, code in self.codes.items()}
        self.terms = {
            new if name == old else name: [re.sub(rf"\b{old}\b", new, term) for term in terms]
            for name, terms in self.terms.items()
        }


@pytest.mark.parametrize("seed", range(60))
def test_no_edit_hides_among_renames_and_restructurings(seed):
    release = RandomRelease(seed)
    old, choose = release.model(), release.random.sample
    edited = choose(list(release.terms), seed % 4)
    renames = {name: f"r{i}" for i, name in enumerate(choose(release.series, 3))}
    for name in edited:
        release.edit(name)
    for name in choose(list(release.terms), 3):
        release.split(name)
    for pair in renames.items():
        release.rename(*pair)
    new = release.model()
    for result in (check(new, old, accept_equivalent=True), check(old, new, accept_equivalent=True)):
        assert {*edited, *(renames.get(name, name) for name in edited)} <= result.failures.keys()
        assert result.passed == (not edited)
        assert all(renames.get(a) == b or renames.get(b) == a for a, b in result.renames.items())
