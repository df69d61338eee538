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


@click.command()
@click.argument("recipe", type=FILE, required=False)
@options.output("--out", (*options.TABLES, ".toml"), "The databank to write; for a template, the .toml file.")
@options.output("--recent-out", options.TABLES, "Write the latest quarters or months too, for forecast --recent.")
@click.option("--offline", is_flag=True, help="Take StatBank's tables from the copies of an earlier build.")
@click.option("--template", metavar="VINTAGE", help="Write a recipe for a forecast, with StatBank's tables filled in.")
@options.together(options.layout, options.allow)
def bank(recipe: Path | None, out: Path | None, **settings: Any) -> None:
    """Build a databank from downloads and StatBank's tables, by a RECIPE in TOML."""
    from refimpl.api import banks

    options.protect([recipe], [out, settings["recent_out"]])
    made = banks.bank(recipe, out=out, layout=options.chosen_layout(), **settings)  # type: ignore[arg-type]
    if isinstance(made, str):
        click.echo("" if out else made, nl=False)
    else:
        click.echo(made.summary())
