"""The last safety net for a message that would not fit a screen."""

import os

from refimpl.base.text import WHOLE_LISTS

MOST_CHARACTERS = 1600
MOST_LINES = 20


def fitted(message: str) -> str:
    """The start of an over-long message names the place, and its end the remedy, so the middle goes."""
    lines = message.split("\n")
    fits = len(message) <= MOST_CHARACTERS and len(lines) <= MOST_LINES
    if fits or os.environ.get(WHOLE_LISTS) == "1":
        return message
    start = "\n".join(lines[: MOST_LINES * 3 // 4])[: MOST_CHARACTERS * 5 // 8]
    end = "\n".join(message[len(start) :].split("\n")[-(MOST_LINES // 4) :])[-(MOST_CHARACTERS // 4) :]
    left_out = len(message) - len(start) - len(end)
    return f"{start} [{left_out:,} characters left out; {WHOLE_LISTS}=1 shows them] {end}"
