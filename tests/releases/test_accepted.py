import json
import math
import os
from pathlib import Path

import pytest

import adamref
from adamref import InputError, check
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import frame, model

NAN = math.nan
PAIR = {"release": "new.frm", "against": "old.frm", "data": "new.csv", "old_data": "old.csv"}
COMMAND = ("check", "new.frm", "--against", "old.frm", "--data", "new.csv", "--old-data", "old.csv")
HEADER = "# adamref accepted changes, format 3. A name alone accepts any change to it."


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def format_1_notes(result):
    return [note for note in result.notes if "format 1" in note]


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("accepted.txt", PAIR),
        ("accepted-2002-2003.txt", PAIR | {"period": "2002:2003"}),
        ("accepted-against-apr23.txt", {"release": "jul17x.frm", "against": "apr23"}),
        ("accepted-against-jul17x.txt", {"release": "apr23.frm", "against": "jul17x"}),
        ("accepted-nearest.txt", {"release": "apr23-edited.frm"}),
    ],
)
def test_a_released_file_accepts_its_changes_and_can_be_rewritten(released, file, arguments):
    assert not check(**arguments).passed
    result = check(**arguments, accept=file)
    assert result.passed and "given as accept=" in format_1_notes(result)[0]
    lines = len(Path(file).read_bytes().splitlines())
    result.write_accepted(file)
    again = check(**arguments, accept=file)
    assert again.passed and not format_1_notes(again) and len(Path(file).read_bytes().splitlines()) == lines


@pytest.mark.parametrize(
    ("file", "old", "new", "name", "passes_format_1"),
    [
        ("new.frm", "0.6*", "0.61*", "phk", False),
        ("new.frm", "3*x", "4*x", "fresh", False),
        ("new.frm", "_GJDD", "_GJRD", "y", False),
        ("new.frm", "T     table", "Y table", "table", False),
        ("new.frm", "0*phk", "0*x", "kept", False),
        ("old.frm", "gone = x", "gone = y", "gone", False),
        ("old.frm", "0.5*dlog", "0.4*dlog", "phk", False),
        ("new.csv", "0.05", "0.06", "gphk", False),
        ("new.frm", "_I    fresh", "P fresh", "fresh", True),
        ("old.frm", "_I    gone", "T gone", "gone", True),
        ("new.csv", "0.02", "0.03", "gphk", True),
        ("new.csv", "2000,1,3,1,0.01", "2000,1,3,1,0.011", "gphk", True),
        ("new.csv", "2000,1,3,1,0.01", "2000,1,3,1,", "gphk", True),
    ],
)
def test_a_further_edit_fails_format_2_and_format_1_is_as_it_was(released, file, old, new, name, passes_format_1):
    check(**PAIR).write_accepted("second.txt")
    edit(file, old, new)
    assert list(check(**PAIR, accept="second.txt").failures) == [name]
    assert check(**PAIR, accept="accepted.txt").passed is passes_format_1


def test_a_look_alike_beside_an_accepted_change_to_a_vintage(released):
    check("jul17x.frm", "apr23").write_accepted("second.txt")
    edit("jul17x.frm", "dlog(phk) = ", "dlog(phk) = 5*jobsphk + 0.05*dphk + ")
    assert list(check("jul17x.frm", "apr23", accept="second.txt").failures) == ["phk"]
    assert check("jul17x.frm", "apr23", accept="accepted-against-apr23.txt").passed


def test_format_2_stays_as_it_is_stored(released):
    assert check(**PAIR, accept=Path(__file__).with_name("accepted-format-2.txt")).passed
    assert check("jul17x.frm", "apr23", accept=Path(__file__).with_name("accepted-format-2.txt")).passed


@pytest.mark.parametrize(
    ("again", "passes"),
    [
        ("y = -z/w + X*0.50 - 1", True),
        ("y = 0.5*x - (1 + z/w)", True),
        ("y = 0.5*x - w/z - 1", False),
        ("y = 0.5*x - z*w - 1", False),
        ("y = 0.5*x + z/w - 1", False),
        ("y = 0.5*x(-1) - z/w - 1", False),
        ("y = 0.5*x - z/w - 1 + 0*v", False),
        ("y = 0.5*abs(x) - z/w - 1", False),
        ("y = 0.5*x - z/(w - w) - 1", False),
    ],
)
def test_a_signature_binds_the_meaning_and_not_the_layout(tmp_path, again, passes):
    old = model("y = x")
    check(model("y = 0.5*x - z/w - 1"), old).write_accepted(path := tmp_path / "a.txt")
    assert check(model(again), old, accept=path).passed is passes


