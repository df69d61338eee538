"""Writes steps to tapes, and gives each value and each loop its places in the frame."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from refimpl.solver.native.block import ROWS_AT_ONCE, History, Layout
from refimpl.solver.native.frames import Places, address_of, integers
from refimpl.solver.native.fusing import Fused, Fuser
from refimpl.solver.native.guards import guarded
from refimpl.solver.native.ir import PACK_BYTES, WORD
from refimpl.solver.native.kernel import Kernel
from refimpl.solver.native.search import spare_bytes
from refimpl.solver.native.sizing import sizing
from refimpl.solver.native.tape import Instruction
from refimpl.solver.plan import Constant, Load, Loop, Operation, Plan, Value, Varies

BLANK = Instruction(0)
WINDOW = 1024  # operations that are sorted together; the values of more would not stay in the cache


class Assembler:
    """`reads` lists each place that is filled before a period, with its row and its shift.

    The rows are the plan's slots, and then for each unknown its guide's path and growth.
    """

    def __init__(self, plan: Plan, kernel: Kernel, uses: Counter[Value]) -> None:
        """`uses` counts how often each value is read, by an operation or from the frame."""
        self.kernel, self.uses = kernel, uses
        self.places = places = Places()
        self.reads: list[tuple[int, ...]] = [(places.of(x), x.slot, x.shift) for x in plan.steps if isinstance(x, Load)]
        self.row_count = len(plan.slots)
        self.guided: list[str] = []
        self.held: list[Any] = []  # what the machine code knows only by its address
        self._spare = places.room(spare_bytes(max((len(loop.slots) for loop in plan.loops), default=0)))
        self._free: list[int] = []  # places for passing values
        self._fuser = Fuser(kernel.processor, places.of)
        self._unlinked: list[tuple[Any, int, Fused]] = []

    def tape(self, steps: Sequence[Operation | Loop], fuse: bool = False, spread: Iterable[Value] = ()) -> int:
        """Its address. It ends by spreading those values over all lanes. A fused tape cannot run before `link`."""
        rows: list[Sequence[int]] = []
        fused: list[tuple[int, Fused]] = []
        for are_loops, group in groupby(steps, key=lambda step: isinstance(step, Loop)):
            stretch: list[Any] = list(group)
            if are_loops:
                rows += [Instruction(self.kernel.solve_loop, first=self._layout(loop, fuse)) for loop in stretch]
            elif not fuse:
                rows += self._batched(stretch)
            for step in self._fuser.fused(stretch, self.uses) if fuse and not are_loops else ():
                if isinstance(step, Fused):
                    fused.append((len(rows), step))
                rows.append(BLANK if isinstance(step, Fused) else self._instruction(step))
        rows += [Instruction(self.kernel.spread, result=self.places.of(value)) for value in spread]
        tape = integers([*rows, BLANK])
        self._unlinked += [(tape, i, step) for i, step in fused]
        return self._hold(tape)

    def link(self) -> None:
        """Compiles all fused runs at once, and puts their addresses on the tapes."""
        if self._unlinked:
            compiled = self._fuser.compiled()
            self.held.append(compiled)
            for tape, i, fused in self._unlinked:
                tape[i] = Instruction(compiled.address(fused.name))

    def _hold(self, words: Any) -> int:
        self.held.append(words)
        return address_of(words)

    def _batched(self, operations: Sequence[Operation]) -> Iterator[Sequence[int]]:
        """A value that only these operations read has a place just until its last reader, which spares the cache."""
        unread = Counter(arg for operation in operations for arg in operation.args)
        passing = {operation for operation in operations if 0 < unread[operation] >= self.uses[operation]}
        place_of, free = self.places.of, self._free
        borrowed: dict[Value, int] = {}
        for batch in _batches(operations):
            head = (self.kernel.performers[batch[0].op], len(batch))
            for operation in batch:
                args = [0, 0, 0]
                for i, arg in enumerate(operation.args):
                    args[i] = borrowed.get(arg) or place_of(arg)
                    if arg in passing:
                        unread[arg] -= 1
                        if not unread[arg]:
                            free.append(args[i])
                if operation in passing:
                    result = borrowed[operation] = free.pop() if free else self.places.room(PACK_BYTES)
                else:
                    result = place_of(operation)
                yield (*head, result, *args)

    def _instruction(self, operation: Operation) -> Instruction:
        place = self.places.of
        return Instruction(self.kernel.performers[operation.op], 1, place(operation), *map(place, operation.args))

    def _layout(self, loop: Loop, fuse: bool) -> int:
        """The address of its `Layout`."""
        places, count = self.places, len(loop.slots)
        for solved, value in zip(loop.solved, [*loop.unknowns, *loop.others]):
            places.alias(solved, value)
        guards, guarded_residuals = guarded(loop)
        sizing_operations, term_sizes = sizing(loop)
        residuals, exponents, sizes = map(_copies, (guarded_residuals, loop.others[loop.exponents], term_sizes))
        added = [*guards, *residuals, *exponents]
        self.uses.update([*(arg for operation in added for arg in operation.args), *residuals, *exponents])
        layout = Layout(
            unknown_count=count,
            exponent_count=len(exponents),
            unknowns=places.row(loop.unknowns),
            residuals=places.row(residuals),
            exponents=places.row(exponents),
            sizes=places.row(sizes),
            tape=self.tape([*loop.operations, *added], fuse),
            sizing_tape=self.tape([*loop.operations, *sizing_operations, *sizes]),
            spreading_tape=self.tape([], spread=inputs_of([loop])),
            history=self._history(loop),
            lent_floor=places.room(count * WORD),
            lent_exponents=places.room(len(exponents) * WORD),
            lent_inverse=places.room(count * (count + ROWS_AT_ONCE) * WORD),
            spare=self._spare,
        )
        return self._hold(integers(layout))

    def _history(self, loop: Loop) -> int:
        count = len(loop.slots)
        start = self.places.room(len(History._fields) * count * PACK_BYTES)
        for i, slot in enumerate(loop.slots):
            path, growth = self.row_count, self.row_count + 1
            self.row_count += 2
            self.guided.append(loop.feedback[i])
            sources = History((slot, -1), (slot, -2), (slot, 0), (path, 0), (path, -1), (growth, 0))
            self.reads += [(start + (row * count + i) * PACK_BYTES, *source) for row, source in enumerate(sources)]
        return start


def _batches(operations: Sequence[Operation]) -> Iterator[list[Operation]]:
    """Operations of one kind that need not wait for each other. One call performs them, and they overlap."""
    for start in range(0, len(operations), WINDOW):
        depths: dict[Value, int] = {}
        batches: dict[tuple[int, str], list[Operation]] = defaultdict(list)
        for operation in operations[start : start + WINDOW]:
            depth = depths[operation] = 1 + max([depths.get(arg, 0) for arg in operation.args])
            batches[depth, operation.op].append(operation)
        yield from (batches[key] for key in sorted(batches))


def inputs_of(steps: Sequence[Operation | Loop]) -> list[Value]:
    """What earlier steps have computed for these. Constants and loads are left out, being in every lane already."""
    read: list[Value] = []
    made: set[Value] = set()
    for step in steps:
        operations = step.operations if isinstance(step, Loop) else [step]
        read += [arg for operation in operations for arg in operation.args]
        made.update(operations)
        if isinstance(step, Loop):
            read += [*step.residuals, *step.others]
            made.update(step.unknowns, step.solved)
    return [value for value in dict.fromkeys(read) if value not in made and not isinstance(value, Constant | Load)]


def _copies(values: Iterable[Value]) -> list[Operation]:
    """To stand side by side in the frame."""
    return [Operation(0, Varies.BY_ITERATION, "copy", (value,)) for value in values]
