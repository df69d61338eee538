"""Series that the calendar supplies when the data lack them: time, and the dummies that the vintages declare."""

from typing import Any

import numpy as np

from refimpl.equations.declare.catalogue import ANNUAL, SEASONAL


def calendar_series(name: str, periods: Any, frequency: int) -> Any:
    """`periods` counts from the year 0: the year times `frequency`, plus the sub-period from 0."""
    if name == "tid":
        return periods / frequency
    if name in ANNUAL:
        return np.asarray(ANNUAL[name](periods // frequency), dtype=float)
    if name in SEASONAL and frequency == 4:
        return (periods % 4 == SEASONAL[name]).astype(float)
    return None
