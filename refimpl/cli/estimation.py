"""gaps, estimate and trend."""

from pathlib import Path
from typing import Any

import click

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note
from refimpl.cli import options
from refimpl.cli.messages import worded
from refimpl.cli.options import FILE, NUMBER, RATE

override = options.pairs(
    "--override", "override", "EQUATION.PART=SERIES", "Another gap, correction, longrun or constant than was found."
)


def only(help: str) -> options.Decorator:
    return click.option("--only", multiple=True, metavar="NAMES", help=help)


@click.command()
@click.argument("model")
@options.together(options.data(False), options.period(False, "The years of history, such as 1975:2018."))
@options.together(only("Look at these equations alone."), override)
@click.option("--lambda", "smoothing", type=NUMBER, default=100, help="The HP filter's smoothing [100].")
@options.together(options.values, options.rename, options.as_json, options.chart, options.reading, options.allow)
def gaps(model: str, data: Path | None, read: Any, as_json: bool, chart: Any, **settings: Any) -> None:
    """A model's error-correction equations, and whether their gaps have drifted off."""
    from refimpl.api.gaps import gaps

    options.protect([model, data], [chart])
    result = gaps(model, options.load(data, read, settings["period"]), **settings)
    result.notes = [_in_flags(note) for note in result.notes]
    if chart:
        result.chart(chart)
    _print(result, as_json)


def _print(result: Any, as_json: bool) -> None:
    if as_json:
        options.emit_json(result.as_dict())
    else:
        click.echo(result.summary())


def _in_flags(note: Note) -> Note:
    """Reports and files quote a note's remedies as this command spells them."""
    return note.changed(text=worded(note), remedies=())


@click.command()
@click.argument("equation")
@options.together(options.data(True), options.period(False, "The sample, such as 1974:2018."))
@options.pairs("--fix", "fix", "NAME=VALUE", "Hold a coefficient. In a formula they are b1, b2, ..., or the regressor.")
@click.option("--free", multiple=True, metavar="NAME", help="Estimate a coefficient that the paper holds, or 'all'.")
@click.option("--restrict", multiple=True, metavar="'b1+b2=1'", help="A linear restriction, with names as in --fix.")
@click.option("--almon", multiple=True, metavar="TERM:LAGS:DEGREE[:head][:tail]", help="Add a polynomial lag.")
@click.option("--instruments", metavar="'Z1, Z2'", help="Estimate by 2SLS; the constant is added.")
@click.option("--constant/--no-constant", default=True, help="Whether a formula gets a constant.")
@click.option("--two-step", is_flag=True, help="Take the logistic trend from a regression of log(fCp/U) on time.")
@click.option("--test-periods", type=click.IntRange(0), default=3, help="Periods after the sample to test on [3].")
@options.together(options.stand_in, options.values, options.rename, options.as_json, options.chart)
@options.output("--out", options.TABLES, "Write actual, fitted and residual values.")
@options.layout
@options.output("--frml", (".frm",), "Write the result as a model file.")
@options.together(options.reading, options.allow)
@options.together(only("In a model: the equation, and perhaps its long-run equation."), override)
@click.option("--equations", type=FILE, help="In a model: a TOML file of several equations, each with its sample.")
@options.output("--model-out", (), "Write the model with the new numbers.")
@options.output("--bank-out", options.TABLES, "Write the databank that goes with the new numbers.")
def estimate(
    equation: str,
    data: Path,
    read: Any,
    as_json: bool,
    chart: Any,
    out: Any,
    frml: Any,
    equations: Any,
    **settings: Any,
) -> None:
    """Estimate an equation of the catalogue, a formula 'Y = X1, X2', or equations of a model."""
    from refimpl.api.estimation import estimate

    options.protect([equation, data, equations], [out, frml, chart, settings["model_out"], settings["bank_out"]])
    bank = options.load(data, read, settings["period"])
    if equations:
        _estimate_several(equation, bank, equations, as_json, settings | {"chart": chart, "out": out, "frml": frml})
        return
    if not settings["period"]:
        raise click.UsageError("Missing option '--period'.")
    if frml and settings["only"]:
        raise InputError("An equation of a model is written back into that model. Use --model-out.")
    result = estimate(equation, bank, **settings)
    result.notes = [_in_flags(note) for note in result.notes]
    if frml:
        result.write_frml(frml)
    if out:
        options.write(out, result.fit, result.notes)
    if chart:
        result.chart(chart)
    _print(result, as_json)


