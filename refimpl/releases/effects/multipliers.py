"""The multipliers of two releases, and which edit accounts for the gap between them."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from refimpl.base import progress
from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.graph.expression import variable
from refimpl.releases.effects.attribution import Hybrid, Undoing
from refimpl.releases.effects.measures import NOISE, Measure, Measures, largest
from refimpl.simulation.runs import SolvedPath, distance

SMALLEST_SHARE = 0.005


@dataclass
class Multipliers:
    """One experiment's effects: `old` and `new` in per cent, and the differences in the series' own units.

    `causes` holds each edit's share of the largest gap, and `effects` the most that it moves a multiplier, in points.
    `unsolved` names those whose old equation cannot be put back alone.
    """

    shock: str  # the experiment's name
    span: Span
    measures: Mapping[str, Measure] = field(repr=False)
    old: dict[str, Array]
    new: dict[str, Array]
    old_differences: dict[str, Array]
    new_differences: dict[str, Array]
    assumptions: list[str]
    causes: dict[str, float] = field(default_factory=dict)
    effects: dict[str, float] = field(default_factory=dict)
    unsolved: list[str] = field(default_factory=list)

    @property
    def units(self) -> dict[str, str]:
        return {name: measure.unit for name, measure in self.measures.items()}

    def shown(self, name: str) -> tuple[Array, Array]:
        """The old and the new effect, in the unit that suits the series."""
        if self.measures[name].scale is None:
            return self.old[name], self.new[name]
        return self.old_differences[name], self.new_differences[name]

    def gaps(self, name: str) -> Array:
        """In points."""
        old, new = self.shown(name)
        return self.measures[name].points(new - old, old, new)

    @property
    def worst(self) -> tuple[str, int, float]:
        """The series, position and size of the largest gap."""
        return largest({name: self.gaps(name) for name in self.new})

    @property
    def differ(self) -> bool:
        return abs(self.worst[2]) > NOISE

    @property
    def gap_words(self) -> str:
        name, position, gap = self.worst
        words = f"{name} differs by {gap:.4g} points in {self.span.labels[position]}"
        old, new = (effect[position] for effect in self.shown(name))
        return words if self.measures[name].scale is None else f"{words}: its effect goes from {old:.6g} to {new:.6g}"


def compared(title: str, old: SolvedPath, new: SolvedPath, measures: Mapping[str, Measure]) -> Multipliers:
    def effects(run: SolvedPath, show: str) -> dict[str, Array]:
        return {
            label: distance(run.value(expr, run.solved), run.value(expr, run.bound.baseline), show)
            for label, (expr, _) in measures.items()
        }

    return Multipliers(
        title,
        new.bound.span,
        measures,
        old=effects(old, "pct"),
        new=effects(new, "pct"),
        old_differences=effects(old, "diff"),
        new_differences=effects(new, "diff"),
        assumptions=list(new.shocks),
    )


def unshocked(run: SolvedPath) -> SolvedPath:
    return replace(run, solved=run.bound.baseline)


def weigh_edits(
    result: Multipliers, hybrid: Hybrid, runs: tuple[SolvedPath, SolvedPath], measure: Measures, own: Container[str]
) -> None:
    """An edit's effect is that on the shown series, and on its own variable if that is in `own`."""
    old, new = runs
    undoing = Undoing(hybrid, hybrid.setup(old.solved, new.solved).with_series(hybrid.fitted), new, others={})
    worst, position, gap = result.worst
    for name in hybrid.edited:
        progress.report(f"{result.shock}, with the old equation for {name}")
        measures = {**result.measures, **({name: measure(variable(name))} if name in own else {})}
        undone = undoing.values(hybrid.old_equation(name, runs), {label: m.expr for label, m in measures.items()})
        if undone is None:
            result.unsolved.append(name)
            continue
        moves, points = {}, []
        for label, each in measures.items():
            baseline = new.value(each.expr, new.bound.baseline)
            with_edit, without = (
                each.move(new.value(each.expr, new.solved), baseline),
                each.move(undone[label], baseline),
            )
            moves[label] = with_edit - without
            points.append(each.points(moves[label], with_edit, without))
        effect = float(np.abs(points).max())
        result.effects[name] = effect if effect > NOISE else 0
        before, after = result.shown(worst)
        share = float(moves[worst][position] / (after - before)[position]) if abs(gap) > NOISE else 0
        if abs(share) > SMALLEST_SHARE:
            result.causes[name] = share
    result.causes = dict(sorted(result.causes.items(), key=lambda cause: -abs(cause[1])))