@pytest.mark.parametrize(("old", "added"), [("T b = a", "T a = x"), ("T a = x", "T b = a")])
def test_an_accepted_table_equation_cannot_move_past_one_that_it_is_tied_to(tmp_path, old, added):
    check(model(old, added), model(old)).write_accepted(path := tmp_path / "a.txt")
    assert check(model("T c = x", old, added), model("T c = x", old), accept=path).passed
    assert not check(model(added, old), model(old), accept=path).passed


def test_other_commands_can_be_accepted(tmp_path):
    old, new, newer = (parse_frm(f"FRML _I y = x $\nRUNAFTER$\nx = {i};") for i in range(3))
    check(new, old).write_accepted(path := tmp_path / "a.txt")
    assert check(new, old, accept=path).passed and not check(newer, old, accept=path).passed


def corrections(old, new, models=("phk = x + gphk",) * 2, **options):
    banks = [frame(2000, x=[1] * len(g or "..."), phk=1, **({"gphk": g} if g else {})) for g in (old, new)]
    return check(
        model(models[1], "w = x"), model(models[0], "w = x"), data=banks[1].assign(w=1), old_data=banks[0], **options
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ([1, 1, 1], [1, NAN, 1], "1 → blank in 2001"),
        ([1, NAN, 1], [1, 0, 1], "blank → 0 in 2001"),
        ([1, 1, 1], None, "1 → blank in 2000, and other values in 2 more periods"),
        (None, [1, NAN, NAN], "blank → 1 in 2000"),
        ([1, 1, 1], [2, 1, -2], "1 → -2 in 2002, and other values in 1 more period"),
        ([0, 0, 0], [0, 1e-12, 0], "0 → 1e-12 in 2001"),
        ([100, 1, 1], [100.00001, 1, 1], "100 → 100.00001 in 2000"),
    ],
)
def test_a_trend_correction_that_differs_in_any_period_fails(old, new, words):
    result = corrections(old, new, period="2002")
    assert result.failures == {"gphk": f"trend correction {words}"}
    assert json.loads(json.dumps(result.as_dict(), allow_nan=False))["trend_corrections"][0]["name"] == "gphk"


@pytest.mark.parametrize(
    ("old", "new"),
    [([NAN, 1, 1], [NAN, 1, 1]), ([1, 1, 1], [1, 1, 1, 5]), ([100, 1, 1], [100.0000005, 1, 1]), ([0, 0], [0, 0])],
)
def test_rounding_and_a_longer_bank_are_no_change_of_a_trend_correction(old, new):
    assert corrections(old, new).passed


def test_a_trend_correction_is_reported_also_when_it_is_accepted(released, run):
    result = check(**PAIR, accept="accepted.txt")
    assert result.as_dict()["trend_corrections"] == [{"name": "gphk", "period": "2001", "old": 0.01, "new": 0.05}]
    assert "gphk    2001    0.01  0.05" in run(*COMMAND, "--accept", "accepted.txt").stdout


def test_which_series_are_trend_corrections():
    assert list(corrections([1, 1, 1], None, models=("phk = x + gphk", "phk = x")).failures) == ["phk"]
    assert list(corrections(None, [1, 1, 1], models=("phk = x", "phk = x + gphk")).failures) == ["phk"]
    release, old = model("a = ga + gb + gfkbh + glna", "glna = 1"), frame(2000, a=[1], ga=1, gb=1, gfkbh=1, glna=1)
    assert list(check(release, release, data=2 * old, old_data=old).failures) == ["ga", "gfkbh"]


def test_an_accepted_trend_correction_survives_a_tsd_file(released):
    edit("new.csv", "0.05", "0.0512345678912345")
    check(**PAIR).write_accepted("second.txt")
    adamref.write_bank(adamref.read_bank("new.csv"), "new.tsd")
    assert check(**PAIR | {"data": "new.tsd"}, accept="second.txt").passed


