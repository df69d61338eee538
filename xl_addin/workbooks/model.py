"""A model as live, plain cell formulas: no add-in, no macros and no circular references."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy, as_note
from refimpl.base.text import listed
from refimpl.data.bank import CONSTRUCTED_SOURCE
from refimpl.equations.declare.glossary import explain
from refimpl.graph.expression import variable, without
from refimpl.graph.structure import main_series
from refimpl.simulation.add_factors import solved_for_add_factor
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.closing import moved_by
from refimpl.simulation.leads import refuse_leads
from xl_addin.workbooks import pasting, shock_cells, solving
from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, WARNINGS, Book, SeriesSheet, place_charts, required
from xl_addin.workbooks.shock_cells import Scenario, ShockCells, ShockSheet


class ModelBook:
    def __init__(self, bound: BoundModel, scenarios: Sequence[Scenario], show: str = "pct") -> None:
        self.bound, self.model, self.show = bound, bound.model, show
        self.span, self.window = bound.span, bound.window
        refuse_leads(self.model, "a workbook's formulas solve one period at a time")
        switches = set(self.model.switches)
        if on := sorted(name for name in switches if bound.data[name].any()):
            cause = f"A workbook has no switches, but {listed(on)} is not 0."
            raise InputError(cause, Remedy("Use {} instead.", Option("exogenize")))
        self.carried = {name: self.model.relations[name] for name in bound.closed}
        computed = {name for relation in self.carried.values() for name in relation.adjustments}
        unused = switches | (bound.setup.zeros - solving.estimated_add_factors(self.model))
        self.equations = {name: without(r.full, unused - computed) for name, r in self.model.relations.items()}
        self.add_factors = sorted(self.model.adjustments - unused - computed)
        self.given = shock_cells.in_order([*self.model.exogenous, *self.carried]) + self.add_factors
        shockable = shock_cells.shockable(self.model, self.given)
        self.scenarios = [s._replace(offered=s.offered or shockable) for s in scenarios]
        self.book = Book()
        self.book.coefficients = dict(bound.coefficients)
        self.source = (
            CONSTRUCTED
            if bound.inputs.bank.source == CONSTRUCTED_SOURCE
            else f"Data: {Path(bound.inputs.bank.source).name}."
        )
        self.solver = solving.Solver(self.book, self.model, self.span, self.window, bound.baseline)

    def write(self, path: Path, title: str, guide: Mapping[str, str], warnings: Sequence[Note] = ()) -> None:
        book, bound = self.book, self.bound
        book.guide(
            title, self.source, {WARNINGS: "\n".join(note.text for note in warnings), **guide, **self._guide(warnings)}
        )
        front = book.sheet(
            "Shocks", "Shocks and their effects", f"{self.source} Change the yellow cells, and the charts follow."
        )
        unit = "per cent" if self.show == "pct" else "difference"
        effects = SeriesSheet(book, "Multipliers", f"Scenario against baseline, {unit}", self.source, self.span)
        side_by_side = SeriesSheet(book, "Levels", "Baseline beside scenario", self.source, self.span)
        self.inputs = SeriesSheet(
            book, "Inputs", "Inputs", f"{self.source} The yellow cells can be changed.", self.window
        )
        for name in self.given:
            self.inputs.inputs(name, bound.data[name], "add-factor" * (name in self.add_factors))
        for name in (name for name in self.model.endogenous if name not in self.carried):
            self.inputs.inputs(name, bound.data[name], periods=range(self.window.first, self.span.first))
        solving.write_coefficients(book, self.model)

        self.shocks = ShockSheet(book, front, self.model, self.span, self.window)
        shocks = self.shocks.write(self.scenarios)
        baseline = self._run("Baseline", {}, None)
        runs = {name: self._run(name, cells, baseline) for name, cells in shocks.items()}
        charted = main_series(self.model)[:4]
        for name in dict.fromkeys([*charted, *self.model.endogenous]):
            self._compare(name, baseline, runs, effects, side_by_side)
        place_charts(front, HEADER_ROW, 8, [self._chart(name, unit, effects) for name in charted])
        book.point_to_warnings(front, len(warnings))
        self.solver.report(self.shocks, pasting.ALARM)
        pasting.watch(self.inputs, self.source)
        book.save(path)

    def _chart(self, name: str, unit: str, effects: SeriesSheet) -> Any:
        lines = [(effects, self._column(name, scenario.name), scenario.name) for scenario in self.scenarios]
        title = explain(name).partition(" (")[0].capitalize() or name
        return self.book.chart(title, f"{unit} from the baseline", lines)

    def _guide(self, warnings: Sequence[Note]) -> dict[str, str]:
        notes = [as_note(note).text for note in self.bound.notes if note not in warnings]
        return {
            "What this is": " ".join([*notes, "Everything is plain formulas: no add-in and no macros."]),
            "Try it": f"{shock_cells.HOW} The charts, Multipliers and Levels follow.",
            "Your own data": "The formulas go by position: keep the names and periods of Inputs, and give every yellow "
            "cell a value, in the unit above its column, with rates as fractions. The add-factors do not follow. For "
            "a table with other years or columns, use the example forecast.xlsx, or run: adamref workbook VINTAGE "
            "--data BANK --out FILE.xlsx",
            "How it is solved": solving.HOW,
        }

    def _run(self, name: str, shocks: ShockCells, baseline: SeriesSheet | None) -> SeriesSheet:
        """A scenario's sheet, or with no `baseline` that of the baseline itself."""
        note = f"{self.source} Formulas only; the inputs are on Inputs and Shocks."
        sheet = SeriesSheet(self.book, name, name, note, self.window)
        for series in dict.fromkeys([*self.model.endogenous, *self.given]):
            sheet.column(series, "add-factor" * (series in self.add_factors))
            if series in self.carried:
                self._copy(sheet, series, series, {}, range(self.window.first, self.span.first))
            else:
                self._copy(sheet, series, series, shocks, self.window.periods)
        equations = dict(self.equations)
        for series, relation in self.carried.items():
            sheet.column(relation.held_name, f"{series} as given")
            self._copy(sheet, relation.held_name, series, shocks, self.span.periods)
            sheet.column(relation.add_factor_name, f"residual of {series} on the baseline")
            if baseline:
                self._carry(sheet, series, shocks, baseline)
            else:
                equations[series] = variable(relation.held_name)
        self.solver.solve(sheet, equations)
        if not baseline:
            for residual in map(solved_for_add_factor, self.carried.values()):
                for period in self.span.periods:
                    sheet.compute(residual.name, period, residual.core, sheet.cell)
        return sheet

    def _copy(self, sheet: SeriesSheet, column: str, series: str, shocks: ShockCells, periods: range) -> None:
        """A series from Inputs, with its shocks."""
        numbers = self.solver.numbers(series)
        for period, given in self.inputs.columns[series].items():
            if period not in periods or math.isnan(given.value):  # no equation reads it
                continue
            reference = given.seen_from(sheet.name)
            terms, added = self.shocks.shocked(series, period, reference, shocks)
            sheet.put(column, period, given.value + added, required(reference) + terms, numbers)

    def _carry(self, sheet: SeriesSheet, series: str, shocks: ShockCells, baseline: SeriesSheet) -> None:
        """A carried identity's residual is the baseline's. Its switch follows the simulator's rule for holding it."""

        def any_shocked(names: Iterable[str]) -> tuple[str, bool]:
            cells = [shocks[name] for name in names if name in shocks]
            tests = [test for cell in cells for test in cell.tests]
            return f"OR({','.join(tests) or 'FALSE'})", any(cell.added for cell in cells)

        relation, whole = self.carried[series], self.bound.whole
        settings = self.bound.inputs.settings.constants
        own, is_own = any_shocked([series])
        group, is_group = any_shocked(self.carried)
        if settings.keys() & whole.carried:
            group, is_group = "TRUE", True
        mover, is_moved = any_shocked(name for name in shocks if series in moved_by(whole, [name]))
        if series in moved_by(whole, settings):
            mover, is_moved = "TRUE", True
        formula = f"IF(OR({own},AND({group},NOT({mover}))),1,0)"
        is_held = is_own or (is_group and not is_moved)
        sheet.column(relation.switch_name, f"1 if {series} is taken as given")
        for period in self.span.periods:
            sheet.put(relation.switch_name, period, float(is_held), formula, "0")
            residual = baseline.cell(relation.add_factor_name, period)
            sheet.put(relation.add_factor_name, period, residual.value, residual.seen_from(sheet.name))

    def _column(self, name: str, run: str) -> str:
        return name if len(self.scenarios) == 1 else f"{name} {run}"

    def _compare(
        self,
        name: str,
        baseline: SeriesSheet,
        runs: Mapping[str, SeriesSheet],
        effects: SeriesSheet,
        levels: SeriesSheet,
    ) -> None:
        for run in (baseline, *runs.values()):
            levels.column(f"{name} {run.name.lower()}", explain(name))
            for period in self.span.periods:
                cell = run.cell(name, period)
                levels.put(
                    f"{name} {run.name.lower()}",
                    period,
                    cell.value,
                    cell.seen_from(levels.name),
                    self.solver.numbers(name),
                )
        # A series that is 0 on the baseline has no per cent.
        relative = self.show == "pct" and all(
            abs(baseline.cell(name, period).value) > 1e-12 for period in self.span.periods
        )
        for run in runs.values():
            meaning = explain(name).partition(" (")[0]
            effects.column(
                column := self._column(name, run.name),
                f"{meaning} (per cent)" if relative else f"{explain(name)}, difference",
            )
            for period in self.span.periods:
                new, old = run.cell(name, period), baseline.cell(name, period)
                a, b = new.seen_from(effects.name), old.seen_from(effects.name)
                if relative:
                    effects.put(column, period, 100 * (new.value / old.value - 1), f"100*({a}/{b}-1)", "0.000")
                else:
                    effects.put(
                        column, period, new.value - old.value, f"{a}-{b}", "#,##0.0" if old.value > 100 else "0.0000"
                    )
