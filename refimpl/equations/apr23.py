"""ADAM Apr23's wage, house-price and housing-capital relations, with their trend corrections."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.equations import adam, ecm, jul17x
from refimpl.equations.coefficients import Coefficients, fixed, given, published
from refimpl.equations.ecm import Residuals, hp_filter
from refimpl.equations.registry import Caution, Path, Steady
from refimpl.equations.series import Series, avgt, dif, dlog, lag, lead, observed
from refimpl.equations.variables import Dummy
from refimpl.equations.vintage import Vintage

PAPER = "Langsigtsvariable og langsigtsrelationer"

VARIABLES = """
fKbhwKK | desired stock, credit-corrected | mill. kr, volume | kreditkorrigeret ønsket boligkapital
fKbhw_HP | desired stock, HP-corrected | mill. kr, volume
buibhxKK | user-cost rate, credit-corrected | rate | kreditkorrigeret usercostrate
iwbid | mortgage administration fee | rate | bidragssats
akreal | lenders' cumulated credit standards; tightening is negative | survey balance | kreditvilkår
net_balance | the year's change in credit standards | survey balance | nettotal
rdagp | not defined in the paper | unknown
rdagpe | not defined in the paper | unknown
gphkKK | trend correction of the credit-corrected house price | growth per year | trendkorrektion
HP_gphk | HP trend correction of the house price | growth per year | trendkorrektion
"""

ERRATA = {
    11: "The general formula lacks a lead: the long-run constant takes next year's trend correction.",
    12: "Brackets are misplaced in the AR and logistic terms. They are read as in the identity for u and Jul17x.",
    13: "Several names are garbled, and two footnote marks look like powers. Jul17x's names are used.",
    14: "d8587 is -0.5, -0.5 and 1 in the paper, but 1 in all three years in Jul17x's variable list. The "
    "calendar follows the paper; a d8587 in the data wins.",
    15: "The AR term is no part of the short-run residual or of gphk, and ddloglna is lagged already.",
    16: "Not printed: gphk, gphkKK, gfkbh, the meaning of rdagp and rdagpe, the filter's sample and how akreal "
    "is made. The user supplies them; past the data, a trend correction repeats the last HP value.",
}

VINTAGE = Vintage(
    "apr23",
    title="ADAM Apr23",
    source=f"{PAPER}, Statistics Denmark",
    frequency=1,
    base_year=2010,
    builds_on=(jul17x.VINTAGE, ecm.VINTAGE),
    variables=VARIABLES,
    dummies={"d6608": Dummy("1 from 1966 through 2008", lambda year: (year >= 1966) & (year <= 2008))},
    trend_corrections=("gphkkk", "hp_gphk"),
    errata=ERRATA,
    aliases={"apr23.lna": "apr23.wage"},
)

# The paper prints no standard errors and lists no restrictions. Those that Jul17x has too, digit for
# digit, are taken to be fixed.
# fmt: off
WAGE = published(
    "lna", f"{PAPER}, wage relation", "1983:2019",
    acceleration=0.22965, prices=fixed(0.3), unemployment=-0.39865, dummy8587=0.01951, gap=fixed(-0.55),
    baseline_benefit=0.45181, benefit=fixed(0.1), b_rdagpe=-0.0422, b_rdagp=-0.0151, kbulbw=-0.18229,
)
GLNA = 0.02875
PRICE = published(
    "phk", f"{PAPER}, house-price relation", "1974:2019", {"ser": 0.03634},
    consumption=1.55509, usercost=-5.69049, dummy06=0.078022, gap=-0.884900, rho=0.624105,
    elasticity=fixed(0.30000), level=0.90301672,
)
PRICE_KK = published(
    "phk", f"{PAPER}, credit-corrected relation", "1974:2019", {"ser": 0.0337},
    consumption=1.44160, usercost=-6.28433, dummy06=0.070500, gap=-1.13421, rho=0.699087,
    elasticity=fixed(0.30000), level=0.919379038,
)
CREDIT = published("buibhxkk", f"{PAPER}, credit-corrected relation", credit=given(-0.00007))
CAPITAL = published(
    "fkbh", f"{PAPER}, housing-capital relation", "1969:2019",
    dlog_q=0.022068, subsidised=2.21992, consumption=0.050335, trend=0.101921, step6608=0.00291552,
    retirement=fixed(-1), gap=0.027, markup=-0.25100425, t1=given(0.0212046), t2=given(-37.51552),
)
# fmt: on


class PriceResiduals(NamedTuple):
    ek: Series
    el: Series
    e: Series
    u: Series


# The wage

ddloglna = VINTAGE.variant("apr23.ddloglna", jul17x.ddloglna)
wage = VINTAGE.variant("apr23.wage", jul17x.wage, coefficients=WAGE, printed={"glna": GLNA}, errata=(13, 14, 15))


@VINTAGE.equation("apr23.bulbw", derived=True, estimate_as="apr23.wage", errata=(16,))
def bulbw(btyde: Series, btyd: Series, rdagpe: Series, rdagp: Series, c: Coefficients = WAGE) -> Series:
    """Long-run unemployment rate."""
    return c.baseline_benefit * btyde + c.benefit * btyd + c.b_rdagpe * rdagpe + c.b_rdagp * rdagp + c.kbulbw


def _wage_terms(lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients) -> tuple[Series, Series]:
    """Wage growth less the price term, which trends; and the two terms that do not."""
    trending = dlog(lna) - c.prices * dlog(pcpn**0.5 * pyfbx**0.5)
    return trending, c.acceleration * ddloglna(lna) + c.unemployment * dif(bulb)


@VINTAGE.method("apr23.glna", errata=(13,))
def glna(
    lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients = WAGE, sample: slice | None = None
) -> Series:
    """The wage's trend correction by the mean."""
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    return avgt(trending - cyclical, sample)


