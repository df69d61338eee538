"""A vintage's model workbook, from the user's choices."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from refimpl.api.simulation import Estimates, as_estimates
from refimpl.api.types import DataSource, FilePath, Names, Values
from refimpl.data.bank import Bank
from refimpl.data.periods import Span
from refimpl.data.settings import parse_number
from refimpl.errors import InputError, listed
from refimpl.formats.sources import as_bank, as_names, vintage_name
from refimpl.graph.model import vintage_model
from refimpl.simulation.binding import Choices, bind, growth_shape
from refimpl.simulation.engine import Engine
from refimpl.simulation.runs import one_run
from xl_addin.workbooks.model import MAX_PERIODS, ModelBook, Scenario

DEFAULT_PERIODS = {1: "2025:2065", 4: "1970q2:1980q1"}
LATEST_START, EARLIEST_END = 30, 3  # how far from the bank's ends a run is looked for


def workbook(
    vintage: str,
    path: FilePath,
    *,
    data: DataSource | None = None,
    period: str | None = None,
    add: Values | None = None,
    rename: Mapping[str, str] | None = None,
    values: Values | None = None,
    only: Names = (),
    exogenize: Names = (),
    paper: bool = False,
    static: bool = False,
    fit: bool = True,
    stand_in: bool = False,
    growth: float | None = None,
    inflation: float | None = None,
    rate: float | None = None,
    estimates: Estimates = (),
) -> list[str]:
    """Writes a vintage as live cell formulas, which need no add-in and no macros.

    Parameters
    ----------
    vintage : str
        Such as "apr23".
    path : str or path
        The .xlsx file to write.
    data : DataFrame or path, optional
        The databank. Without it, the workbook has a constructed baseline.
    period : str, optional
        By default 2025:2065, or with `data` as long as they allow.
    add : dict, optional
        What to fill in under "add" in the shock cells, such as {"iwbz": 0.01}.
    fit : bool
        With `data`, set the add-factors so that the baseline is the data.
    rename, values, only, exogenize, paper, stand_in, growth, inflation, rate, estimates
        As in `Simulator`.
    static : bool
        Affects only the fit. The formulas always take their lags from the run.

    Returns
    -------
    list of Note
        What to know about the numbers. The sheet Guide has them too.

    Examples
    --------
    >>> notes = adamref.workbook("apr23", "model.xlsx", period="2025:2035", add={"iwbz": 0.01})
    """
    model = vintage_model(vintage_name(vintage, "be written as cell formulas"))
    assert model.block
    bank = None if data is None else as_bank(data, rename, model.frequency)
    choices = Choices(
        values=values or {},
        estimates=as_estimates(estimates),
        only=as_names(only),
        exogenize=as_names(exogenize),
        paper=paper,
        static=static,
        fit=fit and bank is not None,
        stand_in=stand_in,
        shape=growth_shape(growth, inflation, rate),
    )
    if bank and not period:
        period = _longest_run(bank, lambda span: bind(model, bank, str(span), replace(choices, fit=False)))
    engine = bind(model, bank, period or DEFAULT_PERIODS[model.frequency or 1], choices)
    one_run(engine)  # a failure is explained far better here than in a cell
    presets = {name.lower(): parse_number(value, name) for name, value in (add or {}).items()}
    builder = ModelBook(engine, [Scenario("Scenario", presets)])
    unknown = presets.keys() - set(builder.scenarios[0].offered)
    if unknown:
        raise InputError(f"The workbook has no shock cell for {listed(sorted(unknown))}.")
    builder.write(Path(path), model.block.title, {})
    return engine.notes


def _longest_run(bank: Bank, bound: Callable[[Span], Engine]) -> str:
    """The longest period that the data allow. If they allow none, the last one, whose error says what is lacking."""
    starts = range(max(bank.first + 1, bank.last - MAX_PERIODS + 1), min(bank.first + LATEST_START, bank.last) + 1)
    for first in starts:
        for last in range(bank.last, max(bank.last - EARLIEST_END, first) - 1, -1):
            engine = bound(Span(first, last, bank.frequency))
            try:
                engine.task(engine.setup)
            except InputError:
                if engine.inputs.absent(*engine.model.exogenous):
                    raise
            else:
                return str(engine.span)
    return bank.span.labels[-1]
