"""The parts of a vintage: its entries, its models and their steady states."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from refimpl.equations.declare.coefficients import Coefficients
from refimpl.equations.declare.guard import SETTINGS

AddFactor = Literal["J", "JR"]
EntryKind = Literal["equation", "method", "weights", "tool"]
Frequency = Literal[1, 4, 12]

STAND_INS: dict[str, float] = {}  # the values of all vintages' stand-ins; the catalogue fills it


@dataclass(frozen=True)
class Correction:
    """The parts of an error-correction equation. Its gap coefficient is named `gap`, or as given."""

    g: str  # the trend correction: a series, or the coefficient that is the equation's one constant
    actual: str
    longrun: str  # a variable, or an expression where the equation has none
    constant: str = ""  # the long-run equation's constant
    gap: str = "gap"
    rho: str = ""
    rho_sign: int = 1
    logarithmic: bool = True
    averaged: tuple[str, ...] = ()  # coefficients whose terms keep their mean under the HP method
    left_out: tuple[str, ...] = ()  # coefficients whose terms enter neither correction


@dataclass(frozen=True, eq=False)
class Entry:
    """One id of the catalogue.

    An `equation` gives one variable period by period, and can be traced. A `method` gives series from
    whole series. `weights` maps one list of weights to another. A `tool` gives no series.
    """

    id: str
    kind: EntryKind
    function: Callable[..., Any]  # a variant shares the original's, so pass `coefficients` to it
    variable: str
    coefficients: Coefficients | None = None
    errata: tuple[int, ...] = ()
    add_factor: AddFactor = "J"
    inner_add_factor: tuple[AddFactor, str] | None = None  # written by hand in the release
    printed: Mapping[str, float] = field(default_factory=dict)  # for series that the bank lacks
    derived: bool = False  # computed for other equations when the bank lacks it
    uses: tuple[str, ...] = ()  # ids that derive its inputs, ahead of the vintage's own
    factor: str = ""  # the input that an identity is proportional to, and that the data therefore imply
    correction: Correction | None = None
    estimate_as: str = ""  # the id of the equation in which its coefficients are estimated
    restrictions: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    frequency: Frequency | None = None  # periods a year; None if it holds for any
    is_filter: bool = False  # of the methods that take a sample, the others are means
    section: str = ""  # where the source has it
    returns: str = ""  # the result in words, where the glossary's line for `variable` does not tell

    def __repr__(self) -> str:
        return f"<Entry {self.id}>"

    @property
    def vintage(self) -> str:
        return self.id.partition(".")[0]

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n\n")[0].replace("\n", " ")

    @cached_property
    def inputs(self) -> list[str]:
        return [name for name in inspect.signature(self.function).parameters if name not in SETTINGS]

    def takes(self, setting: str) -> bool:
        return setting in inspect.signature(self.function).parameters


class Growth(NamedTuple):
    """Yearly real growth, inflation, and the long interest rate, as fractions."""

    growth: float = 0.015
    inflation: float = 0.02
    rate: float = 0.045

    def __str__(self) -> str:
        return f"growth {self.growth:.2%}, inflation {self.inflation:.2%}, interest rate {self.rate:.2%}"


class Path(NamedTuple):
    """A level, and the powers of real growth and of inflation with which it moves."""

    level: float
    real: float = 0
    price: float = 0


@dataclass(frozen=True)
class Steady:
    """How to construct a balanced-growth baseline. Levels that are solved for start from `paths`."""

    paths: Callable[[float, float, float], Mapping[str, Path | float]]  # of growth, inflation and rate
    pinned: tuple[str, ...] = ()  # endogenous levels that are chosen
    free: tuple[str, ...] = ()  # exogenous levels that are solved for
    tied: Mapping[str, str] = field(default_factory=dict)  # levels that equal another
    stand_ins: tuple[str, ...] = ()  # series whose level nothing supports, and that shape the baseline


class Caution(NamedTuple):
    """A remark on a run that shocks one series, unless it shocks another too."""

    shocked: str
    unless: str
    text: str
    is_refusal: bool = False  # where both are exogenous


@dataclass(frozen=True)
class Block:
    """A model: a paper's own equations, and those that close it. Each is given by its id."""

    name: str
    title: str
    equations: tuple[str, ...]
    closure: tuple[str, ...]
    steady: Steady
    other_equations: tuple[str, ...] = ()  # the vintage's other equations, which `check` and `export` include
    carried: tuple[str, ...] = ()  # identities that carry the data's residuals; each after those that it reads
    levers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a shock to one is added to several series
    cautions: tuple[Caution, ...] = ()
    trend: str = "mean"  # the trend correction that a forecast takes by default
    is_sketch: bool = False  # it illustrates an argument, so no release is compared with it

    @property
    def vintage(self) -> str:
        return self.name.partition(".")[0]


class StandIn(NamedTuple):
    """Values for coefficients that a paper does not print. They serve only if asked for, or on constructed data."""

    origin: str
    values: Mapping[str, float]  # under the coefficients' whole names
    in_place_of: str = ""  # given where the values are fit to be offered for real data


class Procedure(NamedTuple):
    """An id that stands for a procedure or a group, and not for one function."""

    summary: str
    see: str  # the commands that do it
