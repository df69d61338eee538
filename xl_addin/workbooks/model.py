"""A model as live, plain cell formulas: no add-in, no macros and no circular references."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from refimpl.data.periods import describe
from refimpl.equations.calendar import ANNUAL
from refimpl.equations.glossary import explain
from refimpl.errors import InputError, Option, Remedy, SolveError, listed
from refimpl.graph.expression import Expr, variable, without
from refimpl.graph.model import coefficients_of
from refimpl.graph.ordering import Stage
from refimpl.simulation.add_factors import solved_for_add_factor
from refimpl.simulation.baseline import SOURCE
from refimpl.simulation.carried import moved_by
from refimpl.simulation.changes import levers
from refimpl.simulation.engine import Engine
from xl_addin.workbooks.book import CONSTRUCTED, HEADER_ROW, Book, Cell, SeriesSheet, number_format

ROUNDS = 8  # of the secant method; most periods need four
TOLERANCE = 1e-10
MAX_PERIODS = 400
FIRST_SHOCKS = (
    "iwbz",
    "iwb30",
    "iwbflx",
    "cpuxh",
    "pibh",
    "nbs",
    "tsuih",
    "bulb",
    "pcpn",
    "rhtot",
    "blaanhus",
    "trbol",
    "gift",
)
CHARTED = ("phk", "fkbh", "fibh", "buibhx", "lna", "bulbw", "xsbol", "jbol", "kbol", "xfbol", "p", "h", "i")
SHOCK_ROW = 6
ShockCells = Mapping[str, tuple[int, float]]  # for each series, the row of its shock and what is added at first


class Scenario(NamedTuple):
    """`presets` are what is added to each series at first; the series in `offered` have shock cells."""

    name: str
    presets: Mapping[str, float]
    offered: Sequence[str] = ()


class ModelBook:
    def __init__(self, engine: Engine, scenarios: Sequence[Scenario], show: str = "pct") -> None:
        self.engine, self.model, self.show = engine, engine.model, show
        self.span, self.window = engine.span, engine.window
        if len(self.span.periods) > MAX_PERIODS:
            raise InputError(f"A workbook holds {MAX_PERIODS} periods at most.")
        switches = set(self.model.switches)
        if on := sorted(name for name in switches if engine.data[name].any()):
            cause = f"A workbook has no switches, but {listed(on)} is not 0."
            raise InputError(cause, Remedy("Use {} instead.", Option("exogenize")))
        self.carried = {name: self.model.relations[name] for name in engine.closed}
        self.levers = levers(self.model)
        computed = {name for relation in self.carried.values() for name in relation.adjustments}
        unused = switches | {name for name in engine.setup.zeros if not self._is_worth_offering(name)}
        self.equations = {name: without(r.full, unused - computed) for name, r in self.model.relations.items()}
        self.add_factors = sorted(self.model.adjustments - unused - computed)
        inputs = sorted([*self.model.exogenous, *self.carried])
        self.given = sorted(inputs, key=lambda name: (name not in FIRST_SHOCKS, name in ANNUAL)) + self.add_factors
        offered = {*self.given, *self.levers} - ANNUAL.keys()
        shockable = [name for name in (*FIRST_SHOCKS, *self.given) if name in offered]
        self.scenarios = [s._replace(offered=s.offered or list(dict.fromkeys(shockable))) for s in scenarios]
        self.book = Book()
        self.book.coefficients = dict(engine.coefficients)
        self.source = (
            CONSTRUCTED if engine.inputs.bank.source == SOURCE else f"Data: {Path(engine.inputs.bank.source).name}."
        )
        self.loop_sheets: list[SeriesSheet] = []

    def _is_worth_offering(self, add_factor: str) -> bool:
        return any(
            r.add_factor_name == add_factor and r.entry and r.entry.coefficients for r in self.model.relations.values()
        )

    def write(self, path: Path, title: str, guide: Mapping[str, str]) -> None:
        book, engine = self.book, self.engine
        book.guide(title, self.source, {**guide, **self._guide()})
        front = book.sheet(
            "Shocks", "Shocks and their effects", f"{self.source} Change the yellow cells, and the charts follow."
        )
        unit = "per cent" if self.show == "pct" else "difference"
        effects = SeriesSheet(book, "Multipliers", f"Scenario against baseline, {unit}", self.source, self.span)
        side_by_side = SeriesSheet(book, "Levels", "Baseline beside scenario", self.source, self.span)
        self.inputs = SeriesSheet(
            book, "Inputs", "Inputs", f"{self.source} Paste your own over the yellow cells.", self.window
        )
        for name in self.given:
            self.inputs.inputs(name, engine.data[name], "add-factor" * (name in self.add_factors))
        for name in (name for name in self.model.endogenous if name not in self.carried):
            self.inputs.inputs(name, engine.data[name], periods=range(self.window.first, self.span.first))
        sources = {
            name: e.coefficients.source for e in self.model.entries if e.coefficients for name in coefficients_of(e)
        }
        book.coefficient_sheet({n: (engine.coefficients[n], c, sources[n]) for n, c in self.model.coefficients.items()})

        shocks = self._shock_cells(front)
        baseline = self._run("Baseline", {}, None)
        runs = {name: self._run(name, cells, baseline) for name, cells in shocks.items()}
        charted = [name for name in CHARTED if name in self.model.endogenous][:4]
        for name in dict.fromkeys([*charted, *self.model.endogenous]):
            self._compare(name, baseline, runs, effects, side_by_side)
        for i, name in enumerate(charted):
            lines = [(effects, self._column(name, run), run) for run in runs]
            chart = book.chart(
                explain(name).partition(" (")[0].capitalize() or name, f"{unit} from the baseline", lines
            )
            front.insert_chart(3, 8, chart, {"x_offset": 480 * (i % 2), "y_offset": 300 * (i // 2)})
        self._convergence(front)
        book.save(path)

    def _guide(self) -> dict[str, str]:
        return {
            "What this is": " ".join([*self.engine.notes, "Everything is plain formulas: no add-in and no macros."]),
            "Try it": "On the sheet Shocks, type a number in a yellow cell: 0.01 under 'add' raises a rate by one "
            "point, and 1 under 'per cent' raises a series by 1%. The charts, Multipliers and Levels follow.",
            "Your own data": "Paste them over the yellow cells of Inputs, in the units shown above each column, "
            "with rates as fractions. Clear no cell: a missing input gives #N/A. To start from a databank, with "
            "add-factors fitted to it, run: adamref workbook VINTAGE --data BANK --out FILE.xlsx",
            "How it is solved": "Where variables depend on each other within a period, the Loop sheets make "
            f"{ROUNDS} rounds of the secant method, so there is no circular reference. The cell at the top of Shocks "
            "shows the largest miss. A period that does not converge gives #N/A, never a wrong number.",
        }

    def _shock_cells(self, sheet: Any) -> dict[str, dict[str, tuple[int, float]]]:
        """For each scenario and series, the row of its shock and what is added at first."""
        book, row = self.book, SHOCK_ROW
        for column, (title, width) in enumerate(zip(("series", "add", "per cent", "from", "to"), (12, 11, 9, 8, 8))):
            sheet.write_string(row, column, title, book.style("header" if column else "label"))
            sheet.set_column(column, column, width)
        sheet.write_row(row, 5, ("", ""), book.style("label"))
        sheet.set_column(5, 5, 1)
        sheet.set_column(6, 6, 46)
        sheet.set_column(7, 7, 2)
        ends = (
            (self.span.first, self.window.last)
            if self.span.frequency == 1
            else (self.span.labels[0], self.window.labels[-1])
        )
        choices = self.window.cells
        found: dict[str, dict[str, tuple[int, float]]] = {}
        for scenario in self.scenarios:
            found[scenario.name] = {}
            for name in scenario.offered:
                row += 1
                added = scenario.presets.get(name, 0)
                found[scenario.name][name] = (row + 1, added)
                sheet.write_string(row, 0, name, book.style("period"))
                sheet.write_row(row, 1, (added, 0, *ends), book.style("input"))
                meaning = self._meaning(name)
                sheet.write_string(
                    row, 6, f"{scenario.name}: " * (len(self.scenarios) > 1) + meaning, book.style("note")
                )
        first, last = HEADER_ROW + 2 + self.span.first - self.window.first, HEADER_ROW + 1 + len(choices)
        sheet.data_validation(SHOCK_ROW + 1, 3, row, 4, {"validate": "list", "source": f"=Inputs!$A${first}:$A${last}"})
        return found

    def _meaning(self, name: str) -> str:
        if name in self.levers:
            return f"moves {' and '.join(self.levers[name])} together"
        for relation in self.model.relations.values():
            if name in relation.adjustments:
                return f"add-factor of {relation.name}"
        if any(name in moved for moved in self.levers.values()):
            return f"{explain(name)}, alone"
        return explain(name)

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
        self._solve_periods(sheet, equations)
        if not baseline:
            for residual in map(solved_for_add_factor, self.carried.values()):
                for period in self.span.periods:
                    sheet.compute(residual.name, period, residual.core, sheet.cell)
        return sheet

    def _copy(self, sheet: SeriesSheet, column: str, series: str, shocks: ShockCells, periods: range) -> None:
        """A series from Inputs, with its shocks."""
        numbers = self._numbers(series)
        movers = [series, *(lever for lever, moved in self.levers.items() if series in moved)]
        own_shocks = [shocks[name] for name in movers if name in shocks]
        for period, given in self.inputs.columns[series].items():
            if period not in periods or math.isnan(given.value):  # no equation reads it
                continue
            reference = given.seen_from(sheet.name)
            formula, value = f"IF(ISNUMBER({reference}),{reference},NA())", given.value
            for row, added in own_shocks if period >= self.span.first else ():
                formula += self._shock_term(reference, row, period)
                value += added
            sheet.put(column, period, value, formula, numbers)

    def _carry(self, sheet: SeriesSheet, series: str, shocks: ShockCells, baseline: SeriesSheet) -> None:
        """A carried identity's residual is the baseline's. Its switch follows the simulator's rule for holding it."""

        def any_shocked(names: Iterable[str]) -> tuple[str, bool]:
            cells = [shocks[name] for name in names if name in shocks]
            tests = [f"Shocks!${column}${row}<>0" for row, _ in cells for column in "BC"]
            return f"OR({','.join(tests) or 'FALSE'})", any(added for _, added in cells)

        relation, whole = self.carried[series], self.engine.whole
        settings = self.engine.inputs.settings.constants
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

    def _solve_periods(self, sheet: SeriesSheet, equations: Mapping[str, Expr]) -> None:
        loops = {
            id(stage): self._loop_sheet(f"Loop {sheet.name}{f' {i}' * (i > 0)}"[:31], stage)
            for i, stage in enumerate(stage for stage in self.model.stages if stage.feedback)
        }
        for period in self.span.periods:
            for stage in self.model.stages:
                if stage.feedback:
                    self._solve(sheet, loops[id(stage)], stage, period, equations)
                for series in stage.recursive:
                    sheet.compute(series, period, equations[series], sheet.cell, self._numbers(series))

    def _shock_term(self, reference: str, row: int, period: int) -> str:
        """Periods are compared by their place in the first column, so that quarters work too."""
        periods = f"$A${HEADER_ROW + 2}:$A${HEADER_ROW + 1 + len(self.window.periods)}"
        first, last = (f"MATCH(Shocks!${column}${row},{periods},0)" for column in "DE")
        place = period - self.window.first + 1
        return f"+IF(AND({place}>={first},{place}<={last}),Shocks!$B${row}+{reference}*Shocks!$C${row}/100,0)"

    def _numbers(self, name: str) -> str:
        return number_format(self.engine.baseline[name])

    def _loop_sheet(self, name: str, stage: Stage) -> SeriesSheet:
        if len(stage.feedback) > 1:
            raise InputError(
                f"A workbook can solve for one variable at a time, not for {', '.join(stage.feedback)} together."
            )
        (unknown,) = stage.feedback
        note = f"Each round guesses {unknown}, computes the loop from the guess, and sees what {unknown} comes out as."
        loop = SeriesSheet(self.book, name, f"The secant method for {unknown}", note, self.span)
        for i in range(1, ROUNDS + 1):
            for column in ("guess", *stage.recursive, unknown):
                loop.column(f"{column} {i}", f"round {i}")
        loop.column("miss", "relative, in the last round")
        self.loop_sheets.append(loop)
        return loop

    def _solve(
        self, sheet: SeriesSheet, loop: SeriesSheet, stage: Stage, period: int, equations: Mapping[str, Expr]
    ) -> None:
        (unknown,) = stage.feedback
        start = sheet.columns[unknown].get(period - 1)
        rounds: list[tuple[Cell, Cell]] = []  # each guess, and what came out
        for i in range(1, ROUNDS + 1):
            at = [cell.seen_from(loop.name) for pair in rounds[-2:] for cell in pair]
            if i == 1:
                first = start.value if start else float(self.engine.baseline[unknown][period - self.window.first])
                formula, value = start.seen_from(loop.name) if start else repr(first), first
            elif i == 2:
                formula, value = at[1], rounds[0][1].value
            else:
                a, f_a, b, f_b = (cell.value for pair in rounds[-2:] for cell in pair)
                miss, change = f"({at[3]}-{at[2]})", f"({at[3]}-{at[2]}-{at[1]}+{at[0]})"
                formula = f"IF(ABS({miss})<=1E-13*ABS({at[2]}),{at[2]},{at[2]}-{miss}*({at[2]}-{at[0]})/{change})"
                value = b if abs(f_b - b) <= 1e-13 * abs(b) else b - (f_b - b) * (b - a) / (f_b - b - f_a + a)
            inside = {unknown: loop.put(f"guess {i}", period, value, formula, self._numbers(unknown))}

            def source(name: str, when: int, inside: dict[str, Cell] = inside) -> Cell:
                return inside[name] if when == period and name in inside else sheet.cell(name, when)

            for name in stage.recursive:
                inside[name] = loop.compute(f"{name} {i}", period, equations[name], source, self._numbers(name))
            outcome = loop.compute(f"{unknown} {i}", period, equations[unknown], source, self._numbers(unknown))
            rounds.append((inside[unknown], outcome))
        guess, outcome = rounds[-1]
        formula = f"ABS({outcome.seen_from(loop.name)}/{guess.seen_from(loop.name)}-1)"
        left = loop.put("miss", period, abs(outcome.value / guess.value - 1), formula, "0.0E+00")
        if left.value > TOLERANCE:
            raise SolveError(
                f"The workbook's loop for {unknown} does not converge in {describe([period], self.span.frequency)}."
            )
        formula = f"IF({left.seen_from(sheet.name)}<={TOLERANCE:.0E},{guess.seen_from(sheet.name)},NA())"
        sheet.put(unknown, period, guess.value, formula, self._numbers(unknown))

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
                    f"{name} {run.name.lower()}", period, cell.value, cell.seen_from(levels.name), self._numbers(name)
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

    def _convergence(self, sheet: Any) -> None:
        largest = max((cell.value for loop in self.loop_sheets for cell in loop.columns["miss"].values()), default=0)
        ranges = ",".join(loop.cells("miss", "Shocks") for loop in self.loop_sheets) or "0"
        sheet.write_string(3, 0, "Largest miss", self.book.style("period"))
        sheet.write_formula(3, 1, f"=MAX({ranges})", self.book.style(numbers="0.0E+00"), largest)
        verdict = f'=IF(ISNUMBER(B4),IF(B4<={TOLERANCE:.0E},"Converged","NOT CONVERGED"),"NO SOLUTION")'
        sheet.write_string(4, 0, "Status", self.book.style("period"))
        sheet.write_formula(4, 1, verdict, self.book.style("heading"), "Converged")
        self.book.xlsx.define_name("adam_convergence", "=Shocks!$B$4")
