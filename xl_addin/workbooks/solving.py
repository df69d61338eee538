"""A model's equations as formulas in a sheet, with the loops unrolled so that no reference is circular."""

from collections.abc import Mapping

from refimpl.base.errors import InputError, SolveError
from refimpl.base.periods import Span, describe
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model, coefficients_of
from refimpl.graph.ordering import Stage
from refimpl.simulation.setup import Data
from xl_addin.workbooks.book import Book, Cell, SeriesSheet, number_format
from xl_addin.workbooks.shock_cells import ShockSheet

ROUNDS = 8  # of the secant method; most periods need four
TOLERANCE = 1e-10
MAX_PERIODS = 400
HOW = (
    f"Where variables depend on each other within a period, the Loop sheets make {ROUNDS} rounds of the secant "
    "method, so there is no circular reference. The cell at the top of Shocks shows the largest miss. A period that "
    "does not converge gives #N/A, never a wrong number."
)


def estimated_add_factors(model: Model) -> set[str]:
    """Those that are worth offering also when they are 0."""
    return {r.add_factor_name for r in model.relations.values() if r.entry and r.entry.coefficients}


def write_coefficients(book: Book, model: Model) -> None:
    sources = {name: e.coefficients.source for e in model.entries if e.coefficients for name in coefficients_of(e)}
    book.coefficient_sheet({n: (book.coefficients[n], c, sources[n]) for n, c in model.coefficients.items()})


class Solver:
    """`baseline` lies over `window`. It gives the number formats, and a first guess where a series has no past."""

    def __init__(self, book: Book, model: Model, span: Span, window: Span, baseline: Data) -> None:
        if len(span.periods) > MAX_PERIODS:
            raise InputError(f"A workbook holds {MAX_PERIODS} periods at most.")
        self.book, self.model, self.baseline = book, model, baseline
        self.span, self.window = span, window
        self.loop_sheets: list[SeriesSheet] = []

    def numbers(self, name: str) -> str:
        return number_format(self.baseline[name])

    def solve(self, sheet: SeriesSheet, equations: Mapping[str, Expr]) -> None:
        loops = {
            id(stage): self._loop_sheet(f"Loop {sheet.name}{f' {i}' * (i > 0)}"[:31], stage)
            for i, stage in enumerate(stage for stage in self.model.stages if stage.feedback)
        }
        for period in self.span.periods:
            for stage in self.model.stages:
                if stage.feedback:
                    self._solve(sheet, loops[id(stage)], stage, period, equations)
                for series in stage.recursive:
                    sheet.compute(series, period, equations[series], sheet.cell, self.numbers(series))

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
                first = start.value if start else float(self.baseline[unknown][period - self.window.first])
                formula, value = start.seen_from(loop.name) if start else repr(first), first
            elif i == 2:
                formula, value = at[1], rounds[0][1].value
            else:
                a, f_a, b, f_b = (cell.value for pair in rounds[-2:] for cell in pair)
                miss, change = f"({at[3]}-{at[2]})", f"({at[3]}-{at[2]}-{at[1]}+{at[0]})"
                formula = f"IF(ABS({miss})<=1E-13*ABS({at[2]}),{at[2]},{at[2]}-{miss}*({at[2]}-{at[0]})/{change})"
                value = b if abs(f_b - b) <= 1e-13 * abs(b) else b - (f_b - b) * (b - a) / (f_b - b - f_a + a)
            inside = {unknown: loop.put(f"guess {i}", period, value, formula, self.numbers(unknown))}

            def source(name: str, when: int, inside: dict[str, Cell] = inside) -> Cell:
                return inside[name] if when == period and name in inside else sheet.cell(name, when)

            for name in stage.recursive:
                inside[name] = loop.compute(f"{name} {i}", period, equations[name], source, self.numbers(name))
            outcome = loop.compute(f"{unknown} {i}", period, equations[unknown], source, self.numbers(unknown))
            rounds.append((inside[unknown], outcome))
        guess, outcome = rounds[-1]
        formula = f"ABS({outcome.seen_from(loop.name)}/{guess.seen_from(loop.name)}-1)"
        left = loop.put("miss", period, abs(outcome.value / guess.value - 1), formula, "0.0E+00")
        if left.value > TOLERANCE:
            raise SolveError(
                f"The workbook's loop for {unknown} does not converge in {describe([period], self.span.frequency)}."
            )
        formula = f"IF({left.seen_from(sheet.name)}<={TOLERANCE:.0E},{guess.seen_from(sheet.name)},NA())"
        sheet.put(unknown, period, guess.value, formula, self.numbers(unknown))

    def report(self, shocks: ShockSheet, alarm: str = '""') -> None:
        largest = max((cell.value for loop in self.loop_sheets for cell in loop.columns["miss"].values()), default=0)
        ranges = ",".join(loop.cells("miss", "Shocks") for loop in self.loop_sheets) or "0"
        shocks.write_status(ranges, largest, TOLERANCE, alarm)
