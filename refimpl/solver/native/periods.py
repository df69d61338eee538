"""The machine code that Python calls: values into the frame, a tape, and the results out again if all are finite."""

from enum import IntEnum
from typing import Any, NamedTuple

from refimpl.solver.native.block import Block
from refimpl.solver.native.chord import solve_together
from refimpl.solver.native.ir import (
    BYTE,
    FLOAT,
    INTEGER,
    LANES,
    PACK,
    PACK_BYTES,
    WORD,
    Code,
    Kind,
    Memory,
    Term,
    Variable,
    intrinsic,
    prefetch,
)
from refimpl.solver.native.newton import solve_alone
from refimpl.solver.native.tape import Instruction, run_tape

CACHE_LINE = 64  # bytes
ALL_LANES = 2**LANES - 1


class Mode(IntEnum):
    """How loops are solved. It stands in the frame's first word."""

    ALONE = 0
    LEADING = 1  # alone, and it lends its Jacobians
    TOGETHER = 2
    GIVEN = 3  # the Python solver has left the solution in the table


class Move(NamedTuple):
    """A value's way into the frame or out of it."""

    place: Any
    offset: Any  # in bytes, from an address that the period or the scenario gives


class Part(NamedTuple):
    """The work of a period that all scenarios share, or that each has to itself. Lists are addresses."""

    tape: Any
    reads: Any  # moves
    read_count: Any
    writes: Any  # moves
    write_count: Any
    checks: Any  # the places that must be finite
    check_count: Any


class Crowd(NamedTuple):
    """Many scenarios in one period."""

    part: Any
    state: Any  # what the scenarios remember, pack after pack
    state_bytes: Any  # of one pack
    outputs: Any  # moves, whose offsets are the addresses of rows with a float for each scenario
    output_count: Any
    alive: Any  # a byte for each scenario
    unsolved: Any  # the same


def solve_loop(code: Code, frame: Term, instruction: Term, _: Term) -> None:
    layout = code.record(Instruction, instruction).first
    mode = Memory(frame, INTEGER)[0]
    with code.when(mode.equals(Mode.TOGETHER)):
        code.finish(code.call(solve_together, frame, layout))
    with code.when(mode.equals(Mode.GIVEN)):
        block = Block(code, frame, layout, FLOAT)
        block.go_to(block.history().stored)
        block.evaluate()
        code.finish(0)
    code.call(solve_alone, frame, layout, mode)


def solve_periods(code: Code, frame: Term, address: Term, table: Term, start: Term, stop: Term, mode: Term) -> Term:
    """One path, in a table of series by periods. It returns the first period that it did not solve."""
    part = code.record(Part, address)
    for t in code.range(stop, start=start):
        column = table + t * WORD
        code.finish_if(~code.succeeds(solve_one, frame, address, column, mode), t)
        _copy_out(code, frame, part.writes, part.write_count, target=column, kind=FLOAT)
    return stop


def lead(code: Code, frame: Term, address: Term, pack: Term, lane: Term) -> None:
    """Solves one scenario for the sake of its Jacobians."""
    crowd = code.record(Crowd, address)
    code.call(solve_one, frame, crowd.part, crowd.state + pack * crowd.state_bytes + lane * WORD, Mode.LEADING)


def solve_packs(code: Code, frame: Term, address: Term, start: Term, stop: Term) -> Term:
    """It marks the scenarios that it leaves unsolved, and returns how many had to be solved alone."""
    crowd = code.record(Crowd, address)
    lonely = Variable(code, INTEGER, 0)
    for pack in code.range(stop, start=start):
        state, first = crowd.state + pack * crowd.state_bytes, pack * LANES
        _fetch_ahead(code, crowd, next_state=state + crowd.state_bytes, scenario=first)
        alive = Memory(crowd.alive + first, Kind("i8", LANES), 1)[0].differs(0).lane_bits()
        solved = _solved(code, frame, crowd.part, source=state, kind=PACK, mode=Mode.TOGETHER).lane_bits() & alive
        with code.when(solved.equals(ALL_LANES)):
            _keep(code, frame, crowd, state=state, scenario=first, kind=PACK)
        with code.when(solved.differs(ALL_LANES)):
            for lane in code.range(LANES):
                with code.when(_has(solved, lane)):
                    code.call(keep_one, frame + lane * WORD, address, state + lane * WORD, first + lane)
            for lane in code.range(LANES):
                with code.when(_has(alive ^ solved, lane)):
                    code.call(retry_alone, frame, address, state + lane * WORD, first + lane)
                    lonely.value += 1
    return lonely.value


def retry_alone(code: Code, frame: Term, address: Term, state: Term, scenario: Term) -> None:
    crowd = code.record(Crowd, address)
    with code.when(code.succeeds(solve_one, frame, crowd.part, state, Mode.ALONE)):
        code.finish(code.call(keep_one, frame, address, state, scenario))
    Memory(crowd.unsolved, BYTE, 1)[scenario] = 1


def solve_one(code: Code, frame: Term, address: Term, source: Term, mode: Term) -> Term:
    """In the first lane."""
    return _solved(code, frame, address, source=source, kind=FLOAT, mode=mode)


def keep_one(code: Code, frame: Term, address: Term, state: Term, scenario: Term) -> None:
    _keep(code, frame, code.record(Crowd, address), state=state, scenario=scenario, kind=FLOAT)


def _solved(code: Code, frame: Term, address: Term, *, source: Term, kind: Kind, mode: Term | Mode) -> Term:
    part = code.record(Part, address)
    for move in code.records(Move, part.reads, part.read_count):
        Memory(frame + move.place, PACK)[0] = Memory(source + move.offset, kind)[0]
    Memory(frame, INTEGER)[0] = mode
    code.call(run_tape, frame, part.tape, kind.lanes)
    zero_if_finite = Variable(code, kind, 0)
    for i in code.range(part.check_count):
        value = Memory(frame + Memory(part.checks, INTEGER)[i], kind)[0]
        zero_if_finite.value = intrinsic("fmuladd", value, 0, zero_if_finite.value)
    return zero_if_finite.value.equals(0)


def _fetch_ahead(code: Code, crowd: Crowd, *, next_state: Term, scenario: Term) -> None:
    for offset in code.range(crowd.state_bytes, step=CACHE_LINE):
        prefetch(next_state + offset)
    for move in code.records(Move, crowd.outputs, crowd.output_count):
        for line in range(0, PACK_BYTES, CACHE_LINE):
            prefetch(move.offset + (scenario + LANES) * WORD + line)


def _keep(code: Code, frame: Term, crowd: Crowd, *, state: Term, scenario: Term, kind: Kind) -> None:
    part = code.record(Part, crowd.part)
    _copy_out(code, frame, part.writes, part.write_count, target=state, kind=kind)
    _copy_out(code, frame, crowd.outputs, crowd.output_count, target=scenario * WORD, kind=kind)


def _copy_out(code: Code, frame: Term, moves: Term, count: Term, *, target: Term, kind: Kind) -> None:
    for move in code.records(Move, moves, count):
        Memory(target + move.offset, kind)[0] = Memory(frame + move.place, kind)[0]


def _has(lane_bits: Term, lane: Term) -> Term:
    return ((lane_bits >> lane) & 1).differs(0)
