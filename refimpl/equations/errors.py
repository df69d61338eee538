"""Bad input. It is defined here so that this package needs nothing from the others."""

import difflib
from collections.abc import Iterable
from typing import Any, Self

from refimpl.equations.messages import Remedy, Speller, as_note


class InputError(ValueError):
    """The input cannot be used. `cause` names the place and the cause, and `remedies` say what would help.

    Examples
    --------
    >>> try:
    ...     adamref.lag(1.5)
    ... except adamref.InputError as error:
    ...     print(error.cause)
    A plain number cannot be lagged: give a series with one value a period.
    """

    def __init__(self, cause: str = "", *remedies: Remedy) -> None:
        self.note = as_note(cause, *remedies)
        super().__init__(str(self.note))

    def __reduce__(self) -> tuple[Any, ...]:
        """Subclasses take other arguments, so a copy is made without calling them."""
        return type(self).__new__, (type(self), *self.args), vars(self)

    @property
    def cause(self) -> str:
        return self.note.text

    @property
    def code(self) -> str:
        """That of its note. Where the message offers it, `allow=` takes it."""
        return self.note.code

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.note.remedies

    def worded(self, spell: Speller) -> str:
        return self.note.worded(spell)

    def within(self, place: str) -> Self:
        """The same error, with the words for its place in front."""
        self.note = self.note.changed(text=place + self.cause)
        self.args = (str(self.note),)
        return self


class GapError(InputError):
    """A whole-sample method met an observation that is missing or cannot be computed."""

    def __init__(self, position: int) -> None:
        super().__init__(f"Observation {position + 1} is in the sample, but is missing or cannot be computed.")
        self.position = position


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing."""
    close = difflib.get_close_matches(name.lower(), list(known), n=3)
    return f" Did you mean {' or '.join(close)}?" if close else ""
