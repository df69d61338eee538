"""The `adamref` command: arguments in, results out. Each command imports its work only when it runs."""

import io
import os
import sys
import warnings
from typing import Any

import click

from refimpl.cli import catalogue, estimation, releases, simulation, spreadsheets
from refimpl.errors import DataWarning, InputError


class Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        shown: set[str] = set()

        def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                click.echo(f"Warning: {message}", err=True)

        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = show
            try:
                return super().invoke(context)
            except (InputError, MemoryError) as error:
                click.echo(f"Error: {str(error) or 'there is not enough memory for this.'}", err=True)
                context.exit(2)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="adamref")
def adamref() -> None:
    """ADAM's housing and wage equations: reference, spreadsheet functions, release check and simulator.

    Exit status: 0 success, 1 a check found differences, 2 bad input or no solution.
    """


for _module in (catalogue, estimation, releases, simulation, spreadsheets):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            adamref.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe would fail on the arrows in a report
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if os.getenv("PYTHONIOENCODING") else "utf-8")
    try:
        adamref(prog_name="adamref")
    except Exception as error:  # Python's own status, 1, would read as a check that found differences
        click.echo(f"Error: an unexpected fault in adamref: {error!r}", err=True)
        sys.exit(2)
