"""A vintage's model workbook, from the user's choices."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

from refimpl.api.estimates import Estimates
from refimpl.api.forecast_result import Forecast
from refimpl.api.jobs import job, listening
from refimpl.api.simulation import Simulator
from refimpl.api.types import DataSource, FilePath, Names, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS, warnings_among
from refimpl.base.notes import Note
from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.data.settings import parse_number
from refimpl.formats.sources import as_bank, vintage_name
from refimpl.graph.model import vintage_model
from xl_addin.workbooks.forecast import ForecastBook
from xl_addin.workbooks.model import ModelBook
from xl_addin.workbooks.shock_cells import Scenario
from xl_addin.workbooks.solving import MAX_PERIODS

DEFAULT_PERIODS = {1: "2025:2065", 4: "1970q2:1980q1"}
LATEST_START, EARLIEST_END = 30, 3  # how far from the bank's ends a run is looked for


@job
def workbook(
    vintage: str | Forecast,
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
    allow: Names = (),
) -> list[Note]:
    """Writes a vintage or a forecast as live cell formulas, which need no add-in and no macros.

    Parameters
    ----------
    vintage : str or Forecast
        Such as "apr23", or the result of `forecast` for a vintage. That takes none of the keywords.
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
    rename, values, only, exogenize, paper, stand_in, growth, inflation, rate, estimates, allow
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
    >>> notes = adamref.workbook(adamref.forecast("apr23", "constructed.csv", until=2030), "forecast.xlsx")
    """
    choices = {name: value for name, value in locals().items() if name not in ("vintage", "path")}
    if isinstance(vintage, Forecast):
        _refuse_any(choices)
        return ForecastBook(vintage).write(Path(path))
    model = vintage_model(vintage_name(vintage, "be written as cell formulas"))
    assert model.block
    bank = None if data is None else as_bank(data, rename, model.frequency)
    simulator_for = partial(
        Simulator,
        model,
        bank,
        values=values,
        only=only,
        exogenize=exogenize,
        paper=paper,
        static=static,
        stand_in=stand_in,
        growth=growth,
        inflation=inflation,
        rate=rate,
        estimates=list(estimates) if isinstance(estimates, Iterator) else estimates,
        allow=allow,
    )
    if bank and not period:
        period = _longest_run(bank, simulator_for)
    simulator = simulator_for(period=period or DEFAULT_PERIODS[model.frequency or 1], fit=fit and bank is not None)
    bound, notes = simulator.bound, simulator.run().notes  # a failure is explained far better here than in a cell
    presets = {name.lower(): parse_number(value, name) for name, value in (add or {}).items()}
    builder = ModelBook(bound, [Scenario("Scenario", presets)])
    unknown = presets.keys() - set(builder.scenarios[0].offered)
    if unknown:
        raise InputError(f"The workbook has no shock cell for {listed(sorted(unknown))}.")
    builder.write(Path(path), model.block.title, {}, warnings_among(notes))
    return notes


def _refuse_any(choices: Mapping[str, object]) -> None:
    defaults = inspect.signature(workbook).parameters
    given = [name for name, value in choices.items() if value is not defaults[name].default]
    if given:
        raise InputError(f"A forecast has made its own choices, so its workbook takes no {listed(given)}.")


def _longest_run(bank: Bank, simulator_for: Callable[..., Simulator]) -> str:
    """The longest period that the data allow. If they allow none, the last one, whose error says what is lacking."""
    starts = range(max(bank.first + 1, bank.last - MAX_PERIODS + 1), min(bank.first + LATEST_START, bank.last) + 1)
    for first in starts:
        for last in range(bank.last, max(bank.last - EARLIEST_END, first) - 1, -1):
            with listening(lambda note: None):  # the run that is chosen has its own findings
                bound = simulator_for(period=str(Span(first, last, bank.frequency)), allow=REFUSALS).bound
            try:
                bound.task(bound.setup)
            except InputError:
                if bound.inputs.absent(*bound.model.exogenous):
                    raise
            else:
                return str(bound.span)
    return bank.span.labels[-1]
