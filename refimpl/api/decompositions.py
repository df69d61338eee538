"""Why did it move? A series' change, split through the whole model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from refimpl.api.forecast import Calibrate, model_and_bank
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.scenarios import as_shocks
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import label, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.forecasting import decomposition
from refimpl.forecasting.drivers import MOMENTUM, TOTAL, UNEXPLAINED
from refimpl.forecasting.forecast import Basis, solved_baseline
from refimpl.forecasting.method import Method
from refimpl.forecasting.steps.checks import check_constants
from refimpl.formats.selection import choose
from refimpl.formats.sources import as_names
from refimpl.graph.expression import Expr
from refimpl.report import charts
from refimpl.report.drawing import Chart, Line, Panel
from refimpl.report.tables import Rows, Summary, excerpt
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import levers
from refimpl.simulation.shocks.language import Shocks
from refimpl.simulation.shocks.scenarios import BASELINE, Scenario
from refimpl.solver import EngineName


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Result):
    """A column for each cause, then `unexplained` and `total`. The parts add up to the total.

    Attributes
    ----------
    series : str
    steps, warnings : list of Note
        How the bank was completed and the model calibrated, and any doubts.
    solved_by : str
        The engine that ran.

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2030")  # constructed data
    >>> adamref.decompose("apr23", "phk", history, period="2025:2030", calibrate="published")
    <Decomposition of phk, 2025:2030>
    """

    series: str
    source: str
    split: decomposition.Split
    steps: Sequence[Note]
    warnings: Sequence[Note]
    solved_by: str

    def __repr__(self) -> str:
        return f"<Decomposition of {self.series}, {self.split.table.span}>"

    def table(self) -> Bank:
        return self.split.table

    @property
    def frame(self) -> Frame:
        """In 100 times log points or, for a series that is not positive throughout, in its own unit."""
        return self.split.table.frame()

    @property
    def drivers(self) -> dict[str, list[str]]:
        """The exogenous series and add-factors that moved, under their columns."""
        return {column: list(names) for column, names in self.split.members.items()}

    @property
    def title(self) -> str:
        span = self.split.table.span
        base = "distance from the baseline"
        if not self.split.of_shocks:
            base = f"change since {label(span.first - 1, span.frequency)}"
        if self.split.in_logs:
            return f"{self.series}: {base}, in 100 × log points"
        return f"{self.series}: {base}, in its own unit, since it is not always positive"

    @property
    def reading(self) -> list[Note]:
        """How to read the columns."""
        if self.split.of_shocks:
            return [Note(Kind.GENERAL, "What shocks do only together is shared between them.")]
        how = (
            f"Each driver counts from its level before the period. {MOMENTUM.capitalize()} is what would have "
            f"happened had none moved, and {UNEXPLAINED} comes from the equations' residuals. What drivers do "
            "only together is shared between them."
        )
        members = [f"{column}: {listed(names, most=8)}" for column, names in self.drivers.items() if names]
        return [Note(Kind.GENERAL, how), Note(Kind.HELD_FIXED, f"The series that moved are {'; '.join(members)}.")]

    @property
    def notes(self) -> list[Note]:
        return [*self.steps, *self.reading, *self.warnings]

    def report(self) -> list[str | Rows]:
        """The summary without the notes."""
        table = self.split.table
        shown = {name: x.round(1) + 0 if self.split.in_logs else x for name, x in table.series.items()}
        return [self.title, excerpt(Bank(table.span, shown).rows(), most=30)]

    def summary(self) -> Summary:
        """The table, how to read it, and the steps and warnings."""
        return Summary(*self.report(), "\n".join(self.notes))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws stacked bars and the total, to a .png, .svg or .pdf file."""
        table = self.split.table
        bars = {
            name.replace("building_costs", "building costs"): x
            for name, x in table.series.items()
            if name != TOTAL and x.any()
        }
        panel = Panel("", table.span, [Line(TOTAL, table.series[TOTAL], "history")], bars=bars, zero_line=True)
        charts.save(Chart(self.title, [panel], [f"Data: {self.source}.", *self.reading, *self.warnings]), Path(path))


