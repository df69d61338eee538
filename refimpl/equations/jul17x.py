"""The housing and wage equations of the release ADAM Jul17x, without add-factors and switches."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

import numpy as np

from refimpl.equations import adam
from refimpl.equations.declare.coefficients import Coefficients, fixed, given, published
from refimpl.equations.declare.parts import Caution, Correction, Path, Procedure, Steady
from refimpl.equations.declare.series import Array, Series, dif, dlog, lag
from refimpl.equations.declare.variables import Dummy, Variable
from refimpl.equations.declare.vintage import Vintage

SOURCE = "ADAM Jul17x model file"

PROCEDURES = {
    "jul17x.rates": Procedure("The two mortgage rates.", "adamref list jul17x.iwb30; adamref list jul17x.iwbflx"),
}

SYMBOLS = (
    Variable("c", "the coefficients of a house-price equation"),
    Variable("x", "the equation's variable", "any"),
    Variable("rhs", "the equation's right side", "as x"),
    Variable("j", "additive add-factor", "as x"),
    Variable("jr", "relative add-factor", "fraction of x"),
    Variable("d", "the switch: 1 fixes x, 0 leaves it to the equation", "dummy"),
    Variable("z", "the value at which x is fixed", "as x"),
)

VINTAGE = Vintage(
    "jul17x",
    title="ADAM Jul17x",
    source=f"{SOURCE}, Statistics Denmark",
    frequency=1,
    base_year=2010,
    is_release=True,
    builds_on=(adam.VINTAGE,),
    symbols=SYMBOLS,
    dummies={
        "d99": Dummy("1 in 1999", lambda year: year == 1999),
        "d05": Dummy("1 in 2005", lambda year: year == 2005),
        "d6805": Dummy("1 through 2005", lambda year: year <= 2005),
    },
    aliases={"jul17x.lna": "jul17x.wage"},
    procedures=PROCEDURES,
)

# The file does not say what was fixed in estimation; the round values are taken to be.
# fmt: off
PRICE = published(
    "phk", SOURCE,
    consumption=1.39749, usercost=-6.51271, gap=-1.26840, dummy06=0.070581, rho=0.537811,
    elasticity=fixed(0.30000), level=0.92826943, trend=given(0), t1=given(0.02155), t2=given(-38.12586),
)
CAPITAL = published(
    "fkbh", SOURCE,
    dlog_q=0.016129, gap=fixed(0.02500), subsidised=fixed(1.50000), trend=0.109949,
    step6805=0.012110, dummy99=-0.016327, dummy05=-0.014745, markup=-0.37103,
    t1=given(0.022902), t2=given(-40.86210),
)
WAGE = published(
    "lna", SOURCE,
    acceleration=0.21151, prices=fixed(0.3000), unemployment=-0.28455, dummy8587=0.01916, gap=fixed(-0.5500),
    baseline_benefit=0.70661, benefit=fixed(0.1000), kbulbw=-0.3513708,
)
# fmt: on

PRICE_PARTS = Correction(g="gphk", actual="fkbh", longrun="fkbhw", constant="level", rho="rho")
CAPITAL_PARTS = Correction(g="gfkbh", actual="phk", longrun="phkw", constant="markup")
WAGE_PARTS = Correction(
    g="glna",
    actual="bulb",
    longrun="bulbw",
    constant="kbulbw",
    logarithmic=False,
    averaged=("acceleration", "unemployment"),
    left_out=("dummy8587",),
)


@VINTAGE.equation("jul17x.wrapper", "x", section="the form of most equations")
def wrapper(rhs: Series, j: Series, d: Series, z: Series) -> Array:
    """An equation with its additive add-factor j; the switch d = 1 fixes it at z.

    >>> print(adamref.jul17x.wrapper(rhs=100, j=2, d=0, z=90).round(2))
    102.0
    """
    return (rhs + j) * (1 - d) + z * d


@VINTAGE.equation("jul17x.wrapper.relative", "x", section="the form of most equations")
def relative_wrapper(rhs: Series, jr: Series, d: Series, z: Series) -> Array:
    """An equation with its relative add-factor jr; the switch d = 1 fixes it at z.

    >>> print(adamref.jul17x.relative_wrapper(rhs=100, jr=0.02, d=0, z=90).round(2))
    102.0
    """
    return rhs * (1 + jr) * (1 - d) + z * d


@VINTAGE.equation("jul17x.rpibhe")
def rpibhe(rpibhe: Series, pibh: Series) -> Array:
    """Expected growth of the housing investment price.

    >>> adamref.jul17x.rpibhe(rpibhe=[0.02, 0.02], pibh=[1.38, 1.4]).round(4)
    array([   nan, 0.0189])
    """
    return 0.8 * lag(rpibhe) + 0.2 * (pibh / lag(pibh) - 1)


@VINTAGE.equation("jul17x.bfinvbhe")
def bfinvbhe(bfinvbhe: Series, bfinvbh: Series) -> Array:
    """Expected depreciation rate.

    >>> adamref.jul17x.bfinvbhe(bfinvbhe=[0.02, 0.02], bfinvbh=0.021).round(4)
    array([   nan, 0.0202])
    """
    return 0.8 * lag(bfinvbhe) + 0.2 * bfinvbh


@VINTAGE.equation("jul17x.iwb30")
def iwb30(kiwb30: Series, iwbz: Series) -> Array:
    """30-year mortgage rate.

    >>> print(adamref.jul17x.iwb30(kiwb30=1, iwbz=0.045).round(4))
    0.045
    """
    return kiwb30 * iwbz


@VINTAGE.equation("jul17x.iwbflx")
def iwbflx(kiwbflx: Series, iwbz: Series) -> Array:
    """Adjustable mortgage rate.

    >>> print(adamref.jul17x.iwbflx(kiwbflx=0.8, iwbz=0.045).round(4))
    0.036
    """
    return kiwbflx * iwbz


@VINTAGE.equation("jul17x.buibhx")
def buibhx(
    tsuih: Series,
    bobl30: Series,
    iwb30: Series,
    iwbflx: Series,
    bfinvbhe: Series,
    rpibhe: Series,
    yrphs: Series,
    ssyej: Series,
    spzejh: Series,
    fknbhe: Series,
    fknbh: Series,
    phk: Series,
    bafd: Series,
) -> Array:
    """User-cost rate: interest after tax, depreciation, half of inflation, taxes, half of repayment.

    >>> adamref.jul17x.buibhx(
    ...     tsuih=0.33, bobl30=0.5, iwb30=0.045, iwbflx=0.035, bfinvbhe=0.02, rpibhe=0.02, yrphs=0, ssyej=14e3,
    ...     spzejh=20e3, fknbhe=[1.98e6, 1.99e6, 2e6], fknbh=[2.46e6, 2.48e6, 2.5e6], phk=1.1, bafd=0.02,
    ... ).round(4)
    array([   nan,    nan, 0.0607])
    """
    interest = adam.interest_after_tax(tsuih, bobl30, iwb30, iwbflx)
    tax = adam.housing_taxes(tsuih, yrphs, ssyej, spzejh, fknbhe, fknbh, phk)
    return interest + bfinvbhe - 0.5 * (1 - bfinvbhe) * rpibhe + tax + 0.5 * bafd


@VINTAGE.equation("jul17x.bafd")
def bafd(bobl: Series, boblannu: Series, iwb30: Series, nhlo: Series, nhla: Series) -> Array:
    """First-year repayment relative to debt, over bond loans and other financing (from Jul17x).

    >>> print(adamref.jul17x.bafd(bobl=0.8, boblannu=1, iwb30=0.045, nhlo=30, nhla=20).round(4))
    0.0195
    """

    def annuity(years: Series) -> Array:
        return iwb30 * (1 + iwb30) ** years / ((1 + iwb30) ** years - 1) - iwb30

    return bobl * (boblannu * annuity(nhlo) + (1 - boblannu) / nhlo) + (1 - bobl) * annuity(nhla)


@VINTAGE.equation("jul17x.fcpuxh")
def fcpuxh(cpuxh: Series, pcpuxh: Series) -> Array:
    """Volume of private consumption without housing.

    >>> print(adamref.jul17x.fcpuxh(cpuxh=850e3, pcpuxh=1.06).round())
    801887.0
    """
    return cpuxh / pcpuxh


@VINTAGE.equation("jul17x.fkbhw", add_factor="JR", derived=True, estimate_as="jul17x.phk")
def fkbhw(cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, tid: Series, c: Coefficients = PRICE) -> Array:
    """Desired housing stock. The logistic trend is still written there, with weight 0.

    >>> print(adamref.jul17x.fkbhw(cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1, tid=2012).round())
    4666421.0
    """
    return np.exp(
        np.log(cpuxh / pcpuxh)
        + c.trend * adam.logistic(tid, c)
        + c.elasticity * np.log(pcpuxh / (buibhx * phk))
        + c.level
    )


@VINTAGE.term("their sum [growth per year]", "the equation for phk", ordered=True)
def price_short_run(cpuxh: Series, pcpuxh: Series, buibhx: Series, d06: Series, c: Coefficients) -> Array:
    """The short-run terms of the house price's growth.

    >>> adamref.jul17x.price_short_run(
    ...     cpuxh=[825e3, 850e3], pcpuxh=[1.04, 1.06], buibhx=[0.059, 0.06], d06=0, c=adamref.jul17x.PRICE,
    ... ).round(4)
    array([   nan, 0.0276])
    """
    return c.consumption * dlog(cpuxh / pcpuxh) + c.usercost * dif(buibhx) + dlog(pcpuxh) + c.dummy06 * d06


@VINTAGE.equation("jul17x.phk", add_factor="JR", correction=PRICE_PARTS, errata=(6,))
def phk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    fkbh: Series,
    fkbhw: Series,
    d06: Series,
    gphk: Series,
    c: Coefficients = PRICE,
) -> Array:
    """House price, with AR(1) errors. gphk is not lagged in the AR bracket.

    >>> adamref.jul17x.phk(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3, gphk=-0.015,
    ... ).round(4)
    array([  nan,   nan, 1.095])
    """
    growth = (
        c.consumption * dlog(cpuxh / pcpuxh)
        + c.usercost * dif(buibhx)
        + dlog(pcpuxh)
        + c.dummy06 * d06
        + c.gap * np.log(lag(fkbh) / lag(fkbhw))
    )
    last_residual = dlog(lag(phk)) - (lag(growth) + gphk)
    return lag(phk) * np.exp(growth + gphk + c.rho * last_residual)


@VINTAGE.equation("jul17x.phgk")
def phgk(phk: Series, kphgk: Series) -> Array:
    """Price of building land, which follows the house price.

    >>> print(adamref.jul17x.phgk(phk=1.1, kphgk=1.1).round(4))
    1.21
    """
    return phk * kphgk


@VINTAGE.equation("jul17x.nbs", factor="bnbs")
def nbs(bnbs: Series, fkbh: Series) -> Array:
    """Subsidised dwellings under construction.

    >>> adamref.jul17x.nbs(bnbs=0.001, fkbh=[4.45e6, 4.5e6]).round()
    array([  nan, 4450.])
    """
    return bnbs * lag(fkbh)


@VINTAGE.equation("jul17x.phkw", add_factor="JR", derived=True, estimate_as="jul17x.fkbh")
def phkw(pibh: Series, phgk: Series, c: Coefficients = CAPITAL) -> Array:
    """Long-run house price: the cost of a new dwelling times a mark-up.

    >>> print(adamref.jul17x.phkw(pibh=1.4, phgk=1.2).round(4))
    0.9384
    """
    return np.exp(np.log(adam.building_cost(pibh, phgk)) + c.markup)


@VINTAGE.equation("jul17x.fkbh", add_factor="JR", correction=CAPITAL_PARTS, errata=(22,))
def fkbh(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    phkw: Series,
    nbs: Series,
    tid: Series,
    d6805: Series,
    d99: Series,
    d05: Series,
    gfkbh: Series,
    c: Coefficients = CAPITAL,
) -> Array:
    """Housing capital, driven by Tobin's q and subsidised building.

    >>> adamref.jul17x.fkbh(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     phkw=[1.04, 1.06, 1.08], nbs=4500, tid=[2010, 2011, 2012], d6805=0, d99=0, d05=0, gfkbh=0.01,
    ... ).round()
    array([     nan,      nan, 4503318.])
    """
    return lag(fkbh) * np.exp(
        c.dlog_q * dlog(phk / adam.building_cost(pibh, phgk))
        + c.gap * np.log(lag(phk) / lag(phkw))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + c.step6805 * d6805
        + c.dummy99 * d99
        + c.dummy05 * d05
        + gfkbh
    )


@VINTAGE.equation("jul17x.fibh")
def fibh(fkbh: Series, bfivbh: Series, pkbh: Series, pibh: Series, kpfkbh: Series) -> Array:
    """Gross housing investment: growth of the stock plus retirements.

    >>> adamref.jul17x.fibh(fkbh=[4.45e6, 4.5e6], bfivbh=0.01, pkbh=[1.38, 1.4], pibh=[1.38, 1.4], kpfkbh=1).round()
    array([   nan, 94500.])
    """
    return (dif(fkbh) + bfivbh * lag(fkbh)) * lag(pkbh) / lag(pibh) * kpfkbh


@VINTAGE.equation("jul17x.pkbh", add_factor="JR")
def pkbh(pkbh: Series, pibh: Series) -> Array:
    """Deflator of the gross housing stock.

    >>> adamref.jul17x.pkbh(pkbh=[1.38, 1.4], pibh=[1.38, 1.4]).round(4)
    array([nan, 1.4])
    """
    return lag(pkbh) * pibh / lag(pibh)


@VINTAGE.equation("jul17x.pknbh", add_factor="JR")
def pknbh(pknbh: Series, pibh: Series) -> Array:
    """Deflator of the net housing stock.

    >>> adamref.jul17x.pknbh(pknbh=[1.38, 1.4], pibh=[1.38, 1.4]).round(4)
    array([nan, 1.4])
    """
    return lag(pknbh) * pibh / lag(pibh)


@VINTAGE.equation("jul17x.fknbh")
def fknbh(fibh: Series, kpfibh: Series, pibh: Series, pknbh: Series, bfinvbh: Series, fknbh: Series) -> Array:
    """Net housing stock.

    >>> adamref.jul17x.fknbh(
    ...     fibh=100e3, kpfibh=1, pibh=[1.38, 1.4], pknbh=[1.38, 1.4], bfinvbh=0.021, fknbh=[2.48e6, 2.5e6],
    ... ).round()
    array([     nan, 2527920.])
    """
    return fibh / kpfibh * lag(pibh) / lag(pknbh) + (1 - bfinvbh) * lag(fknbh)


@VINTAGE.equation("jul17x.fibhl", add_factor="JR", inner_add_factor=("J", "jfibhl"))
def fibhl(nbs: Series) -> Array:
    """Investment in rented dwellings.

    >>> print(adamref.jul17x.fibhl(nbs=4500).round())
    6750.0
    """
    return 1.5 * nbs


@VINTAGE.equation("jul17x.fknbhl", add_factor="JR")
def fknbhl(fibhl: Series, kpfibh: Series, pibh: Series, pknbh: Series, bfinvbh: Series, fknbhl: Series) -> Array:
    """Net stock of rented dwellings.

    >>> adamref.jul17x.fknbhl(
    ...     fibhl=6000, kpfibh=1, pibh=[1.38, 1.4], pknbh=[1.38, 1.4], bfinvbh=0.021, fknbhl=[490e3, 500e3],
    ... ).round()
    array([    nan, 485710.])
    """
    return fibhl / kpfibh * lag(pibh) / lag(pknbh) + (1 - bfinvbh) * lag(fknbhl)


@VINTAGE.equation("jul17x.fknbhe")
def fknbhe(fknbh: Series, fknbhl: Series) -> Array:
    """Net stock of owner-occupied dwellings.

    >>> print(adamref.jul17x.fknbhe(fknbh=2.5e6, fknbhl=500e3).round())
    2000000.0
    """
    return fknbh - fknbhl


@VINTAGE.equation("jul17x.phv")
def phv(phk: Series, kphv: Series) -> Array:
    """Assessed house price.

    >>> adamref.jul17x.phv(phk=[1.07, 1.1], kphv=1).round(4)
    array([  nan, 1.085])
    """
    return (0.5 * phk + 0.5 * lag(phk)) * kphv


@VINTAGE.equation("jul17x.ssyej", inner_add_factor=("JR", "jrsssyej"))
def ssyej(fknbhe: Series, phv: Series, tssyej: Series, kssyej: Series) -> Array:
    """Property value tax.

    >>> adamref.jul17x.ssyej(fknbhe=[1.99e6, 2e6], phv=1.05, tssyej=0.006, kssyej=1).round()
    array([   nan, 12537.])
    """
    return lag(fknbhe) * phv * tssyej * kssyej


@VINTAGE.equation("jul17x.yrphs", factor="tsdl")
def yrphs(phv: Series, fknbhe: Series, tsdl: Series, kyrphs: Series) -> Array:
    """Taxable imputed rent.

    >>> adamref.jul17x.yrphs(phv=1.05, fknbhe=[1.99e6, 2e6], tsdl=0.02, kyrphs=1).round()
    array([   nan, 41790.])
    """
    return phv * lag(fknbhe) * tsdl * kyrphs


@VINTAGE.equation("jul17x.btyd", add_factor="JR")
def btyd(tyd: Series, uld: Series, lah: Series, tsya: Series) -> Array:
    """Replacement rate: benefit per recipient over annual pay after labour market contribution.

    >>> print(adamref.jul17x.btyd(tyd=20e3, uld=100, lah=450e3, tsya=0.08).round(4))
    0.4831
    """
    return (tyd / uld) / (lah * (1 - tsya) * 0.001)


@VINTAGE.equation("jul17x.btyde", add_factor="JR")
def btyde(btyd: Series) -> Array:
    """The replacement rate's baseline estimate.

    >>> print(adamref.jul17x.btyde(btyd=0.48).round(4))
    0.48
    """
    return btyd


@VINTAGE.equation("jul17x.ddloglna", derived=True, errata=(15,))
def ddloglna(lna: Series) -> Array:
    """Last year's acceleration of the wage.

    >>> adamref.jul17x.ddloglna(lna=[273, 282, 291, 300]).round(4)
    array([   nan,    nan,    nan, -0.001])
    """
    return dlog(lag(lna)) - dlog(lag(lna, 2))


@VINTAGE.equation("jul17x.bulbw", derived=True, estimate_as="jul17x.wage")
def bulbw(btyde: Series, btyd: Series, c: Coefficients = WAGE) -> Array:
    """Long-run unemployment rate.

    >>> print(adamref.jul17x.bulbw(btyde=0.48, btyd=0.48).round(4))
    0.0358
    """
    return c.baseline_benefit * btyde + c.benefit * btyd + c.kbulbw


@VINTAGE.equation("jul17x.wage", "lna", add_factor="JR", correction=WAGE_PARTS, errata=(14, 15))
def wage(
    lna: Series,
    ddloglna: Series,
    pcpn: Series,
    pyfbx: Series,
    bulb: Series,
    bulbw: Series,
    d8587: Series,
    glna: Series,
    c: Coefficients = WAGE,
) -> Array:
    """Hourly wage, driven by prices and the unemployment gap.

    >>> adamref.jul17x.wage(
    ...     lna=[291, 300], ddloglna=0, pcpn=[1.04, 1.06], pyfbx=[1.04, 1.06], bulb=[0.045, 0.04],
    ...     bulbw=[0.04, 0.04], d8587=0, glna=0.02875,
    ... ).round(2)
    array([  nan, 300.8])
    """
    return lag(lna) * np.exp(
        c.acceleration * ddloglna
        + c.prices * dlog(pcpn**0.5 * pyfbx**0.5)
        + c.unemployment * dif(bulb)
        + c.dummy8587 * d8587
        + c.gap * (lag(bulb) - lag(bulbw))
        + glna
    )


def housing_paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    """A constructed housing market of roughly Denmark's size. None of these numbers is an observation."""
    # fmt: off
    real = {
        "fkbh": 4.5e6, "fkbhw": 4.5e6, "fknbh": 2.5e6, "fknbhe": 2e6, "fknbhl": 5e5, "fibh": 1e5, "fibhl": 6e3,
        "nbs": 4500, "fcpuxh": 8e5,
    }
    prices = ("phk", "phkw", "phgk", "phgkx", "phv", "pibh", "pkbh", "pknbh", "pcpuxh")
    nominal = {"cpuxh": 8e5, "ssyej": 1.4e4, "spzejh": 2e4, "siqejh": 2e4, "yrphs": 0, "invbh": 5e4}
    factors = ("kphgk", "kpfkbh", "kpfibh", "kphv", "kssyej", "kyrphs")
    constant = {
        "iwbz": rate, "kiwb30": 1, "kiwbflx": 0.8,
        "iwb30": rate, "iwbflx": rate - 0.01, "iwbid": 0.007, "bobl30": 0.5, "tsuih": 0.33,
        "rpibhe": inflation, "bfinvbh": 0.02, "bfinvbhe": 0.02, "bfivbh": 0.01, "deprate": 0.01,
        "bobl": 0.8, "boblannu": 1, "nhlo": 30, "nhla": 20, "bafd": 0.02, "bafd1": 0.02,
        "tssyej": 0.006, "tsdl": 0, "bnbs": 0.001, "buibhx": 0.06, "gphk": 0, "gfkbh": 0,
    }
    # fmt: on
    return {
        **{name: Path(level, real=1) for name, level in real.items()},
        **dict.fromkeys(prices, Path(1, price=1)),
        **{name: Path(level, real=1, price=1) for name, level in nominal.items()},
        **dict.fromkeys(factors, 1),
        **constant,
    }


