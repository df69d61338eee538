"""What `doctor` reports, and the call that it tries."""

from typing import Any, NamedTuple


class Finding(NamedTuple):
    sound: bool
    what: str
    remedy: str = ""


class Trial(NamedTuple):
    name: str
    argument: float


TRIAL = Trial("TREND_DEC09", 1969.0)  # the year in which that trend is half way


def is_trial_result(value: Any) -> bool:
    return isinstance(value, float) and round(value, 2) == 0.5
