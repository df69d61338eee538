"""The multipliers of two releases, and which edit accounts for the gap between them."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.graph.structure import MAIN_SERIES
from refimpl.releases.effects.attribution import Attribution
from refimpl.releases.effects.experiments import Release, Run, directly_moved
from refimpl.simulation.runs import ZERO, SolvedPath, distance
from refimpl.simulation.setup import Data

MAX_SHOWN = 6
NOISE = 1e-6  # in percentage points
SMALLEST_SHARE = 0.005


@dataclass
class Multipliers:
    """One shock's effects in per cent, and in the series' own units.

    `causes` holds each edit's share of the largest gap, and `effects` the most that it moves a multiplier, in points.
    `unsolved` names those whose old equation cannot be put back alone.
    """

    shock: str
    span: Span
    old: dict[str, Array]
    new: dict[str, Array]
    causes: dict[str, float]
    old_differences: dict[str, Array] = field(default_factory=dict)
    new_differences: dict[str, Array] = field(default_factory=dict)
    effects: dict[str, float] = field(default_factory=dict)
    unsolved: list[str] = field(default_factory=list)

    def lacks_per_cent(self, name: str) -> Array:
        return np.isnan(self.new[name] - self.old[name])

    def gaps(self, name: str) -> Array:
        """In percentage points. Where a baseline of 0 gives no per cent, in per cent of the larger effect."""
        relative = _relative_gap(self.old_differences[name], self.new_differences[name])
        return np.where(self.lacks_per_cent(name), relative, self.new[name] - self.old[name])

    @property
    def worst(self) -> tuple[str, int, float]:
        """The series, position and size of the largest gap."""
        gaps = {name: self.gaps(name) for name in self.new}
        name = max(gaps, key=lambda name: np.abs(gaps[name]).max())
        position = int(np.abs(gaps[name]).argmax())
        return name, position, float(gaps[name][position])

    @property
    def differ(self) -> bool:
        return abs(self.worst[2]) > NOISE

    @property
    def gap_words(self) -> str:
        name, position, gap = self.worst
        period = self.span.labels[position]
        if not self.lacks_per_cent(name)[position]:
            return f"{name} differs by {gap:.4g} points in {period}"
        old, new = self.old_differences[name][position], self.new_differences[name][position]
        return f"the effect on {name} goes from {old:.6g} to {new:.6g} in {period}, on a baseline of 0"


def _relative_gap(old: Array, new: Array) -> Array:
    larger = np.maximum(np.abs(old), np.abs(new))
    return 100 * (new - old) / np.where(larger < ZERO, np.inf, larger)


def _gap(undone: Array, shocked: Array, baseline: Array) -> Array:
    """As `Multipliers.gaps`, between two runs from one baseline."""
    points = distance(shocked, baseline, "pct") - distance(undone, baseline, "pct")
    return np.where(np.isnan(points), _relative_gap(undone - baseline, shocked - baseline), points)


def multipliers(
    old: Release, new: Release, shocks: Sequence[str], *, watch: Sequence[str], edited: Sequence[str], search: bool
) -> list[Multipliers]:
    """Of the watched series, or else of a few usual ones. `search` adds to those the series with the largest gap."""
    shared = _shared(old, new, watch)
    usual = dict.fromkeys([*map(new.renames, MAIN_SERIES), *edited])
    shown = list(watch) or ([name for name in usual if name in shared] or list(shared))[:MAX_SHOWN]
    rates = directly_moved(old, new)
    runs = [(old.run(shock, rates), new.run(shock, rates)) for shock in shocks]
    attribution = Attribution(old, new, edited) if edited else None
    results = []
    for shock, (before, after) in zip(shocks, runs):
        names = shown
        if search and not watch:
            whole = _compared(shock, before.result, after.result, names=list(shared))
            names = [*shown, whole.worst[0]] if whole.differ else shown
        results.append(_compared(shock, before.result, after.result, names=names))
        if attribution:
            _weigh_edits(results[-1], attribution, before, after, counts_own={} if watch else shared)
    return results


def _shared(old: Release, new: Release, watch: Sequence[str]) -> dict[str, None]:
    """The series that are endogenous in both, in order."""
    in_old = set(old.model.endogenous)
    shared = dict.fromkeys(name for name in new.model.endogenous if name in in_old)
    if not shared:
        raise InputError("No series is endogenous in both releases.")
    if unknown := [short(name) for name in watch if name not in shared]:
        raise InputError(f"{listed(unknown)} is not endogenous in both releases, so it cannot be watched.")
    return shared


def _compared(shock: str, old: SolvedPath, new: SolvedPath, names: Sequence[str]) -> Multipliers:
    return Multipliers(
        shock,
        span=new.bound.span,
        old=dict(old.table("pct", names).series),
        new=dict(new.table("pct", names).series),
        causes={},
        old_differences=dict(old.table("diff", names).series),
        new_differences=dict(new.table("diff", names).series),
    )


def _weigh_edits(result: Multipliers, attribution: Attribution, old: Run, new: Run, counts_own: Container[str]) -> None:
    """An edit's effect is that on the shown series, and on its own variable if that is in `counts_own`."""
    bound = new.result.bound
    shown = list(result.new)
    is_gap = result.differ
    for name, undone in attribution.runs(old, new, shown):
        if undone is None:
            result.unsolved.append(name)
            continue
        baseline = {other: bound.baseline[other][bound.setup.rows] for other in undone}
        moves = [
            _gap(undone[other], new.result[other], baseline[other])
            for other in ([*shown, name] if name in counts_own else shown)
        ]
        effect = float(np.nan_to_num(np.abs(moves)).max())
        result.effects[name] = effect if effect > NOISE else 0
        if is_gap and abs(share := _share(result, undone, baseline)) > SMALLEST_SHARE:
            result.causes[name] = share
    result.causes = dict(sorted(result.causes.items(), key=lambda cause: -abs(cause[1])))


def _share(result: Multipliers, undone: Data, baseline: Data) -> float:
    """How much of the largest gap is gone in the run without one edit."""
    name, position, _ = result.worst
    if result.lacks_per_cent(name)[position]:
        show, old, new = "diff", result.old_differences[name], result.new_differences[name]
    else:
        show, old, new = "pct", result.old[name], result.new[name]
    without_edit = distance(undone[name], baseline[name], show)
    return float((new[position] - without_edit[position]) / (new[position] - old[position]))
