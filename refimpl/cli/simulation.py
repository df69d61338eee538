"""simulate and benchmark."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from refimpl.base.errors import InputError
from refimpl.cli import options
from refimpl.cli.options import FILE, NUMBER

if TYPE_CHECKING:
    from refimpl.api.runs import Fan
    from refimpl.api.simulation import Simulator

model_options = options.together(
    click.argument("model", metavar="VINTAGE|FILE.frm"),
    options.data(False),
    options.period(True),
    click.option("--shock", "shocks", multiple=True, help="Such as iwbz+1pp@2025:, cpuxh+2% or 'cpuxh grows 3%'."),
    click.option("--only", multiple=True, metavar="NAMES", help="Solve only these equations."),
    click.option("--exogenize", multiple=True, metavar="NAMES", help="Leave out these equations."),
    click.option("--paper", is_flag=True, help="The paper's equations alone, without the closing identities."),
    click.option("--static", is_flag=True, help="Take lags from the data, not from the run."),
    click.option("--fit", is_flag=True, help="First set the add-factors so that the run reproduces the data."),
    click.option(
        "--terminal",
        type=click.Choice(["auto", "bank", "level", "growth"], case_sensitive=False),
        default="auto",
        help="What leads read after the run. auto solves further ahead; else the bank, or a constant level or growth.",
    ),
    options.values,
    options.rename,
    options.stand_in,
    options.growth,
    options.engine,
    options.allow,
)
# Their keywords in Python, and their flags.
DRAW_OPTIONS = {
    "seed": "--seed",
    "residuals": "--residuals",
    "sd": "--sd",
    "sample": "--sample",
    "coefficients": "--coefficients",
    "quantiles": "--quantile",
}
WORTH_A_PROGRESS_BAR = 2e7  # draws times periods times equations


@click.command()
@model_options
@click.option(
    "--show",
    type=click.Choice(["level", "diff", "pct"]),
    default="level",
    help="Or the distance from the unshocked run.",
)
@click.option(
    "--series", multiple=True, metavar="NAMES", help="Show only these: names, patterns (fk*) or expressions (pch(phk))."
)
@click.option("--estimates", multiple=True, type=FILE, help="Use the coefficients from `estimate --json`.")
@click.option("--target", multiple=True, help="Such as phk*1.01@2025: (from the unshocked run) or phk (the bank's).")
@click.option("--instrument", multiple=True, metavar="NAME", help="The series that is solved for, one for each target.")
@click.option("--surprise", is_flag=True, help="In a model with leads, each shock is unknown until it begins.")
@click.option(
    "--explain",
    metavar="NAME",
    help="Split a change over this one equation's right side. For causes through the whole model, see decompose.",
)
@click.option("--depth", type=click.IntRange(1), help="Follow --explain this many equations deep [1].")
@click.option("--draws", type=click.IntRange(1), help="A stochastic run with this many draws; shows quantiles.")
@click.option("--seed", type=click.IntRange(0), help="[0]")
@click.option(
    "--residuals", type=click.Choice(["normal", "bootstrap", "none"]), help="How residuals are drawn [normal]."
)
@options.pairs("--sd", "sd", "NAME=VALUE", "An equation's residual standard deviation, in the unit of its left side.")
@click.option("--sample", help="The periods whose residuals are drawn on.")
@click.option("--coefficients", is_flag=True, help="Draw coefficients from their standard errors too.")
@click.option("--quantile", "quantiles", multiple=True, type=NUMBER, help="[0.05 0.25 0.5 0.75 0.95]")
@options.output("--bank-out", options.TABLES, "Write the whole databank after the run, add-factors reversed.")
@click.option("--gekko", type=FILE, metavar="FOLDER", help="Write the model, its banks and a command file for Gekko.")
@options.together(options.out, options.chart, options.reading)
def simulate(
    model: str,
    data: Path | None,
    read: Any,
    shocks: tuple[str, ...],
    show: Any,
    series: tuple[str, ...],
    target: tuple[str, ...],
    instrument: tuple[str, ...],
    surprise: bool,
    explain: str | None,
    depth: int | None,
    draws: int | None,
    bank_out: Path | None,
    gekko: Path | None,
    out: Path | None,
    chart: Path | None,
    **settings: Any,
) -> None:
    """Simulate a vintage or a model file. A vintage with no --data runs on a constructed baseline."""
    from refimpl.api.simulation import Simulator
    from refimpl.formats.models.gcm import GEKKO_FILES
    from refimpl.solver.backends import engine_note

    for_gekko = [gekko / name for name in GEKKO_FILES] if gekko else []
    options.protect([model, data, *settings["estimates"]], [out, bank_out, chart, *for_gekko])
    drawing = {name: settings.pop(name) for name in DRAW_OPTIONS}
    drawing = {name: value for name, value in drawing.items() if value}
    if len(target) != len(instrument) or len(set(target)) != len(target):
        raise InputError("Give each --target once, with its own --instrument.")
    if drawing and not draws:
        raise InputError(f"{DRAW_OPTIONS[next(iter(drawing))]} belongs to a stochastic run: give --draws.")
    if draws and (target or explain or bank_out or gekko):
        raise InputError("--target, --explain, --gekko and --bank-out go with one path, not with --draws.")
    if draws and surprise:
        raise InputError("--surprise goes with one path, not with --draws.")
    if depth and not explain:
        raise InputError("--depth belongs to --explain.")
    simulator = Simulator(model, options.load(data, read, settings["period"]), **settings)
    if draws:
        fan = _draw(simulator, draws, shocks=shocks, show=show, keep=series, **drawing)
        if chart:
            fan.chart(chart)
        options.emit(fan.table(), out, [*fan.notes, engine_note(fan.solved_by)])
        return
    run = simulator.run(shocks, dict(zip(target, instrument)), surprise=surprise)
    table = run.path.explanation(explain, depth or 1) if explain else run.table(show, series)
    if chart and explain:
        run.chart_contributions(chart, explain, depth or 1)
    elif chart:
        run.chart(chart, show, series)
    if gekko:
        run.write_gekko(gekko)
    if bank_out:
        options.write(bank_out, run.whole_bank(), run.notes)
    notes = [*run.notes, run.contributions_note(explain, depth or 1)] if explain else run.notes
    options.emit(table, out, [*notes, *table.notes, engine_note(run.solved_by)])


def _draw(simulator: "Simulator", draws: int, residuals: Any = "normal", **settings: Any) -> "Fan":
    periods = len(simulator.span.periods)
    is_quick = draws * periods * len(simulator.model.relations) < WORTH_A_PROGRESS_BAR
    method = None if residuals == "none" else residuals
    with click.progressbar(length=periods, label="Simulating", file=sys.stderr, hidden=is_quick) as bar:
        return simulator.stochastic(draws, residuals=method, progress=bar.update, **settings)


@click.command()
@model_options
@click.option(
    "--scenarios", type=click.IntRange(0), default=1000, help="Copies of the first shock to run at once [1000]."
)
@options.output("--save", (".json",), "Save the times.")
@click.option("--compare", "earlier", type=FILE, help="Set the times beside a saved run.")
@options.reading
def benchmark(
    model: str, data: Any, read: Any, shocks: Any, scenarios: int, save: Any, earlier: Any, **settings: Any
) -> None:
    """Time your own model: reading, compiling, one path and many."""
    from refimpl.api import timing
    from refimpl.api.simulation import Simulator
    from refimpl.report.tables import table

    options.protect([model, data], [save])
    saved = timing.read_times(earlier) if earlier else {}
    times, engines = timing.measure(
        model,
        load=lambda: options.load(data, read, settings["period"]),
        bind=lambda model, bank: Simulator(model, bank, **settings),
        shocks=shocks,
        scenarios=scenarios,
    )
    rows: list[list[Any]] = [["step", "ms", "saved ms", "speed-up"]]
    for step, seconds in times.items():
        beside = [1e3 * saved[step], saved[step] / seconds] if step in saved else [None, None]
        rows.append([step, 1e3 * seconds, *beside])
    click.echo(table(rows if saved else [row[:2] for row in rows]))
    options.tell_engine(*engines)
    if save:
        timing.write_times(save, model, times)
