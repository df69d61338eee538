"""A vintage that exists only here gets all that the published ones have. Its numbers and data are constructed."""

import inspect

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import DataWarning, InputError, Kind, MissingDataError, apr23, dlog, jul17x, lag
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.coefficients import UNPRINTED, published
from refimpl.equations.declare.parts import Path, StandIn, Steady
from refimpl.equations.declare.variables import Default, Dummy, Variable
from refimpl.equations.declare.vintage import Vintage
from tests.support.builders import assert_close
from tests.support.findings import refused
from xl_addin.worksheet.functions import FUNCTIONS, call

RENT = published("prent", "An invented paper", "2016:2024", prices=0.8, freeze=-0.03)
LOST = published("prent", "An invented paper", prices=UNPRINTED, freeze=-0.03)


def empty(name="may31", **facts):
    facts = {"frequency": 1, "base_year": 2020, "builds_on": (apr23.VINTAGE,)} | facts
    return Vintage(name, title="May31", source="An invented paper", **facts)


def paths(growth, inflation, rate):
    return {"prent": Path(1, price=1), "pcpuxh": Path(1, price=1), "cpuxh": Path(8e5, 1, 1), "fcpuxh": Path(8e5, 1)} | {
        "gprent": 0
    }


@pytest.fixture(scope="module")
def may31():
    vintage = empty(
        variables=(
            Variable("pRent", "rent of dwellings", "index"),
            Variable(
                "tRent", "tax on rents", "rate", highest=0.1, if_absent=Default(0.02, "as in 2020"), driver="taxes"
            ),
            Variable("gpRent", "trend correction of the rent", "growth per year"),
        ),
        dummies={"d22": Dummy("1 in 2022", lambda year: year == 2022)},
        trend_corrections=("gprent",),
        stand_ins=(StandIn("a guess", {"prent.prices": 0.5}, in_place_of="the lost value"),),
        errata={101: "The freeze is misdated."},
        aliases={"may31.prent": "may31.rent"},
    )

    @vintage.equation("may31.rent", "prent", errata=(101,))
    def rent(prent, pcpuxh, d22, gprent, c=RENT):
        """Rent, which was frozen in 2022."""
        return lag(prent) * np.exp(c.prices * dlog(pcpuxh) + c.freeze * d22 + gprent)

    vintage.variant("may31.rent.lost", rent, coefficients=LOST)
    steady = Steady(paths, pinned=("prent",), free=("gprent",))
    vintage.block("may31", "Rents", equations=(jul17x.fcpuxh, rent), steady=steady)

    @vintage.equation("may31.buibhx", "buibhx")
    def buibhx(iwbz, trent):
        """A user cost with a tax that no other vintage has."""
        return 0.03 + 0.3 * iwbz + trent

    equations = (buibhx, apr23.fkbhw, apr23.phk, apr23.phkw, apr23.fkbh)
    vintage.block("may31.housing", "Housing", equations=equations, steady=jul17x.HOUSING_STEADY)
    return vintage


@pytest.fixture
def included(may31):
    with catalogue.including(may31):
        yield


@pytest.fixture
def table():
    prices = 1.02 ** np.arange(-4, 5)
    series = {"prent": prices, "pcpuxh": prices, "cpuxh": 8e5 * prices, "gprent": 0.0}
    return pd.DataFrame(series, index=pd.period_range("2016", "2024", freq="Y"))


def test_it_simulates_with_its_own_dummy(included, table):
    run = adamref.simulate("may31", table, period="2021:2023")
    assert_close(run.levels.prent, [1.02**0.8, 1.02**1.6 * np.exp(-0.03), 1.02**2.4 * np.exp(-0.03)])


def test_it_simulates_without_data(included):
    run = adamref.simulate("may31", period="2030:2032", shocks="pcpuxh*1.1")
    assert_close(run.pct.prent, [100 * (1.1**0.8 - 1)] * 3, 1e-9)


def test_it_refuses_quarterly_data(included, table):
    table.index = pd.period_range("2020q1", periods=len(table), freq="Q")
    with pytest.raises(InputError, match=r"is annual, but .* is quarterly"):
        adamref.evaluate("may31.rent", table)
    with pytest.raises(InputError, match=r"is annual, but .* is quarterly"):
        adamref.simulate("may31", table, period="2021q1:2021q4")


@pytest.mark.parametrize(
    "use",
    [lambda data: adamref.evaluate("may31.prent", data), lambda data: adamref.simulate("may31", data, period="2021")],
    ids=["evaluate", "simulate"],
)
def test_its_series_have_their_own_limits(included, table, use):
    assert refused(use, table.assign(prent=table.prent * [1, 1, 1, 1, 1, 1, 1, 100, 100])) == "unit-break"


