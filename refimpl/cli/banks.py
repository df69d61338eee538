"""The commands that make databanks."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import FILE
from refimpl.formats.options import ReadOptions

METHOD = click.Choice(["mean", "sum", "last", "first"], case_sensitive=False)


@click.command()
@click.argument("source", metavar="IN", type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@click.option("--select", multiple=True, metavar="TEXT", help="Keep the series whose labels hold every such text.")
@click.option("--annual", type=METHOD, help="Make years of shorter periods. An incomplete one is left out.")
@click.option("--quarterly", type=METHOD, help="Make quarters of months or days.")
@click.option("--monthly", type=METHOD, help="Make months of days.")
@options.together(options.layout, options.reading)
def convert(source: Path, target: Path, read: ReadOptions, **choices: Any) -> None:
    """Write any databank or download as .csv, .xlsx, .gbk, .tsd or .prn."""
    from refimpl.api import banks

    options.protect([source], [target])
    options.tell(banks.convert(source, target, layout=options.chosen_layout(), **asdict(read), **choices).notes)
