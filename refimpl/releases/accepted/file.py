"""The file of accepted changes. A line has a rename, or some names with the signature of their very changes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.formats.reading import decode, read_bytes
from refimpl.graph.printing import clipped
from refimpl.releases.signatures import DIGITS, joint_signature

HEADER = "# adamref accepted changes, format 3. A name alone accepts any change to it."
ANY_HEADER = re.compile(r"\s*# adamref accepted changes, format (\d+)\.(?: A name alone accepts any change to it\.)?")
ENTRY = re.compile(r"(\w+)(?:[\s,;]+([0-9a-f]{16}|[0-9a-f]{10}))?[\s,;]*")
JOINT_ENTRY = re.compile(r"(\w+(?:\s*\+\s*\w+)+)[\s,;]+([0-9a-f]{16})[\s,;]*")
RENAME = re.compile(r"(\w+)\s*(?:->|→)\s*(\w+)[\s,;]*")
Renewals = Mapping[tuple[str, str], str]  # from a name and its signature in format 1 to that of today


class Line(NamedTuple):
    text: str
    names: tuple[str, ...] = ()  # none on a line of comment, or of a rename
    signature: str = ""  # none where any change is accepted
    rename: tuple[str, str] | None = None

    @classmethod
    def of_changes(cls, signatures: Mapping[str, str], words: str) -> "Line":
        signed = joint_signature(signatures)
        return cls(f"{'+'.join(signatures)} {signed}  # {clipped(words, 200)}", tuple(signatures), signed)

    @classmethod
    def of_rename(cls, old: str, new: str) -> "Line":
        return cls(f"{old} -> {new}  # renamed", rename=(old, new))

    @property
    def name(self) -> str:
        return "+".join(self.names)

    def signed(self, signature: str) -> "Line":
        _, mark, comment = self.text.partition("#")
        return Line(f"{self.name} {signature}  {mark}{comment}".rstrip(), self.names, signature)


class Accepted:
    """A file's lines, as they were written."""

    def __init__(self, lines: Iterable[Line] = ()) -> None:
        self.lines = list(lines)
        self.entries = {(line.name, line.signature) for line in self.lines}
        self.renames = {line.rename for line in self.lines}

    def accepts(self, name: str, signature: str) -> bool:
        return (name, "") in self.entries or (name, signature) in self.entries

    def jointly(self, signatures: Mapping[str, str]) -> set[str]:
        """The equations of the lines that have several, all of which differ just as they did."""
        joint = (line for line in self.lines if line.names[1:] and signatures.keys() >= set(line.names))
        holding = (line for line in joint if line.signature == joint_signature({x: signatures[x] for x in line.names}))
        return {name for line in holding for name in line.names}

    @property
    def formats(self) -> set[int]:
        """Those that its header states, and those that its signatures have."""
        headers = (ANY_HEADER.match(line.text) for line in self.lines)
        signed = {2 if len(line.signature) == DIGITS else 1 for line in self.lines if line.signature}
        return signed | {int(header[1]) for header in headers if header}

    def renewed(self, renewals: Renewals) -> "Accepted":
        signatures = (renewals.get((line.name, line.signature)) for line in self.lines)
        return Accepted(line.signed(new) if new else line for line, new in zip(self.lines, signatures))

    def text_with(self, more: Sequence[Line]) -> str:
        """Every line is kept."""
        lines = [HEADER]
        for line in self.lines:
            header = ANY_HEADER.match(line.text)
            if not header:
                lines.append(line.text)
            elif line.text[header.end() :].strip():
                lines.append(f"#{line.text[header.end() :]}")
        return "\n".join([*lines, *(line.text for line in more)]) + "\n"


def read_accepted(path: Path) -> Accepted:
    if path.is_file() and not path.stat().st_size:
        return Accepted()
    texts = decode(read_bytes(path)).removesuffix("\n").split("\n")
    return Accepted(_line(text, place=f"{path}, line {number}") for number, text in enumerate(texts, 1))


def _line(text: str, place: str) -> Line:
    header = ANY_HEADER.match(text)
    if header and header[1] not in ("1", "2", "3"):
        raise InputError(f"{place}: format {short(header[1])} needs a newer adamref. This one reads 1 to 3.")
    content = text.partition("#")[0].strip().lower()
    if not content.strip(",; \t"):
        return Line(text)
    if rename := RENAME.fullmatch(content):
        return Line(text, rename=(rename[1], rename[2]))
    entry = ENTRY.fullmatch(content) or JOINT_ENTRY.fullmatch(content)
    if not entry:
        raise InputError(f"{place}: expected a name and perhaps a signature, or old -> new, and a # comment.")
    return Line(text, names=tuple(re.findall(r"\w+", entry[1])), signature=entry[2] or "")


def lines_to_keep(path: Path, was_accepted_from: bool) -> Accepted:
    """Those of a file that is about to be written. Any list of words reads as names, so that alone proves nothing."""
    if not path.is_file():
        return Accepted()
    try:
        kept = read_accepted(path)
    except InputError as error:
        raise error.within(f"{path} is not overwritten, since it cannot be read as accepted changes. ") from error
    if was_accepted_from or kept.formats or not any(line.text.strip() for line in kept.lines):
        return kept
    raise InputError(
        f"{path} is not overwritten, since it has neither the header nor a signature of accepted changes. "
        "Choose another name.",
        Remedy("If it does hold accepted changes, give it as {} too.", Option("accept")),
    )