def test_a_new_series_brings_its_default_its_limit_and_its_driver(included, danish):
    absent, given = (
        adamref.forecast("may31.housing", data, until=2021) for data in (danish, danish.assign(trent=0.02))
    )
    assert_close(absent.levels.phk, given.levels.phk)
    assert refused(adamref.forecast, "may31.housing", danish.assign(trent=0.2), until=2021) == "per-cent"
    rising = danish.assign(trent=np.linspace(0.01, 0.02, len(danish)))
    assert adamref.decompose("may31.housing", "phk", rising, period="2000:2010").frame.taxes.iloc[-1] < -1


def test_it_gets_worksheet_functions(included):
    assert [p.name for p in FUNCTIONS["RENT_MAY31"].parameters] == ["prent_1", "pcpuxh", "pcpuxh_1", "d22", "gprent"]
    assert "rent of dwellings" in FUNCTIONS["RENT_MAY31"].parameters[0].help
    expected = [[2 * 1.1**0.8 * np.exp(-0.03)]]
    assert_close(call("RENT_MAY31", [[[x]] for x in (2.0, 1.1, 1.0, 1.0, 0.0)]), expected)
    rows = [["year", "prent", "pcpuxh", "gprent"], [2021.0, 2.0, 1.0, 0.0], [2022.0, 2.0, 1.1, 0.0]]
    assert_close(call("RENT", [rows, [[2022.0]], [["may31"]]]), expected)


def test_its_errata_stand_ins_and_trend_corrections_are_known(included, table):
    assert "E101: The freeze is misdated." in adamref.describe("may31.rent")
    with pytest.raises(MissingDataError) as refusal:
        adamref.evaluate("may31.rent.lost", table.drop(columns="gprent"))
    assert "uses a guess in place of the lost value" in str(refusal.value)
    assert "computes gprent from history" in str(refusal.value)
    with pytest.warns(DataWarning) as caught:
        result = adamref.evaluate("may31.rent.lost", table, period="2021", stand_in=True)
    assert (caught[0].message.note.kind, caught[0].message.note.names) == (Kind.STAND_IN, ("prent.prices",))
    assert_close(result.prent, [1.02**0.5])


def test_it_leaves_nothing_behind(may31):
    before = adamref.ids(), list(FUNCTIONS), dict(catalogue.GLOSSARY), list(catalogue.ANNUAL)
    with catalogue.including(may31):
        adamref.load_model("may31")
    assert (adamref.ids(), list(FUNCTIONS), dict(catalogue.GLOSSARY), list(catalogue.ANNUAL)) == before
    with pytest.raises(InputError, match="No model"):
        adamref.load_model("may31")


@pytest.mark.parametrize("id", ["may31.q", "may31.alias"])
def test_a_second_use_of_an_id_raises(id):
    vintage = empty(aliases={"may31.alias": "may31.q"})
    vintage.variant("may31.q", jul17x.phgk)
    with pytest.raises(ValueError, match="declared twice"):
        vintage.variant(id, jul17x.phv)
    with pytest.raises(ValueError, match="declared twice"):
        vintage.equation(id)(lambda phk: phk)


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"name": "apr23"}, "vintage apr23 is declared twice"),
        ({"dummies": {"d06": Dummy("1 in 1906", lambda year: year == 1906)}}, "dummy d06 is declared twice"),
        ({"variables": (Variable("PHK", "something else", "kr"),)}, "variable phk is declared twice"),
        ({"errata": {1: "Another."}}, "erratum 1 is declared twice"),
        ({"aliases": {"may31.a": "may31.b"}}, "refers to may31.b"),
    ],
)
def test_a_vintage_cannot_change_another(facts, cause):
    before = adamref.describe("apr23.phk")
    with pytest.raises(ValueError, match=cause), catalogue.including(empty(**facts)):
        pass
    assert adamref.describe("apr23.phk") == before


@pytest.mark.parametrize(
    ("name", "equations", "cause"),
    [
        ("may31", [jul17x.phk], "declared twice"),
        ("apr23.new", [jul17x.phk], "starts with 'may31.'"),
        ("may31.a", [jul17x.phk, apr23.phk], "gives phk twice"),
        ("may31.a", [apr23.gphk], "no equation"),
        ("may31.a", ["jul17x.phk"], "not a function"),
    ],
)
def test_a_faulty_block_raises(name, equations, cause):
    vintage = empty()
    vintage.block("may31", "A model", equations=[jul17x.phk], steady=jul17x.HOUSING_STEADY)
    with pytest.raises((ValueError, TypeError), match=cause):
        vintage.block(name, "Another", equations=equations, steady=jul17x.HOUSING_STEADY)


def test_a_variant_has_its_own_coefficients():
    assert inspect.signature(apr23.phkw).parameters["c"].default is apr23.CAPITAL
    assert_close(apr23.phkw(1, 1), np.exp(-0.25100425))
    assert_close(apr23.phkw(1, 1, jul17x.CAPITAL), np.exp(-0.37103))
    assert_close(jul17x.phkw(1, 1), np.exp(-0.37103))
