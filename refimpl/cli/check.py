"""check and compare."""

import contextlib
from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.messages import worded
from refimpl.cli.options import FILE, NUMBER


@click.command()
@click.argument("release", type=FILE)
@click.option("--against", metavar="VINTAGE|OLD.frm", help="Without it, each equation's nearest vintage is named.")
@options.data(False)
@click.option("--old-data", type=FILE, help="The old release's databank [--data, or of two .pcim files its own].")
@options.period(False, "For all that needs data [the bank's last six periods].")
@click.option("--only", multiple=True, metavar="NAMES", help="Cut out these equations, and check and run them alone.")
@click.option("--shock", "shocks", multiple=True, help="A shock such as iwbz+0.01, in place of the standard ones.")
@click.option("--experiments", type=FILE, help="A scenario file, of which each scenario is one experiment.")
@click.option("--watch", multiple=True, metavar="NAMES", help="The series, or expressions such as tfon/y, to compare.")
@click.option("--exogenize", multiple=True, metavar="NAMES", help="Run both releases without these equations.")
@click.option("--nominal", metavar="NAME", help="GDP in current prices. With --real, it tests for money illusion.")
@click.option("--real", metavar="NAME", help="The volume of GDP.")
@click.option("--varlist", type=FILE, help="Descriptions [varlist.txt or varlist.dat beside the release].")
@options.pairs("--renamed", "renamed", "OLD=NEW", "A series with another name in the release, if that is not found.")
@click.option("--accept", type=FILE, help="A file of accepted changes, which then do not fail.")
@click.option("--accept-equivalent", is_flag=True, help="Accept proved renames and restructurings.")
@click.option(
    "--coefficient-tolerance", type=NUMBER, default=0, help="Accept coefficients that moved by at most this fraction."
)
@click.option("--residual-tolerance", type=NUMBER, help="Fail on a larger relative residual.")
@click.option("--multiplier-tolerance", type=NUMBER, help="Fail on a larger gap, in percentage points.")
@click.option("--baseline-tolerance", type=NUMBER, help="Fail on a larger move of the baseline, in per cent or points.")
@options.output("--write-accepted", (), "Write this run's changes as a file for --accept, or add them to such a file.")
@options.output("--html", (".html", ".htm"), "Write a self-contained report.")
@options.output("--xlsx", (".xlsx",), "Write the multipliers and the baselines as a workbook.")
@options.output("--junit", (".xml",), "Write JUnit XML.")
@options.together(options.values, options.rename, options.engine, options.allow, options.as_json, options.reading)
def check(
    release: Path,
    data: Any,
    old_data: Any,
    read: Any,
    as_json: bool,
    html: Any,
    xlsx: Any,
    junit: Any,
    write_accepted: Any,
    **settings: Any,
) -> None:
    """Which equations of a release changed, how, and what it does to the results."""
    from refimpl.api import releases
    from refimpl.api.jobs import listening

    inputs = [release, settings["against"], data, old_data, settings["varlist"], settings["experiments"]]
    options.protect(inputs, [html, xlsx, junit, write_accepted])
    options.protect([settings["accept"]], [html, xlsx, junit])  # --write-accepted merges into it
    bank, old_bank = (options.load(path, read, settings["period"]) for path in (data, old_data))
    with contextlib.nullcontext() if as_json else listening(lambda _: None):  # the report has the warnings
        result = releases.check(release, data=bank, old_data=old_bank, **settings)
    for path, write in (
        (write_accepted, result.write_accepted),  # first, since it may refuse
        (html, result.write_html),
        (xlsx, result.write_xlsx),
        (junit, result.write_junit),
    ):
        if path:
            write(path)
    if as_json:
        options.emit_json(result.as_dict())
    else:
        click.echo(result.report(worded))
    options.tell_engine(result.solved_by)
    raise SystemExit(int(not result.passed))


def _banks(path: Path, read: Any) -> Any:
    from refimpl.data.bank import pick
    from refimpl.formats.banks.reading import read_banks

    banks = read_banks(path, read)
    return {read.frequency: pick(banks, read.frequency)} if read.frequency else banks


@click.command()
@click.argument("first", type=FILE)
@click.argument("second", type=FILE)
@click.option("--abs", "absolute", type=NUMBER, default=0, help="List a series only if it differs by more than this,")
@click.option("--rel", "relative", type=NUMBER, default=0, help="and by more than this fraction of SECOND.")
@click.option("--sort", type=click.Choice(["alpha", "abs", "rel"]), default="alpha")
@click.option("--missing-as-zero", is_flag=True, help="Count a missing value as 0.")
@click.option("--historical", is_flag=True, help="Measure against SECOND's two latest changes, not its level.")
@options.together(options.period(False), options.as_json, options.reading)
def compare(first: Path, second: Path, read: Any, as_json: bool, **settings: Any) -> None:
    """Differences between two databanks, by Gekko's rules. SECOND is the reference."""
    from refimpl.api import releases

    result = releases.compare(_banks(first, read), _banks(second, read), **settings)
    if as_json:
        options.emit_json(result.as_dict())
    else:
        click.echo(result.report())
    raise SystemExit(int(not result.equal))
