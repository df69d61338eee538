"""pandas frames and Series as arguments. They are known by their attributes, so pandas is never imported."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.equations.declare import timeline


def is_labelled(x: Any) -> bool:
    return hasattr(x, "iloc")


def is_frame(x: Any) -> bool:
    return is_labelled(x) and x.ndim == 2


def _runs_across(frame: Any) -> bool:
    """Time runs down a frame, unless only its columns are periods."""
    return timeline.are_periods(frame.columns) and not timeline.are_periods(frame.index)


def _time(x: Any) -> Any:
    return x.columns if is_frame(x) and _runs_across(x) else x.index


def _same(first: Any, second: Any) -> bool:
    """The year 2020 is the same as a number and as a period."""
    return first.equals(second) or list(map(str, first)) == list(map(str, second))


def _extent(labels: Any) -> str:
    return f"{short(labels[0])} to {short(labels[-1])}, {len(labels)} in all" if len(labels) else "empty"


def require_one_index(arguments: Mapping[str, Any]) -> None:
    """Values are combined by position, which is right only if the positions mean the same."""
    times = [(name, _time(x)) for name, x in arguments.items() if is_labelled(x)]
    for (name, labels), (other, other_labels) in pairwise(times):
        if not _same(labels, other_labels):
            raise InputError(
                f"{name} and {other} have different indexes ({_extent(labels)}, against {_extent(other_labels)}). "
                "Give them one index, for example by taking both from one frame."
            )


def require_consecutive(name: str, x: Any) -> None:
    timeline.require_consecutive(name, _time(x))


def as_floats(name: str, x: Any) -> Any:
    """The frame or Series with plain floats, whatever type its numbers had."""
    if all(dtype == np.float64 for dtype in (x.dtypes if is_frame(x) else [x.dtype])):
        return x
    try:
        values = np.where(x.isna(), np.nan, x.to_numpy(dtype=object)).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Only numbers may stand in {name}.") from error
    return type(x)(values, x.index, x.columns) if is_frame(x) else type(x)(values, x.index, name=x.name)


def time_last(name: str, x: Any) -> Any:
    """A frame or Series as an array whose last axis is time."""
    values = as_floats(name, x).to_numpy()
    return values.T if is_frame(x) and not _runs_across(x) else values


def _paths(frame: Any) -> Any:
    return frame.index if _runs_across(frame) else frame.columns


def _like(frame: Any, result: Any) -> Any:
    """A result with time last, under the frame's labels."""
    if isinstance(result, tuple):
        return type(result)(*(_like(frame, part) for part in result))
    values = np.broadcast_to(result, (len(_paths(frame)), len(_time(frame)))).copy()
    return type(frame)(values if _runs_across(frame) else values.T, index=frame.index, columns=frame.columns)


def on_frames(function: Callable[..., Any], series: Mapping[str, Any]) -> Any:
    """Calls the function with arrays, a path for each column of the frames, and gives a frame back."""
    frames = {name: x for name, x in series.items() if is_frame(x)}
    widest = max(frames, key=lambda name: len(_paths(frames[name])))
    for name, frame in frames.items():
        if len(_paths(frame)) > 1 and not _same(_paths(frame), _paths(frames[widest])):
            raise InputError(f"{widest} and {name} have different columns. Give them the same, in the same order.")
    arrays = {name: time_last(name, x) if is_labelled(x) else x for name, x in series.items()}
    return _like(frames[widest], function(**arrays))
