"""simulate, experiment and benchmark."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import FILE, NUMBER
from refimpl.errors import InputError

model_options = options.together(
    click.argument("model", metavar="VINTAGE|FILE.frm"),
    options.data(False),
    options.period(True),
    click.option("--shock", "shocks", multiple=True, help="Such as iwbz+0.01@2025: or cpuxh*1.01@2020:2022."),
    click.option("--only", multiple=True, metavar="NAMES", help="Solve only these equations."),
    click.option("--exogenize", multiple=True, metavar="NAMES", help="Leave out these equations."),
    click.option("--paper", is_flag=True, help="The paper's equations alone, without the closing identities."),
    click.option("--static", is_flag=True, help="Take lags from the data, not from the run."),
    click.option("--fit", is_flag=True, help="First set the add-factors so that the run reproduces the data."),
    options.values,
    options.rename,
    options.stand_in,
    options.growth,
)
DRAW_OPTIONS = ("seed", "residuals", "sd", "sample", "coefficients", "quantiles")


def _estimates(paths: tuple[Path, ...], with_data: bool) -> dict[str, float]:
    """A constructed baseline has its own trend corrections, so there only the coefficients are taken."""
    from refimpl.formats.files import decode, read_bytes

    values: dict[str, float] = {}
    for path in paths:
        try:
            values |= json.loads(decode(read_bytes(path)))["values"]
        except (json.JSONDecodeError, RecursionError, KeyError, TypeError) as error:
            raise InputError(f"{path} is not the output of `adamref estimate --json`.") from error
    return {name: value for name, value in values.items() if with_data or "." in name}


@click.command()
@model_options
@click.option(
    "--show",
    type=click.Choice(["level", "diff", "pct"]),
    default="level",
    help="Or the distance from the unshocked run.",
)
@click.option("--series", multiple=True, metavar="NAMES", help="Show only these series.")
@click.option("--estimates", multiple=True, type=FILE, help="Use the coefficients from `estimate --json`.")
@click.option("--target", multiple=True, help="Such as phk*1.01@2025: (from the unshocked run) or phk (the bank's).")
@click.option("--instrument", multiple=True, metavar="NAME", help="The series that is solved for, one for each target.")
@click.option("--explain", metavar="NAME", help="Split this equation's change into contributions.")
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
@options.together(options.out, options.chart, options.reading)
def simulate(
    model: str,
    data: Path | None,
    read: Any,
    shocks: tuple[str, ...],
    show: str,
    series: tuple[str, ...],
    estimates: tuple[Path, ...],
    target: tuple[str, ...],
    instrument: tuple[str, ...],
    explain: str | None,
    draws: int | None,
    bank_out: Path | None,
    out: Path | None,
    chart: Path | None,
    **settings: Any,
) -> None:
    """Simulate a vintage or a model file. A vintage with no --data runs on a constructed baseline."""
    from refimpl.formats.banks import write_bank
    from refimpl.formats.sources import as_names
    from refimpl.simulation.simulator import Simulator

    options.protect([model, data, *estimates], [out, bank_out, chart])
    drawing = {name: value for name in DRAW_OPTIONS if (value := settings.pop(name))}
    if len(target) != len(instrument) or len(set(target)) != len(target):
        raise InputError("Give each --target once, with its own --instrument.")
    if drawing and not draws:
        raise InputError(f"--{next(iter(drawing)).removesuffix('s')} belongs to a stochastic run: give --draws.")
    if draws and (target or explain or bank_out):
        raise InputError("--target, --explain and --bank-out go with one path, not with --draws.")
    settings["values"] = _estimates(estimates, data is not None) | settings["values"]
    simulator, names = (Simulator(model, options.load(data, read, settings["period"]), **settings), as_names(series))
    if draws:
        drawing["residuals"] = {"none": None, None: "normal"}.get(method := drawing.get("residuals"), method)
        quiet = draws * len(simulator.periods) * len(simulator.model.relations) < 2e7
        with click.progressbar(length=len(simulator.periods), label="Simulating", file=sys.stderr, hidden=quiet) as bar:
            fan = simulator.stochastic(draws, shocks=shocks, show=show, keep=names, progress=bar.update, **drawing)
        if chart:
            fan.chart(chart)
        options.emit(fan.table(), out, fan.notes)
        return
    run = simulator.run(shocks, dict(zip(target, instrument)))
    table = run.explanation(explain) if explain else run.table(show, names)
    if chart and explain:
        from refimpl.report import charts

        charts.save(charts.lines_figure(f"Why {explain} moved", {"Contributions": table}, run.notes), chart)
    elif chart:
        run.chart(chart, show, names)
    if bank_out:
        write_bank(bank_out, run.whole_bank(), run.notes)
    options.emit(table, out, run.notes)


@click.group()
def experiment() -> None:
    """The papers' own experiments."""


