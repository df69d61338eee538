"""A tape is a list of instructions. Each names a function, and the places in the frame that it works on."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from refimpl.solver.native.ir import FLOAT, LANES, PACK, WORD, Code, Memory, Term
from refimpl.solver.native.operations import LANE_BY_LANE, OPERATIONS


class Instruction(NamedTuple):
    """Places are counted in bytes from the frame's start."""

    function: Any  # its address; it takes the frame's address and the instruction's
    result: Any = 0
    first: Any = 0
    second: Any = 0
    third: Any = 0


def run_tape(code: Code, frame: Term, tape: Term) -> None:
    """An instruction without a function ends it."""
    for address in code.range(2**63 - 1, start=tape, step=WORD * len(Instruction._fields)):
        function = code.record(Instruction, address).function
        code.finish_if(function.equals(0), 0)
        code.call(function, frame, address)


def performing(op: str) -> Callable[[Code, Term, Term], None]:
    """The function of the instructions for one operation."""
    operation = OPERATIONS[op]
    arity = len(inspect.signature(operation).parameters)
    kind = FLOAT if op in LANE_BY_LANE else PACK

    def perform(code: Code, frame: Term, address: Term) -> None:
        _, *places = code.record(Instruction, address)
        result, *args = (Memory(frame + place, kind) for place in places)
        for lane in code.range(LANES) if op in LANE_BY_LANE else [0]:
            result[lane] = operation(*(arg[lane] for arg in args[:arity]))

    return perform
