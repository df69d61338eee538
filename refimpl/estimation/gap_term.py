"""Whether the short-run part of a user's equation still holds its gap term, which would then count twice."""

from collections.abc import Mapping

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import refusal
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.estimation.error_correction import ErrorCorrection
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, names, shifted, terms
from refimpl.graph.printing import text

ROUNDING = 1e-9  # relative to the terms of a sum
SAME_MOVES = 0.99999  # a correlation; a stored gap may have few digits
FEWEST_PERIODS = 5  # to tell by a correlation
TAKE_IT_OUT = Remedy(
    "Keep only the short-run terms in the formula. The gap's coefficient is {}, and an AR term's {}.",
    Option("gap"),
    Option("rho"),
)


def check_gap_term(relation: ErrorCorrection, inputs: Inputs, span: Span) -> list[Note]:
    """One sign of it could have another cause. Both together could not."""
    gap = relation.actual - relation.longrun
    last = {name: inputs[name][span.last - inputs.span.first] for name in names(relation.short_run)}
    levels = sorted(name for name in names(gap) & last.keys() if _feels_level(relation.short_run, name, last))
    ties_levels = len(levels) >= min(2, len(names(gap))) and not names(relation.actual).isdisjoint(levels)
    copies = _moving_with(shifted(gap, -1), relation.short_run, inputs, span)
    if not (ties_levels or copies):
        return []
    sign = f"{short(text(copies[0]))} moves as the gap does" if copies else f"it has {listed(levels)} in levels"
    cause = f"The formula still holds its gap term, which would count twice: {sign}."
    if ties_levels and copies:
        raise InputError(cause, TAKE_IT_OUT)
    return [refusal("gap-in-formula", cause, TAKE_IT_OUT, names=levels)]


def _feels_level(expr: Expr, name: str, values: Mapping[str, float]) -> bool:
    """With one value for a series at all its lags, changes over time vanish, and only levels are left."""

    def signed_terms(at: Mapping[str, float]) -> Array:
        return np.array([sign * evaluate(term, lambda leaf: at[leaf.name]) for sign, term in terms(expr)])

    before = signed_terms(values)
    after = signed_terms({**values, name: values[name] * 1.01 or 0.01})
    return bool(abs(np.nansum(after - before)) > ROUNDING * np.nansum(np.abs(before)))


def _moving_with(gap: Expr, expr: Expr, inputs: Inputs, span: Span) -> list[Expr]:
    """The terms that are the gap in another scale, however they are spelt."""
    rows = span.within(inputs.span)
    gaps = inputs.value(gap)[rows]
    known = ~np.isnan(gaps)
    if known.sum() < FEWEST_PERIODS:
        return []

    def is_copy(term: Expr) -> bool:
        pair = np.array([gaps[known], inputs.value(term)[rows][known]])
        both_move = (np.ptp(pair, axis=1) > ROUNDING * np.abs(pair).max(axis=1)).all()
        return bool(both_move and abs(np.corrcoef(pair)[0, 1]) > SAME_MOVES)

    return [term for _, term in terms(expr) if is_copy(term)]
