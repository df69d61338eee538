import pickle

import pytest

import adamref
from refimpl.api.jobs import announce, job
from refimpl.base.errors import DataWarning, InputError
from refimpl.base.findings import admitted, refusal, remark, warning
from tests.support.findings import refused

DONE = remark("computed-anew", "x is computed anew.")
UNCERTAIN = warning("short-sample", "The sample is short.")
TOO_HIGH = refusal("per-cent", "iwbz is 60.", names=["iwbz"])


def test_a_refusal_is_raised_with_its_code_and_the_way_round():
    with pytest.raises(InputError, match="allow='per-cent'") as caught:
        admitted([DONE, TOO_HIGH], allow={"base-year"})
    assert (caught.value.code, caught.value.note.names) == ("per-cent", ("iwbz",))


def test_an_allowed_refusal_is_a_warning_from_then_on():
    notes = admitted(admitted([DONE, TOO_HIGH, DONE], allow={"per-cent"}))
    assert [(note.code, note.is_warning) for note in notes] == [("computed-anew", False), ("per-cent", True)]


def test_only_warnings_are_issued():
    with pytest.warns(DataWarning) as caught:
        job(announce)([DONE, UNCERTAIN])
    assert [each.message.note.code for each in caught] == ["short-sample"]


def test_a_refusal_that_no_job_has_admitted_never_passes_as_a_warning():
    assert refused(job(announce), [TOO_HIGH]) == "per-cent"


def test_a_finding_keeps_its_fields_through_pickle_and_a_place():
    copy = pickle.loads(pickle.dumps(InputError(TOO_HIGH).within("In 2020: "))).note
    assert (copy.code, copy.is_warning, copy.is_refusal, copy.text) == ("per-cent", True, True, "In 2020: iwbz is 60.")


def test_a_warning_points_at_the_callers_line_once():
    with pytest.warns(DataWarning) as caught:
        adamref.simulate("apr23", period="2025", shocks="zphk=2")
    assert [(each.filename, each.message.note.code) for each in caught] == [(__file__, "no-effect")]


def test_only_a_known_code_can_be_allowed():
    with pytest.raises(adamref.InputError, match="'percent' cannot be allowed"):
        adamref.simulate("apr23", period="2025", allow="percent")
