"""Each operation of a plan, on terms. Arithmetic rounds exactly as it does on floats, and nothing hides a NaN."""

import math
import operator
from collections.abc import Callable

from refimpl.solver.native.elementary import exp, log, nan_if_infinite, power
from refimpl.solver.native.ir import FLOAT, Term, intrinsic, where


def _comparison(holds: Callable[[Term, Term], Term]) -> Callable[[Term, Term], Term]:
    return lambda a, b: where(a.equals(a) & b.equals(b), where(holds(a, b), 1, 0), math.nan)


def _recode(condition: Term, a: Term, b: Term) -> Term:
    return where(condition.equals(condition), where(condition.equals(0), b, a), math.nan)


def _logistic(x: Term) -> Term:
    small = exp(-abs(x))
    return where(x >= 0, 1, small) / (1 + small)


def _from_c(name: str, *args: Term) -> Term:
    code = args[0].code
    code.module.texts[name] = f"declare double @c_{name}({', '.join(['double'] * len(args))})"
    return code.emit(FLOAT, f"call double @c_{name}({', '.join(map(str, args))})")


SHORT: dict[str, Callable[..., Term]] = {  # a few instructions each
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: nan_if_infinite(a / b),
    "abs": lambda x: abs(x),
    "min": lambda a, b: where((a <= b) | a.differs(a), a, b),
    "max": lambda a, b: where((a >= b) | a.differs(a), a, b),
    "sqrt": lambda x: intrinsic("sqrt", x),
    "recode": _recode,
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(Term.equals),
    "!=": _comparison(Term.differs),
    "copy": lambda x: x,
    "unless_nan": lambda x, other: x + 0 * other,
}
LONG: dict[str, Callable[..., Term]] = {
    "exp": lambda x: exp(x),
    "log": log,
    "**": power,
    "logit_inverse": _logistic,
}
LANE_BY_LANE: dict[str, Callable[..., Term]] = {
    "%": lambda a, b: _from_c("fmod", a, b),
    "normcdf": lambda x: _from_c("erfc", -x / math.sqrt(2)) / 2,
}
OPERATIONS = SHORT | LONG | LANE_BY_LANE
