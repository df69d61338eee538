"""What is proved the same in the equations, but does not hold on the databank."""

from collections.abc import Collection, Iterator

import numpy as np

from refimpl.base.periods import Span, describe
from refimpl.data.inputs import inputs_of
from refimpl.data.lookup import values_over
from refimpl.graph.expression import identical
from refimpl.releases.effects.experiments import Release
from refimpl.releases.equivalence.substitution import Helpers, shifted_readings
from refimpl.releases.signatures import Finding, signature

ROUNDING = 1e-5  # of 1 + the value, since a bank is solved and stored to a few digits only


def stale_helpers(release: Release, names: set[str]) -> Iterator[Finding]:
    """The helpers whose lags and leads, where they reach outside the run, are not what their equations give."""
    helpers = Helpers(release.model, names)
    readings = shifted_readings(release.model, set(helpers.levels))
    for name in sorted({name for name, _ in readings}):
        own = helpers.levels[name]
        level = helpers.opened(own, compared_with=own).level
        misses = []
        for span in _reached(release.span, [shift for other, shift in readings if other == name]):
            (stored,), (computed,) = release.bank.values(name, span), values_over(level, span, release.bank.values)
            if abs(stored - computed) > ROUNDING * (1 + abs(stored)):
                misses.append(f"{stored:.7g} in {span.labels[0]}, where its equation gives {computed:.7g}")
        if misses:
            words = f"the helper is read from the databank, which has {misses[0]}"
            yield Finding(name, "helper", words, signature("stale helper", *misses), contradicts=name)


def undefined_in_one(old: Release, new: Release, edited: Collection[str]) -> Iterator[Finding]:
    """log(a/b) is proved the same as log(a) - log(b), but only the first has a value where both are negative."""
    pairs = ((old.model.relations.get(name), after) for name, after in new.model.relations.items())
    rewritten = [
        after.name
        for before, after in pairs
        if before and before.references == after.references and not identical(before.full, after.full)
    ]
    rewritten = sorted(set(rewritten).intersection(new.model.endogenous).difference(edited))
    if not rewritten:
        return
    inputs = inputs_of(new.model.select(rewritten), new.bank, new.span)
    rows = new.span.within(inputs.span)
    for name in rewritten:
        was, now = (np.isnan(inputs.value(side.model.relations[name].full)[rows]) for side in (old, new))
        for release, lacks in (("old", was & ~now), ("new", now & ~was)):
            if lacks.any():
                periods = describe((new.span.first + np.flatnonzero(lacks)).tolist(), new.span.frequency)
                words = f"only as the {release} release writes it, it has no value on the data in {periods}"
                yield Finding(name, "domain", words, signature("no value", release))


def _reached(run: Span, shifts: list[int]) -> Iterator[Span]:
    """Each period before or after the run that is read."""
    periods = {period + shift for period in run.periods for shift in shifts}.difference(run.periods)
    return (Span(period, period, run.frequency) for period in sorted(periods))
