"""Refuses a plain number for a lagged input, where it would make every difference zero."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from refimpl.equations.errors import InputError
from refimpl.equations.series import TREND_CORRECTIONS, is_symbol

SETTINGS = ("c", "sample", "smoothing")  # parameters that are not series


class _Probe(NDArrayOperatorsMixin):
    """Stands for a series, and notes which inputs get lagged."""

    def __init__(self, inputs: frozenset[str], lagged: set[str]) -> None:
        self.inputs, self.lagged = inputs, lagged

    def shifted(self, periods: int) -> "_Probe":
        if periods:
            self.lagged.update(self.inputs)
        return self

    def __array_ufunc__(self, ufunc: Any, method: Any, *operands: Any, **options: Any) -> "_Probe":
        inputs = (x.inputs for x in operands if isinstance(x, _Probe))
        return _Probe(frozenset().union(*inputs), self.lagged)


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """The equation, taking any array-like and checking its plain numbers."""
    signature = inspect.signature(function)

    @functools.cache
    def lagged_inputs() -> set[str]:
        lagged: set[str] = set()
        probes: dict[str, Any] = {name: _Probe(frozenset({name}), lagged) for name in signature.parameters}
        if "c" in probes:
            c = signature.parameters["c"].default
            probes["c"] = c.replace(**dict.fromkeys(c, 0.5))
        function(**probes)
        return lagged

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        arguments = signature.bind(*args, **kwargs).arguments
        if any(map(is_symbol, arguments.values())):
            return function(**arguments)
        series = {name: np.asarray(x, dtype=float) for name, x in arguments.items() if name not in SETTINGS}
        plain = [name for name, x in series.items() if x.ndim == 0 and name in lagged_inputs()]
        if refused := [name for name in plain if name not in TREND_CORRECTIONS]:
            raise InputError(f"{', '.join(refused)} is lagged here: give a series, not a plain number.")
        shape = np.broadcast_shapes(*(x.shape for x in series.values()))
        return function(**arguments | series | {name: np.full(shape, series[name]) for name in plain})

    return checked
