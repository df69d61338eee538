"""What a reader finds stays with the bank. All tables are constructed."""

import pickle

import pytest

from adamref import DataWarning
from refimpl.data.aggregation import aggregated
from refimpl.formats.selection import selected
from refimpl.formats.sources import as_bank
from tests.support.builders import frame
from tests.support.findings import codes

FLAGGED = "t,x\n2020q1,1.5 p\n2020q2,2\n2020q3,3\n2020q4,4\n"


def test_a_frame_keeps_its_readers_warnings(read):
    with pytest.warns(DataWarning) as caught:
        found = read(FLAGGED)
    notes = tuple(each.message.note for each in caught)
    edited = pickle.loads(pickle.dumps(found.assign(y=1.0).iloc[1:]))
    assert notes and as_bank(edited).notes == notes and as_bank(edited).notes[0].is_warning


@pytest.mark.parametrize("own", ["my own remark", ["mine"], 7])
def test_a_users_own_notes_in_a_frame_are_none_of_ours(own):
    data = frame(2020, x=[1, 2])
    data.attrs["notes"] = own
    assert as_bank(data).notes == ()


@pytest.mark.parametrize(
    "operation",
    [
        lambda bank: bank.over(bank.span.widened(1, 1)),
        lambda bank: bank.updated(bank),
        lambda bank: as_bank(frame("2020q1", y=[1])).updated(bank),
        lambda bank: bank.with_constants({"y": 1}),
        lambda bank: bank.renamed({"y": "x"}),
        lambda bank: bank.only(["x"]).trimmed(),
        lambda bank: aggregated(bank, 1, "mean")[0],
        lambda bank: selected(bank, "2*x"),
        lambda bank: as_bank(bank.frame()),
    ],
)
def test_notes_survive_every_operation(read, operation):
    bank = as_bank(read(FLAGGED))
    assert len(bank.notes) == 1 and operation(bank).notes == bank.notes


def test_a_column_of_words_is_noted(read):
    assert codes(read("t,x,note\n2020,1,revised\n").attrs["notes"]) == {"only-text"}
