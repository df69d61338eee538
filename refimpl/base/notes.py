"""Messages as values. The core says what is the matter and which option would help; a front end spells the option."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

READING_OPTIONS = ("decimal", "duplicates", "frequency", "sheet")  # in Python, only read_bank has them


@dataclass(frozen=True)
class Option:
    """A keyword of the public functions, perhaps with a value: True, a text, a number, or a sample pair."""

    name: str
    value: bool | str | float | Mapping[str, str] | None = None


@dataclass(frozen=True)
class Tool:
    """A public function, perhaps with its first argument."""

    name: str
    argument: str = ""


Speller = Callable[[Option | Tool], str | None]  # None for what a front end does not have


def in_python(mention: Option | Tool) -> str:
    if isinstance(mention, Tool):
        return f"adamref.{mention.name}({mention.argument and repr(mention.argument)})"
    keyword = f"{mention.name}={'...' if mention.value is None else repr(mention.value)}"
    return f"read_bank({keyword})" if mention.name in READING_OPTIONS else keyword


class Remedy:
    """A whole sentence with a {} for each mention. A front end that lacks one of them leaves the sentence out."""

    def __init__(self, sentence: str, *mentions: Option | Tool) -> None:
        self.sentence = sentence
        self.mentions = mentions

    def __repr__(self) -> str:
        return f"Remedy({self.worded(in_python)!r})"

    def worded(self, spell: Speller) -> str:
        spelt = [spell(mention) for mention in self.mentions]
        if None in spelt:
            return ""
        first, *rest = self.sentence.split("{}", len(spelt))
        return first + "".join(f"{mention}{words}" for mention, words in zip(spelt, rest))


class Kind(Enum):
    """What a note is about, for code that treats some apart.

    Examples
    --------
    >>> run = adamref.simulate("apr23", period="2025:2027")
    >>> any(note.kind is adamref.Kind.CONSTRUCTED for note in run.notes)
    True
    """

    GENERAL = auto()
    CONSTRUCTED = auto()  # the data are no observations
    STAND_IN = auto()  # a value that no source gives
    SCOPE = auto()  # a block is not the full model
    HELD_FIXED = auto()
    SHOCK = auto()  # how to read this run's shocks
    DRAWS = auto()
    SAMPLE = auto()
    UNITS = auto()  # per cent for fractions, or another base year
    CONSTANTS = auto()  # the published constants do not suit the data
    ASSUMED = auto()  # a gap was filled by a rule
    ENGINE = auto()  # which one solved the model


class Note(str):
    """A finding about a result. It is a string, worded for Python, that also has the fields below.

    Attributes
    ----------
    code : str
        Such as "short-sample". Unlike the words, it stays the same from release to release.
    is_warning : bool
        Whether the result is uncertain. Any other note says what was done.
    kind : Kind
        What it is about.
    names : tuple of str
        The series that it is about, also those cut from the text.

    Examples
    --------
    >>> run = adamref.simulate("apr23", period="2025:2027")
    >>> held = next(note for note in run.notes if note.code == "held-fixed")
    >>> "cpuxh" in held.names, held.is_warning
    (True, False)
    """

    kind: Kind
    text: str  # without the remedies
    remedies: tuple[Remedy, ...]
    names: tuple[str, ...]
    code: str
    is_warning: bool
    is_refusal: bool  # it stops the job, unless the user allows its code

    def __new__(
        cls,
        kind: Kind,
        text: str,
        *remedies: Remedy,
        names: Iterable[str] = (),
        code: str = "",
        is_warning: bool = False,
        is_refusal: bool = False,
    ) -> Self:
        note = super().__new__(cls, _joined(text, remedies, in_python))
        note.kind, note.text, note.remedies, note.names = kind, text, remedies, tuple(names)
        note.code = code or kind.name.lower().replace("_", "-")
        note.is_warning, note.is_refusal = is_warning, is_refusal
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.kind, self.text, *self.remedies

    def worded(self, spell: Speller) -> str:
        return _joined(self.text, self.remedies, spell)

    def changed(self, **fields: Any) -> "Note":
        """The same note with other values in some fields."""
        fields = vars(self) | fields
        return Note(fields.pop("kind"), fields.pop("text"), *fields.pop("remedies"), **fields)


def as_note(message: str, *remedies: Remedy) -> Note:
    if isinstance(message, Note):
        return message.changed(remedies=(*message.remedies, *remedies))
    return Note(Kind.GENERAL, message, *remedies)


def _joined(text: str, remedies: Iterable[Remedy], spell: Speller) -> str:
    sentences = [text, *(remedy.worded(spell) for remedy in remedies)]
    return " ".join(filter(None, sentences))