@job
def decompose(
    model: ModelSource,
    series: str,
    data: DataSource,
    *,
    period: str,
    drivers: Mapping[str, Names] | None = None,
    shocks: Shocks = (),
    assume: Shocks = (),
    calibrate: Calibrate = "estimate",
    sample: str | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    engine: EngineName = "auto",
    allow: Names = (),
) -> Decomposition:
    """Splits a series' history into its drivers, or a scenario into its shocks, through the whole model.

    Parameters
    ----------
    model : str, path or Model
    series : str
        A name, or an expression such as "phk/pcpuxh".
    data : DataFrame or path
    period : str
        Such as "1995:2007". The change is counted from the period before. Past the data, the forecast is split.
    drivers : dict, optional
        Groups of exogenous series, as names or patterns: {"rates": "iw*"}. A large model file needs them, and its
        remaining series are `other`. An endogenous name stands for its residual.
    shocks : str or list of str, optional
        Split the distance that these make from the baseline, with a column for each.
    assume, calibrate, sample, values, rename, engine, allow
        As in `forecast`.

    Returns
    -------
    Decomposition

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2030")  # constructed data
    >>> shocks = ["iwbz+1pp", "cpuxh+1%"]
    >>> result = adamref.decompose("apr23", "phk", history, period="2025:2030", shocks=shocks, calibrate="published")
    >>> list(result.frame)
    ['iwbz+1pp', 'cpuxh+1%', 'unexplained', 'total']
    """
    whole, bank = model_and_bank(model, data, rename, str(period))
    span = parse_span(str(period), bank.frequency, bank.span)
    parsed = as_shocks(shocks, bank.frequency)
    if parsed and drivers:
        raise InputError("Split by drivers or by shocks, not both.")
    method = Method(calibrate=calibrate, sample=sample, values=values or {}, engine=engine, allow=as_codes(allow))
    assumed = Scenario(BASELINE, tuple(as_shocks(assume, bank.frequency)))
    history, baseline = solved_baseline(Basis(whole, bank, method, span.last, scenarios=[assumed]))
    setup, log = decomposition.within(baseline, span, history), history.log
    title, expr = _one_series(series, setup)
    if parsed:
        split = decomposition.by_shocks(setup, history, expr, parsed)
    else:
        split = decomposition.by_drivers(setup, history, expr, _groups(drivers or {}, setup))
        log.add([*decomposition.check_observed(expr, span, history), *check_constants(baseline, history.samples)])
    announce(log.warnings)
    return Decomposition(title, Path(bank.source).name, split, log.notes, log.warnings, solved_by=log.solved_by)


def _one_series(series: str, setup: Setup) -> tuple[str, Expr]:
    model = setup.model
    available = dict.fromkeys([*model.endogenous, *model.exogenous])
    chosen = choose(series, available, frequency=setup.span.frequency, source=model.name)
    if len(chosen) != 1:
        raise InputError(f"Give one series to split, not '{short(series)}'.")
    return next(iter(chosen.items()))


def _groups(drivers: Mapping[str, Names], setup: Setup) -> dict[str, list[str]]:
    """A pattern takes only exogenous series."""
    model, frequency = setup.model, setup.span.frequency
    groups = {}
    for group, texts in drivers.items():
        names: list[str] = []
        for text in as_names(texts):
            available = model.variables if text.isidentifier() else model.exogenous
            names += levers(model).get(text) or choose(text, available, frequency=frequency, source=model.name)
        expressions = [name for name in names if name not in model.variables]
        if expressions or not names:
            raise InputError(f"The driver {short(group)} takes names and patterns of series.")
        groups[group.strip().lower()] = names
    return groups
