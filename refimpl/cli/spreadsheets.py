"""demo, workbook, install, uninstall and doctor."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import click

from refimpl.base.errors import InputError
from refimpl.cli import options
from refimpl.cli.options import FILE

host = click.argument("host", type=click.Choice(["excel", "libreoffice"], case_sensitive=False))
profile = click.option("--profile", type=FILE, help="A LibreOffice profile other than your usual one.")


@click.command()
@click.option("--out", type=FILE, default="adamref-demo", help="The folder to write to [adamref-demo].")
def demo(out: Path) -> None:
    """The tour, on built-in constructed data: workbooks, a databank, a shock and its chart."""
    from refimpl.api.simulation import simulate
    from refimpl.data.evaluation import evaluate_entry
    from refimpl.equations.declare.catalogue import find
    from refimpl.formats.banks.writing import write_bank
    from refimpl.formats.files import make_folder, replacing
    from refimpl.report.text import bank_table
    from refimpl.simulation.constructed.history import constructed_history
    from xl_addin.workbooks.examples import write_examples

    make_folder(out)
    click.echo("All data here are constructed, not observations.\n\nADAM Apr23's user-cost rate of housing:")
    click.echo(bank_table(evaluate_entry(find("apr23.buibhx"), constructed_history(), "2020:2024", None)))
    run = simulate("apr23", period="2025:2065", shocks="iwbz+0.01")
    shown = ("phk", "fkbh", "fibh", "buibhx")
    effects = run.table("pct", shown)
    click.echo("\nMortgage rates one point higher, in per cent from the baseline (not the full model's multipliers):")
    click.echo(bank_table(effects.over(effects.span.widened(0, -35))))
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write_examples(folder)
        write_bank(folder / "constructed.csv", constructed_history())
        run.chart(folder / "interest_shock.png", "pct", shown)
        click.echo(f"\nIn {out}:")
        for file in sorted(folder.iterdir()):
            if (target := out / file.name).exists():  # the guides invite users to paste their data into these
                click.echo(f"  {file.name} (already there, and left as it is)")
                continue
            with replacing(target) as copy:
                shutil.copyfile(file, copy)
            click.echo(f"  {file.name}")
    click.echo(
        "\nOpen lambdas.xlsx first in Excel 365, or else housing_scenarios.xlsx: they need no add-in."
        "\nWith the add-in (`adamref install --help`), forecast.xlsx goes from your own table to a forecast."
    )


@click.command()
@click.argument("vintage")
@options.output("--out", (".xlsx",), "The workbook.", required=True)
@options.together(options.data(False), options.period(False, "[2025:2065, or as long as the data allow]"))
@options.pairs("--add", "add", "NAME=VALUE", "Fill in a shock cell.")
@click.option("--paper", is_flag=True, help="The paper's equations alone, without the closing identities.")
@click.option("--exogenize", multiple=True, metavar="NAMES", help="Leave out these equations.")
@click.option("--estimates", multiple=True, type=FILE, help="Use the coefficients from `estimate --json`.")
@click.option("--lambdas", is_flag=True, help="Write the worksheet functions as LAMBDAs for Excel 365 instead.")
@options.together(options.values, options.rename, options.stand_in, options.growth, options.reading, options.allow)
def workbook(vintage: str, out: Path, data: Path | None, read: Any, lambdas: bool, **settings: Any) -> None:
    """Write a vintage as live cell formulas, which need no add-in."""
    from xl_addin.workbooks import vintage as books
    from xl_addin.workbooks.lambdas import write_lambdas

    options.protect([data, *settings["estimates"]], [out])
    if not lambdas:
        options.tell(books.workbook(vintage, out, data=options.load(data, read, settings["period"]), **settings))
    elif data or any(settings.values()):
        raise InputError("--lambdas writes the published equations, and takes no option but --out.")
    else:
        write_lambdas(out, vintage)


@click.command()
@host
@options.output("--out", (".xlam", ".bas", ".oxt"), "Only build the add-in, to this .xlam, .bas or .oxt file.")
@profile
def install(host: str, out: Path | None, profile: Path | None) -> None:
    """Install the worksheet functions in Excel (Windows) or LibreOffice Calc."""
    from xl_addin.calc import extension
    from xl_addin.excel import addin

    if out and (out.suffix.lower() == ".oxt") != (host == "libreoffice"):
        raise InputError("Excel's add-in is an .xlam or a .bas file, and LibreOffice's an .oxt file.")
    if out:
        (addin.build if host == "excel" else extension.build)(out)
        click.echo(f"Built {out}.")
    elif host == "excel":
        click.echo("Wrote " + " and ".join(map(str, addin.install())) + ".")
        click.echo("Run `adamref doctor`. Then restart Excel, and open self_test.xlsx from `adamref demo`.")
        click.echo("We have not run this in Excel itself.")
    else:
        extension.install(profile)
        click.echo("Installed. Restart LibreOffice, and open self_test.calc.xlsx from `adamref demo`.")
        click.echo(extension.start_advice())


@click.command()
@host
@profile
def uninstall(host: str, profile: Path | None) -> None:
    """Remove what `install` wrote, and nothing else."""
    from xl_addin.calc import extension
    from xl_addin.excel import addin

    removed = addin.uninstall() if host == "excel" else extension.uninstall(profile)
    click.echo("Removed." if removed else "It was not installed.")


@click.command()
@profile
def doctor(profile: Path | None) -> None:
    """Find out why the add-in fails, and how to mend it."""
    from xl_addin.calc.extension import start_advice
    from xl_addin.doctor import findings

    found = list(findings(profile))
    for finding in found:
        click.echo(
            f"ok       {finding.what}" if finding.sound else f"NOT SO   {finding.what}\n         {finding.remedy}"
        )
    click.echo(start_advice())
    raise SystemExit(int(not all(finding.sound for finding in found)))
