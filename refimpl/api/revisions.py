"""Why did the forecast change?"""

from dataclasses import dataclass
from pathlib import Path

from refimpl.api.jobs import announce, job
from refimpl.api.types import FilePath, Frame, Result
from refimpl.base.notes import Note
from refimpl.data.bank import Bank
from refimpl.forecasting.revision import Revised, revised
from refimpl.forecasting.saved import Saved, read_saved
from refimpl.graph.structure import main_series
from refimpl.report.tables import Rows, Summary, excerpt


@dataclass(frozen=True, eq=False, repr=False)
class Revision(Result):
    """The change in one series between two forecasts, by cause.

    Examples
    --------
    >>> adamref.forecast("apr23", "constructed.csv", until=2027).save("old.json")
    >>> adamref.revision("old.json", "old.json")
    <Revision of phk, 2025:2027>
    """

    series: str
    split: Revised

    def __repr__(self) -> str:
        return f"<Revision of {self.series}, {self.split.table.span}>"

    @property
    def notes(self) -> list[Note]:
        return self.split.notes

    @property
    def frame(self) -> Frame:
        """The columns data, calibration, assumptions and residuals, which add up to total."""
        return self.table().frame()

    def table(self) -> Bank:
        """As `frame`, but a databank."""
        return self.split.table

    def report(self) -> list[str | Rows]:
        """The summary without the notes."""
        table, unit = self.table(), "100 × log points" if self.split.in_logs else "its own unit"
        parts = {name: values.round(2) + 0 if self.split.in_logs else values for name, values in table.series.items()}
        shown = Bank(table.span, {"old": self.split.old, "new": self.split.new, **parts})
        return [f"{self.series}: from the old forecast to the new, in {unit}", excerpt(shown.rows(), most=16)]

    def summary(self) -> Summary:
        """Both forecasts, the parts of the change, and the notes."""
        return Summary(*self.report(), "\n".join(self.notes))


def revision_of(old: FilePath, new: Saved, series: str | None) -> Revision:
    name = (series or main_series(new.basis.model)[0]).strip().lower()
    return Revision(name, revised(read_saved(Path(old)), new, name))


@job
def revision(old: FilePath, new: FilePath, *, series: str | None = None) -> Revision:
    """Splits the change between two saved forecasts into data, calibration, assumptions and residuals.

    Parameters
    ----------
    old, new : path
        Files from `forecast(save=...)`.
    series : str, optional
        An endogenous series; by default the main one.

    Returns
    -------
    Revision
        In 100 times log points, or for a series that is not positive in its own unit.

    Examples
    --------
    >>> _ = adamref.forecast("apr23", "constructed.csv", until=2027, save="old.json")
    >>> _ = adamref.forecast("apr23", "constructed.csv", until=2027, assume="iwbz+1pp", save="new.json")
    >>> print(adamref.revision("old.json", "new.json").frame.data.max())
    0.0
    """
    result = revision_of(old, read_saved(Path(new)), series)
    announce(result.notes)
    return result
