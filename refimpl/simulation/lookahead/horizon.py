"""Whether a run that looks ahead can be trusted: how much rests on its terminal values, and whether it is stable."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from refimpl.base.findings import remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.simulation.setup import Data, Setup
from refimpl.solver.lookahead.newton import Solution
from refimpl.solver.lookahead.stack import Positions

OF_EFFECT, OF_LEVEL = 0.01, 0.001  # how far a trial may move a path: of the largest effect, and of the level
NO_EFFECT = 1e-8  # of a series' level
FEWEST_PERIODS = 6  # in which a disturbance can be seen to fade or to grow
FEWEST_MOVES = 3  # of an instrument, likewise
UNFADED, UNFADED_SHARE = 0.999, 0.5  # from one third of the run to the next: itself, and as a share of its series
EXPLOSIVE = 4.0  # likewise
FASTEST_GROWTH = 1.15  # a period; a series that grows faster is itself explosive


class Reach(NamedTuple):
    """From this position on, these series rest on the terminal values."""

    first: int
    names: list[str]


def reach_of(run: Data, trial: Data, periods: range, names: Sequence[str], *, levels: Data | None) -> Reach | None:
    """Where a trial with other terminal values differs from the run. With `levels`, both hold effects on those."""
    rows = slice(periods.start, periods.stop)
    firsts = {}
    for name in names:
        units = _units((levels or run)[name], periods)[rows]
        allowed = OF_EFFECT * np.abs(run[name][rows] / units).max() + NO_EFFECT if levels else OF_LEVEL
        differs = np.abs(trial[name][rows] - run[name][rows]) / units > allowed
        if differs.any():
            firsts[name] = periods.start + int(differs.argmax())
    return Reach(min(firsts.values()), sorted(firsts, key=firsts.__getitem__)) if firsts else None


def is_too_short(reach: Reach, periods: range) -> bool:
    """The last periods of most runs rest on the terminal values. The first half should not."""
    return reach.first < periods.start + len(periods) / 2


def reach_note(setup: Setup, reach: Reach, periods: range, *, of_effects: bool) -> Note:
    what, share = ("effects on", OF_EFFECT) if of_effects else ("levels of", OF_LEVEL)
    text = (
        f"From about {setup.describe([reach.first])} on, the {what} {listed(reach.names)} rest on the terminal "
        f"values, and may be off by more than {100 * share:g}%."
    )
    if is_too_short(reach, periods):
        text = f"The horizon is too short. {text}"
    remedies = [Remedy("Let {} end later, and use its first part.", Option("period"))]
    if setup.terminal == "bank" and of_effects:
        advice = "A lasting shock needs {} or {}."
        remedies.append(Remedy(advice, Option("terminal", "level"), Option("terminal", "growth")))
    finding = warning if is_too_short(reach, periods) else remark
    return finding("horizon", text, *remedies, kind=Kind.ASSUMED, names=reach.names)


def instabilities(solution: Solution, periods: range, names: Sequence[str], steered: Sequence[range]) -> Iterator[Note]:
    """In a model with one stable solution, a disturbance at either end of the run fades towards the other.

    While an instrument is at work, the model is another. `steered` are those periods, and each is tried by itself.
    """
    if len(periods) < FEWEST_PERIODS:
        return
    series, thirds = solution.series, np.array_split(np.array(periods), 3)
    units = {name: _units(series[name], periods) for name in names}
    from_end = solution.response(range(periods.stop - 1, len(solution.stack.task.window.periods)))
    unfaded = [name for name in names if _never_fades(from_end[name], units[name], thirds[::-1])]
    parts = [part for part in dict.fromkeys([periods, *steered]) if len(part) >= FEWEST_PERIODS]
    explosive = list(dict.fromkeys(name for part in parts for name in _explosive(solution, part, names)))
    if unfaded:
        text = (
            f"The solution may not be unique: a change at the end of the run moves {listed(unfaded)} at least as much "
            "at its start. The terminal values then decide the answer, however long the run."
        )
        yield warning("not-unique", text, kind=Kind.ASSUMED, names=unfaded)
    if explosive:
        yield _not_stable(explosive)


def runaway_instrument(name: str, path: Array, periods: range) -> Iterator[Note]:
    """For a run that is solved in turn: each period's move must undo the last one's, and more."""
    if len(periods) < FEWEST_MOVES + 1:
        return
    thirds = np.array_split(np.array(periods[1:]), 3)
    moves = np.abs(np.diff(path, prepend=np.nan))
    if _grows(moves, thirds, max(EXPLOSIVE, FASTEST_GROWTH ** len(thirds[0]))):
        yield _not_stable([name])


def _not_stable(names: Sequence[str]) -> Note:
    text = f"The solution is not stable: an early change grows ever larger in {listed(names)}."
    return warning("not-stable", text, kind=Kind.ASSUMED, names=names)


def _explosive(solution: Solution, periods: range, names: Sequence[str]) -> list[str]:
    series, thirds = solution.series, np.array_split(np.array(periods), 3)
    from_start = solution.response(range(periods.start, periods.start + 1))
    return [name for name in names if _explodes(from_start[name], _units(series[name], periods), thirds)]


def _never_fades(response: Array, units: Array, thirds: Sequence[Positions]) -> bool:
    return _grows(response, thirds, UNFADED) and _grows(response / units, thirds, UNFADED_SHARE)


def _explodes(response: Array, units: Array, thirds: Sequence[Positions]) -> bool:
    if not _grows(response, thirds, EXPLOSIVE):
        return False
    return _grows(response / units, thirds, EXPLOSIVE) or _grows(response, thirds, FASTEST_GROWTH ** len(thirds[-1]))


def _grows(response: Array, thirds: Sequence[Positions], factor: float) -> bool:
    near, middle, far = (response[third].max() for third in thirds)
    return bool(near > 0 and middle >= factor * near and far >= factor * middle)


def _units(level: Array, periods: Sequence[int]) -> Array:
    """What a change is measured against: the series itself if it is positive and grows, else its largest size."""
    own = level[np.array(periods)]
    if (own > 0).all() and own[-1] >= own[0]:
        return np.where(level > 0, level, 1)
    return np.full(len(level), np.abs(own).max() or 1)
