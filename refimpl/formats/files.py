"""Reading within limits, and writing whole or not at all."""

import codecs
import contextlib
import io
import os
import shutil
import stat
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from refimpl.errors import InputError, warn

MEGABYTE = 1 << 20
MAX_FILE = 256 * MEGABYTE  # on disk, and again when unpacked
LOCKED = (5, 32, 33)  # Windows: access denied, and a file or a part of it in use
IS_WINDOWS = os.name == "nt"


def read_bytes(path: Path, limit: int = MAX_FILE) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # a pipe tells none
            content = b"" if size > limit else file.read() if size else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {_cause(error, path)}") from error
    if max(size, len(content)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB.")
    if not content:
        raise InputError(f"{path}: the file is empty.")
    return content


def _cause(error: OSError, path: Path) -> str:
    """Windows locks a file that is open in Excel. Python's `open` then reports just a lack of permission."""
    is_denied = IS_WINDOWS and isinstance(error, PermissionError) and error.filename in (path, str(path))
    if (is_denied or getattr(error, "winerror", None) in LOCKED) and os.path.isfile(path):  # noqa: PTH113 (never raises)
        return "it seems to be open in another program. Close it in Excel, or wherever it is open, and try again."
    return f"{error.strerror or error}."


def decode(content: bytes) -> str:
    """UTF-16 or UTF-8 if it looks so, else Windows-1252; lines end in LF."""
    head = content[:200]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    elif any(half and half.count(0) > 0.9 * len(half) for half in (head[::2], head[1::2])):
        text = content.decode("utf-16-le" if head[0] else "utf-16-be", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return text.replace("\xa0", " ").replace("\0", " ").replace("\xad", "").replace("\ufeff", "")


def unpack(content: bytes, source: str) -> dict[str, bytes]:
    """The members of a zip archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_FILE:
                raise InputError(f"{source}: it unpacks to more than the limit of {MAX_FILE // MEGABYTE} MB.")
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{source}: the archive uses a compression that is not supported.")
            # Reading no more than the declared size keeps an archive that lies about it in bounds.
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{source}: the archive is damaged or cut short ({error}).") from error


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
        raise InputError(f"{path} cannot be written: {_cause(error, path)}") from error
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
