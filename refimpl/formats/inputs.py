"""The files that the running job has read. No output of that job may take the place of one."""

import contextlib
import os
from collections.abc import Collection, Iterator
from contextvars import ContextVar
from pathlib import Path

from refimpl.base.errors import InputError

_jobs: ContextVar[tuple[set[str], ...]] = ContextVar("jobs", default=())  # the outermost first


@contextlib.contextmanager
def job_reading(files: Collection[str] = (), is_apart: bool = False) -> Iterator[set[str]]:
    """The inputs of a job: these real paths, and all that the block reads.

    Unless it is apart, a job around it gets them too.
    """
    inputs: set[str] = set()
    token = _jobs.set((inputs,) if is_apart else (*_jobs.get(), inputs))
    try:
        for job in _jobs.get():
            job.update(files)
        yield inputs
    finally:
        _jobs.reset(token)


def record_input(path: str | Path) -> None:
    for inputs in _jobs.get():
        inputs.add(os.path.realpath(path))


def identity(path: str | Path) -> tuple[int, int] | str:
    """What all names of one file have in common, through symbolic and hard links."""
    with contextlib.suppress(OSError):
        status = Path(path).stat()
        if status.st_ino:  # some network drives do not number their files
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def require_no_input(path: Path) -> None:
    for file in next(iter(_jobs.get()), ()):
        if os.path.isfile(file) and identity(file) == identity(path):  # noqa: PTH113 (never raises)
            alias = "" if Path(file).name == path.name else f" (it is the same file as {file})"
            raise InputError(f"{path} is an input here{alias}, and would be overwritten. Choose another name.")
