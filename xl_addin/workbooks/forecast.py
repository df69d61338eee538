"""A forecast and its scenarios as live, plain cell formulas."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.api.forecast_result import Forecast
from refimpl.api.jobs import announce
from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.equations.declare.glossary import explain
from refimpl.graph.expression import without
from refimpl.graph.structure import main_series
from refimpl.report.outlook import MOST_LINES, Measure
from refimpl.simulation.shocks.scenarios import BASELINE
from xl_addin.workbooks import shock_cells, solving
from xl_addin.workbooks.book import (
    CONSTRUCTED,
    HEADER_ROW,
    LINE_COLOURS,
    WARNINGS,
    Book,
    Cell,
    SeriesSheet,
    place_charts,
    required,
)
from xl_addin.workbooks.shock_cells import Scenario, ShockCells, ShockSheet

OWN = "Your shocks"
MOST_CHARTS = 4
AGREEMENT = 1e-8  # with the forecast, relative to a series' largest value
Changes = Mapping[str, Mapping[int, Cell]]  # by series and period, the cell with what a scenario adds


class ForecastBook:
    def __init__(self, forecast: Forecast) -> None:
        self.forecast, projection = forecast, forecast.projection
        self.model, self.span = projection.setup.model, forecast.span
        if not self.model.block:
            raise InputError("Only a vintage's forecast can be written as cell formulas, not a model file's.")
        self.outlook = forecast.outlook(main_series(self.model)[:MOST_CHARTS])
        self.charted = self.outlook.charted
        self.window = self.charted.covering(self.span.widened(*self.model.reach))
        self.paths = {name: self._series(projection.series(name)) for name in forecast.scenarios[:MOST_LINES]}
        self.baseline = self.paths[BASELINE]
        self.scenarios = list(self.paths)[1:]
        in_use = {name for name in self.model.adjustments if self._is_in_use(name)}
        switches = sorted(in_use & self.model.switches.keys())
        self.add_factors = sorted((in_use | solving.estimated_add_factors(self.model)) - {*switches, ""})
        self.drivers = shock_cells.in_order(self.model.exogenous) + self.add_factors
        self.given = self.drivers + [name for switch in switches for name in (switch, self.model.switches[switch])]
        unused = self.model.adjustments - set(self.given)
        self.equations = {name: without(relation.full, unused) for name, relation in self.model.relations.items()}
        self.book = Book()
        self.book.coefficients = dict(projection.setup.coefficients)
        self.solver = solving.Solver(self.book, self.model, self.span, self.window, self.baseline)
        self.caveats = [note.text for note in projection.caveats]  # without those on a fan, which is not here
        is_constructed = any(note.kind is Kind.CONSTRUCTED for note in forecast.caveats)
        self.source = CONSTRUCTED if is_constructed else f"Data: {self.outlook.source}."

    def _series(self, bank: Bank) -> dict[str, Array]:
        """What a switch would hold a series at is missing while the switch is off, but a formula needs a number."""
        series = dict(bank.over(self.window).series)
        return series | {held: np.nan_to_num(series[held]) for held in self.model.switches.values()}

    def _is_in_use(self, adjustment: str) -> bool:
        return any(np.nan_to_num(path[adjustment]).any() for path in self.paths.values())

    def write(self, path: Path) -> list[Note]:
        """Returns the notes."""
        book, source = self.book, self.source
        cut = self._cut()
        warnings = [*self.forecast.warnings, *cut]
        book.guide(self.outlook.title, source, self._guide(warnings))
        front = book.sheet("Forecast", self.outlook.title, f"{source} The charts follow the yellow cells.")
        own = book.sheet("Shocks", "Your own shocks to the baseline", f"{source} Change the yellow cells.")
        levels = SeriesSheet(book, "Levels", "History and forecast", source, self.charted)
        effects = SeriesSheet(book, "Effects", "Distance from the baseline", source, self.span)
        self._write_inputs()
        changes = self._write_changes()
        solving.write_coefficients(book, self.model)
        self.shocks = ShockSheet(book, own, self.model, self.span, self.window)
        (cells,) = self.shocks.write([Scenario(OWN, {}, shock_cells.shockable(self.model, self.drivers))]).values()

        baseline = self._run("Baseline", "Baseline", {}, {})
        runs = {name: self._run(f"Scenario {i}", name, changes[name], {}) for i, name in enumerate(self.scenarios, 1)}
        for name, run in {BASELINE: baseline, **runs}.items():
            self._require_same(name, run)
        others = [*runs.values(), self._run(OWN, OWN, {}, cells)]
        for measure in self.outlook.measures:
            self._write_levels(measure, levels, [baseline, *others])
            self._write_effects(measure, effects, baseline, others)

        place_charts(front, HEADER_ROW + 1, 0, self._charts(levels, effects, baseline, others[:-1]))
        front.write_string(HEADER_ROW, 0, "Status", book.style("period"))
        front.write_formula(HEADER_ROW, 1, "=Shocks!$B$5", book.style("heading"), "Converged")
        book.highlight(front, (HEADER_ROW, 1, HEADER_ROW, 1), '=$B$4<>"Converged"', "alarm")
        front.set_portrait()
        place_charts(own, HEADER_ROW, 8, self._charts(levels, effects, baseline, others[-1:]))
        for sheet in (front, own):
            book.point_to_warnings(sheet, len(warnings))
        self.solver.report(self.shocks)
        book.save(path)
        announce(cut)
        return [*self.forecast.notes, *cut]

    def _cut(self) -> list[Note]:
        left_out = self.forecast.scenarios[MOST_LINES:]
        text = f"A workbook holds {MOST_LINES - 1} scenarios, so it leaves out {listed(map(short, left_out))}."
        return [warning("scenarios-left-out", text, kind=Kind.SCOPE)] if left_out else []

    def _guide(self, warnings: list[Note]) -> dict[str, str]:
        assumed = self.outlook.scenarios
        return {
            WARNINGS: "\n".join(note.text for note in warnings),
            "What this is": " ".join(["The forecast as plain formulas: no add-in and no macros.", *self.caveats]),
            "What is live": "Every equation follows the yellow cells: the baseline's drivers and add-factors on "
            "Inputs, what each scenario adds to them on Changes, and Coefficients.\n"
            "The estimation, the extension of the drivers and the warnings are not done again, and an assumption is "
            "held as the numbers that it came to. So a changed input does not carry on to later periods, and a "
            "scenario that set a level keeps its distance from the baseline. For new data, make a new forecast.",
            "Try it": f"{shock_cells.HOW} These shocks make a scenario of their own.",
            "The scenarios": "\n".join(f"{i}. {name}: {assumed[name]}" for i, name in enumerate(self.scenarios, 1)),
            "What was done": "\n".join(text for _, text in self.outlook.steps),
            "How it is solved": solving.HOW,
        }

    def _unit(self, name: str) -> str:
        for relation in self.model.relations.values():
            roles = {
                relation.add_factor_name: f"add-factor of {relation.name}",
                relation.switch_name: f"1 where {relation.name} is held",
                relation.held_name: f"what {relation.name} is held at",
            }
            if name in roles:
                return roles[name]
        return explain(name)

    def _write_inputs(self) -> None:
        note = f"{self.source} From {self.span.labels[0]} on, these are the baseline's assumptions."
        self.inputs = SeriesSheet(self.book, "Inputs", "Inputs", note, self.window)
        for name in self.given:
            self.inputs.inputs(name, self.baseline[name], self._unit(name))
        for name in self.model.endogenous:
            self.inputs.inputs(name, self.baseline[name], periods=range(self.window.first, self.span.first))

    def _write_changes(self) -> Mapping[str, Changes]:
        found: dict[str, dict[str, dict[int, Cell]]] = {name: {} for name in self.scenarios}
        if not found:
            return found
        ahead = self.window._replace(first=self.span.first)
        sheet = SeriesSheet(self.book, "Changes", "What each scenario adds to Inputs", self.source, ahead)
        for scenario in self.scenarios:
            for name in self.given:
                change = np.nan_to_num(self.paths[scenario][name] - self.baseline[name])[ahead.within(self.window)]
                if change.any():
                    sheet.inputs(column := f"{scenario}: {name}", change, self._unit(name))
                    found[scenario][name] = sheet.columns[column]
        return found

    def _run(self, name: str, title: str, changes: Changes, cells: ShockCells) -> SeriesSheet:
        sheet = SeriesSheet(self.book, name, title, f"{self.source} Formulas only.", self.window)
        for series in (*self.model.endogenous, *self.given):
            sheet.column(series, self._unit(series))
            for period, given in self.inputs.columns[series].items():
                if math.isnan(given.value):  # no equation reads it
                    continue
                reference = given.seen_from(name)
                terms, added = self.shocks.shocked(series, period, reference, cells)
                if change := changes.get(series, {}).get(period):
                    terms, added = f"+{change.seen_from(name)}", change.value
                sheet.put(series, period, given.value + added, required(reference) + terms, self.solver.numbers(series))
        self.solver.solve(sheet, self.equations)
        return sheet

    def _require_same(self, scenario: str, run: SeriesSheet) -> None:
        """The secant method could find another solution than the forecast's."""
        for name in self.model.endogenous:
            wanted = self.paths[scenario][name][self.span.within(self.window)]
            found = np.array([run.cell(name, period).value for period in self.span.periods])
            if not (np.abs(found - wanted) <= AGREEMENT * max(np.abs(wanted).max(), 1)).all():
                raise SolveError(f"The workbook's formulas do not give the forecast's {name} in '{short(scenario)}'.")

    def _write_levels(self, measure: Measure, levels: SeriesSheet, runs: list[SeriesSheet]) -> None:
        """Each run starts from the last observation, so that its line joins that of history."""
        name, start = measure.name, self.span.first
        numbers = "0.00%" if measure.is_rate else self.solver.numbers(name)
        columns = [("history", "History", runs[0], range(self.charted.first, start))]
        columns += [(run.name, run.title, run, range(start - 1, self.span.last + 1)) for run in runs]
        for key, title, run, periods in columns:
            levels.column(column := f"{name} {key}", measure.title, title)
            for period in self.charted.periods:
                cell = run.columns[name].get(period) if period in periods else None
                if cell:
                    levels.put(column, period, cell.value, cell.seen_from(levels.name), numbers)
                else:
                    levels.put(column, period, math.nan, numbers=numbers)

    def _write_effects(
        self, measure: Measure, effects: SeriesSheet, baseline: SeriesSheet, runs: list[SeriesSheet]
    ) -> None:
        name, unit = measure.name, measure.distance(self.outlook.labels).unit
        factor = 100 if measure.is_rate else 1
        for run in runs:
            effects.column(column := f"{name} {run.name}", f"{measure.title}, {unit}", run.title)
            for period in self.span.periods:
                new, old = run.cell(name, period), baseline.cell(name, period)
                a, b = new.seen_from(effects.name), old.seen_from(effects.name)
                if measure.is_positive and not measure.is_rate:
                    effects.put(column, period, 100 * (new.value / old.value - 1), f"100*({a}/{b}-1)", "0.00")
                else:
                    effects.put(column, period, factor * (new.value - old.value), f"{factor}*({a}-{b})", "0.00")

    def _charts(
        self, levels: SeriesSheet, effects: SeriesSheet, baseline: SeriesSheet, runs: list[SeriesSheet]
    ) -> list[Any]:
        """Each series' level with its history and then, if there are scenarios, their distance from the baseline."""

        def lines(sheet: SeriesSheet, name: str, keys: list[str]) -> list[tuple[SeriesSheet, str, Any]]:
            return [(sheet, f"{name} {key}", sheet.heading(f"{name} {key}")) for key in keys]

        book, labels, keys = self.book, self.outlook.labels, [run.name for run in runs]
        charts = []
        for measure in self.outlook.measures:
            unit = "" if measure.is_rate else measure.levels(labels).unit
            numbers = "0.0%" if measure.is_rate else "[>=1000]#,##0;General"
            shown = lines(levels, measure.name, ["history", baseline.name, *keys])
            charts.append(book.chart(measure.title, unit, shown, colours=LINE_COLOURS, numbers=numbers))
            if runs:
                shown, unit = lines(effects, measure.name, keys), measure.distance(labels).unit
                charts.append(book.chart(f"Effect on {measure.name}", unit, shown, colours=LINE_COLOURS[2:]))
        return charts
