"""The housing and wage equations of the release ADAM Jul17x, without add-factors and switches."""

import numpy as np

from refimpl.equations import adam
from refimpl.equations.coefficients import Coefficients, fixed, given, published
from refimpl.equations.registry import Caution, Correction, Path, Procedure, Steady
from refimpl.equations.series import Series, dif, dlog, lag
from refimpl.equations.variables import Dummy
from refimpl.equations.vintage import Vintage

SOURCE = "ADAM Jul17x model file"

PROCEDURES = {
    "jul17x.rates": Procedure("The two mortgage rates.", "adamref list jul17x.iwb30; adamref list jul17x.iwbflx"),
}

VINTAGE = Vintage(
    "jul17x",
    title="ADAM Jul17x",
    source=f"{SOURCE}, Statistics Denmark",
    frequency=1,
    base_year=2010,
    is_release=True,
    builds_on=(adam.VINTAGE,),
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

PRICE_PARTS = Correction("gphk", "fkbh", "fkbhw", "level", rho="rho")
CAPITAL_PARTS = Correction("gfkbh", "phk", "phkw", "markup")
WAGE_PARTS = Correction(
    "glna",
    "bulb",
    "bulbw",
    "kbulbw",
    logarithmic=False,
    averaged=("acceleration", "unemployment"),
    left_out=("dummy8587",),
)


@VINTAGE.equation("jul17x.wrapper", "x")
def wrapper(rhs: Series, j: Series, d: Series, z: Series) -> Series:
    """An equation with its additive add-factor j; the switch d = 1 fixes it at z."""
    return (rhs + j) * (1 - d) + z * d


@VINTAGE.equation("jul17x.wrapper.relative", "x")
def relative_wrapper(rhs: Series, jr: Series, d: Series, z: Series) -> Series:
    """An equation with its relative add-factor jr; the switch d = 1 fixes it at z."""
    return rhs * (1 + jr) * (1 - d) + z * d


@VINTAGE.equation("jul17x.rpibhe")
def rpibhe(rpibhe: Series, pibh: Series) -> Series:
    """Expected growth of the housing investment price."""
    return 0.8 * lag(rpibhe) + 0.2 * (pibh / lag(pibh) - 1)


@VINTAGE.equation("jul17x.bfinvbhe")
def bfinvbhe(bfinvbhe: Series, bfinvbh: Series) -> Series:
    """Expected depreciation rate."""
    return 0.8 * lag(bfinvbhe) + 0.2 * bfinvbh


@VINTAGE.equation("jul17x.iwb30")
def iwb30(kiwb30: Series, iwbz: Series) -> Series:
    """30-year mortgage rate."""
    return kiwb30 * iwbz


@VINTAGE.equation("jul17x.iwbflx")
def iwbflx(kiwbflx: Series, iwbz: Series) -> Series:
    """Adjustable mortgage rate."""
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
) -> Series:
    """User-cost rate: interest after tax, depreciation, half of inflation, taxes, half of repayment."""
    interest = adam.interest_after_tax(tsuih, bobl30, iwb30, iwbflx)
    tax = adam.housing_taxes(tsuih, yrphs, ssyej, spzejh, fknbhe, fknbh, phk)
    return interest + bfinvbhe - 0.5 * (1 - bfinvbhe) * rpibhe + tax + 0.5 * bafd


@VINTAGE.equation("jul17x.bafd")
def bafd(bobl: Series, boblannu: Series, iwb30: Series, nhlo: Series, nhla: Series) -> Series:
    """First-year repayment relative to debt, over bond loans and other financing (from Jul17x)."""

    def annuity(years: Series) -> Series:
        return iwb30 * (1 + iwb30) ** years / ((1 + iwb30) ** years - 1) - iwb30

    return bobl * (boblannu * annuity(nhlo) + (1 - boblannu) / nhlo) + (1 - bobl) * annuity(nhla)


@VINTAGE.equation("jul17x.fcpuxh")
def fcpuxh(cpuxh: Series, pcpuxh: Series) -> Series:
    """Volume of private consumption without housing."""
    return cpuxh / pcpuxh


@VINTAGE.equation("jul17x.fkbhw", add_factor="JR", derived=True, estimate_as="jul17x.phk")
def fkbhw(cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, tid: Series, c: Coefficients = PRICE) -> Series:
    """Desired housing stock. The logistic trend is still written there, with weight 0."""
    relative_price = np.log(pcpuxh / (buibhx * phk))
    trend = c.trend * adam.logistic(tid, c)
    return np.exp(np.log(cpuxh / pcpuxh) + trend + c.elasticity * relative_price + c.level)


def price_short_run(cpuxh: Series, pcpuxh: Series, buibhx: Series, d06: Series, c: Coefficients) -> Series:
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
) -> Series:
    """House price, with AR(1) errors. gphk is not lagged in the AR bracket."""
    m = price_short_run(cpuxh, pcpuxh, buibhx, d06, c) + c.gap * np.log(lag(fkbh) / lag(fkbhw))
    return lag(phk) * np.exp(m + gphk + c.rho * (dlog(lag(phk)) - (lag(m) + gphk)))


