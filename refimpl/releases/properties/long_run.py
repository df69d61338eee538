"""Whether an error-correction equation still closes its gap, and toward the same long run."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from refimpl.graph.expression import substitute
from refimpl.graph.gaps import Gap, find_gaps
from refimpl.graph.growth import bare
from refimpl.graph.model import Model
from refimpl.graph.probing import arbitrary, lasting_slopes

SAME = 1e-6


class Elasticity(NamedTuple):
    """How far `name` moves in the long run with `series`: by per cent for one per cent or, if `semi`, for a unit."""

    name: str
    series: str
    old: float
    new: float
    semi: bool


class LongRun(NamedTuple):
    open_gaps: dict[str, str]  # why each does not close
    elasticities: list[Elasticity]


def pulls(gap: Gap) -> bool:
    """A speed that is a series cannot be judged from the file."""
    return gap.coefficient is None or -2 < gap.coefficient < 0


def in_one(model: Model) -> LongRun:
    """Only where the variable stands in its own gap is there a right way round."""
    gaps = {name: gap for name, gap in find_gaps(model).items() if name in lasting_slopes(gap.gap)}
    return LongRun(
        {name: f"its gap has the coefficient {gap.coefficient:g}" for name, gap in gaps.items() if not pulls(gap)}, []
    )


def between(old: Model, new: Model, edited: Collection[str]) -> LongRun:
    """Of the equations that are edited, or whose long-run equation is."""
    if not edited:
        return LongRun({}, [])
    touched = {name for name, r in new.relations.items() if name in edited or not r.inputs.isdisjoint(edited)}
    before, after = (find_gaps(model, among=touched) for model in (old, new))
    found = LongRun({}, [])
    for name, gap in before.items():
        if name not in after:
            if name in edited and pulls(gap):
                found.open_gaps[name] = "it has lost its gap"
        elif pulls(gap) and not pulls(after[name]):
            found.open_gaps[name] = f"its gap has the coefficient {after[name].coefficient:g}, and no longer closes"
        if name in after and {name, gap.longrun, after[name].longrun} & {*edited}:
            found.elasticities.extend(_changed(name, _slopes(gap, old), _slopes(after[name], new)))
    return found


def _slopes(gap: Gap, model: Model) -> dict[str, np.ndarray]:
    """The long-run change in the log of the variable, for a unit of each series, at each point."""
    expr = gap.gap
    if gap.longrun:
        expr = substitute(expr, {gap.longrun: bare(model.relations[gap.longrun], set(model.exogenous)).level})
    slopes = lasting_slopes(expr)
    own = slopes.pop(gap.name, None)
    return {} if own is None else {name: -slope / (own * arbitrary(gap.name)) for name, slope in slopes.items()}


def _changed(name: str, old: dict[str, np.ndarray], new: dict[str, np.ndarray]) -> Iterator[Elasticity]:
    """Only those that are the same at every point are numbers that a maintainer would know."""
    for series in sorted({*old, *new}) if old and new else ():
        for semi, weight in ((False, arbitrary(series)), (True, np.ones(1))):
            before, after = (slopes.get(series, 0) * weight for slopes in (old, new))
            if max(np.ptp(before), np.ptp(after)) < SAME and abs(after[0] - before[0]) > SAME:
                yield Elasticity(name, series, round(float(before[0]), 7), round(float(after[0]), 7), semi)
