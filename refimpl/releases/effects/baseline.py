"""How far the unshocked run moved from one release to the next, and what moved it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from refimpl.base import progress
from refimpl.base.periods import Span
from refimpl.data.bank import Array
from refimpl.graph.growth import add_factor_names
from refimpl.releases.effects.attribution import Hybrid, Undoing
from refimpl.releases.effects.measures import NOISE, Measure, largest
from refimpl.releases.effects.structural_series import constants, switch_pairs, trend_corrections
from refimpl.releases.equivalence.renames import NO_RENAMES
from refimpl.simulation.runs import SolvedPath
from refimpl.simulation.setup import Data

STARTING_VALUES = "endogenous series before the period"
TOGETHER = "the causes together"


class Cause(NamedTuple):
    """What is gone from the move when this alone is put back: by series, in its unit; and at most, in points."""

    name: str
    kind: str  # such as equation, exogenous series, constant, add-factor, switch, history or remainder
    effects: Data
    points: float


@dataclass
class Baseline:
    """`old` and `new` hold the levels. The `causes`, of which the last may be a remainder, add up to the moves."""

    span: Span
    measures: Mapping[str, Measure] = field(repr=False)
    old: dict[str, Array]
    new: dict[str, Array]
    causes: list[Cause] = field(default_factory=list)
    unsolved: list[str] = field(default_factory=list)  # what cannot be put back alone

    @classmethod
    def of(cls, old: SolvedPath, new: SolvedPath, measures: Mapping[str, Measure]) -> "Baseline":
        before, after = ({name: run.value(m.expr, run.solved) for name, m in measures.items()} for run in (old, new))
        return cls(new.bound.span, measures, before, after)

    @property
    def units(self) -> dict[str, str]:
        return {name: measure.unit for name, measure in self.measures.items()}

    def move(self, name: str, to: Array | None = None) -> Array:
        """From the old baseline to the new one, or to other values, in the unit that suits the series."""
        return self.measures[name].move(self.new[name] if to is None else to, self.old[name])

    def points(self, name: str, move: Array) -> Array:
        return self.measures[name].points(move, self.move(name))

    @property
    def worst(self) -> tuple[str, int, float]:
        """The series and position of the largest move, and its size in points."""
        return largest({name: self.points(name, self.move(name)) for name in self.new})

    @property
    def has_moved(self) -> bool:
        return abs(self.worst[2]) > NOISE

    @property
    def move_words(self) -> str:
        name, position, points = self.worst
        period = self.span.labels[position]
        if self.measures[name].scale is None:
            return f"{name} moves by {points:+.4g}% in {period}"
        return f"{name} goes from {self.old[name][position]:.6g} to {self.new[name][position]:.6g} in {period}"

    def cause(self, name: str, kind: str, effects: Data) -> Cause:
        points = max(float(np.abs(self.points(label, effect)).max()) for label, effect in effects.items())
        return Cause(name, kind, effects, points)


def split(result: Baseline, hybrid: Hybrid, old: SolvedPath, new: SolvedPath) -> None:
    """Puts back one old equation or series at a time."""
    before = hybrid.over_window(hybrid.old, old.solved)
    undoing = Undoing(hybrid, hybrid.setup(old.solved, new.solved), new, others=before)
    chosen = {label: measure.expr for label, measure in result.measures.items()}
    causes = []
    for name, kind, changed in _differences(hybrid, before, undoing.setup.data):
        progress.report(f"The baseline, with the old {name}")
        if undone := undoing.values(changed, chosen):
            effects = {label: result.move(label) - result.move(label, undone[label]) for label in chosen}
            causes.append(result.cause(name, kind, effects))
        else:
            result.unsolved.append(name)
    causes = sorted((cause for cause in causes if cause.points > NOISE), key=lambda cause: -cause.points)
    left = {label: result.move(label) - sum(cause.effects[label] for cause in causes) for label in chosen}
    remainder = result.cause(TOGETHER, "remainder", left)
    result.causes = [*causes, remainder] if remainder.points > NOISE else causes


def _differences(hybrid: Hybrid, old: Data, new: Data) -> Iterator[tuple[str, str, Data]]:
    """Each cause, with the series that put it back.

    An edited equation's add-factor is set anew to suit it, so they go together; as do a switch and its Z series.
    """
    models = hybrid.old.model, hybrid.new.model
    differing = _differing(hybrid, old, new)

    def taken(names: Iterable[str]) -> dict[str, Array]:
        return {name: differing.pop(name) for name in names if name in differing}

    if history := taken([*models[0].relations, *models[1].relations]):
        yield STARTING_VALUES, "history", history
    for name in hybrid.edited:
        own = taken(
            other for model in models if name in model.relations for other in add_factor_names(model.relations[name])
        )
        yield name, "equation and add-factor" if own else "equation", own | hybrid.old_equation(name)
    if not differing:
        return
    for switch, held in (pair for model in models for pair in switch_pairs(model)):
        own = taken([switch, held])
        if own and any(np.nan_to_num(run.get(switch, 0)).any() for run in (old, new)):
            yield next(iter(own)), "switch", own
    kinds = dict.fromkeys(constants(models[1]) | trend_corrections(models[1], NO_RENAMES), "constant")
    kinds |= {name: "add-factor" for relation in models[1].relations.values() for name in add_factor_names(relation)}
    for name, values in differing.items():
        yield name, kinds.get(name, "exogenous series"), {name: values}


def _differing(hybrid: Hybrid, old: Data, new: Data) -> dict[str, Array]:
    """The old data, where they are others. What a run solves for is no data."""
    models = hybrid.old.model, hybrid.new.model
    rows = hybrid.new.span.within(hybrid.window)
    found = {}
    for name in sorted(name for name in models[0].variables & models[1].variables if "." not in name):
        is_other = np.abs(old[name] - new[name]) > 0
        is_other[rows] &= not any(name in model.relations for model in models)
        if is_other.any():
            found[name] = np.where(is_other, old[name], new[name])
    return found
