"""Constructed economies: every input of the equations, wandering at random around a plausible level."""

import inspect

import numpy as np
from hypothesis import strategies as st

from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import calendar_series
from refimpl.equations.declare.parts import STAND_INS
from tests.support.builders import N, numbers

YEARS = np.arange(1984, 1984 + N)  # it holds the years of d8587, d99, d05 and d06

DANISH_LEVELS = {
    4e6: "fkbh fkbhw fkbhwkk fkbhw_hp",
    2e6: "fknbh",
    1.5e6: "fknbhe",
    8e5: "cpuxh fcpuxh fcp",
    5e5: "fknbhl",
    9e4: "fibh",
    2e4: "yrphs ssyej spzejh siqejh invbh tyd",
    5e3: "nbs fibhl u",
    250: "lna uld",
    25: "nhlo nhla",
    3e5: "lah",
    1: "phk phkw phgk phgkx phv pibh pkbh pknbh pcpuxh pcpn pyfbx rdagp rdagpe akreal net_balance "
    "kphgk kphgkx kphv kpfkbh kpfibh kssyej kyrphs kiwb30 kiwbflx",
    0.4: "tsuih bobl30 bobl boblannu btyd btyde tsya",
    0.06: "buibhx buibhxkk bulb bulbw iwb30 iwbflx iwbz",
    0.01: "bfivbh bfinvbh bfinvbhe rpibhe bafd bafd1 iwbid deprate tssyej tsdl gphk gphkkk hp_gphk gfkbh glna ddloglna",
    0.001: "bnbs",
}
NORWEGIAN_LEVELS = {
    8e5: "xsbol xfbol",
    1e5: "kbol",
    1.6e4: "rhtot",
    5e3: "capba",
    1e3: "blaanhus",
    7: "gift",
    1: "pc99 pjbol wba",
    0.07: "trbol",
}


def _wandering(levels, seed, spread):
    generator = np.random.default_rng(seed)
    return {
        name: level * np.exp(generator.normal(0, spread, N).cumsum())
        for level, names in levels.items()
        for name in names.split()
    }


@st.composite
def economies(draw):
    found = _wandering(DANISH_LEVELS, draw(st.integers(0, 2**32)), draw(numbers(0.005, 0.08)))
    found["bfinvbhe"] = np.minimum(found["bfinvbhe"], found["buibhx"] / 2)  # or land has no price
    return found | {name: calendar_series(name, YEARS, 1) for name in catalogue.ANNUAL}


@st.composite
def quarterly_economies(draw):
    found = _wandering(NORWEGIAN_LEVELS, draw(st.integers(0, 2**32)), 0.01)
    return found | {name: calendar_series(name, np.arange(N), 4) for name in catalogue.SEASONAL}


def on(function, economy, **overrides):
    """Calls an equation with the series that it names. Corrections are 0.01 or so, unless they are given."""
    wanted = inspect.signature(function).parameters
    return function(**{name: x for name, x in (economy | overrides).items() if name in wanted})


def by_id(id, economy, **overrides):
    """An unprinted coefficient takes its stand-in, or 0.01: the properties hold for any value."""
    entry = catalogue.find(id)
    if entry.coefficients:
        c = entry.coefficients
        unprinted = [name for name, coefficient in c.entries.items() if coefficient.value is None]
        overrides["c"] = c.replace(**{name: STAND_INS.get(f"{c.group}.{name}", 0.01) for name in unprinted})
    return on(entry.function, economy, **overrides)
