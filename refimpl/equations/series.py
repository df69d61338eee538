"""Lags and differences. Time is an array's last axis and a frame's index. A value from outside the data is NaN."""

from typing import Any, TypeAlias

import numpy as np

from refimpl.equations.errors import GapError, InputError
from refimpl.equations.labelled import as_floats, is_frame, is_labelled, on_frames, require_consecutive, time_last

# An array, or a symbol while an equation is traced; numpy's types cannot express that.
Series: TypeAlias = Any

TREND_CORRECTIONS: set[str] = set()  # of all vintages; the catalogue fills it


def is_symbol(x: Series) -> bool:
    return hasattr(x, "shifted")


def literal(value: float, beside: Series) -> Series:
    """A number that tracing keeps as written, where numpy would compute exp(4.3) at once."""
    return beside.literal(value) if hasattr(beside, "literal") else value


def lag(x: Series, n: int = 1) -> Series:
    """x(-n)."""
    if is_symbol(x):
        return x.shifted(-n)
    if is_labelled(x):
        require_consecutive("the data", x)
        return on_frames(lambda x: lag(x, n), {"x": x}) if is_frame(x) else lag(time_last("the data", x), n)
    x = np.asarray(x, dtype=float)
    if x.ndim == 0:
        raise InputError("A plain number cannot be lagged: give a series with one value a period.")
    shifted = np.full(x.shape, np.nan)
    if n == 0:
        shifted[...] = x
    elif n > 0:
        shifted[..., n:] = x[..., :-n]
    else:
        shifted[..., :n] = x[..., -n:]
    return shifted


def lead(x: Series) -> Series:
    """x(+1)."""
    return lag(x, -1)


def dif(x: Series) -> Series:
    return x - lag(x)


def dlog(x: Series) -> Series:
    return dif(np.log(as_floats("the data", x) if is_labelled(x) else x))


def observed(x: Series, sample: slice | None = None) -> slice:
    """The sample, by default from the first value to the last. A gap inside it is refused."""
    if np.ndim(x) == 0:
        raise InputError("A whole-sample method needs a series, not a plain number.")
    complete = np.isfinite(x).reshape(-1, np.shape(x)[-1]).all(axis=0)
    if sample is None:
        present = np.flatnonzero(complete)
        sample = slice(present[0], present[-1] + 1) if present.size else slice(0, 0)
    positions = np.arange(complete.size)[sample]
    if not positions.size:
        raise InputError("The sample holds no complete observation.")
    gaps = positions[~complete[sample]]
    if gaps.size:
        raise GapError(int(gaps[0]))
    return sample


def avgt(x: Series, sample: slice | None = None) -> Series:
    """The mean over the sample; of shape (N, 1) for N scenarios."""
    x = np.asarray(x, dtype=float)
    return x[..., observed(x, sample)].mean(axis=-1, keepdims=x.ndim > 1)
