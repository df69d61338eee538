"""Series that the calendar supplies when the data lack them."""

from collections.abc import Callable

import numpy as np

from refimpl.equations.series import Series

# Each is a function of the year.
ANNUAL: dict[str, Callable[[Series], Series]] = {
    "tid": lambda year: year,
    "d99": lambda year: year == 1999,
    "d05": lambda year: year == 2005,
    "d06": lambda year: year == 2006,
    "d6805": lambda year: year <= 2005,
    "s6805": lambda year: year <= 2005,
    "s6808": lambda year: year <= 2008,
    "d6608": lambda year: (year >= 1966) & (year <= 2008),
    "d8587": lambda year: (year == 1987) - 0.5 * np.isin(year, (1985, 1986)),
}
SEASONAL = ("dkv1", "dkv2", "dkv3", "dkv4")


def calendar_series(name: str, periods: Series, frequency: int) -> Series | None:
    """`periods` counts from the year 0: the year times `frequency`, plus the sub-period from 0."""
    if name == "tid":
        return periods / frequency
    if name in ANNUAL:
        return np.asarray(ANNUAL[name](periods // frequency), dtype=float)
    if name in SEASONAL and frequency == 4:
        return (periods % 4 == SEASONAL.index(name)).astype(float)
    return None