@VINTAGE.equation("jul17x.phgk")
def phgk(phk: Series, kphgk: Series) -> Series:
    """Price of building land, which follows the house price."""
    return phk * kphgk


@VINTAGE.equation("jul17x.nbs", factor="bnbs")
def nbs(bnbs: Series, fkbh: Series) -> Series:
    """Subsidised dwellings under construction."""
    return bnbs * lag(fkbh)


@VINTAGE.equation("jul17x.phkw", add_factor="JR", derived=True, estimate_as="jul17x.fkbh")
def phkw(pibh: Series, phgk: Series, c: Coefficients = CAPITAL) -> Series:
    """Long-run house price: the cost of a new dwelling times a mark-up."""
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
) -> Series:
    """Housing capital, driven by Tobin's q and subsidised building."""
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
def fibh(fkbh: Series, bfivbh: Series, pkbh: Series, pibh: Series, kpfkbh: Series) -> Series:
    """Gross housing investment: growth of the stock plus retirements."""
    return (dif(fkbh) + bfivbh * lag(fkbh)) * lag(pkbh) / lag(pibh) * kpfkbh


@VINTAGE.equation("jul17x.pkbh", add_factor="JR")
def pkbh(pkbh: Series, pibh: Series) -> Series:
    """Deflator of the gross housing stock."""
    return lag(pkbh) * pibh / lag(pibh)


@VINTAGE.equation("jul17x.pknbh", add_factor="JR")
def pknbh(pknbh: Series, pibh: Series) -> Series:
    """Deflator of the net housing stock."""
    return lag(pknbh) * pibh / lag(pibh)


@VINTAGE.equation("jul17x.fknbh")
def fknbh(fibh: Series, kpfibh: Series, pibh: Series, pknbh: Series, bfinvbh: Series, fknbh: Series) -> Series:
    """Net housing stock."""
    return fibh / kpfibh * lag(pibh) / lag(pknbh) + (1 - bfinvbh) * lag(fknbh)


@VINTAGE.equation("jul17x.fibhl", add_factor="JR", inner_add_factor=("J", "jfibhl"))
def fibhl(nbs: Series) -> Series:
    """Investment in rented dwellings."""
    return 1.5 * nbs


@VINTAGE.equation("jul17x.fknbhl", add_factor="JR")
def fknbhl(fibhl: Series, kpfibh: Series, pibh: Series, pknbh: Series, bfinvbh: Series, fknbhl: Series) -> Series:
    """Net stock of rented dwellings."""
    return fknbh(fibhl, kpfibh, pibh, pknbh, bfinvbh, fknbhl)


@VINTAGE.equation("jul17x.fknbhe")
def fknbhe(fknbh: Series, fknbhl: Series) -> Series:
    """Net stock of owner-occupied dwellings."""
    return fknbh - fknbhl


@VINTAGE.equation("jul17x.phv")
def phv(phk: Series, kphv: Series) -> Series:
    """Assessed house price."""
    return (0.5 * phk + 0.5 * lag(phk)) * kphv


@VINTAGE.equation("jul17x.ssyej", inner_add_factor=("JR", "jrsssyej"))
def ssyej(fknbhe: Series, phv: Series, tssyej: Series, kssyej: Series) -> Series:
    """Property value tax."""
    return lag(fknbhe) * phv * tssyej * kssyej


@VINTAGE.equation("jul17x.yrphs", factor="tsdl")
def yrphs(phv: Series, fknbhe: Series, tsdl: Series, kyrphs: Series) -> Series:
    """Taxable imputed rent."""
    return phv * lag(fknbhe) * tsdl * kyrphs


@VINTAGE.equation("jul17x.btyd", add_factor="JR")
def btyd(tyd: Series, uld: Series, lah: Series, tsya: Series) -> Series:
    """Replacement rate: benefit per recipient over annual pay after labour market contribution."""
    return (tyd / uld) / (lah * (1 - tsya) * 0.001)


@VINTAGE.equation("jul17x.btyde", add_factor="JR")
def btyde(btyd: Series) -> Series:
    """The replacement rate's baseline estimate."""
    return btyd


@VINTAGE.equation("jul17x.ddloglna", derived=True, errata=(15,))
def ddloglna(lna: Series) -> Series:
    """Last year's acceleration of the wage."""
    return dlog(lag(lna)) - dlog(lag(lna, 2))


@VINTAGE.equation("jul17x.bulbw", derived=True, estimate_as="jul17x.wage")
def bulbw(btyde: Series, btyd: Series, c: Coefficients = WAGE) -> Series:
    """Long-run unemployment rate."""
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
) -> Series:
    """Hourly wage, driven by prices and the unemployment gap."""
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
    beside=(fcpuxh, iwb30, iwbflx, btyd, btyde, *WAGE_BLOCK),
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
)
