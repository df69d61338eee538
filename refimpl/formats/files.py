"""The one way in which files are written: whole or not at all, never over an input, and as private as before."""

import contextlib
import os
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.formats.inputs import identity, require_no_input
from refimpl.formats.permissions import create_like
from refimpl.formats.reading import cause_of


@contextlib.contextmanager
def replacing(path: Path, is_update: bool = False) -> Iterator[Path]:
    """A temporary path whose content becomes that of `path` if the block succeeds. Symbolic links are followed.

    Only an update, which keeps what the file held, may replace a file that the job has read.
    """
    if not is_update:
        require_no_input(path)
    temporary = None
    try:
        old = _status(path)
        if old and not os.access(path, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only.")
        target = Path(os.path.realpath(path))
        is_device = old is not None and not stat.S_ISREG(old.st_mode)
        folder = Path(tempfile.gettempdir()) if is_device else target.parent
        temporary = folder / f".adamref-{uuid.uuid4().hex}{path.suffix}"
        if is_device:
            temporary.touch(mode=0o600, exist_ok=False)
        elif old:
            create_like(temporary, target)
        yield temporary
        if is_device:
            with temporary.open("rb") as new, path.open("wb") as file:
                shutil.copyfileobj(new, file)
        else:
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {cause_of(error, path)}") from error
    finally:
        if temporary:
            with contextlib.suppress(OSError):
                temporary.unlink()


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def write_file(path: Path, content: str | bytes, is_update: bool = False) -> None:
    with replacing(path, is_update) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def is_same_file(first: Path, second: Path) -> bool:
    return identity(first) == identity(second)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {path} cannot be made: {error.strerror}.") from error
