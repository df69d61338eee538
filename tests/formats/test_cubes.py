"""PC-Axis and JSON-stat. The tables are constructed."""

import contextlib
import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adamref import InputError
from tests.formats.test_labels import values

PX = """\
CHARSET="ANSI";
TITLE="Prices; by "
"place";
TITLE[da]="Priser";
STUB="tid","place";
HEADING="kind";
CONTVARIABLE="kind";
VALUES("tid")="2020K4","2021K1";
VALUES("place")="Ærø, ""all",
"Fanø";
VALUES[da]("place")="a","b";
VALUES("kind")="Price";
TIMEVAL("tid")=TLIST(Q1),"20204","20211";
UNITS="x";
UNITS("Price")="kr.";
DATA=
1.5 -2
".." 4;
"""
STAT = {
    "version": "2.0",
    "class": "dataset",
    "id": ["time", "geo"],
    "size": [2, 2],
    "dimension": {
        "time": {"category": {"index": ["2020-Q4", "2021-Q1"]}},
        "geo": {"category": {"index": {"F": 1, "A": 0}, "label": {"F": "Fanø", "A": "Ærø"}}},
    },
    "value": {"3": 4, "0": 1.5, "1": -2},
}
SERIES = [{"2020Q4": 1.5}, {"2020Q4": -2, "2021Q1": 4}]


@pytest.mark.parametrize("name", ["table.px", "download.txt"])
def test_px(read, name):
    found = read(PX.encode("cp1252"), name)
    assert values(found) == dict(zip(["ærø, all | price", "fanø | price"], SERIES))
    assert found.attrs["about"]["fanø | price"][2:] == ("kr.", "Prices; by place")


@pytest.mark.parametrize("given", [STAT["value"], [1.5, -2, None, 4], [1.5, -2, "..", 4]])
def test_json_stat_2(read, given):
    assert values(read(json.dumps(STAT | {"value": given}), "reply")) == dict(zip(["ærø", "fanø"], SERIES))


def test_year_and_quarter_as_two_dimensions(read):
    text = 'STUB="year";HEADING="quarter";VALUES("year")="2020","2021";VALUES("quarter")="1","2";DATA=1 2 3 4;'
    assert values(read(text, "t.px")) == {"value": {"2020Q1": 1, "2020Q2": 2, "2021Q1": 3, "2021Q2": 4}}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t.px", PX[:-4], "3 values, but labels for 4"),
        ("t.px", PX[:100], "line 6: .* cut short"),
        ("t.px", PX.replace("1.5", "1,5"), "5 values"),
        ("t.px", PX.replace("1.5", "x"), "'x' in its DATA"),
        ("t.px", PX.replace("20211", "20204"), "2020q4 occurs twice"),
        ("t.px", PX.replace("2021K1", "2021H1").replace("20211", "2021H1"), "'2021H1' is no period"),
        ("t.px", PX.replace("DATA=", 'KEYS("tid")=VALUES;DATA='), "KEYS"),
        (
            "t.px",
            'STUB="a","b","c";' + "".join(f'VALUES("{x}")=' + '"1",' * 999 + ";" for x in "abc") + "DATA=",
            "limit",
        ),
        ("t.json", json.dumps(STAT)[:-9], "cut short"),
        ("t.json", "[" * 100_000, "damaged"),
        ("t.json", '{"a": 1}', "no table in JSON-stat"),
        ("t.json", json.dumps(STAT | {"size": [4, 1]}), "sizes"),
        ("t.json", json.dumps(STAT | {"value": [1, True, 3, 4]}), "not a number"),
        ("t.json", json.dumps(STAT | {"value": {"-1": 2}}), "negative"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_is_wrong_is_named(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


@settings(max_examples=300)
@given(st.integers(0, len(PX)), st.integers(0, 30), st.text('";,=()[] \n1a', max_size=3))
def test_fuzzing_px_yields_only_input_errors(read, start, length, insert):
    with contextlib.suppress(InputError):
        assert not read(PX[:start] + insert + PX[start + length :], "t.px").empty


@settings(max_examples=300)
@given(st.data(), st.sampled_from([None, True, -1, 10**400, 1.5, "", "2020", [], {}, [[1]], {"a": None}, [None, 1]]))
def test_fuzzing_json_stat_yields_only_input_errors(read, data, junk):
    document = part = copy.deepcopy(STAT)
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not isinstance(part[key], dict | list) or data.draw(st.booleans()):
            break
        part = part[key]
    part[key] = junk
    with contextlib.suppress(InputError):
        assert not read(json.dumps(document), "t.json").empty
