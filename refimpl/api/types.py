"""The types in the public functions' signatures, and what all their results share."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias, Union

from refimpl.data.bank import Bank
from refimpl.graph.model import Model
from refimpl.report.tables import Summary

if TYPE_CHECKING:
    from pandas import DataFrame

FilePath: TypeAlias = str | PathLike[str]
Frame: TypeAlias = "DataFrame"  # with a PeriodIndex and lower-case columns; pandas loads only when one is made
DataSource: TypeAlias = Union["DataFrame", FilePath, Bank]
ModelSource: TypeAlias = FilePath | Model
Names: TypeAlias = str | Iterable[str]  # a text may hold several, with commas or blanks between them
Values: TypeAlias = Mapping[str, float]


class Result:
    """Has a `repr` of one line, a `summary()`, and tables in a notebook."""

    def summary(self) -> Summary:
        """The main figures and the notes, as a text that fits a screen or two."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
