"""Compiles runs of short operations into functions of their own, whose values stay in registers.

That changes no result. It takes time to compile, so it is for many scenarios only.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from refimpl.solver.native.ir import FLOAT, LANES, WORD, Code, Kind, Memory, Module, Term
from refimpl.solver.native.machine import Compiled, Processor, object_code
from refimpl.solver.native.operations import SHORT
from refimpl.solver.plan import Constant, Operation, Value, Varies

SHORTEST, LONGEST = 3, 150  # operations in a function; a longer one's values would not stay in the nearest cache


class Fused(NamedTuple):
    name: str


class Fuser:
    def __init__(self, processor: Processor, place: Callable[[Value], int]) -> None:
        self.processor = processor
        self.place = place
        self.module = Module(processor.has_fma)

    def fused(self, operations: Sequence[Operation], uses: Counter[Value]) -> Iterator[Operation | Fused]:
        """`uses` tells how often a value is read, here or anywhere else."""
        for run in _runs(operations):
            if len(run) < SHORTEST:
                yield from run
                continue
            inner_uses = Counter(arg for operation in run for arg in operation.args)
            kept = {operation for operation in run if uses[operation] > inner_uses[operation]}
            name = f"run{len(self.module.texts)}"
            self.module.define(name, partial(self._write, run, kept), arguments=3)
            yield Fused(name)

    def compiled(self) -> Compiled:
        return Compiled(object_code(self.module, self.processor), self.processor)

    def _write(self, run: Sequence[Operation], kept: Collection[Value], code: Code, frame: Term, *_: Term) -> None:
        kind = Kind("double", self.processor.register_lanes)
        for lanes in code.range(frame + LANES * WORD, start=frame, step=kind.lanes * WORD):
            own, shared = Memory(lanes, kind, stride=1), Memory(frame, FLOAT, stride=1)
            terms: dict[Value, Term] = {}
            for operation in run:
                for arg in operation.args:
                    if isinstance(arg, Constant):
                        terms[arg] = code.term(arg.constant, kind)
                    elif arg not in terms:
                        source = own if arg.varies > Varies.BY_PERIOD else shared
                        terms[arg] = source[self.place(arg)].spread(kind.lanes)
                terms[operation] = SHORT[operation.op](*(terms[arg] for arg in operation.args))
                if operation in kept:
                    own[self.place(operation)] = terms[operation]


def _runs(operations: Sequence[Operation]) -> Iterator[list[Operation]]:
    """In an order that puts as many short operations as possible between the long ones, which stand alone."""
    ready: dict[Value, int] = {}  # how many long operations a value waits for, one after another
    short: dict[int, list[Operation]] = defaultdict(list)
    long: dict[int, list[Operation]] = defaultdict(list)
    for operation in operations:
        level = max(ready.get(arg, 0) for arg in operation.args)
        is_short = operation.op in SHORT
        (short if is_short else long)[level].append(operation)
        ready[operation] = level if is_short else level + 1
    for level in sorted({*short, *long}):
        for start in range(0, len(short[level]), LONGEST):
            yield short[level][start : start + LONGEST]
        for operation in sorted(long[level], key=lambda operation: operation.op):
            yield [operation]
