import json
import pickle

import pytest

import adamref
from refimpl.base import progress
from refimpl.base.errors import InputError, MissingDataError
from refimpl.base.notes import Kind, Note, Option, Remedy, Tool
from refimpl.base.text import listed
from refimpl.cli import adamref as root
from refimpl.cli import messages
from refimpl.cli.messages import speller

NAMES = [f"x{i}" for i in range(35)]


def test_a_short_list_is_given_whole():
    assert listed(["a", "b", "c"], most=3) == "a, b, c"


def test_a_cut_list_gives_its_count_and_the_way_to_the_rest():
    assert listed(NAMES, most=2) == "x0, x1 and 33 more (35 in all; ADAMREF_WHOLE_LISTS=1 shows the whole list)"


def test_a_long_list_can_be_had_whole(monkeypatch):
    monkeypatch.setenv("ADAMREF_WHOLE_LISTS", "1")
    assert listed(NAMES, most=2).split(", ") == NAMES


HOLD = Remedy("Hold it with {}, or see {}.", Option("exogenize", "phk"), Tool("describe", "apr23.phk"))
SUPPLY = Remedy("Give {}.", Option("values", {"NAME": "VALUE"}))


def test_a_note_is_a_string_worded_for_python():
    note = Note(Kind.STAND_IN, "It is {odd}.", HOLD, names=["phk"])
    assert note == "It is {odd}. Hold it with exogenize='phk', or see adamref.describe('apr23.phk')."
    assert note.startswith("It is") and json.dumps(note) == f'"{note}"'
    assert (note.kind, note.text, note.names) == (Kind.STAND_IN, "It is {odd}.", ("phk",))


def test_a_command_spells_the_options_that_it_has_and_leaves_out_the_rest():
    error = InputError("No.", HOLD, SUPPLY)
    assert error.worded(speller(root.commands["simulate"])) == (
        "No. Hold it with --exogenize phk, or see `adamref list apr23.phk`. Give --set NAME=VALUE."
    )
    assert error.worded(speller(root.commands["eval"])) == "No. Give --set NAME=VALUE."


def test_one_error_in_the_words_of_python_and_of_the_command(run):
    with pytest.raises(InputError, match="use exogenize='phk'"):
        adamref.simulate("apr23", period="2025", shocks="phk+1")
    assert "use --exogenize phk" in run("simulate", "apr23", "--period", 2025, "--shock", "phk+1", status=2).stderr


def test_errors_and_notes_keep_their_fields_through_pickle():
    error = MissingDataError(Note(Kind.UNITS, "Lacking.", SUPPLY, names=["u"]), series=["u"]).within("In 2020: ")
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.series) == (MissingDataError, str(error), ["u"])
    assert (copy.cause, copy.note.kind, copy.note.names) == ("In 2020: Lacking.", Kind.UNITS, ("u",))
    assert copy.remedies[0].mentions == SUPPLY.mentions


@pytest.mark.parametrize(
    ("patience", "is_terminal", "is_shown"), [(0, True, True), (60, True, False), (0, False, False)]
)
def test_a_long_job_shows_its_stage_in_a_terminal_and_clears_it(patience, is_terminal, is_shown, capsys, monkeypatch):
    monkeypatch.setattr(messages, "PATIENCE", patience)
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    with progress.watching(messages.StatusLine()):
        adamref.backtest("apr23", adamref.baseline("apr23", "2000:2030"), origins="2027:2028", calibrate="published")
    lines = capsys.readouterr().err.split("\r")
    assert any("2028" in line for line in lines) == is_shown
    assert not is_shown or lines[-2].isspace()
