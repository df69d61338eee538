"""Coefficients as frozen, named data that carry their source and standard errors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Literal, Self

from refimpl.base.errors import InputError
from refimpl.base.text import listed


@dataclass(frozen=True)
class Coefficient:
    """`fixed` is a restriction that the paper imposed; `given` was never part of the estimation."""

    value: Any  # a number, draws of shape (N, 1), a symbol, or None where the paper prints none
    se: float | None = None
    status: Literal["estimated", "fixed", "given"] = "estimated"


def fixed(value: float) -> Coefficient:
    return Coefficient(value, status="fixed")


def given(value: float | None) -> Coefficient:
    return Coefficient(value, status="given")


UNPRINTED = Coefficient(None)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One printed set. `c.rho` is a value; in a model it goes by `<group>.rho`."""

    group: str
    source: str
    entries: Mapping[str, Coefficient]
    sample: str = ""
    statistics: Mapping[str, float] = field(default_factory=dict)

    def __getattr__(self, name: str) -> Any:
        entries = self.__dict__.get("entries", {})
        if name not in entries:
            raise AttributeError(name)
        if entries[name].value is None:
            absent = listed(key for key, entry in entries.items() if entry.value is None)
            raise InputError(f"{self.source} prints no value for {absent}. Supply them with replace().")
        return entries[name].value

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={entry.value}" for name, entry in self.entries.items())
        return f"<Coefficients {self.group}: {values}>"

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.entries]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.group, self.source, dict(self.entries), self.sample, dict(self.statistics))

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def replace(self, **values: Any) -> Self:
        """A copy with other values.

        Parameters
        ----------
        **values : float, or array of shape (N, 1) for N scenarios
            Under the coefficients' names.

        Returns
        -------
        Coefficients
            To pass to an equation as `c`.

        Examples
        --------
        >>> adamref.apr23.PRICE.replace(rho=0.5).rho
        0.5
        """
        unknown = values.keys() - self.entries.keys()
        if unknown:
            raise InputError(f"No coefficient {listed(sorted(unknown))}; there are {listed(self, most=40)}.")
        changed = {name: replace(self.entries[name], value=value) for name, value in values.items()}
        return replace(self, entries=MappingProxyType({**self.entries, **changed}))


def _unpickled(
    group: str, source: str, entries: dict[str, Coefficient], sample: str, statistics: dict[str, float]
) -> Coefficients:
    return Coefficients(group, source, MappingProxyType(entries), sample, MappingProxyType(statistics))


def published(
    group: str,
    source: str,
    sample: str = "",
    statistics: Mapping[str, float] | None = None,
    **entries: float | tuple[float, float] | Coefficient,
) -> Coefficients:
    """A set in which each entry is a value, a pair (value, standard error) or a `Coefficient`."""

    def coefficient(entry: float | tuple[float, float] | Coefficient) -> Coefficient:
        if isinstance(entry, Coefficient):
            return entry
        return Coefficient(*entry) if isinstance(entry, tuple) else Coefficient(entry)

    table = MappingProxyType({name: coefficient(entry) for name, entry in entries.items()})
    return Coefficients(group, source, table, sample, MappingProxyType(dict(statistics or {})))