def _estimate_several(model: str, bank: Any, equations: Path, as_json: bool, settings: dict[str, Any]) -> None:
    from refimpl.api.reestimation import reestimate

    shared = ("test_periods", "values", "rename", "override", "allow", "model_out", "bank_out")
    if misplaced := [name for name, value in settings.items() if value and name not in (*shared, "constant")]:
        raise InputError(f"--{misplaced[0].replace('_', '-')} is for one equation, and cannot go with --equations.")
    result = reestimate(model, bank, equations, **{name: settings[name] for name in shared})
    for each in result.estimates.values():
        each.notes = [_in_flags(note) for note in each.notes]
    _print(result, as_json)


@click.command()
@click.argument("equation")
@options.together(options.data(True), options.period(True, "The years of history to correct."))
@click.option("--method", type=click.Choice(["mean", "hp"], case_sensitive=False), required=True)
@click.option("--mean-period", help="The sample of the mean [--period].")
@click.option("--filter-period", help="The sample of the filter [--period].")
@click.option("--lambda", "smoothing", type=NUMBER, default=100, help="The filter's smoothing [100].")
@click.option("--recentre", is_flag=True, help="Move the long-run constant so that e averages 0.")
@click.option("--actual", metavar="EXPR", help="Your own equation: the gap is ACTUAL - LONGRUN.")
@click.option("--longrun", metavar="EXPR", help="Your own equation: the long-run level.")
@click.option("--gap", type=NUMBER, help="Your own equation: the signed coefficient on the lagged gap.")
@click.option("--rho", type=NUMBER, help="Your own equation: the AR(1) coefficient.")
@click.option("--g", type=NUMBER, help="The equation's own constant trend correction.")
@options.output("--forecast", options.TABLES, "Write the databank with g, the long-run level and add-factors in it.")
@click.option("--until", help="Carry the forecast bank's corrections on to this period.")
@click.option("--steady", type=NUMBER, help="The correction's steady-state value.")
@click.option("--growth", type=RATE, help="With --inflation: compute the steady-state value.")
@click.option("--inflation", type=RATE)
@click.option("--transition", type=click.IntRange(0), default=0, help="Periods on the way to the steady state [0].")
@click.option(
    "--constant", type=click.Choice(["keep", "estimated"]), default="keep", help="The long-run constant ahead."
)
@options.together(options.values, options.rename, options.out, options.chart, options.reading, options.allow)
@click.option("--estimates", multiple=True, type=FILE, help="Correct the equation as `estimate --json` has it.")
@options.together(only("In a model: the equations to correct [all that can be]."), override)
@options.output("--bank-out", options.TABLES, "The same as --forecast.")
def trend(
    equation: str, data: Path, read: Any, out: Any, chart: Any, forecast: Any, bank_out: Any, **settings: Any
) -> None:
    """Trend-correct an equation of the catalogue, your own, or those of a model, by the mean or the HP trend."""
    from refimpl.api.trend import trend

    if forecast and bank_out:
        raise InputError("--forecast and --bank-out are the same. Give one.")
    forecast = forecast or bank_out
    options.protect([equation, data, *settings["estimates"]], [out, forecast, chart])
    ahead = {name: settings.pop(name) for name in ("until", "steady", "transition", "constant")}
    rates = {name: settings.pop(name) for name in ("growth", "inflation")}
    has_rates = any(rate is not None for rate in rates.values())
    looks_ahead = has_rates or ahead["steady"] is not None or ahead["transition"]
    if (looks_ahead and not ahead["until"]) or (ahead["until"] and not forecast):
        raise InputError("A projection needs --until, and --bank-out to name the databank that it goes into.")
    result = trend(equation, options.load(data, read, settings["period"]), **settings)
    result.notes = [_in_flags(note) for note in result.notes]
    notes = list(result.notes)
    if has_rates:
        ahead["steady"] = result.steady_state(ahead["steady"], **rates)
        notes.append(remark("steady-state", f"The steady-state correction is {ahead['steady']:.6g}."))
    if forecast:
        options.write(forecast, result.corrected.forecast_bank(**ahead), notes)
    if chart:
        result.chart(chart)
    options.emit(result.table(), out, notes)
