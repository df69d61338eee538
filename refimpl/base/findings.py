"""What a check does with what it finds. Checks return notes, and results carry them.

- There is one right thing to do: it is done, and told in a `remark`.
- The result is right, but uncertain: a `warning`.
- The result would be wrong, or the input has two readings: an `InputError`. Where that rests on a threshold, which can
  be wrong about real data, the check returns a `refusal`, and `admitted` raises it unless the user allows its code.
"""

from collections.abc import Collection, Iterable

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note, Option, Remedy


def remark(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    return Note(kind, text, *remedies, names=names, code=code)


def warning(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    return Note(kind, text, *remedies, names=names, code=code, is_warning=True)


def refusal(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    return Note(kind, text, *remedies, names=names, code=code, is_warning=True, is_refusal=True)


def admitted(notes: Iterable[Note], allow: Collection[str] = ()) -> list[Note]:
    """The notes, each once, with an allowed refusal as a warning. Any other refusal is raised."""
    found = list(dict.fromkeys(notes))
    for note in found:
        if note.is_refusal and note.code not in allow:
            way_round = Remedy("If this is as you mean it, give {}.", Option("allow", note.code))
            raise InputError(note.changed(text=f"{note.text} [{note.code}]"), way_round)
    return [note.changed(is_refusal=False) if note.is_refusal else note for note in found]


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.is_warning]
