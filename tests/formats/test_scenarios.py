"""Scenario files as users save them."""

import pandas as pd
import pytest
import xlsxwriter

from adamref import DataWarning, InputError
from refimpl.api.scenarios import as_scenarios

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
        ("a,x+1", "no row has the headings"),
    ],
)
def test_faults_name_their_row(tmp_path, text, message):
    path = tmp_path / "s.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        as_scenarios(path)


def test_a_column_that_is_not_read_is_warned_of():
    with pytest.warns(DataWarning, match="not period"):
        as_scenarios([["scenario", "assumption", "period"], ["a", "x+1", 2020]])


def test_two_spellings_of_an_accent_name_one_scenario():
    _, only = as_scenarios([["scenario", "assumption"], ["l\u00e5n", "x+1"], ["la\u030an", "y+1"]])
    assert (only.name, len(only.shocks)) == ("lån", 2)
