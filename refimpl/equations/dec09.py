"""ADAM Dec09's housing equations."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

import numpy as np

from refimpl.equations import adam, jul17x, stat
from refimpl.equations.declare.coefficients import Coefficient, Coefficients, fixed, given, published
from refimpl.equations.declare.parts import Correction, Steady
from refimpl.equations.declare.series import Array, Series, avgt, dif, dlog, lag
from refimpl.equations.declare.variables import Size, Variable
from refimpl.equations.declare.vintage import Vintage

PAPER = "Supplerende dokumentation af boligligningerne"

# fmt: off
VARIABLES = (
    Variable("invbh", "depreciation of dwellings", "mill. kr", "afskrivninger",
             driver="supply", size=Size(("pibh", "fkbh"), 2e-4, 0.2)),
    Variable("fCp", "private consumption", "mill. kr, volume", "privatforbrug"),
    Variable("U", "population", "1000 persons", "befolkning"),
    Variable("fCpU", "private consumption per head", "1000 kr, volume", "forbrug pr. indbygger"),
    Variable("bafd1", "first-year repayment relative to debt", "rate", "afdragsandel",
             driver="rates", is_definition=True),
    Variable("Siqejh", "property tax on dwellings", "mill. kr", "ejendomsskat", driver="taxes", size=adam.HOUSING_TAX),
    Variable("interest", "interest after tax", "rate", "rente efter skat"),
    Variable("tax", "housing taxes over the dwelling's value", "rate", "boligskat"),
    Variable("depreciation", "depreciation over the dwelling's value", "rate", "afskrivning"),
    Variable("repayment", "first-year repayment relative to debt", "rate", "afdrag"),
    Variable("inflation", "expected price growth", "rate", "inflation"),
)
# fmt: on

ERRATA = {
    1: "The trend's constant appears as 25.1489, 25.14856 and 25.14886. Only the first gives the printed "
    "midpoint, and it is the default; set t2 to use another.",
    2: "The LR statistic is printed as 3.6516, but the log-likelihoods give 3.6390. The verdict stands.",
    3: "'Std.afv' is the standard deviation of the left side, with divisor n-1, not of the residual.",
    4: "R2 is the squared correlation of actual and fitted values, which under restrictions is not 1 - SSR/TSS.",
    5: "The 1% point of chi2(1) is printed as 6.6340; it is 6.6349.",
    6: "aa5 multiplies fitted less actual, so its negative value means positive autocorrelation: rho = -aa5.",
    7: "The formula for gphk leaves consumption undeflated. It is deflated here, as in the equation.",
    8: "One rendering closes the aa5 bracket too early. It covers every lagged term.",
    9: "Small slips in names and headings, and the standard error of t1 is cut off rather than rounded.",
    10: "After the split, the lagged gap averages -mean(e)/aa3, which is near zero but not zero.",
}

SYMBOLS = (
    Variable("trend", "the logistic trend, which rises from 0 to 1", "share"),
    Variable("a3_split", "constant of the desired stock", "log"),
)

VINTAGE = Vintage(
    "dec09",
    title="ADAM Dec09",
    source=f"{PAPER}, Statistics Denmark",
    frequency=1,
    base_year=None,  # not stated, and it cannot be 2010, so only the residuals can tell
    builds_on=(jul17x.VINTAGE, stat.VINTAGE),
    variables=VARIABLES,
    symbols=SYMBOLS,
    errata=ERRATA,
    aliases={"dec09.phk.model": "dec09.phk", "dec09.fkbh.model": "dec09.fkbh"},
)

# The paper prints the trend's constant in three ways; table 1's is the default (E1).
PRINTED_T2 = {"table 1": -25.1489, "desired stock": -25.14856, "capital": -25.14886}
T1, T2 = given(0.014956), given(PRINTED_T2["table 1"])

# fmt: off
TREND = published(
    "trend", f"{PAPER}, table 1", "1967:2006", {"loglik": 84.7521, "r2": 0.972412, "sd_y": 0.177304},
    t1=(T1.value, 0.000408), t2=(T2.value, 0.811800),
)
PRICE_FREE = published(
    "phk", f"{PAPER}, table 2(a)", "1973:2006", {"loglik": 70.2907, "r2": 0.830295, "sd_y": 0.075430},
    a1=(0.266033, 0.102879), a2=(0.128992, 0.025171), a3=(1.14291, 0.132995),
    aa1=(1.95705, 0.295592), aa2=(-6.28580, 0.781087), aa3=(-1.93387, 0.387690),
    aa4=(0.082020, 0.038592), aa5=(-0.320474, 0.211760), t1=T1, t2=T2,
)
PRICE_RESTRICTED = published(
    "phk", f"{PAPER}, table 2(b)", "1973:2006", {"loglik": 68.4712, "r2": 0.811372, "sd_y": 0.075430},
    a1=(0.376697, 0.264255), a2=fixed(0.18756), a3=(0.864632, 0.260851),
    aa1=(1.66115, 0.242223), aa2=(-6.16943, 0.755183), aa3=(-1.59852, 0.397439),
    aa4=(0.087485, 0.039796), aa5=(-0.537720, 0.188704), t1=T1, t2=T2,
)
PRICE = published(
    "phk", f"{PAPER}, table 3", "1973:2006", PRICE_RESTRICTED.statistics,
    **{**PRICE_RESTRICTED.entries, "a3": Coefficient(0.873954, 0.260280)},
)
GPHK = -0.01490
CAPITAL_FREE = published(
    "fkbh", f"{PAPER}, table 4(a)", "1968:2006",
    {"loglik": 176.386, "lm1": 0.811415, "r2": 0.944796, "sd_y": 0.011330},
    b1=(0.016191, 0.007033), b2=(0.017431, 0.003066), b3=(0.739553, 0.273292),
    b4=(0.248585, 0.037716), b5=(0.016643, 0.001167), t1=T1, t2=T2,
)
CAPITAL = published(
    "fkbh", f"{PAPER}, table 4(b)", "1968:2006",
    {"loglik": 173.171, "lm1": 3.81640, "r2": 0.935969, "sd_y": 0.011330},
    b1=(0.014538, 0.007493), b2=fixed(0.02500), b3=(0.861840, 0.287658),
    b4=(0.234438, 0.039900), b5=(0.017690, 0.001164), t1=T1, t2=T2,
)
# fmt: on


@VINTAGE.equation("dec09.trend_input", "fcpu", section="section 2", uses=("dec09.fcpu",), errata=(3, 9))
def trend_input(tid: Series, c: Coefficients = TREND) -> Array:
    """Consumption per head on its log-linear trend, the first step of the logistic trend (equation 1).

    >>> print(adamref.dec09.trend_input(tid=2012).round(2))
    140.13
    """
    return np.exp(c.t1 * tid + c.t2)


@VINTAGE.equation("dec09.fcpu", section="section 2")
def fcpu(fcp: Series, u: Series) -> Array:
    """Private consumption per head, the left side of equation 1.

    >>> print(adamref.dec09.fcpu(fcp=900e3, u=5500).round(2))
    163.64
    """
    return fcp / u


@VINTAGE.equation("dec09.trend", section="section 2", estimate_as="dec09.trend_input", errata=(1,))
def trend(tid: Series, c: Coefficients = TREND) -> Array:
    """The logistic trend: one half in 1969, and above 0.95 from 1977.

    >>> adamref.dec09.trend(tid=[1960, 1969, 1977]).round(3)
    array([0.033, 0.497, 0.952])
    """
    return adam.logistic(tid, c)


@VINTAGE.equation("dec09.buibhx", section="section 3")
def buibhx(
    tsuih: Series,
    bobl30: Series,
    iwb30: Series,
    iwbflx: Series,
    yrphs: Series,
    ssyej: Series,
    siqejh: Series,
    fknbhe: Series,
    fknbh: Series,
    phk: Series,
    invbh: Series,
    pibh: Series,
    fkbh: Series,
    rpibhe: Series,
    bafd1: Series,
) -> Array:
    """User-cost rate: interest after tax, taxes, depreciation, and half of repayment less inflation.

    >>> adamref.dec09.buibhx(
    ...     tsuih=0.33, bobl30=0.5, iwb30=0.045, iwbflx=0.035, yrphs=0, ssyej=14e3, siqejh=20e3,
    ...     fknbhe=[1.98e6, 1.99e6, 2e6], fknbh=[2.46e6, 2.48e6, 2.5e6], phk=1.1, invbh=50e3, pibh=1.4,
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], rpibhe=0.02, bafd1=0.02,
    ... ).round(4)
    array([   nan,    nan, 0.0553])
    """
    interest = adam.interest_after_tax(tsuih, bobl30, iwb30, iwbflx)
    tax = adam.housing_taxes(tsuih, yrphs, ssyej, siqejh, fknbhe, fknbh, phk)
    depreciation = invbh / (pibh * lag(fkbh) / 1.85)
    return interest + tax + depreciation - 0.5 * rpibhe + 0.5 * bafd1


@VINTAGE.equation("dec09.hybrid", "buibhx", section="section 3")
def hybrid(interest: Series, tax: Series, depreciation: Series, repayment: Series, inflation: Series) -> Array:
    """User-cost rate as the mean of the pure user cost and the first year's payment.

    >>> result = adamref.dec09.hybrid(interest=0.03, tax=0.01, depreciation=0.02, repayment=0.02, inflation=0.02)
    >>> print(result.round(4))
    0.06
    """
    usercost = interest - inflation + tax + depreciation
    payment = interest + repayment + tax + depreciation
    return 0.5 * usercost + 0.5 * payment


@VINTAGE.equation(
    "dec09.fkbhw", section="section 4", add_factor="JR", derived=True, estimate_as="dec09.phk", errata=(1, 9)
)
def fkbhw(cpuxh: Series, pcpuxh: Series, buibhx: Series, phk: Series, tid: Series, c: Coefficients = PRICE) -> Array:
    """Desired housing stock (equation *).

    >>> print(adamref.dec09.fkbhw(cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1, tid=2012).round())
    4714293.0
    """
    relative_price = np.log(pcpuxh / (buibhx * phk))
    return np.exp(np.log(cpuxh / pcpuxh) + c.a1 * adam.logistic(tid, c) + c.a2 * relative_price + c.a3)


PRICE_PARTS = Correction(g="gphk", actual="fkbh", longrun="fkbhw", constant="a3", gap="aa3", rho="aa5", rho_sign=-1)


@VINTAGE.equation(
    "dec09.phk",
    section="section 5",
    add_factor="JR",
    printed={"gphk": GPHK},
    correction=PRICE_PARTS,
    errata=(2, 4, 6, 8),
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
    """House price, with AR(1) errors and the constant split (equation **). gphk is not lagged.

    >>> adamref.dec09.phk(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3, gphk=-0.015,
    ... ).round(4)
    array([   nan,    nan, 1.0973])
    """
    growth = (
        c.aa1 * dlog(cpuxh / pcpuxh)
        + c.aa2 * dif(buibhx)
        + dlog(pcpuxh)
        + c.aa4 * d06
        + c.aa3 * np.log(lag(fkbh) / lag(fkbhw))
    )
    last_overshoot = lag(growth) + gphk - dlog(lag(phk))
    return lag(phk) * np.exp(growth + gphk + c.aa5 * last_overshoot)


@VINTAGE.equation("dec09.phk.free", section="section 4", add_factor="JR", uses=("dec09.fkbhw.free",), errata=(2, 4, 6))
def phk_unsplit(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    fkbh: Series,
    fkbhw: Series,
    d06: Series,
    c: Coefficients = PRICE_FREE,
) -> Array:
    """House price with its one constant in the desired stock (equation *).

    >>> adamref.dec09.phk_unsplit(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3,
    ... ).round(4)
    array([   nan,    nan, 1.1109])
    """
    growth = (
        c.aa1 * dlog(cpuxh / pcpuxh)
        + c.aa2 * dif(buibhx)
        + dlog(pcpuxh)
        + c.aa4 * d06
        + c.aa3 * np.log(lag(fkbh) / lag(fkbhw))
    )
    last_overshoot = lag(growth) - dlog(lag(phk))
    return lag(phk) * np.exp(growth + c.aa5 * last_overshoot)


fkbhw_free = VINTAGE.variant(
    "dec09.fkbhw.free",
    fkbhw,
    section="section 4",
    coefficients=PRICE_FREE,
    estimate_as="dec09.phk.free",
    example="""
    >>> print(adamref.dec09.fkbhw_free(cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1, tid=2012).round())
    4693998.0
    """,
)
fkbhw_restricted = VINTAGE.variant(
    "dec09.fkbhw.restricted",
    fkbhw,
    section="section 4",
    coefficients=PRICE_RESTRICTED,
    estimate_as="dec09.phk.restricted",
    example="""
    >>> print(adamref.dec09.fkbhw_restricted(cpuxh=850e3, pcpuxh=1.06, buibhx=0.06, phk=1.1, tid=2012).round())
    4670551.0
    """,
)
phk_restricted = VINTAGE.variant(
    "dec09.phk.restricted",
    phk_unsplit,
    section="section 4",
    coefficients=PRICE_RESTRICTED,
    uses=("dec09.fkbhw.restricted",),
    example="""
    >>> adamref.dec09.phk_restricted(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], fkbh=[4.4e6, 4.45e6, 4.5e6], fkbhw=[4.42e6, 4.47e6, 4.52e6],
    ...     d06=[0] * 3,
    ... ).round(4)
    array([   nan,    nan, 1.1049])
    """,
)


@VINTAGE.method("dec09.gphk", section="section 5", errata=(7, 10))
def gphk(
    phk: Series,
    cpuxh: Series,
    pcpuxh: Series,
    buibhx: Series,
    d06: Series,
    c: Coefficients = PRICE,
    sample: slice | None = None,
) -> Array:
    """Trend correction of the house price: its mean growth less the mean of the short-run terms.

    >>> result = adamref.dec09.gphk(
    ...     phk=[1.04, 1.07, 1.1], cpuxh=[800e3, 825e3, 850e3], pcpuxh=[1.02, 1.04, 1.06],
    ...     buibhx=[0.058, 0.059, 0.06], d06=0,
    ... )
    >>> print(result.round(4))
    -0.0034
    """
    short_run = c.aa1 * dlog(cpuxh / pcpuxh) + c.aa2 * dif(buibhx) + dlog(pcpuxh) + c.aa4 * d06
    return avgt(dlog(phk) - short_run, sample)


@VINTAGE.equation("dec09.const_split", "a3_split", section="section 5", printed={"gphk": GPHK}, errata=(10,))
def const_split(gphk: Series, c: Coefficients = PRICE_RESTRICTED) -> Array:
    """The desired stock's constant once gphk has moved to the short run.

    >>> print(adamref.dec09.const_split(gphk=-0.015).round(4))
    0.874
    """
    return c.a3 + gphk / c.aa3


CAPITAL_PARTS = Correction(g="b5", actual="phk", longrun="0.8*pibh + 0.2*phgk", gap="b2")


@VINTAGE.equation("dec09.fkbh", section="section 6", add_factor="JR", correction=CAPITAL_PARTS, errata=(1, 4, 5))
def fkbh(
    fkbh: Series, phk: Series, pibh: Series, phgk: Series, nbs: Series, tid: Series, c: Coefficients = CAPITAL
) -> Array:
    """Housing capital, driven by Tobin's q and subsidised building (table 4).

    >>> adamref.dec09.fkbh(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012],
    ... ).round()
    array([     nan,      nan, 4508923.])
    """
    q = phk / adam.building_cost(pibh, phgk)
    return lag(fkbh) * np.exp(
        c.b1 * dlog(q) + c.b2 * np.log(lag(q)) + c.b3 * nbs / lag(fkbh) + c.b4 * adam.trend_step(tid, c) + c.b5
    )


fkbh_free = VINTAGE.variant(
    "dec09.fkbh.free",
    fkbh,
    section="section 6",
    coefficients=CAPITAL_FREE,
    example="""
    >>> adamref.dec09.fkbh_free(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012],
    ... ).round()
    array([     nan,      nan, 4511295.])
    """,
)


@VINTAGE.tool("dec09.lr_price", section="section 4", returns="the statistic, and its degrees of freedom", errata=(2,))
def lr_price() -> stat.Test:
    """Likelihood-ratio test of a2 = 0.18756, from the printed log-likelihoods.

    >>> round(adamref.dec09.lr_price().value, 3)
    3.639
    """
    return stat.lr(PRICE_FREE.statistics["loglik"], PRICE_RESTRICTED.statistics["loglik"], 1)


@VINTAGE.tool("dec09.lr_capital", section="section 6", returns="the statistic, and its degrees of freedom", errata=(5,))
def lr_capital() -> stat.Test:
    """Likelihood-ratio test of b2 = 0.025, from the printed log-likelihoods.

    >>> round(adamref.dec09.lr_capital().value, 3)
    6.43
    """
    return stat.lr(CAPITAL_FREE.statistics["loglik"], CAPITAL.statistics["loglik"], 1)


@VINTAGE.equation("dec09.invbh", section="an input in section 3", add_factor="JR")
def invbh(bfinvbh: Series, pknbh: Series, fknbh: Series) -> Array:
    """Depreciation in current prices. The paper has no equation for it; this is Jul17x's, with pknbh as deflator.

    >>> adamref.dec09.invbh(bfinvbh=0.021, pknbh=1.4, fknbh=[2.48e6, 2.5e6]).round()
    array([   nan, 72912.])
    """
    return bfinvbh * pknbh * lag(fknbh)


bafd1 = VINTAGE.variant(
    "dec09.bafd1",
    jul17x.bafd,
    section="an input in section 3",
    variable="bafd1",
    example="""
    >>> print(adamref.dec09.bafd1(bobl=0.8, boblannu=1, iwb30=0.045, nhlo=30, nhla=20).round(4))
    0.0195
    """,
)

VINTAGE.block(
    "dec09",
    "ADAM Dec09's housing block",
    equations=(buibhx, fkbhw, phk, fkbh),
    closure=(*jul17x.CLOSURE, bafd1),
    # With one constant in the capital equation, it is the level of q that yields steady growth.
    steady=Steady(jul17x.housing_paths, pinned=jul17x.PINNED, free=("gphk", "cpuxh", "pibh"), tied=jul17x.TIED),
    carried=(jul17x.pknbh, jul17x.rpibhe, jul17x.nbs, jul17x.yrphs, invbh),
    levers=jul17x.RATES,
)
