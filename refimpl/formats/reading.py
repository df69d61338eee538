"""A file's bytes, text and members, within limits."""

import io
import math
import os
import zipfile
import zlib
from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.formats.inputs import record_input

MEGABYTE = 1 << 20
MAX_FILE = 256 * MEGABYTE  # on disk, and again when unpacked
LOCKED = (5, 32, 33)  # Windows: access denied, and a file or a part of it in use
IS_WINDOWS = os.name == "nt"
# The first that fits is taken, since a short text passes for many. Latin-1 has the five bytes that Windows-1252 lacks.
ENCODINGS = ["utf_8", "utf_16", "cp1252", "latin_1"]


def read_bytes(path: Path, limit: int = MAX_FILE) -> bytes:
    record_input(path)
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # a pipe tells none
            content = b"" if size > limit else file.read() if size else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {cause_of(error, path)}") from error
    if max(size, len(content)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB.")
    if not content:
        raise InputError(f"{path}: the file is empty.")
    return content


def cause_of(error: OSError, path: Path) -> str:
    """Windows locks a file that is open in Excel. Python's `open` then reports just a lack of permission."""
    is_denied = IS_WINDOWS and isinstance(error, PermissionError) and error.filename in (path, str(path))
    if (is_denied or getattr(error, "winerror", None) in LOCKED) and os.path.isfile(path):  # noqa: PTH113 (never raises)
        return "it seems to be open in another program. Close it in Excel, or wherever it is open, and try again."
    return f"{error.strerror or error}."


def decode(content: bytes) -> str:
    """The text, with lines that end in LF, and without invisible characters."""
    from charset_normalizer import from_bytes

    readings = from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    text = str(min(readings, key=lambda reading: ENCODINGS.index(reading.encoding)))
    text = text.replace("\0", "").replace("\xad", "").replace("\ufeff", "").replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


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
