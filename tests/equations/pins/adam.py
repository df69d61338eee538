"""What the vintages of ADAM share."""

from math import exp

from tests.equations.pins.harness import pin


def logistic(tid, t1, t2):
    return 1 / (1 + (exp(t1 * tid + t2) / exp(4.3)) ** -25)


def lagged_trend_change(tid, t1, t2):
    return logistic(tid(-1), t1, t2) - logistic(tid(-2), t1, t2)


@pin("adam.logistic", supplied={"t1": 0.02, "t2": -35.1})
def any_trend(tid):
    return logistic(tid, 0.02, -35.1)
