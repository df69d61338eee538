"""The core's messages for a terminal: with remedies in the running command's flags, and cut to fit a screen."""

import os
import shutil
import sys
import time
from collections.abc import Mapping

import click

from refimpl.base.notes import Option, Speller, Tool, as_note
from refimpl.base.text import WHOLE_LISTS

COMMANDS = {"evaluate": "eval", "describe": "list"}  # where the Python function has another name


def speller(command: click.Command | None) -> Speller:
    """An option's name in Python is the name under which its flag arrives."""
    parameters = command.params if command else []
    flags = {parameter.name: parameter for parameter in parameters if isinstance(parameter, click.Option)}

    def spell(mention: Option | Tool) -> str | None:
        if isinstance(mention, Tool):
            words = ["adamref", COMMANDS.get(mention.name, mention.name), mention.argument]
            return f"`{' '.join(filter(None, words))}`"
        return _as_flag(flags[mention.name], mention) if mention.name in flags else None

    return spell


def worded(message: str) -> str:
    """A note, or any text, for the command that is running."""
    context = click.get_current_context(silent=True)
    return as_note(message).worded(speller(context.command if context else None))


def _as_flag(flag: click.Option, option: Option) -> str | None:
    value = option.value
    if value is False:
        return next(iter(flag.secondary_opts), None)
    if value is None or value is True:
        return flag.opts[0]
    if isinstance(value, Mapping):
        value = " ".join(f"{key}={part}" for key, part in value.items())
    elif option.name == "frequency":
        value = {1: "a", 4: "q", 12: "m"}.get(int(value), value)
    elif " " in str(value):
        value = f'"{value}"'
    return f"{flag.opts[0]} {value}"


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


PATIENCE = 2  # seconds


class StatusLine:
    """Shows in a terminal what a job is at, once it has taken a while."""

    def __init__(self) -> None:
        self._start, self._shown = time.monotonic(), ""

    def __call__(self, stage: str) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= PATIENCE and sys.stderr.isatty() and (stage or self._shown):
            line = stage and f"{seconds:.0f} s: {stage}"[: shutil.get_terminal_size().columns - 1]
            click.echo(f"{line:<{len(self._shown)}}\r", err=True, nl=False)
            self._shown = line
