"""One check of units stands behind every entry point. It refuses on evidence, and on nothing less."""

import numpy as np
import pytest

import adamref
from refimpl.equations.declare.glossary import declared
from tests.support.builders import assert_close
from tests.support.findings import refused, warned
from tests.support.sheets import sheet, table_of

PRICES_OF = {"phk": ["fknbh", "fknbhe", "fkbh", "fibh"], "pcpuxh": ["fcpuxh"]}


def scaled(data, **factors):
    return data.assign(**{name: data[name] * factor for name, factor in factors.items()})


def based(data, year, *names):
    return scaled(data, **{name: 1 / data[name][str(year)] for name in names})


def in_prices_of(data, year):
    """Each volume is valued anew, so that no amount in kroner changes."""
    volumes = {volume: data[price][str(year)] for price, names in PRICES_OF.items() for volume in names}
    return based(scaled(data, **volumes), year, *(name for name in data if declared(name).is_index))


SLIPS = {
    "a mortgage rate": (lambda d: scaled(d, iwb30=100), "per-cent"),
    "a low rate in late years": (lambda d: d.assign(iwbflx=d.iwbflx.where(d.index.year < 2018, 0.66)), "per-cent"),
    "expected inflation": (lambda d: scaled(d, rpibhe=100), "per-cent"),
    "phk at 100": (lambda d: scaled(d, phk=100), "index-at-100"),
    "a tax in billions": (lambda d: scaled(d, spzejh=1e-3), "amount-unit"),
    "a tax in thousands": (lambda d: scaled(d, ssyej=1e3), "amount-unit"),
    "stocks in billions": (lambda d: scaled(d, fknbh=1e-3, fknbhe=1e-3), "amount-unit"),
    "late taxes in billions": (lambda d: scaled(d, spzejh=np.where(d.index.year > 2015, 1e-3, 1)), "unit-break"),
    "a late phk at 100": (lambda d: scaled(d, phk=np.where(d.index.year > 2015, 100, 1)), "unit-break"),
    "phk on 1980": (lambda d: based(d, 1980, "phk"), "mixed-base-years"),
    "phk on 2015": (lambda d: based(d, 2015, "phk", "phgk"), "mixed-base-years"),
    "phk on a later year": (lambda d: scaled(d, phk=1 / 1.4), "mixed-base-years"),
    "the others on a later year": (
        lambda d: scaled(d, pibh=0.85, pkbh=0.85, pcpuxh=0.9, phgk=1.17),
        "mixed-base-years",
    ),
}
JOBS = {
    "eval": lambda data, **options: adamref.evaluate("apr23.buibhx", data, **options),
    "user cost": lambda data, **options: adamref.user_cost("apr23", data, **options),
    "forecast": lambda data, **options: adamref.forecast("apr23", data, until=2020, **options),
}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_refused(danish, slip, job):
    spoil, code = SLIPS[slip]
    assert refused(JOBS[job], spoil(danish)) == code


@pytest.mark.parametrize("slip", SLIPS)
def test_a_cell_refuses_it_too_and_names_its_code(danish, slip):
    spoil, code = SLIPS[slip]
    table = table_of(spoil(danish))
    assert sheet("BUIBHX", table, 2018) == [["#NUM!"]]
    assert code in sheet("ADAM_WHY", "BUIBHX", table, 2018)[0][0]


def test_an_allowed_refusal_is_a_warning(danish):
    high = danish.assign(iwb30=0.6)
    expected = danish.buibhx["2018"] + (1 - danish.tsuih["2018"]) * (0.6 - danish.iwb30["2018"])
    result = adamref.evaluate("apr23.buibhx", high, allow="per-cent")
    assert warned(result.attrs["notes"]) == {"per-cent"}
    assert_close([result.buibhx["2018"], sheet("BUIBHX", table_of(high), 2018, None, "per-cent")[0][0]], expected, 1e-8)
    assert refused(adamref.evaluate, "apr23.buibhx", high, allow="amount-unit") == "per-cent"


