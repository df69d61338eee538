"""Whether a run that looks ahead can be trusted: how much rests on its terminal values, and whether it is stable."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from refimpl.base.findings import remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.simulation.setup import Data, Setup
from refimpl.solver.lookahead.newton import Solution
from refimpl.solver.lookahead.stack import Positions

OF_EFFECT, OF_LEVEL = (
    0.01,
    0.001,
)  # how far the terminal values may move a path: of the largest effect, and of the level
UNDERSTATED = 10  # times; one step of a path is only the start of how far off its terminal value is
SOLVE_FURTHER = Remedy("{} solves as far ahead as it takes.", Option("terminal", "auto"))
NO_EFFECT = 1e-8  # of a series' level
FEWEST_PERIODS = 6  # in which a disturbance can be seen to fade or to grow
FEWEST_MOVES = 3  # of an instrument, likewise
UNFADED, UNFADED_SHARE = 0.999, 0.5  # from one third of the run to the next: itself, and as a share of its series
EXPLOSIVE = 4.0  # likewise
FASTEST_GROWTH = 1.15  # a period; a series that grows faster is itself explosive


def screened(
    solution: Solution, setup: Setup, periods: range, names: Sequence[str], run: Data, levels: Data | None
) -> Iterator[Note]:
    """How far back it would be felt, if the terminal values were as wrong as the path's last step suggests.

    With `levels`, `run` holds the effects on those.
    """
    leads = [name for name in names if solution.stack.is_solved(name, periods.stop)]
    ahead = np.arange(len(setup.window.periods)) >= periods.stop
    misses = {name: ahead * _kink(run[name], periods.stop, setup.terminal, is_effect=bool(levels)) for name in leads}
    moves, rows = solution.moved_by(misses), slice(periods.start, periods.stop)
    firsts = {}
    for name in names:
        units = _units((levels or run)[name], periods)[rows]
        allowed = OF_EFFECT * np.abs(run[name][rows] / units).max() + NO_EFFECT if levels else OF_LEVEL
        differs = UNDERSTATED * moves[name][rows] / units > allowed
        if differs.any():
            firsts[name] = periods.start + int(differs.argmax())
    if firsts:
        yield _reach_note(setup, firsts, periods, "effects on" if levels else "levels of")


def _kink(path: Array, stop: int, terminal: str, is_effect: bool) -> float:
    """How far the first terminal value is from where the path was heading. The bank's may go on in either way."""
    earlier, before, last, first_after = (path[max(stop + shift, 0)] for shift in (-3, -2, -1, 0))
    with np.errstate(all="ignore"):
        growth = np.nan_to_num(last / before, nan=1, posinf=1, neginf=1)
        misses = {
            "level": last - before,
            "growth": last - 2 * before + earlier if is_effect else last * (growth - before / earlier),
            "bank": last if is_effect else min(last - first_after, last * growth - first_after, key=abs),
        }
    return float(np.nan_to_num(misses.get(terminal, misses["bank"]), posinf=0, neginf=0))


def _reach_note(setup: Setup, firsts: Mapping[str, int], periods: range, what: str) -> Note:
    """The last periods of most runs rest on the terminal values. The first half should not."""
    names = sorted(firsts, key=firsts.__getitem__)
    first = firsts[names[0]]
    text = f"From about {setup.describe([first])} on, the {what} {listed(names)} rest on the terminal values."
    if first >= periods.start + len(periods) / 2:
        return remark("horizon", text, SOLVE_FURTHER, kind=Kind.ASSUMED, names=names)
    return warning("horizon", f"The horizon is too short. {text}", SOLVE_FURTHER, kind=Kind.ASSUMED, names=names)


def instabilities(solution: Solution, periods: range, names: Sequence[str], steered: Sequence[range]) -> Iterator[Note]:
    """In a model with one stable solution, a disturbance at either end of the run fades towards the other.

    While an instrument is at work, the model is another. `steered` are those periods, and each is tried by itself.
    """
    if len(periods) < FEWEST_PERIODS:
        return
    series, thirds = solution.series, np.array_split(np.array(periods), 3)
    units = {name: _units(series[name], periods) for name in names}
    from_end = solution.response(range(periods.stop - 1, len(solution.stack.task.window.periods)), names)
    unfaded = [name for name in names if _never_fades(from_end[name], units[name], thirds[::-1])]
    if unfaded and _fades_on_the_whole([from_end[name] / units[name] for name in names], thirds):
        unfaded = []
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
    from_start = solution.response(range(periods.start, periods.start + 1), names)
    return [name for name in names if _explodes(from_start[name], _units(series[name], periods), thirds)]


def _never_fades(response: Array, units: Array, thirds: Sequence[Positions]) -> bool:
    return _grows(response, thirds, UNFADED) and _grows(response / units, thirds, UNFADED_SHARE)


def _fades_on_the_whole(responses: Sequence[Array], thirds: Sequence[Positions]) -> bool:
    """A series that sums many others may swell for a while, though the model has one solution."""
    at_start, midway, at_end = (np.max(responses, axis=0)[third].max() for third in thirds)
    return bool(at_start < UNFADED * midway and midway < UNFADED_SHARE * at_end)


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