def test_writing_to_the_accepted_file_keeps_every_line(released, run):
    own = [
        "# Agreed in March",
        "",
        "PHK  # any change",
        "other 0123456789abcdef # for another pair",
        "older 0123456789",
    ]
    signed = next(line for line in Path("accepted.txt").read_text(encoding="utf-8").split("\n") if line[:2] == "y ")
    Path("a.txt").write_text("\n".join([*own, signed.partition("#")[0] + "# på grund af X"]), encoding="cp1252")
    for status in (1, 0):
        report = run(*COMMAND, "--accept", "a.txt", "--write-accepted", "./a.txt", status=status).stdout
        lines = Path("a.txt").read_text(encoding="utf-8").splitlines()
        assert lines[:6] == [HEADER, *own] and lines[6].endswith("  # på grund af X")
        assert [line.split()[0] for line in lines[6:]] == ["y", "fresh", "table", "root", "kept", "gone", "gphk"]
    assert "Its lines in format 1 are for older." in report


def test_a_remark_on_the_header_line_is_kept(released):
    edit("accepted.txt", "any change to it.", "any change to it. Ask first.")
    check(**PAIR, accept="accepted.txt").write_accepted("accepted.txt")
    assert Path("accepted.txt").read_text(encoding="utf-8").splitlines()[:2] == [HEADER, "# Ask first."]


def test_another_file_gets_this_runs_changes_alone(released):
    Path("a.txt").write_text("phk # any\n")
    check(**PAIR, accept="a.txt").write_accepted("accepted.txt")
    assert "# any" not in Path("accepted.txt").read_text(encoding="utf-8")
    assert check(**PAIR, accept="accepted.txt").passed


@pytest.mark.parametrize(
    ("text", "passes", "noted"),
    [
        ("", False, False),
        ("w\n", False, False),
        ("y 0123456789abcdef\n", False, False),
        ("y 0123456789\n", False, True),
        ("\r\n;;\r\n Y;\r\n", True, False),
        (f"{HEADER.replace('3', '1')}\ny\n", True, True),
    ],
)
def test_files_as_people_write_them(tmp_path, text, passes, noted):
    (path := tmp_path / "a.txt").write_text(text)
    result = check(model("y = 2*x"), model("y = x"), accept=path)
    assert (result.passed, bool(result.notes)) == (passes, noted)


