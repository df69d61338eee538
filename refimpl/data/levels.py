"""Whether the constants in use suit the data. It is for jobs that neither estimate them nor fit add-factors."""

from collections.abc import Iterable, Iterator

import numpy as np

from refimpl.base.findings import refusal, warning
from refimpl.base.notes import Kind, Note, Remedy, Tool
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.units import SAME_BASE, indices_in_levels, is_multiple, yearly_indices
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.parts import Entry
from refimpl.graph.forms import natural
from refimpl.graph.model import coefficients_of
from refimpl.graph.tracing import trace

LARGEST_MEAN_GAP = 0.35  # in logs; the net stock for the gross one gives about 0.6
HOLDS = 1e-6  # relative; a databank may hold no more than seven digits
FIT_THEM = Remedy("{} fits the constants to your data.", Tool("estimate"))


def check_levels(entries: Iterable[Entry], inputs: Inputs) -> list[Note]:
    """Another base year, and long-run gaps and residuals that are far from 0 on average."""
    entries = [e for e in entries if e.kind == "equation" and e.coefficients and not inputs.absent(e)]
    found = list(_other_base_year(entries, inputs))
    for entry in entries:
        parts = catalogue.ENTRIES.get(entry.estimate_as, entry).correction
        if parts and parts.logarithmic and parts.longrun == entry.variable:
            is_steered_to = any(entry.variable in other.inputs for other in entries)
            found += _gap(entry, parts.actual, inputs, is_steered_to)
        elif inputs.is_stored(entry.variable):
            found += _residual(entry, inputs)
    return found


def _other_base_year(entries: list[Entry], inputs: Inputs) -> Iterator[Note]:
    """A published constant holds for the relative prices of its own base year, in which they are all 1."""
    published = [entry for entry in entries if indices_in_levels([entry]) and _has_printed_values(entry, inputs)]
    year = catalogue.vintage_of(*published).base_year if published else None
    if not year or _is_made_with_them(published, inputs):
        return
    indices = {name: index for name, index in yearly_indices(published, inputs).items() if year in index}
    chosen = [name for name in indices if any(is_multiple(indices[name], indices[b]) for b in indices if b != name)]
    read = {name: indices[name][year] for name in indices_in_levels(published) if name in indices}
    apart = {name for name in read for other in read if abs(read[name] / read[other] - 1) > SAME_BASE}
    if apart.difference(chosen):
        levels = listed(f"{name} is {level:.4g}" for name, level in read.items())
        text = (
            f"The published constants of {listed(entry.id for entry in published)} are for prices that are 1 in "
            f"{year}, but there {levels}."
        )
        yield refusal("base-year", text, FIT_THEM, kind=Kind.CONSTANTS, names=read)


def _has_printed_values(entry: Entry, inputs: Inputs) -> bool:
    printed = {name: c.value for name, c in coefficients_of(entry).items() if c.value is not None}
    return bool(printed) and printed.items() <= inputs.settings.coefficients.items()


def _is_made_with_them(entries: list[Entry], inputs: Inputs) -> bool:
    """Whether the data hold a long-run level that is just what its equation gives."""
    stored = [entry for entry in entries if entry.derived and entry.variable in inputs.bank]
    with np.errstate(all="ignore"):
        misses = [_finite(inputs[entry.variable] / inputs.value(trace(entry)) - 1) for entry in stored]
    return any(each.size and np.median(np.abs(each)) < HOLDS for each in misses)


def _finite(values: Array) -> Array:
    return values[np.isfinite(values)]


def _gap(longrun: Entry, actual: str, inputs: Inputs, is_steered_to: bool) -> Iterator[Note]:
    """The long-run level itself is right for its inputs. An equation that closes the gap to it is not."""
    if not inputs.is_stored(actual):
        return
    with np.errstate(all="ignore"):
        gaps = _finite(np.log(inputs[actual] / inputs.value(trace(longrun))))
    if gaps.size and abs(gaps.mean()) > LARGEST_MEAN_GAP:
        text = (
            f"log({actual}/{longrun.variable}) averages {gaps.mean():.2f} on these data, far from 0. Check "
            "the units and the concepts: fKbh is the gross stock, not the net one."
        )
        finding = refusal if is_steered_to else warning
        yield finding("long-run-gap", text, FIT_THEM, kind=Kind.CONSTANTS, names=[actual, longrun.variable])


def _residual(entry: Entry, inputs: Inputs) -> Iterator[Note]:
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
        yield warning("mean-residual", text, kind=Kind.CONSTANTS, names=[entry.variable])
