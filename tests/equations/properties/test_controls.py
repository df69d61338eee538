"""The properties cover the catalogue, and each can fail."""

import inspect
import random
import sys

import pytest

from refimpl.equations.declare import catalogue
from tests.equations.properties.declare import planted, properties_by_module, traced_anew

every_property = pytest.mark.parametrize(
    "test", [test for tests in properties_by_module().values() for test in tests], ids=lambda test: test.__name__
)


def run_examples(test, count):
    """Without shrinking, which would take seconds for each fault."""
    generator = random.Random(0)
    for _ in range(count):
        test.hypothesis.fuzz_one_input(generator.randbytes(4096))


def test_every_equation_is_under_a_property():
    claimed = {id for tests in properties_by_module().values() for test in tests for id in test.claim.ids}
    assert {id for id, entry in catalogue.ENTRIES.items() if entry.kind != "tool"} - claimed == set()


@every_property
def test_it_calls_what_it_claims(test):
    called = set()
    sys.setprofile(lambda frame, event, _: called.add(frame.f_code))
    try:
        with traced_anew():
            run_examples(test, 20)
    finally:
        sys.setprofile(None)
    assert [id for id in test.claim.ids if inspect.unwrap(catalogue.find(id).function).__code__ not in called] == []


@every_property
def test_it_catches_its_planted_fault(test):
    with planted(test.claim.fault), pytest.raises(AssertionError):
        run_examples(test, 40)
