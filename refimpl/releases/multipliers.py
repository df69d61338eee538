"""The multipliers of two releases, and which changed equation accounts for the gap between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.periods import Span
from refimpl.errors import InputError, listed, short
from refimpl.releases.experiments import Release, directly_moved
from refimpl.simulation.runs import ZERO, OneRun

STANDARD_SERIES = ("phk", "fkbh", "fibh", "lna", "lnap", "fy", "xsbol", "kbol")
MAX_SHOWN = 6
MAX_SUSPECTS = 25  # each costs a compilation and two runs
NOISE = 1e-6  # in percentage points
SMALLEST_SHARE = 0.005


@dataclass
class Multipliers:
    """One shock's effects in per cent, and in the series' own units.

    `causes` holds each changed equation's share of the largest gap.
    """

    shock: str
    span: Span
    old: dict[str, Array]
    new: dict[str, Array]
    causes: dict[str, float]
    old_differences: dict[str, Array] = field(default_factory=dict)
    new_differences: dict[str, Array] = field(default_factory=dict)

    def lacks_per_cent(self, name: str) -> Array:
        return np.isnan(self.new[name] - self.old[name])

    def gaps(self, name: str) -> Array:
        """In percentage points. Where a baseline of 0 gives no per cent, in per cent of the larger effect."""
        old, new = self.old_differences[name], self.new_differences[name]
        larger = np.maximum(np.abs(old), np.abs(new))
        relative = 100 * (new - old) / np.where(larger < ZERO, np.inf, larger)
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


def multipliers(
    old: Release, new: Release, shocks: Sequence[str], *, watch: Sequence[str], changed: Sequence[str], search: bool
) -> list[Multipliers]:
    """Of the watched series, or else of a few usual ones. `search` adds to those the series with the largest gap."""
    shared = [name for name in new.model.endogenous if name in old.model.relations]
    shared = [name for name in shared if old.model.relations[name].role in ("", "T")]
    if not shared:
        raise InputError("No series is endogenous in both releases.")
    if unknown := [short(name) for name in watch if name not in shared]:
        raise InputError(f"{listed(unknown)} is not endogenous in both releases, so it cannot be watched.")
    usual = [name for name in dict.fromkeys([*STANDARD_SERIES, *changed]) if name in shared]
    shown = list(watch) or (usual or shared)[:MAX_SHOWN]
    rates = directly_moved(old, new)
    results = []
    for shock in shocks:
        runs = old.run(shock, rates), new.run(shock, rates)
        names = shown
        if search and not watch:
            whole = _compared(shock, *runs, names=shared)
            names = [*shown, whole.worst[0]] if whole.differ else shown
        results.append(_compared(shock, *runs, names=names))
    _find_causes([result for result in results if result.differ], old, new, changed[:MAX_SUSPECTS], rates)
    return results


def _compared(shock: str, old: OneRun, new: OneRun, names: Sequence[str]) -> Multipliers:
    return Multipliers(
        shock,
        span=new.engine.span,
        old=dict(old.table("pct", names).series),
        new=dict(new.table("pct", names).series),
        causes={},
        old_differences=dict(old.table("diff", names).series),
        new_differences=dict(new.table("diff", names).series),
    )


def _find_causes(
    results: list[Multipliers], old: Release, new: Release, suspects: Sequence[str], rates: Sequence[str]
) -> None:
    """Puts back one old equation at a time."""
    if not results:
        return
    bank = old.bank.updated(new.bank)
    for suspect in suspects:
        relations = dict(new.model.relations)
        if suspect in old.model.relations:
            relations[suspect] = old.model.relations[suspect]
        else:
            del relations[suspect]
        undone = Release(replace(new.model, relations=relations), bank, new.span)
        for result in results:
            try:
                share = _share(result, undone.run(result.shock, rates))
            except InputError:
                continue  # this equation cannot be put back alone
            if abs(share) > SMALLEST_SHARE:
                result.causes[suspect] = share
    for result in results:
        result.causes = dict(sorted(result.causes.items(), key=lambda cause: -abs(cause[1])))


def _share(result: Multipliers, undone: OneRun) -> float:
    """How much of the largest gap is gone in the run without one change."""
    name, position, _ = result.worst
    if result.lacks_per_cent(name)[position]:
        show, old, new = "diff", result.old_differences[name], result.new_differences[name]
    else:
        show, old, new = "pct", result.old[name], result.new[name]
    without_change = undone.table(show, [name]).series[name]
    return float((new[position] - without_change[position]) / (new[position] - old[position]))
