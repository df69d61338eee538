"""A tape is a list of instructions. Each names a function, and the places in the frame that it works on."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from refimpl.solver.native.ir import FLOAT, INTEGER, PACK, WORD, Code, Kind, Memory, Term, Variable
from refimpl.solver.native.operations import LANE_BY_LANE, OPERATIONS


class Instruction(NamedTuple):
    """Places are counted in bytes from the frame's start."""

    function: Any  # its address; it takes the frame's address, the instruction's, and the number of lanes
    repeats: Any = 1  # how many instructions from this one on that one call performs
    result: Any = 0
    first: Any = 0
    second: Any = 0
    third: Any = 0


INSTRUCTION_BYTES = WORD * len(Instruction._fields)


def run_tape(code: Code, frame: Term, tape: Term, lanes: Term) -> None:
    """On all lanes, or where one is enough on the first. An instruction without a function ends the tape."""
    address = Variable(code, INTEGER, tape)
    for _ in code.range(2**63 - 1):
        instruction = code.record(Instruction, address.value)
        code.finish_if(instruction.function.equals(0), 0)
        code.call(instruction.function, frame, address.value, lanes)
        address.value += instruction.repeats * INSTRUCTION_BYTES


def spread(code: Code, frame: Term, address: Term, _: Term) -> None:
    """The function of an instruction that gives every lane the first one's value."""
    place = frame + code.record(Instruction, address).result
    Memory(place, PACK)[0] = Memory(place, FLOAT)[0]


def performing(op: str) -> Callable[[Code, Term, Term, Term], None]:
    """The function of the instructions for one operation."""
    operation = OPERATIONS[op]
    arity = len(inspect.signature(operation).parameters)

    def perform(code: Code, frame: Term, address: Term, lanes: Term) -> None:
        def each() -> Iterator[Instruction]:
            return code.records(Instruction, address, code.record(Instruction, address).repeats)

        def compute(instruction: Instruction, kind: Kind, lane: Term | int) -> None:
            args = (instruction.first, instruction.second, instruction.third)[:arity]
            values = (Memory(frame + arg, kind)[lane] for arg in args)
            Memory(frame + instruction.result, kind)[lane] = operation(*values)

        if op in LANE_BY_LANE:
            for instruction in each():
                for lane in code.range(lanes):
                    compute(instruction, FLOAT, lane)
            return
        with code.when(lanes.equals(1)):
            for instruction in each():
                compute(instruction, FLOAT, 0)
            code.finish(0)
        for instruction in each():
            compute(instruction, PACK, 0)

    return perform
