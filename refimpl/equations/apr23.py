"""ADAM Apr23's wage, house-price and housing-capital relations, with their trend corrections."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.equations import adam, ecm, jul17x
from refimpl.equations.declare.coefficients import Coefficients, fixed, given, published
from refimpl.equations.declare.parts import Caution, Path, Steady
from refimpl.equations.declare.series import Array, Series, avgt, dif, dlog, lag, lead, observed
from refimpl.equations.declare.variables import Default, Dummy, Variable
from refimpl.equations.declare.vintage import Vintage
from refimpl.equations.ecm import Residuals, hp_filter

PAPER = "Langsigtsvariable og langsigtsrelationer"

UNDEFINED = Default(0, "the paper does not define them")
# fmt: off
VARIABLES = (
    Variable("fKbhwKK", "desired stock, credit-corrected", "mill. kr, volume", "kreditkorrigeret ønsket boligkapital"),
    Variable("fKbhw_HP", "desired stock, HP-corrected", "mill. kr, volume"),
    Variable("buibhxKK", "user-cost rate, credit-corrected", "rate", "kreditkorrigeret usercostrate",
             is_definition=True),
    Variable("iwbid", "mortgage administration fee", "rate", "bidragssats", driver="rates", highest=0.1),
    Variable("akreal", "lenders' cumulated credit standards; tightening is negative", "survey balance", "kreditvilkår",
             driver="credit"),
    Variable("net_balance", "the year's change in credit standards", "survey balance", "nettotal"),
    Variable("rdagp", "not defined in the paper", "unknown", driver="benefits", if_absent=UNDEFINED),
    Variable("rdagpe", "not defined in the paper", "unknown", driver="benefits", if_absent=UNDEFINED),
    Variable("gphkKK", "trend correction of the credit-corrected house price", "growth per year", "trendkorrektion"),
    Variable("HP_gphk", "HP trend correction of the house price", "growth per year", "trendkorrektion"),
)
# fmt: on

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
    """Short-run residual, the gap, the equation's residual, and what the AR term leaves of it."""

    ek: Array
    el: Array
    e: Array
    u: Array


# The wage

ddloglna = VINTAGE.variant(
    "apr23.ddloglna",
    jul17x.ddloglna,
    section="section 2",
    example="""
    >>> adamref.apr23.ddloglna(lna=[273, 282, 291, 300]).round(4)
    array([   nan,    nan,    nan, -0.001])
    """,
)
wage = VINTAGE.variant(
    "apr23.wage",
    jul17x.wage,
    section="section 2",
    coefficients=WAGE,
    printed={"glna": GLNA},
    errata=(13, 14, 15),
    example="""
    >>> adamref.apr23.wage(
    ...     lna=[291, 300], ddloglna=0, pcpn=[1.04, 1.06], pyfbx=[1.04, 1.06], bulb=[0.045, 0.04],
    ...     bulbw=[0.04, 0.04], d8587=0, glna=0.02875,
    ... ).round(2)
    array([   nan, 300.98])
    """,
)


@VINTAGE.equation("apr23.bulbw", section="section 2", derived=True, estimate_as="apr23.wage", errata=(16,))
def bulbw(btyde: Series, btyd: Series, rdagpe: Series, rdagp: Series, c: Coefficients = WAGE) -> Array:
    """Long-run unemployment rate.

    >>> print(adamref.apr23.bulbw(btyde=0.48, btyd=0.48, rdagpe=0, rdagp=0).round(4))
    0.0826
    """
    return c.baseline_benefit * btyde + c.benefit * btyd + c.b_rdagpe * rdagpe + c.b_rdagp * rdagp + c.kbulbw


def _wage_terms(lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients) -> tuple[Array, Array]:
    """Wage growth less the price term, which trends; and the two terms that do not."""
    trending = dlog(lna) - c.prices * dlog(pcpn**0.5 * pyfbx**0.5)
    cyclical = c.acceleration * ddloglna(lna) + c.unemployment * dif(bulb)
    return trending, cyclical


@VINTAGE.method("apr23.glna", section="section 2", errata=(13,))
def glna(
    lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients = WAGE, sample: slice | None = None
) -> Array:
    """The wage's trend correction by the mean.

    >>> result = adamref.apr23.glna(
    ...     lna=[273, 282, 291, 300], pcpn=[1, 1.02, 1.04, 1.06], pyfbx=[1, 1.02, 1.04, 1.06],
    ...     bulb=[0.055, 0.05, 0.045, 0.04],
    ... )
    >>> print(result.round(4))
    0.023
    """
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    return avgt(trending - cyclical, sample)


