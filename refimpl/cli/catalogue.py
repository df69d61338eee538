"""list, eval and verify."""

from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.errors import InputError


@click.command("list")
@click.argument("id", default="")
def list_(id: str) -> None:
    """The catalogue, or one equation with formula, coefficients, units, source and errata."""
    from refimpl.report.pages import listing

    click.echo(listing(id))


@click.command("eval")
@click.argument("id")
@options.together(options.data(True), options.period(False), options.values, options.rename, options.stand_in)
@options.together(options.out, options.reading)
def eval_(id: str, data: Path, period: Any, values: Any, rename: Any, stand_in: bool, out: Any, read: Any) -> None:
    """One equation on the stored inputs, without add-factors."""
    from refimpl.data.evaluation import evaluate_entry, frequency_needed
    from refimpl.equations.catalogue import find

    options.protect([data], [out])
    entry = find(id)
    bank = options.load(data, read, period, frequency_needed(entry)).renamed(rename)
    options.emit(evaluate_entry(entry, bank, period, values, stand_in), out)


@click.command()
@click.argument("prefix", default="")
@options.as_json
def verify(prefix: str, as_json: bool) -> None:
    """Recompute the papers' printed figures, or those whose id starts with PREFIX."""
    from refimpl.estimation import verify
    from refimpl.report.text import table

    if not (figures := verify.verify(prefix)):
        raise InputError(f"No figure's id starts with '{prefix}'.")
    differing, known = (
        sum(f.verdict == "DIFFERS" for f in figures),
        sum(f.verdict.startswith("known") for f in figures),
    )
    if as_json:
        options.emit_json({"figures": [figure._asdict() | {"verdict": figure.verdict} for figure in figures]})
    else:
        rows = [(f.id, f.what, f.printed, f"{f.recomputed:.8g}", f.verdict) for f in figures]
        click.echo(table([("figure", "what", "printed", "recomputed", "verdict"), *rows]))
        click.echo(
            f"\n{len(figures) - known - differing} agree, {known} are known misprints or traps, {differing} differ."
        )
    raise SystemExit(int(differing > 0))
