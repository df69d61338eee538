"""A plan as the kernel runs it. What all scenarios share is on one tape, and what each has to itself on another."""

from collections import Counter
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from refimpl.graph.expression import no_collection
from refimpl.solver.native.assembler import Assembler, inputs_of
from refimpl.solver.native.frames import Frames, integers
from refimpl.solver.native.guards import unseen
from refimpl.solver.native.kernel import Kernel, kernel
from refimpl.solver.plan import Loop, Operation, Plan, Store, Value, Varies


@dataclass(frozen=True, eq=False)
class Program:
    kernel: Kernel
    shared_tape: int
    own_tape: int
    shared_checks: Any  # the places that must be finite
    own_checks: Any
    reads: Any  # with the columns place, row and shift
    results: Any  # the place of each solved slot
    is_own: Any  # for each row, whether it is solved anew in each scenario
    guided: list[str]  # the unknowns, in the order of their guides' rows
    frames: Frames
    held: list[Any]

    @property
    def row_count(self) -> int:
        return len(self.is_own)


_programs: WeakKeyDictionary[Plan, dict[tuple[Kernel, bool], Program]] = WeakKeyDictionary()


def program_of(plan: Plan, fused: bool = False) -> Program:
    """One that is fused already serves in any case, since it gives the same digits."""
    known = _programs.setdefault(plan, {})
    key = (kernel(), fused or (kernel(), True) in known)
    if key not in known:
        with no_collection():
            known[key] = _assembled(plan, *key)
    return known[key]


def _assembled(plan: Plan, kernel: Kernel, fused: bool) -> Program:
    stored = {step.slot: step.value for step in plan.steps if isinstance(step, Store)}
    results = [stored[slot] for slot in range(len(stored))]
    steps = [step for step in plan.steps if isinstance(step, Operation | Loop)]
    outside = [step for step in steps if isinstance(step, Operation)]
    operations = [*outside, *(operation for loop in plan.loops for operation in loop.operations)]
    checked = [*results, *unseen(outside, operations, seen=results)]
    uses = Counter(arg for operation in operations for arg in operation.args)
    uses.update([*checked, *(value for loop in plan.loops for value in (*loop.residuals, *loop.others))])

    assembler = Assembler(plan, kernel, uses)
    own_steps = [step for step in steps if _is_own(step)]
    for_every_lane = dict.fromkeys([*inputs_of(own_steps), *(value for value in results if not _is_own(value))])
    shared_tape = assembler.tape([step for step in steps if not _is_own(step)], spread=for_every_lane)
    own_tape = assembler.tape(own_steps, fuse=fused)
    assembler.link()
    place = assembler.places.of
    is_own = np.zeros(assembler.row_count, dtype=bool)
    is_own[: len(results)] = list(map(_is_own, results))
    return Program(
        kernel=kernel,
        shared_tape=shared_tape,
        own_tape=own_tape,
        shared_checks=integers(place(value) for value in checked if not _is_own(value)),
        own_checks=integers(place(value) for value in checked if _is_own(value)),
        reads=integers(assembler.reads).reshape(-1, 3),
        results=integers(map(place, results)),
        is_own=is_own,
        guided=assembler.guided,
        frames=assembler.places.frames(),
        held=assembler.held,
    )


def _is_own(step: Value | Loop) -> bool:
    return (step.solved[0] if isinstance(step, Loop) else step).varies is Varies.BY_SCENARIO