@VINTAGE.method(
    "apr23.hp_glna",
    section="section 2",
    returns="HP trend correction of the wage [growth per year]",
    errata=(16,),
    is_filter=True,
)
def hp_glna(
    lna: Series, pcpn: Series, pyfbx: Series, bulb: Series, c: Coefficients = WAGE, sample: slice | None = None
) -> Array:
    """The wage's trend correction with wage and price growth filtered, and the other terms at their mean.

    >>> adamref.apr23.hp_glna(
    ...     lna=[255, 264, 273, 282, 291, 300], pcpn=[0.96, 0.98, 1, 1.02, 1.04, 1.06],
    ...     pyfbx=[0.96, 0.98, 1, 1.02, 1.04, 1.06], bulb=[0.065, 0.06, 0.055, 0.05, 0.045, 0.04],
    ... ).round(4)
    array([   nan,    nan,    nan, 0.0247, 0.0239, 0.023 ])
    """
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    sample = observed(trending - cyclical, sample)
    return hp_filter(trending, sample=sample) - avgt(cyclical, sample)


@VINTAGE.method(
    "apr23.wage.residuals",
    section="section 2",
    returns="ek and e [growth per year], and el [rate]",
    printed={"glna": GLNA},
)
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
    """The wage relation's short-run residual, gap and residual.

    >>> adamref.apr23.wage_residuals(
    ...     lna=[273, 282, 291, 300], pcpn=[1, 1.02, 1.04, 1.06], pyfbx=[1, 1.02, 1.04, 1.06],
    ...     bulb=[0.055, 0.05, 0.045, 0.04], bulbw=0.04, d8587=0, glna=0.02875,
    ... ).e.round(4)
    array([   nan,    nan,    nan, -0.003])
    """
    trending, cyclical = _wage_terms(lna, pcpn, pyfbx, bulb, c)
    ek = trending - cyclical - c.dummy8587 * d8587 - glna
    el = bulb - bulbw
    return Residuals(ek, el, ek - c.gap * lag(el))  # type: ignore[arg-type]


# The house price


@VINTAGE.equation("apr23.buibhx", section="appendix", errata=(13,))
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
) -> Array:
    """User-cost rate: as in Jul17x, plus the mortgage administration fee after tax.

    >>> adamref.apr23.buibhx(
    ...     tsuih=0.33, bobl30=0.5, iwb30=0.045, iwbflx=0.035, bfinvbhe=0.02, rpibhe=0.02, yrphs=0, ssyej=14e3,
    ...     spzejh=20e3, fknbhe=[1.98e6, 1.99e6, 2e6], fknbh=[2.46e6, 2.48e6, 2.5e6], phk=1.1, bafd=0.02,
    ...     iwbid=0.007,
    ... ).round(4)
    array([   nan,    nan, 0.0654])
    """
    interest = adam.interest_after_tax(tsuih, bobl30, iwb30, iwbflx)
    tax = adam.housing_taxes(tsuih, yrphs, ssyej, spzejh, fknbhe, fknbh, phk)
    fee = (1 - tsuih) * iwbid
    return interest + bfinvbhe - 0.5 * (1 - bfinvbhe) * rpibhe + tax + 0.5 * bafd + fee


@VINTAGE.equation("apr23.fkbhw", section="section 3", add_factor="JR", derived=True, estimate_as="apr23.phk")
def fkbhw(cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, c: Coefficients = PRICE) -> Array:
    """Desired housing stock.

    >>> print(adamref.apr23.fkbhw(cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1).round())
    4550057.0
    """
    return np.exp(np.log(cpuxh / pcpuxh) + c.elasticity * np.log(pcpuxh / (buibhx * phk)) + c.level)


@VINTAGE.equation(
    "apr23.phk", section="section 3", add_factor="JR", correction=jul17x.PRICE_PARTS, errata=(12, 13, 15, 16)
)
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
    """House price, with AR(1) errors. gphk is lagged in the AR bracket.

    >>> adamref.apr23.phk(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3, gphk=-0.015,
    ... ).round(4)
    array([   nan,    nan, 1.0962])
    """
    growth = (
        c.consumption * dlog(cpuxh / pcpuxh)
        + c.usercost * dif(buibhx)
        + dlog(pcpuxh)
        + c.dummy06 * d06
        + gphk
        + c.gap * np.log(lag(fkbh) / lag(fkbhw))
    )
    last_residual = dlog(lag(phk)) - lag(growth)
    return lag(phk) * np.exp(growth + c.rho * last_residual)


