"""Bad input. It is defined here so that this package needs nothing from the others."""

import difflib
import os
from collections.abc import Iterable

WHOLE_LISTS = "ADAMREF_WHOLE_LISTS"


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


def listed(items: Iterable[str], most: int = 12, separator: str = ", ") -> str:
    """A list that fits a message. One that is cut gives its count, and says how to see it whole."""
    items = list(items)
    if len(items) <= most or os.environ.get(WHOLE_LISTS) == "1":
        return separator.join(items)
    shown = separator.join(items[:most])
    return f"{shown} and {len(items) - most:,} more ({len(items):,} in all; {WHOLE_LISTS}=1 shows the whole list)"
