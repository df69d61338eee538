"""What a paper's module declares: equations, methods and models. `catalogue` looks them up."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple, TypeVar

from refimpl.equations.coefficients import Coefficients
from refimpl.equations.guard import SETTINGS, aligned, guarded

F = TypeVar("F", bound=Callable[..., Any])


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
    kind: Literal["equation", "method", "weights", "tool"]
    function: Callable[..., Any]
    variable: str
    coefficients: Coefficients | None = None
    errata: tuple[int, ...] = ()
    add_factor: Literal["J", "JR"] = "J"
    inner_add_factor: tuple[Literal["J", "JR"], str] | None = None  # written by hand in the release
    printed: Mapping[str, float] = field(default_factory=dict)  # for series that the bank lacks
    derived: bool = False  # computed for other equations when the bank lacks it
    uses: tuple[str, ...] = ()  # ids that derive its inputs, ahead of the vintage's own
    factor: str = ""  # the input that an identity is proportional to, and that the data therefore imply
    correction: Correction | None = None
    estimate_as: str = ""
    restrictions: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    frequency: Literal[1, 4] | None = None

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


@dataclass(frozen=True)
class Block:
    """A model: a paper's own equations, and those that close it."""

    name: str
    title: str
    equations: tuple[str, ...]
    closure: tuple[str, ...]
    steady: Steady
    beside: tuple[str, ...] = ()  # the vintage's other equations, which `check` and `export` include
    carried: tuple[str, ...] = ()  # identities that carry the data's residuals; each after those that it reads
    levers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a shock to one is added to several series
    cautions: tuple[Caution, ...] = ()


ENTRIES: dict[str, Entry] = {}
ALIASES: dict[str, str] = {}
BLOCKS: dict[str, Block] = {}
STAND_INS: dict[str, float] = {}  # for unprinted coefficients; used only if asked for, or on constructed data
PAPERS: dict[str, tuple[str, str]] = {}  # prefix: (title, source)


def _declare(kind: Any, id: str, variable: str, details: dict[str, Any]) -> Callable[[F], F]:
    def register(function: Any) -> Any:
        c = inspect.signature(function).parameters.get("c")
        function = guarded(function) if kind == "equation" else aligned(function, kind)
        name = variable or id.split(".")[1]
        ENTRIES[id] = Entry(id, kind, function, name, c.default if c else None, **details)
        return function

    return register


def equation(id: str, variable: str = "", **details: Any) -> Callable[[F], F]:
    return _declare("equation", id, variable, details)


def method(id: str, variable: str = "", **details: Any) -> Callable[[F], F]:
    return _declare("method", id, variable, details)


def weights(id: str, **details: Any) -> Callable[[F], F]:
    return _declare("weights", id, "", details)


def tool(id: str, **details: Any) -> Callable[[F], F]:
    return _declare("tool", id, "", details)


def variant(id: str, of: str, **changes: Any) -> Callable[..., Any]:
    """The same function under another id, usually with other coefficients."""
    entry = ENTRIES[id] = replace(ENTRIES[of], id=id, **changes)
    return partial(entry.function, c=entry.coefficients) if entry.coefficients else entry.function


def block(
    name: str, title: str, equations: str, closure: str, steady: Steady, beside: str = "", **details: Any
) -> None:
    """Ids are separated by blanks."""
    BLOCKS[name] = Block(
        name, title, tuple(equations.split()), tuple(closure.split()), steady, tuple(beside.split()), **details
    )
