"""The file of accepted changes: a name a line, with the signature of the very change that was accepted."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.formats.reading import decode, read_bytes
from refimpl.graph.printing import clipped
from refimpl.releases.signatures import DIGITS, Finding

HEADER = "# adamref accepted changes, format 2. A name alone accepts any change to it."
ANY_HEADER = re.compile(r"\s*# adamref accepted changes, format (\d+)\.(?: A name alone accepts any change to it\.)?")
ENTRY = re.compile(r"(\w+)(?:[\s,;]+([0-9a-f]{16}|[0-9a-f]{10}))?[\s,;]*")
Renewals = Mapping[tuple[str, str], str]  # from a name and its signature in format 1 to that in format 2


class Line(NamedTuple):
    text: str
    name: str = ""  # none on a line of comment
    signature: str = ""  # none where any change is accepted

    def signed(self, signature: str) -> "Line":
        _, mark, comment = self.text.partition("#")
        return Line(f"{self.name} {signature}  {mark}{comment}".rstrip(), self.name, signature)


class Accepted:
    """A file's lines, as they were written."""

    def __init__(self, lines: Iterable[Line] = ()) -> None:
        self.lines = list(lines)
        self.entries = {(line.name, line.signature) for line in self.lines}

    def accepts(self, name: str, signature: str) -> bool:
        return (name, "") in self.entries or (name, signature) in self.entries

    @property
    def formats(self) -> set[int]:
        """Those that its header states, and those that its signatures have."""
        headers = (ANY_HEADER.match(line.text) for line in self.lines)
        signed = {2 if len(line.signature) == DIGITS else 1 for line in self.lines if line.signature}
        return signed | {int(header[1]) for header in headers if header}

    def renewed(self, renewals: Renewals) -> "Accepted":
        signatures = (renewals.get((line.name, line.signature)) for line in self.lines)
        return Accepted(line.signed(new) if new else line for line, new in zip(self.lines, signatures))

    def text_with(self, differences: Sequence[Finding]) -> str:
        """Every line is kept, and one is added for each difference that they do not accept."""
        lines = [HEADER]
        for line in self.lines:
            header = ANY_HEADER.match(line.text)
            if not header:
                lines.append(line.text)
            elif line.text[header.end() :].strip():
                lines.append(f"#{line.text[header.end() :]}")
        for found in differences:
            if not self.accepts(found.name, found.signature):
                lines.append(f"{found.name} {found.signature}  # {clipped(found.words, 200)}")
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
