"""Shares out pieces of work among the processor's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Piece = TypeVar("Piece")


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    """The calling thread is member 0, and works too."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(size - 1, 1))

    def share(self, work: Callable[[int, Piece], object], pieces: Iterable[Piece], together: bool = True) -> None:
        """Calls `work(member, piece)` for each piece. After Ctrl-C or an error, no further piece is begun."""
        waiting = deque(pieces)

        def take_turns(member: int) -> None:
            while True:
                try:
                    piece = waiting.popleft()
                except IndexError:
                    return
                work(member, piece)

        members = min(self.size, len(waiting)) if together else 1
        others = [self._pool.submit(take_turns, member) for member in range(1, members)]
        try:
            take_turns(0)
        finally:
            waiting.clear()
            wait(others)
        for other in others:
            other.result()
