"""What a variable is: its meaning and unit, the values that it can take, and its part in a forecast."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

HIGHEST_FRACTIONS = {"rate": 0.5, "share": 1.5}  # by unit


class Size(NamedTuple):
    """The bounds of an amount that is not 0, as a share of the product of other series."""

    of: tuple[str, ...]
    lowest: float
    highest: float


class Default(NamedTuple):
    """What a forecast takes for a series that the data lack."""

    value: float | str  # a number, or the series that stands in
    meaning: str
    is_last_resort: bool = False  # taken only if no identity determines the series


@dataclass(frozen=True)
class Variable:
    name: str  # as ADAM or KVARTS spells it
    meaning: str
    unit: str = ""
    native: str = ""  # the Danish or Norwegian term
    _: KW_ONLY
    highest: float | None = None  # of a rate or a share, if not its unit's. Beyond that it must be in per cent
    size: Size | None = None  # outside it, the amount must be in another unit
    if_absent: Default | None = None
    driver: str = ""  # its column in a decomposition; an endogenous series stands for its residual
    is_definition: bool = False  # nobody observes it, so a model computes it anew where its inputs exist
    closes_identity: bool = False  # it is derived from endogenous series, and so gives them away, as any factor does
    is_scaled: bool = False  # an index that a mark-up, a factor or its dating keeps from 1 in the base year

    @property
    def limit(self) -> float | None:
        """The largest size of a fraction, and None for any other series."""
        return self.highest or HIGHEST_FRACTIONS.get(self.unit)

    @property
    def is_index(self) -> bool:
        """Whether it is 1 in the base year. Its unit is "index", or names that year."""
        return not self.is_scaled and (self.unit == "index" or self.unit.endswith(" = 1"))

    @property
    def is_level(self) -> bool:
        """Whether it is a price, an amount or a stock, which keeps its order of size from one period to the next."""
        return self.is_index or self.is_scaled or "kr" in self.unit


class Dummy(NamedTuple):
    """A series that the calendar supplies when the data lack it."""

    meaning: str
    of_year: Callable[[Any], Any]  # takes an array of years
