"""Warns when data do not look like those that the published constants were estimated on."""

from collections.abc import Iterable

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span
from refimpl.equations import catalogue
from refimpl.equations.glossary import GLOSSARY
from refimpl.equations.registry import Entry
from refimpl.errors import warn
from refimpl.graph.forms import natural
from refimpl.graph.tracing import trace

# Dec09's base year is not stated, but it cannot be 2010, so only its residuals can tell.
BASE_YEARS = {"jul17x": 2010, "fit18": 2010, "apr23": 2010, "kvarts": 1975}
HIGH_RATES = ("tsuih", "btyd", "btyde", "tsya")
LARGEST_RATE, LARGEST_SHARE = 0.5, 1.5
LARGEST_MEAN_GAP = 0.35  # in logs; the net stock for the gross one gives about 0.6


def is_fraction(name: str) -> bool:
    return name in GLOSSARY and GLOSSARY[name].unit in ("rate", "share")


def in_per_cent(name: str, values: Array) -> bool:
    if not is_fraction(name):
        return False
    limit = LARGEST_SHARE if GLOSSARY[name].unit == "share" or name in HIGH_RATES else LARGEST_RATE
    return bool((np.abs(values) > limit).any())


def check_units(entries: Iterable[Entry], inputs: Inputs) -> None:
    entries = list(entries)
    base, frequency = BASE_YEARS.get(entries[0].vintage), inputs.span.frequency
    per_cent, rebased = [], []
    for name in dict.fromkeys(name for entry in entries for name in entry.inputs):
        if name not in GLOSSARY or not inputs.is_stored(name):
            continue
        values = inputs[name]
        if in_per_cent(name, values):
            per_cent.append(name)
        if GLOSSARY[name].unit in ("index", "1975 = 1") and name not in ("phkw", "phv"):
            year = (
                values[Span(base * frequency, (base + 1) * frequency - 1, frequency).within(inputs.span)]
                if base
                else values[:0]
            )
            known = values[~np.isnan(values)]
            if (year.size and abs(year.mean() - 1) > 0.02) or (known.size and known.min() > 4 and known.max() > 50):
                rebased.append(name)
    if per_cent:
        warn(f"{', '.join(per_cent)} seems to be in per cent, but the equations take fractions: 0.05 for 5%.")
    if rebased:
        warn(
            f"{', '.join(rebased)} is not 1 in {base or 'its base year'}. Published constants hold only for the "
            "base year that they were estimated on."
        )


def _mean(values: Array) -> tuple[float, float, int]:
    known = values[np.isfinite(values)]
    return (float(known.mean()), float(known.std()), known.size) if known.size else (0, 0, 0)


def check_levels(entries: Iterable[Entry], inputs: Inputs) -> None:
    """Residuals and long-run gaps that are far from zero on average."""
    entries = list(entries)
    for entry in entries:
        if entry.kind != "equation" or not entry.coefficients or inputs.absent(entry):
            continue
        user = catalogue.ENTRIES.get(entry.estimate_as, entry)
        if (parts := user.correction) and parts.logarithmic and parts.longrun == entry.variable:
            if inputs.is_stored(parts.actual):
                with np.errstate(all="ignore"):
                    gap = _mean(np.log(inputs[parts.actual] / inputs.value(trace(entry))))[0]
                if abs(gap) > LARGEST_MEAN_GAP:
                    warn(
                        f"log({parts.actual}/{parts.longrun}) averages {gap:.2f} on these data, far from 0. Check "
                        "the base year and the concepts: fKbh is the gross stock, not the net one."
                    )
        elif inputs.is_stored(entry.variable):
            form = natural(entry.variable, trace(entry))
            mean, spread, n = _mean(inputs.value(form.left - form.right))
            rounding = max(1e-4 * abs(_mean(inputs.value(form.left))[0]), 1e-6)
            if n >= 3 and abs(mean) > max(spread / 2, 4 * spread / n**0.5, rounding):
                warn(
                    f"The residual of {entry.id} averages {mean:.3g} on these data, far from 0 for its standard "
                    f"deviation of {spread:.3g}. The published constants may not suit them."
                )
