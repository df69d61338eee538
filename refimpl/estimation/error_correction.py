"""An error-correction equation taken apart: `short_run = g + gap*(actual - longrun)(-1) + e`."""

from collections.abc import Mapping
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short
from refimpl.equations.declare.catalogue import ENTRIES
from refimpl.equations.declare.parts import Entry
from refimpl.formats.models.syntax import parse_equality, parse_expressions
from refimpl.graph.expression import Expr, total, without
from refimpl.graph.forms import natural
from refimpl.graph.tracing import trace


class ErrorCorrection(NamedTuple):
    short_run: Expr  # the left side less every short-run term
    corrected: Expr  # what the trend correction is the mean of
    filtered: Expr  # the part of it that the HP method filters
    actual: Expr
    longrun: Expr
    logarithmic: bool
    gap: float  # signed
    rho: float | None


def from_entry(entry: Entry, coefficients: Mapping[str, float]) -> ErrorCorrection:
    parts = entry.correction
    if not parts or not entry.coefficients:
        known = listed(e.id for e in ENTRIES.values() if e.correction)
        raise InputError(f"{entry.id} is no error-correction equation. These are: {known}.")
    prefix = f"{entry.coefficients.group}."
    form = natural(entry.variable, trace(entry))

    def left_less_short_run(*also_dropped: str) -> Expr:
        dropped = [prefix + name for name in (parts.g, parts.gap, parts.rho, *also_dropped)]
        return form.left - without(form.right, {parts.g, *dropped})

    actual, longrun = parse_expressions(f"{parts.actual}, {parts.longrun}")
    return ErrorCorrection(
        short_run=left_less_short_run(),
        corrected=left_less_short_run(*parts.left_out),
        filtered=left_less_short_run(*parts.left_out, *parts.averaged),
        actual=actual,
        longrun=longrun,
        logarithmic=parts.logarithmic,
        gap=coefficients[prefix + parts.gap],
        rho=parts.rho_sign * coefficients[prefix + parts.rho] if parts.rho else None,
    )


def from_formula(
    formula: str, *, actual: str | None, longrun: str | None, gap: float | None, rho: float | None, frequency: int
) -> ErrorCorrection:
    """`formula` holds the short-run terms only, as in `dlog(c) = 0.4*dlog(y)`."""
    if not actual or not longrun or gap is None:
        raise InputError(
            "Your own equation needs its actual level, its long-run level and the signed coefficient on their gap.",
            Remedy("Give {}, {} and {}.", Option("actual"), Option("longrun"), Option("gap")),
        )
    left, right = parse_equality(formula, frequency)
    short_run = left - total([(1, term) for term in right])
    return ErrorCorrection(
        short_run=short_run,
        corrected=short_run,
        filtered=short_run,
        actual=_level(actual, frequency),
        longrun=_level(longrun, frequency),
        logarithmic=False,
        gap=gap,
        rho=rho,
    )


def _level(typed: str, frequency: int) -> Expr:
    first, *more = parse_expressions(typed, frequency)
    if more:
        raise InputError(f"'{short(typed)}' must be one expression. Write decimals with a point.")
    return first
