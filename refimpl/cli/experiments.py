"""The papers' own experiments."""

from pathlib import Path
from typing import Any

import click

from refimpl.cli import options
from refimpl.cli.options import NUMBER

DEPRECIATION_SERIES = ("phk", "fkbh", "fibh")


@click.group()
def experiment() -> None:
    """The papers' own experiments."""


@experiment.command("kvarts")
@click.option("--model", type=click.Choice(["kvarts", "kvarts.ols67", "kvarts.tsls67"]), default="kvarts")
@options.together(options.values, options.engine, options.out, options.chart)
def kvarts(model: str, values: Any, engine: str, out: Path | None, chart: Path | None) -> None:
    """The four shift experiments of tables 5.1 to 5.4, on a constructed baseline."""
    from refimpl.graph.model import vintage_model
    from refimpl.report import charts
    from refimpl.report.drawing import Chart, Line, Panel
    from refimpl.report.tables import table
    from refimpl.simulation.constructed.experiments import (
        EFFECTS,
        HORIZONS,
        SHIFT_NOTES,
        SHIFT_SPAN,
        SHIFTS,
        kvarts_shifts,
    )
    from refimpl.solver.backends import backend_for

    solved_by = backend_for(engine, vintage_model(model), len(SHIFT_SPAN.periods)).name
    result = kvarts_shifts(model, values, solved_by)
    shifts = {shift.title: name for name, shift in SHIFTS.items()}
    if chart:
        panels = [
            Panel(
                effect, result.span, [Line(title, result.values(f"{name}_{effect}")) for title, name in shifts.items()]
            )
            for effect in EFFECTS
        ]
        charts.save(Chart("KVARTS: lasting shifts from 1970q2", panels, SHIFT_NOTES), chart)
    if out:
        options.emit(result, out, SHIFT_NOTES)
        options.tell_engine(solved_by)
        return
    tabulated = [horizon - 1 for horizon in HORIZONS]
    for title, name in shifts.items():
        rows = [[effect, *result.values(f"{name}_{effect}")[tabulated].round(1).tolist()] for effect in EFFECTS]
        click.echo(f"{title}\n{table([['quarter', *HORIZONS], *rows])}\n")
    options.tell(SHIFT_NOTES)
    options.tell_engine(solved_by)


@experiment.command("depreciation")
@click.option("--rise", type=NUMBER, default=0.005, help="The rise in the depreciation rate [0.005].")
@click.option("--period", default="2025:2075", help="[2025:2075]")
@options.data(False)
@click.option("--fit", is_flag=True, help="First set the add-factors so that the run reproduces the data.")
@options.together(options.values, options.rename, options.stand_in, options.growth, options.engine, options.allow)
@options.together(options.out, options.chart, options.reading)
def depreciation(rise: float, data: Any, read: Any, out: Any, chart: Any, values: Any, **settings: Any) -> None:
    """Column 6 of the 2018 study with higher depreciation, with and without pass-through."""
    from refimpl.api.simulation import Simulator
    from refimpl.data.bank import Bank
    from refimpl.report import charts
    from refimpl.report.drawing import Chart, Line, Panel
    from refimpl.simulation.constructed.experiments import PASS_THROUGH, depreciation_model, depreciation_shocks

    options.protect([data], [out, chart])
    bank = options.load(data, read, settings["period"])
    simulator = Simulator(depreciation_model(), bank, values={**values, PASS_THROUGH: 0}, **settings)
    cases = depreciation_shocks(rise)
    effects = {case: simulator.run(shocks).table("pct", DEPRECIATION_SERIES).series for case, shocks in cases.items()}
    notes = [
        *simulator.notes,
        "In per cent, with and without pass-through.",
    ]
    if chart:
        panels = [
            Panel(name, simulator.span, [Line(case, effects[case][name]) for case in cases])
            for name in DEPRECIATION_SERIES
        ]
        charts.save(Chart(f"Depreciation +{rise:g}: per cent from the baseline", panels, notes), chart)
    columns = {f"{name}_{case}": effects[case][name] for case in cases for name in DEPRECIATION_SERIES}
    options.emit(Bank(simulator.span, columns), out, notes)
    options.tell_engine(simulator.bound.backend.name)