@pytest.mark.parametrize(
    "change",
    [
        lambda d: in_prices_of(d, 2015),
        lambda d: in_prices_of(d, 2018).loc[:"2016"],
        lambda d: d.loc["2011":],
        lambda d: d.loc[:"2009"],
        lambda d: scaled(d, pcpn=100, pyfbx=100),
    ],
    ids=["2015 prices", "a base year after the data", "after the base year", "before it", "an unread index"],
)
def test_consistent_data_give_the_same_user_cost(danish, change):
    found = adamref.evaluate("apr23.buibhx", change(danish)).buibhx.dropna()
    assert_close(found, danish.buibhx[found.index], 1e-8)


def test_an_index_with_few_digits_may_be_1_by_chance(danish):
    rounded = danish.loc["2011":].round({"phk": 2})
    assert rounded.phk["2014"] == 1
    assert_close(adamref.evaluate("apr23.buibhx", rounded).buibhx["2018"], 0.04962, 1e-3)


def test_an_index_may_pass_close_by_1(danish):
    late = danish.loc["2011":].copy()
    late.loc["2014", "phk"] = 1.000003
    assert_close(adamref.evaluate("apr23.buibhx", late).buibhx["2018"], 0.04962, 1e-3)


def test_an_index_whose_growth_alone_is_read_may_have_any_base(danish):
    wage = adamref.evaluate("jul17x.wage", danish, values={"glna": 0.03})
    rebased = adamref.evaluate("jul17x.wage", scaled(danish, pcpn=100, pyfbx=1.3), values={"glna": 0.03})
    assert_close(rebased.lna["2018"], wage.lna["2018"], 1e-12)


def test_published_constants_need_their_own_base_year(danish):
    later = in_prices_of(danish, 2018)
    assert refused(adamref.evaluate, "apr23.fkbhw", later) == "base-year"
    own = adamref.evaluate("apr23.fkbhw", later, values={"level": 1.0})
    assert "base-year" not in warned(own.attrs["notes"])


def test_the_net_stock_for_the_gross_one_gives_no_house_price(danish):
    assert (
        refused(adamref.evaluate, "apr23.phk", danish.assign(fkbh=danish.fknbh), values={"gphk": 0}) == "long-run-gap"
    )


@pytest.mark.parametrize("id", ["jul17x.buibhx", "jul17x.phkw", "jul17x.fkbhw", "jul17x.fkbh"])
def test_constructed_banks_pass(data, id):
    for bank in (data / "housing-constructed/input.csv", adamref.baseline("jul17x", "2000:2030")):
        assert not warned(adamref.evaluate(id, bank).attrs["notes"]) & {"base-year", "mixed-base-years"}


INPUTS = {
    "tsuih": 0.33, "bobl30": 0.5, "iwb30": 0.045, "iwbflx": 0.035, "bfinvbhe": 0.02, "rpibhe": 0.02, "yrphs": 0,
    "ssyej": 14e3, "spzejh": 20e3, "fknbhe": 2e6, "fknbhe_2": 1.98e6, "fknbh_2": 2.46e6, "phk": 1.1, "bafd": 0.02,
}  # fmt: skip


@pytest.mark.parametrize("slip", [{"rpibhe": 1.3}, {"iwb30": 0.66}, {"phk": 110}, {"phk": 60}, {"spzejh": 20}])
def test_a_function_of_single_inputs_has_the_same_limits(slip):
    assert_close(sheet("BUIBHX_JUL17X", *INPUTS.values())[0][0], 0.060681, 1e-5)
    assert sheet("BUIBHX_JUL17X", *(INPUTS | slip).values()) == [["#NUM!"]]


def test_a_stored_user_cost_that_is_not_the_vintages_is_told(danish):
    assert "other-definition" in warned(adamref.evaluate("dec09.fkbhw", danish).attrs["notes"])
    assert "other-definition" not in warned(adamref.evaluate("jul17x.fkbhw", danish).attrs["notes"])
