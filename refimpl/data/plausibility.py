"""Warns when data do not look like those that the published constants were estimated on."""

from collections.abc import Iterable

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span
from refimpl.equations import catalogue
from refimpl.equations.glossary import GLOSSARY
from refimpl.equations.registry import Entry
from refimpl.errors import Kind, Note, listed, warn
from refimpl.graph.forms import natural
from refimpl.graph.tracing import trace

HIGH_RATES = ("tsuih", "btyd", "btyde", "tsya")
LARGEST_RATE, LARGEST_SHARE = 0.5, 1.5
HIGHEST_RATES = {"iwbid": 0.1, "bfivbh": 0.1, "iwbz": 0.35, "iwb30": 0.35, "iwbflx": 0.35}  # 0.45 means 0.45% here
HOUSING_TAXES = ("ssyej", "spzejh", "siqejh")
LOWEST_TAX = 3e-4  # of the dwellings' value; each Danish one has been near 1%
SCALED_INDICES = ("phkw", "phv")  # a mark-up or a factor keeps them from 1 in the base year
LARGEST_MEAN_GAP = 0.35  # in logs; the net stock for the gross one gives about 0.6


def is_fraction(name: str) -> bool:
    return name in GLOSSARY and GLOSSARY[name].unit in ("rate", "share")


def is_low_rate(name: str) -> bool:
    """Such as an interest rate, unlike an income tax or a share."""
    return name in GLOSSARY and GLOSSARY[name].unit == "rate" and name not in HIGH_RATES


def in_per_cent(name: str, values: Array) -> bool:
    if not is_fraction(name):
        return False
    limit = HIGHEST_RATES.get(name, LARGEST_RATE if is_low_rate(name) else LARGEST_SHARE)
    return bool((np.abs(values) > limit).any())


def is_index(name: str) -> bool:
    """Whether the series is 1 in the base year. Its unit is "index", or names that year."""
    if name not in GLOSSARY or name in SCALED_INDICES:
        return False
    return GLOSSARY[name].unit == "index" or GLOSSARY[name].unit.endswith(" = 1")


def _is_rebased(values: Array, span: Span, base_year: int | None) -> bool:
    if base_year:
        year = Span(base_year * span.frequency, (base_year + 1) * span.frequency - 1, span.frequency)
        covered = span.first <= year.first and year.last <= span.last
        if covered and abs(values[year.within(span)].mean() - 1) > 0.02:
            return True
    known = values[~np.isnan(values)]
    return bool(known.size and known.min() > 4 and known.max() > 50)  # it looks like an index that is 100


def check_units(entries: Iterable[Entry], inputs: Inputs) -> None:
    """Rates in per cent, and indices with another base year than the vintage's."""
    entries = list(entries)
    base_year = catalogue.vintage_of(*entries).base_year
    read = dict.fromkeys(name for entry in entries for name in entry.inputs)
    stored = [name for name in read if inputs.is_stored(name)]

    per_cent = [name for name in stored if is_fraction(name) and in_per_cent(name, inputs[name])]
    if per_cent:
        text = f"{listed(per_cent)} seems to be in per cent, but the equations take fractions: 0.05 for 5%."
        warn(Note(Kind.UNITS, text, names=per_cent))

    rebased = [name for name in stored if is_index(name) and _is_rebased(inputs[name], inputs.span, base_year)]
    if rebased:
        text = (
            f"{listed(rebased)} is not 1 in {base_year or 'its base year'}. Published constants hold only for the "
            "base year that they were estimated on."
        )
        if any("volume" in GLOSSARY[name].unit for name in read if name in GLOSSARY):
            text += " With any constants, prices and volumes must share one base year, or the user cost is wrong."
        warn(Note(Kind.UNITS, text, names=rebased))
    if {"phk", "fknbhe"} <= set(stored):
        _check_taxes([name for name in stored if name in HOUSING_TAXES], inputs)


def _check_taxes(names: Iterable[str], inputs: Inputs) -> None:
    """An index at 100, or a tax in billions, all but removes the tax from the user cost."""
    with np.errstate(all="ignore"):
        last = {name: _finite(inputs[name] / (inputs["phk"] * inputs["fknbhe"]))[-1:].sum() for name in names}
    slight = {name: f"{name} is {share:.2g}" for name, share in last.items() if 0 < share < LOWEST_TAX}
    if slight:
        text = (
            f"As a share of phk*fknbhe, {listed(slight.values())}. So taxes all but drop out of the user cost, and "
            "the results are wrong. Prices must be 1 in the base year, and amounts in mill. kr."
        )
        warn(Note(Kind.UNITS, text, names=list(slight)))


def check_levels(entries: Iterable[Entry], inputs: Inputs) -> None:
    """Residuals and long-run gaps that are far from zero on average."""
    for entry in entries:
        if entry.kind != "equation" or not entry.coefficients or inputs.absent(entry):
            continue
        parts = catalogue.ENTRIES.get(entry.estimate_as, entry).correction
        if parts and parts.logarithmic and parts.longrun == entry.variable:
            _check_gap(entry, parts.actual, inputs)
        elif inputs.is_stored(entry.variable):
            _check_residual(entry, inputs)


def _finite(values: Array) -> Array:
    return values[np.isfinite(values)]


def _check_gap(longrun: Entry, actual: str, inputs: Inputs) -> None:
    if not inputs.is_stored(actual):
        return
    with np.errstate(all="ignore"):
        gaps = _finite(np.log(inputs[actual] / inputs.value(trace(longrun))))
    if gaps.size and abs(gaps.mean()) > LARGEST_MEAN_GAP:
        text = (
            f"log({actual}/{longrun.variable}) averages {gaps.mean():.2f} on these data, far from 0. Check "
            "the base year and the concepts: fKbh is the gross stock, not the net one."
        )
        warn(Note(Kind.CONSTANTS, text, names=[actual, longrun.variable]))


def _check_residual(entry: Entry, inputs: Inputs) -> None:
    form = natural(entry.variable, trace(entry))
    residuals = _finite(inputs.value(form.left - form.right))
    if residuals.size < 3:
        return
    mean, spread = residuals.mean(), residuals.std()
    standard_error = spread / residuals.size**0.5
    rounding = max(1e-4 * abs(_finite(inputs.value(form.left)).mean()), 1e-6)
    if abs(mean) > max(spread / 2, 4 * standard_error, rounding):
        text = (
            f"The residual of {entry.id} averages {mean:.3g} on these data, far from 0 for its standard "
            f"deviation of {spread:.3g}. The published constants may not suit them."
        )
        warn(Note(Kind.CONSTANTS, text, names=[entry.variable]))
