"""A tape is a list of instructions. Each names a function, and the places in the frame that it works on."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from refimpl.solver.native.ir import FLOAT, PACK, WORD, Code, Kind, Memory, Term
from refimpl.solver.native.operations import LANE_BY_LANE, OPERATIONS


class Instruction(NamedTuple):
    """Places are counted in bytes from the frame's start."""

    function: Any  # its address; it takes the frame's address, the instruction's, and the number of lanes
    result: Any = 0
    first: Any = 0
    second: Any = 0
    third: Any = 0


def run_tape(code: Code, frame: Term, tape: Term, lanes: Term) -> None:
    """On all lanes, or where one is enough on the first. An instruction without a function ends the tape."""
    for address in code.range(2**63 - 1, start=tape, step=WORD * len(Instruction._fields)):
        function = code.record(Instruction, address).function
        code.finish_if(function.equals(0), 0)
        code.call(function, frame, address, lanes)


def spread(code: Code, frame: Term, address: Term, _: Term) -> None:
    """The function of an instruction that gives every lane the first one's value."""
    place = frame + code.record(Instruction, address).result
    Memory(place, PACK)[0] = Memory(place, FLOAT)[0]


def performing(op: str) -> Callable[[Code, Term, Term, Term], None]:
    """The function of the instructions for one operation."""
    operation = OPERATIONS[op]
    arity = len(inspect.signature(operation).parameters)

    def perform(code: Code, frame: Term, address: Term, lanes: Term) -> None:
        _, result, *args = code.record(Instruction, address)

        def compute(kind: Kind, lane: Term | int) -> None:
            values = (Memory(frame + arg, kind)[lane] for arg in args[:arity])
            Memory(frame + result, kind)[lane] = operation(*values)

        if op in LANE_BY_LANE:
            for lane in code.range(lanes):
                compute(FLOAT, lane)
            return
        with code.when(lanes.equals(1)):
            compute(FLOAT, 0)
            code.finish(0)
        compute(PACK, 0)

    return perform
