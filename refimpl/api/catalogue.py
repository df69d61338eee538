"""The public functions that only put pandas frames around what the packages do."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from refimpl.data.bank import Framed
from refimpl.data.evaluation import evaluate_entry, frequency_needed
from refimpl.data.periods import parse_span
from refimpl.equations import catalogue
from refimpl.formats import banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank, as_model
from refimpl.graph.model import Model, vintage_model
from refimpl.report.pages import listing
from refimpl.simulation import experiments
from refimpl.simulation.baseline import Growth, constructed_bank


def ids() -> list[str]:
    """The ids of the catalogue's functions."""
    return sorted([*catalogue.ENTRIES, *catalogue.ALIASES])


def describe(id: str = "") -> str:
    """What `adamref list` prints."""
    return listing(id)


def evaluate(
    id: str,
    data: Any,
    *,
    period: str | None = None,
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
    stand_in: bool = False,
) -> Framed:
    """One equation on the stored inputs, without add-factors."""
    entry = catalogue.find(id)
    return evaluate_entry(entry, as_bank(data, rename, frequency_needed(entry)), period, values, stand_in).frame()


def read_bank(
    path: str | Path,
    *,
    decimal: str | None = None,
    duplicates: str | None = None,
    frequency: int | None = None,
    sheet: str | None = None,
) -> Framed:
    """Any databank, with lower-case names. `frequency` is 1, 4 or 12."""
    return banks.read_bank(Path(path), ReadOptions(decimal, duplicates, frequency, sheet)).frame()


def write_bank(data: Any, path: str | Path) -> None:
    """As .csv, .xlsx, .tsd or .prn."""
    banks.write_bank(Path(path), as_bank(data))


def load_model(model: str | Path, *, frequency: int | None = None) -> Model:
    """A vintage or a model file, to use many times over."""
    return as_model(model, frequency)


def baseline(vintage: str, period: str, **growth: float) -> Framed:
    """A vintage's constructed baseline, with its lags; `growth`, `inflation` and `rate` shape it."""
    model = vintage_model(vintage.lower())
    bank = constructed_bank(model.name, parse_span(period, model.frequency or 1), Growth(**growth))
    frame = bank.frame()
    frame.attrs["source"] = bank.source
    return frame


def kvarts_shifts(model: str = "kvarts", *, values: Mapping[str, float] | None = None) -> Framed:
    """KVARTS' four shift experiments, on a constructed baseline."""
    return experiments.kvarts_shifts(model, values).frame()
