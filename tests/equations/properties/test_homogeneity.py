"""Money and size: ADAM's equations, in every vintage"""

import numpy as np
from hypothesis import given

from refimpl.equations.declare import catalogue
from tests.equations.properties.declare import Fault, holds
from tests.equations.properties.economies import by_id, economies
from tests.support.builders import assert_close, numbers, series

NOMINAL = "phk phkw phgk phgkx phv pibh pkbh pknbh pcpuxh pcpn pyfbx lna lah cpuxh yrphs ssyej spzejh siqejh invbh tyd"
EXTENSIVE = (
    "fkbh fkbhw fkbhwkk fkbhw_hp fknbh fknbhe fknbhl fibh fibhl nbs fcpuxh fcp u uld "
    "cpuxh yrphs ssyej spzejh siqejh invbh tyd"
)
PRICE_EQUATIONS = {  # each with its desired stock
    "dec09.phk": "dec09.fkbhw",
    "dec09.phk.free": "dec09.fkbhw.free",
    "dec09.phk.restricted": "dec09.fkbhw.restricted",
    "jul17x.phk": "jul17x.fkbhw",
    "apr23.phk": "apr23.fkbhw",
    "apr23.phk.kk": "apr23.fkbhw.kk",
    "apr23.phk.hp": "apr23.fkbhw.hp",
}


def reading(names):
    """The ids of the Danish equations that read any of these series."""
    entries = [entry for entry in catalogue.ENTRIES.values() if entry.kind == "equation" and entry.vintage != "kvarts"]
    return " ".join(entry.id for entry in entries if set(entry.inputs) & set(names.split()))


def assert_homogeneous(names, x, factor):
    scaled = x | {name: factor * x[name] for name in names.split()}
    for id in reading(names).split():
        degree = catalogue.find(id).variable in names.split()
        expected = factor**degree * by_id(id, x)
        size = np.nanmax(np.abs(expected))  # investment is a change in a large stock, and has few digits when near 0
        assert_close(by_id(id, scaled) / size, expected / size)


@holds(reading(NOMINAL), Fault("jul17x.phkw", "adam.building_cost(pibh, phgk)", "pibh**0.8 * phgk**0.25"))
@given(economies(), numbers(0.2, 5))
def test_no_money_illusion(x, factor):
    """No money illusion: scale every price and amount of money, and each price scales, while nothing real moves."""
    assert_homogeneous(NOMINAL, x, factor)


@holds(" ".join([*PRICE_EQUATIONS, *PRICE_EQUATIONS.values()]), Fault("apr23.phk", " + dlog(pcpuxh)", ""))
@given(economies(), series(0.5, 2))
def test_no_money_illusion_in_the_short_run(x, path):
    """Any path of general inflation passes into house prices at once, and leaves the desired stock alone."""
    inflated = x | {name: path * x[name] for name in NOMINAL.split()}
    for price, stock in PRICE_EQUATIONS.items():
        assert_close(by_id(stock, inflated), by_id(stock, x))
        assert_close(by_id(price, inflated), path * by_id(price, x), missing=2)


@holds(reading(EXTENSIVE), Fault("apr23.fkbh", "nbs / lag(fkbh)", "nbs / 4e6"))
@given(economies(), numbers(0.2, 5))
def test_size_does_not_matter(x, factor):
    """In a country of another size every stock and flow scales, and no price or rate moves."""
    assert_homogeneous(EXTENSIVE, x, factor)
