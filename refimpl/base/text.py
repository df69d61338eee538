"""Names, lists and users' texts, cut to fit a message."""

import difflib
import os
from collections.abc import Iterable
from typing import Any

WHOLE_LISTS = "ADAMREF_WHOLE_LISTS"
LONGEST_QUOTE = 60


def listed(items: Iterable[str], most: int = 12, separator: str = ", ") -> str:
    """A list that fits a message. One that is cut gives its count, and says how to see it whole."""
    items = list(items)
    if len(items) <= most or os.environ.get(WHOLE_LISTS) == "1":
        return separator.join(items)
    shown = separator.join(items[:most])
    return f"{shown} and {len(items) - most:,} more ({len(items):,} in all; {WHOLE_LISTS}=1 shows the whole list)"


def short(text: Any) -> str:
    """A user's text on one line. If it is long, its start and its end."""
    line = " ".join(str(text).split())
    if len(line) <= LONGEST_QUOTE:
        return line
    return f"{line[: LONGEST_QUOTE - 15]}...{line[-12:]}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing."""
    close = difflib.get_close_matches(name.lower(), list(known), n=3)
    return f" Did you mean {' or '.join(close)}?" if close else ""
