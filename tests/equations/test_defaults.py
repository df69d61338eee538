"""Dummies, alternative readings, instruments and limits: what the papers fix outside their equations."""

import inspect
import re

import numpy as np
import pytest

from adamref import InputError, apr23, baseline, dec09, ecm, evaluate, fit18, kvarts, kvarts_methods, load_model, stat
from refimpl.base.text import LONGEST_QUOTE, short
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.catalogue import ANNUAL
from refimpl.equations.declare.glossary import calendar_series
from refimpl.equations.declare.parts import STAND_INS, Path
from tests.equations.pins import kvarts as report
from tests.equations.pins.adam import logistic
from tests.support.builders import assert_close, frame

YEARS = np.arange(1950, 2050)

# The years in which each dummy is not 0.
DUMMIES = {
    "d99": {1999: 1},
    "d05": {2005: 1},
    "d06": {2006: 1},
    "d6805": dict.fromkeys(range(1968, 2006), 1),  # as Jul17x's variable list has it
    "s6805": dict.fromkeys(range(1950, 2006), 1),
    "s6808": dict.fromkeys(range(1950, 2009), 1),
    "d6608": dict.fromkeys(range(1966, 2009), 1),
    "d8587": {1985: -0.5, 1986: -0.5, 1987: 1},
}


def test_every_dummy_has_a_pin():
    assert ANNUAL.keys() == {"tid", *DUMMIES}


@pytest.mark.parametrize("frequency", [1, 4])
@pytest.mark.parametrize("name", DUMMIES)
def test_dummies(name, frequency):
    first = 1968 if name == "d6805" else 1950  # earlier, the calendar treats it as s6805
    periods = np.arange(first * frequency, 2050 * frequency)
    expected = np.repeat([DUMMIES[name].get(year, 0) for year in range(first, 2050)], frequency)
    assert calendar_series(name, periods, frequency).tolist() == expected.tolist()


def test_time_and_the_seasons():
    quarters = 4 * 1970 + np.arange(1, 6)  # from 1970q2
    assert calendar_series("tid", YEARS, 1).tolist() == YEARS.tolist()
    assert calendar_series("tid", quarters, 4).tolist() == [1970.25, 1970.5, 1970.75, 1971, 1971.25]
    seasons = [calendar_series(f"dkv{quarter}", quarters, 4).tolist() for quarter in (1, 2, 3, 4)]
    assert seasons == [[0, 0, 0, 1, 0], [1, 0, 0, 0, 1], [0, 1, 0, 0, 0], [0, 0, 1, 0, 0]]
    assert calendar_series("dkv1", YEARS, 1) is None
    assert calendar_series("phk", quarters, 4) is None


def test_other_readings_that_the_papers_allow():
    assert dec09.PRINTED_T2 == {"table 1": -25.1489, "desired stock": -25.14856, "capital": -25.14886}
    repaired = [weight.value for weight in kvarts.INVESTMENT_REPAIRED.entries.values()]
    assert repaired == [*report.INVESTMENT_WEIGHTS[:10], 0.0007]


def test_second_names():
    second_names = {
        "dec09.phk.model": "dec09.phk",
        "dec09.fkbh.model": "dec09.fkbh",
        "jul17x.lna": "jul17x.wage",
        "apr23.lna": "apr23.wage",
        "fit18.deprate": "fit18.depreciation",
        "kvarts.starts.ols68": "kvarts.starts",
    }
    assert {name: catalogue.find(name).id for name in second_names} == second_names


@pytest.mark.parametrize(
    ("function", "id"),
    [
        (apr23.wage, "apr23.wage"),
        (apr23.phkw, "apr23.phkw"),
        (fit18.table1, "fit18.table1"),
        (fit18.col6, "fit18.col6"),
    ],
)
def test_a_borrowed_function_has_its_own_coefficients(function, id):
    assert inspect.signature(function).parameters["c"].default is catalogue.find(id).coefficients


def test_the_21_instruments():
    current = "rhtot pc99 trbol blaanhus gift capba wba dkv1 dkv2 dkv3 dkv4"
    lagged = "rhtot pc99 blaanhus trbol wba xsbol pjbol xfbol jbol kbol"
    expected = [*current.split(), *(f"{name}(-1)" for name in lagged.split())]
    assert sorted(catalogue.find("kvarts.starts.tsls67").instruments) == sorted(expected)
    assert not catalogue.find("kvarts.starts").instruments


