"""Keeps a user's text short when a message quotes it."""

from typing import Any

LONGEST_QUOTE = 60


def short(text: Any) -> str:
    """The text on one line. If it is long, its start and its end."""
    line = " ".join(str(text).split())
    if len(line) <= LONGEST_QUOTE:
        return line
    return f"{line[: LONGEST_QUOTE - 15]}...{line[-12:]}"