@VINTAGE.method("apr23.hp_glna", errata=(16,), is_filter=True)
def hp_glna(
    lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients = WAGE, sample: slice | None = None
) -> Series:
    """The wage's trend correction with wage and price growth filtered, and the other terms at their mean."""
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    sample = observed(trending - cyclical, sample)
    return hp_filter(trending, sample=sample) - avgt(cyclical, sample)


@VINTAGE.method("apr23.wage.residuals", printed={"glna": GLNA})
def wage_residuals(
    lna: Series,
    pcpn: Series,
    pyfbx: Series,
    bulb: Series,
    bulbw: Series,
    d8587: Series,
    glna: Series,
    c: Coefficients = WAGE,
) -> Residuals:
    """The wage relation's short-run residual, gap and residual."""
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    ek, el = trending - cyclical - c.dummy8587 * d8587 - glna, bulb - bulbw
    return Residuals(ek, el, ek - c.gap * lag(el))


# The house price


@VINTAGE.equation("apr23.buibhx", errata=(13,))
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
    iwbid: Series,
) -> Series:
    """User-cost rate: as in Jul17x, plus the mortgage administration fee after tax."""
    before_fee = jul17x.buibhx(
        tsuih, bobl30, iwb30, iwbflx, bfinvbhe, rpibhe, yrphs, ssyej, spzejh, fknbhe, fknbh, phk, bafd
    )
    return before_fee + (1 - tsuih) * iwbid


@VINTAGE.equation("apr23.fkbhw", add_factor="JR", derived=True, estimate_as="apr23.phk")
def fkbhw(cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, c: Coefficients = PRICE) -> Series:
    """Desired housing stock."""
    return np.exp(np.log(cpuxh / pcpuxh) + c.elasticity * np.log(pcpuxh / (buibhx * phk)) + c.level)


@VINTAGE.equation("apr23.phk", add_factor="JR", correction=jul17x.PRICE_PARTS, errata=(12, 13, 15, 16))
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
    """House price, with AR(1) errors. gphk is lagged in the AR bracket."""
    s = jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c)
    m = s + gphk + c.gap * np.log(lag(fkbh) / lag(fkbhw))
    return lag(phk) * np.exp(m + c.rho * (dlog(lag(phk)) - lag(m)))


house_price = phk  # for the functions below, whose argument phk hides the name


@VINTAGE.method("apr23.gphk", errata=(15, 16))
def gphk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    d06: Series,
    c: Coefficients = PRICE,
    sample: slice | None = None,
) -> Series:
    """The house price's trend correction by the mean."""
    return avgt(dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c), sample)


