"""A plan as tapes, and the places in the frame where its values are. It holds nothing but numbers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from refimpl.graph.expression import no_collection
from refimpl.solver.native.block import ROWS_AT_ONCE, History, Layout
from refimpl.solver.native.frames import Places, address_of, integers
from refimpl.solver.native.fusing import Fused, Fuser
from refimpl.solver.native.ir import PACK_BYTES, WORD
from refimpl.solver.native.kernel import Kernel, kernel
from refimpl.solver.native.search import spare_bytes
from refimpl.solver.native.sizing import sizing
from refimpl.solver.native.tape import Instruction
from refimpl.solver.plan import Load, Loop, Operation, Plan, Store, Value, Varies

_programs: WeakKeyDictionary[Plan, dict[tuple[Kernel, bool], "Program"]] = WeakKeyDictionary()


def program_of(plan: Plan, fused: bool = False) -> "Program":
    known, key = _programs.setdefault(plan, {}), (kernel(), fused)
    if key not in known:
        with no_collection():
            known[key] = Program(plan, *key)
    return known[key]


class Program:
    """What all scenarios share is on one tape, and the rest on another.

    `reads` has the columns place, row and shift. The rows are the plan's slots, and then for each unknown its guide's
    path and growth.
    """

    def __init__(self, plan: Plan, kernel: Kernel, fused: bool) -> None:
        self.kernel = kernel
        self._places = places = Places()
        self._fuser = Fuser(kernel.processor, places.of) if fused else None
        self._tapes: list[Any] = []  # with the layouts, since the machine code knows them only by address
        self._unlinked: list[tuple[Any, int, Fused]] = []
        self._spare = places.room(spare_bytes(max((len(loop.slots) for loop in plan.loops), default=0)))
        self._reads: list[tuple[int, ...]] = [
            (places.of(step), step.slot, step.shift) for step in plan.steps if isinstance(step, Load)
        ]
        unknowns = [unknown for loop in plan.loops for unknown in loop.unknowns]
        self._guide_rows = {unknown: len(plan.slots) + 2 * i for i, unknown in enumerate(unknowns)}
        self.row_count = len(plan.slots) + 2 * len(unknowns)
        stores = [step for step in plan.steps if isinstance(step, Store)]
        outside = [step for step in plan.steps if isinstance(step, Operation)]
        inside = [operation for loop in plan.loops for operation in loop.operations]
        results = [store.value for store in stores]
        members = [value for loop in plan.loops for value in (*loop.residuals, *loop.others)]
        unseen = _unseen(outside, [*outside, *inside], seen=results)
        self._uses = _uses([*outside, *inside], [*results, *members, *unseen])

        steps = [step for step in plan.steps if isinstance(step, Operation | Loop)]
        self.shared_tape = self._tape(self._instructions([step for step in steps if not _is_own(step)], fuse=False))
        self.own_tape = self._tape(self._instructions([step for step in steps if _is_own(step)], fuse=True))
        self.shared_checks = integers(places.of(value) for value in (*results, *unseen) if not _is_own(value))
        self.own_checks = integers(places.of(value) for value in (*results, *unseen) if _is_own(value))
        self.reads = integers(self._reads).reshape(-1, 3)
        self.results = integers(places.of(store.value) for store in sorted(stores, key=lambda store: store.slot))
        self.is_own = np.zeros(self.row_count, dtype=bool)  # for each row, whether it differs between scenarios
        self.is_own[[store.slot for store in stores if _is_own(store.value)]] = True
        self._link()
        self.frames = places.frames()

    def _instructions(self, steps: Sequence[Operation | Loop], fuse: bool) -> list[Instruction | Fused]:
        instructions: list[Instruction | Fused] = []
        for is_loop, group in groupby(steps, key=lambda step: isinstance(step, Loop)):
            stretch: Any = list(group)
            if is_loop:
                instructions += [Instruction(self.kernel.solve_loop, first=self._layout(loop)) for loop in stretch]
                continue
            if fuse and self._fuser:
                stretch = self._fuser.fused(stretch, self._uses.__getitem__)
            instructions += [step if isinstance(step, Fused) else self._instruction(step) for step in stretch]
        return instructions

    def _instruction(self, operation: Operation) -> Instruction:
        place = self._places.of
        return Instruction(self.kernel.performers[operation.op], place(operation), *map(place, operation.args))

    def _layout(self, loop: Loop) -> int:
        places, count = self._places, len(loop.slots)
        unknowns = places.row(loop.unknowns)
        for solved, value in zip(loop.solved, [*loop.unknowns, *loop.others]):
            places.alias(solved, value)
        guards = _guards(loop)
        residuals = _copies([guards[-1] if guards else loop.residuals[0], *loop.residuals[1:]])
        exponents = _copies(loop.others[loop.exponents])
        sizing_operations, scattered_sizes = sizing(loop)
        sizes = _copies(scattered_sizes)
        rows = {"residuals": places.row(residuals), "exponents": places.row(exponents), "sizes": places.row(sizes)}
        operations: list[Operation] = [*loop.operations, *guards, *residuals, *exponents]
        self._uses.update(_uses([*guards, *residuals, *exponents], [*residuals, *exponents]))
        layout = Layout(
            unknown_count=count,
            exponent_count=len(exponents),
            tape=self._tape(self._instructions(operations, fuse=_is_own(loop))),
            sizing_tape=self._tape(self._instructions([*loop.operations, *sizing_operations, *sizes], fuse=False)),
            unknowns=unknowns,
            lent_exponents=places.room(len(exponents) * WORD),
            history=self._history(loop),
            lent_floor=places.room(count * WORD),
            lent_inverse=places.room(count * (count + ROWS_AT_ONCE) * WORD),
            spare=self._spare,
            **rows,
        )
        self._tapes.append(integers(layout))
        return address_of(self._tapes[-1])

    def _history(self, loop: Loop) -> int:
        count = len(loop.slots)
        start = self._places.room(len(History._fields) * count * PACK_BYTES)
        for i, slot in enumerate(loop.slots):
            path = self._guide_rows[loop.unknowns[i]]
            growth = path + 1
            sources = History((slot, -1), (slot, -2), (slot, 0), (path, 0), (path, -1), (growth, 0))
            self._reads += [(start + (row * count + i) * PACK_BYTES, *source) for row, source in enumerate(sources)]
        return start

    def _tape(self, instructions: Sequence[Instruction | Fused]) -> int:
        blank = Instruction(0)
        tape = integers([*(blank if isinstance(each, Fused) else each for each in instructions), blank])
        self._unlinked += [(tape, i, each) for i, each in enumerate(instructions) if isinstance(each, Fused)]
        self._tapes.append(tape)
        return address_of(tape)

    def _link(self) -> None:
        if self._fuser and self._unlinked:
            self._compiled = self._fuser.compiled()
            for tape, i, fused in self._unlinked:
                tape[i] = Instruction(self._compiled.address(fused.name))


def _is_own(step: Value | Loop) -> bool:
    return (step.solved[0] if isinstance(step, Loop) else step).varies is Varies.BY_SCENARIO


def _uses(operations: Iterable[Operation], others: Iterable[Value]) -> Counter[Value]:
    return Counter([*(arg for operation in operations for arg in operation.args), *others])


def _unseen(candidates: Iterable[Operation], readers: Iterable[Operation], seen: Iterable[Value]) -> list[Operation]:
    """Those whose failure might not show in what is seen, as in log(x) - log(x), or in a branch that is not taken."""
    passed_on = set(seen)
    for reader in readers:
        passed_on.update(reader.args[:1] if reader.op == "recode" else reader.args)
    return [operation for operation in candidates if operation not in passed_on]


def _guards(loop: Loop) -> list[Operation]:
    """Operations that end in the first residual, or in NaN if any step of the loop fails."""
    guards: list[Operation] = []
    for operation in _unseen(loop.operations, loop.operations, seen=loop.residuals):
        so_far = guards[-1] if guards else loop.residuals[0]
        guards.append(Operation(0, Varies.BY_ITERATION, "unless_nan", (so_far, operation)))
    return guards


def _copies(values: Iterable[Value]) -> list[Operation]:
    """To stand side by side in the frame."""
    return [Operation(0, Varies.BY_ITERATION, "copy", (value,)) for value in values]
