"""The catalogue of equations."""

from collections.abc import Mapping

from refimpl.api.types import DataSource, Frame
from refimpl.data.evaluation import evaluate_entry, frequency_needed
from refimpl.equations import catalogue
from refimpl.formats.sources import as_bank
from refimpl.report.pages import listing


def ids() -> list[str]:
    """The ids of the catalogue's functions."""
    return sorted([*catalogue.ENTRIES, *catalogue.ALIASES])


def describe(id: str = "") -> str:
    """What `adamref list` prints."""
    return listing(id)


def evaluate(
    id: str,
    data: DataSource,
    *,
    period: str | None = None,
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
    stand_in: bool = False,
) -> Frame:
    """One equation on the stored inputs, without add-factors."""
    entry = catalogue.find(id)
    return evaluate_entry(entry, as_bank(data, rename, frequency_needed(entry)), period, values, stand_in).frame()
