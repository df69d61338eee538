"""The file of accepted changes: a name a line, with the signature of the very change that was accepted."""

import re
from pathlib import Path

from refimpl.errors import InputError
from refimpl.formats.files import decode, read_bytes

HEADER = "# adamref accepted changes, format 1. A name alone accepts any change to it.\n"
LINE = re.compile(r"(\w+)(?:[\s,;]+([0-9a-f]{10}))?[\s,;]*")


def read_accepted(path: Path) -> set[tuple[str, str]]:
    """Pairs of name and signature, which is empty for any change."""
    if path.is_file() and not path.stat().st_size:
        return set()
    accepted = set()
    for number, line in enumerate(decode(read_bytes(path)).split("\n"), 1):
        if content := line.partition("#")[0].strip().lower():
            if not (match := LINE.fullmatch(content)):
                raise InputError(f"{path}, line {number}: expected a name, perhaps a signature, and a # comment.")
            accepted.add((match[1], match[2] or ""))
    return accepted


def accepted_text(changes: list[tuple[str, str, str]]) -> str:
    """From name, signature and words."""
    return HEADER + "".join(f"{name} {signature}  # {words[:200]}\n" for name, signature, words in changes)
