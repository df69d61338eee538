"""What each operation of the graph computes, on arrays and on plain floats, and its slopes.

A comparison is 1 or 0, and `recode(condition, a, b)` is `a` unless the condition is 0. None of them hides a NaN,
but `recode` ignores the branch that it does not take.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
FAULTS = (ValueError, ZeroDivisionError, OverflowError)  # what the functions on floats raise


def _compare_arrays(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, holds(a, b))[()]


def _recode_arrays(condition: Any, a: Any, b: Any) -> Any:
    chosen = np.where(condition != 0, a, b)
    return np.where(np.isnan(condition), np.nan, chosen)[()]


def _logistic_of_arrays(x: Any) -> Any:
    small = np.exp(-np.abs(x))  # exp(-x) could overflow
    return np.where(x >= 0, 1, small) / (1 + small)


def _normal_cdf_of_arrays(x: Any) -> Any:
    from scipy.special import ndtr  # slow to import, and seldom needed

    return ndtr(x)


UFUNCS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.true_divide,
    "%": np.fmod,
    "**": np.power,
    "neg": np.negative,
    "log": np.log,
    "exp": np.exp,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
    "sqrt": np.sqrt,
    "logit_inverse": _logistic_of_arrays,
    "normcdf": _normal_cdf_of_arrays,
    "recode": _recode_arrays,
    **{op: _compare_arrays(holds) for op, holds in COMPARISONS.items()},
}

# From an operation's result and arguments to its slope in each argument. At a kink, that of one side.
SLOPES: dict[str, Callable[..., tuple[Any, ...]]] = {
    "+": lambda y, a, b: (1, 1),
    "-": lambda y, a, b: (1, -1),
    "neg": lambda y, a: (-1,),
    "*": lambda y, a, b: (b, a),
    "/": lambda y, a, b: (np.divide(1, b), -y / b),
    "%": lambda y, a, b: (1, (y - a) / b),
    "**": lambda y, a, b: (b * np.power(a, b - 1), y * np.log(a)),
    "log": lambda y, a: (1 / a,),
    "exp": lambda y, a: (y,),
    "abs": lambda y, a: (np.where(a < 0, -1, 1),),
    "min": lambda y, a, b: (a <= b, a > b),
    "max": lambda y, a, b: (a >= b, a < b),
    "sqrt": lambda y, a: (0.5 / y,),
    "logit_inverse": lambda y, a: (y * (1 - y),),
    "normcdf": lambda y, a: (np.exp(-a * a / 2) / math.sqrt(2 * math.pi),),
    "recode": lambda y, condition, a, b: (0, condition != 0, condition == 0),
    **dict.fromkeys(COMPARISONS, lambda y, a, b: (0, 0)),
}


def _smaller(a: float, b: float) -> float:
    return a if a <= b or math.isnan(a) else b  # unlike min, it hides no NaN


def _larger(a: float, b: float) -> float:
    return a if a >= b or math.isnan(a) else b


def _compare_floats(holds: Callable[[Any, Any], Any]) -> Callable[[float, float], float]:
    return lambda a, b: math.nan if math.isnan(a) or math.isnan(b) else float(holds(a, b))


def _recode(condition: float, a: float, b: float) -> float:
    if math.isnan(condition):
        return math.nan
    return a if condition else b


def _logistic(x: float) -> float:
    small = math.exp(-abs(x))
    return (1 if x >= 0 else small) / (1 + small)


def _normal_cdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


FLOAT_FUNCTIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,  # unlike the operator, it refuses a negative base instead of going complex
    "neg": operator.neg,
    "log": math.log,
    "exp": math.exp,
    "abs": abs,
    "min": _smaller,
    "max": _larger,
    "sqrt": math.sqrt,
    "logit_inverse": _logistic,
    "normcdf": _normal_cdf,
    "recode": _recode,
    **{op: _compare_floats(holds) for op, holds in COMPARISONS.items()},
}
