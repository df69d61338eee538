"""The `adamref` command: arguments in, results out. Each command imports its work only when it runs."""

import atexit
import contextlib
import gc
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, NoReturn

import click

from refimpl.base import progress
from refimpl.base.errors import InputError
from refimpl.base.notes import Note
from refimpl.cli import (
    banks,
    catalogue,
    check,
    estimation,
    experiments,
    forecasting,
    models,
    simulation,
    spreadsheets,
)
from refimpl.cli.messages import StatusLine, fitted, worded
from refimpl.formats.inputs import job_reading

BAD_INPUT, INTERRUPTED = 2, 130


def _fail(message: str, status: int) -> NoReturn:
    click.echo(fitted(message), err=True)
    sys.exit(status)


def _was_interrupted(error: BaseException | None) -> bool:
    """A library that is interrupted may raise an error of its own instead, as an import does."""
    while error and not isinstance(error, KeyboardInterrupt | click.Abort):
        error = error.__context__
    return error is not None


@contextlib.contextmanager
def _exit_status() -> Iterator[None]:
    """Left to click, Ctrl-C and a closed pipe would exit with 1, which says that a check found differences."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        if _was_interrupted(error):
            _fail("Interrupted.", INTERRUPTED)
        if isinstance(error, InputError | MemoryError):
            _fail(f"Error: {str(error) or 'there is not enough memory for this.'}", BAD_INPUT)
        if isinstance(error, BrokenPipeError):
            sys.stdout = io.StringIO()  # Python would try the pipe again on its way out
            sys.exit(BAD_INPUT)
        if isinstance(error, click.UsageError) and not isinstance(error, click.exceptions.NoArgsIsHelpError):
            raise click.UsageError(fitted(error.format_message()), error.ctx) from error
        raise


class Commands(click.Group):
    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with _exit_status():
            return super().make_context(*args, **kwargs)

    def invoke(self, context: click.Context) -> Any:
        from refimpl.api.jobs import listening

        shown: set[str] = set()

        def show(note: Note) -> None:
            if note not in shown:
                shown.add(note)
                progress.report("")
                click.echo(fitted(f"Warning: {worded(note)}"), err=True)

        with _exit_status(), job_reading(), listening(show), progress.watching(StatusLine()):
            return super().invoke(context)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="adamref")
def adamref() -> None:
    """ADAM's housing and wage equations: reference, spreadsheet functions, release check and simulator.

    Exit status: 0 success, 1 a check found differences, 2 bad input or no solution, 130 interrupted.
    """


def _with_own_flags(command: click.Command) -> click.Command:
    """Makes the command word an error's remedies, which it must do while it is the one running."""
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            _with_own_flags(inner)
    elif work := command.callback:

        def callback(**arguments: Any) -> Any:
            try:
                return work(**arguments)
            except InputError as error:
                raise InputError(worded(error.note)) from error

        command.callback = callback
    return command


for _module in (banks, catalogue, check, estimation, forecasting, models, simulation, spreadsheets):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            adamref.add_command(_with_own_flags(_command))
adamref.add_command(_with_own_flags(experiments.experiment))


def main() -> None:
    gc.set_threshold(1_000_000)  # a model is millions of objects without cycles, which would be scanned again and again
    atexit.register(gc.freeze)  # and once more on the way out
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe would fail on the arrows in a report
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if os.getenv("PYTHONIOENCODING") else "utf-8")
    try:
        adamref(prog_name="adamref")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:  # Python's own status, 1, would read as a check that found differences
        _fail(f"Error: an unexpected fault in adamref: {error!r}", BAD_INPUT)
