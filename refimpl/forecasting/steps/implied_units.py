"""Whether a bank's series are in the units that a vintage's equations take."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Kind
from refimpl.base.periods import label
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.units import check_units, in_per_cent
from refimpl.equations.declare.glossary import defaults
from refimpl.forecasting.method import Log
from refimpl.forecasting.series import has_values, is_static_identity, last_known, unit
from refimpl.forecasting.steps.fill_gaps import RULES_OF_THUMB
from refimpl.simulation.setup import Setup

LARGEST_MISS = 0.25  # of a definition, relative to its value
NEW_MISS = 0.01  # likewise, of one that has mostly held to a tenth of that
CORRECTIONS = (0.5, 2)  # a chain-index correction beyond these hides another unit
STOCK_PER_DWELLING = (10, 60_000)  # the largest fkbh over the largest nbs; in mill. kr, Denmark has 100 to 3,000


def check_given(setup: Setup, inputs: Inputs, log: Log) -> None:
    log.add(admitted(check_units(setup.model.entries, inputs)))


def check_completed(setup: Setup, inputs: Inputs, log: Log) -> None:
    """What the identities imply shows whether the amounts share one unit."""
    impossible = _in_per_cent(setup)
    if impossible:
        sizes = (f"{name} = {np.nanmax(np.abs(setup.data[name])):.3g}" for name in impossible)
        raise InputError(
            f"{inputs.bank.source} implies rates as high as {listed(sizes)}. Taxes, investment, the stocks and "
            "consumption must all be in one unit, such as mill. kr, and prices must be 1 in the base year."
        )
    _require_millions(setup, inputs.bank.source)
    definitions = list(_definitions(setup))
    _check_revisions(definitions, log)
    missed = {name: words for name, misses, words in definitions if misses[-1] > LARGEST_MISS}
    misfits = _corrections(setup) | missed
    if misfits:
        text = f"Some series may be in another unit than the rest: {listed(misfits.values(), separator='; ')}."
        log.doubt(text, kind=Kind.UNITS, names=list(misfits))


def _require_millions(setup: Setup, source: str) -> None:
    """`nbs` counts dwellings, so the equations that read it fix the unit of the amounts."""
    if not all(name in setup.data and has_values(setup.data[name]) for name in ("nbs", "fkbh")):
        return
    dwellings, stock = (float(np.nanmax(setup.data[name])) for name in ("nbs", "fkbh"))
    lowest, highest = STOCK_PER_DWELLING
    if dwellings and not lowest < stock / dwellings < highest:
        raise InputError(
            f"In {source}, fkbh reaches {stock:.6g}, beside {dwellings:.6g} subsidised dwellings a year in nbs. "
            "Amounts must be in mill. kr, and nbs a number of dwellings."
        )


def _in_per_cent(setup: Setup) -> list[str]:
    return [name for name, values in sorted(setup.data.items()) if in_per_cent(name, values)]


def _corrections(setup: Setup) -> dict[str, str]:
    lowest, highest = CORRECTIONS
    chained = [name for name, default in defaults().items() if default.is_last_resort]
    last = {name: setup.data[name][last_known(setup.data[name])] for name in setup.data if name in chained}
    far = {name: value for name, value in last.items() if not lowest < value < highest}
    return {name: f"investment and the stock give {name} = {value:.3g}, not about 1" for name, value in far.items()}


class _Definition(NamedTuple):
    name: str
    misses: Array  # relative, in the periods that have the data
    words: str  # on the last of them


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
            yield _Definition(name, misses[~np.isnan(misses)], words)


def _check_revisions(definitions: list[_Definition], log: Log) -> None:
    """A definition keeps its last residual, which would undo a late revision of what it is computed from."""
    for name, misses, words in definitions:
        if NEW_MISS < misses[-1] <= LARGEST_MISS and np.median(misses) < NEW_MISS / 10:
            text = (
                f"{words}, though it has mostly held. The forecast keeps that gap. If you have revised the series "
                f"that {name} is computed from, remove {name} from the data, or revise it too."
            )
            log.doubt(text, names=[name])
