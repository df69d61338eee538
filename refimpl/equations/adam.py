"""What the Danish vintages share: the logistic trend, the cost of building, and the dummies."""

import numpy as np

from refimpl.equations.coefficients import Coefficients, given, published
from refimpl.equations.registry import PAPERS, equation, tool
from refimpl.equations.series import Series, lag, literal

PAPERS["adam"] = ("Shared by ADAM's vintages", "The Dec09, 2018 and Apr23 papers, and the Jul17x model file")

ANY_TREND = published("logistic", "The general logistic trend", t1=given(None), t2=given(None))


@equation("adam.logistic", errata=(1, 20))
def logistic(tid: Series, c: Coefficients = ANY_TREND) -> Series:
    """Logistic trend that absorbs the housing shortage of the 1960s and early 1970s."""
    return 1 / (1 + (np.exp(c.t1 * tid + c.t2) / np.exp(literal(4.3, tid))) ** -25)


def trend_step(tid: Series, c: Coefficients) -> Series:
    """dL: last year's rise of the logistic trend."""
    return logistic(lag(tid), c) - logistic(lag(tid, 2), c)


@tool("adam.logistic.shape", errata=(1,))
def slope_and_midpoint(c: Coefficients = ANY_TREND) -> tuple[float, float]:
    """The trend's parameters in its usual form, 1/(1 + exp(-slope*(tid - midpoint)))."""
    return 25 * c.t1, (4.3 - c.t2) / c.t1


def building_cost(pibh: Series, phgk: Series) -> Series:
    """The cost of a new dwelling with its land: the denominator of Tobin's q."""
    return 0.8 * pibh + 0.2 * phgk


def interest_after_tax(tsuih: Series, bobl30: Series, iwb30: Series, iwbflx: Series) -> Series:
    return (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)


def housing_taxes(
    tsuih: Series, yrphs: Series, ssyej: Series, spzejh: Series, fknbhe: Series, fknbh: Series, phk: Series
) -> Series:
    """Owners' taxes as a share of the value of their dwellings."""
    return (tsuih * yrphs + ssyej + spzejh * lag(fknbhe, 2) / lag(fknbh, 2)) / fknbhe / phk
