"""What the variables are, and those that the calendar supplies. Each vintage declares its own."""

from typing import Any

import numpy as np

from refimpl.equations.declare.catalogue import ANNUAL, GLOSSARY, SEASONAL
from refimpl.equations.declare.variables import HIGHEST_FRACTIONS, Default, Variable


def declared(name: str) -> Variable:
    """A name that no vintage declares has no unit and no traits."""
    return GLOSSARY.get(name) or Variable(name, "")


def explain(name: str) -> str:
    variable = GLOSSARY.get(name.lower())
    return f"{variable.meaning} ({variable.unit})" if variable else ""


def is_fraction(name: str) -> bool:
    return declared(name).limit is not None


def is_low_rate(name: str) -> bool:
    """Such as an interest rate, unlike an income tax or a share."""
    limit = declared(name).limit
    return limit is not None and limit <= HIGHEST_FRACTIONS["rate"]


def defaults() -> dict[str, Default]:
    return {name: variable.if_absent for name, variable in GLOSSARY.items() if variable.if_absent}


def calendar_series(name: str, periods: Any, frequency: int) -> Any:
    """`periods` counts from the year 0: the year times `frequency`, plus the sub-period from 0."""
    if name == "tid":
        return periods / frequency
    if name in ANNUAL:
        return np.asarray(ANNUAL[name](periods // frequency), dtype=float)
    if name in SEASONAL and frequency == 4:
        return (periods % 4 == SEASONAL[name]).astype(float)
    return None
