"""The file of accepted changes: a name a line, with the signature of the very change that was accepted."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from refimpl.errors import InputError, short
from refimpl.formats.reading import decode, read_bytes
from refimpl.graph.printing import clipped
from refimpl.releases.signatures import DIGITS

HEADER = "# adamref accepted changes, format 2. A name alone accepts any change to it."
ANY_HEADER = re.compile(r"\s*# adamref accepted changes, format (\d+)\.(?: A name alone accepts any change to it\.)?")
ENTRY = re.compile(r"(\w+)(?:[\s,;]+([0-9a-f]{16}|[0-9a-f]{10}))?[\s,;]*")


class Acceptable(Protocol):
    name: str
    signature: str
    format_1_signature: str  # empty for what format 1 did not see

    @property
    def words(self) -> str: ...


@dataclass
class Finding:
    """A difference between the releases that lies outside their equations."""

    name: str
    words: str
    signature: str
    format_1_signature: str = ""


class Line(NamedTuple):
    text: str
    name: str = ""  # none on a line of comment
    signature: str = ""  # none where any change is accepted


class Accepted:
    """A file's lines, as they were written."""

    def __init__(self, lines: Iterable[Line] = ()) -> None:
        self.lines = list(lines)
        self.entries = {(line.name, line.signature) for line in self.lines}

    def accepts(self, change: Acceptable) -> bool:
        signatures = ("", change.signature, change.format_1_signature)
        return any((change.name, signature) in self.entries for signature in signatures)

    @property
    def in_format_1(self) -> list[str]:
        """The names with a signature of format 1."""
        return [line.name for line in self.lines if len(line.signature) == DIGITS[1]]

    @property
    def is_format_1(self) -> bool:
        headers = (ANY_HEADER.match(line.text) for line in self.lines)
        return bool(self.in_format_1) or any(header and header[1] == "1" for header in headers)

    def text_with(self, changes: Sequence[Acceptable]) -> str:
        """Every line is kept, with the format 2 signature where it accepts one of the changes. The others are added."""
        renewed = {(c.name, c.format_1_signature): c.signature for c in changes if c.format_1_signature}
        lines = [HEADER]
        for line in self.lines:
            header = ANY_HEADER.match(line.text)
            if header and line.text[header.end() :].strip():
                lines.append(f"#{line.text[header.end() :]}")
            elif (line.name, line.signature) in renewed:
                _, mark, comment = line.text.partition("#")
                lines.append(f"{line.name} {renewed[line.name, line.signature]}  {mark}{comment}".rstrip())
            elif not header:
                lines.append(line.text)
        for change in changes:
            if not self.accepts(change):
                lines.append(f"{change.name} {change.signature}  # {clipped(change.words, 200)}")
        return "\n".join(lines) + "\n"


def read_accepted(path: Path) -> Accepted:
    if path.is_file() and not path.stat().st_size:
        return Accepted()
    texts = decode(read_bytes(path)).removesuffix("\n").split("\n")
    return Accepted(_line(text, place=f"{path}, line {number}") for number, text in enumerate(texts, 1))


def _line(text: str, place: str) -> Line:
    header = ANY_HEADER.match(text)
    if header and header[1] not in ("1", "2"):
        raise InputError(f"{place}: format {short(header[1])} needs a newer adamref. This one reads 1 and 2.")
    content = text.partition("#")[0].strip().lower()
    if not content.strip(",; \t"):
        return Line(text)
    entry = ENTRY.fullmatch(content)
    if not entry:
        raise InputError(f"{place}: expected a name, perhaps a signature, and a # comment.")
    return Line(text, name=entry[1], signature=entry[2] or "")