house_price = phk  # for the functions below, whose argument phk hides the name


@VINTAGE.method("apr23.gphk", section="section 3", errata=(15, 16))
def gphk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    d06: Series,
    c: Coefficients = PRICE,
    sample: slice | None = None,
) -> Array:
    """The house price's trend correction by the mean.

    >>> result = adamref.apr23.gphk(
    ...     phk=[1.01, 1.04, 1.07, 1.1], cpuxh=[775e3, 800e3, 825e3, 850e3], pcpuxh=[1, 1.02, 1.04, 1.06],
    ...     buibhx=[0.057, 0.058, 0.059, 0.06], d06=0,
    ... )
    >>> print(result.round(4))
    -0.003
    """
    return avgt(dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c), sample)


@VINTAGE.method("apr23.hp_gphk", section="section 3", errata=(15, 16), is_filter=True)
def hp_gphk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    d06: Series,
    c: Coefficients = PRICE,
    sample: slice | None = None,
) -> Array:
    """The house price's trend correction by the HP trend, with d06 inside the filter.

    >>> adamref.apr23.hp_gphk(
    ...     phk=[1.01, 1.04, 1.07, 1.1], cpuxh=[775e3, 800e3, 825e3, 850e3], pcpuxh=[1, 1.02, 1.04, 1.06],
    ...     buibhx=[0.057, 0.058, 0.059, 0.06], d06=0,
    ... ).round(4)
    array([    nan, -0.0034, -0.003 , -0.0025])
    """
    return hp_filter(dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c), sample=sample)


@VINTAGE.method("apr23.phk.residuals", section="section 3", returns="ek, el, e and u [log]", errata=(12,))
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
    """The house price's short-run residual, gap, residual, and residual after the AR term.

    >>> adamref.apr23.phk_residuals(
    ...     phk=[1.01, 1.04, 1.07, 1.1], cpuxh=[775e3, 800e3, 825e3, 850e3], pcpuxh=[1, 1.02, 1.04, 1.06],
    ...     buibhx=[0.057, 0.058, 0.059, 0.06], fkbh=[4.35e6, 4.4e6, 4.45e6, 4.5e6],
    ...     fkbhw=[4.37e6, 4.42e6, 4.47e6, 4.52e6], d06=0, gphk=-0.015,
    ... ).e.round(4)
    array([   nan, 0.0075, 0.008 , 0.0085])
    """
    ek = dlog(phk) - jul17x.price_short_run(cpuxh, pcpuxh, buibhx, d06, c) - gphk
    el = np.log(fkbh / fkbhw)
    e = ek - c.gap * lag(el)
    u = e - c.rho * lag(e)
    return PriceResiduals(ek, el, e, u)


@VINTAGE.equation("apr23.fkbhw.hp", "fkbhw_hp", section="section 3", add_factor="JR", derived=True, errata=(11,))
def fkbhw_hp(
    cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, hp_gphk: Series, gphk: Series, c: Coefficients = PRICE
) -> Array:
    """Desired housing stock under the HP correction; note the lead.

    >>> adamref.apr23.fkbhw_hp(
    ...     cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1, hp_gphk=[-0.015, -0.015], gphk=-0.015,
    ... ).round()
    array([4550057.,      nan])
    """
    return fkbhw(cpuxh, pcpuxh, buibhx, phk, c) * np.exp((lead(hp_gphk) - gphk) / c.gap)


@VINTAGE.equation("apr23.phk.hp", section="section 3", add_factor="JR", errata=(11, 12))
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
) -> Array:
    """House price under the HP correction.

    >>> adamref.apr23.phk_hp(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw_hp=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3, hp_gphk=[-0.015] * 3,
    ... ).round(4)
    array([   nan,    nan, 1.0962])
    """
    return house_price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw=fkbhw_hp, d06=d06, gphk=hp_gphk, c=c)


# The credit-corrected variant


@VINTAGE.equation("apr23.akreal", section="appendix", errata=(16,))
def akreal(akreal: Series, net_balance: Series) -> Array:
    """Lenders' credit standards, cumulated from 0 before 2008; tightening is negative.

    >>> adamref.apr23.akreal(akreal=[-40, -50], net_balance=-10).round(2)
    array([ nan, -50.])
    """
    return lag(akreal) + net_balance