@pytest.mark.parametrize("id", ["kvarts.starts", "kvarts.starts.ols67", "kvarts.starts.tsls67"])
def test_the_printed_loan_weights_obey_the_restrictions(id):
    entry = catalogue.find(id)
    weights = {f"w{i}": getattr(entry.coefficients, f"w{i}") for i in range(4)}
    restricted = dict(restriction.split(" = ") for restriction in entry.restrictions)
    assert restricted.keys() == {"w2", "w3"}
    for name, formula in restricted.items():
        assert eval(formula, weights.copy()) == pytest.approx(weights[name], abs=1e-3)


def test_kvarts_is_quarterly_but_for_the_annual_rule():
    series = {id: entry for id, entry in catalogue.ENTRIES.items() if entry.kind in ("equation", "method")}
    frequencies = {id: entry.frequency for id, entry in series.items() if entry.vintage == "kvarts"}
    assert frequencies == dict.fromkeys(frequencies, 4) | {"kvarts.annual_investment": 1, "kvarts.data.trbol": None}


def test_add_factors_are_those_of_the_model_file(jul17x_file):
    codes = re.findall(r"FRML <_\w+,(JR?)\b[^>]*>\s*(\w+)\s*=", jul17x_file.read_text(encoding="latin-1"))
    theirs = {variable.lower(): code for code, variable in codes}
    ours = {entry.variable: entry.add_factor for entry in catalogue.ENTRIES.values() if entry.vintage == "jul17x"}
    both = ours.keys() & theirs.keys()
    assert len(both) >= 23
    assert {name: ours[name] for name in both} == {name: theirs[name] for name in both}


@pytest.mark.parametrize(
    ("id", "variable", "source"),
    [
        ("dec09.phk", "fkbhw", "dec09.fkbhw"),
        ("dec09.phk.free", "fkbhw", "dec09.fkbhw.free"),
        ("dec09.phk.restricted", "fkbhw", "dec09.fkbhw.restricted"),
        ("jul17x.phk", "fkbhw", "jul17x.fkbhw"),
        ("jul17x.fkbh", "phkw", "jul17x.phkw"),
        ("jul17x.wage", "bulbw", "jul17x.bulbw"),
        ("jul17x.wage", "ddloglna", "jul17x.ddloglna"),
        ("ecm.split", "yw", "ecm.longrun"),
        ("apr23.wage", "bulbw", "apr23.bulbw"),
        ("apr23.phk", "fkbhw", "apr23.fkbhw"),
        ("apr23.phk.hp", "fkbhw_hp", "apr23.fkbhw.hp"),
        ("apr23.phk.kk", "fkbhwkk", "apr23.fkbhw.kk"),
        ("apr23.fkbh", "phkw", "apr23.phkw"),
        ("fit18.col2", "phgkx", "fit18.phgkx"),
        ("fit18.phgkx", "kphgkx", "fit18.kphgkx"),
        ("fit18.col3", "deprate", "fit18.depreciation"),
        ("kvarts.desired_stock", "cbolw", "kvarts.desired_consumption"),
        ("kvarts.desired_starts", "kbolw", "kvarts.desired_stock"),
        ("kvarts.starts_structural", "xsbolw", "kvarts.desired_starts_log"),
        ("kvarts.price_reaction", "xsbols", "kvarts.supply"),
    ],
)
def test_an_unobserved_input_comes_from_the_same_estimate(id, variable, source):
    assert catalogue.deriver(variable, catalogue.find(id)).id == source


def test_how_the_error_corrections_are_read():
    """Dec09's aa5 is minus rho (E6). The wage's gap is a difference of rates, and not of their logarithms."""
    parts = {id: entry.correction for id, entry in catalogue.ENTRIES.items() if entry.correction}
    signs = {id: part.rho_sign for id, part in parts.items() if part.rho}
    assert signs == {"dec09.phk": -1, "jul17x.phk": 1, "apr23.phk": 1, "apr23.phk.kk": 1}
    assert {id for id, part in parts.items() if not part.logarithmic} == {"jul17x.wage", "apr23.wage"}


