"""Slopes over many periods, against differences of the plain evaluation."""

import numpy as np
import pytest

from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import call, variable
from refimpl.graph.operations import UFUNCS
from refimpl.solver.tape import Tape
from tests.support.builders import assert_close

VALUES = {"a": np.array([0.3, 2.6, 1.7]), "b": np.array([1.1, 0.7, 0.4]), "zero": np.array([0.0, 1.0, 0.0])}
A, B, ZERO = map(variable, VALUES)
UNARY = ("neg", "log", "exp", "sqrt", "logit_inverse", "normcdf")


def linearised(root):
    with np.errstate(all="ignore"):
        tape = Tape(root, ("a", "b"), lambda leaf: VALUES[leaf.name])
        return tape, tape.linearised([VALUES[leaf.name] for leaf in tape.leaves])


@pytest.mark.parametrize("op", UFUNCS)
def test_every_operation_has_its_slopes(op):
    special = {"recode": (ZERO, A, B), "abs": (A - B,)}
    root = B * call(op, *special.get(op, (A,) if op in UNARY else (A, B))) + A
    tape, found = linearised(root)
    assert_close(found.value, evaluate(root, lambda leaf: VALUES[leaf.name]))
    for leaf, slope in zip(tape.leaves, found.slopes):
        above, below = (
            evaluate(root, lambda x, step=step, leaf=leaf: VALUES[x.name] + step * (x is leaf))
            for step in (1e-6, -1e-6)
        )
        assert_close(slope, (above - below) / 2e-6, 1e-7)


def test_a_branch_that_is_not_taken_does_no_harm():
    _, found = linearised(call("recode", ZERO, call("sqrt", A - B), A))
    assert_close(found.value, [0.3, 1.9**0.5, 1.7])
    assert np.isfinite([*found.slopes, found.size]).all()


def test_a_step_that_is_not_finite_is_not_hidden():
    _, found = linearised(call("exp", call("log", A * ZERO)))
    assert_close(found.value, [np.nan, 2.6, np.nan])
