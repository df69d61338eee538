"""Scenario files as users save them."""

import json
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from adamref import InputError
from refimpl.api.scenarios import as_scenarios

RELEASED = Path(__file__).parents[1] / "released"
EXPECTED = {"baseline": ["cpuxh grows 3%"], "Høj rente": ["iwbz+0.015@2020:", "tsuih=25%"]}
ROWS = [["Høj rente", "iwbz+0,015@2020:"], ["Baseline", "cpuxh grows 3 %"], ["høj  rente", "tsuih=25%"]]


def plain(source, assume=()):
    return {scenario.name: [str(shock) for shock in scenario.shocks] for scenario in as_scenarios(source, assume)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        'scenario,assumption\nbaseline,cpuxh grows 3%\nHøj rente,"iwbz+0,015@2020:"\nHøj rente,tsuih=25%',
        "scenario,assumption\r\nbaseline,cpuxh grows 3%\r\nHøj rente,iwbz+0,015@2020:\r\n,tsuih=25%\r\n,\r\n",
        'Memo;;\n\nNote;Antagelse;Scenarie\nwhy;"iwbz+0,015@2020:; tsuih=25%";Høj rente\n;cpuxh grows 3%;BASELINE',
        "# draft\nScenario \tAssumption\nHøj rente\t\n\tiwbz+0.015@2020:\n\ttsuih=25%\nbaseline\tcpuxh grows 3%\n",
    ],
)
def test_text_files(tmp_path, text, encoding):
    path = tmp_path / "s.csv"
    path.write_bytes(text.encode(encoding))
    assert plain(path) == EXPECTED


def test_workbooks_cells_frames_and_dicts(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        book.add_worksheet("Data").write(0, 0, 1)
        sheet = book.add_worksheet()
        for i, row in enumerate([["A title"], ["Scenario", "Assumption"], *ROWS]):
            sheet.write_row(i + 2, 1, row)
    for source in (tmp_path / "s.xlsx", ROWS, pd.DataFrame(ROWS, columns=["scenario", "assumption"]), EXPECTED):
        assert plain(source) == EXPECTED
    assert plain(None, "x=1") == {"baseline": ["x=1"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenario,assumption\n\na,x up", "row 3: 'x up' is no shock"),
        ("scenario,assumption\n,x+1", "row 2: the scenario has no name"),
        ("scenario,assumption\na,\nb,x+1", "row 2: the scenario 'a' has no assumption"),
        ("scenario,assumption\na,x+1,@2020", "row 2: '@2020' has no heading"),
        ("scenario,assumption,note\na,x+0,01", "row 2: a comma may be a decimal mark"),
        ("scenario,assumption\na,x=1, 2", "row 2: the commas could be"),
        ("scenario,,assumption\na,2022,x+1", "row 2: '2022' has no heading"),
        ("scenario,assumption\na,x+1\n#tax,y+1", "row 3: .* a scenario or a comment"),
        ("scenario;assumption\na;x+1\n# 2 tax;y to 3 by 2030", "row 3: .* a scenario or a comment"),
        ("scenario,assumption\na,x+1\n// b,y+1\n\n,z+1", "row 5: this row could belong to 'a', or to 'b'"),
        ("scenario,assumption\na,x+exp(-y^2)", "row 2: .* Add brackets"),
        ("a,x+1", "no row has the headings"),
    ],
)
def test_faults_name_their_row(tmp_path, text, message):
    path = tmp_path / "s.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        as_scenarios(path)


@pytest.mark.parametrize("heading", ["from", "Period", "til", "active", "shock"])
def test_a_column_that_is_not_read_is_refused_unless_it_is_empty(heading):
    with pytest.raises(InputError, match=f"row 2: '2020' .* '{heading.lower()}' is not read"):
        as_scenarios([["scenario", "assumption", heading], ["a", "x+1", 2020]])
    assert plain([["scenario", "assumption", heading], ["a", "x+1", None]])["a"] == ["x+1"]


def test_a_numbered_scenario_is_no_comment(tmp_path):
    (path := tmp_path / "s.csv").write_text("scenario,assumption\nlow,iwbz-1pp\n#2 tax,tsuih=25%\n,spzejh+25%\n")
    assert plain(path) == {"baseline": [], "low": ["iwbz-1pp"], "#2 tax": ["tsuih=25%", "spzejh+25%"]}


@pytest.mark.parametrize("path", sorted((RELEASED / "scenarios").glob("scenarios*")), ids=lambda path: path.name)
def test_files_keep_the_meaning_that_the_first_release_gave_them(path):
    """It wrote meaning.json from each of them."""
    read = {s.name: [[x.name, x.operation, x.value, x.period, str(x)] for x in s.shocks] for s in as_scenarios(path)}
    assert read == json.loads((path.parent / "meaning.json").read_text("utf-8"))[path.name]


def test_two_spellings_of_an_accent_name_one_scenario():
    _, only = as_scenarios([["scenario", "assumption"], ["l\u00e5n", "x+1"], ["la\u030an", "y+1"]])
    assert (only.name, len(only.shocks)) == ("lån", 2)
