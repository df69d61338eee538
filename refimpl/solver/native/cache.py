"""Keeps machine code between processes. It will be run, so it is private and checked, and on any doubt made anew."""

import contextlib
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

DIGEST_BYTES = 32
MOST_FILES = 8  # for other versions and processors; the oldest go


def folder() -> Path:
    return platformdirs.user_cache_path("adamref", appauthor=False)


def kept(key: bytes, make: Callable[[], bytes]) -> bytes:
    """What `make` gives. `key` holds all that it depends on."""
    name = hashlib.sha256(key).hexdigest()
    with contextlib.suppress(OSError, RuntimeError):  # a user may have no home
        if code := _read(_private_folder() / f"{name}.kernel"):
            return code
    code = make()
    with contextlib.suppress(OSError, RuntimeError):
        _write(_private_folder() / f"{name}.kernel", code)
    return code


def _private_folder() -> Path:
    path = folder()
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    _require_private(path.lstat(), stat.S_ISDIR)
    return path


def _require_private(status: os.stat_result, is_of_its_kind: Callable[[int], bool]) -> None:
    """On Windows the folder lies in the user's profile, and has its protection."""
    is_open = hasattr(os, "geteuid") and (status.st_uid != os.geteuid() or status.st_mode & 0o077)
    if is_open or not is_of_its_kind(status.st_mode):
        raise PermissionError


def _digest(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    _require_private(path.lstat(), stat.S_ISREG)
    with path.open("rb") as file:
        _require_private(os.fstat(file.fileno()), stat.S_ISREG)  # what was opened, whatever has been moved since
        digest, code = file.read(DIGEST_BYTES), file.read()
    return code if digest == _digest(path, code) else None


def _write(path: Path, code: bytes) -> None:
    handle, name = tempfile.mkstemp(".kernel", dir=path.parent)
    with os.fdopen(handle, "wb") as file:
        file.write(_digest(path, code) + code)
    Path(name).replace(path)
    for old in sorted(path.parent.glob("*.kernel"), key=lambda file: file.lstat().st_mtime)[:-MOST_FILES]:
        old.unlink()
