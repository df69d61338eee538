"""What the hand-written helpers know of the variables and the limits: all of it from Python's own declarations."""

from collections.abc import Callable, Iterator

import numpy as np

from refimpl.base.findings import REFUSALS
from refimpl.base.periods import YEARS
from refimpl.data import levels, units
from refimpl.equations import ecm
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import declared, is_low_rate
from refimpl.formats.tables.cells import MISSING
from refimpl.simulation import runs
from refimpl.simulation.shocks import interpreter
from refimpl.simulation.shocks.language import RATE_UNITS, UNTELLING_UNITS
from xl_addin.lambdas.language import Lambda, quoted, switch
from xl_addin.worksheet.equations import DEFAULT_VINTAGE

LIMITS = {
    units: ("LOW_INDEX", "HIGHEST_INDEX", "BREAK", "EXACTLY_1", "SAME_BASE"),
    levels: ("LARGEST_MEAN_GAP", "HOLDS"),
    interpreter: ("LARGEST_STEP",),
    runs: ("ZERO",),
    ecm: ("SMOOTHING",),
}
TRAITS: dict[str, Callable[[str], object]] = {
    "_is_known": lambda name: True,
    "_is_level": lambda name: declared(name).is_level,
    "_is_low_rate": is_low_rate,
    "_is_rate": lambda name: declared(name).unit in RATE_UNITS,
    "_is_no_rate": lambda name: declared(name).unit not in (*RATE_UNITS, *UNTELLING_UNITS),
}


def declared_helpers() -> Iterator[Lambda]:
    yield from _of_variables()
    yield from _calendar()
    limits = {name: getattr(module, name) for module, names in LIMITS.items() for name in names}
    yield Lambda("_limit", ["name"], switch("name", limits, "NA()"))
    yield Lambda("_is_code", ["code"], f"_among(code, {quoted(REFUSALS)})")
    yield Lambda("_is_year", ["year"], f"AND(year >= {YEARS[0]}, year <= {YEARS[-1]})")
    marks = ", ".join(f'"{mark}"' for mark in sorted(MISSING))
    yield Lambda("_is_missing", ["content"], f"ISNUMBER(XMATCH(content, {{{marks}}}))")
    yield Lambda("_default_vintage", ["nothing"], f'"{DEFAULT_VINTAGE}"')
    vintages = catalogue.VINTAGES.items()
    years = {name: vintage.base_year for name, vintage in vintages if vintage.base_year}
    yield Lambda("_base_year", ["vintage"], switch("vintage", years, "0"))
    indices = {name: quoted(units.indices_in_levels(vintage.entries.values())) for name, vintage in vintages}
    yield Lambda("_indices", ["vintage"], switch("vintage", indices, '""'))


def _of_variables() -> Iterator[Lambda]:
    glossary = catalogue.GLOSSARY
    for name, test in TRAITS.items():
        yield Lambda(name, ["name"], f"_among(name, {quoted(filter(test, glossary))})")
    highest = {name: variable.limit for name, variable in glossary.items() if variable.limit}
    yield Lambda("_highest", ["name"], switch("name", highest, "0"))
    sizes = {name: variable.size for name, variable in glossary.items() if variable.size}
    yield Lambda("_measured_by", ["name"], switch("name", {name: quoted(x.of) for name, x in sizes.items()}, '""'))
    yield Lambda("_smallest", ["name"], switch("name", {name: x.lowest for name, x in sizes.items()}, "0"))
    yield Lambda("_largest", ["name"], switch("name", {name: x.highest for name, x in sizes.items()}, "0"))


def _calendar() -> Iterator[Lambda]:
    """`time` is in years, with a quarter as a fraction."""
    dummies = {name: _in_steps(of_year) for name, of_year in catalogue.ANNUAL.items() if name != "tid"}
    seasons = {name: f"1 * (time - INT(time) = {quarter / 4})" for name, quarter in catalogue.SEASONAL.items()}
    yield Lambda("_calendar", ["name", "time"], switch("name", dummies | seasons, "time"))
    yield Lambda("_is_dated", ["name"], f"_among(name, {quoted([*catalogue.ANNUAL, *seasons])})")


def _in_steps(of_year: Callable[[np.ndarray], np.ndarray]) -> str:
    values = np.asarray(of_year(np.array(YEARS)), dtype=float)
    steps = [f" + ({step}) * (time >= {year})" for year, step in zip(YEARS[1:], np.diff(values)) if step]
    return f"{values[0]}{''.join(steps)}"
