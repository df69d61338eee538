"""Are prices too high? Two gaps and two plain ratios, with their history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from refimpl.api.forecast import Calibrate, model_and_bank
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.notes import Note
from refimpl.data.bank import Bank
from refimpl.forecasting.history import history_of
from refimpl.forecasting.method import Method
from refimpl.forecasting.series import BY_RULE
from refimpl.forecasting.steps.calibration import calibrated
from refimpl.forecasting.steps.fill_gaps import completed
from refimpl.forecasting.valuation import Gaps, desired_stock, gaps
from refimpl.report import charts
from refimpl.report.drawing import Chart, Line, Panel
from refimpl.report.tables import Rows, Summary

LATEST_PERIODS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Valuation(Result):
    """The house price beside the fundamental and the cost-based price.

    Attributes
    ----------
    steps, warnings : list of Note
        How the bank was completed and the model calibrated, and any doubts.

    Examples
    --------
    >>> adamref.valuation("apr23", adamref.baseline("apr23", "2020:2030"), calibrate="published")
    <Valuation by apr23, 2006:2031>
    """

    model: str
    source: str
    gaps: Gaps
    steps: Sequence[Note]
    warnings: Sequence[Note]

    def __repr__(self) -> str:
        return f"<Valuation by {self.model}, {self.gaps.table.span}>"

    def table(self) -> Bank:
        return self.gaps.table

    @property
    def frame(self) -> Frame:
        """phk, fundamental, gap_pct, cost_based, cost_gap_pct, real_price, and price_to_consumption (mean 100)."""
        return self.gaps.table.frame()

    @property
    def sentences(self) -> list[Note]:
        """What each gap means, and on which calibration it rests."""
        return list(self.gaps.sentences)

    @property
    def notes(self) -> list[Note]:
        return [*self.steps, *self.sentences, *self.warnings]

    def report(self) -> list[str | Rows]:
        """The latest periods that have a gap, and any after them; and the sentences."""
        table = self.gaps.table
        last = table.first + int(np.flatnonzero(~np.isnan(table.series["gap_pct"]))[-1])
        latest = table.over(table.span._replace(first=max(table.first, last + 1 - LATEST_PERIODS)))
        rounded = {
            name: x.round(1 if name.endswith(("pct", "consumption")) else 3) + 0 for name, x in latest.series.items()
        }
        return [Bank(latest.span, rounded).rows(), *self.sentences]

    def summary(self) -> Summary:
        """The latest figures, what they mean, and the steps and warnings."""
        return Summary(*self.report(), "\n".join([*self.steps, *self.warnings]))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws each gap's history beside the real price and price over consumption, to a .png, .svg or .pdf file."""
        table = self.gaps.table
        titles = {
            "gap_pct": "Per cent above the fundamental price",
            "cost_gap_pct": "Per cent above the cost-based price",
            "real_price": "Real house price",
            "price_to_consumption": "Price over consumption, mean = 100",
        }
        panels = [
            Panel(title, table.span, [Line(name, table.series[name])], zero_line=name.endswith("pct"))
            for name, title in titles.items()
        ]
        notes = [f"Data: {self.source}.", *self.sentences, *self.warnings]
        charts.save(Chart(f"Four views of the house price, by {self.model}", panels, notes), Path(path))


@job
def valuation(
    model: ModelSource,
    data: DataSource,
    *,
    calibrate: Calibrate = "estimate",
    sample: str | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    allow: Names = (),
) -> Valuation:
    """The price at which the desired stock is the actual one, the cost-based price, and the gaps to both.

    Parameters
    ----------
    model : str
        A housing vintage, such as "apr23".
    data : DataFrame or path
    calibrate, sample, values, rename, allow
        As in `forecast`.

    Returns
    -------
    Valuation
        Gaps are in per cent. It gives no verdict: read `sentences`.

    Examples
    --------
    >>> history = adamref.baseline("apr23", "2020:2030")  # constructed data, in balance
    >>> result = adamref.valuation("apr23", history, calibrate="published")
    >>> print(abs(result.frame.gap_pct.iloc[-1].round(6)))
    0.0
    """
    whole, bank = model_and_bank(model, data, rename)
    desired_stock(whole)  # a model without one is refused before any data are asked for
    if BY_RULE in bank:
        raise InputError(
            f"The stock in {bank.source} was built so that the gap has no trend, and is no evidence on it."
        )
    method = Method(calibrate=calibrate, trend="mean", sample=sample, values=values or {}, allow=as_codes(allow))
    history = calibrated(completed(history_of(whole, bank, method)))
    found = gaps(history)
    announce(history.log.warnings)
    return Valuation(whole.name, Path(bank.source).name, found, history.log.notes, history.log.warnings)
