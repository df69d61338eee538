"""The 2018 study of the housing capital relation: Tobin's q, table 1, table 2 and box 1."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

import numpy as np

from refimpl.base.errors import InputError
from refimpl.equations import adam, apr23, jul17x
from refimpl.equations.declare.coefficients import UNPRINTED, Coefficients, fixed, given, published
from refimpl.equations.declare.parts import Path, Procedure, StandIn, Steady
from refimpl.equations.declare.series import Array, Series, dif, dlog, lag
from refimpl.equations.declare.variables import Dummy, Variable
from refimpl.equations.declare.vintage import Function, Vintage, entry_of

PAPER = "Hvad med boligkapitalrelationens fit?"

OLD_T1, OLD_T2 = given(0.022902), given(-40.86210)
ILLEGIBLE = given(None)  # the new trend of columns 4 to 6 (E17)
BASE_YEAR = 2010


def _tests(adj_r2: float, ser: float, lm1: float, jb: float, f: float, forecast: float) -> dict[str, float]:
    return {"adj_r2": adj_r2, "ser": ser, "lm1": lm1, "jb": jb, "f": f, "forecast_chi2": forecast}


# fmt: off
TABLE1 = published(
    "fkbh", f"{PAPER}, table 1", "1968:2013", {"adj_r2": 0.8973, "ser": 0.0033, "lm1": 2.9163, "f": 2.15},
    dlog_q=(0.01611, 0.00775), lagged_q=fixed(0.0250), subsidised=fixed(1.5000), trend=(0.11001, 0.01249),
    step6805=(0.01211, 0.00132), dummy99=(-0.01633, 0.00332), dummy05=(-0.01474, 0.00345),
    constant=(0.01015, 0.00115), t1=OLD_T1, t2=OLD_T2,
)
COL1 = published(
    "fkbh", f"{PAPER}, table 2, column 1", "1968:2013", _tests(0.8967, 0.0033, 2.2158, 0.5624, 3.4538, 0.9413),
    dlog_q=(0.01526, 0.00782), lagged_q=(0.02126, 0.00418), subsidised=fixed(1.5), trend=(0.11044, 0.01253),
    step6805=(0.01034, 0.00238), dummy99=(-0.01576, 0.00339), dummy05=(-0.01344, 0.00375),
    constant=(0.01018, 0.00116), t1=OLD_T1, t2=OLD_T2,
)
COL2 = published(
    "fkbh", f"{PAPER}, table 2, column 2", "1969:2013", _tests(0.9043, 0.0030, 0.2228, 0.0557, 2.3973, 1.0043),
    dlog_q=(0.02730, 0.00768), lagged_q=(0.02270, 0.00431), subsidised=fixed(1.5), trend=(0.10854, 0.01151),
    step6805=(0.00753, 0.00190), dummy99=(-0.01517, 0.00311), dummy05=(-0.01211, 0.00333),
    constant=(0.01038, 0.00107), t1=OLD_T1, t2=OLD_T2,
)
COL3 = published(
    "fibh", f"{PAPER}, table 2, column 3", "1969:2013", _tests(0.9255, 0.0024, 1.4597, 0.4676, 1.8391, 0.9163),
    dlog_q=(0.03173, 0.00624), lagged_q=(0.02498, 0.00344), subsidised=fixed(1.5), trend=(0.10165, 0.00944),
    pass_through=(0.43355, 0.17356), step6805=(0.00505, 0.00171), dummy99=(-0.00730, 0.00347),
    dummy05=(-0.00481, 0.00346), constant=(0.01557, 0.00170), t1=OLD_T1, t2=OLD_T2,
)
COL4 = published(  # its printed standard errors repeat column 3's, and are left out (E19)
    "fibh", f"{PAPER}, table 2, column 4", "1969:2013", _tests(0.9378, 0.0022, 1.8449, 9.2596, 8.4589, 1.7688),
    dlog_q=0.03369, lagged_q=0.02455, subsidised=fixed(1.5), trend=0.12562, step6808=0.00437,
    constant=0.01737, t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL5 = published(
    "fibh", f"{PAPER}, table 2, column 5", "1969:2013", _tests(0.9487, 0.0020, 1.5437, 3.2201, 3.6814, 0.7607),
    dlog_q=(0.02497, 0.00609), lagged_q=(0.02493, 0.00207), subsidised=fixed(1.5),
    consumption=(0.04221, 0.01758), trend=(0.12536, 0.00866), step6808=(0.00386, 0.00114),
    constant=(0.01727, 0.00090), t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL6 = published(
    "fibh", f"{PAPER}, table 2, column 6", "1969:2013", _tests(0.9469, 0.0020, 2.0684, 0.7711, 2.4327, 1.0562),
    dlog_q=fixed(0.03), lagged_q=fixed(0.03), subsidised=fixed(1.6),
    consumption=(0.03604, 0.01453), trend=(0.12259, 0.00874), step6808=(0.00491, 0.00104),
    constant=(0.01742, 0.00091), t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL6_FREE_NBS = published(
    "fibh", f"{PAPER}, a variant of column 6", "1969:2013",
    dlog_q=fixed(0.03), lagged_q=fixed(0.03), subsidised=1.78, consumption=UNPRINTED, trend=UNPRINTED,
    step6808=UNPRINTED, constant=UNPRINTED, t1=ILLEGIBLE, t2=ILLEGIBLE,
)
BOX = published(
    "box1", f"{PAPER}, box 1", a=UNPRINTED, b=UNPRINTED, b0=UNPRINTED, b1=UNPRINTED, c=UNPRINTED, d=UNPRINTED
)
# fmt: on

NEW_TREND = StandIn(
    "Apr23's logistic trend",
    {"fibh.t1": apr23.CAPITAL.t1, "fibh.t2": apr23.CAPITAL.t2},
    in_place_of="the illegible one",
)
# Box 1 prints no numbers. These borrow from columns 3 and 6, and ADAM's elasticity of 0.3.
BOX_VALUES = StandIn(
    "illustrative values",
    {
        "box1.a": 0.03,
        "box1.b": 0.01,
        "box1.b0": COL3.constant,
        "box1.b1": COL3.pass_through,
        "box1.c": 1 / 0.3,
        "box1.d": 0,
    },
)

# fmt: off
VARIABLES = (
    Variable("phgkx", "imputed price of building land", "index", "imputeret grundpris",
             driver="building_costs", is_definition=True, is_scaled=True),
    Variable("kphgkx", "scales the imputed land price to 1 in 2010", "factor", driver="building_costs"),
    Variable("deprate", "depreciation rate on the gross stock", "rate", "afskrivningsrate",
             driver="supply", closes_identity=True),
)
# fmt: on

ERRATA = {
    17: "The new logistic trend of columns 4 to 6 and most symbols of box 1 are illegible. The user supplies "
    "t1 and t2, or picks Apr23's trend as a stand-in.",
    18: "Column 1's coefficient on lagged q is 0.0216 in the text and 0.02126 in the table. The table's value "
    "reproduces the F statistic, and is used.",
    19: "Column 4's standard errors seem copied from column 3, and are treated as unknown.",
    20: "It is the lagged trend that is one half in 1973; the trend's own midpoint is 1971.97.",
    21: "The study has two depreciation rates: bfinvbhe on the net stock, and deprate on the gross stock.",
    22: "Table 1 has 0.01611 and 0.11001 where Jul17x has 0.016129 and 0.109949. Each keeps its own.",
}

PROCEDURES = {
    "fit18.box1": Procedure(
        "Box 1's two models.", "adamref simulate fit18.box1.net; adamref simulate fit18.box1.gross"
    ),
    "fit18.depreciation_shock": Procedure(
        "Column 6 with higher depreciation, with and without pass-through.", "adamref experiment depreciation"
    ),
}

SYMBOLS = (
    Variable("q", "Tobin's q", "index"),
    Variable("q_phk", "Tobin's q", "index"),
    Variable("q_x", "Tobin's q", "index"),
    Variable("q_new", "Tobin's q", "index"),
    Variable("market_growth", "growth of the stock without subsidised building", "per cent a year"),
    Variable("market_investment", "investment without subsidised building", "per cent of the stock"),
    Variable("phk_over_phgk", "rise of the house price over that of the official land price", "factor"),
    Variable("phgkx_over_phk", "rise of the imputed land price over that of the house price", "factor"),
    Variable("area", "floor area of a dwelling", "m2"),
    Variable("ceiling", "highest price allowed", "kr per m2"),
    Variable("h", "housing stock", "volume"),
    Variable("i", "gross investment", "as h"),
    Variable("p", "house price, where building cost is 1", "index"),
    Variable("y", "income", "volume"),
    Variable("delta", "depreciation rate", "rate"),
)

VINTAGE = Vintage(
    "fit18",
    title="The 2018 capital study",
    source=f"{PAPER}, Statistics Denmark",
    frequency=1,
    base_year=BASE_YEAR,
    builds_on=(jul17x.VINTAGE,),
    variables=VARIABLES,
    symbols=SYMBOLS,
    dummies={
        "s6805": Dummy("1 through 2005", lambda year: year <= 2005),
        "s6808": Dummy("1 through 2008", lambda year: year <= 2008),
    },
    stand_ins=(NEW_TREND, BOX_VALUES),
    errata=ERRATA,
    aliases={"fit18.deprate": "fit18.depreciation"},
    procedures=PROCEDURES,
)


@VINTAGE.equation("fit18.q", section="footnote 1")
def q(phk: Series, pibh: Series, phgk: Series) -> Array:
    """Tobin's q with the official land price.

    >>> print(adamref.fit18.q(phk=1.1, pibh=1.4, phgk=1.2).round(4))
    0.8088
    """
    return phk / adam.building_cost(pibh, phgk)


@VINTAGE.equation("fit18.q_phk", section="the text at figure 5")
def q_phk(phk: Series, pibh: Series) -> Array:
    """Tobin's q with the house price standing in for land.

    >>> print(adamref.fit18.q_phk(phk=1.1, pibh=1.4).round(4))
    0.8209
    """
    return q(phk, pibh, phk)


@VINTAGE.equation("fit18.phgkx", section="footnote 4", derived=True, errata=(21,))
def phgkx(buibhx: Series, phk: Series, bfinvbhe: Series, kphgkx: Series) -> Array:
    """Imputed land price: land does not depreciate. It needs buibhx above bfinvbhe.

    >>> print(adamref.fit18.phgkx(buibhx=0.06, phk=1.1, bfinvbhe=0.02, kphgkx=0.7).round(4))
    1.155
    """
    # Through the logarithm, so that a user cost below depreciation fails and yields no negative price.
    return kphgkx * np.exp(np.log(buibhx * phk) - np.log(buibhx - bfinvbhe))


@VINTAGE.method("fit18.kphgkx", section="footnote 4", derived=True)
def kphgkx(buibhx: Series, phk: Series, bfinvbhe: Series, tid: Series) -> Array:
    """The factor that makes the imputed land price 1 in 2010.

    >>> adamref.fit18.kphgkx(buibhx=0.06, phk=[0.97, 1.0], bfinvbhe=0.02, tid=[2009, 2010]).round(4)
    array([0.6667])
    """
    base = phgkx(buibhx, phk, bfinvbhe, 1)[..., np.asarray(tid) == BASE_YEAR]
    if base.shape[-1] != 1 or not np.isfinite(base).all():
        raise InputError(f"phgkx is scaled to 1 in {BASE_YEAR}, and cannot be computed then. Supply kphgkx.")
    return 1 / base


@VINTAGE.equation("fit18.q_x", section="the text at figure 5")
def q_x(phk: Series, pibh: Series, phgkx: Series) -> Array:
    """Tobin's q with the imputed land price.

    >>> print(adamref.fit18.q_x(phk=1.1, pibh=1.4, phgkx=1.2).round(4))
    0.8088
    """
    return q(phk, pibh, phgkx)


@VINTAGE.equation("fit18.q_new", section="the text at figure 5")
def q_new(phk: Series, pibh: Series, phgkx: Series) -> Array:
    """Tobin's q with the imputed land price at land's share of the 2010 valuations.

    >>> print(adamref.fit18.q_new(phk=1.1, pibh=1.4, phgkx=1.2).round(4))
    0.8148
    """
    return phk / (0.75 * pibh + 0.25 * phgkx)


@VINTAGE.tool("fit18.land_factor", section="the text at figure 5", returns="the lift [factor]")
def land_factor(phk_over_phgk: float = 1.84, phgkx_over_phk: float = 1.49) -> float:
    """The factor by which the imputation lifts the land price from 1997 to 2016.

    >>> round(adamref.fit18.land_factor(), 2)
    2.74
    """
    return phk_over_phgk * phgkx_over_phk


@VINTAGE.tool("fit18.max_price", section="the text before table 2", returns="the price [mill. kr]")
def max_price(area: float = 85, ceiling: float = 17660) -> float:
    """Price of a subsidised dwelling in mill. kr, from square metres and the ceiling in kr for each.

    >>> round(adamref.fit18.max_price(area=85), 2)
    1.5
    """
    return area * ceiling / 1e6


@VINTAGE.equation("fit18.market_growth", section="footnote 2")
def market_growth(fkbh: Series, nbs: Series) -> Array:
    """Growth of the stock without subsidised building, in per cent.

    >>> adamref.fit18.market_growth(fkbh=[4.45e6, 4.5e6], nbs=4500).round(4)
    array([   nan, 0.9719])
    """
    return 100 * (dif(fkbh) - 1.5 * nbs) / lag(fkbh)


@VINTAGE.equation("fit18.market_investment", section="footnote 5")
def market_investment(fibh: Series, nbs: Series, fkbh: Series) -> Array:
    """Investment without subsidised building, in per cent of the stock.

    >>> adamref.fit18.market_investment(fibh=100e3, nbs=4500, fkbh=[4.45e6, 4.5e6]).round(4)
    array([   nan, 2.0955])
    """
    return 100 * (fibh - 1.5 * nbs) / lag(fkbh)


@VINTAGE.equation("fit18.depreciation", "deprate", section="footnote 7", derived=True, errata=(21,))
def depreciation(fibh: Series, pkbh: Series, pibh: Series, fkbh: Series) -> Array:
    """Depreciation rate on the gross stock (footnote 7).

    >>> adamref.fit18.depreciation(fibh=100e3, pkbh=[1.38, 1.4], pibh=[1.38, 1.4], fkbh=[4.45e6, 4.5e6]).round(4)
    array([   nan, 0.0112])
    """
    return (fibh - lag(pkbh) / lag(pibh) * dif(fkbh)) / lag(fkbh)


@VINTAGE.equation("fit18.stock", "fkbh", section="footnote 7", add_factor="JR", errata=(21,))
def stock(fkbh: Series, fibh: Series, deprate: Series, pkbh: Series, pibh: Series) -> Array:
    """Footnote 7 solved for the stock; it closes the columns that explain investment.

    >>> adamref.fit18.stock(
    ...     fkbh=[4.45e6, 4.5e6], fibh=100e3, deprate=0.01, pkbh=[1.38, 1.4], pibh=[1.38, 1.4],
    ... ).round()
    array([     nan, 4505500.])
    """
    return lag(fkbh) + (fibh - deprate * lag(fkbh)) * lag(pibh) / lag(pkbh)


@VINTAGE.equation("fit18.col1", "fkbh", section="table 2", add_factor="JR", errata=(18, 20))
def col1(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    nbs: Series,
    tid: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL1,
) -> Array:
    """Growth of the stock, with the official land price.

    >>> adamref.fit18.col1(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], s6805=0, d99=0, d05=0,
    ... ).round()
    array([     nan,      nan, 4481828.])
    """
    tobins_q = q(phk, pibh, phgk)
    dummies = c.step6805 * s6805 + c.dummy99 * d99 + c.dummy05 * d05
    growth = (
        c.dlog_q * dlog(tobins_q)
        + c.lagged_q * np.log(lag(tobins_q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + dummies
        + c.constant
    )
    return lag(fkbh) * np.exp(growth)


table1 = VINTAGE.variant(
    "fit18.table1",
    col1,
    section="table 1",
    coefficients=TABLE1,
    errata=(20, 22),
    example="""
    >>> adamref.fit18.table1(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgk=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], s6805=0, d99=0, d05=0,
    ... ).round()
    array([     nan,      nan, 4478011.])
    """,
)


@VINTAGE.equation("fit18.col2", "fkbh", section="table 2", add_factor="JR")
def col2(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL2,
) -> Array:
    """Growth of the stock, with the imputed land price.

    >>> adamref.fit18.col2(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], s6805=0, d99=0, d05=0,
    ... ).round()
    array([     nan,      nan, 4482556.])
    """
    tobins_q = q_new(phk, pibh, phgkx)
    dummies = c.step6805 * s6805 + c.dummy99 * d99 + c.dummy05 * d05
    growth = (
        c.dlog_q * dlog(tobins_q)
        + c.lagged_q * np.log(lag(tobins_q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + dummies
        + c.constant
    )
    return lag(fkbh) * np.exp(growth)


@VINTAGE.equation("fit18.col3", "fibh", section="table 2", errata=(21,))
def col3(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    deprate: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL3,
) -> Array:
    """Gross investment, with part of depreciation passed through.

    >>> adamref.fit18.col3(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], deprate=0.01, s6805=0, d99=0, d05=0,
    ... ).round()
    array([   nan,    nan, 72833.])
    """
    tobins_q = q_new(phk, pibh, phgkx)
    dummies = c.step6805 * s6805 + c.dummy99 * d99 + c.dummy05 * d05
    investment_rate = (
        c.dlog_q * dlog(tobins_q)
        + c.lagged_q * np.log(lag(tobins_q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + c.pass_through * deprate
        + dummies
        + c.constant
    )
    return lag(fkbh) * investment_rate


@VINTAGE.equation("fit18.col4", "fibh", section="table 2", errata=(17, 19))
def col4(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    s6808: Series,
    c: Coefficients = COL4,
) -> Array:
    """Gross investment, with a new logistic trend and one step dummy.

    >>> invented = adamref.fit18.COL4.replace(t1=0.0212, t2=-37.5)
    >>> adamref.fit18.col4(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], s6808=0, c=invented,
    ... ).round()
    array([   nan,    nan, 62038.])
    """
    tobins_q = q_new(phk, pibh, phgkx)
    investment_rate = (
        c.dlog_q * dlog(tobins_q)
        + c.lagged_q * np.log(lag(tobins_q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + c.step6808 * s6808
        + c.constant
    )
    return lag(fkbh) * investment_rate


@VINTAGE.equation("fit18.col5", "fibh", section="table 2", errata=(17,))
def col5(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    fcpuxh: Series,
    s6808: Series,
    c: Coefficients = COL5,
) -> Array:
    """Gross investment, with consumption growth too. Column 6 is the paper's proposal.

    >>> invented = adamref.fit18.COL5.replace(t1=0.0212, t2=-37.5)
    >>> adamref.fit18.col5(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], fcpuxh=[780e3, 790e3, 800e3], s6808=0, c=invented,
    ... ).round()
    array([   nan,    nan, 63246.])
    """
    tobins_q = q_new(phk, pibh, phgkx)
    investment_rate = (
        c.dlog_q * dlog(tobins_q)
        + c.lagged_q * np.log(lag(tobins_q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
        + c.consumption * dlog(fcpuxh)
        + c.step6808 * s6808
        + c.constant
    )
    return lag(fkbh) * investment_rate


col6 = VINTAGE.variant(
    "fit18.col6",
    col5,
    section="table 2",
    coefficients=COL6,
    example="""
    >>> invented = adamref.fit18.COL6.replace(t1=0.0212, t2=-37.5)
    >>> adamref.fit18.col6(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], fcpuxh=[780e3, 790e3, 800e3], s6808=0, c=invented,
    ... ).round()
    array([   nan,    nan, 59396.])
    """,
)
col6_free_nbs = VINTAGE.variant(
    "fit18.col6.free_nbs",
    col5,
    section="the text after table 2",
    coefficients=COL6_FREE_NBS,
    example="""
    >>> invented = adamref.fit18.COL6_FREE_NBS.replace(
    ...     consumption=0.04, trend=0.12, step6808=0.005, constant=0.017, t1=0.0212, t2=-37.5,
    ... )
    >>> adamref.fit18.col6_free_nbs(
    ...     fkbh=[4.4e6, 4.45e6, 4.5e6], phk=[1.04, 1.07, 1.1], pibh=[1.36, 1.38, 1.4], phgkx=[1.12, 1.16, 1.2],
    ...     nbs=4500, tid=[2010, 2011, 2012], fcpuxh=[780e3, 790e3, 800e3], s6808=0, c=invented,
    ... ).round()
    array([   nan,    nan, 58559.])
    """,
)


@VINTAGE.equation("fit18.box1.net", "h", section="box 1", errata=(17,))
def box_net(h: Series, p: Series, c: Coefficients = BOX) -> Array:
    """The stock h, growing with the house price p (1).

    >>> invented = adamref.fit18.BOX.replace(a=0.03, b=0.01, b0=0.016, b1=0.4, c=3.3, d=0)
    >>> adamref.fit18.box_net(h=[100, 102], p=1.1, c=invented).round(2)
    array([   nan, 101.29])
    """
    return lag(h) * (1 + (c.a * np.log(p) + c.b))


@VINTAGE.equation("fit18.box1.identity", "i", section="box 1")
def box_identity(h: Series, delta: Series) -> Array:
    """Gross investment i: growth of the stock plus depreciation (2).

    >>> adamref.fit18.box_identity(h=[100, 102], delta=0.01).round(4)
    array([nan,  3.])
    """
    return dif(h) + delta * lag(h)


@VINTAGE.equation("fit18.box1.stock", "h", section="box 1")
def box_stock(h: Series, i: Series, delta: Series) -> Array:
    """The identity (2), solved for the stock.

    >>> adamref.fit18.box_stock(h=[100, 102], i=3, delta=0.01).round(2)
    array([ nan, 102.])
    """
    return (1 - delta) * lag(h) + i


@VINTAGE.equation("fit18.box1.gross", "i", section="box 1", errata=(17,))
def box_gross(h: Series, p: Series, delta: Series, c: Coefficients = BOX) -> Array:
    """Gross investment, with the share b1 of depreciation passed through (3).

    >>> invented = adamref.fit18.BOX.replace(a=0.03, b=0.01, b0=0.016, b1=0.4, c=3.3, d=0)
    >>> adamref.fit18.box_gross(h=[100, 102], p=1.1, delta=0.01, c=invented).round(4)
    array([   nan, 2.2859])
    """
    return lag(h) * (c.a * np.log(p) + c.b0 + c.b1 * delta)


@VINTAGE.equation("fit18.box1.demand", "p", section="box 1", errata=(17,))
def box_demand(y: Series, h: Series, c: Coefficients = BOX) -> Array:
    """The house price that clears demand at income y; c is one over the price elasticity (4).

    >>> invented = adamref.fit18.BOX.replace(a=0.03, b=0.01, b0=0.016, b1=0.4, c=3.3, d=0)
    >>> print(adamref.fit18.box_demand(y=105, h=102, c=invented).round(4))
    1.1004
    """
    return np.exp(c.c * np.log(y / h) + c.d)


# Each column takes the place of the capital equation in Jul17x, the release that the study starts from.


def _paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    return jul17x.housing_paths(growth, inflation, rate) | {"kphgkx": 0.7}


def _column_block(name: str, column: Function) -> None:
    entry = entry_of(column)
    equations = [column]
    closure: list[Function] = [
        jul17x.buibhx,
        jul17x.fkbhw,
        jul17x.phk,
        *jul17x.CLOSURE,
        *jul17x.REST_OF_BLOCK,
        jul17x.fcpuxh,
    ]
    pinned, free = [*jul17x.PINNED], ["gphk", "cpuxh", "pibh"]
    if "phgkx" in entry.inputs:  # the imputed land price takes the place of the official one
        equations.append(phgkx)
        closure.remove(jul17x.phgk)
        pinned.append("phgkx")
        free.append("kphgkx")
    if entry.variable == "fibh":  # the stock follows from investment, and not the other way round
        equations.append(stock)
        closure.remove(jul17x.fibh)
    VINTAGE.block(
        name,
        f"Jul17x's housing block with the 2018 study's {column.__name__}",
        equations=equations,
        closure=closure,
        steady=Steady(_paths, pinned=tuple(pinned), free=tuple(free), tied=jul17x.TIED),
        carried=(jul17x.pknbh,),
        levers=jul17x.RATES,
    )


_column_block("fit18", col6)
for _column in (table1, col1, col2, col3, col4, col5, col6):
    _column_block(entry_of(_column).id, _column)


def _box_paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    return {"h": Path(100, real=1), "y": Path(100, real=1), "i": Path(2.5, real=1), "p": 1, "delta": 0.01}


VINTAGE.block(
    "fit18.box1.net",
    "Box 1: the existing model, in net investment",
    equations=(box_net, box_identity, box_demand),
    steady=Steady(_box_paths),
    is_sketch=True,
)
VINTAGE.block(
    "fit18.box1.gross",
    "Box 1: the alternative model, in gross investment",
    equations=(box_gross, box_stock, box_demand),
    steady=Steady(_box_paths),
    is_sketch=True,
)