def wage_paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    """A constructed labour market, in which the real wage grows with the economy."""
    return {
        "lna": Path(300, real=1, price=1),
        **dict.fromkeys(("pcpn", "pyfbx"), Path(1, price=1)),
        **dict.fromkeys(("btyd", "btyde"), 0.48),
        "lah": Path(5e5, real=1, price=1),
        "tyd": Path(22_080, real=1, price=1),  # with uld, lah and tsya, it gives that btyd
        "uld": 100,
        "tsya": 0.08,
        **dict.fromkeys(("bulb", "bulbw"), 0.04),
        **dict.fromkeys(("ddloglna", "glna", "rdagp", "rdagpe"), 0),
    }


# Land price, investment, net stock and property value tax. Each vintage adds its repayment rate.
CLOSURE = (phgk, fibh, pkbh, fknbh, fibhl, fknbhl, fknbhe, phv, ssyej)
REST_OF_BLOCK = (bafd, rpibhe, bfinvbhe, nbs, yrphs)
# What the papers take as given, and Jul17x's block solves.
FOLLOWERS = (pknbh, rpibhe, bfinvbhe, nbs, yrphs)
RATES = {"iwbz": ("iwb30", "iwbflx")}
PINNED = ("phk", "fkbh")
TIED = {"fkbhw": "fkbh", "phkw": "phk", "pkbh": "pibh", "pknbh": "pibh"}
HOUSING_STEADY = Steady(housing_paths, pinned=PINNED, free=("gphk", "gfkbh", "cpuxh", "pibh"), tied=TIED)
WAGE_STEADY = Steady(wage_paths, pinned=("lna",), free=("glna",), tied={"bulb": "bulbw"})
WAGE_BLOCK = (ddloglna, bulbw, wage)

VINTAGE.block(
    "jul17x",
    "ADAM Jul17x's housing block",
    equations=(buibhx, fkbhw, phk, phkw, fkbh),
    closure=(*CLOSURE, *REST_OF_BLOCK),
    steady=HOUSING_STEADY,
    other_equations=(fcpuxh, iwb30, iwbflx, btyd, btyde, *WAGE_BLOCK),
    carried=(pknbh,),
    levers=RATES,
)
BTYDE_FOLLOWS = Caution(
    "btyd",
    unless="btyde",
    text="Here btyde follows btyd, so wages respond several times as much as in apr23.wage, where it stays. "
    "Hold btyde exogenous to compare the two.",
)
VINTAGE.block(
    "jul17x.wage",
    "ADAM Jul17x's wage block",
    equations=WAGE_BLOCK,
    closure=(btyde,),
    steady=WAGE_STEADY,
    cautions=(BTYDE_FOLLOWS,),
    trend="hp",  # by the mean, the fall in wage growth passes for a structural unemployment near 0
)
