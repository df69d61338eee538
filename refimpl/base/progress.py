"""What a long job is at, for a front end that wants to show it."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_watcher: ContextVar[Callable[[str], object] | None] = ContextVar("watcher", default=None)


def report(stage: str) -> None:
    """An empty text says that the work is done."""
    if watcher := _watcher.get():
        watcher(stage)


@contextlib.contextmanager
def watching(watcher: Callable[[str], object]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
