"""show and export."""

from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import FILE


@click.command()
@click.argument("model", metavar="VINTAGE|FILE")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@options.data(False)
@options.period(False, "The periods of the values [the last six].")
@click.option("--varlist", type=FILE, help="Descriptions [varlist.txt or varlist.dat beside the model].")
@options.together(options.rename, options.reading)
def show(model: str, names: tuple[str, ...], data: Path | None, read: Any, **settings: Any) -> None:
    """Look inside a model: its structure, or a variable's equation, inputs, users and values.

    FILE is a .frm or a .pcim. A NAME may be a pattern, such as 'fk*'.
    """
    from refimpl.api import models

    click.echo(models.show(model, names, data=options.load(data, read, settings["period"]), **settings).summary())


@click.command()
@click.argument("vintage")
@options.output("--out", (".frm",), "The model file.", required=True)
@options.together(options.values, options.stand_in)
@click.option("--closed", is_flag=True, help="Add the identities for pknbh, rpibhe and the like.")
def export(vintage: str, out: Path, **settings: Any) -> None:
    """Write a vintage as a model file for Gekko.

    For the model with a complete databank and a command file, use `adamref simulate ... --gekko FOLDER`.
    """
    from refimpl.api import models

    models.export(vintage, out, **settings)
