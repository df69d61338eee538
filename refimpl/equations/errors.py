"""Bad input. It is defined here so that this package needs nothing from the others."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used; the message names the place and the cause."""


class GapError(InputError):
    """A whole-sample method met an observation that is missing or cannot be computed."""

    def __init__(self, position: int) -> None:
        super().__init__(f"Observation {position + 1} is in the sample, but is missing or cannot be computed.")
        self.position = position


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing."""
    close = difflib.get_close_matches(name.lower(), list(known), n=3)
    return f" Did you mean {' or '.join(close)}?" if close else ""