@pytest.mark.parametrize(
    ("column", "explains", "land_price"),
    [
        ("table1", "fkbh", "phgk"),
        ("col1", "fkbh", "phgk"),
        ("col2", "fkbh", "phgkx"),
        ("col3", "fibh", "phgkx"),
        ("col4", "fibh", "phgkx"),
        ("col5", "fibh", "phgkx"),
        ("col6", "fibh", "phgkx"),
    ],
)
def test_each_column_is_closed_with_its_own_land_price_and_stock(column, explains, land_price):
    block = catalogue.find_block(f"fit18.{column}")
    variables = [catalogue.find(id).variable for id in (*block.equations, *block.closure)]
    assert variables[0] == explains
    assert variables.count("fkbh") == variables.count("fibh") == 1
    assert {"phgk", "phgkx"} & set(variables) == {land_price}


def test_the_models_that_the_papers_give():
    columns = [f"fit18.{column}" for column in ("table1", "col1", "col2", "col3", "col4", "col5", "col6")]
    own = {name: name for name in (*columns, "fit18.box1.net", "fit18.box1.gross")} | {
        "dec09": "dec09.phk",
        "jul17x": "jul17x.phk",
        "jul17x.wage": "jul17x.wage",
        "fit18": "fit18.col6",
        "apr23": "apr23.phk",
        "apr23.kk": "apr23.phk.kk",
        "apr23.hp": "apr23.phk.hp",
        "apr23.wage": "apr23.wage",
        "kvarts": "kvarts.starts",
        "kvarts.ols67": "kvarts.starts.ols67",
        "kvarts.tsls67": "kvarts.starts.tsls67",
    }
    for name, id in own.items():
        assert id in catalogue.find_block(name).equations


def test_every_id_has_a_paper():
    assert {entry.vintage for entry in catalogue.ENTRIES.values()} == catalogue.VINTAGES.keys()


VOLUMES = "fkbh fkbhw fkbhwkk fkbhw_hp fknbh fknbhe fknbhl fibh fibhl nbs fcpuxh h y i kbol jbol xsbol xfbol"
PRICES = "phk phkw phgk phgkx phv pibh pkbh pknbh pcpuxh pcpn pyfbx pc99 pjbol"
VALUES = "cpuxh ssyej spzejh siqejh yrphs invbh lna lah tyd blaanhus"


@pytest.mark.parametrize("name", catalogue.BLOCKS)
def test_a_constructed_baseline_grows_in_balance(name):
    """Volumes follow real growth, prices inflation, values both, and rates neither. The levels are invented."""
    powers = dict.fromkeys(VOLUMES.split(), (1, 0)) | dict.fromkeys(PRICES.split(), (0, 1))
    powers |= dict.fromkeys(VALUES.split(), (1, 1))
    # KVARTS' desired stock has the report's income elasticity, so real income grows by its inverse.
    elasticity = {"kvarts.ols67": 14.1634 / 13.4104, "kvarts.tsls67": 14.2819 / 13.5852}.get(name, 12.2873 / 10.1461)
    powers["rhtot"] = (1 / elasticity, 1)
    for variable, path in catalogue.find_block(name).steady.paths(0.01, 0.03, 0.06).items():
        ours = (path.real, path.price) if isinstance(path, Path) else (0, 0)
        assert ours == pytest.approx(powers.get(variable, (0, 0))), variable


def test_the_kvarts_baseline_has_the_reports_seasons_and_conversion():
    paths = catalogue.find_block("kvarts").steady.paths(0.01, 0.03, 0.06)
    assert [paths[name] for name in ("dkv1", "dkv2", "dkv3", "dkv4", "dvekt")] == [0.25, 0.25, 0.25, 0.25, 0.002]


def test_the_lost_trend_borrows_apr23s():
    assert (STAND_INS["fibh.t1"], STAND_INS["fibh.t2"]) == (0.0212046, -37.51552)
    assert (STAND_INS["box1.b1"], STAND_INS["box1.c"]) == (0.43355, 1 / 0.3)


