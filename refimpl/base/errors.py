"""The errors and the warning that users meet."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from refimpl.base.notes import Note, Remedy, Speller, as_note


class InputError(ValueError):
    """The input cannot be used. `cause` names the place and the cause, and `remedies` say what would help.

    Examples
    --------
    >>> try:
    ...     adamref.lag(1.5)
    ... except adamref.InputError as error:
    ...     print(error.cause)
    A plain number cannot be lagged: give a series with one value a period.
    """

    def __init__(self, cause: str = "", *remedies: Remedy) -> None:
        self.note = as_note(cause, *remedies)
        super().__init__(str(self.note))

    def __reduce__(self) -> tuple[Any, ...]:
        """Subclasses take other arguments, so a copy is made without calling them."""
        return type(self).__new__, (type(self), *self.args), vars(self)

    @property
    def cause(self) -> str:
        return self.note.text

    @property
    def code(self) -> str:
        """That of its note. Where the message offers it, `allow=` takes it."""
        return self.note.code

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.note.remedies

    def worded(self, spell: Speller) -> str:
        return self.note.worded(spell)

    def within(self, place: str) -> Self:
        """The same error, with the words for its place in front."""
        self.note = self.note.changed(text=place + self.cause)
        self.args = (str(self.note),)
        return self


class GapError(InputError):
    """A whole-sample method met an observation that is missing or cannot be computed."""

    def __init__(self, position: int) -> None:
        super().__init__(f"Observation {position + 1} is in the sample, but is missing or cannot be computed.")
        self.position = position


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
    ...     rate = adamref.evaluate("apr23.buibhx", "constructed.csv", values={"tsuih": 33}, allow="per-cent")
    >>> caught[0].message.note.names
    ('tsuih',)
    """

    @property
    def note(self) -> Note:
        return as_note(self.args[0])
