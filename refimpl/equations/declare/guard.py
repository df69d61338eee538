"""Refuses arguments that would give a wrong number: a plain number to be lagged, or pandas data out of step."""

import functools
import inspect
from collections.abc import Callable, Container
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from refimpl.base.errors import InputError
from refimpl.base.text import listed
from refimpl.equations.declare import labelled
from refimpl.equations.declare.series import is_symbol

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


def guarded(function: Callable[..., Any], constants: Container[str]) -> Callable[..., Any]:
    """The equation, taking any array-like and checking its plain numbers. Those in `constants` may be lagged."""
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
        if any(map(labelled.is_labelled, arguments.values())):
            arguments = _in_step(arguments, ordered=bool(lagged_inputs()))
            if any(map(labelled.is_frame, arguments.values())):
                return labelled.on_frames(checked, arguments)
        series = {name: np.asarray(x, dtype=float) for name, x in arguments.items() if name not in SETTINGS}
        plain = [name for name, x in series.items() if x.ndim == 0 and name in lagged_inputs()]
        refused = [name for name in plain if name not in constants]
        if refused:
            raise InputError(f"{listed(refused)} is lagged here: give a series, not a plain number.")
        shape = np.broadcast_shapes(*(x.shape for x in series.values()))
        return function(**arguments | series | {name: np.full(shape, series[name]) for name in plain})

    return checked


def _in_step(arguments: dict[str, Any], ordered: bool) -> dict[str, Any]:
    """The arguments, once their pandas data are known to share an index. `ordered` is for work with lags."""
    data = {name: labelled.as_floats(name, x) for name, x in arguments.items() if labelled.is_labelled(x)}
    labelled.require_one_index(data)
    if ordered:
        name = next(iter(data))
        labelled.require_consecutive(name, data[name])
    return arguments | data


def _one_column(name: str, x: Any) -> Any:
    if not labelled.is_frame(x) or name == "regressors":
        return x
    if x.shape[1] != 1:
        raise InputError(f"{name} must be one series, but is a frame of {x.shape[1]} columns.")
    return x.iloc[:, 0]


def _from_list(x: Any) -> Any:
    return np.asarray(x, dtype=float) if isinstance(x, list | tuple | range) else x


def _taking_lists(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with arrays for lists: on a list, + would join and * repeat."""

    @functools.wraps(function)
    def converted(*args: Any, **kwargs: Any) -> Any:
        return function(*map(_from_list, args), **{name: _from_list(x) for name, x in kwargs.items()})

    return converted


def aligned(function: Callable[..., Any], ordered: bool = True, many_paths: bool = False) -> Callable[..., Any]:
    """A method, tool or function of weights, checking its pandas data. With `many_paths`, it takes frames."""
    signature = inspect.signature(function)
    function = _taking_lists(function)

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if not any(map(labelled.is_labelled, (*args, *kwargs.values()))):
            return function(*args, **kwargs)
        arguments = signature.bind(*args, **kwargs).arguments
        arguments = _in_step(arguments, ordered)
        if many_paths and any(map(labelled.is_frame, arguments.values())):
            return labelled.on_frames(function, arguments)
        return function(**{name: _one_column(name, x) for name, x in arguments.items()})

    return checked