ONES, QUARTERS_OF_1975 = np.ones(4), 1975 + np.arange(4) / 4


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (ecm.hp_filter, (ONES, -1e-9), "lambda"),
        (ecm.hp_filter, (ONES, 1.01e10), "lambda"),
        (ecm.hp_filter, (ONES[:2],), "at least 3"),
        (fit18.kphgkx, (0.06 * ONES, ONES, 0.02, np.arange(2011, 2015)), "2010"),
        (fit18.kphgkx, (np.nan * ONES, ONES, 0.02, np.arange(2008, 2012)), "2010"),
        (kvarts_methods.almon_basis, (4, 4, False, False), "does not fit"),
        (kvarts_methods.almon_basis, (4, 5, False, True), "does not fit"),
        (kvarts_methods.almon_basis, (4, 1, True, True), "does not fit"),
        (kvarts_methods.wharton, (ONES[:2], ONES[:2], ONES[:2]), "3 quarters"),
        (kvarts_methods.wharton, (ONES, ONES, 0 * ONES), "at least one"),
        (kvarts_methods.wharton, (ONES, ONES, 2 * ONES), "0 or 1"),
        (kvarts_methods.wba, (ONES, QUARTERS_OF_1975 + 0.25), "1975"),
        (kvarts_methods.wba, (np.array([1, np.nan, 1, 1]), QUARTERS_OF_1975), "1975"),
        (kvarts_methods.quarters, (ONES,), "whole quarters"),
    ],
)
def test_input_that_a_method_cannot_use(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


def test_input_at_the_limits():
    assert_close(ecm.hp_filter([1, 3, 2, 6], 1e10), [0.9, 2.3, 3.7, 5.1], 1e-5)  # the line of least squares
    assert kvarts_methods.almon_basis(4, 0, tail=False).tolist() == [[1], [1], [1], [1]]


def test_scenarios_are_scaled_each_by_itself():
    earnings = np.array([[1.0, 2, 3, 2], [4, 4, 4, 4]])
    assert_close(kvarts_methods.wba(earnings, QUARTERS_OF_1975), [[0.5, 1, 1.5, 1], [1, 1, 1, 1]])
    assert_close(fit18.kphgkx(0.06, earnings, 0.02, np.arange(2009, 2013)), [[1 / 3], [1 / 6]])


def test_the_lm_test_does_not_depend_on_units():
    residuals, constant = np.array([1.0, -2, 3, -2]), np.ones((4, 1))
    assert stat.lm1(1e-6 * residuals, 1e12 * constant).value == pytest.approx(4 * 196 / 234)


def test_each_paper_has_its_frequency():
    frequencies = {name: catalogue.VINTAGES[name].frequency for name in ("dec09", "fit18", "jul17x", "apr23", "kvarts")}
    assert frequencies == {"dec09": 1, "fit18": 1, "jul17x": 1, "apr23": 1, "kvarts": 4}


@pytest.mark.parametrize("vintage", ["dec09", "jul17x", "apr23"])
def test_the_constructed_market_taxes_no_imputed_rent(vintage):
    assert not baseline(vintage, "2025:2026").yrphs.any()


def test_the_constructed_imputed_land_price_starts_as_the_other_prices():
    (name, *_) = (name for name in catalogue.BLOCKS if "phgkx" in load_model(name).endogenous)
    market = baseline(name, "2025:2026")
    assert_close(market.phgkx, market.phk, 1e-9)


def test_a_long_quotation_keeps_both_ends_within_the_limit():
    quoted = short("start" + "x" * 500 + "end")
    assert (len(quoted), quoted[:5], quoted[-3:]) == (LONGEST_QUOTE, "start", "end")


def test_the_trend_that_jul17x_leaves_out_can_be_put_back():
    data = frame(1970, 1, cpuxh=8e5, pcpuxh=1, buibhx=0.06, phk=1)
    with_trend, without = (evaluate("jul17x.fkbhw", data, values={"trend": size}).iloc[0, 0] for size in (0.5, 0))
    assert np.log(with_trend / without) == pytest.approx(0.5 * logistic(1970, 0.02155, -38.12586))


@pytest.mark.parametrize(("part", "member"), [("jul17x", "jul17x.phk"), ("fkbhw", "dec09.fkbhw")])
def test_either_half_of_an_id_gets_a_list(part, member):
    with pytest.raises(InputError, match=f"not a whole id. Choose from: .*{member}"):
        catalogue.find(part)
