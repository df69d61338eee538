import json
import random
import re
from xml.etree import ElementTree

import pytest

import adamref
from adamref import check
from refimpl.equations.declare import catalogue
from refimpl.formats.models.frm import parse_frm
from refimpl.releases.equations import reference_model
from tests.support.builders import frame, model
from tests.support.rewrites import expanded_text, native_text, reordered

NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)"


@pytest.fixture(scope="module", params=["adam-jul17/jul17x.frm", "smec-f19/smec.frm"])
def release(request, data):
    return adamref.load_model(data / request.param)


def last_digit_changed(digits):
    return digits[:-1] + str(int(digits[-1]) % 9 + 1) if digits[-1] != "." else digits + "1"


def test_a_release_equals_itself_in_both_dialects(release):
    for text in (native_text(release), expanded_text(release)):
        assert check(parse_frm(text), release).counts["same"] == len(release.relations)


@pytest.mark.parametrize("dialect", [native_text, expanded_text])
def test_every_seeded_edit_is_caught_and_nothing_else(release, dialect):
    generator, lines, edited = random.Random(1), dialect(release).splitlines(), set()
    names = [r.name for r in reordered(release)] if dialect is native_text else list(release.relations)
    for i in generator.sample(range(len(lines)), 300):
        head, _, right = lines[i].partition(" = ")
        spots = list(re.finditer(rf"{NUMBER}|\b[a-zA-Z]\w*\b(?!\((?![-+]\d+\)))", right.partition("//")[0]))
        spot = generator.choice([s for s in spots if s[0].lower() not in ("log", "exp", "dlog", "dif")])
        new = f"{spot[0]}x" if spot[0][0].isalpha() else last_digit_changed(spot[0])
        lines[i] = f"{head} = {right[: spot.start()]}{new}{right[spot.end() :]}"
        edited.add(names[i])
    result = check(parse_frm("\n".join(lines)), release)
    assert {change.name: change.status for change in result.differing} == dict.fromkeys(edited, "changed")


def test_jul17x_checks_out_against_the_reference(run, jul17x_file):
    assert "27 same" in run("check", jul17x_file, "--against", "jul17x").stdout
    report = run("check", jul17x_file, "--against", "apr23", status=1).stdout
    assert "coefficient on dif(buibhx) -5.69049 → -6.51271" in report
    assert "dropped term (1 - tsuih)*iwbid" in report and "Kontantprisen på enfamiliehuse" in report


def test_the_last_digit_of_every_coefficient_counts(jul17x_file):
    wanted, tried = reference_model("jul17x").relations, 0
    for statement in jul17x_file.read_text().split("$")[:-1]:
        if (name := statement.split()[2].partition("=")[0].lower()) in wanted:
            for spot in re.finditer(NUMBER, statement):
                edited = statement[: spot.start()] + last_digit_changed(spot[0]) + statement[spot.end() :]
                (change,) = check(parse_frm(edited + "$"), "jul17x", only=[name]).equations
                assert change.status == "changed", edited
                tried += 1
    assert tried > 150


def test_without_a_reference_the_nearest_vintage_is_named(jul17x_file, data, tmp_path):
    assert {change.vintage for change in check(jul17x_file).equations if change.name in ("phk", "lna", "fkbh")} == {
        "jul17x"
    }
    adamref.export("apr23", path := tmp_path / "new.frm", values={"rho": 0.6})
    found = {change.name: (change.status, change.vintage) for change in check(path).equations}
    assert (found["phk"], found["fkbh"]) == (("changed", "apr23"), ("same", "apr23"))
    assert not check(data / "smec-f19/smec.frm").passed


@pytest.mark.parametrize("name", catalogue.BLOCKS)
def test_an_export_is_the_same_model(tmp_path, name):
    adamref.export(name, path := tmp_path / "m.frm", stand_in=True)
    assert check(path, name).passed
    own = adamref.simulate(name, period="2030:2035", exogenize=adamref.load_model(name).carried)
    again = adamref.simulate(path, adamref.baseline(name, "2030:2035"), period="2030:2035", only=own.names)
    assert again.levels[own.levels.columns].to_numpy() == pytest.approx(own.levels.to_numpy(), rel=1e-9)


