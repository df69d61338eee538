"""Whether two expressions mean the same. Both `same` and `changed` need evidence."""

import decimal
import math
import operator
import random
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from refimpl.graph.expression import Expr, fold, identical, names, nodes, references
from refimpl.graph.operations import COMPARISONS
from refimpl.releases.equivalence.fingerprint import Fingerprints

FLAT_TAILS = 12  # beyond it, the normal distribution's series is not summed


def _normal_cdf(x: Decimal) -> Decimal:
    if abs(x) > FLAT_TAILS:
        raise decimal.InvalidOperation
    series, term, divisor = Decimal(0), x, 1
    while series + term != series:
        series += term
        divisor += 2
        term *= x * x / divisor
    return Decimal("0.5") + series * (-x * x / 2).exp() / Decimal(math.tau).sqrt()


def _condition(holds: Callable[[Decimal, Decimal], bool]) -> Callable[[Decimal, Decimal], Decimal]:
    return lambda a, b: Decimal(holds(a, b))


EXACT: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": operator.pow,
    "neg": operator.neg,
    "log": Decimal.ln,
    "exp": Decimal.exp,
    "abs": abs,
    "min": min,
    "max": max,
    "sqrt": Decimal.sqrt,
    "logit_inverse": lambda x: 1 / (1 + (-x).exp()),
    "normcdf": _normal_cdf,
    **{op: _condition(holds) for op, holds in COMPARISONS.items()},
}
RANGES = ((0.2, 0.9), (1, 3), (-2, 2), (0.001, 0.1), (10, 3000), (-2, 2), (-3000, 3000))
ROUND_POINTS = 40
MOST_THRESHOLDS = 20
Point = dict[tuple[str, int], Decimal]


def _proof(old: Expr, new: Expr, keep_zeros: bool) -> tuple[bool, bool]:
    """Whether the two are proved equal, and whether they are rational, so that the lack of a proof is a disproof."""
    fingerprints = Fingerprints(keep_zeros)
    equal = fingerprints.equal(old, new)
    if not equal and fingerprints.has_abs:
        equal = Fingerprints(keep_zeros, open_abs=True).equal(old, new)
    return equal, fingerprints.rational and not fingerprints.contradictory


def proved_equal(old: Expr, new: Expr, keep_zeros: bool = True) -> bool:
    return identical(old, new) or _proof(old, new, keep_zeros)[0]


def verdict(old: Expr, new: Expr) -> tuple[str, bool]:
    """`same`, `changed` or `undecided`, and whether a change lies behind a zero factor, with no effect."""
    if identical(old, new):
        return "same", False
    equal, rational = _proof(old, new, keep_zeros=True)
    if equal:
        return "same", False
    if proved_equal(old, new, keep_zeros=False):
        return "changed", True
    edits = edited_leaves(old, new)
    differs = rational or (edits is not None and len(edits) == 1) or _has_witness(old, new)
    return ("changed" if differs else "undecided"), False


def edited_leaves(old: Expr, new: Expr) -> list[tuple[Expr, Expr]] | None:
    """The numbers and variables that differ, or None if the shapes differ too."""
    pairs = list(zip(nodes(old), nodes(new)))
    if old.size != new.size or any(a.op != b.op and (a.args or b.args) for a, b in pairs):
        return None

    def content(x: Expr) -> object:
        return Decimal(x.name) if x.op == "num" else (x.name, x.shift)

    return [(a, b) for a, b in pairs if content(a) != content(b)]


def _thresholds(*exprs: Expr) -> list[Decimal]:
    """The numbers in the conditions."""
    conditions = [node for expr in exprs for node in nodes(expr) if node.op in COMPARISONS]
    return sorted({Decimal(digits) for node in conditions for digits in names(node, "num")})[:MOST_THRESHOLDS]


def _points(variables: list[tuple[str, int]], thresholds: list[Decimal]) -> Iterator[Point]:
    generator = random.Random(0)
    for low, high in RANGES * 4:
        point = {key: Decimal(generator.uniform(low, high)) for key in variables}
        # Around 1970 the logistic trends are not yet flat.
        yield point | {key: Decimal(1970 + key[1]) + value % 1 for key, value in point.items() if key[0] == "tid"}
    for _ in range(ROUND_POINTS):  # only a whole exponent allows a negative base
        yield {key: Decimal(generator.choice((-3, -2, -1, 0.5, 1, 2, 3))) for key in variables}
    for threshold in thresholds:
        for value in (threshold, -threshold, threshold + 1):
            yield dict.fromkeys(variables, value)


def exact_value(expr: Expr, point: Point, digits: int) -> Decimal | None:
    """None where a step fails, unless it is in a branch that is not taken."""

    def visit(node: Expr, args: list[Decimal | None]) -> Decimal | None:
        if not args:
            return Decimal(node.name) if node.op == "num" else point[node.name, node.shift]
        if node.op == "recode" and args[0] is not None:
            return args[1] if args[0] else args[2]
        if None in args:
            return None
        try:
            value = EXACT[node.op](*args)
        except decimal.DecimalException:
            return None
        return value if value.is_finite() else None

    with decimal.localcontext(prec=digits):
        return fold(expr, visit)


def _is_more_than_rounding(old: Expr, new: Expr, point: Point, gap: Decimal, digits: int) -> bool:
    """Whether the gap is as large at twice the digits."""
    a, b = exact_value(old, point, 2 * digits), exact_value(new, point, 2 * digits)
    return a is not None and b is not None and abs(gap - (a - b)) < abs(a - b) / 1000


def _has_witness(old: Expr, new: Expr) -> bool:
    """Looks for a point where the two differ, or for the lack of one where both have a value."""
    both_defined, one_defined = False, False
    for point in _points(sorted(references(old) | references(new)), _thresholds(old, new)):
        digits = 60 if both_defined else 150  # the first chance is taken with more digits
        a, b = exact_value(old, point, digits), exact_value(new, point, digits)
        if a is None or b is None:
            one_defined |= a is not b
            continue
        both_defined = True
        if a != b and _is_more_than_rounding(old, new, point, a - b, digits):
            return True
    return one_defined and not both_defined
