"""Lags and differences. Time is an array's last axis and a frame's index. A value from outside the data is NaN."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from refimpl.base.errors import GapError, InputError
from refimpl.equations.declare.labelled import (
    as_floats,
    is_frame,
    is_labelled,
    on_frames,
    require_consecutive,
    time_last,
)


class ArrayData(Protocol):
    """An array, or what gives one, as pandas data do."""

    def __array__(self) -> NDArray[Any]: ...


class PandasData(ArrayData, Protocol):
    @property
    def iloc(self) -> Any: ...


# What a caller may pass. Inside a declared function it has become an array, or a symbol while the function is traced.
# A signature cannot say both, so the modules of equations turn off mypy's checks of operators and results.
Series: TypeAlias = float | Sequence[float] | Sequence[Sequence[float]] | ArrayData
Array: TypeAlias = NDArray[np.float64]

TREND_CORRECTIONS: set[str] = set()  # of all vintages; the catalogue fills it


def is_symbol(x: object) -> bool:
    return hasattr(x, "shifted")


def literal(value: float, operand: Any) -> Any:
    """A number that tracing keeps as written, where numpy would compute exp(4.3) at once."""
    return operand.literal(value) if hasattr(operand, "literal") else value


@overload
def lag(x: PandasData, n: int = 1) -> Any: ...
@overload
def lag(x: Series, n: int = 1) -> Array: ...
def lag(x: Any, n: int = 1) -> Any:
    """The value n periods earlier, which ADAM writes x(-n).

    Parameters
    ----------
    x : list, array or pandas data
        One value a period, in any unit. Time is an array's last axis.
    n : int, default 1
        Periods. A negative number gives a lead.

    Returns
    -------
    array, or a frame for a frame
        In the unit of x, and NaN where the period lies outside the data.

    Examples
    --------
    >>> adamref.lag([1.0, 2.0, 4.0])
    array([nan,  1.,  2.])
    """
    if is_symbol(x):
        return x.shifted(-n)
    if is_labelled(x):
        require_consecutive("the data", x)
        if is_frame(x):
            return on_frames(lambda x: lag(x, n), {"x": x})
        x = time_last("the data", x)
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


@overload
def lead(x: PandasData) -> Any: ...
@overload
def lead(x: Series) -> Array: ...
def lead(x: Any) -> Any:
    """The next period's value, which ADAM writes x(+1).

    Parameters
    ----------
    x : list, array or pandas data
        One value a period, in any unit. Time is an array's last axis.

    Returns
    -------
    array, or a frame for a frame
        In the unit of x, and NaN in the last period.

    Examples
    --------
    >>> adamref.lead([1.0, 2.0, 4.0])
    array([ 2.,  4., nan])
    """
    return lag(x, -1)


@overload
def dif(x: PandasData) -> Any: ...
@overload
def dif(x: Series) -> Array: ...
def dif(x: Any) -> Any:
    """The change since the period before: x - x(-1).

    Parameters
    ----------
    x : list, array or pandas data
        One value a period, in any unit. Time is an array's last axis.

    Returns
    -------
    array, or pandas data for pandas data
        In the unit of x, and NaN in the first period.

    Examples
    --------
    >>> adamref.dif([1.0, 2.0, 4.0])
    array([nan,  1.,  2.])
    """
    x = _numbers(x)
    return x - lag(x)


@overload
def dlog(x: PandasData) -> Any: ...
@overload
def dlog(x: Series) -> Array: ...
def dlog(x: Any) -> Any:
    """The change in the natural logarithm: log(x) - log(x(-1)).

    Parameters
    ----------
    x : list, array or pandas data
        One positive value a period, in any unit. Time is an array's last axis.

    Returns
    -------
    array, or pandas data for pandas data
        Growth a period, as a fraction, and NaN in the first period.

    Examples
    --------
    >>> adamref.dlog([100, 102, 102]).round(4)
    array([   nan, 0.0198, 0.    ])
    """
    return dif(np.log(_numbers(x)))


def _numbers(x: Any) -> Any:
    """Plain floats, whatever type the numbers had. Pandas data keep their labels."""
    if is_symbol(x):
        return x
    return as_floats("the data", x) if is_labelled(x) else np.asarray(x, dtype=float)


def observed(x: Series, sample: slice | None = None) -> slice:
    """The sample, by default from the first value to the last. A gap inside it is refused."""
    values = np.asarray(x, dtype=float)
    if values.ndim == 0:
        raise InputError("A whole-sample method needs a series, not a plain number.")
    complete = np.isfinite(values).reshape(-1, values.shape[-1]).all(axis=0)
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


def avgt(x: Series, sample: slice | None = None) -> Array:
    """The mean over the sample; of shape (N, 1) for N scenarios."""
    values = np.asarray(x, dtype=float)
    return values[..., observed(values, sample)].mean(axis=-1, keepdims=values.ndim > 1)