@pytest.mark.parametrize(
    ("text", "message"),
    [("\ny 012", "line 2: expected a name"), (HEADER.replace("3", "4"), "line 1: format 4 needs a newer")],
)
def test_a_file_that_cannot_be_read_is_refused(tmp_path, text, message):
    (path := tmp_path / "a.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        check(model("y = x"), model("y = x"), accept=path)


@pytest.mark.parametrize(
    "name", ["new.frm", "old.frm", "new.csv", "old.csv", "varlist.txt", "varlist.dat", "list.txt", "link.txt"]
)
def test_no_input_is_overwritten(released, run, name):
    for varlist in ("varlist.txt", "varlist.dat", "list.txt"):
        Path(varlist).write_text("y\nincome\n---\n")
    os.link("old.frm", "link.txt")
    before = Path(name).read_bytes()
    run(*COMMAND, "--varlist", "list.txt", "--html", "r.html", "--write-accepted", name, status=2)
    loaded = PAIR | {"release": adamref.load_model("new.frm")}
    for result in (check(**PAIR, varlist="list.txt"), check(**loaded, varlist="list.txt")):
        for write in (result.write_accepted, result.write_html, result.write_junit):
            with pytest.raises(InputError, match="overwritten"):
                write(released / name)
    assert Path(name).read_bytes() == before and not Path("r.html").exists()


def test_no_report_takes_the_place_of_the_accepted_file(released, run):
    Path("a.xml").write_text("phk\n")
    run(*COMMAND, "--accept", "a.xml", "--junit", "a.xml", status=2)
    with pytest.raises(InputError, match="is an input"):
        check(**PAIR, accept="a.xml").write_junit("a.xml")
    assert Path("a.xml").read_text() == "phk\n"


def test_an_accepted_file_that_is_not_there_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt"):
        check(model("y = x"), model("y = x"), accept=tmp_path / "absent.txt")


def test_the_signature_of_every_kind_of_operation_stays_as_it_is_stored():
    right = "-a + b(-1)*0.5/c - 0*min(d, 2)**e + recode(a > 1, log(b), c) + d/(e - e)"
    assert check(parse_frm(f"FRML <> y = {right} $"), model("y = a")).equations[0].signature == "f5935ebb6c181964"


@pytest.mark.parametrize(
    ("line", "name"), [("y, {}", "y"), ("  Y;{};  # why", "y"), ("y\t{}", "y"), ("# y {}", None), ("w {}", None)]
)
def test_a_line_with_a_signature(tmp_path, line, name):
    old, new = model("y = x"), model("y = 2*x")
    (path := tmp_path / "a.txt").write_text(line.format(check(new, old).equations[0].signature.upper()))
    assert check(new, old, accept=path).passed is bool(name)


def test_a_file_with_only_the_old_header_gets_the_note_without_names(tmp_path):
    (path := tmp_path / "a.txt").write_text(f"{HEADER.replace('3', '1')}\n")
    (note,) = check(model("y = x"), model("y = x"), accept=path).notes
    assert "format 1" in note and "Its lines" not in note


def test_a_name_alone_stays_so_when_the_file_is_rewritten(tmp_path):
    old, new = (parse_frm(f"FRML _I y = x $\nRUNAFTER$\nx = {i};") for i in range(2))
    (path := tmp_path / "a.txt").write_text("runafter\n")
    check(new, old, accept=path).write_accepted(path)
    assert path.read_text() == f"{HEADER}\nrunafter\n"


def test_the_file_of_a_bank_that_was_read_before_is_an_input_too(released):
    result = check("new.frm", "old.frm", data=adamref.read_bank("new.csv"))
    with pytest.raises(InputError, match="is an input"):
        result.write_junit("new.csv")


@pytest.mark.parametrize(
    ("term", "others", "passes"),
    [
        ("5*jobsphkw", (), True),
        ("5*dphkw", (), True),
        ("5*jobs", (), False),
        ("5*oldphkw", (), False),
        ("5*jobsphkw", ("jobsphkw = 1",), False),
    ],
)
def test_what_format_1_overlooks_against_a_vintage(tmp_path, term, others, passes):
    (path := tmp_path / "a.txt").write_text("phkw 4a1130a158")  # of phkw = pibh
    assert check(model(f"phkw = pibh + {term}", *others), "apr23", only="phkw", accept=path).passed is passes


def test_format_1_read_a_yearly_change_as_annual(tmp_path):
    (path := tmp_path / "a.txt").write_text("y 4fde921c78")  # of dif(x) → 2*dif(x)
    assert check(model("y = 2*dify(x)"), model("y = dify(x)"), accept=path).passed


def test_another_frequency_is_accepted_for_those_two_frequencies_alone(tmp_path):
    annual, quarterly, monthly = (parse_frm(f"// Freq: {letter}\nFRML _I y = x $") for letter in "aqm")
    check(quarterly, annual).write_accepted(path := tmp_path / "a.txt")
    assert check(quarterly, annual, accept=path).passed and not check(monthly, annual, accept=path).passed


def test_reviewed_lines_are_kept_without_accept(released):
    check("old.frm", "old.frm").write_accepted("accepted.txt")
    Path("accepted.txt").write_text(Path("accepted.txt").read_text() + "other  # reviewed in May\n")
    check("new.frm", "old.frm").write_accepted("accepted.txt")
    assert "other  # reviewed in May" in Path("accepted.txt").read_text()
    assert check("new.frm", "old.frm", accept="accepted.txt").passed


def entries(path):
    return [line.partition("#")[0].split() for line in path.read_text().splitlines()[1:]]


def test_one_line_accepts_a_rename_and_one_a_repeated_edit(tmp_path):
    old = ["a = tg*x", "b = tg + a", "c = 0.5*x", "d = 0.5*a", "e = x"]
    new = ["a = vat*x", "b = vat + a", "c = 0.6*x", "d = 0.6*a", "e = x"]
    check(model(*new), model(*old)).write_accepted(file := tmp_path / "accepted.txt")
    assert [line[:-1] for line in entries(file)] == [["tg", "->"], ["c+d"]]

    def failing(*edited, **options):
        merged = {equation[0]: equation for equation in (*new, *edited)}
        return set(check(model(*merged.values()), model(*old), accept=file, **options).failures)

    assert failing() == failing(only="c") == set()
    assert failing("b = vat + 2*a") == {"b"}
    assert failing("d = 0.7*a") == {"c", "d"}
    assert failing("e = 1.2*x") == {"e"}
    assert failing("a = moms*x", "b = moms + a") == {"a", "b"}


def test_the_eleven_changes_to_jul17x_take_eleven_lines(data, tmp_path):
    new, old = (adamref.load_model(data / "adam-jul17" / name) for name in ("edited.frm", "jul17x.frm"))
    check(new, old).write_accepted(file := tmp_path / "accepted.txt")
    assert len(entries(file)) == 11 and check(new, old, accept=file).passed