@VINTAGE.method("apr23.hp_gphk", errata=(15, 16), is_filter=True)
def hp_gphk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    d06: Series,
    c: Coefficients = PRICE,
    sample: slice | None = None,
) -> Series:
    """The house price's trend correction by the HP trend, with d06 inside the filter."""
    return hp_filter(dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c), sample=sample)


@VINTAGE.method("apr23.phk.residuals", errata=(12,))
def phk_residuals(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    fkbh: Series,
    fkbhw: Series,
    d06: Series,
    gphk: Series,
    c: Coefficients = PRICE,
) -> PriceResiduals:
    """The house price's short-run residual, gap, residual, and residual after the AR term."""
    ek = dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c) - gphk
    el = np.log(fkbh / fkbhw)
    e = ek - c.gap * lag(el)
    return PriceResiduals(ek, el, e, e - c.rho * lag(e))


@VINTAGE.equation("apr23.fkbhw.hp", "fkbhw_hp", add_factor="JR", derived=True, errata=(11,))
def fkbhw_hp(
    cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, hp_gphk: Series, gphk: Series, c: Coefficients = PRICE
) -> Series:
    """Desired housing stock under the HP correction; note the lead."""
    return fkbhw(cpuxh, pcpuxh, buibhx, phk, c) * np.exp((lead(hp_gphk) - gphk) / c.gap)


@VINTAGE.equation("apr23.phk.hp", add_factor="JR", errata=(11, 12))
def phk_hp(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    fkbh: Series,
    fkbhw_hp: Series,
    d06: Series,
    hp_gphk: Series,
    c: Coefficients = PRICE,
) -> Series:
    """House price under the HP correction."""
    return house_price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw_hp, d06, hp_gphk, c)


# The credit-corrected variant


@VINTAGE.equation("apr23.akreal", errata=(16,))
def akreal(akreal: Series, net_balance: Series) -> Series:
    """Lenders' credit standards, cumulated from 0 before 2008; tightening is negative."""
    return lag(akreal) + net_balance


@VINTAGE.equation("apr23.buibhxkk")
def buibhxkk(buibhx: Series, akreal: Series, c: Coefficients = CREDIT) -> Series:
    """User-cost rate corrected for credit standards."""
    return buibhx + c.credit * akreal


@VINTAGE.equation("apr23.fkbhw.kk", "fkbhwkk", add_factor="JR", derived=True, estimate_as="apr23.phk.kk", errata=(13,))
def fkbhw_kk(cpuxh: Series, pcpuxh: Series, buibhxkk: Series, phk: Series, c: Coefficients = PRICE_KK) -> Series:
    """Desired housing stock at the credit-corrected user cost."""
    return fkbhw(cpuxh, pcpuxh, buibhxkk, phk, c)


KK_PARTS = replace(jul17x.PRICE_PARTS, g="gphkkk", longrun="fkbhwkk")


@VINTAGE.equation("apr23.phk.kk", add_factor="JR", correction=KK_PARTS, errata=(12, 13, 16))
def phk_kk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhxkk: Series,
    fkbh: Series,
    fkbhwkk: Series,
    d06: Series,
    gphkkk: Series,
    c: Coefficients = PRICE_KK,
) -> Series:
    """House price at the credit-corrected user cost."""
    return house_price(phk, cpuxh, pcpuxh, buibhxkk, fkbh, fkbhwkk, d06, gphkkk, c)


# Housing capital

phkw = VINTAGE.variant("apr23.phkw", jul17x.phkw, coefficients=CAPITAL, estimate_as="apr23.fkbh")


def _capital_short_run(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    nbs: Series,
    fcpuxh: Series,
    tid: Series,
    d6608: Series,
    bfivbh: Series,
    c: Coefficients,
) -> Series:
    return (
        c.dlog_q * dlog(phk / adam.building_cost(pibh, phgk))
        + c.subsidised * nbs / lag(fkbh)
        + c.consumption * dlog(fcpuxh)
        + c.trend * adam.trend_step(tid, c)
        + c.step6608 * d6608
        + c.retirement * bfivbh
    )


@VINTAGE.equation("apr23.fkbh", add_factor="JR", correction=jul17x.CAPITAL_PARTS, errata=(12, 16))
def fkbh(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    phkw: Series,
    nbs: Series,
    fcpuxh: Series,
    tid: Series,
    d6608: Series,
    bfivbh: Series,
    gfkbh: Series,
    c: Coefficients = CAPITAL,
) -> Series:
    """Housing capital. The left side is a relative change, and retirements cut it one for one."""
    s = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    return lag(fkbh) * (1 + (s + gfkbh + c.gap * np.log(lag(phk) / lag(phkw))))


