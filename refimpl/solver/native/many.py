"""Many scenarios: periods outside, and inside them threads that each take some packs of scenarios."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.native import threads
from refimpl.solver.native.frames import address_of, integers
from refimpl.solver.native.ir import LANES, PACK_BYTES
from refimpl.solver.native.periods import Crowd, Mode
from refimpl.solver.native.program import program_of
from refimpl.solver.native.state import State
from refimpl.solver.native.table import Table, Work
from refimpl.solver.paths import CHUNK, Paths, Rows
from refimpl.solver.task import Task

FUSED_FROM = 30_000  # scenarios times periods; for fewer, compiling the model takes longer than it saves
SHARED_INPUTS_FROM = 30_000  # numbers in a period; fewer are drawn before another thread is awake
PIECE = 50_000  # scenarios times equations that a thread takes at once: about a millisecond


class NativePaths(Paths):
    def __init__(self, task: Task, varying: Mapping[str, Rows], count: int, chunk: int = CHUNK) -> None:
        super().__init__(task, varying, count)
        self.program = program = program_of(task.plan, fused=count * len(task.window.periods) >= FUSED_FROM)
        self.state = state = State(program, self.varying, count, task.static)
        self.table = Table(task, program, program.reads[~state.holds])
        places, self.read_slots, self.read_shifts = program.reads[state.holds].T
        self.work = Work(
            program.own_tape,
            reads=np.column_stack([places, places]),  # the offsets change with the period
            writes=np.column_stack([program.results[state.solved], state.solved]),
            checks=program.own_checks,
        )
        packs = len(state.values)
        self.lanes_alive, self.unsolved = np.zeros((2, packs * LANES), dtype=bool)
        self.alive = self.lanes_alive[:count]
        self.alive[:] = True
        size = -(-min(chunk, PIECE // len(program.results) + 1) // LANES)
        self.pieces = [slice(start, min(start + size, packs)) for start in range(0, packs, size)]
        self.crew = threads.Crew(min(threads.cores(), len(self.pieces)))
        self.frames = [program.frames.new() for _ in range(self.crew.size)]
        self.has_begun = False

    def advance(self, t: int, names: Sequence[str], out: Array) -> None:
        self._load(t)
        slots = integers(self.plan.slots[name] for name in names)
        is_plain = out.dtype == float and out.flags.carray and out.shape == (len(slots), len(self.alive))
        rows = out if is_plain else np.empty((len(slots), len(self.alive)))  # the machine code checks nothing
        given = self.table.now[:, t].copy()
        if self._solve_shared(t, given):
            self._solve_packs(t, slots, rows)
        else:
            self.unsolved[:] = self.lanes_alive
        if self.unsolved.any():
            self._rescue(t, given, slots, rows)
        if not is_plain:
            out[:] = rows
        if self.first_failure:
            out[:, ~self.alive] = np.nan

    def _load(self, t: int) -> None:
        state = self.state
        if not self.has_begun:
            pack = state.first_pack(t, self.table.past)
            self.crew.share(lambda _, part: np.copyto(part, pack), np.array_split(state.values, self.crew.size))

        def give(_: int, slot: int) -> None:
            ahead = t + int(state.lead[slot])
            for period in range(ahead if self.has_begun else t, ahead + 1):
                state.give(slot, period, self.varying[slot](period))

        self.crew.share(give, self.varying, together=len(self.varying) * len(self.alive) >= SHARED_INPUTS_FROM)
        self.has_begun = True

    def _solve_shared(self, t: int, given: Array) -> bool:
        """Where that takes the Python solver, it is asked once, and not for every scenario."""
        table, frame = self.table, self.frames[0]
        if table.solve(frame, t, t + 1) > t:
            return True
        found = self.rescuer.solve(t, partial(self._known, t, given, self.state.scenario(self._leader())), None)
        if not found:
            return False
        for slot in {slot for loop in self.plan.loops for slot in loop.slots}.intersection(table.shared.tolist()):
            table.now[slot, t] = found[slot]
        return table.solve(frame, t, t + 1, Mode.GIVEN) > t

    def _solve_packs(self, t: int, slots: Any, out: Array) -> None:
        state, kernel = self.state, self.program.kernel
        self.work.reads[:, 1] = state.row(self.read_slots, t + self.read_shifts) * PACK_BYTES
        self.work.writes[:, 1] = state.row(state.solved, t) * PACK_BYTES
        rows = address_of(out) + out.strides[0] * np.arange(len(slots))
        outputs = np.column_stack([self.program.results[slots], rows])
        crowd = integers(
            Crowd(
                part=self.work.address,
                state=address_of(state.values),
                state_bytes=state.pack_bytes,
                outputs=address_of(outputs),
                output_count=len(outputs),
                alive=address_of(self.lanes_alive),
                unsolved=address_of(self.unsolved),
            )
        )
        self.in_use = (crowd, outputs, out)  # after Ctrl-C, another thread may outlast this call
        kernel.lead(address_of(self.frames[0]), address_of(crowd), *divmod(self._leader(), LANES))
        for frame in self.frames[1:]:
            frame[:] = self.frames[0]

        def solve(member: int, piece: slice) -> None:
            kernel.solve_packs(address_of(self.frames[member]), address_of(crowd), piece.start, piece.stop)

        self.crew.share(solve, self.pieces)

    def _leader(self) -> int:
        """The middle scenario, which is the most typical one in a range of shocks, or else the next that is alive."""
        middle = len(self.alive) // 2
        later = self.alive[middle:]
        return middle + int(later.argmax()) if later.any() else int(self.alive.argmax())

    def _rescue(self, t: int, given: Array, slots: Any, out: Array) -> None:
        """`given` is the table's column from before the period was solved."""
        state, table = self.state, self.table
        for scenario in np.flatnonzero(self.unsolved).tolist():
            own = state.scenario(scenario)
            found = self._solve_alone(t, scenario, partial(self._known, t, given, own))
            if found:
                results = np.array(found)
                own[state.row(state.solved, t)] = results[state.solved]
                table.now[table.shared, t] = results[table.shared]
                out[:, scenario] = results[slots]
        self.unsolved[:] = False

    def _known(self, t: int, given: Array, own: Array, slot: int, shift: int) -> float:
        if self.state.has(slot, shift):
            return own.item(self.state.row(slot, t + shift))
        return self.table.value(t, slot, shift) if shift else given.item(slot)