@VINTAGE.equation("apr23.buibhxkk", section="appendix")
def buibhxkk(buibhx: Series, akreal: Series, c: Coefficients = CREDIT) -> Array:
    """User-cost rate corrected for credit standards.

    >>> print(adamref.apr23.buibhxkk(buibhx=0.06, akreal=-50).round(4))
    0.0635
    """
    return buibhx + c.credit * akreal


@VINTAGE.equation(
    "apr23.fkbhw.kk",
    "fkbhwkk",
    section="appendix",
    add_factor="JR",
    derived=True,
    estimate_as="apr23.phk.kk",
    errata=(13,),
)
def fkbhw_kk(cpuxh: Series, pcpuxh: Series, buibhxkk: Series, phk: Series, c: Coefficients = PRICE_KK) -> Array:
    """Desired housing stock at the credit-corrected user cost.

    >>> print(adamref.apr23.fkbhw_kk(cpuxh=850e3, pcpuxh=1.06, buibhxkk=0.06, phk=1.1).round())
    4625119.0
    """
    return fkbhw(cpuxh, pcpuxh, buibhxkk, phk, c)


KK_PARTS = replace(jul17x.PRICE_PARTS, g="gphkkk", longrun="fkbhwkk")


@VINTAGE.equation("apr23.phk.kk", section="appendix", add_factor="JR", correction=KK_PARTS, errata=(12, 13, 16))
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
) -> Array:
    """House price at the credit-corrected user cost.

    >>> adamref.apr23.phk_kk(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhxkk=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhwkk=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3, gphkkk=-0.015,
    ... ).round(4)
    array([   nan,    nan, 1.0966])
    """
    return house_price(phk, cpuxh, pcpuxh, buibhx=buibhxkk, fkbh=fkbh, fkbhw=fkbhwkk, d06=d06, gphk=gphkkk, c=c)


# Housing capital

phkw = VINTAGE.variant(
    "apr23.phkw",
    jul17x.phkw,
    section="section 4",
    coefficients=CAPITAL,
    estimate_as="apr23.fkbh",
    example="""
    >>> print(adamref.apr23.phkw(pibh=1.4, phgk=1.2).round(4))
    1.0581
    """,
)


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
) -> Array:
    """The terms of `fkbh` that its trend correction balances."""
    return (
        c.dlog_q * dlog(phk / adam.building_cost(pibh, phgk))
        + c.subsidised * nbs / lag(fkbh)
        + c.consumption * dlog(fcpuxh)
        + c.trend * adam.trend_step(tid, c)
        + c.step6608 * d6608
        + c.retirement * bfivbh
    )


@VINTAGE.equation("apr23.fkbh", section="section 4", add_factor="JR", correction=jul17x.CAPITAL_PARTS, errata=(12, 16))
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
) -> Array:
    """Housing capital. The left side is a relative change, and retirements cut it one for one.

    >>> adamref.apr23.fkbh(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     phkw=[1.04, 1.06, 1.08], nbs=4500, fcpuxh=[780e3, 790e3, 800e3], tid=[2010, 2011, 2012], d6608=0,
    ...     bfivbh=0.01, gfkbh=0.01,
    ... ).round()
    array([     nan,      nan, 4464902.])
    """
    growth = (
        c.dlog_q * dlog(phk / adam.building_cost(pibh, phgk))
        + c.subsidised * nbs / lag(fkbh)
        + c.consumption * dlog(fcpuxh)
        + c.trend * adam.trend_step(tid, c)
        + c.step6608 * d6608
        + c.retirement * bfivbh
        + gfkbh
        + c.gap * np.log(lag(phk) / lag(phkw))
    )
    return lag(fkbh) * (1 + growth)


@VINTAGE.method("apr23.gfkbh", section="section 4", errata=(16,))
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
) -> Array:
    """Housing capital's trend correction by the mean.

    >>> result = adamref.apr23.gfkbh(
    ...     fkbh=[4.35e6, 4.4e6, 4.45e6, 4.5e6], phk=[1.01, 1.04, 1.07, 1.1], pibh=[1.34, 1.36, 1.38, 1.4],
    ...     phgk=[1.08, 1.12, 1.16, 1.2], nbs=4500, fcpuxh=[770e3, 780e3, 790e3, 800e3],
    ...     tid=[2009, 2010, 2011, 2012], d6608=0, bfivbh=0.01,
    ... )
    >>> print(result.round(4))
    0.0182
    """
    short_run = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    return avgt(dif(fkbh) / lag(fkbh) - short_run, sample)