@VINTAGE.method("apr23.gfkbh", errata=(16,))
def gfkbh(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    nbs: Series,
    fcpuxh: Series,
    tid: Series,
    d6608: Series,
    bfivbh: Series,
    c: Coefficients = CAPITAL,
    sample: slice | None = None,
) -> Series:
    """Housing capital's trend correction by the mean."""
    s = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    return avgt(dif(fkbh) / lag(fkbh) - s, sample)


@VINTAGE.method("apr23.hp_gfkbh", errata=(16,), is_filter=True)
def hp_gfkbh(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    nbs: Series,
    fcpuxh: Series,
    tid: Series,
    d6608: Series,
    bfivbh: Series,
    c: Coefficients = CAPITAL,
    sample: slice | None = None,
) -> Series:
    """Housing capital's trend correction by the HP trend."""
    s = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    return hp_filter(dif(fkbh) / lag(fkbh) - s, sample=sample)


@VINTAGE.method("apr23.fkbh.residuals")
def fkbh_residuals(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    phkw: Series,
    nbs: Series,
    fcpuxh: Series,
    tid: Series,
    d6608: Series,
    bfivbh: Series,
    gfkbh: Series,
    c: Coefficients = CAPITAL,
) -> Residuals:
    """Housing capital's short-run residual, gap and residual."""
    s = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    ek, el = dif(fkbh) / lag(fkbh) - s - gfkbh, np.log(phk / phkw)
    return Residuals(ek, el, ek - c.gap * lag(el))


# Models


def _paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    paths = jul17x.housing_paths(growth, inflation, rate)
    stocks = dict.fromkeys(("fkbhwkk", "fkbhw_hp"), paths["fkbh"])
    return paths | stocks | {"buibhxkk": paths["buibhx"], "akreal": 0, "gphkkk": 0, "hp_gphk": 0}


CLOSURE = (*jul17x.CLOSURE, jul17x.bafd, jul17x.fcpuxh)
WAGE_BLOCK = (ddloglna, bulbw, wage)

VINTAGE.block(
    "apr23",
    "ADAM Apr23's housing block",
    equations=(buibhx, fkbhw, phk, phkw, fkbh),
    closure=CLOSURE,
    steady=jul17x.HOUSING_STEADY,
    beside=WAGE_BLOCK,
    carried=jul17x.FOLLOWERS,
    levers=jul17x.RATES,
)
VINTAGE.block(
    "apr23.kk",
    "ADAM Apr23's housing block, credit-corrected",
    equations=(buibhx, buibhxkk, fkbhw_kk, phk_kk, phkw, fkbh),
    closure=CLOSURE,
    steady=Steady(
        _paths, pinned=jul17x.PINNED, free=("gphkkk", "gfkbh", "cpuxh", "pibh"), tied=jul17x.TIED | {"fkbhwkk": "fkbh"}
    ),
    carried=jul17x.FOLLOWERS,
    levers=jul17x.RATES,
)
VINTAGE.block(
    "apr23.hp",
    "ADAM Apr23's housing block, with the house price HP-corrected",
    equations=(buibhx, fkbhw_hp, phk_hp, phkw, fkbh),
    closure=CLOSURE,
    steady=replace(jul17x.HOUSING_STEADY, paths=_paths, tied=jul17x.TIED | {"fkbhw_hp": "fkbh", "hp_gphk": "gphk"}),
    carried=jul17x.FOLLOWERS,
    levers=jul17x.RATES,
)
BTYDE_STAYS = Caution(
    "btyd",
    unless="btyde",
    text="Here btyde stays when btyd moves, so wages respond far less than in jul17x.wage, where it follows. "
    "Shock btyde too for a change that is expected to last.",
)
WAGE_STEADY = replace(jul17x.WAGE_STEADY, stand_ins=("rdagp", "rdagpe"))
VINTAGE.block(
    "apr23.wage", "ADAM Apr23's wage block", equations=WAGE_BLOCK, steady=WAGE_STEADY, cautions=(BTYDE_STAYS,)
)
