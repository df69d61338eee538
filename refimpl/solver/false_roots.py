"""Telling a root from a plateau, where an equation only nears 0 and rounding does the rest.

The test is a small push. From beside a root the search comes back to it, and on a plateau it stays where it was put.
The quick routes spare themselves the push. They hand over when an exponent has moved far from where their slope was
found, since that is how a slope vanishes within one step.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.solver.plan import Operation, Value, Varies

PUSH = 1e-6  # relative
BACK = 0.1  # the share of a push that may be left
AT_REST = 1e-3  # a step, as a share of the push
MAX_STEPS_BACK = 8
EXPONENT_OF = {"exp": 0, "logit_inverse": 0, "normcdf": 0, "**": 1}  # its place among the arguments
LEAP = 3.0  # in an exponent; a slope changes twentyfold over it


class Push(Enum):
    CAME_BACK = auto()
    STAYED_AWAY = auto()
    WENT_ASTRAY = auto()


def pushed(change_by: Callable[[Array], Array | None], inverse: Array, scale: Array) -> Push:
    """`change_by` gives the change in the residuals at a distance from the solution, if it can be computed."""
    distance = 1 + np.sin(np.arange(len(scale))) / 2  # uneven, or it would cancel in a difference of two unknowns
    unit = PUSH * scale
    for _ in range(MAX_STEPS_BACK):
        change = change_by(distance * unit)
        if change is None:
            break
        step = inverse @ change / unit
        distance = distance - step
        if np.abs(distance).max() <= BACK:
            return Push.CAME_BACK
        if np.abs(step).max() <= AT_REST:
            return Push.STAYED_AWAY
    return Push.WENT_ASTRAY


def exponents_of(operations: Iterable[Operation]) -> list[Value]:
    """Those that move with a loop's unknowns."""
    exponents = (operation.args[EXPONENT_OF[operation.op]] for operation in operations if operation.op in EXPONENT_OF)
    return [exponent for exponent in dict.fromkeys(exponents) if exponent.varies is Varies.BY_ITERATION]


def has_leapt(exponents: Sequence[Any], earlier: Sequence[Any]) -> Any:
    """For one path or for each scenario, whether an exponent is far from what it was."""
    leapt = False
    for now, then in zip(exponents, earlier):
        leapt = leapt | (abs(now - then) > LEAP)
    return leapt
