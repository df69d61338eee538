"""The sizes of terms decide how precisely a small unknown is found, so both solvers must have the same."""

import pytest

from refimpl.formats.models.frm import parse_frm
from refimpl.graph.operations import FLOAT_FUNCTIONS
from refimpl.solver.floats import ON_FLOATS
from refimpl.solver.native.sizing import sizing
from refimpl.solver.plan import Constant, Load
from refimpl.solver.planner import plan_of
from refimpl.solver.precision import term_sizes
from refimpl.solver.source import runner
from tests.solver.parts import vector

X, Y = -3.0, 2.9


@pytest.mark.parametrize(
    "right",
    [
        "(y + x)*(x - y)*x + x/(y + x) + (y + x)/x",
        "log(y - 2) + exp(y + x) + (y + x)**2 + sqrt(y)",
        "abs(y + x) + max(y + x, y) + min(y + x, y)",
        "recode(y > x, y + x, y) + recode(y < x, y + x, y)",
    ],
)
def test_sizes_are_those_of_the_python_solver(right):
    plan = plan_of(parse_frm(f"FRML <> y = {right} $"), frozenset(), {})
    (loop,) = plan.loops
    expected = []

    def solver(block, t):
        expected.extend(term_sizes(block, vector(Y)))
        return [Y] * len(loop.solved)

    runner(plan, ON_FLOATS)([0], [[Y], [X]], None, [solver])

    def value(node):
        if isinstance(node, Constant | Load):
            return getattr(node, "constant", X)
        return Y if node in loop.unknowns else FLOAT_FUNCTIONS[node.op](*map(value, node.args))

    assert list(map(value, sizing(loop)[1])) == pytest.approx(expected, rel=1e-12)
