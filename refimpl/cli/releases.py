"""convert."""

from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import FILE


def _banks(path: Path, read: Any) -> Any:
    from refimpl.formats.banks import pick, read_banks

    banks = read_banks(path, read)
    return {read.frequency: pick(banks, read.frequency)} if read.frequency else banks


@click.command()
@click.argument("source", metavar="IN", type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@options.together(options.layout, options.reading)
def convert(source: Path, target: Path, read: Any) -> None:
    """Write any databank as .csv, .xlsx, .gbk, .tsd or .prn."""
    from refimpl.formats.banks import write_banks

    options.protect([source], [target])
    write_banks(target, _banks(source, read), layout=options.chosen_layout())
