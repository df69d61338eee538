"""Writing whole or not at all."""

import contextlib
import os
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

from refimpl.base.errors import InputError, warn
from refimpl.formats.reading import cause_of


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path whose content becomes that of `path` if the block succeeds. Symbolic links are followed."""
    temporary = None
    try:
        old = _status(path)
        if old and not os.access(path, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only.")
        target = Path(os.path.realpath(path))
        is_device = old is not None and not stat.S_ISREG(old.st_mode)
        folder = Path(tempfile.gettempdir()) if is_device else target.parent
        temporary = folder / f".adamref-{uuid.uuid4().hex}{path.suffix}"
        yield temporary
        if is_device:
            with temporary.open("rb") as new, path.open("wb") as file:
                shutil.copyfileobj(new, file)
        else:
            if old:
                _inherit(temporary, old)
            temporary.replace(target)
            if old and old.st_nlink > 1:  # writing in place would reach them, but could leave half a file
                warn(f"{path} was replaced. Its other names (hard links) keep the old content.")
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


def _inherit(path: Path, old: os.stat_result) -> None:
    """Gives a file the group, owner and permissions of the one that it replaces, as far as we may."""
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    with contextlib.suppress(OSError):  # some network drives have no permissions
        path.chmod(stat.S_IMODE(old.st_mode))


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {path} cannot be made: {error.strerror}.") from error
