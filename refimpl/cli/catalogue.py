"""list, eval and verify."""

from pathlib import Path
from typing import Any

import click

from refimpl.base.errors import InputError
from refimpl.cli import options


@click.command("list")
@click.argument("id", default="")
def list_(id: str) -> None:
    """The catalogue, or one equation with formula, coefficients, units, source and errata."""
    from refimpl.api.catalogue import describe

    click.echo(describe(id))


@click.command("eval")
@click.argument("id")
@options.together(options.data(True), options.period(False), options.values, options.rename, options.stand_in)
@options.together(options.out, options.allow, options.reading)
def eval_(
    id: str, data: Path, period: Any, values: Any, rename: Any, stand_in: bool, out: Any, allow: Any, read: Any
) -> None:
    """One equation on the stored inputs, without add-factors.

    For a mean or an HP trend, --period is the sample. Without it, a mean takes the data's part of the paper's sample.
    """
    from refimpl.api.jobs import announce, as_codes
    from refimpl.data.evaluation import evaluate_entry, frequency_needed
    from refimpl.equations.declare.catalogue import find

    options.protect([data], [out])
    entry = find(id)
    bank = options.load(data, read, period, frequency_needed(entry)).renamed(rename)
    result = evaluate_entry(entry, bank, period, values, stand_in, as_codes(allow))
    announce(result.notes)
    options.emit(result, out, result.notes)


@click.command()
@click.argument("prefix", default="")
@options.as_json
def verify(prefix: str, as_json: bool) -> None:
    """Recompute the papers' printed figures, or those whose id starts with PREFIX, and say what each shows."""
    from refimpl.base.text import short
    from refimpl.estimation.verify import evidence
    from refimpl.estimation.verify import figures as verify
    from refimpl.report.text import verify_report

    figures = verify.verify(prefix)
    if not figures:
        raise InputError(f"No figure's id starts with '{short(prefix)}'.")
    tally = verify.tally(figures)
    if as_json:
        rows = [figure.as_dict() for figure in figures]
        options.emit_json({"figures": rows, "counts": tally._asdict(), "limits": evidence.LIMITS})
    else:
        click.echo(verify_report(figures, tally))
    raise SystemExit(1 if tally.differing else 0)
