"""What every public function shares: its warnings reach the caller once, and no output replaces one of its inputs."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

from refimpl.api.types import Names, Result
from refimpl.base import progress
from refimpl.base.errors import DataWarning, InputError
from refimpl.base.findings import REFUSALS, admitted, warnings_among
from refimpl.base.notes import Note
from refimpl.base.text import listed, short
from refimpl.formats.inputs import job_reading
from refimpl.formats.sources import as_names
from refimpl.graph.model import Model

P = ParamSpec("P")
R = TypeVar("R")
FILES = "_files"  # on a result, a model or a frame: the files that it was made from

_listener: ContextVar[Callable[[Note], object] | None] = ContextVar("listener", default=None)


def as_codes(allow: Names) -> frozenset[str]:
    """The codes of the refusals that are to be warnings."""
    codes = frozenset(as_names(allow))
    if unknown := sorted(codes - REFUSALS.keys()):
        raise InputError(f"'{short(unknown[0])}' cannot be allowed. These can: {listed(REFUSALS, most=40)}.")
    return codes


@contextlib.contextmanager
def listening(listener: Callable[[Note], object]) -> Iterator[None]:
    """Within the block, this thread's warnings go to the listener, and none is issued."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(notes: Iterable[Note]) -> None:
    """Hands on the warnings among a result's notes. Only a job may call it."""
    listener = _listener.get()
    assert listener, "Warnings are announced within a job."
    for note in warnings_among(admitted(notes)):
        listener(note)


def job(function: Callable[P, R]) -> Callable[P, R]:
    """Marks a public function or method. The outermost one issues the warnings, as from its caller's line."""

    @functools.wraps(function)
    def run(*arguments: P.args, **keywords: P.kwargs) -> R:
        found: list[Note] = []
        given = [file for argument in (*arguments, *keywords.values()) for file in _facts(argument).get(FILES, ())]
        with job_reading(given) as files, listening(_listener.get() or found.append):
            try:
                result = function(*arguments, **keywords)
            finally:
                progress.report("")
        if files:
            _facts(arguments[0] if function.__name__ == "__init__" else result)[FILES] = sorted(files)
        for note in dict.fromkeys(found):
            warnings.warn(DataWarning(note), stacklevel=2)
        return result

    return run


def _facts(value: Any) -> dict[str, Any]:
    """Where a value keeps its files. Most values have no such place."""
    if isinstance(value, Result) or (isinstance(value, Model) and not value.block):
        return vars(value)
    return getattr(value, "attrs", {})
