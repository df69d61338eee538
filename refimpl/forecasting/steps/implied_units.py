"""Whether a bank's series are in the units that a vintage's equations take."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from refimpl.base.findings import refusal, warning
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import label
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.continuation import last_known
from refimpl.data.units import in_per_cent
from refimpl.equations.declare.glossary import defaults
from refimpl.forecasting.series import RULES_OF_THUMB, has_values, is_static_identity, unit
from refimpl.simulation.setup import Setup

OTHER_UNIT = 5  # times; a definition that is typically missed by as much is in another unit
LARGEST_MISS = 0.25  # of a definition, relative to its value
NEW_MISS = 0.01  # likewise, of one that has mostly held to a tenth of that
CORRECTIONS = (0.5, 2)  # a chain-index correction beyond these hides another unit


def check_implied(setup: Setup, source: str) -> Iterator[Note]:
    """What the identities imply shows whether the amounts share one unit."""
    definitions = list(_definitions(setup))
    rates = {name: x for name, x in sorted(setup.data.items()) if in_per_cent(name, x)}
    misfits = {name: f"{name} would be {np.nanmax(np.abs(x)):.3g}" for name, x in rates.items()}
    misfits |= _corrections(setup) | {each.name: each.words for each in definitions if each.is_in_another_unit}
    if misfits:
        text = (
            f"In {source}, some series seem to be in another unit than the rest: "
            f"{listed(misfits.values(), separator='; ')}. Taxes, investment, the stocks and consumption must be in "
            "mill. kr, rates fractions, and prices 1 in the base year."
        )
        yield refusal(
            "per-cent" if rates.keys() == misfits.keys() else "amount-unit", text, kind=Kind.UNITS, names=misfits
        )
    yield from _check_revisions(definitions)


def _corrections(setup: Setup) -> dict[str, str]:
    lowest, highest = CORRECTIONS
    chained = [name for name, default in defaults().items() if default.is_last_resort]
    typical = {name: np.nanmedian(x) for name, x in setup.data.items() if name in chained and has_values(x)}
    far = {name: value for name, value in typical.items() if not lowest < value < highest}
    return {name: f"investment and the stock give {name} = {value:.3g}, not about 1" for name, value in far.items()}


class _Definition(NamedTuple):
    name: str
    misses: Array  # relative, in the periods that have the data
    words: str  # on the last of them
    typical_ratio: float  # of what its equation gives, in size; 1 if either is always 0

    @property
    def is_in_another_unit(self) -> bool:
        return not 1 / OTHER_UNIT < self.typical_ratio < OTHER_UNIT


def _definitions(setup: Setup) -> Iterator[_Definition]:
    for name, relation in setup.model.relations.items():
        is_exact = is_static_identity(relation) and not relation.is_long_run and name not in RULES_OF_THUMB
        if not is_exact or unit(name) == "growth per year":
            continue
        stored, computed = setup.data[name], setup.value(relation.core)
        last = last_known(stored - computed)
        if last >= 0:
            misses = np.abs(stored - computed) / np.maximum(np.abs(stored), np.finfo(float).eps)
            period = label(setup.window.first + last, setup.span.frequency)
            words = f"{name} is {stored[last]:.4g} in {period}, but its equation gives {computed[last]:.4g}"
            has_both = np.abs(stored * computed) > 0
            ratio = np.median(np.abs(computed[has_both] / stored[has_both])) if has_both.any() else 1
            yield _Definition(name, misses[~np.isnan(misses)], words, float(ratio))


def _check_revisions(definitions: list[_Definition]) -> Iterator[Note]:
    """An observed series keeps its last residual, which would undo a late revision of what it is computed from."""
    for name, misses, words, _ in definitions:
        if misses[-1] > (NEW_MISS if np.median(misses) < NEW_MISS / 10 else LARGEST_MISS):
            text = (
                f"{words}. The forecast keeps that gap. If you have revised the series "
                f"that {name} is computed from, remove {name} from the data, or revise it too."
            )
            yield warning("identity-residual", text, names=[name])
