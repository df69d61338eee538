"""forecast, revision, backtest, decompose and valuation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import FILE, RATE

model = click.argument("model", metavar="VINTAGE|FILE.frm")
calibrate = click.option(
    "--calibrate",
    type=click.Choice(["estimate", "constants", "published"], case_sensitive=False),
    default="estimate",
    help="Re-estimate a vintage, fit only its constants, or change nothing [estimate].",
)
add_factors = click.option(
    "--add-factors",
    type=click.Choice(["auto", "fade", "hold", "mean", "zero"], case_sensitive=False),
    default="auto",
    help="What becomes of each equation's last residual [auto: it fades, but an equation with an AR term drops it].",
)
trend = click.option(
    "--trend",
    type=click.Choice(["auto", "mean", "hp"], case_sensitive=False),
    default="auto",
    help="How the trend corrections are found [auto: hp for wages, and otherwise mean].",
)
sample = click.option("--sample", help="The periods to calibrate on, such as 1985:2018.")
assume = click.option("--assume", multiple=True, help="Such as 'iwbz to 0.03 by 2023' or 'cpuxh grows 3%'.")
basic = click.option("--basic", is_flag=True, help="Build the bank by rule from phk, iwbz, pcpuxh, fcpuxh and fibh.")
draws = options.together(
    click.option("--draws", type=click.IntRange(0), default=0, help="Draws for a fan."),
    click.option("--seed", type=click.IntRange(0), default=0, help="[0]"),
)
settings = options.together(options.values, options.rename, options.reading, options.allow)


def _print(parts: list[Any]) -> None:
    from refimpl.report.tables import Summary

    click.echo(Summary(*parts))


@click.command()
@model
@options.data(True)
@click.option("--until", required=True, help="The last period to forecast.")
@basic
@click.option("--recent", type=FILE, help="The quarters or months that are out, from the last whole year on.")
@assume
@click.option("--target", help="Such as phk-20%@2029, from the baseline. It adds the scenario that reaches it.")
@click.option("--instrument", metavar="NAME", help="The series whose lasting shift is to reach the target.")
@click.option("--scenarios", type=FILE, help="A CSV file or sheet with the columns scenario and assumption.")
@options.together(calibrate, add_factors, trend, sample, options.engine)
@click.option("--growth", type=RATE, help="Yearly growth of a vintage's exogenous volumes [0.015].")
@click.option("--inflation", type=RATE, help="Yearly growth of its exogenous prices [0.02].")
@click.option("--from", "start", help="Start here, and leave the endogenous data from then on aside.")
@click.option("--series", multiple=True, metavar="NAMES", help="Names, patterns (fk*) or expressions (phk/pcpuxh).")
@click.option(
    "--show",
    type=click.Choice(["level", "growth", "real", "diff", "pct"], case_sensitive=False),
    help="Levels, growth, real prices, or the distance from the baseline.",
)
@draws
@click.option(
    "--fan",
    type=click.Choice(["full", "residuals"], case_sensitive=False),
    default="full",
    help="Draw residuals, drivers and coefficients, or residuals alone [full].",
)
@click.option("--previous", type=FILE, help="A saved forecast, to set this one beside.")
@options.output("--save", (), "Store all that the forecast rests on, for revision and --previous.")
@click.option("--language", type=click.Choice(["en", "da"], case_sensitive=False), default="en", help="Of the memo.")
@options.output(
    "--out", (".docx", *options.TABLES), "A .docx gets the memo, an .xlsx its appendix, and others the table."
)
@options.together(options.layout, options.chart)
@options.output("--bank-out", options.TABLES, "Write the baseline's whole databank.")
@options.output("--frml", (".frm",), "Write the calibrated model, which gives the baseline on that databank.")
@options.output("--workbook", (".xlsx",), "Write a vintage's forecast as live formulas, which need no add-in.")
@settings
def forecast(
    model: str,
    data: Path,
    read: Any,
    show: Any,
    language: Any,
    out: Path | None,
    chart: Path | None,
    bank_out: Path | None,
    frml: Path | None,
    workbook: Path | None,
    save: Path | None,
    **choices: Any,
) -> None:
    """From your data to a forecast, scenarios and a memo. Every step is listed."""
    from refimpl.api.forecast import forecast

    inputs: list[Any] = [model, data, *(choices[name] for name in ("scenarios", "recent", "previous"))]
    options.protect(inputs, [out, chart, bank_out, frml, workbook, save])
    result = forecast(model, options.load(data, read, choices["until"]), **choices)
    table = result.table(show or "level")
    if workbook:
        from xl_addin.workbooks.forecast import ForecastBook

        ForecastBook(result).write(workbook)
    if chart:
        result.chart(chart, show or "level", language=language)
    if bank_out:
        result.write_bank(bank_out, options.chosen_layout())
    if frml:
        result.write_frml(frml)
    if save:
        result.save(save)
    if out and out.suffix.lower() in (".docx", ".xlsx"):
        result.write_memo(out, language=language)
    elif out:
        options.emit(table, out)
    if show and not out:
        options.emit(table if choices["series"] else result.main_table(show), None, [*result.steps, *result.caveats])
    else:
        _print(result.report())
    options.tell_engine(result.solved_by, result.fan.solved_by if result.fan else "")


@click.command()
@click.argument("old", type=FILE)
@click.argument("new", type=FILE)
@click.option("--series", metavar="NAME", help="An endogenous series; by default the main one.")
@options.out
def revision(old: Path, new: Path, series: str | None, out: Path | None) -> None:
    """Split the change between two saved forecasts into data, calibration, assumptions and residuals."""
    from refimpl.api.revisions import revision

    options.protect([old, new], [out])
    _hand_over(revision(old, new, series=series), out, chart=None, notes=())


@click.command()
@model
@options.data(True)
@click.option("--origins", required=True, help="The last period that each forecast knows, such as 1998:2017.")
@click.option("--horizon", type=click.IntRange(1), default=5, help="Periods ahead [5].")
@click.option("--series", multiple=True, metavar="NAMES", help="Endogenous series; by default the main one.")
@click.option("--hold", multiple=True, metavar="NAMES", help="Exogenous series to treat as unknown after each origin.")
@click.option(
    "--drivers",
    type=click.Choice(["actual", "assumed"], case_sensitive=False),
    help="Whether the forecasts know the exogenous series [both].",
)
@options.together(basic, draws, calibrate, add_factors, trend, options.engine, options.as_json, options.chart, settings)
def backtest(model: str, data: Path, read: Any, as_json: bool, chart: Path | None, **choices: Any) -> None:
    """Forecast from past origins, and set the errors beside a random walk's and an AR(1)'s."""
    from refimpl.api.backtests import backtest

    options.protect([model, data], [chart])
    result = backtest(model, options.load(data, read, choices["origins"]), **choices)
    if chart:
        result.chart(chart)
    if as_json:
        options.emit_json(result.as_dict())
    else:
        _print(result.report())
        options.tell(result.notes)
    options.tell_engine(result.solved_by)


@click.command()
@model
@click.argument("series")
@options.data(True)
@options.period(True, "Such as 1995:2007. The change is counted from the period before.")
@options.pairs("--driver", "drivers", "NAME=SERIES", "A group of exogenous series, such as rates=iw*.")
@click.option("--shock", "shocks", multiple=True, help="Split the effect of these shocks instead.")
@options.together(assume, calibrate, sample, options.engine, options.out, options.chart, settings)
def decompose(
    model: str, series: str, data: Path, read: Any, out: Path | None, chart: Path | None, **choices: Any
) -> None:
    """Split a series' history into its drivers, or a scenario into its shocks, through the whole model."""
    from refimpl.api.decompositions import decompose

    options.protect([model, data], [out, chart])
    result = decompose(model, series, options.load(data, read, choices["period"]), **choices)
    _hand_over(result, out, chart, [*result.steps, *result.reading])
    options.tell_engine(result.solved_by)


@click.command()
@click.argument("model", metavar="VINTAGE")
@options.together(options.data(True), calibrate, sample, options.out, options.chart, settings)
def valuation(model: str, data: Path, read: Any, out: Path | None, chart: Path | None, **choices: Any) -> None:
    """Set the house price beside its fundamental and its cost-based price."""
    from refimpl.api.valuations import valuation

    options.protect([model, data], [out, chart])
    result = valuation(model, options.load(data, read), **choices)
    _hand_over(result, out, chart, result.steps)


def _hand_over(result: Any, out: Path | None, chart: Path | None, notes: Sequence[str]) -> None:
    if chart:
        result.chart(chart)
    if out:
        options.write(out, result.table(), result.notes)
    _print(result.report())
    options.tell(notes)