def _kvarts(model: str, values: Any, out: Path | None, chart: Path | None) -> None:
    """The four shift experiments of tables 5.1 to 5.4, on a constructed baseline."""
    from refimpl.data.bank import Bank
    from refimpl.report.text import table
    from refimpl.simulation.experiments import EFFECTS, HORIZONS, SHIFT_NOTE, SHIFTS, kvarts_shifts

    result = kvarts_shifts(model, values)
    groups = {title: {e: result.series[f"{name}_{e}"] for e in EFFECTS} for name, (title, _) in SHIFTS.items()}
    if chart:
        from refimpl.report import charts

        banks = {e: Bank(result.span, {title: series[e] for title, series in groups.items()}) for e in EFFECTS}
        charts.save(charts.lines_figure("KVARTS: lasting shifts from 1970q2", banks, [SHIFT_NOTE]), chart)
    if out:
        options.emit(result, out, [SHIFT_NOTE])
        return
    for title, series in groups.items():
        rows = [[effect, *(round(float(values[h - 1]), 1) for h in HORIZONS)] for effect, values in series.items()]
        click.echo(f"{title}\n{table([['quarter', *HORIZONS], *rows])}\n")
    options.tell([SHIFT_NOTE])


def _depreciation(rise: float, data: Any, read: Any, out: Any, chart: Any, period: str, **settings: Any) -> None:
    """Column 6 of the 2018 study with higher depreciation, with and without pass-through."""
    from refimpl.data.bank import Bank
    from refimpl.simulation.experiments import depreciation_runs

    options.protect([data], [out, chart])
    runs, names = (
        depreciation_runs(rise, period, options.load(data, read, period), **settings),
        ("phk", "fkbh", "fibh"),
    )
    tables = {case: run.table("pct", names) for case, run in runs.items()}
    span, notes = tables["with"].span, [*runs["with"].notes, "In per cent, with and without pass-through."]
    if chart:
        from refimpl.report import charts

        banks = {name: Bank(span, {case: table.series[name] for case, table in tables.items()}) for name in names}
        charts.save(charts.lines_figure(f"Depreciation +{rise:g}: per cent from the baseline", banks, notes), chart)
    options.emit(Bank(span, {f"{n}_{case}": t.series[n] for case, t in tables.items() for n in names}), out, notes)


options.together(
    experiment.command("kvarts"),
    click.option("--model", type=click.Choice(["kvarts", "kvarts.ols67", "kvarts.tsls67"]), default="kvarts"),
    options.values,
    options.out,
    options.chart,
)(_kvarts)
options.together(
    experiment.command("depreciation"),
    click.option("--rise", type=NUMBER, default=0.005, help="The rise in the depreciation rate [0.005]."),
    click.option("--period", default="2025:2075", help="[2025:2075]"),
    options.data(False),
    click.option("--fit", is_flag=True, help="First set the add-factors so that the run reproduces the data."),
    options.together(options.values, options.rename, options.stand_in, options.growth),
    options.together(options.out, options.chart, options.reading),
)(_depreciation)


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
    from refimpl.report.text import table
    from refimpl.simulation import timing

    options.protect([model, data], [save])
    before = timing.read_times(earlier) if earlier else {}
    times = timing.measure(model, lambda: options.load(data, read, settings["period"]), shocks, scenarios, settings)
    rows: list[list[Any]] = [
        [step, 1e3 * t, *([1e3 * before[step], before[step] / t] if step in before else [None, None])]
        for step, t in times.items()
    ]
    click.echo(table([row[: 4 if before else 2] for row in [["step", "ms", "saved ms", "speed-up"], *rows]]))
    if save:
        timing.write_times(save, model, times)
