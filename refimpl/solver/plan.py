"""What to compute in each period, as typed steps. A back end turns a plan into something that runs.

Series are numbered slots, so no step holds any text of the user's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from refimpl.graph.expression import Expr
from refimpl.graph.model import Model


class Varies(IntEnum):
    """How often a value changes."""

    NEVER = 0
    BY_PERIOD = 1
    BY_SCENARIO = 2
    BY_ITERATION = 3


@dataclass(frozen=True, eq=False, slots=True)
class Value:
    """A number in a period's computation. A plain `Value` is one that a loop's solver supplies."""

    number: int
    varies: Varies


@dataclass(frozen=True, eq=False, slots=True)
class Constant(Value):
    constant: float


@dataclass(frozen=True, eq=False, slots=True)
class Load(Value):
    """A series' value, as it stands when this step is reached."""

    slot: int
    shift: int


@dataclass(frozen=True, eq=False, slots=True)
class Operation(Value):
    """`op` is an operator or a function of the expression graph. Both branches of a `recode` may be computed."""

    op: str
    args: tuple[Value, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Store:
    slot: int
    value: Value


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    """A simultaneous block: the `unknowns` are sought at which `operations` make the `residuals` 0."""

    feedback: Sequence[str]  # the unknowns' names, for messages
    slots: Sequence[int]  # and their slots
    unknowns: Sequence[Value]
    operations: Sequence[Operation]
    residuals: Sequence[Value]
    others: Sequence[Value]  # the block's other variables, and then its exponents
    solved: Sequence[Value]  # the unknowns and then the others, at the solution
    exponents: slice  # where they are among the others; a solver watches them for plateaus


Step = Load | Operation | Store | Loop


@dataclass(frozen=True, eq=False)
class Plan:
    model: Model
    equations: Mapping[str, Expr]  # as solved, without the add-factors and switches that are 0
    coefficients: Mapping[str, float]
    slots: Mapping[str, int]  # those of `equations` come first
    reads: set[tuple[str, int]]  # each series and shift that must be known before a period is solved
    steps: Sequence[Step]
    loops: Sequence[Loop]  # those among the steps
