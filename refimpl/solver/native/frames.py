"""The memory that tapes work on: a pack for each value, and room for the solvers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.native.ir import LANES, PACK_BYTES, WORD
from refimpl.solver.plan import Constant, Value


def integers(values: Iterable[Any]) -> Any:
    return np.array(list(values), dtype=np.int64)


def address_of(array: Any) -> int:
    """The caller must keep the array for as long as the address is in use."""
    return array.__array_interface__["data"][0]


def aligned(packs: int) -> Array:
    """Packs by lanes, not yet filled. No pack straddles more lines of the cache than it must."""
    room = np.empty((packs + 1) * LANES)
    skipped = -address_of(room) % PACK_BYTES // WORD
    return room[skipped : skipped + packs * LANES].reshape(packs, LANES)


class Places:
    """Hands out places, which are bytes from the frame's start."""

    def __init__(self) -> None:
        self._places: dict[Value, int] = {}
        self._aliases: dict[Value, Value] = {}
        self._size = PACK_BYTES  # the first holds the mode

    def room(self, size: int) -> int:
        start = self._size
        self._size += size + -size % PACK_BYTES
        return start

    def of(self, value: Value) -> int:
        place = self._places.get(value)
        if place is None:
            place = self.of(self._aliases[value]) if value in self._aliases else self.room(PACK_BYTES)
            self._places[value] = place
        return place

    def row(self, values: Sequence[Value]) -> int:
        """Puts values that have no place yet side by side."""
        start = self.room(len(values) * PACK_BYTES)
        self._places.update(zip(values, range(start, self._size, PACK_BYTES)))
        return start

    def alias(self, value: Value, same: Value) -> None:
        self._aliases[value] = same

    def frames(self) -> "Frames":
        constants = {place: value.constant for value, place in self._places.items() if isinstance(value, Constant)}
        return Frames(self._size // PACK_BYTES, constants)


class Frames:
    """Frames of one layout, with its constants in place."""

    def __init__(self, packs: int, constants: dict[int, float]) -> None:
        self._packs = packs
        self._constant_packs = integers(constants) // PACK_BYTES
        self._constants = np.array(list(constants.values()))
        self._idle: list[Array] = []

    def new(self) -> Array:
        frame = aligned(self._packs)
        frame.fill(np.nan)
        frame[self._constant_packs] = self._constants[:, None]
        return frame

    @contextmanager
    def borrowed(self) -> Iterator[Array]:
        """One that may have been used before, which saves a short run much of its time."""
        try:
            frame = self._idle.pop()
        except IndexError:
            frame = self.new()
        yield frame
        self._idle.append(frame)