def test_the_report_reads_as_an_economist_would_write_it():
    old = model("_SJRD dlog(a) = 0.5*dif(x) + 0.1", "b = x(-1) + c", "_GJ d = 1", "e = 1", "f = 1", "g = e")
    new = model("_SJRD dlog(a) = 0.1 - 0.25*dif(x) + 2*z", "b = x(-2) + c", "_GJDD d = 1", "c = 1", "T f = 1", "g = e")
    assert {change.name: change.words for change in check(new, old).differing} == {
        "a": "coefficient on dif(x) 0.5 → -0.25; new term 2*z",
        "b": "x(-1) → x(-2)",
        "d": "add-factor J → JD; exogenisation switch added",
        "c": "was exogenous, and is now endogenous",
        "f": "an ordinary equation has become a table equation",
        "e": "was endogenous, and is now exogenous",
    }


def test_a_sum_of_5000_terms():
    terms = [f"{i + 1}*x{i}" for i in range(5000)]
    old, new = model("y = " + "+".join(terms)), model("y = " + "+".join([*terms[:0:-1], "7*x0"]))
    assert check(new, old).equations[0].words == "coefficient on x0 1 → 7"


def test_smec_holds_on_its_bank(data):
    smec = data / "smec-f19"
    for year in ("2020", "2025"):
        result = check(smec / "smec.frm", data=smec / "bank.csv", period=year)
        assert len(result.residuals) == 973 and result.residuals[0].size < 1e-5


def test_the_changed_equation_behind_a_multiplier_is_found(history, tmp_path):
    adamref.export("apr23", old := tmp_path / "old.frm")
    adamref.export("apr23", new := tmp_path / "new.frm", values={"usercost": -4, "acceleration": 0.3})
    data = history.drop(columns="tssyej").rename(columns={"iwb30": "long"})
    supplied = {"values": {"tssyej": 0.006}, "rename": {"iwb30": "long"}}
    result = check(
        new,
        old,
        data=data.assign(gphk=-0.01),
        old_data=data,
        shocks="iwb30+0.01",
        multiplier_tolerance=0.01,
        **supplied,
    )
    assert result.multipliers[0].causes == pytest.approx({"phk": 1}, abs=0.01)
    assert set(result.failures) == {"phk", "lna", "gphk", "multiplier of iwb30+0.01"}
    alone = check(new, "apr23", data=data, only=["phk", "fkbhw"], shocks="buibhx+0.01").multipliers[0]
    assert [alone.old["phk"][0], alone.new["phk"][0]] == pytest.approx([-5.5316, -3.9211], abs=1e-4)


def test_a_release_pipeline(run, tmp_path):
    (tmp_path / "old.frm").write_text("FRML _I y = 0.5*x $ FRML _I w = x $")
    (tmp_path / "new.frm").write_text("FRML _I y = 0.51*x $ FRML _I w = x $\nVARLIST$\ny\n<script>\n---\n")
    adamref.write_bank(frame(2020, x=[1, 2], y=[0.5, 1], w=[1, 2]), "bank.csv")
    command = ["check", "new.frm", "--against", "old.frm"]
    files = [
        "--html",
        "r.html",
        "--junit",
        "r.xml",
        "--write-accepted",
        "ok.txt",
        "--data",
        "bank.csv",
        "--shock",
        "x+1",
    ]
    report = json.loads(run(*command, *files, "--json", status=1).stdout)
    assert [(e["name"], e["status"]) for e in report["equations"]] == [("y", "changed"), ("w", "same")]
    assert report["residuals"][0]["size"] == pytest.approx(0.01)
    assert [len(case) for case in ElementTree.parse("r.xml").getroot()] == [1, 0]
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in html and "<script" not in html and "http" not in html and "data:image/svg" in html
    run(*command, "--accept", "ok.txt")
    run(*command, "--accept", "ok.txt", "--data", "bank.csv", "--residual-tolerance", "0.001", status=1)
    run(*command, "--coefficient-tolerance", "0.03")
    run(*command, "--coefficient-tolerance", "0.01", status=1)
    (tmp_path / "new.frm").write_text("FRML _I y = 0.52*x $ FRML _I w = x $")
    run(*command, "--accept", "ok.txt", status=1)