@VINTAGE.method(
    "apr23.hp_gfkbh",
    section="section 4",
    returns="HP trend correction of housing capital [growth per year]",
    errata=(16,),
    is_filter=True,
)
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
) -> Array:
    """Housing capital's trend correction by the HP trend.

    >>> adamref.apr23.hp_gfkbh(
    ...     fkbh=[4.3e6, 4.35e6, 4.4e6, 4.45e6, 4.5e6], phk=[0.98, 1.01, 1.04, 1.07, 1.1],
    ...     pibh=[1.32, 1.34, 1.36, 1.38, 1.4], phgk=[1.04, 1.08, 1.12, 1.16, 1.2], nbs=4500,
    ...     fcpuxh=[760e3, 770e3, 780e3, 790e3, 800e3], tid=[2008, 2009, 2010, 2011, 2012], d6608=0, bfivbh=0.01,
    ... ).round(4)
    array([   nan,    nan, 0.0183, 0.0182, 0.0181])
    """
    short_run = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    return hp_filter(dif(fkbh) / lag(fkbh) - short_run, sample=sample)


@VINTAGE.method("apr23.fkbh.residuals", section="section 4", returns="ek and e [growth per year], and el [log]")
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
    """Housing capital's short-run residual, gap and residual.

    >>> adamref.apr23.fkbh_residuals(
    ...     fkbh=[4.35e6, 4.4e6, 4.45e6, 4.5e6], phk=[1.01, 1.04, 1.07, 1.1], pibh=[1.34, 1.36, 1.38, 1.4],
    ...     phgk=[1.08, 1.12, 1.16, 1.2], phkw=[1.02, 1.04, 1.06, 1.08], nbs=4500,
    ...     fcpuxh=[770e3, 780e3, 790e3, 800e3], tid=[2009, 2010, 2011, 2012], d6608=0, bfivbh=0.01, gfkbh=0.01,
    ... ).e.round(4)
    array([   nan,    nan, 0.0082, 0.0079])
    """
    short_run = _capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh, c)
    ek = dif(fkbh) / lag(fkbh) - short_run - gfkbh
    el = np.log(phk / phkw)
    return Residuals(ek, el, ek - c.gap * lag(el))


# Models


def _paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    paths = jul17x.housing_paths(growth, inflation, rate)
    stocks = dict.fromkeys(("fkbhwkk", "fkbhw_hp"), paths["fkbh"])
    return paths | stocks | {"buibhxkk": paths["buibhx"], "akreal": 0, "gphkkk": 0, "hp_gphk": 0}


CLOSURE = (*jul17x.CLOSURE, jul17x.bafd, jul17x.fcpuxh)
WAGE_BLOCK = (ddloglna, bulbw, wage)

VOLUME_ALONE = Caution(
    "fcpuxh",
    unless="cpuxh",
    text="Without its identity, fcpuxh moves building alone, so a fall in it raises prices. The demand for housing "
    "reads cpuxh: give that the same shock.",
    is_refusal=True,
)
VINTAGE.block(
    "apr23",
    "ADAM Apr23's housing block",
    equations=(buibhx, fkbhw, phk, phkw, fkbh),
    closure=CLOSURE,
    steady=jul17x.HOUSING_STEADY,
    other_equations=WAGE_BLOCK,
    carried=jul17x.FOLLOWERS,
    levers=jul17x.RATES,
    cautions=(VOLUME_ALONE,),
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
    cautions=(VOLUME_ALONE,),
)
VINTAGE.block(
    "apr23.hp",
    "ADAM Apr23's housing block, with the house price HP-corrected",
    equations=(buibhx, fkbhw_hp, phk_hp, phkw, fkbh),
    closure=CLOSURE,
    steady=replace(jul17x.HOUSING_STEADY, paths=_paths, tied=jul17x.TIED | {"fkbhw_hp": "fkbh", "hp_gphk": "gphk"}),
    carried=jul17x.FOLLOWERS,
    levers=jul17x.RATES,
    cautions=(VOLUME_ALONE,),
)
BTYDE_STAYS = Caution(
    "btyd",
    unless="btyde",
    text="Here btyde stays when btyd moves, so wages respond far less than in jul17x.wage, where it follows. "
    "Shock btyde too for a change that is expected to last.",
)
WAGE_STEADY = replace(jul17x.WAGE_STEADY, stand_ins=("rdagp", "rdagpe"))
VINTAGE.block(
    "apr23.wage",
    "ADAM Apr23's wage block",
    equations=WAGE_BLOCK,
    steady=WAGE_STEADY,
    cautions=(BTYDE_STAYS,),
    trend="hp",
)
