"""Renames and restructurings that hold in the equations, but not on the databank."""

from collections.abc import Iterator
from typing import NamedTuple

from refimpl.base.periods import Span
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.data.lookup import values_over
from refimpl.releases.effects.experiments import Release
from refimpl.releases.equivalence.renames import Renames, differ_in
from refimpl.releases.equivalence.substitution import Helpers, shifted_readings

ROUNDING = 1e-5  # of 1 + the value, since a bank is solved and stored to a few digits only


class Contradiction(NamedTuple):
    name: str  # the helper, or the old name of the renamed series
    words: str


def unlike_series(bank: Bank, renames: Renames) -> Iterator[Contradiction]:
    """The renames of which the bank has both names, with different values."""
    for before, after in renames.every.items():
        if differ_in(bank, before, after):
            yield Contradiction(renames.owner(before), f"it has other values for {short(after)} than {short(before)}")


def revised_series(old: Bank, new: Bank, renames: Renames) -> list[str]:
    """Between two banks any series may be revised, so this contradicts nothing. But it may be another series."""
    found = []
    for before, after in renames.series.items():
        if before in old.series and after in new.series:
            both = Bank(old.span, {before: old.series[before], after: new.values(after, old.span)})
            if old.frequency == new.frequency and differ_in(both, before, after):
                found.append(f"{short(before)} → {short(after)}")
    return found


def stale_helpers(release: Release, names: set[str]) -> Iterator[Contradiction]:
    """The helpers whose lags and leads, where they reach outside the run, are not what their equations give."""
    helpers = Helpers(release.model, names)
    readings = shifted_readings(release.model, set(helpers.levels))
    for name in sorted({name for name, _ in readings}):
        own = helpers.levels[name]
        level = helpers.opened(own, beside=own).level
        for span in _reached(release.span, [shift for other, shift in readings if other == name]):
            (stored,), (computed,) = release.bank.values(name, span), values_over(level, span, release.bank.values)
            if abs(stored - computed) > ROUNDING * (1 + abs(stored)):
                found = f"{short(name)} = {stored:.7g} in {span.labels[0]}"
                yield Contradiction(name, f"it has {found}, where the equation gives {computed:.7g}")
                break


def _reached(run: Span, shifts: list[int]) -> Iterator[Span]:
    """Each period before or after the run that is read."""
    periods = {period + shift for period in run.periods for shift in shifts}.difference(run.periods)
    return (Span(period, period, run.frequency) for period in sorted(periods))
