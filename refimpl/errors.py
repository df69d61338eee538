"""The errors, warnings and notes that users meet."""

import warnings
from collections.abc import Iterable, Mapping

from refimpl.equations.errors import InputError, suggestion
from refimpl.equations.messages import Kind, Note, Option, Remedy, Speller, Tool, as_note, listed, short

__all__ = [
    "DataWarning",
    "InputError",
    "Kind",
    "MissingDataError",
    "Note",
    "Option",
    "Remedy",
    "SolveError",
    "Speller",
    "Tool",
    "as_note",
    "listed",
    "short",
    "suggestion",
    "warn",
]


class MissingDataError(InputError):
    """Series or coefficients are lacking.

    `series` and `coefficients` name those that are absent, and `gaps` gives the periods that others lack.

    Examples
    --------
    >>> try:
    ...     adamref.evaluate("jul17x.phgk", adamref.read_bank("constructed.csv")[["phk"]])
    ... except adamref.MissingDataError as error:
    ...     print(error.series)
    ['kphgk']
    """

    def __init__(
        self,
        cause: str,
        *remedies: Remedy,
        series: Iterable[str] = (),
        coefficients: Iterable[str] = (),
        gaps: Mapping[str, list[str]] | None = None,
    ) -> None:
        super().__init__(cause, *remedies)
        self.series = list(series)
        self.coefficients = list(coefficients)
        self.gaps = dict(gaps or {})


class SolveError(InputError):
    """The model has no solution that we could find. `equation` and `period` say where, if that is known.

    Examples
    --------
    >>> try:
    ...     adamref.simulate("apr23", period="2025:2027", shocks="cpuxh*-1")
    ... except adamref.SolveError as error:
    ...     print(error.period)
    2025
    """

    def __init__(self, cause: str = "", *remedies: Remedy, equation: str = "", period: str = "") -> None:
        super().__init__(cause, *remedies)
        self.equation = equation
        self.period = period


class DataWarning(UserWarning):
    """A result was computed, but may not mean what its reader expects. `note` has the fields.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", adamref.DataWarning)
    ...     rate = adamref.evaluate("apr23.buibhx", "constructed.csv", values={"tsuih": 33})
    >>> caught[0].message.note.names
    ('tsuih',)
    """

    @property
    def note(self) -> Note:
        return as_note(self.args[0])


def warn(message: str, *remedies: Remedy) -> None:
    """`message` is a text or a `Note`."""
    warnings.warn(DataWarning(as_note(message, *remedies).changed(is_warning=True)), stacklevel=3)
