"""What each of many scenarios remembers: its solved series as far back as they are read, and its own inputs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.native.frames import aligned
from refimpl.solver.native.ir import LANES, PACK_BYTES
from refimpl.solver.native.program import Program


class State:
    """`values` is packs by rows by lanes. Each series has a ring of rows, in which a new period replaces the oldest."""

    def __init__(self, program: Program, varying: Collection[int], count: int, static: bool) -> None:
        _, slots, shifts = program.reads.T
        is_given = np.zeros(program.row_count, dtype=bool)
        is_given[list(varying)] = True
        self.holds = is_given[slots] | (program.is_own[slots] & (shifts < 0) & (not static))  # for each read
        self.lag, self.lead = np.zeros((2, program.row_count), dtype=np.int64)
        np.maximum.at(self.lag, slots[self.holds], -shifts[self.holds])
        np.maximum.at(self.lead, slots[self.holds], shifts[self.holds])
        self.is_given = is_given
        self.depth = self.lag + self.lead + is_given
        self.start = np.cumsum(self.depth) - self.depth
        self.solved = np.flatnonzero(program.is_own & (self.depth > 0))
        self.count = count
        packs, rows = -(-count // LANES), int(self.depth.sum())
        self.values = aligned(packs * rows).reshape(packs, rows, LANES)
        self.pack_bytes = rows * PACK_BYTES

    def row(self, slots: Any, periods: Any) -> Any:
        return self.start[slots] + periods % self.depth[slots]

    def first_pack(self, t: int, data: Array) -> Array:
        """What every pack starts from: the data before period `t`."""
        pack = np.zeros(self.values.shape[1:])
        for lag in range(1, self.lag.max() + 1):
            slots = np.flatnonzero(self.lag >= lag)
            pack[self.row(slots, t - lag)] = data[slots, t - lag, None]
        return pack

    def give(self, slot: int, t: int, values: Any) -> None:
        """One value for each scenario, or one for all. The lanes that are left over copy the last."""
        target = self.values[:, self.row(slot, t)]
        if not np.ndim(values):
            target[:] = values
            return
        whole, rest = divmod(self.count, LANES)
        target[:whole] = values[: whole * LANES].reshape(whole, LANES)
        if rest:
            target[whole] = values[-1]
            target[whole, :rest] = values[-rest:]

    def scenario(self, number: int) -> Array:
        """A view of its rows."""
        return self.values[number // LANES, :, number % LANES]

    def has(self, slot: int, shift: int) -> bool:
        return bool(self.is_given[slot] or 0 < -shift <= self.lag[slot])
