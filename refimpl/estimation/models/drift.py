"""The Apr23 paper's question of an error-correction equation: has its gap drifted off by the end of history?"""

import contextlib
from typing import NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.data.continuation import last_stretch
from refimpl.data.inputs import Inputs
from refimpl.equations.declare.series import lag
from refimpl.estimation.models.correction import correction_of
from refimpl.estimation.trend import Samples
from refimpl.graph.gaps import Gap

FEWEST_PERIODS = 10


class GapPath(NamedTuple):
    values: Array
    unit_root: float | None  # the p-value of the augmented Dickey-Fuller test: a high one speaks for drift

    @classmethod
    def of(cls, values: Array) -> "GapPath":
        from statsmodels.tsa.stattools import adfuller

        with contextlib.suppress(ValueError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            if np.ptp(values) > 1e-10 * max(np.abs(values).max(), 1):
                p = float(adfuller(values, result_object=True).pvalue)
                return cls(values, None if np.isnan(p) else p)
        return cls(values, None)

    def as_dict(self) -> dict[str, float | None]:
        return {"last": float(self.values[-1]), "mean": float(self.values.mean()), "unit_root_p": self.unit_root}


class Drift(NamedTuple):
    span: Span  # the last unbroken stretch of the period
    now: GapPath
    corrected: GapPath  # by HP
    pull: float  # of the last gap, in standard deviations of the left side


def drift_of(gap: Gap, inputs: Inputs, period: Span, smoothing: float) -> Drift | None:
    """None if the data are too few."""
    values, speed = lag(inputs.value(gap.gap), -gap.lag), inputs.value(gap.speed)
    is_known = ~np.isnan(values + speed + inputs.value(gap.short_run))[period.within(inputs.span)]
    last = int(np.flatnonzero(is_known).max(initial=-1))
    first = last_stretch(is_known[: last + 1])
    span = period._replace(first=period.first + first, last=period.first + last)
    if len(span.periods) < FEWEST_PERIODS:
        return None
    rows = span.within(inputs.span)
    shift = correction_of(gap, inputs, Samples(span, span, span), "hp", smoothing).shift(inputs)
    centre = 0 if gap.correction else values[rows].mean()  # otherwise its constant stands outside the gap
    spread = inputs.value(gap.left)[rows].std()
    pull = abs(speed[rows][-1] * (values[rows][-1] - centre)) / spread if spread else 0
    return Drift(span, GapPath.of(values[rows]), GapPath.of((values - np.nan_to_num(shift))[rows]), float(pull))
