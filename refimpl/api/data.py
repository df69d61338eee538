"""Databanks in and out."""

from pathlib import Path

from refimpl.api.types import DataSource, FilePath, Frame
from refimpl.formats import banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank


def read_bank(
    path: FilePath,
    *,
    decimal: str | None = None,
    duplicates: str | None = None,
    frequency: int | None = None,
    sheet: str | None = None,
) -> Frame:
    """Any databank, with lower-case names. `frequency` is 1, 4 or 12."""
    return banks.read_bank(Path(path), ReadOptions(decimal, duplicates, frequency, sheet)).frame()


def write_bank(data: DataSource, path: FilePath, *, layout: str | None = None) -> None:
    """As .csv, .xlsx, .gbk, .tsd or .prn. `layout` is "standard", "gekko" or "danish"."""
    banks.write_bank(Path(path), as_bank(data), layout=layout)
